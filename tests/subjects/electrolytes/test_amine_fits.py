"""The bundled models of MEA, MDEA and piperazine, against the measurements that they were fitted to, and others."""

import numpy as np
import pytest
from support import ROOT, solved

import regress

VALIDATION = ROOT.parent / "shared" / "validation" / "loading"
CO2 = "carbon dioxide"
MEA = ["CO2", "MEA", "water"]

pytestmark = pytest.mark.usefixtures("workspace")


def mean_ln(points):
    return abs(np.log(points.calculated / points.measured)).mean(skipna=False)


def aad(points):
    return 100 * abs(points.calculated / points.measured - 1).mean(skipna=False)


def by_dataset(result):
    """Return the rows of each dataset, once all are seen to be solved and stable."""
    assert (result.points.status == "solved").all()
    assert not any("unstable" in warning for warning in result.warnings)
    return {name.partition("_")[2]: points for name, points in result.points.groupby("dataset")}


def as_shipped(result, file):
    """Return the result of a bundled fit, once its model file is seen to hold it."""
    assert result.converged
    model = regress.model(file=f"models/{file}.toml")
    for name, row in result.parameters.iterrows():
        assert model[name] == pytest.approx(row.value, abs=0.02 * row.stderr)
    return result


def assert_mea_is_met(rows, dugas):
    assert [len(rows[name]) for name in ("wagner2013", "dugas2011", "kim2007")] == [112, 50, 66]
    assert mean_ln(rows["wagner2013"]) <= 0.12
    assert mean_ln(rows["dugas2011"]) <= dugas
    assert aad(rows["kim2007"]) <= 9
    assert aad(rows["correlation-idaes"]) <= 10
    assert aad(rows["bottinger2008"].query("quantity == 'species[MEACOO-]'")) < 8


@pytest.mark.slow
def test_mea(bundled_fit):
    result = as_shipped(bundled_fit("co2-mea-w"), "co2-mea")
    assert len(result.parameters) == 11
    assert_mea_is_met(by_dataset(result), dugas=0.20)


def test_mea_has_the_check_values_of_an_independent_fit():
    model = regress.model(file="models/co2-mea.toml")
    none = np.zeros(3)
    liquids = {"T": [313.15, 313.15, 393.15], "w": [none, none + 0.3, none], "loading": [[0.25, 0.5, 0.25], none, none]}
    assert solved(model, "bubble-pressure", **liquids)[f"p[{CO2}]"] == pytest.approx([18.51, 4510, 21919], rel=0.005)


def test_mea_densities(bundled_fit):
    result = as_shipped(bundled_fit("co2-mea-density"), "co2-mea")
    assert len(result.points) == 83
    assert aad(result.points) <= 1.5
    panels = [axes for axes in result.plot().axes if axes.get_ylabel().startswith("ρ")]
    assert [axes.get_title(loc="right") for axes in panels] == [f"w(MEA) = {w}" for w in (0.2, 0.3, 0.4)]
    assert {axes.get_xlabel() for axes in panels} == {f"loading({CO2})"}


@pytest.mark.parametrize("T", [283.15, 313.15, 353.15, 403.15])
@pytest.mark.parametrize("w", [0.05, 0.3, 0.45])
def test_mea_is_sound_from_zero_loading_up(T, w):
    model = regress.model(file="models/co2-mea.toml")
    loadings = np.concatenate([[0], np.geomspace(1e-6, 0.02, 12), np.linspace(0.04, 0.6, 29)])
    none = np.zeros(len(loadings))
    liquids = {"T": none + T, "w": [none, none + w, none], "loading": [loadings, none, none]}
    bubble = solved(model, "bubble-pressure", **liquids)
    assert not bubble["status"].any()
    assert (np.diff(bubble[f"p[{CO2}]"]) > 0).all()
    assert (np.diff(bubble["pH"]) < 0).all()
    assert (np.diff(bubble["p[MEA]"]) < 0).all()
    heat = solved(model, "heat-of-absorption", **liquids)["heat"]
    assert ((heat > 25e3) & (heat < 125e3)).all()


