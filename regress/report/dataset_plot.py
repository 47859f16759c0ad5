"""Measurements by themselves, without a model."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.data import columns
from regress.data.curves import Curve, column, curves
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.report.figures import new_figure, plain

_MOST_PANELS = 12
_MOST_IN_LEGEND = 18
_MARKERS = "os^Dv<>Ph*"
_PLOT_UNITS = {"N/m": (1e-3, "mN/m"), "m3/s": (1e-3 / 60, "L/min"), "mol/s": (1e-3, "mmol/s")}


def plot_datasets(datasets: Sequence[Dataset]) -> Figure:
    """A panel for each system and pair of quantities. Open markers are the vapour, and crosses are rows left out."""
    panels: dict[tuple[str, str, str], list[Curve]] = {}
    for curve in (curve for dataset in datasets for curve in curves(dataset)):
        salts = curve.ordinate in ("phi", "gamma")
        system = "" if salts else " + ".join(sorted(curve.dataset.components))
        panels.setdefault((system, "m" if salts else curve.abscissa, curve.ordinate), []).append(curve)
    analyses = [dataset for dataset in datasets if dataset.kind == "composition"]
    count = len(panels) + len(analyses)
    if not 0 < count <= _MOST_PANELS:
        raise InputError(f"these data need {count} panels, and a figure holds 1 to {_MOST_PANELS}; select fewer")
    across = min(count, 2)
    down = math.ceil(count / across)
    figure = new_figure(7.5 * across, 4.6 * down)
    axes = (figure.add_subplot(down, across, number + 1) for number in range(count))
    for (system, abscissa, ordinate), group in panels.items():
        _draw_curves(next(axes), system, abscissa, ordinate, group)
    for dataset in analyses:
        _draw_analysis(next(axes), dataset)
    return figure


def _draw_curves(axes: Axes, system: str, abscissa: str, ordinate: str, group: list[Curve]) -> None:
    names = list(dict.fromkeys(curve.dataset.name for curve in group))
    (x_scale, x_label), (y_scale, y_label) = (
        _axis(abscissa, [c.x for c in group]),
        _axis(ordinate, [c.y for c in group]),
    )
    ordered = sorted(group, key=lambda curve: list(curve.held.values()))
    conditions = list(dict.fromkeys(map(_condition, ordered)))
    colours = colormaps["turbo"](np.linspace(0.08, 0.92, len(conditions)))
    legend = {}
    for curve in ordered:
        colour = colours[conditions.index(_condition(curve))]
        style = {
            "marker": _MARKERS[names.index(curve.dataset.name) % len(_MARKERS)],
            "ms": 5,
            "ls": "",
            "color": colour,
        }
        x, y = curve.x / x_scale, curve.y / y_scale
        error = curve.dataset.uncertainties.get(ordinate)
        if error is not None:
            axes.vlines(x, y - error / y_scale, y + error / y_scale, color=colour, lw=0.8)
        label = ", ".join(filter(None, [_condition(curve), curve.dataset.name if len(names) > 1 else ""]))
        [legend[label]] = axes.plot(x, y, **style)
        if curve.held:  # a guide for the eye
            axes.plot(np.sort(x), y[np.argsort(x)], color=colour, lw=0.6, alpha=0.5)
        left_out = curve.dataset.flags != ""
        if (
            abscissa.startswith("x[")
            and ordinate in ("T", "P")
            and not np.isnan(vapour := column(curve.dataset, "y" + abscissa[1:])).all()
        ):
            axes.plot(vapour, y, mfc="none", **style)
            axes.plot(vapour[left_out], y[left_out], "kx", ms=9)
            x_label = f"x (filled) and y (open) of {columns.split(abscissa)[1]}"
        if left_out.any():
            [legend["flagged or excluded"]] = axes.plot(x[left_out], y[left_out], "kx", ms=9)
    everything = np.concatenate([curve.y for curve in group])
    if everything.min() > 0 and everything.max() > 200 * everything.min():
        axes.set_yscale("log")
    title = "\n".join(filter(None, [system, names[0] if len(names) == 1 else ""]))
    axes.set_title(plain(title), fontsize=10)
    axes.set(xlabel=plain(x_label), ylabel=plain(y_label))
    _legend(axes, {plain(label): line for label, line in legend.items() if label})
    axes.grid(alpha=0.25)


def _legend(axes: Axes, entries: dict) -> None:
    """A long legend is thinned; the colours run in order, so the rest can be read between."""
    crosses = {label: entries.pop(label) for label in ["flagged or excluded"] if label in entries}
    shown = dict(list(entries.items())[:: math.ceil(len(entries) / _MOST_IN_LEGEND) or 1])
    title = f"{len(shown)} of {len(entries)} curves" if len(shown) < len(entries) else None
    shown |= crosses
    if shown:
        axes.legend(
            shown.values(), list(shown), title=title, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False
        )


def _draw_analysis(axes: Axes, dataset: Dataset) -> None:
    symbol = next(each for each in "xzw" if any(name.startswith(f"{each}[") for name in dataset.values))
    for index in range(len(dataset)):
        axes.plot([dataset.fraction(symbol, name)[index] for name in dataset.components], "o")
    axes.set_xticks(range(len(dataset.components)), list(map(plain, dataset.components)), rotation=90)
    axes.set_yscale("log")
    axes.grid(alpha=0.25)
    axes.set_title(plain(dataset.name), fontsize=10)
    axes.set_ylabel("mass fraction" if symbol == "w" else "mole fraction")


def _condition(curve: Curve) -> str:
    salt = columns.split(curve.abscissa)[1] if curve.ordinate in ("phi", "gamma") else None
    return ", ".join(filter(None, [salt, curve.label]))


def _axis(name: str, values: list[np.ndarray]) -> tuple[float, str]:
    """What to divide by, and the label."""
    unit = columns.si_unit(name)
    scale, unit = _PLOT_UNITS.get(unit, (1.0, unit))
    if unit == "Pa":
        scale, unit = (1e6, "MPa") if np.any(np.concatenate(values) >= 1e6) else (1e3, "kPa")
    return scale, f"{name} ({unit})" if unit else name
