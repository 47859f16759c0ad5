"""The forms in which people write one number: 1,23 and 1.23(2), 1.23 ± 0.02, or 1.2×10⁻³."""

import functools
import re

from regress.data.readers.grid import as_text
from regress.data.units import normalise_text

_GROUPED_DECIMALS = r"(?:\d{1,3}(?: \d{3})+|\d*)[.,]\d{3}(?: \d{3})* \d{1,3}"  # 0.003 05
_DIGITS = rf"(?:\d{{1,3}}(?:[ '’,.]\d{{3}})+(?:[.,]\d+)?|\d+[.,]?\d*|[.,]\d+|{_GROUPED_DECIMALS})"
# How a PVT report marks the saturation pressure, or that of the reservoir.
_NAME_OF_A_PRESSURE = r"(?i:p_?(?:[bdsri]|sat|dew|bub|res)|[bd]\.?p\.?|sat\.?|(?:dew|bubble)(?:[ -]?point)?)"
_EXPONENT = r"(?:[eEdD]|\s?[x×·*]\s?10\^)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?P<digits>{_DIGITS})"
    r"(?:\s?\((?P<error_in_last_digits>\d{1,6})\))?"
    rf"(?:{_EXPONENT}(?P<power>[-+]?\d{{1,3}}))?"
    rf"(?:\s?(?:±|\+/?-)\s?(?P<error>{_DIGITS})(?:{_EXPONENT}(?P<error_power>[-+]?\d{{1,3}}))?(?P<percent>\s?%)?)?"
    rf"(?:(?P<footnote>\s?[*†‡]+|\^?[a-d]|\s?\((?:[a-d*]|{_NAME_OF_A_PRESSURE})\)|\s?=?\s{_NAME_OF_A_PRESSURE})"
    r"|\s?(?P<unit>%|°[CF]|K|[kM]?Pa|bar[ag]?|psi[ag]?|atm|mmHg))?",
    re.ASCII,
)
_THOUSANDS_SEPARATED_BY = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
OTHER_MARK = {".": ",", ",": "."}

_LONGEST_NUMBER = 200  # characters; longer text is not tried against the pattern, which could take long
_MATCHES_KEPT = 4096  # enough for the cells of the rows from which a layout is judged


def match_number(cell: str) -> re.Match[str] | None:
    """Match a cell against the forms of a number. An apostrophe before it is how a spreadsheet marks text."""
    if len(cell) >= _LONGEST_NUMBER:
        return None
    return _match_short_cell(cell)


@functools.lru_cache(maxsize=_MATCHES_KEPT)
def _match_short_cell(cell: str) -> re.Match[str] | None:
    """Match a cell of limited length. The first rows of a table are asked about many times, to find its layout."""
    return _NUMBER.fullmatch(normalise_text(as_text(cell)).removeprefix("'"))


def evident_mark(digits: str) -> str | None:
    """Give the decimal mark, if this number alone shows it beyond doubt."""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return None
    if len(set(marks)) == 1 and _THOUSANDS_SEPARATED_BY[marks[0]].fullmatch(digits):
        # 1,234 may be either. In 1,234,567 the commas must separate thousands.
        return OTHER_MARK[marks[0]] if len(marks) > 1 else None
    return marks[-1]


def _with_decimal_point(digits: str, table_mark: str | None) -> str:
    """Rewrite digits as Python reads them, or raise a ValueError with the end of a sentence that says why not."""
    mark = evident_mark(digits) or table_mark
    if mark is None and ("." in digits or "," in digits):
        raise ValueError("may have a decimal mark or a thousands separator; say which mark is decimal with --decimal")
    mark = mark or "."
    if digits.count(mark) > 1:
        raise ValueError("is not a number")
    without_separators = "".join(character for character in digits if character.isdigit() or character == mark)
    return without_separators.replace(mark, ".")


def value_and_uncertainty(number: re.Match[str], mark: str | None, is_in_per_cent: bool) -> tuple[float, float | None]:
    """Evaluate a matched number, and the uncertainty that is written with it if there is one."""
    digits = _with_decimal_point(number["digits"], mark)
    power = int(number["power"] or 0)
    value = float(f"{number['sign']}{digits}e{power}")
    n_decimals = len(digits.partition(".")[2])
    if number["error_in_last_digits"]:
        return value, float(f"{number['error_in_last_digits']}e{power - n_decimals}")
    if not number["error"]:
        return value, None
    error_digits = _with_decimal_point(number["error"], evident_mark(number["digits"]) or mark)
    # A program that writes 1.5e-3 puts no zero before the point.
    if number["error_power"] and has_doubtful_power(number) and ("10^" in number[0] or float(error_digits) < 1):
        raise ValueError("may have its power of ten for both numbers; write it after each, or in the heading")
    uncertainty = float(f"{error_digits}e{number['error_power'] or 0}")
    if number["percent"] and not is_in_per_cent:
        return value, uncertainty * abs(value) / 100
    return value, uncertainty


def has_doubtful_power(number: re.Match[str]) -> bool:
    """Tell whether only one of a value and its uncertainty has a power of ten, although their decimals are alike."""
    if not number["error"] or number["percent"] or bool(number["power"]) == bool(number["error_power"]):
        return False
    of_value, of_error = (re.search(r"[.,]\d+$", number[part]) for part in ("digits", "error"))
    return bool(of_value and of_error and len(of_value[0]) == len(of_error[0]))
