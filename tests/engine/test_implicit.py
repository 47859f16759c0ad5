"""Unknowns inside a formula."""

import numpy as np
import pytest

from regress.engine.derivatives import gradient
from regress.engine.graph import Graph
from regress.engine.implicit import implicit
from regress.engine.machine import Kernel
from regress.engine.program import Program

POINTS = np.geomspace(0.05, 8, 8)


def run(formula, points=POINTS):
    graph = Graph()
    (t,) = graph.symbols(1)
    outputs = [graph.lift(output) for output in formula(t)]
    table = np.tile(points, (len(outputs), 1))
    Kernel(Program([], {0: t}, dict(enumerate(outputs)), [], graph.lift(0))).bind(table, np.zeros(0))(1)
    return table


def derivatives(value, t, order):
    found = [value]
    for _ in range(order):
        found.append(gradient(found[-1], [t])[0])
    return found


def coupled(t):
    """z0² = t z1 and z1 = 1 + z0, with a constant among the coefficients."""
    return implicit(lambda z, c: np.array([z[0] ** 2 - c[0] * z[1], z[1] - c[1] - z[0]]), [1 + t, 2.0], [t, 1.0])


def explicit(t):
    return (t + np.sqrt(t * t + 4 * t)) / 2


def test_derivatives_up_to_the_fifth_equal_those_of_the_closed_form():
    ours = run(lambda t: derivatives(np.log(coupled(t).prod()), t, 5))
    exact = run(lambda t: derivatives(np.log(explicit(t) * (1 + explicit(t))), t, 5))
    assert ours == pytest.approx(exact, rel=1e-9)


def test_plain_numbers_give_the_same_root():
    assert [coupled(t)[0] for t in POINTS] == pytest.approx(explicit(POINTS), rel=1e-12)


def test_a_step_past_zero_is_cut_short():
    def root(t):
        return implicit(lambda z, c: 1 / z - c, [10.0], [t], steps=12)

    assert run(root)[0] == pytest.approx(1 / POINTS)


@pytest.mark.parametrize(("steps", "sign"), [(2, 1), (30, -1)])
def test_without_convergence_the_root_and_its_slope_are_nan(steps, sign):
    def root(t):
        return derivatives(implicit(lambda z, c: z * z - c, [100.0], [sign * t], steps)[0], t, 1)

    assert np.isnan(run(root)).all()
