"""The densities across a flat interface, by gradient theory."""

from typing import Any

import numpy as np

from regress.equilibrium.solution import Status, indexed
from regress.errors import SolveError
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.subjects.interface.gradient_theory import GradientTheory, dips_below_zero
from regress.subjects.interface.path import refined, shares
from regress.subjects.interface.phases import Phases

SEGMENTS = 144


def density_profile(model: ParameterisedModel, T: float, rho: np.ndarray) -> dict[str, Any]:
    """Between a vapour and a liquid of these densities. Positions count towards the liquid, from half way.

    `thickness` is from 10 to 90 % of the way, and `enrichment` each highest density over that of the richer phase.
    """
    nothing = np.zeros((1, 0))
    phases = Phases(nothing, np.array([T]), nothing, rho[None], np.zeros((1, *rho.shape, 0)))
    path = GradientTheory(model, (), 1).path(phases, np.array([0]))
    if np.isnan(path.cost[0]):
        raise SolveError(f"no solution for density-profile: {Status.NOT_CONVERGED.label}")
    if dips_below_zero(path)[0]:
        raise SolveError("no solution for density-profile: a layer of a further phase would grow without limit")
    path = refined(path, SEGMENTS)
    # dz = dℓ/f, integrated with f straight between nodes, as it is in the tails.
    f, share = np.sqrt(R * T) * path.f[0], shares(path.lengths.shape[1])[1:-1]
    mean_f = np.where(np.diff(f) == 0, f[1:], np.diff(f) / np.log(f[1:] / f[:-1]))
    position = np.append(0, np.cumsum(path.lengths[0, 1:-1] / mean_f))
    near, middle, far = np.interp([0.1, 0.5, 0.9], share, position)
    densities = path.rho[0] * rho.any(0)
    columns = dict(zip(indexed("rho", model.components), densities[1:-1].T.tolist(), strict=True))
    return {
        "thickness": float(far - near),
        "enrichment": (densities.max(0) / rho.max(0)).tolist(),
        "profile": {"position": (position - middle).tolist(), **columns},
    }
