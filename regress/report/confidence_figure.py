"""Each parameter and each pair, by one or more confidence methods."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.interpolate import PchipInterpolator

from regress.confidence.estimate import Estimate, joint_rise
from regress.report.figures import new_figure, plain

MOST_DOTS = 3000


def confidence_figure(names: Sequence[str], values: np.ndarray, estimates: Sequence[Estimate]) -> Figure:
    """The diagonal has histograms and likelihoods of equal height, with each method's 95 % interval below them."""
    count = len(names)
    figure = new_figure(2.5 * count + 3, 2.3 * count + 1.2)
    grid = figure.subplots(count, count, sharex="col", squeeze=False)
    views = [_view(i, estimates) for i in range(count)]
    for (i, j), axes in np.ndenumerate(grid):
        if j > i:
            axes.remove()
            continue
        for number, estimate in enumerate(estimates):
            if i == j:
                _draw_one(axes, names[i], i, float(values[i]), estimate, number, views[i])
            else:
                _draw_pair(axes, names, [j, i], values, estimate, f"C{number}")
        if i == j:
            axes.axvline(values[i], c="black", lw=0.8)
            axes.set_yticks([])
        else:
            axes.plot(values[j], values[i], "+", c="black")
            axes.set_ylim(views[i])
            axes.set_ylabel(plain(names[i]) if j == 0 else "", fontsize="small")
        axes.set_xlim(views[j])
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.ticklabel_format(axis="both" if i != j else "x", scilimits=(-3, 5), useOffset=False)
        axes.set_xlabel(plain(names[j]) if i == count - 1 else "", fontsize="small")
    place = "outside right upper" if count == 1 else "upper right"
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc=place, frameon=False, title="95 % by")  # type: ignore[call-overload]
    return figure


def _view(i: int, estimates: Sequence[Estimate]) -> tuple[float, float] | None:
    """Every interval with a margin, so that a few far samples do not squeeze the picture."""
    ends = np.array([estimate.interval[i] for estimate in estimates])
    ends = ends[np.isfinite(ends)]
    if len(ends) < 2 or not np.ptp(ends):
        return None
    return ends.min() - 0.45 * np.ptp(ends), ends.max() + 0.45 * np.ptp(ends)


def _draw_one(
    axes: Axes, name: str, i: int, value: float, estimate: Estimate, number: int, view: tuple[float, float] | None
) -> None:
    colour = f"C{number}"
    if estimate.samples is not None:
        heights, edges = np.histogram(estimate.samples[:, i], bins=40, range=view)
        axes.stairs(heights / max(heights.max(), 1), edges, color=colour, lw=1)
    elif "profiles" in estimate.details:
        tried, rise = np.array(estimate.details["profiles"][name]).T
        tried, first = np.unique(tried, return_index=True)
        if len(tried) > 1:
            # The signed root of the rise is nearly straight, so few points give it well.
            root = PchipInterpolator(tried, np.sign(tried - value) * np.sqrt(np.maximum(rise[first], 0)))
            fine = np.linspace(tried[0], tried[-1], 200)
            axes.plot(fine, np.exp(-(root(fine) ** 2) / 2), c=colour, lw=1.2)
    elif 0 < estimate.stderr[i] < np.inf:
        z = np.linspace(-3, 3, 100)
        axes.plot(value + z * estimate.stderr[i], np.exp(-(z**2) / 2), c=colour, lw=1)
    ends = np.where(np.isfinite(estimate.interval[i]), estimate.interval[i], np.nan)
    axes.plot(ends, [-0.06 * (number + 1)] * 2, "|-", c=colour, ms=5, label=estimate.label)


def _draw_pair(
    axes: Axes, names: Sequence[str], pair: list[int], values: np.ndarray, estimate: Estimate, colour: str
) -> None:
    if estimate.samples is not None:
        axes.plot(*estimate.samples[:MOST_DOTS, pair].T, ".", c=colour, ms=2, alpha=0.35, zorder=1)
    elif estimate.method == "covariance" and np.isfinite(estimate.stderr[pair]).all():
        angle, lag = np.linspace(0, 2 * np.pi, 120), np.arccos(np.clip(estimate.correlation[*pair], -1, 1))
        radii = np.sqrt(joint_rise(estimate.scaling.dof)) * estimate.stderr[pair, None]
        axes.plot(*(values[pair, None] + radii * np.cos([angle, angle + lag])), c=colour, lw=1)
    wanted = [names[i] for i in pair]
    for contour in estimate.details.get("contours", ()):
        if set(contour["parameters"]) == set(wanted):
            outline = np.array(contour["points"])[:, [contour["parameters"].index(name) for name in wanted]]
            axes.fill(*outline.T, fill=False, ec=colour, lw=1.2, zorder=3)
