"""Kinds of measurement of a user's own: imported, stored and fitted."""

import os
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import methane_ethane, select_table, write_table

import regress
from regress.adapters import model_view
from regress.data import user_kinds
from regress.equilibrium.solvers import create_solver
from regress.fitting.workers import pack

FILE = """\
import math
import regress

VISCOSITY = regress.Measurement(
    "viscosity",
    columns={"eta": regress.Column("dynamic viscosity", "Pa s"), "shear": regress.Column("shear rate", "s-1")},
    given=["T", "shear"],
    responses={"eta": "2%"},
)

def andrade(row, A=-12.0, B=1500.0, n=0.0):
    return math.exp(A + B / row.T) * row.shear**n
"""
SPEC = """
[model]
type = "mine.py:andrade"
components = ["water"]
[parameters]
A = {}
B = {}
n = {}
[[data]]
file = "lab.csv"
"""


def volatility(row, model):
    y = model.calc("bubble-pressure", T=row.T, x=row.x)["y"]
    return y[0] / row.x[0] / (y[1] / row.x[1])


VOLATILITY = regress.Measurement(
    "volatility",
    columns={"a12": regress.Column("relative volatility")},
    given=["T", "x"],
    responses={"a12": "1%"},
    calculate=volatility,
)


@pytest.fixture(autouse=True)
def new_process(monkeypatch):
    def forget():
        monkeypatch.setattr(user_kinds, "_added", {})
        monkeypatch.setattr(user_kinds, "_searched", False)

    forget()
    return forget


@pytest.fixture
def lab(workspace):
    T, shear = np.linspace(280, 360, 9), np.tile([1.0, 10, 100], 3)
    columns = {
        "T [degC]": T - 273.15,
        "shear [min-1]": 60 * shear,
        "eta [mPa s]": 1e3 * np.exp(-13 + 1800 / T) * shear**-0.1,
    }
    write_table("lab.csv", "viscosity", ["water"], columns)
    Path("mine.py").write_text(FILE)
    Path("spec.toml").write_text(SPEC)


def test_a_kind_beside_the_model_is_imported_fitted_and_drawn(lab, command, new_process):
    found = command("fit", "spec.toml", "--json").json
    assert [found["parameters"][name]["value"] for name in "ABn"] == pytest.approx([-13, 1800, -0.1], rel=1e-5)
    assert list(found["statistics"]["aad"]) == ["eta"]
    assert command("fit", "spec.toml", "--plot", "fit.png").code == 0
    assert Path("fit.png").is_file()
    new_process()
    assert "eta" in command("runs", "show", "last").out


@pytest.mark.slow
def test_a_new_database_opens_when_a_kind_has_the_name_of_one_with_bundled_tables(lab, command, monkeypatch):
    monkeypatch.setenv("REGRESS_KINDS", "mine.py")
    assert command("data", "import", "lab.csv", "--db", "new.db").code == 0
    assert list(command("fit", "spec.toml", "--db", "new.db", "--json").json["statistics"]["aad"]) == ["eta"]
    assert command("data", "list", "--db", "new.db").code == 0


def test_a_kind_from_the_environment_serves_every_command(lab, command, monkeypatch, new_process):
    assert "REGRESS_KINDS" in command("data", "import", "lab.csv", "--kind", "rheology").err
    new_process()
    monkeypatch.setenv("REGRESS_KINDS", "mine.py")
    assert command("data", "import", "lab.csv", "--json").json["datasets"][0]["kind"] == "viscosity"
    row = command("data", "show", "lab", "--json").json["rows"][0]
    assert (row["shear"], row["eta"]) == pytest.approx((1, np.exp(-13 + 1800 / 280)))
    assert command("data", "check", "lab").code == 0

    new_process()
    monkeypatch.delenv("REGRESS_KINDS")
    assert "viscosity" in command("data", "list").out
    write_table("other.csv", "vapor_pressure", ["water"], {"T [K]": [300.0], "P [Pa]": [3500.0]})
    assert command("data", "import", "other.csv").code == 0

    new_process()
    monkeypatch.setenv("REGRESS_KINDS", f"mine.py{os.pathsep}gone.py")
    assert "REGRESS_KINDS: gone.py: no such file" in command("data", "list").err


