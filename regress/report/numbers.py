"""Writes fitted values and their intervals with as many digits as their uncertainty warrants."""

import math
from collections.abc import Sequence

DEFAULT_DIGITS = 6
FEWEST_DIGITS = 3
MOST_DIGITS = 12
UNCERTAIN_DIGITS = 3  # the first uncertain digit, and two more


def digits(value: float, error: float | None) -> int:
    """Return the number of significant digits that reaches two beyond the first uncertain digit of a value.

    Parameters
    ----------
    value
        The number to be printed.
    error
        Its standard error, or None if it has none.
    """
    if not (value and error and math.isfinite(value) and math.isfinite(error)):
        return DEFAULT_DIGITS
    certain_digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error))
    return min(max(certain_digits + UNCERTAIN_DIGITS, FEWEST_DIGITS), MOST_DIGITS)


def span(ends: Sequence[float | None], count: int = DEFAULT_DIGITS) -> str:
    """Write an interval, as in ``0.1 to 0.2``.

    Parameters
    ----------
    ends
        Its two ends. None stands for an unbounded end. NaN means that there is no interval, and gives empty text.
    count
        The number of significant digits.
    """
    if any(end is not None and math.isnan(end) for end in ends):
        return ""
    return " to ".join("unbounded" if end is None else f"{end:.{count}g}" for end in ends)


def band_span(ends: Sequence[float | None]) -> str:
    """Write the interval of a calculated value. None or NaN marks a missing end, and two of them give empty text."""
    lower, upper = (None if end is None or math.isnan(end) else f"{end:.{DEFAULT_DIGITS}g}" for end in ends)
    if lower and upper:
        return f"{lower} to {upper}"
    if lower:
        return f"from {lower}, no upper end"
    return f"to {upper}, no lower end" if upper else ""


def standard_error(error: float | None) -> str:
    """Write a standard error. None stands for that of a parameter which the data do not determine."""
    return "undetermined" if error is None else f"{error:.3g}"
