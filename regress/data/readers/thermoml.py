"""NIST ThermoML files. The blocks of one system and kind are joined into one dataset."""

import io
import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from regress.data import bases, components, validity
from regress.data.components import Component
from regress.data.dataset import Dataset
from regress.data.readers.options import Options
from regress.data.readers.thermoml_blocks import Point, Series, Unsupported, read_series, text_of
from regress.data.report import ImportReport
from regress.errors import InputError

MAX_DEPTH = 40  # ThermoML itself needs about ten levels


def read_thermoml(content: bytes, name: str, options: Options, report: ImportReport) -> list[Dataset]:
    root = _parse(content)
    compounds = {_key(each): _compound(each) for each in root.findall("Compound")}
    report.components += compounds.values()
    names = {key: compound.name for key, compound in compounds.items()}
    groups: dict[tuple[str, frozenset[str]], list[Series]] = {}
    for number, block in enumerate(root.findall("PureOrMixtureData"), 1):
        for measured in block.findall("Property") or [Element("Property")]:
            try:
                series = read_series(block, measured, names, number)
                groups.setdefault((series.kind, frozenset(series.components)), []).append(series)
            except Unsupported as reason:
                what = f"{text_of(measured, './/ePropName') or 'no property'}; {len(block.findall('NumValues'))} rows"
                report.unsupported.append(f"block {number} ({what}): {reason}")
    report.unsupported += [f"reaction {n}: unsupported kind" for n, _ in enumerate(root.findall("ReactionData"), 1)]
    report.reading.append("ThermoML")
    source = options.source or _citation(root)
    doi = options.doi or text_of(root, "Citation/sDOI") or None
    datasets = []
    for (kind, _), group in groups.items():
        label = name if len(groups) == 1 else f"{name}_{'+'.join(group[0].components)}_{kind}".replace(" ", "-")
        dataset = _dataset(group, label, source, doi, _bibliography(root))
        datasets.append(bases.on_common_basis(dataset, (), report.reading))
        blocks = ", ".join(f"{series.block} ({len(series.points)} rows)" for series in group)
        report.reading.append(f"block {blocks}: {len(dataset)} points of {kind} for {' + '.join(dataset.components)}")
    return datasets


def _parse(content: bytes) -> Element:
    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(content.lstrip()), ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            element.tag = element.tag.rpartition("}")[2]
            if depth > MAX_DEPTH:
                raise InputError(f"its XML is nested deeper than the limit of {MAX_DEPTH}")
    except DefusedXmlException:
        raise InputError("it declares a document type or entities, which ThermoML does not use") from None
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"this is not well-formed XML: {error}") from None
    if element.tag != "DataReport":
        raise InputError(f"this XML is not ThermoML: its root is <{element.tag}>, not <DataReport>")
    root: Element = element
    return root


def _key(element: Element) -> str:
    return text_of(element, "RegNum/nOrgNum") or text_of(element, "nCompIndex") or text_of(element, "RegNum/nCASRNum")


def _compound(element: Element) -> Component:
    """A known substance if a CAS number or name finds one of the same formula; otherwise the file's own."""
    from chemicals import nested_formula_parser

    def atoms(formula: str | None) -> dict[str, float] | None:
        try:
            return dict(nested_formula_parser(formula)) if formula and len(formula) < 100 else None
        except (ValueError, LookupError, TypeError, AttributeError):
            return None

    formula = text_of(element, "sFormulaMolec") or None
    cas = re.sub(r"^(\d+)(\d\d)(\d)$", r"\1-\2-\3", text_of(element, "RegNum/nCASRNum"))
    names = [text_of(each, ".") for tag in ("sCommonName", "sIUPACName") for each in element.findall(tag)]
    for name in filter(None, [cas, *names]):
        known = components.find(name)
        if known and atoms(formula) in (None, atoms(known.formula)):
            return known
    name = next(filter(None, names), f"compound {_key(element)}").replace(";", ",")
    return Component(f"{name} ({formula})" if components.find(name) else name, cas or None, formula)


def _authors(root: Element) -> list[str]:
    return [re.sub(r"\s*\[.*", "", text_of(author, ".")) for author in root.findall("Citation/sAuthor")]


def _citation(root: Element) -> str:
    journal, volume, year, pages = (
        text_of(root, f"Citation/{tag}") for tag in ("sPubName", "sVol", "yrPubYr", "sPage")
    )
    where = " ".join(filter(None, [journal, volume, year and f"({year})", pages]))
    return ", ".join(filter(None, [*(author.split(",")[0] for author in _authors(root)), where]))


def _bibliography(root: Element) -> dict[str, str]:
    fields = {"via": "ThermoML", "title": text_of(root, "Citation/sTitle"), "authors": " and ".join(_authors(root))}
    return {key: value for key, value in fields.items() if value}


def _join(group: Sequence[Series]) -> list[tuple[str, Point]]:
    """P and y of one tie line are in separate blocks: a point joins an earlier one that has the same state."""
    rows: list[tuple[str, Point]] = []
    for series in group:
        state = [name for name in series.units if name != series.measured]
        waiting: dict[tuple, list[Point]] = {}
        for _, point in rows:
            if series.measured not in point and all(name in point for name in state):
                waiting.setdefault(tuple(point[name][0] for name in state), []).append(point)
        for number, point in enumerate(series.points, 1):
            partners = waiting.get(tuple(point[name][0] for name in state if name in point))
            if partners:
                partners.pop(0)[series.measured] = point[series.measured]
            else:
                rows.append((f"block {series.block}, row {number}", point))
    return rows


def _dataset(group: Sequence[Series], name: str, source: str, doi: str | None, attributes: dict[str, str]) -> Dataset:
    places, points = zip(*_join(group), strict=True)
    units = {column: unit for series in group for column, unit in series.units.items()}
    table = {column: np.array([point.get(column, (np.nan, np.nan)) for point in points]) for column in units}
    dataset = Dataset(
        name,
        group[0].kind,
        group[0].components,
        {column: pairs[:, 0] for column, pairs in table.items()},
        {column: pairs[:, 1] for column, pairs in table.items()},
        units,
        source,
        doi,
        notes=tuple(dict.fromkeys(note for series in group for note in series.notes)),
        attributes=attributes,
    )
    return validity.checked(dataset, lambda index, column: f"{places[index]}, {column}")
