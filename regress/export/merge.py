"""Several runs as one multicomponent set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from regress.errors import InputError
from regress.export import forms
from regress.export.contents import FittedRun, members
from regress.models.defaults import DEFAULT, completed
from regress.models.model import CORRELATED, ParameterisedModel
from regress.models.parameters import Parameter

PREFERENCES = ("first", "last")
Subject = frozenset[str]  # a component, a pair, or one number of the whole model


def merge(runs: Sequence[FittedRun], prefer: str | None) -> tuple[ParameterisedModel, list[str]]:
    """The model, and the conflicts that `prefer` settled.

    The values of a component, or of a pair, only make sense together, so they all come from one run.
    """
    if prefer not in (None, *PREFERENCES):
        raise InputError(f"prefer is {' or '.join(PREFERENCES)}, not {prefer!r}")
    if len(runs) == 1:
        return _credited(runs[0], runs[0].model), []
    models = [_credited(run, forms.native(run.model)) for run in runs]
    components = list(dict.fromkeys(name for model in models for name in model.components))
    merged = models[0].blank_like(components, _options(runs, models))
    parameters = dict(merged.parameters)
    claims: dict[Subject, list[tuple[int, FittedRun, dict[str, Parameter]]]] = {}
    for run, model in zip(runs, models, strict=True):
        subjects: dict[Subject, dict[str, Parameter]] = {}
        for name, parameter in model.parameters.items():
            subjects.setdefault(frozenset(members(model, name) or [name]), {})[merged.parameter(name).name] = parameter
        for subject, values in subjects.items():
            claims.setdefault(subject, []).append((_strength(run, subject, values), run, values))

    conflicts = []
    for rivals in claims.values():
        strongest = max(rival[0] for rival in rivals)
        ranked = [rival[1:] for rival in rivals if rival[0] == strongest][:: -1 if prefer == "last" else 1]
        (run, values), *others = ranked
        for other, theirs in others:
            conflicts += [
                f"{name} is {ours:.8g} in {run.name} and {its:.8g} in {other.name}"
                for name in values | theirs
                for ours, its in [(_value(part, parameters[name]) for part in (values, theirs))]
                if not math.isclose(ours, its, rel_tol=1e-12)
            ]
        parameters |= {name: replace(parameters[name], value=p.value, origin=p.origin) for name, p in values.items()}
    if conflicts and prefer is None:
        raise InputError(f"the runs conflict: {'; '.join(conflicts)}. Refit, or choose with --prefer first or last")
    for name, group in merged.grouped.items():
        if parameters[name].origin != CORRELATED:
            raise InputError(f"{name} is in the group {group} in one run, and has a value of its own in another")
    return completed(merged), conflicts


def _credited(run: FittedRun, model: ParameterisedModel) -> ParameterisedModel:
    return model.with_estimates({name: model.parameters[name].value for name in run.estimates}, f"fitted in {run.name}")


def _value(values: Mapping[str, Parameter], blank: Parameter) -> float:
    return values[blank.name].value if blank.name in values else blank.declaration.default or 0.0


def _strength(run: FittedRun, subject: Subject, values: Mapping[str, Parameter]) -> int:
    """A run's result depends on the values that its rows used; those that it merely carried count for less."""
    of_components = subject <= set(run.model.components)
    used = not of_components or any(subject <= set(dataset.components) for dataset in run.datasets)
    if used or any(parameter.name in run.estimates for parameter in values.values()):
        return 2
    return int(any(parameter.origin != DEFAULT for parameter in values.values()))


def _options(runs: Sequence[FittedRun], models: Sequence[ParameterisedModel]) -> dict[str, str]:
    """A classical pair keeps its meaning under Huron-Vidal, so those two rules can be merged."""
    stated = [{"type": model.type, **model.options} for model in models]
    if {own.get("mixing") for own in stated} == {"classical", "huron-vidal"}:
        stated = [own | {"mixing": "huron-vidal"} for own in stated]
    options: dict[str, tuple[str, FittedRun]] = {}
    for run, own in zip(runs, stated, strict=True):
        for key, value in own.items():
            first, earlier = options.setdefault(key, (value, run))
            if first != value:
                raise InputError(f"cannot merge {earlier.name}, whose {key} is {first}, with {run.name} ({value})")
    return {key: value for key, (value, _) in options.items() if key != "type"}
