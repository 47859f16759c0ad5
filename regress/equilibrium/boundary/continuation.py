"""Traces the phase boundaries of few components, with the compiled `curve_equations` as the corrector of `arclength`.

A curve is followed round turning points and through unstable stretches. The trace slows down before a critical point
and stops there, or after `arclength.MOST_STEPS`. That finds every solution on the stretch traced without a starting
guess, and never the trivial one.

The states are those of `regress.equilibrium.boundary.equations`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.array_record import ArrayRecord, distinct_columns
from regress.equilibrium.boundary.arclength import (
    Corrector,
    OnCurves,
    closing_rate,
    dot,
    step_before_merging,
    unit,
)
from regress.equilibrium.boundary.equations import (
    LN_DENSITY_RATIO,
    LN_FUGACITY_INDICATORS,
    LN_P,
    MATERIALLY_STABLE,
    MECHANICALLY_STABLE,
    SMALLEST_SEPARATION,
    curve_equations,
    separation,
    state_size,
)
from regress.equilibrium.boundary.paths import Paths
from regress.equilibrium.fluid import Fluid

HIGHEST_LN_P = np.log(1e9)  # a trace ends at 1 GPa
CRITICAL_SEPARATION = 5 * SMALLEST_SEPARATION
"""A state with this separation of its phases is taken as the critical point, though a trace may go on to
`SMALLEST_SEPARATION`. Any nearer, rounding spoils tangents and roughens χ²."""
CORRECTOR_ITERATIONS = 7

# Far from an optimum, a model can give ln density ratios of many hundreds. These were chosen by trial.
LONGEST_STEP = 3.0
LONGEST_SHARE_OF_SEPARATION = 0.12  # a longer step is allowed where the phases are that far apart
LARGEST_SEPARATION = 1000.0  # a trace that is still widening ends here


@dataclass
class Curves(ArrayRecord):
    """Boundary curves, such as isotherms or curves of constant composition.

    Attributes
    ----------
    point
        The index of the point that the curve is traced for.
    theta
        The values of the fitted parameters.
    line
        The mole fractions at the two ends of the line of compositions that the feed lies on, one end after the other.
    held, level
        The coordinate that is constant along the curve, and its value.
    """

    point: np.ndarray
    theta: np.ndarray
    line: np.ndarray
    held: np.ndarray
    level: np.ndarray


@dataclass
class Nodes(OnCurves):
    """States on curves. The coordinates are NaN where the corrector has failed.

    Attributes
    ----------
    curve
        The index of the curve.
    mechanically_stable
        Whether the feed has ∂P/∂ρ > 0, and the incipient phase is stable against small changes of composition too.
    materially_stable
        Whether both phases withstand any small change, of composition too.
    """

    curve: np.ndarray
    mechanically_stable: np.ndarray
    materially_stable: np.ndarray

    @property
    def separation(self) -> np.ndarray:
        """The distance between the two phases, which vanishes at a critical point."""
        return separation(self.state)


class Properties(NamedTuple):
    """The outputs of `TwoPhaseLayout` at some states, which are NaN where the corrector has failed.

    Attributes
    ----------
    values, gradients
        The outputs, and their derivatives by the fitted parameters with the plane at rest.
    along_curve
        Their derivatives by the position of the plane.
    ln_fugacity
        ln(f_i / (z_i R T)) of each component.
    """

    values: np.ndarray
    gradients: np.ndarray
    along_curve: np.ndarray
    ln_fugacity: np.ndarray


class Tracer(Corrector[Nodes]):
    """The compiled `Corrector` for a set of curves.

    Parameters
    ----------
    fluid, curves
        The model and the curves.
    iterations
        The most Newton steps that a correction may take.
    near_critical
        As for `curve_equations`.
    """

    def __init__(
        self, fluid: Fluid, curves: Curves, iterations: int = CORRECTOR_ITERATIONS, near_critical: bool = False
    ) -> None:
        self.fluid = fluid
        self.curves = curves
        self._iterations = iterations
        self._near_critical = near_critical
        self._size = state_size(fluid.count)
        self._last: tuple[bytes, Batch] | None = None

    def solve(self, curve: np.ndarray, guess: np.ndarray, normal: np.ndarray, iterations: int | None = None) -> Nodes:
        """Find where the curves with these indices cut the planes through `guess`. Tangents point as `normal` does."""
        size = self._size
        batch = self._batch_for(curve)
        batch.unknowns[:] = guess
        batch.orientation[:] = 0
        batch.inputs[size : 2 * size] = normal
        # The position of the plane is a variable after the fitted parameters.
        batch.variables[-1] = dot(normal, guess)
        solved = batch.solve(iterations or self._iterations)
        return Nodes(
            state=np.where(solved, batch.outputs[:size], np.nan),
            tangent=unit(batch.gradients[:size, -1]),
            gradients=batch.gradients[:size, :-1].copy(),
            solved=solved,
            curve=curve.copy(),
            mechanically_stable=batch.indicators[MECHANICALLY_STABLE] > 0,
            materially_stable=batch.indicators[MATERIALLY_STABLE] > 0,
        )

    def solve_with_properties(
        self, curve: np.ndarray, guess: np.ndarray, normal: np.ndarray
    ) -> tuple[Nodes, Properties]:
        """Do as `solve` does, and return the properties of the two phases too."""
        nodes = self.solve(curve, guess, normal)
        batch = self._batch_for(curve)
        values = np.where(nodes.solved, batch.outputs[self._size :], np.nan)
        gradients = batch.gradients[self._size :].copy()
        ln_fugacity = batch.indicators[LN_FUGACITY_INDICATORS].copy()
        return nodes, Properties(values, gradients[:, :-1], gradients[:, -1], ln_fugacity)

    def correct(self, like: Nodes, guess: np.ndarray, normal: np.ndarray) -> Nodes:
        """Solve on the curves of the nodes `like`."""
        return self.solve(like.curve, guess, normal)

    def trace(
        self, seeds: Nodes, coordinate: int, finished: Callable[[Nodes], np.ndarray], limit: np.ndarray | None = None
    ) -> Paths[Nodes]:
        """Follow the curves from their first nodes, the way that the tangents point. Equal curves share their path.

        Parameters
        ----------
        seeds
            The first nodes. Those that are not solved are left out.
        coordinate
            The paths get a node wherever this coordinate turns.
        finished
            Says which nodes end their trace. A trace also ends at a critical point, at the highest pressure, and where
            its step dwindles away.
        limit
            For each seed, any number by which `finished` tells equal curves apart.
        """

        def at_any_end(_: np.ndarray, here: Nodes) -> np.ndarray:
            """Add the ends that all traces have."""
            apart = here.separation
            ended = (apart <= SMALLEST_SEPARATION) | (here.state[LN_P] >= HIGHEST_LN_P) | finished(here)
            far_apart = apart > LARGEST_SEPARATION
            if np.count_nonzero(far_apart):
                widening = closing_rate(here.state[LN_DENSITY_RATIO], here.tangent[LN_DENSITY_RATIO]) < 0
                ended |= widening & far_apart
            return ended

        curves = self.curves[seeds.curve]
        keys = [curves.theta, curves.line, curves.held, curves.level, seeds.state, seeds.tangent]
        first, distinct_of = distinct_columns(np.vstack(keys if limit is None else [*keys, limit]))
        path_of = np.full(len(self.curves), -1)
        path_of[seeds.curve] = distinct_of
        paths = Paths.traced(self, seeds[first], at_any_end).cut_at_turns(coordinate)

        # Stability often changes exactly at a turn, so a turn is stable if either of its neighbours is.
        turn = np.flatnonzero(paths.turning)
        for stable in (paths.nodes.mechanically_stable, paths.nodes.materially_stable):
            stable[turn] = stable[turn - 1] | stable[turn + 1]
        return replace(paths, path_of=path_of)

    def adjusted_step(self, here: Nodes, step: np.ndarray) -> np.ndarray:
        """Shorten the steps that are too long, or would pass over a critical point."""
        step = np.minimum(step, np.maximum(LONGEST_SHARE_OF_SEPARATION * here.separation, LONGEST_STEP))
        ratios = here.state[LN_DENSITY_RATIO]
        return np.minimum(step, step_before_merging(ratios, here.tangent[LN_DENSITY_RATIO], 0.9 * SMALLEST_SEPARATION))

    def next_states(self, here: Nodes, guess: np.ndarray) -> tuple[Nodes, np.ndarray]:
        """Correct the guesses. A state whose phases have merged or changed places is not usable."""
        there = self.solve(here.curve, guess, here.tangent)
        # A step is rejected if it lands near the trivial solution, or exchanges the two phases.
        ratios = here.state[LN_DENSITY_RATIO]
        phases_kept_apart = dot(there.state[LN_DENSITY_RATIO], ratios) > 0.1 * dot(ratios, ratios)
        # So near to a critical point, rounding spoils the tangent and the verdicts, so the last good ones are kept.
        noisy = there.separation < 0.8 * CRITICAL_SEPARATION
        if np.count_nonzero(noisy):
            there.tangent[:, noisy] = here.tangent[:, noisy]
            there.mechanically_stable[noisy] = here.mechanically_stable[noisy]
            there.materially_stable[noisy] = here.materially_stable[noisy]
        return there, phases_kept_apart

    def _batch_for(self, curve: np.ndarray) -> Batch:
        """Return working memory that holds these curves. Most steps of a trace can use that of the step before."""
        key = curve.tobytes()
        if self._last is None or key != self._last[0]:
            size = self._size
            curves = self.curves[curve]
            batch = self.fluid.batch(
                curve_equations,
                self._near_critical,
                size=len(curve),
                unknowns=size,
                inputs=2 * size + 1 + len(curves.line),
                extra_variables=1,
            )
            batch.inputs[curves.held % size, np.arange(len(curve))] = 1
            batch.inputs[2 * size] = curves.level
            batch.inputs[2 * size + 1 :] = curves.line
            batch.variables[:-1] = curves.theta
            self._last = (key, batch)
        return self._last[1]
