"""Draws the phase diagrams of a binary: P-x-y for its isotherms, T-x-y for its isobars, and x-y at low pressure.

`regress.report.phase_rows` sorts the rows, and `regress.report.phase_curves` calculates a curve for each isotherm and
isobar. Rows that lie on neither, such as those of isopleths, are drawn by `regress.report.property_strips`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from regress.equilibrium import properties
from regress.equilibrium.aqueous_amounts import is_gas
from regress.fitting.assessment import Comparison
from regress.models.constants import WATER
from regress.observables.kinds import TWO_LIQUIDS
from regress.observables.plan import Group
from regress.report.deviation_panel import by_symbol, draw_deviations, of_one_component
from regress.report.figures import logarithmic, plain, spans_decades
from regress.report.grouping import MOST_CURVES, even_parts
from regress.report.model_curves import DrawnFit, ModelCurve
from regress.report.phase_bands import band_polygons
from regress.report.phase_curves import BinaryCurves, other_condition
from regress.report.phase_rows import PhaseRows, sort_rows
from regress.report.property_strips import property_strips
from regress.report.series import points_of
from regress.report.strip import Panel, Plotted, Strip
from regress.report.styles import BAND_OPACITY, LINE_WIDTH, MARKER_SIZE, NEUTRAL, FitStyles, explain_fit

# These were chosen by trial.
SPARINGLY_SOLUBLE = 0.05  # the median mole fraction of the liquid's minor component below which phases hardly mix
HEADROOM = 1.4  # The pressure axis follows the curves up to this times the height that the points need.
NEAR_THE_ORIGIN = 0.4  # A pressure axis that would start below this share of its top starts at zero.
LOW_PRESSURE = 2e6  # Pa; up to here, distillation is the use of the data, and they get an x-y diagram too
NEARLY_PURE_VAPOUR = 0.05  # If no vapour has more of its minor component, an x-y diagram would show nothing.
LOGARITHMIC_FRACTIONS = 10  # the ratio of a trace's largest fraction in the vapour to its least, for a logarithmic axis
LOGARITHMIC_PRESSURES = 30  # likewise, of the highest pressures of the hottest and the coldest isotherm
FRACTION_MARGIN = 0.02  # beyond the pure components, so that their points are whole
FEWEST_BAND_POINTS = 5
WIDEST_VIEW = 5  # The axis of a solubility follows its bands up to this times the range of the points and curves.
NARROW_RANGE = 0.25  # Of points within this share of the composition axis, only the surroundings are shown.
SURROUNDINGS = 0.2  # on each side of such points, as a share of their range
FEWEST_FOR_A_CLOSE_UP = 5  # distinct compositions


def makes_phase_diagram(group: Group) -> bool:
    """Say whether the rows of a dataset are points on the phase diagram of a binary."""
    if group.kind.diagram is None or len(group.components) != 2 or not group.tasks:
        return False
    return all(task.property.on_phase_diagram for task in group.tasks)


def phase_strips(plotted: Plotted) -> list[Strip]:
    """Make the strips of a binary's isotherms, of its isobars, and of any other rows."""
    isotherms, isobars = sort_rows(plotted.groups)
    diagrams = [PhaseDiagram(plotted, "T", curves) for curves in even_parts(isotherms, MOST_CURVES)]
    diagrams += [PhaseDiagram(plotted, "P", curves) for curves in even_parts(isobars, MOST_CURVES)]
    entries = plotted.comparison
    for diagram in diagrams:
        entries = entries[diagram.rows.places_of(entries) < 0]
    others = property_strips(plotted, points_of(plotted.groups, entries))
    if diagrams:
        others = [replace(strip, title=f"{plotted.mixture}: other rows") for strip in others]
    return [diagram.strip() for diagram in diagrams] + others


