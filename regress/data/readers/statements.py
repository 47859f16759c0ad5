"""What a line of text in or around a table states: conditions such as `T = 298.15 K`, and uncertainties.

The method is our own. Each number in the line is taken in turn. The words before it may name its quantity, as a
heading would, and those after it may give its unit and its component. A number without a name is known by its unit.
The notation of uncertainties is that of the journals: u(T) is standard, U(T) expanded, and u_r(P) relative.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from regress.data import columns, components, units
from regress.data.readers import cells, coverage, headings
from regress.data.readers.heading import PER_CENT_OF_VALUE, Heading
from regress.errors import InputError

CONDITIONS = ("T", "P", "p", "x", "y", "z", "w", "m", "loading")  # the quantities that a line may hold constant

LONGEST_LINE = 1000  # characters; the rest of a longer line is not searched, which could take long
_LONGEST_NAME = 6  # words before a number that may name its quantity
_LONGEST_UNIT = 4  # words after a number that may be its unit, or its component
_REMEMBERED_LINES = 1024

_NUMBER = r"(?:\d+[.,]\d{3}(?: \d{3})* \d{1,3}(?![.,]?\d)|\d+(?:[.,]\d+)*|\.\d+)(?:(?:e|\s?[x×·*]\s?10\^)[-+]?\d{1,2})?"
# 1 013 may have grouped digits, or have been split at a decimal comma.
_PARTED_DIGITS = r"(?:(?<=[=≈] )|(?<=[=≈])|(?<=\bat ))\d{1,3}(?: \d{3})+(?![.,]?\d)"
_VALUE = re.compile(
    rf"(?<![\w.^])(?<!\w-)(?!10\^)(?P<number>(?P<parted>{_PARTED_DIGITS})|-?{_NUMBER}(?:\(\d+\)|\s?(?:±|\+/-)\s?{_NUMBER}(?:\s?%)?)?)"
    rf"(?P<further_values>(?:(?:\s?[-/]\s?|,? (?:to|and|or) |, )(?!10+(?:\^-?\d)? ?[uxyw]){_NUMBER})*)",
    re.IGNORECASE,
)
_ERROR_AFTER_UNIT = re.compile(rf"\s?\(?(?:±|\+/-)\s?(?P<error>{_NUMBER})")
_MARK_OF_FOOTNOTE = re.compile("[ᵃᵇᶜᵈ*†‡]+(?= |$|[,;.])")
_RELATION = re.compile(r"(?:\s?(?P<sign>[=:≈~≅])|,| (?:of|is|was|are|were|at))?\s?(?P<plus_minus>±|\+/-)?\s?\(?$")
_UNIT_OF_T_OR_P = re.compile(
    r"\)?\s?(?:(?P<T>K|[kK]elvin|(?:°|o|(?i:deg\w*\.?))\s?(?i:C|F|celsius)|C)"
    r"|(?P<P>(?i:[kmhg]?pa|m?bar[ag]?|psi[ag]?|atm|mm ?hg|torr)))(?!\w|[·/]| ?mol)"
)
_OTHER_NAME_OF_T_OR_P = re.compile(r"([TtθPp])[ _]?\(?(?:\d|eq|cell|bath|sys|res|avg?|mean|nom|set)\)?")

# These words make a temperature or a pressure that of something else than the measurements, or only a limit.
_OF_SOMETHING_ELSE = re.compile(
    r"(?<!\bat )\b(?:room|ambient|atmospheric|barometric|lab|laboratory)\b"
    r"|\b(?:critical|reference|standard|calibrat\w*|melting|boiling|freezing|triple|saturation|bubble|dew|vapou?r pr\w*"
    r"|azeotrop\w*|max|maximum|min|minimum|initial|final|start|end|inlet|outlet|stored|storage|dried|degassed|purity"
    r"|pure|step|steps|offset|p ?_?(?:sat|vap|dew|bub))\b"
    r"(?!.*\b(?:data|points|pressures|temperatures|of|for)\b.* at\b)",
    re.IGNORECASE,
)
_LIMIT = re.compile(r"(?:[<>≤≥]=?|\b(?:to|from|between|above|below|over|under|within|by))\s?\(?$", re.IGNORECASE)
_SPEAKS_OF_UNCERTAINTY = re.compile(r"uncertaint|accura|precision|\berrors?\b", re.IGNORECASE)
_HOLDS_ONLY_IN_PART = re.compile(
    r"(?: of (?:the )?\w+)?\s?\(?(?:(?:for|at|when|if) \S+ ?[<>≤≥=]|(?:below|above|up to)\b|\+)"
)
_RELATIVE_AFTER = re.compile(r"\s?\(?rel(?:ative)?\b\.?\)?(?! \w)", re.IGNORECASE)
# After a number that has no known unit, a sign or a short word in lower case is an unknown unit.
_SHORT_WORDS = "and|as|at|but|by|for|from|in|is|of|on|or|over|the|to|was|when|with"
_UNKNOWN_UNIT = re.compile(rf"\s?(?:‰|[\w.-]+ ?%|(?!(?:{_SHORT_WORDS})\b)[a-zμ°]\w{{0,3}}\b(?![(=]| =))")
_NOT_ABSOLUTE = re.compile(
    r"\s?\(?(?:überdruck|rel(?:ative?)?\b(?! \w)|eff\b|above atm\w*|vacuum\b(?! \w))", re.IGNORECASE
)
_FLATTENED_POWER = re.compile(r"(\d ?[x×·*] ?10)(-\d\d?|[1-9])(?![.,]?\d)")
_OF_FULL_SCALE = re.compile(r"\s?%\s?\(?(?:of )?(?:the )?(?:full[- ]scale|span|range|f\.?s\.?o?)(?!\w)", re.IGNORECASE)
_SAYS_RELATIVE = re.compile(r"\brelative (?:\w+ ){0,2}(?:uncertainty|error|accuracy) [^=.;]*$", re.IGNORECASE)
_GAUGE_PRESSURE = re.compile(r"\bgauge (?:pressure|p)\b[^,;\d]*$", re.IGNORECASE)
_MINUS_APART = re.compile(r"(?:([=:≈] ?|\bat )- |(?<!or )(?<!plus )\bminus )(?=\d)", re.IGNORECASE)
_QUANTITY_IN_WORDS = re.compile(r"temperature|pressure|density|mole fraction|mass fraction|molality", re.IGNORECASE)

_UNREAD_T_OR_P = re.compile(r"(?<![\w(])(?P<name>T|P|temp\w*|pressure)(?:/\S+)?\s?[=≈:][^,;]*", re.IGNORECASE)
# Numbers that count something, dates and citations do not make a line look like a condition.
_NUMBER_OF_NO_QUANTITY = re.compile(
    r"(?:\b(?:table|series|set|run|page|part|sample|no|ref|day|cell|experiment|test|sheet)\.?|#) ?\d+\b(?!\.\d)"
    r"|\(\d\)|\[\d+\]|\b\d+[-./]\d+[-./]\d+\b|\b(?:19|20)\d\d\b(?!\.\d)|\b\d\d?:\d\d\b|\b\d(?:,\d)*-(?=[a-z])",
    re.IGNORECASE,
)
_LIKE_A_CONDITION = re.compile(r"[=≈]|(?<![\w^])\d|\bat (?:room|ambient|atmospheric)\b", re.IGNORECASE)
_NAMES_A_BLOCK = re.compile(r"\biso(?:therm|bar|pleth)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Statement:
    """One value that a line states.

    Attributes
    ----------
    heading : Heading
        The quantity, with its component and its unit as far as the line gives them.
    value : float
        The number as it is written, or NaN if the line names the quantity and no single value can be read.
    words : str
        The words that state it, for a message.
    uncertainty : float or None
        The uncertainty that is written with a condition, in the same unit.
    is_expanded : bool
        Whether the value is an expanded uncertainty, written with a capital U.
    start : int
        Where the words begin in the line, once its typography is undone.
    """

    heading: Heading
    value: float
    words: str
    uncertainty: float | None = None
    is_expanded: bool = False
    start: int = 0


@dataclass(frozen=True)
class Statements:
    """All that a line states.

    Attributes
    ----------
    conditions : tuple of Statement
        The values of T, P or a composition.
    uncertainties : tuple of Statement
        The uncertainties of any quantities.
    coverage_factor : float or None
        The factor of expanded uncertainties, if the line gives it or their level of confidence.
    rest : str
        The line without those.
    """

    conditions: tuple[Statement, ...]
    uncertainties: tuple[Statement, ...]
    coverage_factor: float | None
    rest: str

    @property
    def has_unread_condition(self) -> bool:
        """Whether the rest looks like a condition. A row of numbers that was made a comment does not."""
        if len(re.findall(r"[\d.]+", self.rest)) > 1 and not re.search(r"[^\W\d_eE]", self.rest):
            return bool(self.conditions)
        if not self.conditions and _NAMES_A_BLOCK.search(self.rest):
            return True
        return _LIKE_A_CONDITION.search(_NUMBER_OF_NO_QUANTITY.sub("", self.rest)) is not None

    @property
    def is_only_conditions(self) -> bool:
        """Whether the line states conditions, and has no other words."""
        return bool(self.conditions) and not re.search(r"\w", re.sub(r"\b(?:at|and)\b", "", self.rest))


@lru_cache(maxsize=_REMEMBERED_LINES)
def read_statements(line: str, declared: tuple[str, ...] = ()) -> Statements:
    """Read the conditions and the uncertainties in a line of text.

    Parameters
    ----------
    line : str
        A title, a sub-heading, a comment or a footnote.
    declared : tuple of str
        Names of components to accept although they are not common ones.

    Returns
    -------
    Statements
        What it states, and the words that are left.
    """
    text = plain_text(line[:LONGEST_LINE])
    factor, text = coverage.factor_in(text)
    found: list[Statement] = []
    rest = ""
    used_up_to = 0
    for number in _VALUE.finditer(text):
        if number.start() < used_up_to:
            continue
        context = _Context(text, used_up_to, number, declared)
        if statements := context.statements():
            found += statements
            rest += text[used_up_to : context.start] + " "
            used_up_to = context.end
    rest += text[used_up_to:]

    for unread in _UNREAD_T_OR_P.finditer(rest):
        symbol = unread["name"][0].upper()
        if not any(statement.heading.symbol == symbol for statement in found):
            found.append(Statement(Heading(symbol), math.nan, unread[0].strip()))
    return Statements(
        conditions=tuple(statement for statement in found if not statement.heading.is_uncertainty),
        uncertainties=tuple(statement for statement in found if statement.heading.is_uncertainty),
        coverage_factor=factor,
        rest=" ".join(rest.split()).strip(" ,;"),
    )


def plain_text(line: str) -> str:
    """Undo the typography of a line. That takes off the marks of footnotes, and mends minus signs and powers of ten."""
    text = units.normalise_text(_MARK_OF_FOOTNOTE.sub("", line)).lstrip("# ")
    return _FLATTENED_POWER.sub(r"\1^\2", _MINUS_APART.sub(r"\1-", text))


class _Context:
    """A number in a line with the words around it. `start` and `end` widen over the words that belong to it."""

    def __init__(self, text: str, earliest: int, number: re.Match[str], declared: tuple[str, ...]) -> None:
        self._text = text
        self._earliest = earliest  # what lies before this belongs to an earlier number
        self._number = number
        self._declared = declared
        self.start = number.start()
        self.end = number.end()

    def statements(self) -> list[Statement]:
        """Give what the number states. That is nothing, one value, or one uncertainty of several quantities."""
        before = self._text[self._earliest : self.start]
        relation = _RELATION.search(before)
        assert relation is not None  # every part of the pattern is optional
        name_end = self._earliest + relation.start()
        heading = self._name_before(name_end)
        if heading is not None and heading.is_uncertainty:
            return self._uncertainties(heading)
        sentence = self._text[: self._number.start()].rpartition(". ")[2]
        if relation["plus_minus"] or (_SPEAKS_OF_UNCERTAINTY.search(sentence) and relation["sign"] != "="):
            heading = heading or self._quantity_of_uncertainty(before)
            is_condition = relation[0].strip() == "at" or (_LIMIT.search(before) and "accura" not in before)
            return [] if heading is None or is_condition else self._uncertainties(heading)

        has_sign = relation["sign"] is not None
        if heading is not None and not has_sign and not self._suits(heading):
            heading = None
            self.start = self._number.start()
        if heading is None and relation["sign"] in (None, ":"):
            heading = self._quantity_of_unit()
        if heading is None:
            heading = self._amount_of_component(name_end, is_named=relation["sign"] == "=")
        clause = re.split(r"[,;]|\. |\(", before.rstrip("( "))[-1]
        if heading is None or heading.symbol not in CONDITIONS or _OF_SOMETHING_ELSE.search(clause):
            return []
        return [self._condition(heading, is_limit=_LIMIT.search(before) is not None)]

    def _condition(self, heading: Heading, *, is_limit: bool) -> Statement:
        """Complete a condition with its unit, its component and its uncertainty."""
        heading = self._with_unit(heading)
        value, uncertainty = cells.value_of(self._number["number"])
        if error := _ERROR_AFTER_UNIT.match(self._text, self.end):  # as in 298.15 K ± 0.05 K
            self.end = error.end()
            unit = self._with_unit(replace(heading, unit=None)).unit or heading.unit or ""
            uncertainty = cells.value_of(error["error"])[0]
            if unit == "%" and "%" not in (heading.unit or ""):
                uncertainty *= abs(value) / 100
            elif unit != heading.unit and heading.unit:
                si_unit = columns.QUANTITIES[heading.symbol].unit
                uncertainty *= (units.factor_to(unit, si_unit) or math.nan) / (
                    units.factor_to(heading.unit, si_unit) or math.nan
                )
        if heading.component is None and columns.QUANTITIES[heading.symbol].component == "always":
            heading = replace(heading, component=self._component_after())
        runs_on = re.match(r"\w", self._text[self.end :]) is not None  # as in a mistyped 29B.15
        is_gauge = heading.symbol == "P" and _GAUGE_PRESSURE.search(self._text, self._earliest, self._number.start())
        if is_gauge and heading.unit and not units.is_gauge(heading.unit):
            heading = replace(heading, unit=f"{heading.unit} gauge")
        if heading.symbol == "P" and (not_absolute := _NOT_ABSOLUTE.match(self._text, self.end)):
            value = math.nan
            self.end = not_absolute.end()
        if is_limit or runs_on or self._number["further_values"] or self._number["parted"]:
            value = math.nan
        return Statement(headings.with_basis_of_unit(heading), value, self._words(), uncertainty, start=self.start)

    def _uncertainties(self, heading: Heading) -> list[Statement]:
        """Complete an uncertainty, and give it to each quantity of a chain such as u(x) = u(y) = 0.001."""
        named = [(heading, self._first_letter())]
        while link := re.search(r"\s?=\s?$", self._text[self._earliest : self.start]):
            earlier = self._name_before(self._earliest + link.start())
            if earlier is None:
                break
            named.append((earlier, self._first_letter()))
        heading = self._with_unit(replace(heading, is_uncertainty=True))
        times_value = re.compile(rf"\s?[·*×]?\s?(?:{heading.symbol}\d?|ρ)(?![\w(/])", re.IGNORECASE)
        if heading.unit is None and (factor := times_value.match(self._text, self.end)):  # as in u(p) = 0.002 p
            heading = replace(heading, unit=PER_CENT_OF_VALUE, power=-2)
            self.end = factor.end()
        says_relative = _SAYS_RELATIVE.search(self._text, self._earliest, self._number.start())
        if heading.unit is None and (says_relative or _RELATIVE_AFTER.match(self._text, self.end)):
            heading = replace(heading, unit=PER_CENT_OF_VALUE, power=-2)
        if self._number["further_values"] or _HOLDS_ONLY_IN_PART.match(self._text, self.end):
            return []
        value = abs(cells.value_of(self._number["number"])[0])
        if of_full_scale := _OF_FULL_SCALE.match(self._text, self._number.end()):  # which the table does not give
            value = math.nan
            self.end = of_full_scale.end()
        elif heading.unit is None and (unknown_unit := _UNKNOWN_UNIT.match(self._text, self.end)):
            value = math.nan
            self.end = unknown_unit.end()
        statements = []
        for each, first_letter in named:
            quantity = replace(heading, symbol=each.symbol, component=each.component)
            is_expanded = first_letter == "U" or (not each.is_uncertainty and "expanded" in self._text.lower())
            statements.append(Statement(quantity, value, self._words(), is_expanded=is_expanded, start=self.start))
        return statements

    def _first_letter(self) -> str:
        """Give the first letter of the name, which may follow a scale, as in 100 U_r(P) or 1e3 U(x1)."""
        letter = re.search(r"(?!(?<=\d)[eE][-+]?\d)[A-Za-z]", self._text[self.start : self._number.start()])
        return letter[0] if letter else ""

    def _words(self) -> str:
        """Quote the words that belong to the number."""
        return self._text[self.start : self.end].strip()

    def _phrases_before(self, end: int) -> Iterator[tuple[int, str]]:
        """Yield the phrases that end at a position, the longest first, each with its start."""
        starts = [word.end() for word in re.finditer(r"^ ?|[,;({] ?| ", self._text[self._earliest : end])]
        for start in starts[-_LONGEST_NAME:]:
            if phrase := self._text[self._earliest + start : end].strip():
                yield self._earliest + start, phrase

    def _phrases_after(self) -> Iterator[tuple[int, str]]:
        """Yield the phrases that follow, the longest first, each with its end."""
        ends = [self.end + word.start() for word in re.finditer(r"[ ,;:)\]}]|\.(?![\w%])|$", self._text[self.end :])]
        ends += [end + 1 for end in ends if self._text[end : end + 1] == ")"]
        for end in sorted(ends)[: _LONGEST_UNIT + 2][::-1]:
            if phrase := self._text[self.end : end].strip().removeprefix(")").strip():
                yield end, phrase

    def _name_before(self, end: int) -> Heading | None:
        """Read the longest phrase that ends at a position and names a quantity."""
        for start, phrase in self._phrases_before(end):
            if other_name := _OTHER_NAME_OF_T_OR_P.fullmatch(phrase):
                phrase = other_name[1]
            elif re.match("[Δδ].", phrase):
                phrase = f"u({phrase[1:]})"
            with suppress(InputError):
                if headings.quantity_of_lone_unit(phrase) or not headings.parse(phrase, self._declared, search=False):
                    continue
                heading = headings.parse(phrase, self._declared)
                if heading is None or heading.symbol not in columns.QUANTITIES:
                    continue
                if heading.unit in (None, PER_CENT_OF_VALUE) or headings.is_unit_of(heading, heading.unit or ""):
                    self.start = start
                    return heading
        return None

    def _suits(self, heading: Heading) -> bool:
        """Tell whether a name without an equals sign is that of the number: its unit must bear that out."""
        if unit := _UNIT_OF_T_OR_P.match(self._text, self.end):
            return unit.lastgroup == heading.symbol.upper()
        has_unit = any(headings.is_unit_of(heading, phrase) for _, phrase in self._phrases_after())
        return has_unit or heading.unit is not None or heading.component is not None or heading.symbol == "loading"

    def _with_unit(self, heading: Heading) -> Heading:
        """Add the unit that follows the number."""
        for end, phrase in self._phrases_after():
            is_ratio = units.is_ratio(phrase)
            is_allowed = heading.is_uncertainty or not columns.QUANTITIES[heading.symbol].unit or not is_ratio
            if re.search(r"[^\W\d]|%", phrase) and is_allowed and headings.is_unit_of(heading, phrase):
                self.end = end
                if heading.unit == PER_CENT_OF_VALUE:
                    return replace(heading, power=0) if phrase == "%" else heading
                return replace(heading, unit=phrase)
        return heading

    def _quantity_of_unit(self) -> Heading | None:
        """Recognise a temperature or a pressure by its unit alone."""
        unit = _UNIT_OF_T_OR_P.match(self._text, self.end)
        return Heading(str(unit.lastgroup)) if unit else None

    def _quantity_of_uncertainty(self, before: str) -> Heading | None:
        """Find what an uncertainty in prose is of: by its unit, or else by the only quantity that is named near it."""
        if heading := self._quantity_of_unit():
            return heading
        after = re.match(r"\s?%? (?:in|for) (?:the )?([\w ]+)", self._text[self.end :])
        names = _QUANTITY_IN_WORDS.findall(after[1] if after else before)
        return headings.parse(names[0]) if len(names) == 1 else None

    def _amount_of_component(self, name_end: int, *, is_named: bool) -> Heading | None:
        """Read a composition that is known by its unit, as in `30 wt% MDEA` or `NaCl: 1 mol/kg`."""
        for end, unit in self._phrases_after():
            if unit == "m" or units.factor_to(unit, "mol/kg"):
                heading = Heading("m", unit="mol/kg" if unit == "m" else unit)
            elif units.basis_of(unit):
                heading = Heading("x", unit=unit)
            else:
                continue
            self.end = end
            if component := self._component_after():
                return replace(heading, component=component)
            for start, phrase in self._phrases_before(name_end):
                if component := self._component(phrase):
                    self.start = start
                    return replace(heading, component=component)
            return None if is_named or unit == "m" else heading
        return None

    def _component_after(self) -> str | None:
        """Read the name of a component that follows."""
        for end, phrase in self._phrases_after():
            if component := self._component(re.sub(r"^(?:of |aqueous |aq\.? )+", "", phrase)):
                self.end = end
                return component
        return None

    def _component(self, name: str) -> str | None:
        """Identify a common or a declared component."""
        if components.find_common(name) or any(name.lower() == known.lower() for known in self._declared):
            return components.canonical_name(name, self._declared)
        return None
