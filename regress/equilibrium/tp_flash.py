"""The flash of a given feed, into a vapour and up to two liquids."""

from typing import Self

import numpy as np

from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.flash.gibbs_minimisation import Splits
from regress.equilibrium.flash.multiphase import MOST_PHASES, Equilibrium
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status, indexed


class Flash:
    """x is the most liquid phase and y the least, unless measured compositions are nearer to others.

    Beyond two components there is a third phase; where it is absent, it is none of x. A feed that stays one phase is
    unsolved, and has the values of its bubble or dew point, whichever is nearer.
    """

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions
        self._equilibrium = Equilibrium(fluid, *(conditions.given[key] for key in "TPz"))
        self._saturation = Saturation(fluid, conditions)
        third = ["rho_third", *indexed("x_third", fluid.model.components), "third_fraction"]
        self.labels = [*self._saturation.labels, *(third if fluid.count > 2 else ())]

    def solve(self, theta: np.ndarray) -> Solution:
        splits = self._equilibrium.solve(theta)
        n, (T, P, z) = self.fluid.count, (self.conditions.given[key] for key in "TPz")
        table = np.zeros((8 + 3 * n, 1 + len(theta), len(T)))  # each value, and then its gradient
        table[:2, 0] = T, P
        with np.errstate(all="ignore"):
            (x, y, third), single = self._roles(splits, z), splits.solved & (splits.count == 1)
            table[2], table[4 : 4 + n], _ = _phase(splits, z, x)
            table[3], table[4 + n : 4 + 2 * n], table[4 + 2 * n] = _phase(splits, z, y)
            if single.any():
                table[[*range(5 + 2 * n), -1], :, np.flatnonzero(single)[:, None]] = self._use_nearest_state(
                    theta, single
                )
            table[5 + 2 * n], table[6 + 2 * n : -2] = table[2], table[4 : 4 + n]
            if (three := splits.count == MOST_PHASES).any():
                rho, fractions, amount = _phase(splits, z, third)
                table[5 + 2 * n : -1, :, three] = np.concatenate([[rho], fractions, [amount]])[..., three]
        table[:, 0, ~splits.solved], table[:, 1:, ~splits.solved] = np.nan, 0
        table = table if n > 2 else np.delete(table, np.s_[5 + 2 * n : -1], axis=0)
        status = np.where(single, Status.OUTSIDE_TWO_PHASE_REGION, np.where(splits.solved, 0, Status.NOT_CONVERGED))
        return Solution.from_rows(self.labels, table[:, 0], table[:, 1:], status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._equilibrium.start_from(self._equilibrium, points)
        other._saturation = self._saturation.select(points, other.conditions)
        return other

    def unstable(self) -> np.ndarray:
        return self._equilibrium.splits.solved & ~self._equilibrium.stable

    def _roles(self, splits: Splits, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The slots of x, y and the third phase. Of two liquids, only the measurement can say which is called x."""
        order, each = splits.order()[:MOST_PHASES], np.arange(len(splits))
        rank = np.arange(MOST_PHASES)[:, None]
        amounts = splits.shares[order, :, each].transpose(0, 2, 1) * z
        misses = {
            key: np.nansum(abs(amounts / amounts.sum(1, keepdims=True) - near), 1)
            for key, near in self.conditions.near.items()
            if key in ("x", "y")
        }
        x = np.where(rank < splits.count, misses.get("x", 0) + 1e-12 * rank, np.inf).argmin(0)
        y = np.where((rank < splits.count) & (rank != x), misses.get("y", 0) - 1e-12 * rank, np.inf).argmin(0)
        return order[x, each], order[y, each], order[(3 - x - y) % MOST_PHASES, each]

    def _use_nearest_state(self, theta: np.ndarray, single: np.ndarray) -> np.ndarray:
        """By point, label, and value or gradient."""
        boundary = self._saturation.solve(theta, np.flatnonzero(single))
        miss = np.log(boundary["P"] / self.conditions.given["P"][single])
        miss_gradients = boundary.gradient("P") / boundary["P"]
        shortfall = np.hypot(boundary.shortfall, miss)
        shortfall_gradients = (boundary.shortfall * boundary.shortfall_gradients + miss * miss_gradients) / shortfall
        values = np.vstack([boundary.values, shortfall])
        gradients = np.concatenate([boundary.gradients, [np.nan_to_num(shortfall_gradients)]])
        return np.concatenate([values[:, None], gradients], axis=1).transpose(2, 0, 1)


def _phase(splits: Splits, z: np.ndarray, slots: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The density, composition and amount of one phase of each split; each is a value, and then its gradient."""
    each = np.arange(len(splits))
    moles, of_moles = z * splits.shares[slots, :, each].T, splits.ln_share_slopes[slots, :, :, each].transpose(1, 2, 0)
    amount = moles.sum(0)
    of_amount = (moles[:, None] * of_moles).sum(0) / amount
    relative = np.ones((2 + len(z), 1 + len(of_amount), len(each)))
    relative[0, 1:], relative[1, 1:] = of_amount - splits.ln_volume_slopes[slots, :, each].T, of_amount
    relative[2:, 1:] = of_moles - of_amount
    return (
        amount / splits.volumes[slots, each] * relative[0],
        (moles / amount)[:, None] * relative[2:],
        amount * relative[1],
    )
