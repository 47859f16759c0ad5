"""Draws the panels that `regress.report.property_strips` arranges: curves, single states and parity plots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from regress.equilibrium.solution import Conditions
from regress.fitting.assessment import Comparison
from regress.report.axis_units import Scale
from regress.report.deviation_panel import draw_deviations
from regress.report.figures import LOGARITHMIC_RATIO, logarithmic, plain, spans_decades
from regress.report.grouping import FEWEST_ON_A_CURVE
from regress.report.labels import symbol_of
from regress.report.model_curves import DrawnFit, ModelCurve, jumps
from regress.report.series import Points, Series
from regress.report.strip import Plotted, Strip
from regress.report.styles import BAND_OPACITY, LINE_WIDTH, NEUTRAL, FitStyles, explain_fit, mark_unsolved

# These were chosen by trial.
CURVE_POINTS = 60
SLOW_CURVE_POINTS = 24  # for a solver that is not compiled
EXPONENTIAL_RATIO = 25  # Against T or a loading, this ratio of the values is enough for a logarithmic axis.
HEADROOM = 0.25  # The ordinate follows the curves so far beyond the rows, as a share of their range.
NARROWEST_PARITY = 0.02  # the least range of a parity plot, as a share of its values
MOST_HEADROOM = 1.5  # It follows a wide band so far.
MOST_SHADED = 0.6  # Bands whose heights add up to more than this share of the panel are drawn lighter.
EDGE_WIDTH = 0.4  # points, of the outline of such a band
LARGEST_MISS = 0.04  # of the panel's height, between a curve and the value that was calculated for a row
MOST_NAMED_QUANTITIES = 10  # in the legend of a parity plot

BAND = "_band"  # the label of a band; the underscore keeps it out of the legend


@dataclass(frozen=True)
class CurvePanel:
    """A panel of measured points, with the curve of each fit and the 95 % band of the first.

    Attributes
    ----------
    plotted
        The datasets and the fits.
    title
        The conditions that all its curves share.
    series
        Its curves, all of one quantity and one property.
    of_strip
        The curves of all panels in its strip, which decide the units and whether the axes are logarithmic.
    styles
        The colours and markers of the strip.
    curve_points
        The number of points on each of the model's curves, or None for the usual number.
    """

    plotted: Plotted
    title: str
    series: Sequence[Series]
    of_strip: Sequence[Series]
    styles: FitStyles
    curve_points: int | None = None

    @property
    def _label(self) -> str:
        """The label of the quantity."""
        return str(self.series[0].points.entries.label[0])

    def draw(self, axes: Axes) -> None:
        """Calculate the curves, and draw the panel."""
        x_scale = _set_abscissa(axes, self.plotted, self.of_strip)
        measured = _entries(self.of_strip).measured
        y_scale = self.plotted.units.of(self._label, measured)
        ratio = EXPONENTIAL_RATIO if symbol_of(x_scale.name) in ("T", "loading") else LOGARITHMIC_RATIO
        if spans_decades(measured, ratio) and y_scale.may_be_logarithmic:
            logarithmic(axes, "y")

        entries = _entries(self.series)
        x = x_scale.shown(_positions(self.series))
        y = y_scale.shown(entries.measured)
        names = _names(self.series)
        self.styles.draw_rows(axes, x, y, names, entries)
        self.styles.explain(axes, list(names))
        mark_unsolved(axes, x[~entries.solved], y[~entries.solved])

        of_panel = _positions(self.series)
        of_strip = _positions(self.of_strip)
        grids = [series.grid(of_panel, of_strip, self._point_count()) for series in self.series]
        own_curves, *_ = [self._draw_fit(axes, fit, grids, x_scale, y_scale) for fit in self.plotted.fits]
        in_view = entries if len(entries) >= FEWEST_ON_A_CURVE else _entries(self.of_strip)
        of_rows = y_scale.shown(np.append(in_view.measured, in_view.calculated[in_view.solved]))
        bands = y_scale.shown(self._bands(own_curves))
        _limit_ordinate(axes, of_rows, bands)
        _lighten_wide_bands(axes, bands, len(own_curves))
        for series, grid, curve in zip(self.series, grids, own_curves, strict=True):
            self._mark_rows_off_the_curve(axes, series, grid, curve[self._label], x_scale, y_scale)
        axes.set_ylabel(plain(y_scale.label))
        axes.set_title(plain(self.title), fontsize="small", loc="right")

    def _point_count(self) -> int:
        """Return the number of points on each of the model's curves."""
        is_quick = self.plotted.model.definition.is_compiled and not self.series[0].points.prop.user_defined
        return self.curve_points or (CURVE_POINTS if is_quick else SLOW_CURVE_POINTS)

    def _bands(self, curves: Sequence[ModelCurve]) -> np.ndarray:
        """Return the ends of the first fit's bands about all its `curves`, in SI, with shape (2, points)."""
        fit = self.plotted.fits[0]
        if fit.estimate is None or self._label not in curves[0].gradients:
            return np.zeros((2, 0))
        return np.hstack([fit.band(self.series[0].points.prop, curve, self._label) for curve in curves])

    def _draw_fit(
        self, axes: Axes, fit: DrawnFit, grids: Sequence[np.ndarray], x_scale: Scale, y_scale: Scale
    ) -> list[ModelCurve]:
        """Draw the curves and bands of one fit at these values of the abscissa, and return the curves."""
        points = self.series[0].points
        parts = [series.conditions_at(grid) for series, grid in zip(self.series, grids, strict=True)]
        curves = fit.solve(points.components, points.prop, Conditions.join(parts)).split(len(parts))
        solved = [np.isfinite(curve[self._label]).any() for curve in curves]
        for series, grid, curve, is_solved in zip(self.series, grids, curves, solved, strict=True):
            if not is_solved:
                continue
            values = curve[self._label]
            gaps = jumps(values)
            x = np.insert(x_scale.shown(grid), gaps, np.nan)
            colour = self.styles.colour(series.name)
            axes.plot(x, np.insert(y_scale.shown(values), gaps, np.nan), c=colour, lw=LINE_WIDTH, ls=fit.line_style)
            if fit.estimate is not None:
                limits = y_scale.shown(fit.band(points.prop, curve, self._label))
                low, high = np.insert(limits, gaps, np.nan, axis=1)
                axes.fill_between(x, low, high, color=colour, alpha=BAND_OPACITY, lw=0, label=BAND)
        if any(solved):
            explain_fit(axes, fit, points.prop, [self._label])
        return curves

    def _mark_rows_off_the_curve(
        self, axes: Axes, series: Series, grid: np.ndarray, curve: np.ndarray, x_scale: Scale, y_scale: Scale
    ) -> None:
        """Mark the calculated values that the curve misses, since the conditions of their rows differ from its own."""
        entries = series.points.entries
        to_panel = (axes.transScale + axes.transLimits).transform
        axes.autoscale_view()
        x = x_scale.shown(series.positions[entries.solved])
        y = y_scale.shown(entries.calculated[entries.solved])
        is_known = np.isfinite(curve)
        is_missed = np.ones(len(x), bool)
        if is_known.any() and len(x):
            line = to_panel(np.column_stack([x_scale.shown(grid), y_scale.shown(curve)])[is_known])
            across, height = to_panel(np.column_stack([x, y])).T
            # A steep curve may pass close by a point and yet be far above it, so its corners are tried as well.
            to_corner = np.hypot(across[:, None] - line[:, 0], height[:, None] - line[:, 1]).min(axis=1)
            is_missed = np.minimum(abs(np.interp(across, *line.T) - height), to_corner) > LARGEST_MISS
        if is_missed.any():
            axes.plot(x[is_missed], y[is_missed], "+", c=self.styles.colour(series.name), ms=6, mew=0.9)
            axes.plot([], [], "+", c=NEUTRAL, ms=6, mew=0.9, label="model at a row's own conditions")


