"""A separator test: a fluid is flashed in up to three separators and a stock tank, each fed by the last one's oil.

The stock-tank oil is measured at standard conditions. Per its volume there,

    GOR = the standard volume of the gas of all stages        Bo = the volume of the feed at its saturation point

Its specific gravity g, relative to water at 60 °F, is reported as API = 141.5/g − 131.5. Gas at standard conditions is
ideal, and gas_gravity is that of all the gas together.

References
----------
Whitson and Brulé, Phase Behavior, SPE Monograph 20 (2000), chapter 6.
"""

from collections.abc import Mapping

import numpy as np

from regress.equilibrium.property import Output
from regress.equilibrium.solution import Solution
from regress.errors import InputError
from regress.models.cuts import WATER_DENSITY
from regress.subjects.reservoir.calculation import experiment_property
from regress.subjects.reservoir.duals import Dual
from regress.subjects.reservoir.expansion import volume_at_saturation
from regress.subjects.reservoir.flash_chain import Contents
from regress.subjects.reservoir.staged import STANDARD_CONDITIONS, StagedExperiment, gas_gravity

LATER_SEPARATORS = (("T_second", "P_second"), ("T_third", "P_third"))
OPTIONAL = ("T_reservoir", *LATER_SEPARATORS[0], *LATER_SEPARATORS[1], "T_tank", *STANDARD_CONDITIONS)
OUTPUTS = (Output("GOR", "Sm3/m3"), Output("API"), Output("Bo"), Output("gas_gravity"), Output("rho_liquid", "kg/m3"))
LOWEST_SEPARATOR = 0.98  # of the standard pressure; a single flash to 0 psig may have another base pressure


class Separator(StagedExperiment):
    """A `Solver` for a separator test whose first stage is at T and P.

    The stock tank is at the standard pressure, and by default at the temperature of the last separator. ``Bo`` is NaN
    unless ``T_reservoir`` is given. ``rho_liquid`` is the density of the stock-tank oil.
    """

    quantities = tuple(output.symbol for output in OUTPUTS)

    def reservoir_T(self) -> np.ndarray:
        """Return the temperature of the reservoir in K. That of the separator stands in where it is unknown."""
        return self.optional("T_reservoir", self.conditions.given["T"])

    def needs_saturation(self) -> np.ndarray:
        """Say which points have a reservoir temperature, and so a volume factor."""
        return np.isfinite(self.optional("T_reservoir"))

    def routes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the route through the separators and the stock tank to standard conditions."""
        given = self.conditions.given
        T_standard, P_standard = self.standard_state()
        later = {name: self.optional(name) for pair in LATER_SEPARATORS for name in pair}
        if fault := first_fault({"P": given["P"], "P_standard": P_standard, **later}):
            raise InputError(fault[1])
        last_T = given["T"]
        for T_name, _ in LATER_SEPARATORS:
            last_T = self.optional(T_name, last_T)
        T = [given["T"], *(self.optional(name, last_T) for name, _ in LATER_SEPARATORS)]
        P = [given["P"], *(later[name] for _, name in LATER_SEPARATORS)]
        T += [self.optional("T_tank", last_T), T_standard]
        P += [P_standard, P_standard]
        return np.array(T)[:, None], np.array(P)[:, None]

    def outputs(
        self, theta: np.ndarray, contents: Contents, reached: np.ndarray, saturated: Solution
    ) -> dict[str, Dual]:
        """Return the outputs by label. The arguments are those of `StagedExperiment.outputs`."""
        oil = contents.at(reached[-1, 0])
        gas = self.conditions.given["z"] - oil.liquid
        masses = self.molar_masses(theta)
        density = (oil.liquid * masses).sum() / oil.liquid_volume
        return {
            "GOR": gas.sum() * self.standard_volume() / oil.liquid_volume,
            "API": 141.5 * WATER_DENSITY / density - 131.5,
            "Bo": (volume_at_saturation(saturated) / oil.liquid_volume).where(self.needs_saturation(), np.nan),
            "gas_gravity": gas_gravity(gas, masses),
            "rho_liquid": density,
        }


def first_fault(conditions: Mapping[str, np.ndarray]) -> tuple[int, str] | None:
    """Find a test whose separators are incomplete or out of order, and return its index and the cause, or else None.

    `conditions` has P, ``P_standard`` and the `LATER_SEPARATORS`, with NaN for a separator that a test lacks.
    """
    faults = []
    earlier = "P"
    for T_name, name in LATER_SEPARATORS:
        P = conditions[name]
        faults += [
            (np.isnan(P) != np.isnan(conditions[T_name]), f"a further separator needs both {T_name} and {name}"),
            (np.isfinite(P) & np.isnan(conditions[earlier]), f"{name} needs a separator before it, at {earlier}"),
            (conditions[earlier] <= P, f"the stages are out of order: {name} must be below {earlier}"),
        ]
        earlier = name
    for name in ("P", *(name for _, name in LATER_SEPARATORS)):
        below_tank = conditions[name] < LOWEST_SEPARATOR * conditions["P_standard"]
        faults.append((below_tank, f"the stages are out of order: {name} is below the pressure of the stock tank"))
    return next(((int(wrong.argmax()), cause) for wrong, cause in faults if wrong.any()), None)


SEPARATOR = experiment_property(
    "separator", Separator, inputs=("T", "P", "z"), optional=OPTIONAL, outputs=OUTPUTS, context="separator test"
)
