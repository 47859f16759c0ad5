"""One property of one ThermoML block, as a series of points of a kind that regress knows.

A block describes its state by constraints, which hold for every row, and by variables, which each row gives. The kind
of measurement follows from the property and from the phases that are present.
"""

import math
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from xml.etree.ElementTree import Element

import numpy as np

from regress.data import columns, units
from regress.data.readers.thermoml_xml import Block, WrittenValue, compound_key, text_of, uncertainty_texts
from regress.errors import InputError

# ThermoML's names of quantities, without the unit that follows their comma.
_SYMBOLS = {
    "Temperature": "T",
    "Boiling temperature at pressure P": "T",
    "Solid-liquid equilibrium temperature": "T",
    "Liquid-liquid equilibrium temperature": "T",
    "Pressure": "P",
    "Vapor or sublimation pressure": "P",
    "Partial pressure": "p",
    "Mole fraction": "x",
    "Mass fraction": "w",
    "Molality": "m",
    "Mass density": "rho",
    "Critical temperature": "Tc",
    "Critical pressure": "Pc",
    "Critical density": "rhoc",
    "Surface tension liquid-gas": "sigma",
    "Excess molar enthalpy (molar enthalpy of mixing)": "hE",
    "Osmotic coefficient": "phi",
    "Mean ionic activity coefficient": "gamma",
}
# The properties that show their kind whatever the phases are.
_KIND_OF_SYMBOL = {
    "Tc": "critical",
    "Pc": "critical",
    "rhoc": "critical",
    "sigma": "surface_tension",
    "hE": "excess_enthalpy",
    "phi": "osmotic",
    "gamma": "mean_activity",
}
_SECOND_PHASES = ("Gas", "Liquid mixture 2")
_SYMBOL_IN_SECOND_PHASE = {"x": "y", "w": "wy"}

_USUAL_COVERAGE_FACTOR = 2.0  # it gives an interval of about 95 % for normal errors
_LONGEST_QUOTED_VALUE = 40  # characters


class UnsupportedBlockError(Exception):
    """The reason why a property of a block cannot be imported. It does not stop the import of the others."""


@dataclass(frozen=True)
class Series:
    """The points of one property in one block.

    Attributes
    ----------
    block : int
        The number of the block in the file, from 1.
    kind : str
        The kind of measurement.
    components : tuple of str
        The components of the system.
    measured : str
        The column of the property. The other columns are the state.
    units : dict of str to str
        The unit of each column in the file.
    values : dict of str to ndarray, shape (n_points,)
        Each column in SI, with NaN where a row does not give it.
    uncertainties : dict of str to ndarray, shape (n_points,)
        The standard uncertainties of each column in SI, with NaN where there is none.
    notes : list of str
        Remarks for the dataset.
    """

    block: int
    kind: str
    components: tuple[str, ...]
    measured: str
    units: dict[str, str]
    values: dict[str, np.ndarray]
    uncertainties: dict[str, np.ndarray]
    notes: list[str]

    def __len__(self) -> int:
        return len(self.values[self.measured])


