"""PC-SAFT and PCP-SAFT, against FeOs."""

import feos
import numpy as np
import pytest
import si_units as si
from support import binary, solved

import regress
from regress.models.association_schemes import SCHEMES
from regress.models.constants import N_A
from regress.models.saft.dispersion import A, chain_series


def in_feos(model):
    """Build FeOs's equation of state with the same parameter values as a model."""
    pure = []
    names = model.components
    for name in names:
        values = {symbol: model[f"{symbol}[{name}]"] for symbol in ("m", "sigma", "epsilon_k")}
        if model.type == "pcp-saft":
            values |= {"mu": model[f"mu[{name}]"], "q": model[f"Q[{name}]"]}
        if model[f"kappa_ab[{name}]"]:
            na, nb = map(float, SCHEMES[model[f"sites[{name}]"]])
            bond = {symbol: model[f"{symbol}[{name}]"] for symbol in ("kappa_ab", "epsilon_k_ab")}
            values["association_sites"] = [{"na": na, "nb": nb, **bond}]
        pure.append(feos.PureRecord(feos.Identifier(name=name), 1.0, **values))
    pairs = [
        feos.BinaryRecord(feos.Identifier(name=a), feos.Identifier(name=b), k_ij=model[f"kij[{a};{b}]"])
        for i, a in enumerate(names)
        for b in names[:i]
    ]
    parameters = feos.Parameters.from_records(pure, pairs)
    return feos.EquationOfState.pcsaft(parameters, max_iter_cross_assoc=500, tol_cross_assoc=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "components", "values"),
    [
        ("pc-saft", ["water", "methane"], {}),
        ("pc-saft", ["ethanol", "water"], {"kij[ethanol,water]": -0.03}),
        ("pc-saft", ["methanol", "water", "H2S"], {"sites[water]": "4C", "sites[methanol]": "3B"}),
        ("pc-saft", ["methanol", "ethane"], {"sites[methanol]": "3B"}),
        ("pc-saft", ["CO2", "water"], {"kappa_ab[CO2]": 0.03}),
        ("pcp-saft", ["CO2", "nitrogen", "methane"], {"kij[CO2,nitrogen]": 0.05}),
        ("pcp-saft", ["acetone", "HCl", "dimethyl ether"], {"kij[acetone,HCl]": -0.1}),
        ("pcp-saft", ["acetone", "CO2"], {"kij[acetone,CO2]": 0.04}),
        ("pcp-saft", ["H2S", "CO2", "water", "acetone"], {"kij[H2S,CO2]": 0.0614}),
    ],
)
def test_pressure_and_potentials_match_feos(kind, components, values, phase):
    model = regress.model(kind, components, values)
    random = np.random.default_rng(1)
    eos = in_feos(model)
    residual = feos.Contributions.Residual
    T = random.uniform(220, 500, 12)
    x = random.dirichlet(np.ones(len(components)), 12).T
    volumes = np.array([model[f"m[{name}]"] * model[f"sigma[{name}]"] ** 3 for name in components])
    rho = x * np.geomspace(1e-3, 0.48, 12) / (np.pi / 6 * N_A * 1e-30 * volumes @ x)
    ours = phase(model, T, rho)
    for n, t in enumerate(T):
        density = rho[:, n].sum()
        state = feos.State(eos, t * si.KELVIN, density=density * si.MOL / si.METER**3, composition=x[:, n].copy())
        thermal = regress.R * t * si.JOULE / si.MOL
        assert ours.mu[:, n] == pytest.approx(state.chemical_potential(residual) / thermal, rel=1e-8)
        pressure = state.pressure(residual) / si.PASCAL / (regress.R * t)
        assert ours.pressure[n] - density == pytest.approx(pressure, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pair", "T", "x", "polar", "plain"),
    [
        (["methane", "CO2"], 250, 0.10, (3.8190, 0.46788), (4.1227, 0.47709)),
        (["methane", "H2S"], 310.93, 0.05, (4.9053, 0.35675), (4.9735, 0.35973)),
        (["CO2", "H2S"], 273.15, 0.50, (2.7201, 0.71665), (2.7435, 0.71493)),
        (["CO2", "butane"], 310.93, 0.40, (3.5457, 0.87618), (3.4558, 0.87742)),
    ],
)
def test_tangs_sets_give_the_bubble_points_of_feos(pair, T, x, polar, plain):
    for kind, expected in (("pcp-saft", polar), ("pc-saft", plain)):
        model = regress.model(None, pair, file=f"models/{kind}-tang2011.toml")
        found = solved(model, "bubble-pressure", T=[T], x=binary(x))
        assert (found["P"][0] / 1e6, found[f"y[{model.components[0]}]"][0]) == pytest.approx(expected, rel=3e-5)


