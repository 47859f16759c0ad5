"""Osmotic and activity coefficients, salt by salt."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import SubFigure

from regress.report.by_salt import by_salt
from regress.report.figures import plain
from regress.report.property_panel import MARKERS
from regress.report.strip import Strip

NAMES = {"phi": "osmotic coefficient", "gamma": "mean ionic activity coefficient"}


def draw_salts(figure: SubFigure, strip: Strip) -> None:
    entries = strip.comparison
    groups = strip.groups
    values, summary = figure.subplots(1, 2)
    salts, quantity = by_salt(entries, groups), entries.label[0]
    for i, (own, m) in enumerate(salts.values()):
        colour, marker = colormaps["tab20"](2 * i % 20 + i // 10 % 2), MARKERS[i % len(MARKERS)]
        values.plot(m, own.measured, marker, c=colour, ms=3, mfc=colour if own.fitted.all() else "none")
        kelvin = np.array(
            [groups[n].dataset.values["T"][row] for n, row in zip(own.group, own.row, strict=True)]
        ).round()
        for isotherm in kelvin == np.unique(kelvin)[:, None]:
            values.plot(m[isotherm], own.calculated[isotherm], c=colour, lw=0.9)
        values.plot(m[~own.solved], own.measured[~own.solved], "x", c="red")
        found = own.deviations()
        figures = f"{found['aad'][quantity]:.1f}, {found['bias'][quantity]:+.1f}" if found["aad"] else "unsolved"
        if len(salts) > 1:
            summary.plot(own.deviation, np.full(len(m), i), marker, c=colour, ms=3)
            summary.text(1.01, i, figures, transform=summary.get_yaxis_transform(), va="center", size="small")
        else:
            summary.plot(m, own.deviation, marker, c=colour, ms=3)
            summary.set_title(f"{next(iter(salts))}; AAD, bias in %: {figures}", fontsize="small", loc="left")
    wide = quantity == "gamma" and entries.measured.max() > 10 * entries.measured.min()
    values.set(xlabel="molality / mol/kg", ylabel=NAMES[quantity], yscale="log" if wide else "linear")
    names = [plain(group.dataset.name) + " (predicted)" * (group.role != "fit") for group in groups.values()]
    values.set_title(", ".join(names) + "; lines are the model", fontsize="small", loc="left")
    if len(salts) == 1:
        summary.axhline(0, c="0.3", lw=0.6)
        summary.set(xlabel=values.get_xlabel(), ylabel=f"deviation in {quantity} / %")
        return
    summary.axvline(0, c="0.3", lw=0.6)
    summary.set_yticks(range(len(salts)), list(salts), size="small")
    summary.set(xlabel=f"deviation in {quantity} / %", ylim=(len(salts) - 0.5, -0.5))
    summary.text(1.01, 1.01, "AAD, bias", transform=summary.transAxes, size="small")
