"""The warnings and remarks of a run, and the order in which they are shown.

A warning says what is wrong, how much it matters and what to do. A remark states a fact that calls for no action.
"""

import enum
from collections.abc import Iterable
from typing import NamedTuple


class Severity(enum.IntEnum):
    """What a concern puts in doubt. The gravest comes first."""

    VALUES = enum.auto()  # the fitted values should not be used, as after a search that did not converge
    INPUT = enum.auto()  # the model or the rows may not be the intended ones, as with a value in the wrong unit
    MODEL = enum.auto()  # the model misses something that was measured, such as an azeotrope
    WEIGHTS = enum.auto()  # other weights would serve the data better
    INTERVALS = enum.auto()  # the values stand, but their intervals may mislead
    STORAGE = enum.auto()  # the result stands, but was not kept
    REMARK = enum.auto()  # nothing is in doubt


class Concern(NamedTuple):
    """One sentence for the user, with its severity."""

    severity: Severity
    text: str


def rated(severity: Severity, sentences: Iterable[str]) -> list[Concern]:
    """Give several sentences the same severity."""
    return [Concern(severity, text) for text in sentences]


def warnings_among(concerns: Iterable[Concern]) -> list[str]:
    """Return each warning once, the gravest first. Those of equal severity keep their order."""
    ranked = sorted(concerns, key=lambda concern: concern.severity)
    return list(dict.fromkeys(text for severity, text in ranked if severity != Severity.REMARK))


def remarks_among(concerns: Iterable[Concern]) -> list[str]:
    """Return each remark once."""
    return list(dict.fromkeys(text for severity, text in concerns if severity == Severity.REMARK))
