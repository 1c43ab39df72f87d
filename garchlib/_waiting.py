"""A word to whoever waits for the compiler."""

import gc
import multiprocessing
import sys
from contextlib import suppress
from typing import Any

from numba.core import event

_NOTICE = "garchlib is compiling its numerical code. That takes some seconds, the first time only."


class Waiting(event.Listener):
    """Says once that we compile. Meanwhile the collector rests: it took a tenth of the time."""

    said, depth, collecting = False, 0, False

    def on_start(self, compiling: Any) -> None:
        if not self._ours(compiling):
            return
        self.depth += 1
        if self.depth == 1:
            self.collecting = gc.isenabled()
            gc.disable()
        if not self.said and multiprocessing.parent_process() is None:
            self.said = True
            with suppress(AttributeError, OSError, ValueError):  # stderr may be absent or closed
                if sys.stderr.isatty():
                    print(_NOTICE, file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        if self._ours(compiling):
            self.depth -= 1
            if self.depth == 0 and self.collecting:
                gc.enable()

    @staticmethod
    def _ours(compiling: Any) -> bool:
        return str(compiling.data["dispatcher"].py_func.__module__).startswith("garchlib.")