def test_a_package_adds_a_kind_and_a_broken_one_stops_nothing(lab, command, monkeypatch, caplog):
    Path("mine.py").rename("rheology.py")
    Path("rheology-1.0.dist-info").mkdir()
    Path("rheology-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: rheology\nVersion: 1.0\n")
    Path("rheology-1.0.dist-info/entry_points.txt").write_text(
        "[regress.kinds]\nlost = no:Such\nv = rheology:VISCOSITY\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    assert command("data", "import", "lab.csv").code == 0
    assert "the installed kind 'lost'" in caplog.text
    with pytest.raises(regress.InputError, match="srk cannot calculate viscosity"):
        regress.evaluate(regress.model("srk", ["water"]), regress.Database().select(kind="viscosity"))


@pytest.mark.slow
def test_a_kind_derived_from_a_native_model_fits_beside_ours(workspace, new_process):
    regress.add_kind(VOLATILITY)
    x, truth = np.array([0.1, 0.2, 0.3]), methane_ethane(0.05)
    points = [truth.calc("bubble-pressure", T=250, x=[each, 1 - each]) for each in x]
    y, state = np.array([point["y"][0] for point in points]), {"T [K]": [250.0] * 3, "x[methane]": x}
    own = select_table("own", "volatility", truth.components, state | {"a12": y / x * (1 - x) / (1 - y)})
    ours = select_table("ours", "vle", truth.components, state | {"P [Pa]": [point["P"] for point in points]})
    assert regress.evaluate(truth, own).statistics["aad"]["a12"] < 1e-6
    result = regress.fit(methane_ethane(0.04), [own, ours], ["kij[methane,ethane]"], scale="none")
    assert result.parameters["value"].iloc[0] == pytest.approx(0.05, abs=1e-6)
    packed = pack(result._run.assessment.problem)
    new_process()  # as on a worker
    assert abs(pickle.loads(packed).objective().evaluate(np.array([[0.05]])).residuals).max() < 1e-6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "vle"}, "must be new"),
        ({"columns": {"SIGMA": regress.Column("conductivity")}}, "already means surface tension"),
        ({"columns": {"a 12": regress.Column("volatility")}}, "cannot name a column"),
        ({"columns": {"a12": "K"}}, "must be a regress.Column"),
        ({"responses": {"a21": "1%"}}, "'a21' is not among its columns"),
        ({"given": ["rho"]}, "must include T, P or x"),
    ],
)
def test_a_faulty_kind_is_refused(change, message):
    with pytest.raises(regress.InputError, match=message):
        regress.add_kind(replace(VOLATILITY, **change))
    assert not user_kinds.added()


@pytest.mark.parametrize("name", ["flash", "activity", "saturation", "absorption"])
@pytest.mark.parametrize("type", ["peng-robinson", "e-scrk"])
def test_a_kind_may_have_the_name_of_one_of_our_properties(workspace, name, type):
    def half_of_temperature(row, model):
        return row.T / 2

    columns = {"half": regress.Column("half of the temperature", "K")}
    regress.add_kind(
        regress.Measurement(name, columns=columns, given=["T"], responses={"half": 1}, calculate=half_of_temperature)
    )
    rows = select_table("own", name, ["water"], {"T [K]": [300.0, 320.0], "half [K]": [150.0, 161.0]})
    points = regress.evaluate(regress.model(type, ["water"]), rows).points
    assert points["calculated"].tolist() == [150, 160]


def test_a_kind_is_fitted_with_an_ionic_model(workspace):
    def water_activity(row, model):
        return model.calc("activity", T=row.T, x=row.x)["a_water"]

    columns = {"aw": regress.Column("activity of water")}
    regress.add_kind(
        regress.Measurement("aw", columns=columns, given=["T", "x"], responses={"aw": 1e-4}, calculate=water_activity)
    )
    start = regress.model("e-scrk", ["water", "NaCl"])
    name = "W[Na+,water]"
    truth = start.with_values({name: 1.05 * start[name]})
    x = [0.01, 0.04, 0.08]
    aw = [truth.calc("activity", T=298.15, x=[1 - each, each])["a_water"] for each in x]
    rows = select_table("own", "aw", truth.components, {"T [K]": [298.15] * 3, "x[NaCl]": x, "aw": aw})
    assert regress.fit(start, rows, [name], starts=1).model[name] == pytest.approx(truth[name], rel=1e-5)


