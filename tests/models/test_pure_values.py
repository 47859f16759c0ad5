"""Pure-component values from estimates, for the user's own substances and from the reserve sets; and their checks."""

import pickle

import numpy as np
import pytest
from chemicals import dippr, vapor_pressure, volume

import regress
from regress.data.components import critical_constants, resolve
from regress.models.unit_checks import unit_warnings

OIL = {"Tc[Oil A]": 617.7, "Pc[Oil A]": 2.11e6, "omega[Oil A]": 0.49}


@pytest.mark.parametrize(
    ("kind", "symbols", "tolerance"),
    [
        ("pc-saft", ("m", "sigma", "epsilon_k"), 0.01),
        ("saft", ("m", "v00", "u0_k"), 0.04),
        ("cpa", ("a0", "b", "c1"), 0.01),
    ],
)
def test_estimates_give_back_the_critical_point_and_acentric_factor(kind, symbols, tolerance):
    model = regress.model(kind, ["R134a"], {f"{symbol}[R134a]": "estimate" for symbol in symbols})
    Tc, Pc, omega = (value for value, _ in critical_constants(resolve("R134a")).values())
    critical = model.calc("critical-point")
    P = model.calc("saturation", T=0.7 * critical["T"])["P"]
    assert [critical["T"], critical["P"]] == pytest.approx([Tc, Pc], rel=tolerance)
    assert -1 - np.log10(P / critical["P"]) == pytest.approx(omega, abs=tolerance)
    assert model.parameters.origin[f"{symbols[0]}[R134a]"].startswith("estimated from the Tc, Pc and omega")


def test_a_fixed_parameter_gets_no_estimate():
    with pytest.raises(regress.InputError, match=r"no value for epsilon_k\[R134a\].*or fit it"):
        regress.model("pc-saft", ["R134a"], {"m[R134a]": "estimate", "sigma[R134a]": "estimate"})


def test_a_substance_of_ones_own_acts_as_the_one_whose_constants_it_has():
    decane = {name.replace("Oil A", "decane"): value for name, value in OIL.items()}
    own = regress.model(
        "peng-robinson", ["methane", "Oil A"], OIL | {"kij[oil a,methane]": 0.04, "M[Oil A]": "142.28168 g/mol"}
    )
    known = regress.model("peng-robinson", ["methane", "decane"], decane | {"kij[methane,decane]": 0.04})
    state = {"T": 300, "x": [0.2, 0.8]}
    assert own.calc("bubble-pressure", **state)["P"] == pytest.approx(known.calc("bubble-pressure", **state)["P"])
    assert own._inner.molar_mass("Oil A") == pytest.approx(known._inner.molar_mass("decane"))
    assert pickle.loads(pickle.dumps(own))["molar_mass[Oil A]"] == own["M[Oil A]"]


@pytest.mark.parametrize(
    ("names", "values", "message"),
    [
        (["methan", "ethane"], {"kij[methan,ethane]": 0.1}, "unknown component 'methan'.*did you mean 'methane'"),
        (["methan"], {"Tc[methan]": 190}, r"no value for Pc\[methan\].*did you mean 'methane'"),
        (["Oil A", "oil a"], OIL, "twice"),
    ],
)
def test_a_misprint_is_not_taken_for_a_substance_of_ones_own(names, values, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("peng-robinson", names, values)


@pytest.mark.parametrize("form", ["simplified", "carnahan-starling"])
def test_bundled_glycols_agree_with_published_correlations(form):
    """The correlations are those of Perry's Handbook for MEG, and of Landolt-Börnstein for TEG."""
    meg = regress.model("cpa", ["MEG"], radial_distribution=form)
    for T in (320.0, 400.0, 500.0):
        found = meg.calc("saturation", T=T)
        P = dippr.EQ101(T, *vapor_pressure.Psat_data_Perrys2_8.loc["107-21-1", ["C1", "C2", "C3", "C4", "C5"]])
        rho = dippr.EQ105(T, *volume.rho_data_Perry_8E_105_l.loc["107-21-1", ["C1", "C2", "C3", "C4"]])
        assert [found["P"], found["rho_liquid"]] == pytest.approx([P, rho], rel=0.04)
    teg = regress.model("cpa", ["TEG"], radial_distribution=form)
    A, B, C = vapor_pressure.Psat_data_Landolt_Antoine.loc["112-27-6", ["A", "B", "C"]]
    for T in (460.0, 550.0):
        assert teg.calc("saturation", T=T)["P"] == pytest.approx(np.exp(A - B / (T + C)), rel=0.08)  # It is 7 % low.


def test_bundled_water_of_simplified_cpa_agrees_with_the_reference_equation(workspace):
    data = regress.Database().select(components=["water"], kind=["vapor_pressure", "saturated_density"], T=(273, 583))
    model = regress.model("cpa", ["water"], radial_distribution="simplified")
    aad = regress.evaluate(model, data, quantities=["P", "rho_liquid"]).statistics["aad"]
    assert aad == pytest.approx({"P": 0.8, "rho_liquid": 0.9}, abs=0.3)


def test_bundled_hydrogen_agrees_with_the_reference_equation():
    coolprop = pytest.importorskip("CoolProp.CoolProp")
    model = regress.model("pc-saft", ["hydrogen"])
    for T, P in ((230, 8e6), (310, 3.5e7), (420, 6e7)):
        expected = coolprop.PropsSI("Dmolar", "T", T, "P", P, "Hydrogen")
        assert model.calc("density", T=T, P=P)["rho"] == pytest.approx(expected, rel=0.015)


def test_a_reserve_set_leaves_a_complete_component_as_it_is():
    values = {"a0[water]": 0.12, "b[water]": 1.45e-5, "c1[water]": 0.67}
    model = regress.model("cpa", ["water"], values, radial_distribution="simplified")
    assert (model["Tc[water]"], model["beta_ab[water]"]) == (647.096, 0)


@pytest.mark.parametrize(
    ("kind", "name", "value", "advice"),
    [
        ("cpa", "b[MEG]", 0.0514, "in L/mol, write 5.14e-05"),
        ("cpa", "b[MEG]", 51.4, "in cm3/mol, write 5.14e-05"),
        ("cpa", "a0[MEG]", 10.819, "in bar L2/mol2, write 1.0819"),
        ("cpa", "epsilon_ab[MEG]", 197.52, "in bar L/mol, write 19752"),
        ("cpa", "epsilon_ab[MEG]", 2375.6, "in K, write 19751.8"),
        ("cpa", "beta_ab[MEG]", 14.1, "in thousandths, write 0.0141"),
        ("pc-saft", "sigma[water]", 0.3, "in nm, write 3"),
        ("pc-saft", "epsilon_k_ab[water]", 20790, "in J/mol, write 2500.46"),
        ("srk", "c[water]", 3.5, "in cm3/mol, write 3.5e-06"),
        ("srk", "omega[water]", 344, "check its unit"),
    ],
)
def test_a_value_in_a_books_unit_is_named(kind, name, value, advice):
    model = regress.model(kind, [name.partition("[")[2][:-1]], {name: value})._inner
    (warning,) = unit_warnings(model)
    assert warning.startswith(model.parameter(name).name)
    assert warning.endswith(advice)
