"""The export to PHREEQC, which is loaded there after the database pitzer.dat."""

import numpy as np
import pytest
from phreeqc_peer import database, run_phreeqc
from support import select_table

import regress
from regress.runs import catalogue

pytestmark = pytest.mark.usefixtures("workspace")
phreeqc = pytest.importorskip("phreeqc")

# These are unlike the values of pitzer.dat, and leave at zero many that it has, such as beta2 of CaCl2 and each psi.
VALUES = {
    "beta0[Na+,Cl-]": 0.09,
    "beta0_T[Na+,Cl-]": 6e-4,
    "beta0_T2[Na+,Cl-]": -4e-6,
    "beta1[Na+,Cl-]": 0.3,
    "beta1_invT[Na+,Cl-]": -60.0,
    "alpha1[Na+,Cl-]": 1.6,
    "beta0[Ca++,Cl-]": 0.28,
    "beta1[Ca++,Cl-]": 1.5,
    "Cphi_lnT[Ca++,Cl-]": 0.01,
    "beta1[Na+,SO4--]": 1.2,
    "beta2[Ca++,SO4--]": -40.0,
    "theta[Na+,Ca++]": 0.05,
    "theta_invT2[Na+,Ca++]": 3000.0,
    "psi[Na+,Cl-,SO4--]": 0.003,
    "lambda[CO2,Na+]": 0.11,
    "zeta[CO2,Ca++,Cl-]": -0.01,
}
COMPONENTS = ["water", "NaCl", "CaCl2", "Na2SO4", "CO2"]
BRINE = {"NaCl": 2.0, "CaCl2": 0.4, "Na2SO4": 0.1}
SPECIES = {"Na+": 2.2, "Ca+2": 0.4, "Cl-": 2.8, "SO4-2": 0.1}


def evaluation(model, m, T=(298.15, 350.0)):
    """Compare a model with synthetic rows of one brine, whose osmotic coefficients do not matter."""
    columns = {f"m[{name}] [mol/kg]": [value] * len(T) for name, value in m.items()}
    name = "-".join(["synthetic", *m])
    return regress.evaluate(
        model, select_table(name, "osmotic", ["water", *m], {"T [K]": T, **columns, "phi": [1.0] * len(T)})
    )


def text_of(export):
    return export.files[0].read_text(encoding="ascii")


def assert_check_points_hold(export, monkeypatch):
    monkeypatch.chdir(export.files[0].parent)
    program = phreeqc.Phreeqc()
    program.LoadBuiltInDatabase("pitzer.dat")
    assert not program.RunFile("phreeqc_check.pqi"), program.GetErrorString()
    assert len(export.check_points) == 2
    for label, values in program.GetSelectedOutput().items():
        expected = [point["values"][label.replace("_", " ")] for point in export.check_points]
        assert values == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("components", [COMPONENTS, COMPONENTS[::-1]], ids=["forwards", "backwards"])
def test_phreeqc_reproduces_a_mixed_brine(components, monkeypatch):
    model = regress.model("pitzer", components, VALUES)
    export = evaluation(model, BRINE).export("phreeqc", "out", verify=True)
    assert export.verification["agrees"] and export.verification["compared"] == 2
    for T, tolerance in ((298.15, 1e-6), (350.0, 2e-4)):
        found = model.calc("activity", T=T, m=BRINE)
        phi, ln_gamma = run_phreeqc(text_of(export), T, SPECIES, "pitzer.dat")
        assert phi == pytest.approx(found["phi"], abs=tolerance)
        assert (2 * ln_gamma["Na+"] + ln_gamma["SO4--"]) / 3 == pytest.approx(
            np.log(found["gamma[Na2SO4]"]), abs=3 * tolerance
        )
    assert "no value was given or fitted for lambda[Ca++,carbon dioxide], " in export.warnings[-2]
    assert "dissolves carbon dioxide by its own constants" in export.warnings[-1]
    assert_check_points_hold(export, monkeypatch)


def test_no_value_of_a_database_stays_in_force():
    export = evaluation(regress.model("pitzer", COMPONENTS, VALUES), BRINE).export("phreeqc", "out")
    further = (
        "PITZER\n-use_etheta false\n-ALPHAS\nCl- Ca+2 1 1\n-MU\nCO2 Na+ CO2 1\nCO2 CO2 CO2 1\n-ETA\nNa+ CO2 Ca+2 1\n"
    )
    m = SPECIES | {"CO2": 0.5}
    alone = run_phreeqc(text_of(export), 330.0, m)
    assert run_phreeqc(further + text_of(export), 330.0, m)[1] == pytest.approx(alone[1], abs=1e-9)
    keeping_the_gas = "\nSOLUTION_SPECIES\nCO3-2 + 2 H+ = CO2 + H2O\nlog_k 30\n"
    for name in ("pitzer.dat", "frezchem.dat"):
        assert run_phreeqc(text_of(export) + keeping_the_gas, 330.0, m, name)[1] == pytest.approx(alone[1], abs=1e-5)
    assert run_phreeqc(keeping_the_gas, 330.0, m, "pitzer.dat")[1] != pytest.approx(alone[1], abs=1e-2)


