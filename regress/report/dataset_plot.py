"""Draws measurements by themselves, without a model, for ``regress data plot``.

`regress.data.curves` divides each dataset into curves, such as isotherms. Their units, labels, colours and markers are
those of the figure of a fit. Open markers are the vapour, and crosses are rows that are left out.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.data import columns
from regress.data.curves import Curve, column, curves
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.observables.kinds import COMPOSITION
from regress.report.axis_units import AxisUnits
from regress.report.figures import COLOURS, logarithmic, new_figure, plain, spans_decades
from regress.report.labels import shared_solute, symbol_of
from regress.report.styles import MARKER_SIZE, NEUTRAL, Styles

MOST_PANELS = 12
MOST_IN_LEGEND = 18  # curves; more entries are taller than the panel
UNITS = AxisUnits()


class _PanelKey(NamedTuple):
    """What the curves of one panel share. `system` is empty where the curves of several solutes share the panel."""

    system: tuple[str, ...]
    abscissa: str
    ordinate: str


def plot_datasets(datasets: Sequence[Dataset]) -> Figure:
    """Draw datasets, with a panel for each mixture and pair of quantities, and one for each analysis of a fluid.

    Raises
    ------
    InputError
        If there is nothing to draw, or more than one figure holds.
    """
    panels: dict[_PanelKey, list[Curve]] = {}
    orders: dict[frozenset[str], tuple[str, ...]] = {}  # The first dataset of a mixture orders its components.
    for dataset in datasets:
        system = orders.setdefault(frozenset(dataset.components), dataset.components)
        for curve in curves(dataset):
            if len(system) == 2 and symbol_of(curve.abscissa) == "x":
                curve = _against_first_component(curve, system[0])
            panels.setdefault(_panel_key(curve, system), []).append(curve)
    analyses = [dataset for dataset in datasets if dataset.kind == COMPOSITION.name]
    count = len(panels) + len(analyses)
    if not 0 < count <= MOST_PANELS:
        raise InputError(f"these data need {count} panels, and a figure holds 1 to {MOST_PANELS}; select fewer")

    across = min(count, 2)
    down = math.ceil(count / across)
    figure = new_figure(7.5 * across, 4.6 * down)
    for number, (key, panel_curves) in enumerate(panels.items(), start=1):
        _draw_curves(figure.add_subplot(down, across, number), key, panel_curves)
    for number, dataset in enumerate(analyses, start=len(panels) + 1):
        _draw_analysis(figure.add_subplot(down, across, number), dataset)
    return figure


def _against_first_component(curve: Curve, component: str) -> Curve:
    """Return a curve of a binary with this component's fractions on its axes."""
    ordinate = columns.join("y", component) if symbol_of(curve.ordinate) == "y" else curve.ordinate
    return replace(curve, abscissa=columns.join("x", component), ordinate=ordinate)


def _panel_key(curve: Curve, system: tuple[str, ...]) -> _PanelKey:
    """Return the key of the panel in which a curve belongs."""
    if shared_solute(curve.abscissa, curve.ordinate):
        return _PanelKey((), symbol_of(curve.abscissa), curve.ordinate)
    return _PanelKey(system, curve.abscissa, curve.ordinate)


