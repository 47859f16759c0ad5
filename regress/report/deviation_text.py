"""Writes the deviations of a fit as tables: their statistics by dataset, and the measured and calculated values.

Deviations are calculated - measured, in the unit of the quantity. Per cents are given only where they mean something.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from regress.data import columns
from regress.fitting.run_record import LISTED
from regress.report import Document
from regress.report.axis_units import AxisUnits
from regress.report.labels import dataset_label, distinct_name, symbol_of
from regress.report.tables import format_table

if TYPE_CHECKING:
    from regress.fitting.assessment import Comparison

# A quantity that can change sign has no per cent if its least size is below this share of its largest, unless its
# uncertainties are about proportional to it, within the factor below. Both are our own choice.
NEAR_ZERO = 0.1
PROPORTIONAL_WITHIN = 3.0

IN_OWN_UNIT = {"mean abs": "mean_abs", "RMS": "rms", "max abs": "max_abs", "bias": "mean_signed"}
HEADINGS = ("dataset", "rows", "unsolved", "% of χ²", "quantity", "unit", *IN_OWN_UNIT, "AAD %", "bias %")
NOT_CONDITIONS = ("dataset", "row", "quantity", "measured", "calculated", "uncertainty", "residual", "fitted", "status")


class ShownUnit(NamedTuple):
    """A unit as it is printed, its size in the SI unit, and the SI value of its zero."""

    name: str
    size: float = 1.0
    zero: float = 0.0

    def cell(self, si: float) -> str:
        """Write an SI value in this unit, to six digits."""
        return _cell((si - self.zero) / self.size, ".6g")


def listed_quantities(entries: "Comparison", components: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Choose the lines of the table for some entries: the SI `unit` of each quantity, and whether it has a `percent`.

    The two fractions of a binary's phase share one line, which is named for the earlier of the `components`.
    """
    solved = entries[entries.solved]
    position = {name: i for i, name in enumerate(components)}
    listed: dict[str, dict[str, Any]] = {}
    for label in sorted(set(solved.label), key=lambda label: position.get(columns.split(label)[1] or "", -1)):
        own = solved[solved.label == label]
        if not set(own.complement) <= listed.keys():
            has_percent = label not in solved.complement and _percent_is_meaningful(label, own)
            listed[label] = {"unit": _si_unit(label), "percent": has_percent}
    return dict(sorted(listed.items()))


