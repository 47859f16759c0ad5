"""Finds boundary states from nothing: from a cold pure liquid, along its vapour-pressure curve, then an isotherm."""

from dataclasses import dataclass, field

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.array_record import ArrayRecord, best_of_each
from regress.equilibrium.boundary.continuation import CRITICAL_GAP, Curves, Nodes, Tracer, axis
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.equilibrium.boundary.nearest_state import Edges
from regress.equilibrium.fluid import Fluid
from regress.models.constants import R

COOLING = 0.75  # any fluid below its critical point, cooled by this factor, has a liquid at zero pressure
MOST_COOLINGS = 20
WARMEST = 700.0  # K
TRACE = 18.0  # an isotherm starts and ends where a component's mole fraction is below exp(-TRACE) in both phases


@dataclass
class Candidates(ArrayRecord):
    """Boundary states, each on its own line of compositions."""

    row: np.ndarray
    state: np.ndarray
    line: np.ndarray


@dataclass
class Findings:
    candidates: list[Candidates] = field(default_factory=list)
    edges: list[Edges] = field(default_factory=list)
    corners: list[Edges] = field(default_factory=list)  # of an isotherm: its nearest turning or critical point
    incomplete: Candidates | None = None  # the pure ends of isotherms that may have a detached branch too

    def add(self, curves: Curves, nodes: Nodes) -> None:
        self.candidates.append(Candidates(curves.row[nodes.curve], nodes.state, curves.line[:, nodes.curve]))

    def add_traced(self, tracer: Tracer, segments: tuple[Nodes, Nodes], coordinate: int, target: np.ndarray) -> None:
        self.add(tracer.curves, tracer.crossings(*segments, coordinate, target))
        nodes = Nodes.join(segments)
        tie_line = (coordinate == LN_P) & (tracer.curves.held[nodes.curve] == LN_T)
        nodes = nodes[np.where(tie_line, nodes.stable[1], nodes.stable[0])]
        self.edges.append(Edges.nearest(tracer.curves, nodes, coordinate, target))
        if coordinate == MIX:
            corners = nodes[nodes.turning | (nodes.gap < CRITICAL_GAP)]
            self.corners.append(Edges.nearest(tracer.curves, corners, coordinate, target))


def at_composition(fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray, liquid_feed: bool) -> Findings:
    """The boundaries of a feed z at T, along the line from each of its pure components."""
    found, pure, end = saturated_ends(fluid, theta, T, z > 0)
    if not liquid_feed:
        pure.state[0] += pure.state[GAP][end, np.arange(len(end))]
        pure.state[GAP] *= -1
    others = z[:, pure.row] * (1 - pure.line[: fluid.count])
    mixed = others.sum(0) > 0
    found.candidates.append(pure[~mixed])
    pure, end, others = pure[mixed], end[mixed], others[:, mixed]
    target = np.log(others.sum(0) / z[end, pure.row])
    tracer, seeds, segments = _isotherms(fluid, theta, pure, end, others / others.sum(0), MIX)
    found.add(tracer.curves, seeds[seeds.state[MIX] >= target])
    found.add_traced(tracer, segments, MIX, target)
    found.incomplete = _incomplete(pure, segments[1])
    return found


def at_pressure(fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray) -> Findings:
    """The tie lines of a binary at T and P."""
    found, tracer, segments = binary_isotherms(fluid, theta, T)
    found.add_traced(tracer, segments, LN_P, np.log(P[tracer.curves.row]))
    return found


def binary_isotherms(fluid: Fluid, theta: np.ndarray, T: np.ndarray) -> tuple[Findings, Tracer, tuple[Nodes, Nodes]]:
    found, pure, end = saturated_ends(fluid, theta, T, np.ones((2, len(T)), bool))
    tracer, _, segments = _isotherms(fluid, theta, pure, end, 1 - pure.line[:2], LN_P)
    found.incomplete = _incomplete(pure, segments[1])
    return found, tracer, segments


def at_any_temperature(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray | None, z: np.ndarray, liquid_feed: bool
) -> Candidates:
    """One boundary state for each feed: at T if possible, else at the warmest temperature tried."""
    waiting, parts = np.arange(z.shape[1]), []
    T = np.full(len(waiting), WARMEST) if T is None else np.nan_to_num(T, nan=WARMEST)
    for attempt in range(MOST_COOLINGS):
        found = Candidates.join(
            at_composition(fluid, theta[:, waiting], T[waiting], z[:, waiting], liquid_feed).candidates
        )
        found.row = waiting[found.row]
        found.state[MIX], found.line = 0, np.tile(z[:, found.row], (2, 1))
        parts.append(found[best_of_each(found.row, found.state[LN_P])])
        waiting, T = np.setdiff1d(waiting, found.row), (0.85 if attempt < 12 else 0.6) * T
        if not len(waiting):
            break
    return Candidates.join(parts)


def along_isopleths(fluid: Fluid, theta: np.ndarray, known: Candidates, P: np.ndarray) -> Findings:
    """The boundaries at P of the feeds of known states."""
    tracer, segments = isopleths(fluid, theta, known, np.log(P[known.row]) - 2)
    found = Findings([known[abs(known.state[LN_P] - np.log(P[known.row])) < 1e-6]])  # both traces start just past it
    found.add_traced(tracer, segments, LN_P, np.log(P[tracer.curves.row]))
    return found


def round_the_envelope(fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray, liquid_feed: bool) -> Candidates:
    """Beyond two components, the isotherms from the pure ends can pass a feed's upper dew point by."""
    known = at_any_temperature(fluid, theta, T, z, liquid_feed)
    tracer, segments = isopleths(fluid, theta, known, known.state[LN_P], LN_T)
    found = Findings()
    found.add(tracer.curves, tracer.crossings(*segments, LN_T, np.log(T[tracer.curves.row])))
    return found.candidates[0]


