"""Figures of a contactor: fitted rates, profiles along one run, and the uncertainty that its inputs give."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from regress.confidence.propagation import Propagated
from regress.equilibrium.solution import indexed
from regress.report.figures import COLOURS, new_figure, plain
from regress.report.property_strips import property_strips
from regress.report.strip import Plotted, Strip

MILLI = 1e3
CURVE_POINTS = 16  # Each is a whole contactor to solve.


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


def absorption_strips(plotted: Plotted) -> list[Strip]:
    """Make the strips of what was absorbed against the liquid's flow, with a curve for each T, P and solvent.

    The gas's flow and composition and the loading drift from run to run, so the model's curve follows them.
    """
    drifting = ["gas_flow", *indexed("p", plotted.components), *indexed("loading", plotted.components)]
    return property_strips(plotted, preferred="liquid_flow", following=drifting, curve_points=CURVE_POINTS)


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
    histogram.set(xlabel="rate / (mmol/s)", ylabel="samples")
    shares = rate.shares
    names = sorted(shares, key=lambda name: shares[name])
    bars.barh(names, [100 * shares[name] for name in names], color=COLOURS[0])
    bars.set_xlabel("share of the variance / %")
    return figure
