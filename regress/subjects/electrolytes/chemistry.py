"""What a model's components become in solution: the ions of its salts, and the products of its reactions.

Salts dissociate wholly. A reaction takes part if all the species on one of its sides are present, or are made by other
reactions. The mass balances are a basis of the null space of the stoichiometric matrix.

A reaction may also form a neutral species that is no component, such as the zwitterion of piperazine. Like an ion, it
stays in the liquid and refers to infinite dilution in water, so it is kept among the ions, with a charge of zero.
"""

import functools
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.data.components import find, resolve
from regress.errors import InputError, located, suggestion
from regress.models import ions
from regress.models.constants import WATER
from regress.models.ions import charge
from regress.subjects.electrolytes.ion_diameters import DIAMETERS
from regress.subjects.electrolytes.options import IONS_TABLE, REACTIONS_TABLE, TABLES

Reaction = Mapping[str, float]
"""The stoichiometric coefficient of each species, which is negative for what is used up."""

ROUNDING = 1e-9  # in the balance of an element
CHEMISTRIES_KEPT = 64


@dataclass(frozen=True)
class Mixture:
    """The species and reactions of some components.

    Attributes
    ----------
    ions
        The cations, the anions, and then any neutral species that are no components.
    molecules, salts
        The components that stay whole, and those that dissociate.
    reactions
        The names of the reactions that take part.
    feed
        The moles of each species that a mole of each component adds, with shape (components, species).
    stoichiometry
        The coefficients of the reactions, with shape (reactions, species).
    """

    ions: tuple[str, ...]
    molecules: tuple[str, ...]
    salts: tuple[str, ...]
    reactions: tuple[str, ...]
    feed: np.ndarray
    stoichiometry: np.ndarray

    @property
    def species(self) -> tuple[str, ...]:
        """The ions, and then the molecules."""
        return self.ions + self.molecules

    @property
    def solutes(self) -> tuple[str, ...]:
        """The molecules other than water."""
        return tuple(name for name in self.molecules if name != WATER)

    @property
    def ionic_strengths(self) -> np.ndarray:
        """The ionic strength that 1 mol/kg of each component brings, in mol/kg, before any reaction."""
        return self.feed @ np.array([charge(name) ** 2 for name in self.species]) / 2

    @property
    def is_reacting(self) -> np.ndarray:
        """Whether each species takes part in any reaction."""
        return np.asarray(self.stoichiometry.any(0))

    def present_species(self, has_component: np.ndarray) -> np.ndarray:
        """Say which species some liquids have: those that their components add, and those that reactions then form.

        `has_component` has the shape (components, liquids), and the result has the shape (species, liquids).
        """
        is_present = self.feed.T @ has_component > 0
        # The products of one reaction may start another, so each needs as many chances as there are reactions.
        for _ in self.reactions:
            for coefficients in self.stoichiometry:
                runs = is_present[coefficients < 0].all(0) | is_present[coefficients > 0].all(0)
                is_present[coefficients != 0] |= runs
        return is_present

    @functools.cached_property
    def balances(self) -> dict[str, np.ndarray]:
        """The weights of the sums of species that no reaction changes, by the one species that only that sum counts.

        Every molecule has a balance. The ions that the most reactions pass through come next, so that the balance of a
        trace is never the small difference of large amounts.
        """
        # Each reaction forms one ion that gets no balance of its own.
        formed: list[int] = []
        for ion in sorted(self.ions, key=_rank_for_a_balance, reverse=True):
            index = self.species.index(ion)
            if self.reactions and np.linalg.matrix_rank(self.stoichiometry[:, [*formed, index]]) > len(formed):
                formed.append(index)
        kept = [i for i in range(len(self.species)) if i not in formed]
        weights = np.eye(len(self.species))[kept]
        if formed:
            weights[:, formed] = -np.linalg.solve(self.stoichiometry[:, formed], self.stoichiometry[:, kept]).T
        return {self.species[i]: row.round(12) for i, row in zip(kept, weights, strict=True)}


