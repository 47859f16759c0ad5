"""One Newton step towards the least Gibbs energy of a feed among a given number of phases.

The unknowns are the relative change of each phase's volume, and a transfer of each component into each phase from all
the phases before it. Transfers keep the material balance, and are scaled so that an ideal mixture has a unit matrix.
The equations are that each phase has the given pressure, and that its ln f_i equals the mean of the phases before it.
The same matrix gives the gradients by the fitted parameters, by the implicit function theorem.

Steps are taken in the amounts themselves, not in their logarithms. Moving matter along a tie line is then a straight
move, however near the critical point. Only a trace changes by large factors. This choice of variables is our own.

Arrays have the phase as their first axis, and the feed as their last.
"""

from typing import NamedTuple

import numpy as np

from regress.engine.linear import descent
from regress.equilibrium.flash.splits import LEAST_SHARE
from regress.equilibrium.linearised_phase import LinearisedPhases

# A step holds relative changes. This is its second axis.
VOLUME = 0
DENSITIES = slice(1, None)

# The limits on one step, chosen by trial.
MOST_SHRINKAGE = 0.9  # of a phase's volume
MOST_GROWTH = 4.0  # of a phase's volume
LONGEST_MOVE = 0.5  # the mean relative change of a phase's densities
MOST_COMPRESSION = 1.2  # of a phase's total density, so that no step leaps to where a model means nothing
TRACE = 0.01  # a mole fraction; a long step takes a component at most this far beyond where a linear one would
LEAST_VOLUME_FACTOR = 0.6  # see `moved`
LONGEST_LN_STEP = 50.0

# The damping of the volumes, chosen by trial.
DAMPING_PER_RESIDUAL = 0.2
MOST_DAMPING = 0.1
UNDAMPED_BELOW = 1e-5


class NewtonStep(NamedTuple):
    """The solution of the linearised conditions of equilibrium.

    Attributes
    ----------
    step
        Shape (phases, 1 + components, feeds). The relative change of the `VOLUME` and of the `DENSITIES`.
    gradients
        The same changes per unit of each fitted parameter, which is a further axis before the last.
    convex
        Whether the Hessian of the Gibbs energy is positive definite.
    residual
        The largest residual of the equations.
    """

    step: np.ndarray
    gradients: np.ndarray
    convex: np.ndarray
    residual: np.ndarray


def newton_step(
    phases: LinearisedPhases, shares: np.ndarray, rho: np.ndarray, ln_fugacity: np.ndarray, excess_pressure: np.ndarray
) -> NewtonStep:
    """Solve for the step from the present phases. Where the Gibbs energy is not convex, it still goes downhill.

    Parameters
    ----------
    phases
        The phases, with their derivatives.
    shares, rho, ln_fugacity
        By phase and component: the shares as in `Splits`, the densities in mol/m³, and ln(f_i / (z_i R T)).
    excess_pressure
        By how much each phase's P / RT exceeds the given one, in mol/m³.
    """
    count, components, size = shares.shape
    total = rho.sum(1)
    gains, weights = _transfers(shares)
    by_ln_rho = phases.ln_f_by_ln_rho
    ln_f_by_compression = by_ln_rho.sum(2)
    # By the Gibbs-Duhem equation, these are the derivatives of P / (ρ R T) by each ln ρ_i, with the divisor held.
    pressure_by_ln_rho = ln_f_by_compression * rho / total[:, None]

    unknowns = count + (count - 1) * components
    volumes = slice(0, count)
    transfers = [slice(start, start + components) for start in range(count, unknowns, components)]
    matrix = np.zeros((unknowns, unknowns, size))
    for q, rows in enumerate(transfers):
        matrix[volumes, rows] = -pressure_by_ln_rho * gains[q]
        matrix[rows, volumes] = -(weights[q] * ln_f_by_compression).swapaxes(0, 1)
        for r, columns in enumerate(transfers):
            for phase in range(min(q, r) + 2):  # the phases that take part in both transfers
                matrix[rows, columns] += weights[q, phase, :, None] * by_ln_rho[phase] * gains[r, phase]

    # The first right-hand side is for the step, and the others are for the fitted parameters.
    pressures = np.concatenate([excess_pressure[:, None], phases.pressure_gradients], axis=1) / total[:, None]
    potentials = np.concatenate([ln_fugacity[:, :, None], phases.mu_gradients], axis=2)
    right = np.concatenate([pressures, *(-(weight[:, :, None] * potentials).sum(0) for weight in weights)])
    residual = abs(right[:, 0]).max(0)

    # Near an azeotrope or a pure end, almost nothing fixes the volumes, and their step would swamp all others.
    damping = np.where(residual <= UNDAMPED_BELOW, 0, np.minimum(DAMPING_PER_RESIDUAL * residual, MOST_DAMPING))
    matrix[range(count), range(count)] = pressure_by_ln_rho.sum(1) + damping
    solution, pivots = descent(matrix, right)

    changes = np.empty((count, 1 + components, *right.shape[1:]))
    changes[:, VOLUME] = solution[volumes]
    changes[:, DENSITIES] = -solution[volumes, None]
    for gain, rows in zip(gains, transfers, strict=True):
        changes[:, DENSITIES] += gain[:, :, None] * solution[rows]
    return NewtonStep(step=changes[:, :, 0], gradients=changes[:, :, 1:], convex=pivots.min(0) > 0, residual=residual)


