"""Points that are in the database twice, which a fit would count twice.

Each column is scaled so that two values are the same if they lie within 1 of each other. Two rows are then the same
point if their largest difference is within 1, and a k-d tree finds such neighbours. Compositions in different
measures are compared as mole fractions.

A copy of a table may also round its pressures, or give the nominal temperature of each isotherm. No single row can
show that. It is recognised by its compositions, which two sets of measurements would not have in common row after row.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from sqlalchemy import Connection

from regress.data import query, records, units
from regress.data.columns import CALCULATED, split
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS
from regress.data.liquid_composition import MEASURES, have_other_measures, in_mole_fractions
from regress.data.report import ImportReport

if TYPE_CHECKING:
    from scipy.spatial import KDTree


class _Tolerances(NamedTuple):
    """How far the temperatures of one point may differ [K], and by what share its total pressures may."""

    T: float
    P: float


# Two copies of a table differ by rounding and by conversion of units. A separate measurement is rarely this close.
_RELATIVE_TOLERANCE = 2e-4
_RELATIVE_TOLERANCE_OF_FRACTION = 10 * _RELATIVE_TOLERANCE  # of the minor component, which is given to fewer digits

_OF_A_POINT = _Tolerances(T=0.051, P=_RELATIVE_TOLERANCE)  # so that a temperature which is rounded to 0.1 K matches
_SMALLEST_FRACTION = 1e-9  # one of 0 or 1 is moved by this, to keep its logarithm finite
_LINEAR_SCALE = 1e12  # other values are compared by their ratio down to about the inverse of this, and then linearly

# What makes a table a rounded copy of another. These are our own judgements.
_OF_A_ROUNDED_COPY = _Tolerances(T=0.6, P=0.02)  # the width of an isotherm, and the rounding of 2.5 to two digits
_FEWEST_ROWS_OF_A_COPY = 5
_LEAST_SHARE_OF_A_COPY = 0.5  # of the rows of the shorter table
_MOST_ROWS_OF_A_COPY = 1000  # In a longer table, some row is near to any other by chance.
_DIGITS_OF_A_SET_VALUE = 2  # A composition such as 0.25 was chosen, and another laboratory may choose it too.

_MOST_COLUMNS_NEEDED = 3  # as T, P and x fix a point of a binary
_MOST_COLUMNS_OF_AN_EQUILIBRIUM = 4  # as in a brine, where T, P and the salt are only the conditions
_COMPOSITIONS = (*MEASURES, "y", "wy", "z")
_PHASE_EQUILIBRIA = ("vle", "solubility")  # the same points may be stored as either
_KINDS_WITH_SALTS = ("osmotic", "mean_activity")

# A tree holds at most so many numbers, which with its temporary arrays take about 200 MB.
_MOST_NUMBERS_IN_TREE = 6_000_000


def comparable(first: Dataset | query.Entry, second: Dataset | query.Entry) -> bool:
    """Tell whether two different datasets measure the same thing for the same system.

    Parameters
    ----------
    first, second : Dataset or Entry
        The datasets. Tables of several salts need share only the solvent and one salt.

    Returns
    -------
    bool
        True if they could hold the same points.
    """
    if first.name == second.name or not first.components:  # Tables without components may be of different fluids.
        return False
    are_phase_equilibria = first.kind in _PHASE_EQUILIBRIA and second.kind in _PHASE_EQUILIBRIA
    if first.kind != second.kind and not are_phase_equilibria:
        return False
    shared = set(first.components) & set(second.components)
    if first.kind in _KINDS_WITH_SALTS and len(shared) > 1:
        return True
    return set(first.components) == set(second.components)


def common_rows(first: Dataset, second: Dataset) -> list[tuple[int, int]]:
    """Find the rows of two datasets that are the same point.

    Two rows are so if they agree in every quantity that both have, those being at least a state and a result.

    Parameters
    ----------
    first, second : Dataset
        Two comparable datasets.

    Returns
    -------
    list of (int, int)
        The number of each such row in `first`, in rising order, with that of its equal in `second`.
    """
    partners = _partner_rows(first, second)
    has_partner = partners > 0
    return sorted(zip(first.rows[has_partner].tolist(), partners[has_partner].tolist(), strict=True))


def repeated_points(connection: Connection, report: ImportReport) -> list[str]:
    """Warn of the stored datasets that already have some of the points just imported.

    Parameters
    ----------
    connection : Connection
        The transaction in which the datasets were stored.
    report : ImportReport
        The datasets of the import, with their outcomes.

    Returns
    -------
    list of str
        A warning for each pair of datasets with points in common.
    """
    unchecked = {}
    for dataset, outcome in zip(report.datasets, report.outcomes, strict=True):
        if outcome != "unchanged":
            unchecked[dataset.name] = dataset
    warnings = []
    while unchecked:
        _, dataset = unchecked.popitem()
        for entry in query.entries(connection, dataset.components):
            if entry.name in unchecked or not comparable(dataset, entry):  # a pair of new datasets is compared once
                continue
            n_repeated = np.count_nonzero(_partner_rows(dataset, records.read(connection, entry.id)))
            if n_repeated:
                warnings.append(
                    f"{n_repeated} of the {len(dataset)} rows of '{dataset.name}' are also in '{entry.name}';"
                    " a fit to both counts them twice (see `regress data duplicates`)"
                )
    return warnings


def _partner_rows(first: Dataset, second: Dataset) -> np.ndarray:
    """For each row of `first`, give the number of a row of `second` that is the same point, or 0."""
    pairs = [(first, second)]
    if have_other_measures(first, second):
        pairs = list(product(in_mole_fractions(first), in_mole_fractions(second))) or pairs
    found = [_partners_within(_OF_A_POINT, *pair) for pair in pairs]
    if first.kind in (*_PHASE_EQUILIBRIA, "loading") and max(len(first), len(second)) <= _MOST_ROWS_OF_A_COPY:
        for pair, exact in zip(pairs, list(found), strict=True):
            rounded = _partners_within(_OF_A_ROUNDED_COPY, *pair)
            if _is_a_rounded_copy(first, second, rounded):
                found.append(np.where(exact > 0, exact, rounded))
    return max(found, key=np.count_nonzero)


def _is_a_rounded_copy(first: Dataset, second: Dataset, partners: np.ndarray) -> bool:
    """Tell whether the rows that nearly agree are too many for chance. Those at round compositions do not count."""
    is_evidence = (partners > 0) & _has_measured_composition(first)
    is_evidence &= np.isin(partners, second.rows[_has_measured_composition(second)])
    n_rows = len(np.unique(partners[is_evidence]))
    return n_rows >= max(_FEWEST_ROWS_OF_A_COPY, _LEAST_SHARE_OF_A_COPY * min(len(first), len(second)))


def _has_measured_composition(dataset: Dataset) -> np.ndarray:
    """Mark the rows with a composition that is no round number, and that does not follow from a round one."""
    is_measured = np.zeros(len(dataset), dtype=bool)
    for name, values in dataset.values.items():
        symbol, component = split(name)
        is_calculated = f"{'w' if symbol == 'x' else 'wy'}[{component}]" in dataset.values and symbol in ("x", "y")
        if symbol in _COMPOSITIONS and not is_calculated and len(np.unique(values)) >= _FEWEST_ROWS_OF_A_COPY:
            is_measured |= np.abs(units.tidy(values, _DIGITS_OF_A_SET_VALUE) - units.tidy(values)) > 0
    return is_measured


def _partners_within(tolerances: _Tolerances, first: Dataset, second: Dataset) -> np.ndarray:
    """For each row of `first`, give the number of a row of `second` that agrees with it this closely, or 0."""
    names = _independent_columns(first)
    most = _MOST_COLUMNS_OF_AN_EQUILIBRIUM if first.kind in _PHASE_EQUILIBRIA else _MOST_COLUMNS_NEEDED
    n_needed = min(most, len(first.components) + 1, len(names), len(_independent_columns(second)))
    partners = np.zeros(len(first), dtype=np.int32)
    rows_per_tree = _MOST_NUMBERS_IN_TREE // len(names)
    for start in range(0, len(second), rows_per_tree):
        part = second.take(slice(start, start + rows_per_tree))
        candidates = _Neighbours(part, names, n_needed, first.kind, tolerances)
        for positions, block in first.blocks():
            candidates.enter_partners(block, partners[positions])
    return partners


def _independent_columns(dataset: Dataset) -> list[str]:
    """List the measured columns, less the mole fractions that only make up a sum of 1."""
    names = [name for name in dataset.values if not name.startswith(CALCULATED)]
    for symbol in ("x", "y"):
        fractions = [f"{symbol}[{component}]" for component in dataset.components]
        if len(fractions) > 1 and set(fractions) <= set(names):
            names.remove(fractions[-1])
    return names


def _needed_groups(kind: str) -> list[tuple[str, ...]]:
    """List the groups of symbols of which two rows must share one each: a temperature, and what the kind measures."""
    required = KINDS[kind].required if kind in KINDS else ()
    groups = [group for group in required if set(group).isdisjoint(_COMPOSITIONS)]
    return groups if kind == "composition" else [("T", "Tc"), *groups]


class _Neighbours:
    """The rows of a dataset, prepared for finding those that equal the rows of another in the columns `names`."""

    def __init__(
        self, dataset: Dataset, names: Sequence[str], n_needed: int, kind: str, tolerances: _Tolerances
    ) -> None:
        self._dataset = dataset
        self._names = names
        self._n_needed = n_needed  # the fewest columns that two rows must share
        self._needed_groups = [np.isin([split(name)[0] for name in names], group) for group in _needed_groups(kind)]
        self._tolerances = tolerances
        self._coordinates = _coordinates(dataset, names, tolerances)
        self._groups = list(_groups_by_measured_columns(self._coordinates))
        self._trees: dict[tuple[int, bytes], KDTree] = {}  # by the number of the group and the columns compared

    def enter_partners(self, other: Dataset, partners: np.ndarray) -> None:
        """Write into `partners` the number of our row that equals each row of `other`, where there is one."""
        coordinates = _coordinates(other, self._names, self._tolerances)
        for is_measured_there, positions_there in _groups_by_measured_columns(coordinates):
            for group, (is_measured_here, positions_here) in enumerate(self._groups):
                shared = is_measured_here & is_measured_there
                if shared.sum() < self._n_needed:
                    continue
                if not all(np.any(shared & is_in_group) for is_in_group in self._needed_groups):
                    continue
                points = coordinates[np.ix_(positions_there, shared)]
                distance, nearest = self._tree(group, shared).query(points, p=np.inf, distance_upper_bound=1)
                is_close = np.isfinite(distance)
                partners[positions_there[is_close]] = self._dataset.rows[positions_here[nearest[is_close]]]

    def _tree(self, group: int, shared: np.ndarray) -> "KDTree":
        """Give the k-d tree of one group of rows in some of the columns."""
        from scipy.spatial import KDTree  # imported here because it is slow to load

        key = (group, shared.tobytes())
        if key not in self._trees:
            _, positions = self._groups[group]
            self._trees[key] = KDTree(self._coordinates[np.ix_(positions, shared)], balanced_tree=False)
        return self._trees[key]


def _coordinates(dataset: Dataset, names: Sequence[str], tolerances: _Tolerances) -> np.ndarray:
    """Scale columns so that values within 1 of each other are the same. The shape is (n_rows, n_names)."""
    coordinates = np.empty((len(dataset), len(names)))
    for position, name in enumerate(names):
        symbol, component = split(name)
        if symbol in ("T", "Tc"):
            scaled = dataset.values_or_nan(name) / tolerances.T
        elif symbol in ("x", "y") and component in dataset.components:
            # A difference in ln(x / (1 - x)) is the relative difference in whichever of x and 1 - x is small.
            x = np.clip(dataset.fraction(symbol, component), _SMALLEST_FRACTION, 1 - _SMALLEST_FRACTION)
            scaled = np.log(x / (1 - x)) / _RELATIVE_TOLERANCE_OF_FRACTION
        else:
            # The inverse hyperbolic sine is a logarithm that also takes zero and negative values.
            tolerance = tolerances.P if symbol == "P" else _RELATIVE_TOLERANCE
            scaled = np.arcsinh(dataset.values_or_nan(name) * _LINEAR_SCALE) / tolerance
        coordinates[:, position] = scaled
    return coordinates


def _groups_by_measured_columns(table: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Group the rows by which of their columns are not NaN. Yield that mask of columns, and the rows' positions."""
    is_measured = ~np.isnan(table)
    # The mask of a row is packed into one string of bytes, since finding unique strings is quicker than unique rows.
    packed = np.ascontiguousarray(np.packbits(is_measured, axis=1))
    patterns = packed.view(f"V{packed.shape[1]}").ravel()
    _, first_rows, group_of_row = np.unique(patterns, return_index=True, return_inverse=True)
    for group, row in enumerate(first_rows):
        yield is_measured[row], np.flatnonzero(group_of_row == group)
