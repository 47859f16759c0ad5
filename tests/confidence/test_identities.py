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


def test_the_error_of_a_dissolved_gas_reaches_every_fraction_of_the_brine():
    components = ["CO2", "NaCl", "water"]
    model = regress.model(file="models/pitzer-halides.toml", components=components, parameters={"kij[CO2,water]": 0.2})
    rows = regress.Database().select(dataset="co2-nacl_kiepe2002")
    result = regress.fit(model, rows, ["lambda[Na+,CO2]"])
    for molality in (0, 2):
        found = bands(result.predict("gas-solubility", T=313.15, P=5e6, m={"NaCl": molality}))
        m = found.loc[f"m[{CO2}]", ["low", "high"]].to_numpy(float)
        water = 1 / 0.018015
        assert m[1] > 1.1 * m[0]
        for label, amount, of_salt in [
            (f"x[{CO2}]", m, molality),
            ("x[water]", water, molality),
            ("x[NaCl]", molality, molality),
            (f"species[{CO2}]", m, 2 * molality),
            ("species[water]", water, 2 * molality),
        ]:
            expected = np.sort(amount / (m + water + of_salt))
            assert [found.low[label], found.high[label]] == pytest.approx(expected, rel=1e-4, abs=1e-12)
        assert np.isnan(found.new_high["x[NaCl]"]) and np.isfinite(found.new_high[f"m[{CO2}]"])


def test_a_fitted_mole_fraction_of_a_gas_dilutes_the_water_and_the_salt_alike():
    source = f"x[{CO2}]"
    state = {source: np.array([0.2]), "x[NaCl]": np.array([0.08]), "x[water]": np.array([0.72])}
    state[f"species[{CO2}]"] = np.array([0.2 / 1.08])
    plain = dict.fromkeys(state, np.zeros((2, 1)))
    full = {source: np.array([[-0.1], [0.2]])}
    expected = {"x[NaCl]": [0.06, 0.09], "x[water]": [0.54, 0.81], f"species[{CO2}]": [0.1 / 1.09, 0.4 / 1.06]}
    for label, ends in expected.items():
        assert sources_of(label, [source], [CO2, "NaCl", "water"], ["T", "P"], is_aqueous=True) == [source]
        assert state[label] + followed(label, [source], state, plain, full).ravel() == pytest.approx(ends)


def test_the_free_gas_does_not_follow_from_the_loading_of_an_amine():
    assert sources_of(f"species[{CO2}]", [f"loading[{CO2}]"], [CO2, "MEA", "water"], ["T"], True) == []


def test_a_pure_liquid_has_no_band_of_excess_enthalpy():
    rows = regress.Database().select(dataset="ethanol-water_nagamachi2006")
    model = regress.model("wilson", ["ethanol", "water"])
    result = regress.fit(model, rows, ["A[ethanol,water]"], uncertainty={"hE": 20})
    found = result.predict("excess-enthalpy", T=298.15, P=1e5, x=[[0, 1], [0.03, 0.97], [1, 0]]).table
    pure, mixed, other_pure = found.high - found.low
    assert max(pure, other_pure) < 1e-6 and mixed > 100
