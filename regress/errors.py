"""The errors a user is meant to see. Anything else that escapes is a bug of ours."""

import contextlib
import difflib
import re
from collections.abc import Iterable, Iterator

LEAST_SIMILARITY = 0.6  # of a suggested word, from 0 to 1; this is difflib's default
MOST_CHOICES = 16  # a longer list is not spelt out in a message

# What a message advises for the command line or a spec, and how the same is done in Python.
IN_PYTHON = {
    r"--confidence profile": "result.profile()",
    r"--confidence mcmc": "result.mcmc()",
    r"--json": "result.to_dict()",
    r"--run last": "result.model",
    r"--balance": "balance=True",
    r"--new-components": "new_components=…",
    r"--component-id": "component_id=…",
    r"--(T|prefer|db|components|decimal|delimiter|encoding|kind|name|range|sheet)\b": r"\1=…",
    r"--(map|set|unit)\b": r"\1={…}",
    r"`regress data (exclude|duplicates)`": r"Database.\1",
    r"`regress data list`": "Database.datasets",
    r"`regress data import`": "Database.import_file",
    r'(\w+) = ("[\w-]+") in \[\[?(?:data|confidence|fit|model)\]': r"\1=\2",
    r"(?:in|under) \[\[data\]\]": "the keys of [[data]] are keywords of regress.fit and regress.Query",
    r"under \[model\]": "the keys of [model] are keywords of regress.model",
}


class RegressError(Exception):
    """The base of all failures whose message is written for the user."""


class InputError(RegressError, ValueError):
    """A mistake in a file, a spec or an argument, or a file that cannot be written. The command exits with 2."""


class SolveError(RegressError):
    """A calculation has no solution, or did not converge. The command exits with 1."""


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
        names_a_flag = re.search(r"(?<![\w-])--[a-z]", str(error))
        raise InputError(f"{error} ({advice})" if names_a_flag else str(error)) from None


def with_python_advice(text: str) -> str:
    """Add to each line that advises a flag, a command or a key of a spec how that is written in Python."""
    lines = []
    for line in text.split("\n"):
        ways = []
        rest = "" if "in Python" in line else line
        for pattern, way in IN_PYTHON.items():
            ways += [match.expand(way) for match in re.finditer(pattern, rest)]
            rest = re.sub(pattern, "", rest)
        lines.append(f"{line} (in Python: {', '.join(dict.fromkeys(ways))})" if ways else line)
    return "\n".join(lines)


@contextlib.contextmanager
def advising_in_python() -> Iterator[None]:
    """Put the message of any error through `with_python_advice`. This also serves as a function's decorator."""
    try:
        yield
    except RegressError as error:
        error.args = (with_python_advice(str(error)),)
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the nearest known one, or all of them if they are few."""
    spelling = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spelling, n=1, cutoff=LEAST_SIMILARITY)
    if nearest:
        return f"; did you mean '{spelling[nearest[0]]}'?"
    if 0 < len(spelling) <= MOST_CHOICES:
        return f"; choose from {', '.join(spelling.values())}"
    return ""
