"""Draws the deviations of one quantity, calculated less measured, in the way that papers give them.

They are in per cent, except where that means nothing: for a temperature, whose zero is remote, for a quantity that
reaches or crosses zero, and for a mole fraction that is no trace. Those are in the quantity's own unit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from regress.data import columns
from regress.equilibrium.solution import indexed
from regress.fitting.assessment import Comparison
from regress.report.axis_units import AxisUnits
from regress.report.figures import add_note
from regress.report.labels import symbol_of
from regress.report.styles import FitStyles, mark_unsolved

PHASE_FRACTIONS = ("x", "y")
PASSING_THROUGH_ZERO = ("hE", "dropout_tot", "dropout_sat")

# These were chosen by eye.
TRACE = 0.04  # A mole fraction is a trace if most of its measured values are below this.
ERROR_BAR_REACH = 2  # The axis follows the error bars up to so many times the largest deviation.
LOGARITHMIC_FROM = 200  # per cent; a larger deviation would flatten the negative ones on a linear axis
MOST_TICKS = 7


class Deviations(NamedTuple):
    """The deviations of some entries and their standard uncertainties, in the unit that `label` states."""

    values: np.ndarray
    uncertainties: np.ndarray
    label: str


def by_symbol(entries: Comparison) -> dict[str, np.ndarray]:
    """Return a mask of the entries of each symbol, so that the fractions of all components stay together."""
    symbols = np.array([symbol_of(label) for label in entries.label])
    return {str(symbol): symbols == symbol for symbol in dict.fromkeys(symbols)}


def of_one_component(
    entries: Comparison, components: Sequence[str], shown: Mapping[str, int] | None = None
) -> Comparison:
    """Express all the fractions of each phase of a binary by one component: that which is a trace, or else the first.

    A row is compared in the fraction of its minor component, which may differ from row to row. `shown` has the
    position of the component to use, for each phase whose own panel has settled that.
    """
    if len(components) != 2:
        return entries
    entries = entries.copy()
    for phase in PHASE_FRACTIONS:
        first, second = indexed(phase, components)
        in_phase = np.isin(entries.label, (first, second))
        if not in_phase.any():
            continue
        of_second = np.where(entries.label == second, entries.measured, 1 - entries.measured)[in_phase]
        chosen = second if _is_trace(of_second) else first
        if shown and phase in shown:
            chosen = (first, second)[shown[phase]]
        other = in_phase & (entries.label != chosen)
        entries.measured[other] = 1 - entries.measured[other]
        entries.calculated[other] = 1 - entries.calculated[other]
        entries.label[other] = chosen
    return entries


def deviations_of(entries: Comparison, units: AxisUnits) -> Deviations:
    """Return the deviations of entries that have one symbol, in per cent or in their own unit."""
    labels = set(entries.label)
    symbol = symbol_of(entries.label[0])
    scale = units.of(symbol, entries.measured)
    if len(labels) == 1:
        scale = replace(scale, name=labels.pop())
    if _per_cent_means_something(symbol, entries.measured):
        uncertainties = 100 * entries.uncertainty / entries.measured
        return Deviations(entries.deviation, uncertainties, f"deviation in {scale.title} / %")
    differences = (entries.calculated - entries.measured) * scale.factor
    unit = {"°C": "K"}.get(scale.unit, scale.unit)
    return Deviations(
        differences, entries.uncertainty * scale.factor, f"deviation in {replace(scale, unit=unit).label}"
    )


def draw_deviations(
    axes: Axes, entries: Comparison, x: np.ndarray, names: np.ndarray, styles: FitStyles, units: AxisUnits
) -> None:
    """Draw deviations, each with its standard uncertainty as a bar. Unsolved rows are crosses on the zero line.

    Parameters
    ----------
    axes
        The panel.
    entries
        The values of one symbol.
    x, names
        The abscissa of each entry as it is shown, and the name of its curve.
    styles, units
        Those of the strip.
    """
    deviations = deviations_of(entries, units)
    values = np.where(entries.solved, deviations.values, np.nan)
    axes.axhline(0, c="0.3", lw=0.6)
    styles.draw_rows(axes, x, values, names, entries)
    styles.explain(axes, list(names))
    mark_unsolved(axes, x[~entries.solved], np.zeros((~entries.solved).sum()))

    shown = np.isfinite(values) & np.isfinite(x)
    if shown.any():
        low = (values - deviations.uncertainties)[shown]
        high = (values + deviations.uncertainties)[shown]
        # The bar of a trace fraction can be thousands of per cent, and would flatten all the deviations.
        limit = ERROR_BAR_REACH * abs(values[shown]).max() or np.inf
        # A bar with neither end in the panel would look like a grid line.
        has_an_end = (low > -limit) | (high < limit)
        axes.vlines(x[shown][has_an_end], low[has_an_end], high[has_an_end], color="0.8", lw=0.7, zorder=1)
        if has_an_end.any():
            axes.plot([], [], "|", c="0.7", ms=9, label="standard uncertainty")
        if has_an_end.all():
            axes.set_ylim(*np.clip(axes.get_ylim(), -limit, limit))
        else:
            axes.set_ylim(-limit, limit)
            add_note(axes, "Points without a bar have an\nuncertainty beyond the panel.")
        if deviations.label.endswith("%") and values[shown].min() > -100 and values[shown].max() > LOGARITHMIC_FROM:
            _by_factor(axes, values[shown])
    axes.set_ylabel(deviations.label)


def _by_factor(axes: Axes, per_cent: np.ndarray) -> None:
    """Space an axis of deviations by ln(calculated/measured), so that double and half are equally far from zero."""

    def to_logarithm(deviation: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(1 + deviation / 100, 1e-12))

    def to_per_cent(logarithm: np.ndarray) -> np.ndarray:
        return 100 * np.expm1(logarithm)

    ends = to_logarithm(np.array([min(per_cent.min(), 0), per_cent.max()]))
    margin = 0.08 * np.ptp(ends)
    axes.set_yscale("function", functions=(to_logarithm, to_per_cent))
    step = next((each for each in (2, 3, 10) if np.ptp(ends) < MOST_TICKS * np.log(each)), 100)
    powers = np.arange(np.floor(ends[0] / np.log(step)), np.ceil(ends[1] / np.log(step)) + 1)
    ticks = to_per_cent(powers * np.log(step))
    axes.set_yticks(ticks, [f"{tick:.4g}".replace("-", "−") for tick in ticks])
    axes.set_ylim(*to_per_cent(ends + np.array([-margin, margin])))


def _is_trace(fractions: np.ndarray) -> bool:
    """Say whether measured mole fractions are those of a trace."""
    return bool(np.median(fractions) < TRACE)


def _per_cent_means_something(symbol: str, measured: np.ndarray) -> bool:
    """Say whether the deviations of a quantity with these measured values are best given in per cent."""
    if symbol in PASSING_THROUGH_ZERO or (measured <= 0).any():
        return False
    if symbol in PHASE_FRACTIONS:
        return _is_trace(measured)
    return symbol not in columns.QUANTITIES or columns.si_unit(symbol) != "K"
