"""Vapour pressures of pure substances, for judging data without a model."""

from collections.abc import Callable
from functools import cache

import numpy as np

from regress.data import components


def estimated_vapor_pressure(name: str, T: np.ndarray) -> np.ndarray:
    """Wilson's estimate [Pa], which extends above Tc. Good to a factor of a few; NaN without critical constants."""
    constants = critical_point(name)
    if len(constants) < 3:
        return np.full(len(T), np.nan)
    return np.asarray(constants["Pc"] * np.exp(5.373 * (1 + constants["omega"]) * (1 - constants["Tc"] / T)))


@cache
def critical_point(name: str) -> dict[str, float]:
    component = components.find(name)
    return {key: value for key, (value, _) in components.critical_constants(component).items()} if component else {}


def vapor_pressure(name: str, T: np.ndarray) -> np.ndarray:
    """From a correlation of measurements in `chemicals` [Pa]. NaN outside its range, or where there is none."""
    result = np.full(len(T), np.nan)
    for low, high, correlation in reversed(_correlations(name)):
        inside = (low <= T) & (high >= T)
        result[inside] = [correlation(float(value)) for value in T[inside]]
    return result


@cache
def _correlations(name: str) -> list[tuple[float, float, Callable[[float], float]]]:
    """Best first, each with its range of T."""
    from chemicals import dippr, iapws
    from chemicals import vapor_pressure as tables

    component = components.find(name)
    cas = component.cas if component else None
    found: list[tuple[float, float, Callable[[float], float]]] = []
    if name == "water":
        found.append((273.15, 647.096, iapws.iapws95_Psat))
    if cas in tables.Psat_data_VDI_PPDS_3.index:
        vdi = tables.Psat_data_VDI_PPDS_3.loc[cas]
        found.append((vdi.Tm, vdi.Tc, lambda T: tables.Wagner(T, vdi.Tc, vdi.Pc, vdi.A, vdi.B, vdi.C, vdi.D)))
    if cas in tables.Psat_data_Perrys2_8.index:
        perry = tables.Psat_data_Perrys2_8.loc[cas]
        found.append((perry.Tmin, perry.Tmax, lambda T: dippr.EQ101(T, *perry[["C1", "C2", "C3", "C4", "C5"]])))
    return found
