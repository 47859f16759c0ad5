"""Compiled Newton iterations on equations with known roots, before and after pickling."""

import pickle

import numpy as np
import pytest

from regress.engine import machine
from regress.engine.formula import Formula
from regress.engine.newton import Batch, Equations, System

T = np.array([1.0, 4.0, 9.0])


def square_root_batch():
    """Solves u² = c t for c = 4. The output is u³ = 8 t^1.5."""

    def define(symbols):
        (u,) = symbols.unknowns
        residual = u * u - symbols.uniforms[0] * symbols.variables[0]
        return Equations(residuals=[residual], outputs=[u**3], longest_steps=[10.0], indicators=[-u])

    batch = Batch(System(define, unknowns=1, inputs=0, variables=1, uniforms=1), np.array([4.0]), len(T))
    batch.unknowns[:] = 1
    batch.variables[:] = T
    return batch


def test_outputs_come_with_their_total_derivatives():
    batch = square_root_batch()
    assert batch.solve(20).all()
    np.testing.assert_allclose(batch.outputs[0], 8 * T**1.5, rtol=1e-14)
    np.testing.assert_allclose(batch.gradients[0, 0], 12 * np.sqrt(T), rtol=1e-7)
    np.testing.assert_allclose(batch.indicators[0], -2 * np.sqrt(T), rtol=1e-7)


def test_a_point_without_a_root_fails_alone_and_keeps_its_start():
    batch = square_root_batch()
    batch.variables[0, 1] = -1
    assert batch.solve(20).tolist() == [True, False, True]
    np.testing.assert_allclose(batch.unknowns[0], [2, 1, 6])


def test_the_other_branch_is_refused_until_the_orientation_is_reset():
    batch = square_root_batch()
    batch.solve(20)
    batch.unknowns[:] = -1
    assert not batch.solve(20).any()
    batch.orientation[:] = 0
    assert batch.solve(20).all()
    np.testing.assert_allclose(batch.unknowns[0], -2 * np.sqrt(T))


@pytest.mark.parametrize(("descend", "roots"), [(False, [0, 0]), (True, [-1, 1])])
def test_a_descent_leaves_a_maximum_that_plain_newton_steps_converge_to(descend, roots):
    def double_well(symbols):
        (u,) = symbols.unknowns
        return Equations(residuals=[u**3 - u], outputs=[u], longest_steps=[5.0], objective=u**4 / 4 - u**2 / 2)

    batch = Batch(System(double_well, unknowns=1, inputs=0, variables=0, uniforms=0, descend=descend), np.zeros(0), 2)
    batch.unknowns[0] = [-0.1, 0.1]
    assert batch.solve(50).all()
    np.testing.assert_allclose(batch.outputs[0], roots, atol=1e-12)


def test_a_pickled_batch_keeps_its_solution_and_compiles_on_first_use():
    original = square_root_batch()
    original.solve(20)
    machine.machine_code.cache_clear()
    copy = pickle.loads(pickle.dumps(original))
    np.testing.assert_array_equal(copy.outputs, original.outputs)
    assert machine.machine_code.cache_info().misses == 0

    copy.variables[:] = 4 * T
    assert copy.solve(20).all()
    assert machine.machine_code.cache_info().misses == 1
    np.testing.assert_allclose(copy.outputs[0], 64 * T**1.5)
    np.testing.assert_allclose(original.outputs[0], 8 * T**1.5)


def test_a_formula_that_is_deeper_than_pythons_recursion_limit_pickles():
    def chain(x):
        for _ in range(600):
            x = 0.5 * x + 1.0
        return np.tanh(x) * x**0.3

    formula = Formula(lambda symbols: [chain(symbols.inputs[0])], inputs=1, variables=0, uniforms=0)
    copy = pickle.loads(pickle.dumps(formula))
    np.testing.assert_allclose(copy(np.zeros(0), T[None])[0], chain(T))
