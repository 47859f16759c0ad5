"""Finds the curves on which rows were measured, such as isotherms, from the conditions at which they are calculated.

Nothing here knows a kind of measurement. The abscissa is the condition that puts the rows on the fewest curves, and the
other conditions are held along each curve. The rules and their constants are our own, and were chosen by trial.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, by_label, indexed
from regress.fitting.assessment import Comparison
from regress.observables.plan import Group
from regress.report.figures import spans_decades
from regress.report.grouping import FEWEST_ON_A_CURVE, MOLE_FRACTIONS, MOST_CURVES, levels, members
from regress.report.labels import symbol_of
from regress.report.model_curves import dense_at_ends

MIXTURE = "mixture"
"""The coordinate that numbers the compositions of more than two components. It is never an abscissa."""

LEAST_SHARE_ON_CURVES = 0.6  # of the rows, for an abscissa to be of use
PREFERENCE_FOR_ISOTHERMS = 2  # T is the abscissa only if that gives fewer curves by this factor.
MOST_SCATTER_IN_LN_P = 0.1  # about a smooth function of the abscissa, for P to vary along a curve
WHOLE_RANGE_FROM = 0.4  # Rows that span this much in mole fraction get a curve from 0 to 1.
MARGIN = 0.03  # of the range of all rows, by which a curve reaches beyond its own
SMALLEST_SHARE = 0.8  # A curve reaches down to no less than this times its least positive abscissa.


@dataclass(frozen=True)
class Points:
    """Measured values that are compared with one property, each with the conditions of its row.

    Attributes
    ----------
    prop
        What is calculated for them.
    components
        The components, in the order of the compositions.
    conditions
        The conditions, with one point for each entry.
    entries
        The measured and calculated values.
    """

    prop: Property
    components: tuple[str, ...]
    conditions: Conditions
    entries: Comparison

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, which: np.ndarray) -> "Points":
        indices = np.arange(len(self))[which]
        return replace(self, conditions=self.conditions.select(indices), entries=self.entries[indices])

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        """Put points that have the same property and the same symbols of conditions one after the other."""
        conditions = Conditions.join([part.conditions for part in parts])
        return replace(parts[0], conditions=conditions, entries=Comparison.join([part.entries for part in parts]))

    @cached_property
    def coordinates(self) -> dict[str, np.ndarray]:
        """The independent conditions by label, in SI. A binary's composition is its first mole fraction."""
        found: dict[str, np.ndarray] = {}
        for symbol, values in self.conditions.given.items():
            if symbol not in MOLE_FRACTIONS or values.ndim == 1:
                found |= by_label({symbol: values}, self.components)
            elif len(values) == 2:
                found[f"{symbol}[{self.components[0]}]"] = values[0]
            elif len(values) > 2:
                found[MIXTURE] = np.zeros(len(self))
                for number, rows in enumerate(members([levels(symbol, row) for row in values], len(self)), start=1):
                    found[MIXTURE][rows] = number
        return found

    @cached_property
    def levels(self) -> dict[str, np.ndarray]:
        """For each coordinate, the group of nearly equal values to which each entry belongs."""
        return {
            label: values.astype(int) - 1 if label == MIXTURE else levels(label, values)
            for label, values in self.coordinates.items()
        }


def points_of(groups: Mapping[int, Group], comparison: Comparison) -> list[Points]:
    """Return the entries of a comparison with their conditions, as one `Points` for each task of these datasets."""
    found = []
    for number, group in groups.items():
        in_group = comparison[comparison.group == number]
        for task in group.tasks:
            point_of = dict(
                zip(zip(task.entries.label, task.entries.row, strict=True), task.entries.point, strict=True)
            )
            points = np.array([point_of.get(key, -1) for key in zip(in_group.label, in_group.row, strict=True)], int)
            in_task = points >= 0
            if in_task.any():
                conditions = task.conditions.select(points[in_task])
                found.append(Points(task.property, task.components, conditions, in_group[in_task]))
    return found


class Layout(NamedTuple):
    """How rows form curves.

    Attributes
    ----------
    abscissa
        The label of the condition that varies along a curve.
    following
        The labels of any others that vary with it, as the pressure does along a saturation line. The rest are held.
    """

    abscissa: str
    following: tuple[str, ...] = ()

    def curves(self, points: Points) -> list[np.ndarray]:
        """Return the indices of the entries on each curve."""
        return members([points.levels[label] for label in self.held(points)], len(points))

    def held(self, points: Points) -> list[str]:
        """Return the labels of the conditions that are constant on a curve."""
        return [label for label in points.coordinates if label != self.abscissa and label not in self.following]

    def share_on_curves(self, points: Points) -> float:
        """Return the share of the entries that lie on curves with enough distinct values of the abscissa."""
        along = points.levels[self.abscissa]
        long_curves = [rows for rows in self.curves(points) if len(set(along[rows])) >= FEWEST_ON_A_CURVE]
        return sum(map(len, long_curves)) / len(points)


def varying(points: Points) -> list[str]:
    """Return the conditions that could be an abscissa. A fraction that is only ever 0 or 1 just picks a component."""
    labels = []
    for label, values in points.coordinates.items():
        picks_component = symbol_of(label) in MOLE_FRACTIONS and np.isin(values.round(6), (0, 1)).all()
        if label != MIXTURE and points.levels[label].max() > 0 and not picks_component:
            labels.append(label)
    return labels


