"""Tabulates the classical energy and White's correction to it, with their derivatives, at the nodes of grids."""

import functools
from collections.abc import Callable

import numpy as np

from regress.engine.threads import allowed_threads, run_in_threads
from regress.subjects.renormalisation.dual_numbers import VALUE
from regress.subjects.renormalisation.formulas import UNDEFINED_ENERGY, Formulas
from regress.subjects.renormalisation.layout import CLASSICAL, ODD_STEP, STEPS, Layout
from regress.subjects.renormalisation.recursion import renormalise

NO_DENSITY = 1e-20  # the reduced density that stands for zero, because formulas divide by the density
LINES_AT_ONCE = 4  # so that their table stays in the processor's cache


def tabulate(
    formulas: Formulas, layout: Layout, columns: np.ndarray, steps: int = STEPS
) -> tuple[np.ndarray, np.ndarray]:
    """Run the recursion on several grids.

    Parameters
    ----------
    formulas, layout
        The model, and its layout of a line or of a plane.
    columns
        One for each grid: T, the fitted parameters and, for a line, all mole fractions but the last.
    steps
        The number of steps of the recursion.

    Returns
    -------
    classical, correction : numpy.ndarray
        f_0 and f_n − f_0 in mol/m³, with the axes (direction, grid, line, node). The correction is zero where the base
        model is undefined, and outside the triangle of a plane.
    """
    grids = columns.shape[1]
    nodes = layout.intervals + 1
    at_once = 1 if layout.planar else LINES_AT_ONCE
    write_blocks = formulas.grid_writer(layout)
    classical, correction = np.empty((2, layout.depth, grids, layout.lines, nodes))

    def fill(start: int) -> None:
        """Tabulate the next few grids."""
        part = slice(start, start + at_once)
        table = _table_with_inputs(layout, *np.split(columns[:, part], [1 + len(formulas.fitted)]))
        write_blocks(table.reshape(len(table) * layout.depth, -1))
        table[CLASSICAL:, ..., nodes:] = 0
        classical[:, part] = table[CLASSICAL, ..., :nodes]
        np.subtract(renormalise(layout, table, steps)[..., :nodes], classical[:, part], out=correction[:, part])

    _run_in_threads(fill, range(0, grids, at_once))
    correction[:, (classical[VALUE] == UNDEFINED_ENERGY) | _outside(layout)[:, :nodes]] = 0
    return classical, correction


def _table_with_inputs(layout: Layout, T_and_theta: np.ndarray, fractions: np.ndarray) -> np.ndarray:
    """Make a table that holds what `Formulas.grid_writer` reads. It lies where the steps are written later."""
    table = np.empty(layout.table_shape(T_and_theta.shape[1]))
    rows = table[ODD_STEP:].reshape(-1, *table.shape[2:])
    start = 0
    for inputs in (T_and_theta[..., None, None], _reduced_densities(layout), fractions[..., None, None]):
        rows[start : start + len(inputs)] = inputs
        start += len(inputs)
    return table


@functools.cache
def _outside(layout: Layout) -> np.ndarray:
    """Return a mask, by line and column, of the places beyond the highest density."""
    return np.indices((layout.lines, layout.width)).sum(0) > layout.intervals


@functools.cache
def _reduced_densities(layout: Layout) -> np.ndarray:
    """Return the one reduced density of a line, or the two of a plane, with the axes (density, 1, line, column)."""
    indices = np.where(_outside(layout), 0, np.indices((layout.lines, layout.width)))
    if not layout.planar:
        indices = indices[1:]
    return np.maximum(indices[:, None] / layout.intervals, NO_DENSITY)


def _run_in_threads(job: Callable[[int], None], parts: range) -> None:
    """Run a job for each part, on several cores if there are enough parts."""
    threads = min(allowed_threads(), len(parts) // 2)
    if threads < 2:
        for part in parts:
            job(part)
        return
    job(parts[0])  # this compiles, which only one thread may do
    run_in_threads(job, parts[1:], threads)
