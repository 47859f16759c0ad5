"""When a warm-started solver searches, shown on the equation u² = a × Tc / (100 K)."""

import numpy as np
import pytest

import regress
from regress.engine.newton import Equations
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.warm_start import WarmStartedSolver, status_of


def square_root_equations(phase, symbols):
    (u,) = symbols.unknowns
    (a,) = symbols.inputs
    (Tc,) = symbols.variables
    return Equations([u * u - a * Tc / 100], outputs=[u, 0.0], longest_steps=[10.0])


class SquareRoot(WarmStartedSolver):
    """A solver that notes the conditions of each cold start."""

    labels = ("u",)
    warm_iterations = 10

    def __init__(self, fluid, conditions):
        self.cold_starts = []
        super().__init__(fluid, conditions, conditions.given["a"][None])

    def new_batch(self, size):
        return self.fluid.batch(square_root_equations, size=size, unknowns=1, inputs=self.input_count)

    def cold_start(self, batch, conditions):
        self.cold_starts.append(conditions.given["a"].tolist())
        batch.unknowns[:] = 1.5
        return status_of(batch.solve(30))


@pytest.fixture
def solver():
    """Of its three points, the second has no solution."""
    fluid = Fluid(regress.model("srk", ["methane"])._inner, ["Tc[methane]"])
    return SquareRoot(fluid, Conditions({"a": np.array([4.0, -1.0, 9.0])}))


def test_only_points_without_a_solution_are_searched_for_again(solver):
    solver.solve(np.array([[100.0]]))
    solution = solver.solve(np.array([[121.0]]))
    assert solver.cold_starts == [[4, -1, 9], [-1]]
    assert solution.status.tolist() == [Status.SOLVED, Status.NOT_CONVERGED, Status.SOLVED]
    assert solution["u"] == pytest.approx([2.2, np.nan, 3.3], nan_ok=True)
    assert solution.gradient("u")[0] == pytest.approx([1.1 / 121, 0, 1.65 / 121])


def test_selected_points_start_from_their_solutions_at_new_conditions(solver):
    solver.solve(np.array([[100.0]]))
    other = solver.select(np.array([2, 2]), Conditions({"a": np.array([9.0, 16.0])}))
    assert other.solve(np.array([[100.0]]))["u"] == pytest.approx([3, 4])
    assert other.cold_starts == []
