"""The tension of pure fluids: published values, other theories, and the renormalised model."""

import numpy as np
import pytest
from support import ROOT, solved, solver_for

import regress
from regress.engine.machine import machine_code
from regress.subjects.renormalisation.layout import CLASSICAL, EVEN_STEP, ODD_STEP, Layout
from regress.subjects.renormalisation.recursion import renormalise
from regress.subjects.renormalisation.recursion_code import assembly

GRADIENT = {"interface": "gradient-theory"}


def saft(fluid, influence):
    """Make a Huang-Radosz model of a pure fluid with this influence parameter."""
    return regress.model("saft", [fluid], {f"influence[{fluid}]": influence}, **GRADIENT)


def tensions(model, T):
    """Return the tension of a pure fluid in N/m at each temperature."""
    return solved(model, "surface-tension", T=T, x=np.ones((1, len(T))))["sigma"]


@pytest.mark.parametrize(
    ("fluid", "T", "influence", "expected"),
    [
        ("methane", 150, 2.79, 6.305),
        ("CO2", 250, 2.33, 8.882),
        ("heptane", 350, 46.3, 14.514),
        ("methanol", 350, 2.77, 17.816),
        ("water", 373.15, 0.932, 59.561),
    ],
)
def test_ayyalasomayajulas_influence_parameters_give_the_independently_computed_tensions(fluid, T, influence, expected):
    found = saft(fluid, 1e-20 * influence).calc("surface-tension", T=T)
    assert 1e3 * found["sigma"] == pytest.approx(expected, abs=6e-4)
    assert found["warnings"] == []
    assert saft(fluid, 4e-20 * influence).calc("surface-tension", T=T)["sigma"] == pytest.approx(2 * found["sigma"])


@pytest.mark.parametrize(
    ("fluid", "influence", "aad"),
    [
        *(("N2", 1.36, 0.8), ("CO2", 2.34, 5.0), ("methane", 2.35, 0.6), ("propane", 10.3, 3.2)),
        *(("butane", 16.7, 3.0), ("n-Heptane", 46.0, 3.2), ("decane", 89.5, 2.7), ("methanol", 2.68, 3.1)),
        *(("ethanol", 4.99, 0.7), ("water", 0.704, 11.9)),
    ],
)
def test_one_constant_fits_coolprops_tensions_as_independently_computed(fluid, influence, aad):
    reference = pytest.importorskip("CoolProp.CoolProp").PropsSI
    Tc = reference("Tcrit", fluid)
    T = np.linspace(max(reference("Ttriple", fluid), 0.5 * Tc), 0.9 * Tc, 9)
    ratios = tensions(saft(fluid, 1e-20), T) / reference("I", "T", T, "Q", 0, fluid)
    root = ratios.sum() / (ratios @ ratios)
    assert root**2 == pytest.approx(influence, rel=4e-3)
    assert 100 * abs(root * ratios - 1).mean() == pytest.approx(aad, abs=0.06)


def test_the_profile_holds_the_tension():
    found = saft("heptane", 46.3e-20).calc("density-profile", T=350)
    z, rho = (np.array(column) for column in found["profile"].values())
    assert 46.3e-20 * (np.diff(rho) ** 2 / np.diff(z)).sum() == pytest.approx(found["sigma"], rel=1e-3)
    tenths = found["rho_vapor"] + np.array([0.1, 0.5, 0.9]) * (found["rho_liquid"] - found["rho_vapor"])
    near, middle, far = 1e9 * np.interp(tenths, rho, z)
    assert (far - near, middle) == pytest.approx((1e9 * found["thickness"], 0), abs=1e-6)


@pytest.mark.slow
def test_the_slope_scales_the_influence_parameter_and_comes_only_with_the_bundled_one():
    bundled = regress.model("saft", ["water"], **GRADIENT)
    T = np.array([298.15, 450])
    constant = saft("water", bundled["influence[water]"])
    assert constant["influence_T[water]"] == 0 != bundled["influence_T[water]"]
    expected = np.exp(bundled["influence_T[water]"] * (T - 298.15) / 2)
    assert tensions(bundled, T) / tensions(constant, T) == pytest.approx(expected)


def test_tension_vanishes_with_the_classical_exponent_and_is_zero_beyond():
    model = regress.model("peng-robinson", ["butane"], **GRADIENT)
    found = solved(model, "surface-tension", T=model["Tc[butane]"] * (1 - np.array([1e-3, 1e-5, -0.01])), x=[[1] * 3])
    assert np.log10(found["sigma"][0] / found["sigma"][1]) / 2 == pytest.approx(1.5, abs=0.002)
    assert found["sigma"][2] == 0
    assert found["status"].tolist() == [0, 0, 2]


