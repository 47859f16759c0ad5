"""Errors in all variables."""

import functools

import numpy as np
import pytest
from confidence.line import fit_line, rows
from peers import teqp_bubble, teqp_cubic, teqp_isotherm
from scipy.optimize import least_squares
from support import binary, methane_ethane, select_table, solved

import regress

pytestmark = pytest.mark.usefixtures("workspace")
K = "kij[methane,ethane]"


def test_pearsons_points_with_yorks_weights():
    """Pearson, Phil. Mag. 2 (1901) 559, and York, Can. J. Phys. 44 (1966) 1079.

    The points and the solution are as tabulated in the tests of LinearFitXYerrors.jl, whose errors are scaled.
    """
    x = [0.0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4]
    y = [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5]
    weight_x = np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1])
    weight_y = np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500])
    result = fit_line(rows(x, y, weight_y**-0.5, weight_x**-0.5), residual="orthogonal")
    assert result.converged
    assert result.parameters["value"].tolist() == pytest.approx([5.47991022, -0.48053341], rel=1e-5)
    assert result.parameters["stderr"].tolist() == pytest.approx([0.35924652, 0.07062027], rel=1e-5)
    assert np.sqrt(result.statistics["chi2"] / result.statistics["dof"]) == pytest.approx(1.21790564, rel=1e-8)


@functools.cache
def isotherm(T):
    return teqp_isotherm(teqp_cubic(methane_ethane()), T)


def table(T, x, P, y, u_x=0.003):
    columns = {"T [K]": T, "x[methane]": x, "P [Pa]": P, "y[methane]": y}
    stated = {"u_T [K]": 0.2, "u_x[methane]": u_x, "u_P [Pa]": 2e4, "u_y[methane]": 0.004}
    return select_table(
        "synthetic", "vle", ["methane", "ethane"], columns | {k: [u] * len(T) for k, u in stated.items()}
    )


@pytest.mark.slow
def test_it_equals_a_joint_fit_of_the_parameter_and_all_true_states_with_teqp():
    random, u = np.random.default_rng(4), np.array([[0.2], [0.003], [2e4], [0.004]])
    T, x = np.repeat([230.0, 260.0], 3), np.tile([0.08, 0.2, 0.35], 2)
    truth = solved(methane_ethane(0.02), "bubble-pressure", T=T, x=binary(x))
    measured = np.array([T, x, truth["P"], truth["y[methane]"]]) + u * random.standard_normal((4, 6))
    result = regress.fit(methane_ethane(), table(*measured), [K], residual="orthogonal", scale="none")

    starts = []
    for own_T, own_x in zip(T, x, strict=True):
        traced, _, _, liquid, vapor = teqp_isotherm(teqp_cubic(methane_ethane(0.02)), own_T)
        nearest = abs(traced[: traced.argmax()] - own_x).argmin()
        starts.append((liquid[nearest], vapor[nearest]))

    def residuals(unknowns):
        eos, (own_T, own_x) = (
            teqp_cubic(methane_ethane(), unknowns[0] / 100),
            measured[:2] + u[:2] * unknowns[1:].reshape(2, 6),
        )
        found = [teqp_bubble(eos, a, binary(b)[:, 0], *start) for a, b, start in zip(own_T, own_x, starts, strict=True)]
        calculated = [own_T, own_x, [P for P, *_ in found], [vapor[0] / vapor.sum() for *_, vapor in found]]
        return ((calculated - measured) / u).ravel()

    joint = least_squares(residuals, np.append(2.0, np.zeros(12)), jac="3-point", xtol=1e-12, ftol=1e-12)
    stderr = np.linalg.inv(joint.jac.T @ joint.jac)[0, 0] ** 0.5 / 100
    assert result.model[K] == pytest.approx(joint.x[0] / 100, abs=1e-3 * stderr)
    assert (result.statistics["chi2"], result.statistics["dof"]) == (pytest.approx(2 * joint.cost, rel=1e-6), 11)
    assert result.parameters["stderr"][K] == pytest.approx(stderr, rel=1e-3)
    assert result.monte_carlo(300).summary["stderr"][K] == pytest.approx(stderr, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("x", "P", "y", "failed"), [(0.356, 6.33e6, 0.385, 0), (0.4, 6.4e6, 0.355, 1)])
def test_a_row_beyond_the_critical_point_has_its_distance_to_the_boundary(x, P, y, failed):
    """At 280 K the model's liquid ends at x = 0.3534. The distance is checked by a search along teqp's isotherms."""
    result = regress.evaluate(methane_ethane(), table([280.0], [x], [P], [y], u_x=0.01), residual="orthogonal")
    least = np.inf
    for T in np.linspace(279.3, 280.3, 21):
        own_x, own_y, own_P, *_ = isotherm(T)
        end = np.flatnonzero(np.append(own_y[1:] <= own_x[1:], True))[0] + 1
        fine = (np.interp(np.linspace(0, end - 1, 20_000), np.arange(end), own[:end]) for own in (own_x, own_P, own_y))
        misses = [(own - value) / u for own, value, u in zip(fine, (x, P, y), (0.01, 2e4, 0.004), strict=True)]
        least = min(least, ((T - 280) / 0.2) ** 2 + (np.array(misses) ** 2).sum(0).min())
    assert result.statistics["failed"] == failed
    assert result.statistics["chi2"] == pytest.approx(least, rel=0.05)


@pytest.mark.slow
def test_a_fit_with_such_a_row_converges_and_unstated_inputs_get_stated_defaults():
    x = np.array([0.1, 0.2, 0.3, 0.37])
    P = solved(methane_ethane(0.02), "bubble-pressure", T=[280] * 4, x=binary(x))["P"]
    data = select_table("beyond", "vle", ["methane", "ethane"], {"T [K]": [280] * 4, "P [Pa]": P, "x[methane]": x})
    result = regress.fit(methane_ethane(), data, [K], residual="orthogonal")
    assert result.converged
    assert "u(T) = 0.1 (default), u(x) = 1 % (default)" in repr(result)

    def chi2(k):
        return regress.evaluate(methane_ethane(k), data, residual="orthogonal").statistics["chi2"]

    assert result.statistics["chi2"] < min(chi2(result.model[K] + step) for step in (-0.002, 0.002))
