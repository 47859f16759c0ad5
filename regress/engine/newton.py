"""Newton's method for one small system of equations at many points, compiled together with the equations.

The equations are G(u, t) = 0, in unknowns u and variables t. At the root, outputs h(u, t) are wanted with their total
derivatives, which the implicit function theorem gives:

    dh/dt = ∂h/∂t - ∂h/∂u (∂G/∂u)⁻¹ ∂G/∂t

One elimination of ∂G/∂u thus gives both the Newton step and these derivatives. A `System` is the compiled method, and a
`Batch` holds the numbers that it works on.

Source: J. Nocedal and S. J. Wright, Numerical Optimization, 2nd ed., Springer; chapter 3 for the descent.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regress.engine.derivatives import jacobian
from regress.engine.functions import eliminate, if_less, maximum
from regress.engine.graph import Graph, Node, Traced
from regress.engine.kept_kernels import kernel_for
from regress.engine.machine import COLUMN_MULTIPLE, round_up
from regress.engine.program import Carried, Program

TOLERANCE = 1e-8  # on the last step; values are then good to about its square, and gradients to about this
USUAL_NOISE = 1e-4  # iteration goes on while a step is longer than this share of Equations.noise, which is a worst case
ROUNDING = 1e-12  # a rise in the objective of up to this is put down to rounding


@dataclass(frozen=True)
class Symbols:
    """The symbols in which equations are written. Each attribute is a one-dimensional array of nodes.

    Attributes
    ----------
    unknowns
        What is solved for.
    start
        The values of the unknowns before the first step.
    inputs
        Given values that differ from point to point, such as a temperature.
    variables
        Further such values, by which the outputs are differentiated, such as the fitted parameters.
    uniforms
        Given values that all points share, such as the fixed parameters.
    """

    unknowns: np.ndarray
    start: np.ndarray
    inputs: np.ndarray
    variables: np.ndarray
    uniforms: np.ndarray

    @classmethod
    def create(cls, graph: Graph, *, unknowns: int, inputs: int, variables: int, uniforms: int) -> Symbols:
        """Make this many symbols of each kind in a graph."""
        return cls(
            unknowns=graph.symbols(unknowns),
            start=graph.symbols(unknowns),
            inputs=graph.symbols(inputs),
            variables=graph.symbols(variables),
            uniforms=graph.symbols(uniforms),
        )


@dataclass(frozen=True)
class Equations:
    """A system of equations and its results, as formulas in the `Symbols`.

    The tolerance is absolute, so unknowns and residuals should be of order one, as logarithms are.

    Attributes
    ----------
    residuals
        One for each unknown. All are zero at a solution.
    outputs
        The results, which come with their gradients by the variables.
    longest_steps
        The most that each unknown may change in one step. A longer step is shortened as a whole.
    requirements
        A solution counts only if all of these are positive.
    indicators
        Further results, without gradients.
    noise
        The longest step that rounding alone could cause, where the equations are nearly singular. It is added to the
        tolerance.
    objective
        The function that a descent lowers.
    """

    residuals: Sequence[Traced]
    outputs: Sequence[Traced]
    longest_steps: Sequence[float]
    requirements: Sequence[Traced] = ()
    indicators: Sequence[Traced] = ()
    noise: Traced = 0.0
    objective: Traced = 0.0


class Rows(NamedTuple):
    """Which rows of a System's table hold what. `Batch` describes each, and `solved` is 1 or 0."""

    unknowns: slice
    orientation: slice
    inputs: slice
    variables: slice
    solved: slice
    indicators: slice
    outputs: slice
    gradients: slice

    @classmethod
    def of_sizes(cls, **sizes: int) -> Rows:
        """Lay out the table, given the number of rows for each field."""
        slices = []
        start = 0
        for name in cls._fields:
            slices.append(slice(start, start + sizes[name]))
            start += sizes[name]
        return cls(*slices)


