"""How results draw themselves in Jupyter."""

import base64
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def image(figure: "Figure", description: str) -> str:
    content = base64.b64encode(figure._repr_png_()).decode()  # type: ignore[attr-defined]
    return f'<img src="data:image/png;base64,{content}" alt="{description}">'
