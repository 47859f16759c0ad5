"""Checks that the values which a model takes from a model file mean in that model what they meant in the file."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from regress.errors import InputError
from regress.models import cuts
from regress.models.cubic.alpha import HEAVY_ACENTRIC_FACTOR
from regress.models.definition import Definition
from regress.models.model import CORRELATED, ParameterisedModel
from regress.models.parameter_sets import ParameterSet, file_of, names_in

MIXING = "mixing"
OF_PURE_FLUIDS = ("cubic", "radial_distribution")  # Other options are taken to change only what binary values mean.
OF_CUTS = (cuts.CHARACTERISATION, "split", "shift")


def check_mixing(stored: ParameterSet, definition: type[Definition], given: Mapping[str, Any]) -> None:
    """Raise an InputError if the `given` options name a mixing rule in which a file's values mean something else."""
    if MIXING not in given:
        return
    default, *_ = definition.choices_given({}).get(MIXING, ["classical"])
    held = str(stored.options.get(MIXING, default)).lower()
    asked = str(given[MIXING]).lower()
    if not _keeps_meaning(held, asked):
        raise InputError(f"{stored.path} holds parameters for {held}, which mean something else in {given[MIXING]}")


def warn_of_other_options(model: ParameterisedModel, stored: ParameterSet) -> None:
    """Log a warning for each option in which a complete model differs from a file that it has values from."""
    warnings = list(_about_held_constants(model, stored))
    replaced: list[str] = []
    for file in stored.with_its_bases():
        if differing := _differing_options(model, file):
            of_later_files = names_in(model, replaced)
            kept = [name for name in _values_from(model, file) if name not in of_later_files]
            for key, held in differing.items():
                warnings += _about_option(model, file, key, held, kept)
        replaced += file.values
    for warning in warnings:
        logging.getLogger("regress").warning(f"warning: {warning}")


def _keeps_meaning(held: str, asked: str) -> bool:
    """Say whether values for one word of an option hold for another.

    Under Huron-Vidal, a pair with only a k_ij follows the classical rule. That rule in turn refuses any A or B.
    """
    return held == asked or {held, asked} == {"classical", "huron-vidal"}


def _differing_options(model: ParameterisedModel, file: ParameterSet) -> dict[str, str]:
    """Return the file's word for each option in which it differs from the model. One that it lacks is the default."""
    differing = {}
    for key, allowed in model.definition.choices_given(file.options).items():
        held = str(file.options.get(key, allowed[0]))
        if key in model.options and not _keeps_meaning(held, model.options[key]):
            differing[key] = held
    return differing


def _values_from(model: ParameterisedModel, file: ParameterSet) -> list[str]:
    """Return the names of the values that a model has from a file."""
    names = [name for name in names_in(model, list(file.values)) if name in model.parameters]
    return [name for name in names if file_of(model.parameters[name].origin) == file.path.name]


def _about_option(
    model: ParameterisedModel, file: ParameterSet, key: str, held: str, kept: Sequence[str]
) -> Iterator[str]:
    """Warn if any of the values that are `kept` from a file relies on its word for one option."""
    if key not in OF_PURE_FLUIDS:
        kept = [name for name in kept if model.parameters[name].declaration.rank > 1]
    if key == "alpha" and "omega" in model.declared:  # Peng and Robinson's two functions differ only for heavy fluids.
        omega = model.numbers().omega
        heavy = {name for name, value in zip(model.components, omega, strict=True) if value > HEAVY_ACENTRIC_FACTOR}
        kept = [name for name in kept if heavy.intersection(model.members(name))]
    if not kept:
        return
    asked = model.options[key]
    if key == MIXING:
        yield (
            f"{file.path.name} holds parameters for {held}, such as {kept[0]}, which mean something else in {asked}. "
            "Replace or refit them."
        )
    else:
        yield (
            f'{file.path} holds parameters for {key} = "{held}", such as {kept[0]}. They do not hold for "{asked}" '
            "unless refitted."
        )


def _about_held_constants(model: ParameterisedModel, stored: ParameterSet) -> Iterator[str]:
    """Warn that another characterisation does not change the constants which an exported file lists."""
    changed = [key for key in OF_CUTS if str(stored.options.get(key)).lower() != str(model.options.get(key)).lower()]
    held = [name for name, parameter in model.parameters.items() if parameter.origin.endswith(f": {CORRELATED}")]
    if changed and held:
        yield (
            f'{changed[0]} = "{model.options[changed[0]]}" does not change {held[0]} and the other constants that '
            f"{stored.path} lists. Remove them from that file, or start from M and rho alone."
        )
