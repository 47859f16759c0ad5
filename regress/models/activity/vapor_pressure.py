"""The vapour pressures of the pure liquids in an activity model.

    ln(P/Pa) = psat1 + psat2/(T + psat3) + psat4 ln T + psat5 T^psat6        with T in K

This form holds both Antoine's equation, in the first three coefficients, and DIPPR's equation 101. Default coefficients
come from Perry's Handbook or else from Landolt-Börnstein, as the package chemicals has them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from regress.data import handbook
from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.definition import Table
from regress.models.parameters import ParameterValues, Pure, join_name
from regress.models.ranges import FittedRange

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
    for each in _published(component):
        origin = f"{handbook.cited_package()}, {each.source}, {each.Tmin:g} to {each.Tmax:g} K"
        yield {symbol: (value, origin) for symbol, value in each.values.items()}


def ranges(name: str, component: Component) -> Iterator[FittedRange]:
    """Yield the range of each set of `coefficients` of a component that a model calls `name`.

    A range holds for as long as the model has the set's psat1 or psat2.
    """
    for each in _published(component):
        values = {join_name(symbol, [name]): each.values[symbol] for symbol in ("psat1", "psat2")}
        source = f"the vapour pressure of {name} from {each.source}"
        yield FittedRange(source, {"T": (each.Tmin, each.Tmax)}, values, frozenset([name]))


class _Published(NamedTuple):
    """The coefficients of a handbook by symbol, with the temperatures in K between which they hold."""

    values: dict[str, float]
    source: str
    Tmin: float
    Tmax: float


def _published(component: Component) -> Iterator[_Published]:
    """Yield what the handbooks have for a component, the preferred one first."""
    if row := handbook.table_row("vapor_pressure", "Psat_data_Perrys2_8", component.cas):
        dippr = {"psat1": row["C1"], "psat2": row["C2"], "psat4": row["C3"], "psat5": row["C4"], "psat6": row["C5"]}
        yield _Published(dippr, "Perry's Handbook, table 2-8", row["Tmin"], row["Tmax"])

    if row := handbook.table_row("vapor_pressure", "Psat_data_Landolt_Antoine", component.cas):
        antoine = {"psat1": row["A"], "psat2": -row["B"], "psat3": row["C"]}  # Antoine's B has the other sign.
        yield _Published(antoine, "Landolt-Börnstein IV/20", row["Tmin"], row["Tmax"])
