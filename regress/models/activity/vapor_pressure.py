"""ln(P/Pa) = psat1 + psat2/(T + psat3) + psat4 ln T + psat5 T^psat6, with T in K.

It holds both Antoine's equation, in the first three coefficients, and DIPPR's equation 101.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.definition import Table
from regress.models.parameters import Pure

PARAMETERS = (
    Pure("psat1", scale=0.1),
    Pure("psat2", unit="K", scale=30.0),
    Pure("psat3", unit="K", default=0.0, scale=3.0),
    Pure("psat4", default=0.0, scale=0.02),
    Pure("psat5", default=0.0),
    Pure("psat6", default=0.0, scale=0.05),
)

# Tables of the package chemicals, the first preferred: their citation, and the column of each coefficient.
_SOURCES = {
    "Psat_data_Perrys2_8": ("Perry's Handbook, table 2-8", {1: "C1", 2: "C2", 4: "C3", 5: "C4", 6: "C5"}),
    "Psat_data_Landolt_Antoine": ("Landolt-Börnstein IV/20", {1: "A", 2: "B", 3: "C"}),
}


def ln_vapor_pressure(T: Traced, p: Any) -> Traced:
    return p.psat1 + p.psat2 / (T + p.psat3) + p.psat4 * np.log(T) + p.psat5 * T**p.psat6


def coefficients(component: Component) -> Iterator[Table]:
    import chemicals

    for name, (citation, columns) in _SOURCES.items():
        table = getattr(chemicals.vapor_pressure, name)
        if component.cas in table.index:
            row = table.loc[component.cas]
            origin = f"chemicals {chemicals.__version__}, {citation}, {row['Tmin']:g} to {row['Tmax']:g} K"
            # Antoine's B is tabulated with the other sign.
            yield {f"psat{n}": (-row[c] if c == "B" else row[c], origin) for n, c in columns.items()}