def test_calculations_in_a_kind_start_from_the_last_solution_of_their_row(workspace, monkeypatch):
    """A search from nothing for every call would make such kinds very slow."""
    regress.add_kind(VOLATILITY)
    truth = methane_ethane(0.05)
    x = np.array([0.1, 0.2, 0.3])
    y = np.array([truth.calc("bubble-pressure", T=250, x=[each, 1 - each])["y"][0] for each in x])
    columns = {"T [K]": [250.0] * 3, "x[methane]": x, "a12": y / x * (1 - x) / (1 - y)}
    rows = select_table("own", "volatility", truth.components, columns)
    result = regress.fit(methane_ethane(0.04), rows, ["kij[methane,ethane]"], starts=1, scale="none")
    assert result.model["kij[methane,ethane]"] == pytest.approx(0.05, abs=1e-6)

    cold_starts = []

    def counted(*arguments):
        cold_starts.append(arguments)
        return create_solver(*arguments)

    monkeypatch.setattr(model_view, "create_solver", counted)
    linear = result.parameters["stderr"].iloc[0]
    samples = result.monte_carlo(30).samples
    assert len(cold_starts) <= 3 * len(x)
    assert samples.std().iloc[0] == pytest.approx(linear, rel=0.4)


def test_a_kind_sees_the_warnings_of_its_calculations_and_the_fit_reports_them(workspace):
    """This liquid of water and hexane has a bubble point, but would split in two first."""
    seen = []

    def pressure(row, model):
        found = model.calc("bubble-pressure", T=row.T, x=row.x)
        seen.append(list(found["warnings"]))
        return found["P"]

    regress.add_kind(regress.Measurement("boiling", given=["T", "x"], responses={"P": "1%"}, calculate=pressure))
    model = regress.model("peng-robinson", ["water", "hexane"], {"kij[water,hexane]": 0.48})
    expected = model.calc("bubble-pressure", T=330, x=[0.01, 0.99])
    assert expected["warnings"]
    columns = {"T [K]": [330.0], "x[water]": [0.01], "P [Pa]": [expected["P"]]}
    result = regress.evaluate(model, select_table("own", "boiling", model.components, columns))
    assert seen[-1] == expected["warnings"]
    assert any("1 row solved but unstable" in warning for warning in result.warnings)


@pytest.mark.parametrize("liquid", ["x", "m"])
def test_isopiestic_rows_are_given_by_molality_and_need_no_column_for_their_reference_salt(workspace, liquid):
    seen = []

    def reference_molality(row, model):
        seen.append((row.m, dict(zip(row.components, row.x, strict=True))))
        return sum(row.m.values())

    columns = {"m_reference": regress.Column("molality of NaCl", "mol/kg")}
    responses = {"m_reference": "0.2%"}
    regress.add_kind(
        regress.Measurement(
            "isopiestic", columns=columns, given=["T", liquid], responses=responses, calculate=reference_molality
        )
    )
    Path("pairs.csv").write_text(
        "# kind: isopiestic\n# components: water; NaCl; KCl; LiCl\n# source: synthetic\n"
        "salt,T [K],m [mol/kg],m_reference [mol/kg]\nKCl,298.15,2,1.9\nLiCl,298.15,1,1.1\n"
    )
    database = regress.Database()
    database.import_file("pairs.csv")
    model = regress.model("pitzer", ["LiCl", "water", "KCl", "NaCl"])
    points = regress.evaluate(model, database.select(dataset="pairs")).points
    assert points["calculated"].tolist() == pytest.approx([2, 1])
    m, x = seen[0]
    assert m == pytest.approx({"LiCl": 0, "KCl": 2, "NaCl": 0})
    assert x["KCl"] == pytest.approx(2 / (2 + 55.508), rel=1e-4)
