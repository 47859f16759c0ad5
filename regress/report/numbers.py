"""Numbers with as many digits as their uncertainty earns."""

import math
from collections.abc import Sequence


def digits(value: float, error: float | None) -> int:
    """Two beyond the first uncertain one."""
    if not (value and error and math.isfinite(value) and math.isfinite(error)):
        return 6
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 3, 3), 12)


def span(ends: Sequence[float | None], count: int = 6) -> str:
    """Empty if there is no such interval."""
    if any(end is not None and math.isnan(end) for end in ends):
        return ""
    return " to ".join("unbounded" if end is None else f"{end:.{count}g}" for end in ends)