def draw_curve_deviations(plotted: Plotted, series: Sequence[Series], styles: FitStyles, axes: Axes) -> None:
    """Draw the deviations of some curves against their abscissa."""
    x = _set_abscissa(axes, plotted, series).shown(_positions(series))
    draw_deviations(axes, _entries(series), x, _names(series), styles, plotted.units)


def draw_single_state(plotted: Plotted, points: Points, title: str, styles: FitStyles, axes: Axes) -> None:
    """Draw measurements of one state side by side with their standard uncertainties, and each model as a level line."""
    entries = points.entries
    label = str(entries.label[0])
    scale = plotted.units.of(label, entries.measured)
    x = np.arange(1.0, len(entries) + 1)
    y = scale.shown(entries.measured)
    styles.draw_rows(axes, x, y, np.full(len(x), ""), entries)
    styles.explain(axes)
    mark_unsolved(axes, x[~entries.solved], y[~entries.solved])
    axes.vlines(x, y - scale.factor * entries.uncertainty, y + scale.factor * entries.uncertainty, color="0.7", lw=0.7)
    axes.plot([], [], "|", c="0.7", ms=9, label="standard uncertainty")

    ends = [0, len(entries) + 1]
    for fit in plotted.fits:
        state = fit.solve(points.components, points.prop, points.conditions.select(np.zeros(1, int)))
        if np.isnan(state[label]).all():
            continue
        axes.plot(ends, scale.shown(state[label]).repeat(2), c=NEUTRAL, lw=LINE_WIDTH, ls=fit.line_style)
        if fit.estimate is not None:
            low, high = scale.shown(fit.band(points.prop, state, label))
            axes.fill_between(ends, low, high, color=NEUTRAL, alpha=BAND_OPACITY / 2, lw=0)
        explain_fit(axes, fit, points.prop, [label])
    axes.set(xlim=ends, xticks=[], xlabel="rows of the data", ylabel=plain(scale.label))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_title(plain(title), fontsize="small", loc="right")


