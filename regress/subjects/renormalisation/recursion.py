"""Runs White's recursion on a table: in machine code where possible, else in NumPy."""

import functools
import itertools
import os
from collections.abc import Callable

import numpy as np

from regress.engine.machine import lane_count, machine_code, usable_llvm
from regress.subjects.renormalisation.layout import CLASSICAL, EVEN_STEP, ODD_STEP, STEPS, Layout
from regress.subjects.renormalisation.recursion_code import assembly


def renormalise(layout: Layout, table: np.ndarray, steps: int = STEPS) -> np.ndarray:
    """f after these steps, as a view of the table, whose axes are block, direction, grid, line and node."""
    shape = EVEN_STEP + 1, layout.depth, table.shape[2], layout.lines, layout.width
    if table.shape != shape or table.dtype != np.float64 or not table.flags.c_contiguous:  # machine code checks nothing
        raise ValueError("the table does not fit the layout")
    if os.environ.get("REGRESS_ENGINE") == "numpy" or not usable_llvm():
        with np.errstate(all="ignore"):
            return _interpret(layout, table, steps)
    _compiled(layout)(table.ctypes.data, table[0, 0].size, None, steps)
    return table[ODD_STEP if steps % 2 else EVEN_STEP]


@functools.cache
def _compiled(layout: Layout) -> Callable[..., None]:
    return machine_code(assembly(layout, lane_count(usable_llvm())), optimise=True)


def _interpret(layout: Layout, table: np.ndarray, steps: int) -> np.ndarray:
    """The check on the machine code, and its stand-in. A tiny imaginary part carries each derivative."""
    numbers = table[: CLASSICAL + 1, :1] + 1e-100j * table[: CLASSICAL + 1]
    f, last = numbers[CLASSICAL], layout.intervals
    for step in range(steps):
        new = np.zeros_like(f)
        for i, j in itertools.product(range(layout.lines), range(last + 1)):
            if i + j > last:
                continue
            cell, attraction, gradient, aspect, _ = numbers[..., i, j, None]
            across, along = np.indices((i + 1, j + 1)).reshape(2, -1)
            across, along = (k[across + along <= last - i - j] for k in (across, along))
            weights = np.where((across == 0) | (across == i), 0.5, 1)
            weights *= np.where((along == 0) | (along == np.minimum(j, last - i - j - across)), 0.5, 1)
            mean = (f[..., i + across, j + along] + f[..., i - across, j - along]) / 2
            cell, square = cell / 8**step, (along + aspect * across) ** 2
            energies, uniform = [mean + c * square for c in (attraction, gradient / 4**step)], f[..., i, j, None]
            if layout.constrained:
                energies = [np.where(energy.real < uniform.real, uniform, energy) for energy in energies]
            short, long = (_free_energy(energy, cell, weights) for energy in energies)
            new[..., i, j] = f[..., i, j] + long - short
        f = new
    return np.concatenate([f[:1].real, 1e100 * f[1:].imag])


def _free_energy(energy: np.ndarray, cell: np.ndarray, weights: np.ndarray) -> np.ndarray:
    lowest = np.take_along_axis(energy, energy.real.argmin(-1, keepdims=True), -1)
    return lowest[..., 0] - cell[..., 0] * np.log(np.exp((lowest - energy) / cell) @ weights)
