"""The recursion itself, against an independent one and against its own NumPy form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from subjects.renormalisation import plain

import regress
from regress.engine.machine import machine_code
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.grids import tabulate
from regress.subjects.renormalisation.layout import ATTRACTION, CELL, CLASSICAL, GRADIENT, ODD_STEP, Layout
from regress.subjects.renormalisation.recursion import renormalise
from regress.subjects.renormalisation.recursion_code import assembly

NAMES = [f"{symbol}[carbon dioxide]" for symbol in ("m", "sigma", "epsilon_k", "L", "phi", "xi")]
TANG = np.array([2.0729, 2.7852, 169.21, 1.82, 21.97, 0.433])


@pytest.fixture(scope="module")
def formulas():
    return Formulas(regress.model("pc-saft-rg", ["CO2"])._inner, NAMES)


def correction_on_line(formulas, T, values, steps=5):
    """Return our correction at each node of one isotherm, without its derivatives."""
    _, correction = tabulate(formulas, formulas.line, np.append(T, values)[:, None], steps)
    return correction[0].ravel()


def test_each_step_adds_what_another_implementation_found(formulas):
    node = 80
    totals = [correction_on_line(formulas, 300, TANG, steps)[node] for steps in range(1, 6)]
    expected = [3.031960e-5, -8.872299e-5, -2.520829e-5, -7.231354e-6, -5.869609e-6]
    assert np.diff(totals, prepend=0) / plain.PER_MOLE == pytest.approx(expected, rel=1e-6)


@settings(max_examples=15)
@given(st.floats(150, 450), st.lists(st.floats(0.7, 1.4), min_size=6, max_size=6))
def test_pruned_machine_code_equals_the_plain_recursion(formulas, T, factors):
    pytest.importorskip("teqp")
    values = TANG * factors
    expected = plain.PER_MOLE * plain.correction(*plain.classical(T, *values[:3]), T, *values)
    found = correction_on_line(formulas, T, values)
    assert found == pytest.approx(expected, abs=1e-7 * abs(expected).max())


def rippled_table(layout, grids=2):
    """Make a random table. Its spare cells hold NaN wherever the layout allows, so that any use of them shows."""
    random = np.random.default_rng(1)
    table = random.uniform(0.5, 1.5, layout.table_shape(grids))
    table[CELL] *= 3
    table[ATTRACTION] *= 0.1
    table[GRADIENT] *= 0.05
    table[ODD_STEP:] = np.nan
    table[CLASSICAL:, ..., layout.intervals + 1 :] = 0
    return table


@pytest.mark.parametrize("lanes", [2, 4, 8])
@pytest.mark.parametrize("layout", [Layout(40, False, 2), Layout(16, True, 1)], ids=["line", "plane"])
def test_values_and_derivatives_equal_those_of_numpy(layout, lanes, monkeypatch):
    table = rippled_table(layout)
    machine_code(assembly(layout, lanes), optimise=True)(table.ctypes.data, table[0, 0].size, None, 5)
    monkeypatch.setenv("REGRESS_ENGINE", "numpy")
    np.testing.assert_allclose(table[ODD_STEP], renormalise(layout, rippled_table(layout)), rtol=1e-8, atol=1e-9)


def test_a_table_of_the_wrong_shape_never_reaches_machine_code():
    with pytest.raises(ValueError, match="does not fit"):
        renormalise(Layout(48, False, 2), rippled_table(Layout(40, False, 2)))


def test_threads_and_a_senseless_neighbour_change_nothing(formulas, monkeypatch):
    columns = np.vstack([np.linspace(220, 320, 24), np.tile(TANG[:, None], 24)])
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    _, alone = tabulate(formulas, formulas.line, columns)
    columns[4, 5] = np.nan  # L of the sixth isotherm
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    _, shared = tabulate(formulas, formulas.line, columns)
    assert np.array_equal(np.delete(shared, 5, axis=1), np.delete(alone, 5, axis=1))
