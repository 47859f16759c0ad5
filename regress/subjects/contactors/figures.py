"""Figures of a contactor: fitted rates, profiles along one run, and the uncertainty that its inputs give."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure, SubFigure

from regress.confidence.propagation import Propagated
from regress.models.constants import ATMOSPHERE
from regress.report.figures import COLOURS, SHAPES, new_figure, plain
from regress.report.strip import Strip

LITRES_A_MINUTE = 6e4  # in a m³/s
MILLI = 1e3
FLOW_LABEL = "liquid flow / L/min"
# The outputs that are drawn in thousandths of their SI unit, with their labels. Others are drawn in SI.
IN_THOUSANDTHS = {"rate": "rate / mmol/s", "flux": "flux / mmol/(m² s)"}


class _Panel(NamedTuple):
    """A panel of the profile figure: its label, the factor from SI, and the legend's name for each quantity."""

    label: str
    factor: float
    curves: Mapping[str, str]


PANELS = (
    _Panel("flux / mmol/(m² s)", MILLI, {"flux": ""}),
    _Panel("fugacity / MPa", 1e-6, {"f_gas": "gas", "f_interface": "interface", "f_liquid": "liquid"}),
    _Panel("absorbed / mmol/s", MILLI, {"absorbed": ""}),
    _Panel("gas film's share of the driving force / %", 100, {"gas_resistance": ""}),
    _Panel("enhancement factor", 1, {"E": ""}),
    _Panel("T / K", 1, {"T_gas": "gas", "T_interface": "interface", "T": "liquid"}),
)


def draw_absorption(figure: SubFigure, strip: Strip) -> None:
    """Draw measured and calculated absorption, and the deviations, against the liquid's flow.

    Each pressure has a colour, and each temperature and solvent has a marker.
    """
    comparison = strip.comparison
    values, deviations = figure.subplots(1, 2)
    flows, series = _series_of(strip)
    pressures = sorted({P for P, _ in series})
    names = sorted({name for _, name in series})
    for (P, name), entries in series.items():
        in_order = np.array(entries)[np.argsort(flows[entries], kind="stable")]
        flow = flows[in_order]
        own = comparison[in_order]
        colour = COLOURS[pressures.index(P) % len(COLOURS)]
        shape = SHAPES[names.index(name) % len(SHAPES)]
        factor = MILLI if own.label[0] in IN_THOUSANDTHS else 1
        values.plot(flow, factor * own.measured, shape, c=colour, ms=4)
        values.plot(flow, factor * own.calculated, "-" if len(entries) > 1 else "_", c=colour, lw=0.9)
        error_bars = 100 * own.uncertainty / abs(own.measured)
        deviations.errorbar(flow, own.deviation, error_bars, fmt="none", c="0.85", lw=0.7)
        deviations.plot(flow, own.deviation, shape, c=colour, ms=4, zorder=3)
    unsolved = flows[~comparison.solved]
    if len(unsolved):
        deviations.plot(unsolved, np.zeros(len(unsolved)), "x", c="red", label="unsolved")

    for colour, P in zip(COLOURS, pressures, strict=False):
        deviations.plot([], [], c=colour, label=f"{P / 1e6:g} MPa")
    for shape, name in zip(SHAPES, names, strict=False):
        deviations.plot([], [], shape, c="0.4", ms=4, label=plain(name))
    deviations.axhline(0, c="0.3", lw=0.6)
    deviations.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="x-small")
    deviations.set(xlabel=FLOW_LABEL, ylabel="deviation / %")
    quantities = [IN_THOUSANDTHS.get(label, label) for label in sorted(set(comparison.label))]
    values.set(xlabel=FLOW_LABEL, ylabel=" or ".join(quantities))
    values.set_title(" + ".join(strip.first.components), fontsize="medium", loc="left")


def _series_of(strip: Strip) -> tuple[np.ndarray, dict[tuple[float, str], list[int]]]:
    """Return the liquid's flow of each entry in L/min, and the entries of each series by its pressure and name."""
    comparison = strip.comparison
    flows = []
    series = defaultdict(list)
    for entry, (number, row) in enumerate(zip(comparison.group, comparison.row, strict=True)):
        dataset = strip.groups[number].dataset
        run = {name: column[row] for name, column in dataset.values.items()}
        words = [f"{run['T']:.0f} K"]
        words += [f"{name} = {value:.2g}" for name, value in run.items() if name.startswith("w[")]
        if len(strip.groups) > 1:
            words.append(dataset.name)
        if comparison.label[entry] != "rate":
            words.append(comparison.label[entry])
        rounded_pressure = float(f"{run.get('P', ATMOSPHERE):.2g}")
        series[rounded_pressure, ", ".join(words)].append(entry)
        flows.append(run["liquid_flow"] * LITRES_A_MINUTE)
    return np.array(flows), series


def profile_figure(profile: Mapping[str, np.ndarray], title: str) -> Figure:
    """Draw the flux, fugacities, resistances and temperatures along one run, from `SingleRun.profile`."""
    figure = new_figure(12, 6.5)
    figure.suptitle(plain(title))
    for axes, panel in zip(figure.subplots(2, 3, sharex=True).flat, PANELS, strict=True):
        for colour, (quantity, name) in zip(COLOURS, panel.curves.items(), strict=False):
            if quantity in profile:
                # Rounding keeps the axis of a constant from magnifying its last digits.
                axes.plot(profile["z"], (panel.factor * profile[quantity]).round(9), c=colour, label=name)
        axes.set(xlabel="distance from the liquid's inlet / m", ylabel=panel.label)
        axes.ticklabel_format(useOffset=False)
        if len(panel.curves) > 1:
            axes.legend(frameon=False, fontsize="small")
    return figure


def propagation_figure(rate: Propagated, title: str) -> Figure:
    """Draw the histogram of the sampled rates, and each input's share of their variance."""
    figure = new_figure(10, 3.8)
    figure.suptitle(plain(title))
    histogram, bars = figure.subplots(1, 2)
    histogram.hist(MILLI * rate.samples, bins="auto", color=COLOURS[0])
    histogram.axvline(MILLI * rate.value, c="black", lw=0.8)
    histogram.set(xlabel=IN_THOUSANDTHS["rate"], ylabel="samples")
    shares = rate.shares
    names = sorted(shares, key=lambda name: shares[name])
    bars.barh(names, [100 * shares[name] for name in names], color=COLOURS[0])
    bars.set_xlabel("share of the variance / %")
    return figure
