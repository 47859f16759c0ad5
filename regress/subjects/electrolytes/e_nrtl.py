"""The electrolyte NRTL model, in the form of Song and Chen (2009), with ions that are referred to dilution in water.

With G for the excess Gibbs energy over R T, and N for n |z| of an ion and n of a molecule:

    G = G_local - G_reference + G_PDH + G_Born
    G_local = Σ_j N_j (Σ_i N_i E_ij τ_ij) / (Σ_i N_i E_ij)        E = exp(-α τ)
    G_reference = Σ_ions N_i (τ_wi + E_iw τ_iw)
    G_PDH = -(4 A I Σn / 14.9) ln(1 + 14.9 √I)        I = Σ x z²/2        A = √(2π N_A / v) (L/ε)^1.5 / 3
    G_Born = (L/2) (1/ε - 1/ε_w) Σ n z²/r             L = e² / (4π ε0 k T)

Around an ion, the sums leave out the ions of its own sign. The parameters join a molecule m or an ion pair ca to
another. Those of single ions are means with Y, an ion's share of the N of its own sign:

    E_cm = Σ_a Y_a E_ca,m        E_mc = Σ_a Y_a E_m,ca        E_ca = Σ_c' Y_c' E_ca,c'a

and likewise for anions. α is averaged in the same way, and then τ = -ln E / α. The solvent's molar volume v is a mean
by moles, and its permittivity ε a mean by mass, over the components that are neither salts nor gases.

ln γ is the whole gradient of G, and so obeys the Gibbs-Duhem equation. The published expressions hold Y, v and ε
constant instead, which gives other γ for the ions of mixed salts and in mixed solvents.

References
----------
Song and Chen, Ind. Eng. Chem. Res. 48 (2009) 7788, as the package IDAES implements it.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regress.data.components import Component, resolve
from regress.engine.graph import Traced
from regress.equilibrium.aqueous_amounts import is_gas
from regress.errors import InputError
from regress.models import ions
from regress.models.activity import energies
from regress.models.constants import N_A, WATER
from regress.models.definition import InteractingPair, Table
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import DEFAULT
from regress.models.parameters import POSITIVE, Axis, DirectedPair, Pair, ParameterValues, Pure, Scalar, join_name
from regress.models.printed_equations import PrintedEquations
from regress.subjects.electrolytes.aqueous_activity import AqueousActivity
from regress.subjects.electrolytes.chemistry import Chemistry
from regress.subjects.electrolytes.e_cubic_terms import ANGSTROM, COULOMB
from regress.subjects.electrolytes.ion_sources import meetings
from regress.subjects.electrolytes.permittivity import PERMITTIVITY_PARAMETERS, pure_permittivities
from regress.subjects.electrolytes.solvent_properties import VOLUME_PARAMETERS, pure_volumes, solvent_tables

CLOSEST_APPROACH = 14.9  # Chen's ρ
BJERRUM_LENGTH_TIMES_T = COULOMB / (4 * math.pi)  # m K, in a vacuum
TRACE = 1e-60  # without which √I and Y would have no derivatives in a liquid without ions

# The customary defaults: τ(molecule, pair) and τ(pair, molecule) as in Aspen Plus, and α as in IDAES.
TAU_WITH_WATER = (8.0, -4.0)
TAU_WITH_OTHER_MOLECULES = (10.0, -2.0)
ALPHA_WITH_IONS = 0.2
ALPHA_OF_MOLECULES = 0.3

AXES_KEPT = 256


def pair_name(cation: str, anion: str) -> str:
    """Return the name of an ion pair, such as ``Na+ Cl-``."""
    return f"{cation} {anion}"


def ions_of(member: str) -> list[str]:
    """Return the cation and anion of an ion pair, or nothing for a molecule."""
    return member.split() if ions.charge(member) else []


def _are_neighbours(members: Sequence[str]) -> bool:
    """Say whether the model relates two members. It does not relate ion pairs that have no ion in common."""
    first, second = map(set, map(ions_of, members))
    return not (first and second and first.isdisjoint(second))


class IonPairEnergy(DirectedPair):
    """A coefficient of τ, for an ion pair with a molecule or with another ion pair, in either order."""

    def exists_for(self, members: Sequence[str]) -> bool:
        """Say whether these are neighbours, and not both molecules."""
        return any(map(ions_of, members)) and _are_neighbours(members)

    def what_it_takes(self) -> str:
        """Say what must stand in its brackets, for a message."""
        return "an ion pair and a molecule, or two ion pairs with a common ion (two molecules have A and B)"


class NonRandomness(Pair):
    """The symmetric α of two molecules or ion pairs."""

    def exists_for(self, members: Sequence[str]) -> bool:
        """Say whether these are neighbours."""
        return _are_neighbours(members)

    def what_it_takes(self) -> str:
        """Say what must stand in its brackets, for a message."""
        return "two molecules, an ion pair and a molecule, or two ion pairs with a common ion"


TAU = IonPairEnergy("tau", scale=0.5)
ALPHA = NonRandomness("alpha", default=ALPHA_WITH_IONS, bounds=(1e-3, 1.0), scale=0.02)
MEMBER_PARAMETERS = (
    TAU,
    IonPairEnergy("tau_D", unit="K", default=0.0, scale=300.0),
    IonPairEnergy("tau_E", default=0.0, scale=3.0),
    ALPHA,
)
BORN_RADIUS = Pure("r_born", unit="Å", default=3.0, bounds=POSITIVE)  # the default is that of Aspen Plus


class Contact(NamedTuple):
    """The weight E = exp(-α τ) and the reduced energy τ of one species as the neighbour of another."""

    weight: Traced
    tau: Traced


class ElectrolyteNrtl(AqueousActivity):
    """The model ``e-nrtl``.

    Its *members* are the neutral species, and then each cation with each anion. Two molecules have the parameters of
    ``nrtl``. With an ion pair, τ = tau + tau_D (1/T - 1/T0) + tau_E ((T0 - T)/T + ln(T/T0)), where T0 is 298.15 K.

    Attributes
    ----------
    members
        The names that the indices of `tau` and `alpha` count.
    solvents
        The components that make up the solvent's volume and permittivity.
    solvent_masses
        Their molar masses in kg/mol.
    """

    default_sets = ("e-nrtl-co2.toml", *AqueousActivity.default_sets)
    needs_pair_values = True
    printed_excess_gibbs = PrintedEquations(
        "Electrolyte NRTL for the liquid (Song and Chen 2009), with N = n |z| for an ion and n for a molecule",
        (
            "G^E/RT = Σ_j N_j (Σ_i N_i G_ij τ_ij)/(Σ_i N_i G_ij) − Σ_ions N_i (τ_wi + G_iw τ_iw) + PDH + Born",
            "G = exp(−α τ). Ions of one sign are not neighbours. An ion's G and α are means over its ion pairs.",
            "With an ion pair, τ = tau + tau_ D (1/T − 1/T_0) + tau_ E ((T_0 − T)/T + ln(T/T_0)),  T_0 = 298.15 K",
            "Between molecules, " + energies.PRINTED,
            "PDH = −(4 A I Σn/14.9) ln(1 + 14.9 √I),  I = Σ x z²/2,  A = √(2π N_A/v) (L/ε)^{3/2}/3",
            "Born = (L/2) (1/ε − 1/ε_w) Σ n z²/r,  L = e²/(4π ε_0 kT)",
            "The solvent's v is a mean by moles, and its ε by mass. ln γ is the whole gradient of G^E/RT.",
        ),
    )

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        species = self.mixture.species
        self.members = _members(self.chemistry, self.components)
        self.solvents = _solvents(self.chemistry, self.components)
        self.solvent_masses = np.array([resolve(name).molar_mass for name in self.solvents])
        self._z = np.array([ions.charge(name) for name in species])
        self._cations = np.flatnonzero(self._z > 0).tolist()
        self._anions = np.flatnonzero(self._z < 0).tolist()
        self._neutrals = np.flatnonzero(self._z == 0).tolist()
        # The index among the members of each ion pair, by the indices of its ions in either order.
        self._pair: dict[tuple[int, int], int] = {}
        for cation, anion in itertools.product(self._cations, self._anions):
            index = self.members.index(pair_name(species[cation], species[anion]))
            self._pair[cation, anion] = index
            self._pair[anion, cation] = index

    def activity_parameters(self) -> Sequence[Scalar]:
        """Declare the energies of the members, the properties of the solvents and the radii of the ions."""
        chemistry = self.chemistry
        members = Axis(functools.partial(_members, chemistry), functools.partial(_member_name, chemistry))
        neutrals = Axis(functools.partial(_neutral_species, chemistry), chemistry.species_name)
        solvents = Axis(functools.partial(_solvents, chemistry), chemistry.species_name)
        return [
            *(replace(each, over=members) for each in MEMBER_PARAMETERS),
            *(replace(each, over=neutrals) for each in energies.PARAMETERS),
            *(replace(each, over=solvents) for each in (*PERMITTIVITY_PARAMETERS, *VOLUME_PARAMETERS)),
            *self.over("ions", [BORN_RADIUS]),
        ]

    def excess_gibbs(self, T: Traced, n: Traced, p: ParameterValues, has_ions: bool = True) -> Traced:
        """Return G / (R T) of the amounts `n` of the species."""
        energy = self._short_range(T, n, p, has_ions)
        if not self._pair:
            return energy
        n_solvents = n[[self.mixture.species.index(name) for name in self.solvents]]
        masses = n_solvents * self.solvent_masses
        of_pure_solvents = pure_permittivities(T, p)
        permittivity = of_pure_solvents[0]
        volume = pure_volumes(T, p)[0]
        length = BJERRUM_LENGTH_TIMES_T / T
        strengths = self.ionic_strengths(n)
        if len(self.solvents) > 1:
            permittivity = masses @ of_pure_solvents / masses.sum()
            volume = n_solvents @ pure_volumes(T, p) / n_solvents.sum()
            of_water = of_pure_solvents[self.solvents.index(WATER)]
            over_radii = (strengths / (p.r_born * ANGSTROM)).sum()
            energy = energy + length / 2 * (1 / permittivity - 1 / of_water) * over_radii
        if has_ions:
            slope = np.sqrt(2 * math.pi * N_A / volume) * (length / permittivity) ** 1.5 / 3
            root_of_strength = np.sqrt(strengths.sum() / (2 * n.sum()) + TRACE)
            screening = np.log(1 + CLOSEST_APPROACH * root_of_strength)
            energy = energy - 2 / CLOSEST_APPROACH * slope * strengths.sum() * screening
        return energy

    def _short_range(self, T: Traced, n: Traced, p: ParameterValues, has_ions: bool) -> Traced:
        """Return G_local - G_reference."""
        N = n * np.maximum(abs(self._z), 1)
        contacts = self._contacts(T, self._shares(N, has_ions), p)
        energy: Traced = 0.0
        for j in range(len(N)):
            around = [(N[i], contacts[i, j]) for i in range(len(N)) if (i, j) in contacts]
            weighted_energy = sum(amount * (contact.weight * contact.tau) for amount, contact in around)
            energy = energy + N[j] * weighted_energy / sum(amount * contact.weight for amount, contact in around)
        water = self.mixture.species.index(WATER)
        for ion in (*self._cations, *self._anions):
            near_water = contacts[ion, water]
            energy = energy - N[ion] * (contacts[water, ion].tau + near_water.weight * near_water.tau)
        return energy

    def _shares(self, N: Traced, has_ions: bool) -> dict[int, Traced]:
        """Return Y of each ion, by its index. At infinite dilution any shares give the same γ, so equal ones serve."""
        shares: dict[int, Traced] = {}
        for alike in (self._cations, self._anions):
            amounts = np.ones(len(alike))
            if has_ions and len(alike) > 1:
                amounts = N[alike] + TRACE
            shares.update(zip(alike, amounts / amounts.sum(), strict=True))
        return shares

    def _contacts(self, T: Traced, Y: Mapping[int, Traced], p: ParameterValues) -> dict[tuple[int, int], Contact]:
        """Return the contact of each species i as a neighbour of each species j, by (i, j)."""
        ratio = REFERENCE_TEMPERATURE / T
        tau = p.tau + p.tau_D * (1 / T - 1 / REFERENCE_TEMPERATURE) + p.tau_E * (ratio - 1 - np.log(ratio))
        count = len(self._neutrals)
        tau[:count, :count] = energies.reduced_energies(T, p)
        alpha = p.alpha + ALPHA_WITH_IONS * np.eye(len(tau))  # A pair's α with itself enters the means.

        def mean(terms: Sequence[tuple[Traced, int, int]]) -> Contact:
            """Average over some terms, each a share with the row and column of two members."""
            weight = sum(share * np.exp(-alpha[row, column] * tau[row, column]) for share, row, column in terms)
            if len(terms) == 1:
                _, row, column = terms[0]
                return Contact(weight, tau[row, column])
            return Contact(weight, -np.log(weight) / sum(share * alpha[row, column] for share, row, column in terms))

        contacts = {}
        for (row, i), (column, j) in itertools.product(enumerate(self._neutrals), repeat=2):
            contacts[i, j] = mean([(1.0, row, column)])
        pair = self._pair
        for alike, opposite in ((self._cations, self._anions), (self._anions, self._cations)):
            for ion in alike:
                for member, molecule in enumerate(self._neutrals):
                    contacts[ion, molecule] = mean([(Y[k], pair[ion, k], member) for k in opposite])
                    contacts[molecule, ion] = mean([(Y[k], member, pair[ion, k]) for k in opposite])
                for centre in opposite:
                    contacts[ion, centre] = mean([(Y[k], pair[ion, centre], pair[k, centre]) for k in alike])
        return contacts

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the tables of the cubic equation's constants, and of a solvent's permittivity and volume."""
        yield from super().tables(component)
        if component.name in self.solvents:
            yield from solvent_tables(component)

    def known_values(self) -> Table:
        """Return the customary defaults, which depend on the kinds of the two members."""
        defaults = {}
        for first, second in itertools.combinations(self.members, 2):
            if not ions_of(second):
                defaults[join_name(ALPHA.name, [first, second])] = ALPHA_OF_MOLECULES
            elif _are_neighbours([first, second]):
                forwards, backwards = TAU_WITH_WATER if first == WATER else TAU_WITH_OTHER_MOLECULES
                defaults[join_name(TAU.name, [first, second])] = 0.0 if ions_of(first) else forwards
                defaults[join_name(TAU.name, [second, first])] = 0.0 if ions_of(first) else backwards
        return {**super().known_values(), **{name: (value, DEFAULT) for name, value in defaults.items()}}

    def interacting_pairs(self) -> Iterator[InteractingPair]:
        """Yield the members that meet. Two ion pairs count only if salts bring them, as their τ is otherwise zero."""
        of_salts = {name for i, name in enumerate(self.mixture.species) if self.mixture.feed[:, i].any()}
        for first, second in itertools.combinations(self.members, 2):
            species = dict.fromkeys([*(ions_of(first) or [first]), *(ions_of(second) or [second])])
            if _are_neighbours([first, second]) and (not ions_of(first) or of_salts.issuperset(species)):
                for components in meetings(list(species), self.mixture, self.components):
                    yield (first, second), components


