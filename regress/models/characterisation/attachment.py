"""The option ``characterisation``: how the petroleum cuts of a cubic equation of state get their parameters.

Three steps follow each other, in a fit too. The plus fraction is split. The cuts get their constants, each times a
multiplier. Then every component gets a volume shift, so that a cut keeps its density however its constants move. A
value that the user gives or fits takes the place of what a step would give it, and later steps use that value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models import cuts
from regress.models.attachment import Attachment, Correlations
from regress.models.characterisation import constants_of_cuts, printed, splitting, volume_shifts
from regress.models.characterisation.splitting import Fractions
from regress.models.cubic import pedersen
from regress.models.cubic.equations import CorrespondingStates
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, ParameterValues, Pure, Scalar, join_name
from regress.models.printed_equations import PrintedEquations

KEY = cuts.CHARACTERISATION
FROM_BOILING_POINT = {"twu": constants_of_cuts.twu, "kesler-lee": constants_of_cuts.kesler_lee}
WORDS = {
    KEY: (*FROM_BOILING_POINT, "pedersen", "given"),
    "split": ("none", "gamma", "pedersen"),
    "shift": ("peneloux", "none"),
}
"""The allowed words of each option, with any default first."""

COUNT = "pseudo_components"
USUAL_COUNT = 5
MOST_PSEUDO_COMPONENTS = 20

MULTIPLIERS = {
    "Tc": Scalar("Tc_multiplier", default=1.0, bounds=(0.5, 2.0), scale=0.02),
    "Pc": Scalar("Pc_multiplier", default=1.0, bounds=(0.2, 5.0), scale=0.05),
    "omega": Scalar("omega_multiplier", default=1.0, bounds=(0.2, 5.0), scale=0.05),
}
GIVEN_CONSTANTS = {
    "Tc": Pure("Tc_base", unit="K", bounds=POSITIVE, over=cuts.CUTS),
    "Pc": Pure("Pc_base", unit="Pa", bounds=POSITIVE, over=cuts.CUTS),
    "omega": Pure("omega_base", scale=0.05, over=cuts.CUTS),
    "Vc": Pure("Vc_base", unit="m3/mol", bounds=(1e-5, 1e-2), over=cuts.CUTS),
}
"""With ``characterisation = "given"``, the constants of each cut that the multipliers act on."""

SHAPE = Scalar("split_shape", default=1.0, bounds=splitting.SHAPES, scale=0.2)
MINIMUM = Scalar("split_minimum", unit="kg/mol", bounds=cuts.MOLAR_MASS.bounds, scale=0.003)
BELOW_FIRST_CUT = 0.004  # kg/mol; the distribution starts this far below its first carbon number, at 90 g/mol for C7+


class Characterisation(Attachment):
    """The split of a plus fraction, the constants of the cuts with their multipliers, and the volume shifts."""

    key = KEY

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the correlations for the constants, if the model is a cubic that can use them."""
        return WORDS[KEY] if _takes_critical_constants(model) else ()

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the correlation, the split with its number of pseudo-components, and the shift."""
        others = dict(given)
        own = {}
        for key, allowed in WORDS.items():
            word = others.pop(key, allowed[0])
            if str(word).lower() not in allowed:
                raise InputError(f"{key} = '{word}' is unknown; choose from {', '.join(allowed)}")
            own[key] = str(word).lower()
        if cuts.UNUSED_KEYWORDS in others:
            own[cuts.UNUSED_KEYWORDS] = str(others.pop(cuts.UNUSED_KEYWORDS))
        if own["split"] == "none":
            if COUNT in others:
                raise InputError(f'{COUNT} needs a split of the plus fraction; add split = "gamma" or "pedersen"')
            return own, others
        count = str(others.pop(COUNT, USUAL_COUNT))
        if not (count.isdecimal() and 2 <= int(count) <= MOST_PSEUDO_COMPONENTS):
            raise InputError(f"{COUNT} must be a whole number from 2 to {MOST_PSEUDO_COMPONENTS}, not {count}")
        return {**own, COUNT: count}, others

    def components(self, named: Sequence[str], options: Mapping[str, str]) -> list[str]:
        """Put the pseudo-components in the place of the plus fraction, unless they are named already."""
        if options["split"] == "none":
            return list(named)
        fractions = {cuts.plus_fraction_of(name) for name in named} - {None}
        if len(fractions) != 1:
            raise InputError(f"split needs one plus fraction, such as C7+, among the components, not {len(fractions)}")
        plus = str(fractions.pop())
        parts = cuts.pseudo_components(plus, int(options[COUNT]))
        if plus not in named:
            if [name for name in named if cuts.plus_fraction_of(name)] != parts:
                raise InputError(f"with {COUNT} = {len(parts)}, name either {plus} or all of {', '.join(parts)}")
            return list(named)
        place = list(named).index(plus)
        return [*named[:place], *parts, *(name for name in named[place + 1 :] if name not in parts)]

    def check_model(self, model: ParameterisedModel) -> None:
        """Refuse a model that does not take its parameters from Tc, Pc and the acentric factor."""
        if not _takes_critical_constants(model):
            raise InputError(f"{KEY} needs a cubic equation such as peng-robinson or srk, and not {model.type}")

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the multipliers, any given constants, and what describes a plus fraction that is split."""
        declared = list(MULTIPLIERS.values())
        if options[KEY] == "given":
            symbols = [*MULTIPLIERS, "Vc"] if options.get("viscosity_model") == "lbc" else MULTIPLIERS
            declared += [GIVEN_CONSTANTS[symbol] for symbol in symbols]
        plus = cuts.split_fraction(components)
        if plus is None or options["split"] == "none":
            return declared
        declared += cuts.parameters_of_split_fraction(plus)
        if options["split"] == "gamma":
            lightest = splitting.molar_mass_of_carbon_number(cuts.carbon_numbers(plus)[0]) - BELOW_FIRST_CUT
            declared += [SHAPE, replace(MINIMUM, default=round(lightest, 6))]
        return declared

    def with_defaults(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model as it is, after checking that its plus fraction can be what its values say."""
        masses = {}
        for name in cuts.described_cuts(model.components):
            parameter = model.parameters.get(join_name(cuts.MOLAR_MASS.name, [name]))
            if parameter is not None:
                masses[name] = parameter.value
        for name in filter(cuts.plus_fraction_of, masses):
            if fault := self.fault_of_cut(model, name, masses):
                raise InputError(fault)
        return model

    def fault_of_cut(self, model: ParameterisedModel, cut: str, masses: Mapping[str, float]) -> str | None:
        """Say why a plus fraction cannot have its molar mass among these `masses` of all cuts, or return None."""
        mass = masses[cut]
        if fault := cuts.lighter_than_cut_before(cut, mass, model.components, masses):
            return fault
        if cut != cuts.split_fraction(model.components) or model.options.get("split", "none") == "none":
            return None
        first, _ = cuts.carbon_numbers(cut)
        if model.options["split"] == "gamma":
            lightest = model.parameters[MINIMUM.name].value
            heaviest = np.inf
        else:
            lightest = splitting.molar_mass_of_carbon_number(first)
            heaviest = splitting.heaviest_for_pedersen(first)
        stated = f"{cut} has a molar mass of {1000 * mass:g} g/mol"
        if mass <= lightest:
            return f"{stated}, so it cannot be split into parts that start at {1000 * lightest:g} g/mol"
        if mass >= heaviest:
            return f'{stated}, which is too heavy for Pedersen\'s split to C80; use split = "gamma"'
        return None

    def earlier_correlations(self, model: ParameterisedModel) -> list[Correlations]:
        """Return the split, the constants and the shifts, as far as the options ask for them."""
        steps = [partial(_constants, model)]
        if model.options["split"] != "none" and cuts.split_fraction(model.components):
            steps.insert(0, partial(_split, model))
        if model.options["shift"] != "none":
            steps.append(partial(_shifts, model))
        return list(steps)

    def option_for(self, symbol: str) -> str | None:
        """Return the options that bring in a multiplier or a parameter of the gamma distribution."""
        if symbol in (SHAPE.name, MINIMUM.name):
            return f'{KEY} = "twu" and split = "gamma"'
        return f'{KEY} = "twu"' if symbol in [each.name for each in MULTIPLIERS.values()] else None

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of each step."""
        return printed.equations(model.options[KEY], model.options["split"], model.options["shift"])


CHARACTERISATION = Characterisation()


def _takes_critical_constants(model: ParameterisedModel) -> bool:
    """Say whether a model takes its parameters from Tc, Pc and the acentric factor."""
    return isinstance(model.definition, CorrespondingStates) and "omega" in model.declared


def _descriptions(model: ParameterisedModel, p: ParameterValues) -> dict[str, Fractions]:
    """Return the molar mass and the density of each cut that is a component."""
    return dict(zip(cuts.cuts_among(model.components), map(Fractions, p.M, p.rho), strict=True))


def _split(model: ParameterisedModel, p: ParameterValues) -> dict[str, Traced]:
    """Return the molar mass and the density of each pseudo-component of the plus fraction."""
    name = cuts.split_fraction(model.components)
    assert name is not None
    plus = Fractions(*(getattr(p, each.name) for each in cuts.parameters_of_split_fraction(name)))
    count = int(model.options[COUNT])
    if model.options["split"] == "gamma":
        parts = splitting.gamma_split(plus, count, p.split_shape, p.split_minimum)
    else:
        first, _ = cuts.carbon_numbers(name)
        parts = splitting.pedersen_split(plus, count, first, *_cut_before(first, _descriptions(model, p)))
    values = {}
    for part, molar_mass, density in zip(cuts.pseudo_components(name, count), *parts, strict=True):
        if part in model.components:
            values[join_name(cuts.MOLAR_MASS.name, [part])] = molar_mass
            values[join_name(cuts.DENSITY.name, [part])] = density
    return values


def _cut_before(first: int, described: Mapping[str, Fractions]) -> tuple[Traced, Traced]:
    """Return the carbon number and the density of the cut that ends before `first`, or estimates if there is none."""
    for name, cut in described.items():
        lowest, highest = cuts.carbon_numbers(name)
        if highest == first - 1:
            return (lowest if lowest == highest else splitting.carbon_number_of(cut.molar_mass)), cut.density
    lightest_known = cuts.MOLAR_MASS.bounds[0]
    return first - 1, cuts.estimated_density(max(splitting.molar_mass_of_carbon_number(first - 1), lightest_known))


def _constants(model: ParameterisedModel, p: ParameterValues) -> dict[str, Traced]:
    """Return Tc, Pc and omega of each cut times their multipliers, and Vc too if it has one and the model needs it."""
    definition = model.definition
    assert isinstance(definition, CorrespondingStates)
    method = model.options[KEY]
    values = {}
    for i, (name, cut) in enumerate(_descriptions(model, p).items()):
        if method == "given":
            declared = {symbol: each for symbol, each in GIVEN_CONSTANTS.items() if each in model.declarations}
            constants = {symbol: getattr(p, each.name)[i] for symbol, each in declared.items()}
        elif method == "pedersen":
            constants = definition.parameters_of_cut(pedersen.characterise(definition.family, *cut))
        else:
            gravity = cut.density / cuts.WATER_DENSITY
            boiling_point = constants_of_cuts.boiling_point(cut.molar_mass, gravity)
            critical = FROM_BOILING_POINT[method](boiling_point, gravity)
            constants = critical._asdict()
            constants["omega"] = constants_of_cuts.acentric_factor(boiling_point, gravity, critical)
        for symbol, value in constants.items():
            if value is not None and join_name(symbol, [name]) in model.parameters:
                values[join_name(symbol, [name])] = getattr(p, f"{symbol}_multiplier") * value
    return values


def _shifts(model: ParameterisedModel, p: ParameterValues) -> dict[str, Traced]:
    """Return the volume shift of every component."""
    definition = model.definition
    assert isinstance(definition, CorrespondingStates)
    family = definition.family
    described = _descriptions(model, p)
    root_a, b = definition.pure(volume_shifts.STANDARD_TEMPERATURE, p)
    values = {}
    for i, name in enumerate(model.components):
        if name in described:
            measured = described[name].molar_mass / described[name].density
            shift = volume_shifts.standard_liquid_volume(family, root_a[i], b[i]) - measured
        else:
            shift = volume_shifts.shift_of_substance(family, p.Tc[i], p.Pc[i], p.omega[i])
        values[join_name("c", [name])] = shift
    return values
