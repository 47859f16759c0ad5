"""Reads the keywords of a file in the format of Eclipse 300, each with the items of its record.

A keyword starts a line, and its items follow up to a slash. ``--`` starts a comment, as does anything after the slash.
``3*0.1`` stands for three items, and ``3*`` for three that are left to the simulator.
"""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from regress.errors import InputError

KEYWORD = re.compile(r"[A-Z][A-Z0-9]{1,7}|PVT-M", re.IGNORECASE)
OF_WORDS = ("CNAMES", "EOS", "FILEUNIT", "INCLUDE")  # Their items can look like keywords.
MOST_REPEATS = 100_000

_TOKEN = re.compile(r"--.*|/|'[^']*'|\"[^\"]*\"|(?:(?!--)[^\s/,])+")
_REPEAT = re.compile(r"(\d+)\*(.*)")


@dataclass
class Record:
    """A keyword with its items.

    Attributes
    ----------
    keyword, line
        Its name in capitals, and the number of its line.
    items
        The items of its first record, without quotes. One that is left to the simulator is an empty text.
    is_closed
        Whether a slash has ended that record.
    has_more
        Whether a further record follows.
    """

    keyword: str
    line: int
    items: list[str] = field(default_factory=list)
    is_closed: bool = False
    has_more: bool = False

    def fault(self, cause: str) -> InputError:
        """Make the error for a mistake in this record."""
        return InputError(f"line {self.line}: {self.keyword} {cause}")

    def words(self, count: int | None = None) -> list[str]:
        """Return the items, or raise an InputError unless they make one whole record, of `count` items if given."""
        if not self.is_closed:
            raise self.fault("does not end with a slash")
        if self.has_more:
            raise self.fault("has several records, as for several regions; keep the one of the fluid that you want")
        if count is not None and len(self.items) != count:
            raise self.fault(f"has {len(self.items)} values, but needs {count}")
        return self.items

    def numbers(self, count: int, defaults: np.ndarray | None = None) -> np.ndarray:
        """Return the `count` items as numbers. Without `defaults`, none may be left to the simulator."""
        numbers = []
        for position, word in enumerate(self.words(count)):
            try:
                number = (
                    defaults[position] if defaults is not None and not word else float(word.upper().replace("D", "E"))
                )
            except ValueError:
                number = math.nan
            if not math.isfinite(number):
                raise self.fault(f"has '{word or '*'}' as its value {position + 1}, which is not a number")
            numbers.append(number)
        return np.array(numbers)


def read_records(text: str) -> list[Record]:
    """Split the text of a file into its keywords, in their order, or raise an InputError if it starts with none."""
    records: list[Record] = []
    for number, line in enumerate(text.split("\n"), start=1):
        tokens = [token for token in _TOKEN.findall(line) if not token.startswith("--")]
        if not tokens:
            continue
        last = records[-1] if records else None
        if last is not None and last.keyword == "TITLE" and not last.is_closed:
            last.is_closed = True  # A title is one line of any text.
            continue
        awaits_words = last is not None and last.keyword in OF_WORDS and not last.is_closed
        if KEYWORD.fullmatch(tokens[0]) and not awaits_words:
            records.append(Record(tokens.pop(0).upper(), number))
        elif last is None:
            raise InputError(f"line {number}: '{line.strip()[:40]}' is no keyword of Eclipse; a comment starts with --")
        _add_items(records[-1], tokens)
    return records


def _add_items(record: Record, tokens: list[str]) -> None:
    """Add the tokens of one line to a record."""
    if record.is_closed:
        record.has_more |= bool(tokens) and tokens[0] != "/"
        return
    for token in tokens:
        if token == "/":
            record.is_closed = True
            return
        if repeat := _REPEAT.fullmatch(token):
            if int(repeat[1]) > MOST_REPEATS:
                raise record.fault(f"repeats a value {repeat[1]} times")
            record.items += [repeat[2]] * int(repeat[1])
        else:
            record.items.append(token.strip("'\"").strip())
