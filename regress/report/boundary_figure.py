"""Draws the curves that ``regress calc`` gives: an envelope, the lines of a binary's P-T diagram, or a profile."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.equilibrium.output_units import unit_of
from regress.errors import InputError
from regress.report import Document
from regress.report.axis_units import calculated_scale
from regress.report.figures import COLOURS, new_figure, plain
from regress.report.labels import symbol_of

PASCALS_PER_MPA = 1e6
LOGARITHMIC_RATIO = 30  # of the highest pressure or position to the lowest; chosen by eye
MOST_COLUMNS = 3  # of panels
BRANCH_STYLES = {"dew": (COLOURS[0], "--"), "bubble": (COLOURS[1], "-"), "liquid-liquid": (COLOURS[2], "-.")}
POINT_MARKERS = {
    "critical": ("o", "critical point"),
    "cricondenbar": ("^", "cricondenbar"),
    "cricondentherm": (">", "cricondentherm"),
    "three_phase_points": ("s", "three phases"),
}
PHASE_STYLES = {"x": ("-", "liquid"), "x_second": ("-.", "second liquid"), "y": ("--", "vapour")}


def boundary_figure(result: Document, name: str, units: Mapping[str, str]) -> Figure:
    """Draw the result of calculating the property of this `name`, whose outputs have these SI `units`.

    Raises
    ------
    InputError
        If the result has no curves.
    """
    if "branches" in result:
        figure = _envelope_figure(result)
    elif "lines" in result:
        figure = _lines_figure(result)
    elif "profile" in result:
        figure = _profile_figure(result["profile"], units)
    else:
        raise InputError(
            f"--plot draws an envelope, the lines of a binary or a profile, and {name} gives no such curve"
        )
    model = result["model"]
    components = model["components"]
    mixture = " + ".join(components) if len(components) <= 5 else f"{len(components)} components"
    figure.suptitle(plain(f"{name} of {mixture}\n{model['type']}"), fontsize="medium")
    return figure


def _envelope_figure(result: Document) -> Figure:
    """Draw the branches and the named points of an envelope."""
    figure = new_figure(7, 5)
    axes = figure.add_subplot()
    for branch in result["branches"]:
        colour, style = BRANCH_STYLES[branch["kind"]]
        axes.plot(branch["T"], _in_mpa(branch), style, color=colour, label=branch["kind"])
    for key, (marker, label) in POINT_MARKERS.items():
        if result.get(key):
            axes.plot(result[key]["T"], _in_mpa(result[key]), marker, color="black", fillstyle="none", label=label)
    _label_P_and_T(axes, logarithmic=result["open"])
    _legend(axes, "open envelope" if result["open"] else None)
    return figure


def _lines_figure(result: Document) -> Figure:
    """Draw the pressure and the compositions along each line of a binary, against the temperature."""
    figure = new_figure(10, 4.6)
    pressures, compositions = figure.subplots(1, 2)
    component = result["model"]["components"][0]
    for number, line in enumerate(result["lines"]):
        colour = COLOURS[number % len(COLOURS)]
        label = " → ".join(line["ends"])
        pressures.plot(line["T"], _in_mpa(line), color=colour, marker="o", markevery=[0, -1], ms=4, label=label)
        phases = [phase for phase in PHASE_STYLES if f"{phase}[{component}]" in line]
        for phase in phases:
            style, label = PHASE_STYLES[phase]
            compositions.plot(line["T"], line[f"{phase}[{component}]"], style, color=colour, label=label)
    P = np.concatenate([line["P"] for line in result["lines"]])
    _label_P_and_T(pressures, logarithmic=P.max() > LOGARITHMIC_RATIO * P.min())
    _legend(pressures, "ends, from low to high pressure")
    compositions.set(xlabel="T / K", ylabel=plain(f"mole fraction of {component}"))
    if len(phases) > 1:
        _legend(compositions, None)
    return figure


def _profile_figure(profile: Document, units: Mapping[str, str]) -> Figure:
    """Draw each quantity of a profile against the first, which is the position. One panel has all of one symbol."""
    position, *labels = profile
    symbols = list(dict.fromkeys(map(symbol_of, labels)))
    columns = 2 if len(symbols) == 4 else min(len(symbols), MOST_COLUMNS)
    rows = math.ceil(len(symbols) / columns)
    figure = new_figure(4.2 * columns + 1, 3.2 * rows + 0.8)
    abscissa = calculated_scale(position, unit_of(position, units) or None, np.array(profile[position]))
    x = abscissa.shown(np.array(profile[position]))
    for number, symbol in enumerate(symbols, start=1):
        axes = figure.add_subplot(rows, columns, number)
        scale = calculated_scale(symbol, unit_of(symbol, units) or None)
        in_panel = [label for label in labels if symbol_of(label) == symbol]
        for label, colour in zip(in_panel, itertools.cycle(COLOURS)):
            axes.plot(x, scale.shown(np.array(profile[label])), color=colour, label=plain(label))
        is_logarithmic = 0 < LOGARITHMIC_RATIO * x.min() < x.max()
        axes.set(xlabel=plain(abscissa.label), ylabel=plain(scale.label), xscale="log" if is_logarithmic else "linear")
        if in_panel != [symbol]:
            _legend(axes, None)
    return figure


def _in_mpa(curve: Document) -> np.ndarray:
    """Return the pressures of a curve or point in MPa."""
    return np.array(curve["P"]) / PASCALS_PER_MPA


def _label_P_and_T(axes: Axes, logarithmic: bool) -> None:
    """Label the axes of a P-T diagram."""
    axes.set(xlabel="T / K", ylabel="P / MPa", yscale="log" if logarithmic else "linear")


def _legend(axes: Axes, title: str | None) -> None:
    """Add a legend that has each label once."""
    handles, labels = axes.get_legend_handles_labels()
    by_label = dict(zip(labels, handles, strict=True))
    axes.legend(by_label.values(), by_label.keys(), title=title, fontsize="small", title_fontsize="small")
