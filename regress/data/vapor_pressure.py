"""Vapour pressures of pure substances, for judging data without a model. The constants come from `chemicals`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from regress.data import components

_WILSON_CONSTANT = 5.373  # (7/3) ln 10, so that the estimate meets the definition of omega at T = 0.7 Tc

# The range of IAPWS-95 that is used for water [K]: from the melting point to the critical point.
_LOWEST_T_OF_WATER = 273.15
_CRITICAL_T_OF_WATER = 647.096


def estimated_vapor_pressure(name: str, T: np.ndarray) -> np.ndarray:
    """Estimate a vapour pressure by Wilson's equation, ln(Psat / Pc) = 5.373 (1 + omega) (1 - Tc / T).

    It is good to a factor of a few, and extends above the critical temperature.

    Parameters
    ----------
    name : str
        The substance.
    T : ndarray, shape (n,)
        The temperatures [K].

    Returns
    -------
    ndarray, shape (n,)
        The pressures [Pa], which are NaN if a critical constant is unknown.

    References
    ----------
    G. M. Wilson, "A modified Redlich-Kwong equation of state, application to general physical data calculations",
    65th National AIChE Meeting, Cleveland (1969).
    """
    constants = critical_point(name)
    if not {"Tc", "Pc", "omega"} <= constants.keys():
        return np.full(len(T), np.nan)
    exponent = _WILSON_CONSTANT * (1 + constants["omega"]) * (1 - constants["Tc"] / T)
    return np.asarray(constants["Pc"] * np.exp(exponent))


@cache
def critical_point(name: str) -> dict[str, float]:
    """Look up the critical constants of a substance by its name.

    Parameters
    ----------
    name : str
        The substance.

    Returns
    -------
    dict of str to float
        Those of "Tc" [K], "Pc" [Pa] and "omega" that are known.
    """
    component = components.find(name)
    if component is None:
        return {}
    return {symbol: value for symbol, (value, _) in components.critical_constants(component).items()}


def vapor_pressure(name: str, T: np.ndarray) -> np.ndarray:
    """Calculate a vapour pressure from the best correlation of measurements that holds at each temperature.

    Those are, in order: IAPWS-95 for water, the Wagner equation with the constants of the VDI Heat Atlas, DIPPR
    equation 101 with those of Perry's Handbook, and the Antoine equation with those of Landolt-Börnstein IV/20.

    Parameters
    ----------
    name : str
        The substance.
    T : ndarray, shape (n,)
        The temperatures [K].

    Returns
    -------
    ndarray, shape (n,)
        The pressures [Pa], with NaN where no correlation holds.
    """
    pressures = np.full(len(T), np.nan)
    for correlation in reversed(_correlations(name)):  # a better one overwrites a worse
        is_inside = (correlation.lowest_T <= T) & (correlation.highest_T >= T)
        pressures[is_inside] = [correlation.pressure(float(temperature)) for temperature in T[is_inside]]
    return pressures


@dataclass(frozen=True)
class _Correlation:
    """A function that gives the vapour pressure [Pa] at one temperature [K], with its range."""

    pressure: Callable[[float], float]
    lowest_T: float
    highest_T: float


@cache
def _correlations(name: str) -> list[_Correlation]:
    """List the correlations that there are for a substance, best first."""
    from chemicals import dippr, iapws  # imported here because it is slow to load
    from chemicals import vapor_pressure as tables

    component = components.find(name)
    cas = component.cas if component else None
    found = []
    if name == "water":
        found.append(_Correlation(iapws.iapws95_Psat, _LOWEST_T_OF_WATER, _CRITICAL_T_OF_WATER))
    if cas in tables.Psat_data_VDI_PPDS_3.index:
        vdi = tables.Psat_data_VDI_PPDS_3.loc[cas]
        wagner = partial(tables.Wagner, Tc=vdi.Tc, Pc=vdi.Pc, a=vdi.A, b=vdi.B, c=vdi.C, d=vdi.D)
        found.append(_Correlation(wagner, vdi.Tm, vdi.Tc))
    if cas in tables.Psat_data_Perrys2_8.index:
        perry = tables.Psat_data_Perrys2_8.loc[cas]
        dippr_101 = partial(dippr.EQ101, A=perry.C1, B=perry.C2, C=perry.C3, D=perry.C4, E=perry.C5)
        found.append(_Correlation(dippr_101, perry.Tmin, perry.Tmax))
    if cas in tables.Psat_data_Landolt_Antoine.index:
        landolt = tables.Psat_data_Landolt_Antoine.loc[cas]
        antoine = partial(tables.Antoine, A=landolt.A, B=landolt.B, C=landolt.C, base=math.e)
        found.append(_Correlation(antoine, landolt.Tmin, landolt.Tmax))
    return found
