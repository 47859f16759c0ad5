"""Compiled formulas and their derivatives, against NumPy and against finite differences."""

import numpy as np
import pytest
from engine.running import compiled, interpreted
from hypothesis import given
from hypothesis import strategies as st
from support import methane_ethane

from regress.engine import kept_kernels
from regress.engine.derivatives import gradient
from regress.engine.functions import eliminate, if_less, maximum, minimum, solve
from regress.engine.graph import Graph
from regress.engine.machine import Kernel
from regress.engine.program import Program

# Random formulas in x and y are built of these parts.
# Each stays finite and smooth for any argument of moderate size.
UNARY = [
    lambda a: -a,
    lambda a: np.exp(np.tanh(a)),
    lambda a: np.log(1 + a**2),
    lambda a: np.sqrt(2 + a * a),
    lambda a: (1.5 + np.tanh(a)) ** -2.5,
    lambda a: (1 + a**2) ** 0.3,
    lambda a: np.cbrt(-1 - a**2) + np.log10(np.cosh(np.tanh(a))),
    lambda a: 2 ** np.sinh(np.tanh(a)) - abs(-3 - a**2),
    lambda a: np.log1p(np.expm1(np.tanh(a)) ** 2),
]
BINARY = [lambda a, b: a + b, lambda a, b: a - b, lambda a, b: np.tanh(a * b), lambda a, b: a / (1 + b**2)]
LEAVES = [lambda x, y: x, lambda x, y: y, lambda x, y: 0 * x, lambda x, y: 1 + 0 * y, lambda x, y: x - x - 1]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds(lambda f, a: lambda x, y: f(a(x, y)), st.sampled_from(UNARY), inner)
        | st.builds(lambda f, a, b: lambda x, y: f(a(x, y), b(x, y)), st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=8,
)
X, Y = np.random.default_rng(1).uniform(-1.5, 1.5, (2, 16))


@given(FORMULAS)
def test_compiled_and_interpreted_formulas_equal_numpy(formula):
    for run in (compiled, interpreted):
        (result,) = run(lambda x, y: [formula(x, y)], X, Y)
        np.testing.assert_allclose(result, formula(X, Y), rtol=1e-12, atol=1e-13)


@given(FORMULAS)
def test_first_and_second_derivatives_equal_differences(formula):
    def derivatives(x, y):
        by_x = gradient(formula(x, y), [x])[0]
        return [by_x, gradient(by_x, [y])[0]]

    by_x, by_xy = compiled(derivatives, X, Y)
    h = 1e-6
    np.testing.assert_allclose(by_x, (formula(X + h, Y) - formula(X - h, Y)) / (2 * h), rtol=1e-6, atol=1e-7)
    above, _ = compiled(derivatives, X, Y + h)
    below, _ = compiled(derivatives, X, Y - h)
    np.testing.assert_allclose(by_xy, (above - below) / (2 * h), rtol=1e-6, atol=1e-7)


def test_branches_and_their_derivatives():
    def formula(x, y):
        return [maximum(x, y), minimum(x, y), *gradient(if_less(x, y, x * x, 3 * y), [x, y])]

    expected = [np.maximum(X, Y), np.minimum(X, Y), np.where(X < Y, 2 * X, 0), np.where(X < Y, 0, 3)]
    for run in (compiled, interpreted):
        np.testing.assert_allclose(run(formula, X, Y), expected)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_elimination_pivots_and_keeps_the_determinant(size):
    rng = np.random.default_rng(size)
    matrices = rng.normal(size=(8, size, size))
    right = rng.normal(size=size)
    if size > 1:
        matrices[:, 0, 0] = 0  # elimination without exchanges would divide by this

    def formula(*entries):
        solution, pivots = eliminate(np.reshape(entries, (size, size)), right)
        return [*solution, pivots.prod()]

    result = compiled(formula, *matrices.reshape(8, -1).T)
    np.testing.assert_allclose(result[:-1].T, np.linalg.solve(matrices, right), rtol=1e-10)
    np.testing.assert_allclose(result[-1], np.linalg.det(matrices), rtol=1e-10)
    np.testing.assert_allclose(solve(matrices[0], right), np.linalg.solve(matrices[0], right), rtol=1e-10)


def test_a_table_that_does_not_fit_is_refused():
    graph = Graph()
    (x,) = graph.symbols(1)
    kernel = Kernel(Program([], {0: x}, {1: x * x}, [], graph.lift(0)))
    for table in (np.zeros((1, 8)), np.zeros((2, 7)), np.zeros((2, 8), np.float32), np.zeros((8, 2)).T):
        with pytest.raises(ValueError, match="do not fit"):
            kernel.bind(table, np.zeros(0))


def test_the_numpy_fallback_solves_the_same_equilibria(monkeypatch):
    by_machine_code = methane_ethane().calc("bubble-pressure", T=280, x=[0.3109, 0.6891])
    monkeypatch.setenv("REGRESS_ENGINE", "numpy")
    monkeypatch.setattr(kept_kernels, "_kernels", {})
    monkeypatch.setattr("regress.engine.machine.machine_code", None)
    by_numpy = methane_ethane().calc("bubble-pressure", T=280, x=[0.3109, 0.6891])
    assert by_numpy["P"] == pytest.approx(by_machine_code["P"], rel=1e-12)
