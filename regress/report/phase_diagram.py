"""Draws the P-x-y or T-x-y diagram of a binary: the measured points, the model's curves, and their 95 % bands.

The rows are grouped into isotherms or isobars, and `regress.report.phase_curves` calculates a curve for each.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from regress.confidence.estimate import Estimate
from regress.equilibrium import properties
from regress.equilibrium.aqueous_amounts import is_gas
from regress.fitting.assessment import Assessment
from regress.models.constants import WATER
from regress.observables.kinds import TWO_LIQUIDS
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.axis_units import AxisUnits
from regress.report.figures import SHAPES, ordered_colours
from regress.report.grouping import RELATIVE_WIDTH, nearly_equal
from regress.report.phase_curves import FittedBinary, PhaseCurve, band_outline, other_condition

# These were chosen by trial.
MOST_CURVES = 10
SPARINGLY_SOLUBLE = 0.05  # the median mole fraction of the liquid's minor component below which phases hardly mix
HEADROOM = 1.4  # The pressure axis follows the curves up to this times the height that the points need.
FEWEST_BAND_POINTS = 3
GREY = (0.55, 0.55, 0.55, 1.0)  # for rows that lie on none of the curves


def makes_phase_diagram(group: Group) -> bool:
    """Say whether the rows of a dataset are points on the phase diagram of a binary."""
    if group.kind.diagram is None or len(group.components) != 2 or not group.tasks:
        return False
    return all(task.property.on_phase_diagram for task in group.tasks)


class PhaseDiagram:
    """The phase diagram of one binary, as isotherms, or as isobars if there are at most half as many of those.

    Parameters
    ----------
    assessment
        The fit, which has the model and the fitted values.
    estimate
        The uncertainty of the parameters, for the bands. None if nothing was fitted.
    groups
        The datasets to show. All have the same two components, and `makes_phase_diagram` holds for each.
    units
        The units of the axes.

    Attributes
    ----------
    rows
        The measured ``T`` and ``P`` of all the datasets in SI, with shape (rows,), and their ``x`` and ``y``, with
        shape (2, rows). NaN marks what was not measured.
    held, along
        The condition that is constant on a curve, ``"T"`` or ``"P"``, and the one that varies along it.
    clusters
        The indices of the rows on each curve, in rising order of the held condition. If there are too many isotherms or
        isobars, only those with the most rows get a curve.
    colours
        The RGBA colour of each curve.
    panels
        The phases that each panel shows: ``["xy"]``, or one of ``"x"`` and ``"y"`` to a panel if they hardly mix.
    """

    def __init__(
        self, assessment: Assessment, estimate: Estimate | None, groups: Sequence[Group], units: AxisUnits | None = None
    ) -> None:
        self.assessment = assessment
        self.estimate = estimate
        self.units = units or AxisUnits()
        self.components = groups[0].components
        self._two_liquids = groups[0].kind.diagram == TWO_LIQUIDS
        tables = [Rows(group.dataset, self.components, ambient=self._two_liquids).values for group in groups]
        self.rows = {symbol: np.hstack([table[symbol] for table in tables]) for symbol in ("T", "P", "x", "y")}

        fitted_by_flash = all(task.property == properties.TIE_LINE for group in groups for task in group.tasks)
        self._sparingly_soluble = fitted_by_flash and self._liquid_is_nearly_pure()
        # At high pressure a gas's solubility in water hardly changes, so curves in steps of x would stop short.
        gas_in_water = fitted_by_flash and WATER in self.components and any(map(is_gas, self.components))
        self._in_steps_of_pressure = self._sparingly_soluble or gas_in_water

        isotherms = nearly_equal(self.rows["T"], RELATIVE_WIDTH["T"])
        isobars = nearly_equal(self.rows["P"], RELATIVE_WIDTH["P"])
        isobaric = 0 < 2 * len(isobars) <= len(isotherms) and not self._in_steps_of_pressure
        self.held = "P" if isobaric else "T"
        self.along = other_condition(self.held)
        largest = sorted(isobars if isobaric else isotherms, key=len)[-MOST_CURVES:]
        self.clusters = sorted(largest, key=self._level)
        self.colours = ordered_colours(len(self.clusters))

        self.panels = ["xy"]
        if self._sparingly_soluble:
            self.panels = [phase for phase in ("x", "y") if self._is_measured(phase)]

    def colours_at(self, held: np.ndarray) -> np.ndarray:
        """Return the colour of the curve on which each measured value of the held condition lies, with shape (n, 4)."""
        colour_by_value = {}
        for rows, colour in zip(self.clusters, self.colours, strict=True):
            for value in self.rows[self.held][rows]:
                colour_by_value[value] = colour
        return np.array([colour_by_value.get(value, GREY) for value in held]).reshape(-1, 4)

    def draw(self, panels: Sequence[Axes]) -> None:
        """Calculate the curves and draw the diagram, in one pair of axes for each entry of `self.panels`."""
        curves = [self._calculate(rows) for rows in self.clusters]
        for axes, phases in zip(panels, self.panels, strict=True):
            self._draw_panel(axes, phases, curves)
        self._draw_legend(panels[-1])

    def _is_measured(self, phase: str) -> bool:
        """Say whether any row has the composition of the phase ``"x"`` or ``"y"``."""
        return bool(np.isfinite(self.rows[phase]).any())

    def _liquid_is_nearly_pure(self) -> bool:
        """Say whether most measured liquids are nearly one component. It is assumed if none was measured."""
        x = self.rows["x"][0]
        x = x[np.isfinite(x)]
        return not len(x) or bool(np.median(np.minimum(x, 1 - x)) < SPARINGLY_SOLUBLE)

    def _level(self, rows: np.ndarray) -> float:
        """Return the temperature or pressure of the curve through these rows, in SI."""
        return float(np.median(self.rows[self.held][rows]))

    def _calculate(self, rows: np.ndarray) -> PhaseCurve:
        """Calculate the model's curve for the rows of one isotherm or isobar."""
        binary = FittedBinary(self.assessment, self.components)
        if self._two_liquids:
            return binary.liquid_liquid_curve(self.held, self._level(rows), self.rows[self.along][rows])
        if self._in_steps_of_pressure:
            return binary.tie_line_curve(self._level(rows), self.rows["P"][rows])
        return binary.bubble_curve(self.held, self._level(rows))

    def _draw_panel(self, axes: Axes, phases: str, curves: Sequence[PhaseCurve]) -> None:
        """Draw the points, curves and bands of one phase, or of both."""
        # The abscissa is the fraction of the first component, or of the minor one in a phase that is nearly pure.
        component = 0
        if self._sparingly_soluble and np.nanmedian(self.rows[phases][0]) > 0.5:
            component = 1
        name = self.components[component]
        fractions = [f"{phase}[{name}]" for phase in phases]
        scale = self.units.of(self.along)

        for phase in phases:
            self._draw_points(axes, phase, component)
        _, top_of_points = axes.get_ylim()
        for curve, colour in zip(curves, self.colours, strict=True):
            for fraction in fractions:
                axes.plot(curve.values[fraction], scale.shown(curve.values[self.along]), c=colour, lw=0.8)
        if self.along == "P":
            _, top_of_curves = axes.get_ylim()
            axes.set_ylim(0, min(top_of_curves, HEADROOM * top_of_points))
        if phases == "y":
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(LogLocator(subs=(2, 5)))  # More labels would overlap.

        # The bands are measured against the limits of the axes, so these must be final.
        axes.autoscale_view()
        axes.set_autoscale_on(False)
        for curve, colour in zip(curves, self.colours, strict=True):
            for fraction in fractions:
                self._draw_band(axes, curve, fraction, colour)
        axes.set(xlabel=f"{', '.join(phases)} ({name})", ylabel=scale.label)

    def _draw_points(self, axes: Axes, phase: str, component: int) -> None:
        """Draw the measured points of one phase: filled for x, and open for y. Each curve has a shape of its own."""
        fractions = self.rows[phase][component]
        heights = self.units.of(self.along).shown(self.rows[self.along])
        on_no_curve = np.ones(len(heights), bool)
        for rows in self.clusters:
            on_no_curve[rows] = False
        for rows, colour, shape in [*zip(self.clusters, self.colours, SHAPES, strict=False), (on_no_curve, GREY, ".")]:
            fill = colour if phase == "x" else "white"
            axes.plot(fractions[rows], heights[rows], shape, ms=4.3, mec=colour, mfc=fill, zorder=3)

    def _draw_band(self, axes: Axes, curve: PhaseCurve, fraction: str, colour: np.ndarray) -> None:
        """Shade the 95 % band about each unbroken stretch of one phase's curve, if anything was fitted."""
        if self.estimate is None:
            return
        scale = self.units.of(self.along)
        for stretch in np.ma.clump_unmasked(np.ma.masked_invalid(curve.values[self.along])):
            if stretch.stop - stretch.start < FEWEST_BAND_POINTS:
                continue
            x = curve.values[fraction][stretch]
            y = scale.shown(curve.values[self.along][stretch])
            x_gradients = curve.gradients[fraction][:, stretch]
            y_gradients = curve.gradients[self.along][:, stretch] * scale.factor

            if axes.get_xscale() == "log":
                width = x * np.ptp(np.log(axes.get_xlim()))
            else:
                width = np.full(len(x), np.ptp(axes.get_xlim()))
            height = np.full(len(y), np.ptp(axes.get_ylim()))
            outline = band_outline(
                np.array([x, y]),
                np.array([x_gradients, y_gradients]),
                np.array([width, height]),
                self.estimate,
                self.assessment.values,
            )
            axes.fill(*outline, color=colour, alpha=0.35, lw=0)

    def _draw_legend(self, axes: Axes) -> None:
        """Draw the legend beside a panel, with the highest temperature or pressure at the top."""
        scale = self.units.of(self.held)
        for rows, colour, shape in reversed(list(zip(self.clusters, self.colours, SHAPES, strict=False))):
            axes.plot([], [], c=colour, marker=shape, ms=4.3, lw=0.8, label=scale.text(self._level(rows)))
        if self._is_measured("x"):
            axes.plot([], [], "o", c="0.3", mfc="0.3", ms=4, label="liquid")
        if self._is_measured("y"):
            axes.plot([], [], "o", c="0.3", mfc="white", ms=4, label="second liquid" if self._two_liquids else "vapour")
        if self.estimate is not None:
            axes.fill([], [], color="0.3", alpha=0.35, lw=0, label="95 % band")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
