"""Each test passes data built from an exact model, and fails the same data once spoilt."""

import numpy as np
import pandas as pd
import pytest

from regress.data.vapor_pressure import vapor_pressure


def statuses(db, name, test):
    findings = db.check(name)
    return set(findings[findings["test"] == test]["status"])


def margules(spoil_y=1.0, spoil_end=1.0):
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


def test_vapour_pressures_are_right():
    assert vapor_pressure("ethanol", np.array([351.44]))[0] == pytest.approx(101325, rel=0.01)
    assert np.isnan(vapor_pressure("methane", np.array([250.0]))[0])


@pytest.mark.parametrize(("slope", "status"), [(0.2, "passed"), (0.23, "failed")])
def test_gibbs_duhem(db, slope, status):
    m = np.geomspace(0.1, 4, 12)
    osmotic = {"T/K": 298.15, "m [mol/kg]": m, "phi": 1 - 0.3 / 3 * m**0.5 + 0.2 / 2 * m}
    activity = {"T/K": 298.15, "m [mol/kg]": m, "gamma": np.exp(-0.3 * m**0.5 + slope * m)}
    db.import_frame(pd.DataFrame(osmotic), "phi", components="water; NaNO3")
    assert statuses(db, "phi", "Gibbs-Duhem") == {"not applicable"}
    db.import_frame(pd.DataFrame(activity), "gamma", components="water; NaNO3")
    assert statuses(db, "phi", "Gibbs-Duhem") == statuses(db, "gamma", "Gibbs-Duhem") == {status}


def test_monotony_of_loading(db):
    table = {"T/K": [313] * 3 + [353], "w[MDEA]": 0.3, "loading": [0.1, 0.2, 0.3, 0.05], "p[CO2]/kPa": [1, 4, 3, 9]}
    db.import_frame(pd.DataFrame(table), "amine", components="CO2; MDEA; water")
    assert statuses(db, "amine", "monotony of loading") == {"failed"}
    db.exclude("amine", 3, "out of order")
    assert statuses(db, "amine", "monotony of loading") == {"passed"}


@pytest.mark.parametrize(("factor", "status"), [(1.01, "passed"), (1.1, "failed")])
def test_other_sources(db, factor, status):
    db.import_frame(margules(), "one", components="ethanol; water")
    other = margules()[3:-3]
    other["P/Pa"] *= factor
    db.import_frame(other.assign(x1=1 - other["x1"], y1=1 - other["y1"]), "two", components="water; ethanol")
    [finding] = db.check("two").query("test == 'other sources'").itertuples()
    assert (finding.status, finding.value) == (status, pytest.approx(100 * (factor - 1)))


def test_a_test_that_does_not_apply_says_why(db):
    findings = db.check("methane-co2_souza2020").set_index("test")
    assert findings.loc["area test", "status"] == "not applicable"
    assert "not ideal" in findings.loc["area test", "detail"]
