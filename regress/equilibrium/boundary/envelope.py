"""The phase envelope of one feed: its dew and bubble curves, critical point, cricondentherm and cricondenbar.

`isopleth` traces the boundary. As in Michelsen, Fluid Phase Equilib. 4 (1980) 1, the critical point is interpolated
from the states on both sides of it.
"""

import numpy as np

from regress.equilibrium.boundary.incipient_equations import LN_P, LN_T_SCALE, SCALED_LN_T, SEPARATION
from regress.equilibrium.boundary.incipient_phase import solve_holding
from regress.equilibrium.boundary.isopleth import Segments, trace_boundaries
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import NOTHING_FITTED

LOWEST_PRESSURE = 1e4  # Pa
POINTS_PER_SEGMENT = 4
SEPARATIONS = 0.01 * np.array([-3, -2, -1, 1, 2, 3])
"""The curve is smooth through a critical point, so the states at these separations give it to about 1e-7."""
WEIGHTS = np.array([1, -6, 15, 15, -6, 1]) / 20
"""The Lagrange weights that interpolate from those states to a separation of zero."""


def envelope(fluid: Fluid, z: np.ndarray) -> tuple[dict[str, np.ndarray], bool]:
    """Calculate the envelope of the feed z, whose shape is (components, 1).

    Returns
    -------
    parts : dict
        T in K and P in Pa. "dew" and "bubble" have the shape (2, points), each from its cold end. "cricondentherm",
        "cricondenbar" and, if there is one, "critical" have the shape (2,). It is empty if no curve was found.
    cut_short : bool
        Whether any stretch was left out because a third phase forms first there.
    """
    segments = trace_boundaries(fluid, NOTHING_FITTED, z, np.array([LOWEST_PRESSURE]), np.array([np.inf]))
    segments = segments.cut_at_turns(fluid, SCALED_LN_T).cut_at_turns(fluid, LN_P)
    segment_of = np.repeat(np.arange(len(segments)), POINTS_PER_SEGMENT)
    shares = np.tile(np.arange(1, POINTS_PER_SEGMENT + 1) / POINTS_PER_SEGMENT, len(segments))
    points = segments.solve_at(fluid, segment_of, shares)
    reached = points.solved & (points.P >= LOWEST_PRESSURE)
    metastable = points.metastable(fluid)
    shown = reached & ~metastable
    if not shown.any():
        return {}, False

    T_and_P = np.array([points.T, points.P])
    from_bubble = segments.from_bubble[segment_of]
    on_trace = {"dew": shown & ~from_bubble, "bubble": shown & from_bubble}
    curves = {name: T_and_P[:, mask] for name, mask in on_trace.items()}
    named_points = {}
    found = _first_critical_point(fluid, segments)
    if found is not None:
        # The trace that passes through the critical point gives both curves.
        segment, critical = found
        before, after = ("bubble", "dew") if segments.from_bubble[segment] else ("dew", "bubble")
        sign_changed = points.state[SEPARATION] * segments.starts.state[SEPARATION, segment] < 0
        beyond = (segment_of > segment) | ((segment_of == segment) & sign_changed)
        curves[before] = np.column_stack([T_and_P[:, on_trace[before] & ~beyond], critical])
        curves[after] = np.column_stack([T_and_P[:, on_trace[before] & beyond][:, ::-1], critical])
        named_points["critical"] = critical

    whole = np.hstack(list(curves.values()))
    T, P = whole
    extremes = {"cricondentherm": whole[:, T.argmax()], "cricondenbar": whole[:, P.argmax()]}
    return curves | extremes | named_points, bool((reached & metastable).any())


def _first_critical_point(fluid: Fluid, segments: Segments) -> tuple[int, np.ndarray] | None:
    """Return the first segment that has a stable critical point, and T and P of that point."""
    sign_changes = segments.starts.state[SEPARATION] * segments.ends.state[SEPARATION] < 0
    for segment in np.flatnonzero(sign_changes).tolist():
        each = np.full(len(SEPARATIONS), segment)
        guess = segments.interpolate(each, segments.share_at(each, SEPARATION, 0.0))
        starts = segments.starts[each]
        heading = starts.tangent + segments.ends.tangent[:, each]
        guess += (SEPARATIONS - guess[SEPARATION]) * heading / heading[SEPARATION]
        points = solve_holding(fluid, starts.theta, starts.z, guess, SEPARATION)
        if points.solved.all() and not points.metastable(fluid).any():
            scaled_ln_T, ln_P = points.state[[SCALED_LN_T, LN_P]] @ WEIGHTS
            return segment, np.exp([scaled_ln_T / LN_T_SCALE, ln_P])
    return None
