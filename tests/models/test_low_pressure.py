"""Wilson, the terms in ln T and T, and the virial vapour, against thermo and chemicals."""

import chemicals
import numpy as np
import pytest
import thermo

import regress

NAMES = ["ethanol", "water", "acetone"]
T = 340.0
X = np.array([0.5, 0.3, 0.2])  # one liquid in all three models
TERMS = {
    "A": np.array([[0, -50.0, 120], [370, 0, 210], [60, 90, 0]]),
    "B": np.array([[0, 0.3, 0], [-0.2, 0, 0.5], [0.1, -0.4, 0]]),
    "B_lnT": np.array([[0, 0.05, -0.02], [0.01, 0, -0.08], [0, 0.03, 0]]),
    "B_T": np.array([[0, -4e-4, 2e-4], [3e-4, 0, 0], [-1e-4, 5e-4, 0]]),
}
VALUES = {
    f"{symbol}[{a},{b}]": matrix[i, j]
    for symbol, matrix in TERMS.items()
    for i, a in enumerate(NAMES)
    for j, b in enumerate(NAMES)
    if i != j
}
PAIR = {"A[ethanol,water]": -30.0, "A[water,ethanol]": 640.0}


def thermo_liquid(model, kind):
    """Return thermo's model of the same liquid. Its Wilson and UNIQUAC terms have the opposite sign."""
    sign = 1 if kind == "nrtl" else -1
    A, B, B_lnT, B_T = ((sign * matrix).tolist() for matrix in TERMS.values())
    state = {"T": T, "xs": X.tolist()}
    if kind == "nrtl":
        return thermo.NRTL(**state, tau_as=B, tau_bs=A, tau_es=B_lnT, tau_fs=B_T, alpha_cs=[[0.3] * 3] * 3)
    if kind == "wilson":
        return thermo.Wilson(**state, lambda_as=B, lambda_bs=A, lambda_cs=B_lnT, lambda_ds=B_T)
    sizes = {f"{symbol}s": [model[f"{symbol}[{name}]"] for name in NAMES] for symbol in "rq"}
    return thermo.UNIQUAC(**state, **sizes, tau_as=B, tau_bs=A, tau_cs=B_lnT, tau_ds=B_T)


@pytest.mark.parametrize("kind", ["wilson", "nrtl", "uniquac"])
def test_activity_coefficients_and_excess_enthalpy_match_thermo(kind):
    model = regress.model(kind, NAMES, VALUES)
    peer = thermo_liquid(model, kind)
    assert model.calc("activity-coefficients", T=T, x=X)["gamma"] == pytest.approx(peer.gammas(), rel=1e-10)
    # The Gibbs-Helmholtz equation, by a central difference.
    below, above = (peer.to_T_xs(each, X.tolist()).GE() / each for each in (T - 0.01, T + 0.01))
    hE = -(T**2) * (above - below) / 0.02
    assert model.calc("excess-enthalpy", T=T, P=1e6, x=X)["hE"] == pytest.approx(hE, rel=1e-6)


