"""`calc --run` and `predict` take the same conditions, and give one state the same intervals and marks."""

import numpy as np
import pytest

import regress
from regress.confidence.calculation import intervals
from regress.fitting.spec import PredictSection
from regress.runs import catalogue
from regress.runs.prediction import calculated, predicted

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.filterwarnings("ignore:no value was given")]

CO2 = "carbon dioxide"
SOLVENT = {"T": 353.15, "w": "MEA=0.3"}


def mark(document, label):
    for sort in ("derived", "inverted", "indirect", "not_fitted"):
        if not {label, label.partition("[")[0]}.isdisjoint(document.get(sort, ())):
            return sort
    return "fitted"


def by_both(result, name, **state):
    predictor = result._run.predictor()
    prop = catalogue.properties()[name]
    values = calculated(predictor.model, prop, state)
    del values["model"]
    return intervals(predictor, prop, state, values), predicted(predictor, PredictSection(property=name, **state))


def agreed(result, name, **state):
    """Return the mark and the interval of each number of `calc`, having checked that `predict` gives the same."""
    single, grid = by_both(result, name, **state)
    ends = {}
    for key, part in single["intervals"].items():
        labels = [f"{key}[{component}]" for component in result._run.predictor().model.components]
        ends |= dict(zip(labels, part, strict=True)) if isinstance(part[0], list) else {key: part}
    for label, interval in ends.items():
        other = label.replace("x_saturated", "x")
        assert mark(single, label) == mark(grid, other), label
        assert grid["points"][0]["intervals"][other] == pytest.approx(interval, rel=1e-3, abs=1e-12), label
    return {label: (mark(single, label), interval) for label, interval in ends.items()}


def amine_fit(**settings):
    rows = regress.Database().select(dataset="co2-mea_dugas2011")
    return regress.fit(regress.model(file="models/co2-mea.toml"), rows, ["dH[carbamate]"], **settings)


def test_a_loading_is_indirect_at_a_partial_pressure_and_at_a_total_one():
    result = amine_fit(deviation="log", quantities=["p"])
    found = agreed(result, "gas-solubility", p="CO2=1e4", **SOLVENT)
    assert f"p[{CO2}]" not in found
    assert np.array(found["P"][1]) - 1e4 == pytest.approx(found["p[water]"][1], rel=0.01)
    at_total = agreed(result, "gas-solubility", P=np.mean(found["P"][1]), **SOLVENT)
    assert at_total[f"loading[{CO2}]"] == ("inverted", pytest.approx(found[f"loading[{CO2}]"][1], rel=0.01))


def test_a_fitted_loading_has_no_interval_where_it_is_given():
    result = amine_fit(residual="loading")
    assert agreed(result, "gas-solubility", P=6e4, **SOLVENT)[f"x_saturated[{CO2}]"][0] == "derived"
    found = agreed(result, "bubble-pressure", loading="CO2=0.4", **SOLVENT)
    assert f"loading[{CO2}]" not in found
    assert [found[label][0] for label in ("P", f"p[{CO2}]", "p[water]")] == ["inverted", "inverted", "not_fitted"]


def test_the_phases_of_a_flash_have_the_bands_of_the_tie_line(bundled_fit):
    result = bundled_fit("methane-co2-kij")
    tie_line = agreed(result, "tie-line", T=250, P=4e6)
    flash, _ = by_both(result, "flash", T=250, P=4e6, z=[0.3, 0.7])
    for phase, label in zip(flash["intervals"]["phases"], ("x[methane]", "y[methane]"), strict=True):
        assert (mark(flash, label), pytest.approx(phase["x"][0], rel=1e-3)) == tie_line[label]


def test_an_osmotic_coefficient_can_be_predicted_at_a_given_pressure(bundled_fit):
    assert agreed(bundled_fit("nacl-osmotic-pitzer"), "activity", T=298.15, P=2e5, m="NaCl=3")["phi"][0] == "fitted"


def test_the_band_of_an_osmotic_coefficient_grows_only_at_high_pressure(bundled_fit):
    table = bundled_fit("nacl-osmotic-pitzer").predict("activity", T=298.15, P=[101325, 1e6, 1e8], m="NaCl=3").table
    at_1_atm, at_10_bar, at_1000_bar = (table.high - table.low)[table.quantity == "phi"]
    assert at_10_bar < 1.2 * at_1_atm and at_1000_bar > 10 * at_1_atm


def test_a_tension_can_be_predicted_for_a_tie_line_and_for_a_flash():
    rows = regress.Database().select(dataset="methane-co2_souza2020")
    parachors = {"parachor[methane]": 77, "parachor[CO2]": 78}
    model = regress.model("peng-robinson", ["methane", "CO2"], interface="parachor", parameters=parachors)
    result = regress.fit(model, rows, ["kij[methane,CO2]"])
    _, of_tie_line = agreed(result, "surface-tension", T=260, P=4e6)["sigma"]
    assert agreed(result, "surface-tension", T=260, P=4e6, z=[0.2, 0.8])["sigma"][1] == pytest.approx(of_tie_line)
