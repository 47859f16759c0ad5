"""How often each method's 95 % interval covers the true parameters, over many synthetic experiments.

Run with `python benchmarks/coverage.py [CASE…] [--methods NAME…] [--experiments N] [--workers N] [--minutes M]`. The
settings are the default ones unless `--samples` or `--scale` changes them. The cases are defined in
tests/confidence/experiments.py, and the results are in docs/methods/intervals.md.
"""

import argparse
import os
import time
from dataclasses import replace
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


def per_cent(shares):
    """Write one share, or several, in per cent."""
    return " ".join(f"{100 * share:5.1f}" for share in np.atleast_1d(shares))


def print_case(case, outcomes):
    """Print each method's coverage of each parameter and band, with the binomial standard error of such a figure."""
    standard_error = 100 * np.sqrt(0.95 * 0.05 / len(outcomes))
    print(case.title)
    print(f"    {len(outcomes)} experiments (± {standard_error:.1f} %); in brackets, without the help of the profile")
    for method in case.methods:
        found = coverage(outcomes, method)
        print(f"    {method:22}{per_cent(found.covered)} %   ({per_cent(found.covered_alone)})")
        if case.bands:
            print(f"        {'bands':18}{per_cent(found.bands_covered)} %   ({per_cent(found.bands_covered_alone)})")
        print(
            f"        gave way in {100 * found.gave_way:.1f} %, disclaimed in {100 * found.disclaimed:.1f} %, "
            f"{100 * found.failed:.2f} % of refits failed"
        )
    offsets_found = coverage(outcomes, next(iter(case.methods))).offsets_found
    print(f"    offsets found in {100 * offsets_found:.1f} % of fits", flush=True)


def main():
    """Run the cases that the command line names."""
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--methods", nargs="+", help="only these of each case's methods")
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--samples", type=int)
    parser.add_argument("--scale", choices=["auto", "none", "always"])
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--minutes", type=float, default=np.inf, help="start no experiment of a case after so long")
    arguments = parser.parse_args()
    settings = {key: getattr(arguments, key) for key in ("samples", "scale") if getattr(arguments, key)}
    with local_workers(arguments.workers) as workers:
        for name in arguments.cases or CASES:
            offered = CASES[name].methods
            unknown = set(arguments.methods or ()) - set(offered)
            if unknown:
                parser.error(f"{name} has no method '{min(unknown)}'; choose from {', '.join(offered)}")
            methods = {method: offered[method] for method in arguments.methods or offered}
            case = replace(CASES[name], methods=methods, confidence=settings)
            print_case(case, run_case(case, workers, arguments.experiments, arguments.minutes))


if __name__ == "__main__":
    main()