def parity_strip(
    plotted: Plotted, entries: Comparison, title: str, abscissa: tuple[np.ndarray, str] | None = None
) -> Strip:
    """Make a strip of calculated against measured values of one symbol, and their deviations.

    The deviations are plotted against the measured values, unless `abscissa` has other values and their label.
    """
    labels = list(dict.fromkeys(entries.label))
    scale = plotted.units.of(labels[0] if len(labels) == 1 else symbol_of(labels[0]), entries.measured)
    names = np.full(len(entries), "")
    if 1 < len(labels) <= MOST_NAMED_QUANTITIES:
        names = np.array([replace(scale, name=label).title for label in entries.label])
    styles = FitStyles(list(names), plotted.groups, entries, ordered=False)

    def draw_deviations_of_rows(axes: Axes) -> None:
        """Draw the deviations."""
        x, label = abscissa or (scale.shown(entries.measured), f"measured {scale.label}")
        if spans_decades(x):
            logarithmic(axes, "x")
        draw_deviations(axes, entries, x, names, styles, plotted.units)
        axes.set_xlabel(plain(label))

    caption = "These rows lie on no curve, so the calculated values are plotted against the measured ones."
    parity = partial(_draw_parity, entries, scale, names, styles)
    return Strip(title, [parity], [draw_deviations_of_rows], caption=caption)


