"""What the electrolyte models say at and beyond the limits of their parameters. The small tables are synthetic."""

import math

import pandas as pd
import pytest

import regress
from regress.data.components import canonical_name
from regress.data.dataset import Dataset
from regress.subjects.electrolytes.dissolved_gas_rows import plan_loading

BRINE = ["CO2", "NaCl", "water"]
RUMPF = {"T": 313.15, "P": "69.2 bar", "m": {"NaCl": 4.0}}  # 0.5497 mol/kg dissolve


def selection(columns, components):
    database = regress.Database()
    database.import_frame(pd.DataFrame(columns), "synthetic", kind="loading", components=components)
    return database.select(dataset="synthetic", include_flagged=True)


def test_the_file_for_brines_has_the_salting_out_that_solbraas_lacks():
    found = regress.model(file="models/e-scrk-brines.toml", components=BRINE).calc("gas-solubility", **RUMPF)
    assert found["m[carbon dioxide]"] == pytest.approx(0.5497, rel=0.05) and found["warnings"] == []
    found = regress.model(file="models/e-scrk-solbraa2002.toml", components=BRINE).calc("gas-solubility", **RUMPF)
    assert "no value was given or fitted for W[Na+,carbon dioxide]," in found["warnings"][0]


@pytest.mark.parametrize("spec", ["co2-nacl-w", "co2-kcl-w"])
def test_the_file_for_brines_holds_the_results_of_its_fits(bundled_fit, spec):
    result = bundled_fit(spec)
    stored = regress.model(file="models/e-scrk-brines.toml")
    for name, value in result.parameters.value.items():
        assert stored[name] == pytest.approx(value, rel=1e-4)


def test_a_hot_brine_is_warned_of_and_then_refused():
    model = regress.model("e-scrk", ["water", "NaCl"])
    state = {"P": "10 MPa", "m": {"NaCl": 1.0}}
    assert model.calc("activity", T=298.15, **state)["warnings"] == []
    (warning,) = model.calc("activity", T=423.15, **state)["warnings"]
    assert "outside the fitted range (T = 298.15 K) of e-scrk-solbraa2002.toml" in warning
    with pytest.raises(regress.SolveError, match=r"phi = -0\.5.*a_water = 1\.019, which is impossible"):
        model.calc("activity", T=573.15, **state)
    with pytest.raises(regress.SolveError, match="impossible"):
        model.calc("bubble-pressure", T=573.15, m={"NaCl": 1.0})
    with pytest.warns(UserWarning, match="states"):
        frame = model.calc("activity", T=[298.15, 298.15, 573.15], P=1e7, m={"NaCl": [1, 7, 1]})
    assert frame.status.tolist() == ["solved", "solved", "impossible"]
    assert frame.outside.tolist() == [False, True, True]


def test_a_row_of_strong_or_pure_amine_is_unsolved_and_stops_no_other(workspace):
    model = regress.model(file="models/co2-mdea.toml", components=["CO2", "MDEA", "water"])
    columns = {"T [K]": 313.15, "w[MDEA]": [0.3, 0.8, 1.0], "loading[CO2]": 0.3, "p[CO2] [kPa]": 6.0}
    result = regress.evaluate(model, selection(columns, "CO2; MDEA; water"))
    assert result.points.status.tolist() == ["solved", "beyond-the-model", "beyond-the-model"]
    alone = model.calc("bubble-pressure", T=313.15, w={"MDEA": 0.3}, loading={"CO2": 0.3})
    assert result.points.calculated[0] == pytest.approx(alone["p[carbon dioxide]"]) and alone["warnings"] == []
    warnings = "\n".join(result.warnings)
    assert "row 2: 33.6 mol/kg of MDEA is beyond this model" in warnings and "row 3: a liquid without water" in warnings
    assert result.plot().axes[0].has_data()
    with pytest.raises(regress.InputError, match="MDEA is beyond this model"):
        model.plot_speciation(313.15, w={"MDEA": 0.8})


