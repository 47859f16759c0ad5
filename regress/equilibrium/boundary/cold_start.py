"""Finds states on the phase boundary of a mixture without a starting guess.

Every search starts from the saturated pure components, and traces an isotherm from each by continuation. For a given
pressure it goes on from there along a curve of constant composition, an *isopleth*. All states that have the conditions
asked for are returned, and the solver chooses among them. This order of search is our own.

In every function here, `theta` has the shape (fitted parameters, points), T in K and P in Pa have the shape (points,),
and the feed z has the shape (components, points). `liquid_feed` asks for bubble points rather than dew points.
"""

from typing import NamedTuple

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.continuation import Curves, Nodes, Segments, Tracer, unit_vectors
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_DENSITY_RATIO, LN_P, LN_RHO, LN_T, constant_line
from regress.equilibrium.boundary.findings import Candidates, Findings
from regress.equilibrium.boundary.pure_saturation import saturated_components
from regress.equilibrium.fluid import Fluid

PURE_LOGIT = 18.0
"""An isotherm starts and ends where a component's mole fraction is below exp(−PURE_LOGIT) in both phases."""

# The temperatures that are tried for a feed, chosen by trial.
FIRST_TEMPERATURE = 700.0  # K
MOST_TEMPERATURES = 20
SMALL_COOLINGS = 12
SMALL_COOLING = 0.85
LARGE_COOLING = 0.6

# Where a trace is given up, chosen by trial.
ISOPLETH_LN_P_MARGIN = 2.0  # below the pressure asked for
ISOPLETH_LN_T_RANGE = 1.5  # below the temperature at its start
UNSTABLE_LN_P_RANGE = 5.0  # below the vapour pressure at the start of an isotherm


class Isotherms(NamedTuple):
    """Traced isotherms, each from one pure end. `seeds` are their first nodes."""

    tracer: Tracer
    seeds: Nodes
    segments: Segments


def at_temperature_and_composition(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray, liquid_feed: bool
) -> Findings:
    """Find the bubble or dew pressures of each feed, on the line of compositions from each of its pure components."""
    pure, component, critical_points = saturated_components(fluid, theta, T, present=z > 0)
    found = Findings(nearest_states=critical_points)
    if not liquid_feed:
        pure.state[LN_RHO] += pure.state[LN_DENSITY_RATIO][component, np.arange(len(component))]
        pure.state[LN_DENSITY_RATIO] *= -1

    others = z[:, pure.point] * (1 - pure.base)
    is_mixture = others.sum(0) > 0
    found.candidates.append(pure[~is_mixture])
    pure = pure[is_mixture]
    component = component[is_mixture]
    others = others[:, is_mixture]

    target = np.log(others.sum(0) / z[component, pure.point])
    tracer, seeds, segments = _trace_isotherms(fluid, theta, pure, component, others / others.sum(0), FEED_LOGIT)
    # A feed that is purer than the start of its isotherm is solved from that start.
    found.candidates.append(Candidates.at(tracer.curves, seeds[seeds.state[FEED_LOGIT] >= target]))
    found.add_traced(tracer, segments, FEED_LOGIT, target)
    found.incomplete = _may_have_detached_branch(pure, segments)
    return found


def at_temperature_and_pressure(fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray) -> Findings:
    """Find the tie lines of a binary."""
    found, (tracer, _, segments) = binary_isotherms(fluid, theta, T)
    found.add_traced(tracer, segments, LN_P, np.log(P[tracer.curves.point]))
    return found


def at_pressure_and_composition(
    fluid: Fluid, theta: np.ndarray, P: np.ndarray, z: np.ndarray, liquid_feed: bool, T_guess: np.ndarray | None
) -> Findings:
    """Find the bubble or dew temperatures of each feed, along its isopleth from a state at or below `T_guess`."""
    known = at_any_temperature(fluid, theta, T_guess, z, liquid_feed)
    ln_P = np.log(P[known.point])
    tracer, segments = trace_isopleths(fluid, theta, known, ln_P - ISOPLETH_LN_P_MARGIN)
    # Both traces start just past the known state, so they would miss it if it were the solution itself.
    found = Findings([known[abs(known.state[LN_P] - ln_P) < 1e-6]])
    found.add_traced(tracer, segments, LN_P, np.log(P[tracer.curves.point]))
    return found


def round_the_envelope(fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray, liquid_feed: bool) -> Candidates:
    """Find the bubble or dew pressures of each feed along its isopleth.

    With more than two components, the isotherms from the pure ends can miss a feed's upper dew point.
    """
    known = at_any_temperature(fluid, theta, T, z, liquid_feed)
    tracer, segments = trace_isopleths(fluid, theta, known, known.state[LN_P], LN_T)
    return Candidates.at(tracer.curves, tracer.crossings(segments, LN_T, np.log(T[tracer.curves.point])))


