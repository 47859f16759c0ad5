"""What a model's components become in solution: the ions of its salts, and the products of its reactions."""

import functools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.data.components import find, resolve
from regress.errors import InputError, located, suggestion
from regress.models import ions
from regress.models.constants import WATER
from regress.models.ions import DIAMETERS, charge
from regress.subjects.electrolytes.options import TABLES

Reaction = Mapping[str, float]  # by species; negative for what is used up


@dataclass(frozen=True)
class Mixture:
    """`feed` has the species that each component is added as, and `stoichiometry` has a row for each reaction."""

    ions: tuple[str, ...]
    molecules: tuple[str, ...]
    salts: tuple[str, ...]
    reactions: tuple[str, ...]
    feed: np.ndarray
    stoichiometry: np.ndarray

    @property
    def species(self) -> tuple[str, ...]:
        return self.ions + self.molecules

    @property
    def solutes(self) -> tuple[str, ...]:
        """The molecules but water."""
        return tuple(name for name in self.molecules if name != WATER)

    @functools.cached_property
    def balances(self) -> dict[str, np.ndarray]:
        """The sums of species that no reaction changes, each named after the one species that only it counts.

        Every molecule has one. The ions that the most reactions pass through come next, so that a balance of a trace
        is never the small difference of large amounts.
        """
        rank = {"H3O+": 0, "H+": 0, "OH-": 1}
        order = sorted(self.ions, key=lambda ion: rank.get(ion, 2 + (charge(ion) < 0)), reverse=True)
        formed: list[int] = []
        for index in map(self.species.index, order):
            if self.reactions and np.linalg.matrix_rank(self.stoichiometry[:, [*formed, index]]) > len(formed):
                formed.append(index)
        kept = [i for i in range(len(self.species)) if i not in formed]
        sums = np.eye(len(self.species))[kept]
        if formed:
            sums[:, formed] = -np.linalg.solve(self.stoichiometry[:, formed], self.stoichiometry[:, kept]).T
        return {self.species[i]: row.round(12) for i, row in zip(kept, sums, strict=True)}


class Chemistry:
    """The ions and reactions that a model's options define, under the keys `ions.NAME` and `reactions.NAME`."""

    def __init__(self, options: tuple[tuple[str, str], ...]) -> None:
        own, equations = ({k.partition(".")[2]: v for k, v in options if k.startswith(f"{t}.")} for t in TABLES)
        self.diameters = DIAMETERS | {name: (float(d), "given") for name, d in own.items() if d}
        self.ions = (*self.diameters, *(name for name in own if name not in self.diameters))
        self.reactions = {name: self._reaction(name, text) for name, text in equations.items()}
        self._mixtures: dict[tuple[str, ...], Mixture] = {}

    def species_name(self, text: str) -> str:
        if ion := ions.find_ion(text, self.ions):
            return ion
        if re.search(r"[+-]\d?$", text) and not find(text):
            hint = suggestion(text, self.ions) or "; add it under [model.ions]"
            raise InputError(f"unknown ion '{text}'{hint}")
        return self.component_name(text)

    def component_name(self, text: str) -> str:
        """A salt of known ions needs no entry in any table of substances."""
        if ions.find_ion(text, self.ions):
            raise InputError(f"{text} is an ion; name its salt as the component, or let a reaction form it")
        return text if not find(text) and ions.dissociation(text, self.ions) else resolve(text).name

    def mixture(self, components: Sequence[str]) -> Mixture:
        key = tuple(components)
        if key not in self._mixtures:
            self._mixtures[key] = self._mixture(key)
        return self._mixtures[key]

    def _mixture(self, components: tuple[str, ...]) -> Mixture:
        salts = {name: parts for name in components if (parts := ions.dissociation(name, self.ions))}
        molecules = tuple(name for name in components if name not in salts)
        for name in filter(ions.has_metal, molecules):
            raise InputError(
                f"the ions of {name} ({resolve(name).formula}) are unknown; "
                'add them under [model.ions], as in "Zn++" = { charge = 2, diameter = 6.0 }'
            )
        present = {*molecules, *(ion for parts in salts.values() for ion in parts)}
        possible = {n: r for n, r in self.reactions.items() if all(charge(s) or s in molecules for s in r)}
        running: set[str] = set()
        for _ in possible:
            for name, reaction in possible.items():
                if any(all(s in present for s, nu in reaction.items() if side * nu > 0) for side in (1, -1)):
                    running.add(name)
                    present.update(reaction)
        if {"H+", "H3O+"} <= present:
            raise InputError("H+ and H3O+ are the same ion; write the reactions with H+")
        charged = tuple(sorted(present.difference(molecules), key=lambda ion: (charge(ion) < 0, ion)))
        species, reactions = charged + molecules, tuple(name for name in possible if name in running)

        def matrix(rows: Sequence[Mapping[str, float]]) -> np.ndarray:
            return np.array([[row.get(s, 0) for s in species] for row in rows], float).reshape(len(rows), len(species))

        feed = matrix([salts.get(name, {name: 1}) for name in components])
        stoichiometry = matrix([possible[name] for name in reactions])
        if reactions and (not charged or np.linalg.matrix_rank(stoichiometry[:, : len(charged)]) < len(reactions)):
            raise InputError(
                f"the reactions {', '.join(reactions)} are not independent: each must bring in an ion of its own"
            )
        return Mixture(charged, molecules, tuple(salts), reactions, feed, stoichiometry)

    def _reaction(self, name: str, text: str) -> Reaction:
        with located(f"reaction '{name}'"):
            if text.count("=") != 1:
                raise InputError(f"write it as in 'CO2 + 2 H2O = H3O+ + HCO3-', not '{text}'")
            counts: dict[str, float] = {}
            for sign, side in zip((-1, 1), text.split("="), strict=True):
                for term in re.split(r"\s+\+\s+", side.strip()):
                    number, written = re.fullmatch(r"(?:(\d+\.?\d*)\s+)?(.*)", term, re.DOTALL).groups()  # type: ignore[union-attr]
                    species = self.species_name(written)
                    counts[species] = counts.get(species, 0) + sign * float(number or 1)
            _check_balance(counts)
        return {species: nu for species, nu in counts.items() if nu}


def _check_balance(reaction: Reaction) -> None:
    gained: Counter[str] = Counter()
    for species, nu in reaction.items():
        gained.update({key: nu * count for key, count in [*ions.atoms(species).items(), ("charge", charge(species))]})
    if wrong := [key for key, amount in gained.items() if abs(amount) > 1e-9]:
        raise InputError(f"the two sides differ in {', '.join(wrong)}")


def chemistry_of(options: Mapping[str, str]) -> Chemistry:
    return _chemistry(tuple(item for item in options.items() if item[0].partition(".")[0] in TABLES))


_chemistry = functools.lru_cache(maxsize=64)(Chemistry)
