"""Figures that need neither pyplot nor a screen."""

import io

from matplotlib.figure import Figure

SHAPES = "osD^v<>pPh"
# Okabe and Ito's, which the colour-blind tell apart, without the yellow that vanishes on paper.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")


class _SelfDrawing(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter draws other figures only once pyplot has been used."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return _SelfDrawing(figsize=(width, height), layout="constrained", dpi=110)


def plain(text: str) -> str:
    """A user's text, which must not be read as mathematics."""
    return text.replace("$", r"\$")
