"""The composition of a table's liquid as mole fractions, so that tables in different measures can be compared.

Mixed measures are those of a solution in water. They are first made into molalities, by

    m_i = w_i / (M_i (1 - Σ w)),    m_gas = loading Σ m_amine,    m_i = x_i (1 / M_water + c Σ m) / (1 - Σ x).

The sum in the last is over the solutes that have no x, and c is the number of moles that x counts for each mole of
them. A fit does not use this module, since its model knows which components are salts, and what their ions are.
"""

from dataclasses import replace

import numpy as np

from regress.data import bases
from regress.data.columns import split
from regress.data.curves import AMINES
from regress.data.dataset import Dataset

MEASURES = ("x", "w", "m", "loading")

# The values that c may have, by the table's `x_basis`. The ions of a salt are taken to be two or three.
_COUNTS_OF_A_SALT = {bases.SALT_FREE: (0,), bases.AS_MOLECULES: (1,), bases.AS_IONS: (2, 3), None: (1, 0, 2, 3)}


def have_other_measures(first: Dataset, second: Dataset) -> bool:
    """Tell whether two tables of one system give its liquid in different measures, or count a salt differently."""
    if set(first.components) != set(second.components) or not (_measures(first) and _measures(second)):
        return False
    if _measures(first) != _measures(second):
        return True
    return first.attributes.get(bases.X_BASIS) != second.attributes.get(bases.X_BASIS)


def in_mole_fractions(dataset: Dataset) -> list[Dataset]:
    """Replace the composition of the liquid by the mole fractions of all the components.

    Returns
    -------
    list of Dataset
        One table for each way in which its own x may count a salt, without uncertainties. There is none if no row's
        composition can be converted.
    """
    has_x_beside_solutes = "x" in _measures(dataset) and len(_measures(dataset)) > 1
    counts = _COUNTS_OF_A_SALT[bases.stated_x_basis(dataset.attributes)] if has_x_beside_solutes else (1,)
    others = {name: column for name, column in dataset.values.items() if split(name)[0] not in MEASURES}
    readings = []
    for count in counts:
        x = np.empty((len(dataset.components), len(dataset)))
        for positions, block in dataset.blocks():
            with np.errstate(all="ignore"):  # A row without water has no molalities.
                x[:, positions] = _mole_fractions(block, count)
        if not np.isnan(x).all():
            fractions = {f"x[{name}]": column for name, column in zip(dataset.components, x, strict=True)}
            readings.append(replace(dataset, values=others | fractions, uncertainties={}))
    return readings


def _measures(dataset: Dataset) -> set[str]:
    """Return the symbols of the columns that give the composition of the liquid."""
    return {split(name)[0] for name in dataset.values}.intersection(MEASURES)


def _mole_fractions(dataset: Dataset, count_of_salt: int) -> np.ndarray:
    """Calculate the mole fractions, with the shape (n_components, n_rows) and NaN where they are unknown."""
    x = np.array([dataset.fraction("x", name) for name in dataset.components])
    if _measures(dataset) <= {"x", "w"}:
        x = np.where(np.isnan(x).any(axis=0), bases.mole_fractions(dataset, "w"), x)
    if "water" in dataset.components:
        m = _molalities(dataset, count_of_salt)
        is_by_molalities = np.isnan(x).any(axis=0) | bool(_measures(dataset) & {"m", "loading"})
        x = np.where(is_by_molalities & ~np.isnan(m).any(axis=0), m / m.sum(axis=0), x)
    return x


def _molalities(dataset: Dataset, count_of_salt: int) -> np.ndarray:
    """Calculate the moles of each component in a kilogram of water, with the shape (n_components, n_rows)."""
    water = dataset.components.index("water")
    masses = bases.molar_masses(dataset)

    def of_solutes(symbol: str) -> np.ndarray:
        """Give the columns with this symbol, with NaN for water and for a component that has none."""
        table = np.array([dataset.values_or_nan(f"{symbol}[{name}]") for name in dataset.components])
        table[water] = np.nan
        return table

    m = of_solutes("m")
    w = of_solutes("w")
    m = np.where(np.isnan(m), w / masses / (1 - np.nansum(w, axis=0)), m)
    amines = m[np.isin(dataset.components, AMINES)]
    if len(amines):
        m = np.where(np.isnan(m), of_solutes("loading") * amines.sum(axis=0), m)
    x = np.where(np.isnan(m), of_solutes("x"), np.nan)
    counted = 1 / masses[water] + count_of_salt * np.nansum(m, axis=0)
    m = np.where(np.isnan(m), x * counted / (1 - np.nansum(x, axis=0)), m)
    m[water] = 1 / masses[water]
    return m
