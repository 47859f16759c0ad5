"""Every molecular kind of measurement, on synthetic tables that a known model made."""

import numpy as np
import pytest
from support import binary, select_table, solved

import regress

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.slow]
NAMES = ["cyclohexane", "methanol"]
TRUTH = {"kij[cyclohexane,methanol]": 0.05, "omega[methanol]": 0.55, "Pc[methanol]": 8.4e6, "Tm[cyclohexane]": 280.0}
MASSES = np.array([0.08415948, 0.03204186])


def synthetic_tables(model):
    T, P, x = np.array([290.0, 300, 310]), np.full(3, 5e5), np.array([0.02, 0.04, 0.97])
    state = {"T [K]": T, "P [Pa]": P, "x[cyclohexane]": x}
    pure = solved(model, "saturation", T=T, x=binary([0, 0, 0]))
    liquids = solved(model, "liquid-liquid", T=T, P=P)
    critical = solved(model, "critical-point", x=binary(x))
    mixture = {"T": T, "P": P, "x": binary(x)}
    rich = binary([0.99, 0.98, 0.97])
    frozen = solved(model, "freezing-point", P=np.full(3, 101325.0), x=rich)["T"]
    return {
        "vapor_pressure": (NAMES[1:], {"T [K]": T, "P [Pa]": pure["P"]}),
        "saturated_density": (
            NAMES[1:],
            {"T [K]": T, **{f"{k} [mol/m3]": pure[k] for k in ("rho_liquid", "rho_vapor")}},
        ),
        "density": (NAMES, state | {"rho [kg/m3]": solved(model, "density", **mixture)["rho"] * (MASSES @ binary(x))}),
        "excess_enthalpy": (NAMES, state | {"hE [J/mol]": solved(model, "excess-enthalpy", **mixture)["hE"]}),
        # The liquids are named the other way round from how the solver finds them.
        "lle": (
            NAMES,
            {
                "T [K]": T,
                "P [Pa]": P,
                "x[methanol]": liquids["y[methanol]"],
                "y[cyclohexane]": liquids["x[cyclohexane]"],
            },
        ),
        "critical": (
            NAMES,
            {
                "x[cyclohexane]": x,
                "Tc [K]": critical["Tc"],
                "Pc [Pa]": critical["Pc"],
                "rhoc [mol/m3]": critical["rhoc"],
            },
        ),
        "freezing_point": (NAMES, {"T [K]": frozen, "x[methanol]": rich[1]}),
        "solid_solubility": (NAMES, {"T [K]": frozen, "P [atm]": [1, 1, 1], "x[methanol]": rich[1]}),
    }


def test_all_kinds_in_one_fit_give_back_the_parameters():
    start = regress.model("srk", NAMES, {"Tm[cyclohexane]": 280.2}, solid="cyclohexane")
    tables = synthetic_tables(start.with_values(TRUTH))
    data = [select_table(kind, kind, *table) for kind, table in tables.items()]
    exact = regress.evaluate(start.with_values(TRUTH), data)
    assert exact.datasets[["n", "failed"]].to_numpy().tolist() == [[3, 0]] * len(tables)
    assert exact.statistics["chi2"] < 1e-4
    assert "freezing-point at P = 1 atm" in repr(exact)

    result = regress.fit(start, data, list(TRUTH))
    assert result.converged
    assert result.parameters["value"].to_dict() == pytest.approx(TRUTH, rel=1e-4)
    explained = {text.get_text() for strip in result.plot().subfigs for text in strip.legends[0].get_texts()}
    assert set(result.datasets.index) <= explained


def test_a_liquid_split_is_fitted_from_an_ideal_mixture():
    names, truth = ["1-butanol", "water"], {"A[1-butanol,water]": 200.0, "A[water,1-butanol]": 1300.0}
    T = np.array([300.0, 320, 340])
    liquids = solved(regress.model("nrtl", names, truth), "liquid-liquid", T=T, P=np.full(3, 101325.0))
    data = select_table("split", "lle", names, {"T [K]": T, **{key: liquids[key] for key in ("x[water]", "y[water]")}})
    assert regress.evaluate(regress.model("nrtl", names), data).points["status"].unique().tolist() == ["one-liquid"]
    for residual in ("flash", "fugacity"):
        result = regress.fit(regress.model("nrtl", names), data, list(truth), residual=residual)
        assert result.parameters["value"].to_dict() == pytest.approx(truth, rel=1e-5)


def test_a_fit_warns_of_a_liquid_split_that_the_data_do_not_show():
    data = regress.Database().select(dataset="hexane-ethanol_hartanto2025")
    split = regress.fit(regress.model("peng-robinson", ["hexane", "ethanol"]), data, ["kij[hexane,ethanol]"])
    assert any("liquid split" in warning for warning in split.warnings)
    mixed = regress.fit(
        regress.model("uniquac", ["ethanol", "water"]),
        regress.Database().select(source="Kamihama"),
        ["A[water,ethanol]"],
    )
    assert not any("liquid split" in warning for warning in mixed.warnings)


def test_reference_values_are_labelled_and_can_be_fitted(command):
    made = command("data", "reference", "n-butane", "--T", "200", "120 degC", "--points", 8, "--json").json["datasets"]
    assert [(each["kind"], each["n"]) for each in made] == [
        ("vapor_pressure", 8),
        ("saturated_density", 8),
        ("critical", 1),
        ("surface_tension", 8),
    ]
    assert "not measurements" in command("data", "show", made[0]["name"]).out
    result = regress.evaluate(
        regress.model("pc-saft", ["butane"]), regress.Database().select(components=["butane"], source="CoolProp")
    )
    assert max(result.statistics["aad"][key] for key in ("P", "rho_liquid")) < 1.5
    for arguments, cause in ((["MDEA"], "no reference equation"), (["water", "--T", "200", "300"], "boils between")):
        refused = command("data", "reference", *arguments)
        assert refused.code == 2
        assert cause in refused.err
