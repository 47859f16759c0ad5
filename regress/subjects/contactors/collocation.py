"""Two streams that exchange along a contactor, with or against each other, solved at all places at once.

The unknowns are the fluxes at Gauss points. What a stream has exchanged is the integral of their polynomial from its
own inlet, so whatever one side loses the other gains, and neither stiffness nor the direction of flow needs any care.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from regress.engine.newton import Batch
from regress.subjects.contactors.flux import GAS

TOLERANCE, MOST_STEPS, LOCAL_ITERATIONS = 1e-7, 60, 100


@dataclass(frozen=True)
class Grid:
    """On the way from the liquid's inlet, 0, to its outlet, 1. `to_series` gives Legendre coefficients."""

    positions: np.ndarray
    weights: np.ndarray
    from_top: np.ndarray
    to_series: np.ndarray

    def __len__(self) -> int:
        return len(self.positions)


@functools.cache
def grid(count: int) -> Grid:
    nodes, weights = legendre.leggauss(count)
    to_series = np.linalg.inv(legendre.legvander(nodes, count - 1))
    from_top = legendre.legvander(nodes, count) @ legendre.legint(to_series, lbnd=-1) / 2
    return Grid((nodes + 1) / 2, weights / 2, from_top, to_series)


def exchange(
    batch: Batch,
    places: Grid,
    carried: Sequence[tuple[int, int]],
    fluxes: np.ndarray,
    area: np.ndarray,
    counter: np.ndarray,
    limits: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Improves `fluxes`, by point, kind and place, in place. Gives their gradients, and which points are solved.

    The batch has a column for each place of each point; its variables are the `carried` sums and then the parameters.
    `limits` are the longest steps in those sums, by point.
    """
    points, kinds, count = fluxes.shape
    from_bottom = places.weights - places.from_top
    of_liquid = area[:, None, None] * places.from_top
    of_gas = area[:, None, None] * np.where(counter[:, None, None], from_bottom, places.from_top)
    sums = [(kind, of_gas if side == GAS else of_liquid) for kind, side in carried]

    def summed(values: np.ndarray) -> np.ndarray:
        return np.array([np.einsum("pij,pj->pi", matrix, values[:, kind]) for kind, matrix in sums])

    step = np.zeros(fluxes.shape)
    for _ in range(MOST_STEPS):
        batch.variables[: len(sums)], batch.orientation[:] = summed(fluxes).reshape(len(sums), -1), 0
        valid = batch.solve(LOCAL_ITERATIONS).reshape(points, count).all(1)
        slopes = batch.gradients.reshape(kinds, -1, points, count).transpose(2, 0, 3, 1)
        misses = batch.outputs.reshape(kinds, points, count).transpose(1, 0, 2) - fluxes
        valid &= np.isfinite(slopes.sum((1, 2, 3)) + misses.sum((1, 2)))
        jacobian = np.zeros((points, kinds, count, kinds, count))
        for i, (kind, matrix) in enumerate(sums):
            jacobian[:, :, :, kind] -= slopes[..., i, None] * matrix[:, None]
        jacobian[~valid] = 0
        right = np.concatenate([misses[..., None], slopes[..., len(sums) :]], axis=-1)
        size = kinds * count
        solution = np.linalg.solve(jacobian.reshape(points, size, size) + np.eye(size), right.reshape(points, size, -1))
        solution = solution.reshape(right.shape)
        length = (abs(summed(solution[..., 0])).max(2) / limits).max(0)
        # A step that leaves some place without a solution is taken half back.
        fluxes[~valid] -= step[~valid] / 2
        step = np.where(valid[:, None, None], solution[..., 0] / np.maximum(length, 1)[:, None, None], step / 2)
        fluxes[valid] += step[valid]
        solved = valid & (length < TOLERANCE)
        if (solved | ~(valid | step.any((1, 2)))).all():
            break
    return solution[..., 1:], solved
