"""The spread of sampled parameters: a histogram of each, and a scatter of each pair."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from regress.report.figures import new_figure, plain

MOST_DOTS = 3000


def samples_figure(names: Sequence[str], samples: np.ndarray, values: np.ndarray, interval: np.ndarray) -> Figure:
    count = len(names)
    figure = new_figure(2.6 * count + 2, 2.4 * count + 1)
    grid = figure.subplots(count, count, sharex="col", squeeze=False)
    for (i, j), axes in np.ndenumerate(grid):
        if j > i:
            axes.remove()
            continue
        if i == j:
            axes.hist(samples[:, i], bins=30, color="C0", alpha=0.7)
            axes.axvline(values[i], c="black", lw=1, label="fit")
            axes.vlines(interval[i], *axes.get_ylim(), colors="black", linestyles="dashed", lw=0.8, label="95 %")
            axes.set_yticks([])
        else:
            axes.plot(samples[:MOST_DOTS, j], samples[:MOST_DOTS, i], ".", ms=2, alpha=0.4)
            axes.plot(values[j], values[i], "+", c="black")
            axes.set_ylabel(plain(names[i]) if j == 0 else "", fontsize="small")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.set_xlabel(plain(names[j]) if i == count - 1 else "", fontsize="small")
    grid[0, 0].legend(frameon=False, fontsize="small")
    return figure
