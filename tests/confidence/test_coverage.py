"""A small seeded version of benchmarks/coverage.py."""

from dataclasses import replace

import numpy as np
import pytest
from confidence.experiments import BY_SOURCE, CASES, EVERY_METHOD, coverage

pytestmark = pytest.mark.slow

EXPERIMENTS = 40


def test_the_covariance_covers_a_kij_and_few_fits_see_offsets():
    case = replace(CASES["kij"], methods={"covariance": EVERY_METHOD["covariance"]})
    outcomes = [case.run(number) for number in range(150)]
    assert 0.9 <= coverage(outcomes)["covariance"][0] < 1  # a true 95 % falls outside this 0.4 % of the time
    assert sum(warned for _, warned in outcomes) <= 6


def test_every_method_covers_a_kij_where_the_covariance_does():
    """So few experiments say little of a coverage, but much of whether two methods miss the same ones."""
    case = replace(CASES["kij"], samples=400)
    outcomes = [case.run(number)[0] for number in range(EXPERIMENTS)]
    covered, failed = np.array([list(outcome.values()) for outcome in outcomes]).T
    assert not covered[0].all()
    assert (covered != covered[0]).sum(1).max() <= 3
    assert not failed.any()


def test_with_offsets_the_plain_interval_fails_and_the_recommended_one_holds():
    case = CASES["offsets"]
    case = replace(case, samples=200, methods={name: case.methods[name] for name in ("covariance", BY_SOURCE)})
    outcomes = [case.run(number) for number in range(EXPERIMENTS)]
    found = coverage(outcomes)
    assert found["covariance"][0] < 0.75
    assert found[BY_SOURCE][0] >= 0.825
    assert np.mean([warned for _, warned in outcomes]) > 0.95
