"""The hydrogen bonds of a model: the starting values of those between two components, and values without effect.

A binary association volume or energy of zero stands for the combining rule. `regress.models.association` has the
equations.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from regress.models.association_schemes import SchemeChoice
from regress.models.model import DEFAULT, SET_BY_USER, ParameterisedModel
from regress.models.parameters import Parameter, join_name

TYPICAL_STEPS = 10  # our own choice
WEAKENING = "aij"  # the factor on the strength of a bond in the SAFT of Huang and Radosz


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

    @property
    def is_formed(self) -> bool:
        """Whether the two components do bond: they have the sites, and the bond has a volume and an energy."""
        volume = self.volume.value or self.combined_volume
        energy = self.energy.value or self.combined_energy
        return bool(self.has_sites and volume and energy)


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


def ineffective_association(model: ParameterisedModel) -> Iterator[str]:
    """Yield a warning for each given association parameter or scheme that does not do what it seems to."""
    for choice in model.definition.component_choices:
        if not isinstance(choice, SchemeChoice):
            continue
        given = {each.declaration.name for each in model.parameters.values() if each.origin != DEFAULT}
        if given & {choice.cross_volume, choice.cross_energy, WEAKENING}:
            yield from _about_binary_values(model)
        for component in choice.axis(model.components):
            yield from _about_pure_values(model, choice, component)


def _about_pure_values(model: ParameterisedModel, choice: SchemeChoice, component: str) -> Iterator[str]:
    """Warn of the association volume, energy or scheme that a user gave a component which forms no bond at all."""
    volume = model.parameters[join_name(choice.needs, [component])]
    energy = model.parameters[join_name(choice.energy, [component])]
    scheme = join_name(choice.name, [component])
    given = [each.name for each in (volume, energy) if each.value and each.origin == SET_BY_USER]
    if not given and scheme not in model.options:
        return
    sites = choice.sites(component, model.options)
    if not sites.can_bond_with(sites):
        cause = f"as no component has the sites that {scheme} = {sites.scheme} could bond with"
    elif volume.value and energy.value:
        return
    else:
        cause = f"while {energy.name if volume.value else volume.name} is zero; give or fit that too"
        if not given and volume.origin == DEFAULT and not choice.matters_for(component, model.parameters):
            given = [scheme]
    if given and not any(bond.is_formed for bond in bonds(model) if component in bond.pair):
        yield from (f"{name} has no effect {cause}" for name in given)


def _about_binary_values(model: ParameterisedModel) -> Iterator[str]:
    """Yield a warning for each binary association parameter whose value does not do what it seems to."""
    for bond in bonds(model):
        weakening = model.parameters.get(join_name(WEAKENING, bond.pair))
        if weakening and weakening.value and weakening.origin == SET_BY_USER and not bond.is_formed:
            yield f"{weakening.name} has no effect, as these two components form no hydrogen bond with each other"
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
