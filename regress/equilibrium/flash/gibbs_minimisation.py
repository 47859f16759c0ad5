"""Minimises the Gibbs energy of a feed among given phases, by Newton's method in their amounts and volumes.

At given T and P, the function is

    G / RT = Σ over the phases of V [ Σ ρ_i ln f_i − (P(ρ) − P) / RT ]

apart from a constant. The volumes are unknowns, so no density root is solved for. A step that raises G is taken back
and shortened. A phase that dwindles away, or becomes the same as another, is dropped. `newton_step` has the step.

References
----------
Michelsen, Fluid Phase Equilib. 9 (1982) 21, for the flash as a second-order minimisation of the Gibbs energy.
Nagarajan, Cullick and Griewank, Fluid Phase Equilib. 62 (1991) 191, for equilibria in terms of the Helmholtz energy.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.flash.newton_step import (
    DENSITIES,
    MOST_SHRINKAGE,
    VOLUME,
    NewtonStep,
    moved,
    newton_step,
    shortened,
)
from regress.equilibrium.flash.splits import LEAST_SHARE, Feeds, Splits
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.linearised_phase import LinearisedPhases, linearised
from regress.models.constants import R

ITERATIONS = 60
"""For each component but the first. A very cold liquid is packed so tightly that it sheds them only by short steps."""
MOST_ITERATIONS = 300
TOLERANCE = 1e-7  # on the last step; values are then good to about its square
ROUNDING = 1e-12  # in G/RT, and in ln f
SAME_PHASE = 1e-3  # two phases are one if no ln ρ_i differs by more
NO_PHASE = 1e-10  # a shrinking phase is gone if it has no larger share of any component

# These were chosen by trial.
SMALL_PHASE = 1e-4  # below this share of every component, the change of a phase's volume counts in proportion
LONGEST_NOISE = 1e-2  # the longest step that is put down to rounding
BACKTRACKING = 3  # the divisor of a step that has raised G
SHORTEST_STEP = 1e-14


@dataclass
class _Iterate(ArrayRecord):
    """The state of lowest Gibbs energy so far, with the size of its Newton step and the step to try from it."""

    shares: np.ndarray
    volumes: np.ndarray
    rho: np.ndarray
    gibbs: np.ndarray
    error: np.ndarray
    step: np.ndarray

    def or_else(self, earlier: "_Iterate", accepted: np.ndarray) -> "_Iterate":
        """Keep this state where it is accepted. Elsewhere go back to the earlier one, with a shorter step."""
        if accepted.all():
            return self
        return _Iterate(
            shares=np.where(accepted, self.shares, earlier.shares),
            volumes=np.where(accepted, self.volumes, earlier.volumes),
            rho=np.where(accepted, self.rho, earlier.rho),
            gibbs=np.where(accepted, self.gibbs, earlier.gibbs),
            error=np.where(accepted, self.error, earlier.error),
            step=np.where(accepted, self.step, earlier.step / BACKTRACKING),
        )


@dataclass
class _Trial:
    """A state with everything that one iteration calculates for it.

    `ln_rho_over_z` and `ln_fugacity` are by phase and component. `largest_share` is by phase.
    """

    iterate: _Iterate
    phases: LinearisedPhases
    newton: NewtonStep
    ln_rho_over_z: np.ndarray
    ln_fugacity: np.ndarray
    largest_share: np.ndarray


def minimise_gibbs_energy(fluid: Fluid, feeds: Feeds, splits: Splits) -> None:
    """Move each split, in place, to the nearest minimum of the Gibbs energy. It may lose phases, but gains none."""
    splits.solved[:] = False
    # A split that loses a phase is taken up again with those that have one fewer.
    for count in range(splits.count.max(initial=0), 0, -1):
        points = np.flatnonzero(splits.count == count)
        if len(points):
            _descend(fluid, feeds[points], splits, points, count)


def _descend(fluid: Fluid, feeds: Feeds, splits: Splits, points: np.ndarray, count: int) -> None:
    """Iterate on the splits of `count` phases at these points, until each has converged, lost a phase or stalled."""
    shares = splits.shares[:count].take(points, axis=-1)
    volumes = splits.volumes[:count].take(points, axis=-1)
    infinite = np.full(len(points), np.inf)
    no_step = np.full((count, 1 + fluid.count, len(points)), np.nan)
    best = _Iterate(shares, volumes, rho=shares, gibbs=infinite, error=infinite, step=no_step)
    for _ in range(min(ITERATIONS * max(fluid.count - 1, 1), MOST_ITERATIONS)):
        trial = _evaluate(fluid, feeds, shares, volumes, splits.has_gradients)
        accepted = (trial.iterate.gibbs < best.gibbs + ROUNDING) & np.isfinite(trial.iterate.error)
        converged = accepted & _has_converged(trial, best.error)
        best = trial.iterate.or_else(best, accepted)
        shares, volumes = moved(best.shares, best.volumes, best.rho, best.step, feeds.z)

        redundant = _redundant_phases(trial)
        dropping = accepted & redundant.any(0)
        if dropping.any():
            _drop_phase(splits, points[dropping], best[dropping], redundant[:, dropping].argmax(0))
        converged &= ~dropping
        if converged.any():
            _store(splits, points[converged], converged, trial, shares, volumes)

        going = ~(converged | dropping) & (abs(best.step).max((0, 1)) > SHORTEST_STEP)
        if not going.any():
            return
        if not going.all():
            points = points[going]
            feeds = feeds[going]
            best = best[going]
            shares = shares.compress(going, axis=-1)
            volumes = volumes.compress(going, axis=-1)


def _evaluate(fluid: Fluid, feeds: Feeds, shares: np.ndarray, volumes: np.ndarray, with_gradients: bool) -> _Trial:
    """Calculate the Gibbs energy and the Newton step of phases with these shares and volumes."""
    rho_over_z = shares / volumes[:, None]
    rho = rho_over_z * feeds.z
    ln_rho_over_z = np.log(rho_over_z)
    phases = linearised(fluid, feeds.theta, feeds.T, rho, with_gradients)
    ln_fugacity = ln_rho_over_z + phases.mu
    excess_pressure = phases.pressure - feeds.P / (R * feeds.T)

    # A share that is at its floor, and would fall further, is left as it is.
    at_floor = shares < 10 * LEAST_SHARE
    any_at_floor = at_floor.any()
    if any_at_floor:
        mean_ln_fugacity = (shares * ln_fugacity).sum(0)
        at_floor &= ln_fugacity > mean_ln_fugacity
        ln_fugacity = np.where(at_floor, mean_ln_fugacity, ln_fugacity)
        identity = np.eye(fluid.count)[..., None]
        phases.ln_f_by_ln_rho[:] = np.where(at_floor[:, :, None], identity, phases.ln_f_by_ln_rho)
    newton = newton_step(phases, shares, rho, ln_fugacity, excess_pressure)
    if any_at_floor:
        newton.step[:, DENSITIES][at_floor] = 0
        np.copyto(newton.gradients[:, DENSITIES], 0, where=at_floor[:, :, None])

    # The amount of a very small phase, or of one near a critical point, is lost in rounding.
    largest_share = np.where(feeds.z > 0, shares, 0).max(1)
    volume_error = abs(newton.step[:, VOLUME]) * np.minimum(largest_share / SMALL_PHASE, 1)
    error = np.maximum(volume_error, abs(newton.step[:, DENSITIES]).max(1)).max(0)
    gibbs = (((rho * ln_fugacity).sum(1) - excess_pressure) * volumes).sum(0)
    step = shortened(newton.step, rho / rho.sum(1)[:, None])
    iterate = _Iterate(shares, volumes, rho, gibbs, error, step)
    return _Trial(iterate, phases, newton, ln_rho_over_z, ln_fugacity, largest_share)


def _has_converged(trial: _Trial, earlier_error: np.ndarray) -> np.ndarray:
    """Say which states are minima: their step is negligible, or is only rounding and has stopped getting shorter."""
    newton = trial.newton
    error = trial.iterate.error
    only_rounding = (newton.residual < 10 * ROUNDING) & (error > earlier_error / 2) & (error < LONGEST_NOISE)
    none_vanishing = newton.step[:, VOLUME].min(0) > -MOST_SHRINKAGE
    return newton.convex & ((error < TOLERANCE) | only_rounding) & none_vanishing


def _redundant_phases(trial: _Trial) -> np.ndarray:
    """Return a mask of the phases that have dwindled away or equal an earlier one, with shape (phases, feeds)."""
    redundant = (trial.largest_share < NO_PHASE) & (trial.newton.step[:, VOLUME] < -MOST_SHRINKAGE)
    for earlier, later in itertools.combinations(range(len(redundant)), 2):
        redundant[later] |= abs(trial.ln_rho_over_z[earlier] - trial.ln_rho_over_z[later]).max(0) < SAME_PHASE
    return redundant


def _store(
    splits: Splits, points: np.ndarray, converged: np.ndarray, trial: _Trial, shares: np.ndarray, volumes: np.ndarray
) -> None:
    """Write the `converged` states into the splits at `points`. `shares` and `volumes` include the last step."""
    count = len(shares)
    phases = trial.phases
    rho = trial.iterate.rho
    total = rho.sum(1)
    # All phases have the same fugacities, so the first serves, corrected for the last step.
    ln_fugacity = trial.ln_fugacity[0] + (phases.ln_f_by_ln_rho[0] * trial.newton.step[0, DENSITIES]).sum(1)
    residual_energies = (rho / total[:, None] * phases.mu).sum(1) + 1 - phases.pressure / total
    gradients = trial.newton.gradients[..., converged]

    splits.solved[points] = True
    splits.shares[:count, :, points] = shares[..., converged]
    splits.volumes[:count, points] = volumes[:, converged]
    splits.ln_fugacity[:, points] = ln_fugacity[:, converged]
    splits.residual_energies[:count, points] = residual_energies[:, converged]
    splits.ln_volume_gradients[:count, :, points] = gradients[:, VOLUME]
    splits.ln_share_gradients[:count, :, :, points] = gradients[:, DENSITIES] + gradients[:, VOLUME, None]


def _drop_phase(splits: Splits, points: np.ndarray, state: _Iterate, dropped: np.ndarray) -> None:
    """Merge one phase of each split into the phase that is most like it, and move the last phase into its slot."""
    shares = state.shares
    volumes = state.volumes
    each = np.arange(len(points))
    ln_rho_over_z = np.log(shares / volumes[:, None])
    differences = abs(ln_rho_over_z - ln_rho_over_z[dropped, :, each].T).max(1)
    differences[dropped, each] = np.inf
    most_alike = differences.argmin(0)
    for array in (shares, volumes[:, None]):
        array[most_alike, :, each] += array[dropped, :, each]
        array[dropped, :, each] = array[-1, :, each]
        array[-1] = 0
    splits.shares[: len(shares), :, points] = shares
    splits.volumes[: len(shares), points] = volumes
    splits.count[points] -= 1
