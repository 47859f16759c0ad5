"""Turns a Program into something to call: machine code for this processor where possible, else NumPy."""

import ctypes
import functools
import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from regress.engine.codegen import assembly
from regress.engine.program import Program

COLUMN_MULTIPLE = 8  # the most lanes in use
LARGE_PROGRAM = 30_000  # beyond this many operations, optimising takes longer than it saves


class Kernel:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._compiled = None
        self._last_row = max(*program.loads, *program.stores)
        if llvm := compiler():
            self._compiled = machine_code(assembly(program, lane_count(llvm)), optimise=len(program) < LARGE_PROGRAM)

    def bind(self, table: np.ndarray, uniforms: np.ndarray) -> Callable[[int], None]:
        """A function of the most passes allowed, which runs the program on these arrays in place."""
        program = self._program
        fits = (  # machine code checks no bounds
            table.shape[0] > self._last_row
            and table.shape[1] % COLUMN_MULTIPLE == 0
            and uniforms.shape == (len(program.uniforms),)
            and all(array.dtype == np.float64 and array.flags.c_contiguous for array in (table, uniforms))
        )
        if not fits:
            raise ValueError("the arrays do not fit the program")
        if table.size == 0:
            return lambda passes: None
        if self._compiled is None:
            return functools.partial(program.interpret, table, uniforms)
        # A pointer from data_as keeps its array alive.
        pointers = [array.ctypes.data_as(ctypes.c_void_p) for array in (table, uniforms)]
        return functools.partial(self._compiled, pointers[0], table.shape[1], pointers[1])


def compiler() -> Any:
    """LLVM, or None where NumPy is to stand in."""
    return None if os.environ.get("REGRESS_ENGINE") == "numpy" else usable_llvm()


@functools.cache
def usable_llvm() -> Any:
    try:
        import llvmlite.binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
    except (ImportError, OSError) as error:
        warnings.warn(f"cannot compile models here, so they run in NumPy, much more slowly: {error}", stacklevel=1)
        return None
    return llvm


@functools.cache
def _features(llvm: Any) -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot ask every platform
        return ""


@functools.cache
def lane_count(llvm: Any) -> int:
    """More lanes than the registers hold would run slower and compile far slower."""
    features = _features(llvm).split(",")
    return 8 if "+avx512f" in features else 4 if "+avx2" in features else 2


@functools.lru_cache(maxsize=64)
def machine_code(text: str, optimise: bool) -> Any:
    """Mixtures of one size give the same text, and so share their code."""
    llvm = usable_llvm()
    target = llvm.Target.from_default_triple().create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=_features(llvm), opt=int(optimise), jit=True
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(text), target)
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)
    function: Any = signature(engine.get_function_address("run"))
    function.engine = engine  # owns the memory that holds the code
    return function