def choose_layout(points: Points, preferred: str = "", following: Collection[str] = ()) -> Layout | None:
    """Choose how the rows of one dataset form curves. None means that they form none.

    Parameters
    ----------
    points
        The values of one quantity.
    preferred
        The label of the customary abscissa, which is taken if it is of any use.
    following
        The labels of conditions that need not be held.
    """
    layouts = []
    for label in varying(points):
        others = tuple(name for name in points.coordinates if name in following and name != label)
        if label not in following or label == preferred:
            layouts.append(Layout(label, others))

    def curve_count(layout: Layout) -> int:
        """Count the curves, with a handicap against T as the abscissa."""
        count = len(layout.curves(points))
        return PREFERENCE_FOR_ISOTHERMS * count if layout.abscissa == "T" else count

    layouts.sort(key=lambda layout: (layout.abscissa != preferred, curve_count(layout), layout.abscissa != "T"))
    with_pressure = [
        Layout(each.abscissa, (*each.following, "P")) for each in layouts if _pressure_follows(points, each)
    ]
    for layout in [*layouts, *with_pressure]:
        if layout.share_on_curves(points) >= LEAST_SHARE_ON_CURVES:
            return layout
    # A small table has no long curves, but may have a few that join two rows.
    most = min(MOST_CURVES / 2, len(points) - 1)
    return next((layout for layout in layouts if len(layout.curves(points)) <= most), None)


def _pressure_follows(points: Points, layout: Layout) -> bool:
    """Say whether the pressure, which a layout holds, is rather a smooth function of its abscissa."""
    if "P" not in layout.held(points) or not (points.coordinates["P"] > 0).all():
        return False
    misses = []
    for rows in Layout(layout.abscissa, (*layout.following, "P")).curves(points):
        along = points.coordinates[layout.abscissa][rows]
        P = points.coordinates["P"][rows]
        misses.append(np.log(_smoothed(along, P, along) / P))
    return bool(np.sqrt(np.mean(np.concatenate(misses) ** 2)) < MOST_SCATTER_IN_LN_P)


def _smoothed(x: np.ndarray, y: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Evaluate at `at` the least-squares parabola through some points, in ln y if all y are positive."""
    degree = min(len(set(x)) // 2, 2)
    if degree == 0:
        return np.full(len(at), np.median(y))
    if (y > 0).all():
        return np.exp(np.polynomial.Polynomial.fit(x, np.log(y), degree)(at))
    return np.clip(np.polynomial.Polynomial.fit(x, y, degree)(at), y.min(), y.max())


@dataclass(frozen=True)
class Series:
    """The rows of one curve.

    Attributes
    ----------
    name
        Its entry in the legend, which tells it from the others in its panel.
    points
        Its measured and calculated values.
    layout
        Which conditions vary along it.
    """

    name: str
    points: Points
    layout: Layout

    @property
    def positions(self) -> np.ndarray:
        """The abscissa of each entry, in SI."""
        return self.points.coordinates[self.layout.abscissa]

    def grid(self, of_panel: np.ndarray, of_strip: np.ndarray, count: int) -> np.ndarray:
        """Return so many values of the abscissa for the model's curve, given those of its panel and its strip.

        The curve reaches a little beyond its own rows. If it has only one or two, it reaches beyond those of the panel,
        or of the strip if the panel has no more.
        """
        is_fraction = symbol_of(self.layout.abscissa) in MOLE_FRACTIONS
        if is_fraction and np.ptp(of_strip) >= WHOLE_RANGE_FROM:
            return dense_at_ends(count)
        reached = self.positions
        if len(reached) < FEWEST_ON_A_CURVE:
            reached = of_panel if len(set(levels(self.layout.abscissa, of_panel))) >= FEWEST_ON_A_CURVE else of_strip
        low = reached.min()
        high = reached.max()
        margin = MARGIN * (np.ptp(of_strip) or abs(high))
        low = max(low - margin, SMALLEST_SHARE * low) if low >= 0 else low - margin
        high = min(high + margin, 1) if is_fraction else high + margin
        if spans_decades(of_strip):
            return np.geomspace(low, high, count)
        return low + (high - low) * dense_at_ends(count)

    def conditions_at(self, grid: np.ndarray) -> Conditions:
        """Return the conditions of the model's curve at these values of the abscissa.

        A held condition has its median, and a following one a smooth function of the abscissa. Of several solutions,
        the solver takes the one that is nearest to the nearest row.
        """
        rows = self.points.conditions
        components = self.points.components
        given = {}
        for symbol, values in rows.given.items():
            along = np.repeat(np.median(values, axis=-1, keepdims=True), len(grid), axis=-1)
            labels = [symbol] if values.ndim == 1 else indexed(symbol, components)
            for label, measured, row in zip(labels, np.atleast_2d(values), np.atleast_2d(along), strict=False):
                if label == self.layout.abscissa:
                    row[:] = grid
                elif label in self.layout.following:
                    row[:] = _smoothed(self.positions, measured, grid)
            if symbol in MOLE_FRACTIONS and values.ndim > 1:
                if len(values) == 2:
                    along[1] = 1 - along[0]
                along /= along.sum(axis=0)
            given[symbol] = along
        nearest_rows = abs(grid[:, None] - self.positions).argmin(axis=1)
        return Conditions(given, rows.select(nearest_rows).near)