class PhaseDiagram:
    """Some isotherms, or some isobars, of one binary.

    Parameters
    ----------
    plotted
        The datasets and the fits.
    held
        The condition that is constant on a curve, ``"T"`` or ``"P"``.
    measured
        The rows of each curve, in rising order of that condition.

    Attributes
    ----------
    rows
        The rows of all the curves.
    """

    def __init__(self, plotted: Plotted, held: str, measured: Sequence[PhaseRows]) -> None:
        self.rows = PhaseRows.join(measured)
        self._plotted = plotted
        self._held = held
        self._along = other_condition(held)
        self._measured = measured
        self._scale = plotted.units.of(self._along, self.rows.column(self._along))
        held_scale = plotted.units.of(held, self.rows.column(held))
        self._curve_names = [held_scale.level_text(rows.column(held)) for rows in measured]
        self._row_names = np.repeat(self._curve_names, [len(rows) for rows in measured])
        self._styles = FitStyles(self._curve_names, plotted.groups, self.rows)

        components = plotted.components
        self._two_liquids = plotted.first.kind.diagram == TWO_LIQUIDS
        tasks = [task for number in set(self.rows.group) for task in plotted.groups[number].tasks]
        fitted_by_flash = all(task.property == properties.TIE_LINE for task in tasks)
        self._sparingly_soluble = fitted_by_flash and self._liquid_is_nearly_pure()
        # At high pressure a gas's solubility in water hardly changes, so curves in steps of x would stop short.
        gas_in_water = fitted_by_flash and WATER in components and any(map(is_gas, components))
        self._by_tie_lines = self._sparingly_soluble or gas_in_water

    def strip(self) -> Strip:
        """Return the strip: the diagram, with a panel for each phase if they hardly mix, and the deviations."""
        phases = [phase for phase in ("x", "y") if self._is_measured(phase)]
        values: list[Panel] = []
        if self._sparingly_soluble:
            values += [partial(self._draw_diagram, phase) for phase in phases]
        elif np.isfinite(self.rows.column(self._along)).any():
            values.append(partial(self._draw_diagram, "xy"))
        is_distilled = not (self._two_liquids or self._by_tie_lines or (self.rows.P > LOW_PRESSURE).any())
        y = self.rows.y[0][np.isfinite(self.rows.x[0])]
        if not values or (is_distilled and (np.minimum(y, 1 - y) > NEARLY_PURE_VAPOUR).any()):
            values.append(self._draw_x_y)

        shown = {phase: self._component_shown(phase) for phase in phases} if self._sparingly_soluble else {}
        entries = of_one_component(self._entries, self._plotted.components, shown)
        deviations = [partial(self._draw_deviations, entries[mask]) for mask in by_symbol(entries).values()]
        return Strip(self._plotted.mixture, values, deviations, name="phase-diagram")

    @cached_property
    def _entries(self) -> Comparison:
        """The measured and calculated values of its rows."""
        entries = self._plotted.comparison
        return entries[self.rows.places_of(entries) >= 0]

    def _component_shown(self, phases: str) -> int:
        """Return whose fraction is the abscissa: the first component, or the minor one of a nearly pure phase."""
        return 1 if self._sparingly_soluble and np.nanmedian(self.rows.column(phases)[0]) > 0.5 else 0

    def _is_measured(self, phase: str) -> bool:
        """Say whether any row has the composition of the phase ``"x"`` or ``"y"``."""
        return bool(np.isfinite(self.rows.column(phase)).any())

    def _liquid_is_nearly_pure(self) -> bool:
        """Say whether most measured liquids are nearly one component. It is assumed if none was measured."""
        x = self.rows.x[0]
        x = x[np.isfinite(x)]
        return not len(x) or bool(np.median(np.minimum(x, 1 - x)) < SPARINGLY_SOLUBLE)

    @cached_property
    def _curves(self) -> list[list[ModelCurve]]:
        """For each fit, the calculated curve of each isotherm or isobar."""
        return [self._calculate(fit) for fit in self._plotted.fits]

    def _calculate(self, fit: DrawnFit) -> list[ModelCurve]:
        """Calculate one model's curve for the rows of each isotherm or isobar."""
        binary = BinaryCurves(fit, self._plotted.components, self._held)
        levels = [float(np.median(rows.column(self._held))) for rows in self._measured]
        if not (self._two_liquids or self._by_tie_lines):
            return binary.bubble_points(levels) if levels else []
        calculate = binary.two_liquids if self._two_liquids else binary.tie_lines
        return [calculate(level, rows.column(self._along)) for level, rows in zip(levels, self._measured, strict=True)]

    def _draw_diagram(self, phases: str, axes: Axes) -> None:
        """Draw T or P against the composition of one phase, or of both. The points of y are open."""
        component = self._component_shown(phases)
        name = self._plotted.components[component]
        fractions = [f"{phase}[{name}]" for phase in phases]
        if phases == "y" and spans_decades(self.rows.y[component], LOGARITHMIC_FRACTIONS):
            logarithmic(axes, "x")
        highest = np.array([np.nanmax(rows.P, initial=0) for rows in self._measured])
        if self._along == "P" and phases == "xy" and spans_decades(highest, LOGARITHMIC_PRESSURES):
            logarithmic(axes, "y")

        heights = self._scale.shown(self.rows.column(self._along))
        for phase in phases:
            x = self.rows.column(phase)[component]
            self._styles.draw_rows(axes, x, heights, self._row_names, self.rows, filled=phase == "x")
        _, top_of_points = axes.get_ylim()
        around_points = [_surroundings(axes.get_xlim()), _surroundings(axes.get_ylim())]
        self._styles.explain(axes)
        self._explain_phases(axes)
        for fraction in fractions:
            self._draw_curves(axes, fraction, self._along)
        if self._sparingly_soluble:
            self._draw_solubility_bands(axes, fractions[0])
        has_linear_pressure = self._along == "P" and axes.get_yscale() == "linear"
        if has_linear_pressure:
            bottom, top_of_curves = axes.get_ylim()
            top = min(top_of_curves, HEADROOM * top_of_points)
            axes.set_ylim(0 if bottom < NEAR_THE_ORIGIN * top else bottom, top)
        is_close_up = self._needs_close_up(axes)
        if is_close_up:
            axes.set_xlim(around_points[0].clip(0, 1) + FRACTION_MARGIN * np.ptp(around_points[0]) * np.array([-1, 1]))
            if axes.get_yscale() == "linear":
                axes.set_ylim(*around_points[1].clip(*axes.get_ylim()))
        if axes.get_xscale() == "linear":
            axes.set_xlim(*np.clip(axes.get_xlim(), -FRACTION_MARGIN, 1 + FRACTION_MARGIN))
            axes.locator_params("x", nbins=6)
        if not self._sparingly_soluble:
            top_of_bands = self._draw_bands(axes, fractions)
            if has_linear_pressure and not is_close_up:
                top = min((1 + FRACTION_MARGIN) * top_of_bands, HEADROOM * top_of_points)
                axes.set_ylim(top=max(top, axes.get_ylim()[1]))
        axes.set(xlabel=plain(f"{', '.join(phases)}({name})"), ylabel=self._scale.label)

    def _needs_close_up(self, axes: Axes) -> bool:
        """Say whether the measured compositions would be lost in a diagram of the whole curves, which `axes` holds."""
        fractions = np.append(self.rows.x[0], self.rows.y[0])
        fractions = np.unique(fractions[np.isfinite(fractions)])
        if self._sparingly_soluble or len(fractions) < FEWEST_FOR_A_CLOSE_UP:
            return False
        return bool(np.ptp(fractions) < NARROW_RANGE * np.ptp(np.clip(axes.get_xlim(), 0, 1)))

    def _draw_x_y(self, axes: Axes) -> None:
        """Draw the vapour's composition against the liquid's. A curve crosses the diagonal at an azeotrope."""
        name = self._plotted.components[0]
        self._styles.draw_rows(axes, self.rows.x[0], self.rows.y[0], self._row_names, self.rows)
        self._styles.explain(axes)
        self._draw_curves(axes, f"x[{name}]", f"y[{name}]")
        axes.plot([0, 1], [0, 1], c="0.6", lw=0.6, zorder=1, label="y = x")
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=plain(f"x({name})"), ylabel=plain(f"y({name})"))

    def _explain_phases(self, axes: Axes) -> None:
        """Add the legend's entries for filled and open points, if there are open ones."""
        if not self._is_measured("y"):
            return
        second = "second liquid" if self._two_liquids else "vapour"
        if self._is_measured("x"):
            axes.plot([], [], "o", c=NEUTRAL, ms=MARKER_SIZE, label="liquid (filled)")
        axes.plot([], [], "o", c=NEUTRAL, mfc="white", ms=MARKER_SIZE, label=f"{second} (open)")

    def _draw_curves(self, axes: Axes, abscissa: str, ordinate: str) -> None:
        """Draw one quantity against a mole fraction, along the curves of every fit."""
        is_condition = ordinate == self._along
        prop = properties.LIQUID_LIQUID if self._two_liquids else properties.TIE_LINE
        # Phases that hardly mix have a panel each, whose band is about that phase's composition alone.
        banded = {abscissa} if self._sparingly_soluble else set(self._entries.label)
        for fit, curves in zip(self._plotted.fits, self._curves, strict=True):
            if all(np.isnan(curve[ordinate]).all() for curve in curves):
                continue
            for name, curve in zip(self._curve_names, curves, strict=True):
                y = self._scale.shown(curve[ordinate]) if is_condition else curve[ordinate]
                axes.plot(curve[abscissa], y, c=self._styles.colour(name), lw=LINE_WIDTH, ls=fit.line_style)
            explain_fit(axes, fit, prop, banded if is_condition else ())

    def _draw_solubility_bands(self, axes: Axes, fraction: str) -> None:
        """Shade the first fit's 95 % band of a solubility at each T and P, as a prediction gives it."""
        fit = self._plotted.fits[0]
        if fit.estimate is None:
            return
        to_axis = axes.xaxis.get_transform()
        ends = to_axis.transform(np.array(axes.get_xlim()))
        widest = to_axis.inverted().transform(ends.mean() + WIDEST_VIEW * (ends - ends.mean()))
        for name, curve in zip(self._curve_names, self._curves[0], strict=True):
            if fraction in curve.gradients:
                low, high = fit.band(properties.TIE_LINE, curve, fraction)
                heights = self._scale.shown(curve[self._along])
                axes.fill_betweenx(heights, low, high, color=self._styles.colour(name), alpha=BAND_OPACITY, lw=0)
        axes.set_xlim(*np.clip(axes.get_xlim(), *widest))

    def _draw_bands(self, axes: Axes, fractions: Sequence[str]) -> float:
        """Shade the first fit's 95 % band about each unbroken stretch of some phases' curves, and return their top."""
        fit = self._plotted.fits[0]
        top = -np.inf
        if fit.estimate is None:
            return top
        # The bands are measured against the limits of the axes, so these must be final.
        axes.autoscale_view()
        axes.set_autoscale_on(False)
        patches = []
        from_panel = (axes.transScale + axes.transLimits).inverted()
        for name, curve in zip(self._curve_names, self._curves[0], strict=True):
            parts = np.ma.clump_unmasked(np.ma.masked_invalid(curve[self._along]))
            polygons = [
                band_polygons(*self._in_panel(axes, curve, fraction, part), fit.limits)
                for part in parts
                for fraction in fractions
                if part.stop - part.start >= FEWEST_BAND_POINTS
            ]
            if not any(map(len, polygons)):
                continue
            in_panel = np.concatenate(polygons)
            corners = from_panel.transform(in_panel.reshape(-1, 2))
            corners = np.clip(corners, [0, self._scale.shown(0.0)], [1, np.inf])
            top = max(top, corners[:, 1].max())
            path = Path.make_compound_path_from_polys(corners.reshape(in_panel.shape))
            patches.append(PathPatch(path, color=self._styles.colour(name), lw=0))
        # Wide bands lie on top of each other, and at their usual strength would bury the points and the curves.
        grid = from_panel.transform(np.mgrid[0:1:12j, 0:1:12j].reshape(2, -1).T)
        mean_layers = sum(patch.get_path().contains_points(grid).mean() for patch in patches)
        for patch in patches:
            patch.set_alpha(BAND_OPACITY / max(mean_layers, 1))
            axes.add_artist(patch)  # Unlike `add_patch`, this spends no time on the limits of the axes.
        return top

    def _in_panel(self, axes: Axes, curve: ModelCurve, fraction: str, part: slice) -> tuple[np.ndarray, np.ndarray]:
        """Return the points of a part of one phase's curve, and their gradients, in shares of the panel."""
        x = curve[fraction][part]
        y = self._scale.shown(curve[self._along][part])
        width = _panel_length(x, axes.get_xlim(), axes.get_xscale())
        height = _panel_length(y, axes.get_ylim(), axes.get_yscale())
        x_gradients = curve.gradients[fraction][:, part] / width
        y_gradients = curve.gradients[self._along][:, part] * self._scale.factor / height
        points = (axes.transScale + axes.transLimits).transform(np.column_stack([x, y])).T
        return points, np.array([x_gradients, y_gradients])

    def _draw_deviations(self, entries: Comparison, axes: Axes) -> None:
        """Draw the deviations of one quantity against the composition, or against T or P if both are given."""
        places = self.rows.places_of(entries)
        rows = self.rows[places]
        x = np.where(np.isfinite(rows.x[0]), rows.x[0], rows.y[0])
        phases = "x" if self._is_measured("x") else "y"
        if self._is_measured("x") and np.isnan(self.rows.x[0]).any():
            phases = "x, or y of a dew point "
        label = f"{phases}({self._plotted.components[0]})"
        if self._two_liquids or self._by_tie_lines:
            x = self._scale.shown(rows.column(self._along))
            label = self._scale.label
        draw_deviations(axes, entries, x, self._row_names[places], self._styles, self._plotted.units)
        axes.set_xlabel(plain(label))


def _surroundings(limits: tuple[float, float]) -> np.ndarray:
    """Return the limits of an axis with a margin on each side."""
    return np.array(limits) + SURROUNDINGS * np.ptp(limits) * np.array([-1, 1])


def _panel_length(values: np.ndarray, limits: tuple[float, float], scale: str) -> np.ndarray:
    """Return the length of an axis in its own unit at some values. On a logarithmic axis it grows with them."""
    if scale == "log":
        return values * np.ptp(np.log(limits))
    return np.full(len(values), np.ptp(limits))
