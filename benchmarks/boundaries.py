"""Bubble, dew, saturation and critical points and envelopes of hard mixtures, before an independent judge.

Run with `python benchmarks/boundaries.py [--states N] [--envelopes N] [--seed N] [--only TEXT]`. The exit code is 1 if
an answer is wrong, or if 0.5 % of the states that have a solution are unsolved.
"""

import argparse
import sys
from collections import Counter

import common  # noqa: F401  (puts the tests' builders on the path)
from equilibrium.campaign import MIXTURES, RIGHT, UNSOLVED, WRONG, verdicts

MOST_UNSOLVED = 0.005


def main():
    """Run the campaign, and return whether it has failed."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--states", type=int, default=60, help="of each property and mixture")
    parser.add_argument("--envelopes", type=int, default=4, help="of each mixture")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="the mixtures whose name has this")
    arguments = parser.parse_args()
    total = Counter()
    for name in (name for name in MIXTURES if arguments.only in name):
        counts = Counter()
        for verdict, description in verdicts(name, arguments.states, arguments.envelopes, arguments.seed):
            counts[verdict] += 1
            if verdict in (WRONG, UNSOLVED):
                print(f"    {verdict.upper()} {description}")
        print(f"{name}: {dict(counts)}", flush=True)
        total += counts
    print(f"{total.total()} states: {dict(total)}")
    return total[WRONG] > 0 or total[UNSOLVED] >= MOST_UNSOLVED * (total[RIGHT] + total[UNSOLVED])


if __name__ == "__main__":
    sys.exit(main())
