"""The deviations of a fit as papers give them, and the printed text around them."""

import re

import numpy as np
import pytest
from support import DEMO, select_table

import regress
from regress.report.text import model_text

NRTL = {"A[ethanol,water]": -51.0, "A[water,ethanol]": 690.0}


def table_line(text, start):
    """Return the cells of the first printed line that has this cell."""
    return next(cells for line in text.splitlines() if start in (cells := re.split(r"\s{3,}", line.strip())))


@pytest.fixture
def isobar(workspace):
    model = regress.model("nrtl", ["ethanol", "water"], NRTL)
    data = regress.Database().select(dataset="ethanol-water_kamihama2012")
    return model, data.to_frame(), regress.evaluate(model, data, residual="bubble-temperature")


def test_an_isobar_has_its_deviations_in_kelvin_and_in_the_y_of_one_component(isobar):
    model, table, result = isobar
    states = [
        model.calc("bubble-temperature", P=P, x=[x, 1 - x])
        for P, x in zip(table["P"], table["x[ethanol]"], strict=True)
    ]
    differences = {
        "T": np.array([state["T"] for state in states]) - table["T"],
        "y[ethanol]": np.array([state["y"][0] for state in states]) - table["y[ethanol]"],
    }
    statistics = result.statistics
    for label, values in differences.items():
        expected = [abs(values).mean(), np.sqrt((values**2).mean()), abs(values).max(), values.mean()]
        found = [statistics[key][label] for key in ("mean_abs", "rms", "max_abs", "mean_signed")]
        assert found == pytest.approx(expected, rel=1e-5)
        printed = table_line(repr(result), label)[-4:]
        assert [float(cell) for cell in printed] == pytest.approx(expected, rel=5e-3)
    assert list(statistics["mean_abs"]) == list(statistics["aad"]) == ["T", "y[ethanol]", "y[water]"]
    assert statistics["mean_abs"]["y[water]"] == pytest.approx(statistics["mean_abs"]["y[ethanol]"])
    assert result.datasets["rms T"].tolist() == [statistics["rms"]["T"]]
    assert not re.search(r"AAD|y\[water\]|Q =", repr(result))


def test_the_latex_table_gives_a_temperature_in_kelvin_and_no_per_cent(isobar, workspace):
    model, _, _ = isobar
    data = regress.Database().select(dataset="ethanol-water_kamihama2012")
    result = regress.fit(model, data, list(NRTL), residual="bubble-temperature", starts=1)
    result.export("latex", "out")
    (file,) = (workspace / "out").glob("*.tex")
    (line,) = [line for line in file.read_text(encoding="utf-8").splitlines() if " & T & " in line]
    unit, mean_abs, _, _, aad, bias = [cell.strip(" \\$") for cell in line.split("&")[4:]]
    assert ("K" in unit, aad, bias) == (True, "", "")
    assert float(mean_abs) == pytest.approx(result.statistics["mean_abs"]["T"], rel=5e-3)


def test_points_have_the_compositions_of_their_rows(isobar):
    _, table, result = isobar
    points = result.points[result.points["quantity"] == "T"]
    np.testing.assert_allclose(points[["x[ethanol]", "y[ethanol]"]], table[["x[ethanol]", "y[ethanol]"]])
    np.testing.assert_allclose(points["x[water]"], 1 - table["x[ethanol]"])


@pytest.mark.parametrize("hE", [[-400, -3, 5, 200], [-400, -700, -300, -4]])
def test_an_excess_enthalpy_that_comes_near_zero_has_no_per_cent(hE, workspace):
    columns = {"T [K]": [300] * 4, "P [Pa]": [1e5] * 4, "x[ethanol]": [0.2, 0.4, 0.6, 0.8], "hE [J/mol]": hE}
    data = select_table("heats", "excess_enthalpy", ["ethanol", "water"], columns)
    result = regress.evaluate(regress.model("nrtl", ["ethanol", "water"]), data)  # an ideal solution, whose hE is zero
    assert "AAD" not in repr(result)
    assert table_line(repr(result), "hE")[3:5] == ["J/mol", f"{np.abs(hE).mean():.3g}"]


def test_the_command_lists_measured_against_calculated_values(command):
    points = command("evaluate", DEMO, "--points", "--json").json["points"]
    assert len(points) == 83
    text = command("evaluate", DEMO, "--points").out
    assert table_line(text, "row")[-3:] == ["P [MPa]", "calculated", "deviation"]
    point = points[5]
    expected = np.array([point["measured"], point["calculated"], point["calculated"] - point["measured"]]) / 1e6
    assert [float(cell) for cell in table_line(text, str(point["row"]))[-3:]] == pytest.approx(expected, rel=5e-3)
    assert table_line(text, "dataset")[-2:] == ["AAD %", "bias %"]


def test_a_kij_that_has_a_value_is_not_called_zero():
    model = regress.model("srk", ["methane", "ethane", "propane"], {"kij[methane,ethane]": 0.01})
    zeros = repr(model).partition("Zero by default: ")[2].splitlines()[0].split(", ")
    assert [name for name in zeros if name.partition("[")[0] == "kij"] == [
        "kij[methane,propane]",
        "kij[ethane,propane]",
    ]


def test_a_model_with_many_options_is_printed_on_short_lines():
    options = {f"reactions.{i}": "CO2 + 2 H2O = H3O+ + HCO3-" for i in range(8)}
    text = model_text({"type": "e-scrk", "components": ["CO2", "water"], "options": options, "parameters": {}})
    assert text.startswith("Model: e-scrk; CO2 + water\n")
    assert max(map(len, text.splitlines())) <= 120
    assert all(f"{key} = {value}" in text for key, value in options.items())
