"""Chemical equilibrium. The check values are from an independent implementation of the same equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import solved, solver_for

import regress

TERNARY = ["CO2", "MDEA", "water"]
# The atoms of C, H, N, O and S, and the charge.
MAKE_UP = {
    "water": (0, 2, 0, 1, 0, 0), "carbon dioxide": (1, 0, 0, 2, 0, 0), "hydrogen sulfide": (0, 2, 0, 0, 1, 0),
    "MDEA": (5, 13, 1, 2, 0, 0), "MDEAH+": (5, 14, 1, 2, 0, 1), "MEA": (2, 7, 1, 1, 0, 0), "MEAH+": (2, 8, 1, 1, 0, 1),
    "MEACOO-": (3, 6, 1, 3, 0, -1), "HCO3-": (1, 1, 0, 3, 0, -1), "CO3--": (1, 0, 0, 3, 0, -2),
    "OH-": (0, 1, 0, 1, 0, -1), "H3O+": (0, 3, 0, 1, 0, 1), "HS-": (0, 1, 0, 0, 1, -1),
}  # fmt: skip


def load(name, components):
    return regress.model(file=f"models/{name}.toml", components=components)


MODELS = [
    load("co2-mdea-solbraa2002", TERNARY),
    load("co2-mdea", TERNARY),
    load("h2s-mdea", ["H2S", "MDEA", "water"]),
    load("co2-mea", ["CO2", "MEA", "water"]),
]
SOLBRAA, FULL = MODELS[:2]


def state(T, w, loading):
    return {"T": [T], "w": [[0], [w], [0]], "loading": [[loading], [0], [0]]}


@pytest.mark.parametrize(
    ("T", "w", "loading", "fugacity", "protonated"),
    [
        (313.15, 0.3, 0.1, 0.92617, 0.099885),
        (313.15, 0.3, 0.5, 20.627, 0.498004),
        (313.15, 0.5, 0.5, 31.678, 0.498074),
        (373.15, 0.3, 0.5, 704.51, 0.473297),
    ],
)
def test_check_values(T, w, loading, fugacity, protonated):
    found = SOLBRAA.calc("speciation", T=T, P=1e5, w={"MDEA": w}, loading={"CO2": loading})
    assert found["f[carbon dioxide]"] == pytest.approx(1e3 * fugacity, rel=3e-5)
    assert found["c[MDEAH+]"] / (found["c[MDEAH+]"] + found["c[MDEA]"]) == pytest.approx(protonated, abs=2e-6)


def test_check_values_of_the_constant_and_the_dilute_amine():
    inner = SOLBRAA._inner
    assert inner.definition.ln_constants(313.15, inner.numbers()) == pytest.approx([5.494959], abs=1e-6)
    for T, gamma in ((298.15, 0.20192), (313.15, 0.36200)):
        dilute, pure = (SOLBRAA.calc("speciation", T=T, P=1e5, x=[0, x, 1 - x]) for x in (1e-9, 1 - 1e-9))
        assert dilute["f[MDEA]"] / 1e-9 / pure["f[MDEA]"] == pytest.approx(gamma, abs=1e-5)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.sampled_from(MODELS),
    st.floats(280, 400),
    st.floats(0.01, 0.5),
    st.one_of(st.just(0.0), st.floats(-9, 0).map(lambda power: 10**power), st.floats(0.01, 1.3)),
)
def test_charge_and_elements_balance_to_rounding(model, T, w, loading):
    found = solved(model, "speciation", P=[1e6], **state(T, w, loading))
    amine = w / (1 - w) / {"MDEA": 0.11916222, "MEA": 0.06108308}[model.components[1]]
    fed = np.array([loading * amine, amine, 1 / 0.01801528])
    expected = found["rho"][0] * fed / fed.sum() @ [MAKE_UP[name] for name in model.components]
    parts = np.array([found[f"c[{name}]"][0] * np.array(row) for name, row in MAKE_UP.items() if f"c[{name}]" in found])
    assert parts.sum(0)[:5] == pytest.approx(expected[:5], rel=1e-13, abs=1e-17)
    assert abs(parts[:, 5].sum()) <= 1e-13 * abs(parts[:, 5]).sum()


@pytest.mark.slow
@settings(max_examples=60)
@given(st.sampled_from(MODELS), st.floats(298, 393), st.floats(0.1, 0.35), st.floats(0.35, 0.75))
def test_loading_at_a_pressure_inverts_the_bubble_point(model, T, w, loading):
    gas, bubble = model.components[0], solved(model, "bubble-pressure", **state(T, w, loading))
    for pressure in ({"P": bubble["P"]}, {"p": [bubble[f"p[{gas}]"], [0], [0]]})[int(bubble[f"y[{gas}]"][0] < 0.2) :]:
        found = solved(model, "gas-solubility", **state(T, w, 0), **pressure)
        assert found[f"loading[{gas}]"] == pytest.approx(loading, rel=1e-8)


def test_the_gas_of_a_bubble_point_has_the_liquids_fugacities():
    found = SOLBRAA.calc("bubble-pressure", T=350, w="MDEA=0.4", loading="CO2=0.9")
    molecular = load("scrk-solbraa2002", TERNARY)
    rho = molecular.calc("density", T=350, P=found["P"], x=found["y"])["rho"] * np.array(found["y"])
    definition, p = molecular._inner.definition, molecular._inner.numbers()
    mu = np.array(
        [definition.helmholtz(350, rho + s, p) - definition.helmholtz(350, rho - s, p) for s in np.eye(3) / 1e4]
    )
    expected = rho * regress.R * 350 * np.exp(mu * 5e3)
    assert [found[f"f[{name}]"] for name in SOLBRAA.components] == pytest.approx(expected, rel=1e-7)


def test_ph_of_water_and_of_carbonic_acid():
    """Against pKw = 14.00 and pK1 = 6.35 at 25 °C."""
    model = load("carbonate-solbraa2002", ["CO2", "water"])
    assert model.calc("speciation", T=298.15, P=1e5, x=[0, 1])["pH"] == pytest.approx(7.00, abs=0.01)
    assert model.calc("speciation", T=298.15, P=1e5, m="CO2=0.01")["pH"] == pytest.approx((6.35 + 2) / 2, abs=0.02)


@pytest.mark.slow
def test_salts_take_part_in_the_reactions():
    """K2CO3 + CO2 + H2O and 2 KHCO3 are the same solution."""
    model = load("carbonate-solbraa2002", ["CO2", "K2CO3", "KHCO3", "water"])
    one, other = (
        model.calc("bubble-pressure", T=330, x=np.array(n) / sum(n)) for n in ([0.5, 1, 0, 55.5], [0, 0.5, 1, 55])
    )
    for key in ("P", "pH", "c[CO3--]"):
        assert one[key] == pytest.approx(other[key], rel=1e-10)


@pytest.mark.slow
def test_the_order_of_the_components_changes_nothing():
    conditions = {"T": 330, "w": "MDEA=0.3", "loading": "CO2=0.7"}
    other = load("co2-mdea-solbraa2002", TERNARY[::-1]).calc("bubble-pressure", **conditions)
    assert other["P"] == pytest.approx(SOLBRAA.calc("bubble-pressure", **conditions)["P"], rel=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "label", "pressure"), [("bubble-pressure", "P", {}), ("gas-solubility", "m[carbon dioxide]", {"P": [2e6]})]
)
def test_gradients(name, label, pressure):
    names = ["W[MDEAH+,HCO3-]", "dH[MDEA]", "C1[carbonate]", "D1[MDEA]", "kij[CO2,MDEA]", "Tc[MDEA]", "d[MDEAH+]"]
    solver = solver_for(FULL, name, names, **state(350, 0.4, 0 if pressure else 0.5), **pressure)
    row, theta = solver.labels.index(label), np.array([[FULL[name]] for name in names])
    exact = solver.solve(theta).gradients[row, :, 0].copy()
    for slope, step in zip(exact, 1e-6 * np.diag(theta[:, 0]), strict=True):
        up, down = (solver.solve(theta + sign * step[:, None]).values[row, 0] for sign in (1, -1))
        assert slope == pytest.approx((up - down) / (2 * step.sum()), rel=1e-4)


def test_corrections_to_the_constant_obey_van_t_hoff():
    inner = SOLBRAA._inner.with_values({"dlnK[absorption]": 0.2, "dH[absorption]": 5e3, "dCp[absorption]": 80.0})

    def change(T):
        return (
            inner.definition.ln_constants(T, inner.numbers())
            - inner.definition.ln_constants(T, SOLBRAA._inner.numbers())
        )[0]

    assert change(298.15) == pytest.approx(0.2)
    assert regress.R * 350**2 * (change(350.01) - change(349.99)) / 0.02 == pytest.approx(5e3 + 80 * 51.85, rel=1e-6)


@pytest.mark.slow
def test_e_cpa_takes_reactions_too():
    """Nearly all of a small loading protonates the amine, whatever the molecular model."""
    constants = {f"C{i}[absorption]": SOLBRAA[f"C{i}[absorption]"] for i in (1, 2, 3)}
    model = regress.model("e-cpa", TERNARY, constants, reactions={"absorption": "CO2 + MDEA + H2O = MDEAH+ + HCO3-"})
    found = model.calc("bubble-pressure", T=313.15, m="MDEA=1,CO2=0.1")
    assert found["c[MDEAH+]"] / found["c[MDEA]"] == pytest.approx(1 / 9, rel=0.02)
