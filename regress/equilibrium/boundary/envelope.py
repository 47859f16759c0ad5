"""The whole dew and bubble curves of one feed."""

import numpy as np

from regress.equilibrium.boundary.incipient_phase import GAP, LN_P, LN_T, WARMTH, along, solve
from regress.equilibrium.boundary.isopleth import Segments, traced
from regress.equilibrium.fluid import Fluid

LOWEST_PRESSURE = 1e4  # Pa
POINTS_PER_SEGMENT = 4
# The curve is smooth through a critical point, so three states on either side give it to about 1e-7.
GAPS, WEIGHTS = 0.01 * np.array([-3, -2, -1, 1, 2, 3]), np.array([1, -6, 15, 15, -6, 1]) / 20


def envelope(fluid: Fluid, z: np.ndarray) -> tuple[dict[str, np.ndarray], bool]:
    """T and P along each curve from its cold end, and at the points that have names; empty if there is no curve.

    Stretches where a third phase forms first are left out. The second result says whether there were any.
    """
    segments = traced(fluid, np.zeros((0, 1)), z, np.array([LOWEST_PRESSURE]), np.array([np.inf]))
    segments = segments.cut_at_turns(fluid, LN_T).cut_at_turns(fluid, LN_P)
    each = np.repeat(np.arange(len(segments.feed)), POINTS_PER_SEGMENT)
    shares = np.tile(np.arange(1, POINTS_PER_SEGMENT + 1) / POINTS_PER_SEGMENT, len(segments.feed))
    points = segments.solved_between(fluid, each, shares)
    reached, metastable = points.solved & (points.P >= LOWEST_PRESSURE), points.metastable(fluid)
    if not (shown := reached & ~metastable).any():
        return {}, False
    states, from_bubble = np.array([points.T, points.P]), segments.from_bubble[each]
    sides, critical = {"dew": ~from_bubble, "bubble": from_bubble}, np.zeros((2, 0))
    curves = {name: states[:, shown & side] for name, side in sides.items()}
    for which in np.flatnonzero(segments.starts.state[GAP] * segments.ends.state[GAP] < 0):
        if (critical := _critical(fluid, segments, int(which))).size:
            own, other = ("bubble", "dew") if segments.from_bubble[which] else ("dew", "bubble")
            crossed = points.state[GAP] * segments.starts.state[GAP, which] < 0
            beyond = (each > which) | ((each == which) & crossed)
            curves[own] = np.hstack([states[:, shown & sides[own] & ~beyond], critical])
            curves[other] = np.hstack([states[:, shown & sides[own] & beyond][:, ::-1], critical])
            break
    every = np.hstack(list(curves.values()))
    named = {"cricondentherm": every[:, every[0].argmax()], "cricondenbar": every[:, every[1].argmax()]}
    named |= {"critical": critical[:, 0]} if critical.size else {}
    return curves | named, bool((reached & metastable).any())


def _critical(fluid: Fluid, segments: Segments, which: int) -> np.ndarray:
    """T and P as a column, or no column if the point is not a stable one."""
    each = np.full(len(GAPS), which)
    state = segments.between(each, segments.share_at(each, GAP, 0.0))
    slope = segments.starts.tangent[:, each] + segments.ends.tangent[:, each]
    state += (GAPS - state[GAP]) * slope / slope[GAP]
    points = solve(fluid, segments.starts[each], state, along(GAP, state))
    if not points.solved.all() or points.metastable(fluid).any():
        return np.zeros((2, 0))
    ln_T, ln_P = points.state[[LN_T, LN_P]] @ WEIGHTS
    return np.exp([[ln_T / WARMTH], [ln_P]])
