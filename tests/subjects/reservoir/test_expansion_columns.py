"""The compressibility factor and the viscosities in a table of a constant-composition expansion."""

import numpy as np
import pytest
from support import select_table

import regress
from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import create_solver
from regress.subjects.reservoir.expansion import EXPANSION, WHOLE_EXPANSION

ALKANES = ["methane", "decane"]
KIJ = "kij[methane,decane]"
T = 350.0
Z = [0.97, 0.03]
ABOVE = 6e7  # Pa; the dew point lies between these
BELOW = 1e7


def condensate(**options):
    return regress.model("peng-robinson", ALKANES, {KIJ: 0.04}, **options)


def expansion(**columns):
    """Import a synthetic expansion at the two pressures."""
    feed = {f"z[{name}]": [fraction] * 2 for name, fraction in zip(ALKANES, Z, strict=True)}
    return select_table("cce", "expansion", ALKANES, {"T/K": [T, T], "P/Pa": [ABOVE, BELOW], **feed, **columns})


def test_they_are_those_of_a_flash_and_have_exact_gradients(workspace):
    model = condensate(viscosity_model="lbc")
    columns = {"V_rel": [0.8, 3], "Z_gas": [1.3, 0.9], "mu_gas/cP": [0.04, 0.016], "mu_oil/cP": [np.nan, 0.3]}
    rows = expansion(**columns)
    quantities = ["Z_gas", "mu_gas", "mu_oil"]
    points = regress.evaluate(model, rows, quantities=quantities).points
    calculated = {label: each["calculated"].tolist() for label, each in points.groupby("quantity")}

    (single,), (oil, gas) = (model.calc("flash", T=T, P=P, z=Z)["phases"] for P in (ABOVE, BELOW))
    volumes = [1 / single["rho"], oil["fraction"] / oil["rho"] + gas["fraction"] / gas["rho"]]
    assert calculated["Z_gas"] == pytest.approx(np.multiply([ABOVE, BELOW], volumes) / (regress.R * T))
    phases = ((single, ABOVE), (gas, BELOW), (oil, BELOW))
    viscosities = [model.calc("viscosity", T=T, P=P, x=phase["x"])["mu"] for phase, P in phases]
    assert calculated["mu_gas"] + calculated["mu_oil"] == pytest.approx(viscosities)

    conditions = Conditions({"T": np.full(2, T), "P": np.array([ABOVE, BELOW]), "z": np.transpose([Z, Z])})
    solver = create_solver(model._inner, WHOLE_EXPANSION, conditions, [model._inner.parameter(KIJ).name])
    low, middle, high = (solver.solve(np.array([[kij]])) for kij in (0.0399, 0.04, 0.0401))
    assert middle.gradients[:, 0] == pytest.approx((high.values - low.values) / 2e-4, rel=1e-4)


def test_a_plain_fit_leaves_them_out(workspace):
    rows = expansion(**{"V_rel": [0.8, 3], "Z_gas": [1.3, 0.9], "mu_gas/cP": [0.04, 0.016]})
    result = regress.evaluate(condensate(), rows)
    assert set(result.points["quantity"]) == {"V_rel"}
    assert any("mu_gas" in each for each in result.warnings)
    (group,) = result._run.assessment.problem.groups
    assert [task.property for task in group.tasks] == [EXPANSION]
