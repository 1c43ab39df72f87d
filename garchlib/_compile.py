"""Compilation of the recursions with numba, and the machine code that is kept on disk."""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import caching, config, event, serialize
from numba.extending import register_jitable

from garchlib._sources import compiled_sources, unchanged
from garchlib._waiting import Waiting

# The shorter way rests on numba's private methods, so an untried version takes its usual one.
if (0, 62) <= numba.version_info.short <= (0, 68):
    from garchlib._pipeline import FOR_ENTRIES, FOR_PARTS
else:
    FOR_ENTRIES = FOR_PARTS = {}

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. Infinities and NaNs keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
    # Compiled code creates no array, so it needs no counting of references. Both are slow to
    # compile. Its caller passes every array that it works in.
    "_nrt": False,
}
_SEAL_BYTES = hashlib.sha256().digest_size

_sources_at_import = cache(compiled_sources)
event.register("numba:compile", Waiting())


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk where a folder is writable."""
    dispatcher: Any = numba.njit(**_OPTIONS, **FOR_ENTRIES, nogil=True)(function)
    # The cache only saves time, so nothing that goes wrong in it may stop a computation. That
    # includes a change in numba, which has no public way to key a cache.
    with suppress(Exception):
        if function.__module__ in _sources_at_import():
            dispatcher._cache = _SealedCache(function)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile as a part of each ``compiled`` function that calls this. From Python it is Python."""
    return register_jitable(**_OPTIONS, **FOR_PARTS)(function)


class _SealedCache(caching.FunctionCache):
    """A file for each signature, in the folder that numba chooses, which starts with a seal.

    The seal is a digest of the machine code and of all that it was made from. So a stale file and
    a damaged one fail the same test, before a byte of either is unpickled or run.

    numba's own files would not do. It looks only at the function's own source, and has no
    checksum. It also writes an index before the code, so after a failed write the new index
    vouches for the old code.
    """

    _impl: Any

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._function = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        # numba's stamp of the function's own file is taken anew when a module is reloaded.
        own = self._impl.locator.get_source_stamp(), function.__code__.co_firstlineno
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        self._origin = repr((_sources_at_import(), own, versions)).encode()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        with suppress(Exception):
            path = self._path(sig, target_context.codegen())
            content = path.read_bytes()
            seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(path, code):
                return self._impl.rebuild(target_context, pickle.loads(code))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            # After an upgrade, a process that is still running may hold modules of both versions.
            if not (unchanged(_sources_at_import()) and self._impl.check_cachable(data)):
                return
            path = self._path(sig, data.codegen)
            code = serialize.dumps(self._impl.reduce(data))
            _write_whole(path, self._seal(path, code) + code)

    def _path(self, signature: Any, codegen: Any) -> Path:
        """The name leaves out the sources, so that new code takes the place of the old."""
        key = self._index_key(signature, codegen)
        types, processor, (_, closure) = key
        checked = getattr(config, "BOUNDSCHECK", None)
        variant = repr((types, processor, closure, checked, sys.implementation.cache_tag))
        digest = hashlib.sha256(variant.encode()).hexdigest()
        return Path(self.cache_path, f"{self._function}-{digest[:16]}.nbc")

    def _seal(self, path: Path, code: bytes) -> bytes:
        return hashlib.sha256(self._origin + path.name.encode() + code).digest()


def _write_whole(path: Path, content: bytes) -> None:
    """Other processes see the old file or the new one, and a full disk leaves no fragment."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
