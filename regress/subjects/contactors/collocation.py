"""Solves for what two streams exchange along a contactor, by orthogonal collocation at Gauss-Legendre points.

The unknowns are the fluxes at those places. What a stream has exchanged is the integral of their polynomial from its
own inlet. So whatever one side loses the other gains, and neither stiffness nor the direction of flow needs any care.
With F the fluxes, S the integration and g the flux model at one place, Newton's method solves

    F = g(S F, θ),        and then        dF/dθ = (I - g_S S)⁻¹ g_θ.

A tall counter-current column may be too far from any first guess. It is then reached by continuation in the area,
from a column so short that its streams hardly change. If that stalls, the column is left to settle in pseudo-time.
This formulation in the fluxes is our own.
"""

from typing import NamedTuple

import numpy as np

from regress.engine.newton import Batch
from regress.subjects.contactors.stream_sums import Integrals

# The positions of a flux model's fluxes, as far as it has them. All are per area of the contactor.
SOLUTE_FLUX = 0  # mol/(m² s), into the liquid
LIQUID_WARMING = 1  # K/m²
GAS_WARMING = 2  # K/m²
WATER_FLUX = 3  # mol/(m² s), into the liquid

# All of these are chosen by trial.
TOLERANCE = 1e-7  # on the last step, as a share of the longest one allowed
BALANCED = 1e-4  # the same for the misfit of the sums, if the step is more than INDIFFERENCE times that
INDIFFERENCE = 1e3
MOST_STEPS = 60
LOCAL_ITERATIONS = 100  # for the flux model at one place
FIRST_SHARE = 1 / 64  # of the area, at which a continuation starts
LARGEST_GROWTH = 3.0  # of the area, from one stage of a continuation to the next
LEAST_GROWTH = 1.2
MOST_STAGES = 60
MOST_STEPS_OF_A_STAGE = 14
TOLERANCE_OF_A_STAGE = 0.03
FIRST_INERTIA = 30.0  # the liquid's residence time over the time step
LEAST_INERTIA = 1e-5
INERTIA_CHANGES = (0.4, 2.0)  # the least and the greatest factor from one time step to the next
INERTIA_AFTER_REJECTION = 4.0  # a factor
AIMED_STEP = 0.7  # this and the next are shares of the longest step allowed
NOTABLE_STEP = 0.1
MOST_TIME_STEPS = 400


class Solved(NamedTuple):
    """What `solve_fluxes` finds beside the fluxes.

    Attributes
    ----------
    converged : ndarray of bool, shape (runs,)
    gradients : ndarray, shape (runs, fluxes, places, variables)
        The derivatives of the fluxes by those variables of the batch that are not sums.
    by_sums : ndarray, shape (runs, fluxes, places, sums)
        g_S, with which `Integrals.solve` gives further derivatives.
    """

    converged: np.ndarray
    gradients: np.ndarray
    by_sums: np.ndarray