def deviation_table(result: Document, units: AxisUnits | None = None) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells of the table of deviations, for each dataset and for all fitted rows.

    A column that would be empty is left out, and so is that of unsolved rows if there are none. A report gives
    its own `units`.
    """
    fitted = [dataset for dataset in result["datasets"] if dataset["role"] == "fit"]
    parts = []
    for dataset in result["datasets"]:
        share = dataset.get("chi2_share") if len(fitted) > 1 else None
        parts.append((dataset_label(distinct_name(dataset, result["datasets"]), dataset["role"]), dataset, share))
        parts += [(f"  {salt}", deviations, None) for salt, deviations in dataset.get("salts", {}).items()]
    if len(fitted) > 1:
        parts.append(("all fitted rows", result["statistics"], None))

    any_unsolved = any(deviations["failed"] for _, deviations, _ in parts)
    rows = []
    for name, deviations, share in parts:
        first_cells = [
            name,
            str(deviations["n"]),
            str(deviations["failed"]) if any_unsolved else "",
            "" if share is None else f"{100 * share:.1f}",
        ]
        for cells in list(_quantity_cells(deviations, result, units)) or [[""] * (len(HEADINGS) - len(first_cells))]:
            rows.append(first_cells + cells)
            first_cells = [""] * len(first_cells)
    used = [i for i in range(len(HEADINGS)) if any(row[i] for row in rows)]
    return [HEADINGS[i] for i in used], [[row[i] for i in used] for row in rows]


def points_text(points: Sequence[Mapping[str, Any]], units: AxisUnits | None = None) -> str:
    """Tabulate measured against calculated values, with a table for each dataset and a line for each of its rows.

    `points` are the lines of `Result.points`.
    """
    tables = points_tables(points, units)
    return "\n\n".join(f"{name}\n{format_table(*table)}" for name, table in tables.items())


def points_tables(
    points: Sequence[Mapping[str, Any]], units: AxisUnits | None = None
) -> dict[str, tuple[list[str], list[list[str]]]]:
    """Return the headings and the cells of the tables of `points_text`, by dataset. A report gives its own `units`."""
    by_dataset: dict[str, list[Mapping[str, Any]]] = {}
    for point in points:
        name = dataset_label(point["dataset"], "fit" if point["fitted"] else "predict")
        by_dataset.setdefault(name, []).append(point)
    return {name: _dataset_points(own, units) for name, own in by_dataset.items()}


def _quantity_cells(deviations: Document, result: Document, units: AxisUnits | None) -> Iterator[list[str]]:
    """Yield the cells from the quantity onwards, for each line. A run of release 0.1.0 has only per cents."""
    only_percents: dict[str, dict[str, Any]] = {label: {"unit": "", "percent": True} for label in deviations["aad"]}
    for label, shown in deviations.get(LISTED, only_percents).items():
        largest = max(dataset.get("mean_abs", {}).get(label, 0) for dataset in result["datasets"])
        unit = _shown_unit(label, shown["unit"], largest, units)
        cells = [label, unit.name]
        for key in IN_OWN_UNIT.values():
            sign = "+" if key == "mean_signed" else ""
            cells.append(_three_digits(deviations[key][label] / unit.size, sign) if key in deviations else "")
        if shown["percent"]:
            yield [*cells, f"{deviations['aad'][label]:.2f}", f"{deviations['bias'][label]:+.2f}"]
        else:
            yield [*cells, "", ""]


def _dataset_points(points: Sequence[Mapping[str, Any]], chosen: AxisUnits | None) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells of the table of one dataset's points."""
    known = [key for key in points[0] if key not in NOT_CONDITIONS and any(math.isfinite(p[key]) for p in points)]
    second_fractions = {}  # of a binary's phase, each with the first
    for phase in ("x", "y", "z"):
        labels = [key for key in known if symbol_of(key) == phase]
        if len(labels) == 2 and not any(abs(point[labels[0]] + point[labels[1]] - 1) > 1e-9 for point in points):
            second_fractions[labels[1]] = labels[0]

    lines: dict[int, dict[str, Any]] = {}
    compared: dict[str, float] = {}  # the largest measured size of each quantity
    for point in points:
        label = point["quantity"]
        values = np.array([point["measured"], point["calculated"]])
        if label in second_fractions:
            label = second_fractions[label]
            values = 1 - values
        line = lines.setdefault(point["row"], {"point": point, "values": {}})
        line["values"][label] = values
        compared[label] = max(compared.get(label, 0), abs(values[0]))
    given = [key for key in known if key not in compared and key not in second_fractions]
    sizes = {key: float(np.nanmax([abs(point[key]) for point in points])) for key in given} | compared
    units = {key: _shown_unit(key, _si_unit(key), size, chosen) for key, size in sizes.items()}
    any_unsolved = any(point["status"] != "solved" for point in points)

    headings = ["row", *(_heading(key, units[key]) for key in given)]
    for label in compared:
        headings += [_heading(label, units[label]), "calculated", "deviation"]
    rows = []
    for number, line in lines.items():
        point = line["point"]
        cells = [str(number), *(units[key].cell(point[key]) for key in given)]
        for label in compared:
            measured, calculated = line["values"].get(label, (point.get(label, np.nan), np.nan))
            size = units[label].size
            deviation = _three_digits((calculated - measured) / size, "+")
            cells += [units[label].cell(measured), units[label].cell(calculated), deviation]
        rows.append([*cells, point["status"]] if any_unsolved else cells)
    return [*headings, "status"] if any_unsolved else headings, rows


def _percent_is_meaningful(label: str, own: "Comparison") -> bool:
    """Tell whether a quantity's deviations can be given in per cent: not for a temperature, nor near a zero."""
    size = abs(own.measured)
    if _si_unit(label) == "K" or not size.any() or own.measured.min() < 0 < own.measured.max():
        return False
    can_change_sign = symbol_of(label) in columns.QUANTITIES and columns.quantity(label).possible[0] < 0
    if not can_change_sign or size.min() > NEAR_ZERO * size.max():
        return True
    size_in_uncertainties = size / own.uncertainty
    return bool(size_in_uncertainties.max() < PROPORTIONAL_WITHIN * size_in_uncertainties.min())


def _si_unit(label: str) -> str:
    """Return the unit of a quantity. One that is no column, such as a ratio of fugacities, is a pure number."""
    return columns.si_unit(label) if symbol_of(label) in columns.QUANTITIES else ""


def _shown_unit(label: str, si_unit: str, size: float, units: AxisUnits | None) -> ShownUnit:
    """Choose the unit for values of about this size in SI. Unless `units` names one, only pressures get a prefix."""
    if units is not None and si_unit in units.chosen:
        scale = units.of(label)
        return ShownUnit(scale.unit, 1 / scale.factor, -scale.offset / scale.factor)
    if si_unit == "Pa" and size >= 1e6:
        return ShownUnit("MPa", 1e6)
    if si_unit == "Pa" and size >= 100:
        return ShownUnit("kPa", 1e3)
    return ShownUnit(si_unit)


def _heading(label: str, unit: ShownUnit) -> str:
    """Write the heading of a column of values."""
    return f"{label} [{unit.name}]" if unit.name else label


def _three_digits(number: float, sign: str = "") -> str:
    """Write three significant digits, but all of a whole number that would otherwise need an exponent."""
    return _cell(number, f"{sign}.0f" if 999 <= abs(number) < 1e6 else f"{sign}.3g")


def _cell(number: float, number_format: str) -> str:
    """Write a number, or nothing for NaN."""
    return "" if math.isnan(number) else format(number, number_format)
