"""Constant-volume depletion: a cell is expanded in stages, and gas is removed until it has its first volume again.

That volume is the feed's at its saturation point. At each stage,

    dropout_sat = V_liquid / V_sat        gas_produced = 1 − n        Z_two_phase = P V_sat / (n R T)

where n is the share of the feed's moles that is left. Z_gas, gas_gravity and y are those of the gas that is removed.

References
----------
Whitson and Brulé, Phase Behavior, SPE Monograph 20 (2000), chapter 6.
"""

import numpy as np

from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Output
from regress.equilibrium.solution import Conditions, Solution
from regress.equilibrium.viscosity import feed_cautions
from regress.models.constants import R
from regress.subjects.reservoir.calculation import STAGES, experiment_property
from regress.subjects.reservoir.cell_phases import VISCOSITIES, viscosities
from regress.subjects.reservoir.compositions import fraction_labels, fractions_by_label
from regress.subjects.reservoir.duals import Dual
from regress.subjects.reservoir.expansion import volume_at_saturation
from regress.subjects.reservoir.flash_chain import Contents
from regress.subjects.reservoir.staged import StagedExperiment, gas_gravity, route_to, with_stages

QUANTITIES = ("dropout_sat", "gas_produced", "Z_gas", "Z_two_phase", "gas_gravity")


class Depletion(StagedExperiment):
    """A `Solver` for the state of a depletion at P, which is reached through the stages above P.

    Above the saturation pressure nothing is removed, and a phase that is absent is the one that forms at saturation.
    """

    gives_viscosities = True
    keeps_volume = True

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.quantities = [*QUANTITIES, *fraction_labels("y", fluid.model.components)]
        super().__init__(fluid, with_stages(conditions))

    def routes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the route to each point's own pressure."""
        given = self.conditions.given
        P = route_to(given["P"], self.conditions.near[STAGES])[:, None]
        return np.broadcast_to(given["T"], P.shape), P

    def outputs(
        self, theta: np.ndarray, contents: Contents, reached: np.ndarray, saturated: Solution
    ) -> dict[str, Dual]:
        """Return the outputs by label. The arguments are those of `StagedExperiment.outputs`."""
        given = self.conditions.given
        held = contents.at(reached[-1, 0])
        gas, liquid = self.phases(held, saturated)
        moles = held.liquid.sum() + held.gas_kept * held.gas.sum()
        volume = held.liquid_volume + held.gas_kept * held.gas_volume
        return {
            "dropout_sat": held.liquid_volume / volume_at_saturation(saturated),
            "gas_produced": (1 - moles).where(held.gas_kept.value < 1, 0.0),
            "Z_gas": gas.Z,
            "Z_two_phase": volume / moles * (given["P"] / (R * given["T"])),
            "gas_gravity": gas_gravity(gas.x, self.molar_masses(theta)),
            **fractions_by_label("y", gas.x, self.fluid.model.components),
            **viscosities(self.fluid, theta, self.reservoir_T(), {"mu_oil": liquid, "mu_gas": gas}),
        }


DEPLETION = experiment_property(
    "depletion",
    Depletion,
    inputs=("T", "P", "z"),
    optional=(STAGES,),
    outputs=(*map(Output, QUANTITIES), Output("y", per_component=True), *VISCOSITIES),
    cautions=lambda model, _, conditions: feed_cautions(model, conditions),
    context="depletion",
)