def read_series(block: Block, measured: Element, names: Mapping[str, str]) -> Series:
    """Read one property of a block.

    Parameters
    ----------
    block : Block
        The block.
    measured : Element
        One of its `Property` elements.
    names : mapping of str to str
        The name of each compound, by the key with which the file refers to it.

    Returns
    -------
    Series
        The points, in SI.

    Raises
    ------
    UnsupportedBlockError
        If the property, the phases or a variable have no counterpart in regress.
    InputError
        If a value is not a number, or a row does not match the block's description.
    """
    components = tuple(_component(each, names) for each in block.element.findall("Component"))
    if not components or len(set(components)) < len(components):
        raise UnsupportedBlockError("its components are missing or cannot be told apart")
    if text_of(measured, "ePresentation") not in ("Direct value, X", ""):
        raise UnsupportedBlockError("the values are relative to a reference state")
    label = text_of(measured, ".//ePropName")
    if label.partition(", ")[0] not in _SYMBOLS:
        raise UnsupportedBlockError("unsupported kind")

    phase = text_of(measured, "PropPhaseID/ePropPhase")
    phases = {text_of(each, "ePhase") for each in block.element.findall("PhaseID")}
    phases = (phases | {phase}) - {""}
    name, unit = _column_and_unit(label, phase, measured.find("Property-MethodID"), names)
    kind = _kind(columns.split(name)[0], phases, len(components))
    if kind == "saturated_density":
        name = "rho_vapor" if phase == "Gas" else "rho_liquid"

    property_column = _Column(name, unit, measured, block.number)
    all_columns = _read_points(block, property_column, names)
    if not property_column.values:
        raise UnsupportedBlockError("it has no values, or only upper and lower limits")
    values = {}
    uncertainties = {}
    for column in all_columns:
        values[column.name] = units.array_to_si(column.values, column.name, column.unit)
        uncertainties[column.name] = units.array_to_si(column.uncertainties, column.name, column.unit, difference=True)
    written_units = {column.name: column.unit for column in all_columns}
    notes = _notes(block, kind, phase, len(components), names)
    return Series(block.number, kind, components, name, written_units, values, uncertainties, notes)


@dataclass(eq=False)
class _Column:
    """A constraint, a variable or a property of a block, with its numbers so far in the file's unit."""

    name: str
    unit: str
    declaration: Element
    block_number: int
    values: "array[float]" = field(default_factory=lambda: array("d"))
    uncertainties: "array[float]" = field(default_factory=lambda: array("d"))

    def read(self, written: WrittenValue) -> tuple[float, float]:
        """Give a value and its standard uncertainty, which is NaN if the file has none."""
        uncertainty = math.nan
        if written.standard_uncertainty:
            uncertainty = self._number(written.standard_uncertainty)
        elif written.expanded_uncertainty:
            uncertainty = self._number(written.expanded_uncertainty) / self._coverage_factor
        return self._number(written.value), uncertainty

    @cached_property
    def _coverage_factor(self) -> float:
        """The ratio of an expanded uncertainty to the standard one."""
        text = text_of(self.declaration, ".//nCombCoverageFactor", ".//nCoverageFactor")
        return self._number(text or "0") or _USUAL_COVERAGE_FACTOR

    def _number(self, text: str) -> float:
        """Read a number, or refuse the file."""
        try:
            return float(text)
        except ValueError:
            quoted = text[:_LONGEST_QUOTED_VALUE]
            raise InputError(f"block {self.block_number}, {self.name}: '{quoted}' is not a number") from None


def _read_points(block: Block, measured: _Column, names: Mapping[str, str]) -> list[_Column]:
    """Fill the columns of the state and of the property with a point for each value of it. Return all the columns."""
    state_columns: list[_Column] = []
    constraints = {}
    for element in block.element.findall("Constraint"):
        column = _state_column(element, "eConstraintPhase", [measured, *state_columns], names)
        state_columns.append(column)
        written = WrittenValue(False, "", text_of(element, "nConstraintValue"), *uncertainty_texts(element))
        constraints[column] = column.read(written)
    variables = {}
    for element in block.element.findall("Variable"):
        column = _state_column(element, "eVarPhase", [measured, *state_columns], names)
        state_columns.append(column)
        variables[text_of(element, "nVarNumber")] = column

    all_columns = [*state_columns, measured]
    property_number = text_of(measured.declaration, "nPropNumber")
    for row in block.rows:
        point = dict(constraints)
        for written in row:
            if not written.is_property:
                if written.number not in variables:
                    raise InputError(f"block {block.number}: a row has a variable that the block does not declare")
                column = variables[written.number]
                point[column] = column.read(written)
            elif written.number == property_number:
                point[measured] = measured.read(written)
                for column in all_columns:
                    value, uncertainty = point.get(column, (math.nan, math.nan))
                    column.values.append(value)
                    column.uncertainties.append(uncertainty)
    return all_columns


