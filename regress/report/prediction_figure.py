"""A property with its confidence and prediction bands, a panel for each quantity."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from regress.observables.inputs import FRACTIONS
from regress.report.axis_units import AxisUnits, Scale
from regress.report.figures import new_figure, plain

MOST_COLUMNS, MOST_NAMED = 3, 10


def prediction_figure(prediction: Mapping[str, Any]) -> Figure:
    """The condition with the most values runs along the axis, and the others tell the curves apart."""
    points = prediction["points"]
    states = {label: np.array([point["state"][label] for point in points]) for label in points[0]["state"]}
    along = max(states, key=lambda label: len(np.unique(states[label].round(12))))
    others = [label for label in _independent(list(states)) if _symbol(label) != _symbol(along)]
    curves: dict[tuple[float, ...], list[Mapping[str, Any]]] = {}
    for point in sorted(points, key=lambda point: point["state"][along]):
        curves.setdefault(tuple(point["state"][label] for label in others), []).append(point)

    labels = _independent(list(points[0]["values"]))
    columns = min(len(labels), 2 if len(labels) == 4 else MOST_COLUMNS)
    rows = -(-len(labels) // columns)
    figure = new_figure(4.4 * columns + 2.2, 3.6 * rows + 0.4)
    figure.suptitle(f"{prediction['property']}, with 95 % bands from {prediction['confidence']}", fontsize="medium")
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(curves)))
    for number, label in enumerate(labels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        for own, colour in zip(curves.values(), colours, strict=True):
            x, outside = (
                np.array(each) for each in zip(*((p["state"][along], p["outside"]) for p in own), strict=True)
            )
            x = _scale(along).shown(x)
            y, inner, outer = (
                _scale(label).shown(np.array([p[key][label] for p in own], float))
                for key in ("values", "intervals", "predictions")
            )
            for ends, alpha in ((outer, 0.15), (inner, 0.45)):
                if len(own) > 1:
                    axes.fill_between(x, *ends.T, color=colour, alpha=alpha, lw=0)
                else:
                    axes.vlines(x, *ends.T, color=colour, alpha=alpha, lw=6)
            axes.plot(x, y, "--" if len(own) > 1 else "o", c=colour, lw=0.9)
            axes.plot(x, np.where(outside, np.nan, y), c=colour, lw=1)
        axes.set(xlabel=plain(_scale(along).label), ylabel=plain(_scale(label).label))

    for held, colour in list(zip(curves, colours, strict=True))[:: -(-len(curves) // MOST_NAMED)] * bool(others):
        name = ", ".join(f"{label} = {_scale(label).text(value, 5)}" for label, value in zip(others, held, strict=True))
        axes.plot([], [], c=colour, label=plain(name))
    axes.plot([], [], "--", c="0.3", lw=0.9, label="outside the fitted range")
    axes.fill([], [], color="0.3", alpha=0.45, lw=0, label="confidence")
    axes.fill([], [], color="0.3", alpha=0.15, lw=0, label="a new measurement")
    figure.legend(loc="outside right center", frameon=False, fontsize="small")
    return figure


def _symbol(label: str) -> str:
    return label.partition("[")[0]


def _independent(labels: list[str]) -> list[str]:
    """The second fraction of a binary says nothing new."""
    symbols = [_symbol(label) for label in labels]
    return [
        label
        for i, label in enumerate(labels)
        if symbols[i] not in FRACTIONS or symbols.count(symbols[i]) != 2 or symbols.index(symbols[i]) == i
    ]


def _scale(label: str) -> Scale:
    """Calculated densities are molar."""
    return Scale(label, "mol/m3") if label.startswith("rho") else AxisUnits().of(label)
