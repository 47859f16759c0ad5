"""The path of gradient theory when every m_ij is zero, which is also the start for other m_ij.

The influence parameters are c_ij = (1 - m_ij) √(c_i c_j), and W is the grand potential per volume above that of the two
phases; see gradient_theory.py, which gives the source. With every m_ij zero, the gradient term depends only on the sum
s = Σ √c_i ρ_i, and across the interface ½ (ds/dz)² = W > 0. So s is monotonic, however the single densities turn, and
at each level of s the path has the densities of the lowest W. A level can have several minima, one rich in each
component, so each is tried as a start. The search is our own.
"""

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.subjects.interface.constrained_steps import (
    TRACE,
    downhill_inverse,
    is_present,
    outer,
    plane_projector,
    step_on_plane,
)
from regress.subjects.interface.grand_potential import ROUNDING, GrandPotential

# These were chosen by trial.
ITERATIONS = 60
TOLERANCE = 1e-5  # for the fall of W that a step is expected to bring, as a share of W
BACKTRACKING_FACTOR = 3  # by which a step that raised W is shortened
PURITY = 0.98  # the share of s that one component has in a start that is rich in it
HIGHEST_START = 2.0  # A start whose W is this many times the highest on the straight path is dropped.


def lowest_at_each_level(
    potential: GrandPotential, points: np.ndarray, straight: np.ndarray, root_c: np.ndarray
) -> np.ndarray:
    """Find the densities of the lowest grand potential at each level of Σ √c_i ρ_i.

    Parameters
    ----------
    potential
        The excess grand potential.
    points
        For each path, the index of its pair of phases in `potential`.
    straight
        Densities on the straight line between the phases, which set the levels, with shape (paths, levels, components).
    root_c
        √c_i, with shape (paths, components).

    Returns
    -------
    ndarray
        The densities, in the shape of `straight`.
    """
    paths, levels, count = straight.shape
    # The starts have a further axis: first the point on the straight line, and then one that is rich in each component.
    s = np.vecdot(straight, root_c[:, None])[..., None]
    pure = (s / root_c[:, None])[..., None] * np.eye(count)
    rich = np.maximum((1 - PURITY) * straight[:, :, None] + PURITY * pure, TRACE)
    starts = np.concatenate([straight[:, :, None], rich], axis=2)

    W_straight, W_rich = np.split(potential.at(starts, points).W, [1], axis=-1)
    rich_is_useful = is_present(straight) & (HIGHEST_START * W_straight.max(1, keepdims=True) > W_rich)
    useful = np.concatenate([np.ones(W_straight.shape, bool), rich_is_useful], axis=-1)

    path, level, _ = np.nonzero(useful)
    rho, W = _minimise_on_planes(potential, points[path], starts[useful], root_c[path])
    return rho[best_of_each(path * levels + level, W)].reshape(paths, levels, count)


def _minimise_on_planes(
    potential: GrandPotential, points: np.ndarray, starts: np.ndarray, normals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Minimise W on the plane through each start, by Newton's method with backtracking. Return the densities and W."""
    best_rho = starts.copy()
    best_W = np.full(len(starts), np.inf)
    step = np.zeros(starts.shape)
    expected_fall = np.zeros(len(starts))
    active = np.arange(len(starts))
    trial = starts
    for _ in range(ITERATIONS):
        here = potential.at(trial, points[active])
        is_lower = best_W[active] > here.W
        best_rho[active[is_lower]] = trial[is_lower]
        best_W[active[is_lower]] = here.W[is_lower]

        # Newton's step is taken in 2√ρ_i, where the ideal gas has a Hessian of one. `step` is the same step in ln ρ_i.
        root_rho = np.sqrt(trial)
        gradient = root_rho * here.gradient
        hessian = np.eye(trial.shape[1]) + here.residual_hessian * outer(root_rho, root_rho)
        newton_step = -np.matvec(downhill_inverse(hessian, plane_projector(trial, normals[active])), gradient)
        step[active] = np.where(is_lower[:, None], newton_step / root_rho, step[active] / BACKTRACKING_FACTOR)
        expected_fall[active] = np.where(
            is_lower, -np.vecdot(newton_step, gradient), expected_fall[active] / BACKTRACKING_FACTOR
        )

        least_useful_fall = TOLERANCE * abs(best_W[active]) + ROUNDING * best_rho[active].sum(1)
        active = active[expected_fall[active] > least_useful_fall]
        if not len(active):
            break
        trial = step_on_plane(best_rho[active], step[active], normals[active])
    return best_rho, best_W