def shortened(step: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Scale each feed's step down to the limits on volumes and densities. `x` holds the phases' mole fractions."""
    if abs(step).max() < LONGEST_MOVE:
        return step
    by_volume = np.maximum(-step[:, VOLUME] / MOST_SHRINKAGE, step[:, VOLUME] / MOST_GROWTH)
    by_densities = (x * abs(step[:, DENSITIES])).sum(1) / LONGEST_MOVE
    return step / np.maximum(np.maximum(by_volume, by_densities).max(0), 1)


def moved(
    shares: np.ndarray, volumes: np.ndarray, rho: np.ndarray, step: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Take a step from phases of these shares, volumes and densities. Return the new shares and volumes.

    The part of a change beyond `LONGEST_MOVE` is taken in the logarithm. That is exact for a trace, but only for as
    long as it is one.
    """
    total = rho.sum(1)
    volume_factor = 1 + step[:, VOLUME]
    # The floor lets a phase that dwindles keep its composition.
    change = step[:, DENSITIES] / np.maximum(volume_factor, LEAST_VOLUME_FACTOR)[:, None]
    density_factor = 1 + change
    if abs(change).max() > LONGEST_MOVE:
        linear_part = np.clip(change, -LONGEST_MOVE, LONGEST_MOVE)
        logarithmic_part = np.clip(change - linear_part, -LONGEST_LN_STEP, LONGEST_LN_STEP)
        ceiling = np.maximum(density_factor, 1) + TRACE / (rho / total[:, None])
        density_factor = np.minimum((1 + linear_part) * np.exp(logarithmic_part), ceiling)
    new_shares = np.maximum(shares * volume_factor[:, None] * density_factor, LEAST_SHARE)
    new_shares /= new_shares.sum(0)
    least_volumes = (new_shares * z).sum(1) / (MOST_COMPRESSION * total)
    return new_shares, np.maximum(volumes * volume_factor, least_volumes)


def _transfers(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Describe the transfers. Both results have the shape (transfers, phases, components, feeds).

    Returns
    -------
    gains : numpy.ndarray
        The relative change of each amount, per unit of the transfer.
    weights : numpy.ndarray
        The weight of each phase's ln f in the equation of the transfer.
    """
    count = len(shares)
    held_so_far = shares.cumsum(0)
    gains, weights = np.zeros((2, count - 1, *shares.shape))
    for receiver in range(1, count):
        transfer = receiver - 1
        held_by_givers = held_so_far[receiver - 1]
        gains[transfer, receiver] = held_by_givers / held_so_far[receiver]
        gains[transfer, :receiver] = -shares[receiver] / held_so_far[receiver]
        weights[transfer, receiver] = 1
        weights[transfer, :receiver] = -shares[:receiver] / held_by_givers
    return gains, weights
