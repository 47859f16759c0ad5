"""A table that gives each row its own molar mass and density of a cut. The rows are synthetic."""

import numpy as np
import pandas as pd
import pytest

import regress

COMPONENTS = ["methane", "C7+"]
MASSES = [0.150, 0.200, 0.250]
DENSITIES = [790.0, np.nan, 860.0]


def oil(values):
    return regress.model("peng-robinson", COMPONENTS, {"kij[methane,C7+]": 0.03, **values})


@pytest.fixture
def rows(workspace):
    """Saturation pressures, each calculated with a model of its own."""
    pressures = []
    for mass, density in zip(MASSES, DENSITIES, strict=True):
        own = {"M[C7+]": mass} if np.isnan(density) else {"M[C7+]": mass, "rho[C7+]": density}
        pressures.append(oil(own).calc("saturation-pressure", T=370, z=[0.4, 0.6])["P"])
    columns = {"T [K]": 370, "P [Pa]": pressures, "z[methane]": 0.4, "z[C7+]": 0.6}
    columns |= {"M[C7+] [kg/mol]": MASSES, "rho[C7+] [kg/m3]": DENSITIES}
    database = regress.Database()
    database.import_frame(pd.DataFrame(columns), "oils", kind="saturation_pressure")
    return database.select(dataset="oils", include_flagged=True)


def test_each_row_is_calculated_with_its_own_cut(rows):
    result = regress.fit(oil({"M[C7+]": 0.1, "kij[methane,C7+]": 0.0}), rows, ["kij[methane,C7+]"])
    assert result.model["kij[methane,C7+]"] == pytest.approx(0.03, abs=1e-6)
    assert result.points.calculated.tolist() == pytest.approx(result.points.measured.tolist(), rel=1e-6)
    assert any("each row's own M[C7+] and rho[C7+]" in text for text in result.remarks)
    assert result.bootstrap(20).samples.to_numpy() == pytest.approx(0.03, abs=1e-6)
    assert regress.load_run(result.run).points.residual.abs().max() < 1e-3


def test_what_the_rows_give_cannot_be_fitted(rows):
    with pytest.raises(regress.InputError, match=r"M\[C7\+\] cannot be fitted"):
        regress.fit(oil({"M[C7+]": 0.1}), rows, ["M[C7+]"])
