"""A pure fluid's saturation, critical, caloric and surface-tension values from its reference equations.

They are calculated and not measured, and each dataset says so. CoolProp evaluates the reference equation of state, and
`chemicals` the correlations of surface tension. Both are imported only when needed: they are slow to load, and
CoolProp is an extra.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regress.data.components import Component, resolve
from regress.data.dataset import Dataset
from regress.data.units import tidy
from regress.errors import InputError

TemperatureRange = tuple[float, float]  # the lowest and the highest temperature [K]

# The default range, as shares of the critical temperature. Below it, pressures are too low to matter.
_LOWEST_REDUCED_T = 0.42
_HIGHEST_REDUCED_T = 0.99

# The liquid is at this multiple of its highest vapour pressure, which keeps it off the critical point, or at 1 atm.
_COMPRESSION = 2.0
_ATMOSPHERE = 101325.0  # Pa

_SIGNIFICANT_DIGITS = 8  # of the stored values
_DECIMALS_OF_T = 3
_MOST_POINTS = 10_000
_NOTE = "Reference-equation values calculated with {}, not measurements. They have no scatter of their own."


def reference_datasets(fluid: str, T: TemperatureRange | None, points: int, caloric: bool = False) -> list[Dataset]:
    """Calculate a fluid's vapour pressure, saturated densities, critical point and surface tension.

    Parameters
    ----------
    fluid : str
        The name of the substance.
    T : (float, float) or None
        The lowest and the highest temperature [K]. None means from 0.42 Tc, or the triple point, to 0.99 Tc.
    points : int
        The number of equally spaced temperatures.
    caloric : bool
        Whether to add the enthalpy of vaporisation, and the isobaric heat capacity and speed of sound of the liquid.

    Returns
    -------
    list of Dataset
        One for each of those properties that has an equation.

    Raises
    ------
    InputError
        If CoolProp is not installed, the fluid is unknown or has no equation, it does not boil over that range, or the
        number of points is not from 2 to 10000.
    """
    component = resolve(fluid)
    datasets = _equation_of_state_datasets(component, T, points, caloric)
    if datasets or not caloric:
        datasets += tension_datasets(component, T, points)
    if not datasets:
        raise InputError(f"CoolProp has no reference equation for {component.name}")
    return datasets


def tension_datasets(component: Component, T: TemperatureRange | None, points: int) -> list[Dataset]:
    """Calculate a fluid's surface tension, from the first of the correlations that hold at the most temperatures.

    Parameters
    ----------
    component : Component
        The substance.
    T : (float, float) or None
        The lowest and the highest temperature [K], as in `reference_datasets`.
    points : int
        The number of equally spaced temperatures. Those outside the range of the correlation are left out.

    Returns
    -------
    list of Dataset
        One dataset, or none if no correlation holds at any of the temperatures.

    Raises
    ------
    InputError
        If the number of points is not from 2 to 10000.
    """
    from chemicals import __version__ as version

    candidates = []
    for correlation in _tension_correlations(component.cas):
        temperatures = _temperatures(T or _default_range(correlation.lowest_T, correlation.Tc), points)
        is_inside = (correlation.lowest_T <= temperatures) & (temperatures <= correlation.highest_T)
        if is_inside.any():
            temperatures = temperatures[is_inside]
            tensions = np.array([correlation.tension(temperature) for temperature in temperatures])
            table = {"T": temperatures, "sigma": tensions}
            candidates.append(_dataset(component, "surface_tension", table, correlation.name, "chemicals", version))
    return [max(candidates, key=len)] if candidates else []


def _equation_of_state_datasets(
    component: Component, T: TemperatureRange | None, points: int, caloric: bool
) -> list[Dataset]:
    """Calculate the vapour pressure, the saturated densities and the critical point, if CoolProp has the fluid."""
    coolprop = _import_coolprop()
    try:
        state = coolprop.AbstractState("HEOS", component.cas or "")
    except ValueError:
        return []
    Tc = state.T_critical()
    T_triple = state.Ttriple()
    low, high = T or _default_range(T_triple, Tc)
    if not T_triple <= low < high < Tc:
        raise InputError(f"{component.name} boils between {T_triple:g} and {Tc:g} K, not from {low:g} to {high:g} K")

    temperatures = _temperatures((low, high), points)
    pressures = []
    liquid_densities = []
    vapor_densities = []
    for temperature in temperatures:
        state.update(coolprop.QT_INPUTS, 0, temperature)  # a vapour fraction of 0 is the saturated liquid
        pressures.append(state.p())
        liquid_densities.append(state.rhomass())
        vapor_densities.append(state.saturated_vapor_keyed_output(coolprop.iDmass))
    tables: dict[str, dict[str, ArrayLike]] = {
        "vapor_pressure": {"T": temperatures, "P": pressures},
        "saturated_density": {"T": temperatures, "rho_liquid": liquid_densities, "rho_vapor": vapor_densities},
        "critical": {"Tc": [Tc], "Pc": [state.p_critical()], "rhoc": [state.rhomass_critical()]},
    }
    if caloric:
        tables |= _caloric_tables(coolprop, state, temperatures)
    version = coolprop.get_global_param_string("version")
    equation = coolprop.get_BibTeXKey(state.name(), "EOS")
    return [_dataset(component, kind, table, equation, "CoolProp", version) for kind, table in tables.items()]


def _caloric_tables(coolprop: ModuleType, state: Any, temperatures: np.ndarray) -> dict[str, dict[str, ArrayLike]]:
    """Calculate the enthalpy of vaporisation, and cp and the speed of sound of the liquid on one isobar."""
    enthalpies = []
    heat_capacities = []
    speeds = []
    state.update(coolprop.QT_INPUTS, 0, temperatures.max())
    pressures = np.full(len(temperatures), max(_COMPRESSION * state.p(), _ATMOSPHERE))
    for temperature in temperatures:
        state.update(coolprop.QT_INPUTS, 0, temperature)
        enthalpies.append(state.saturated_vapor_keyed_output(coolprop.iHmolar) - state.hmolar())
        state.specify_phase(coolprop.iphase_liquid)
        state.update(coolprop.PT_INPUTS, pressures[0], temperature)
        heat_capacities.append(state.cpmolar())
        speeds.append(state.speed_sound())
        state.unspecify_phase()
    return {
        "enthalpy_of_vaporization": {"T": temperatures, "h_vap": enthalpies},
        "heat_capacity": {"T": temperatures, "P": pressures, "cp": heat_capacities},
        "speed_of_sound": {"T": temperatures, "P": pressures, "sound_speed": speeds},
    }


@dataclass(frozen=True)
class _TensionCorrelation:
    """A function that gives the surface tension [N/m] at one temperature [K], with its range and its critical point."""

    name: str  # it follows the words "Reference equation"
    tension: Callable[[float], float]
    lowest_T: float
    highest_T: float
    Tc: float


def _tension_correlations(cas: str | None) -> list[_TensionCorrelation]:
    """List the correlations of surface tension that `chemicals` has for a substance, best first."""
    from chemicals import dippr, interface

    found = []
    if cas in interface.sigma_data_Mulero_Cachadina.index:
        row = interface.sigma_data_Mulero_Cachadina.loc[cas]
        terms = {name: row[name] for name in ("sigma0", "n0", "sigma1", "n1", "sigma2", "n2")}
        tension = partial(interface.REFPROP_sigma, Tc=row.Tc, **terms)
        found.append(_TensionCorrelation("of Mulero and Cachadiña", tension, row.Tmin, row.Tmax, row.Tc))
    if cas in interface.sigma_data_Somayajulu2.index:
        row = interface.sigma_data_Somayajulu2.loc[cas]
        tension = partial(interface.Somayajulu, Tc=row.Tc, A=row.A, B=row.B, C=row.C)
        name = "of Somayajulu, refitted by Mulero, Parra and Cachadiña"
        found.append(_TensionCorrelation(name, tension, row.Tt, row.Tc, row.Tc))
    if cas in interface.sigma_data_VDI_PPDS_11.index:
        row = interface.sigma_data_VDI_PPDS_11.loc[cas]
        tension = partial(dippr.EQ106, Tc=row.Tc, A=row.A, B=row.B, C=row.C, D=row.D, E=row.E)
        found.append(_TensionCorrelation("of the VDI Heat Atlas", tension, row.Tm, row.Tc, row.Tc))
    return found


def _default_range(T_triple: float, Tc: float) -> TemperatureRange:
    """Give the default range of temperatures, rounded inwards to 0.1 K."""
    low = max(T_triple, _LOWEST_REDUCED_T * Tc)
    high = _HIGHEST_REDUCED_T * Tc
    return np.ceil(low * 10) / 10, np.floor(high * 10) / 10


def _temperatures(limits: TemperatureRange, points: int) -> np.ndarray:
    """Space temperatures equally over a range, rounded to 1 mK but never beyond its ends."""
    if not 2 <= points <= _MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {_MOST_POINTS}, not {points}")
    low, high = limits
    return np.linspace(low, high, points).round(_DECIMALS_OF_T).clip(low, high)


def _dataset(
    component: Component, kind: str, table: Mapping[str, ArrayLike], equation: str, package: str, version: str
) -> Dataset:
    """Make a dataset of calculated values, whose source and note say how they were calculated."""
    return Dataset(
        name=f"{component.name.replace(' ', '-')}_reference-{kind.replace('_', '-')}",
        kind=kind,
        components=(component.name,),
        values={name: tidy(np.array(column, dtype=float), _SIGNIFICANT_DIGITS) for name, column in table.items()},
        source=f"Reference equation {equation}, as calculated by {package} {version}",
        notes=(_NOTE.format(package),),
    )


def _import_coolprop() -> ModuleType:
    """Import CoolProp, or say how to install it."""
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise InputError("reference values need CoolProp, an extra: pip install CoolProp") from None
    return CoolProp
