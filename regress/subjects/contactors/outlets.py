"""What is read at the outlets of a steady contactor on the reactive film."""

import numpy as np

from regress.equilibrium.property import Output
from regress.equilibrium.solution import Conditions
from regress.subjects.contactors import reactive_film
from regress.subjects.contactors.contactor import Reading
from regress.subjects.contactors.local_state import LocalState

RICH_LOADING = Output("rich_loading", linear_in="capture")


def outlet_readings(
    conditions: Conditions, solute: int, *, area: np.ndarray, T_gas: np.ndarray, liquid_temperature: Reading
) -> dict[str, Reading]:
    """Return the capture, rate and mean flux, the temperatures of the outlets, and the water lost in mol/s.

    Parameters
    ----------
    conditions
        Those of the runs.
    solute
        The solute's position among the components.
    area
        The area in m² that the flux is counted on.
    T_gas
        The temperature in K at which the gas enters.
    liquid_temperature
        The reading of the liquid's temperature where it leaves.
    """
    given = conditions.given
    solute_fed = given["gas_flow"] * given["p"][solute] / given["P"]
    gas_outlet = 1 - conditions.near["counter"]
    return {
        "capture": Reading(reactive_film.SOLUTE_TAKEN_UP, 1.0, 1 / np.where(solute_fed > 0, solute_fed, np.nan)),
        "rate": Reading(reactive_film.SOLUTE_TAKEN_UP, 1.0),
        "flux": Reading(reactive_film.SOLUTE_TAKEN_UP, 1.0, 1 / area),
        "T_liquid_out": liquid_temperature,
        "T_gas_out": Reading(reactive_film.GAS_WARMED, gas_outlet, offset=T_gas),
        "evaporation": Reading(reactive_film.WATER_TAKEN_UP, 1.0, -1.0),
    }


def loading_per_rate(inlet: LocalState) -> np.ndarray:
    """Return the rise in the loading of this entering liquid for each mol/s that it absorbs."""
    return 1 / (inlet.c_amine * inlet.liquid_flow)
