"""The record that a reader fills with the parameters in another program's files."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from regress.data.components import find
from regress.errors import InputError
from regress.models.association_schemes import sites_of
from regress.models.parameters import join_name


@dataclass
class ImportedParameters:
    """The parameters of another program, under regress's names.

    Attributes
    ----------
    type, options
        The model of ours that the parameters are for.
    components
        Those components in the files that regress knows.
    values
        Numbers and words, by the full names of our parameters.
    faults
        What the files hold that our model cannot, by component or pair. Only a model that has those components is
        refused, so that the rest of a large file stays usable.
    remarks
        For some of `values`, what their origin says after the name of the file.
    by_species
        Whether the values name ions and other species, and no components. A model takes those of the species it has.
    temperature_ranges
        The lowest and the highest temperature, in K, for which the files state the values of a pair.
    """

    type: str
    options: dict[str, str] = field(default_factory=dict)
    components: list[str] = field(default_factory=list)
    values: dict[str, float | str] = field(default_factory=dict)
    faults: dict[frozenset[str], str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    by_species: bool = False
    temperature_ranges: dict[frozenset[str], tuple[float, float]] = field(default_factory=dict)

    def add(self, symbol: str, components: Sequence[str], value: Any) -> None:
        """Enter the value of ``symbol[components]``, or raise an InputError if it is not a finite number."""
        name = join_name(symbol, components)
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{name} must be a number, not {value!r:.40}")
        self.values[name] = number

    def add_symmetric(self, symbol: str, pair: Sequence[str], value: Any) -> None:
        """Enter the value of a pair, under one name whichever order the file has it in."""
        self.add(symbol, sorted(pair), value)

    def add_sites(self, component: str, lone_pairs: float, hydrogens: float) -> None:
        """Enter the association scheme that has these numbers of sites, or else record a fault."""
        sites = sites_of(f"{lone_pairs:g}e{hydrogens:g}H")
        if sites is None:
            self.refuse([component], f"{lone_pairs:g} and {hydrogens:g} association sites")
        else:
            self.values[join_name("sites", [component])] = sites.scheme

    def refuse(self, components: Sequence[str], what: str) -> None:
        """Record that a component or pair has something that our model cannot hold."""
        self.faults[frozenset(components)] = f"{' + '.join(components)} has {what}"


def identify(*names: object) -> str | None:
    """Return our name for the first of these that we know, or None. Large files hold many substances that we do not."""
    for name in names:
        component = find(name) if isinstance(name, str) else None
        if component:
            return component.name
    return None
