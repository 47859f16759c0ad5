"""Gaussian elimination of many small systems, as loops: written out, its code would grow as the cube of their size."""

import contextlib
import ctypes
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from regress.engine.codegen import Writer, literal
from regress.engine.machine import COLUMN_MULTIPLE, compiler, lane_count, machine_code

SMALLEST_PIVOT = 1e-18  # added to each, so that a singular system gives a long step and not NaN


def descent(matrix: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `functions.eliminate` with `definite` and no `exchange`, on numbers, with the point as the last axis."""
    size, width, points = len(matrix), len(matrix) + right.shape[1], matrix.shape[-1]
    table = np.empty((size, width, points + -points % COLUMN_MULTIPLE))
    table[:, :size, :points], table[:, size:, :points], table[..., points:] = matrix, right, 1
    if (llvm := compiler()) and points:
        scratch = np.empty(size * width * COLUMN_MULTIPLE)
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in (table, scratch))
        _compiled(size, width, lane_count(llvm))(next(pointers), table.shape[-1], next(pointers), 0)
    else:
        _interpret(table)
    return table[:, size:, :points], table[..., :points].diagonal().T


def _interpret(table: np.ndarray) -> None:
    size = len(table)
    for i in range(size):
        table[i, i + 1 :] /= abs(table[i, i]) + SMALLEST_PIVOT
        table[i + 1 :, i + 1 :] -= table[i + 1 :, i, None] * table[i, i + 1 :]
    for i in reversed(range(size)):
        table[:i, size:] -= table[:i, i, None] * table[i, size:]


@functools.cache
def _compiled(size: int, width: int, lanes: int) -> Any:
    """Each block of points is copied to where its entries lie side by side."""
    out = _Loops(lanes, width)
    out.line("define void @run(ptr noalias %table, i64 %columns, ptr noalias %scratch, i64 %unused) {")
    out.line("entry:")
    with out.loop(0, "%columns", lanes) as column:
        out.line(f"%top = getelementptr double, ptr %table, i64 {column}")
        with out.loop(0, size * width) as entry:
            out.put(0, entry, out.value(f"load {out.real}, ptr {out.address(entry)}, align 8"))
        with out.loop(0, size) as i:
            following = out.value(f"add i64 {i}, 1")
            inverse = out.inv(out.add(out.abs(out.get(i, i)), literal(SMALLEST_PIVOT)))
            with out.loop(following, width) as k:
                out.put(i, k, out.mul(out.get(i, k), inverse))
            out.clear(i, (following, size), (following, width))
        with out.loop(0, size) as countdown:
            i = out.value(f"sub i64 {size - 1}, {countdown}")
            out.clear(i, (0, i), (size, width))
        with out.loop(0, size * width) as entry:
            out.line(f"store {out.real} {out.get(0, entry)}, ptr {out.address(entry)}, align 8")
    out.line("ret void }")
    return machine_code("\n".join(out.lines), optimise=True)


Index = int | str


class _Loops(Writer):
    def __init__(self, lanes: int, width: int) -> None:
        super().__init__(lanes)
        self._width = width

    @contextlib.contextmanager
    def loop(self, start: Index, stop: Index, stride: int = 1) -> Iterator[str]:
        name = f"loop{len(self.lines)}"
        self.line(f"br label %{name}.enter\n{name}.enter: br label %{name}.test")
        self.line(f"{name}.test: %{name} = phi i64 [{start}, %{name}.enter], [%{name}.next, %{name}.repeat]")
        self.line(f"br i1 {self.value(f'icmp slt i64 %{name}, {stop}')}, label %{name}.body, label %{name}.done")
        self.line(f"{name}.body:")
        yield f"%{name}"
        self.line(f"br label %{name}.repeat\n{name}.repeat: %{name}.next = add i64 %{name}, {stride}")
        self.line(f"br label %{name}.test\n{name}.done:")

    def clear(self, pivot: str, rows: tuple[Index, Index], columns: tuple[Index, Index]) -> None:
        with self.loop(*rows) as j:
            factor = self.get(j, pivot)
            with self.loop(*columns) as k:
                self.put(j, k, self.sub(self.get(j, k), self.mul(factor, self.get(pivot, k))))

    def get(self, row: Index, column: Index) -> str:
        return self.value(f"load {self.real}, ptr {self._cell(row, column)}, align 8")

    def put(self, row: Index, column: Index, value: str) -> None:
        self.line(f"store {self.real} {value}, ptr {self._cell(row, column)}, align 8")

    def _cell(self, row: Index, column: Index) -> str:
        return self.value(f"getelementptr [{self._width} x {self.real}], ptr %scratch, i64 {row}, i64 {column}")