def _draw_parity(entries: Comparison, scale: Scale, names: np.ndarray, styles: FitStyles, axes: Axes) -> None:
    """Draw calculated against measured values. Unsolved rows are crosses on the diagonal."""
    measured = scale.shown(entries.measured)
    calculated = scale.shown(np.where(entries.solved, entries.calculated, np.nan))
    if spans_decades(entries.measured):
        logarithmic(axes, "xy")
    styles.draw_rows(axes, measured, calculated, names, entries)
    styles.explain(axes, with_lines=False)
    mark_unsolved(axes, measured[~entries.solved], measured[~entries.solved])
    # Both axes get the same range, which is wide enough to read even for one row that the model meets exactly.
    both = np.append(measured, calculated)
    ends = [np.nanmin(both), np.nanmax(both)]
    if np.ptp(ends) < NARROWEST_PARITY * abs(ends[1]):
        ends = np.mean(ends) * (1 + NARROWEST_PARITY * np.array([-0.5, 0.5]))
    axes.plot(ends, ends, c="0.5", lw=0.6, zorder=1, label="calculated = measured")
    axes.set(xlabel=plain(f"measured {scale.label}"), ylabel=plain(f"calculated {scale.label}"))


def _set_abscissa(axes: Axes, plotted: Plotted, series: Sequence[Series]) -> Scale:
    """Label and scale the abscissa for some curves. If each has a solute of its own, the label names none."""
    labels = {each.layout.abscissa for each in series}
    label = labels.pop() if len(labels) == 1 else symbol_of(labels.pop())
    positions = _positions(series)
    scale = plotted.units.of(label, positions)
    if spans_decades(positions) and symbol_of(label) in ("P", "p"):
        logarithmic(axes, "x")
    axes.set_xlabel(plain(scale.label))
    return scale


def _limit_ordinate(axes: Axes, values: np.ndarray, bands: np.ndarray) -> None:
    """Keep a curve that runs away, or a very wide band, from squeezing these values into a corner of the panel.

    There is more room if the `bands`, of shape (2, points), would otherwise fill the panel and show no edge.
    """
    transform = axes.yaxis.get_transform()
    if axes.get_yscale() == "log":
        values = values[values > 0]
    low, high = transform.transform(np.array([values.min(), values.max()]))
    room = HEADROOM * (high - low)
    bottom = low - room
    top = high + room
    lower, upper = (transform.transform(ends) for ends in bands[:, np.isfinite(bands).all(axis=0)])
    if len(lower):
        room = np.clip(np.median(upper - lower) - (high - low) / 2, room, MOST_HEADROOM * (high - low))
        bottom = min(bottom, max(low - room, lower.min()))
        top = high + room
    if room > 0:
        axes.set_ylim(*np.clip(axes.get_ylim(), *transform.inverted().transform(np.array([bottom, top]))))


def _lighten_wide_bands(axes: Axes, bands: np.ndarray, count: int) -> None:
    """Make so many `bands`, of shape (2, points), paler and outline them, if together they would hide the rows."""
    known = bands[:, np.isfinite(bands).all(axis=0)]
    if not known.size:
        return
    transform = axes.yaxis.get_transform()
    view = np.sort(axes.get_ylim())
    lower, upper = (transform.transform(np.clip(ends, *view)) for ends in known)
    shaded = count * np.mean(upper - lower) / np.ptp(transform.transform(view))
    if shaded > MOST_SHADED:
        for band in axes.collections:
            if band.get_label() == BAND:
                colour = tuple(np.ravel(band.get_facecolor())[:3])
                band.set_alpha(None)
                band.set_facecolor((colour, BAND_OPACITY * MOST_SHADED / shaded))
                band.set_edgecolor((colour, BAND_OPACITY))
                band.set_linewidth(EDGE_WIDTH)


def _entries(series: Sequence[Series]) -> Comparison:
    """Return the measured and calculated values of some curves, one curve after the other."""
    return Comparison.join([each.points.entries for each in series])


def _positions(series: Sequence[Series]) -> np.ndarray:
    """Return the abscissa of each of `_entries`, in SI."""
    return np.concatenate([each.positions for each in series])


def _names(series: Sequence[Series]) -> np.ndarray:
    """Return the name of the curve of each of `_entries`."""
    return np.repeat([each.name for each in series], [len(each.points) for each in series])