class System:
    """Equations that are compiled together with Newton's method. A `Batch` solves them.

    Parameters
    ----------
    define : callable
        Takes the `Symbols`, and returns the `Equations`. It is called at most once, to trace it.
    unknowns, inputs, variables, uniforms : int
        How many of each kind of symbol there are.
    descend : bool
        If true, only minima of the objective are found. The residuals must then be its gradient, up to a positive
        factor each. Every step goes downhill, and one that overshoots, or leaves the domain, is taken half back.
        If false, any root is found, but a point that was solved before must keep the sign of the determinant of its
        Jacobian. That sign changes at a turning point, so the solution cannot slip onto the branch beyond one.
    key : hashable, optional
        All that decides what `define` gives. Systems with the same key share their kernel, as `kernel_for` says.

    Attributes
    ----------
    kernel : Kernel
        The compiled iteration.
    rows : Rows
        The layout of the table that it works on.
    """

    def __init__(
        self,
        define: Callable[[Symbols], Equations],
        *,
        unknowns: int,
        inputs: int,
        variables: int,
        uniforms: int,
        descend: bool = False,
        key: Hashable | None = None,
    ) -> None:
        def trace() -> Program:
            """Trace the equations and the iteration."""
            graph = Graph()
            symbols = Symbols.create(graph, unknowns=unknowns, inputs=inputs, variables=variables, uniforms=uniforms)
            return _newton_program(graph, symbols, define(symbols), descend)

        whole_key = None if key is None else (System, key, unknowns, inputs, variables, uniforms, descend)
        self.kernel = kernel_for(trace, whole_key)
        indicators, outputs = self.kernel.sizes.results
        self.rows = Rows.of_sizes(
            unknowns=unknowns,
            orientation=1,
            inputs=inputs,
            variables=variables,
            solved=1,
            indicators=indicators,
            outputs=outputs,
            gradients=outputs * variables,
        )


def _newton_program(graph: Graph, symbols: Symbols, equations: Equations, descend: bool) -> Program:
    """Trace one Newton step, the test for convergence and the results, for a table that is laid out as `Rows`."""
    residuals: Traced = [graph.lift(residual) for residual in equations.residuals]
    outputs: Traced = [graph.lift(output) for output in equations.outputs]

    # The first column of the solution is the Newton step, and the others are du/dt.
    residuals_by_unknown, residuals_by_variable = _partial_derivatives(residuals, symbols)
    right = -np.column_stack([residuals, residuals_by_variable])
    solution, pivots = eliminate(residuals_by_unknown, right, exchange=not descend, definite=descend)
    step = solution[:, 0]
    step_length = _length(step)

    shortening = functools.reduce(maximum, abs(step) / np.array(equations.longest_steps), 1.0)
    move = step / shortening
    again = step_length - TOLERANCE - USUAL_NOISE * equations.noise
    orientation = graph.fresh("symbol")
    determinant = pivots.prod()
    requirements = [TOLERANCE + equations.noise - step_length, *equations.requirements]
    carried: list[Carried] = []
    if descend:
        move, again, carried = _backtracking(graph, equations.objective, move, step_length, again)
        requirements.extend(pivots)  # all are positive at a minimum
    else:
        requirements.append(if_less(determinant * orientation, 0, -1, 1))
    for unknown, start, following in zip(symbols.unknowns, symbols.start, symbols.unknowns + move, strict=True):
        carried.append(Carried(unknown, start, following))
    solved = 1
    for requirement in requirements:
        solved = if_less(0, requirement, solved, 0)

    # The last step is applied to the outputs to first order, which saves evaluating the equations again.
    outputs_by_unknown, outputs_by_variable = _partial_derivatives(outputs, symbols)
    changes = outputs_by_unknown @ solution
    new_state = np.append(symbols.unknowns + step, determinant)
    old_state = np.array([*symbols.start, orientation])
    state = if_less(0, solved, new_state, old_state)
    final_outputs = outputs + changes[:, 0]
    gradients = outputs_by_variable + changes[:, 1:]

    given = [*symbols.start, orientation, *symbols.inputs, *symbols.variables]
    results = [solved, *equations.indicators, *final_outputs, *gradients.flat]
    written = [*enumerate(state), *enumerate(results, start=len(given))]
    stores = {row: graph.lift(value) for row, value in written}
    result_sizes = (len(equations.indicators), len(outputs))
    return Program(list(symbols.uniforms), dict(enumerate(given)), stores, carried, again, result_sizes)


def _partial_derivatives(values: Sequence[Node], symbols: Symbols) -> tuple[np.ndarray, np.ndarray]:
    """Return the Jacobians of these values by the unknowns, and by the variables."""
    both = jacobian(values, [*symbols.unknowns, *symbols.variables])
    count = len(symbols.unknowns)
    return both[:, :count], both[:, count:]


