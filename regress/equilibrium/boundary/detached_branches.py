"""Finds the branch of a binary's isotherm that no pure end leads to: the vapour over a second liquid.

Just above the critical temperature of the light component, that branch has come away from the edge of the P-x-y
diagram. At a lower temperature it is still attached. So liquids that are rich in the light component are followed from
there along their bubble curves, until one reaches the temperature. The isotherm is then traced both ways from that
state. The method is our own.
"""

import numpy as np

from regress.equilibrium.array_record import best_of_each, distinct_columns
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.continuation import Nodes
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_DENSITY_RATIO, LN_P, LN_RHO, LN_T, feed_composition
from regress.equilibrium.boundary.findings import Candidates, Findings
from regress.equilibrium.boundary.pure_saturation import COOLING, saturated_components
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions

HEAVY_FRACTIONS = np.array([0.003, 0.01, 0.03, 0.06, 0.12, 0.25])  # of the liquids that are followed; chosen by trial
MOST_HEAVY_FRACTION = 0.75  # a liquid with more of the heavy component is on that component's own branch


def detached_branch(fluid: Fluid, theta: np.ndarray, heavy: Candidates, conditions: Conditions) -> Findings:
    """Search the detached branches of some isotherms of a binary.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters for each point.
    heavy
        The saturated heavy component, for each point whose isotherm may have such a branch.
    conditions
        Those of all points: T, and one of x, y and P.
    """
    heavy = _worth_searching(fluid, theta, heavy, conditions)
    if not len(heavy):
        return Findings()
    seeds = _seeds(fluid, theta, heavy)
    if not len(seeds):
        return Findings()

    given = conditions.given
    if "y" in given:
        _exchange_phases(seeds)
    if "P" in given:
        coordinate = LN_P
        target = np.log(given["P"][seeds.point])
    else:
        coordinate = FEED_LOGIT
        feed = given["y"] if "y" in given else given["x"]
        base, added = np.split(seeds.line, 2)
        target = ((added - base) * np.log(feed[:, seeds.point])).sum(0)

    curves, paths = cold_start.trace_both_ways(fluid, theta, seeds, LN_T, coordinate, _finished)
    found = Findings()
    found.add_traced(curves, paths, coordinate, np.tile(target, 2))
    return found


def _finished(nodes: Nodes) -> np.ndarray:
    """Say which traces end. Past its spinodal the branch is of no use, and towards a pure end it is not detached."""
    return ~nodes.mechanically_stable | (abs(nodes.state[FEED_LOGIT]) > cold_start.PURE_LOGIT)


def _worth_searching(fluid: Fluid, theta: np.ndarray, heavy: Candidates, conditions: Conditions) -> Candidates:
    """Leave out the points that cannot lie on a detached branch, because the search is costly."""
    liquid = conditions.given.get("x", conditions.near.get("x"))
    if liquid is not None:
        heavy_fraction = (liquid[:, heavy.point] * heavy.base).sum(0)
        heavy = heavy[~(heavy_fraction > MOST_HEAVY_FRACTION)]  # an unmeasured liquid is NaN, and stays
    if not len(heavy):
        return heavy
    # The branch ends not far above the light component's critical temperature.
    colder = COOLING * np.exp(heavy.state[LN_T])
    light = saturated_components(fluid, theta[:, heavy.point], colder, present=heavy.base == 0)
    return heavy[light.states.point]


def _seeds(fluid: Fluid, theta: np.ndarray, heavy: Candidates) -> Candidates:
    """Find a bubble point on the detached branch of each point that has one. Equal isotherms share their search."""
    isotherms = np.vstack([heavy.state[LN_T], heavy.line, theta[:, heavy.point]])
    first, isotherm_of = distinct_columns(isotherms)
    distinct = _lightest_bubble_points(fluid, theta, heavy[first])
    seed_of_isotherm = np.full(len(first), -1)
    seed_of_isotherm[distinct.point] = np.arange(len(distinct))
    seed_of = seed_of_isotherm[isotherm_of]
    has_seed = seed_of >= 0

    seeds = distinct[seed_of[has_seed]]
    seeds.point = heavy.point[has_seed]
    seeds.state[LN_T] = heavy.state[LN_T, has_seed]
    return seeds


def _lightest_bubble_points(fluid: Fluid, theta: np.ndarray, heavy: Candidates) -> Candidates:
    """Find the lightest of the trial liquids that has a bubble point at the temperature of each state in `heavy`.

    The results lie on the line from the heavy to the light component, and their `point` is an index into `heavy`.
    """
    owner = np.repeat(np.arange(len(heavy)), len(HEAVY_FRACTIONS))
    heavy_fraction = np.tile(HEAVY_FRACTIONS, len(heavy))
    pure_heavy = heavy.base[:, owner]
    pure_light = 1 - pure_heavy
    ln_T = heavy.state[LN_T, owner]
    theta = theta[:, heavy.point[owner]]
    x = heavy_fraction * pure_heavy + (1 - heavy_fraction) * pure_light

    cold = cold_start.at_any_temperature(fluid, theta, COOLING * np.exp(ln_T), x, liquid_feed=True)
    curves, paths = cold_start.trace_isopleths(fluid, theta, cold, cold.state[LN_P], LN_T)
    curve, nodes = paths.crossings(LN_T, ln_T[curves.point])
    liquid = curves.point[curve[nodes.mechanically_stable]]
    nodes = nodes[nodes.mechanically_stable]
    nodes.state[FEED_LOGIT] = np.log(1 / heavy_fraction[liquid] - 1)
    found = Candidates(owner[liquid], nodes.state, np.vstack([pure_heavy, pure_light])[:, liquid])
    return found[best_of_each(found.point, heavy_fraction[liquid])]


def _exchange_phases(seeds: Candidates) -> None:
    """Make the incipient phase the feed, in place, for states on a line between two pure components."""
    state = seeds.state
    base, added = np.split(seeds.line, 2)
    state[LN_RHO] += np.log((feed_composition(state, seeds.line) * np.exp(state[LN_DENSITY_RATIO])).sum(0))
    state[FEED_LOGIT] += ((added - base) * state[LN_DENSITY_RATIO]).sum(0)
    state[LN_DENSITY_RATIO] *= -1
