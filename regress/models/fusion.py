"""A pure solid: the one component that may freeze, named by ``solid`` in ``[model]``, and its melting properties.

The fugacity of the solid follows from that of its subcooled liquid, by the thermodynamic cycle through the melting
point:

    ln(f_solid / f_liquid) = [-v_fus (P - Pm) - h_fus (1 - T/Tm) + cp_fus (Tm - T)] / RT - (cp_fus/R) ln(Tm/T)

References
----------
Tang, thesis, TU Delft (2011), eq. 2.3.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regress.data import handbook
from regress.data.components import Component
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.constants import ATMOSPHERE, R
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance, tidy_name
from regress.models.parameters import POSITIVE, ParameterValues, Pure
from regress.models.printed_equations import PrintedEquations

KEY = "solid"


@dataclass(frozen=True, kw_only=True)
class OfSolid(Pure):
    """A parameter that only the component named `solid` has. The model receives a vector of one element."""

    solid: str

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        """Return the solid, or nothing if it is not among these components."""
        return [name for name in components if name == self.solid]


class PureSolid(Attachment):
    """The component that may freeze, with its melting properties as parameters.

    These are the melting temperature ``Tm`` in K at the pressure ``Pm`` in Pa, and the changes on melting there (liquid
    less solid): ``h_fus`` in J/mol, ``cp_fus`` in J/(mol K) and ``v_fus`` in m³/mol.
    """

    key = KEY

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Describe the value, which is the name of the solid."""
        return ["a component"]

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the name of the solid, in regress's own spelling."""
        others = {key: value for key, value in given.items() if key != KEY}
        return {KEY: substance(tidy_name(str(given[KEY]))).name}, others

    def check_model(self, model: ParameterisedModel) -> None:
        """Raise an InputError unless the solid is one of the components."""
        if model.options[KEY] not in model.components:
            raise InputError(f"the solid, {model.options[KEY]}, is not among the components")

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> tuple[OfSolid, ...]:
        """Declare the melting properties. Each `scale` is the size of a sensible first step in a fit."""
        solid = options[KEY]
        return (
            OfSolid("Tm", solid=solid, unit="K", bounds=POSITIVE, scale=2.0),
            OfSolid("Pm", solid=solid, unit="Pa", bounds=POSITIVE, default=ATMOSPHERE),
            OfSolid("h_fus", solid=solid, unit="J/mol", bounds=POSITIVE),
            OfSolid("cp_fus", solid=solid, unit="J/(mol K)", default=0.0, scale=10.0),
            OfSolid("v_fus", solid=solid, unit="m3/mol", default=0.0, scale=3e-6),
        )

    def tables(self, component: Component, options: Mapping[str, str]) -> Iterator[Table]:
        """Yield the solid's melting temperature and enthalpy of fusion, from the package chemicals."""
        if component.name != options[KEY]:
            return
        cas = component.cas or ""
        found = {"Tm": handbook.constant("Tm", cas), "h_fus": handbook.constant("Hfus", cas)}
        yield {symbol: (value, handbook.cited_package()) for symbol, value in found.items() if value is not None}

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equation of `ln_fugacity_ratio`, as a report prints it."""
        line = (
            "ln(f^{solid}/f^{liquid}) = −v_fus (P − P_m)/RT − (h_fus/RT)(1 − T/T_m) + (cp_fus/RT)(T_m − T)"
            " − (cp_fus/R) ln(T_m/T)"
        )
        return [PrintedEquations("Pure solid", (line,))]


PURE_SOLID = PureSolid()


def ln_fugacity_ratio(T: Traced, P: Traced, p: ParameterValues) -> Traced:
    """Return the logarithm of the solid's fugacity over that of its subcooled liquid, at T in K and P in Pa."""
    (Tm,) = p.Tm
    (Pm,) = p.Pm
    (h_fus,) = p.h_fus
    (cp_fus,) = p.cp_fus
    (v_fus,) = p.v_fus
    return (-v_fus * (P - Pm) - h_fus * (1 - T / Tm) + cp_fus * (Tm - T)) / (R * T) - cp_fus / R * np.log(Tm / T)
