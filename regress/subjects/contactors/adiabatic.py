"""The base of the contactors whose two streams enter at one temperature, and which have no coolers."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.models.constants import WATER
from regress.subjects.contactors import reactive_film, water
from regress.subjects.contactors.contactor import Contactor, Findings, Given, Reading, State
from regress.subjects.contactors.outlets import outlet_readings

ASSUMED_WATER = "assumed_water"  # marks, in `Conditions.near`, a run whose gas is given much water unasked
NOTABLE_WATER = 0.05  # mole fraction; our own judgement


class AdiabaticContactor(Contactor[State]):
    """A contactor on the reactive film that loses no heat, and reports all that leaves it."""

    flux_models = ("reactive-film",)
    outputs: ClassVar = {"capture": "", **Contactor.outputs}
    temperatures = ("T_liquid_out", "T_gas_out")

    def read_streams(self, dataset: Dataset, components: Sequence[str]) -> Conditions:
        """Return the streams of each row, and mark those in which it matters that the gas is taken as saturated."""
        streams = super().read_streams(dataset, components)
        given = streams.given
        is_assumed = np.zeros(len(dataset), bool)
        if WATER in components:
            is_stated = given["p"][components.index(WATER)] > 0
            is_assumed = ~is_stated & (water.vapor_pressure(given["T"]) > NOTABLE_WATER * given["P"])
        return Conditions(given, {**streams.near, ASSUMED_WATER: np.where(is_assumed, 1.0, 0.0)})

    def readings(self, conditions: Conditions, solute: int) -> dict[str, Reading]:
        """Return the capture, rate and mean flux, the temperatures of the outlets, and the water lost in mol/s."""
        given = conditions.given
        leaving = Reading(reactive_film.LIQUID_WARMED, 1.0, offset=given["T"])
        return outlet_readings(conditions, solute, area=self.area(given), T_gas=given["T"], liquid_temperature=leaving)

    def doubtful_runs(self, options: Mapping[str, str], conditions: Conditions, profiles: Given) -> Findings:
        """Yield the runs whose gas is taken to bring much water."""
        yield (
            conditions.near[ASSUMED_WATER] > 0,
            "the gas's water is not given, so it enters saturated, and gas_flow and y count that water; "
            "y[water] states another amount",
        )