def solve_fluxes(
    batch: Batch,
    integrals: Integrals,
    fluxes: np.ndarray,
    longest_steps: np.ndarray,
    most_steps: int = MOST_STEPS,
    tolerance: float = TOLERANCE,
    wanted: np.ndarray | None = None,
) -> Solved:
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
    most_steps, tolerance
        After so many steps a run is given up. It has converged when its step is this share of the longest.
    wanted
        A mask of the runs to solve, by default all. The others keep their fluxes, and do not count as converged.
    """
    runs = len(fluxes)
    sum_count = len(integrals.flux_of_sum)
    wanted = np.ones(runs, bool) if wanted is None else wanted
    converged = np.zeros(runs, bool)
    gradients = np.zeros((*fluxes.shape, len(batch.variables) - sum_count))
    by_sums = np.zeros((*fluxes.shape, sum_count))
    step = np.zeros(fluxes.shape)
    for _ in range(most_steps):
        batch.variables[:sum_count] = integrals.of(fluxes).reshape(sum_count, -1)
        local_fluxes, derivatives, valid = at_places(batch, runs)
        # A step that leaves some place without a solution is taken half back.
        retreating = wanted & ~valid & ~converged
        step[retreating] /= 2
        fluxes[retreating] -= step[retreating]

        moving = np.flatnonzero(wanted & valid & ~converged)
        if len(moving):
            of_moving = integrals.select(moving)
            by_sums[moving] = derivatives[moving, ..., :sum_count]
            misfits = (local_fluxes - fluxes)[moving]
            right_sides = np.concatenate([misfits[..., None], derivatives[moving, ..., sum_count:]], axis=-1)
            solution = of_moving.solve(by_sums[moving], right_sides)
            gradients[moving] = solution[..., 1:]
            step[moving] = solution[..., 0]
            length = _length(of_moving, step[moving], longest_steps[:, moving])
            step[moving] /= np.maximum(length, 1)[:, None, None]
            # Between two pinches a front of temperature balances almost anywhere, so a long step would gain nothing.
            unbalanced = _length(of_moving, misfits, longest_steps[:, moving])
            is_indifferent = (unbalanced < BALANCED) & (length > INDIFFERENCE * unbalanced)
            step[moving[is_indifferent]] = 0
            fluxes[moving] += step[moving]
            converged[moving] = (length < tolerance) | is_indifferent

        hopeless = retreating & ~step.any((1, 2))
        if (converged | hopeless | ~wanted).all():
            break
    return Solved(converged, gradients, by_sums)


def solve_by_continuation(batch: Batch, integrals: Integrals, fluxes: np.ndarray, longest_steps: np.ndarray) -> Solved:
    """Find the fluxes as `solve_fluxes` does, but from nothing, by letting the area grow in stages.

    A run that stalls is left with the fluxes of its last stage, as a first guess for `solve_by_settling`.
    """
    reached = np.zeros(len(fluxes))
    exchanged = np.zeros(fluxes.shape)  # the fluxes of the last stage that was solved, times its share of the area
    share = np.full(len(fluxes), FIRST_SHARE)
    growth = np.full(len(fluxes), LARGEST_GROWTH)
    growing = np.ones(len(fluxes), bool)
    for _ in range(MOST_STAGES):
        fluxes[growing] = (exchanged / share[:, None, None])[growing]
        shorter = integrals.scaled(share)
        found = solve_fluxes(
            batch, shorter, fluxes, longest_steps, MOST_STEPS_OF_A_STAGE, TOLERANCE_OF_A_STAGE, growing
        )
        reached = np.where(found.converged, share, reached)
        exchanged[found.converged] = (share[:, None, None] * fluxes)[found.converged]
        growth = np.where(found.converged, np.minimum(growth**1.5, LARGEST_GROWTH), np.sqrt(growth))
        growing &= (reached < 1) & (growth > LEAST_GROWTH)
        if not growing.any():
            break
        share = np.where(reached > 0, np.minimum(reached * growth, 1), share / LARGEST_GROWTH)
    fluxes[:] = exchanged
    found = solve_fluxes(batch, integrals, fluxes, longest_steps, MOST_STEPS_OF_A_STAGE, wanted=reached == 1)
    fluxes[~found.converged] = exchanged[~found.converged]
    return found


def solve_by_settling(batch: Batch, integrals: Integrals, fluxes: np.ndarray, longest_steps: np.ndarray) -> Solved:
    """Find the fluxes as `solve_fluxes` does, but first bring them near by pseudo-transient continuation.

    The liquid is given a heat capacity, so that its temperatures move as in a start-up, in time steps that grow while
    little changes. A front of temperature can then travel along the column, which Newton's method cannot make it do.
    """
    if LIQUID_WARMING in integrals.flux_of_sum:
        _let_settle(batch, integrals, fluxes, longest_steps)
    return solve_fluxes(batch, integrals, fluxes, longest_steps, MOST_STEPS_OF_A_STAGE)


def _let_settle(batch: Batch, integrals: Integrals, fluxes: np.ndarray, longest_steps: np.ndarray) -> None:
    """Take implicit Euler steps in pseudo-time, in place, until they are so long that nothing changes any more."""
    sum_count = len(integrals.flux_of_sum)
    warmed = integrals.flux_of_sum.index(LIQUID_WARMING)
    area = integrals.area * integrals.upstream.shape[-1]
    inertia = np.full(len(fluxes), FIRST_INERTIA)
    step = np.zeros(fluxes.shape)
    for _ in range(MOST_TIME_STEPS):
        is_settling = inertia > LEAST_INERTIA
        if not is_settling.any():
            break
        batch.variables[:sum_count] = integrals.of(fluxes).reshape(sum_count, -1)
        local_fluxes, derivatives, valid = at_places(batch, len(fluxes))
        retreating = is_settling & ~valid
        step[retreating] /= 2
        fluxes[retreating] -= step[retreating]

        moving = np.flatnonzero(is_settling & valid)
        if not len(moving):
            continue
        of_moving = integrals.select(moving)
        slowed = derivatives[moving, ..., :sum_count]
        slowed[:, LIQUID_WARMING, :, warmed] -= (inertia / area)[moving, None]
        trial = of_moving.solve(slowed, (local_fluxes - fluxes)[moving, ..., None])[..., 0]
        length = _length(of_moving, trial, longest_steps[:, moving])

        # While a bulge of temperature grows by itself, a time step that is too long takes it backwards.
        along_last_step = (of_moving.of(trial)[warmed] * of_moving.of(step[moving])[warmed]).sum(1)
        turns_back = (along_last_step < 0) & (length > NOTABLE_STEP)
        is_rejected = turns_back & (inertia[moving] < FIRST_INERTIA)
        accepted = moving[~is_rejected]
        step[accepted] = (trial / np.maximum(length, 1)[:, None, None])[~is_rejected]
        fluxes[accepted] += step[accepted]
        change = np.where(is_rejected, INERTIA_AFTER_REJECTION, np.clip(length / AIMED_STEP, *INERTIA_CHANGES))
        inertia[moving] = np.minimum(inertia[moving] * change, FIRST_INERTIA)


def at_places(batch: Batch, runs: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Solve the flux model at every place of some runs.

    Returns
    -------
    fluxes : ndarray, shape (runs, fluxes, places)
    derivatives : ndarray, shape (runs, fluxes, places, variables)
    valid : ndarray of bool, shape (runs,)
        Whether every place has a solution.
    """
    batch.orientation[:] = 0
    valid = batch.solve(LOCAL_ITERATIONS).reshape(runs, -1).all(1)
    flux_count = len(batch.outputs)
    fluxes = batch.outputs.reshape(flux_count, runs, -1).transpose(1, 0, 2)
    derivatives = batch.gradients.reshape(flux_count, len(batch.variables), runs, fluxes.shape[2]).transpose(2, 0, 3, 1)
    return fluxes, derivatives, valid & np.isfinite(derivatives.sum((1, 2, 3)) + fluxes.sum((1, 2)))


def _length(integrals: Integrals, step: np.ndarray, longest_steps: np.ndarray) -> np.ndarray:
    """Return the largest change that a step in the fluxes makes in any sum of each run, over the longest allowed."""
    return (abs(integrals.of(step)).max(2) / longest_steps).max(0)
