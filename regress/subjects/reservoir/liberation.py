"""Differential liberation: an oil is expanded in stages at the reservoir's temperature, and all gas is removed at each.

The oil that is left at atmospheric pressure, cooled to standard conditions, is the residual oil. Per its volume,

    Bo = the volume of the oil        Rs = the standard volume of the gas that is still to come
    Bt = Bo + Bg × (the standard volume of all gas removed so far)

Bg, Z_gas and gas_gravity are those of the gas that a stage gives off. Gas at standard conditions is ideal.

A laboratory bleeds the gas off slowly on the way to atmospheric pressure, so that stage is taken in ten steps of equal
pressure ratio, or in as many as ``bleed_steps`` says. One flash would evaporate far more of the oil.

References
----------
Whitson and Brulé, Phase Behavior, SPE Monograph 20 (2000), chapter 6.
"""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions, Solution
from regress.equilibrium.viscosity import feed_cautions
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.subjects.reservoir.calculation import STAGES, experiment_property
from regress.subjects.reservoir.cell_phases import VISCOSITIES, viscosities
from regress.subjects.reservoir.duals import Dual
from regress.subjects.reservoir.flash_chain import Contents
from regress.subjects.reservoir.staged import STANDARD_CONDITIONS, StagedExperiment, gas_gravity, route_to, with_stages

BLEED_STEPS = 10
MOST_BLEED_STEPS = 100
ROUNDING = 1e-12  # in moles, for one mole of feed
OPTIONAL = ("bleed_steps", *STANDARD_CONDITIONS)
ATMOSPHERIC = 1.2  # A stage below this many times the standard pressure is the last one.

OUTPUTS = (
    Output("Rs", "Sm3/m3"),
    Output("Bo"),
    Output("Bt"),
    Output("rho_liquid", "kg/m3"),
    Output("Z_gas"),
    Output("Bg", "m3/Sm3"),
    Output("gas_gravity"),
    Output("gas_produced"),
)


class Liberation(StagedExperiment):
    """A `Solver` for the state of a differential liberation at P, which is reached through the stages above P.

    ``gas_produced`` is the share of the feed's moles that has been removed. Above the bubble point it is zero, and the
    gas is the first bubble at that point.
    """

    quantities = tuple(output.symbol for output in OUTPUTS)
    gives_viscosities = True

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        super().__init__(fluid, with_stages(conditions))

    def routes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the route to each point's own pressure, and that through all stages to the residual oil."""
        given = self.conditions.given
        T_standard, P_standard = self.standard_state()
        stages = self.conditions.near[STAGES]
        upper = self._upper_stages()
        lowest = np.fmin.reduce(stages)
        last = np.where(lowest < ATMOSPHERIC * P_standard, lowest, P_standard)
        steps = self.optional("bleed_steps", BLEED_STEPS)
        if (steps % 1).any() or steps.max() > MOST_BLEED_STEPS:
            raise InputError(f"bleed_steps must be a whole number from 1 to {MOST_BLEED_STEPS}")
        way = np.arange(1, steps.max())[:, None] / steps
        way[way >= 1] = np.nan
        pressures = np.vstack([upper, np.fmin.reduce(upper) ** (1 - way) * last**way, last])

        P = np.stack([route_to(given["P"], pressures), np.vstack([pressures, P_standard])], axis=1)
        T = np.broadcast_to(given["T"], P.shape).copy()
        T[-1, 1] = T_standard
        return T, P

    def outputs(
        self, theta: np.ndarray, contents: Contents, reached: np.ndarray, saturated: Solution
    ) -> dict[str, Dual]:
        """Return the outputs by label. The arguments are those of `StagedExperiment.outputs`."""
        held = contents.at(reached[-1, 0])
        residual = contents.at(reached[-1, 1])
        gas, oil = self.phases(held, saturated)
        produced = 1 - held.liquid.sum()

        # On the way to the last stage, the gas is that of all steps since the stage before.
        stages_above = (self._upper_stages() > self.conditions.given["P"]).sum(0)
        before = reached[np.maximum(stages_above - 1, 0), 0, np.arange(len(stages_above))]
        is_bled = (stages_above > 0) & (self.conditions.given["P"] < np.fmin.reduce(self._upper_stages()))
        bled = contents.liquid.at(before) - held.liquid
        removed = bled.where(is_bled & (held.gas_volume.value > 0), gas.x)

        masses = self.molar_masses(theta)
        dissolved = held.liquid.sum() - residual.liquid.sum()
        Bo = held.liquid_volume / residual.liquid_volume
        return {
            "Rs": dissolved.where(dissolved.value > ROUNDING, 0.0) * self.standard_volume() / residual.liquid_volume,
            "Bo": Bo,
            "Bt": Bo + produced * gas.v / residual.liquid_volume,
            "rho_liquid": (oil.x * masses).sum() / oil.v,
            "Z_gas": gas.Z,
            "Bg": gas.v / self.standard_volume(),
            "gas_gravity": gas_gravity(removed, masses),
            "gas_produced": produced.where(held.gas_volume.value > 0, 0.0),
            **viscosities(self.fluid, theta, self.reservoir_T(), {"mu_oil": oil, "mu_gas": gas}),
        }

    def _upper_stages(self) -> np.ndarray:
        """Return the pressures of the stages, with NaN in place of any at atmospheric pressure."""
        stages = self.conditions.near[STAGES]
        _, P_standard = self.standard_state()
        return np.where(stages < ATMOSPHERIC * P_standard, np.nan, stages)


def _cautions(model: ParameterisedModel, prop: Property, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the states whose viscosity is doubtful, and those whose only stage is at atmospheric pressure."""
    yield from feed_cautions(model, conditions)
    near = with_stages(conditions).near
    P_standard = near.get("P_standard", STANDARD_CONDITIONS["P_standard"])
    yield (
        np.nanmax(near[STAGES], axis=0) < ATMOSPHERIC * P_standard,
        "there is no stage above atmospheric pressure, so this is a single flash and bleed_steps has no effect; "
        f"list the earlier pressures with --set {STAGES}=…, or with set in Python",
    )


LIBERATION = experiment_property(
    "differential-liberation",
    Liberation,
    inputs=("T", "P", "z"),
    optional=(STAGES, *OPTIONAL),
    outputs=(*OUTPUTS, *VISCOSITIES),
    cautions=_cautions,
    context="liberation",
)
