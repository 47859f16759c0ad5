"""Extended UNIQUAC for the liquid, in the form of Thomsen, thesis, DTU (1997), under a PRSV vapour.

    gE = combinatorial + residual + Debye-Hückel        τ_ji = (u_ji - u_ii)/T        u = u + u_T (T - 298.15 K)
    f_water = x γ f(pure PRSV liquid)                   f_solute = x (γ / γ∞) H

γ∞ is at infinite dilution in water, and H is Henry's constant at the liquid's T and P.
"""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regress.data.components import Component, resolve
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.activity import debye_hueckel, uniquac
from regress.models.constants import WATER, R
from regress.models.cubic.equations import StryjekVera
from regress.models.definition import Table
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel
from regress.models.parameter_sets import bundled_set
from regress.models.parameters import POSITIVE, Pair, Pure, join_name, split_components, split_name
from regress.models.printed_equations import PrintedEquations
from regress.subjects.electrolytes import printed
from regress.subjects.electrolytes.aqueous_activity import AqueousActivity
from regress.subjects.electrolytes.ionic_model import IonicModel
from regress.subjects.electrolytes.ionic_solution import OF_REACTIONS, REFERENCE, van_t_hoff

SETS = ("e-uniquac-co2.toml", "e-uniquac-thomsen1997.toml")


class AnyPair(Pair):
    """A pair whose two members may be the same; the model receives a symmetric matrix with a diagonal."""

    def positions(self, count: int) -> list[tuple[int, ...]]:
        return list(itertools.combinations_with_replacement(range(count), 2))


ENERGIES = (AnyPair("u", unit="K", default=0.0, scale=50.0), AnyPair("u_T", default=0.0, scale=0.5))
OF_SOLUTES = (
    Pure("henry", unit="Pa", bounds=POSITIVE),
    Pure("h_sol", unit="J/mol", default=0.0, scale=2000.0),
    Pure("cp_sol", unit="J/mol/K", default=0.0, scale=50.0),
    Pure("v_sol", unit="m3/mol", default=0.0, scale=5e-6),
)


class ExtendedUniquac(AqueousActivity, IonicModel):
    molecular = StryjekVera
    needs_diameters = False
    default_sets = (*SETS, *molecular.default_sets)

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        if "H3O+" in self.mixture.ions:
            raise InputError("e-uniquac has the proton as H+; write the reactions with that, as in H2O = H+ + OH-")
        self.component_choices = self.over("solutes", [replace(REFERENCE, needs="henry")])
        self.parameters = (
            *self.over("species", [*uniquac.SIZES, *ENERGIES]),
            *self.over("solutes", OF_SOLUTES),
            *self.parameters,
            *self.over("reactions", OF_REACTIONS),
        )

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        parts = [printed.EXTENDED_UNIQUAC, *self.solvent.printed_equations(model)]
        if self.mixture.reactions:
            parts.append(printed.REACTIONS)
        return parts

    def tables(self, component: Component) -> Iterator[Table]:
        yield from self.solvent.tables(component)
        yield uniquac.sizes(component)

    def known_values(self) -> Table:
        """The energies come unasked too, as an ion's r and q mean nothing without them."""
        species, known = self.mixture.species, _bundled_values()
        named: list[tuple[str, tuple[str, ...]]] = [
            (each.name, (name,)) for each in uniquac.SIZES for name in self.mixture.ions
        ]
        named += [
            (each.name, pair) for each in ENERGIES for pair in itertools.combinations_with_replacement(species, 2)
        ]
        named += [("kij", pair) for pair in itertools.combinations(self.mixture.molecules, 2)]
        return {join_name(s, names): known[s, frozenset(names)] for s, names in named if (s, frozenset(names)) in known}

    def correlations(self, p: Any) -> dict[str, Traced]:
        """Two solutes without values of their own meet each other as each meets water."""
        if WATER not in (species := self.mixture.species):
            return {}
        w, found = species.index(WATER), {}
        for each, (i, j) in itertools.product(ENERGIES, itertools.combinations(range(len(species)), 2)):
            if w not in (i, j):
                u = getattr(p, each.name)
                found[join_name(each.name, [species[i], species[j]])] = u[i, w] + u[j, w] - u[w, w]
        return found

    def excess_gibbs(self, T: Traced, n: Traced, p: Any, screened: bool = True) -> Traced:
        """G / RT of these amounts of the species. It is of first degree in `n`, so its gradient is ln γ.

        The long-range term and its gradient vanish at infinite dilution, where `screened` leaves it out.
        """
        u = p.u + p.u_T * (T - REFERENCE_TEMPERATURE)
        short_range = uniquac.of_contacts(n, p.r, p.q, (u - u.diagonal()) * (1 / T))
        if not screened:
            return short_range
        water_mass = n[self.mixture.species.index(WATER)] * resolve(WATER).molar_mass
        return short_range + debye_hueckel.excess_gibbs(T, water_mass, n[: len(self.charges)] * self.charges**2)

    def ln_henry(self, T: Traced, P: Traced, p: Any) -> Traced:
        """ln(H / Pa) of each molecule but water."""
        return np.log(p.henry) - van_t_hoff(T, p.h_sol, p.cp_sol) + p.v_sol * (P / (R * T))

    def covolumes(self, T: Traced, p: Any) -> Traced:
        return np.concatenate([np.full(len(self.charges), 0 * T), self.solvent.pure(T, p)[1]])

    def terms(self, T: Traced, rho: Traced, p: Any, screened: bool = True) -> dict[str, Traced]:
        """Of the vapour, and of pure water."""
        return {"cubic": self.solvent.unshifted(T, rho[len(self.charges) :], p)}

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        return self.terms(T, rho @ self.mixture.feed, p)["cubic"]


@functools.cache
def _bundled_values() -> dict[tuple[str, frozenset[str]], tuple[float | str, str]]:
    found = {}
    for stored in map(bundled_set, SETS):
        for name, value in stored.values.items():
            symbol, inside = split_name(name)
            found[symbol, frozenset(split_components(inside, 2))] = value, stored.origin_of(name)
    return found
