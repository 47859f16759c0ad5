"""Solves for what two streams exchange along a contactor, by orthogonal collocation at Gauss-Legendre points.

The unknowns are the fluxes at those places. What a stream has exchanged is the integral of their polynomial from its
own inlet. So whatever one side loses the other gains, and neither stiffness nor the direction of flow needs any care.
With F the fluxes, S the integration and g the flux model at one place, Newton's method solves

    F = g(S F, θ),        and then        dF/dθ = (I - g_S S)⁻¹ g_θ.

This formulation in the fluxes is our own.
"""

import enum
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from regress.engine.newton import Batch

# All three are chosen by trial.
TOLERANCE = 1e-7  # on the last step, as a share of the longest one allowed
MOST_STEPS = 60
LOCAL_ITERATIONS = 100  # for the flux model at one place


class Stream(enum.Enum):
    """One of the two streams."""

    LIQUID = enum.auto()
    GAS = enum.auto()


class StreamSum(NamedTuple):
    """One of a model's fluxes, by its position, integrated over the area from the inlet of a stream to a place."""

    flux: int
    stream: Stream


@dataclass(frozen=True)
class Grid:
    """The Gauss-Legendre points on the way from the liquid's inlet, at 0, to its outlet, at 1.

    Attributes
    ----------
    positions, weights
        The places, and the weights that give the mean of a quantity from its values there.
    from_liquid_inlet
        The matrix that turns values at the places into their integral from 0 to each place.
    to_series
        The matrix that turns values at the places into Legendre coefficients.
    """

    positions: np.ndarray
    weights: np.ndarray
    from_liquid_inlet: np.ndarray
    to_series: np.ndarray

    def __len__(self) -> int:
        return len(self.positions)


@functools.cache
def grid(count: int) -> Grid:
    """Return the grid with this many places."""
    nodes, weights = legendre.leggauss(count)
    to_series = np.linalg.inv(legendre.legvander(nodes, count - 1))
    from_liquid_inlet = legendre.legvander(nodes, count) @ legendre.legint(to_series, lbnd=-1) / 2
    return Grid((nodes + 1) / 2, weights / 2, from_liquid_inlet, to_series)


class Integrals:
    """The linear map from the fluxes of some runs to what their streams have exchanged at each place.

    Parameters
    ----------
    places
        The grid.
    sums
        The integrals that the flux model needs.
    area
        The area of each run's contactor in m².
    counter_current
        Whether each run's gas enters where its liquid leaves.

    Attributes
    ----------
    terms
        For each sum, the position of its flux and its matrices, with shape (runs, places, places).
    """

    def __init__(self, places: Grid, sums: Sequence[StreamSum], area: np.ndarray, counter_current: np.ndarray) -> None:
        forwards = places.from_liquid_inlet
        backwards = places.weights - forwards
        matrices = {
            Stream.LIQUID: area[:, None, None] * forwards,
            Stream.GAS: area[:, None, None] * np.where(counter_current[:, None, None], backwards, forwards),
        }
        self.terms = [(each.flux, matrices[each.stream]) for each in sums]

    def of(self, fluxes: np.ndarray) -> np.ndarray:
        """Integrate fluxes of shape (runs, fluxes, places). The result has shape (sums, runs, places)."""
        return np.array([np.einsum("rij,rj->ri", matrix, fluxes[:, flux]) for flux, matrix in self.terms])


def solve_fluxes(
    batch: Batch, integrals: Integrals, fluxes: np.ndarray, longest_steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Find the fluxes at all places of all runs, by a damped Newton's method.

    Parameters
    ----------
    batch
        The compiled flux model, with a column for each place of each run. Its variables are the sums and then the
        fitted parameters, and its outputs are the fluxes.
    integrals
        The map from the fluxes to the sums.
    fluxes
        The first guess, with shape (runs, fluxes, places). It is improved in place.
    longest_steps
        The most that one step may change each sum, with shape (sums, runs).

    Returns
    -------
    gradients : ndarray, shape (runs, fluxes, places, fitted parameters)
        The derivatives of the fluxes.
    solved : ndarray of bool, shape (runs,)
    """
    step = np.zeros(fluxes.shape)
    for _ in range(MOST_STEPS):
        newton_step, gradients, valid = _newton_step(batch, integrals, fluxes)
        length = (abs(integrals.of(newton_step)).max(2) / longest_steps).max(0)
        damped_step = newton_step / np.maximum(length, 1)[:, None, None]
        # A step that leaves some place without a solution is taken half back.
        fluxes[~valid] -= step[~valid] / 2
        step = np.where(valid[:, None, None], damped_step, step / 2)
        fluxes[valid] += step[valid]

        solved = valid & (length < TOLERANCE)
        hopeless = ~valid & ~step.any((1, 2))
        if (solved | hopeless).all():
            break
    return gradients, solved


def _newton_step(batch: Batch, integrals: Integrals, fluxes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the full step from these fluxes, their gradients, and which runs have a solution at every place."""
    runs, flux_count, places = fluxes.shape
    sum_count = len(integrals.terms)
    batch.variables[:sum_count] = integrals.of(fluxes).reshape(sum_count, -1)
    batch.orientation[:] = 0
    valid = batch.solve(LOCAL_ITERATIONS).reshape(runs, places).all(1)

    # Both have the axes run, flux and place, and the derivatives have the variable as a fourth.
    misfits = batch.outputs.reshape(flux_count, runs, places).transpose(1, 0, 2) - fluxes
    derivatives = batch.gradients.reshape(flux_count, -1, runs, places).transpose(2, 0, 3, 1)
    valid &= np.isfinite(derivatives.sum((1, 2, 3)) + misfits.sum((1, 2)))

    coupling = np.zeros((runs, flux_count, places, flux_count, places))
    for i, (flux, matrix) in enumerate(integrals.terms):
        coupling[:, :, :, flux] += derivatives[..., i, None] * matrix[:, None]
    coupling[~valid] = 0
    size = flux_count * places
    jacobian = np.eye(size) - coupling.reshape(runs, size, size)
    right_sides = np.concatenate([misfits[..., None], derivatives[..., sum_count:]], axis=-1)
    solution = np.linalg.solve(jacobian, right_sides.reshape(runs, size, -1)).reshape(right_sides.shape)
    return solution[..., 0], solution[..., 1:], valid
