"""How often each method's 95 % interval covers the true parameters, over many synthetic experiments.

Run with `python benchmarks/coverage.py [CASE…] [--experiments N] [--workers N] [--minutes M]`. The cases are defined in
tests/confidence/experiments.py, and the results are in docs/uncertainty-reference.md.
"""

import argparse
import os
import time
from itertools import takewhile

import common  # noqa: F401  (puts the tests' builders on the path)
import numpy as np
from confidence.experiments import CASES, coverage

from regress.fitting.workers import local_workers, pack


def run_case(case, workers, experiments, minutes):
    """Return the outcomes of a case's experiments. None is started after so many minutes."""
    deadline = time.monotonic() + 60 * minutes
    numbers = takewhile(lambda _: time.monotonic() < deadline, range(experiments))
    return [outcome for _, outcome in workers.each(pack(case.run), enumerate(numbers))]


def print_case(case, outcomes):
    """Print each method's coverage of each parameter, with the binomial standard error of such a figure."""
    standard_error = 100 * np.sqrt(0.95 * 0.05 / len(outcomes))
    print(case.title)
    print(f"    {len(outcomes)} experiments (± {standard_error:.1f} %), {case.samples} samples each")
    for method, (*covered, failed) in coverage(outcomes).items():
        shares = " ".join(f"{100 * share:5.1f}" for share in covered)
        print(f"    {method:22}{shares} %   ({100 * failed:.2f} % failed)")
    share_warned = np.mean([warned for _, warned in outcomes])
    print(f"    offsets reported in {100 * share_warned:.1f} % of fits", flush=True)


def main():
    """Run the cases that the command line names."""
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--minutes", type=float, default=np.inf, help="start no experiment of a case after so long")
    arguments = parser.parse_args()
    with local_workers(arguments.workers) as workers:
        for name in arguments.cases or CASES:
            case = CASES[name]
            print_case(case, run_case(case, workers, arguments.experiments, arguments.minutes))


if __name__ == "__main__":
    main()
