"""The whole dew and bubble curves of one feed."""

import numpy as np

from regress.properties import search
from regress.properties.boundary import LN_P, LN_T
from regress.properties.curve import Nodes
from regress.properties.fluid import Fluid

LOWEST_PRESSURE = 1e4  # Pa
POINTS_PER_SEGMENT = 5


def branch(fluid: Fluid, z: np.ndarray, liquid_feed: bool) -> np.ndarray:
    """T and P along the locally stable part of one curve, from its cold end. The highest T and P are among them."""
    theta = np.zeros((0, 1))
    known = search.at_any_temperature(fluid, theta, None, z, liquid_feed)
    tracer, segments = search.isopleths(fluid, theta, known, np.full(len(known), np.log(LOWEST_PRESSURE)))
    halves = []
    for curve in range(len(tracer.curves)):
        starts, ends = (nodes[segments[0].curve == curve] for nodes in segments)
        starts, ends = _in_order(*tracer.cut_at_turns(starts, ends, LN_T))
        each = np.repeat(np.arange(len(starts)), POINTS_PER_SEGMENT)
        shares = np.tile(np.arange(1, POINTS_PER_SEGMENT + 1) / POINTS_PER_SEGMENT, len(starts))
        nodes = tracer.between(starts[each], ends[each], shares)
        halves.append(nodes.state[[LN_T, LN_P]][:, nodes.converged & nodes.stable[1]])
    points = np.exp(np.hstack([halves[1][:, ::-1], halves[0]])) if halves else np.zeros((2, 0))
    return points[:, points[1] >= LOWEST_PRESSURE]


def _in_order(starts: Nodes, ends: Nodes) -> tuple[Nodes, Nodes]:
    """Cutting puts second halves last, so follow the chain from the first segment."""
    following = {state.tobytes(): i for i, state in enumerate(starts.state.T)}
    order = [0] * bool(len(starts))
    while order and (key := ends.state[:, order[-1]].tobytes()) in following:
        order.append(following.pop(key))
    return starts[np.array(order, int)], ends[np.array(order, int)]
