"""Finding datasets and rows in the database.

The conditions are applied one after another, so that an empty result can name the one that left nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection, Row, select

from regress.data import records, schema
from regress.data.components import canonical_name
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS, canonical_kind
from regress.data.later_tables import without_later_tables
from regress.data.row_conditions import Ranges, no_match, within_ranges
from regress.errors import suggestion

Names = str | Sequence[str] | None  # one name, several, or no condition

# The attribute that lists the pressures of an experiment's stages, if some of its rows are left out.
ALL_STAGES = "stages"


@dataclass(frozen=True)
class Entry:
    """The description of a current dataset, without its rows.

    Attributes
    ----------
    id : int
        The id of its record.
    name : str
        Its name.
    kind : str
        Its kind of measurement.
    components : tuple of str
        Its components.
    n : int
        The number of its rows.
    version : int
        Its current version, from 1.
    origin : str
        "bundled" or "user".
    source : str
        Its citation, or "".
    doi : str or None
        The DOI of its publication.
    """

    id: int
    name: str
    kind: str
    components: tuple[str, ...]
    n: int
    version: int
    origin: str
    source: str
    doi: str | None


def entries(connection: Connection, involving: Sequence[str] = ()) -> list[Entry]:
    """List the current datasets.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    involving : sequence of str
        Canonical names of components. If there are any, only datasets with at least one of them are listed.

    Returns
    -------
    list of Entry
        The datasets, in the order of their names.
    """
    datasets = schema.datasets
    members = schema.members
    statement = (
        select(*datasets.c["id", "name", "kind", "size", "version", "origin"], *schema.sources.c["citation", "doi"])
        .add_columns(members.c.component)
        .join_from(datasets, schema.sources)
        .outerjoin(members)
        .where(datasets.c.current)
        .order_by(datasets.c.name, members.c.position)
    )
    if involving:
        ids = select(members.c.dataset_id).where(members.c.component.in_(involving))
        statement = statement.where(datasets.c.id.in_(ids))
    rows_by_dataset: dict[int, list[Row]] = {}  # a dataset has a row for each of its components
    for row in connection.execute(statement):
        rows_by_dataset.setdefault(row.id, []).append(row)
    return [_entry(rows) for rows in rows_by_dataset.values()]


def catalogue(connection: Connection, kind: Names, components: Names, source: Names, ranges: Ranges) -> list[Entry]:
    """List the current datasets that meet some conditions. A condition that is None is met by all.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    kind : str or sequence of str or None
        The kinds of measurement.
    components : str or sequence of str or None
        Components that a dataset must all have, perhaps among others.
    source : str or sequence of str or None
        Parts of a citation or a DOI, in any case.
    ranges : mapping
        A condition for each of some columns; see `regress.data.row_conditions`.

    Returns
    -------
    list of Entry
        The datasets, whose `n` counts only the rows within the ranges.

    Raises
    ------
    InputError
        If a name is unknown, or the ranges leave no row.
    """
    kinds = _canonical_kinds(kind)
    wanted = _canonical_components(connection, components)
    sources = _as_list(source)
    found = [entry for entry in entries(connection, wanted) if set(wanted) <= set(entry.components)]
    if kinds:
        found = [entry for entry in found if entry.kind in kinds]
    if sources:
        found = [entry for entry in found if _is_from(entry, sources)]
    if not ranges or not found:
        return found
    parts = within_ranges([records.read(connection, entry.id) for entry in found], ranges)
    counts = {part.name: len(part) for part in parts}
    return [replace(entry, n=counts[entry.name]) for entry in found if entry.name in counts]


def select_rows(
    connection: Connection,
    kind: Names,
    components: Names,
    dataset: Names,
    source: Names,
    ranges: Ranges,
    include_flagged: bool,
    passed_over: list[str],
) -> list[Dataset]:
    """Select rows of the current datasets. A condition that is None is met by all.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    kind : str or sequence of str or None
        The kinds of measurement.
    components : str or sequence of str or None
        The components that are allowed. A row is taken if all of its own are among them.
    dataset : str or sequence of str or None
        The names of the datasets, in the order in which they are wanted.
    source : str or sequence of str or None
        Parts of a citation or a DOI, in any case.
    ranges : mapping
        A condition for each of some columns; see `regress.data.row_conditions`.
    include_flagged : bool
        Whether to take flagged and excluded rows too.
    passed_over : list of str
        Gains the names of the bundled datasets that match, but are left out by the rule of `later_tables`.

    Returns
    -------
    list of Dataset
        The matching rows of each dataset that has any.

    Raises
    ------
    InputError
        If a name is unknown, or no row matches.
    """
    kinds = _canonical_kinds(kind)
    names = _as_list(dataset)
    allowed = _canonical_components(connection, components)
    if names:
        found = _named_entries(connection, names)
        scope = f"dataset {', '.join(names)}"
    else:
        found = entries(connection, allowed)
        scope = "the database"
    if allowed:
        found = [entry for entry in found if _may_have_rows_within(connection, entry, allowed)]
        if not found:
            raise no_match(f"{scope} has no data whose components are all among {', '.join(allowed)}")
        scope += f", for {' + '.join(allowed)},"
    if kinds:
        found = _of_kinds(found, kinds, scope)
    if sources := _as_list(source):
        found = _from_sources(found, sources, scope)

    selected = [records.read(connection, entry.id) for entry in found]
    if allowed:
        selected = [each.within(allowed) for each in selected]
    whole = {each.name: each for each in selected}
    selected = within_ranges([each for each in selected if len(each)], ranges)
    if not selected:
        raise no_match(f"{scope} has no rows")
    if not include_flagged:
        selected = _without_flagged_rows(selected)
    selected = [with_stages_of(whole[each.name], each) for each in selected]
    if names:
        return selected
    bundled = [entry.name for entry in found if entry.origin == "bundled"]
    return without_later_tables(selected, bundled, passed_over)


def with_stages_of(whole: Dataset, part: Dataset) -> Dataset:
    """Let some rows of an experiment in stages remember the pressures of all, since the later depend on the earlier.

    Parameters
    ----------
    whole, part : Dataset
        A dataset, and some of its rows.

    Returns
    -------
    Dataset
        The part, with the attribute `ALL_STAGES` if it has lost a row of a table that holds one such experiment.
    """
    if len(part) == len(whole) or ALL_STAGES in part.attributes:
        return part
    if whole.kind not in KINDS or not KINDS[whole.kind].in_stages:
        return part
    pressures = whole.values["P"][np.isfinite(whole.values["P"])]
    if (np.diff(pressures) >= 0).any():  # It holds several experiments, or its stages are out of order.
        return part
    listed = "; ".join(f"{pressure!r} Pa" for pressure in pressures.tolist())
    return replace(part, attributes={**part.attributes, ALL_STAGES: listed})


def _as_list(names: Names) -> list[str]:
    """Make a list of no name, one or several."""
    if names is None:
        return []
    if isinstance(names, str):
        return [names]
    return list(names)


def _canonical_kinds(kind: Names) -> list[str]:
    """Spell the names of kinds as the database does."""
    return [canonical_kind(name) for name in _as_list(kind)]


def _canonical_components(connection: Connection, components: Names) -> list[str]:
    """Spell the names of components as the database does. One string may hold several, separated by semicolons."""
    stored = connection.scalars(select(schema.components.c.name)).all()
    names = ";".join(_as_list(components)).split(";")
    return [canonical_name(name, stored) for name in names if name.strip()]


def _entry(rows: Sequence[Row]) -> Entry:
    """Describe a dataset from its rows in the query of `entries`."""
    first = rows[0]
    return Entry(
        id=first.id,
        name=first.name,
        kind=first.kind,
        components=tuple(row.component for row in rows if row.component),
        n=first.size,
        version=first.version,
        origin=first.origin,
        source=first.citation,
        doi=first.doi,
    )


def _named_entries(connection: Connection, names: Sequence[str]) -> list[Entry]:
    """Describe the datasets with these names, each once and in this order."""
    ids = [records.record(connection, name).id for name in names]
    found = [entry for entry in entries(connection) if entry.id in ids]
    return sorted(found, key=lambda entry: ids.index(entry.id))


def _may_have_rows_within(connection: Connection, entry: Entry, allowed: Sequence[str]) -> bool:
    """Tell whether all of a dataset's components are allowed, or it has a salt to each row and two of them are."""
    shared = set(entry.components) & set(allowed)
    if len(shared) == len(entry.components):
        return True
    if len(shared) < 2:
        return False
    table = schema.columns
    salt_column = select(table.c.id).where(table.c.dataset_id == entry.id, table.c.name == "salt")
    return connection.scalar(salt_column) is not None


