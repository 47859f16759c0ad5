"""Turns a spec into a model and a problem."""

from collections.abc import Mapping
from pathlib import Path

from regress.data import units
from regress.data.store import Store
from regress.errors import InputError, located
from regress.fitting.problem import Problem
from regress.fitting.spec import DataSection, Spec
from regress.fitting.variables import variables_of
from regress.models.catalogue import create_model
from regress.models.model import Model
from regress.observables.catalogue import KINDS
from regress.observables.query import Query


def model_of(spec: Spec, path: Path) -> Model:
    """With fitted parameters at their starting values."""
    section = spec.model
    values = {name: setting.value for name, setting in spec.parameters.items() if setting.value is not None}
    file = path.parent / section.file if section.file else None
    with located(path):
        model = create_model(
            section.type, section.components, values, section.model_extra, file=file, folder=path.parent
        )
        named: dict[str, str] = {}
        for name in spec.parameters:
            if named.setdefault(model.parameter(name).name, name) != name:
                raise InputError(f"'{name}' sets {model.parameter(name).name} a second time")
    return model


def problem_of(spec: Spec, path: Path, store: Store) -> tuple[Problem, list[str]]:
    """The problem, and any warnings from importing its files."""
    model, queries, warnings = model_of(spec, path), [], list[str]()
    with located(path):
        variables = variables_of(model, {name: setting for name, setting in spec.parameters.items() if setting.fit})
        if not spec.data:
            raise InputError("there is no [[data]] to compare the model with")
        for number, section in enumerate(spec.data, start=1):
            with located(f"data {number}"):
                queries.append(_query(section, model, path.parent, store, warnings))
        return Problem(model, queries, variables), warnings


def _query(section: DataSection, model: Model, folder: Path, store: Store, warnings: list[str]) -> Query:
    names = section.dataset
    if section.file:
        if names:
            raise InputError("give either file or dataset, not both")
        kind = section.kind[0] if section.kind and len(section.kind) == 1 else None
        report = store.import_file(folder / section.file, kind=kind, components=section.components)
        names = [dataset.name for dataset in report.datasets]
        warnings.extend(report.warnings)
    datasets = store.select(
        kind=section.kind or (None if names else list(KINDS)),
        components=section.components or model.components,
        dataset=names,
        source=section.source,
        ranges=_ranges({"T": section.T, "P": section.P}),
        include_flagged=section.include_flagged,
    )
    return section.query(datasets)


def _ranges(given: Mapping[str, list[float | str] | None]) -> dict[str, tuple[float, float]]:
    def in_si(end: float | str, key: str) -> float:
        return units.to_si(end, key) if isinstance(end, str) else end

    return {key: (in_si(ends[0], key), in_si(ends[1], key)) for key, ends in given.items() if ends}
