"""What all figures share: a Matplotlib figure that needs neither pyplot nor a screen, colours, and marker shapes."""

import io

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

SHAPES = "osD^v<>pPh"
"""Matplotlib's codes of the markers that tell series apart where colour does not."""

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
"""Okabe and Ito's colours, which the colour-blind tell apart, without the yellow that vanishes on paper."""

# These were chosen by eye.
SCREEN_DPI = 110
LOGARITHMIC_RATIO = 200  # An axis is logarithmic if its largest value is more than this times its least.
PALEST_VIRIDIS = 0.88  # Beyond this share of the colour map, its yellow is too pale on white.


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


def spans_decades(values: np.ndarray) -> bool:
    """Say whether values are all positive and so far apart that their axis should be logarithmic."""
    if not len(values):
        return False
    return bool(0 < LOGARITHMIC_RATIO * np.nanmin(values) < np.nanmax(values))
