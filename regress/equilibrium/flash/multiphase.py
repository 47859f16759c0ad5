"""The stable phases of feeds at given T and P: a phase is added for as long as the stability test finds one."""

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.graph import Traced
from regress.engine.newton import Symbols
from regress.equilibrium.density import residual_enthalpy, stable_root
from regress.equilibrium.flash.gibbs_minimisation import LEAST_SHARE, ROUNDING, Feeds, Splits, settle
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.stability import COEXISTING_THRESHOLD, FEED_THRESHOLD, tangent_plane_distance

MOST_PHASES = 3
MOST_ROUNDS = 8
BOLDNESS = np.array([1, 1e6, 0.03])  # at each attempt, the amount of the new phase over a cautious estimate


class Equilibrium:
    """It starts from its last `splits`. `stable` is false only where a further phase could not be taken in."""

    def __init__(self, fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> None:
        self.fluid, self.feeds = fluid, Feeds(np.zeros((len(fluid.fitted), len(T))), T, P, z)
        self.splits, self.stable = Splits.blank(fluid, len(T)), np.zeros(len(T), bool)

    def solve(self, theta: np.ndarray) -> Splits:
        self.feeds.theta[:] = theta
        with np.errstate(all="ignore"):
            self.splits.count *= self.splits.solved
            settle(self.fluid, self.feeds, self.splits)
            if len(lost := np.flatnonzero(~self.splits.solved)):
                self._start_afresh(lost)
            self.stable[:] = False
            self._add_phases(np.flatnonzero(self.splits.solved))
        return self.splits

    def start_from(self, other: "Equilibrium", points: np.ndarray) -> None:
        self.splits = other.splits[points]

    def enthalpy(self) -> tuple[np.ndarray, np.ndarray]:
        """The residual enthalpy of the last solution in J/mol, and its gradient."""
        feeds, splits = self.feeds, self.splits
        value, slopes = np.where(splits.solved, 0, np.nan), np.zeros(feeds.theta.shape)
        for slot in range(splits.count.max(initial=0)):
            volume, swelling = splits.volumes[slot], splits.ln_volume_slopes[slot]
            inputs = np.vstack([feeds.T, feeds.z * splits.shares[slot] / volume])
            own = np.where(slot < splits.count, volume * self.fluid.evaluate(_enthalpy, inputs, feeds.theta), 0)
            (amount,), by_density, direct = np.split(own, [1, 1 + self.fluid.count])
            value += amount
            slopes += (
                direct + amount * swelling + (by_density[:, None] * (splits.ln_share_slopes[slot] - swelling)).sum(0)
            )
        return value, slopes

    def _start_afresh(self, rows: np.ndarray) -> None:
        feeds, splits = self.feeds[rows], Splits.blank(self.fluid, len(rows))
        splits.count[:], splits.shares[0] = 1, 1
        splits.volumes[0] = np.exp(-stable_root(self.fluid, feeds.theta, feeds.T, feeds.P, feeds.z).outputs[0])
        settle(self.fluid, feeds, splits)
        self.splits[rows] = splits

    def _add_phases(self, rows: np.ndarray) -> None:
        splits, failures = self.splits, np.zeros(len(self.splits), int)
        for rounds_left in range(MOST_ROUNDS, -1, -1):
            feeds = self.feeds[rows]
            distance, trial = tangent_plane_distance(
                self.fluid, feeds.theta, feeds.T, feeds.P, feeds.z, splits.ln_fugacity[:, rows]
            )
            # Very near a critical point, two phases are too alike to be told apart and count as one.
            self.stable[rows] = ~(distance < COEXISTING_THRESHOLD)
            splitting = distance < np.where(splits.count[rows] == 1, FEED_THRESHOLD, COEXISTING_THRESHOLD)
            if not rounds_left or not splitting.any():
                break
            rows, feeds = rows[splitting], feeds[splitting]
            more = splits[rows]
            _add_phase(more, feeds.z, trial[:, splitting], -BOLDNESS[failures[rows]] * distance[splitting])
            settle(self.fluid, feeds, more)
            gain = (feeds.z * (splits.ln_fugacity[:, rows] - more.ln_fugacity)).sum(0)
            better = more.solved & (more.count <= MOST_PHASES) & (gain > -ROUNDING)
            progress = (gain > ROUNDING) | (more.count > splits.count[rows])
            splits[rows[better]] = more[better]
            failures[rows] += ~(better & progress)
            rows = rows[(failures[rows] < len(BOLDNESS)) & ~(more.solved & (more.count > MOST_PHASES))]
        splits.solved &= self.stable | (splits.count > 1)


def stable_phases(
    fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool] | None:
    """The amount of each phase, its densities by component, and whether no further phase was found; None on failure."""
    equilibrium = Equilibrium(fluid, T, P, z)
    split = equilibrium.solve(np.zeros((0, 1)))
    slots = split.order()[: split.count[0], 0]
    amounts = (split.shares * z)[slots, :, 0]
    found = amounts.sum(1) / amounts.sum(), amounts / split.volumes[slots], bool(equilibrium.stable[0])
    return found if split.solved[0] else None


def binary_boundaries(fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The splits of a binary as states of `boundary`, with the liquid as the feed; NaN where there is none."""
    splits = Equilibrium(fluid, T, P, z).solve(theta)
    liquid, vapor = (np.log(z) + splits.ln_scaled(slots) for slots in splits.order()[:2])
    state = np.vstack([np.logaddexp(*liquid), vapor - liquid, liquid[1] - liquid[0], np.log(T), np.log(P)])
    return np.where(splits.solved & (splits.count == 2), state, np.nan)


def _enthalpy(phase: PhaseFunction, symbols: Symbols) -> Traced:
    """Per volume, and its slopes by each ln rho_i and each fitted parameter."""
    T, rho = symbols.inputs[0], symbols.inputs[1:]
    enthalpy = rho.sum() * residual_enthalpy(phase(T, rho), T)
    return [enthalpy, *(rho * gradient(enthalpy, rho)), *gradient(enthalpy, symbols.variables)]


def _add_phase(splits: Splits, z: np.ndarray, trial: np.ndarray, depth: np.ndarray) -> None:
    """As much of the trial phase as would make up for its `depth` below the tangent plane in an ideal mixture."""
    rho, each = (z * np.exp(trial)).sum(0), np.arange(len(splits))
    enrichment = np.exp(trial) / rho
    amount = np.minimum(depth / (z * (enrichment - 1) ** 2).sum(0), 0.5 / np.where(z > 0, enrichment, 0).max(0))
    shares = np.maximum(amount * enrichment, LEAST_SHARE)
    splits.shares *= 1 - np.minimum(shares, 0.5)
    splits.volumes *= 1 - np.where(z > 0, shares, 1).min(0)  # so that no density rises
    splits.shares[splits.count, :, each], splits.volumes[splits.count, each] = shares.T, amount / rho
    splits.shares /= splits.shares.sum(0)
    splits.count += 1
