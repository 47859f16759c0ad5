"""Mass and mole bases. Densities are stored by mass, and phase equilibria get mole fractions."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from regress.data import components, units
from regress.data.dataset import Dataset
from regress.errors import InputError

_MOLE_FRACTION = {"w": "x", "wy": "y"}
_PHASE_EQUILIBRIA = ("vle", "lle", "solubility", "solid_solubility", "freezing_point")


def on_common_basis(dataset: Dataset, molar_densities: Collection[str], reading: list[str]) -> Dataset:
    """`molar_densities` names the columns that are in mol/m³. What is done is added to `reading`."""
    for by_mass, by_moles in _MOLE_FRACTION.items():
        if dataset.kind in _PHASE_EQUILIBRIA and _has(dataset, by_mass) and not _has(dataset, by_moles):
            dataset = _with_mole_fractions(dataset, by_mass, by_moles, reading)
    for name in molar_densities:
        molar_mass = _mean_molar_mass(dataset, "y" if name == "rho_vapor" and _has(dataset, "y") else "x")
        if np.isnan(molar_mass[~np.isnan(dataset.values[name])]).any():
            raise InputError(f"{name} is by moles, and the molar mass of the mixture is unknown; give it by mass")
        values, errors = (
            part | {name: units.tidy(part[name] * molar_mass)} if name in part else part
            for part in (dataset.values, dataset.uncertainties)
        )
        dataset = replace(dataset, values=values, uncertainties=errors)
        reading.append(f"{name} is converted from moles to mass")
    return dataset


def _has(dataset: Dataset, symbol: str) -> bool:
    return any(name.startswith(f"{symbol}[") for name in dataset.values)


def _molar_masses(dataset: Dataset) -> np.ndarray:
    found = [components.find(name) for name in dataset.components]
    return np.array([[each and each.molar_mass] for each in found], dtype=float)


def _fractions(dataset: Dataset, symbol: str) -> np.ndarray:
    return np.array([dataset.fraction(symbol, name) for name in dataset.components])


def _mean_molar_mass(dataset: Dataset, symbol: str) -> np.ndarray:
    if _has(dataset, "w") and not _has(dataset, symbol):
        return np.asarray(1 / np.sum(_fractions(dataset, "w") / _molar_masses(dataset), axis=0))
    fractions = _fractions(dataset, symbol)
    return np.asarray(np.sum(fractions * _molar_masses(dataset), axis=0) / fractions.sum(axis=0))


def _with_mole_fractions(dataset: Dataset, by_mass: str, by_moles: str, reading: list[str]) -> Dataset:
    masses = _molar_masses(dataset)
    moles = _fractions(dataset, by_mass) / masses
    if np.isnan(moles.sum(axis=0)).all():
        return dataset
    values, errors = dict(dataset.values), dict(dataset.uncertainties)
    for name, fraction in zip(dataset.components, moles / moles.sum(axis=0), strict=True):
        if (listed := f"{by_mass}[{name}]") in values:
            values[f"{by_moles}[{name}]"] = np.clip(units.tidy(fraction), 0, 1)
            if listed in errors and len(masses) == 2:
                errors[f"{by_moles}[{name}]"] = errors[listed] / (masses.prod() * moles.sum(axis=0) ** 2)
    reading.append(f"{by_moles} is calculated from the mass fractions")
    return replace(dataset, values=values, uncertainties=errors)
