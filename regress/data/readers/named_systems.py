"""The system that a title or a sub-heading names, as in `VLE of propane (1) + carbon dioxide (2)`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from regress.data import components
from regress.errors import InputError

_NUMBER_OF_COMPONENT = re.compile(r"\s?\((\d)\)")
# A name begins after the last of the first words, and ends before the first of the second.
_BEFORE_A_NAME = re.compile(
    r".*(?:\b(?:of|for|in|with|and|the|systems?|mixtures?|binary|ternary|data|solvent|solute|salt|pure|aqueous|[VLS]LE"
    r"|equilibri(?:um|a))\b:?|[:;+{]|[.,] |^\([a-z]\)|^[a-z]\) |\s-\s)|^[\s(\[/,-]+",
    re.IGNORECASE,
)
_AFTER_A_NAME = re.compile(r"(?:\s(?:at|in|from|with|systems?|mixtures?|data|[VLS]LE)\b|[:;}]|[.,](?:\s|$)|\s\().*")
_PLUS = re.compile(r"\s\+\s|(?<=[\w)])\+(?=\w)")
_SOLUBILITY_IN = re.compile(r"(?:solubilit(?:y|ies)|data)(?: of)? ", re.IGNORECASE)
_OTHER_SEPARATOR = re.compile(r"\s(?:in|and|with)\s|\s?/\s?|;\s|\s-\s|(?<=\w\w)-(?=\w)")
# One component to a line: "Component 1: ethanol", or a data bank's row with the number, the CAS number and the name.
_LISTED_COMPONENT = re.compile(
    r"(?:component|compound) ?(?P<number>\d) ?[:=]? ?(?P<name>.+)|(?P<row>\d) .* \d{2,7}-\d\d-\d (?P<last>.+)",
    re.IGNORECASE,
)
_MOST_WORDS_OF_A_NAME = 4


@dataclass(frozen=True)
class NamedSystem:
    """The components that a line names.

    Attributes
    ----------
    names : tuple of str
        Their canonical names, in the order of their numbers if they have any. An unknown name stands as it is written.
    numbers : tuple of int
        The number that the line gives to each. It is empty if the line does not number them.
    unknown : tuple of str
        Those of the names that are of no known substance.
    """

    names: tuple[str, ...]
    numbers: tuple[int, ...] = ()
    unknown: tuple[str, ...] = ()


def named_system(text: str, declared: Sequence[str]) -> NamedSystem | None:
    """Read the components that a line names.

    Parameters
    ----------
    text : str
        The line, without its conditions and its typography.
    declared : sequence of str
        Names to accept although no table of substances knows them.

    Returns
    -------
    NamedSystem or None
        The components, if the line numbers them, joins them by plus signs, or holds nothing else.
    """
    if listed := _LISTED_COMPONENT.fullmatch(text):
        return _identified([listed["name"] or listed["last"]], [int(listed["number"] or listed["row"])], declared)
    pieces = _NUMBER_OF_COMPONENT.split(text)
    if len(pieces) > 1:
        numbered = dict(zip(map(int, pieces[1::2]), map(_last_name, pieces[::2]), strict=False))
        numbers = sorted(numbered)
        if system := _identified([numbered[number] for number in numbers], numbers, declared):
            return system
    pieces = _PLUS.split(text)
    if len(pieces) > 1:
        return _identified([_last_name(pieces[0]), *map(_first_name, pieces[1:])], [], declared)

    text = re.sub(r"\s+at$", "", _SOLUBILITY_IN.sub("", text).strip(" :.()"))
    name = _last_name(text)
    readings = [_OTHER_SEPARATOR.split(text)]
    if len(text.split()) - len(name.split()) <= 1:  # one word, such as "Solvent:", may come before the names
        readings += [_OTHER_SEPARATOR.split(name), [name]]
    for names in readings:
        if any(len(each.split()) > _MOST_WORDS_OF_A_NAME or components.is_cut(each) for each in names):
            continue
        if all(components.is_like_a_name(each, declared) for each in names):
            system = _identified(names, [], declared)
            if system and not system.unknown:
                return system
    return None


def _last_name(text: str) -> str:
    """Take the name at the end of some words."""
    name = _BEFORE_A_NAME.sub("", text).strip()
    return name.lstrip("([ ") if name.count("(") + name.count("[") > name.count(")") + name.count("]") else name


def _first_name(text: str) -> str:
    """Take the name at the start of some words."""
    name = _AFTER_A_NAME.sub("", text).strip()
    return name.rstrip(") ") if name.count(")") > name.count("(") else name


def _identified(written: Sequence[str], numbers: Sequence[int], declared: Sequence[str]) -> NamedSystem | None:
    """Identify names. Words among which there is no known substance are no system, unless several are numbered."""
    names = []
    unknown = []
    for name in written:
        try:
            names.append(components.canonical_name(name, declared))
        except InputError:
            names.append(name)
            unknown.append(name)
    if not all(written) or (len(unknown) == len(names) and len(numbers) < 2):
        return None
    return NamedSystem(tuple(names), tuple(numbers), tuple(unknown))
