"""Rate laws for carbon dioxide with amines. Each gives the constant k1, in 1/s, of the rate r = k1 (c - c_e).

c is the free solute, and c_e its value at chemical equilibrium. With A each free amine, and B each base:

    second order    k1 = Σ k2[A] [A]
    termolecular    k1 = Σ [A] Σ k[A,B] [B]
    zwitterion      k1 = Σ [A] / (1/k2[A] + 1/Σ k[A,B] [B])

The bases are the amine itself (`k_amine`), water (`k_water`), and the other amines of a blend (`k_blend`). The last law
is eq. 4.92 of Solbraa, thesis, NTNU (2002), and has the other two as its limits. Hydroxide reacts beside the amines in
all three. Every constant is stated at the temperature `k2_T`, and follows Arrhenius's law from there.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regress.engine.graph import Traced
from regress.equilibrium.aqueous_amounts import amines
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.models.parameters import (
    POSITIVE,
    Axis,
    DirectedPair,
    ParameterValues,
    Pure,
    Scalar,
    Temperature,
    component_spelling,
)
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.local_state import LocalState

RATE_LAW_KEY = "rate_law"
HYDROXIDE_LAW = "hydroxide"


def amines_among(components: Sequence[str]) -> list[str]:
    """Return the amines among some components."""
    return [name for name, is_amine in zip(components, amines(components), strict=True) if is_amine]


AMINES = Axis(amines_among, component_spelling)
REFERENCE_TEMPERATURE = Temperature("k2_T", unit="K", default=313.15, bounds=POSITIVE)
HYDROXIDE_FACTOR = Scalar("kOH_factor", default=1.0, bounds=POSITIVE, scale=0.3)
OF_EVERY_LAW = (REFERENCE_TEMPERATURE, HYDROXIDE_FACTOR)
OF_FORMATION = (
    Pure("k2", unit="m3/(mol s)", bounds=POSITIVE, over=AMINES),
    Pure("Ea", unit="J/mol", scale=1e4, over=AMINES),
)
OF_DEPROTONATION = (
    Pure("k_amine", unit="m6/(mol2 s)", bounds=POSITIVE, over=AMINES),
    Pure("Ea_amine", unit="J/mol", scale=1e4, over=AMINES),
    Pure("k_water", unit="m6/(mol2 s)", bounds=POSITIVE, over=AMINES),
    Pure("Ea_water", unit="J/mol", scale=1e4, over=AMINES),
    DirectedPair("k_blend", unit="m6/(mol2 s)", default=0.0, bounds=POSITIVE, scale=1e-3, over=AMINES),
)


class Published(NamedTuple):
    """A published rate constant in SI units: its value at the temperature T, its activation energy, and its source."""

    value: float
    T: float
    energy: float
    source: str


ENERGY_OF = {"k2": "Ea", "k_amine": "Ea_amine", "k_water": "Ea_water"}
# A pre-exponential factor is the value at an infinite temperature.
PUBLISHED: Mapping[str, Mapping[tuple[str, str], Published]] = {
    "second-order": {
        ("k2", "MEA"): Published(4.4e8, math.inf, 5400 * R, "Versteeg (1996)"),
        ("k2", "MDEA"): Published(6.28e-3, 313.0, 48.9e3, "Pacheco (1998)"),
        ("k2", "piperazine"): Published(70.0, 298.15, 4100 * R, "Derks (2006)"),
    },
    "termolecular": {
        ("k_amine", "MEA"): Published(2.003e4, math.inf, 4742 * R, "Luo, as in IDAES"),
        ("k_water", "MEA"): Published(4.147, math.inf, 3110 * R, "Luo, as in IDAES"),
    },
}
"""By rate law, symbol and amine. All are for carbon dioxide."""


def with_published_constants(model: ParameterisedModel) -> ParameterisedModel:
    """Return a model with the published values, at its own `k2_T`, of the rate constants that nobody gave."""
    for (symbol, amine), published in PUBLISHED.get(model.options.get(RATE_LAW_KEY, ""), {}).items():
        if amine not in model.components:
            continue
        T = model.parameters[REFERENCE_TEMPERATURE.name].value
        values = {
            f"{symbol}[{amine}]": _arrhenius(published.value, published.energy, T, published.T),
            f"{ENERGY_OF[symbol]}[{amine}]": published.energy,
        }
        missing = {name: value for name, value in values.items() if not model.parameters[name].origin}
        model = model.with_estimates(missing, published.source)
    return model


class SecondOrder(Correlation):
    """A rate that is proportional to each free amine."""

    parameters = (*OF_FORMATION, *OF_EVERY_LAW)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return s.c_amines @ _formation(s, p) + _with_hydroxide(s, p)


class Termolecular(Correlation):
    """A reaction in one step, of the solute with an amine and a base."""

    parameters = (*OF_DEPROTONATION, *OF_EVERY_LAW)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return s.c_amines @ _deprotonation(s, p) + _with_hydroxide(s, p)


class Zwitterion(Correlation):
    """A reaction in two steps: the solute and an amine form a zwitterion, from which a base takes a proton."""

    parameters = (*OF_FORMATION, *OF_DEPROTONATION, *OF_EVERY_LAW)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        formation = _formation(s, p)
        deprotonation = _deprotonation(s, p)
        return s.c_amines @ (formation * deprotonation / (formation + deprotonation)) + _with_hydroxide(s, p)


class Hydroxide(Correlation):
    """The reaction with hydroxide alone, as in a carbonate."""

    parameters = (HYDROXIDE_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return _with_hydroxide(s, p)


RATE_LAWS = {
    "second-order": SecondOrder(),
    "termolecular": Termolecular(),
    "zwitterion": Zwitterion(),
    HYDROXIDE_LAW: Hydroxide(),
}


def _arrhenius(value: Traced, energy: Traced, T: Traced, T_of_value: Traced) -> Traced:
    """Return at T a rate constant that has this value at another temperature."""
    return value * np.exp(energy * ((1 / T_of_value - 1 / T) / R))


def _formation(s: LocalState, p: ParameterValues) -> Traced:
    """Return the second-order constant of each amine, in m³/(mol s)."""
    return _arrhenius(p.k2, p.Ea, s.T, p.k2_T)


def _deprotonation(s: LocalState, p: ParameterValues) -> Traced:
    """Return Σ k[A,B] [B] for each amine A, in m³/(mol s). All its amine bases share one activation energy."""
    by_amines = p.k_amine * s.c_amines
    if len(s.c_amines) > 1:
        by_amines = by_amines + p.k_blend @ s.c_amines
    by_water = p.k_water * s.c_water
    return _arrhenius(by_amines, p.Ea_amine, s.T, p.k2_T) + _arrhenius(by_water, p.Ea_water, s.T, p.k2_T)


def _with_hydroxide(s: LocalState, p: ParameterValues) -> Traced:
    """Return the hydroxide's part of k1, with Pinsent's constant: log10 k = 10.635 - 2895/T, in m³/(mol s)."""
    return p.kOH_factor * np.exp(math.log(10) * (10.635 - 2895 / s.T)) * s.c_hydroxide
