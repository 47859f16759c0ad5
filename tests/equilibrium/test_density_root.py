"""Which root the density solver takes."""

import numpy as np
import pytest
from equilibrium.mixtures import peng_robinson

from regress.equilibrium.properties import DENSITY
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.solvers import create_solver


def test_a_point_without_a_measured_density_takes_the_stable_root():
    model = peng_robinson(["CO2", "ethane"], {"CO2,ethane": 0.13})
    # Ethane boils at about 1.3 MPa at 250 K, and has both roots at these pressures.
    given = {"T": np.full(3, 250.0), "P": np.array([1.5e6, 1.1e6, 1.5e6]), "x": np.array([[0.0] * 3, [1.0] * 3])}
    conditions = Conditions(given, {"rho": np.array([np.nan, np.nan, 1000.0])})
    solver = create_solver(model._inner, DENSITY, conditions)
    liquid, vapor, measured_vapor = solver.solve(NOTHING_FITTED)["rho"]
    assert liquid == pytest.approx(model.calc("density", T=250, P=1.5e6, x=[0, 1])["rho"])
    assert vapor < measured_vapor < 2000 < liquid
