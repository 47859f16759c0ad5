"""What all figures share: a Matplotlib figure that needs neither pyplot nor a screen, colours, and marker shapes."""

import io
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

SHAPES = "osD^v<>pPh*Xd8"
"""Matplotlib's codes of the markers that tell series apart where colour does not."""

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
"""Okabe and Ito's colours, which the colour-blind tell apart, without the yellow that vanishes on paper."""

# These were chosen by eye.
SCREEN_DPI = 110
NOT_FITTED = "Not fitted: the band lacks the\nmodel's error in this quantity."
LOGARITHMIC_RATIO = 200  # An axis is logarithmic if its largest value is more than this times its least.
SHORT_LOGARITHMIC_AXIS = 60  # the ratio of its ends, up to which powers of ten are too few as labels
PLAIN_NUMBERS = (1e-4, 1e5)  # An axis that reaches beyond these is labelled in powers of ten.
PALEST_VIRIDIS = 0.82  # Beyond this share of the colour map, its yellow is too pale on white.


class _NotebookFigure(Figure):
    """A figure that Jupyter shows at once. It shows ordinary figures only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        """Return the figure as a PNG image."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """Make an empty figure of this size, in inches, that arranges its own panels."""
    return _NotebookFigure(figsize=(width, height), layout="constrained", dpi=SCREEN_DPI)


def plain(text: str) -> str:
    """Escape the dollar signs in a user's text, which Matplotlib would take for the start of a formula."""
    return text.replace("$", r"\$")


def ordered_colours(count: int) -> np.ndarray:
    """Return colours from dark to light, as for isotherms of rising temperature, with shape (count, 4)."""
    return colormaps["viridis"](np.linspace(0, PALEST_VIRIDIS, count))


def spans_decades(values: np.ndarray, ratio: float = LOGARITHMIC_RATIO) -> bool:
    """Say whether values are all positive and so far apart that their axis should be logarithmic."""
    if not len(values):
        return False
    return bool(0 < ratio * np.nanmin(values) < np.nanmax(values))


def logarithmic(axes: Axes, which: str) -> None:
    """Make the axes ``"x"``, ``"y"`` or ``"xy"`` logarithmic, with plain numbers as their labels."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_formatter(partial(_logarithmic_label, axis))
        axis.set_minor_formatter(partial(_logarithmic_label, axis))


def _logarithmic_label(axis: Axis, value: float, _place: int) -> str:
    """Label a tick of a logarithmic axis: each power of ten and, on a short axis, its double and its fivefold."""
    low, high = sorted(axis.get_view_interval())
    mantissa, exponent = f"{value:.0e}".split("e")
    is_short = high < SHORT_LOGARITHMIC_AXIS * low
    if mantissa != "1" and not (is_short and mantissa in "25") and high > 3 * low:
        return ""
    if PLAIN_NUMBERS[0] < low and high < PLAIN_NUMBERS[1]:
        return f"{value:g}"
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if mantissa == "1" else f"{mantissa}×{power}"


def add_note(axes: Axes, text: str) -> None:
    """Write a remark in small print below a panel, where it hides nothing. A remark that is there is not repeated."""
    if all(each.get_text() != text for each in axes.texts):
        place: dict[str, Any] = {"xycoords": axes.xaxis.label, "xytext": (0, -2), "textcoords": "offset points"}
        axes.annotate(text, (0.5, 0), ha="center", va="top", size="x-small", c="0.3", **place)