def isopleths(
    fluid: Fluid, theta: np.ndarray, known: Candidates, lowest_ln_P: np.ndarray, coordinate: int = LN_P
) -> tuple[Tracer, tuple[Nodes, Nodes]]:
    """Follow each known state at its own composition: first all upwards in temperature, then all downwards."""
    both, floor = Candidates.join([known, known]), np.tile(lowest_ln_P, 2)
    tracer = Tracer(fluid, Curves(both.row, theta[:, both.row], both.line, np.full(len(both), MIX), both.state[MIX]))
    heading = axis(LN_T, both.state) * np.repeat([1, -1], len(known))

    def finished(nodes: Nodes) -> np.ndarray:
        falling_away = (nodes.state[LN_P] < floor[nodes.curve]) & (nodes.tangent[LN_P] < 0)
        return falling_away | (nodes.state[LN_T] < both.state[LN_T, nodes.curve] - 1.5)

    return tracer, tracer.trace(tracer.correct(np.arange(len(both)), both.state, heading), coordinate, finished)


def _incomplete(pure: Candidates, nodes: Nodes) -> Candidates:
    """An unstable stretch means a second liquid, whose branch is cut off if its own pure end is supercritical."""
    wavering = pure[np.unique(nodes.curve[~nodes.stable[1]])]
    return wavering[np.bincount(pure.row)[wavering.row] == 1]


def saturated_ends(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, present: np.ndarray
) -> tuple[Findings, Candidates, np.ndarray]:
    """The saturated liquid of each present component that has one at T, and which component that is.

    The findings hold the critical point as the edge of rows that have none.
    """
    end, row = np.nonzero(present)
    pure = np.eye(fluid.count)[:, end]
    curves = Curves(row, theta[:, row], np.vstack([pure, pure]), np.full(len(row), MIX), np.zeros(len(row)))
    tracer, target = Tracer(fluid, curves), np.log(T[row])
    waiting, parts = np.arange(len(row)), []
    for cooling in range(MOST_COOLINGS):
        parts.append(_cold_liquid(tracer, waiting, T[row[waiting]] * COOLING**cooling))
        waiting = np.setdiff1d(waiting, parts[-1].curve)
        if cooling:  # those left are supercritical, and matter only to a row that has nothing else
            waiting = waiting[~np.isin(row[waiting], row[Nodes.join(parts).curve])]
        if not len(waiting):
            break
    found, saturated = Findings(), parts[0]
    if len(parts) > 1:
        segments = tracer.trace(Nodes.join(parts[1:]), LN_T, lambda nodes: nodes.state[LN_T] > target[nodes.curve])
        saturated = Nodes.join([saturated, tracer.crossings(*segments, LN_T, target)])
        stranded = segments[1][~np.isin(row[segments[1].curve], row[saturated.curve])]
        found.edges.append(Edges.nearest(curves, stranded, LN_T, target))
    saturated = saturated[best_of_each(saturated.curve, -saturated.gap)]
    saturated.state[LN_T] = target[saturated.curve]
    curve = saturated.curve
    return found, Candidates(row[curve], saturated.state, curves.line[:, curve]), end[curve]


def _cold_liquid(tracer: Tracer, curve: np.ndarray, T: np.ndarray) -> Nodes:
    """Saturation from the liquid at zero pressure and an ideal vapour, for those cold enough to have that liquid."""
    curves = tracer.curves[curve]
    pure = curves.line[: tracer.fluid.count]
    liquid = density.root(tracer.fluid, curves.theta, T, 0.0, pure, "liquid").outputs
    ln_P = (pure * liquid[1:]).sum(0) + np.log(R * T)
    guess = np.vstack([liquid[0], liquid[1:] - liquid[0], np.zeros(len(T)), np.log(T), ln_P])
    nodes = tracer.correct(curve, guess, axis(LN_T, guess), iterations=30)
    return nodes[nodes.stable[0] & ((pure * nodes.state[GAP]).sum(0) < -0.5)]


def _isotherms(
    fluid: Fluid, theta: np.ndarray, pure: Candidates, end: np.ndarray, added: np.ndarray, coordinate: int
) -> tuple[Tracer, Nodes, tuple[Nodes, Nodes]]:
    line = np.vstack([pure.line[: fluid.count], added])
    curves = Curves(pure.row, theta[:, pure.row], line, np.full(len(pure), LN_T), pure.state[LN_T])

    def enrichment(state: np.ndarray, curve: np.ndarray) -> np.ndarray:
        """By how much `mix` is higher in the second phase than in the feed."""
        gap = state[GAP]
        return np.log((added[:, curve] * np.exp(gap)).sum(0)) - gap[end[curve], np.arange(len(curve))]

    def finished(nodes: Nodes) -> np.ndarray:
        other_end = nodes.state[MIX] + np.minimum(enrichment(nodes.state, nodes.curve), 0) > TRACE + 1
        # An unstable stretch between two liquids can head for negative pressure.
        return other_end | (~nodes.stable[1] & (nodes.state[LN_P] < pure.state[LN_P, nodes.curve] - 5))

    tracer, every = Tracer(fluid, curves), np.arange(len(pure))
    guess = pure.state.copy()
    guess[MIX] = -TRACE - np.maximum(enrichment(guess, every), 0)
    seeds = tracer.correct(every, guess, axis(MIX, guess))
    return tracer, seeds, tracer.trace(seeds, coordinate, finished)
