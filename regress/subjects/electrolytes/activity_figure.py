"""The figure of osmotic and mean activity coefficients: their values against molality, and the deviations by salt."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.report.by_salt import by_salt
from regress.report.figures import plain
from regress.report.property_panel import MARKERS
from regress.report.strip import Strip

NAMES = {"phi": "osmotic coefficient", "gamma": "mean ionic activity coefficient"}
MOLALITY_LABEL = "molality / mol/kg"
LOGARITHMIC_ABOVE = 10  # the ratio of the largest activity coefficient to the smallest


def draw_salts(figure: SubFigure, strip: Strip) -> None:
    """Draw a panel of the coefficients, with a colour and a marker for each salt, and a panel of their deviations."""
    values, deviations = figure.subplots(1, 2)
    _draw_values(values, strip)
    _draw_deviations(deviations, strip)


def _draw_values(axes: Axes, strip: Strip) -> None:
    """Draw the measurements as markers, and the model as a line for each isotherm."""
    comparison = strip.comparison
    for i, (own, m) in enumerate(by_salt(comparison, strip.groups).values()):
        colour, marker = _style_of_salt(i)
        axes.plot(m, own.measured, marker, c=colour, ms=3, mfc=colour if own.fitted.all() else "none")
        places = zip(own.group, own.row, strict=True)
        T = np.round([strip.groups[number].dataset.values["T"][row] for number, row in places])
        for isotherm in np.unique(T):
            axes.plot(m[isotherm == T], own.calculated[isotherm == T], c=colour, lw=0.9)
        axes.plot(m[~own.solved], own.measured[~own.solved], "x", c="red")

    quantity = comparison.label[0]
    is_wide = quantity == "gamma" and comparison.measured.max() > LOGARITHMIC_ABOVE * comparison.measured.min()
    axes.set(xlabel=MOLALITY_LABEL, ylabel=NAMES[quantity], yscale="log" if is_wide else "linear")
    names = []
    for group in strip.groups.values():
        name = plain(group.dataset.name)
        names.append(name if group.role == "fit" else f"{name} (predicted)")
    axes.set_title(", ".join(names) + "; lines are the model", fontsize="small", loc="left")


def _draw_deviations(axes: Axes, strip: Strip) -> None:
    """Draw the deviations of one salt against its molality, or those of several with a row for each salt."""
    salts = by_salt(strip.comparison, strip.groups)
    quantity = strip.comparison.label[0]
    label = f"deviation in {quantity} / %"
    if len(salts) == 1:
        ((salt, (own, m)),) = salts.items()
        colour, marker = _style_of_salt(0)
        axes.plot(m, own.deviation, marker, c=colour, ms=3)
        summary = _aad_and_bias(own.deviations(), quantity)
        axes.set_title(f"{salt}; AAD, bias in %: {summary}", fontsize="small", loc="left")
        axes.axhline(0, c="0.3", lw=0.6)
        axes.set(xlabel=MOLALITY_LABEL, ylabel=label)
        return

    for i, (own, m) in enumerate(salts.values()):
        colour, marker = _style_of_salt(i)
        axes.plot(own.deviation, np.full(len(m), i), marker, c=colour, ms=3)
        summary = _aad_and_bias(own.deviations(), quantity)
        axes.text(1.01, i, summary, transform=axes.get_yaxis_transform(), va="center", size="small")
    axes.axvline(0, c="0.3", lw=0.6)
    axes.set_yticks(range(len(salts)), list(salts), size="small")
    axes.set(xlabel=label, ylim=(len(salts) - 0.5, -0.5))
    axes.text(1.01, 1.01, "AAD, bias", transform=axes.transAxes, size="small")


def _style_of_salt(index: int) -> tuple[tuple[float, ...], str]:
    """Return a colour and a marker. The colour map has ten pairs of shades, whose dark ones are used first."""
    shade, hue = divmod(index % 20, 10)
    return colormaps["tab20"](2 * hue + shade), MARKERS[index % len(MARKERS)]


def _aad_and_bias(deviations: Mapping[str, Mapping[str, float]], quantity: str) -> str:
    """Return the mean absolute and the mean deviation of one salt, in per cent, as text."""
    if not deviations["aad"]:
        return "unsolved"
    return f"{deviations['aad'][quantity]:.1f}, {deviations['bias'][quantity]:+.1f}"
