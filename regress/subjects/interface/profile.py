"""The density profile across a flat interface, by gradient theory.

Along the path of least tension, the position z follows from dz = dℓ / √(2 Δω), with dℓ² = Σ_ij c_ij dρ_i dρ_j.

References
----------
Ayyalasomayajula, thesis, University of Texas at Austin (2003), chapter 6.
"""

from typing import TypedDict

import numpy as np

from regress.equilibrium.solution import Status, indexed
from regress.errors import SolveError
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.subjects.interface.gradient_theory import GradientTheory, passes_further_phase
from regress.subjects.interface.minimisation import refined
from regress.subjects.interface.path import INNER, Path, node_shares
from regress.subjects.interface.phases import Phases

SEGMENTS = 144  # three times as many as a tension needs, for a smooth curve


class DensityProfile(TypedDict):
    """The structure of an interface.

    Attributes
    ----------
    thickness
        The distance in m between 10 and 90 % of the path's length.
    enrichment
        For each component, its highest density over that in the phase that is richer in it.
    profile
        The columns ``position`` in m and ``rho[component]`` in mol/m³. The position is zero half way along the path,
        and rises towards the liquid.
    """

    thickness: float
    enrichment: list[float]
    profile: dict[str, list[float]]


def density_profile(model: ParameterisedModel, T: float, rho: np.ndarray) -> DensityProfile:
    """Calculate the densities across the interface between two coexisting phases.

    Parameters
    ----------
    model
        A model with gradient theory.
    T
        The temperature in K.
    rho
        The density of each component in mol/m³, with a row for the vapour and then one for the liquid.

    Raises
    ------
    SolveError
        If no path is found, or a further phase would form between the two.
    """
    path = GradientTheory(model, fitted=(), size=1).path(Phases.at_one_state(T, rho), np.array([0]))
    if np.isnan(path.integral).any():
        raise SolveError(f"no solution for density-profile: {Status.NOT_CONVERGED.label}")
    if passes_further_phase(path).any():
        raise SolveError("no solution for density-profile: a layer of a further phase would grow without limit")
    path = refined(path, SEGMENTS)
    position = _positions(path, T)
    near, middle, far = np.interp([0.1, 0.5, 0.9], node_shares(path.segments)[INNER], position)
    # The path holds a trace of any component that is absent from both phases.
    densities = np.where(rho.any(0), path.rho[0], 0.0)
    columns = dict(zip(indexed("rho", model.components), densities[INNER].T.tolist(), strict=True))
    return {
        "thickness": float(far - near),
        "enrichment": (densities.max(0) / rho.max(0)).tolist(),
        "profile": {"position": (position - middle).tolist(), **columns},
    }


def _positions(path: Path, T: float) -> np.ndarray:
    """Return the position in m of each inner node of one path, from the first. The bulk phases lie at infinity."""
    f = np.sqrt(R * T) * path.f[0]  # √(2 Δω)
    # The logarithmic mean is exact where f is linear in the length, as it is in the tails of the profile.
    rise = np.diff(f)
    mean_f = np.where(rise == 0, f[1:], rise / np.log(f[1:] / f[:-1]))
    return np.append(0, np.cumsum(path.lengths[0, INNER] / mean_f))
