"""The usual figure of a kind of measurement: each quantity along the curves on which it was measured.

`regress.report.series` finds those curves, and the model's come from the `Property` that the rows are compared with. So
any kind gets this figure without code of its own. Rows that lie on no curve get a parity plot instead.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from regress.fitting.assessment import Comparison
from regress.report.deviation_panel import by_symbol, of_one_component
from regress.report.grouping import MOST_CURVES, even_parts, members
from regress.report.labels import symbol_of
from regress.report.property_panels import CurvePanel, draw_curve_deviations, draw_single_state, parity_strip
from regress.report.series import MIXTURE, Layout, Points, Series, choose_layout, points_of, varying
from regress.report.strip import Plotted, Strip
from regress.report.styles import FitStyles

# These were chosen by trial.
MOST_PANELS = 3  # of values, in one strip
MOST_NAMES = 10  # of curves, in one strip
MOST_LONE_ROWS = 4  # If more rows than this are each alone on a curve, they go to the parity plot.
MOST_COMPONENTS_APART = 3  # A quantity that was measured for more components than this gets a parity plot.
IN_TITLE = (
    "T",
    "P",
    "x",
    "y",
    "z",
    "w",
    "m",
    "loading",
    "p",
)  # the conditions that are stated if all curves share them


def property_strips(
    plotted: Plotted,
    points: Sequence[Points] | None = None,
    *,
    preferred: str = "",
    following: Collection[str] = (),
    curve_points: int | None = None,
) -> list[Strip]:
    """Make the strips of some datasets.

    Parameters
    ----------
    plotted
        The datasets and the fits.
    points
        The values to show. The default is all those of the datasets.
    preferred, following
        As for `regress.report.series.choose_layout`.
    curve_points
        The number of points on each of the model's curves, if the usual number does not suit the property.
    """
    if points is None:
        points = points_of(plotted.groups, plotted.comparison)
    strips: list[Strip] = []
    single_states: list[Points] = []
    on_no_curve: list[Comparison] = []
    for quantity in _quantities(points, on_no_curve):
        by_layout = _by_layout(quantity, preferred, following)
        for layout, table in by_layout.items():
            if layout is not None:
                table = _without_lone_rows(table, layout, on_no_curve)
                strips += curve_strips(plotted, _panels(plotted, table, layout), curve_points=curve_points)
            elif MIXTURE not in table.levels and all(numbers.max() == 0 for numbers in table.levels.values()):
                single_states.append(table)
            else:
                on_no_curve.append(table.entries)

    for tables in even_parts(single_states, MOST_PANELS):
        styles = FitStyles([""], plotted.groups, Comparison.join([table.entries for table in tables]))
        panels = [partial(draw_single_state, plotted, table, _title(plotted, table), styles) for table in tables]
        strips.append(Strip(f"{plotted.mixture}: {plotted.first.kind.name.replace('_', ' ')}", panels))
    if on_no_curve:
        entries = Comparison.join(on_no_curve)
        title = f"{plotted.mixture}: other rows" if strips else plotted.mixture
        strips += [parity_strip(plotted, entries[mask], title) for mask in by_symbol(entries).values()]
    return strips


def curve_strips(
    plotted: Plotted,
    panels: Sequence[tuple[str, Sequence[Series]]],
    *,
    title: str = "",
    ordered: bool = True,
    curve_points: int | None = None,
) -> list[Strip]:
    """Arrange panels of curves of one quantity in strips, each with a panel of their deviations.

    Parameters
    ----------
    plotted
        The datasets and the fits.
    panels
        The title and the curves of each panel. One with too many curves is divided.
    title
        That of the strips. The default is the name of the mixture.
    ordered
        Whether the curves have a natural order, as isotherms do and salts do not.
    curve_points
        As for `property_strips`.
    """
    most = MOST_CURVES if ordered else MOST_CURVES - 1  # There are seven distinct colours.
    rows: list[list[tuple[str, list[Series]]]] = []
    for heading, series in panels:
        for part in even_parts(list(series), most):
            last = rows[-1] if rows else []
            names = {each.name for _, curves in [*last, (heading, part)] for each in curves}
            if 0 < len(last) < MOST_PANELS and len(names) <= (MOST_NAMES if ordered else most):
                last.append((heading, part))
            else:
                rows.append([(heading, part)])

    # A curve keeps its colour and its marker from one strip to the next, if there are enough colours.
    all_series = [each for _, curves in panels for each in curves]
    has_one_palette = len(rows) > 1 and len({each.name for each in all_series}) <= (MOST_NAMES if ordered else most)
    strips = []
    for row in rows:
        series = [each for _, curves in row for each in curves]
        in_order = all_series if has_one_palette else series
        if ordered and (has_one_palette or len(row) > 1):
            in_order = sorted(in_order, key=_temperature)
        entries = Comparison.join([each.points.entries for each in series])
        styles = FitStyles([each.name for each in in_order], plotted.groups, entries, ordered)
        values = [CurvePanel(plotted, heading, curves, series, styles, curve_points).draw for heading, curves in row]
        strips.append(
            Strip(title or plotted.mixture, values, [partial(draw_curve_deviations, plotted, series, styles)])
        )
    return strips


def _temperature(series: Series) -> float:
    """Return the temperature of an isotherm in K, by which the legend is ordered, or 0 for any other curve."""
    if "T" not in series.layout.held(series.points):
        return 0.0
    return float(np.median(series.points.coordinates["T"]))


def _quantities(points: Sequence[Points], on_no_curve: list[Comparison]) -> list[Points]:
    """Gather the values of each quantity and property. Those of too many components are added to `on_no_curve`."""
    by_property: dict[Hashable, list[Points]] = {}
    for each in points:
        key = each.prop, tuple(each.conditions.given), tuple(each.conditions.near)
        by_property.setdefault(key, []).append(each)

    quantities = []
    for parts in by_property.values():
        table = Points.join(parts)
        table = replace(table, entries=of_one_component(table.entries, table.components))
        for mask in by_symbol(table.entries).values():
            labels = dict.fromkeys(table.entries.label[mask])
            if len(labels) > MOST_COMPONENTS_APART:
                on_no_curve.append(table.entries[mask])
            else:
                quantities += [table[table.entries.label == label] for label in labels]
    return quantities


def _by_layout(quantity: Points, preferred: str, following: Collection[str]) -> dict[Layout | None, Points]:
    """Divide the values of a quantity by how their datasets form curves. None stands for those that form none.

    A dataset of one state is drawn with the first that has curves. If none has, they may form curves together.
    """
    numbers: dict[Layout | None, list[int]] = {}
    of_one_state = []
    for number in dict.fromkeys(quantity.entries.group):
        dataset = quantity[quantity.entries.group == number]
        if varying(dataset):
            numbers.setdefault(choose_layout(dataset, preferred, following), []).append(number)
        else:
            of_one_state.append(number)
    if of_one_state:
        layout = next(filter(None, numbers), None) or choose_layout(quantity, preferred, following)
        numbers.setdefault(layout, []).extend(of_one_state)
    return {layout: quantity[np.isin(quantity.entries.group, own)] for layout, own in numbers.items()}


def _without_lone_rows(table: Points, layout: Layout, on_no_curve: list[Comparison]) -> Points:
    """Move the rows that are alone on their curves to `on_no_curve`, if there are many, and return the others."""
    lone = [rows[0] for rows in layout.curves(table) if len(rows) == 1]
    if len(lone) <= MOST_LONE_ROWS or len(lone) == len(table):
        return table
    is_lone = np.isin(np.arange(len(table)), lone)
    on_no_curve.append(table.entries[is_lone])
    return table[~is_lone]


def _panels(plotted: Plotted, table: Points, layout: Layout) -> list[tuple[str, list[Series]]]:
    """Divide rows into panels and curves, and name each by the conditions that tell it from the others.

    Isotherms of different solvents or mixtures have a panel each, and so have those of different pressures if they
    are many.
    """
    held = layout.held(table)
    differing = [label for label in held if table.levels[label].max() > 0]
    in_legend = differing
    if "T" in differing:
        others = [table.levels[label] for label in differing if label != "T"]
        curve_count = len(layout.curves(table))
        fit_in_one_panel = set(differing) == {"T", "P"} and curve_count <= MOST_CURVES
        if len(members(others, len(table))) < curve_count and not fit_in_one_panel:
            in_legend = ["T"]
    of_panels = [label for label in held if label not in in_legend]

    panels = []
    for in_panel in members([table.levels[label] for label in of_panels], len(table)):
        series = []
        for on_curve in members([table.levels[label][in_panel] for label in in_legend], len(in_panel)):
            rows = in_panel[on_curve]
            series.append(Series(conditions_text(plotted, table, in_legend, rows[0]), table[rows], layout))
        stated = [label for label in of_panels if label in differing or symbol_of(label) in IN_TITLE]
        panels.append((conditions_text(plotted, table, stated, in_panel[0]), series))
    return panels


def _title(plotted: Plotted, table: Points) -> str:
    """State the conditions of rows that are all at one state."""
    return conditions_text(plotted, table, [label for label in table.coordinates if symbol_of(label) in IN_TITLE], 0)


def conditions_text(plotted: Plotted, table: Points, labels: Sequence[str], row: int) -> str:
    """State some conditions of a row, each rounded as for all the rows that share it. Zeros are not mentioned."""
    parts = []
    for label in labels:
        values = table.coordinates[label]
        alike = values[table.levels[label] == table.levels[label][row]]
        if label == MIXTURE:
            parts.append(f"mixture {alike[0]:.0f}")
        elif alike.any() or (len(labels) == 1 and values.any()):
            text = plotted.units.of(label, alike).level_text(alike)
            parts.append(text if label in ("T", "P") else f"{plotted.units.of(label).title} = {text}")
    return ", ".join(parts)
