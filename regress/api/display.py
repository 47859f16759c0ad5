"""How results show themselves: as text, and in Jupyter."""

import base64
from collections.abc import Iterable
from typing import TYPE_CHECKING

from regress.errors import with_python_advice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def image(figure: "Figure", description: str) -> str:
    """Return a figure as an HTML image that holds its own data."""
    content = base64.b64encode(figure._repr_png_()).decode()  # type: ignore[attr-defined]
    return f'<img src="data:image/png;base64,{content}" alt="{description}">'


def with_warnings(text: str, warnings: Iterable[str]) -> str:
    """Return a text, followed by one line for each warning, with their advice put in Python's terms too."""
    return with_python_advice("\n".join([text, *(f"warning: {warning}" for warning in warnings)]))
