"""Reads the runs of a packed column from a table, and notes what had to be assumed about them.

The columns and header lines are described in docs/reference/packed-columns.md.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data import columns
from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.constants import WATER
from regress.observables.rows import Rows
from regress.subjects.contactors import stream_rows, water
from regress.subjects.contactors.given_streams import GAS_FLOWS, LIQUID_FLOWS
from regress.subjects.contactors.kinetics import amines_among
from regress.subjects.contactors.packings import PACKINGS, Packing, packing_name
from regress.subjects.contactors.stream_rows import stated, stated_or

PACKING_KEY = "packing"
CASE = "case"  # the text column by which a row of temperatures names its run
NOTED_STRENGTH = "strength_from_note"  # marks a table, and then its runs
RUN_CONDITIONS = (
    *("T", "T_liquid", "T_gas", "P", "P_top", "P_bottom", "P_drop"),
    *("y", "p", "humidity", "w", "m", "loading", "rho", *LIQUID_FLOWS, *GAS_FLOWS),
    *("diameter", "length", "beds", "intercoolers", "T_intercooler", *Packing._fields),
)
"""The symbols of the columns that say how a run was made. The other columns are its results."""

ASSUMPTIONS = {
    NOTED_STRENGTH: "the amine's w is not a column, so it is taken from the table's note",
    "assumed_T_liquid": "T_liquid is not given, so the liquid is taken to enter at the gas's temperature",
    "assumed_T_gas": "T_gas is not given, so the gas is taken to enter at the liquid's temperature",
    "assumed_humidity": "the gas's water is not given, so it is taken to enter saturated, and y to be on a dry basis; "
    "humidity = 0 makes it dry",
    "assumed_T_intercooler": "T_intercooler is not given, so the intercoolers are taken to return the liquid at the "
    "temperature at which it enters the column",
}
"""The warning for each mark among the `Conditions.near` of a run."""


def read_runs(dataset: Dataset, components: Sequence[str]) -> Conditions:
    """Return the conditions of every row, but for the column's diameter and length and the direction of its gas.

    A row that lacks a needed value has NaN there.

    Raises
    ------
    InputError
        If the table lacks a needed column, or its packing is unknown.
    """
    rows = Rows(dataset, components)
    T_liquid = _first_stated(dataset, "T_liquid", "T")
    T_gas = _first_stated(dataset, "T_gas", "T")
    assumed = {"assumed_T_liquid": np.isnan(T_liquid), "assumed_T_gas": np.isnan(T_gas)}
    T_liquid = np.where(np.isnan(T_liquid), T_gas, T_liquid)
    T_gas = np.where(np.isnan(T_gas), T_liquid, T_gas)
    P, P_drop = pressures(dataset)
    p, assumed["assumed_humidity"] = _wet_gas(rows, T_gas, P)

    beds = stated_or(dataset, "beds", 1.0)
    intercoolers = stated_or(dataset, "intercoolers", 0.0)
    T_intercooler = stated(dataset, "T_intercooler")
    if np.isfinite(T_intercooler).any() and np.isnan(stated(dataset, "intercoolers")).all():
        raise InputError("T_intercooler is given, but not the number of intercoolers")
    assumed["assumed_T_intercooler"] = np.isnan(T_intercooler) & (intercoolers > 0)
    assumed[NOTED_STRENGTH] = np.full(len(dataset), NOTED_STRENGTH in dataset.attributes)
    given = {
        "T": T_liquid,
        "T_gas": T_gas,
        "T_intercooler": np.where(np.isnan(T_intercooler) | (intercoolers == 0), T_liquid, T_intercooler),
        "P": P,
        "P_drop": P_drop,
        "beds": beds,
        "intercoolers": intercoolers,
        "p": p,
        **stream_rows.flows(rows, T_gas, P, p),
        **stream_rows.solvent_composition(rows),
        **_packing(dataset),
    }
    return Conditions(given, {mark: np.where(rows_marked, 1.0, 0.0) for mark, rows_marked in assumed.items()})


def with_noted_strength(dataset: Dataset, datasets: Sequence[Dataset] = ()) -> Dataset:
    """Give a table without a column for its one amine the mass fraction that a note states, as "30 % MEA by mass" does.

    A table whose notes state none, or several, is left as it is. This is the `completed_by_others` of the kind.
    """
    names = amines_among(dataset.components)
    if len(names) != 1 or any(label.startswith(("w[", "m[", "x[")) for label in dataset.values):
        return dataset
    pattern = rf"(?<![\d.,–-])(\d+(?:\.\d+)?) ?% {re.escape(names[0])} by (?:mass|weight)"
    strengths = {float(per_cent) / 100 for per_cent in re.findall(pattern, " ".join(dataset.notes))}
    if len(strengths) != 1:
        return dataset
    values = {**dataset.values, f"w[{names[0]}]": np.full(len(dataset), strengths.pop())}
    return replace(dataset, values=values, attributes={**dataset.attributes, NOTED_STRENGTH: "yes"})


def with_their_runs(sensors: Dataset, datasets: Sequence[Dataset]) -> Dataset:
    """Give each row of temperatures the conditions and the header of the run that its `case` names.

    The runs are those of the one table of packed columns that has the same components and these cases. This is the
    `completed_by_others` of the kind.
    """
    if CASE not in sensors.text:
        raise InputError(f"{sensors.name} needs a column '{CASE}', which names the run of each temperature")
    cases = [str(case) for case in sensors.text[CASE]]
    having: dict[str, list[Dataset]] = {}
    for each in datasets:
        is_alike = each.kind == "packed_column" and set(each.components) == set(sensors.components)
        if is_alike and not set(cases).isdisjoint(each.text.get(CASE, ())):
            having.setdefault(each.name, []).append(with_noted_strength(each))
    if len(having) > 1:
        raise InputError(f"the cases of {sensors.name} are in {' and '.join(having)} alike; give them different names")

    parts = next(iter(having.values()), [])
    runs = {str(case): (part, i) for part in parts for i, case in enumerate(part.text[CASE])}
    for part in parts:
        for i, case in enumerate(part.text[CASE]):
            other, j = runs[str(case)]
            if case in cases and other.rows[j] != part.rows[i]:
                raise InputError(f"{part.name} has the case '{case}' twice, so {sensors.name} cannot refer to it")
    for row, case in zip(sensors.rows, cases, strict=True):
        if case not in runs:
            raise InputError(
                f"{sensors.name}, row {row}: no selected row of a packed_column table has the case '{case}'; "
                "select that run in the same spec, or leave its temperatures out"
            )
    names = [name for name in parts[0].values if columns.split(name)[0] in RUN_CONDITIONS]
    own_runs = [runs[case] for case in cases]
    values = {name: np.array([part.values[name][i] for part, i in own_runs]) for name in names}
    if "T" in values:
        T = values.pop("T")
        values = {"T_liquid": T, "T_gas": T, **values}
    return replace(sensors, values=values | sensors.values, attributes=parts[0].attributes | sensors.attributes)


def _first_stated(dataset: Dataset, symbol: str, other: str) -> np.ndarray:
    """Return one quantity of each row or, where it is not stated, another."""
    values = stated(dataset, symbol)
    return np.where(np.isnan(values), stated(dataset, other), values)


def pressures(dataset: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return the pressure in Pa at the gas's inlet, and how far it falls along the packing."""
    top = stated(dataset, "P_top")
    bottom = stated(dataset, "P_bottom")
    is_co_current = dataset.attributes.get("flow", "").lower() == "co-current"
    at_inlet, at_outlet = (top, bottom) if is_co_current else (bottom, top)
    P = np.where(np.isnan(at_inlet), stated(dataset, "P"), at_inlet)
    P_drop = np.where(np.isnan(P - at_outlet), stated_or(dataset, "P_drop", 0.0), P - at_outlet)
    P = np.where(np.isnan(P), at_outlet + P_drop, P)
    if np.isnan(P).all():
        raise InputError("the pressure is missing; add a column P, or P_bottom and P_top")
    return P, P_drop


