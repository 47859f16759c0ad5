"""Points that are in the database twice, which a fit would count twice."""

from collections.abc import Iterator

import numpy as np
from sqlalchemy import Connection

from regress.data import query, records
from regress.data.columns import CALCULATED, split
from regress.data.dataset import Dataset
from regress.data.report import ImportReport

# Two copies of a table differ by rounding and by conversion of units. A separate measurement is rarely this close.
_KELVIN = 0.051
_RELATIVE = 2e-4
_PHASE_EQUILIBRIA = ("vle", "solubility")


def comparable(a: Dataset | query.Entry, b: Dataset | query.Entry) -> bool:
    """Whether two datasets measure the same thing for the same system. Tables of several salts need share only one."""
    same_kind = a.kind == b.kind or (a.kind in _PHASE_EQUILIBRIA and b.kind in _PHASE_EQUILIBRIA)
    salts = a.kind in ("osmotic", "mean_activity") and len(set(a.components) & set(b.components)) > 1
    return a.name != b.name and same_kind and (salts or set(a.components) == set(b.components))


def common_rows(a: Dataset, b: Dataset) -> list[tuple[int, int]]:
    """Pairs of row numbers that agree in every quantity both have, those being at least a state and a result."""
    from scipy.spatial import KDTree

    names = [name for name in a.values if not name.startswith(CALCULATED)]
    left, right = (np.column_stack([_coordinate(each, name) for name in names]) for each in (a, b))
    needed = min(3, len(a.components) + 1, len(names), len(b.values))
    temperature = np.isin(names, ["T", "Tc"])
    pairs: dict[int, int] = {}
    for in_left, rows_left in _by_measured_columns(left):
        for in_right, rows_right in _by_measured_columns(right):
            shared = in_left & in_right
            if shared.sum() >= needed and (shared[temperature].any() or a.kind == "composition"):
                tree = KDTree(right[np.ix_(rows_right, shared)], balanced_tree=False)
                distance, nearest = tree.query(left[np.ix_(rows_left, shared)], p=np.inf, distance_upper_bound=1)
                close = np.isfinite(distance)
                ours, theirs = a.rows[rows_left[close]], b.rows[rows_right[nearest[close]]]
                pairs.update(zip(ours.tolist(), theirs.tolist(), strict=True))
    return sorted(pairs.items())


def repeated_points(connection: Connection, report: ImportReport) -> list[str]:
    """A warning for each stored dataset that already has some of the points just imported."""
    warnings = []
    fresh = {each.name: each for each, how in zip(report.datasets, report.outcomes, strict=True) if how != "unchanged"}
    while fresh:
        _, dataset = fresh.popitem()
        for entry in query.entries(connection, dataset.components):
            if entry.name in fresh or not comparable(dataset, entry):
                continue
            if pairs := common_rows(dataset, records.read(connection, entry.id)):
                warnings.append(
                    f"{len(pairs)} of the {len(dataset)} rows of '{dataset.name}' are also in '{entry.name}';"
                    " a fit to both counts them twice (see `regress data duplicates`)"
                )
    return warnings


def _coordinate(dataset: Dataset, name: str) -> np.ndarray:
    """A column, scaled so that values within 1 of each other are the same."""
    symbol, component = split(name)
    values = dataset.values.get(name, np.full(len(dataset), np.nan))
    if symbol in ("T", "Tc"):
        return values / _KELVIN
    if symbol in ("x", "y") and component in dataset.components:
        fraction = np.clip(dataset.fraction(symbol, component), 1e-9, 1 - 1e-9)
        return np.log(fraction / (1 - fraction)) / (10 * _RELATIVE)
    return np.arcsinh(values * 1e12) / _RELATIVE


def _by_measured_columns(table: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    measured = ~np.isnan(table)
    packed = np.ascontiguousarray(np.packbits(measured, axis=1))
    _, first, group = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    for number, row in enumerate(first):
        yield measured[row], np.flatnonzero(group == number)
