"""NIST ThermoML files, the XML in which journals publish thermodynamic measurements.

A file describes its publication and its compounds, and then has blocks of data. The blocks of one system, kind and
solid are joined into one dataset. `thermoml_xml` parses the file, and `thermoml_blocks` reads each block. A block that
is faulty, or of a kind that regress lacks, is listed and costs nothing else.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import IO
from xml.etree.ElementTree import Element

import numpy as np

from regress.data import bases, columns, components, validity
from regress.data.components import Component
from regress.data.dataset import Dataset
from regress.data.readers.options import Options
from regress.data.readers.thermoml_blocks import Series, read_series
from regress.data.readers.thermoml_phases import UnsupportedBlockError
from regress.data.readers.thermoml_xml import Block, compound_key, parse_thermoml, text_of
from regress.data.report import ImportReport
from regress.errors import InputError

_CAS_WITHOUT_HYPHENS = re.compile(r"^(\d+)(\d\d)(\d)$")
_LONGEST_FORMULA = 100  # characters; longer text is not given to the parser of formulae
_DECIMALS_OF_A_STATE = 10  # to which fractions are compared, since one that is found by difference has noise

# Scripts select a file's only dataset by the file's name. So it keeps that name beside datasets of these kinds, and
# beside those with converted compositions, all of which have their components and their kind in their names.
_KINDS_WITH_LONG_NAMES = (
    "azeotrope", "enthalpy_of_vaporization", "gamma_infinity", "heat_capacity", "speed_of_sound", "viscosity",
)  # fmt: skip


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
        One dataset for each system, kind and solid, in SI.

    Raises
    ------
    InputError
        If the file is not ThermoML.
    """
    root, blocks = parse_thermoml(stream)
    compounds = {compound_key(element): _compound(element) for element in root.findall("Compound")}
    report.components += compounds.values()
    groups = _groups_of_series(blocks, compounds, report.unsupported)
    labels = {block.number: _label(block, block.element) for block in blocks}
    del blocks  # their rows, which are still text, take most of the memory
    for number, _ in enumerate(root.findall("ReactionData"), 1):
        report.unsupported.append(f"reaction {number}: unsupported kind")
    report.reading.append("ThermoML")

    source = options.source or _citation(root)
    doi = options.doi or text_of(root, "Citation/sDOI") or None
    found = []
    for group in groups:
        reading: list[str] = []
        try:
            dataset = _joined_dataset(group, name, source, doi, _bibliography(root))
            dataset = bases.on_common_basis(dataset, group[0].on_other_basis, reading)
        except InputError as error:
            report.unsupported += [f"{labels[series.block]}: {error}" for series in group]
            continue
        found.append((dataset, group))
        origins = ", ".join(f"{series.block} ({len(series)} rows)" for series in group)
        report.reading += reading
        report.reading.append(
            f"block {origins}: {len(dataset)} points of {dataset.kind} for {' + '.join(dataset.components)}"
        )
    return _named(found, report.warnings)


def _label(block: Block, measured: Element) -> str:
    """Name a block, or one of its properties, for the list of what was not imported."""
    return f"block {block.number} ({text_of(measured, './/ePropName') or 'no property'}; {len(block.rows)} rows)"


def _groups_of_series(
    blocks: Sequence[Block], compounds: Mapping[str, Component], unsupported: list[str]
) -> list[list[Series]]:
    """Read every property of every block, and group those that make one dataset. The rest go to `unsupported`."""
    groups: dict[tuple[object, ...], list[Series]] = {}
    for block in blocks:
        if block.n_limits and any(value.is_property for row in block.rows for value in row):
            unsupported.append(f"block {block.number}: {block.n_limits} of its values are only upper or lower limits")
        for measured in block.element.findall("Property") or [Element("Property")]:
            try:
                series = read_series(block, measured, compounds)
                _check_values(series)
            except (UnsupportedBlockError, InputError) as reason:
                unsupported.append(f"{_label(block, measured)}: {reason}")
            else:
                key = (
                    series.kind,
                    frozenset(series.components),
                    frozenset(series.solids),
                    *sorted(series.on_other_basis),
                )
                groups.setdefault(key, []).append(series)
    return list(groups.values())


