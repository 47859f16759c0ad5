"""Draws the curves that ``regress calc`` gives: an envelope, the lines of a binary's P-T diagram, or a profile."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.equilibrium.output_units import unit_of
from regress.errors import InputError
from regress.report import Document
from regress.report.axis_units import Scale, calculated_scale
from regress.report.calculation_units import asked_scales
from regress.report.figures import COLOURS, new_figure, plain
from regress.report.labels import symbol_of

# These were chosen by eye.
LOGARITHMIC_RATIO = 30  # of the highest pressure or position to the lowest
MOST_COLUMNS = 3  # of panels
HEADROOM = 1.15  # the top of an envelope's axis over the highest pressure that it must show
ABOVE_NAMED_POINTS = 2  # An open envelope is shown up to this times the pressure of its highest named point.
CROWDED = 0.03  # Named points that all lie within this share of the panel get a close-up,
LEAST_SPREAD = 1e-4  # unless they are one point, as for a pure fluid.
CLOSE_UP_MARGIN = 3  # on each side of those points, in units of their spread

NEAR_CRITICAL = ("critical", "cricondenbar", "cricondentherm")
BRANCH_STYLES = {"dew": (COLOURS[0], "--"), "bubble": (COLOURS[1], "-"), "liquid-liquid": (COLOURS[2], "-.")}
POINT_MARKERS = {
    "critical": ("o", "critical point"),
    "cricondenbar": ("^", "cricondenbar"),
    "cricondentherm": (">", "cricondentherm"),
    "three_phase_points": ("s", "three phases"),
}
PHASE_STYLES = {"x": ("-", "liquid"), "x_second": ("-.", "second liquid"), "y": ("--", "vapour")}


def boundary_figure(result: Document, name: str, units: Mapping[str, str], asked: Sequence[str] = ()) -> Figure:
    """Draw the result of calculating the property of this `name`, whose outputs have these SI `units`.

    The axes are in the units that are `asked` for, by texts of ``--unit`` such as ``P=bar``.

    Raises
    ------
    InputError
        If the result has no curves.
    """
    scales = asked_scales(asked, units)
    T = _scale("T", "K", scales)
    P = _scale("P", "Pa", scales)
    if "branches" in result:
        figure = _envelope_figure(result, T, P)
    elif "lines" in result:
        figure = _lines_figure(result, T, P)
    elif "profile" in result:
        figure = _profile_figure(result["profile"], units, scales)
    else:
        raise InputError(
            f"--plot draws an envelope, the lines of a binary or a profile, and {name} gives no such curve"
        )
    model = result["model"]
    components = model["components"]
    mixture = " + ".join(components) if len(components) <= 5 else f"{len(components)} components"
    figure.suptitle(plain(f"{name} of {mixture}\n{model['type']}"), fontsize="medium")
    return figure


def _envelope_figure(result: Document, T: Scale, P: Scale) -> Figure:
    """Draw the branches and the named points of an envelope, with a close-up of those points if they crowd."""
    top = _top_of_envelope(result)
    named = np.array([(result[key]["T"], result[key]["P"]) for key in NEAR_CRITICAL if result.get(key)]).reshape(-1, 2)
    temperatures = np.concatenate([branch["T"] for branch in result["branches"]])
    pressures = np.concatenate([branch["P"] for branch in result["branches"]])
    spread = np.ptp(named, axis=0) if len(named) else np.zeros(2)
    has_close_up = top is not None and LEAST_SPREAD < (spread / [np.ptp(temperatures), top]).max() < CROWDED

    figure = new_figure(11 if has_close_up else 7, 5)
    whole, *close_ups = figure.subplots(1, 2, width_ratios=[3, 2]) if has_close_up else [figure.add_subplot()]
    for axes in (whole, *close_ups):
        _draw_envelope(axes, result, T, P)
        _label_P_and_T(axes, T, P, logarithmic=top is None)
    title = "open envelope" if result["open"] else None
    if top is not None:
        whole.set_ylim(P.shown(0.0), P.shown(top))
        if pressures.max() > top:
            title = f"{title or 'envelope'}, traced to {P.text(pressures.max())}"
    _legend(whole, title)
    for axes in close_ups:
        margins = CLOSE_UP_MARGIN * np.maximum(spread, LEAST_SPREAD * named.max(axis=0))
        T_limits, P_limits = np.column_stack([named.min(axis=0) - margins, named.max(axis=0) + margins])
        axes.set(xlim=T.shown(T_limits), ylim=P.shown(P_limits))
        axes.set_title("close-up", fontsize="medium")
        axes.ticklabel_format(useOffset=False)
        axes.locator_params("x", nbins=5)
    return figure


def _top_of_envelope(result: Document) -> float | None:
    """Return the pressure in Pa up to which the vapour-liquid region is shown, or None if nothing marks its height.

    A liquid-liquid branch, or an open bubble curve, may rise a hundred times as high as the rest.
    """
    vapour_liquid = [max(branch["P"]) for branch in result["branches"] if branch["kind"] != "liquid-liquid"]
    if not result["open"]:
        return HEADROOM * max(max(branch["P"]) for branch in result["branches"])
    if not (vapour_liquid and any(result.get(key) for key in NEAR_CRITICAL)):
        return None
    highest_named = max(np.max(result[key]["P"]) for key in NEAR_CRITICAL if result.get(key))
    return HEADROOM * np.clip(max(vapour_liquid), highest_named, ABOVE_NAMED_POINTS * highest_named)


def _draw_envelope(axes: Axes, result: Document, T: Scale, P: Scale) -> None:
    """Draw the branches and the named points of an envelope in one panel."""
    for branch in result["branches"]:
        colour, style = BRANCH_STYLES[branch["kind"]]
        axes.plot(*_shown(branch, T, P), style, color=colour, label=branch["kind"])
    for key, (marker, label) in POINT_MARKERS.items():
        if result.get(key):
            axes.plot(*_shown(result[key], T, P), marker, color="black", fillstyle="none", label=label)


def _lines_figure(result: Document, T: Scale, P: Scale) -> Figure:
    """Draw the pressure and the compositions along each line of a binary, against the temperature."""
    figure = new_figure(10, 4.6)
    pressures, compositions = figure.subplots(1, 2)
    component = result["model"]["components"][0]
    for number, line in enumerate(result["lines"]):
        colour = COLOURS[number % len(COLOURS)]
        label = " → ".join(line["ends"])
        temperatures, heights = _shown(line, T, P)
        pressures.plot(temperatures, heights, color=colour, marker="o", markevery=[0, -1], ms=4, label=label)
        phases = [phase for phase in PHASE_STYLES if f"{phase}[{component}]" in line]
        for phase in phases:
            style, label = PHASE_STYLES[phase]
            compositions.plot(temperatures, line[f"{phase}[{component}]"], style, color=colour, label=label)
    pascals = np.concatenate([line["P"] for line in result["lines"]])
    _label_P_and_T(pressures, T, P, logarithmic=pascals.max() > LOGARITHMIC_RATIO * pascals.min())
    _legend(pressures, "ends, from low to high pressure")
    compositions.set(xlabel=T.label, ylabel=plain(f"mole fraction of {component}"))
    if len(phases) > 1:
        _legend(compositions, None)
    return figure


def _profile_figure(profile: Document, units: Mapping[str, str], asked: Mapping[str, Scale]) -> Figure:
    """Draw each quantity of a profile against the first, which is the position. One panel has all of one symbol."""
    position, *labels = profile
    symbols = list(dict.fromkeys(map(symbol_of, labels)))
    columns = 2 if len(symbols) == 4 else min(len(symbols), MOST_COLUMNS)
    rows = math.ceil(len(symbols) / columns)
    figure = new_figure(4.2 * columns + 1, 3.2 * rows + 0.8)
    abscissa = _scale(position, unit_of(position, units), asked, np.array(profile[position]))
    x = abscissa.shown(np.array(profile[position]))
    for number, symbol in enumerate(symbols, start=1):
        axes = figure.add_subplot(rows, columns, number)
        scale = _scale(symbol, unit_of(symbol, units), asked)
        in_panel = [label for label in labels if symbol_of(label) == symbol]
        for label, colour in zip(in_panel, itertools.cycle(COLOURS)):
            axes.plot(x, scale.shown(np.array(profile[label])), color=colour, label=plain(label))
        is_logarithmic = 0 < LOGARITHMIC_RATIO * x.min() < x.max()
        axes.set(xlabel=plain(abscissa.label), ylabel=plain(scale.label), xscale="log" if is_logarithmic else "linear")
        if in_panel != [symbol]:
            _legend(axes, None)
    return figure


def _scale(label: str, si_unit: str, asked: Mapping[str, Scale], values: np.ndarray | None = None) -> Scale:
    """Return the scale of a quantity: that which was `asked` for its SI unit, or else the usual one."""
    if si_unit in asked:
        return asked[si_unit].for_quantity(label)
    return calculated_scale(label, si_unit or None, values)


def _shown(curve: Document, T: Scale, P: Scale) -> tuple[np.ndarray, np.ndarray]:
    """Return the temperatures and pressures of a curve or point, in the units that are shown."""
    return T.shown(np.array(curve["T"])), P.shown(np.array(curve["P"]))


def _label_P_and_T(axes: Axes, T: Scale, P: Scale, logarithmic: bool) -> None:
    """Label the axes of a P-T diagram. A gauge pressure can be negative, so its axis is never logarithmic."""
    axes.set(xlabel=T.label, ylabel=P.label, yscale="log" if logarithmic and not P.offset else "linear")


def _legend(axes: Axes, title: str | None) -> None:
    """Add a legend that has each label once."""
    handles, labels = axes.get_legend_handles_labels()
    by_label = dict(zip(labels, handles, strict=True))
    axes.legend(by_label.values(), by_label.keys(), title=title, fontsize="small", title_fontsize="small")
