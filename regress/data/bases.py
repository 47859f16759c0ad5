"""Conversion between the mass basis and the mole basis.

Densities are stored by mass, and phase equilibria that are given in mass fractions also get mole fractions:

    x_i = (w_i / M_i) / Σ_j (w_j / M_j),    rho = rho_molar Σ_j x_j M_j.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from regress.data import components, units
from regress.data.columns import si_unit
from regress.data.dataset import Dataset
from regress.errors import InputError

X_BASIS = "x_basis"  # the header line that says how the mole fractions x count a salt, with one of the next words
SALT_FREE = "salt-free"
AS_MOLECULES = "molecules"
AS_IONS = "ions"

_MOLE_FRACTION_OF = {"w": "x", "wy": "y"}
_PHASE_EQUILIBRIA = ("vle", "lle", "solubility", "solid_solubility", "freezing_point")


def on_common_basis(dataset: Dataset, molar_densities: Collection[str], reading: list[str]) -> Dataset:
    """Bring a dataset that was just read to the bases that the database uses.

    Parameters
    ----------
    dataset : Dataset
        The dataset, in SI.
    molar_densities : collection of str
        The names of its densities that are in mol/m³, and of its molar quantities that are per kilogram.
    reading : list of str
        Gains a line for each conversion.

    Returns
    -------
    Dataset
        The same, with its densities in kg/m³. A phase equilibrium has mole fractions beside its mass fractions, if
        the molar masses are known.

    Raises
    ------
    InputError
        If a density is molar and the molar mass of the mixture is unknown.
    """
    if dataset.kind in _PHASE_EQUILIBRIA:
        for by_mass, by_moles in _MOLE_FRACTION_OF.items():
            if by_mass == "w" and _has_solute_without_mass_fraction(dataset):
                continue
            if _has_fractions(dataset, by_mass) and not _has_fractions(dataset, by_moles):
                dataset = _with_mole_fractions(dataset, by_mass, by_moles, reading)
    for name in molar_densities:
        dataset = _with_mass_density(dataset, name)
        direction = "moles to mass" if si_unit(name) == "kg/m3" else "mass to moles"
        reading.append(f"{name} is converted from {direction}")
    return dataset


def stated_x_basis(attributes: Mapping[str, str]) -> str | None:
    """Read how a table's mole fractions count a salt. `regress.observables.salt_basis` converts them for a fit.

    Parameters
    ----------
    attributes : mapping of str to str
        The header lines of the table.

    Returns
    -------
    str or None
        `SALT_FREE`, `AS_MOLECULES` or `AS_IONS`, or None if the table does not say.

    Raises
    ------
    InputError
        If it says something else.
    """
    if X_BASIS not in attributes:
        return None
    basis = "-".join(attributes[X_BASIS].lower().split())
    if basis not in (SALT_FREE, AS_MOLECULES, AS_IONS):
        raise InputError(
            f"{X_BASIS} says how x counts a salt, and is {SALT_FREE}, {AS_MOLECULES} or {AS_IONS}, "
            f"not '{attributes[X_BASIS]}'"
        )
    return basis


def mole_fractions(dataset: Dataset, by_mass: str) -> np.ndarray:
    """Convert the mass fractions of one phase to mole fractions.

    Parameters
    ----------
    dataset : Dataset
        The rows.
    by_mass : str
        The symbol of the mass fractions, "w" or "wy".

    Returns
    -------
    ndarray, shape (n_components, n_rows)
        The mole fractions, with NaN where a mass fraction or a molar mass is unknown.
    """
    moles_per_kg = _fractions(dataset, by_mass) / molar_masses(dataset)
    with np.errstate(all="ignore"):
        return np.asarray(moles_per_kg / moles_per_kg.sum(axis=0))


def with_mole_fractions_updated(old: Dataset, new: Dataset) -> Dataset:
    """Make the mole fractions that were calculated from mass fractions follow a correction of those.

    Parameters
    ----------
    old, new : Dataset
        The same rows before and after the correction.

    Returns
    -------
    Dataset
        `new`, with those mole fractions and their uncertainties calculated again. Any that did not equal what the old
        mass fractions give, or that were corrected themselves, stay as they are.
    """
    for by_mass, by_moles in _MOLE_FRACTION_OF.items():
        if not (_has_fractions(old, by_mass) and _has_fractions(old, by_moles)):
            continue
        before, after = (
            _with_mole_fractions(_without_fractions(each, by_moles), by_mass, by_moles, []) for each in (old, new)
        )
        values = dict(new.values)
        uncertainties = dict(new.uncertainties)
        for name in old.values:
            if not name.startswith(f"{by_moles}["):
                continue
            is_calculated = _agree(old.values, before.values, name) & _agree(old.values, new.values, name)
            follows = is_calculated & ~_agree(before.values, after.values, name)
            values[name] = np.where(follows, after.values.get(name, np.nan), values[name])
            follows = is_calculated & ~_agree(before.uncertainties, after.uncertainties, name)
            follows &= _agree(old.uncertainties, before.uncertainties, name)
            follows &= _agree(old.uncertainties, new.uncertainties, name)
            if follows.any():
                kept = uncertainties.get(name, np.nan)
                uncertainties[name] = np.where(follows, after.uncertainties.get(name, np.nan), kept)
        new = replace(new, values=values, uncertainties=uncertainties)
    return new


def _agree(first: Mapping[str, np.ndarray], second: Mapping[str, np.ndarray], name: str) -> np.ndarray:
    """Tell in which rows two versions of a column are equal but for rounding. A missing column counts as NaN."""
    return np.asarray(np.isclose(first.get(name, np.nan), second.get(name, np.nan), rtol=1e-9, atol=0, equal_nan=True))


def _without_fractions(dataset: Dataset, symbol: str) -> Dataset:
    """Drop the fractions with this symbol, and their uncertainties."""
    values = {name: column for name, column in dataset.values.items() if not name.startswith(f"{symbol}[")}
    uncertainties = {name: column for name, column in dataset.uncertainties.items() if name in values}
    return replace(dataset, values=values, uncertainties=uncertainties)


def _has_fractions(dataset: Dataset, symbol: str) -> bool:
    """Tell whether a dataset has this fraction of any component."""
    return any(name.startswith(f"{symbol}[") for name in dataset.values)


def _has_solute_without_mass_fraction(dataset: Dataset) -> bool:
    """Tell whether a component has only a molality or a loading. The mass fractions are then those of its solvent."""
    return any(
        f"w[{name}]" not in dataset.values and not {f"m[{name}]", f"loading[{name}]"}.isdisjoint(dataset.values)
        for name in dataset.components
    )


def molar_masses(dataset: Dataset) -> np.ndarray:
    """Give the molar masses [kg/mol] with the shape (n_components, 1), and NaN for one that is unknown."""
    masses = np.full((len(dataset.components), 1), np.nan)
    for position, name in enumerate(dataset.components):
        component = components.find(name)
        if component is not None and component.molar_mass is not None:
            masses[position] = component.molar_mass
    return masses


def _fractions(dataset: Dataset, symbol: str) -> np.ndarray:
    """Give the fractions of all the components, with the shape (n_components, n_rows)."""
    return np.array([dataset.fraction(symbol, name) for name in dataset.components])


def _mean_molar_mass(dataset: Dataset, symbol: str) -> np.ndarray:
    """Compute each row's molar mass [kg/mol], from the mole fractions with this symbol or else the mass fractions."""
    masses = molar_masses(dataset)
    if _has_fractions(dataset, "w") and not _has_fractions(dataset, symbol):
        moles_per_kg = np.sum(_fractions(dataset, "w") / masses, axis=0)
        return np.asarray(1 / moles_per_kg)
    fractions = _fractions(dataset, symbol)
    return np.asarray(np.sum(fractions * masses, axis=0) / fractions.sum(axis=0))


