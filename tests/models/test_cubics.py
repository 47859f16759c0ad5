"""Cubic equations and their mixing rules, against independent implementations.

Pinned values were computed from the equations and parameters of the sources by a separate program.
"""

import numpy as np
import pytest
import teqp
import thermo
from support import METHANE_ETHANE, binary, solved, solver_for

import regress
from regress.equilibrium.density import root
from regress.equilibrium.fluid import Fluid

SOLBRAA = "models/scrk-solbraa2002.toml"


def gas_and_water(file, gas, T, P, values=None, **options):
    """Return the mole fraction of a gas in the liquid, and that of water in the vapour."""
    model = regress.model(None, [gas, "water"], values, file=file, **options)
    found = solved(model, "flash", T=[T], P=[P], z=binary(0.5))
    return found[f"x[{model.components[0]}]"][0], found["y[water]"][0]


@pytest.mark.parametrize(
    ("kind", "options", "peer"),
    [
        ("rk", {}, thermo.RK),
        ("srk", {}, thermo.SRK),
        ("peng-robinson", {}, thermo.PR),
        ("peng-robinson", {"alpha": "1978"}, thermo.PR78),
        ("prsv", {}, thermo.PRSV),
    ],
)
def test_vapor_pressures_match_thermo(kind, options, peer):
    constants = {"Tc": 658.0, "Pc": 1.82e6, "omega": 0.6} | ({"kappa1": 0.05} if kind == "prsv" else {})
    values = {f"{symbol}[dodecane]": value for symbol, value in constants.items() if (kind, symbol) != ("rk", "omega")}
    ours = regress.model(kind, ["dodecane"], values, **options).calc("saturation", T=400)["P"]
    assert ours == pytest.approx(peer(**constants, T=400.0, P=1e5).Psat(400.0, polish=True), rel=1e-8)


@pytest.mark.parametrize(
    ("kind", "component", "T", "P", "rho"),
    [
        ("scrk", "water", 298.15, 3167.2, None),
        ("scrk", "water", 373.15, 101331, None),
        ("scrk", "CO2", 273.15, 3.49772e6, None),
        ("scrk", "MDEA", 373.15, 294.89, None),
        ("cpa", "water", 373.15, 99515, 52566),
        ("cpa", "MDEA", 373.15, 301.07, 8283.6),
    ],
)
def test_solbraas_pure_fluids(kind, component, T, P, rho):
    found = regress.model(kind, [component]).calc("saturation", T=T)
    assert found["P"] == pytest.approx(P, rel=2e-5)
    assert rho is None or found["rho_liquid"] == pytest.approx(rho, rel=2e-5)


