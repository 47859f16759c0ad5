"""How often each method's 95 % interval covers the truth, over synthetic experiments.

Run with `python benchmarks/coverage.py [CASE…] [--experiments N] [--workers N] [--minutes M]`.
"""

import argparse
import os
import time
from itertools import takewhile

import common  # noqa: F401  (puts the tests' builders on the path)
import numpy as np
from confidence.experiments import CASES, coverage

from regress.fitting.workers import local_workers, pack


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--minutes", type=float, default=np.inf, help="start no experiment of a case after so long")
    arguments = parser.parse_args()
    with local_workers(arguments.workers) as workers:
        for case in (CASES[name] for name in arguments.cases or CASES):
            end = time.monotonic() + 60 * arguments.minutes
            numbers = takewhile(lambda _, end=end: time.monotonic() < end, range(arguments.experiments))
            outcomes = [outcome for _, outcome in workers.each(pack(case.run), enumerate(numbers))]
            noise = 100 * np.sqrt(0.95 * 0.05 / len(outcomes))
            print(f"{case.title}\n    {len(outcomes)} experiments (± {noise:.1f} %), {case.samples} samples each")
            for name, (*covered, failed) in coverage(outcomes).items():
                shares = " ".join(f"{100 * share:5.1f}" for share in covered)
                print(f"    {name:22}{shares} %   ({100 * failed:.2f} % failed)")
            print(
                f"    offsets reported in {100 * np.mean([warned for _, warned in outcomes]):.1f} % of fits", flush=True
            )


if __name__ == "__main__":
    main()
