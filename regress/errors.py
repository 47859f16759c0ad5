"""The errors a user is meant to see. Anything else that escapes is a bug of ours."""

import contextlib
import difflib
import re
from collections.abc import Iterable, Iterator


class RegressError(Exception):
    """A failure whose message is written for the user."""


class InputError(RegressError, ValueError):
    """Bad input. The command exits with 2."""


class SolveError(RegressError):
    """No solution, or no convergence. The command exits with 1."""


@contextlib.contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place, such as a file, before the message of any InputError; None adds nothing."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if place is None else f"{place}: {error}") from None


@contextlib.contextmanager
def advising_on_flags(advice: str) -> Iterator[None]:
    """Add `advice` to an InputError that names a flag, for a caller that is not the command."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} ({advice})" if re.search(r"(?<![\w-])--[a-z]", str(error)) else str(error)) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or all of them if they are few."""
    spelling = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spelling, n=1, cutoff=0.6)
    if nearest:
        return f"; did you mean '{spelling[nearest[0]]}'?"
    return f"; choose from {', '.join(spelling.values())}" if 0 < len(spelling) <= 16 else ""