@pytest.mark.parametrize(
    "m",
    [{"HCl": 3.0, "NH4NO3": 1.0, "RbI": 0.5, "methanol": 1.0}, {"KOH": 2.0, "K2CO3": 1.0}, {"NaHCO3": 0.5}],
    ids=str,
)
def test_acids_bases_and_species_that_the_database_lacks_go_there_and_back(m, monkeypatch):
    given = {"Aphi": 0.39, "Aphi_T2": 3e-6} | ({"henry[methanol]": 3e4} if "methanol" in m else {})
    blank = regress.model("pitzer", ["water", *m], given, slope="given")._inner
    names = [name for name in blank.parameters if name.startswith(("beta0[", "beta1_T2[", "psi[", "lambda[", "zeta["))]
    sizes = np.array([1e-4 if "_T2" in name else 0.05 for name in names])
    values = dict(zip(names, sizes * np.random.default_rng(3).uniform(0, 1, len(names)), strict=True))
    model = regress.model("pitzer", ["water", *m], given | values, slope="given")
    export = evaluation(model, m).export("phreeqc", "out", verify=True)
    assert export.verification["compared"] == 2 and export.verification["largest"] < 2e-5
    henry = {name: value for name, value in given.items() if "henry" in name}
    read_back = regress.model(None, ["water", *m], henry, file=export.files[0])
    assert read_back._inner.values == pytest.approx(model._inner.values, rel=1e-12, abs=1e-17)
    assert_check_points_hold(export, monkeypatch)


def test_a_hot_brine_has_a_warning_and_check_points_below_the_boiling_point(monkeypatch):
    model = regress.model("pitzer", COMPONENTS, VALUES)
    export = evaluation(model, BRINE, T=(298.15, 373.15, 380.0)).export("phreeqc", "out")
    assert "corrects its long-range term for pressure" in export.warnings[-1]
    assert_check_points_hold(export, monkeypatch)


def test_verification_notices_a_wrong_file(monkeypatch):
    monkeypatch.setattr("regress.subjects.electrolytes.phreeqc_export._coefficient_lines", lambda model: [])
    export = evaluation(regress.model("pitzer", COMPONENTS, VALUES), BRINE).export("phreeqc", "out", verify=True)
    assert export.verification["agrees"] is False


def test_what_phreeqc_cannot_take_is_refused():
    salt = evaluation(regress.model(None, ["water", "NaCl"], file=database("pitzer.dat")), {"NaCl": 1.0})
    with pytest.raises(regress.InputError, match="leave out --T"):
        salt.export("phreeqc", "out", T=300)
    hydronium = regress.model(
        "pitzer", ["water", "NaCl"], {"C1[water]": -40}, reactions={"water": "2 H2O = H3O+ + OH-"}
    )
    with pytest.raises(regress.InputError, match="none of them has H3O\\+"):
        evaluation(hydronium, {"NaCl": 1.0}).export("phreeqc", "out")
    with pytest.raises(regress.InputError, match="it takes pitzer, but not e-nrtl"):
        evaluation(regress.model("e-nrtl", ["water", "NaCl"]), {"NaCl": 1.0}).export("phreeqc", "out")
    model = regress.model(file="models/pitzer-co2.toml", components=["CO2", "NaCl", "water"])
    result = regress.fit(
        model, regress.Database().select(dataset="co2-nacl_rumpf1994"), ["henry[CO2]"], confidence="covariance"
    )
    with pytest.raises(regress.InputError, match=r"henry\[carbon dioxide\] was fitted"):
        result.export("phreeqc", "out")


@pytest.mark.parametrize("type", ["pitzer", "e-nrtl"])
def test_every_other_program_refuses_the_model_by_name(type):
    result = evaluation(regress.model(type, ["water", "NaCl"]), {"NaCl": 1.0})
    general = {"toml", "json", "csv", "xlsx", "latex"}
    for target in sorted(set(catalogue.export_targets()) - general - ({"phreeqc"} if type == "pitzer" else set())):
        with pytest.raises(regress.InputError, match=f"cannot export to {target}: .*{type}"):
            result.export(target, target)
    assert result.export("toml", "toml", verify=True).verification["agrees"]


def test_the_check_points_of_a_mixture_name_each_salt_and_reach_the_strongest_row(monkeypatch):
    model = regress.model(
        "pitzer", COMPONENTS[:3], {name: VALUES[name] for name in VALUES if name.startswith("beta") and "Cl-" in name}
    )
    export = evaluation(model, {"NaCl": 2.0, "CaCl2": 1.0}).export("phreeqc", "out")
    strong = export.check_points[-1]
    assert list(strong["values"]) == ["phi", "gamma[NaCl]", "gamma[CaCl2]"]
    assert strong["state"]["m[NaCl]"] + 3 * strong["state"]["m[CaCl2]"] == pytest.approx(5, abs=1e-3)
    assert_check_points_hold(export, monkeypatch)
