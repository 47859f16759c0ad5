"""Gaussian elimination of one linear system for each of many points, compiled as loops.

`functions.eliminate` writes out every operation, so its code grows as the cube of the number of unknowns. The code here
has the same length for any number, which suits mixtures of dozens of components.
"""

import contextlib
import functools
from collections.abc import Iterator

import numpy as np

from regress.engine.codegen import Writer, literal
from regress.engine.machine import COLUMN_MULTIPLE, MachineFunction, compiler, lane_count, machine_code, round_up

SMALLEST_PIVOT = 1e-18  # added to each, so that a singular system gives a long step and not NaN

Index = int | str
"""A whole number in LLVM assembly: a constant, or the name of a value."""


def descent(matrix: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solve for Newton steps that go downhill, as `eliminate(matrix, right, exchange=False, definite=True)` does.

    Parameters
    ----------
    matrix : ndarray, shape (n, n, points)
        The Hessian at each point. Its rows and columns may be scaled by positive factors.
    right : ndarray, shape (n, m, points)
        The right-hand sides. With m = 0, only the pivots are found.

    Returns
    -------
    solution : ndarray, shape (n, m, points)
        The exact solution at the points where all pivots are positive.
    pivots : ndarray, shape (n, points)
        With their signs. They are all positive where the Hessian is positive definite.
    """
    size = len(matrix)
    width = size + right.shape[1]
    points = matrix.shape[-1]
    table = np.empty((size, width, round_up(points, COLUMN_MULTIPLE)))
    table[:, :size, :points] = matrix
    table[:, size:, :points] = right
    table[..., points:] = 1
    llvm = compiler()
    if llvm is not None and points > 0:
        scratch = np.empty(size * width * COLUMN_MULTIPLE)
        run = _compiled(size, width, lane_count(llvm))
        run(table.ctypes.data, table.shape[-1], scratch.ctypes.data, 0)
    else:
        _interpret(table)
    solution = table[:, size:, :points]
    pivots = table[..., :points].diagonal().T
    return solution, pivots


def _interpret(table: np.ndarray) -> None:
    """Eliminate with NumPy, in place. `table` holds the augmented matrices, with shape (n, n + m, points)."""
    size = len(table)
    for i in range(size):
        table[i, i + 1 :] /= abs(table[i, i]) + SMALLEST_PIVOT
        table[i + 1 :, i + 1 :] -= table[i + 1 :, i, None] * table[i, i + 1 :]
    for i in reversed(range(size)):
        table[:i, size:] -= table[:i, i, None] * table[i, size:]


@functools.cache
def _compiled(size: int, width: int, lanes: int) -> MachineFunction:
    """Compile what `_interpret` does, for augmented matrices of `size` rows and `width` columns.

    Each block of points is first copied to a scratch array, where its entries lie side by side in the cache.
    """
    out = _LoopWriter(lanes, width)
    out.line("define void @run(ptr noalias %table, i64 %columns, ptr noalias %scratch, i64 %unused) {")
    out.line("entry:")
    with out.loop(0, "%columns", lanes) as column:
        out.line(f"%top = getelementptr double, ptr %table, i64 {column}")
        with out.loop(0, size * width) as entry:
            out.put(0, entry, out.load_vector(out.address(entry)))

        # Forward elimination.
        with out.loop(0, size) as i:
            following = out.value(f"add i64 {i}, 1")
            inverse = out.inv(out.add(out.abs(out.get(i, i)), literal(SMALLEST_PIVOT)))
            with out.loop(following, width) as k:
                out.put(i, k, out.mul(out.get(i, k), inverse))
            out.subtract_pivot_row(i, rows=(following, size), columns=(following, width))

        # Back substitution.
        with out.loop(0, size) as countdown:
            i = out.value(f"sub i64 {size - 1}, {countdown}")
            out.subtract_pivot_row(i, rows=(0, i), columns=(size, width))

        with out.loop(0, size * width) as entry:
            out.store_vector(out.get(0, entry), out.address(entry))
    out.line("ret void }")
    return machine_code("\n".join(out.lines), optimise=True)


class _LoopWriter(Writer):
    """A Writer that also has counted loops, and a matrix of `width` columns in the scratch array."""

    def __init__(self, lanes: int, width: int) -> None:
        super().__init__(lanes)
        self._width = width

    @contextlib.contextmanager
    def loop(self, start: Index, stop: Index, stride: int = 1) -> Iterator[str]:
        """Make a loop over `range(start, stop, stride)` of what is written inside `with`, and name its counter."""
        name = f"loop{len(self.lines)}"
        self.line(f"br label %{name}.enter\n{name}.enter: br label %{name}.test")
        self.line(f"{name}.test: %{name} = phi i64 [{start}, %{name}.enter], [%{name}.next, %{name}.repeat]")
        within_range = self.value(f"icmp slt i64 %{name}, {stop}")
        self.line(f"br i1 {within_range}, label %{name}.body, label %{name}.done")
        self.line(f"{name}.body:")
        yield f"%{name}"
        self.line(f"br label %{name}.repeat\n{name}.repeat: %{name}.next = add i64 %{name}, {stride}")
        self.line(f"br label %{name}.test\n{name}.done:")

    def subtract_pivot_row(self, pivot: str, rows: tuple[Index, Index], columns: tuple[Index, Index]) -> None:
        """Write a[j, k] -= a[j, pivot] a[pivot, k] for all j and k in these ranges, each given as (start, stop)."""
        with self.loop(*rows) as j:
            factor = self.get(j, pivot)
            with self.loop(*columns) as k:
                self.put(j, k, self.sub(self.get(j, k), self.mul(factor, self.get(pivot, k))))

    def get(self, row: Index, column: Index) -> str:
        """Read an entry of the matrix. Columns beyond the last continue in the next rows."""
        return self.load_vector(self._entry_address(row, column))

    def put(self, row: Index, column: Index, value: str) -> None:
        """Write an entry of the matrix."""
        self.store_vector(value, self._entry_address(row, column))

    def _entry_address(self, row: Index, column: Index) -> str:
        """Write the address of an entry of the matrix."""
        return self.value(f"getelementptr [{self._width} x {self.real}], ptr %scratch, i64 {row}, i64 {column}")
