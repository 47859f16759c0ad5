"""The lowest Gibbs energy of a feed among given phases, by Newton's method in their amounts and volumes.

Steps are taken in the amounts themselves, not their logarithms: moving matter along a tie line is then a straight
move, however near the critical point. Only a trace changes by large factors. A phase that dwindles away, or becomes
the same as another, is dropped.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from regress.engine.linear import descent
from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.linearised_phase import Linearised, linearised
from regress.models.constants import R

SLOTS = 4  # a fourth phase may be tried, to displace one of three
ITERATIONS = 60
TOLERANCE = 1e-7  # on the last step; values are then good to about its square
ROUNDING = 1e-12  # in G/RT, and in ln f
SAME_PHASE = 1e-3  # the largest difference in any ln rho_i
NO_PHASE = 1e-10  # the largest share of any component
LEAST_SHARE = 1e-250  # of a component in a phase
TRACE = 0.01  # a mole fraction
MOST_COMPRESSION = 1.2  # in one step, so that none leaps to where a model means nothing
MOST_SHRINKAGE, MOST_GROWTH, LONGEST_MOVE = 0.9, 4.0, 0.5


@dataclass
class Feeds(ArrayRecord):
    theta: np.ndarray
    T: np.ndarray
    P: np.ndarray
    z: np.ndarray


@dataclass
class Splits(ArrayRecord):
    """One mole of each feed among its first `count` slots. Slopes are by the fitted parameters.

    `shares` is the part of each component that each phase holds, which has a meaning for an absent one too.
    `ln_fugacity` is ln(f_i / (z_i R T)), and `energies` the molar A_res/RT, by which a liquid is told from a vapour:
    compressed methane has more moles per volume than the oil beneath it.
    """

    count: np.ndarray
    solved: np.ndarray
    shares: np.ndarray
    volumes: np.ndarray
    energies: np.ndarray
    ln_fugacity: np.ndarray
    ln_share_slopes: np.ndarray
    ln_volume_slopes: np.ndarray

    @classmethod
    def blank(cls, fluid: Fluid, size: int) -> "Splits":
        n, k = fluid.count, len(fluid.fitted)
        shapes = (SLOTS, n), (SLOTS,), (SLOTS,), (n,), (SLOTS, n, k), (SLOTS, k)
        return cls(np.zeros(size, int), np.zeros(size, bool), *(np.zeros((*shape, size)) for shape in shapes))

    def order(self) -> np.ndarray:
        """The slots from the most liquid to the least, and then the empty ones."""
        return np.argsort(np.where(np.arange(SLOTS)[:, None] < self.count, self.energies, np.inf), axis=0)

    def ln_scaled(self, slots: np.ndarray) -> np.ndarray:
        """ln(rho_i / z_i) in one slot of each split."""
        each = np.arange(len(self))
        return np.log(self.shares[slots, :, each].T / self.volumes[slots, each])


def settle(fluid: Fluid, feeds: Feeds, splits: Splits) -> None:
    """Move each split to the nearest minimum."""
    splits.solved[:] = False
    for count in range(splits.count.max(initial=0), 0, -1):
        if len(rows := np.flatnonzero(splits.count == count)):
            _descend(fluid, feeds[rows], splits, rows, count)


@dataclass
class _Walk(ArrayRecord):
    """The lowest state so far, and the step from it: relative changes of the volumes, and then of the densities."""

    row: np.ndarray
    shares: np.ndarray
    volumes: np.ndarray
    rho: np.ndarray
    gibbs: np.ndarray
    error: np.ndarray
    step: np.ndarray


def _descend(fluid: Fluid, feeds: Feeds, splits: Splits, rows: np.ndarray, count: int) -> None:
    shares, volumes = splits.shares[:count, :, rows], splits.volumes[:count, rows]
    shares, volumes, unknown = np.ascontiguousarray(shares), np.ascontiguousarray(volumes), np.full(len(rows), np.inf)
    walk = _Walk(rows, shares, volumes, shares, unknown, unknown, np.full((count, 1 + fluid.count, len(rows)), np.nan))
    for _ in range(ITERATIONS):
        scaled = shares / volumes[:, None]
        rho, ln_scaled = scaled * feeds.z, np.log(scaled)
        state, total = linearised(fluid, feeds.theta, feeds.T, rho), rho.sum(1)
        ln_fugacity, excess = ln_scaled + state.mu, state.pressure - feeds.P / (R * feeds.T)
        if (barred := shares < 10 * LEAST_SHARE).any():  # a phase that would hold less still is left as it is
            barred &= ln_fugacity > (common := (shares * ln_fugacity).sum(0))
            ln_fugacity = np.where(barred, common, ln_fugacity)
            state.response[:] = np.where(barred[:, :, None], np.eye(fluid.count)[..., None], state.response)
        gibbs = ((rho * ln_fugacity).sum(1) - excess) * volumes
        changes, convex, residual = _newton(state, shares, rho, ln_fugacity, excess)
        changes[:, 1:] *= ~barred[:, :, None]
        step, gibbs, x = changes[:, :, 0], gibbs.sum(0), rho / total[:, None]

        # The amount of a very small phase, or of one near a critical point, is lost in rounding.
        largest = (shares * (feeds.z > 0)).max(1)
        error = np.maximum(abs(step[:, 0]) * np.minimum(1e4 * largest, 1), abs(step[:, 1:]).max(1)).max(0)
        at_rounding = (residual < 10 * ROUNDING) & (error > walk.error / 2) & (error < 1e-2)
        lower = (gibbs < walk.gibbs + ROUNDING) & np.isfinite(error)
        short = _limited(step, x)
        ended = lower & convex & ((error < TOLERANCE) | at_rounding) & (step[:, 0].min(0) > -MOST_SHRINKAGE)
        new = shares, volumes, rho, gibbs, error, short
        if not lower.all():
            old = walk.shares, walk.volumes, walk.rho, walk.gibbs, walk.error, walk.step / 3
            new = tuple(np.where(lower, a, b) for a, b in zip(new, old, strict=True))  # type: ignore[assignment]
        walk = _Walk(walk.row, *new)
        shares, volumes = _moved(walk, feeds.z)

        spent = (largest < NO_PHASE) & (step[:, 0] < -MOST_SHRINKAGE)
        for p, q in itertools.combinations(range(count), 2):
            spent[q] |= abs(ln_scaled[p] - ln_scaled[q]).max(0) < SAME_PHASE
        dropping = lower & spent.any(0)
        if dropping.any():
            _drop(splits, walk[dropping], spent[:, dropping].argmax(0))
        if (ended := ended & ~dropping).any():
            done, corrected = walk.row[ended], ln_fugacity[0] + (state.response[0] * step[0, 1:]).sum(1)
            energies = (x * state.mu).sum(1) + 1 - state.pressure / total
            slopes = changes[:, :, 1:, ended]
            splits.shares[:count, :, done], splits.volumes[:count, done] = shares[..., ended], volumes[:, ended]
            splits.ln_fugacity[:, done], splits.energies[:count, done] = corrected[:, ended], energies[:, ended]
            splits.ln_volume_slopes[:count, :, done] = slopes[:, 0]
            splits.ln_share_slopes[:count, :, :, done] = slopes[:, 1:] + slopes[:, :1]
            splits.solved[done] = True
        going = ~(ended | dropping) & (abs(walk.step).max((0, 1)) > 1e-14)
        if not going.any():
            return
        if not going.all():
            walk, feeds, shares, volumes = walk[going], feeds[going], shares[..., going], volumes[:, going]


def _newton(
    state: Linearised, shares: np.ndarray, rho: np.ndarray, ln_fugacity: np.ndarray, excess: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The step and then the slopes, shaped as in `_Walk`; whether G is convex; and the largest residual.

    The unknowns are the relative change of each volume, and a transfer of each component to each phase from all those
    before it. That keeps the material balance, and makes the matrix of an ideal mixture a unit one.
    """
    count, n, size = shares.shape
    held, response, total = shares.cumsum(0), state.response, rho.sum(1)
    gains, means = np.zeros((2, count - 1, count, n, size))  # by transfer and phase
    for q in range(1, count):
        gains[q - 1, q], gains[q - 1, :q] = held[q - 1] / held[q], -shares[q] / held[q]
        means[q - 1, q], means[q - 1, :q] = 1, -shares[:q] / held[q - 1]
    swelling = response.sum(2)  # d ln f / d ln rho; by Gibbs-Duhem it gives the slopes of the pressure too
    stiffness = swelling * rho / total[:, None]

    matrix = np.zeros((count + (count - 1) * n,) * 2 + (size,))
    blocks = [slice(count + q * n, count + (q + 1) * n) for q in range(count - 1)]
    for q, block in enumerate(blocks):
        matrix[:count, block], matrix[block, :count] = -stiffness * gains[q], -(means[q] * swelling).swapaxes(0, 1)
        for r, other in enumerate(blocks):
            for p in range(min(q, r) + 2):
                matrix[block, other] += means[q, p, :, None] * response[p] * gains[r, p]
    pressures = np.concatenate([excess[:, None], state.pressure_slopes[:, 1:]], axis=1) / total[:, None]
    potentials = np.concatenate([ln_fugacity[:, :, None], state.mu_slopes[:, :, 1:]], axis=2)
    right = np.concatenate([pressures, *(-(mean[:, :, None] * potentials).sum(0) for mean in means)])
    # Near an azeotrope or a pure end, almost nothing fixes the volumes, and their step would swamp all others.
    residual = abs(right[:, 0]).max(0)
    matrix[range(count), range(count)] = stiffness.sum(1) + np.minimum(0.2 * residual, 0.1) * (residual > 1e-5)
    solution, pivots = descent(matrix, right)

    changes = np.empty((count, 1 + n, *right.shape[1:]))
    changes[:, 0], changes[:, 1:] = solution[:count], -solution[:count, None]
    for gain, block in zip(gains, blocks, strict=True):
        changes[:, 1:] += gain[:, :, None] * solution[block]
    return changes, pivots.min(0) > 0, residual


