"""Bubble points, flashes and whole isotherms against teqp and FeOs."""

import feos
import numpy as np
import pytest
import si_units as si
from peers import feos_bubble, feos_parameters, pure_values, teqp_bubble, teqp_cubic, teqp_isotherm, teqp_pressure
from support import binary, solved

import regress

pytestmark = pytest.mark.slow

FLUIDS = ["methane", "ethane", "propane", "butane", "hexane", "nitrogen", "carbon dioxide", "benzene", "decane"]


def random_mixture(type, seed):
    """Return a model of two to four components, and T and x of a liquid that has a bubble point."""
    rng = np.random.default_rng(seed)
    names = list(rng.choice(FLUIDS, 2 + seed % 3, replace=False))
    kij = {f"kij[{a},{b}]": rng.uniform(-0.03, 0.05) for i, a in enumerate(names) for b in names[:i]}
    Tc = np.array(pure_values(regress.model("srk", names), "Tc"))
    x = 0.3 * rng.dirichlet(np.ones(len(names))) + 0.7 * (Tc == Tc.max())
    # teqp switches to the 1978 alpha function for heavy components.
    options = {"alpha": "1978"} if type == "peng-robinson" else {}
    return regress.model(type, names, kij, **options), rng.uniform(0.6, 0.85) * Tc.max(), x


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("type", ["peng-robinson", "srk"])
def test_cubic_bubble_points_satisfy_teqp(type, seed):
    model, T, x = random_mixture(type, seed)
    ours = model.calc("bubble-pressure", T=T, x=x)
    eos = teqp_cubic(model)
    liquid = ours["rho_liquid"] * x
    vapor = ours["rho_vapor"] * np.array(ours["y"])
    assert ours["rho_liquid"] > 1.05 * ours["rho_vapor"]
    assert [teqp_pressure(eos, T, phase) for phase in (liquid, vapor)] == pytest.approx([ours["P"]] * 2, rel=1e-8)
    fugacities = [eos.get_fugacity_coefficients(T, phase) * phase / phase.sum() for phase in (liquid, vapor)]
    np.testing.assert_allclose(*fugacities, rtol=1e-8)
    if len(x) == 2:
        assert teqp_bubble(eos, T, x, 1.01 * liquid, 0.97 * vapor)[0] == pytest.approx(ours["P"], rel=1e-8)


@pytest.mark.parametrize("seed", range(9))
def test_pc_saft_bubble_points_and_flashes_equal_feos(seed):
    model, T, x = random_mixture("pc-saft", seed)
    ours = model.calc("bubble-pressure", T=T, x=x)
    eos = feos.EquationOfState.pcsaft(feos_parameters(model))
    P, y = feos_bubble(eos, T, x, 1.03 * ours["P"], ours["y"])
    assert ours["P"] == pytest.approx(P, rel=1e-8)
    np.testing.assert_allclose(ours["y"], y, rtol=1e-7)

    P = np.sqrt(P * model.calc("dew-pressure", T=T, y=x)["P"])
    split = feos.PhaseEquilibrium.tp_flash(eos, T * si.KELVIN, P * si.PASCAL, x * si.MOL, tol=1e-11)
    for phase, theirs in zip(model.calc("flash", T=T, P=P, z=x)["phases"], (split.liquid, split.vapor), strict=True):
        np.testing.assert_allclose(phase["x"], theirs.molefracs, rtol=1e-7)
        assert phase["rho"] == pytest.approx(theirs.density / (si.MOL / si.METER**3), rel=1e-7)


@pytest.mark.parametrize(
    ("names", "kij", "T"),
    [
        (["methane", "CO2"], 0.1, 220.0),
        (["methane", "CO2"], 0.1, 303.0),
        (["methane", "decane"], 0.035, 350.0),
        (["nitrogen", "ethane"], 0.04, 200.0),
        (["CO2", "ethane"], 0.13, 260.0),
    ],
)
def test_every_property_finds_the_isotherm_that_teqp_traces(names, kij, T):
    """teqp's tie lines, short of the critical point and the pure ends, are asked for in six ways."""
    model = regress.model("peng-robinson", names, {f"kij[{names[0]},{names[1]}]": kij}, alpha="1978")
    eos = teqp_cubic(model)
    x, y, _, liquid, vapor = teqp_isotherm(eos, T)
    separation = np.linalg.norm(np.log((vapor + 1e-300) / (liquid + 1e-300)), axis=1)
    before_critical_point = np.minimum.accumulate(np.where(x > 0, separation, np.inf)) > 0.05
    keep = np.flatnonzero(before_critical_point & (x > 1e-6) & (x < 1 - 1e-6))
    polished = [teqp_bubble(eos, T, binary(x[i])[:, 0], liquid[i], vapor[i]) for i in keep]
    x = x[keep]
    P = np.array([pressure for pressure, _, _ in polished])
    y = np.array([rho_vapor[0] / rho_vapor.sum() for _, _, rho_vapor in polished])
    assert len(x) > 10
    state = {"T": np.full(len(x), T), "P": P, "x": binary(x), "y": binary(y), "z": binary((x + y) / 2)}
    first = model.components[0]
    for name, keys in {
        "bubble-pressure": "Tx",
        "dew-pressure": "Ty",
        "bubble-temperature": "Px",
        "dew-temperature": "Py",
        "tie-line": "TP",
        "flash": "TPz",
    }.items():
        given = {key: state[key] for key in keys}
        near = {key: state[key] for key in "TPxy" if key not in keys}
        ours = solved(model, name, near, **given)
        assert not ours["status"].any(), name
        np.testing.assert_allclose([ours["T"], ours["P"]], [state["T"], P], rtol=1e-8, err_msg=name)
        np.testing.assert_allclose([ours[f"x[{first}]"], ours[f"y[{first}]"]], [x, y], atol=1e-7, err_msg=name)