def _state_column(element: Element, phase_tag: str, earlier: list[_Column], names: Mapping[str, str]) -> _Column:
    """Describe a `Constraint` or a `Variable`, which must differ from the earlier columns of its block."""
    identity = f"{element.tag}ID"
    label = text_of(element, f"{identity}/{element.tag}Type/*")
    name, unit = _column_and_unit(label, text_of(element, f".//{phase_tag}"), element.find(identity), names)
    if any(column.name == name for column in earlier):
        raise UnsupportedBlockError(f"it gives {name} twice")
    return _Column(name, unit, element, earlier[0].block_number)


def _component(element: Element | None, names: Mapping[str, str]) -> str:
    """Name the compound that an element refers to."""
    key = "" if element is None else compound_key(element)
    if key not in names:
        raise UnsupportedBlockError("it refers to a compound that the file does not describe")
    return names[key]


def _column_and_unit(label: str, phase: str, owner: Element | None, names: Mapping[str, str]) -> tuple[str, str]:
    """Translate a label such as "Pressure, kPa". `owner` is the element that names the component, if there is one."""
    meaning, _, unit = label.partition(", ")
    if meaning not in _SYMBOLS:
        raise UnsupportedBlockError(f"unsupported variable '{label}'")
    symbol = _SYMBOLS[meaning]
    if symbol in ("x", "w", "m"):
        is_second_phase = phase in _SECOND_PHASES
        if phase.startswith(("Crystal", "Liquid mixture 3")) or (symbol == "m" and is_second_phase):
            raise UnsupportedBlockError(f"unsupported {meaning.lower()} of the phase '{phase}'")
        if is_second_phase:
            symbol = _SYMBOL_IN_SECOND_PHASE[symbol]
    if columns.QUANTITIES[symbol].component == "always":
        return columns.join(symbol, _component(owner, names)), unit
    return symbol, unit


def _kind(symbol: str, phases: set[str], n_components: int) -> str:
    """Decide the kind of measurement from the symbol of the property and the phases that are present."""
    if symbol in _KIND_OF_SYMBOL:
        return _KIND_OF_SYMBOL[symbol]
    has_solid = any(phase.startswith("Crystal") for phase in phases)
    n_liquids = sum(phase.startswith(("Liquid", "Solution")) for phase in phases)
    is_mixture = n_components > 1
    if symbol == "rho":
        if not has_solid and n_liquids < 2:
            return "saturated_density" if n_liquids == 1 and "Gas" in phases else "density"
    elif has_solid:
        if symbol == "P":
            raise UnsupportedBlockError("unsupported kind: the pressure over a solid")
        if is_mixture:
            return "freezing_point" if symbol == "T" else "solid_solubility"
    elif n_liquids == 2 and is_mixture:
        return "lle"
    elif n_liquids == 1:
        return "vle" if is_mixture else "vapor_pressure"
    raise UnsupportedBlockError(f"unsupported kind: {' + '.join(sorted(phases)).lower() or 'no phases'}")


def _notes(block: Block, kind: str, phase: str, n_components: int, names: Mapping[str, str]) -> list[str]:
    """Put into words what the block says and the columns cannot."""
    notes = []
    solvent = block.element.find(".//Solvent")
    if solvent is not None and n_components == 2:
        notes.append(f"solvent: {_component(solvent, names)}")
    for solid in block.element.findall("PhaseID[ePhase='Crystal'][RegNum]"):
        notes.append(f"the solid is {_component(solid, names)}")
    if kind == "density":
        notes.append(f"block {block.number}: {phase.lower()}")
    if block.has_expanded_uncertainties:
        notes.append("expanded uncertainties were divided by their coverage factor, or by 2 where none is given")
    return notes