def _draw_curves(axes: Axes, key: _PanelKey, panel_curves: Sequence[Curve]) -> None:
    """Draw the curves of one panel, with its labels and legend."""
    dataset_names = list(dict.fromkeys(curve.dataset.name for curve in panel_curves))
    all_y = np.concatenate([curve.y for curve in panel_curves])
    x_scale = UNITS.of(key.abscissa, np.concatenate([curve.x for curve in panel_curves]))
    y_scale = UNITS.of(key.ordinate, all_y)
    ordered = sorted(panel_curves, key=lambda curve: list(curve.held.values()))
    names = [_conditions_text(curve) for curve in ordered]
    styles = Styles(names, dict(enumerate(dataset_names)), np.arange(len(dataset_names)), ordered=bool(key.system))

    has_vapour = False
    for curve, name in zip(ordered, names, strict=True):
        y = y_scale.shown(curve.y)
        x = x_scale.shown(curve.x)
        row_names = np.full(len(y), name)
        numbers = np.full(len(y), dataset_names.index(curve.dataset.name))
        styles.draw_points(axes, x, y, row_names, numbers)
        vapour = _vapour_fractions(curve)
        if vapour is not None:
            styles.draw_points(axes, vapour, y, row_names, numbers, filled=False)
            has_vapour = True

        uncertainty = y_scale.factor * curve.dataset.uncertainties.get(key.ordinate, np.nan)
        axes.vlines(x, y - uncertainty, y + uncertainty, color=styles.colour(name), lw=0.8)
        if curve.held:  # a guide for the eye
            order = np.argsort(x)
            axes.plot(x[order], y[order], color=styles.colour(name), lw=0.6, alpha=0.5)
        left_out = curve.dataset.flags != ""
        if left_out.any():
            for each in [x] if vapour is None else [x, vapour]:
                axes.plot(each[left_out], y[left_out], "kx", ms=9, zorder=4, label="flagged or excluded")

    if y_scale.may_be_logarithmic and spans_decades(all_y):
        logarithmic(axes, "y")
    axes.set_title(plain(" + ".join(key.system)), fontsize="medium")
    axes.set(xlabel=plain(x_scale.label), ylabel=plain(y_scale.label))
    if has_vapour:
        axes.set_xlabel(plain(f"x, y({columns.split(key.abscissa)[1]})"))
        axes.plot([], [], "o", c=NEUTRAL, ms=MARKER_SIZE, label="liquid (filled)")
        axes.plot([], [], "o", c=NEUTRAL, mfc="white", ms=MARKER_SIZE, label="vapour (open)")
    _draw_legend(axes, styles, list(dict.fromkeys(names)))


def _vapour_fractions(curve: Curve) -> np.ndarray | None:
    """Return the mole fractions y of a P-x or T-x curve, or None for another curve or if none was measured."""
    symbol, component = columns.split(curve.abscissa)
    if symbol != "x" or curve.ordinate not in ("T", "P"):
        return None
    fractions = column(curve.dataset, columns.join("y", component))
    return None if np.isnan(fractions).all() else fractions


def _draw_legend(axes: Axes, styles: Styles, names: Sequence[str]) -> None:
    """Draw the legend. A long one is thinned: the colours run in order, so the other curves can be read between."""
    listed = names[:: math.ceil(len(names) / MOST_IN_LEGEND)]
    styles.explain(axes, listed, with_lines=False)
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(sorted(zip(labels, handles, strict=True), key=lambda entry: entry[1].get_zorder()))
    title = f"{len(listed)} of {len(names)} curves" if len(listed) < len(names) else None
    axes.legend(
        entries.values(), entries, title=title, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False
    )


def _draw_analysis(axes: Axes, dataset: Dataset) -> None:
    """Draw the analysis of a fluid: the fraction of each component, on a logarithmic axis."""
    present = {symbol_of(name) for name in dataset.values}
    symbol = next(symbol for symbol in ("x", "z", "w") if symbol in present)
    fractions = np.array([dataset.fraction(symbol, name) for name in dataset.components])
    for number, row in enumerate(fractions.T):
        axes.plot(row, "o", c=COLOURS[number % len(COLOURS)], ms=MARKER_SIZE)
    axes.set_xticks(range(len(dataset.components)), [plain(name) for name in dataset.components], rotation=90)
    logarithmic(axes, "y")
    axes.set_title(plain(dataset.name), fontsize="medium")
    axes.set_ylabel("mass fraction" if symbol == "w" else "mole fraction")


def _conditions_text(curve: Curve) -> str:
    """State what is held along a curve, after its solute if other solutes share the panel."""
    solute = shared_solute(curve.abscissa, curve.ordinate)
    parts = [solute] if solute else []
    for name in curve.held:
        values = column(curve.dataset, name)
        scale = UNITS.of(name, values)
        level = scale.level_text(values)
        parts.append(level if name in ("T", "P") else f"{scale.title} = {level}")
    return ", ".join(parts)
