"""Salts in water. The check values are from an independent implementation of the same equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import constants
from scipy.integrate import simpson
from support import solved, solver_for

import regress
from regress.subjects.electrolytes import e_cubic_terms as terms

T, P, WATER = 298.15, 101325.0, 1 / 0.01801528
BRINE = {"file": "models/e-scrk-solbraa2002.toml", "components": ["CO2", "NaCl", "water"]}


def activity(model, m, T=T):
    m = np.atleast_2d(m)
    return solved(model, "activity", T=np.full(m.shape[1], T), m=np.vstack([0 * m[0], m]))


def test_each_term_of_one_molal_sodium_chloride():
    model = regress.model("e-scrk", ["water", "NaCl"])
    definition, p = model._inner.definition, model._inner.numbers()
    found = model.calc("speciation", T=T, P=P, x=np.array([1, 0.018015]) / 1.018015)
    species = definition.mixture.species
    rho = np.array([found[f"c[{name}]"] for name in species])
    assert species == ("Na+", "Cl-", "water")
    assert 1 / rho.sum() == pytest.approx(2.343015e-5, rel=1e-6)
    b = definition.covolumes(T, p)
    sigma = (b[:2] / terms.SPHERE) ** (1 / 3)
    assert b == pytest.approx([1.094369e-5, 1.058848e-5, 2.110884e-5], rel=1e-6)
    assert sigma == pytest.approx([3.26191e-10, 3.22622e-10], rel=2e-6, abs=0)
    assert [model["W[Na+,water]"], model["W[Cl-,Na+]"]] == pytest.approx([2.617e-4, -1.920e-4], rel=3e-4)
    D = terms.permittivity(78.2184, rho[:2] @ b[:2])
    assert pytest.approx(76.3821, rel=2e-6) == D
    assert terms.screening(rho[:2], sigma, terms.COULOMB / (D * T)) == pytest.approx(1.066475e9, rel=1e-5)
    expected = {"cubic": -8.795783, "short-range": -0.476687, "long-range": -0.0152117, "born": -5.931595}
    assert {name: psi / rho.sum() for name, psi in definition.terms(T, rho, p).items()} == pytest.approx(expected, 1e-5)

    steps = 1e-6 * np.diag(rho)
    up, down = (np.array([sum(definition.terms(T, rho + s, p).values()) for s in sign * steps]) for sign in (1, -1))
    ln_phi = (up - down) / (2e-6 * rho) - np.log(P / (rho.sum() * regress.R * T))
    assert ln_phi == pytest.approx([-183.2172, -157.4850, -3.463479], rel=2e-6)
    assert np.log(found["f[water]"] / (found["species[water]"] * P)) == pytest.approx(-3.463479, abs=2e-6)


@pytest.mark.parametrize(
    ("salt", "m", "phi", "gamma"),
    [
        ("NaCl", [0.1, 1, 3, 6], [0.93375, 0.94040, 1.07838, 1.33853], [0.78952, 0.66853, 0.76157, 1.12686]),
        ("KCl", [1], [0.88010], [0.59021]),
        ("LiBr", [6], [1.95476], [3.70110]),
        ("CaCl2", [1, 3], [1.03990, 1.73583], [0.49367, 1.39499]),
    ],
)
def test_check_values(salt, m, phi, gamma):
    found = activity(regress.model("e-scrk", ["water", salt]), m)
    assert found["phi"] == pytest.approx(phi, abs=2e-5)
    assert found["gamma"] == pytest.approx(gamma, rel=5e-5)


def test_check_values_without_ions():
    cpa = regress.model("e-cpa", ["water"]).calc("saturation", T=373.15)
    assert [cpa["P"], cpa["rho_liquid"]] == pytest.approx([99515, 52566], rel=2e-5)
    assert regress.model("e-scrk", ["water"]).calc("saturation", T=T)["P"] == pytest.approx(3167.2, rel=2e-5)
    found = regress.model(**BRINE).calc("gas-solubility", T=323.15, P=50e5, m="NaCl=0")
    assert [found["x_saturated"][0], found["y"][2]] == pytest.approx([1.41032e-2, 3.8484e-3], rel=2e-5)


@pytest.mark.parametrize("kind", ["e-scrk", "e-cpa"])
@pytest.mark.parametrize(("salt", "charges", "strength"), [("NaCl", 1, 1), ("CaCl2", 2, 3)])
def test_debye_hueckel_limit_with_the_models_own_water(kind, salt, charges, strength):
    density = regress.model(kind, ["water"]).calc("density", T=T, P=P)["rho"] / WATER
    bjerrum = constants.e**2 / (4 * np.pi * constants.epsilon_0 * 78.2184 * constants.k * T)
    slope = np.sqrt(2 * np.pi * constants.N_A * density) * bjerrum**1.5
    m = np.array([0, 1e-7, 1e-6])
    found, limit = activity(regress.model(kind, ["water", salt]), m), slope * charges * np.sqrt(strength * m)
    assert -np.log(found["gamma"]) == pytest.approx(limit, rel=4e-3, abs=1e-12)
    assert 1 - found["phi"] == pytest.approx(limit / 3, rel=6e-3)
    assert kind != "e-scrk" or slope == pytest.approx(1.024, abs=1e-3)


@settings(max_examples=15)
@given(st.sampled_from(["e-scrk", "e-cpa"]), st.floats(275, 420), st.floats(0, 1), st.floats(0.1, 4))
def test_gibbs_duhem_in_a_mixture_of_salts(kind, T, share, total):
    root = np.linspace(0, 1, 201)[1:]
    found = activity(regress.model(kind, ["water", "KCl", "MgBr2"]), np.outer([share, 1 - share], total * root**2), T)
    integrand = 2 * (found["phi"] - 1) / root
    integral = simpson(np.append(2 * integrand[0] - integrand[1], integrand), dx=root[0])
    assert np.log(found["gamma"][-1]) == pytest.approx(found["phi"][-1] - 1 + integral, abs=1e-4)


def test_against_neqsim():
    neqsim = pytest.importorskip("neqsim").jneqsim
    system = neqsim.thermo.system.SystemFurstElectrolyteEos(T, P / 1e5)
    for name, amount in {"water": WATER, "Ca++": 2.0, "Br-": 4.0}.items():
        system.addComponent(name, amount)
    system.setMixingRule(2)
    system.init(0)
    system.init(1)
    ours = regress.model("e-scrk", ["water", "CaBr2"]).calc("activity", T=T, m={"CaBr2": 2})
    assert ours["phi"] == pytest.approx(system.getPhase(1).getOsmoticCoefficientOfWater(), rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["e-scrk", "e-cpa"])
def test_gradients_pass_through_the_correlations(kind):
    model = regress.model(kind, ["water", "CaCl2"])
    names = ["lambda1", "lambda3", "lambda5", "d[Ca2+]", "W[Cl-,water]", "W_T[Ca++,water]", "D0[water]"]
    state = {"T": [330.0], "m": [[0.0], [1.5]]}
    gradients = solver_for(model, "activity", names, **state).solve(np.array([[model[n]] for n in names])).gradients
    for name, exact in zip(names, gradients[1, :, 0], strict=True):
        step = 1e-4 * (abs(model[name]) or model._inner.parameter(name).declaration.scale)
        up, down = (solved(model.with_values({name: model[name] + s}), "activity", **state) for s in (step, -step))
        assert exact == pytest.approx((up["gamma"] - down["gamma"])[0] / (2 * step), rel=1e-6)


def test_a_given_w_stays_while_the_others_follow_lambda():
    model = regress.model("e-scrk", ["water", "NaCl", "KCl"], {"W[Na+,water]": 0.0}).with_values({"lambda4": 1e-5})
    assert model["W[Na+,water]"] == 0
    assert model["W[K+,water]"] == pytest.approx(6.992e-5 * 2.5 + 1e-5)
    assert model.parameters.origin["W[K+,water]"] == "correlation"


@pytest.mark.parametrize(
    ("salt", "ions"),
    [
        ("ZnCl2", {"Zn": {"charge": 2, "diameter": 6.2}}),
        ("zinc chloride", {"Zn2+": {"charge": 2, "diameter": 6.2}}),
        ("QzCl2", {"Qz++": 6.2}),
    ],
)
def test_an_added_ion_is_like_a_known_one_of_its_charge_and_size(salt, ions):
    found = regress.model("e-scrk", ["water", salt], ions=ions).calc("activity", T=T, m={salt: 1})
    assert found["phi"] == pytest.approx(1.03990, abs=1e-5)  # as CaCl2


def test_a_volume_shift_moves_the_density_alone():
    plain = regress.model(**BRINE)
    shifted = plain.with_values({"c[water]": 5e-6, "c[Na+]": 2e-6, "c[CO2]": 1e-6})
    one, other = (model.calc("gas-solubility", T=320, P=5e6, m="NaCl=2") for model in (plain, shifted))
    assert other["m[carbon dioxide]"] == pytest.approx(one["m[carbon dioxide]"], rel=1e-12)
    assert 1 / other["rho"] == pytest.approx(1 / one["rho"] - np.dot(one["x_saturated"], [1e-6, 2e-6, 5e-6]), abs=1e-14)


@pytest.mark.parametrize(("T", "P"), [(290, 4e6), (290, 7e6), (305, 7.5e6), (313, 2e7), (430, 1e6)])
def test_without_salt_a_brine_has_the_molecular_tie_line(T, P):
    """Gaseous, liquid and near-critical carbon dioxide."""
    brine = regress.model(**BRINE).calc("gas-solubility", T=T, P=P, m="NaCl=0")
    plain = regress.model(file="models/scrk-solbraa2002.toml", components=["CO2", "water"])
    phases = plain.calc("flash", T=T, P=P, z=[0.2, 0.8])["phases"]
    expected = sorted(phase["x"][0] for phase in phases)
    assert [brine["x_saturated"][0], brine["y"][0]] == pytest.approx(expected, rel=1e-7)


def test_below_the_brines_own_pressure_the_nearest_state_is_its_bubble_point():
    model = regress.model(**BRINE)
    boiling = model.calc("bubble-pressure", T=400, m="NaCl=2")["P"]
    found = solved(model, "gas-solubility", T=[400], P=[boiling / 1.25], m=[[0], [2], [0]])
    assert found["status"][0] != 0
    assert [found["P"][0], found["shortfall"][0]] == pytest.approx([boiling, 0.25])


@pytest.mark.slow
def test_a_brine_is_checked_only_for_what_it_offers():
    report = regress.check_model(regress.model("e-uniquac", ["NaCl", "water"]), T=320, x=[0.01, 0.99])
    assert report, report
