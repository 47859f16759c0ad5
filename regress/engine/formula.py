"""Explicit formulas, compiled for many points at once."""

from collections.abc import Callable, Hashable

import numpy as np

from regress.engine.graph import Graph, Traced
from regress.engine.kept_kernels import kernel_for
from regress.engine.machine import COLUMN_MULTIPLE, round_up
from regress.engine.newton import Symbols
from regress.engine.program import Program


class Formula:
    """A compiled function of several inputs, without unknowns to solve for.

    Parameters
    ----------
    define : callable
        Takes the `Symbols`, and returns a sequence of outputs. It is called at most once, to trace it.
    inputs, variables, uniforms : int
        How many of each kind of symbol there are. Inputs and variables are treated alike here; they are kept apart so
        that the same functions can serve a `System`.
    key : hashable, optional
        All that decides what `define` gives. Formulas with the same key share their kernel, as `kernel_for` says.
    """

    def __init__(
        self,
        define: Callable[[Symbols], Traced],
        *,
        inputs: int,
        variables: int,
        uniforms: int,
        key: Hashable | None = None,
    ) -> None:
        def trace() -> Program:
            """Trace the formula, for a table that holds the given values and then the outputs."""
            graph = Graph()
            symbols = Symbols.create(graph, unknowns=0, inputs=inputs, variables=variables, uniforms=uniforms)
            loads = dict(enumerate([*symbols.inputs, *symbols.variables]))
            outputs = [graph.lift(output) for output in define(symbols)]
            stores = dict(enumerate(outputs, start=len(loads)))
            return Program(list(symbols.uniforms), loads, stores, carried=[], again=graph.lift(0))

        self._kernel = kernel_for(trace, None if key is None else (Formula, key, inputs, variables, uniforms))
        self._given_rows = inputs + variables

    def __call__(self, uniforms: np.ndarray, given: np.ndarray) -> np.ndarray:
        """Evaluate the formula.

        Parameters
        ----------
        uniforms : ndarray, shape (uniforms,)
            The values that all points share.
        given : ndarray, shape (inputs + variables, points)
            The inputs, and then the variables.

        Returns
        -------
        ndarray, shape (outputs, points)
        """
        points = given.shape[1]
        table = np.empty((self._kernel.sizes.rows, round_up(points, COLUMN_MULTIPLE)))
        table[: self._given_rows, :points] = given
        table[: self._given_rows, points:] = np.nan
        run = self._kernel.bind(table, uniforms)
        run(1)
        return table[self._given_rows :, :points]