@pytest.mark.slow
def test_mea_in_electrolyte_nrtl():
    model = regress.model(file="models/e-nrtl-amines.toml", components=MEA)
    database = regress.Database()
    names = ["co2-mea_wagner2013", "co2-mea_dugas2011", "co2-mea_correlation-idaes", "co2-mea_bottinger2008"]
    rows = by_dataset(regress.evaluate(model, database.select(dataset=names)))
    rows |= by_dataset(regress.evaluate(model, database.select(dataset="co2-mea_kim2007", T=[313, 354])))
    assert_mea_is_met(rows, dugas=0.23)


@pytest.mark.skipif(not VALIDATION.is_dir(), reason="needs the validation data")
@pytest.mark.parametrize(("file", "of_all", "of_core"), [("co2-mea", 0.38, 0.32), ("e-nrtl-amines", 0.42, 0.34)])
def test_mea_against_laboratories_that_no_fit_has_seen(file, of_all, of_core):
    database = regress.Database()
    tables = sorted(VALIDATION.glob("co2-mea_*.csv"))
    for path in tables:
        database.import_file(path)
    rows = database.select(dataset=[path.stem for path in tables], include_flagged=True)
    model = regress.model(file=f"models/{file}.toml", components=MEA)
    points = regress.evaluate(model, rows, quantities=["p[CO2]"]).points
    core = points[(points["w[MEA]"] == 0.3) & points["T"].between(313, 394)]
    assert (len(points), len(core)) == (317, 156)
    assert mean_ln(points) <= of_all
    assert mean_ln(core) <= of_core


@pytest.mark.slow
def test_piperazine(bundled_fit):
    result = as_shipped(bundled_fit("co2-pz"), "co2-pz")
    rows = by_dataset(result)
    assert [len(rows[name]) for name in ("ermatchkov2006", "dugas2009")] == [52, 43]
    assert mean_ln(rows["ermatchkov2006"]) <= 0.15
    assert mean_ln(rows["dugas2009"]) <= 0.20
    assert aad(rows["hilliard2008"]) <= 9
    assert result.model["dH[PZ-zwitterion]"] == pytest.approx(-3324, abs=30)


@pytest.mark.slow
def test_a_blend_holds_its_loading_per_mole_of_both_amines():
    model = regress.model(file="models/e-nrtl-amines.toml", components=["CO2", "MEA", "PZ", "water"])
    found = model.calc("speciation", T=313.15, P=1e5, m={"MEA": 7, "PZ": 2}, loading={"CO2": 0.5})
    x = {label[8:-1]: value for label, value in found.items() if label.startswith("species[")}
    mea = x["MEA"] + x["MEAH+"] + x["MEACOO-"]
    carbamates = x["PZCOO-"] + x["H+PZCOO-"] + x["PZ(COO)2--"]
    pz = x["piperazine"] + x["PZH+"] + carbamates
    carbon = x[CO2] + x["HCO3-"] + x["CO3--"] + x["MEACOO-"] + carbamates + x["PZ(COO)2--"]
    assert [mea / pz, carbon / (mea + pz)] == pytest.approx([3.5, 0.5], rel=1e-10)

    # At these low pressures the fugacity is the partial pressure, and needs no second solver.
    (rows,) = regress.Database().select(dataset="co2-mea-pz_dugas2009")
    m = [rows.values_or_nan(f"m[{name}]") for name in model.components[:3]] + [np.zeros(len(rows))]
    f = solved(model, "speciation", T=rows.values["T"], P=np.full(len(rows), 1e5), m=m)[f"f[{CO2}]"]
    assert abs(np.log(f / rows.values[f"p[{CO2}]"])).mean() < 0.35


@pytest.mark.slow
def test_the_heats_of_mdea_with_a_real_permittivity():
    model = regress.model(file="models/e-nrtl-amines.toml", components=["CO2", "MDEA", "water"])
    names = ["co2-mdea_carson2000", "co2-mdea_zheng2020.heat_of_absorption"]
    rows = by_dataset(regress.evaluate(model, regress.Database().select(dataset=names)))
    assert [aad(points) < 5.5 for points in rows.values()] == [True, True]
