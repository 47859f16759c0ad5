"""The renormalised energy and its derivatives at the nodes of grids."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from regress.subjects.renormalisation.formulas import WALL, Formulas
from regress.subjects.renormalisation.layout import CLASSICAL, EVEN_STEP, ODD_STEP, STEPS, Layout
from regress.subjects.renormalisation.recursion import renormalise

NO_DENSITY = 1e-20  # of the highest; formulas divide by the density
LINES_AT_ONCE = 4  # their table stays in the processor's cache


def tabulate(
    formulas: Formulas, layout: Layout, columns: np.ndarray, steps: int = STEPS
) -> tuple[np.ndarray, np.ndarray]:
    """f_0 and f_n - f_0 by direction, grid, line and node.

    Each column is a grid's setting, followed for a line by its mole fractions but the last.
    """
    count, nodes, write = columns.shape[1], layout.intervals + 1, formulas.grid_writer(layout)
    classical, correction = np.empty((2, layout.depth, count, layout.lines, nodes))
    settings, at_once = 1 + len(formulas.fitted), 1 if layout.planar else LINES_AT_ONCE
    inputs, coordinates = ODD_STEP * layout.depth, _coordinates(layout)

    def fill(start: int) -> None:
        own = slice(start, start + at_once)
        given = columns[:, own, None, None]
        # The inputs lie where the steps go later.
        table = np.empty((EVEN_STEP + 1, layout.depth, given.shape[1], layout.lines, layout.width))
        rows = table.reshape(-1, *table.shape[2:])
        setting, position, fractions = np.split(rows[inputs:], [settings, settings + len(coordinates)])
        setting[:], position[:], fractions[: len(given) - settings] = given[:settings], coordinates, given[settings:]
        write(rows.reshape(len(rows), -1))
        table[CLASSICAL:, ..., nodes:] = 0
        classical[:, own] = table[CLASSICAL, ..., :nodes]
        np.subtract(renormalise(layout, table, steps)[..., :nodes], classical[:, own], out=correction[:, own])

    _share_out(fill, range(0, count, at_once))
    correction[:, (classical[0] == WALL) | _outside(layout)[:, :nodes]] = 0
    return classical, correction


@functools.cache
def _outside(layout: Layout) -> np.ndarray:
    return np.indices((layout.lines, layout.width)).sum(0) > layout.intervals


@functools.cache
def _coordinates(layout: Layout) -> np.ndarray:
    u = np.where(_outside(layout), 0, np.indices((layout.lines, layout.width))) / layout.intervals
    return np.maximum(u[0 if layout.planar else 1 :, None], NO_DENSITY)


def _share_out(job: Callable[[int], None], parts: range) -> None:
    """Machine code runs outside the interpreter's lock, so threads use as many cores as OMP_NUM_THREADS allows."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    threads = min(int(asked) if asked.isdigit() else os.cpu_count() or 1, len(parts) // 2)
    if threads < 2:
        for part in parts:
            job(part)
        return
    job(parts[0])  # compiles, which only one thread may do
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(job, parts[1:]))
