"""Text, figures and the HTML page in which results are shown to people.

There are four places to start reading:

- `text` prints a result in the terminal.
- `fit_figure` draws the figure of `regress.Result.plot`.
- `page` writes the HTML report, with the figures of `gallery`.
- `dataset_plot` draws measurements without a model.
"""

from collections.abc import Mapping
from typing import Any

Document = Mapping[str, Any]
"""A result, or a part of one, in the form that ``--json`` prints. All text is made from that form."""
