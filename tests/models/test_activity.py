"""NRTL and UNIQUAC against thermo, and their vapour pressures."""

import chemicals
import numpy as np
import pytest
import thermo
from CoolProp.CoolProp import PropsSI

import regress

NAMES = ["ethanol", "water", "acetone"]
T = 340.0
X = np.array([0.2, 0.5, 0.3])
A = np.array([[0, -50.0, 120], [670, 0, 410], [60, 90, 0]])
B = np.array([[0, 0.3, 0], [-0.2, 0, 0.5], [0.1, -0.4, 0]])
VALUES = {
    f"{symbol}[{a},{b}]": matrix[i, j]
    for symbol, matrix in (("A", A), ("B", B))
    for i, a in enumerate(NAMES)
    for j, b in enumerate(NAMES)
    if i != j
}


def vapor_pressure(name, T, values=None):
    """Return the vapour pressure in Pa that an activity model has for one component."""
    inner = regress.model("nrtl", [name], values)._inner
    return np.exp(inner.definition.ln_vapor_pressure(T, inner.numbers()))[0]


def test_nrtl_matches_thermo():
    inner = regress.model("nrtl", NAMES, VALUES | {"alpha[water,acetone]": 0.47})._inner
    alpha = [[0, 0.3, 0.3], [0.3, 0, 0.47], [0.3, 0.47, 0]]
    peer = thermo.NRTL(T=T, xs=X.tolist(), tau_as=B.tolist(), tau_bs=A.tolist(), alpha_cs=alpha)
    assert inner.definition.excess_gibbs(T, X, inner.numbers()) == pytest.approx(peer.GE() / regress.R / T, rel=1e-10)


def test_uniquac_matches_thermo():
    inner = regress.model("uniquac", NAMES, VALUES)._inner
    p = inner.numbers()
    assert p.r[1] == 0.92
    assert p.q[1] == 1.4
    peer = thermo.UNIQUAC(
        T=T, xs=X.tolist(), rs=p.r.tolist(), qs=p.q.tolist(), tau_as=(-B).tolist(), tau_bs=(-A).tolist()
    )
    assert inner.definition.excess_gibbs(T, X, p) == pytest.approx(peer.GE() / regress.R / T, rel=1e-10)


@pytest.mark.parametrize("name", ["water", "ethanol", "methanol", "n-Hexane"])
def test_default_vapor_pressures_are_near_the_reference_equations(name):
    assert vapor_pressure(name, 350.0) == pytest.approx(PropsSI("P", "T", 350, "Q", 0, name), rel=0.01)


def test_a_fluid_outside_perrys_table_takes_antoines_equation():
    row = chemicals.vapor_pressure.Psat_data_Landolt_Antoine.loc["105-59-9"]
    assert vapor_pressure("MDEA", 380.0) == pytest.approx(chemicals.Antoine(380.0, row.A, row.B, row.C, base=np.e))


def test_own_antoine_constants_gain_no_terms_from_a_table():
    own = {"psat1[water]": 23.0, "psat2[water]": -3800.0, "psat3[water]": -46.0}
    assert vapor_pressure("water", 350.0, own) == pytest.approx(np.exp(23 - 3800 / 304))
    assert regress.model("uniquac", ["water"], own)["psat4[water]"] == 0


def test_an_extrapolated_vapour_pressure_is_warned_of():
    """Landolt-Börnstein's constants of triethylene glycol begin at 457 K, far above a dehydration column."""
    pair = {"A[TEG,water]": -100.0, "A[water,TEG]": 50.0}

    def warnings_at(T, x, values=pair):
        return (
            regress.model("nrtl", ["TEG", "water"], parameters=values).calc("bubble-pressure", T=T, x=x).get("warnings")
        )

    (warning,) = warnings_at(313.15, [0.9, 0.1])
    assert "(T from 457 to 557 K) of the vapour pressure of triethylene glycol from Landolt" in warning
    assert not warnings_at(480.0, [0.9, 0.1])
    assert not warnings_at(313.15, [0.0, 1.0])
    assert not warnings_at(313.15, [0.9, 0.1], pair | {"psat1[TEG]": 25.0, "psat2[TEG]": -7500.0})
