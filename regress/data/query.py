"""Finding datasets and rows, and saying which condition left none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection, select

from regress.data import columns, records, schema
from regress.data.components import canonical_name
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS, canonical_kind
from regress.errors import InputError, suggestion

Names = str | Sequence[str] | None
Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Entry:
    """A current dataset, without its rows."""

    id: int
    name: str
    kind: str
    components: tuple[str, ...]
    n: int
    version: int
    origin: str
    source: str
    doi: str | None


def listed(names: Names) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def component_names(connection: Connection, components: Names) -> list[str]:
    stored = connection.scalars(select(schema.components.c.name)).all()
    return [canonical_name(name, stored) for each in listed(components) for name in each.split(";") if name.strip()]


def entries(connection: Connection, involving: Sequence[str] = ()) -> list[Entry]:
    """The current datasets that have any of these components, or all of them."""
    datasets, members, sources = schema.datasets, schema.members, schema.sources
    query = (
        select(*datasets.c["id", "name", "kind", "size", "version", "origin"], *sources.c["citation", "doi"])
        .add_columns(members.c.component)
        .join_from(datasets, sources)
        .join(members)
        .where(datasets.c.current)
        .order_by(datasets.c.name, members.c.position)
    )
    if involving:
        query = query.where(datasets.c.id.in_(select(members.c.dataset_id).where(members.c.component.in_(involving))))
    groups: dict[tuple, list[str]] = {}
    for *fields, component in connection.execute(query):
        groups.setdefault(tuple(fields), []).append(component)
    return [Entry(key, name, kind, tuple(group), *rest) for (key, name, kind, *rest), group in groups.items()]


def matches_source(entry: Entry, sources: Sequence[str]) -> bool:
    return any(source.casefold() in f"{entry.source} {entry.doi or ''}".casefold() for source in sources)


def canonical_kinds(kind: Names) -> list[str]:
    return [canonical_kind(name) for name in listed(kind)]


def catalogue(connection: Connection, kind: Names, components: Names, source: Names, ranges: Ranges) -> list[Entry]:
    """The datasets that have all of these components, with the number of their rows within the ranges."""
    kinds, wanted, sources = canonical_kinds(kind), component_names(connection, components), listed(source)
    found = [
        entry
        for entry in entries(connection, wanted)
        if set(wanted) <= set(entry.components)
        and (not kinds or entry.kind in kinds)
        and (not sources or matches_source(entry, sources))
    ]
    if not (ranges and found):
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
) -> list[Dataset]:
    kinds, names, sources = canonical_kinds(kind), listed(dataset), listed(source)
    allowed = component_names(connection, components)
    ids = [records.record(connection, name).id for name in names]
    found = entries(connection, () if names else allowed)
    scope = f"dataset {', '.join(names)}" if names else "the database"
    if names:
        found = sorted((entry for entry in found if entry.id in ids), key=lambda entry: ids.index(entry.id))
    if allowed:
        found = [entry for entry in found if _may_hold(connection, entry, allowed)]
        _require(found, f"{scope} has no data whose components are all among {', '.join(allowed)}")
        scope += f", for {' + '.join(allowed)},"
    if kinds:
        present = ", ".join(name for name in KINDS if any(entry.kind == name for entry in found))
        found = [entry for entry in found if entry.kind in kinds]
        _require(found, f"{scope} has no data of kind {' or '.join(kinds)}, only {present}")
    if sources:
        authors = [entry.source.split(",")[0] for entry in found if entry.source]
        found = [entry for entry in found if matches_source(entry, sources)]
        _require(found, f"{scope} has no such data from the source '{sources[0]}'{suggestion(sources[0], authors)}")
    selected = [records.read(connection, entry.id) for entry in found]
    if allowed:
        selected = [each.within(allowed) for each in selected]
    selected = within_ranges([each for each in selected if len(each)], ranges)
    _require(selected, f"{scope} has no rows")
    if not include_flagged:
        matched = sum(map(len, selected))
        selected = [_unflagged(each) for each in selected]
        _require(any(selected), f"all {matched} rows are flagged or excluded; include_flagged = true takes them")
    return [each for each in selected if len(each)]


def within_ranges(datasets: list[Dataset], ranges: Ranges) -> list[Dataset]:
    for text, (low, high) in ranges.items():
        name = columns.canonical(text, [component for each in datasets for component in each.components])
        unit = f" {columns.si_unit(name)}".rstrip()
        _require(low <= high, f"the range of {name} runs backwards, from {low:g} to {high:g}{unit}")
        values = [_column(each, name) for each in datasets]
        everything = np.concatenate([np.zeros(0), *values])
        _require(not np.isnan(everything).all(), f"none of the selected rows has {name}")
        slack = 1e-12  # a limit typed as a row's own value must take that row
        inside = [(column >= low - slack * abs(low)) & (column <= high + slack * abs(high)) for column in values]
        datasets = [each.take(mask) for each, mask in zip(datasets, inside, strict=True) if mask.any()]
        span = f"{np.nanmin(everything):g} to {np.nanmax(everything):g}{unit}"
        _require(datasets, f"no row has {name} from {low:g} to {high:g}{unit}; the selected rows span {span}")
    return datasets


def _column(dataset: Dataset, name: str) -> np.ndarray:
    symbol, component = columns.split(name)
    if symbol in ("x", "y", "z") and component in dataset.components:
        return dataset.fraction(symbol, component)
    critical = dataset.values.get(f"{name}c", np.full(len(dataset), np.nan))  # a critical point's T is its Tc
    return dataset.values.get(name, critical)


def _may_hold(connection: Connection, entry: Entry, allowed: Sequence[str]) -> bool:
    shared = set(entry.components) & set(allowed)
    if len(shared) == len(entry.components) or len(shared) < 2:
        return len(shared) == len(entry.components)
    table = schema.columns
    return bool(connection.scalar(select(table.c.id).where(table.c.dataset_id == entry.id, table.c.name == "salt")))


def _unflagged(dataset: Dataset) -> Dataset:
    good = dataset.flags == ""
    return replace(dataset.take(good), left_out=int((~good).sum()))


def _require(found: object, otherwise: str) -> None:
    if not found:
        raise InputError(f"nothing matches: {otherwise}")
