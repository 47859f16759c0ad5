"""The bonds between two different components of a model: their starting values, and values that can have no effect.

A binary association volume or energy of zero stands for the combining rule. `regress.models.association` has the
equations.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from regress.models.association_schemes import SchemeChoice
from regress.models.model import SET_BY_USER, ParameterisedModel
from regress.models.parameters import Parameter, join_name

TYPICAL_STEPS = 10  # our own choice


@dataclass(frozen=True)
class Bond:
    """The parameters of the hydrogen bond between two different components.

    Attributes
    ----------
    pair
        The names of the two components.
    volume, energy
        The binary parameters.
    pure_names
        The names of the association parameters of the two components.
    pure_volumes, pure_energies
        The values of the two components.
    geometric_energy
        Whether the combining rule for the energy is the geometric mean.
    has_sites
        Whether one component has a lone pair and the other a hydrogen.
    """

    pair: tuple[str, str]
    volume: Parameter
    energy: Parameter
    pure_names: list[str]
    pure_volumes: list[float]
    pure_energies: list[float]
    geometric_energy: bool
    has_sites: bool

    @property
    def combined_volume(self) -> float:
        """The volume by the combining rule."""
        return math.sqrt(math.prod(self.pure_volumes))

    @property
    def combined_energy(self) -> float:
        """The energy by the combining rule."""
        return math.sqrt(math.prod(self.pure_energies)) if self.geometric_energy else sum(self.pure_energies) / 2


def bonds(model: ParameterisedModel) -> Iterator[Bond]:
    """Yield a bond for each pair of components, if the model has association at all."""
    for choice in model.definition.component_choices:
        if not isinstance(choice, SchemeChoice):
            continue
        for pair in itertools.combinations(choice.axis(model.components), 2):
            first_sites, second_sites = (choice.sites(name, model.options) for name in pair)
            volume_names = [join_name(choice.needs, [name]) for name in pair]
            energy_names = [join_name(choice.energy, [name]) for name in pair]
            yield Bond(
                pair,
                volume=model.parameters[join_name(choice.cross_volume, pair)],
                energy=model.parameters[join_name(choice.cross_energy, pair)],
                pure_names=volume_names + energy_names,
                pure_volumes=[model.parameters[name].value for name in volume_names],
                pure_energies=[model.parameters[name].value for name in energy_names],
                geometric_energy=choice.geometric_energy,
                has_sites=first_sites.can_bond_with(second_sites),
            )


def starting_bonds(model: ParameterisedModel) -> dict[str, float]:
    """Return, by name, the value from which a fit of each binary association parameter starts.

    It is that of the combining rule. Where only one of the two components associates, the rule gives zero, and the
    start is that component's volume and half its energy. Where neither does, it is a few of the parameter's steps.
    """
    starts = {}
    for bond in bonds(model):
        starts[bond.volume.name] = bond.combined_volume or max(bond.pure_volumes) or _typical(bond.volume)
        starts[bond.energy.name] = bond.combined_energy or max(bond.pure_energies) / 2 or _typical(bond.energy)
    return starts


def _typical(parameter: Parameter) -> float:
    """Return a volume or an energy that gives a weak bond."""
    assert parameter.declaration.scale is not None
    return TYPICAL_STEPS * parameter.declaration.scale


def ineffective_bonds(model: ParameterisedModel) -> Iterator[str]:
    """Yield a warning for each binary association parameter whose value does not do what it seems to."""
    for bond in bonds(model):
        volume = bond.volume.value or bond.combined_volume
        energy = bond.energy.value or bond.combined_energy
        for parameter, combined in ((bond.volume, bond.combined_volume), (bond.energy, bond.combined_energy)):
            if not parameter.value:
                if combined and volume and parameter.origin == SET_BY_USER:
                    yield (
                        f"{parameter.name} = 0 stands for the combining rule, which gives {combined:.4g}; to switch "
                        "this bond off, give a tiny value such as 1e-12"
                    )
            elif not bond.has_sites:
                yield (
                    f"{parameter.name} has no effect, as neither component has a hydrogen for a lone pair of the "
                    f"other; change {join_name('sites', bond.pair[:1])} or {join_name('sites', bond.pair[1:])}"
                )
            elif not volume or not energy:
                missing = bond.energy if volume else bond.volume
                yield f"{parameter.name} has no effect while {missing.name} is zero; give or fit that too"
