"""The flash at given T and P as a property that can be fitted: named phases, their gradients, and a nearest state.

`regress.equilibrium.flash.multiphase` finds the phases. This module decides which of them a table means by x and y.
"""

from typing import NamedTuple, Self

import numpy as np

from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.flash.multiphase import MultiphaseFlash
from regress.equilibrium.flash.splits import MOST_PHASES, Splits
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.shortfall import shortfall_of, use_nearest_state
from regress.equilibrium.solution import Conditions, Solution, Status, indexed

TIE_BREAK = 1e-12  # the weight of a phase's rank in liquidity, which decides where nothing was measured


class _Phase(NamedTuple):
    """One phase of each split. Each array has the shape (outputs, 1 + fitted parameters, points).

    The second axis holds the value and then its gradient. `fraction` is the phase's share of the feed's moles.
    """

    rho: np.ndarray
    x: np.ndarray
    fraction: np.ndarray


class Flash:
    """A `Solver` for the split of a feed z into a vapour and up to two liquids.

    x is the most liquid phase and y the least, unless the measured compositions are nearer to other phases. With more
    than two components there are outputs for a third phase. Where that is absent, it equals x and has no amount.

    A feed that stays one phase is unsolved. Its nearest state is its bubble or dew point, whichever is nearer.
    """

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid = fluid
        self.conditions = conditions
        given = conditions.given
        self._flash = MultiphaseFlash(fluid, given["T"], given["P"], given["z"])
        self._saturation = Saturation(fluid, conditions)
        self._has_third_phase = fluid.count > 2
        self.labels = list(self._saturation.labels)
        if self._has_third_phase:
            self.labels += ["rho_third", *indexed("x_third", fluid.model.components), "third_fraction"]

    def solve(self, theta: np.ndarray) -> Solution:
        """Flash every feed at these values of the fitted parameters."""
        splits = self._flash.solve(theta)
        with np.errstate(all="ignore"):
            solution = self._solution_of(splits)
            one_phase = np.flatnonzero(splits.solved & (splits.count == 1))
            if len(one_phase):
                self._use_saturation_points(solution, one_phase, theta)
        if not splits.solved.all():
            solution.mark_not_converged(~splits.solved)
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._flash.start_from(self._flash, points)
        other._saturation = self._saturation.select(points, other.conditions)
        return other

    def unstable(self) -> np.ndarray:
        """Say which splits would form a further phase that could not be taken in."""
        return self._flash.metastable()

    def _solution_of(self, splits: Splits) -> Solution:
        """Lay the phases out as the outputs, as if every point were solved."""
        given = self.conditions.given
        z = given["z"]
        x_slot, y_slot, third_slot = self._slots_of_phases(splits)
        liquid = _phase_in(splits, z, x_slot)
        vapor = _phase_in(splits, z, y_slot)
        T_and_P = np.zeros((2, *liquid.rho.shape[1:]))
        T_and_P[:, 0] = [given["T"], given["P"]]
        outputs = [T_and_P, liquid.rho, vapor.rho, liquid.x, vapor.x, vapor.fraction]
        if self._has_third_phase:
            third = np.concatenate([liquid.rho, liquid.x, np.zeros_like(liquid.fraction)])
            is_present = splits.count == MOST_PHASES
            if is_present.any():
                third[..., is_present] = np.concatenate(_phase_in(splits, z, third_slot))[..., is_present]
            outputs.append(third)
        table = np.concatenate(outputs)
        return Solution.without_shortfall(self.labels, table[:, 0], table[:, 1:], np.zeros(len(splits), int))

    def _slots_of_phases(self, splits: Splits) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the slots of x, y and the third phase. Of two liquids, only a measurement can say which is x."""
        each = np.arange(len(splits))
        slots = splits.most_liquid_first()[:MOST_PHASES]
        rank = np.arange(MOST_PHASES)[:, None]
        exists = rank < splits.count

        def misses(symbol: str) -> np.ndarray | float:
            """Return how far each phase is from the measured composition, by rank and point."""
            if symbol not in self.conditions.near:
                return 0.0
            moles = splits.shares[slots, :, each].transpose(0, 2, 1) * self.conditions.given["z"]
            return np.nansum(abs(moles / moles.sum(1, keepdims=True) - self.conditions.near[symbol]), 1)

        x_rank = np.where(exists, misses("x") + TIE_BREAK * rank, np.inf).argmin(0)
        y_rank = np.where(exists & (rank != x_rank), misses("y") - TIE_BREAK * rank, np.inf).argmin(0)
        third_rank = (rank.sum() - x_rank - y_rank) % MOST_PHASES
        return slots[x_rank, each], slots[y_rank, each], slots[third_rank, each]

    def _use_saturation_points(self, solution: Solution, points: np.ndarray, theta: np.ndarray) -> None:
        """Give feeds that stay one phase the values of their nearest bubble or dew point."""
        nearest = self._saturation.solve(theta, points)
        nearest.status[:] = Status.OUTSIDE_TWO_PHASE_REGION
        given = self.conditions.given
        shortfall = shortfall_of(nearest, {"T": given["T"][points], "P": given["P"][points]})
        np.nan_to_num(shortfall.gradient, copy=False)
        if self._has_third_phase:
            nearest = self._with_absent_third_phase(nearest)
        use_nearest_state(solution, points, nearest, shortfall)

    def _with_absent_third_phase(self, two_phases: Solution) -> Solution:
        """Add the outputs of a third phase that equals the liquid and has no amount."""
        liquid = [two_phases.labels.index("rho_liquid"), *two_phases.rows_of("x", self.fluid.model.components)]
        values, gradients = (
            np.concatenate([array, array[liquid], np.zeros_like(array[:1])])
            for array in (two_phases.values, two_phases.gradients)
        )
        return Solution.without_shortfall(self.labels, values, gradients, two_phases.status)


def of_absent_third_phase(outputs: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return, for the density and the mole fractions of the third phase, the points that have no such phase."""
    return {label: outputs["third_fraction"] == 0 for label in outputs if label.startswith(("rho_third", "x_third["))}


def _phase_in(splits: Splits, z: np.ndarray, slot: np.ndarray) -> _Phase:
    """Calculate the density, composition and amount of the phase in one slot of each split."""
    each = np.arange(len(splits))
    moles = z * splits.shares_in(slot)
    amount = moles.sum(0)
    ln_moles_gradients = splits.ln_share_gradients[slot, :, :, each].transpose(1, 2, 0)
    ln_amount_gradients = (moles[:, None] * ln_moles_gradients).sum(0) / amount
    ln_rho_gradients = ln_amount_gradients - splits.ln_volume_gradients[slot, :, each].T
    return _Phase(
        rho=_with_gradients((amount / splits.volumes[slot, each])[None], ln_rho_gradients[None]),
        x=_with_gradients(moles / amount, ln_moles_gradients - ln_amount_gradients),
        fraction=_with_gradients(amount[None], ln_amount_gradients[None]),
    )


def _with_gradients(values: np.ndarray, ln_gradients: np.ndarray) -> np.ndarray:
    """Put values and their gradients side by side, given the gradients of their logarithms."""
    return np.concatenate([values[:, None], values[:, None] * ln_gradients], axis=1)
