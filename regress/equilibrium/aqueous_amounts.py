"""Aqueous compositions, on the bases that they are measured on. Arrays have a row for each component.

`m` is moles per kg of water, `w` the mass fraction in the gas-free solvent, and `loading` moles per mole of
absorbent.
"""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from regress.data.components import critical_constants, find, resolve
from regress.equilibrium.by_mass import molar_masses
from regress.errors import InputError
from regress.models.constants import WATER
from regress.models.ions import DIAMETERS, dissociation, is_amine, is_salt

BASES = ("m", "w", "loading")
ACID_GASES = ("carbon dioxide", "hydrogen sulfide", "sulfur dioxide")
GAS_BELOW = 450.0  # K; a component with a lower critical temperature boils below room temperature
WATER_PER_KG = 1 / molar_masses([WATER])[0]  # mol


def is_dissolved_salt(name: str) -> bool:
    """Only a salt can be a component without being in any table of substances."""
    return find(name) is None or is_salt(name)


def is_gas(name: str) -> bool:
    return not is_dissolved_salt(name) and critical_constants(resolve(name)).get("Tc", (np.inf, ""))[0] < GAS_BELOW


def amines(components: Sequence[str]) -> np.ndarray:
    return np.array([is_amine(name) and not is_salt(name) for name in components])


def absorbents(components: Sequence[str]) -> np.ndarray:
    """What a loading refers to: the amines, or where there is none, the carbonates and hydroxides."""
    found = amines(components)
    return found if found.any() else np.array([_is_alkali(name) for name in components])


@functools.cache
def _is_alkali(name: str) -> bool:
    return not {"CO3--", "OH-"}.isdisjoint(dissociation(name, DIAMETERS))


def molalities(given: Mapping[str, np.ndarray], components: Sequence[str]) -> np.ndarray:
    """Of every component, water too: from x, or as the sum of whichever of the BASES are given."""
    water = components.index(WATER)
    if "x" in given:
        with np.errstate(all="ignore"):
            return given["x"] * (WATER_PER_KG / given["x"][water])
    m = np.zeros(next(given[basis].shape for basis in BASES if basis in given))
    m += given.get("m", 0)
    if "w" in given and len(weighed := np.flatnonzero(given["w"].any(1)).tolist()):
        w = given["w"][weighed]
        m[weighed] += w / (1 - w.sum(0)) / molar_masses([components[i] for i in weighed])[:, None]
    m[water] = WATER_PER_KG
    if "loading" in given and given["loading"].any():
        m += given["loading"] * m[absorbents(components)].sum(0)
    return m


def require_absorbent(components: Sequence[str]) -> None:
    if not absorbents(components).any():
        raise InputError(
            "a loading is moles of gas per mole of amine, carbonate or hydroxide, "
            f"but there is no amine in {', '.join(components)}, nor such a salt"
        )