def _limited(step: np.ndarray, x: np.ndarray) -> np.ndarray:
    swelling, densities = step[:, 0], step[:, 1:]
    if abs(step).max() < LONGEST_MOVE:
        return step
    reach = np.maximum(-swelling / MOST_SHRINKAGE, swelling / MOST_GROWTH)
    return step / np.maximum(np.maximum(reach, (x * abs(densities)).sum(1) / LONGEST_MOVE).max(0), 1)


def _moved(walk: _Walk, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A long step is one in the logarithm, which is exact for a trace, but only for as long as it is one."""
    swelling, total = 1 + walk.step[:, :1], walk.rho.sum(1)
    change = walk.step[:, 1:] / np.maximum(swelling, 0.6)  # a phase that dwindles should keep its composition
    factor = 1 + change
    if abs(change).max() > LONGEST_MOVE:
        linear = np.clip(change, -LONGEST_MOVE, LONGEST_MOVE)
        factor = np.minimum(
            (1 + linear) * np.exp(np.clip(change - linear, -50, 50)),
            np.maximum(factor, 1) + TRACE / (walk.rho / total[:, None]),
        )
    shares = np.maximum(walk.shares * swelling * factor, LEAST_SHARE)
    shares /= shares.sum(0)
    return shares, np.maximum(walk.volumes * swelling[:, 0], (shares * z).sum(1) / (MOST_COMPRESSION * total))


def _drop(splits: Splits, walk: _Walk, spent: np.ndarray) -> None:
    """The phase that is most like the spent one takes it in, and the last one takes its slot."""
    shares, volumes, each = walk.shares, walk.volumes, np.arange(len(walk))
    ln_scaled = np.log(shares / volumes[:, None])
    gaps = abs(ln_scaled - ln_scaled[spent, :, each].T).max(1)
    gaps[spent, each] = np.inf
    heir = gaps.argmin(0)
    for array in (shares, volumes[:, None]):
        array[heir, :, each] += array[spent, :, each]
        array[spent, :, each] = array[-1, :, each]
        array[-1] = 0
    splits.shares[: len(shares), :, walk.row], splits.volumes[: len(shares), walk.row] = shares, volumes
    splits.count[walk.row] -= 1
