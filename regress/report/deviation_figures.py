"""Parity and residual plots, with a shape and a colour for each dataset."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.fitting.assessment import Assessment, Comparison
from regress.report.axis_units import AxisUnits, Scale
from regress.report.figures import COLOURS, SHAPES, new_figure, plain

WIDE = 200  # a ratio of largest to least beyond which an axis is logarithmic


def by_quantity(comparison: Comparison) -> dict[str, Comparison]:
    """The solved entries, by symbol."""
    solved = comparison[comparison.solved]
    symbols = np.array([label.partition("[")[0] for label in solved.label])
    return {str(symbol): solved[symbols == symbol] for symbol in dict.fromkeys(symbols)}


def spans_decades(values: np.ndarray) -> bool:
    return bool(len(values) and 0 < WIDE * np.nanmin(values) < np.nanmax(values))


def parity_figure(assessment: Assessment, entries: Comparison, symbol: str, units: AxisUnits) -> Figure:
    """Calculated against measured, beside the deviation against T, or against the measurement if T hardly varies."""
    groups, numbers = assessment.problem.groups, list(dict.fromkeys(entries.group.tolist()))
    figure = new_figure(9, 3.7 + 0.18 * ((len(numbers) + 1) // 2))
    parity, deviations = figure.subplots(1, 2, width_ratios=[1, 1.25])
    scale, columns = units.of(symbol), [groups[number].dataset.values.get("T") for number in entries.group]
    T = np.array([np.nan if own is None else own[row] for own, row in zip(columns, entries.row, strict=True)])
    by_T = symbol != "T" and np.isfinite(T).all() and (len(set(T.round())) > 3 or not np.ptp(entries.measured))
    along = units.of("T") if by_T else Scale(f"measured {symbol}", scale.unit, scale.factor, scale.offset)
    positions = along.shown(T if by_T else entries.measured)
    for number in numbers:
        own, style = entries[entries.group == number], _style(assessment, number)
        parity.plot(scale.shown(own.measured), scale.shown(own.calculated), label=_name(assessment, number), **style)
        deviations.plot(positions[entries.group == number], own.deviation, **style)
    values = scale.shown(np.concatenate([entries.measured, entries.calculated]))
    if spans_decades(values):
        parity.set(xscale="log", yscale="log")
    if spans_decades(positions):
        deviations.set_xscale("log")
    ends = [values.min(), values.max()]
    parity.plot(ends, ends, c="0.3", lw=0.6, zorder=1)
    parity.set(xlabel=f"measured {scale.label}", ylabel=f"calculated {scale.label}")
    deviations.axhline(0, c="0.3", lw=0.6, zorder=1)
    deviations.set(xlabel=along.label, ylabel=f"deviation in {symbol} / %")
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    return figure


def residual_figure(assessment: Assessment) -> Figure:
    """A line for each dataset and quantity. Unsolved rows, which count in χ² too, are crosses."""
    comparison = assessment.comparison
    symbols = np.array([label.partition("[")[0] for label in comparison.label])
    lines = list(dict.fromkeys(zip(comparison.group.tolist(), symbols.tolist(), strict=True)))
    figure = new_figure(9, 1.0 + 0.34 * len(lines))
    axes: Axes = figure.subplots()
    for height, (number, symbol) in enumerate(lines):
        own = comparison[(comparison.group == number) & (symbols == symbol)]
        heights = height + (np.linspace(-0.3, 0.3, len(own)) if len(own) > 1 else np.zeros(1))
        style: dict[str, Any] = {**_style(assessment, number), "ms": 3}
        axes.plot(own.residual[own.solved], heights[own.solved], **style)
        axes.plot(own.residual[~own.solved], heights[~own.solved], "x", c="black", ms=6)
        axes.vlines(own.residual.mean(), height - 0.42, height + 0.42, colors="black", lw=1.6, zorder=4)
    axes.axvspan(-2, 2, color="0.91", lw=0, zorder=0)
    axes.axvline(0, c="0.3", lw=0.6, zorder=1)
    axes.set_yticks(range(len(lines)), [f"{_name(assessment, number)}: {symbol}" for number, symbol in lines])
    axes.tick_params("y", labelsize="small", length=0)
    axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel="(calculated − measured) / uncertainty")
    return figure


def _name(assessment: Assessment, number: int) -> str:
    group = assessment.problem.groups[number]
    return plain(group.dataset.name) + " (predicted)" * (group.role != "fit")


def _style(assessment: Assessment, number: int) -> dict:
    colour, fitted = COLOURS[number % len(COLOURS)], assessment.problem.groups[number].role == "fit"
    style = {"marker": SHAPES[number % len(SHAPES)], "ls": "", "ms": 4, "mew": 0.8}
    return style | {"mec": colour, "mfc": colour if fitted else "none"}
