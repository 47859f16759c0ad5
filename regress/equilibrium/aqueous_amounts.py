"""The composition of a solution in water, on the bases that it is measured on, and the roles of its components.

`m` is the molality, in moles per kg of water. `w` is the mass fraction in the gas-free solvent. `loading` is moles of
gas per mole of absorbent. Arrays have a row for each component and a column for each point.
"""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from regress.data.components import ACID_GASES, critical_constants, find, resolve
from regress.equilibrium.by_mass import molar_masses
from regress.errors import InputError
from regress.models.constants import WATER
from regress.models.ions import KNOWN_IONS, dissociation, is_amine, is_salt

BASES = ("m", "w", "loading")
GAS_BELOW = 450.0  # K; a component with a lower critical temperature boils below room temperature
WATER_PER_KG = 1 / molar_masses([WATER])[0]  # mol


def is_dissolved_salt(name: str) -> bool:
    """Say whether a component is a salt. Only a salt can be a component without being in any table of substances."""
    return find(name) is None or is_salt(name)


def is_gas(name: str) -> bool:
    """Say whether a component is a gas at room conditions, judged by its critical temperature."""
    if is_dissolved_salt(name):
        return False
    constants = critical_constants(resolve(name))
    if "Tc" not in constants:
        return False
    Tc, _source = constants["Tc"]
    return Tc < GAS_BELOW


def amines(components: Sequence[str]) -> np.ndarray:
    """Return a mask of the components that are amines."""
    return np.array([is_amine(name) and not is_salt(name) for name in components])


def absorbents(components: Sequence[str]) -> np.ndarray:
    """Return a mask of what a loading refers to: the amines or, if there is none, the carbonates and hydroxides."""
    found = amines(components)
    return found if found.any() else np.array([_is_alkali(name) for name in components])


@functools.cache
def _is_alkali(name: str) -> bool:
    """Say whether a component is a carbonate or a hydroxide."""
    return not {"CO3--", "OH-"}.isdisjoint(dissociation(name, KNOWN_IONS))


def absorbed_gas(components: Sequence[str]) -> str:
    """Return the gas that a heat of absorption is of: the one acid gas or, if there is none, the one gas.

    Raises
    ------
    InputError
        If there is none, or more than one.
    """
    gases = [name for name in components if name in ACID_GASES] or [name for name in components if is_gas(name)]
    if len(gases) != 1:
        raise InputError(
            f"a heat of absorption is that of one gas, but the components have {' and '.join(gases) or 'none'}"
        )
    return gases[0]


def molalities(given: Mapping[str, np.ndarray], components: Sequence[str]) -> np.ndarray:
    """Calculate the molality of every component, water too, in mol per kg of water.

    Parameters
    ----------
    given
        Either the mole fractions x, or any of `BASES`, whose amounts are then added. Other keys are not read.
    components
        The names of the components, of which one is water.
    """
    water = components.index(WATER)
    if "x" in given:
        with np.errstate(all="ignore"):
            return given["x"] * (WATER_PER_KG / given["x"][water])
    any_basis = next(basis for basis in BASES if basis in given)
    m = np.zeros(given[any_basis].shape)
    m += given.get("m", 0)
    if "w" in given and given["w"].any():
        weighed = np.flatnonzero(given["w"].any(1)).tolist()
        w = given["w"][weighed]
        with np.errstate(all="ignore"):  # A solvent without water has infinite molalities.
            kg_per_kg_water = w / (1 - w.sum(0)) * (1 + _solvent_per_water(m, components))
        m[weighed] += kg_per_kg_water / molar_masses([components[i] for i in weighed])[:, None]
    m[water] = WATER_PER_KG
    if "loading" in given and given["loading"].any():
        with np.errstate(invalid="ignore"):
            m += np.where(given["loading"] == 0, 0, given["loading"] * m[absorbents(components)].sum(0))
    return m


def _solvent_per_water(m: np.ndarray, components: Sequence[str]) -> np.ndarray | float:
    """Return the kg per kg of water that some molalities add to the gas-free solvent, to which mass fractions refer."""
    solvents = [i for i, name in enumerate(components) if name != WATER and m[i].any() and not is_gas(name)]
    return molar_masses([components[i] for i in solvents]) @ m[solvents] if solvents else 0.0


def require_absorbent(components: Sequence[str]) -> None:
    """Raise an InputError if none of these components is one that a loading could refer to."""
    if not absorbents(components).any():
        raise InputError(
            "a loading is moles of gas per mole of amine, carbonate or hydroxide, "
            f"but there is no amine in {', '.join(components)}, nor such a salt"
        )
