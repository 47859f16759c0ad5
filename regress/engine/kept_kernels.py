"""Finds the kernel for a set of equations, and traces them only if no process has done so before.

A kernel is looked for in this process's memory, and then in the user's cache folder, which keeps its assembly under
the name that `equation_keys` gives. `machine` in turn keeps the machine code of that assembly, by its text, for this
processor and this version of LLVM. So a second run neither traces nor compiles, and equations of the user's own, which
are traced each time, are still compiled only once.
"""

import json
import zlib
from collections.abc import Callable, Hashable

from regress.engine import code_cache, equation_keys
from regress.engine.machine import Assembly, Kernel, compiler, lane_count
from regress.engine.program import Program, TableSizes

KERNELS_KEPT = 256  # in the memory of a process; the oldest goes first
FASTEST_COMPRESSION = 1

_kernels: dict[Hashable, Kernel] = {}


def kernel_for(trace: Callable[[], Program], key: Hashable | None) -> Kernel:
    """Return the kernel of some equations.

    Parameters
    ----------
    trace
        Traces the equations. It may be called at any later time, or not at all.
    key
        All that decides what `trace` gives, as a tuple of words, numbers, classes, functions and immutable objects.
        With None, the equations are traced now, and not kept.
    """
    if key is None:
        return Kernel(trace())
    kernel = _kernels.get(key)
    if kernel is None:
        kernel = _stored_or_traced(trace, key)
        if len(_kernels) >= KERNELS_KEPT:
            del _kernels[next(iter(_kernels))]
        _kernels[key] = kernel
    return kernel


def _stored_or_traced(trace: Callable[[], Program], key: Hashable) -> Kernel:
    """Take a kernel from the cache folder, or else trace it and store it there."""
    llvm = compiler()
    name = None if llvm is None else equation_keys.lasting_name((key, lane_count(llvm)))
    if name is None:
        return Kernel(trace())
    content = code_cache.COMPILED.load(name)
    if content is not None:
        return Kernel.from_assembly(*_unpacked(content), trace)
    kernel = Kernel(trace())
    if kernel.assembly is not None and equation_keys.names_still_hold():
        code_cache.COMPILED.save(name, _packed(kernel.assembly, kernel.sizes))
    return kernel


def _packed(assembly: Assembly, sizes: TableSizes) -> bytes:
    """Return the content of a cache entry."""
    return zlib.compress(json.dumps([assembly, sizes]).encode(), FASTEST_COMPRESSION)


def _unpacked(content: bytes) -> tuple[Assembly, TableSizes]:
    """Return what `_packed` was given."""
    assembly, (rows, uniforms, results) = json.loads(zlib.decompress(content))
    return Assembly(*assembly), TableSizes(rows, uniforms, tuple(results))
