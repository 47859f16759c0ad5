"""Words that change what the numbers of a column mean, such as "gauge" or "in mol%", wherever they are not read.

Free text cannot be understood in general. So the text that an import passes over is searched for these words, in
English, German and French. A word counts only if the columns are not read as it says already.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from regress.data import units
from regress.data.readers.heading import Heading

POWER_OF_TEN = r"10\^-?\d+|\b10{2,}\b|(?<=[×*·] )10\b"
SCALE = re.compile(rf"%|‰|per ?cent|pp[mb]|{POWER_OF_TEN}", re.IGNORECASE)
CALCULATED = r"calc(?:ulated|d)?|predicted|simulated|smoothed|extrapolated|berechnete?|calculée?s?"

_VAPOR_PHASE = r"(?:(?:vapou?r|gas|dampf)[- ]?phase|phase (?:vapeur|gazeuse))"
_MOLE_FRACTIONS = ("x", "y", "z")
_MASS_FRACTIONS = ("w", "wy")
_ENDS_WITH_A_NUMBER = re.compile(r"(?<![\w.])\d[\d.,]*\)? ?$")
_GOES_ON_TO_A_NUMBER = re.compile(r"(?: [\w()]+){0,3}? ?(?:[=:≈>]|\b(?:of|is|was)|purity) ?[>≥]? ?\d")


class Qualifier(NamedTuple):
    """Words, and a test of whether they contradict the way in which some columns are read."""

    words: re.Pattern[str]
    contradicts: Callable[[Sequence[Heading]], bool]


def is_absolute_pressure(heading: Heading) -> bool:
    """Tell whether a column is read as a pressure to which no atmosphere is added."""
    return heading.symbol == "P" and not heading.is_uncertainty and not units.is_gauge(heading.unit or "")


def is_scaled(heading: Heading) -> bool:
    """Tell whether a column is read with a power of ten, or in a unit such as per cent."""
    return bool(heading.power or SCALE.search(heading.unit or ""))


def lacks_vapor(read: Sequence[Heading]) -> bool:
    """Tell whether these columns give the composition of a liquid, and not that of a vapour."""
    symbols = {heading.symbol for heading in read}
    return not symbols.isdisjoint(("x", "w")) and symbols.isdisjoint(("y", "wy", "p"))


def _has_only_absolute_pressures(read: Sequence[Heading]) -> bool:
    """Tell whether there is a pressure, and none is read as a gauge pressure."""
    return any(map(is_absolute_pressure, read)) and not any(units.is_gauge(each.unit or "") for each in read)


def _has_only_total_pressures(read: Sequence[Heading]) -> bool:
    """Tell whether there is a total pressure, and no partial one."""
    symbols = {heading.symbol for heading in read}
    return "P" in symbols and "p" not in symbols


def _has_only_plain_fractions(read: Sequence[Heading]) -> bool:
    """Tell whether there is a composition, and none is read with a scale."""
    fractions = [each for each in read if each.symbol in _MOLE_FRACTIONS + _MASS_FRACTIONS]
    return bool(fractions) and not any(map(is_scaled, fractions))


def _has_only_mole_fractions(read: Sequence[Heading]) -> bool:
    """Tell whether there is a mole fraction whose unit does not say so, and no mass fraction."""
    is_in_doubt = any(each.symbol in _MOLE_FRACTIONS and not units.basis_of(each.unit or "") for each in read)
    return is_in_doubt and not any(each.symbol in _MASS_FRACTIONS for each in read)


def _qualifier(words: str, contradicts: Callable[[Sequence[Heading]], bool]) -> Qualifier:
    """Make a qualifier whose words are matched in any case."""
    return Qualifier(re.compile(words, re.IGNORECASE), contradicts)


_QUALIFIERS = (
    # "Gauge" alone may be the instrument.
    _qualifier(
        r"(?:^|(?<=^[a-d*] )|(?<=: )|(?<=\()|(?<=\bare )|(?<=\bis )|(?<=\bas )|(?<=\bin ))gauge\b(?! ?\+)"
        r"|\bgauge(?= pressure)|\b(?:bar|psi|[kM]Pa) ?(?:[gü]\b|\([gü]\))|überdr[uü]ck"
        r"|pressions? (?:relative|effective)s?|above atmospheric",
        _has_only_absolute_pressures,
    ),
    _qualifier(r"(?:(?<=\bis the )|(?<=\bare ))partial pressures?|\bsubtracted\b", _has_only_total_pressures),
    _qualifier(
        r"\b(?:mol|mole|wt|mass|weight|gew)[ .-]*(?:%|per ?cent)|\bpp[mb]\b"
        r"|\b(?:compositions?|fractions?|[xyw]\d?) (?:are |is )?(?:in|en) (?:%|per ?cent|prozent)"
        r"|(?:multiplied by|divided by|times|[×*·]) ?10(?:\^-?\d+|0+)\b",
        _has_only_plain_fractions,
    ),
    _qualifier(
        r"\b(?:mass|weight|wt|gew|vol|volume)[ .-]*(?:fractions?|%|per ?cent)|massenanteile?|massenbruch|massiques?"
        r"|(?:(?<=\bare )|(?<=\bis )|(?<=%)|(?<=% ))by (?:mass|weight|volume)",
        _has_only_mole_fractions,
    ),
    _qualifier(
        r"(?<!bubble and )(?<!bubble- and )\bdew\b(?! et al)|\bp_?dew|taupunkte?|\brosée"
        rf"|^(?:[a-d*#] )?{_VAPOR_PHASE}|\b(?:content|composition|fraction)s? (?:\w+ ){{1,4}}{_VAPOR_PHASE}",
        lacks_vapor,
    ),
)


def contradiction(text: str, read: Sequence[Heading]) -> str | None:
    """Find words in a text that say something else of some columns than how they are read.

    Parameters
    ----------
    text : str
        The text, with its typography undone.
    read : sequence of Heading
        What the columns that it may be about are taken to hold.

    Returns
    -------
    str or None
        The first such words. Those that belong to a number, as in "30 wt%" or "a mass fraction of 0.99", do not count.
    """
    for qualifier in _QUALIFIERS:
        for found in qualifier.words.finditer(text):
            follows_a_number = _ENDS_WITH_A_NUMBER.search(text, 0, found.start())
            precedes_a_number = _GOES_ON_TO_A_NUMBER.match(text, found.end())
            if not (follows_a_number or precedes_a_number) and qualifier.contradicts(read):
                return found[0]
    return None
