"""The XML of a ThermoML file, parsed safely and into little memory.

defusedxml refuses a document type, so entities are never expanded. Nearly all of a large file is its rows of numbers,
the `NumValues` elements. Each is reduced to its few texts as soon as it is parsed, and the rest stays a tree.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from regress.errors import InputError

MAX_DEPTH = 40  # ThermoML itself needs about ten levels


class WrittenValue(NamedTuple):
    """One `VariableValue` or `PropertyValue` of a row, as the texts that the file gives. A missing one is "".

    Attributes
    ----------
    is_property : bool
        Whether it is a value of a measured property, and not of a variable of the state.
    number : str
        The number by which the block declares that property or variable.
    value : str
        The value, in the declared unit.
    standard_uncertainty : str
        Its standard uncertainty, the combined one if there are both.
    expanded_uncertainty : str
        Its expanded uncertainty, likewise.
    is_combined : bool
        Whether that expanded uncertainty is a combined one.
    assessment : str
        The number by which the block declares how it was assessed.
    """

    is_property: bool
    number: str
    value: str
    standard_uncertainty: str
    expanded_uncertainty: str
    is_combined: bool
    assessment: str


@dataclass(frozen=True)
class Block:
    """One `PureOrMixtureData` element: a table of one or more properties of one system.

    Attributes
    ----------
    number : int
        Its place among the blocks of the file, from 1.
    element : Element
        Its description of the components, phases, properties, constraints and variables.
    rows : list of tuple of WrittenValue
        Its rows. Properties that are given only as an upper or lower limit are left out of them.
    has_expanded_uncertainties : bool
        Whether it gives any.
    n_limits : int
        How many such limits it gives.
    """

    number: int
    element: Element
    rows: list[tuple[WrittenValue, ...]]
    has_expanded_uncertainties: bool
    n_limits: int


def parse_thermoml(stream: IO[bytes]) -> tuple[Element, list[Block]]:
    """Parse a ThermoML file.

    Parameters
    ----------
    stream : binary file
        The file. It must be able to seek.

    Returns
    -------
    root : Element
        The `DataReport` element, without namespaces in its tags and without the rows of its blocks.
    blocks : list of Block
        The blocks of data, with their rows.

    Raises
    ------
    InputError
        If the XML is not well formed, has a document type, is nested too deeply, or is not ThermoML.
    """
    _skip_leading_space(stream)
    try:
        root, blocks = _parse(stream)
    except DefusedXmlException:
        raise InputError("it declares a document type or entities, which ThermoML does not use") from None
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"this is not well-formed XML: {error}") from None
    if root.tag != "DataReport":
        raise InputError(f"this XML is not ThermoML: its root is <{root.tag}>, not <DataReport>")
    return root, blocks


def text_of(element: Element, *paths: str) -> str:
    """Read the text at the first of some paths that has any.

    Parameters
    ----------
    element : Element
        Where the paths start.
    *paths : str
        Paths in the syntax of ElementTree.

    Returns
    -------
    str
        The text, on one line, or "" if there is none.
    """
    for path in paths:
        if text := " ".join(element.findtext(path, "").split()):
            return text
    return ""


def compound_key(element: Element) -> str:
    """Read the identifier by which a file refers to a compound.

    Parameters
    ----------
    element : Element
        A `Compound`, or an element that refers to one.

    Returns
    -------
    str
        Its number within the file, else its CAS number, else "".
    """
    return text_of(element, "RegNum/nOrgNum", "nCompIndex", "RegNum/nCASRNum")


def _skip_leading_space(stream: IO[bytes]) -> None:
    """Move to the first byte that is not white space, since XML allows none before its declaration."""
    stream.seek(0)
    position = 0
    while stream.read(1).isspace():
        position += 1
    stream.seek(position)


@lru_cache
def _without_namespace(tag: str) -> str:
    """Take the namespace off a tag. The result is remembered, so that all the elements of one tag share a string."""
    return tag.rpartition("}")[2]


def _parse(stream: IO[bytes]) -> tuple[Element, list[Block]]:
    """Build the tree, taking the rows out of each block as they end."""
    blocks: list[Block] = []
    rows: list[tuple[WrittenValue, ...]] = []
    has_expanded_uncertainties = False
    n_limits = 0
    ancestors: list[Element] = []
    for event, element in iterparse(stream, ("start", "end"), forbid_dtd=True):
        if event == "start":
            element.tag = _without_namespace(element.tag)
            ancestors.append(element)
            if len(ancestors) > MAX_DEPTH:
                raise InputError(f"its XML is nested deeper than the limit of {MAX_DEPTH}")
            continue
        ancestors.pop()
        if element.tag.endswith("ExpandUncertValue"):
            has_expanded_uncertainties = True
        elif element.tag == "PropLimit":
            n_limits += 1
        elif element.tag == "NumValues" and len(ancestors) == 2:
            rows.append(_written_values(element))
            ancestors[-1].remove(element)
        elif len(ancestors) == 1:  # a child of the root has ended
            if element.tag == "PureOrMixtureData":
                blocks.append(Block(len(blocks) + 1, element, rows, has_expanded_uncertainties, n_limits))
            rows = []
            has_expanded_uncertainties = False
            n_limits = 0
    return element, blocks


def _written_values(row: Element) -> tuple[WrittenValue, ...]:
    """Reduce a `NumValues` element to its texts, the variables first."""
    values = []
    for cell in row.findall("VariableValue"):
        values.append(_written_value(cell, "nVarNumber", "nVarValue"))
    for cell in row.findall("PropertyValue"):
        if cell.find("PropLimit") is None:
            values.append(_written_value(cell, "nPropNumber", "nPropValue"))
    return tuple(values)


def _written_value(cell: Element, number_tag: str, value_tag: str) -> WrittenValue:
    """Reduce a `VariableValue` or a `PropertyValue` element to its texts."""
    is_property = cell.tag == "PropertyValue"
    return WrittenValue(is_property, text_of(cell, number_tag), text_of(cell, value_tag), *uncertainty_texts(cell))


def uncertainty_texts(element: Element) -> tuple[str, str, bool, str]:
    """Read the uncertainties of a value, preferring the combined ones.

    Parameters
    ----------
    element : Element
        A `VariableValue`, a `PropertyValue` or a `Constraint`.

    Returns
    -------
    tuple
        The last four fields of a `WrittenValue`.
    """
    texts: dict[str, str] = {}
    assessments: dict[str, str] = {}
    for uncertainty in element:
        for child in uncertainty:
            if child.tag.endswith("UncertValue") and child.tag not in texts:
                texts[child.tag] = text_of(child, ".")
                assessments[child.tag] = text_of(uncertainty, "nCombUncertAssessNum", "nUncertAssessNum")
    standard = texts.get("nCombStdUncertValue") or texts.get("nStdUncertValue", "")
    is_combined = bool(texts.get("nCombExpandUncertValue"))
    tag = "nCombExpandUncertValue" if is_combined else "nExpandUncertValue"
    return standard, texts.get(tag, ""), is_combined, assessments.get(tag, "")
