"""The path when every m_ij is zero: at each level of Σ √c_i ρ_i, the densities of the lowest barrier.

Only that sum then costs anything to change, so it is monotonic however the single densities turn. A level can have
several minima, one rich in each component, so each is tried as a start.
"""

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.subjects.interface.barrier import ROUNDING, Barrier
from regress.subjects.interface.steps import TRACE, downhill_inverse, moved, onto_plane, outer

ITERATIONS, TOLERANCE = 60, 1e-5  # of the gain in W that a step promises
PURITY = 0.98  # of a start that is rich in one component
HOPELESS = 2.0  # a start this many times higher than all of the straight path is dropped


def lowest_valley(barrier: Barrier, points: np.ndarray, straight: np.ndarray, root_c: np.ndarray) -> np.ndarray:
    """`straight` has the densities by point, level and component."""
    size, levels, count = straight.shape
    alone = np.vecdot(straight, root_c[:, None])[..., None]
    rich = (1 - PURITY) * straight[:, :, None] + PURITY * (alone / root_c[:, None])[..., None] * np.eye(count)
    starts = np.concatenate([straight[:, :, None], np.maximum(rich, TRACE)], axis=2)
    W = barrier.at(starts, points).W
    useful = HOPELESS * W[..., :1].max(1, keepdims=True) > W
    useful[..., 0], useful[..., 1:] = True, useful[..., 1:] & (straight > 2 * TRACE)
    point, level, _ = np.nonzero(useful)
    rho, W = _minima(barrier, points[point], starts[useful], root_c[point])
    return rho[best_of_each(point * levels + level, W)].reshape(size, levels, count)


def _minima(barrier: Barrier, points: np.ndarray, rho: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    lowest, promise, step = np.full(len(rho), np.inf), np.zeros(len(rho)), np.zeros(rho.shape)
    trial, live = rho, np.arange(len(rho))
    for _ in range(ITERATIONS):
        here, root = barrier.at(trial, points[live]), np.sqrt(trial)
        better = lowest[live] > here.W
        curvature = np.eye(rho.shape[1]) + here.hessian * outer(root, root)
        scaled = -np.matvec(downhill_inverse(curvature, onto_plane(trial, normal[live])), root * here.gradient)
        rho[live[better]], lowest[live[better]] = trial[better], here.W[better]
        step[live] = np.where(better[:, None], scaled / root, step[live] / 3)
        promise[live] = np.where(better, -np.vecdot(scaled, root * here.gradient), promise[live] / 3)
        live = live[promise[live] > TOLERANCE * abs(lowest[live]) + ROUNDING * rho[live].sum(1)]
        if not len(live):
            break
        trial = moved(rho[live], step[live], normal[live])
    return rho, lowest
