"""The permittivity and molar volume of a liquid solvent, which decide the long-range forces between ions in it.

    ε = D0 + D1/T + D2 T + D3 T² + D4 T³        v = v_liq + v_liq_T t + v_liq_T2 t²        t = T - 298.15 K

Water's coefficients are our fits to the IAPWS formulations, as the package `chemicals` evaluates them, for the
saturated liquid from 273 to 473 K. They are within 0.01 % in ε and 0.21 % in v. Other solvents take their values from
the tables of the CRC Handbook in that package.
"""

import math
from collections.abc import Iterator

import numpy as np

from regress.data import handbook
from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.constants import WATER
from regress.models.definition import Table
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.parameters import POSITIVE, ParameterValues, Pure

VOLUME_PARAMETERS = (
    Pure("v_liq", unit="m3/mol", bounds=POSITIVE),
    Pure("v_liq_T", unit="m3/mol/K", default=0.0, scale=1e-8),
    Pure("v_liq_T2", unit="m3/mol/K2", default=0.0, scale=1e-10),
)
PERMITTIVITY_OF_WATER = {
    "D0": 266.233647,
    "D1": 1221.69484,
    "D2": -1.01824016,
    "D3": 1.51117913e-3,
    "D4": -8.5534485e-7,
}
VOLUME_OF_WATER = {"v_liq": 1.806943e-5, "v_liq_T": 5.04457e-9, "v_liq_T2": 6.09277e-11}
FROM_IAPWS = "fitted to IAPWS for saturated water, 273 to 473 K"
SPAN_OF_SLOPE = 50.0  # K; the slope of a tabulated permittivity is taken within this distance of its listed value


def pure_volumes(T: Traced, p: ParameterValues) -> Traced:
    """Return the molar volume of each solvent in m³/mol, at the temperature T in K."""
    warming = T - REFERENCE_TEMPERATURE
    return p.v_liq + (p.v_liq_T + p.v_liq_T2 * warming) * warming


def solvent_tables(component: Component) -> Iterator[Table]:
    """Yield the tables of a solvent's permittivity and of its volume, as far as they are known."""
    if component.name == WATER:
        for coefficients in (PERMITTIVITY_OF_WATER, VOLUME_OF_WATER):
            yield {symbol: (value, FROM_IAPWS) for symbol, value in coefficients.items()}
        return
    yield _tabulated_permittivity(component)
    yield _tabulated_volume(component)


def _tabulated_permittivity(component: Component) -> Table:
    """Return D0 and D1 through the handbook's value, with the slope of its polynomial if it has one.

    The polynomials themselves often end at room temperature, and turn upwards beyond it. A line in 1/T does not.
    """
    row = handbook.table_row("permittivity", "permittivity_data_CRC", component.cas)
    if row is None or not math.isfinite(row["Permittivity"]):
        return {}
    slope = 0.0
    ends = np.clip([row["T"] - SPAN_OF_SLOPE, row["T"] + SPAN_OF_SLOPE], row["Tmin"], row["Tmax"])
    if ends[0] < ends[1]:
        coefficients = np.nan_to_num([row[letter] for letter in "ABCD"])
        cold, hot = np.polynomial.polynomial.polyval(ends, coefficients)
        slope = float((cold - hot) / (1 / ends[0] - 1 / ends[1]))
    origin = f"{handbook.cited_package()}, CRC Handbook"
    return {"D0": (float(row["Permittivity"] - slope / row["T"]), origin), "D1": (slope, origin)}


def _tabulated_volume(component: Component) -> Table:
    """Return the molar volume at room temperature, from the handbook's density."""
    row = handbook.table_row("miscdata", "CRC_organic_data", component.cas)
    density = math.nan if row is None else row["rho"]
    if not (math.isfinite(density) and component.molar_mass):
        return {}
    return {"v_liq": (float(component.molar_mass / density), f"{handbook.cited_package()}, CRC Handbook")}
