"""The shortfall of points without a solution: its definition, its gradient, and how it enters a solution."""

import numpy as np
import pytest
from support import binary, methane_ethane, solver_for

from regress.equilibrium.shortfall import shortfall_of, use_nearest_state
from regress.equilibrium.solution import Solution, Status

LABELS = ["T", "P", "x[a]", "x[b]"]


def one_state(T, P, x):
    """Make a nearest state whose outputs all have a gradient of one."""
    values = np.array([[T], [P], [x], [1 - x]])
    return Solution.without_shortfall(LABELS, values, np.ones((4, 1, 1)), np.array([Status.BEYOND_CRITICAL_POINT]))


def test_the_parts_add_in_quadrature():
    asked = {"P": np.array([1e6]), "x": binary(0.5)}
    shortfall = shortfall_of(one_state(300, 1e6 * np.exp(-0.3), 0.1), asked, ["a", "b"])
    assert shortfall.value == pytest.approx([0.5])


def test_a_state_at_the_conditions_has_no_shortfall_and_a_finite_gradient():
    shortfall = shortfall_of(one_state(300, 1e6, 0.1), {"T": np.array([300.0])})
    assert shortfall.value.tolist() == [0]
    assert shortfall.gradient.tolist() == [[0]]


def test_a_nearest_state_changes_only_its_own_point():
    solution = Solution.without_shortfall(["Pc"], np.array([[1.0, 2.0]]), np.zeros((1, 1, 2)), np.zeros(2, int))
    nearest = one_state(300, 5.0, 0.1)
    shortfall = shortfall_of(nearest, {"T": np.array([330.0])})
    use_nearest_state(solution, np.array([1]), nearest, shortfall, sources=["P"])
    assert solution["Pc"].tolist() == [1, 5]
    assert solution.gradient("Pc").tolist() == [[0, 1]]
    assert solution.shortfall == pytest.approx([0, np.log(1.1)])
    assert solution.shortfall_gradients[0] == pytest.approx([0, -1 / 300])
    assert solution.status.tolist() == [Status.SOLVED, Status.BEYOND_CRITICAL_POINT]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("bubble-pressure", {"T": [280], "x": binary(0.5)}),
        ("dew-pressure", {"T": [280], "y": binary(0.6)}),
        ("liquid-liquid", {"T": [150], "P": [5e6]}),
        ("saturation-pressure", {"T": [320], "z": binary(0.3)}),
        ("flash", {"T": [250], "P": [8e6], "z": binary(0.2)}),
        ("flash", {"T": [320], "P": [8e6], "z": binary(0.2)}),
    ],
)
def test_the_gradient_of_each_solvers_shortfall_equals_differences(name, given):
    solver = solver_for(methane_ethane(), name, ["kij[methane,ethane]"], **given)
    above, below = (solver.solve(np.array([[0.02 + step]])).shortfall[0] for step in (1e-3, -1e-3))
    solution = solver.solve(np.array([[0.02]]))
    assert solution.status[0] not in (Status.SOLVED, Status.NOT_CONVERGED)
    assert solution.shortfall[0] > 0.01
    assert solution.shortfall_gradients[0, 0] == pytest.approx((above - below) / 2e-3, rel=2e-3)
