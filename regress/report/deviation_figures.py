"""Draws the parity plots and the residual plot of the HTML report.

Each dataset keeps one marker shape and one colour throughout. Predicted datasets have open markers.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.fitting.assessment import Assessment, Comparison
from regress.report.axis_units import AxisUnits
from regress.report.deviation_panel import deviations_of
from regress.report.figures import COLOURS, SHAPES, new_figure, plain, spans_decades
from regress.report.labels import dataset_label, symbol_of
from regress.report.styles import origins_of

FEWEST_TEMPERATURES = 4  # With fewer distinct whole kelvins, deviations are plotted against the measured value.


def parity_figure(assessment: Assessment, entries: Comparison, symbol: str, units: AxisUnits) -> Figure:
    """Draw calculated against measured values of one quantity, beside their deviations.

    The deviations are plotted against temperature, or against the measured value if the temperature hardly varies.

    Parameters
    ----------
    assessment
        The comparison of the model with all the data.
    entries
        The solved entries of the quantity.
    symbol
        Its symbol.
    units
        The units of the axes.
    """
    labels = set(entries.label)
    scale = units.of(labels.pop() if len(labels) == 1 else symbol, entries.measured)
    in_own_terms = deviations_of(entries, units)
    T = _temperatures(assessment, entries)
    temperature_varies = len(set(T.round())) >= FEWEST_TEMPERATURES
    if symbol != "T" and np.isfinite(T).all() and (temperature_varies or np.ptp(entries.measured) == 0):
        abscissa_scale = units.of("T")
        abscissa = abscissa_scale.label
        positions = abscissa_scale.shown(T)
    else:
        abscissa_scale = scale
        abscissa = f"measured {scale.label}"
        positions = scale.shown(entries.measured)

    numbers = list(dict.fromkeys(entries.group.tolist()))
    legend_lines = (len(numbers) + 1) // 2
    figure = new_figure(9, 3.7 + 0.18 * legend_lines)
    parity, deviations = figure.subplots(1, 2, width_ratios=[1, 1.25])
    measured = scale.shown(entries.measured)
    calculated = scale.shown(entries.calculated)
    for number in numbers:
        in_group = entries.group == number
        style = _marker_style(assessment, number)
        parity.plot(measured[in_group], calculated[in_group], label=_dataset_name(assessment, number), **style)
        deviations.plot(positions[in_group], in_own_terms.values[in_group], **style)

    all_values = np.concatenate([measured, calculated])
    if spans_decades(all_values) and scale.may_be_logarithmic:
        parity.set(xscale="log", yscale="log")
    diagonal = [all_values.min(), all_values.max()]
    parity.plot(diagonal, diagonal, c="0.3", lw=0.6, zorder=1)
    parity.set(xlabel=f"measured {scale.label}", ylabel=f"calculated {scale.label}")

    if spans_decades(positions) and abscissa_scale.may_be_logarithmic:
        deviations.set_xscale("log")
    deviations.axhline(0, c="0.3", lw=0.6, zorder=1)
    deviations.set(xlabel=abscissa, ylabel=in_own_terms.label)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    return figure


def residual_figure(assessment: Assessment) -> Figure:
    """Draw the weighted residuals, in one horizontal line for each dataset, source and quantity.

    A bar marks the mean of each line, and a grey band marks ±2. Unsolved rows, which count in χ² too, are crosses.
    """
    comparison = assessment.comparison
    symbols = _symbols(comparison)
    numbers = comparison.group.tolist()
    origin_of: dict[tuple[int, int], str] = {}
    for number, group in enumerate(assessment.problem.groups):
        origin_of |= origins_of({number: group}, comparison[comparison.group == number])
    origins = np.array([origin_of[place] for place in zip(numbers, comparison.row, strict=True)])
    lines = list(dict.fromkeys(zip(numbers, origins.tolist(), symbols.tolist(), strict=True)))
    figure = new_figure(9, 1.0 + 0.34 * len(lines))
    axes: Axes = figure.subplots()
    for height, (number, origin, symbol) in enumerate(lines):
        entries = comparison[(comparison.group == number) & (origins == origin) & (symbols == symbol)]
        # The rows are spread over the height of their line, in order, so that they do not hide each other.
        spread = np.linspace(-0.3, 0.3, len(entries)) if len(entries) > 1 else np.zeros(1)
        heights = height + spread
        style = _marker_style(assessment, number)
        style["ms"] = 3
        axes.plot(entries.residual[entries.solved], heights[entries.solved], **style)
        axes.plot(entries.residual[~entries.solved], heights[~entries.solved], "x", c="black", ms=6)
        axes.vlines(entries.residual.mean(), height - 0.42, height + 0.42, colors="black", lw=1.6, zorder=4)
    axes.axvspan(-2, 2, color="0.91", lw=0, zorder=0)
    axes.axvline(0, c="0.3", lw=0.6, zorder=1)
    axes.set_yticks(range(len(lines)), [plain(f"{origin}: {symbol}") for _, origin, symbol in lines])
    axes.tick_params("y", labelsize="small", length=0)
    axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel="(calculated − measured) / uncertainty")
    return figure


def _symbols(entries: Comparison) -> np.ndarray:
    """Return the symbol of each entry's quantity."""
    return np.array([symbol_of(label) for label in entries.label])


def _temperatures(assessment: Assessment, entries: Comparison) -> np.ndarray:
    """Return the temperature of each entry's row in K, or NaN if its dataset has none."""
    T = np.full(len(entries), np.nan)
    for number, group in enumerate(assessment.problem.groups):
        if "T" in group.dataset.values:
            in_group = entries.group == number
            T[in_group] = group.dataset.values["T"][entries.row[in_group]]
    return T


def _dataset_name(assessment: Assessment, number: int) -> str:
    """Return the name of the dataset with this number, for a legend or an axis."""
    group = assessment.problem.groups[number]
    return plain(dataset_label(group.dataset.name, group.role))


def _marker_style(assessment: Assessment, number: int) -> dict[str, Any]:
    """Return Matplotlib's keywords for the points of the dataset with this number."""
    colour = COLOURS[number % len(COLOURS)]
    fill = colour if assessment.problem.groups[number].role == "fit" else "none"
    return {"marker": SHAPES[number % len(SHAPES)], "ls": "", "ms": 4, "mew": 0.8, "mec": colour, "mfc": fill}
