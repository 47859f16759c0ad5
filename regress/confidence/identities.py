"""Passes the model's error in a fitted quantity on to the quantities that follow from it by an identity.

    P = Σ p_i        p_i = y_i P        f_i = φ_i p_i
    x_i = m_i / Σ m        loading_i = m_i / m_absorbent        Σ x_i = Σ y_i = 1
    species_i = m_i / Σ m_species, for a molecule that does not react
    ln a_water = -M_water Σ m_ions × the osmotic coefficient

The other components' amounts, and the fugacity coefficients φ, are held. The identities are applied to the two ends of
the fitted quantity's band, and not to first order, so that the bands of one state agree however wide they are.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from regress.confidence.coordinates import State
from regress.confidence.own_scales import including
from regress.equilibrium.aqueous_amounts import absorbents, is_dissolved_salt, is_gas

LIQUID_AMOUNTS = ("x", "m", "loading")
FOLLOWING = {
    "p": ("P", "y", "y_dry", "f"),
    "y": ("y", "p", "f"),
    **dict.fromkeys(LIQUID_AMOUNTS, (*LIQUID_AMOUNTS, "species", "c")),
}
"""By the symbol of a fitted quantity, the symbols of those that can follow from it."""

PHASE_FRACTIONS = ("x", "y", "y_dry")
LARGEST_FRACTION = 1 - 1e-9  # At a mole fraction of one, the molality would be infinite.


def split(label: str) -> tuple[str, str]:
    """Return the symbol and the component of a label such as ``p[water]``. The component may be empty."""
    symbol, _, component = label.removesuffix("]").partition("[")
    return symbol, component


def sources_of(
    label: str, fitted: Sequence[str], components: Sequence[str], given: Collection[str], is_aqueous: bool = False
) -> list[str]:
    """Return those `fitted` quantities of a calculation from which the one with this label follows.

    `given` has the labels of the calculation's conditions. If it `is_aqueous`, they fix the make-up of the solvent.
    """
    symbol, component = split(label)
    if label == "a_water":
        return ["phi"] if "phi" in fitted else []
    sources: dict[str, str] = {}
    for source in fitted:
        fitted_symbol, fitted_component = split(source)
        if not fitted_component or symbol not in FOLLOWING.get(fitted_symbol, ()):
            continue
        if symbol in ("species", "c"):
            # Where an absorbent binds the gas, its total amount says little of the free molecules.
            is_molecule = component in components and not is_dissolved_salt(component)
            follows = is_molecule and is_gas(fitted_component) and not absorbents(components).any()
            follows &= symbol == "species" or component == fitted_component
        elif symbol == fitted_symbol == "x" and is_aqueous and is_gas(fitted_component):
            follows = True
        elif symbol == fitted_symbol:
            others = [f"{symbol}[{name}]" for name in components if name != component]
            follows = symbol in PHASE_FRACTIONS and set(others) <= set(fitted)
        elif fitted_symbol == "y":
            follows = component == fitted_component and "P" in given
        elif fitted_symbol == "p" and "P" in given:
            follows = component == fitted_component
        else:
            follows = component == fitted_component or symbol in ("P", *PHASE_FRACTIONS)
        if follows:
            # A loading and a molality of one gas have the same error, which must count only once.
            sources.setdefault(fitted_component, source)
    return list(sources.values())


def followed(
    label: str, sources: Sequence[str], state: State, plain: Mapping[str, np.ndarray], full: Mapping[str, np.ndarray]
) -> np.ndarray:
    """Return the limits of the change in a quantity that follows from its `sources`, shape (2, points).

    `plain` and `full` have the limits of every quantity without and with its own model error. The part of the plain
    band that the sources explain is replaced by the effect of their full bands, in quadrature on each side.
    """
    explained = np.zeros(plain[label].shape)
    passed_on = np.zeros(plain[label].shape)
    of_phase = {other for other in state if split(other)[0] == split(label)[0]}
    is_remainder = of_phase == {label, *sources}
    for source in sources:
        explained += _effect(label, source, state, plain[source], is_remainder) ** 2
        passed_on += _effect(label, source, state, full[source], is_remainder) ** 2
    limits = np.sqrt(np.maximum(plain[label] ** 2 - explained, 0) + passed_on)
    limits[0] *= -1
    return including(limits, plain[label])


def within_total_pressure(labels: Sequence[str], values: np.ndarray, limits: np.ndarray, highest: np.ndarray) -> None:
    """Cut off, in place, the `limits` of the change in each partial pressure where it would exceed the `highest` P."""
    for i, label in enumerate(labels):
        if label.startswith("p["):
            room = highest - values[i]
            limits[1, i] = np.where(room >= 0, np.minimum(limits[1, i], room), limits[1, i])


def _effect(label: str, source: str, state: State, changes: np.ndarray, is_remainder: bool) -> np.ndarray:
    """Return the lower and the upper change in a quantity, for these two `changes` in its source.

    `is_remainder` says that it is the one mole fraction of its phase that was not fitted.
    """
    symbol, component = split(label)
    fitted_symbol, fitted_component = split(source)
    value = state[source]
    with np.errstate(all="ignore"):
        growth = changes / value  # the relative change in the amount of the source's component
        if fitted_symbol == "x":
            growth /= 1 - np.minimum(value + changes, LARGEST_FRACTION)
        if symbol == "P":
            effect = changes
        elif symbol == "a_water":
            effect = state[label] * (state[label] ** growth - 1)
        elif symbol == fitted_symbol:
            effect = -changes if is_remainder else -changes * state[label] / (1 - value)
        elif symbol in (*PHASE_FRACTIONS, "species"):
            share = state.get(f"{symbol}[{fitted_component}]", 0.0)
            own_growth = growth if component == fitted_component else 0.0
            effect = state[label] * ((1 + own_growth) / (1 + share * growth) - 1)
        else:
            effect = state[label] * growth
    return np.sort(np.where(value > 0, effect, 0.0), axis=0)
