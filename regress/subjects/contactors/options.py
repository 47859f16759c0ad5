"""The keys that `contactor` brings into `[model]`, and the contactor, flux model and correlations that they choose."""

import functools
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from regress import user_code
from regress.data.components import resolve
from regress.deferred import LazyTable
from regress.errors import InputError, located
from regress.models.authoring import explained
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar
from regress.subjects.contactors import CONTACTORS
from regress.subjects.contactors.contactor import Contactor
from regress.subjects.contactors.correlation import Correlation, CorrelationChoices
from regress.subjects.contactors.enhancement import Enhancement
from regress.subjects.contactors.flux import FluxModel
from regress.subjects.contactors.kinetics import RATE_LAW_KEY
from regress.subjects.contactors.liquid_properties import LIQUID_PROPERTIES
from regress.subjects.contactors.local_model import GAS_DIFFUSION
from regress.subjects.contactors.reactive_film import ReactiveFilm
from regress.subjects.contactors.streams import SOLUTE_KEY, binding_solvents
from regress.subjects.contactors.two_fluid import TwoFluid

CONTACTOR_KEY = "contactor"
TRANSFER_KEY = "transfer"
DEFAULT_SOLUTE = "carbon dioxide"
FLUX_MODELS: dict[str, FluxModel] = {
    "enhancement": Enhancement(),
    "two-fluid": TwoFluid(),
    "reactive-film": ReactiveFilm(),
}


def read_options(given: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """Return the contactor's own options among those that a user gave, checked and with every default written out.

    A user's correlation, written as ``file.py:Class``, is looked for in `folder` and gets its full path.
    """
    own = {SOLUTE_KEY: resolve(str(given.get(SOLUTE_KEY, DEFAULT_SOLUTE))).name}
    own[CONTACTOR_KEY] = _chosen_word(given, CONTACTOR_KEY, CONTACTORS)
    own[TRANSFER_KEY] = _chosen_word(given, TRANSFER_KEY, contactor_of(own).flux_models)
    own |= contactor_of(own).read_options(given)
    for key, choices in _correlation_choices(own).items():
        reference = user_code.split_reference(str(given.get(key, "")))
        if reference:
            file, name = reference
            own[key] = f"{(folder / file).resolve()}:{name}"
        else:
            own[key] = _chosen_word(given, key, choices, ", or name a class of your own, as in my_file.py:MyClass")
    return own


def contactor_named(name: str) -> Contactor:
    """Return the contactor that has this key in `CONTACTORS`."""
    return LazyTable[Contactor](CONTACTORS)[name]


def contactor_of(options: Mapping[str, str]) -> Contactor:
    """Return the contactor that a model's options choose."""
    return contactor_named(options[CONTACTOR_KEY])


def require_contactor(model: ParameterisedModel, name: str) -> None:
    """Raise an InputError unless a model has the contactor that a property of `calc` is for."""
    own = model.options.get(CONTACTOR_KEY)
    if own == name:
        return
    message = f'this property needs {CONTACTOR_KEY} = "{name}" in [model]'
    if own is not None and (offered := contactor_named(own).properties):
        message += f'; "{own}" has {", ".join(offered)}'
    raise InputError(message)


def flux_model_of(options: Mapping[str, str]) -> FluxModel:
    """Return the flux model that a model's options choose."""
    return FLUX_MODELS[options[TRANSFER_KEY]]


def correlations_of(options: Mapping[str, str]) -> dict[str, Correlation]:
    """Return the correlation that a model's options choose under each key, such as ``"viscosity"``."""
    chosen = {}
    for key, choices in _correlation_choices(options).items():
        word = options[key]
        chosen[key] = choices[word] if word in choices else _users_correlation(key, word)
    return chosen


def parameters_of(options: Mapping[str, str], components: Sequence[str]) -> list[Scalar]:
    """Declare the parameters that the contactor, its correlations, the kinetics and the flux model add to a model."""
    reacts = binding_solvents(components, options).any()
    flux_model = flux_model_of(options)
    correlations = correlations_of(options)
    if not (reacts and flux_model.uses_amine_diffusivity):
        del correlations["amine_diffusivity"]
    if not reacts:
        correlations.pop(RATE_LAW_KEY, None)

    declarations = list(contactor_of(options).parameters)
    for correlation in correlations.values():
        declarations.extend(getattr(correlation, "parameters", ()))  # a user's class may have none
    declarations.append(GAS_DIFFUSION)
    if reacts:
        declarations.extend(flux_model.kinetics)
    declarations.extend(flux_model.parameters)
    return declarations


def position_among_fitted(model: ParameterisedModel, fitted: Sequence[str], name: str) -> int | None:
    """Return where a parameter, or else its group, stands among the fitted ones. The result is None if it is fixed."""
    if name not in fitted and name in model.parameters:
        name = model.set_by(name)
    return fitted.index(name) if name in fitted else None


def _correlation_choices(options: Mapping[str, str]) -> CorrelationChoices:
    """Return the contactor's correlations and those for the liquid. A contactor may bring its own for the liquid."""
    own = contactor_of(options).correlations
    of_liquid = {**LIQUID_PROPERTIES, **flux_model_of(options).correlations}
    return {**own, **{key: choices for key, choices in of_liquid.items() if key not in own}}


def _chosen_word(given: Mapping[str, Any], key: str, allowed: Collection[str], other_ways: str = "") -> str:
    """Return the word that a user gave for an option, or else the first that is allowed."""
    word = str(given.get(key, next(iter(allowed))))
    if word not in allowed:
        raise InputError(f"{key} = '{word}' is unknown; choose from {', '.join(allowed)}{other_ways}")
    return word


def _users_correlation(key: str, reference: str) -> Correlation:
    """Return the correlation that ``file.py:Class`` refers to."""
    file, _, name = reference.rpartition(":")
    with located(key):
        return _loaded(file, name, user_code.read_source(Path(file)))


@functools.cache
def _loaded(file: str, name: str, source: bytes) -> Correlation:
    """Run a user's file and make its correlation. `source` is an argument only so that an edited file is run again."""
    with explained(file):
        found: Any = user_code.defined_in(user_code.run_file(Path(file)), name)
        return found() if isinstance(found, type) else found