def test_a_users_own_model_has_van_der_waals_limit_at_the_critical_point():
    model = regress.model(f"{ROOT}/models/van_der_waals.py:VanDerWaals", ["methane"], **GRADIENT)
    critical = model.calc("critical-point")
    t = 1e-4
    # Δω/Pc = (3/8)(x² - 4t)², with x = ρ/ρc - 1.
    expected = 16 / 3**0.5 * np.sqrt(model["influence[methane]"] * critical["P"]) * critical["rho"] * t**1.5
    assert model.calc("surface-tension", T=critical["T"] * (1 - t))["sigma"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_the_functional_of_feos_gives_its_own_value_and_agrees_with_gradient_theory():
    pytest.importorskip("feos")
    model = regress.model("feos:pc-saft", ["butane"], interface="dft")
    solver = solver_for(model, "surface-tension", ["epsilon_k[butane]"], T=[300, 420, 440], x=[[1] * 3])
    found = solver.solve(np.array([[model["epsilon_k[butane]"]]]))
    assert 1e3 * found.values[0, 0] == pytest.approx(11.74, abs=0.005)
    assert found.values[0, 2] == 0
    assert found.status.tolist() == [0, 0, 2]
    # Energies only enter as ε/T, so σ = T f(ε/T).
    by_T = np.diff(tensions(model, [299.9, 300.1])) / 0.2
    assert model["epsilon_k[butane]"] * found.gradients[0, 0, 0] == pytest.approx(found.values[0, 0] - 300 * by_T, 1e-4)
    assert tensions(regress.model("pc-saft", ["butane"], **GRADIENT), [300]) == pytest.approx(11.74e-3, rel=0.01)


@pytest.mark.usefixtures("workspace")
def test_renormalisation_carries_one_constant_to_within_a_kelvin_of_the_critical_point():
    data = regress.Database().select(dataset="carbon-dioxide_reference-surface-tension")
    name = "influence[CO2]"
    fitted = regress.fit(regress.model("pc-saft-rg", ["CO2"], **GRADIENT), data, [name])
    assert fitted.statistics["failed"] == 0
    assert fitted.statistics["aad"]["sigma"] < 2
    T = fitted.model.calc("critical-point")["T"] * (1 - np.array([0.03, 0.003, -0.001]))
    sigma = tensions(fitted.model, T)
    assert np.log10(sigma[0] / sigma[1]) == pytest.approx(1.26, abs=0.09)  # the Ising exponent; classically 1.5
    assert sigma[2] == 0


def test_gradients_pass_through_the_constrained_recursion():
    model = regress.model("pc-saft-rg", ["CO2"], groups={"grouped": "phi[CO2]"}, **GRADIENT)
    names = ["grouped", "epsilon_k[CO2]", "influence[CO2]"]
    solver = solver_for(model, "surface-tension", names, T=[230, 290, 303], x=[[1] * 3])
    theta = np.array([[model[name]] for name in names])
    for slopes, step in zip(solver.solve(theta).gradients[0], 1e-6 * np.diagflat(theta), strict=True):
        up, down = (solver.solve(theta + sign * step[:, None]).values[0] for sign in (1, -1))
        assert slopes.all()
        assert slopes == pytest.approx((up - down) / (2 * step.sum()), rel=2e-3)


def test_the_constrained_machine_code_equals_numpy(monkeypatch):
    layout = Layout(40, False, 2, constrained=True)
    table = np.random.default_rng(1).uniform(0.5, 1.5, (EVEN_STEP + 1, layout.depth, 2, 1, layout.width))
    table[:3] *= np.array([3, 0.1, 0.05])[:, None, None, None, None]
    table[CLASSICAL:, ..., layout.intervals + 1 :] = 0
    monkeypatch.setenv("REGRESS_ENGINE", "numpy")
    expected, free = (renormalise(each, table.copy()) for each in (layout, Layout(40, False, 2)))
    machine_code(assembly(layout, 4), optimise=True)(table.ctypes.data, table[0, 0].size, None, 5)
    np.testing.assert_allclose(table[ODD_STEP], expected, rtol=1e-8, atol=1e-9)
    assert abs(expected - free).max() > 0.01
