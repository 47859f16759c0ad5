"""Turns a spec into a model and a problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection

from regress.data import query, units, versioning
from regress.data.connection import DatabaseFile, NotWritableError
from regress.data.dataset import Dataset
from regress.data.report import ImportReport
from regress.data.runs import StoredRun, load_run
from regress.data.store import Store
from regress.errors import InputError, advising_on_flags, located
from regress.fitting import chain
from regress.fitting.problem import FitProblem
from regress.fitting.spec import DataSection, Spec
from regress.fitting.variables import variables_of
from regress.models.analysis import analysis_of, read_analysis
from regress.models.building import create_model
from regress.models.model import ParameterisedModel
from regress.observables.query import DataQuery
from regress.runs import catalogue

SELECTION_KEYS = ("kind", "components", "dataset", "source", "ranges", "include_flagged")
FLAGS_IN_A_SPEC = (
    "[[data]] takes components and kind as keys; for another option, use `regress data import` and name the dataset"
)


def model_of(spec: Spec, path: Path) -> ParameterisedModel:
    """With fitted parameters at their starting values."""
    section = spec.model
    values = {name: setting.value for name, setting in spec.parameters.items() if setting.value is not None}
    file = path.parent / section.file if section.file else None
    with located(path):
        model = create_model(
            catalogue.model_library(),
            section.type,
            section.components,
            values,
            section.model_extra,
            file=file,
            folder=path.parent,
        )
        named: dict[str, str] = {}
        for name in spec.parameters:
            if named.setdefault(model.parameter(name).name, name) != name:
                raise InputError(f"'{name}' sets {model.parameter(name).name} a second time")
            model.require_ungrouped(name)
    return model


def problem_of(
    spec: Spec, path: Path, store: Store, run_of: Callable[[Path], StoredRun]
) -> tuple[FitProblem, list[str]]:
    """The problem, and any warnings from its files and its chain. `run_of` gives the fit of another spec."""
    model, queries, warnings = model_of(spec, path), [], list[str]()
    with located(path):
        variables = variables_of(model, {name: setting for name, setting in spec.parameters.items() if setting.fit})
        if not spec.data:
            raise InputError("there is no [[data]] to compare the model with")
        for number, section in enumerate(spec.data, start=1):
            with located(f"data {number}"):
                queries.append(_query(section, model, path.parent, store, warnings))
        links, runs, written = [], [], {model.parameter(name).name for name in spec.parameters}
        for number, link in enumerate(spec.chain, start=1):
            with located(f"chain {number}"):
                if link.covariance is None:
                    runs.append(run_of(path.parent / link.spec) if link.spec else load_run(store, link.run or ""))
                    model, link = chain.taken_from(runs[-1], link, model, written)
                links.append(link)
        problem = FitProblem(model, queries, variables).with_chain(links)
        rows = [group.dataset for group in problem.groups if group.role == "fit"]
        for run in runs:
            warnings += [*chain.differences(model, run, problem.fitted), *chain.shared_rows(run, rows)]
        return problem, warnings


def usable_kinds(model: ParameterisedModel) -> list[str]:
    """What a query that names no kind and no dataset takes."""
    fittable = [kind for kind in catalogue.kinds().values() if kind.plan is not None]
    return [kind.name for kind in fittable if kind.needs is None or kind.needs in model.options]


def _query(
    section: DataSection, model: ParameterisedModel, folder: Path, store: Store, warnings: list[str]
) -> DataQuery:
    names, feed = section.dataset, _feed(section.feed, folder, store)
    unstored: Sequence[Dataset] = ()
    if section.file:
        if names:
            raise InputError("give either file or dataset, not both")
        kind = section.kind[0] if section.kind and len(section.kind) == 1 else None
        with advising_on_flags(FLAGS_IN_A_SPEC):
            components = section.components or list(feed) or None
            try:
                report = store.import_file(folder / section.file, kind=kind, components=components)
            except NotWritableError as error:
                report = store.import_file(folder / section.file, kind=kind, components=components, dry_run=True)
                unstored = report.datasets
                warnings.append(f"{section.file} was read, but not stored: {error}")
        names = [dataset.name for dataset in report.datasets]
        warnings.extend(report.warnings)
    datasets = _select(
        store,
        unstored,
        kind=section.kind or (None if names else usable_kinds(model)),
        components=section.components or model.components,
        dataset=names,
        source=section.source,
        ranges=_ranges({"T": section.T, "P": section.P}),
        include_flagged=section.include_flagged,
    )
    if not (section.kind or names or section.source or section.components):
        # Rows of a pure fluid say nothing of a mixture's parameters, and would only flatter its statistics.
        datasets = [dataset for dataset in datasets if len(dataset.components) > 1] or datasets
    return section.query([_with_feed(dataset, feed) for dataset in datasets] if feed else datasets, catalogue.kinds())


def _select(store: Store, unstored: Sequence[Dataset], **conditions: Any) -> list[Dataset]:
    """Select rows as `Store.select` does, as if the database had been able to take the `unstored` datasets."""
    if not unstored:
        return store.select(**conditions)
    selected: list[Dataset] = []

    def add_and_select(connection: Connection) -> None:
        for dataset in unstored:
            versioning.add(connection, dataset, ImportReport(), origin="user", reason="not stored")
        selected[:] = query.select_rows(connection, *(conditions[key] for key in SELECTION_KEYS))

    DatabaseFile(store.path).dry_run(add_and_select)
    return selected


def _feed(name: str | None, folder: Path, store: Store) -> dict[str, float]:
    """The mole fractions of a fluid analysis, a file or else a dataset."""
    if name is None:
        return {}
    with located("feed"):
        if (folder / name).is_file() or Path(name).suffix.lower() in (".csv", ".xlsx"):
            return read_analysis(name, folder).fractions
        return analysis_of(store.select(dataset=[name])[0]).fractions


def _with_feed(dataset: Dataset, feed: Mapping[str, float]) -> Dataset:
    if any(name.startswith("z[") for name in dataset.values):
        raise InputError(f"{dataset.name} has a feed of its own, in its z columns")
    columns = {f"z[{name}]": np.full(len(dataset), fraction) for name, fraction in feed.items()}
    return replace(dataset, components=tuple(feed), values=dataset.values | columns)


def _ranges(given: Mapping[str, list[float | str] | None]) -> dict[str, tuple[float, float]]:
    def in_si(end: float | str, key: str) -> float:
        return units.to_si(end, key) if isinstance(end, str) else end

    return {key: (in_si(ends[0], key), in_si(ends[1], key)) for key, ends in given.items() if ends}
