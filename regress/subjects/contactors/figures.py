"""Figures of a column: fitted rates, profiles along one run, and the uncertainty that its inputs give."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure, SubFigure

from regress.report.figures import COLOURS, SHAPES, new_figure, plain
from regress.report.strip import Strip
from regress.subjects.contactors.propagation import Propagated

LITRES_A_MINUTE = 6e4
# Each panel's label, the factor from SI, and its curves with their names.
PANELS: list[tuple[str, float, dict[str, str]]] = [
    ("flux / mmol/(m² s)", 1e3, {"flux": ""}),
    ("fugacity / MPa", 1e-6, {"f_gas": "gas", "f_interface": "interface", "f_liquid": "liquid"}),
    ("absorbed / mmol/s", 1e3, {"absorbed": ""}),
    ("gas film's share of the driving force / %", 100, {"gas_resistance": ""}),
    ("enhancement factor", 1, {"E": ""}),
    ("T / K", 1, {"T_gas": "gas", "T_interface": "interface", "T": "liquid"}),
]


def draw_absorption(figure: SubFigure, strip: Strip) -> None:
    """Against the liquid's flow, with a colour for each pressure and a marker for each temperature and solvent."""
    comparison = strip.comparison
    groups = strip.groups
    left, right = figure.subplots(1, 2)
    series: dict[tuple[float, str], list[tuple[float, int]]] = {}
    for i, (number, row) in enumerate(zip(comparison.group, comparison.row, strict=True)):
        values = {name: column[row] for name, column in groups[number].dataset.values.items()}
        solvent = "".join(f", {name} = {value:.2g}" for name, value in values.items() if name.startswith("w["))
        name = f"{values['T']:.0f} K{solvent}" + f", {groups[number].dataset.name}" * (len(groups) > 1)
        key = float(f"{values.get('P', 101325):.2g}"), f"{name}, {comparison.label[i]}".removesuffix(", rate")
        series.setdefault(key, []).append((values["liquid_flow"] * LITRES_A_MINUTE, i))
    pressures, names = sorted({P for P, _ in series}), sorted({name for _, name in series})
    for (P, name), points in series.items():
        flow, own = np.array(sorted(points))[:, 0], comparison[np.array([i for _, i in sorted(points)])]
        colour, shape = COLOURS[pressures.index(P) % len(COLOURS)], SHAPES[names.index(name) % len(SHAPES)]
        left.plot(flow, 1e3 * own.measured, shape, c=colour, ms=4)
        left.plot(flow, 1e3 * own.calculated, "-" if len(points) > 1 else "_", c=colour, lw=0.9)
        right.errorbar(flow, own.deviation, 100 * own.uncertainty / abs(own.measured), fmt="none", c="0.85", lw=0.7)
        right.plot(flow, own.deviation, shape, c=colour, ms=4, zorder=3)
    if len(lost := [flow for points in series.values() for flow, i in points if not comparison.solved[i]]):
        right.plot(lost, np.zeros(len(lost)), "x", c="red", label="unsolved")
    for i, P in enumerate(pressures[: len(COLOURS)]):
        right.plot([], [], c=COLOURS[i], label=f"{P / 1e6:g} MPa")
    for shape, name in zip(SHAPES, names, strict=False):
        right.plot([], [], shape, c="0.4", ms=4, label=plain(name))
    right.axhline(0, c="0.3", lw=0.6)
    right.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="x-small")
    labels = {"rate": "rate / mmol/s", "flux": "flux / mmol/(m² s)"}
    left.set(xlabel="liquid flow / L/min", ylabel=" or ".join(labels[label] for label in sorted(set(comparison.label))))
    right.set(xlabel="liquid flow / L/min", ylabel="deviation / %")
    left.set_title(" + ".join(next(iter(groups.values())).components), fontsize="medium", loc="left")


def profile_figure(profile: Mapping[str, np.ndarray], title: str) -> Figure:
    figure = new_figure(12, 6.5)
    figure.suptitle(plain(title))
    for axes, (label, factor, curves) in zip(figure.subplots(2, 3, sharex=True).flat, PANELS, strict=True):
        for colour, (key, name) in zip(COLOURS, curves.items(), strict=False):
            if key in profile:
                axes.plot(profile["z"], (factor * profile[key]).round(9), c=colour, label=name)
        axes.set(xlabel="distance from the liquid's inlet / m", ylabel=label)
        axes.ticklabel_format(useOffset=False)
        if len(curves) > 1:
            axes.legend(frameon=False, fontsize="small")
    return figure


def propagation_figure(found: Propagated, title: str) -> Figure:
    figure = new_figure(10, 3.8)
    figure.suptitle(plain(title))
    left, right = figure.subplots(1, 2)
    left.hist(1e3 * found.samples, bins="auto", color=COLOURS[0])
    left.axvline(1e3 * found.rate, c="black", lw=0.8)
    left.set(xlabel="rate / mmol/s", ylabel="samples")
    names = sorted(found.shares, key=found.shares.__getitem__)
    right.barh(names, [100 * found.shares[name] for name in names], color=COLOURS[0])
    right.set_xlabel("share of the variance / %")
    return figure
