"""The model's error goes on what was fitted and on what follows from it, so the bands of one state agree."""

import json

import numpy as np
import pytest

import regress
from regress.confidence.identities import followed, sources_of

pytestmark = pytest.mark.usefixtures("workspace")

CO2 = "carbon dioxide"
SOLVENT = {"T": 353.15, "w": {"MEA": 0.3}}
DH = "dH[carbamate]"


def amine_fit(**settings):
    rows = regress.Database().select(dataset="co2-mea_dugas2011")
    return regress.fit(regress.model(file="models/co2-mea.toml"), rows, [DH], **settings)


def bands(prediction):
    return prediction.table.set_index("quantity")


def test_the_error_of_one_partial_pressure_reaches_only_what_follows_from_it(command):
    result = amine_fit(deviation="log", quantities=["p"])
    state = {**SOLVENT, "loading": {"CO2": 0.45}}
    prediction = result.predict("bubble-pressure", **state)
    found = bands(prediction)
    ends = found[["low", "high"]]
    p = ends.loc[f"p[{CO2}]"].to_numpy()
    solvent = found.value["p[water]"] + found.value["p[MEA]"]
    assert p[1] > 1.3 * found.value[f"p[{CO2}]"]
    assert ends.loc["P"].to_numpy() == pytest.approx(p + solvent, rel=0.01)
    assert ends.loc[f"y[{CO2}]"].to_numpy() == pytest.approx(p / (p + solvent), rel=0.01)
    assert ends.loc[f"f[{CO2}]"].to_numpy() == pytest.approx(p, rel=0.01)
    assert ends.loc["p[water]"].to_numpy() == pytest.approx(found.value["p[water]"], rel=0.01)
    assert np.isnan(found.new_high["p[water]"]) and (found.low >= 0).all()
    assert set(found.index[found.model_error]) == {"P", "y[MEA]", "y[water]", *(f"{s}[{CO2}]" for s in "pyf")}
    assert found.unit[["P", "rho", "f[water]", "c[water]", "pH"]].tolist() == ["Pa", "mol/m3", "Pa", "mol/m3", ""]
    assert len(prediction.plot().axes) <= 9

    alone = result.predict("bubble-pressure", quantities=["P", "f[water]"], **state)
    assert bands(alone).high["P"] == pytest.approx(found.high["P"])
    assert alone.plot().axes[1].get_ylabel() == "fugacity(water) / kPa"
    options = ["--T", 353.15, "--w", "MEA=0.3", "--loading", "CO2=0.45", "--run", result.run, "--json"]
    calculated = json.loads(command("calc", "models/co2-mea.toml", "bubble-pressure", *options).out)
    assert calculated["intervals"]["P"] == pytest.approx(ends.loc["P"].tolist(), rel=1e-3)
    assert calculated["derived"]["P"] == [f"p[{CO2}]"] and "p[water]" in calculated["not_fitted"]

    # A gas that makes up a given total pressure cannot be off by a factor.
    saturated = bands(result.predict("gas-solubility", P=2e5, quantities=["p"], **SOLVENT))
    assert saturated.high.max() < 2e5 and not saturated.model_error.any()

    # A heat that was not fitted is widened just as the one parameter is.
    with_error, plain = (result.predict("heat-of-absorption", model_error=each, **state) for each in (True, False))
    parameter = result.to_dict()["parameters"][DH]
    widening = np.ptp(parameter["interval_with_model_error"]) / np.ptp(parameter["interval"])
    widths = [(bands(each).high - bands(each).low)["heat"] for each in (with_error, plain)]
    assert widths[0] / widths[1] == pytest.approx(widening, rel=0.01)
    assert "Not fitted: heat" in repr(with_error) and "95 % for a new measurement" not in repr(with_error)


def test_the_error_of_a_loading_reaches_the_molality_unless_the_loading_is_given():
    result = amine_fit(residual="loading")
    found = bands(result.predict("gas-solubility", P=6e4, quantities=["m", "loading"], **SOLVENT))
    assert found.model_error.all()
    assert np.ptp(found.high / found.value) < 1e-6 < (found.high / found.value).min() - 1
    given = bands(result.predict("bubble-pressure", loading={"CO2": 0.4}, quantities=["m"], **SOLVENT))
    assert given.high.iloc[0] == pytest.approx(given.low.iloc[0]) and not given.model_error.any()


def test_the_last_mole_fraction_of_a_phase_follows_from_all_the_others():
    components = ["a", "b", "c"]
    assert sources_of("y[c]", ["y[a]"], components, ["T"]) == []
    sources = sources_of("y[c]", ["y[a]", "y[b]"], components, ["T"])
    state = {"y[a]": np.array([0.2]), "y[b]": np.array([0.3]), "y[c]": np.array([0.5])}
    plain = dict.fromkeys(state, np.zeros((2, 1)))
    full = {"y[a]": np.array([[-0.03], [0.06]]), "y[b]": np.array([[-0.04], [0.08]])}
    assert followed("y[c]", sources, state, plain, full).ravel() == pytest.approx([-0.1, 0.05])


def test_the_activity_of_water_follows_from_the_osmotic_coefficient():
    found = bands(regress.load("fits/nacl-osmotic-pitzer.toml").fit().predict("activity", T=298.15, m={"NaCl": 3}))
    phi = np.array([found.high["phi"], found.low["phi"]])
    assert [found.low["a_water"], found.high["a_water"]] == pytest.approx(np.exp(-6 * 0.018015 * phi), abs=1e-5)
    assert found.model_error["a_water"]
