"""Gives one interval to the results of an apparatus that its balances make linear functions of each other.

At given streams, the rate is the capture times the solute that is fed, and the rich loading rises in step with both.
Laid out each on its own scale, and with the model's error only where it was fitted, their intervals would disagree. So
the interval is found for one of them, and its two ends are converted to the others. This rule is our own.
"""

from collections.abc import Collection, Sequence

import numpy as np

from regress.equilibrium.property import Property

ROUNDING = 1e-9  # relative; an interval that is narrower than this shows no slope


def linear_sets(prop: Property, labels: Collection[str]) -> list[list[str]]:
    """Return the sets of these calculated quantities that `Output.linear_in` joins. The one it names is first."""
    sets: dict[str, list[str]] = {}
    for output in prop.outputs:
        if output.symbol in labels and output.linear_in in labels:
            sets.setdefault(output.linear_in, [output.linear_in]).append(output.symbol)
    return list(sets.values())


def slopes(values: np.ndarray, limits: np.ndarray, rows: Sequence[int], leader: int) -> np.ndarray:
    """Return the derivatives of the quantities in some `rows` by the one in the row `leader`, shape (rows, points).

    They are the ratios of the widths of the `limits` that the parameters alone give, whose shape is (2, quantities,
    points). Where the parameters have no effect, the `values` are taken to be proportional.
    """
    widths = limits[1] - limits[0]
    has_width = widths[leader] > ROUNDING * abs(values[leader])
    with np.errstate(all="ignore"):
        ratios = np.where(has_width, widths[rows] / widths[leader], values[rows] / values[leader])
    return np.where(np.isfinite(ratios) & (ratios > 0), ratios, 1.0)