def at_any_temperature(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray | None, z: np.ndarray, liquid_feed: bool
) -> Candidates:
    """Find one bubble or dew point of each feed: at T if possible, and otherwise at the warmest temperature tried.

    T may be None, or NaN for some points. Of several pressures the lowest is taken. The states are returned on lines
    of constant composition.
    """
    waiting = np.arange(z.shape[1])
    T = np.full(len(waiting), FIRST_TEMPERATURE) if T is None else np.nan_to_num(T, nan=FIRST_TEMPERATURE)
    parts = []
    for attempt in range(MOST_TEMPERATURES):
        findings = at_temperature_and_composition(fluid, theta[:, waiting], T[waiting], z[:, waiting], liquid_feed)
        found = Candidates.join(findings.candidates)
        found.point = waiting[found.point]
        found.state[FEED_LOGIT] = 0
        found.line = constant_line(z[:, found.point])
        parts.append(found[best_of_each(found.point, found.state[LN_P])])
        waiting = np.setdiff1d(waiting, found.point)
        if not len(waiting):
            break
        T = T * (SMALL_COOLING if attempt < SMALL_COOLINGS else LARGE_COOLING)
    return Candidates.join(parts)


def binary_isotherms(fluid: Fluid, theta: np.ndarray, T: np.ndarray) -> tuple[Findings, Isotherms]:
    """Trace the whole isotherms of a binary from both pure ends, cut where the pressure turns.

    The findings have no candidates yet. They hold the pure critical points, and the isotherms that may be incomplete.
    """
    pure, component, critical_points = saturated_components(fluid, theta, T, present=np.ones((2, len(T)), bool))
    isotherms = _trace_isotherms(fluid, theta, pure, component, 1 - pure.base, LN_P)
    incomplete = _may_have_detached_branch(pure, isotherms.segments)
    return Findings(nearest_states=critical_points, incomplete=incomplete), isotherms


def trace_isopleths(
    fluid: Fluid, theta: np.ndarray, known: Candidates, lowest_ln_P: np.ndarray, coordinate: int = LN_P
) -> tuple[Tracer, Segments]:
    """Trace the boundary both ways from known states, each at its own composition.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters for each point.
    known
        The states to start from. The first half of the curves go up in temperature from them, and the rest go down.
    lowest_ln_P
        For each known state, where a trace of falling pressure ends.
    coordinate
        The segments are cut where this coordinate turns.
    """
    starts = Candidates.join([known, known])
    floor = np.tile(lowest_ln_P, 2)
    held = np.full(len(starts), FEED_LOGIT)
    tracer = Tracer(fluid, Curves(starts.point, theta[:, starts.point], starts.line, held, starts.state[FEED_LOGIT]))

    def finished(nodes: Nodes) -> np.ndarray:
        """Say which traces are falling away to low pressure, or have become very cold."""
        falling_away = (nodes.state[LN_P] < floor[nodes.curve]) & (nodes.tangent[LN_P] < 0)
        too_cold = nodes.state[LN_T] < starts.state[LN_T, nodes.curve] - ISOPLETH_LN_T_RANGE
        return falling_away | too_cold

    heading = unit_vectors(LN_T, starts.state) * np.repeat([1, -1], len(known))
    seeds = tracer.correct(np.arange(len(starts)), starts.state, heading)
    return tracer, tracer.trace(seeds, coordinate, finished)


def _trace_isotherms(
    fluid: Fluid, theta: np.ndarray, pure: Candidates, component: np.ndarray, added: np.ndarray, coordinate: int
) -> Isotherms:
    """Trace an isotherm from each saturated pure `component` towards the composition `added`."""
    line = np.vstack([pure.base, added])
    curves = Curves(pure.point, theta[:, pure.point], line, held=np.full(len(pure), LN_T), level=pure.state[LN_T])

    def enrichment(state: np.ndarray, curve: np.ndarray) -> np.ndarray:
        """Return by how much the logit of the incipient phase exceeds that of the feed."""
        ratios = state[LN_DENSITY_RATIO]
        of_added = np.log((added[:, curve] * np.exp(ratios)).sum(0))
        return of_added - ratios[component[curve], np.arange(len(curve))]

    def finished(nodes: Nodes) -> np.ndarray:
        """Say which traces have reached the other end of their line, or are running away."""
        lower_logit = nodes.state[FEED_LOGIT] + np.minimum(enrichment(nodes.state, nodes.curve), 0)
        at_other_end = lower_logit > PURE_LOGIT + 1
        # An unstable stretch between two liquids can head for negative pressure.
        far_below = nodes.state[LN_P] < pure.state[LN_P, nodes.curve] - UNSTABLE_LN_P_RANGE
        return at_other_end | (~nodes.materially_stable & far_below)

    tracer = Tracer(fluid, curves)
    every = np.arange(len(pure))
    guess = pure.state.copy()
    guess[FEED_LOGIT] = -PURE_LOGIT - np.maximum(enrichment(guess, every), 0)
    seeds = tracer.correct(every, guess, unit_vectors(FEED_LOGIT, guess))
    return Isotherms(tracer, seeds, tracer.trace_distinct(seeds, coordinate, finished))


def _may_have_detached_branch(pure: Candidates, segments: Segments) -> Candidates:
    """Return the pure ends of the isotherms that have an unstable stretch and no other pure end.

    An unstable stretch means that there is a second liquid. Its branch is cut off if its own end is supercritical.
    """
    unstable = pure[np.unique(segments.ends.curve[~segments.ends.materially_stable])]
    ends_of_point = np.bincount(pure.point)
    return unstable[ends_of_point[unstable.point] == 1]
