"""Saturation and critical values from a fluid's reference equation of state. They are calculated, not measured."""

from typing import Any

import numpy as np

from regress.data.components import resolve
from regress.data.dataset import Dataset
from regress.data.units import tidy
from regress.errors import InputError

COLDEST, WARMEST = 0.42, 0.99  # of the critical temperature; colder, pressures are too low to matter
DIGITS = 8
NOTE = "Reference-equation values calculated with CoolProp, not measurements. They have no scatter of their own."


def reference_datasets(fluid: str, T: tuple[float, float] | None, points: int) -> list[Dataset]:
    """Vapour pressure, saturated densities and the critical point."""
    component = resolve(fluid)
    coolprop = _coolprop()
    try:
        state = coolprop.AbstractState("HEOS", component.cas or "")
    except ValueError:
        raise InputError(f"CoolProp has no reference equation for {component.name}") from None
    Tc, triple = state.T_critical(), state.Ttriple()
    low, high = T or (np.ceil(max(triple, COLDEST * Tc) * 10) / 10, np.floor(WARMEST * Tc * 10) / 10)
    if not triple <= low < high < Tc:
        raise InputError(f"{component.name} boils between {triple:g} and {Tc:g} K, not from {low:g} to {high:g} K")
    if not 2 <= points <= 10_000:
        raise InputError(f"the number of points must be from 2 to 10000, not {points}")

    temperatures, rows = np.linspace(low, high, points).round(3).clip(low, high), []
    for temperature in temperatures:
        state.update(coolprop.QT_INPUTS, 0, temperature)
        rows.append([state.p(), state.rhomass(), state.saturated_vapor_keyed_output(coolprop.iDmass)])
    P, liquid, vapor = np.array(rows).T
    tables: dict[str, dict[str, Any]] = {
        "vapor_pressure": {"T": temperatures, "P": P},
        "saturated_density": {"T": temperatures, "rho_liquid": liquid, "rho_vapor": vapor},
        "critical": {"Tc": [Tc], "Pc": [state.p_critical()], "rhoc": [state.rhomass_critical()]},
    }
    version, equation = coolprop.get_global_param_string("version"), coolprop.get_BibTeXKey(state.name(), "EOS")
    return [
        Dataset(
            f"{component.name.replace(' ', '-')}_reference-{kind.replace('_', '-')}",
            kind,
            (component.name,),
            {name: tidy(np.array(column, float), DIGITS) for name, column in table.items()},
            source=f"Reference equation {equation}, as calculated by CoolProp {version}",
            notes=(NOTE,),
        )
        for kind, table in tables.items()
    ]


def _coolprop() -> Any:
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise InputError("reference values need CoolProp, an extra: pip install CoolProp") from None
    return CoolProp
