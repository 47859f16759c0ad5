import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import methane_ethane

from regress.engine.derivatives import gradient
from regress.engine.functions import eliminate, if_less, maximum, minimum, solve
from regress.engine.graph import Graph
from regress.engine.machine import Kernel
from regress.engine.program import Program
from regress.equilibrium import fluid


def run(formula, *columns):
    """The formula's results from machine code, and from the interpreter."""
    graph = Graph()
    symbols = graph.symbols(len(columns))
    outputs = [graph.lift(output) for output in formula(*symbols)]
    program = Program([], dict(enumerate(symbols)), dict(enumerate(outputs, len(columns))), [], graph.lift(0))
    compiled = np.vstack([*columns, np.zeros((len(outputs), len(columns[0])))])
    interpreted = compiled.copy()
    Kernel(program).bind(compiled, np.zeros(0))(1)
    program.interpret(interpreted, np.zeros(0), 1)
    return compiled[len(columns) :], interpreted[len(columns) :]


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
    for result in run(lambda x, y: [formula(x, y)], X, Y):
        np.testing.assert_allclose(result[0], formula(X, Y), rtol=1e-12, atol=1e-13)


@given(FORMULAS)
def test_first_and_second_derivatives_equal_differences(formula):
    def derivatives(x, y):
        by_x = gradient(formula(x, y), [x])[0]
        return [by_x, gradient(by_x, [y])[0]]

    (by_x, by_xy), _ = run(derivatives, X, Y)
    h = 1e-6
    np.testing.assert_allclose(by_x, (formula(X + h, Y) - formula(X - h, Y)) / (2 * h), rtol=1e-6, atol=1e-7)
    above, below = (run(derivatives, X, Y + step)[0][0] for step in (h, -h))
    np.testing.assert_allclose(by_xy, (above - below) / (2 * h), rtol=1e-6, atol=1e-7)


def test_exp_and_log_are_good_to_a_few_units_in_the_last_place():
    rng = np.random.default_rng(2)
    x = np.concatenate([rng.uniform(-700, 700, 4000), rng.uniform(-1, 1, 4000)])
    (exp, log), _ = run(lambda a, b: [np.exp(a), np.log(b)], x, np.exp(x))
    np.testing.assert_array_max_ulp(exp, np.exp(x), 2)
    np.testing.assert_array_max_ulp(log, np.log(np.exp(x)), 3)


def test_arguments_out_of_range_give_nan_and_never_a_wrong_number():
    x = np.array([np.nan, np.inf, -np.inf, 0.0, -1.0, 710.0, -800.0, 5e-324])
    (exp, log), _ = run(lambda a: [np.exp(a), np.log(a)], x)
    np.testing.assert_allclose(exp, [np.nan, np.nan, 0, 1, np.exp(-1), np.nan, 0, 1])
    np.testing.assert_allclose(log, [*[np.nan] * 5, np.log(710), np.nan, np.nan])


def test_branches_and_their_derivatives():
    def formula(x, y):
        return [maximum(x, y), minimum(x, y), *gradient(if_less(x, y, x * x, 3 * y), [x, y])]

    for result in run(formula, X, Y):
        np.testing.assert_allclose(result, [np.maximum(X, Y), np.minimum(X, Y), 2 * X * (X < Y), 3 * (X >= Y)])


@pytest.mark.parametrize("size", [1, 2, 5])
def test_elimination_pivots_and_keeps_the_determinant(size):
    rng = np.random.default_rng(size)
    matrices, right = rng.normal(size=(8, size, size)), rng.normal(size=size)
    matrices[:, 0, 0] *= size == 1  # a zero where plain elimination would divide

    def formula(*entries):
        solution, pivots = eliminate(np.reshape(entries, (size, size)), right)
        return [*solution, pivots.prod()]

    result, _ = run(formula, *matrices.reshape(8, -1).T)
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
    compiled = methane_ethane().calc("bubble-pressure", T=280, x=[0.3109, 0.6891])
    monkeypatch.setenv("REGRESS_ENGINE", "numpy")
    monkeypatch.setattr(fluid, "_systems", {})
    monkeypatch.setattr("regress.engine.machine.machine_code", None)
    interpreted = methane_ethane().calc("bubble-pressure", T=280, x=[0.3109, 0.6891])
    assert interpreted["P"] == pytest.approx(compiled["P"], rel=1e-12)
