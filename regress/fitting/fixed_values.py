"""The fixed values beside which a run was fitted, when its fitted values go into another model.

Those that define a fitted value (see `regress.models.companions`) go with it, unless the user has set them. Every
difference that remains earns a warning.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from regress.errors import InputError
from regress.fitting.chain import name_in
from regress.fitting.run_record import RunRecord
from regress.models.companions import companions, references
from regress.models.model import CORRELATED, ParameterisedModel

FIXED_IN = "fixed in run"  # how the origin of a value begins that came with a run's fitted ones
AS_PRINTED = 1e-7  # the relative error of a value that was copied from a message, which has eight digits


class Taken(NamedTuple):
    """The `names` of the parameters whose values a model has from the run that has this `record`."""

    record: RunRecord
    names: Sequence[str]


def with_companions(
    model: ParameterisedModel, taken: Sequence[Taken], varied: Collection[str] = ()
) -> ParameterisedModel:
    """Give a model the fixed values that define those which it has `taken` from runs, where the user gave none.

    `varied` names the parameters that a new fit varies. They are left alone.

    Raises
    ------
    InputError
        If the model would hold values that are stated at different references, such as two of ``k2_T``.
    """
    before = model
    reference_of = references(model)
    from_runs: dict[str, RunRecord] = {}
    for record, names in taken:
        theirs = _values_of(record, model)
        estimated = {name_in(model, text) for text in record.fitted_and_carried}
        following = {
            name_in(model, text) for text, each in record.model.parameters.items() if each.origin == CORRELATED
        }
        left_alone = {*varied, *model.grouped, *estimated, *following}
        from_runs |= dict.fromkeys(names, record)
        for name in companions(model, names):
            if name not in theirs or name in left_alone:
                continue
            if not model.is_stated(name) and model.parameter(name).value != theirs[name]:
                enter = model.with_estimates if name in model.parameters else model.with_values
                model = enter({name: theirs[name]}, f"{FIXED_IN} {record.run}")
            if model.parameter(name).value == theirs[name]:
                from_runs.setdefault(name, record)

    for reference in dict.fromkeys(reference_of.values()):
        stated_there = [name for name, its in reference_of.items() if its == reference and model.parameters[name].value]
        _check_one_reference(reference, {name: from_runs[name] for name in stated_there if name in from_runs})
        if model.parameters[reference].value != before.parameters[reference].value:
            others = [name for name in stated_there if name not in from_runs and name not in varied]
            model = _restated(model, others, reference, before.parameters[reference].value)
    return model


def _check_one_reference(reference: str, runs: dict[str, RunRecord]) -> None:
    """Raise an InputError unless the `runs` that supply some parameters, by name, state them at the same reference."""
    by_value = {
        record.model.parameters[reference].value: f"{name} of run {record.run}"
        for name, record in runs.items()
        if reference in record.model.parameters
    }
    if len(by_value) > 1:
        statements = " and ".join(f"{what} is stated at {reference} = {at:.8g}" for at, what in by_value.items())
        raise InputError(f"{statements}, but a model has only one {reference}; refit with the same {reference} in each")


def _restated(model: ParameterisedModel, names: Sequence[str], reference: str, earlier: float) -> ParameterisedModel:
    """Look up the published values of some parameters anew, since their `reference` has left its `earlier` value."""
    moved = model.parameters[reference]
    if given := [name for name in names if model.is_stated(name)]:
        raise InputError(
            f"{reference} = {moved.value:.8g} was {moved.origin}, but this model gives {', '.join(given)} at the "
            f"default of {earlier:.8g}; set {reference} = {moved.value:.8g}, and give {', '.join(given)} at that value"
        )
    published = [name for name in names if model.parameters[name].declaration.default is None]
    model = model.with_estimates(dict.fromkeys(published, math.nan), "")
    for attachment in model.attachments:
        model = attachment.with_defaults(model)
    return model.with_unstated(published)


def check_type(model: ParameterisedModel, record: RunRecord) -> None:
    """Raise an InputError if a run fitted another type of model. The package or file of the type does not matter."""
    theirs = record.model.type
    if theirs.rpartition(":")[2] != model.type.rpartition(":")[2]:
        raise InputError(f"run {record.run} fitted {theirs}, whose parameters mean something else in {model.type}")


def differences(model: ParameterisedModel, taken: Taken, ignored: Collection[str] = ()) -> Iterator[str]:
    """Yield a warning for each option or value, not `ignored`, in which a model differs from that of a run.

    A value that the run fitted counts only if it defines one that was taken.
    """
    record, names = taken
    run = f"run {record.run}"
    defining = companions(model, names)
    for their_name, theirs in record.model.parameters.items():
        name = name_in(model, their_name)
        if name is None or name in ignored or (theirs.fitted and name not in defining):
            continue
        ours = model.parameters[name]
        follows_fitted_values = theirs.origin == ours.origin == CORRELATED
        if follows_fitted_values or math.isclose(theirs.value, ours.value, rel_tol=AS_PRINTED):
            continue
        setting = f"{their_name} = {theirs.value:.8g}"
        consequence = "its values may not reproduce its data"
        if name in defining:
            defined = [each for each in names if name in companions(model, [each])]
            consequence = (
                f"this model gives another meaning to its {', '.join(defined)}, and the results may be far off"
            )
        yield f"{run} was fitted with {setting}, but here it is {ours.value:.8g}, so {consequence}; {_remedy(setting)}"
    for key, word in _other_options(model, record):
        setting = f"{key} = {word}"
        yield (
            f"{run} was fitted with {setting}, but here it is {model.options.get(key)}, so its values may not "
            f"reproduce its data; {_remedy(setting)}"
        )


def _remedy(setting: str) -> str:
    """Return the end of a warning about a difference."""
    return f"set {setting} here, or repeat that fit with this model"


def _other_options(model: ParameterisedModel, record: RunRecord) -> Iterator[tuple[str, str]]:
    """Yield each option of a run that the model does not share, unless it concerns another component or apparatus."""
    stored = record.model
    # A run from before an option existed was fitted with that option's default.
    defaults = {key: words[0] for key, words in model.definition.choices.items() if key in model.options}
    of_other_apparatus: set[str] = set()
    for attachment in model.attachments:
        if stored.options.get(attachment.key) != model.options[attachment.key]:
            of_other_apparatus.update(attachment.apparatus_options)
    for key, word in {**defaults, **stored.options}.items():
        of_another_component = "[" in key and key not in model.options
        if model.options.get(key) != word and not of_another_component and key not in of_other_apparatus:
            yield key, word


def _values_of(record: RunRecord, model: ParameterisedModel) -> dict[str, Any]:
    """Return a run's numbers, and its choices such as ``sites[water]``, by the names that a model has for them."""
    values: dict[str, Any] = {text: each.value for text, each in record.model.parameters.items()}
    values |= {key: word for key, word in record.model.options.items() if "[" in key}
    return {name: value for text, value in values.items() if (name := name_in(model, text))}
