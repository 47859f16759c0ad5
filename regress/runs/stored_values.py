"""Gives a model the fitted values of one or more stored runs, with their uncertainty and their ranges.

Runs are merged by the rule of `regress.export.merge`: the values of one component or pair are taken whole from one run,
and two runs that depend on them but differ are in conflict. Only numbers are read, so none of a run's code is run.
"""

import itertools
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from regress.confidence.predictor import ChainLink, Predictor, range_of
from regress.data.runs import StoredRun, load_run
from regress.data.store import Store
from regress.errors import InputError
from regress.export.merge import PREFERENCES, SAME_VALUE, Owner
from regress.fitting.chain import Link, name_in, shared_rows, taken_from, with_values_of
from regress.fitting.fixed_values import Taken, check_type, differences, with_companions
from regress.fitting.problem import FitProblem
from regress.fitting.run_record import RunRecord
from regress.models.model import ParameterisedModel
from regress.runs.chain_links import links_of

FROM_A_FIT = re.compile(r"fitted|run \w+")  # the origin of a value in `Result.model`, or after `Model.with_runs`


@dataclass(frozen=True)
class _Source:
    """A `stored` run, as a source of values for a `model`. Parameters go by that model's names."""

    stored: StoredRun
    record: RunRecord
    model: ParameterisedModel

    @property
    def name(self) -> str:
        """How messages and origins refer to the run."""
        return f"run {self.stored.id}"

    @cached_property
    def estimated(self) -> dict[str, float]:
        """The values that the run fitted, or carried from earlier fits."""
        entries = self.record.fitted_and_carried
        return {name: entry.value for text, entry in entries.items() if (name := name_in(self.model, text))}

    @cached_property
    def values(self) -> dict[str, float]:
        """All the values that the run had."""
        entries = self.record.model.parameters
        held = {name: entry.value for text, entry in entries.items() if (name := name_in(self.model, text))}
        return held | self.estimated

    def depends_on(self, names: Sequence[str]) -> bool:
        """Say whether the run's result depends on these parameters of one owner."""
        if any(name in self.estimated for name in names):
            return True
        if not all(name in self.values for name in names):
            return False
        components = set(self.model.members(names[0])).intersection(self.model.components)
        return any(components <= set(dataset.components) for dataset in self.stored.datasets)


@dataclass(frozen=True)
class StoredValues:
    """A model with the values of some runs.

    Attributes
    ----------
    model
        The model. The origin of each value that was taken names the run that fitted it.
    warnings
        Sentences on how the model differs from those of the runs, and on the runs themselves.
    """

    model: ParameterisedModel
    warnings: list[str]
    _taken: list[tuple[_Source, list[str]]]
    _links: Sequence[ChainLink] = ()

    @property
    def runs(self) -> list[dict[str, str]]:
        """The id and the title of each run."""
        return [{"run": source.stored.id, "title": source.stored.title} for source, _ in self._taken]

    @property
    def held_as_exact(self) -> list[str]:
        """The parameters that the model had from an earlier fit already, and whose uncertainty these runs lack."""
        taken = {name for _, names in self._taken for name in names}
        parameters = self.model.parameters
        return [name for name in parameters if FROM_A_FIT.fullmatch(parameters[name].origin) and name not in taken]

    def predictor(self, model_error: bool = True) -> Predictor:
        """Return the model with the uncertainty of the values that were taken, and with its own error if asked."""
        parts = [Predictor.of(self.model, source.record, source.stored.arrays) for source, _ in self._taken]
        if not model_error:
            parts = [part.without_model_error() for part in parts]
        if len(parts) == 1:
            return replace(parts[0], links=self._links)
        return Predictor.of_independent(parts, [names for _, names in self._taken])

    def as_chain(self, problem: FitProblem, written: Collection[str]) -> tuple[list[Link], list[str]]:
        """Return the links by which the `problem` of a further fit carries these values, and the warnings about them.

        `written` names the parameters that the new fit sets or varies itself. A value without a covariance is not
        carried: its run did not converge, or left it undetermined.
        """
        datasets = [group.dataset for group in problem.groups if group.role == "fit"]
        not_set_anew = (problem.model.parameters.keys() - set(written)).union(problem.fitted)
        links = []
        warnings: list[str] = []
        for source, taken in self._taken:
            entries = source.record.fitted_and_carried
            determined = {name_in(self.model, text) for text, entry in entries.items() if entry.stderr is not None}
            names = [name for name in taken if name in determined and name not in written]
            if names and source.record.converged:
                _, link = taken_from(source.record, Link(run=source.stored.id, parameters=names), self.model, written)
                links.append(link)
                warnings += differences(problem.model, Taken(source.record, names), not_set_anew)
                warnings += shared_rows(source.record, source.stored.datasets, datasets)
        return links, [*self.warnings, *warnings] if links else []


