"""What large systems need: second derivatives in quadratic work, and elimination as loops."""

import numpy as np
import pytest

from regress.engine.curvature import hessian
from regress.engine.derivatives import gradient, jacobian
from regress.engine.formula import Formula
from regress.engine.functions import eliminate, if_less
from regress.engine.graph import Graph, reachable
from regress.engine.implicit import implicit
from regress.engine.linear import descent


def mixture(x, t, weights):
    """A formula with what a model has: sums, a quadratic form, powers, a branch and an inner unknown."""
    total = x.sum()
    form = x @ (weights * np.exp(-t)) @ x
    (root,) = implicit(lambda z, c: z * (1 + c * z) - 1, [0.5], [x[0] * x[1] * t])
    powers = total**t + x[2] * total**1.5 + np.tanh(t * x[3]) * np.log1p(total)
    branch = if_less(t, 1, t * x[1] ** 3, abs(total))
    return form / total * np.log(1 + x @ weights[0]) + x[0] * np.sqrt(root) + powers + branch


def test_the_hessian_is_the_gradient_differentiated_again():
    rng = np.random.default_rng(1)
    weights = rng.uniform(size=(5, 5))

    def both(symbols):
        output = mixture(symbols.inputs[:5], symbols.inputs[5], weights)
        twice = jacobian(gradient(output, symbols.inputs[:5]), symbols.inputs)
        return [*hessian(output, list(symbols.inputs), 5).flat, *twice.flat]

    found = Formula(both, inputs=6, variables=0, uniforms=0)(np.zeros(0), rng.uniform(0.2, 1.5, (6, 11)))
    direct, by_gradient = np.split(found, 2)
    np.testing.assert_allclose(direct, by_gradient, rtol=1e-10, equal_nan=False)


def test_its_operations_grow_as_the_square_of_the_variables():
    def operations(count):
        variables = Graph().symbols(count + 1)
        weights = np.random.default_rng(1).uniform(size=(count, count))
        rows = hessian(mixture(variables[:-1], variables[-1], weights), list(variables), count)
        return len(reachable(rows.flat, lambda node: node.args))

    assert operations(32) < 4.2 * operations(16)


@pytest.mark.parametrize("engine", ["llvm", "numpy"])
@pytest.mark.parametrize("size", [1, 2, 13])
def test_looped_elimination_equals_the_traced_one(monkeypatch, engine, size):
    monkeypatch.setenv("REGRESS_ENGINE", engine)
    rng = np.random.default_rng(size)
    matrix = rng.normal(size=(size, size, 5))
    right = rng.normal(size=(size, 2, 5))
    matrix[..., 0] += 20 * np.eye(size)  # positive pivots, so the first point is solved exactly
    solution, pivots = descent(matrix, right)
    np.testing.assert_allclose(matrix[..., 0] @ solution[..., 0], right[..., 0])
    for i in range(5):
        expected_solution, expected_pivots = eliminate(matrix[..., i], right[..., i], exchange=False, definite=True)
        np.testing.assert_allclose(solution[..., i], expected_solution, rtol=1e-7)
        np.testing.assert_allclose(pivots[:, i], expected_pivots, rtol=1e-7)
