"""The one component that may freeze, named by `solid` in `[model]`, and its melting properties.

Tang, thesis, TU Delft (2011), eq. 2.3. Differences are liquid less solid, and Tm and h_fus are for melting at Pm.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from regress.data.components import Component, resolve
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.constants import R
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pure
from regress.models.printed_equations import PrintedEquations

KEY = "solid"
SOLID = PrintedEquations(
    "Pure solid",
    (
        "ln(f^{solid}/f^{liquid}) = −v_fus (P − P_m)/RT − (h_fus/RT)(1 − T/T_m) + (cp_fus/RT)(T_m − T)"
        " − (cp_fus/R) ln(T_m/T)",
    ),
)


@dataclass(frozen=True, kw_only=True)
class OfSolid(Pure):
    """A number of the solid alone; the model receives a vector of one."""

    solid: str

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        return [name for name in components if name == self.solid]


class PureSolid(Attachment):
    """The component that may freeze, with its melting properties as parameters."""

    key = KEY

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        others = {key: value for key, value in given.items() if key != KEY}
        return {KEY: resolve(str(given[KEY])).name}, others

    def check_model(self, model: ParameterisedModel) -> None:
        if model.options[KEY] not in model.components:
            raise InputError(f"the solid, {model.options[KEY]}, is not among the components")

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> tuple[OfSolid, ...]:
        solid = options[KEY]
        return (
            OfSolid("Tm", solid=solid, unit="K", bounds=POSITIVE, scale=2.0),
            OfSolid("Pm", solid=solid, unit="Pa", bounds=POSITIVE, default=101325.0),
            OfSolid("h_fus", solid=solid, unit="J/mol", bounds=POSITIVE),
            OfSolid("cp_fus", solid=solid, unit="J/(mol K)", default=0.0, scale=10.0),
            OfSolid("v_fus", solid=solid, unit="m3/mol", default=0.0, scale=3e-6),
        )

    def tables(self, component: Component, options: Mapping[str, str]) -> Iterator[Table]:
        if component.name != options[KEY]:
            return
        from chemicals import phase_change

        origin = f"chemicals {metadata.version('chemicals')}"
        found = {"Tm": phase_change.Tm(component.cas or ""), "h_fus": phase_change.Hfus(component.cas or "")}
        yield {symbol: (value, origin) for symbol, value in found.items() if value is not None}

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        return [SOLID]


PURE_SOLID = PureSolid()


def ln_fugacity_ratio(T: Traced, P: Traced, p: Any) -> Traced:
    """ln(f of the solid / f of its subcooled liquid)."""
    (Tm,), (Pm,), (h,), (cp,), (v,) = p.Tm, p.Pm, p.h_fus, p.cp_fus, p.v_fus
    return (-v * (P - Pm) - h * (1 - T / Tm) + cp * (Tm - T)) / (R * T) - cp / R * np.log(Tm / T)