class Chemistry:
    """The ions and reactions that a model knows, whichever components it has.

    Parameters
    ----------
    options
        The model's options ``ions.NAME`` and ``reactions.NAME``, as pairs of key and text.

    Attributes
    ----------
    ions
        The names of the built-in ions and of the added ones.
    diameters
        The diameter in Å of each ion that has one, with its origin.
    reactions
        The reactions by name.
    """

    def __init__(self, options: tuple[tuple[str, str], ...]) -> None:
        added_ions = _entries_of(IONS_TABLE, options)
        self.diameters = DIAMETERS | {name: (float(text), "given") for name, text in added_ions.items() if text}
        self.ions = (*self.diameters, *(name for name in added_ions if name not in self.diameters))
        self.reactions: dict[str, Reaction] = {}
        for name, equation in _entries_of(REACTIONS_TABLE, options).items():
            with located(f"reaction '{name}'"):
                self.reactions[name] = self._read_reaction(equation)
        self._mixtures: dict[tuple[str, ...], Mixture] = {}

    def species_name(self, text: str) -> str:
        """Return regress's spelling of an ion or a molecule, or raise an InputError if it is unknown."""
        ion = ions.find_ion(text, self.ions)
        if ion:
            return ion
        ends_in_a_charge = re.search(r"[+-]\d?$", text)
        if ends_in_a_charge and not find(text):
            hint = suggestion(text, self.ions) or "; add it under [model.ions]"
            raise InputError(f"unknown ion '{text}'{hint}")
        return self.component_name(text)

    def component_name(self, text: str) -> str:
        """Return regress's spelling of a molecule or a salt. A salt of known ions needs no entry in any table."""
        if ion := ions.find_ion(text, self.ions):
            if not charge(ion):
                raise InputError(
                    f"{text} is a neutral species of [model.ions], which only a reaction can form; if it is a "
                    f"component too, call the species {text}(aq)"
                )
            raise InputError(f"{text} is an ion; name its salt as the component, or let a reaction form it")
        if not find(text) and ions.dissociation(text, self.ions):
            return text
        return resolve(text).name

    def mixture(self, components: Sequence[str]) -> Mixture:
        """Return what these components become in solution.

        Raises
        ------
        InputError
            If the ions of a salt are unknown, the proton is written in two ways, or the reactions are not independent.
        """
        key = tuple(components)
        if key not in self._mixtures:
            self._mixtures[key] = self._make_mixture(key)
        return self._mixtures[key]

    def _make_mixture(self, components: tuple[str, ...]) -> Mixture:
        """Work out the result of `mixture`."""
        salts = self._salts_among(components)
        molecules = tuple(name for name in components if name not in salts)
        added = set(molecules).union(*salts.values())
        reactions = self._reactions_among(added, molecules)
        present = added.union(*reactions.values())
        if {"H+", "H3O+"} <= present:
            raise InputError("H+ and H3O+ are the same ion; write the reactions with H+")

        charged = tuple(sorted(present.difference(molecules), key=lambda ion: (not charge(ion), charge(ion) < 0, ion)))
        species = charged + molecules
        feed = _as_matrix([salts.get(name, {name: 1}) for name in components], species)
        stoichiometry = _as_matrix(list(reactions.values()), species)
        if reactions and (not charged or np.linalg.matrix_rank(stoichiometry[:, : len(charged)]) < len(reactions)):
            raise InputError(
                f"the reactions {', '.join(reactions)} are not independent: each must bring in an ion of its own"
            )
        return Mixture(charged, molecules, tuple(salts), tuple(reactions), feed, stoichiometry)

    def _salts_among(self, components: Sequence[str]) -> dict[str, dict[str, int]]:
        """Return the ions in a formula unit of each component that is a salt."""
        salts = {}
        for name in components:
            parts = ions.dissociation(name, self.ions)
            if parts:
                salts[name] = parts
            elif ions.has_metal(name):
                raise InputError(
                    f"the ions of {name} ({resolve(name).formula}) are unknown; "
                    'add them under [model.ions], as in "Zn++" = { charge = 2, diameter = 6.0 }'
                )
        return salts

    def _reactions_among(self, added: set[str], molecules: Sequence[str]) -> dict[str, Reaction]:
        """Return the reactions that can start from the added species. None may make a molecule that is no component."""
        possible = {}
        for name, reaction in self.reactions.items():
            if all(species in self.ions or species in molecules for species in reaction):
                possible[name] = reaction

        present = set(added)
        running = set()
        # The products of one reaction may start another, so each needs as many chances as there are reactions.
        for _ in range(len(possible)):
            for name, reaction in possible.items():
                reactants = {species for species, nu in reaction.items() if nu < 0}
                products = {species for species, nu in reaction.items() if nu > 0}
                if reactants <= present or products <= present:
                    running.add(name)
                    present.update(reaction)
        return {name: reaction for name, reaction in possible.items() if name in running}

    def _read_reaction(self, equation: str) -> Reaction:
        """Read an equation such as ``CO2 + 2 H2O = H3O+ + HCO3-``, and check that it balances."""
        if equation.count("=") != 1:
            raise InputError(f"write it as in 'CO2 + 2 H2O = H3O+ + HCO3-', not '{equation}'")
        coefficients: dict[str, float] = defaultdict(float)
        for sign, side in zip((-1, 1), equation.split("="), strict=True):
            for term in re.split(r"\s+\+\s+", side.strip()):
                counted = re.fullmatch(r"(\d+\.?\d*)\s+(.*)", term, re.DOTALL)
                number, written = counted.groups() if counted else ("1", term)
                coefficients[self.species_name(written)] += sign * float(number)
        _check_balance(coefficients, self.ions)
        return {species: nu for species, nu in coefficients.items() if nu}