def test_a_and_b_of_scrk_water():
    inner = regress.model("scrk", ["water"])._inner
    (root_a,), (b,) = inner.definition.pure(298.15, inner.numbers())
    assert (root_a**2, b) == pytest.approx((0.954375, 2.110884e-5), rel=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize("cubic", ["srk", "peng-robinson"])
def test_cpa_without_association_is_its_cubic(cubic):
    state = {"T": 250, "x": [0.2, 0.8]}
    plain = regress.model(cubic, ["methane", "ethane"]).calc("bubble-pressure", **state)
    cpa = regress.model("cpa", ["methane", "ethane"], cubic=cubic).calc("bubble-pressure", **state)
    assert cpa["P"] == pytest.approx(plain["P"], rel=1e-10)


@pytest.mark.parametrize(("contact", "peer"), [("carnahan-starling", "CS"), ("simplified", "KG")])
@pytest.mark.parametrize(("cubic", "peer_cubic"), [("srk", "SRK"), ("peng-robinson", "PR")])
def test_cpa_with_cross_association_matches_teqp(cubic, peer_cubic, contact, peer):
    source = regress.model("cpa", ["water", "MDEA"], {"sites[MDEA]": "2B"})
    keys = {"a0i / Pa m^6/mol^2": "a0", "bi / m^3/mol": "b", "c1": "c1", "Tc / K": "Tc"}
    keys |= {"epsABi / J/mol": "epsilon_ab", "betaABi": "beta_ab"}
    sites = {"water": ["e", "e", "H", "H"], "MDEA": ["e", "H"]}
    pures = [{key: source[f"{s}[{name}]"] for key, s in keys.items()} | {"sites": sites[name]} for name in sites]
    content = {"cubic": peer_cubic, "radial_dist": peer, "pures": pures, "R_gas / J/mol/K": regress.R}
    eos = teqp.make_model({"kind": "CPA", "model": content}, False)
    values = {name: source[name] for name in [*source._inner.parameters, "sites[water]", "sites[MDEA]"]}
    inner = regress.model("cpa", list(sites), values, cubic=cubic, radial_distribution=contact)._inner
    x = np.array([0.8, 0.2])
    ours = inner.definition.helmholtz(300.0, 25000 * x, inner.numbers()) / 25000
    assert ours == pytest.approx(eos.get_Ar00(300.0, 25000.0, x), rel=1e-8)


def test_a_volume_shift_moves_volumes_and_no_equilibrium():
    model = regress.model("srk", ["methane", "butane"])
    c = np.array([1e-6, 9e-6])
    shifted = model.with_values({"c[methane]": c[0], "c[butane]": c[1]})
    before, after = (each.calc("bubble-pressure", T=300, x=[0.2, 0.8]) for each in (model, shifted))
    assert [after["P"], *after["y"]] == pytest.approx([before["P"], *before["y"]], rel=1e-9)
    for rho, fractions in (("rho_liquid", "x"), ("rho_vapor", "y")):
        assert 1 / before[rho] - 1 / after[rho] == pytest.approx(c @ after[fractions], rel=1e-6)


@pytest.mark.parametrize(
    ("gas", "T", "bar", "x", "y"),
    [
        ("CO2", 298.15, 10, 5.5408e-3, 3.5103e-3),
        ("CO2", 323.15, 50, 1.41032e-2, 3.8484e-3),
        ("CO2", 373.15, 200, 2.01800e-2, 1.61266e-2),
        ("methane", 298.15, 50, 1.01589e-3, 7.2270e-4),
        ("methane", 373.15, 200, 2.11477e-3, 7.3979e-3),
        ("nitrogen", 298.15, 100, 1.01532e-3, 4.3972e-4),
    ],
)
def test_solbraas_mutual_solubilities(gas, T, bar, x, y):
    assert gas_and_water(SOLBRAA, gas, T, bar * 1e5) == pytest.approx((x, y), rel=2e-5)


@pytest.mark.parametrize(("T", "gamma"), [(298.15, 0.20192), (313.15, 0.36200)])
def test_solbraas_mdea_at_infinite_dilution(T, gamma, phase):
    model = regress.model(None, ["MDEA", "water"], file=SOLBRAA)
    T = np.full(2, T)
    rho = np.exp(root(Fluid(model._inner, ()), np.zeros((0, 1)), T, 1e5, np.eye(2), "liquid").outputs[0])
    pure, dilute = rho * np.exp(phase(model, T, rho * np.eye(2)).mu[0])
    assert dilute / pure == pytest.approx(gamma, rel=5e-5)


@pytest.mark.parametrize("order", [1, -1])
def test_huron_vidal_matches_neqsim_in_either_order(order):
    values = {"A[methane,ethane]": 300, "A[ethane,methane]": -100, "B[methane,ethane]": -0.5, "B[ethane,methane]": 0.4}
    values |= METHANE_ETHANE | {"alpha[methane,ethane]": 0.3}
    model = regress.model("srk", ["methane", "ethane"][::order], values, mixing="huron-vidal")
    found = model.calc("bubble-pressure", T=250, x=[0.2, 0.8][::order])
    assert found["P"] == pytest.approx(3698631.29, rel=2e-8)
    assert found["y"][::order][0] == pytest.approx(0.564825, abs=1e-6)


@pytest.mark.parametrize("kind", ["srk", "peng-robinson"])
def test_huron_vidal_without_energies_is_the_classical_rule(kind, phase):
    values = {"kij[methane,CO2]": 0.12, "kij_T[CO2,butane]": 4e-4, "kij[methane,butane]": -0.03}
    rho = np.array([[1000.0, 9000], [300, 2000], [50, 3000]])
    classical, reduced = (
        phase(regress.model(kind, ["methane", "CO2", "butane"], values, mixing=mixing), 250.0, rho).outputs
        for mixing in ("classical", "huron-vidal")
    )
    assert reduced == pytest.approx(classical, rel=1e-12)


def test_a_pair_fitted_from_zero_is_an_nrtl_pair():
    name = "A[methane,ethane]"
    state = {"T": [250.0], "x": binary(0.2)}
    model = regress.model("srk", ["methane", "ethane"], {"kij[methane,ethane]": 0.1}, mixing="huron-vidal")
    solver = solver_for(model, "bubble-pressure", [name], **state)
    start = solver.solve(np.zeros((1, 1)))
    row = solver.labels.index("P")
    up, down = (solved(model.with_values({name: A}), "bubble-pressure", **state)["P"] for A in (0.01, -0.01))
    assert start.values[row] == pytest.approx((up + down) / 2, rel=1e-8)
    assert start.gradients[row, 0] == pytest.approx((up - down) / 0.02, rel=1e-6)


@pytest.mark.parametrize(
    ("T", "bar", "orbey_sandler", "original"),
    [(298.15, 10, 0.004824, 0.005540), (323.15, 100, 0.02160, 0.02521), (373.15, 100, 0.01477, 0.01729)],
)
def test_tangs_wong_sandler_solubilities(T, bar, orbey_sandler, original):
    for form, x in (("orbey-sandler", orbey_sandler), ("original", original)):
        found = gas_and_water("models/prsv-tang2011.toml", "CO2", T, bar * 1e5, cross_virial=form)
        assert found[0] == pytest.approx(x, rel=4e-4)


def test_tangs_printed_hydrogen_sulfide_energies_dissolve_almost_nothing():
    values = {f"A[{pair}]": 1272.4 - 298.15 * 1.402 for pair in ("H2S,water", "water,H2S")}
    values |= {f"B[{pair}]": 1.402 for pair in ("H2S,water", "water,H2S")}
    for form, x in (("orbey-sandler", 1.76e-5), ("original", 1.88e-5)):
        found = gas_and_water("models/prsv-tang2011.toml", "H2S", 344.26, 20e5, values, cross_virial=form)
        assert found[0] == pytest.approx(x, rel=5e-3)


@pytest.mark.parametrize("form", ["original", "orbey-sandler"])
def test_wong_sandler_has_a_quadratic_second_virial_coefficient(form, phase):
    values = {"A[CO2,water]": 900, "B[water,CO2]": 1.5, "kij[CO2,water]": 0.3}
    model = regress.model("peng-robinson", ["CO2", "water"], values, mixing="wong-sandler", cross_virial=form)
    hessian = phase(model, 350.0, 1e-3 * binary([0.1, 0.8])).hessian
    assert hessian[..., 0] == pytest.approx(hessian[..., 1], rel=1e-5)
    root_a, b = model._inner.definition.pure(350.0, model._inner.numbers())
    a = np.outer(root_a, root_a) / (regress.R * 350)
    cross = 0.7 * (b.sum() - a.trace()) / 2 if form == "original" else b.mean() - 0.7 * a[0, 1]
    assert hessian[0, 1, 0] == pytest.approx(2 * cross, rel=1e-5)
