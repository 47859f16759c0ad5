"""Makes a Program callable: as machine code for this processor where LLVM can be used, and otherwise through NumPy."""

import ctypes
import functools
import os
import threading
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple, Self

import numpy as np

from regress import cache
from regress.engine import code_cache, codegen
from regress.engine.program import Program, TableSizes
from regress.engine.segments import STACK_VECTORS, most_live_values, segmented_assembly

COLUMN_MULTIPLE = 8  # the most lanes on any processor; a table must have a multiple of this many columns
LARGE_PROGRAM = 30_000  # beyond this many operations, optimising takes longer than it saves
FUNCTIONS_KEPT = 64  # compiled functions that are remembered by their text
CACHE_LINE = 64  # bytes; a vector that straddles two lines is slower to read

MachineFunction = Callable[..., None]
"""A compiled function `run`. It takes addresses and whole numbers, and checks none of them."""


class Assembly(NamedTuple):
    """A program as LLVM assembly.

    Attributes
    ----------
    text
        The assembly, which defines the function `run`.
    optimise
        Whether it is small enough to be worth optimising.
    scratch_size
        The doubles of working memory that a segmented program needs. It is None for a program in one piece.
    """

    text: str
    optimise: bool
    scratch_size: int | None


class Kernel:
    """A program that is ready to run.

    A pickled kernel holds only its program, and is compiled again, for the processor at hand, when it is first used.

    Parameters
    ----------
    program : Program
        What to calculate.

    Attributes
    ----------
    sizes : TableSizes
        The sizes of the arrays that it works on.
    """

    _trace: Callable[[], Program]

    def __init__(self, program: Program) -> None:
        self._program = program
        self.sizes = program.sizes

    @classmethod
    def from_assembly(cls, assembly: Assembly, sizes: TableSizes, trace: Callable[[], Program]) -> Self:
        """Make a kernel of assembly that was generated before. `trace` is called only if the kernel is pickled."""
        kernel = cls.__new__(cls)
        kernel.assembly = assembly
        kernel.sizes = sizes
        kernel._trace = trace
        return kernel

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the program without its machine code, which is valid in one process only."""
        return Kernel, (self._program,)

    def bind(self, table: np.ndarray, uniforms: np.ndarray) -> Callable[[int], None]:
        """Tie the kernel to its arrays, so that they are checked once and each run costs little.

        Parameters
        ----------
        table : ndarray, shape (rows, columns)
            Holds the inputs, and receives the results. `columns` must be a multiple of COLUMN_MULTIPLE.
        uniforms : ndarray, shape (len(program.uniforms),)
            The values that all columns share. Both arrays must be contiguous, and of doubles.

        Returns
        -------
        callable
            Takes the most passes of the loop that are allowed, and runs the program on these arrays in place.
        """
        fits = (  # machine code checks no bounds
            table.shape[0] >= self.sizes.rows
            and table.shape[1] % COLUMN_MULTIPLE == 0
            and uniforms.shape == (self.sizes.uniforms,)
            and all(array.dtype == np.float64 and array.flags.c_contiguous for array in (table, uniforms))
        )
        if not fits:
            raise ValueError("the arrays do not fit the program")
        if table.size == 0:
            return lambda passes: None
        if self._function is None:
            return functools.partial(self._program.interpret, table, uniforms)
        # A pointer from data_as keeps its array alive.
        table_pointer = table.ctypes.data_as(ctypes.c_void_p)
        uniforms_pointer = uniforms.ctypes.data_as(ctypes.c_void_p)
        return functools.partial(self._function, table_pointer, table.shape[1], uniforms_pointer)

    @functools.cached_property
    def assembly(self) -> Assembly | None:
        """The program as assembly for this processor, or None where NumPy must do the work."""
        llvm = compiler()
        if llvm is None:
            return None
        lanes = lane_count(llvm)
        optimise = len(self._program) < LARGE_PROGRAM
        # Unoptimised code never reuses a place on the stack, so it always needs segments.
        if optimise and most_live_values(self._program) <= STACK_VECTORS:
            return Assembly(codegen.assembly(self._program, lanes), optimise, scratch_size=None)
        text, scratch_size = segmented_assembly(self._program, lanes)
        return Assembly(text, optimise, scratch_size)

    @functools.cached_property
    def _program(self) -> Program:
        """The program of a kernel that was made `from_assembly`. Any other kernel has it from the start."""
        return self._trace()

    @functools.cached_property
    def _function(self) -> MachineFunction | None:
        """The compiled `run(table, columns, uniforms, passes)`, or None where NumPy must do the work."""
        if self.assembly is None:
            return None
        text, optimise, scratch_size = self.assembly
        if scratch_size is None:
            return machine_code(text, optimise=optimise)
        function = machine_code(text, optimise=optimise, takes_scratch=True)
        return lambda *arguments: function(*arguments, _scratch.address(scratch_size))


class _Scratch(threading.local):
    """The working memory of segmented programs. Each thread has its own, as it has its own stack."""

    def __init__(self) -> None:
        self._memory = np.empty(0, dtype=np.uint8)

    def address(self, size: int) -> int:
        """Return the address of room for `size` doubles, which is valid until this thread asks again."""
        needed = size * ctypes.sizeof(ctypes.c_double) + CACHE_LINE
        if len(self._memory) < needed:
            self._memory = np.empty(needed, dtype=np.uint8)
        return round_up(self._memory.ctypes.data, CACHE_LINE)


_scratch = _Scratch()


def round_up(number: int, multiple: int) -> int:
    """Return the least multiple of `multiple` that is not below `number`."""
    return number + -number % multiple


def compiler() -> ModuleType | None:
    """Return llvmlite's binding to LLVM, or None if it cannot be used or the user has set REGRESS_ENGINE=numpy."""
    if os.environ.get("REGRESS_ENGINE") == "numpy":
        return None
    return usable_llvm()


