"""Unknowns inside a formula."""

import doctest

import numpy as np
import pytest
from engine.running import compiled, derivatives

from regress.engine.implicit import implicit

POINTS = np.geomspace(0.05, 8, 8)


def coupled(t):
    """z0² = t z1 and z1 = 1 + z0, with a constant among the coefficients."""
    return implicit(lambda z, c: np.array([z[0] ** 2 - c[0] * z[1], z[1] - c[1] - z[0]]), [1 + t, 2.0], [t, 1.0])


def explicit(t):
    """z0 of those equations, in closed form."""
    return (t + np.sqrt(t * t + 4 * t)) / 2


def test_derivatives_up_to_the_fifth_equal_those_of_the_closed_form():
    ours = compiled(lambda t: derivatives(np.log(coupled(t).prod()), t, 5), POINTS)
    exact = compiled(lambda t: derivatives(np.log(explicit(t) * (1 + explicit(t))), t, 5), POINTS)
    assert ours == pytest.approx(exact, rel=1e-9)


def test_plain_numbers_give_the_same_root():
    assert [coupled(t)[0] for t in POINTS] == pytest.approx(explicit(POINTS), rel=1e-12)


def test_the_example_in_the_docstring_runs():
    (example,) = doctest.DocTestFinder().find(implicit, globs={"implicit": implicit})
    outcome = doctest.DocTestRunner().run(example)
    assert (outcome.attempted, outcome.failed) == (1, 0)


def test_a_step_past_zero_is_cut_short():
    def root(t):
        return implicit(lambda z, c: 1 / z - c, [10.0], [t], steps=12)

    assert compiled(root, POINTS)[0] == pytest.approx(1 / POINTS)


@pytest.mark.parametrize(("steps", "sign"), [(2, 1), (30, -1)])
def test_without_convergence_the_root_and_its_slope_are_nan(steps, sign):
    def root(t):
        return derivatives(implicit(lambda z, c: z * z - c, [100.0], [sign * t], steps)[0], t, 1)

    assert np.isnan(compiled(root, POINTS)).all()
