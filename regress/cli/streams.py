"""Standard output and standard error: their encoding, and what to do when they cannot be written."""

import codecs
import contextlib
import io
import os
import re
import sys
import unicodedata
from pathlib import Path
from typing import TextIO

PLAIN_LETTERS = "regress-plain"  # the name of our error handler, in Python's registry of codecs
SUBSTITUTES = {
    "χ²": "chi2",
    "±": "+/-",
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "∞": "inf",
    "√": "sqrt",
    "°": "deg",
    "µ": "u",
    "λ": "lambda",
}


def configure() -> None:
    """Make redirected output UTF-8, unless $PYTHONIOENCODING chooses another encoding.

    Windows would give a pipe or file a narrow encoding such as cp1252. Where the encoding stays narrow, characters that
    it lacks are written in plain letters.
    """
    codecs.register_error(PLAIN_LETTERS, _in_plain_letters)
    if sys.stdout is None:  # it was closed
        sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115
    chosen = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if chosen or stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors=PLAIN_LETTERS)


def print_data(text: str) -> None:
    """Print the content of a file, such as CSV or BibTeX. When redirected, it is UTF-8 whatever the settings."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.flush()
        # Unbuffered, one call may write only a part, as when the disk fills up.
        remaining = memoryview(text.encode("utf-8", "backslashreplace"))
        while remaining:
            remaining = remaining[sys.stdout.buffer.write(remaining) :]
    else:
        print(text, end="")


def print_error(message: str) -> None:
    """Print one line on standard error. If that is full too, the line is lost, and the command goes on."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


def flush_output() -> None:
    """Write out what standard output still holds, so that a full device shows as an OSError now and not at exit."""
    try:
        sys.stdout.flush()
    except OSError as error:
        abandon(sys.stdout)
        error.filename = "standard output"
        raise


def abandon(stream: TextIO) -> None:
    """Send a stream that cannot be written to the null device, or Python would complain again as it exits."""
    with contextlib.suppress(OSError, ValueError), Path(os.devnull).open("wb") as null:
        os.dup2(null.fileno(), stream.fileno())


def _in_plain_letters(error: UnicodeError) -> tuple[str, int]:
    """Give ASCII for the first character that an encoding lacks, and the place to go on from.

    This is an error handler for codecs.
    """
    if not isinstance(error, UnicodeEncodeError):
        raise error
    for symbol, substitute in SUBSTITUTES.items():
        if error.object.startswith(symbol, error.start):
            return substitute, error.start + len(symbol)
    return _spelt_out(error.object[error.start]), error.start + 1


def _spelt_out(character: str) -> str:
    """Return a hyphen for a rule, the name of a Greek letter, a letter without its accent, or else an escape."""
    name = unicodedata.name(character, "")
    if name.startswith("BOX DRAWINGS"):
        return "-"
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(SUBSTITUTES.get(part, part) for part in parts if not unicodedata.combining(part))
    return bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode()
