"""A shorter way through numba's compiler, for code that is only loops and arithmetic.

numba optimises every function three times and turns it into machine code, and then does all that
again inside each caller. Here only the outermost function is optimised and translated, once. The
passes for closures, ``with`` and the like are left out, and a variable keeps one type throughout.
"""

from typing import Any

from numba.core import codegen, compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager

from garchlib._translation import Lowering, Typing

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    Typing,
    typed_passes.AnnotateTypes,
    Lowering,
    typed_passes.NoPythonBackend,
)


class _Entry(codegen.JITCodeLibrary):
    _codegen: Any
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


class _Part(_Entry):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_specific(self) -> None:
        # Callers get a copy of the code. The original is declared to exist elsewhere.
        self._finalized = True
        if self._get_module_for_linking() is not self._final_module:
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
        super()._finalize_specific()


def _options(library: type[_Entry]) -> dict[str, Any]:
    class Pipeline(compiler.Compiler):
        def define_pipelines(self) -> list[PassManager]:
            manager = PassManager("nopython")
            for step in _PASSES:
                manager.add_pass(step)
            manager.finalize()
            return [manager]

        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return {"pipeline_class": Pipeline}


FOR_ENTRIES, FOR_PARTS = _options(_Entry), _options(_Part)
