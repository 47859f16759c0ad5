"""A formula without unknowns, compiled for many points at once."""

from collections.abc import Callable

import numpy as np

from regress.engine.graph import Graph, Traced
from regress.engine.machine import COLUMN_MULTIPLE, Kernel
from regress.engine.newton import Symbols
from regress.engine.program import Program


class Formula:
    """`define` gives the outputs. Its symbols have no unknowns."""

    def __init__(self, define: Callable[[Symbols], Traced], *, inputs: int, variables: int, uniforms: int) -> None:
        graph = Graph()
        symbols = Symbols(*map(graph.symbols, (0, 0, inputs, variables, uniforms)))
        loads = dict(enumerate([*symbols.inputs, *symbols.variables]))
        stores = dict(enumerate(map(graph.lift, define(symbols)), start=len(loads)))
        self._kernel = Kernel(Program(list(symbols.uniforms), loads, stores, [], graph.lift(0)))
        self._given, self._rows = len(loads), len(loads) + len(stores)

    def __call__(self, uniforms: np.ndarray, given: np.ndarray) -> np.ndarray:
        """`given` holds the inputs and then the variables. The point is the last axis."""
        size = given.shape[1]
        table = np.empty((self._rows, size + -size % COLUMN_MULTIPLE))
        table[: self._given, :size], table[: self._given, size:] = given, np.nan
        self._kernel.bind(table, uniforms)(1)
        return table[self._given :, :size]
