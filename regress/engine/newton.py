"""Newton's method for many small systems at once, compiled together with their equations.

Outputs h(u, t) come with exact derivatives by the implicit function theorem: dh/dt = h_t - h_u G_u⁻¹ G_t, where
G(u, t) = 0 are the equations.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from regress.engine.derivatives import jacobian
from regress.engine.functions import eliminate, if_less, maximum
from regress.engine.graph import Graph, Traced
from regress.engine.machine import COLUMN_MULTIPLE, Kernel
from regress.engine.program import Carried, Program

TOLERANCE = 1e-8  # on the last step; values are then good to about its square, and gradients to about this
USUAL_NOISE = 1e-4  # of the worst; iteration goes on while steps are longer than this
ROUNDING = 1e-12  # in an objective


@dataclass(frozen=True)
class Symbols:
    unknowns: np.ndarray
    start: np.ndarray  # the unknowns before the first step
    inputs: np.ndarray
    variables: np.ndarray  # inputs by which the outputs are differentiated
    uniforms: np.ndarray  # inputs that all points share


@dataclass(frozen=True)
class Equations:
    """Unknowns and residuals should be of order one, as logarithms are."""

    residuals: Sequence[Traced]
    outputs: Sequence[Traced]
    longest_steps: Sequence[float]  # for each unknown
    requirements: Sequence[Traced] = ()  # a solution counts only if all of these are positive
    indicators: Sequence[Traced] = ()  # further results, without gradients
    noise: Traced = 0.0  # the longest step that rounding alone could cause, where the equations are nearly singular
    objective: Traced = 0.0  # what a descent lowers


class System:
    """Compiled equations.

    With `descend`, the residuals must be the gradient of a function, up to a positive factor each. Every step then goes
    downhill, so only minima are found, and a step that overshoots, or leaves the domain, is taken half back. Without
    it, a point that was solved before must keep the sign of its determinant, so that it cannot slip round a turn.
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
    ) -> None:
        graph = Graph()
        symbols = Symbols(*map(graph.symbols, (unknowns, unknowns, inputs, variables, uniforms)))
        equations = define(symbols)
        residuals: Traced = [graph.lift(x) for x in equations.residuals]
        outputs: Traced = [graph.lift(x) for x in equations.outputs]
        both = [*symbols.unknowns, *symbols.variables]
        matrix, by_variable = np.split(jacobian(residuals, both), [unknowns], axis=1)
        right = -np.column_stack([residuals, by_variable])
        solution, pivots = eliminate(matrix, right, exchange=not descend, definite=descend)
        step = solution[:, 0]
        error = _norm(step)

        overshoot = functools.reduce(maximum, abs(step) / np.array(equations.longest_steps), 1.0)
        move = step / overshoot
        again, carried = error - TOLERANCE - USUAL_NOISE * equations.noise, []
        (orientation,), determinant = graph.symbols(1), pivots.prod()
        requirements = [TOLERANCE + equations.noise - error, *equations.requirements]
        if descend:
            previous, (lowest,) = graph.symbols(unknowns), graph.symbols(1)
            height = equations.objective + if_less(error, np.inf, 0, np.nan)
            move, kept = (if_less(height, lowest, move, sign * previous / 2) for sign in (-1, 1))
            carried = [Carried(old, graph.lift(0), new) for old, new in zip(previous, kept, strict=True)]
            carried.append(Carried(lowest, graph.lift(np.inf), if_less(height, lowest, height + ROUNDING, lowest)))
            again = if_less(error, np.inf, again, _norm(previous))
            requirements += list(pivots)
        else:
            requirements.append(if_less(determinant * orientation, 0, -1, 1))
        carried += [
            Carried(*nodes) for nodes in zip(symbols.unknowns, symbols.start, symbols.unknowns + move, strict=True)
        ]
        solved = functools.reduce(lambda all_met, x: if_less(0, x, all_met, 0), requirements, 1)

        by_unknown, direct = np.split(jacobian(outputs, both), [unknowns], axis=1)
        changes = by_unknown @ solution
        state = if_less(
            0, solved, np.append(symbols.unknowns + step, determinant), np.append(symbols.start, orientation)
        )
        given = [*symbols.start, orientation, *symbols.inputs, *symbols.variables]
        results = [solved, *equations.indicators, *(outputs + changes[:, 0]), *(direct + changes[:, 1:]).flat]
        written = dict(enumerate(state)) | dict(enumerate(results, start=len(given)))
        stores = {row: graph.lift(node) for row, node in written.items()}
        self.kernel = Kernel(Program(list(symbols.uniforms), dict(enumerate(given)), stores, carried, again))
        sizes = [unknowns, 1, inputs, variables, 1, len(equations.indicators), len(outputs), len(outputs) * variables]
        ends = np.cumsum(sizes).tolist()
        self.rows = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]


def _norm(vector: Traced) -> Traced:
    return sum(abs(x) for x in vector)


class Batch:
    """The working memory of a System for some points. Arrays have the point as their last axis.

    Fill `unknowns`, `inputs` and `variables`, then `solve`. A point that fails keeps its unknowns, and its results
    mean nothing. After writing new unknowns, set their `orientation` to 0.
    """

    def __init__(self, system: System, uniforms: np.ndarray, size: int) -> None:
        table = np.zeros((system.rows[-1].stop, size + -size % COLUMN_MULTIPLE))
        table[system.rows[0], size:] = np.nan  # padding never holds up its neighbours
        self._run = system.kernel.bind(table, uniforms)
        views = [table[rows, :size] for rows in system.rows]
        self.unknowns, (self.orientation,), self.inputs, self.variables, (self._solved,) = views[:5]
        self.indicators, self.outputs = views[5:7]
        self.gradients = views[7].reshape(len(self.outputs), len(self.variables), size)

    def solve(self, iterations: int) -> np.ndarray:
        """Which points are solved."""
        self._run(iterations)
        return self._solved > 0

    def copy_start(self, points: np.ndarray, source: "Batch", source_points: np.ndarray) -> None:
        for name in ("unknowns", "orientation", "inputs"):
            getattr(self, name)[..., points] = getattr(source, name)[..., source_points]

    def copy_results(self, points: np.ndarray, source: "Batch", source_points: np.ndarray) -> None:
        for name in ("indicators", "outputs", "gradients"):
            getattr(self, name)[..., points] = getattr(source, name)[..., source_points]
