"""The renormalised model's solver for the density of one phase at given T, P and composition.

Inside the two-phase dome of a composition the energy has only ripples, and no metastable states. So the saturation
pressure of that composition decides between liquid and vapour, and the root is sought outside the dome, by Newton's
method safeguarded by bisection.
"""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium.shortfall import shortfall_of, use_nearest_state
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.constants import R
from regress.subjects.renormalisation.dual_numbers import VALUE, at_fixed_T, solution_from
from regress.subjects.renormalisation.isotherms import BY_LN_RHO, NODES, Isotherms
from regress.subjects.renormalisation.one_fluid import saturation
from regress.subjects.renormalisation.solver import ChunkedSolver

ITERATIONS = 80
TOLERANCE = 1e-10  # on the last step in ln ρ
LONGEST_STEP = 1.0  # in ln ρ
LOWEST_BOUND = 1e-3  # of the density of the ideal gas


class Density(ChunkedSolver):
    """The solver for the molar density.

    A point that was measured in the other phase than the model's is unsolved. Its nearest state is the measured phase
    at saturation.
    """

    def output_labels(self) -> Sequence[str]:
        """Name the density."""
        return ["rho"]

    def calculate(self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray) -> Solution:
        """Find the stable root of one chunk of points."""
        T = conditions.given["T"]
        P = conditions.given["P"]
        isotherms = Isotherms(self.formulas, np.vstack([T, theta]), conditions.given["x"])
        P_sat, liquid, vapor = at_fixed_T(saturation(isotherms))
        # Above the critical temperature P_sat is NaN, so that neither comparison narrows the bounds.
        thinnest = LOWEST_BOUND * np.minimum(P / (R * T), isotherms.highest_density)
        low = np.where(P_sat[VALUE] <= P, liquid[VALUE], thinnest)
        high = np.where(P_sat[VALUE] > P, vapor[VALUE], isotherms.highest_density)
        rho = _root(isotherms, P / (R * T), np.log(low), np.log(high))
        status = np.where(np.isnan(rho[VALUE]), Status.NOT_CONVERGED, Status.SOLVED)
        solution = solution_from(self.labels, rho[None], status)

        measured = conditions.near.get("rho", np.nan)
        between_phases = np.sqrt(liquid[VALUE] * vapor[VALUE])
        liquid_boils = (measured > between_phases) & (P_sat[VALUE] > P)
        vapor_condenses = (measured < between_phases) & (P_sat[VALUE] < P)
        points = np.flatnonzero(liquid_boils | vapor_condenses)
        saturated = np.array([np.where(liquid_boils, liquid, vapor), P_sat])[..., points]
        nearest = solution_from(["rho", "P"], saturated, np.full(len(points), Status.OUTSIDE_TWO_PHASE_REGION))
        use_nearest_state(solution, points, nearest, shortfall_of(nearest, {"P": P[points]}), sources=["rho"])
        return solution


def _root(isotherms: Isotherms, P_over_RT: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Solve for the density within bounds on ln ρ, from the node of least Gibbs energy. Return it as dual numbers."""
    gibbs_energy = (isotherms.energy[:, 1:] + P_over_RT[:, None]) / NODES[1:]
    node = 1 + gibbs_energy.argmin(1)
    start = np.where(node > 1, NODES[node] * isotherms.highest_density, P_over_RT)  # the ideal gas, at the first node
    ln_rho = np.log(start).clip(low, high)
    for _ in range(ITERATIONS):
        _, pressure = isotherms.at_fixed_composition(np.exp(ln_rho))
        step = (P_over_RT - pressure[VALUE]) / pressure[BY_LN_RHO]
        too_thin = pressure[VALUE] < P_over_RT
        low = np.where(too_thin, ln_rho, low)
        high = np.where(too_thin, high, ln_rho)
        done = (abs(step) < TOLERANCE) & (pressure[BY_LN_RHO] > 0)
        trial = ln_rho + step.clip(-LONGEST_STEP, LONGEST_STEP)
        ln_rho = np.where(done | ((low < trial) & (trial < high)), trial, (low + high) / 2)
        if done.all():
            break
    _value, by_ln_rho, _by_T, *by_theta = pressure
    relative = np.array([np.ones_like(step), *(-derivative / by_ln_rho for derivative in by_theta)])
    return np.where(done, np.exp(ln_rho) * relative, np.nan)
