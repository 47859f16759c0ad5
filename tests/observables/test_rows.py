"""Which rows give which residuals, with what uncertainty."""

import numpy as np
import pytest
from support import is_drawn, methane_ethane, select_table

import regress

pytestmark = pytest.mark.usefixtures("workspace")
NAN = np.nan


def mixed_rows():
    columns = {
        "T [K]": [250, 250, 250, 250, 250],
        "P [bar]": [13, 32, 17, 50, 20],
        "x[methane]": [0, 0.2, NAN, 0.4, NAN],
        "y[methane]": [0, 0.54, 0.2, NAN, NAN],
        "u_P [bar]": [0.1, NAN, NAN, NAN, NAN],
    }
    return select_table("mixed", "vle", ["methane", "ethane"], columns)


def test_defaults_follow_what_each_row_has():
    result = regress.evaluate(methane_ethane(), mixed_rows())
    points = result.points
    assert points[["row", "quantity"]].to_numpy().tolist() == [[1, "P"], [2, "P"], [2, "y[ethane]"], [3, "P"], [4, "P"]]
    np.testing.assert_allclose(points["uncertainty"], [1e4, 3.2e4, 0.005, 1.7e4, 5e4])
    np.testing.assert_allclose(points["calculated"][:4], [1304635.97, 3259994.89, 1 - 0.539593, 1679136.29], rtol=2e-6)
    assert result.statistics["n"] == 4
    assert not result.statistics["Q_informative"]
    assert "1 row without a residual (row 5)" in result.warnings[0]
    assert "u(P) = 1 % (default)" in repr(result)


def test_aad_and_bias_are_of_the_minor_component():
    statistics = regress.evaluate(methane_ethane(), mixed_rows(), quantities=["y[CH4]"]).statistics
    assert statistics["bias"] == {"y[ethane]": pytest.approx(100 * ((1 - 0.539593) / 0.46 - 1), abs=1e-3)}


@pytest.mark.parametrize(("given", "expected"), [("2%", 64000), (500, 500), ("0.05 bar", 5000)])
def test_an_uncertainty_is_a_per_cent_a_number_or_has_a_unit(given, expected):
    points = regress.evaluate(methane_ethane(), mixed_rows(), uncertainty={"P": given}).points
    assert points["uncertainty"][1] == pytest.approx(expected)


def test_overlapping_queries_count_once_and_predictions_stay_out_of_the_totals():
    database, model = regress.Database(), regress.model("srk", ["methane", "CO2"], {"kij[CH4,CO2]": 0.1})
    cold, everything = (database.select(dataset="methane-co2_souza2020", T=T) for T in ((200, 250), (200, 400)))
    alone = regress.evaluate(model, cold).statistics
    result = regress.evaluate(model, [regress.Query(everything, role="predict"), cold, cold])
    assert result.statistics == alone
    assert result.datasets[["role", "n"]].to_numpy().tolist() == [["fit", len(cold)], ["predict", 83 - len(cold)]]
    assert regress.evaluate(model, regress.Query(cold, weight=4)).statistics["chi2"] == pytest.approx(4 * alone["chi2"])


def test_a_gas_with_water_is_flashed_whatever_the_basis():
    model, x = regress.model("peng-robinson", ["CO2", "water"], {"kij[CO2,water]": -0.09}), 0.014
    bases = {
        "x[CO2]": x,
        "m[CO2] [mol/kg]": x / (1 - x) / 0.01801528,
        "w[CO2]": 1 / (1 + (1 - x) * 18.01528 / (x * 44.0095)),
    }
    for number, (heading, value) in enumerate(bases.items()):
        data = select_table(
            f"gas{number}", "vle", ["water", "CO2"], {"T [K]": [323.0], "P [bar]": [50], heading: [value]}
        )
        (point,) = regress.evaluate(model, data).points.itertuples()
        assert (point.quantity, point.measured) == ("x[carbon dioxide]", pytest.approx(x, rel=1e-4))
        assert point.calculated == pytest.approx(model.calc("flash", T=323, P=5e6, z=[0.5, 0.5])["phases"][0]["x"][0])


def test_a_solubility_at_a_partial_pressure_is_fitted_through_the_bubble_point():
    model = regress.model("peng-robinson", ["CO2", "water"])
    states = [model.with_values({"kij[CO2,water]": -0.07}).calc("flash", T=360, P=P, z=[0.5, 0.5]) for P in (2e5, 2e6)]
    columns = {
        "T [K]": [360, 360],
        "p[CO2] [Pa]": [state["P"] * state["phases"][1]["x"][0] for state in states],
        "x[CO2]": [state["phases"][0]["x"][0] for state in states],
    }
    result = regress.fit(model, select_table("partial", "solubility", ["CO2", "water"], columns), ["kij[CO2,water]"])
    assert result.model["kij[CO2,water]"] == pytest.approx(-0.07, abs=1e-7)
    assert list(result.statistics["aad"]) == ["p[carbon dioxide]"]
    assert is_drawn(result.plot(), np.array(columns["p[CO2] [Pa]"]) / 1e6)
