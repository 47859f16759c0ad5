"""The errors a user is meant to see. Anything else that escapes is a bug of ours."""

import difflib
from collections.abc import Iterable


class RegressError(Exception):
    """A failure whose message is written for the user."""


class InputError(RegressError, ValueError):
    """Bad input. The command exits with 2."""


class SolveError(RegressError):
    """No solution, or no convergence. The command exits with 1."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or all of them if they are few."""
    spelling = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spelling, n=1, cutoff=0.6)
    if nearest:
        return f"; did you mean '{spelling[nearest[0]]}'?"
    return f"; choose from {', '.join(spelling.values())}" if 0 < len(spelling) <= 16 else ""