def _backtracking(
    graph: Graph, objective: Traced, move: np.ndarray, step_length: Node, again: Node
) -> tuple[np.ndarray, Node, list[Carried]]:
    """Trace a line search by halving: a move that did not lower the objective is taken half back in the next pass.

    Parameters
    ----------
    graph : Graph
        The graph of the other arguments.
    objective : Node or float
        The objective at the present unknowns.
    move : ndarray of Node, shape (unknowns,)
        The Newton step from there, shortened to its limits.
    step_length : Node
        Its length before shortening. It is not finite outside the domain of the equations.
    again : Node
        Positive while the Newton step is too long to stop.

    Returns
    -------
    move, again
        What to use in place of those arguments.
    carried : list of Carried
        The loop's further variables: the distance from the last accepted point, and the objective there.
    """
    distance = graph.symbols(len(move))
    lowest = graph.fresh("symbol")
    height = objective + if_less(step_length, np.inf, 0, np.nan)  # NaN is never lower, so such a point is rejected
    next_move = if_less(height, lowest, move, -distance / 2)
    next_distance = if_less(height, lowest, move, distance / 2)
    carried = [Carried(now, graph.lift(0), following) for now, following in zip(distance, next_distance, strict=True)]
    carried.append(Carried(lowest, graph.lift(np.inf), if_less(height, lowest, height + ROUNDING, lowest)))
    # Outside the domain, go on only if there is an accepted point to go back to.
    again = if_less(step_length, np.inf, again, _length(distance))
    return next_move, again, carried


def _length(vector: np.ndarray) -> Traced:
    """Return the sum of the magnitudes of a vector's entries."""
    return sum(abs(entry) for entry in vector)


class Batch:
    """The numbers that a System works on, for some points.

    Write into `unknowns`, `inputs` and `variables` in place, and then call `solve`. A point that fails keeps its
    unknowns, and its results mean nothing.

    Parameters
    ----------
    system : System
        The equations.
    uniforms : ndarray, shape (uniforms,)
        The values that all points share.
    size : int
        The number of points.

    Attributes
    ----------
    unknowns : ndarray, shape (unknowns, size)
        The starting values, which `solve` replaces by the solution.
    orientation : ndarray, shape (size,)
        The determinant of the Jacobian at the last solution. After writing new unknowns, set it to 0, which allows
        either sign.
    inputs, variables : ndarray, shape (inputs, size) and (variables, size)
        The given values of each point.
    indicators, outputs : ndarray, shape (indicators, size) and (outputs, size)
        The results that the `Equations` name.
    gradients : ndarray, shape (outputs, variables, size)
        The total derivative of each output by each variable.
    """

    def __init__(self, system: System, uniforms: np.ndarray, size: int) -> None:
        table = np.zeros((system.rows.gradients.stop, round_up(size, COLUMN_MULTIPLE)))
        table[system.rows.unknowns, size:] = np.nan  # so that padding never asks for another pass
        self.__setstate__((system, uniforms, size, table))

    def __getstate__(self) -> tuple[System, np.ndarray, int, np.ndarray]:
        """Return what is pickled. The attributes are views of the table, and would come back as separate copies."""
        return self._system, self._uniforms, self._size, self._table

    def __setstate__(self, state: tuple[System, np.ndarray, int, np.ndarray]) -> None:
        """Take a table, and make the attributes views of it."""
        system, uniforms, size, table = state
        self._system = system
        self._uniforms = uniforms
        self._size = size
        self._table = np.require(table, requirements="W")  # an array from another process can be read-only
        self._run: Callable[[int], None] | None = None

        rows = system.rows
        points = self._table[:, :size]
        self.unknowns = points[rows.unknowns]
        self.orientation = points[rows.orientation.start]
        self.inputs = points[rows.inputs]
        self.variables = points[rows.variables]
        self._solved = points[rows.solved.start]
        self.indicators = points[rows.indicators]
        self.outputs = points[rows.outputs]
        self.gradients = points[rows.gradients].reshape(len(self.outputs), len(self.variables), size)

    def solve(self, iterations: int) -> np.ndarray:
        """Take at most this many Newton steps, and return a boolean array that says which points are solved."""
        if self._run is None:
            self._run = self._system.kernel.bind(self._table, self._uniforms)
        self._run(iterations)
        return self._solved > 0

    def copy_start(self, points: np.ndarray, source: Batch, source_points: np.ndarray) -> None:
        """Give some points the unknowns, orientation and inputs of points in another batch. Both are indices."""
        self.unknowns[:, points] = source.unknowns[:, source_points]
        self.orientation[points] = source.orientation[source_points]
        self.inputs[:, points] = source.inputs[:, source_points]

    def copy_results(self, points: np.ndarray, source: Batch, source_points: np.ndarray) -> None:
        """Give some points the indicators, outputs and gradients of points in another batch. Both are indices."""
        self.indicators[:, points] = source.indicators[:, source_points]
        self.outputs[:, points] = source.outputs[:, source_points]
        self.gradients[:, :, points] = source.gradients[:, :, source_points]