def _of_kinds(found: list[Entry], kinds: Sequence[str], scope: str) -> list[Entry]:
    """Keep the datasets of some kinds. `scope` says in a message where they were looked for."""
    kept = [entry for entry in found if entry.kind in kinds]
    if not kept:
        present = {entry.kind for entry in found}
        listed = ", ".join(kind for kind in KINDS if kind in present)
        raise no_match(f"{scope} has no data of kind {' or '.join(kinds)}, only {listed}")
    return kept


def _from_sources(found: list[Entry], sources: Sequence[str], scope: str) -> list[Entry]:
    """Keep the datasets from some sources. `scope` says in a message where they were looked for."""
    kept = [entry for entry in found if _is_from(entry, sources)]
    if not kept:
        first_authors = [entry.source.split(",")[0] for entry in found if entry.source]
        hint = suggestion(sources[0], first_authors)
        raise no_match(f"{scope} has no such data from the source '{sources[0]}'{hint}")
    return kept


def _is_from(entry: Entry, sources: Sequence[str]) -> bool:
    """Tell whether any of these texts is part of a dataset's citation or DOI."""
    citation = f"{entry.source} {entry.doi or ''}".casefold()
    return any(source.casefold() in citation for source in sources)


def _without_flagged_rows(datasets: list[Dataset]) -> list[Dataset]:
    """Leave out the flagged and excluded rows, and count them in `left_out`."""
    kept = []
    for dataset in datasets:
        is_good = dataset.flags == ""
        if is_good.any():
            kept.append(replace(dataset.take(is_good), left_out=int(np.count_nonzero(~is_good))))
    if not kept:
        n_rows = sum(len(dataset) for dataset in datasets)
        raise no_match(f"all {n_rows} rows are flagged or excluded; include_flagged = true takes them")
    return kept
