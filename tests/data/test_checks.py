"""Each test passes data built from an exact model, and fails the same data once spoilt."""

import numpy as np
import pandas as pd
import pytest

import regress
from regress.data.vapor_pressure import vapor_pressure


def statuses(db, name, test):
    findings = db.check(name)
    return set(findings[findings["test"] == test]["status"])


def margules(spoil_y=1.0, spoil_end=1.0):
    """An exact isotherm with gE/RT = 1.2 x1 x2. The factors spoil y1/y2 and the pressure of pure water."""
    x = np.linspace(0, 1, 15)
    T = np.full_like(x, 330)
    first = x * np.exp(1.2 * (1 - x) ** 2) * vapor_pressure("ethanol", T)
    second = (1 - x) * np.exp(1.2 * x**2) * vapor_pressure("water", T)
    y = first * spoil_y / (first * spoil_y + second)
    return pd.DataFrame({"T/K": T, "P/Pa": (first + second) * np.where(x == 0, spoil_end, 1), "x1": x, "y1": y})


@pytest.mark.parametrize(
    ("test", "fault"),
    [
        ("Van Ness point test", {"spoil_y": 1.2}),
        ("area test", {"spoil_y": 1.2}),
        ("pure end points", {"spoil_end": 1.05}),
    ],
)
def test_vle(db, test, fault):
    db.import_frame(margules(), "good", components="ethanol; water")
    db.import_frame(margules(**fault), "bad", components="ethanol; water")
    assert statuses(db, "good", test) == {"passed"}
    assert "failed" in statuses(db, "bad", test)


def finding(db, name, test):
    """The finding of a test that has the largest value."""
    findings = db.check(name)
    return findings.loc[findings[findings["test"] == test]["value"].idxmax()]


@pytest.mark.parametrize(("error", "status"), [(0.009, "passed"), (0.011, "failed")])
def test_the_point_test_finds_the_error_in_y(db, error, status):
    table = margules()
    table.loc[1:13, "y1"] -= error
    db.import_frame(table, "shifted", components="ethanol; water")
    found = finding(db, "shifted", "Van Ness point test")
    assert (found["status"], found["value"]) == (status, pytest.approx(error, abs=1e-6))


@pytest.mark.parametrize(("shift", "status"), [(0.055, "passed"), (0.065, "failed")])
def test_the_area_test_finds_the_net_area(db, shift, status):
    # Here ln(γ1/γ2) = A (1 - 2 x) + shift, with A = 1.2. Its integral is `shift`, and that of its magnitude is `total`.
    db.import_frame(margules(spoil_y=np.exp(shift)), "shifted", components="ethanol; water")
    total = (1.2**2 + shift**2) / (2 * 1.2)
    found = finding(db, "shifted", "area test")
    assert (found["status"], found["value"]) == (status, pytest.approx(100 * shift / total, rel=2e-3))


@pytest.mark.parametrize(("per_cent", "status"), [(1.9, "passed"), (2.1, "failed")])
def test_an_end_point_may_be_2_per_cent_off(db, per_cent, status):
    db.import_frame(margules(spoil_end=1 + per_cent / 100), "ends", components="ethanol; water")
    found = finding(db, "ends", "pure end points")
    assert (found["status"], found["value"]) == (status, pytest.approx(per_cent))
    assert found["detail"].startswith("water:")


def test_vapour_pressures_are_right():
    assert vapor_pressure("ethanol", np.array([351.44]))[0] == pytest.approx(101325, rel=0.01)
    assert np.isnan(vapor_pressure("methane", np.array([250.0]))[0])


