"""Turns a spec into a problem: builds its model, selects the rows, and follows the chain."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from regress.confidence.predictor import range_of
from regress.data import records
from regress.data.connection import NotWritableError
from regress.data.dataset import Dataset
from regress.data.report import ImportReport
from regress.data.row_conditions import Ranges, lacking_column
from regress.data.runs import StoredRun, load_run
from regress.data.store import Store
from regress.errors import InputError, advising_on_flags, located
from regress.fitting import chain
from regress.fitting.fixed_values import Taken, check_type, differences, with_companions
from regress.fitting.problem import FitProblem
from regress.fitting.run_record import RunRecord
from regress.fitting.spec import DataSection, Spec
from regress.fitting.variables import variables_of
from regress.models import cuts
from regress.models.analysis import Analysis, analysis_of, read_analysis
from regress.models.foreign import ECLIPSE_SUFFIXES
from regress.models.lumping import lumped
from regress.models.model import ParameterisedModel
from regress.models.own_substances import own_among
from regress.observables.query import DataQuery
from regress.runs import catalogue
from regress.runs.coverage import beyond_earlier_fits
from regress.runs.loading import model_of

FLAGS_IN_A_SPEC = (
    "[[data]] takes components and kind as keys; for another option, use `regress data import` and name the dataset"
)


def problem_of(
    spec: Spec, path: Path, store: Store, run_of: Callable[[Path], StoredRun]
) -> tuple[FitProblem, list[str], list[str]]:
    """Build the problem of a spec.

    Parameters
    ----------
    spec, path
        The spec, and the file that it was read from.
    store
        The database. Any file that the spec names is imported into it.
    run_of
        A function that gives the fit of another spec, for ``[[chain]]``.

    Returns
    -------
    problem, warnings, remarks
        The problem, and any warnings and remarks about its files and its chain.
    """
    model = model_of(spec, path)
    warnings: list[str] = []
    with located(path):
        variables = variables_of(model, {name: setting for name, setting in spec.parameters.items() if setting.fit})
        if not spec.data:
            raise InputError("there is no [[data]] to compare the model with")
        queries = []
        for number, section in enumerate(spec.data, start=1):
            with located(f"data {number}"):
                queries.append(_query(section, model, path.parent, store, warnings))

        written = {model.parameter(name).name for name in spec.parameters}
        links = []
        earlier_fits = []
        earlier_ranges = []
        for number, link in enumerate(spec.chain, start=1):
            if link.covariance is None:
                with located(f"chain {number}"):
                    run = run_of(path.parent / link.spec) if link.spec else load_run(store, link.run or "")
                    record = RunRecord.of(run)
                    check_type(model, record)
                    model, link = chain.taken_from(record, link, model, written)
                earlier_fits.append((Taken(record, link.parameters or ()), run.datasets))
                carried = {name: model.parameters[name].value for name in link.parameters or ()}
                earlier_ranges.append(range_of(record, carried, f"run {record.run}"))
            links.append(link)
        if earlier_fits:
            varied = [variable.parameter for variable in variables]
            model = with_companions(model, [taken for taken, _ in earlier_fits], varied)

        try:
            problem = FitProblem(model, queries, variables)
        except InputError as error:
            raise InputError(f"{error}{_namesakes(spec, store)}") from None
        problem = problem.with_chain(links)
        rows = [group.dataset for group in problem.groups if group.role == "fit"]
        for taken, earlier_rows in earlier_fits:
            warnings += differences(model, taken, problem.fitted)
            warnings += chain.shared_rows(taken.record, earlier_rows, rows)
    return problem, warnings, beyond_earlier_fits(problem, earlier_ranges)


def _namesakes(spec: Spec, store: Store) -> str:
    """Return the end of a message about unsuitable rows: any table of another kind that the spec may have meant."""
    named = [name for section in spec.data for name in section.dataset or ()]
    if not named:
        return ""
    with store.transaction() as connection:
        others = [other for name in named for other in records.of_other_kinds(connection, name) if other not in named]
    return f". A table of another kind had the same name, and is stored as {' or '.join(others)}" if others else ""


def usable_kinds(model: ParameterisedModel) -> list[str]:
    """Name the kinds of measurement that a model can be fitted to. A query without kind or dataset takes these."""
    fittable = [kind for kind in catalogue.kinds().values() if kind.plan is not None]
    return [kind.name for kind in fittable if kind.needs is None or kind.needs in model.options]


def suitable_datasets(model: ParameterisedModel, datasets: Sequence[Dataset], warnings: list[str]) -> list[Dataset]:
    """Leave out the datasets that their kind finds unsuitable for a model, and add to `warnings` why.

    Raises
    ------
    InputError
        If that leaves none.
    """
    kinds = catalogue.kinds()
    suitable = []
    reasons = []
    for dataset in datasets:
        unsuitable = kinds[dataset.kind].unsuitable if dataset.kind in kinds else None
        reason = None if unsuitable is None else unsuitable(model, dataset)
        if reason is None:
            suitable.append(dataset)
        else:
            reasons.append(f"{dataset.name} is left out, because {reason}")
    if reasons and not suitable:
        raise InputError(f"no dataset suits this model: {reasons[0]}")
    warnings.extend(reasons)
    return suitable


def _query(
    section: DataSection, model: ParameterisedModel, folder: Path, store: Store, warnings: list[str]
) -> DataQuery:
    """Select the rows of one ``[[data]]``, and add to `warnings` what importing its file gave rise to."""
    feed = read_feed(section.feed, folder, store)
    names = section.dataset
    unstored: Sequence[Dataset] = ()
    if section.file:
        if names:
            raise InputError("give either file or dataset, not both")
        kind = section.kind[0] if section.kind and len(section.kind) == 1 else None
        components = section.components or (list(feed.fractions) if feed else None)
        own = own_among(model.components) or None
        read = partial(store.import_file, folder / section.file, kind=kind, components=components, new_components=own)
        if feed and not section.components and _lists_other_cuts(read):
            read = partial(read, components=None)
        with advising_on_flags(FLAGS_IN_A_SPEC):
            try:
                report = read()
            except NotWritableError as error:
                report = read(dry_run=True)
                unstored = report.datasets
                warnings.append(f"{section.file} was read, but not stored: {error}")
        names = [dataset.name for dataset in report.datasets]
        warnings.extend(report.warnings)
    passed_over: list[str] = []
    select = partial(
        store.select,
        kind=section.kind or (None if names else usable_kinds(model)),
        components=section.components or _allowed_components(model, feed, store.select, names, unstored),
        dataset=names,
        source=section.source,
        include_flagged=section.include_flagged,
        unstored=unstored,
    )
    datasets = select(ranges=_ranges(section), passed_over=passed_over)
    for column in section.ranges:
        if lacking := lacking_column(select(), column):
            warnings.append(f"the range of {column} leaves out {', '.join(lacking)}, for lack of that column")
    if not (section.kind or names or section.source or section.components):
        # Rows of a pure fluid say nothing of a mixture's parameters, and would only flatter its statistics.
        datasets = [dataset for dataset in datasets if len(dataset.components) > 1] or datasets
    datasets = suitable_datasets(model, datasets, warnings)
    datasets = with_analysis(datasets, feed, model, warnings)
    return replace(section.query(datasets, catalogue.kinds()), passed_over=tuple(passed_over))


def with_analysis(
    datasets: Sequence[Dataset], feed: Analysis | None, model: ParameterisedModel, warnings: list[str]
) -> list[Dataset]:
    """Give every row the composition of a fluid analysis as its feed, if there is one, lumped to suit the model."""
    if not feed:
        return list(datasets)
    if not feed.fractions.keys() <= set(model.components):
        feed = lumped(feed, cuts.described_cuts(model.components))
    own_cuts = _own_cuts(feed, model, warnings)
    return [_with_feed(dataset, feed.fractions, own_cuts) for dataset in datasets]


def read_feed(name: str | None, folder: Path, store: Store) -> Analysis | None:
    """Return the fluid analysis that a query names, which is a file or else a dataset."""
    if name is None:
        return None
    with located("feed"):
        if (folder / name).is_file() or Path(name).suffix.lower() in (".csv", ".xlsx", *ECLIPSE_SUFFIXES):
            return read_analysis(name, folder)
        return analysis_of(store.select(dataset=[name])[0])


def _lists_other_cuts(read: Callable[..., ImportReport]) -> bool:
    """Say whether a file reads only with its own components, as one with y[C7+] does beside a feed of C7 to C20+."""
    with contextlib.suppress(InputError):
        read(dry_run=True)
        return False
    with contextlib.suppress(InputError):
        read(dry_run=True, components=None)
        return True
    return False


def _allowed_components(
    model: ParameterisedModel,
    feed: Analysis | None,
    select: Callable[..., Sequence[Dataset]],
    names: Sequence[str] | None,
    unstored: Sequence[Dataset],
) -> list[str]:
    """Return the components that a selected table may have: the model's, and the plus fraction that it splits.

    A named table with a feed may have any cuts, and the alkanes that the feed counts among its cuts.
    """
    allowed = [*model.components, *cuts.described_cuts(model.components)]
    if feed and cuts.cuts_among(model.components):
        named = select(dataset=names, include_flagged=True, unstored=unstored) if names else []
        allowed += cuts.cuts_among([*feed.fractions, *(name for each in named for name in each.components)])
        allowed += ["hexane"] if "C6" in feed.fractions else []
    return list(dict.fromkeys(allowed))


def _own_cuts(feed: Analysis, model: ParameterisedModel, warnings: list[str]) -> dict[str, float]:
    """Return the molar masses and densities of a feed's cuts that take the place of the model's for its rows.

    That needs a characterisation, and another fluid than the model's own, whose values the user may have changed.
    """
    known = {name: value for name, value in feed.values.items() if name in model.parameters}
    differing = [name for name, value in known.items() if not np.isclose(value, model.parameters[name].value)]
    fractions = cuts.with_split_amounts(feed.fractions, cuts.shares_of_parts(model.components, model.options))
    if fractions == model.feed or not differing:
        return {}
    if cuts.CHARACTERISATION not in model.options:
        if model.feed:
            warnings.append(
                f"the feed's own {', '.join(differing)} is not used in place of the model's; for that, set "
                f'{cuts.CHARACTERISATION} = "pedersen" under [model]'
            )
        return {}
    return {name: known[name] for name in differing}


def _with_feed(dataset: Dataset, feed: Mapping[str, float], own_cuts: Mapping[str, float]) -> Dataset:
    """Return a dataset in which every row has this overall composition, and these values of its cuts."""
    if any(name.startswith("z[") for name in dataset.values):
        raise InputError(f"{dataset.name} has a feed of its own, in its z columns")
    if "gas_added" in dataset.values:  # The gas may bring components of its own.
        added = [name for name in dataset.components if name not in feed and f"y[{name}]" in dataset.values]
        feed = {**feed, **dict.fromkeys(added, 0.0)}
    stated = {**own_cuts, **{f"z[{name}]": fraction for name, fraction in feed.items()}}
    columns = {name: np.full(len(dataset), value) for name, value in stated.items() if name not in dataset.values}
    return replace(dataset, components=tuple(feed), values=dataset.values | columns)


def _ranges(section: DataSection) -> Ranges:
    """Return the conditions that a ``[[data]]`` puts on columns: its keys T and P, and its table of ranges."""
    ranges = {key: ends for key, ends in (("T", section.T), ("P", section.P)) if ends}
    if twice := ranges.keys() & section.ranges.keys():
        raise InputError(f"{min(twice)} has a range of its own and another in ranges; give one")
    return ranges | section.ranges
