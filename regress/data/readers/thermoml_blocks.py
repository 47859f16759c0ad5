"""One property of one ThermoML block, as points of a kind that we know."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from regress.data import columns, units
from regress.errors import InputError

Point = dict[str, tuple[float, float]]  # column: value and standard uncertainty, in SI

_SYMBOLS = {
    "Temperature": "T", "Boiling temperature at pressure P": "T", "Solid-liquid equilibrium temperature": "T",
    "Liquid-liquid equilibrium temperature": "T", "Pressure": "P", "Vapor or sublimation pressure": "P",
    "Partial pressure": "p", "Mole fraction": "x", "Mass fraction": "w", "Molality": "m", "Mass density": "rho",
    "Critical temperature": "Tc", "Critical pressure": "Pc", "Critical density": "rhoc",
    "Surface tension liquid-gas": "sigma", "Excess molar enthalpy (molar enthalpy of mixing)": "hE",
    "Osmotic coefficient": "phi", "Mean ionic activity coefficient": "gamma",
}  # fmt: skip
_KINDS = {
    "Tc": "critical", "Pc": "critical", "rhoc": "critical", "sigma": "surface_tension", "hE": "excess_enthalpy",
    "phi": "osmotic", "gamma": "mean_activity",
}  # fmt: skip
_SECOND_PHASES = ("Gas", "Liquid mixture 2")


class Unsupported(Exception):
    """Why a block cannot be imported."""


@dataclass(frozen=True)
class Series:
    block: int
    kind: str
    components: tuple[str, ...]
    measured: str
    units: dict[str, str]
    points: list[Point]
    notes: list[str]


def text_of(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def read_series(block: Element, measured: Element, names: Mapping[str, str], number: int) -> Series:
    components = tuple(_component(each, names) for each in block.findall("Component"))
    if not components or len(set(components)) < len(components):
        raise Unsupported("its components are missing or cannot be told apart")
    if text_of(measured, "ePresentation") not in ("Direct value, X", ""):
        raise Unsupported("the values are relative to a reference state")
    what, phase = text_of(measured, ".//ePropName"), text_of(measured, "PropPhaseID/ePropPhase")
    if what.partition(", ")[0] not in _SYMBOLS:
        raise Unsupported("unsupported kind")
    column, unit = _column(what, phase, measured.find("Property-MethodID"), names)
    phases = {phase, *(text_of(each, "ePhase") for each in block.findall("PhaseID"))} - {""}
    kind, column = _kind(column, phase, phases, len(components))
    written, fixed, variables = {}, {}, {}
    for tag, short in (("Constraint", "Constraint"), ("Variable", "Var")):
        for each in block.findall(tag):
            label, its_phase = text_of(each, f"{tag}ID/{tag}Type/*"), text_of(each, f".//e{short}Phase")
            name, written_unit = _column(label, its_phase, each.find(f"{tag}ID"), names)
            if name in written or name == column:
                raise Unsupported(f"it gives {name} twice")
            written[name] = written_unit
            if tag == "Variable":
                variables[text_of(each, "nVarNumber")] = (name, each)
            else:
                fixed[name] = _value(each, "nConstraintValue", each, name, written_unit, number)
    written[column] = unit
    points = []
    for row in block.findall("NumValues"):
        point = dict(fixed)
        for cell in row.findall("VariableValue"):
            if (variable := variables.get(text_of(cell, "nVarNumber"))) is None:
                raise InputError(f"block {number}: a row has a variable that the block does not declare")
            point[variable[0]] = _value(cell, "nVarValue", variable[1], variable[0], written[variable[0]], number)
        for cell in row.findall("PropertyValue"):
            if text_of(cell, "nPropNumber") == text_of(measured, "nPropNumber") and cell.find("PropLimit") is None:
                points.append(point | {column: _value(cell, "nPropValue", measured, column, unit, number)})
    if not points:
        raise Unsupported("it has no values, or only upper and lower limits")
    notes = [f"solvent: {_component(each, names)}" for each in block.findall(".//Solvent")[:1] if len(components) == 2]
    notes += [f"the solid is {_component(each, names)}" for each in block.findall("PhaseID[ePhase='Crystal'][RegNum]")]
    if kind == "density":
        notes.append(f"block {number}: {phase.lower()}")
    if any(each.tag.endswith("ExpandUncertValue") for each in block.iter()):
        notes.append("expanded uncertainties were divided by their coverage factor, or by 2 where none is given")
    return Series(number, kind, components, column, written, points, notes)


def _component(element: Element | None, names: Mapping[str, str]) -> str:
    paths = ("RegNum/nOrgNum", "nCompIndex", "RegNum/nCASRNum")
    key = "" if element is None else next(filter(None, (text_of(element, path) for path in paths)), "")
    if key not in names:
        raise Unsupported("it refers to a compound that the file does not describe")
    return names[key]


def _column(label: str, phase: str, owner: Element | None, names: Mapping[str, str]) -> tuple[str, str]:
    meaning, _, unit = label.partition(", ")
    if meaning not in _SYMBOLS:
        raise Unsupported(f"unsupported variable '{label}'")
    symbol = _SYMBOLS[meaning]
    if symbol in ("x", "w", "m"):
        if phase.startswith(("Crystal", "Liquid mixture 3")) or (symbol == "m" and phase in _SECOND_PHASES):
            raise Unsupported(f"unsupported {meaning.lower()} of the phase '{phase}'")
        symbol = {"x": "y", "w": "wy"}[symbol] if phase in _SECOND_PHASES else symbol
    needs_component = columns.QUANTITIES[symbol].component == "always"
    return columns.join(symbol, _component(owner, names) if needs_component else None), unit


def _kind(column: str, phase: str, phases: set[str], n_components: int) -> tuple[str, str]:
    symbol = columns.split(column)[0]
    solid = any(each.startswith("Crystal") for each in phases)
    liquids = sum(each.startswith(("Liquid", "Solution")) for each in phases)
    if symbol in _KINDS:
        return _KINDS[symbol], column
    if symbol == "rho" and not solid and liquids < 2:
        if liquids and "Gas" in phases:
            return "saturated_density", "rho_vapor" if phase == "Gas" else "rho_liquid"
        return "density", column
    if solid and symbol == "P":
        raise Unsupported("unsupported kind: the pressure over a solid")
    if symbol != "rho" and n_components > 1 and (solid or liquids == 2):
        return "lle" if not solid else "freezing_point" if symbol == "T" else "solid_solubility", column
    if symbol != "rho" and liquids == 1 and not solid:
        return "vle" if n_components > 1 else "vapor_pressure", column
    raise Unsupported(f"unsupported kind: {' + '.join(sorted(phases)).lower() or 'no phases'}")


def _value(cell: Element, tag: str, declared: Element, column: str, unit: str, block: int) -> tuple[float, float]:
    def number(text: str) -> float:
        try:
            return float(text)
        except ValueError:
            raise InputError(f"block {block}, {column}: '{text[:40]}' is not a number") from None

    def first(element: Element, *tags: str) -> str:
        return next(filter(None, (text_of(element, f".//{each}") for each in tags)), "")

    error = math.nan
    if standard := first(cell, "nCombStdUncertValue", "nStdUncertValue"):
        error = number(standard)
    elif expanded := first(cell, "nCombExpandUncertValue", "nExpandUncertValue"):
        error = number(expanded) / (number(first(declared, "nCombCoverageFactor", "nCoverageFactor") or "2") or 2)
    value = units.array_to_si(number(text_of(cell, tag)), column, unit)
    return float(value), float(units.array_to_si(error, column, unit, difference=True))