def _neutral_species(chemistry: Chemistry, components: Sequence[str]) -> tuple[str, ...]:
    """Return the species of some components that have no charge."""
    return tuple(name for name in chemistry.mixture(components).species if not ions.charge(name))


def _solvents(chemistry: Chemistry, components: Sequence[str]) -> tuple[str, ...]:
    """Return the components that are neither salts nor gases."""
    return tuple(name for name in chemistry.mixture(components).molecules if name in components and not is_gas(name))


def _members(chemistry: Chemistry, components: Sequence[str]) -> tuple[str, ...]:
    """Return the neutral species of some components, and then all their ion pairs."""
    return _members_among(chemistry.mixture(components).species)


@functools.lru_cache(AXES_KEPT)
def _members_among(species: tuple[str, ...]) -> tuple[str, ...]:
    """Work out the answer of `_members`, which is asked for with every value that is set."""
    cations = [name for name in species if ions.charge(name) > 0]
    anions = [name for name in species if ions.charge(name) < 0]
    neutrals = [name for name in species if not ions.charge(name)]
    return (*neutrals, *itertools.starmap(pair_name, itertools.product(cations, anions)))


def _member_name(chemistry: Chemistry, text: str) -> str:
    """Return regress's spelling of a molecule, or of an ion pair that is written as its two ions or as a salt."""
    words = text.split()
    if len(words) == 2 and any(ions.find_ion(word, chemistry.ions) for word in words):
        cation, anion = sorted(map(chemistry.species_name, words), key=ions.charge, reverse=True)
        if not ions.charge(cation) > 0 > ions.charge(anion):
            raise InputError(f"'{text}' is no ion pair; write a cation and an anion, as in Na+ Cl-")
        return pair_name(cation, anion)
    name = chemistry.species_name(text)
    if ions.charge(name):
        raise InputError(f"e-nrtl has parameters for ion pairs, and not for {name} alone; write one as Na+ Cl- or NaCl")
    of_salt = ions.dissociation(name, chemistry.ions)
    return pair_name(*of_salt) if of_salt else name
