"""Gases in brines and amine solutions: isotherms for each strength of solvent, and their deviations."""

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure

from regress.equilibrium.aqueous_amounts import ACID_GASES, absorbents, is_gas
from regress.observables.aqueous import Aqueous
from regress.observables.plan import Group
from regress.report.default_strip import draw_default
from regress.report.figures import plain
from regress.report.grouping import SAME_ISOTHERM, clusters
from regress.report.property_panel import MARKERS
from regress.report.strip import Strip
from regress.subjects.electrolytes.speciation_figure import acid_gas, draw_speciation

MOST_PANELS = 3
SAME_STRENGTH = 0.2  # relative
PRESSURES, AMOUNTS = ("P", "p"), {"m": "m / mol/kg", "loading": "loading", "x": "mole fraction"}


def _rows(group: Group) -> np.ndarray:
    """T, the solvent's molality, the amount of gas and its pressure, for each row."""
    liquid, values = Aqueous(group.dataset, group.components), group.dataset.values
    m, absorbent = liquid.molalities, absorbents(group.components)
    gases = np.array([is_gas(name) for name in group.components])
    acid = np.isin(group.components, ACID_GASES)
    amount = m[acid if acid.any() else gases].sum(0) / (m[absorbent].sum(0) if absorbent.any() else 1)
    partial = np.nansum(liquid.measured("p"), axis=0)
    pressure = np.where(partial > 0, partial, values.get("P", np.nan))
    return np.array([values["T"], m[~gases & (np.array(group.components) != "water")].sum(0), amount, pressure])


def draw_solubility(figure: SubFigure, strip: Strip) -> None:
    """Draw solubilities in a brine as dissolved gas, and those in a solvent without salt in the usual way."""
    if strip.first.tasks[0].property.aqueous:
        draw_dissolved_gas(figure, strip)
    else:
        draw_default(figure, strip)


def draw_dissolved_gas(figure: SubFigure, strip: Strip) -> None:
    """Only pressures and amounts are drawn against the conditions; the gas's composition is among the deviations."""
    entries = strip.comparison
    groups = strip.groups
    model = strip.model
    first, rows = next(iter(groups.values())), {number: _rows(group) for number, group in groups.items()}
    T, strength, amount, pressure = np.array(
        [rows[n][:, row] for n, row in zip(entries.group, entries.row, strict=True)]
    ).T
    symbols = np.array([label.partition("[")[0] for label in entries.label])
    absorbing = absorbents(first.components).any()
    if (drawn := np.isin(symbols, PRESSURES)).any():
        along, across, factor = amount, "loading" if absorbing else "gas / mol/kg", 1e-6
        quantity = "total or partial pressure / MPa"
    else:
        drawn = np.isin(symbols, list(AMOUNTS))
        along, across, factor = pressure * 1e-6, "pressure / MPa", 1.0
        quantity = ", ".join(dict.fromkeys(entries.label[drawn])) + " / mol/kg" * ("m" in symbols)
    strengths = clusters(np.log(strength + 1e-3), SAME_STRENGTH)
    if np.ptp(along) == 0:
        along, across, strengths = strength, "solute / mol/kg", 0 * strengths
    panels = strengths * min(MOST_PANELS, strengths.max() + 1) // (strengths.max() + 1)
    with_species = absorbing and acid_gas(model) is not None and first.role == "fit"
    axes = figure.subplots(1, panels.max() + 2 + with_species)
    for panel in axes[1 : panels.max() + 1]:
        panel.sharey(axes[0])  # before anything is drawn, so that the limits hold every panel's rows
    isotherms, deviations = clusters(T, SAME_ISOTHERM), axes[panels.max() + 1]
    colours = ScalarMappable(Normalize(T.min() - 5, T.max() + 5), colormaps["turbo"])

    for i, (number, group) in enumerate(groups.items()):
        own, marker, fitted = entries.group == number, MARKERS[i % len(MARKERS)], group.role == "fit"
        for series in np.unique(np.array([isotherms, strengths])[:, own], axis=1).T:
            at = np.flatnonzero(own & (isotherms == series[0]) & (strengths == series[1]))
            at, colour = at[np.argsort(along[at])], colours.to_rgba(T[at].mean())
            style = {"marker": marker, "ls": "", "ms": 3.5, "c": colour, "mfc": colour if fitted else "none"}
            solved, panel = at[entries.solved[at]], axes[panels[at[0]]]
            deviations.plot(along[solved], entries.deviation[solved], **style)
            panel.plot(along[at[drawn[at]]], entries.measured[at[drawn[at]]] * factor, **style)
            for label in dict.fromkeys(entries.label[solved[drawn[solved]]]):
                line = solved[entries.label[solved] == label]
                # Rows with a second gas differ in more than the abscissa, so no line joins them.
                joined = sum(map(is_gas, first.components)) == 1 and len(line) > 1
                panel.plot(along[line], entries.calculated[line] * factor, "-" if joined else "_", c=colour, lw=0.9)
        name = plain(group.dataset.name) + " (predicted)" * (not fitted)
        deviations.plot([], [], marker, c="0.3", mfc="0.3" if fitted else "none", ms=4, label=name)
    if not entries.solved.all():
        deviations.plot(along[~entries.solved], np.zeros((~entries.solved).sum()), "x", c="red", label="unsolved")

    for k, panel in enumerate(axes[: panels.max() + 1]):
        low, high = (f"{extreme(strength[panels == k]):.2g}" for extreme in (np.min, np.max))
        panel.set_title(f"{low}{f' to {high}' * (high != low)} mol/kg", fontsize="small", loc="left")
        panel.set(xlabel=across, yscale="log" if absorbing and factor != 1 else "linear")
        if k:
            panel.tick_params(labelleft=False)
    axes[0].set_ylabel(quantity)
    deviations.axhline(0, c="0.3", lw=0.6)
    deviations.set(xlabel=across, ylabel="deviation / %")
    figure.colorbar(colours, ax=deviations, label="T / K", aspect=40)
    figure.legend(loc="outside lower center", frameon=False, fontsize="small", ncols=4)
    figure.suptitle(f"{' + '.join(first.components)}; lines and dashes are the model", fontsize="medium")
    if with_species:
        middle = entries[np.argsort(strength)[len(entries) // 2 :][:1]]
        solvent = Aqueous(groups[middle.group[0]].dataset, first.components).molalities[:, middle.row[0]]
        solvent[[is_gas(name) for name in first.components]] = 0
        draw_speciation(axes[-1], model, T.min(), solvent, acid_gas(model))
