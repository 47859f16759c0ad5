"""Functions and adapters of a user's own, the conformance check, and `regress models`."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, binary, is_drawn, select_table, solved, solver_for

import regress
from regress.equilibrium.solution import Status

PAIR = ["hexane", "ethanol"]
FILE = """\
import math

def clausius(row, A, B=-4000.0):
    return math.exp(A + B / row.T)
"""
SPEC = """
[model]
type = "mine.py:clausius"
components = ["water"]
[parameters]
A = { value = 22 }
B = {}
[[data]]
dataset = "line"
"""


class Margules(regress.Adapter):
    parameters = (
        regress.Pure("psat", unit="Pa", default=5e4),
        regress.Pair("A", default=0.5, bounds=(0, 2), scale=0.1),
    )
    properties = ("bubble-pressure",)

    def calculate(self, row, p):
        partial = row.x * p.psat * np.exp(p.A @ row.x - row.x @ p.A @ row.x / 2)
        return {"P": partial.sum(), "y": partial / partial.sum()}


def margules(kind=Margules, A=0.5):
    return regress.model(kind, PAIR, {"psat[hexane]": 9e4, "A[hexane,ethanol]": A})


@pytest.fixture
def line(workspace):
    T = np.linspace(300, 400, 12)
    P = np.exp(25 - 5000 / T + 0.01 * np.random.default_rng(1).standard_normal(12))
    Path("mine.py").write_text(FILE)
    Path("spec.toml").write_text(SPEC)
    return select_table("line", "vapor_pressure", ["water"], {"T [K]": T, "P [Pa]": P}), T, P


@pytest.fixture
def isotherm(workspace):
    x = np.linspace(0.1, 0.9, 9)
    exact = solved(margules(A=1.2), "bubble-pressure", T=[330.0] * 9, x=binary(x))
    columns = {"T [K]": exact["T"], "P [Pa]": exact["P"], "x[hexane]": x, "y[hexane]": exact["y[hexane]"]}
    return select_table("isotherm", "vle", PAIR, columns)


@pytest.mark.slow
def test_a_function_in_a_file_fits_as_scipy_does(line, command):
    from scipy.optimize import curve_fit

    _, T, P = line
    values, covariance = curve_fit(lambda T, A, B: np.exp(A + B / T), T, P, [25, -5000], sigma=0.01 * P)
    found = command("fit", "spec.toml", "--json").json["parameters"]
    assert [found[name]["value"] for name in "AB"] == pytest.approx(values, rel=1e-6)
    assert [found[name]["stderr"] for name in "AB"] == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-3)
    calculated = command("calc", "spec.toml", "saturation", "--T", 350, "--run", "last", "--json").json
    assert calculated["P"] == pytest.approx(np.exp(values[0] + values[1] / 350), rel=1e-5)


@pytest.mark.slow
def test_a_function_from_python_goes_to_workers(line):
    model = regress.model(lambda row, A=22.0, B=-4000.0: math.exp(A + B / row.T), ["water"])
    result = regress.fit(model, line[0], ["A", "B"])
    draws = result.monte_carlo(40, seed=1, workers=2).summary
    assert draws["stderr"].tolist() == pytest.approx(result.parameters["stderr"].tolist(), rel=0.35)
    assert is_drawn(result.plot(), line[1])


@pytest.mark.slow
def test_an_adapter_recovers_its_parameter(isotherm):
    result = regress.fit(margules(), isotherm, ["A[ethanol,hexane]"])
    assert result.parameters["value"].iloc[0] == pytest.approx(1.2, abs=1e-6)
    assert is_drawn(result.plot(), isotherm.datasets[0].values["x[hexane]"])


@pytest.mark.parametrize("A", [0.0, 0.7, 2.0])
def test_gradients_keep_within_the_bounds(A):
    class Strict(Margules):
        def calculate(self, row, p):
            assert 0 <= p.A[0, 1] <= 2
            return super().calculate(row, p)

    solver = solver_for(margules(Strict), "bubble-pressure", ["A[hexane,ethanol]"], T=[330.0], x=binary(0.3))
    exact = 0.3 * 9e4 * 0.49 * np.exp(0.49 * A) + 0.7 * 5e4 * 0.09 * np.exp(0.09 * A)
    assert solver.solve(np.array([[A]])).gradients[1, 0, 0] == pytest.approx(exact, rel=1e-4)


def test_another_property_is_refused_before_the_fit(isotherm):
    with pytest.raises(regress.InputError, match="Margules cannot calculate dew-pressure; it offers bubble-pressure"):
        regress.fit(margules(), isotherm, ["A[hexane,ethanol]"], residual="dew-pressure")


def test_a_measured_quantity_that_is_not_returned_is_refused(isotherm):
    model = regress.model(lambda row, c=1e5: c, PAIR)
    with pytest.raises(regress.InputError, match=r"gives no y for bubble-pressure.*quantities"):
        regress.fit(model, isotherm, ["c"])
    assert regress.fit(model, isotherm, ["c"], quantities=["P"]).converged


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ({"P": 1e6, "y": [0.3, 0.7]}, Status.NOT_CONVERGED),
        ({"P": 1e6, "y": [0.302, 0.698], "rho_liquid": 9e3, "rho_vapor": 8.9e3}, Status.NOT_CONVERGED),
        ({"P": 1e6, "y": [0.3, 0.7], "rho_liquid": 9e3, "rho_vapor": 40}, Status.SOLVED),  # an azeotrope
        ({"P": 1e6, "y": [1.2, -0.2]}, Status.NOT_CONVERGED),
        ({"P": -1.0}, Status.NOT_CONVERGED),
        ((-1.0) ** 0.5, Status.NOT_CONVERGED),
        (math.nan, Status.NOT_CONVERGED),
        (None, Status.NOT_CONVERGED),
    ],
)
def test_trivial_and_impossible_answers_are_unsolved(answer, status):
    assert (
        solved(regress.model(lambda row: answer, PAIR), "bubble-pressure", T=[330.0], x=binary(0.3))["status"] == status
    )


def test_a_row_that_raises_is_counted_and_the_fit_goes_on(line, command):
    Path("mine.py").write_text(FILE.replace("row.T)", "row.T) + 0 * math.sqrt(395 - row.T)"))
    outcome = command("fit", "spec.toml", "--json")
    assert outcome.json["statistics"]["failed"] == 1
    assert outcome.json["parameters"]["B"]["value"] == pytest.approx(-5000, rel=0.01)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("row.T", "row.P", "mine.py, line 4: AttributeError: a row for saturation has T, x, but no P"),
        ("math.exp", "exp", "mine.py, line 4: NameError"),
        ("row.T", "math.log(-row.T)", "mine.py, line 4: ValueError: math domain error"),
        ("return math.exp(A + B / row.T)", "return {'Psat': 1.0}", "'Psat' is not among its results"),
        ("return math.exp(A + B / row.T)", "return [1.0, 2.0]", "P must be one number"),
        ("return math.exp(A + B / row.T)", "return [1.0, [2.0]]", "P must be one number"),
        ("B=-4000.0", "B='4000'", "the default of 'B' must be a number"),
        ("B=-4000.0", "**B", "each parameter by name"),
        ("def clausius", "def clausios", "did you mean 'clausios'"),
    ],
)
def test_a_mistake_is_one_line_that_says_where(line, command, old, new, message):
    Path("mine.py").write_text(FILE.replace(old, new))
    outcome = command("fit", "spec.toml")
    notice, *errors = outcome.err.splitlines()
    assert (outcome.code, len(errors)) == (2, 1) and notice.startswith("note: running")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"properties": ()}, "list what it calculates"),
        ({"step": 0}, "step is a share"),
        ({"calculate": regress.Adapter.calculate}, "needs a method"),
    ],
)
def test_an_incomplete_adapter_is_refused(members, message):
    with pytest.raises(regress.InputError, match=message):
        margules(type("Mine", (Margules,), members))


@pytest.mark.slow
def test_sound_models_conform():
    own = regress.model(f"{ROOT}/models/van_der_waals.py:VanDerWaals", ["methane", "ethane"])
    for model, T in ((margules(), 330), (own, 230)):
        report = regress.check_model(model, T=T, x=[0.2, 0.8])
        assert report, report
        assert all(check.passed for check in report.checks)
    assert regress.check_model(regress.model("teqp:srk", ["ethane"]), T=220)
    assert not regress.check_model(margules())  # nothing could be checked


class Lopsided(Margules):
    def calculate(self, row, p):
        return super().calculate(row, p)["P"] * (1 + row.x[0] * row.x[-1] ** 2 * (len(row.x) - 1))


class Noisy(Margules):
    def calculate(self, row, p):
        return round(super().calculate(row, p)["P"])


class Lazy(Margules):
    def calculate(self, row, p):
        return row.start or super().calculate(row, p)


class Leaky(Margules):
    def calculate(self, row, p):
        return super().calculate(row, p)["P"] + p.psat.sum()


@pytest.mark.parametrize(
    ("kind", "check"), [(Lopsided, "component order"), (Noisy, "gradients"), (Lazy, "no memory"), (Leaky, "pure limit")]
)
def test_the_check_finds_each_fault(kind, check):
    report = regress.check_model(margules(kind), T=330, x=[0.2, 0.8])
    assert not report
    assert check in [each.name for each in report.checks if each.passed is False]
    assert "FAILED" in repr(report)


def test_the_example_adapter_conforms():
    pytest.importorskip("CoolProp")
    model = regress.model(f"{ROOT}/models/coolprop_mixture.py:MultiFluid", ["CO2", "propane"])
    report = regress.check_model(model, T=270, x=[0.3, 0.7])
    assert report, report


def test_models_are_listed(command):
    listed = {entry["type"]: entry for entry in command("models", "--json").json["models"]}
    assert "envelope" in listed["srk"]["properties"]
    assert "density" not in listed["nrtl"]["properties"]
    assert "excess-enthalpy" not in listed["teqp:pc-saft"]["properties"]
    assert [each["name"] for each in listed["teqp:pc-saft"]["parameters"]][:4] == [
        "m[a]",
        "sigma[a]",
        "epsilon_k[a]",
        "kij[a,b]",
    ]
    assert "neqsim:scrk" in command("models").out
    assert "mixing = huron-vidal" in command("models", "neqsim:scrk").out
    assert "gamma_T[a,b]" in command("models", "models/coolprop_mixture.py:MultiFluid").out
    assert "did you mean 'feos:pc-saft'" in command("models", "feos:pcsaft").err


def test_a_package_adds_adapters_and_functions_by_entry_point(line, command, monkeypatch):
    Path("mine-1.0.dist-info").mkdir()
    Path("mine-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    Path("mine-1.0.dist-info/entry_points.txt").write_text(
        "[regress.models]\nclausius = mine:clausius\nlost = no:Such\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    assert regress.model("clausius", ["water"], {"A": 10}).calc("saturation", T=400)["P"] == pytest.approx(1)
    listed = {entry["type"]: entry for entry in command("models", "--json").json["models"]}
    assert listed["clausius"]["form"] == "adapter"
    assert "No module named 'no'" in listed["lost"]["error"]


def test_an_adapter_without_the_diagrams_property_still_gets_a_figure(workspace):
    class Raoult(regress.Adapter):
        parameters = (regress.Scalar("slope", default=1e5),)
        properties = ("bubble-pressure",)

        def calculate(self, row, p):
            return {"P": p.slope * (1 + 0.1 * row.x[0])}

    data = regress.Database().select(dataset="ethanol-water_kamihama2012")
    result = regress.fit(regress.model(Raoult, ["ethanol", "water"]), data, ["slope"], quantities=["P"])
    assert is_drawn(result.plot(), data.datasets[0].values["x[ethanol]"])


def test_a_check_does_not_need_a_property_that_no_row_asks_for(workspace):
    def pressure(row, A=1.0):
        partial = row.x * 1e5 * np.exp(A * row.x[::-1] ** 2 + (row.T - 350) / 25)
        return {"P": partial.sum(), "y": partial / partial.sum()}

    def enthalpy(row, A=1.0):
        return {"hE": 1000 * A * row.x.prod()}

    # Both tables are synthetic. The isobar has an azeotrope, whose check asks for bubble temperatures.
    x = np.linspace(0.1, 0.9, 6)
    partial = np.array([x * np.exp(1.2 * (1 - x) ** 2), (1 - x) * np.exp(1.2 * x**2)])
    isobar = {"T/K": 350 - 25 * np.log(partial.sum(0)), "P/Pa": 1e5, "y[hexane]": partial[0] / partial.sum(0)}
    heats = {"T/K": 300, "P/Pa": 1e5, "hE [J/mol]": 1200 * x * (1 - x)}
    db = regress.Database()
    for function, kind, columns in ((pressure, "vle", isobar), (enthalpy, "excess_enthalpy", heats)):
        db.import_frame(pd.DataFrame({**columns, "x[hexane]": x}), kind, components=PAIR)
        table = db.select(dataset=kind)
        result = regress.fit(regress.model(function, PAIR), table, ["A"])
        assert result.parameters["value"].iloc[0] == pytest.approx(1.2, rel=1e-4)
