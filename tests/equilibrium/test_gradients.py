"""Exact gradients against differences, for solved points and for each kind of nearest state."""

import numpy as np
import pytest
from support import binary, solver_for

import regress
from regress.equilibrium.solution import Status

CASES = {
    "bubble-pressure": (
        {"T": [250, 250, 250, 330], "x": binary([0, 0.2, 0.7, 0.1])},
        [Status.SOLVED, Status.SOLVED, Status.BEYOND_CRITICAL_POINT, Status.SUPERCRITICAL],
    ),
    "dew-pressure": ({"T": [250, 250], "y": binary([0.3, 0.8])}, [Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION]),
    "bubble-temperature": (
        {"P": [4e6, 2e7], "x": binary([0.2, 0.2])},
        [Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION],
    ),
    "dew-temperature": ({"P": [4e6], "y": binary([0.3])}, [Status.SOLVED]),
    "tie-line": (
        {"T": [250, 250, 250], "P": [4e6, 1e6, 1.2e7]},
        [Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION, Status.BEYOND_CRITICAL_POINT],
    ),
    "flash": (
        {"T": [250] * 3, "P": [4e6, 2e6, 8e6], "z": binary([0.3, 0.3, 0.2])},
        [Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION, Status.OUTSIDE_TWO_PHASE_REGION],
    ),
    "density by mass": ({"T": [250, 250], "P": [1e6, 2e7], "x": binary([0.1, 0.1])}, [Status.SOLVED] * 2),
    "excess-enthalpy": ({"T": [250, 250], "P": [4e6, 2e7], "x": binary([0.3, 0.3])}, [Status.SOLVED] * 2),
    "critical-point": ({"x": binary([0, 0.3])}, [Status.SOLVED] * 2),
    "liquid-liquid": ({"T": [130, 200], "P": [2e7, 2e7]}, [Status.SOLVED, Status.ONE_LIQUID]),
    "fugacity": ({"T": [250], "P": [4e6], "x": binary(0.1), "y": binary(0.45)}, [Status.SOLVED]),
}


@pytest.mark.parametrize("name", CASES)
def test_gradients_equal_central_differences(name):
    given, statuses = CASES[name]
    values = {"kij[CH4,CO2]": 0.1, "kij_T[CH4,CO2]": 2e-4, "Tc[CO2]": 304.0, "omega[CH4]": 0.011}
    steps = np.array([3e-4, 1e-5, 0.03, 1e-3])
    solver = solver_for(regress.model("peng-robinson", ["methane", "CO2"]), name, list(values), **given)
    theta = np.array(list(values.values()))
    solution = solver.solve(theta[:, None])
    assert solution.status.tolist() == statuses
    size = abs(solution.values) + 1e-2
    gradients = solution.gradients.copy()
    if name == "liquid-liquid":
        # The density of a mixed liquid is given without a gradient.
        for label in ("rho_liquid", "rho_vapor"):
            size[solution.labels.index(label), solution.status == Status.ONE_LIQUID] = np.inf
    for i, step in enumerate(np.diag(steps)):
        above, below = (solver.solve((theta + sign * step)[:, None]).values.copy() for sign in (1, -1))
        np.testing.assert_allclose(gradients[:, i] * steps[i] / size, (above - below) / 2 / size, rtol=2e-3, atol=1e-7)


@pytest.mark.slow
def test_pc_saft_gradient_equals_that_of_feos():
    solver = solver_for(
        regress.model("pc-saft", ["methane", "butane"]),
        "bubble-pressure",
        ["kij[methane,butane]"],
        T=[300],
        x=binary(0.2),
    )
    solution = solver.solve(np.array([[0.022]]))
    assert solution["P"][0] == pytest.approx(4179190.70, abs=0.01)
    assert solution.gradient("P")[0, 0] == pytest.approx(2.04571408e7, rel=1e-8)
