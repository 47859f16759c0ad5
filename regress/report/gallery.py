"""The figures of a report, each with its name and caption, and their files."""

import contextlib
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

from regress.confidence.estimate import Estimate
from regress.fitting.assessment import Assessment
from regress.observables.plan import Group
from regress.report.axis_units import AxisUnits
from regress.report.confidence_figure import confidence_figure
from regress.report.curve_figures import curve_figure, panels_of
from regress.report.deviation_figures import by_quantity, parity_figure, residual_figure
from regress.report.figures import COLOURS, new_figure, plain
from regress.report.phase_diagram import PhaseDiagram, makes_phase_diagram

FORMATS = ("png", "svg", "pdf")
MOST_IN_CORNER, DENSE = 6, 400
PAGE = 10.0  # inches
# Without a date, the same figure gives the same file.
UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Picture:
    section: str
    name: str
    caption: str
    figure: Figure

    def content(self, kind: str) -> bytes:
        for line in self.figure.findobj(Line2D):
            line.set_rasterized(np.size(line.get_xdata()) > DENSE)  # a cloud of samples would take megabytes as vectors
        file = io.BytesIO()
        self.figure.savefig(file, format=kind, dpi=200, metadata=UNDATED[kind])
        self.figure.set_layout_engine("none")  # it is settled now, and is half the work
        return file.getvalue()


def house_style() -> contextlib.AbstractContextManager[None]:
    """Colours such as "C0" are looked up late, so this must hold while figures are saved as well as made."""
    return matplotlib.rc_context({"axes.prop_cycle": cycler(color=COLOURS), "svg.hashsalt": "regress"})


def pictures(assessment: Assessment, estimates: Sequence[Estimate], units: AxisUnits) -> Iterator[Picture]:
    """The first estimate is the one reported, and gives the bands."""
    estimate = estimates[0] if estimates else None
    bands = ", with the 95 % band of the fitted parameters" * (estimate is not None)
    binaries: dict[tuple[tuple[str, ...], str | None], list[Group]] = {}
    others = []
    for number, group in enumerate(assessment.problem.groups):
        if makes_phase_diagram(group):
            binaries.setdefault((group.components, group.kind.diagram), []).append(group)
        elif group.tasks:
            others.append(number)
    for i, groups in enumerate(binaries.values(), start=1):
        diagram, system = PhaseDiagram(assessment, estimate, groups, units), " + ".join(groups[0].components)
        figure = new_figure(9 if len(diagram.panels) > 1 else 7.5, 4.4)
        diagram.draw(list(figure.subplots(1, len(diagram.panels), squeeze=False).flat))
        figure.suptitle(plain(system), fontsize="medium")
        caption = f"Phases of {system}. Points are measured; lines are the model{bands}."
        yield Picture("model", f"phase-diagram-{i}", caption, figure)
    for i, panels in enumerate(panels_of(assessment, others, units), start=1):
        caption = f"Points are measured; lines and dashes are the model at each row's conditions{bands}."
        yield Picture("model", f"curves-{i}", caption, curve_figure(panels, assessment.values, estimate, units))

    quantities = [item for item in by_quantity(assessment.comparison).items() if len(item[1]) > 1]
    for i, (symbol, entries) in enumerate(quantities, start=1):
        minor = " Each row shows its minor component." * (symbol in ("x", "y") and len(set(entries.label)) > 1)
        caption = f"Parity and deviations of {symbol}, for the solved rows.{minor}"
        yield Picture("deviations", f"parity-{i}-{symbol}", caption, parity_figure(assessment, entries, symbol, units))
    caption = "Residuals by source, with the mean of each as a bar. The grey band is ±2; crosses are unsolved rows."
    yield Picture("deviations", "residuals", caption, residual_figure(assessment))
    if estimate is not None:
        yield _corner(assessment, estimates)


def _corner(assessment: Assessment, estimates: Sequence[Estimate]) -> Picture:
    names, count = assessment.problem.names, len(assessment.values)
    strongest = np.nan_to_num(abs(estimates[0].correlation) - np.eye(count)).max(1)
    kept = np.sort(np.argsort(-strongest, kind="stable")[:MOST_IN_CORNER])
    parts = [
        replace(
            each,
            stderr=each.stderr[kept],
            interval=each.interval[kept],
            correlation=each.correlation[np.ix_(kept, kept)],
            samples=None if each.samples is None else each.samples[:, kept],
        )
        for each in estimates
    ]
    figure = confidence_figure([names[i] for i in kept], assessment.values[kept], parts)
    if figure.get_figwidth() > PAGE:  # or its lettering would shrink with it on the page
        figure.set_size_inches(PAGE, PAGE * 0.95)
        for axes in figure.axes:
            axes.tick_params(labelsize="x-small")
            axes.xaxis.set_major_locator(MaxNLocator(2))
            axes.xaxis.labelpad = 11  # below any power of ten
            for axis in (axes.xaxis, axes.yaxis):
                axis.label.set_text(axis.label.get_text().replace(",", ",\n"))
                axis.get_offset_text().set_fontsize("x-small")
    caption = "What the data say of each parameter" + ", and of each pair" * (count > 1)
    caption += ". The bars under each curve are 95 % intervals, in the order of the legend."
    caption += f" These are the {len(kept)} most correlated of {count}." * (len(kept) < count)
    return Picture("uncertainty", "corner", caption, figure)
