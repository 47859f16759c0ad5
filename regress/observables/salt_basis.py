"""Mole fractions of a liquid whose salts are given by molality or mass fraction.

Sources count a salt in such a mole fraction in three ways: not at all, as one molecule, or as its ions. The models
count it as one molecule. If a table counts each mole of salt s as c_s moles, its fractions x' become

    x_i = x'_i / (1 + Σ_s (1 - c_s) m_s M_water x'_water).
"""

from dataclasses import replace

import numpy as np

from regress.data.bases import AS_IONS, AS_MOLECULES, SALT_FREE, X_BASIS, stated_x_basis
from regress.data.columns import split
from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, is_dissolved_salt
from regress.errors import InputError
from regress.models.constants import WATER
from regress.models.ions import KNOWN_IONS, dissociation
from regress.observables.aqueous import Aqueous


def with_salts_as_molecules(dataset: Dataset) -> Dataset:
    """Return a table with the mole fractions that the models use. Each keeps its relative uncertainty.

    Raises
    ------
    InputError
        If the table states another basis and has the mole fraction of a salt, or a salt whose ions are unknown.
    """
    basis = stated_x_basis(dataset.attributes)
    if basis in (None, AS_MOLECULES):
        return dataset
    fractions = _columns_of(dataset, "x")
    for label, name in fractions.items():
        if is_dissolved_salt(name):
            raise InputError(
                f"{dataset.name} has {label}, which counts the salt as one molecule, but its {X_BASIS} is {basis}; "
                "give the salt as a molality, or correct the basis"
            )
    if not fractions_beside_salt(dataset):
        return dataset

    components = dataset.components
    others = {label: values for label, values in dataset.values.items() if label not in fractions}
    m = Aqueous(replace(dataset, values=others, uncertainties={}), components).molalities
    counts = np.array([_moles_counted(dataset, name, basis) for name in components])[:, None]
    x = np.array([dataset.values_or_nan(f"x[{name}]") for name in components])
    water = components.index(WATER)
    with np.errstate(all="ignore"):  # A row without water has no molalities.
        # The components without a fraction of their own share the rest, in proportion to their counted moles.
        unlisted_moles = np.where(np.isnan(x), counts * m, 0).sum(axis=0)
        x_water = np.where(np.isnan(x[water]), (1 - np.nansum(x, axis=0)) * WATER_PER_KG / unlisted_moles, x[water])
        factor = 1 / (1 + ((1 - counts) * m).sum(axis=0) * x_water / WATER_PER_KG)

    def converted(table: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Scale the columns of the mole fractions."""
        return {label: values * factor if label in fractions else values for label, values in table.items()}

    return replace(
        dataset,
        values=converted(dataset.values),
        uncertainties=converted(dataset.uncertainties),
        attributes={**dataset.attributes, X_BASIS: AS_MOLECULES},
    )


def fractions_beside_salt(dataset: Dataset) -> list[str]:
    """Name the mole fractions whose meaning depends on how a salt is counted. The salt's own x would settle that."""
    fractions = _columns_of(dataset, "x")
    if not fractions or WATER not in dataset.components:
        return []
    amounts = _columns_of(dataset, "m") | _columns_of(dataset, "w")
    has_salt = any(is_dissolved_salt(name) and (dataset.values[label] > 0).any() for label, name in amounts.items())
    if not has_salt or any(map(is_dissolved_salt, fractions.values())):
        return []
    return list(fractions)


def unstated_basis_warnings(dataset: Dataset) -> list[str]:
    """Warn of a table that has mole fractions beside a salt, and does not say how they count it."""
    fractions = fractions_beside_salt(dataset)
    if not fractions or stated_x_basis(dataset.attributes):
        return []
    return [
        f"{dataset.name} does not say how {' and '.join(fractions)} counts the salt, so it is counted as one molecule. "
        "A salt-free fraction is about 1.8 % larger for each mol/kg of salt. Look in the source, and import the table "
        f"with the header line '# {X_BASIS}: {SALT_FREE}' (or {AS_MOLECULES}, or {AS_IONS}), or with --set {X_BASIS}=…"
    ]


def _columns_of(dataset: Dataset, symbol: str) -> dict[str, str]:
    """Return the component of each column with this symbol, by the column's name."""
    found = {}
    for label in dataset.values:
        its_symbol, component = split(label)
        if its_symbol == symbol and component:
            found[label] = component
    return found


def _moles_counted(dataset: Dataset, name: str, basis: str) -> int:
    """Return how many moles one mole of a component counts for, on the salt-free basis or that of ions."""
    if not is_dissolved_salt(name):
        return 1
    if basis == SALT_FREE:
        return 0
    ions = dissociation(name, KNOWN_IONS)
    if not ions:
        raise InputError(f"{dataset.name}: the ions of {name} are unknown, so x cannot count them; give molalities")
    return sum(ions.values())
