"""Chooses the figures of the HTML report, gives each a name and a caption, and turns them into image files."""

import contextlib
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

from regress.confidence.discrepancy import Discrepancy
from regress.confidence.estimate import Estimate
from regress.confidence.partial_fits import partial_fits
from regress.fitting.assessment import Assessment
from regress.report import Document
from regress.report.axis_units import AxisUnits
from regress.report.confidence_figure import confidence_figure
from regress.report.deviation_figures import parity_figure, residual_figure
from regress.report.deviation_panel import by_symbol, of_one_component
from regress.report.figures import COLOURS, new_figure
from regress.report.fit_figure import STRIP_HEIGHT, draw_strip, strips_of
from regress.report.model_curves import DrawnFit
from regress.report.model_error_figure import model_error_figure

FORMATS = ("png", "svg", "pdf")
PRINT_DPI = 200
WIDEST_FIGURE = 10.0  # inches; the lettering of a wider figure would shrink with it on the page
NARROW_FIGURE = 8.0  # inches, for a single panel with its legend
MOST_IN_CORNER_PLOT = 6  # parameters
MOST_VECTOR_POINTS = 400  # More are drawn as pixels, since a cloud of samples would take megabytes as vectors.

WITHOUT_DATE: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""By format, the metadata that leaves the date out, so that the same figure always gives the same file."""


@dataclass(frozen=True)
class Picture:
    """A figure of the report.

    Attributes
    ----------
    section
        The part of the page in which it stands: ``"model"``, ``"deviations"`` or ``"uncertainty"``.
    name
        The name of its file, without the run's id or an ending.
    caption
        The text below it.
    figure
        The drawing.
    """

    section: str
    name: str
    caption: str
    figure: Figure

    def content(self, kind: str) -> bytes:
        """Return the figure as an image file in one of the `FORMATS`."""
        for line in self.figure.findobj(Line2D):
            line.set_rasterized(np.size(line.get_xdata()) > MOST_VECTOR_POINTS)
        file = io.BytesIO()
        self.figure.savefig(file, format=kind, dpi=PRINT_DPI, metadata=WITHOUT_DATE[kind])
        # The layout is half the work of saving, and need not be repeated for another format.
        self.figure.set_layout_engine("none")
        return file.getvalue()


def house_style() -> contextlib.AbstractContextManager[None]:
    """Return a context in which Matplotlib uses the report's colours, and writes reproducible SVG.

    Colours such as ``"C0"`` are looked up late, so figures must be saved as well as made within it.
    """
    return matplotlib.rc_context({"axes.prop_cycle": cycler(color=COLOURS), "svg.hashsalt": "regress"})


def pictures(
    assessment: Assessment, estimates: Sequence[Estimate], units: AxisUnits, discrepancy: Discrepancy | None = None
) -> Iterator[Picture]:
    """Yield the figures of a report, in the order of the page.

    Parameters
    ----------
    assessment
        The comparison of the model with the data.
    estimates
        The uncertainty of the parameters by each confidence method. The first is the one that is reported, and gives
        the bands. There is none if nothing was fitted.
    units
        The units of the axes.
    discrepancy
        The error of the model, if the bands are to include it.
    """
    fit = DrawnFit(assessment, estimates[0] if estimates else None, discrepancy=discrepancy)
    yield from _model_pictures(fit, units)
    yield from _deviation_pictures(assessment, units)
    if estimates:
        yield _corner_plot(assessment, estimates)


def _model_pictures(fit: DrawnFit, units: AxisUnits) -> Iterator[Picture]:
    """Yield the strips of the fit's figure, without their deviations."""
    with_band = "" if fit.estimate is None else ", with the 95 % band of the fitted parameters"
    if fit.discrepancy is not None:
        with_band += " and of the model's own error"
    counts: Counter[str] = Counter()
    for strip in strips_of([fit], units):
        width = WIDEST_FIGURE if len(strip.values) > 1 else NARROW_FIGURE
        figure = new_figure(width, STRIP_HEIGHT)
        draw_strip(figure, replace(strip, deviations=()), width)
        counts[strip.name] += 1
        caption = strip.caption or f"Points are measured; lines are the model{with_band}."
        yield Picture("model", f"{strip.name}-{counts[strip.name]}", f"Results for {strip.title}. {caption}", figure)