@pytest.mark.parametrize(
    ("gas", "T", "P", "x", "y"),
    [("carbon dioxide", 323.15, 10e6, 0.020009, 0.003142), ("hydrogen sulfide", 344.26, 2e6, 0.015376, 0.018142)],
)
def test_tangs_set_gives_the_mutual_solubilities_of_feos(gas, T, P, x, y):
    model = regress.model(None, [gas, "water"], file="models/pcp-saft-tang2011.toml")
    found = solved(model, "flash", T=[T], P=[P], z=binary(0.5))
    assert (found[f"x[{gas}]"][0], found["y[water]"][0]) == pytest.approx((x, y), abs=6e-7)


def test_tangs_hydrogen_sulfide():
    found = regress.model("pcp-saft", ["H2S"]).calc("saturation", T=300)
    assert found["P"] == pytest.approx(2.10952e6, rel=5e-6)
    assert found["rho_liquid"] * 0.03408 == pytest.approx(775.64, rel=5e-5)


@pytest.mark.slow
def test_association_converges_in_supercooled_water_at_any_composition(phase):
    random = np.random.default_rng(2)
    x = random.dirichlet([0.3] * 3, 4000).T
    rho = x * 10 ** random.uniform(-6, 0, 4000) / (x.T @ [17e-6, 38e-6, 32e-6])
    for scheme in SCHEMES:
        values = {"sites[water]": "4C", "sites[methanol]": scheme, "kappa_ab[CO2]": 0.05}
        model = regress.model("pc-saft", ["water", "methanol", "CO2"], values)
        assert np.isfinite(phase(model, random.uniform(150, 300, 4000), rho).hessian).all()


def test_lij_adds_tangs_sum_to_the_first_order_dispersion():
    """The difference that l_ij makes is compared with eq. B.1 of Tang's thesis, written out in mole fractions."""
    names = ["H2S", "methane", "ethane"]
    T = 300.0
    rho = np.array([6000.0, 3000.0, 2000.0])
    plain = regress.model("pc-saft", names)
    skewed = plain.with_values({"lij[H2S,methane]": 0.03, "lij[ethane,H2S]": 0.02})
    p = plain._inner.numbers()
    lij = np.array([[0, 0.03, -0.02], [-0.03, 0, 0], [0.02, 0, 0]])
    x = rho / rho.sum()
    density = rho.sum() * N_A * 1e-30
    inner = x * p.m * (p.sigma + p.sigma[:, None]) / 2 * np.cbrt(lij * np.sqrt(p.epsilon_k * p.epsilon_k[:, None]) / T)
    eta = np.pi / 6 * density * x @ (p.m * (p.sigma * (1 - 0.12 * np.exp(-3 * p.epsilon_k / T))) ** 3)
    expected = -2 * np.pi * density * chain_series(A, x @ p.m, eta) * (x * p.m) @ inner.sum(1) ** 3
    with_lij, without = (m._inner.definition.helmholtz(T, rho, m._inner.numbers()) for m in (skewed, plain))
    assert (with_lij - without) / rho.sum() == pytest.approx(expected, rel=1e-9)


def test_lij_can_be_fitted_from_zero_in_one_order_only(phase):
    model = regress.model("pc-saft", ["CO2", "methane"])
    rho = np.array([[9000.0], [4000.0]])
    one = "lij[carbon dioxide,methane]"
    other = "lij[methane,carbon dioxide]"
    change = phase(model.with_values({other: -0.01}), 250.0, rho).outputs - phase(model, 250.0, rho).outputs
    assert phase(model, 250.0, rho, [one]).gradients[:, 0] == pytest.approx(change / 0.01)
    with pytest.raises(regress.InputError, match="give or fit only one"):
        phase(model, 250.0, rho, [one, other])


def test_the_energy_of_quadrupolar_carbon_dioxide():
    """The expected value is that of FeOs."""
    model = regress.model(file="models/pcp-saft-tang2011.toml", components=["CO2"])._inner
    energy = model.definition.helmholtz(300.0, np.array([1e4]), model.numbers())
    assert energy / 1e4 == pytest.approx(-0.975176, abs=1e-6)


def test_carbon_dioxide_in_cold_and_hot_water():
    """The expected solubilities are those of FeOs."""
    model = regress.model(file="models/pcp-saft-tang2011.toml", components=["CO2", "water"])
    found = solved(model, "flash", T=[298.15, 373.15], P=[10e5, 100e5], z=binary([0.5, 0.5]))
    assert found["x[carbon dioxide]"] == pytest.approx([0.004586, 0.01350], rel=4e-4)
