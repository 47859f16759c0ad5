"""The vapour pressures of the pure liquids in an activity model.

    ln(P/Pa) = psat1 + psat2/(T + psat3) + psat4 ln T + psat5 T^psat6        with T in K

This form holds both Antoine's equation, in the first three coefficients, and DIPPR's equation 101. Default coefficients
come from Perry's Handbook or else from Landolt-Börnstein, as the package chemicals has them.
"""

from collections.abc import Iterator

import numpy as np

from regress.data import handbook
from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.definition import Table
from regress.models.parameters import ParameterValues, Pure

PARAMETERS = (
    Pure("psat1", scale=0.1),
    Pure("psat2", unit="K", scale=30.0),
    Pure("psat3", unit="K", default=0.0, scale=3.0),
    Pure("psat4", default=0.0, scale=0.02),
    Pure("psat5", default=0.0),
    Pure("psat6", default=0.0, scale=0.05),
)
PRINTED = "ln(P^{sat}/Pa) = psat1 + psat2/(T + psat3) + psat4 ln T + psat5 T^{psat6}"


def ln_vapor_pressure(T: Traced, p: ParameterValues) -> Traced:
    """Return ln(P / Pa) of the vapour pressure of each component at T in K."""
    return p.psat1 + p.psat2 / (T + p.psat3) + p.psat4 * np.log(T) + p.psat5 * T**p.psat6


def coefficients(component: Component) -> Iterator[Table]:
    """Yield the published coefficients of a component, the preferred ones first, with their range of temperature."""

    def cited(values: dict[str, float], source: str, Tmin: float, Tmax: float) -> Table:
        origin = f"{handbook.cited_package()}, {source}, {Tmin:g} to {Tmax:g} K"
        return {symbol: (value, origin) for symbol, value in values.items()}

    if row := handbook.table_row("vapor_pressure", "Psat_data_Perrys2_8", component.cas):
        dippr = {"psat1": row["C1"], "psat2": row["C2"], "psat4": row["C3"], "psat5": row["C4"], "psat6": row["C5"]}
        yield cited(dippr, "Perry's Handbook, table 2-8", row["Tmin"], row["Tmax"])

    if row := handbook.table_row("vapor_pressure", "Psat_data_Landolt_Antoine", component.cas):
        antoine = {"psat1": row["A"], "psat2": -row["B"], "psat3": row["C"]}  # Antoine's B has the other sign.
        yield cited(antoine, "Landolt-Börnstein IV/20", row["Tmin"], row["Tmax"])
