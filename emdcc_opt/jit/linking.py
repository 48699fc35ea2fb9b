"""Compile each inner function once.

Numba optimises a function, with all that it calls, and makes machine code of it; and then does all that again
within each caller. It also compiles a function anew for each constant and each width of integer that it is called
with. Both only cost time.
"""

from typing import Any

import llvmlite.binding as llvm
from numba import njit, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _ForLinking(JITCodeLibrary):
    """Code that is only ever linked into a caller, which optimises it there."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # Numba stores a pointer in each function's environment variable, so those alone must exist.
        whole: Any = self._final_module  # type: ignore[has-type]
        variables = (str(variable) for variable in whole.global_variables if "NumbaEnv" in variable.name)
        self._final_module = self._environments = llvm.parse_assembly("\n".join(variables))
        self._environments.triple, self._environments.data_layout = whole.triple, whole.data_layout
        super()._finalize_final_module()
        self._final_module = whole


class _Pipeline(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), "inner")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind == types.int32 else kind


def for_linking(function: Any, **options: Any) -> Any:
    """A Numba function that only compiled code can call."""
    dispatcher = njit(no_cpython_wrapper=True, pipeline_class=_Pipeline, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template(tuple(map(_widened, given)), named)
    return dispatcher
