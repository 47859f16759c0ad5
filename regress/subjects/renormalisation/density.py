"""The density of one phase. It is sought outside the dome of its own composition, as only ripples lie inside."""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium.solution import Conditions, Status
from regress.models.constants import R
from regress.subjects.renormalisation.isotherms import NODES, Isotherms
from regress.subjects.renormalisation.one_fluid import saturation
from regress.subjects.renormalisation.solver import ChunkedSolver

ITERATIONS, TOLERANCE = 80, 1e-10


class Density(ChunkedSolver):
    """There are no metastable states. A row that is measured in the other phase than the model's is unsolved, and its
    nearest state is that phase at saturation.
    """

    def quantities(self) -> Sequence[str]:
        return ["rho"]

    def calculate(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        T, P, x = (conditions.given[key] for key in "TPx")
        isotherms = Isotherms(self.formulas, np.vstack([T, theta]), x)
        boiling, liquid, vapor = np.delete(saturation(isotherms), 1, axis=1)
        low = np.where(boiling[0] <= P, liquid[0], np.minimum(P / (R * T), isotherms.densest) * 1e-3)
        high = np.where(boiling[0] > P, vapor[0], isotherms.densest)
        found = np.stack([_root(isotherms, P / (R * T), np.log(low), np.log(high)), np.zeros_like(boiling)])
        status = np.where(np.isnan(found[0, 0]), Status.NOT_CONVERGED, Status.SOLVED)

        measured = conditions.near.get("rho", np.nan)
        side = np.sign(measured - np.sqrt(liquid[0] * vapor[0]))
        other = side * (boiling[0] - P) > 0
        shortfall = side * np.vstack([np.log(boiling[0] / P), boiling[1:] / boiling[0]])
        found = np.where(other, [np.where(side > 0, liquid, vapor), shortfall], found)
        return found, np.where(other, Status.OUTSIDE_TWO_PHASE_REGION, status)


def _root(isotherms: Isotherms, target: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Newton's method within bounds on ln ρ, from the node of least Gibbs energy."""
    node = 1 + ((isotherms.energy[:, 1:] + target[:, None]) / NODES[1:]).argmin(1)
    ln_rho = np.log(np.where(node > 1, NODES[node] * isotherms.densest, target)).clip(low, high)
    for _ in range(ITERATIONS):
        pressure = isotherms.one_fluid(np.exp(ln_rho))[1]
        step = (target - pressure[0]) / pressure[1]
        low, high = np.where(pressure[0] < target, [ln_rho, high], [low, ln_rho])
        done, trial = (abs(step) < TOLERANCE) & (pressure[1] > 0), ln_rho + step.clip(-1, 1)
        ln_rho = np.where(done | ((low < trial) & (trial < high)), trial, (low + high) / 2)
        if done.all():
            break
    return np.where(done, np.exp(ln_rho) * np.vstack([np.ones_like(step), -pressure[3:] / pressure[1]]), np.nan)
