"""The bundled fits and model files of Pitzer's model and electrolyte NRTL."""

import pytest
from support import ROOT

import regress

VALIDATION = ROOT.parent / "shared" / "validation" / "osmotic"
MIXTURES = {
    "nacl-kcl_robinson1961": ["NaCl", "KCl"],
    "nacl-mgcl2_rard1987": ["NaCl", "MgCl2"],
    "nacl-cacl2_robinson1966": ["NaCl", "CaCl2"],
    "kcl-cacl2_robinson1968": ["KCl", "CaCl2"],
}

pytestmark = pytest.mark.usefixtures("workspace")


def aad_by_dataset(result):
    points = result.points
    assert (points.status == "solved").all()
    return (100 * abs(points.calculated / points.measured - 1)).groupby(points.dataset).mean()


def checked(result, model_file):
    """Check that a bundled fit leaves no pair without a value and that a model file holds it, and return its AAD."""
    assert result.converged and not any("no value was given" in warning for warning in result.warnings)
    model = regress.model(file=f"models/{model_file}.toml")
    for name, row in result.parameters.iterrows():
        assert model[name] == pytest.approx(row.value, abs=0.02 * row.stderr, rel=1e-5)
    return aad_by_dataset(result)


@pytest.mark.slow
@pytest.mark.parametrize(("type", "limits"), [("pitzer", (0.15, 0.15, 0.6)), ("e-nrtl", (0.7, 1.6, 7.0))])
def test_the_halides(bundled_fit, type, limits):
    aad = checked(bundled_fit(f"halides-{type}"), f"{type}-halides")
    tables = ["halides-1-1_hamer1972", "halides-2-1_goldberg1978", "halides-2-1_goldberg1978.mean_activity"]
    assert (aad[tables] <= list(limits)).all()


@pytest.mark.slow
@pytest.mark.parametrize(("type", "fitted_limit"), [("pitzer", 1.0), ("e-nrtl", 4.2)])
def test_carbon_dioxide_in_brines(bundled_fit, type, fitted_limit):
    aad = checked(bundled_fit(f"co2-brines-{type}"), f"{type}-co2")
    assert aad["co2-nacl_rumpf1994"] <= fitted_limit
    assert max(aad["co2-nacl_kiepe2002"], aad["co2-kcl_gerecke1969"]) <= 7


def test_pitzer_on_sodium_chloride(bundled_fit):
    aad = checked(bundled_fit("nacl-osmotic-pitzer"), "pitzer-halides")
    assert aad["halides-1-1_hamer1972"] <= 0.06 and aad["halides-1-1_hamer1972.mean_activity"] <= 0.21


def test_electrolyte_nrtl_on_sodium_chloride():
    model = regress.model(file="models/e-nrtl-halides.toml", components=["water", "NaCl"])
    result = regress.evaluate(
        model, regress.Database().select(dataset="halides-1-1_hamer1972", components=model.components)
    )
    assert len(result.points) == 23 and aad_by_dataset(result).item() <= 1.1


@pytest.mark.skipif(not VALIDATION.is_dir(), reason="needs the validation data")
@pytest.mark.parametrize(("type", "limit"), [("pitzer", 2.1), ("e-nrtl", 2.4)])
def test_mixtures_that_no_fit_has_seen(type, limit):
    database = regress.Database()
    for name, salts in MIXTURES.items():
        database.import_file(VALIDATION / f"{name}.csv")
        model = regress.model(file=f"models/{type}-halides.toml", components=["water", *salts])
        assert aad_by_dataset(regress.evaluate(model, database.select(dataset=name))).item() <= limit


@pytest.mark.parametrize("type", ["pitzer", "e-nrtl"])
def test_a_fit_warns_of_a_salt_that_it_leaves_without_values(type):
    first = {"pitzer": "beta0[{}+,Cl-]", "e-nrtl": "tau[water,{}+ Cl-]"}[type]
    model = regress.model(type, ["water", "NaCl", "KCl", "LiCl"])
    rows = regress.Database().select(dataset="halides-1-1_hamer1972", components=["water", "NaCl", "KCl"])
    warnings = regress.fit(model, rows, [first.format("Na")], confidence="covariance").warnings
    assert any(f"no value was given or fitted for {first.format('K')}, so" in warning for warning in warnings)


def test_a_bare_type_borrows_henrys_constant_alone_and_the_files_state_their_ranges():
    state = {"T": 333.15, "P": 5e6, "m": {"NaCl": 4.0}}
    bare = regress.model("pitzer", ["CO2", "NaCl", "water"]).calc("gas-solubility", **state)
    assert "beta0[Na+,Cl-], lambda[Na+,carbon dioxide], kij[carbon dioxide,water], so zero" in bare["warnings"][0]
    whole = regress.model(file="models/pitzer-co2.toml", components=["CO2", "NaCl", "water"])
    assert whole.calc("gas-solubility", **state)["warnings"] == []
    salt = regress.model(file="models/pitzer-halides.toml", components=["water", "NaCl"])
    assert "outside the fitted range (T = 298.15 K)" in salt.calc("activity", T=333.15, m={"NaCl": 4.0})["warnings"][0]