@pytest.mark.parametrize(("slope", "status"), [(0.2, "passed"), (0.2055, "passed"), (0.2065, "failed")])
def test_gibbs_duhem(db, slope, status):
    m = np.geomspace(0.1, 4, 12)
    osmotic = {"T/K": 298.15, "m [mol/kg]": m, "phi": 1 - 0.3 / 3 * m**0.5 + 0.2 / 2 * m}
    activity = {"T/K": 298.15, "m [mol/kg]": m, "gamma": np.exp(-0.3 * m**0.5 + slope * m)}
    db.import_frame(pd.DataFrame(osmotic), "phi", components="water; NaNO3")
    assert statuses(db, "phi", "Gibbs-Duhem") == {"not applicable"}
    db.import_frame(pd.DataFrame(activity), "gamma", components="water; NaNO3")
    assert statuses(db, "phi", "Gibbs-Duhem") == statuses(db, "gamma", "Gibbs-Duhem") == {status}
    # The error in ln γ is (slope - 0.2) m, less its median. Interpolation adds a little.
    error = (slope - 0.2) * (m.max() - np.median(m))
    assert finding(db, "phi", "Gibbs-Duhem")["value"] == pytest.approx(error, abs=5e-4)


def test_monotony_of_loading(db):
    table = {"T/K": [313] * 3 + [353], "w[MDEA]": 0.3, "loading": [0.1, 0.2, 0.3, 0.05], "p[CO2]/kPa": [1, 4, 3, 9]}
    db.import_frame(pd.DataFrame(table), "amine", components="CO2; MDEA; water")
    assert statuses(db, "amine", "monotony of loading") == {"failed"}
    db.exclude("amine", 3, "out of order")
    assert statuses(db, "amine", "monotony of loading") == {"passed"}


@pytest.mark.parametrize(
    ("loading", "pressure", "status"), [(0.2042, 3.80, "failed"), (0.2038, 3.80, "passed"), (0.2042, 3.82, "passed")]
)
def test_a_loading_is_out_of_order_only_beyond_both_allowances(db, loading, pressure, status):
    table = {"T/K": 313, "w[MDEA]": 0.3, "loading": [0.2, loading], "p[CO2]/kPa": [4, pressure]}
    db.import_frame(pd.DataFrame(table), "amine", components="CO2; MDEA; water")
    assert statuses(db, "amine", "monotony of loading") == {status}


@pytest.mark.parametrize(("factor", "status"), [(1.049, "passed"), (1.051, "failed")])
def test_other_sources(db, factor, status):
    db.import_frame(margules(), "one", components="ethanol; water")
    other = margules()[3:-3]
    other["P/Pa"] *= factor
    db.import_frame(other.assign(x1=1 - other["x1"], y1=1 - other["y1"]), "two", components="water; ethanol")
    [found] = db.check("two").query("test == 'other sources'").itertuples()
    assert (found.status, found.value) == (status, pytest.approx(100 * (factor - 1)))


def test_a_copy_is_no_other_source(db):
    db.import_frame(margules(), "one", components="ethanol; water")
    db.import_frame(margules()[3:-3], "part", components="ethanol; water")
    for name in ("one", "part"):
        [found] = db.check(name).query("test == 'other sources'").itertuples()
        assert found.status == "not applicable" and "is a copy" in found.detail


def test_a_test_that_does_not_apply_says_why(db):
    findings = db.check("methane-co2_souza2020").set_index("test")
    assert findings.loc["area test", "status"] == "not applicable"
    assert "not ideal" in findings.loc["area test", "detail"]


def test_the_checks_have_the_vapour_pressure_that_an_activity_model_takes_from_landolt_boernstein():
    model = regress.model("nrtl", ["triethylene glycol", "water"])
    expected = model.calc("bubble-pressure", T=540, x=[1, 0])["P"]
    assert vapor_pressure("triethylene glycol", np.array([540.0])) == pytest.approx([expected])


def test_the_point_test_leaves_out_only_the_rows_without_a_vapour_pressure(load, db):
    """The isobar is synthetic, and ideal. The glycol's correlation begins at 457 K."""
    T = np.linspace(460, 540, 6)
    water, glycol = (vapor_pressure(name, T) for name in ("water", "triethylene glycol"))
    x = (1e5 - glycol) / (water - glycol)
    rows = [*zip(T, x, x * water / 1e5, strict=True), (400, 0.4, 0.999)]
    load("T/K,P/bar,x1,y1\n" + "".join(f"{t},1,{x1},{y1}\n" for t, x1, y1 in rows), components="water; TEG")
    finding = db.check("table").iloc[0]
    assert finding.status == "passed" and "6 points" in finding.detail
