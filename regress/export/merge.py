"""Merges the models of several runs, such as the fits of several binaries, into one multicomponent model.

The values of one component, or of one pair, only make sense together. So each such set is taken whole from one run: the
run whose result depends on it most. Two runs that depend on it alike, but differ in its values, are in conflict. This
rule is our own.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from regress.errors import InputError
from regress.export import forms
from regress.export.contents import FittedRun
from regress.models.companions import references
from regress.models.defaults import completed
from regress.models.model import CORRELATED, DEFAULT, ParameterisedModel
from regress.models.parameters import Parameter

PREFERENCES = ("first", "last")
SAME_VALUE = 1e-12  # the relative difference that rounding can explain

Owner = frozenset[str]
"""What a set of values belongs to: a component, a pair, or the name of one parameter of the whole model."""


class _Priority(IntEnum):
    """How much the result of a run depends on a set of values."""

    DEFAULTS = 0  # The run does not use them, and nobody gave them.
    GIVEN = 1  # The run does not use them, but its model lists them.
    USED = 2  # The run fitted one of them, or its rows depend on them.


@dataclass(frozen=True)
class _ValueSet:
    """One run's values for one `Owner`, by their names in the merged model."""

    run: FittedRun
    values: Mapping[str, Parameter]
    priority: _Priority

    def value_of(self, parameter: Parameter) -> float:
        """Return this run's value of a parameter of the merged model, or the default if its own model lacks that."""
        if parameter.name in self.values:
            return self.values[parameter.name].value
        return parameter.declaration.default or 0.0


def merge(runs: Sequence[FittedRun], prefer: str | None) -> tuple[ParameterisedModel, list[str]]:
    """Merge the fitted models of some runs.

    Parameters
    ----------
    runs
        One or more runs.
    prefer
        ``"first"`` or ``"last"``: which of the runs in a conflict is followed. With None, conflicts are refused.

    Returns
    -------
    model : ParameterisedModel
        The model of all their components. The origin of each fitted value names its run.
    conflicts : list of str
        A description of each conflict that `prefer` settled.

    Raises
    ------
    InputError
        If the runs differ in their type or options, or have conflicts that `prefer` does not settle.
    """
    if prefer not in (None, *PREFERENCES):
        raise InputError(f"prefer is {' or '.join(PREFERENCES)}, not {prefer!r}")
    if len(runs) == 1:
        return _with_run_as_origin(runs[0].model, runs[0]), []
    models = [_with_run_as_origin(forms.native(run.model), run) for run in runs]
    components = list(dict.fromkeys(name for model in models for name in model.components))
    blank = models[0].blank_like(components, _common_options(runs, models))

    parameters = dict(blank.parameters)
    supplied_by: dict[str, FittedRun] = {}
    conflicts: list[str] = []
    for candidates in _value_sets(runs, models, blank).values():
        highest = max(candidate.priority for candidate in candidates)
        leading = [candidate for candidate in candidates if candidate.priority == highest]
        if prefer == "last":
            leading.reverse()
        chosen, *others = leading
        for other in others:
            conflicts += _differences(chosen, other, blank)
        for name, parameter in chosen.values.items():
            parameters[name] = replace(parameters[name], value=parameter.value, origin=parameter.origin)
            supplied_by[name] = chosen.run
    if conflicts and prefer is None:
        raise InputError(f"the runs conflict: {'; '.join(conflicts)}. Refit, or choose with --prefer first or last")

    merged = replace(blank, parameters=parameters)
    for name, group in merged.grouped.items():
        if parameters[name].origin != CORRELATED:
            raise InputError(f"{name} is in the group {group} in one run, and has a value of its own in another")
    _check_references(merged, supplied_by)
    return completed(merged), conflicts


