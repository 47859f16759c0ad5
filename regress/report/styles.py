"""The colours and markers of a strip, and the entries by which its legend explains each of them.

Colour tells the curves apart. The marker tells the datasets apart or, if there is only one, the curves too, so that
they can be told apart in grey. With one curve and several datasets, each dataset has a colour as well. In the figure
of a fit, the sources that the rows of a dataset name count as datasets of their own, if there are markers enough.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes

from regress.equilibrium.property import Property
from regress.observables.plan import Group
from regress.report.figures import COLOURS, NOT_FITTED, SHAPES, add_note, ordered_colours, plain
from regress.report.labels import dataset_label, source_labels
from regress.report.model_curves import DrawnFit

NEUTRAL = "0.25"  # the grey of legend entries that hold for every colour
MARKER_SIZE = 4.3  # points
LINE_WIDTH = 1.0  # points
BAND_OPACITY = 0.3
MOST_IN_DISTINCT_COLOURS = 3  # More isotherms than this get colours that run from dark to light.


class Styles:
    """The colour and the marker of each curve and dataset in one strip.

    Parameters
    ----------
    names
        The curves, as the legend calls them. A single curve may have an empty name.
    groups
        What the legend calls each dataset, by its number.
    numbers
        The numbers of those datasets that the strip shows. They may repeat.
    ordered
        Whether the curves have a natural order, as isotherms do and salts do not.
    """

    def __init__(
        self, names: Sequence[str], groups: Mapping[int, str], numbers: np.ndarray, ordered: bool = True
    ) -> None:
        self._names = list(dict.fromkeys(names))
        self._dataset_of = {number: groups[number] for number in np.unique(numbers)}
        self._datasets = list(dict.fromkeys(self._dataset_of.values()))
        self._colour_by_dataset = len(self._names) == 1 and len(self._datasets) > 1
        most = MOST_IN_DISTINCT_COLOURS if ordered else len(COLOURS)
        self._colours: Sequence[Any] = COLOURS
        if len(self._names) > most:
            self._colours = list(ordered_colours(len(self._names)))

    def colour(self, name: str) -> Any:
        """Return the colour of a curve."""
        return NEUTRAL if self._colour_by_dataset else self._colours[self._names.index(name)]

    def draw_points(
        self, axes: Axes, x: np.ndarray, y: np.ndarray, names: np.ndarray, numbers: np.ndarray, filled: bool = True
    ) -> None:
        """Draw points, given the name of the curve and the number of the dataset of each. NaN is left out."""
        is_known = np.isfinite(x) & np.isfinite(y)
        for name, number in dict.fromkeys(zip(names[is_known], numbers[is_known], strict=True)):
            own = is_known & (names == name) & (numbers == number)
            style = self._marker(name, self._dataset_of[number])
            if not filled:
                style["mfc"] = "white"
            axes.plot(x[own], y[own], zorder=3, **style)

    def explain(self, axes: Axes, names: Sequence[str] | None = None, with_lines: bool = True) -> None:
        """Add the legend's entries for the curves, or for those with these `names`, and for the datasets.

        A legend is sorted by zorder, so these get one that puts them first, in their own order.
        """
        has_one_dataset = len(self._datasets) == 1
        for place, name in enumerate(self._names):
            if name and (names is None or name in names):
                style = self._marker(name, self._datasets[0])
                if with_lines or not has_one_dataset:
                    style |= {"ls": "-", "lw": LINE_WIDTH if has_one_dataset else 2.5, "c": self.colour(name)}
                if not has_one_dataset:
                    style["marker"] = ""
                axes.plot([], [], label=plain(name), zorder=place - len(self._names), **style)
        for dataset in self._datasets:
            style = self._marker(self._names[0], dataset)
            if len(self._names) > 1:
                style |= {"mec": NEUTRAL, "mfc": NEUTRAL}
            axes.plot([], [], label=plain(dataset), zorder=0, **style)

    def _marker(self, name: str, dataset: str) -> dict[str, Any]:
        """Return Matplotlib's keywords for the points of one curve and dataset."""
        place = self._datasets.index(dataset)
        colour = COLOURS[place % len(COLOURS)] if self._colour_by_dataset else self.colour(name)
        shape = place if len(self._datasets) > 1 else self._names.index(name)
        return {"marker": SHAPES[shape % len(SHAPES)], "ls": "", "ms": MARKER_SIZE, "mec": colour, "mfc": colour}


class PlacedRows(Protocol):
    """Points that each know the number of their dataset in the problem, and their position in that dataset."""

    group: np.ndarray
    row: np.ndarray


def origins_of(groups: Mapping[int, Group], rows: PlacedRows) -> dict[tuple[int, int], str]:
    """Name the origin of each point, by its group and row: its source, or its dataset if the sources are too many."""
    places = sorted(set(zip(rows.group.tolist(), rows.row.tolist(), strict=True)))
    labels = {number: source_labels(groups[number].dataset, groups[number].role) for number in set(rows.group)}
    by_source = {(number, row): labels[number][row] for number, row in places}
    if len(set(by_source.values())) <= len(SHAPES):
        return by_source
    return {(number, row): dataset_label(groups[number].dataset.name, groups[number].role) for number, row in places}


class FitStyles(Styles):
    """The styles of a strip that shows these `rows` of a problem's `groups`, with a marker for each origin."""

    def __init__(
        self, names: Sequence[str], groups: Mapping[int, Group], rows: PlacedRows, ordered: bool = True
    ) -> None:
        origins = origins_of(groups, rows)
        labels = list(dict.fromkeys(origins.values()))
        self._number_of = {place: labels.index(label) for place, label in origins.items()}
        super().__init__(names, dict(enumerate(labels)), np.arange(len(labels)), ordered)

    def draw_rows(
        self, axes: Axes, x: np.ndarray, y: np.ndarray, names: np.ndarray, rows: PlacedRows, filled: bool = True
    ) -> None:
        """Draw the points of some rows, given the name of the curve of each. NaN is left out."""
        numbers = np.array([self._number_of[place] for place in zip(rows.group, rows.row, strict=True)])
        self.draw_points(axes, x, y, names, numbers, filled)


def explain_fit(axes: Axes, fit: DrawnFit, prop: Property, banded: Collection[str] = ()) -> None:
    """Add the legend's entry for the curves of a fit, and for its band if it has one.

    `banded` has the labels of the property's quantities that the band is about. If none was fitted, a note says so.
    """
    axes.plot([], [], c=NEUTRAL, ls=fit.line_style, lw=LINE_WIDTH, label=plain(fit.name))
    if banded and fit.estimate is not None:
        axes.fill([], [], color=NEUTRAL, alpha=BAND_OPACITY, lw=0, zorder=2, label="95 % band")
        if not any(fit.has_fitted(prop, label) for label in banded):
            add_note(axes, NOT_FITTED)


def mark_unsolved(axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
    """Put a cross on each point for which the model has no solution, if there is any."""
    if len(x):
        axes.plot(x, y, "x", c="red", ms=6, mew=0.9, zorder=4, label="unsolved")
