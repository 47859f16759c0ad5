"""Sorts the measured points of a binary's phase diagram into isotherms and isobars.

One table may hold both, so the rule goes by groups of rows. Rows at one pressure are an isobar if they have far more
temperatures than each of those has pressures. The other rows lie on isotherms. The rule is our own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.fitting.assessment import Comparison
from regress.observables.kinds import TWO_LIQUIDS
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.grouping import FEWEST_ON_A_CURVE, MOST_CURVES, levels

# These were chosen by trial.
PREFERENCE_FOR_ISOTHERMS = 3  # An isobar has at least this times as many points as the isotherms that cross it.
MOST_SHORT_ISOTHERMS = 3  # Of many isotherms, so many may have only a row or two. More are scattered rows.


@dataclass
class PhaseRows(ArrayRecord):
    """Measured points of a binary's phase diagram, in SI. NaN marks what was not measured.

    Attributes
    ----------
    group, row
        The number of each point's dataset in the problem, and its position in that dataset.
    T, P
        Shape (rows,).
    x, y
        The mole fractions of the liquid, and of the vapour or second liquid, with shape (2, rows).
    """

    group: np.ndarray
    row: np.ndarray
    T: np.ndarray
    P: np.ndarray
    x: np.ndarray
    y: np.ndarray

    def column(self, symbol: str) -> np.ndarray:
        """Return one of T, P, x and y by its symbol."""
        return vars(self)[symbol]

    def places_of(self, entries: Comparison) -> np.ndarray:
        """Return which of these points each entry belongs to, or -1 for an entry of another row."""
        place = {key: i for i, key in enumerate(zip(self.group, self.row, strict=True))}
        return np.array([place.get(key, -1) for key in zip(entries.group, entries.row, strict=True)], int)


class SortedRows(NamedTuple):
    """The rows of each isotherm and of each isobar, in rising order of T or P. Scattered rows are in neither."""

    isotherms: list[PhaseRows]
    isobars: list[PhaseRows]


def sort_rows(groups: Mapping[int, Group]) -> SortedRows:
    """Sort the compared rows of some datasets of one binary into isotherms and isobars."""
    tables = [_rows_of(number, group) for number, group in groups.items()]
    is_isobaric = np.concatenate([_on_isobars(table) for table in tables])
    rows = PhaseRows.join(tables)
    isotherms = _at_each_level(rows[~is_isobaric], "T")
    long_isotherms = [isotherm for isotherm in isotherms if len(isotherm) >= FEWEST_ON_A_CURVE]
    if len(isotherms) > MOST_CURVES and len(isotherms) - len(long_isotherms) > MOST_SHORT_ISOTHERMS:
        isotherms = long_isotherms
    return SortedRows(isotherms, _at_each_level(rows[is_isobaric], "P"))


def _rows_of(number: int, group: Group) -> PhaseRows:
    """Return the rows of a dataset that are compared with the model."""
    values = Rows(group.dataset, group.components, ambient=group.kind.diagram == TWO_LIQUIDS).values
    size = len(group.dataset)
    rows = PhaseRows(np.full(size, number), np.arange(size), values["T"], values["P"], values["x"], values["y"])
    return rows[np.setdiff1d(rows.row, group.unused)]


def _on_isobars(rows: PhaseRows) -> np.ndarray:
    """Say for each row of one dataset whether it lies on an isobar."""
    isotherm = levels("T", rows.T)
    isobar = levels("P", rows.P)
    is_isobaric = (isotherm < 0) & (isobar >= 0)
    for number in range(isobar.max() + 1):
        own = isobar == number
        temperatures = set(isotherm[own])
        pressures_at_each = [len(set(isobar[isotherm == each])) for each in temperatures]
        if len(temperatures) >= PREFERENCE_FOR_ISOTHERMS * np.median(pressures_at_each):
            is_isobaric |= own
    return is_isobaric


def _at_each_level(rows: PhaseRows, symbol: str) -> list[PhaseRows]:
    """Divide rows by their temperature or their pressure."""
    numbers = levels(symbol, rows.column(symbol))
    return [rows[numbers == number] for number in range(numbers.max(initial=-1) + 1)]
