"""Finds the path of gradient theory that has the least integral, by Newton's method with a backtracking line search.

Each iteration spaces the nodes out along the path again, and then moves them across it. All paths advance together, and
each drops out when it has converged. The scheme is our own; `regress.subjects.interface.path` defines the integral.
"""

import numpy as np

from regress.subjects.interface.constrained_steps import step_on_plane
from regress.subjects.interface.grand_potential import GrandPotential
from regress.subjects.interface.path import INNER, Path, node_shares, respaced

# These were chosen by trial.
ITERATIONS = 100
RESPACING_ITERATIONS = 60  # After these, a node that keeps hopping round a corner is left where it is.
LINE_SEARCH_TRIALS = 10
LINE_SEARCH_FACTOR = 4.0  # by which each trial shortens the step
TOLERANCE = 1e-9  # for the fall of the integral in one step, as a share of the integral
LOOSE_TOLERANCE = 1e-4  # A path with a corner may reach only this one.
SPACING_TOLERANCE = 1e-5  # for the place of a node, as a share of the path's length
LARGEST_FINAL_STEP = 1e-3  # in ln ρ


def minimise(potential: GrandPotential, points: np.ndarray, start: np.ndarray, influence: np.ndarray) -> np.ndarray:
    """Find the local minimum of the integral that is nearest to each starting path.

    Parameters
    ----------
    potential, points, influence
        As for `Path`.
    start
        The densities at the nodes of the starting paths, with shape (paths, nodes, components).

    Returns
    -------
    ndarray
        The densities at the nodes, in the shape of `start`. They are NaN for a path that did not converge.
    """
    found = np.full(start.shape, np.nan)
    segments = start.shape[1] - 1
    active = np.arange(len(start))
    rho = start
    for iteration in range(ITERATIONS):
        respacing = iteration < RESPACING_ITERATIONS
        if respacing:
            rho = respaced(rho, influence[active], segments)
        path = Path(potential, points[active], rho, influence[active])
        step, expected_fall = path.newton_step()

        acceptable = expected_fall < LOOSE_TOLERANCE * path.integral + path.rounding_error
        found[active[acceptable]] = _after_final_step(path, step, expected_fall)[acceptable]

        rho, fall = _line_search(path, step, expected_fall)
        unfinished = fall > _least_useful_fall(path)
        if respacing:
            unfinished |= _spacing_error(path) > SPACING_TOLERANCE
        unfinished &= np.isfinite(expected_fall)
        rho = rho[unfinished]
        active = active[unfinished]
        if not len(active):
            break
    return found


def refined(path: Path, segments: int) -> Path:
    """Return the least path with more segments, or the path as it is if the finer one does not converge."""
    rho = respaced(path.rho, path.influence, segments)
    is_mixture = rho.shape[-1] > 1
    if is_mixture:
        rho = minimise(path.potential, path.points, rho, path.influence)
    if np.isnan(rho).any():
        return path
    return Path(path.potential, path.points, rho, path.influence)


def _least_useful_fall(path: Path) -> np.ndarray:
    """Return the fall of each integral below which a step is not worth taking."""
    return TOLERANCE * path.integral + path.rounding_error


def _spacing_error(path: Path) -> np.ndarray:
    """Return, for each path, the furthest that a node lies from its share of the length."""
    actual_shares = path.lengths.cumsum(1) / path.lengths.sum(1)[:, None]
    return abs(actual_shares - node_shares(path.segments)[1:]).max(1)


def _after_final_step(path: Path, step: np.ndarray, expected_fall: np.ndarray) -> np.ndarray:
    """Return the nodes, moved by any step that is too small to show in the integral. It shows in its derivatives."""
    is_small = expected_fall < TOLERANCE * path.integral
    final_step = np.where(is_small[:, None, None], step.clip(-LARGEST_FINAL_STEP, LARGEST_FINAL_STEP), 0)
    rho = path.rho.copy()
    rho[:, INNER] = step_on_plane(path.rho[:, INNER], final_step, path.normals)
    return rho


def _line_search(path: Path, step: np.ndarray, expected_fall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shorten each step until it lowers the integral. Return the new nodes and the fall, which is zero if none did."""
    rho = path.rho.copy()
    normals = path.normals
    fall = np.zeros(len(step))
    for trial_number in range(LINE_SEARCH_TRIALS):
        share = LINE_SEARCH_FACTOR**-trial_number
        searching = np.flatnonzero((fall == 0) & (share * expected_fall > _least_useful_fall(path)))
        if not len(searching):
            break
        trial = rho[searching]
        trial[:, INNER] = step_on_plane(trial[:, INNER], share * step[searching], normals[searching])
        integral = Path(path.potential, path.points[searching], trial, path.influence[searching]).integral
        fall[searching] = np.fmax(path.integral[searching] - integral, 0)
        is_lower = fall[searching] > 0
        rho[searching[is_lower]] = trial[is_lower]
    return rho, fall