def _check_references(merged: ParameterisedModel, supplied_by: Mapping[str, FittedRun]) -> None:
    """Refuse a value, such as a rate constant, that its run states at another reference than the merged model has."""
    for name, reference in references(merged).items():
        if name not in supplied_by or not merged.parameters[name].value:
            continue
        run = supplied_by[name]
        theirs = run.model.parameters[reference].value
        ours = merged.parameters[reference].value
        if not math.isclose(theirs, ours, rel_tol=SAME_VALUE):
            raise InputError(
                f"{name} of {run.name} is stated at {reference} = {theirs:.8g}, but {supplied_by[reference].name} has "
                f"{ours:.8g}, and a model has only one; refit with the same {reference} in each"
            )


def _with_run_as_origin(model: ParameterisedModel, run: FittedRun) -> ParameterisedModel:
    """Return a run's model with that run named as the origin of each fitted value."""
    fitted_values = {name: model.parameters[name].value for name in run.estimates}
    return model.with_estimates(fitted_values, f"fitted in {run.name}")


def _common_options(runs: Sequence[FittedRun], models: Sequence[ParameterisedModel]) -> dict[str, str]:
    """Return the options of the merged model. Refuse runs that differ in their type, or in an option that both have."""
    settings_of_runs = [{"type": model.type, **model.options} for model in models]
    # A classical pair keeps its meaning under the Huron-Vidal rule, so these two rules can be merged.
    if {settings.get("mixing") for settings in settings_of_runs} == {"classical", "huron-vidal"}:
        for settings in settings_of_runs:
            settings["mixing"] = "huron-vidal"

    common: dict[str, str] = {}
    set_by: dict[str, FittedRun] = {}
    for run, settings in zip(runs, settings_of_runs, strict=True):
        for key, value in settings.items():
            if key not in common:
                common[key] = value
                set_by[key] = run
            elif common[key] != value:
                earlier = set_by[key].name
                raise InputError(f"cannot merge {earlier}, whose {key} is {common[key]}, with {run.name} ({value})")
    del common["type"]
    return common


def _value_sets(
    runs: Sequence[FittedRun], models: Sequence[ParameterisedModel], merged: ParameterisedModel
) -> dict[Owner, list[_ValueSet]]:
    """Return, for each owner, the values of every run that has any, in the order of the runs."""
    value_sets: dict[Owner, list[_ValueSet]] = {}
    for run, model in zip(runs, models, strict=True):
        by_owner: dict[Owner, dict[str, Parameter]] = {}
        for name, parameter in model.parameters.items():
            owner = frozenset(model.members(name) or [name])
            merged_name = merged.parameter(name).name  # in which a pair may stand in the other order
            by_owner.setdefault(owner, {})[merged_name] = parameter
        for owner, values in by_owner.items():
            value_sets.setdefault(owner, []).append(_ValueSet(run, values, _priority(run, owner, values)))
    return value_sets


def _priority(run: FittedRun, owner: Owner, values: Mapping[str, Parameter]) -> _Priority:
    """Say how much the result of a run depends on the values of one owner."""
    # The rows do not show whether they depend on anything but components, such as an ion, so that is assumed.
    of_components = owner <= set(run.model.components)
    in_rows = any(owner <= set(dataset.components) for dataset in run.datasets)
    is_fitted = any(parameter.name in run.estimates for parameter in values.values())
    if is_fitted or in_rows or not of_components:
        return _Priority.USED
    if any(parameter.origin != DEFAULT for parameter in values.values()):
        return _Priority.GIVEN
    return _Priority.DEFAULTS


def _differences(chosen: _ValueSet, other: _ValueSet, merged: ParameterisedModel) -> Iterator[str]:
    """Describe each parameter in which two runs' values for one owner differ."""
    for name in {**chosen.values, **other.values}:
        chosen_value = chosen.value_of(merged.parameters[name])
        other_value = other.value_of(merged.parameters[name])
        if not math.isclose(chosen_value, other_value, rel_tol=SAME_VALUE):
            yield f"{name} is {chosen_value:.8g} in {chosen.run.name} and {other_value:.8g} in {other.run.name}"