@functools.cache
def usable_llvm() -> ModuleType | None:
    """Start LLVM and return llvmlite's binding to it. If it is missing or may not run code, warn and return None."""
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
def _processor_features(llvm: ModuleType | None) -> str:
    """Return the instruction sets of this processor, as in "+avx2,-avx512f", or "" where they are unknown."""
    if llvm is None:
        return ""
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot ask every platform
        return ""


@functools.cache
def lane_count(llvm: ModuleType | None) -> int:
    """Return how many doubles a register of this processor holds. More lanes would run and compile more slowly."""
    features = _processor_features(llvm).split(",")
    if "+avx512f" in features:
        return 8
    if "+avx2" in features:
        return 4
    return 2


@functools.lru_cache(maxsize=FUNCTIONS_KEPT)
def machine_code(text: str, optimise: bool, takes_scratch: bool = False) -> MachineFunction:
    """Compile LLVM assembly for this processor. Mixtures of one size give the same text, and so share their code.

    Code that an earlier process compiled is taken from the `code_cache`.

    Parameters
    ----------
    text : str
        Assembly that defines `void run(ptr, i64, ptr, i64)`.
    optimise : bool
        Whether to take more time over compiling, for faster code.
    takes_scratch : bool
        Whether `run` has a fifth argument, which is a pointer.

    Returns
    -------
    callable
        The function `run`.
    """
    llvm = usable_llvm()
    if llvm is None:
        raise RuntimeError("machine code cannot be made without LLVM")
    settings = {"cpu": llvm.get_host_cpu_name(), "features": _processor_features(llvm), "opt": int(optimise)}
    target = llvm.Target.from_default_triple().create_target_machine(**settings, jit=True)
    entry = cache.entry_name([text, str(llvm.llvm_version_info), target.triple, str(settings)])
    cached = code_cache.COMPILED.load(entry)
    # LLVM asks for the object code of a module before it compiles it, so a stored one needs only an empty module.
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(text if cached is None else ""), target)
    engine.set_object_cache(
        notify_func=lambda module, code: code_cache.COMPILED.save(entry, code), getbuffer_func=lambda module: cached
    )
    engine.finalize_object()
    argument_types: list[type] = [ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64]
    if takes_scratch:
        argument_types.append(ctypes.c_void_p)
    function = ctypes.CFUNCTYPE(None, *argument_types)(engine.get_function_address("run"))
    vars(function)["engine"] = engine  # owns the memory that holds the code
    return function