def with_runs(
    model: ParameterisedModel, store: Store, run_ids: str | Sequence[str], prefer: str | None = None
) -> StoredValues:
    """Give a model the fitted and carried values of stored runs, with the fixed values that define them.

    Parameters
    ----------
    model
        The model. It may have fewer or more components than the runs.
    store, run_ids
        The database, and one or more ids, first characters of ids, or "last".
    prefer
        ``"first"`` or ``"last"``: which of the runs in a conflict is followed. With None, conflicts are refused.

    Raises
    ------
    InputError
        If a run is of another type or has nothing for this model, or there is a conflict that `prefer` does not settle.
    """
    if prefer not in (None, *PREFERENCES):
        raise InputError(f"prefer is {' or '.join(PREFERENCES)}, not {prefer!r}")
    sources = _sources(model, store, [run_ids] if isinstance(run_ids, str) else run_ids)
    by_owner: dict[Owner, list[str]] = {}
    for name in dict.fromkeys(name for source in sources for name in source.estimated):
        by_owner.setdefault(frozenset(model.members(name) or [name]), []).append(name)

    taken: dict[str, list[str]] = {source.name: [] for source in sources}
    conflicts = []
    for names in by_owner.values():
        chosen, disagreements = _choose(sources[::-1] if prefer == "last" else sources, names)
        taken[chosen.name] += [name for name in names if name in chosen.values]
        conflicts += disagreements
    if conflicts and prefer is None:
        raise InputError(f"the runs conflict: {'; '.join(conflicts)}. Refit, or choose with --prefer first or last")

    for source in sources:
        model = with_values_of(source.record, model, {name: source.values[name] for name in taken[source.name]})
        model = model.with_ranges([range_of(source.record, source.estimated, source.name)])
    in_order = sources[::-1] if prefer == "last" else sources
    model = with_companions(model, [Taken(source.record, taken[source.name]) for source in in_order])

    warnings = [f"the {prefer} run is followed where they conflict: {'; '.join(conflicts)}"] if conflicts else []
    merged = [name for names in by_owner.values() for name in names]
    for source in sources:
        warnings += differences(model, Taken(source.record, taken[source.name]), merged)
        if not source.record.converged:
            warnings.append(f"{source.name} did not converge")
    for earlier, later in itertools.combinations(sources, 2):
        if earlier.estimated.keys().isdisjoint(later.estimated):
            fitted = {entry.name for entry in later.record.datasets if entry.role == "fit"}
            rows = [dataset for dataset in later.stored.datasets if dataset.name in fitted]
            warnings += shared_rows(earlier.record, earlier.stored.datasets, rows)

    is_one_chain = len(sources) == 1 and sources[0].record.chain is not None
    links = links_of(store, sources[0].stored.id, model) if is_one_chain else []
    return StoredValues(model, warnings, [(source, taken[source.name]) for source in sources], links)


def _sources(model: ParameterisedModel, store: Store, run_ids: Sequence[str]) -> list[_Source]:
    """Load each run once, and check that it has something for the model."""
    if not run_ids or not all(isinstance(run_id, str) for run_id in run_ids):
        raise InputError("give one or more ids of stored runs, such as result.run, or 'last'")
    runs = [load_run(store, run_id) for run_id in run_ids]
    sources = [_Source(run, RunRecord.of(run), model) for run in {run.id: run for run in runs}.values()]
    for source in sources:
        check_type(model, source.record)
        if not source.estimated:
            fitted = ", ".join(source.record.parameters)
            raise InputError(f"this model has none of the parameters of {source.name}: {fitted}")
    return sources


def _choose(sources: Sequence[_Source], names: Sequence[str]) -> tuple[_Source, list[str]]:
    """Choose the run that supplies the parameters of one owner, and describe how the other runs disagree with it.

    It is the first that depends on them. Of several that agree, it is the one that estimated the most: a chained fit
    knows how its own parameters are correlated with those that it carried.
    """
    first, *others = [source for source in sources if source.depends_on(names)]
    agreeing = [first]
    disagreements = []
    for other in others:
        differing = []
        for name in names:
            ours = first.values.get(name, 0.0)
            theirs = other.values.get(name, 0.0)
            if not math.isclose(ours, theirs, rel_tol=SAME_VALUE):
                differing.append(f"{name} is {ours:.8g} in {first.name} and {theirs:.8g} in {other.name}")
        disagreements += differing
        if not differing:
            agreeing.append(other)

    def knowledge(source: _Source) -> tuple[int, int]:
        return sum(name in source.estimated for name in names), len(source.estimated)

    return max(agreeing, key=knowledge), disagreements