def test_the_virial_vapor_solves_the_textbook_equation_of_equilibrium():
    """Every factor of y φ P = x γ φsat Psat exp[v (P − Psat)/RT] comes from chemicals or thermo."""
    names = NAMES[:2]
    polar = {"virial_a[ethanol]": 0.0878, "virial_b[ethanol]": 0.057, "virial_a[water]": -0.0109}
    model = regress.model("nrtl", names, PAIR | polar, vapor="virial")
    Tc, Pc, omega, a, b = (
        np.array([model[f"{symbol}[{name}]"] for name in names])
        for symbol in ("Tc", "Pc", "omega", "virial_a", "virial_b")
    )
    hot = 420.0
    RT = regress.R * hot
    x = np.array([0.3, 0.7])
    vc = (0.29056 - 0.08775 * omega) * regress.R * Tc / Pc
    Tc_ij = np.sqrt(np.outer(Tc, Tc))
    Pc_ij = chemicals.virial.Tarakad_Danner_virial_CSP_Pcijs(Tc.tolist(), Pc.tolist(), vc.tolist(), Tc_ij.tolist())
    B = np.zeros((2, 2))
    for i, j in np.ndindex(2, 2):
        means = [(values[i] + values[j]) / 2 for values in (omega, a, b)]
        B[i, j] = chemicals.BVirial_Tsonopoulos_extended(hot, Tc_ij[i, j], Pc_ij[i][j], *means)
    v = np.array([chemicals.Yamada_Gunn(hot, *constants) for constants in zip(Tc, Pc, omega, strict=True)])
    coefficients = [[model[f"psat{k}[{name}]"] for k in (1, 2, 4, 5, 6)] for name in names]
    Psat = np.array([chemicals.EQ101(hot, *each) for each in coefficients])
    gamma = thermo.NRTL(T=hot, xs=x.tolist(), tau_bs=[[0, -30.0], [640.0, 0]], alpha_cs=[[0.3] * 2] * 2).gammas()

    bubble = model.calc("bubble-pressure", T=hot, x=x)
    P = bubble["P"]
    y = np.array(bubble["y"])
    phi = np.exp((2 * B @ y - y @ B @ y) * P / RT)
    liquid = x * gamma * Psat * np.exp((B.diagonal() * Psat + v * (P - Psat)) / RT)
    assert phi.max() < 0.97
    assert y * phi * P == pytest.approx(liquid, rel=1e-7)
    assert model.calc("fugacity-coefficients", T=hot, P=P, x=y)["phi"] == pytest.approx(phi, rel=1e-7)
    assert model.calc("fugacity-coefficients", T=hot, P=P, x=x)["phi"] == pytest.approx(liquid / x / P, rel=1e-7)


def test_a_pure_liquid_under_the_virial_vapor_keeps_its_vapor_pressure_up_to_the_critical_point():
    ideal = regress.model("wilson", ["ethanol"])
    real = regress.model("wilson", ["ethanol"], vapor="virial")
    for temperature in (200.0, 351.0, 510.0):
        expected = ideal.calc("saturation", T=temperature)["P"]
        assert real.calc("saturation", T=temperature)["P"] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("values", "vapor", "refusal"),
    [
        ({"B_lnT[ethanol,water]": 0.1}, "ideal", "no place for B_lnT"),
        ({"B_T[water,ethanol]": 0.001}, "ideal", "no place for B_T"),
        ({}, "virial", 'no place for vapor = "virial"'),
    ],
)
def test_clapeyron_refuses_what_its_tables_cannot_hold(workspace, values, vapor, refusal):
    data = regress.Database().select(dataset="ethanol-water_lai2014", T=(370, 380))
    result = regress.evaluate(regress.model("nrtl", NAMES[:2], values, vapor=vapor), data)
    with pytest.raises(regress.InputError, match=refusal):
        result.export("clapeyron", "out")


@pytest.mark.parametrize(
    ("values", "is_hinted"),
    [
        ('"A[water,ethanol]" = 3.4578\n"B[water,ethanol]" = -586.0809', True),
        ('"b[ethanol,water]" = 246.18', True),
        ('"B[water,ethanol]" = 3.4578\n"A[water,ethanol]" = -586.0809', False),
        ('"B[water,ethanol]" = 58\n"B_lnT[water,ethanol]" = -10', False),
    ],
)
def test_values_in_aspens_order_get_a_hint(command, workspace, values, is_hinted):
    spec = f'[model]\ntype = "nrtl"\ncomponents = ["ethanol", "water"]\n[parameters]\n{values}\n'
    (workspace / "m.toml").write_text(spec)
    outcome = command("calc", "m.toml", "bubble-pressure", "--T", 350, "--x", "0.3,0.7")
    assert outcome.err.count("give its a as B, and its b as A") == int(is_hinted)


def test_the_hint_reaches_python_too():
    model = regress.model("nrtl", NAMES[:2], {"A[water,ethanol]": 3.4578, "B[water,ethanol]": -586.0809})
    assert "Aspen" in model.calc("activity-coefficients", T=350, x=[0.3, 0.7])["warnings"][0]