def _with_mass_density(dataset: Dataset, name: str) -> Dataset:
    """Convert one density and its uncertainty from mol/m³ to kg/m³, or a quantity per kg to one per mole."""
    symbol = "y" if name == "rho_vapor" and _has_fractions(dataset, "y") else "x"
    values = dict(dataset.values)
    uncertainties = dict(dataset.uncertainties)
    values[name] = np.empty(len(dataset))
    if name in uncertainties:
        uncertainties[name] = np.empty(len(dataset))
    for positions, block in dataset.blocks():
        molar_mass = _mean_molar_mass(block, symbol)
        if np.any(np.isnan(molar_mass) & ~np.isnan(block.values[name])):
            raise InputError(f"converting {name} needs the molar mass, which is unknown; give it in {si_unit(name)}")
        values[name][positions] = units.tidy(block.values[name] * molar_mass)
        if name in uncertainties:
            uncertainties[name][positions] = units.tidy(block.uncertainties[name] * molar_mass)
    return replace(dataset, values=values, uncertainties=uncertainties)


def _with_mole_fractions(dataset: Dataset, by_mass: str, by_moles: str, reading: list[str]) -> Dataset:
    """Add a mole fraction for each mass fraction that is listed. In a binary, it gets an uncertainty too."""
    masses = molar_masses(dataset)
    is_binary = len(dataset.components) == 2
    listed = [name for name in dataset.components if f"{by_mass}[{name}]" in dataset.values]
    values = dict(dataset.values)
    uncertainties = dict(dataset.uncertainties)
    for name in listed:
        values[f"{by_moles}[{name}]"] = np.empty(len(dataset))
        if is_binary and f"{by_mass}[{name}]" in uncertainties:
            uncertainties[f"{by_moles}[{name}]"] = np.empty(len(dataset))

    is_any_row_known = False
    for positions, block in dataset.blocks():
        moles_per_kg = _fractions(block, by_mass) / masses
        total = moles_per_kg.sum(axis=0)
        if not np.isnan(total).all():
            is_any_row_known = True
        for name in listed:
            column = f"{by_moles}[{name}]"
            fraction = moles_per_kg[dataset.components.index(name)] / total
            values[column][positions] = np.clip(units.tidy(fraction), 0, 1)
            if column in uncertainties:
                # In a binary, dx_1/dw_1 = 1 / (M_1 M_2 (Σ_j w_j / M_j)²).
                dw_dx = masses.prod() * total**2
                uncertainties[column][positions] = block.uncertainties[f"{by_mass}[{name}]"] / dw_dx
    if not is_any_row_known:
        return dataset
    reading.append(f"{by_moles} is calculated from the mass fractions")
    return replace(dataset, values=values, uncertainties=uncertainties)