def _deviation_pictures(assessment: Assessment, units: AxisUnits) -> Iterator[Picture]:
    """Yield a parity plot for each quantity with more than one solved value, and then the residual plot."""
    solved = assessment.comparison[assessment.comparison.solved]
    quantities = {symbol: solved[mask] for symbol, mask in by_symbol(solved).items() if mask.sum() > 1}
    for number, (symbol, entries) in enumerate(quantities.items(), start=1):
        caption = f"Parity and deviations of {symbol}, for the solved rows."
        mixtures = {assessment.problem.groups[group].components for group in entries.group}
        if len(mixtures) == 1:
            entries = of_one_component(entries, mixtures.pop())
        elif symbol in ("x", "y"):
            caption += " A binary's row shows its minor component."
        figure = parity_figure(assessment, entries, symbol, units)
        yield Picture("deviations", f"parity-{number}-{symbol}", caption, figure)
    caption = "Residuals by source, with the mean of each as a bar. The grey band is ±2; crosses are unsolved rows."
    yield Picture("deviations", "residuals", caption, residual_figure(assessment))


def model_error_pictures(assessment: Assessment, result: Document) -> list[Picture]:
    """Draw the parameters of a fit isotherm by isotherm and source by source, if there are several to compare."""
    by_isotherm, by_source = partial_fits(assessment)
    if max(len(by_isotherm), len(by_source)) < 2:
        return []
    caption = (
        "Each parameter as one isotherm or one source alone would have it, to first order and with the others held. "
        "The bars are 95 % intervals from the scatter of those rows. Were the model right, all would agree."
    )
    return [Picture("uncertainty", "model-error", caption, model_error_figure(assessment, result))]


def _corner_plot(assessment: Assessment, estimates: Sequence[Estimate]) -> Picture:
    """Draw the corner plot of the parameters, or of the most strongly correlated ones if there are too many."""
    count = len(assessment.values)
    off_diagonal = np.nan_to_num(abs(estimates[0].correlation) - np.eye(count))
    by_correlation = np.argsort(-off_diagonal.max(axis=1), kind="stable")
    kept = np.sort(by_correlation[:MOST_IN_CORNER_PLOT])

    names = [assessment.problem.names[i] for i in kept]
    figure = confidence_figure(names, assessment.values[kept], [_marginal(estimate, kept) for estimate in estimates])
    if figure.get_figwidth() > WIDEST_FIGURE:
        _shrink_to_page(figure)

    caption = "What the data say of each parameter"
    if count > 1:
        caption += ", and of each pair"
    caption += ". The bars under each curve are 95 % intervals, in the order of the legend."
    if len(kept) < count:
        caption += f" These are the {len(kept)} most correlated of {count}."
    return Picture("uncertainty", "corner", caption, figure)


def _marginal(estimate: Estimate, kept: np.ndarray) -> Estimate:
    """Reduce what a corner plot needs of an estimate to the parameters with these indices."""
    return replace(
        estimate,
        stderr=estimate.stderr[kept],
        interval=estimate.interval[kept],
        correlation=estimate.correlation[np.ix_(kept, kept)],
        samples=None if estimate.samples is None else estimate.samples[:, kept],
    )


def _shrink_to_page(figure: Figure) -> None:
    """Make a corner plot as narrow as the page, with fewer ticks and with its labels on two lines."""
    figure.set_size_inches(WIDEST_FIGURE, WIDEST_FIGURE * 0.95)
    for axes in figure.axes:
        axes.tick_params(labelsize="x-small")
        axes.xaxis.set_major_locator(MaxNLocator(2))
        axes.xaxis.labelpad = 11  # points, which puts the label below any power of ten
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_text(axis.label.get_text().replace(",", ",\n"))
            axis.get_offset_text().set_fontsize("x-small")