def _check_values(series: Series) -> None:
    """Refuse a series that has an impossible value, before it can spoil those that it would be joined with."""
    part = Dataset("", series.kind, series.components, series.values, series.uncertainties)
    validity.with_possible_values(part, lambda index, column: f"row {index + 1}")


def _named(found: Sequence[tuple[Dataset, Sequence[Series]]], warnings: list[str]) -> list[Dataset]:
    """Give the datasets of one file different names, by adding their components, their kind and their solid."""
    may_be_short = [
        dataset
        for dataset, group in found
        if dataset.kind not in _KINDS_WITH_LONG_NAMES and not all(series.is_converted for series in group)
    ]
    systems = [(dataset.kind, frozenset(dataset.components)) for dataset, _ in found]
    named = []
    for (dataset, group), system in zip(found, systems, strict=True):
        name = dataset.name
        if len(found) > 1 and may_be_short != [dataset]:
            name = f"{name}_{'+'.join(dataset.components)}_{dataset.kind}"
            if systems.count(system) > 1 and group[0].solids:
                name += f"_{'+'.join(group[0].solids).replace(', as', '')}"
                warnings.append(
                    f"{' + '.join(dataset.components)} has a dataset for each solid; a fit must select that of its"
                    " own solid by name"
                )
            name = name.replace(" ", "-")
        named.append(replace(dataset, name=name))
    return named


def _compound(element: Element) -> Component:
    """Identify a compound: a known substance of the same formula, by CAS number, InChI key or name, or else its own."""
    formula = text_of(element, "sFormulaMolec") or None
    cas = _CAS_WITHOUT_HYPHENS.sub(r"\1-\2-\3", text_of(element, "RegNum/nCASRNum"))
    name_elements = [*element.findall("sCommonName"), *element.findall("sIUPACName")]
    names = [name for each in name_elements if (name := text_of(each, "."))]
    for identifier in [cas, text_of(element, "sStandardInChIKey"), *names]:
        known = components.find(identifier) if identifier else None
        if known and _atoms(formula) in (None, _atoms(known.formula)):
            return known

    name = names[0] if names else f"compound {compound_key(element)}"
    name = name.replace(";", ",")  # semicolons separate the components in a list
    if components.find(name):  # the name is taken by a substance of another formula
        name = f"{name} ({formula})"
    return Component(name, cas or None, formula, _molar_mass(formula))


def _molar_mass(formula: str | None) -> float | None:
    """Compute the molar mass [kg/mol] of a formula, or give None if it cannot be read."""
    from chemicals import molecular_weight  # imported here because it is slow to load

    atoms = _atoms(formula)
    try:
        return float(molecular_weight(atoms)) / 1000 if atoms else None
    except (ValueError, LookupError):
        return None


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
        partners = _partner_rows(series, {column: numbers[:n_rows] for column, numbers in values.items()})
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
    earlier = {column: _by_difference(column, earlier, series.components) for column in state}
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


def _by_difference(column: str, values: Mapping[str, np.ndarray], system: Sequence[str]) -> np.ndarray:
    """Give a column, with the gaps of a fraction filled from those of all the other components."""
    symbol, component = columns.split(column)
    others = [columns.join(symbol, name) for name in system if name != component]
    if symbol not in ("x", "y", "w", "wy") or not others or not all(other in values for other in others):
        return values[column]
    return np.where(np.isnan(values[column]), 1 - sum(values[other] for other in others), values[column])


def _states(values: Mapping[str, np.ndarray], state: Sequence[str], rows: np.ndarray) -> Iterator[tuple[float, ...]]:
    """Yield the values of the columns of the state, for each of these rows."""
    table = np.empty((len(rows), len(state)))
    for position, column in enumerate(state):
        table[:, position] = values[column][rows]
    table = table.round(_DECIMALS_OF_A_STATE)
    for row in table:
        yield tuple(row.tolist())
