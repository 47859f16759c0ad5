"""The stable phases of feeds at given T and P, by Michelsen's alternation of phase split and stability test.

The Gibbs energy is minimised among the present phases, and the tangent-plane test is applied to the result. If the test
finds a further phase, a little of that is added and the Gibbs energy is minimised again. The first call starts from one
phase, and later calls start from the last split.

References
----------
Michelsen, Fluid Phase Equilib. 9 (1982) 1 and 21.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.graph import Traced
from regress.engine.newton import Symbols
from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.density import LN_RHO, residual_enthalpy, stable_root
from regress.equilibrium.flash.gibbs_minimisation import ROUNDING, minimise_gibbs_energy
from regress.equilibrium.flash.splits import LEAST_SHARE, MOST_PHASES, Feeds, Splits
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.solution import NOTHING_FITTED
from regress.equilibrium.stability import COEXISTING_THRESHOLD, FEED_THRESHOLD, trial_phases

MOST_ADDITIONS = 8  # of a phase, in one call
AMOUNT_FACTORS = np.array([1, 1e6, 0.03])
"""At each attempt to add a phase, its amount over a cautious estimate. They were chosen by trial."""
MOST_NEW_SHARE = 0.5  # of any component, in a phase that is added

# How far the tangent plane of a split may move untested, if the caller spares tests. These were chosen by trial.
WIDEST_MARGIN = 0.1
SHARE_OF_DISTANCE = 0.2  # of the tangent-plane distance of any other minimum, such as a second liquid's
OWN_PHASE = 1e-5  # A minimum that is nearer to the plane is one of the split's own phases.


@dataclass
class _Tests(ArrayRecord):
    """What the last test of each split found.

    Attributes
    ----------
    count, ln_fugacity
        Those of the `Splits` that were tested.
    margin, x
        How far the tangent plane may move at the mole fractions x: those of the next minimum, or else of the feed.
    """

    count: np.ndarray
    ln_fugacity: np.ndarray
    margin: np.ndarray
    x: np.ndarray


class MultiphaseFlash:
    """The flash of a set of feeds into at most three phases.

    Parameters
    ----------
    fluid
        The model and the names of its fitted parameters.
    T, P, z
        In K and Pa with shape (points,), and mole fractions with shape (components, points).
    with_gradients
        Whether to find the derivatives of the splits by the fitted parameters.

    Attributes
    ----------
    splits
        The last result, from which the next call starts.
    stable
        Whether the stability test found no further phase. It is false for a solved split only where such a phase could
        not be taken in.
    """

    def __init__(self, fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray, with_gradients: bool = True) -> None:
        self.fluid = fluid
        self.feeds = Feeds(np.zeros((len(fluid.fitted), len(T))), T, P, z)
        self.splits = Splits.empty(fluid, len(T), with_gradients)
        self.stable = np.zeros(len(T), bool)
        self._tested = _Tests(np.zeros(len(T), int), np.zeros(z.shape), np.zeros(len(T)), np.zeros(z.shape))

    def solve(self, theta: np.ndarray, test_stability: bool = True) -> Splits:
        """Flash every feed at these values of the fitted parameters.

        Without the test of stability, a split gains no phase. It is then only a step, to be followed by `add_phases`.
        """
        change = theta - self.feeds.theta
        self.feeds.theta[:] = theta
        with np.errstate(all="ignore"):
            if self.splits.has_gradients and change.any():
                of_shares = (self.splits.ln_share_gradients * change).sum(2)
                self.splits.extrapolate(of_shares, (self.splits.ln_volume_gradients * change).sum(1))
            self.splits.count[~self.splits.solved] = 0
            minimise_gibbs_energy(self.fluid, self.feeds, self.splits)
            failed = np.flatnonzero(~self.splits.solved)
            if len(failed):
                self._start_from_one_phase(failed)
        self.stable[:] = False
        if test_stability:
            self.add_phases()
        return self.splits

    def hardly_moved(self) -> np.ndarray:
        """Say which splits of several phases are so near to where they last passed the test that they need no other."""
        splits = self.splits
        moved = (self._tested.x * abs(splits.ln_fugacity - self._tested.ln_fugacity)).sum(0)
        return (splits.count > 1) & (splits.count == self._tested.count) & (moved < self._tested.margin)

    def add_phases(self, known_stable: np.ndarray | None = None) -> bool:
        """Test the solved splits but for those in a mask, and add any phase that they lack. Say if any has changed."""
        self.stable[:] = False if known_stable is None else known_stable
        points = np.flatnonzero(self.splits.solved & ~self.stable)
        if not len(points):
            return False
        volumes = self.splits.volumes.copy()
        with np.errstate(all="ignore"):
            self._add_phases(points)
        return not np.array_equal(volumes, self.splits.volumes, equal_nan=True)

    def start_from(self, other: "MultiphaseFlash", points: np.ndarray) -> None:
        """Take the splits at some points of another flash as starting values."""
        self.splits = other.splits[points]
        self.feeds.theta[:] = other.feeds.theta[:, points]
        self._tested = other._tested[points]

    def metastable(self) -> np.ndarray:
        """Say which of the last splits are solved, but would form a further phase."""
        return self.splits.solved & ~self.stable

    def residual_enthalpy(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the residual enthalpy of the last splits in J per mole of feed, and its gradient."""
        feeds = self.feeds
        splits = self.splits
        enthalpy = np.where(splits.solved, 0, np.nan)
        gradients = np.zeros(feeds.theta.shape)
        for slot in range(splits.count.max(initial=0)):
            volume = splits.volumes[slot]
            inputs = np.vstack([feeds.T, feeds.z * splits.shares[slot] / volume])
            per_volume = self.fluid.evaluate(_enthalpy_per_volume, inputs, feeds.theta)
            of_phase = np.where(slot < splits.count, volume * per_volume, 0)
            (value,), by_ln_rho, by_theta = np.split(of_phase, [1, 1 + self.fluid.count])
            ln_volume_gradients = splits.ln_volume_gradients[slot]
            ln_rho_gradients = splits.ln_share_gradients[slot] - ln_volume_gradients
            enthalpy += value
            gradients += by_theta + value * ln_volume_gradients + (by_ln_rho[:, None] * ln_rho_gradients).sum(0)
        return enthalpy, gradients

    def _start_from_one_phase(self, points: np.ndarray) -> None:
        """Put the whole of each of these feeds into one phase, at its stable density."""
        feeds = self.feeds[points]
        root = stable_root(self.fluid, feeds.theta, feeds.T, feeds.P, feeds.z)
        splits = Splits.empty(self.fluid, len(points), self.splits.has_gradients)
        splits.count[:] = 1
        splits.shares[0] = 1
        splits.volumes[0] = np.exp(-root.outputs[LN_RHO])
        minimise_gibbs_energy(self.fluid, feeds, splits)
        self.splits[points] = splits

    def _add_phases(self, points: np.ndarray) -> None:
        """Test these splits for stability, and add phases for as long as that lowers their Gibbs energy."""
        splits = self.splits
        failures = np.zeros(len(splits), int)
        for additions in range(MOST_ADDITIONS + 1):
            feeds = self.feeds[points]
            ln_fugacity = splits.ln_fugacity[:, points]
            distances, trials = trial_phases(self.fluid, feeds.theta, feeds.T, feeds.P, feeds.z, ln_fugacity)
            distance = distances.min(0)
            trial = trials[:, distances.argmin(0), np.arange(len(points))]
            self._tested[points] = _Tests(splits.count[points], ln_fugacity, *_margins(feeds.z, distances, trials))
            # Very near a critical point, two phases are too alike to be told apart and count as one.
            self.stable[points] = ~(distance < COEXISTING_THRESHOLD)
            unstable = distance < np.where(splits.count[points] == 1, FEED_THRESHOLD, COEXISTING_THRESHOLD)
            if additions == MOST_ADDITIONS or not unstable.any():
                break
            points = points[unstable]
            feeds = feeds[unstable]
            trial = trial[:, unstable]
            amounts = _amounts_to_try(feeds.z, trial, -distance[unstable])
            amount = amounts[failures[points], np.arange(len(points))]
            kept, progress, too_many = self._try_phase(points, feeds, trial, amount)
            failures[points[~progress]] += 1
            # The same amount, added to the same split, would only fail again.
            for attempt, its_amount in enumerate(amounts):
                failures[points[~kept & (failures[points] == attempt) & (its_amount == amount)]] += 1
            points = points[(failures[points] < len(AMOUNT_FACTORS)) & ~too_many]
        splits.solved &= self.stable | (splits.count > 1)

    def _try_phase(
        self, points: np.ndarray, feeds: Feeds, trial: np.ndarray, amount: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Add a trial phase to each of these splits, minimise, and keep the result unless it is worse.

        Returns
        -------
        kept : numpy.ndarray
            Whether the result has replaced the split.
        progress : numpy.ndarray
            Whether the split has a lower Gibbs energy or one more phase.
        too_many : numpy.ndarray
            Whether the minimum has more phases than a split may keep.
        """
        splits = self.splits
        larger = splits[points]
        _insert_phase(larger, feeds.z, trial, amount)
        minimise_gibbs_energy(self.fluid, feeds, larger)
        gibbs_fall = (feeds.z * (splits.ln_fugacity[:, points] - larger.ln_fugacity)).sum(0)
        kept = larger.solved & (larger.count <= MOST_PHASES) & (gibbs_fall > -ROUNDING)
        progress = kept & ((gibbs_fall > ROUNDING) | (larger.count > splits.count[points]))
        splits[points[kept]] = larger[kept]
        return kept, progress, larger.solved & (larger.count > MOST_PHASES)


def stable_phases(
    fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool] | None:
    """Flash one feed, whose conditions are arrays of one point.

    Returns
    -------
    tuple or None
        The fraction of the moles in each phase, the most liquid first; their densities in mol/m³ with shape (phases,
        components); and whether no further phase was found. It is None if the flash fails.
    """
    flash = MultiphaseFlash(fluid, T, P, z)
    splits = flash.solve(NOTHING_FITTED)
    if not splits.solved[0]:
        return None
    slots = splits.most_liquid_first()[: splits.count[0], 0]
    moles = (splits.shares * z)[slots, :, 0]
    return moles.sum(1) / moles.sum(), moles / splits.volumes[slots], bool(flash.stable[0])


def _margins(z: np.ndarray, distances: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the `margin` and the `x` of `_Tests`, from the results of `trial_phases`."""
    others = np.where(distances > OWN_PHASE, distances, np.inf)
    margin = np.minimum(SHARE_OF_DISTANCE * others.min(0), WIDEST_MARGIN)
    rho = z * np.exp(trials[:, others.argmin(0), np.arange(z.shape[1])])
    x = np.where(np.isfinite(others.min(0)), rho / rho.sum(0), z)
    return np.where(distances.min(0) < COEXISTING_THRESHOLD, 0, margin), x


def _enthalpy_per_volume(phase: PhaseFunction, symbols: Symbols) -> Traced:
    """Trace the residual enthalpy in J/m³, and its derivatives by each ln ρ_i and by each fitted parameter."""
    T = symbols.inputs[0]
    rho = symbols.inputs[1:]
    enthalpy = rho.sum() * residual_enthalpy(phase(T, rho), T)
    return [enthalpy, *(rho * gradient(enthalpy, rho)), *gradient(enthalpy, symbols.variables)]


def _amounts_to_try(z: np.ndarray, trial: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Return the moles of a trial phase to add to a mole of feed, with a row for each of the `AMOUNT_FACTORS`.

    The cautious estimate is what would make up for the phase's `depth` below the tangent plane in an ideal mixture.
    """
    x_over_z = np.exp(trial) / (z * np.exp(trial)).sum(0)
    ideal_amounts = AMOUNT_FACTORS[:, None] * depth / (z * (x_over_z - 1) ** 2).sum(0)
    return np.minimum(ideal_amounts, MOST_NEW_SHARE / np.where(z > 0, x_over_z, 0).max(0))


def _insert_phase(splits: Splits, z: np.ndarray, trial: np.ndarray, amount: np.ndarray) -> None:
    """Put this amount of a trial phase, which is given as ln(ρ_i / z_i), into the next slot of each split."""
    each = np.arange(len(splits))
    rho = (z * np.exp(trial)).sum(0)
    x_over_z = np.exp(trial) / rho
    shares = np.maximum(amount * x_over_z, LEAST_SHARE)
    splits.shares *= 1 - np.minimum(shares, MOST_NEW_SHARE)
    splits.volumes *= 1 - np.where(z > 0, shares, 1).min(0)  # so that no density rises
    splits.shares[splits.count, :, each] = shares.T
    splits.volumes[splits.count, each] = amount / rho
    splits.shares /= splits.shares.sum(0)
    splits.count += 1