def chemistry_of(options: Mapping[str, str]) -> Chemistry:
    """Return the chemistry that a model's options define. Models with the same ions and reactions share it."""
    return _shared_chemistry(tuple((key, text) for key, text in options.items() if key.partition(".")[0] in TABLES))


@functools.lru_cache(maxsize=CHEMISTRIES_KEPT)
def _shared_chemistry(options: tuple[tuple[str, str], ...]) -> Chemistry:
    """Make a chemistry, or return the one that was made from the same options."""
    return Chemistry(options)


def _entries_of(table: str, options: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Return the options of one table, by their names within it."""
    prefix = f"{table}."
    return {key.removeprefix(prefix): text for key, text in options if key.startswith(prefix)}


def _rank_for_a_balance(ion: str) -> int:
    """Rank the ions by their claim to a balance of their own: the proton, hydroxide, other cations, other anions."""
    if ion in ("H3O+", "H+"):
        return 0
    if ion == "OH-":
        return 1
    return 2 if charge(ion) > 0 else 3


def _as_matrix(rows: Sequence[Mapping[str, float]], species: Sequence[str]) -> np.ndarray:
    """Return amounts by species as a matrix with a column for each species."""
    matrix = np.zeros((len(rows), len(species)))
    for i, row in enumerate(rows):
        for name, amount in row.items():
            matrix[i, species.index(name)] = amount
    return matrix


def _check_balance(reaction: Reaction, known_ions: Sequence[str]) -> None:
    """Raise an InputError unless a reaction conserves every element and the charge."""
    gained: dict[str, float] = defaultdict(float)
    for species, nu in reaction.items():
        atoms = ions.atoms_of_ion(species) if species in known_ions else ions.atoms(species)
        for element, count in atoms.items():
            gained[element] += nu * count
        gained["charge"] += nu * charge(species)
    unbalanced = [name for name, amount in gained.items() if abs(amount) > ROUNDING]
    if unbalanced:
        raise InputError(f"the two sides differ in {', '.join(unbalanced)}")