def test_partial_pressures_of_the_solvent_are_warned_of_and_compared_if_named(workspace):
    model = regress.model(file="models/co2-mdea.toml", components=["CO2", "MDEA", "water"])
    columns = {"T [K]": [313.15], "w[MDEA]": 0.3, "loading[CO2]": 0.3, "p[CO2] [kPa]": 6.0, "p[water] [kPa]": 6.9}
    data = selection(columns, "CO2; MDEA; water")
    assert any("not compared with the measured p[water]" in text for text in regress.evaluate(model, data).warnings)
    assert regress.evaluate(model, data, quantities=["p"]).points.quantity.tolist() == ["p[carbon dioxide]"]

    points = regress.evaluate(model, data, quantities=["p[CO2]", "p[water]"]).points.set_index("quantity")
    state = model.calc("bubble-pressure", T=313.15, w={"MDEA": 0.3}, loading={"CO2": 0.3})
    assert points.calculated["p[water]"] == pytest.approx(state["P"] * state["y"][2])


@pytest.mark.parametrize(
    ("y", "labels"),
    [({"CO2": 0.999}, {"y[carbon dioxide]"}), ({"CO2": 0.3, "methane": 0.7}, {"y_dry[carbon dioxide]"})],
)
def test_only_an_analysis_of_several_gases_is_taken_as_dry(y, labels):
    components = [*map(canonical_name, y), "MDEA", "water"]
    values = {"T": [298.15], "P": [3e6], "w[MDEA]": [0.3], "loading[carbon dioxide]": [1.0]}
    values |= {f"y[{canonical_name(gas)}]": [fraction] for gas, fraction in y.items()}
    [request] = plan_loading(Dataset("synthetic", "loading", components, values), components, None)
    assert {each.label for each in request.responses if each.measured[0] > 0} == {"P", *labels}


def test_what_is_absent_is_zero_and_changes_nothing_else():
    brine = regress.model(file="models/pitzer-co2.toml", components=BRINE)
    found = brine.calc("gas-solubility", T=313.15, P="50 bar", m={"NaCl": [0, 1e-12]})
    of_salt = ["x_saturated[NaCl]", "species[Na+]", "species[Cl-]"]
    assert not found.loc[0, of_salt].any() and found.loc[1, of_salt].all()
    assert found["m[carbon dioxide]"][0] == pytest.approx(found["m[carbon dioxide]"][1], rel=1e-9)


def test_a_partial_pressure_that_was_not_given_is_shown_once_and_as_calculated():
    brine = regress.model(file="models/pitzer-co2.toml", components=BRINE)
    one = brine.calc("gas-solubility", T=313.15, m={"NaCl": 1}, p={"CO2": 1e5})
    many = brine.calc("gas-solubility", T=313.15, m={"NaCl": [1, 2]}, p={"CO2": 1e5})
    assert many["p[water]"][0] == pytest.approx(one["p[water]"]) == pytest.approx(0.967 * 7385, rel=0.02)
    assert repr(one).count("p[water]") == 1 and "p[NaCl]" not in repr(one)
    assert one["p"] == pytest.approx([one.get(f"p[{name}]", 0) for name in brine.components])


def test_water_without_amine_has_no_loading():
    found = regress.model(file="models/co2-mea.toml").calc("gas-solubility", T=313.15, w={"MEA": 0}, p={"CO2": 1e5})
    assert math.isnan(found["loading[CO2]"]) and found["m[CO2]"] > 0.02


def test_a_species_is_absent_only_if_no_reaction_can_form_it():
    lean = regress.model(file="models/co2-mea.toml").calc("bubble-pressure", T=313.15, w={"MEA": 0.3})
    assert not any(lean[label] for label in ("p[CO2]", "f[CO2]", "m[CO2]", "species[MEACOO-]", "c[CO3--]"))
    assert lean["species[MEAH+]"] == pytest.approx(lean["species[OH-]"], rel=1e-6) and lean["species[OH-]"] > 0
    potash = regress.model(file="models/co2-k2co3.toml").calc("bubble-pressure", T=373.15, w={"K2CO3": 0.2})
    assert potash["p[CO2]"] > 0 and potash["species[HCO3-]"] > 0 and potash["m[CO2]"] == 0
