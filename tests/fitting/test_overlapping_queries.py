"""Queries that select the same rows."""

import numpy as np
from support import METHANE_ETHANE, binary, methane_ethane, select_table, solved

import regress


def test_a_query_whose_rows_are_all_taken_gets_a_warning(workspace):
    T, x = np.linspace(200, 260, 6), np.linspace(0.02, 0.2, 6)
    found = solved(methane_ethane(0.01), "bubble-pressure", T=T, x=binary(x))
    columns = {"T [K]": T, "P [Pa]": found["P"], "x[methane]": x, "y[methane]": found["y[methane]"]}
    select_table("mixed", "vle", ["methane", "ethane"], columns)
    spec = '[model]\ntype = "peng-robinson"\ncomponents = ["methane", "ethane"]\n[parameters]\n'
    spec += "".join(f'"{name}" = {value}\n' for name, value in METHANE_ETHANE.items())
    spec += '"kij[methane,ethane]" = {}\n'
    spec += "".join(f'[[data]]\ndataset = "mixed"\nquantities = ["{name}"]\n' for name in "Py")
    (workspace / "spec.toml").write_text(spec)
    result = regress.load("spec.toml").fit()
    assert len(result.points) == len(T)
    (warning,) = [each for each in result.warnings if "has no effect" in each]
    assert warning.startswith("data query 2 has no effect, because other queries take all its rows of mixed.")
