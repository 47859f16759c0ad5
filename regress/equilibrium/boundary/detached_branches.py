"""The branch of a binary's isotherm that no pure end leads to: the vapour over a second liquid.

Just above the light component's critical temperature, that branch has come away from the edge of the diagram. Colder,
it is still attached, so light-rich liquids are followed up from there at their bubble points until one reaches it.
"""

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.cold_start import Candidates, Findings
from regress.equilibrium.boundary.continuation import Curves, Nodes, Tracer, axis
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions

HEAVY_FRACTIONS = np.array([0.003, 0.01, 0.03, 0.06, 0.12, 0.25])
HEAVIEST = 0.75  # a liquid with more of the heavy component is on its own branch


def detached_branch(fluid: Fluid, theta: np.ndarray, heavy: Candidates, conditions: Conditions) -> Findings:
    """The states at the given x, y or P, for the rows of these saturated states of the heavy component."""
    given = conditions.given
    if (liquid := given.get("x", conditions.near.get("x"))) is not None:
        heavy = heavy[~((liquid[:, heavy.row] * heavy.line[:2]).sum(0) > HEAVIEST)]
    if len(heavy):
        # The branch ends not far above the light component's critical temperature, and the search is costly.
        colder = cold_start.COOLING * np.exp(heavy.state[LN_T])
        heavy = heavy[cold_start.saturated_ends(fluid, theta[:, heavy.row], colder, heavy.line[:2] == 0)[1].row]
    if not len(heavy):
        return Findings()
    keys = np.vstack([heavy.state[LN_T], heavy.line, theta[:, heavy.row]])
    _, first, which = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    seeds = _bubble_points(fluid, theta, heavy[first])
    position = np.full(len(first), -1)
    position[seeds.row] = np.arange(len(seeds))
    heavy, seeds = heavy[position[which] >= 0], seeds[position[which][position[which] >= 0]]
    if not len(seeds):
        return Findings()
    state, (base, added) = seeds.state, np.split(seeds.line, 2)
    state[LN_T] = heavy.state[LN_T]
    if "y" in given:
        state[0] += np.log(((base + np.exp(state[MIX]) * added) * np.exp(state[GAP])).sum(0) / (1 + np.exp(state[MIX])))
        state[MIX] += ((added - base) * state[GAP]).sum(0)
        state[GAP] *= -1
    if "P" in given:
        coordinate, target = LN_P, np.log(given["P"][heavy.row])
    else:
        coordinate, target = MIX, ((added - base) * np.log(given["y" if "y" in given else "x"][:, heavy.row])).sum(0)

    both = np.tile(np.arange(len(seeds)), 2)
    row, state = heavy.row[both], state[:, both]
    tracer = Tracer(fluid, Curves(row, theta[:, row], seeds.line[:, both], np.full(len(row), LN_T), state[LN_T]))

    def finished(nodes: Nodes) -> np.ndarray:
        """Past its spinodal the branch is of no use, and towards a pure end it is not detached."""
        return ~nodes.stable[0] | (abs(nodes.state[MIX]) > cold_start.TRACE)

    starts = tracer.correct(np.arange(len(row)), state, axis(MIX, state) * np.repeat([1, -1], len(seeds)))
    found = Findings()
    found.add_traced(tracer, tracer.trace(starts, coordinate, finished), coordinate, target[both])
    return found


def _bubble_points(fluid: Fluid, theta: np.ndarray, heavy: Candidates) -> Candidates:
    """For each of these, the lightest liquid that boils at its temperature, on the line from heavy to light."""
    each, share = np.repeat(np.arange(len(heavy)), len(HEAVY_FRACTIONS)), np.tile(HEAVY_FRACTIONS, len(heavy))
    base, ln_T, theta = heavy.line[:2, each], heavy.state[LN_T, each], theta[:, heavy.row[each]]
    x = share * base + (1 - share) * (1 - base)
    cold = cold_start.at_any_temperature(fluid, theta, cold_start.COOLING * np.exp(ln_T), x, True)
    tracer, segments = cold_start.isopleths(fluid, theta, cold, cold.state[LN_P], LN_T)
    nodes = tracer.crossings(*segments, LN_T, ln_T[tracer.curves.row])
    nodes = nodes[nodes.stable[0]]
    tried = tracer.curves.row[nodes.curve]
    nodes.state[MIX] = np.log(1 / share[tried] - 1)
    found = Candidates(each[tried], nodes.state, np.vstack([base, 1 - base])[:, tried])
    return found[best_of_each(found.row, share[tried])]
