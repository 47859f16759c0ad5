"""NIST ThermoML files, the XML in which journals publish thermodynamic measurements.

A file describes its publication and its compounds, and then has blocks of data. The blocks of one system and kind are
joined into one dataset. `thermoml_xml` parses the file, and `thermoml_blocks` reads each block.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import IO
from xml.etree.ElementTree import Element

import numpy as np

from regress.data import bases, components, validity
from regress.data.components import Component
from regress.data.dataset import Dataset
from regress.data.readers.options import Options
from regress.data.readers.thermoml_blocks import Series, UnsupportedBlockError, read_series
from regress.data.readers.thermoml_xml import Block, compound_key, parse_thermoml, text_of
from regress.data.report import ImportReport

_CAS_WITHOUT_HYPHENS = re.compile(r"^(\d+)(\d\d)(\d)$")
_LONGEST_FORMULA = 100  # characters; longer text is not given to the parser of formulae


def read_thermoml(stream: IO[bytes], name: str, options: Options, report: ImportReport) -> list[Dataset]:
    """Read a ThermoML file.

    Parameters
    ----------
    stream : binary file
        The file.
    name : str
        The name of the dataset. If there are several, each has its components and its kind added to this.
    options : Options
        What the user says about the file. Only its source and its DOI are used here.
    report : ImportReport
        Gains the file's compounds, the blocks that were read, and those that were not, with the reason.

    Returns
    -------
    list of Dataset
        One dataset for each system and kind, in SI.

    Raises
    ------
    InputError
        If the file is not sound ThermoML, or a value is impossible.
    """
    root, blocks = parse_thermoml(stream)
    compounds = {compound_key(element): _compound(element) for element in root.findall("Compound")}
    report.components += compounds.values()
    names = {key: compound.name for key, compound in compounds.items()}
    groups = _series_by_system_and_kind(blocks, names, report.unsupported)
    del blocks  # their rows, which are still text, take most of the memory
    for number, _ in enumerate(root.findall("ReactionData"), 1):
        report.unsupported.append(f"reaction {number}: unsupported kind")
    report.reading.append("ThermoML")

    source = options.source or _citation(root)
    doi = options.doi or text_of(root, "Citation/sDOI") or None
    datasets = []
    for group in groups:
        kind = group[0].kind
        system = group[0].components
        dataset_name = name if len(groups) == 1 else f"{name}_{'+'.join(system)}_{kind}".replace(" ", "-")
        dataset = _joined_dataset(group, dataset_name, source, doi, _bibliography(root))
        datasets.append(bases.on_common_basis(dataset, (), report.reading))
        origins = ", ".join(f"{series.block} ({len(series)} rows)" for series in group)
        report.reading.append(f"block {origins}: {len(dataset)} points of {kind} for {' + '.join(system)}")
    return datasets


def _series_by_system_and_kind(
    blocks: Sequence[Block], names: Mapping[str, str], unsupported: list[str]
) -> list[list[Series]]:
    """Read every property of every block, and group those that make one dataset. The rest go to `unsupported`."""
    groups: dict[tuple[str, frozenset[str]], list[Series]] = {}
    for block in blocks:
        for measured in block.element.findall("Property") or [Element("Property")]:
            try:
                series = read_series(block, measured, names)
            except UnsupportedBlockError as reason:
                label = text_of(measured, ".//ePropName") or "no property"
                unsupported.append(f"block {block.number} ({label}; {len(block.rows)} rows): {reason}")
            else:
                groups.setdefault((series.kind, frozenset(series.components)), []).append(series)
    return list(groups.values())


def _compound(element: Element) -> Component:
    """Identify a compound: a known substance if a CAS number or name finds one of the same formula, else its own."""
    formula = text_of(element, "sFormulaMolec") or None
    cas = _CAS_WITHOUT_HYPHENS.sub(r"\1-\2-\3", text_of(element, "RegNum/nCASRNum"))
    name_elements = [*element.findall("sCommonName"), *element.findall("sIUPACName")]
    names = [name for each in name_elements if (name := text_of(each, "."))]
    for identifier in [cas, *names]:
        known = components.find(identifier) if identifier else None
        if known and _atoms(formula) in (None, _atoms(known.formula)):
            return known

    name = names[0] if names else f"compound {compound_key(element)}"
    name = name.replace(";", ",")  # semicolons separate the components in a list
    if components.find(name):  # the name is taken by a substance of another formula
        name = f"{name} ({formula})"
    return Component(name, cas or None, formula)


def _atoms(formula: str | None) -> dict[str, float] | None:
    """Count the atoms of each element in a formula, or give None if it cannot be read."""
    from chemicals import nested_formula_parser  # imported here because it is slow to load

    if not formula or len(formula) >= _LONGEST_FORMULA:
        return None
    try:
        return dict(nested_formula_parser(formula))
    except (ValueError, LookupError, TypeError, AttributeError):
        return None


def _authors(root: Element) -> list[str]:
    """List the authors as "Surname, Initials", without the full name that may follow in square brackets."""
    return [re.sub(r"\s*\[.*", "", text_of(author, ".")) for author in root.findall("Citation/sAuthor")]


def _citation(root: Element) -> str:
    """Write the publication as "Surname, Surname, Journal 12 (2020) 34-56", with the parts that the file has."""
    year = text_of(root, "Citation/yrPubYr")
    parts_of_reference = [
        text_of(root, "Citation/sPubName"),
        text_of(root, "Citation/sVol"),
        f"({year})" if year else "",
        text_of(root, "Citation/sPage"),
    ]
    reference = " ".join(part for part in parts_of_reference if part)
    surnames = [author.split(",")[0] for author in _authors(root)]
    return ", ".join(part for part in [*surnames, reference] if part)


def _bibliography(root: Element) -> dict[str, str]:
    """Give the header lines that BibTeX needs beyond the citation."""
    fields = {"via": "ThermoML", "title": text_of(root, "Citation/sTitle"), "authors": " and ".join(_authors(root))}
    return {key: value for key, value in fields.items() if value}


def _joined_dataset(
    group: Sequence[Series], name: str, source: str, doi: str | None, attributes: dict[str, str]
) -> Dataset:
    """Join series into one dataset.

    P and y of one tie line are in separate blocks. So a point joins the first earlier row that has the same state and
    lacks its property, and starts a new row only if there is none.
    """
    units: dict[str, str] = {}
    notes = []
    for series in group:
        units.update(series.units)
        notes += series.notes
    most_rows = sum(len(series) for series in group)
    values = {column: np.full(most_rows, np.nan) for column in units}
    uncertainties = {column: np.full(most_rows, np.nan) for column in units}
    block_of_row = np.zeros(most_rows, dtype=int)
    point_of_row = np.zeros(most_rows, dtype=int)
    n_rows = 0
    for series in group:
        partners = _partner_rows(series, {column: values[column][:n_rows] for column in series.units})
        joins = partners >= 0
        values[series.measured][partners[joins]] = series.values[series.measured][joins]
        uncertainties[series.measured][partners[joins]] = series.uncertainties[series.measured][joins]

        new_points = np.flatnonzero(~joins)
        new_rows = slice(n_rows, n_rows + len(new_points))
        for column in series.units:
            values[column][new_rows] = series.values[column][new_points]
            uncertainties[column][new_rows] = series.uncertainties[column][new_points]
        block_of_row[new_rows] = series.block
        point_of_row[new_rows] = new_points + 1
        n_rows += len(new_points)

    def place(index: int, column: str) -> str:
        """Name where a value is in the file."""
        return f"block {block_of_row[index]}, row {point_of_row[index]}, {column}"

    dataset = Dataset(
        name=name,
        kind=group[0].kind,
        components=group[0].components,
        values={column: numbers[:n_rows] for column, numbers in values.items()},
        uncertainties={column: numbers[:n_rows] for column, numbers in uncertainties.items()},
        units=units,
        source=source,
        doi=doi,
        notes=tuple(dict.fromkeys(notes)),
        attributes=attributes,
    )
    return validity.checked(dataset, place)


def _partner_rows(series: Series, earlier: Mapping[str, np.ndarray]) -> np.ndarray:
    """For each point of a series, find the position of the earlier row that it joins, or -1."""
    state = [column for column in series.units if column != series.measured]
    is_open = np.isnan(earlier[series.measured])
    for column in state:
        is_open &= ~np.isnan(earlier[column])
    open_rows = np.flatnonzero(is_open)

    # The rows are entered last first, so that the first of those with one state is the first to be popped.
    open_rows = open_rows[::-1]
    waiting: dict[tuple[float, ...], list[int]] = {}
    for row, key in zip(open_rows.tolist(), _states(earlier, state, open_rows), strict=True):
        waiting.setdefault(key, []).append(row)
    partners = np.full(len(series), -1)
    for point, key in enumerate(_states(series.values, state, np.arange(len(series)))):
        if rows := waiting.get(key):
            partners[point] = rows.pop()
    return partners


def _states(values: Mapping[str, np.ndarray], state: Sequence[str], rows: np.ndarray) -> Iterator[tuple[float, ...]]:
    """Yield the values of the columns of the state, for each of these rows."""
    table = np.empty((len(rows), len(state)))
    for position, column in enumerate(state):
        table[:, position] = values[column][rows]
    for row in table:
        yield tuple(row.tolist())
