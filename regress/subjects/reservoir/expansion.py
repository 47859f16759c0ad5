"""Constant-composition expansion: the volumes that a feed takes up in a PVT cell at given T and P.

A flash gives the volume of each phase, and the saturation point at the same temperature gives the reference volume:

    dropout_tot = V_liquid / V_total        dropout_sat = V_liquid / V_sat        V_rel = V_total / V_sat

These are the usual definitions of laboratory reports. Volumes here are those of one mole of feed, in m³.
"""

from dataclasses import replace
from typing import Self

import numpy as np

from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.by_mass import MolarMasses
from regress.equilibrium.flash.multiphase import MultiphaseFlash
from regress.equilibrium.flash.splits import LEAST_SHARE, SLOTS, Splits
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.state_results import solver_outputs
from regress.models.constants import R
from regress.subjects.reservoir.cell_phases import VISCOSITIES, phase_in_cell, viscosities, viscosity_labels
from regress.subjects.reservoir.duals import Dual, solution_of

BUBBLE_POINT_MARGIN = 1.01
"""Within rounding of a bubble point the flash still finds one phase, so one phase this near to it counts as liquid."""


class Dropout:
    """A `Solver` for `dropout_tot`, the volume of liquid over the total volume at the same pressure.

    All phases count as liquid but the least liquid one, and above a bubble point that one counts too. A single phase is
    no failure: a gas above its dew point has no dropout.
    """

    labels: tuple[str, ...] = ("dropout_tot",)

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid = fluid
        self.conditions = conditions
        given = conditions.given
        self._flash = MultiphaseFlash(fluid, given["T"], given["P"], given["z"])
        self._saturation = Saturation(fluid, _without_pressure(conditions))
        self._saturation_of_lightest = Saturation(fluid, _without_pressure(conditions))

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters."""
        saturated = self._saturation.solve(theta)
        splits = self._flashed(theta, saturated)
        is_liquid = self._liquid_slots(theta, splits, saturated)
        with np.errstate(all="ignore"):
            solution = self._solution(theta, splits, is_liquid, saturated)
        # A single phase is a liquid or a gas only by what it would split off.
        known = splits.solved & ((splits.count > 1) | (saturated.status != Status.NOT_CONVERGED))
        if not known.all():
            solution.mark_not_converged(~known)
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._flash.start_from(self._flash, points)
        other._saturation = self._saturation.select(points, _without_pressure(other.conditions))
        other._saturation_of_lightest = self._saturation_of_lightest.select(points)
        return other

    def unstable(self) -> np.ndarray:
        """Say which splits would form a further phase that could not be taken in."""
        return self._flash.metastable()

    def _flashed(self, theta: np.ndarray, saturated: Solution) -> Splits:
        """Flash every feed, with the full test of stability."""
        return self._flash.solve(theta)

    def _liquid_slots(self, theta: np.ndarray, splits: Splits, saturated: Solution) -> np.ndarray:
        """Return a mask of the phases that count as liquid, with shape (slots, points)."""
        given = self.conditions.given
        each = np.arange(len(splits))
        lightest = splits.most_liquid_first()[splits.count - 1, each]
        P = given["P"] * np.where(splits.count == 1, BUBBLE_POINT_MARGIN, 1)
        all_liquid = above_bubble_point(saturated, P)

        # A feed with much water is never one phase, so its lightest phase is judged by its own saturation point.
        wet = np.flatnonzero(splits.solved & (splits.count > 1) & (saturated.status == Status.NOT_CONVERGED))
        if len(wet):
            moles = np.maximum(splits.shares_in(lightest), LEAST_SHARE) * given["z"]
            alone = Conditions({"T": given["T"], "z": moles / moles.sum(0)})
            self._saturation_of_lightest = self._saturation_of_lightest.select(each, alone)
            all_liquid[wet] = above_bubble_point(self._saturation_of_lightest.solve(theta, wet), P[wet])
        is_lightest = np.arange(SLOTS)[:, None] == lightest
        return splits.occupied() & (all_liquid | ~is_lightest)

    def _solution(self, theta: np.ndarray, splits: Splits, is_liquid: np.ndarray, saturated: Solution) -> Solution:
        """Make the outputs from the splits, and the mask of their liquid phases."""
        dropout = _volume_of(splits, is_liquid) / _volume_of(splits, splits.occupied())
        return solution_of({"dropout_tot": dropout}, self.labels)


class Expansion(Dropout):
    """A `Solver` that adds `dropout_sat` and `V_rel`: the liquid and total volumes over the volume at saturation.

    A point has the status and the shortfall of its saturation point.
    """

    labels: tuple[str, ...] = ("dropout_tot", "dropout_sat", "V_rel")

    def unstable(self) -> np.ndarray:
        """Say where the split or the saturation point is metastable."""
        return super().unstable() | self._saturation.unstable()

    def _flashed(self, theta: np.ndarray, saturated: Solution) -> Splits:
        """Flash every feed. From an earlier solution, spare the tests whose outcome is known.

        Those are of a single phase above its saturation pressure, and of a split that has hardly moved.
        """
        was_one_phase = self._flash.splits.solved & (self._flash.splits.count == 1)
        splits = self._flash.solve(theta, test_stability=False)
        is_above = (saturated.status == Status.SOLVED) & (self.conditions.given["P"] > saturated["P"])
        self._flash.add_phases((was_one_phase & is_above) | self._flash.hardly_moved())
        return splits

    def _solution(self, theta: np.ndarray, splits: Splits, is_liquid: np.ndarray, saturated: Solution) -> Solution:
        """Make the outputs, with the status and the shortfall of the saturation point."""
        found = solution_of(self._outputs(theta, splits, is_liquid, saturated), self.labels)
        return replace(saturated, labels=self.labels, values=found.values, gradients=found.gradients)

    def _outputs(
        self, theta: np.ndarray, splits: Splits, is_liquid: np.ndarray, saturated: Solution
    ) -> dict[str, Dual]:
        """Return the outputs by label. The arguments are those of `_solution`."""
        liquid = _volume_of(splits, is_liquid)
        total = _volume_of(splits, splits.occupied())
        reference = volume_at_saturation(saturated)
        return {"dropout_tot": liquid / total, "dropout_sat": liquid / reference, "V_rel": total / reference}


class WholeExpansion(Expansion):
    """A `Solver` that adds the further columns of a report, for which it needs the molar masses.

    `rho` in kg/m³ and the compressibility factor `Z_gas` are those of all phases together, since no gas leaves the cell
    to be measured alone. A model that has a ``viscosity_model`` gives the viscosities of the liquid and the gas too.
    """

    labels = (*Expansion.labels, "rho", "Z_gas")

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        super().__init__(fluid, conditions)
        self.labels = (*self.labels, *viscosity_labels(fluid))
        self._masses = MolarMasses.of(fluid.model, fluid.fitted)

    def _outputs(
        self, theta: np.ndarray, splits: Splits, is_liquid: np.ndarray, saturated: Solution
    ) -> dict[str, Dual]:
        """Return the outputs of an expansion, and the further ones."""
        T, P, z = (self.conditions.given[key] for key in ("T", "P", "z"))
        total = _volume_of(splits, splits.occupied())
        phases = {}
        for label, symbol, slots in (("mu_oil", "x", is_liquid), ("mu_gas", "y", splits.occupied() & ~is_liquid)):
            shares = np.where(slots[:, None], splits.shares, 0)
            moles = Dual(shares.sum(0), (shares[:, :, None] * splits.ln_share_gradients).sum(0)) * z
            volume = _volume_of(splits, slots)
            phases[label] = phase_in_cell(
                symbol, moles, volume, saturated, self.conditions, self.fluid.model.components
            )
        return {
            **super()._outputs(theta, splits, is_liquid, saturated),
            "rho": Dual(*self._masses.of_mixture(z, theta)) / total,
            "Z_gas": total * (P / (R * T)),
            **viscosities(self.fluid, theta, T, phases),
        }


def volume_at_saturation(saturated: Solution) -> Dual:
    """Return the molar volume of each feed at its saturation point, in m³/mol."""
    liquid = Dual.of_output(saturated, "rho_liquid")
    return 1 / liquid.where(saturated["vapor_fraction"] == 0, Dual.of_output(saturated, "rho_vapor"))


def _without_pressure(conditions: Conditions) -> Conditions:
    """Return the conditions that fix the highest saturation pressure."""
    return Conditions({"T": conditions.given["T"], "z": conditions.given["z"]})


def above_bubble_point(saturated: Solution, P: np.ndarray) -> np.ndarray:
    """Say where the saturation point is a bubble point, and lies below the pressure P."""
    return (saturated.status == Status.SOLVED) & (saturated["vapor_fraction"] == 0) & (saturated["P"] < P)


def _volume_of(splits: Splits, slots: np.ndarray) -> Dual:
    """Add up the volumes of the phases in a mask of shape (slots, points)."""
    volumes = np.where(slots, splits.volumes, 0)
    return Dual(volumes.sum(0), (volumes[:, None] * splits.ln_volume_gradients).sum(0))


def _cell_property(name: str, solver: type[Dropout], *further: Output) -> Property:
    """Describe what a PVT cell measures on a feed at given T and P."""
    return Property(
        name,
        inputs=("T", "P", "z"),
        outputs=(*(Output(label, "kg/m3" if label == "rho" else "") for label in solver.labels), *further),
        from_helmholtz=True,
        fluid_solver=solver,
        at_state=solver_outputs,
        has_bands=True,
        needs_density=True,
    )


DROPOUT = _cell_property("dropout", Dropout)
EXPANSION = _cell_property("expansion", Expansion)
WHOLE_EXPANSION = _cell_property("whole-expansion", WholeExpansion, *VISCOSITIES)
