"""Fits whose χ² has several minima, cusps or a level valley."""

import numpy as np
import pytest
from support import ROOT, binary, select_table, solved

import regress

pytestmark = pytest.mark.usefixtures("workspace")
ALCOHOL = "kij[methanol,water]"
DEW_POINTS = ROOT.parent / "shared" / "validation" / "vle" / "methane-co2_hwang.csv"


@pytest.mark.parametrize("kij", [-0.13, -0.155])
def test_a_poor_local_optimum_is_left_for_the_true_one(kij):
    model = regress.model("peng-robinson", ["methanol", "water"])
    x = np.linspace(0.1, 0.9, 9)
    hE = solved(model.with_values({ALCOHOL: kij}), "excess-enthalpy", T=[298] * 9, P=[1e5] * 9, x=binary(x))["hE"]
    columns = {"T [K]": [298] * 9, "P [Pa]": [1e5] * 9, "x[methanol]": x, "hE [J/mol]": hE}
    result = regress.fit(model, select_table("heats", "excess_enthalpy", model.components, columns), [ALCOHOL])
    assert result.model[ALCOHOL] == pytest.approx(kij, abs=1e-6)


@pytest.mark.skipif(not DEW_POINTS.exists(), reason="the outside files are not here")
def test_a_dip_behind_the_cusps_of_lost_rows_is_found():
    database = regress.Database()
    name = "kij[methane,carbon dioxide]"
    database.import_file(DEW_POINTS)
    model = regress.model("pc-saft", ["methane", "CO2"])
    data = database.select(source="Hwang", T=(209, 220))
    result = regress.fit(model, data, {name: {"value": 0.08}})
    # A scan has its least χ², 856, at 0.066, and 932 to 1200 between 0.072 and 0.08.
    assert result.converged
    assert result.model[name] == pytest.approx(0.066, abs=0.004)
    assert result.statistics["chi2"] < 870


def test_a_descent_ends_on_the_level_floor_of_a_valley():
    model = regress.model("scrk", ["MDEA", "water"], mixing="huron-vidal")
    names = ["A[MDEA,water]", "A[water,MDEA]", "B[MDEA,water]", "B[water,MDEA]"]
    result = regress.fit(model, regress.Database().select(dataset="mdea-water_kim2008"), names, starts=1)
    assert result.converged
    assert result.statistics["chi2"] == pytest.approx(81.879, abs=0.005)
    assert any("cannot tell" in warning for warning in result.warnings)
    assert not any("kink" in warning for warning in result.warnings)


@pytest.mark.slow
def test_a_quantity_that_the_fit_gives_up_is_named():
    """No k_ij suits both phases, and a solubility that is far too small costs only 100 %."""
    model = regress.model("peng-robinson", ["CO2", "water"])
    data = regress.Database().select(source="King")
    both = regress.fit(model, data, ["kij[CO2,water]"])
    liquid = regress.fit(model, data, ["kij[CO2,water]"], quantities=["x"])
    assert [warning[:60] for warning in both.warnings if "factor" in warning] == [
        "x[carbon dioxide] is off by more than a factor of 2 in 5 of "
    ]
    assert not any("factor" in warning for warning in liquid.warnings)


@pytest.mark.skipif(not DEW_POINTS.exists(), reason="the outside files are not here")
def test_a_lower_dip_before_a_metastable_branch_vanishes_is_found():
    database = regress.Database()
    [dataset] = database.import_file(DEW_POINTS.with_name("co2-decane_je060111z.csv")).datasets
    result = regress.fit(
        regress.model("pc-saft", dataset.components), database.select(dataset=dataset.name), "kij[CO2,decane]"
    )
    assert result.statistics["chi2"] < 2945  # a scan finds 2939 before the jump, and 2981 after it
