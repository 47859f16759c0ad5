"""How often the 95 % intervals of k_ij cover the truth, over synthetic expansions of a gas condensate.

Run with `python benchmarks/dropout.py [--experiments N] [--method NAME] [--figure FILE]`.
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

import common  # noqa: F401  (puts the tests' builders on the path)
import numpy as np
from scipy.stats import norm
from subjects.reservoir.condensate import TRUTH, covered

from regress.report.figure_files import save
from regress.report.figures import COLOURS, new_figure


def main():
    """Fit the experiments, and print and draw how often the intervals hold the truth."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--experiments", type=int, default=200)
    parser.add_argument("--method", default="covariance")
    parser.add_argument("--figure", type=Path)
    arguments = parser.parse_args()
    count = arguments.experiments
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        hits, scores = map(np.array, zip(*(covered(seed, arguments.method) for seed in range(count)), strict=True))
    print(f"{count} experiments (± {100 * np.sqrt(0.95 * 0.05 / count):.1f} %), {arguments.method}")
    figure = new_figure(9, 3.4)
    grid = np.linspace(-4, 4, 200)
    for name, axes, hit, score in zip(TRUTH, figure.subplots(1, 2, sharey=True), hits.T, scores.T, strict=True):
        print(
            f"    {name:22}{100 * hit.mean():5.1f} % covered; misses of {score.mean():+.2f} ± {score.std():.2f} errors"
        )
        axes.hist(score, np.arange(-4, 4.1, 0.5), density=True, color=COLOURS[0], alpha=0.6)
        axes.plot(grid, norm.pdf(grid), c="black", lw=1)
        axes.set(title=f"{name}: {100 * hit.mean():.1f} % covered", xlabel="(fitted - true) / standard error")
    if arguments.figure:
        save(figure, arguments.figure)


if __name__ == "__main__":
    main()
