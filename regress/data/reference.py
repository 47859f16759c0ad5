"""A fluid's saturation, critical and surface-tension values from its reference equations: calculated, not measured."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from regress.data.components import Component, resolve
from regress.data.dataset import Dataset
from regress.data.units import tidy
from regress.errors import InputError

COLDEST, WARMEST = 0.42, 0.99  # of the critical temperature; colder, pressures are too low to matter
DIGITS = 8
NOTE = "Reference-equation values calculated with {}, not measurements. They have no scatter of their own."

Span = tuple[float, float] | None


def reference_datasets(fluid: str, T: Span, points: int) -> list[Dataset]:
    """Vapour pressure, saturated densities, the critical point and surface tension, as far as there are equations."""
    component = resolve(fluid)
    if datasets := _of_state(component, T, points) + tension_datasets(component, T, points):
        return datasets
    raise InputError(f"CoolProp has no reference equation for {component.name}")


def tension_datasets(component: Component, T: Span, points: int) -> list[Dataset]:
    """From the first of the correlations that hold at the most temperatures, and only at those; or none."""
    from chemicals import __version__

    found = []
    for name, tension, coldest, warmest, Tc in _tension_correlations(component.cas):
        temperatures = _temperatures(T or _usual_span(coldest, Tc), points)
        if len(temperatures := temperatures[(coldest <= temperatures) & (temperatures <= warmest)]):
            table = {"T": temperatures, "sigma": [tension(temperature) for temperature in temperatures]}
            found.append(_dataset(component, "surface_tension", table, name, "chemicals", __version__))
    return [max(found, key=len)] if found else []


def _of_state(component: Component, T: Span, points: int) -> list[Dataset]:
    coolprop = _coolprop()
    try:
        state = coolprop.AbstractState("HEOS", component.cas or "")
    except ValueError:
        return []
    Tc, triple = state.T_critical(), state.Ttriple()
    low, high = T or _usual_span(triple, Tc)
    if not triple <= low < high < Tc:
        raise InputError(f"{component.name} boils between {triple:g} and {Tc:g} K, not from {low:g} to {high:g} K")

    temperatures, rows = _temperatures((low, high), points), []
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
    return [_dataset(component, kind, table, equation, "CoolProp", version) for kind, table in tables.items()]


def _tension_correlations(cas: str | None) -> Iterator[tuple[str, Callable[[float], float], float, float, float]]:
    """Of each: its name, the function of T, its range, and its critical temperature."""
    from chemicals import interface

    if cas in interface.sigma_data_Mulero_Cachadina.index:
        a = interface.sigma_data_Mulero_Cachadina.loc[cas]
        terms = a.sigma0, a.n0, a.sigma1, a.n1, a.sigma2, a.n2
        yield "of Mulero and Cachadiña", lambda T: interface.REFPROP_sigma(T, a.Tc, *terms), a.Tmin, a.Tmax, a.Tc
    if cas in interface.sigma_data_Somayajulu2.index:
        a = interface.sigma_data_Somayajulu2.loc[cas]
        name = "of Somayajulu, refitted by Mulero, Parra and Cachadiña"
        yield name, lambda T: interface.Somayajulu(T, a.Tc, a.A, a.B, a.C), a.Tt, a.Tc, a.Tc
    if cas in interface.sigma_data_VDI_PPDS_11.index:
        from chemicals.dippr import EQ106

        a = interface.sigma_data_VDI_PPDS_11.loc[cas]
        yield "of the VDI Heat Atlas", lambda T: EQ106(T, a.Tc, a.A, a.B, a.C, a.D, a.E), a.Tm, a.Tc, a.Tc


def _usual_span(triple: float, Tc: float) -> tuple[float, float]:
    return np.ceil(max(triple, COLDEST * Tc) * 10) / 10, np.floor(WARMEST * Tc * 10) / 10


def _temperatures(span: tuple[float, float], points: int) -> np.ndarray:
    if not 2 <= points <= 10_000:
        raise InputError(f"the number of points must be from 2 to 10000, not {points}")
    return np.linspace(*span, points).round(3).clip(*span)


def _dataset(
    component: Component, kind: str, table: dict[str, Any], equation: str, package: str, version: str
) -> Dataset:
    return Dataset(
        f"{component.name.replace(' ', '-')}_reference-{kind.replace('_', '-')}",
        kind,
        (component.name,),
        {name: tidy(np.array(column, float), DIGITS) for name, column in table.items()},
        source=f"Reference equation {equation}, as calculated by {package} {version}",
        notes=(NOTE.format(package),),
    )


def _coolprop() -> Any:
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise InputError("reference values need CoolProp, an extra: pip install CoolProp") from None
    return CoolProp
