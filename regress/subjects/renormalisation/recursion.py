"""Runs White's recursion on a table: in machine code where possible, and otherwise in NumPy.

`fluctuations` has the equations and their sources, and `layout` describes the table. The amplitudes t of a fluctuation
are whole numbers of intervals, so ρ ± t are nodes and nothing is interpolated. The integrals are trapezoid sums. The
NumPy form here is the plain statement of what `recursion_code` does quickly, and is the check on it.
"""

import functools
import itertools
import os
from collections.abc import Callable

import numpy as np

from regress.engine.machine import lane_count, machine_code, usable_llvm
from regress.subjects.renormalisation.dual_numbers import COMPLEX_STEP, DERIVATIVES, VALUE
from regress.subjects.renormalisation.layout import CLASSICAL, EVEN_STEP, ODD_STEP, STEPS, Layout
from regress.subjects.renormalisation.recursion_code import assembly


def renormalise(layout: Layout, table: np.ndarray, steps: int = STEPS) -> np.ndarray:
    """Take some steps of the recursion from the classical energy in a table.

    Returns
    -------
    numpy.ndarray
        f after these steps, with the axes (direction, grid, line, node). It may be a view of the table.

    Raises
    ------
    ValueError
        If the table does not fit the layout. Machine code checks nothing, so this is checked here.
    """
    shape = layout.table_shape(grids=table.shape[2])
    if table.shape != shape or table.dtype != np.float64 or not table.flags.c_contiguous:
        raise ValueError("the table does not fit the layout")
    if os.environ.get("REGRESS_ENGINE") == "numpy" or not usable_llvm():
        with np.errstate(all="ignore"):
            return _in_numpy(layout, table, steps)
    columns = table[0, 0].size
    _compiled(layout)(table.ctypes.data, columns, None, steps)
    return table[ODD_STEP if steps % 2 else EVEN_STEP]


@functools.cache
def _compiled(layout: Layout) -> Callable[..., None]:
    """Compile the recursion for one layout."""
    return machine_code(assembly(layout, lane_count(usable_llvm())), optimise=True)


def _in_numpy(layout: Layout, table: np.ndarray, steps: int) -> np.ndarray:
    """Run the recursion node by node. A complex step carries each derivative."""
    blocks = table[: CLASSICAL + 1]
    blocks = blocks[:, VALUE, None] + 1j * COMPLEX_STEP * blocks
    f = blocks[CLASSICAL]
    for step in range(steps):
        new_f = np.zeros_like(f)
        for line, node in itertools.product(range(layout.lines), range(layout.intervals + 1)):
            if line + node <= layout.intervals:
                new_f[..., line, node] = _step_at(layout, blocks, f, step, line, node)
        f = new_f
    return np.concatenate([f[VALUE, None].real, f[DERIVATIVES].imag / COMPLEX_STEP])


def _step_at(layout: Layout, blocks: np.ndarray, f: np.ndarray, step: int, line: int, node: int) -> np.ndarray:
    """Return the next f at one node. `step` counts from zero."""
    K_1, a, b_1, aspect, _ = blocks[..., line, node, None]
    K = K_1 / 8**step
    b = b_1 / 4**step
    across, along, weights = _amplitudes(layout, line, node)
    mean = (f[..., line + across, node + along] + f[..., line - across, node - along]) / 2
    t_squared = (along + aspect * across) ** 2
    uniform = f[..., line, node, None]

    def free_energy(strength: np.ndarray) -> np.ndarray:
        """Return −K ln I for this coefficient of t², apart from a term that is the same in both integrals."""
        energy = mean + strength * t_squared
        if layout.constrained:
            energy = np.where(energy.real < uniform.real, uniform, energy)
        # The lowest energy is taken out, because the exponentials would overflow.
        lowest = np.take_along_axis(energy, energy.real.argmin(-1, keepdims=True), -1)
        return lowest[..., 0] - K[..., 0] * np.log(np.exp((lowest - energy) / K) @ weights)

    return f[..., line, node] + free_energy(b) - free_energy(a)


def _amplitudes(layout: Layout, line: int, node: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the amplitudes across and along the lines that stay on the grid, and their trapezoid weights."""
    room = layout.intervals - line - node
    across, along = np.indices((line + 1, node + 1)).reshape(2, -1)
    on_grid = across + along <= room
    across = across[on_grid]
    along = along[on_grid]
    weights = np.where((across == 0) | (across == line), 0.5, 1)
    weights *= np.where((along == 0) | (along == np.minimum(node, room - across)), 0.5, 1)
    return across, along, weights