def _wet_gas(rows: Rows, T_gas: np.ndarray, P: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the partial pressures with the water's among them, and the rows in which the gas is taken as saturated.

    The mole fractions y are of the dry gas, unless that of water is among them.
    """
    humidity = stated(rows.dataset, "humidity")
    if WATER not in rows.components:
        if (humidity > 0).any():
            raise InputError("the gas has a humidity, but water is not among the components")
        return stream_rows.partial_pressures(rows, P), np.zeros(len(P), bool)
    if ((humidity < 0) | (humidity > 1)).any():
        raise InputError("humidity is the relative humidity, which runs from 0 to 1, or to 100 %")
    y_water = rows.measured(f"y[{WATER}]")
    p_water = np.where(np.isnan(y_water), rows.measured(f"p[{WATER}]"), y_water * P)
    if np.isfinite(p_water + humidity).any():
        raise InputError("the gas's water is given twice: as its humidity, and as y or p")
    is_assumed = np.isnan(p_water) & np.isnan(humidity)
    p_water = np.where(np.isnan(p_water), np.nan_to_num(humidity, nan=1.0) * water.vapor_pressure(T_gas), p_water)
    p = stream_rows.partial_pressures(rows, np.where(np.isnan(y_water), np.maximum(P - p_water, 0), P))
    has_gas = np.isfinite(np.delete(p, rows.components.index(WATER), 0)).any(0)
    p[rows.components.index(WATER)] = np.where(has_gas, p_water, np.nan)
    return p, is_assumed


def _packing(dataset: Dataset) -> dict[str, np.ndarray]:
    """Return the numbers of each row's packing. Any that the table states come in place of those of a named one."""
    in_header = dataset.attributes.get(PACKING_KEY, "")
    names = [str(name) or in_header for name in dataset.text.get(PACKING_KEY, [""] * len(dataset))]
    unnamed = Packing(np.nan, np.nan)
    named = {name: PACKINGS[packing_name(name)] if name else unnamed for name in set(names)}
    found = {}
    for symbol, of_name in zip(Packing._fields, np.array([named[name] for name in names]).T, strict=True):
        own = stated(dataset, symbol)
        found[symbol] = np.where(np.isnan(own), of_name, own)
        if np.isnan(found[symbol]).any():
            raise InputError(
                f"the packing is missing; add a header line such as '# {PACKING_KEY}: Mellapak 250Y', or state its "
                "specific_area and voidage"
            )
    return found
