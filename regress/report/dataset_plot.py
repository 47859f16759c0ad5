"""Draws measurements by themselves, without a model, for ``regress data plot``.

`regress.data.curves` divides each dataset into curves, such as isotherms. Colour tells the conditions of the curves
apart, and the marker tells the datasets apart. Open markers are the vapour, and crosses are rows that are left out.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from regress.data import columns
from regress.data.curves import Curve, column, curves
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.observables.kinds import COMPOSITION
from regress.report.figures import new_figure, plain, spans_decades
from regress.report.labels import shared_solute, symbol_of

MOST_PANELS = 12
MOST_IN_LEGEND = 18
MARKERS = "os^Dv<>Ph*"
LEFT_OUT = "flagged or excluded"

CUSTOMARY_UNITS = {"N/m": ("mN/m", 1e-3), "m3/s": ("L/min", 1e-3 / 60), "mol/s": ("mmol/s", 1e-3)}
"""By SI unit, the unit that is shown instead, and its size in SI."""


class _PanelKey(NamedTuple):
    """What the curves of one panel share. `system` is empty where the curves of several solutes share the panel."""

    system: str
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
    for dataset in datasets:
        for curve in curves(dataset):
            panels.setdefault(_panel_key(curve), []).append(curve)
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


def _panel_key(curve: Curve) -> _PanelKey:
    """Return the key of the panel in which a curve belongs."""
    if shared_solute(curve.abscissa, curve.ordinate):
        return _PanelKey("", symbol_of(curve.abscissa), curve.ordinate)
    return _PanelKey(" + ".join(sorted(curve.dataset.components)), curve.abscissa, curve.ordinate)


def _draw_curves(axes: Axes, key: _PanelKey, panel_curves: Sequence[Curve]) -> None:
    """Draw the curves of one panel, with its labels and legend."""
    dataset_names = list(dict.fromkeys(curve.dataset.name for curve in panel_curves))
    all_x = np.concatenate([curve.x for curve in panel_curves])
    all_y = np.concatenate([curve.y for curve in panel_curves])
    x_label, x_unit = _axis(key.abscissa, all_x)
    y_label, y_unit = _axis(key.ordinate, all_y)
    ordered = sorted(panel_curves, key=lambda curve: list(curve.held.values()))
    conditions = list(dict.fromkeys(map(_conditions_text, ordered)))
    colours = colormaps["turbo"](np.linspace(0.08, 0.92, len(conditions)))

    legend: dict[str, Line2D] = {}
    for curve in ordered:
        colour = colours[conditions.index(_conditions_text(curve))]
        marker = MARKERS[dataset_names.index(curve.dataset.name) % len(MARKERS)]
        style: dict[str, Any] = {"marker": marker, "ms": 5, "ls": "", "color": colour}
        x = curve.x / x_unit
        y = curve.y / y_unit
        left_out = curve.dataset.flags != ""

        uncertainty = curve.dataset.uncertainties.get(key.ordinate)
        if uncertainty is not None:
            axes.vlines(x, y - uncertainty / y_unit, y + uncertainty / y_unit, color=colour, lw=0.8)
        label = _joined(", ", _conditions_text(curve), curve.dataset.name if len(dataset_names) > 1 else "")
        [legend[label]] = axes.plot(x, y, **style)
        if curve.held:  # a guide for the eye
            order = np.argsort(x)
            axes.plot(x[order], y[order], color=colour, lw=0.6, alpha=0.5)
        vapour = _vapour_fractions(curve)
        if vapour is not None:
            axes.plot(vapour, y, mfc="none", **style)
            axes.plot(vapour[left_out], y[left_out], "kx", ms=9)
            _, component = columns.split(key.abscissa)
            x_label = f"x (filled) and y (open) of {component}"
        if left_out.any():
            [legend[LEFT_OUT]] = axes.plot(x[left_out], y[left_out], "kx", ms=9)

    if spans_decades(all_y):
        axes.set_yscale("log")
    title = _joined("\n", key.system, dataset_names[0] if len(dataset_names) == 1 else "")
    axes.set_title(plain(title), fontsize=10)
    axes.set(xlabel=plain(x_label), ylabel=plain(y_label))
    _draw_legend(axes, {plain(label): line for label, line in legend.items() if label})
    axes.grid(alpha=0.25)


def _vapour_fractions(curve: Curve) -> np.ndarray | None:
    """Return the mole fractions y of a P-x or T-x curve, or None for another curve or if none was measured."""
    symbol, component = columns.split(curve.abscissa)
    if symbol != "x" or curve.ordinate not in ("T", "P"):
        return None
    fractions = column(curve.dataset, columns.join("y", component))
    return None if np.isnan(fractions).all() else fractions


def _draw_legend(axes: Axes, lines: Mapping[str, Line2D]) -> None:
    """Draw the legend. A long one is thinned: the colours run in order, so the other curves can be read between."""
    curve_labels = [label for label in lines if label != LEFT_OUT]
    step = max(math.ceil(len(curve_labels) / MOST_IN_LEGEND), 1)
    labels = curve_labels[::step]
    title = f"{len(labels)} of {len(curve_labels)} curves" if step > 1 else None
    if LEFT_OUT in lines:
        labels.append(LEFT_OUT)
    if labels:
        handles = [lines[label] for label in labels]
        axes.legend(handles, labels, title=title, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)


def _draw_analysis(axes: Axes, dataset: Dataset) -> None:
    """Draw the analysis of a fluid: the fraction of each component, on a logarithmic axis."""
    present = {symbol_of(name) for name in dataset.values}
    symbol = next(symbol for symbol in ("x", "z", "w") if symbol in present)
    fractions = np.array([dataset.fraction(symbol, name) for name in dataset.components])
    for row in fractions.T:
        axes.plot(row, "o")
    axes.set_xticks(range(len(dataset.components)), [plain(name) for name in dataset.components], rotation=90)
    axes.set_yscale("log")
    axes.grid(alpha=0.25)
    axes.set_title(plain(dataset.name), fontsize=10)
    axes.set_ylabel("mass fraction" if symbol == "w" else "mole fraction")


def _conditions_text(curve: Curve) -> str:
    """State what is held along a curve, after its solute if other solutes share the panel."""
    return _joined(", ", shared_solute(curve.abscissa, curve.ordinate), curve.label)


def _axis(name: str, values: np.ndarray) -> tuple[str, float]:
    """Return the label of an axis for these SI values, and the size of its unit in SI."""
    si_unit = columns.si_unit(name)
    if si_unit == "Pa":
        unit, size = ("MPa", 1e6) if np.any(values >= 1e6) else ("kPa", 1e3)
    else:
        unit, size = CUSTOMARY_UNITS.get(si_unit, (si_unit, 1.0))
    label = f"{name} ({unit})" if unit else name
    return label, size


def _joined(separator: str, *parts: str | None) -> str:
    """Join the parts that are not empty."""
    return separator.join(part for part in parts if part)
