"""Finds the saturated liquid and vapour of pure components without a starting guess.

A cold liquid exists at zero pressure, and its fugacity there is nearly its vapour pressure. That gives a start for
Newton's method. At a temperature too high for such a liquid, the fluid is cooled until it has one, and its
vapour-pressure curve is then traced back up by continuation. Every isotherm of a mixture starts from these states.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.array_record import best_of_each, distinct_columns, matching_pairs
from regress.equilibrium.boundary.arclength import unit_vectors
from regress.equilibrium.boundary.continuation import Curves, Nodes, Tracer
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_DENSITY_RATIO, LN_T, constant_line
from regress.equilibrium.boundary.findings import Candidates
from regress.equilibrium.boundary.nearest_state import NearestStates
from regress.equilibrium.fluid import Fluid
from regress.models.constants import R

COOLING = 0.75  # any fluid below its critical point, cooled by this factor, has a liquid at zero pressure
MOST_COOLINGS = 20
ITERATIONS = 30
LEAST_EXPANSION = 0.5  # ln(ρ_liquid / ρ_vapour) of a cold start; with less, it is not trusted


class PureSaturation(NamedTuple):
    """The saturation states of pure components.

    Attributes
    ----------
    states
        One for each point and each component that has a liquid at that point's temperature. The feed is the liquid.
    component
        The index of the component of each state.
    critical_points
        The nearest states of the points that are above the critical temperature of all their components.
    """

    states: Candidates
    component: np.ndarray
    critical_points: list[NearestStates]


def saturated_components(fluid: Fluid, theta: np.ndarray, T: np.ndarray, present: np.ndarray) -> PureSaturation:
    """Find the saturation state of some components at the temperature of each point.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters for each point.
    T
        In K, with shape (points,).
    present
        A mask of the components to look at, with shape (components, points).
    """
    # The rows of an isotherm share their pure components, so only one row of each is solved.
    first, isotherm_of = distinct_columns(np.vstack([theta, T, present]))
    found = _saturated_at_each(fluid, theta[:, first], T[first], present[:, first])
    if len(first) == len(T):
        return found
    state, point = matching_pairs(found.states.point, isotherm_of)
    states = replace(found.states[state], point=point)
    critical_points = []
    for distinct in found.critical_points:
        nearest, point = matching_pairs(distinct.point, isotherm_of)
        critical_points.append(replace(distinct[nearest], point=point))
    return PureSaturation(states, found.component[state], critical_points)


def _saturated_at_each(fluid: Fluid, theta: np.ndarray, T: np.ndarray, present: np.ndarray) -> PureSaturation:
    """Do the work of `saturated_components`, for points that all differ."""
    component, point = np.nonzero(present)
    line = constant_line(np.eye(fluid.count)[:, component])
    curves = Curves(point, theta[:, point], line, held=np.full(len(point), FEED_LOGIT), level=np.zeros(len(point)))
    tracer = Tracer(fluid, curves)
    target = np.log(T[point])

    saturated, *cooled = _cool_until_liquid(tracer, T)
    critical_points = []
    if cooled:
        seeds = Nodes.join(cooled)
        paths = tracer.trace(seeds, LN_T, lambda nodes: nodes.state[LN_T] > target[nodes.curve], target[seeds.curve])
        curve, crossings = paths.crossings(LN_T, target)
        saturated = Nodes.join([saturated, replace(crossings, curve=curve)])
        warmest = NearestStates.among(curves, paths, ~paths.is_first, LN_T, target)
        critical_points.append(warmest[~np.isin(warmest.point, point[saturated.curve])])

    saturated = saturated[best_of_each(saturated.curve, -saturated.separation)]
    saturated.state[LN_T] = target[saturated.curve]
    return PureSaturation(
        Candidates.on(curves, saturated.curve, saturated), component[saturated.curve], critical_points
    )


def _cool_until_liquid(tracer: Tracer, T: np.ndarray) -> list[Nodes]:
    """Return the saturation states that are found at T itself, and then those found after each cooling."""
    point = tracer.curves.point
    waiting = np.arange(len(point))
    found = []
    for coolings in range(MOST_COOLINGS):
        found.append(_from_cold_liquid(tracer, waiting, T[point[waiting]] * COOLING**coolings))
        waiting = np.setdiff1d(waiting, found[-1].curve)
        if coolings > 0:
            # The components that are left are supercritical, and matter only to a point that has nothing else.
            served = point[Nodes.join(found).curve]
            waiting = waiting[~np.isin(point[waiting], served)]
        if not len(waiting):
            break
    return found


def _from_cold_liquid(tracer: Tracer, curve: np.ndarray, T: np.ndarray) -> Nodes:
    """Solve for saturation from the liquid at zero pressure and an ideal vapour, on those curves where that works."""
    curves = tracer.curves[curve]
    pure = curves.line[: tracer.fluid.count]
    liquid = density.root(tracer.fluid, curves.theta, T, 0.0, pure, "liquid").outputs
    ln_rho = liquid[density.LN_RHO]
    ln_rho_vapor = liquid[density.LN_FUGACITY]  # of an ideal gas with the liquid's fugacities
    ln_P = (pure * ln_rho_vapor).sum(0) + np.log(R * T)
    guess = np.vstack([ln_rho, ln_rho_vapor - ln_rho, np.zeros(len(T)), np.log(T), ln_P])
    nodes = tracer.solve(curve, guess, unit_vectors(LN_T, guess), ITERATIONS)
    ln_density_ratio = (pure * nodes.state[LN_DENSITY_RATIO]).sum(0)
    return nodes[nodes.mechanically_stable & (ln_density_ratio < -LEAST_EXPANSION)]
