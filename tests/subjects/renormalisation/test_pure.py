"""Pure fluids. "Computed" values are from a separate implementation of Tang's equations; "printed" ones are hers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import solved, solver_for

import regress
from regress.equilibrium.solution import Status

# Tc / K, Pc / MPa and rhoc / (kg/m³). Methanol's curvature has two minima, and so it has no one critical density.
COMPUTED = {
    "three-parameter": {
        "methane": (190.534, 4.548, 152.6),
        "ethane": (305.292, 4.949, 202.9),
        "propane": (369.797, 4.310, 217.0),
        "butane": (425.084, 3.855, 227.8),
        "pentane": (469.704, 3.420, 232.4),
        "isopentane": (460.099, 3.423, 233.1),
        "decane": (615.367, 2.179, 236),
        "H2S": (373.236, 9.201, 350),
        "CO2": (304.243, 7.385, 457.5),
        "methanol": (511.77, 8.117, None),
        "dimethyl ether": (399.768, 5.455, 270.8),
    },
    "one-parameter": {
        "CO2": (304.18, 7.452, 458.8),
        "ethane": (305.31, 4.959, 198.7),
        "propane": (369.90, 4.346, 214.6),
        "butane": (425.12, 3.901, 225.6),
        "hexane": (507.64, 3.140, 235.1),
        "decane": (617.75, 2.276, 242.5),
    },
}
# Tang 2011, Tables 3.2 and 4.2.
PRINTED = {
    "three-parameter": {
        "methane": (190.5, 4.55),
        "isopentane": (460.0, 3.42),
        "decane": (615.3, 2.17),
        "H2S": (373.2, 9.19),
        "CO2": (304.2, 7.38),
        "methanol": (511.7, 8.12),
        "dimethyl ether": (399.7, 5.45),
    },
    "one-parameter": {
        "CO2": (304.2, 7.45),
        "ethane": (305.3, 4.96),
        "propane": (369.8, 4.34),
        "butane": (425.1, 3.90),
        "pentane": (469.7, 3.46),
        "hexane": (507.6, 3.14),
        "heptane": (540.2, 2.87),
        "octane": (568.7, 2.60),
        "decane": (617.7, 2.27),
        "dodecane": (658.0, 1.95),
        "methyl acetate": (506.6, 4.93),
        "ethyl acetate": (523.3, 4.05),
        "propyl acetate": (549.6, 3.55),
        "ethylbenzene": (617.2, 3.77),
        "propylbenzene": (638.4, 3.36),
        "butylbenzene": (660.5, 3.01),
        "dimethyl ether": (400.1, 5.49),
        "ethyl methyl ether": (437.8, 4.62),
        "diethyl ether": (466.7, 3.81),
    },
}
FITTED = [f"{symbol}[CO2]" for symbol in ("m", "sigma", "epsilon_k", "L", "phi", "xi")]


def pure(name, values=None, **options):
    """Make a renormalised model of one component."""
    return regress.model("pc-saft-rg", [name], values, **options)


def solved_pure(model, name, near=None, **given):
    """Solve a property of a pure fluid, as `solved` does."""
    points = len(given["T"]) if given else 1
    return solved(model, name, near, x=np.ones((1, points)), **given)


@pytest.mark.parametrize(("variant", "fluid"), [(v, f) for v in PRINTED for f in PRINTED[v] | COMPUTED[v]])
def test_critical_points(variant, fluid):
    found = solved_pure(pure(fluid, variant=variant), "critical-point by mass")
    if fluid in COMPUTED[variant]:
        Tc, Pc, rhoc = COMPUTED[variant][fluid]
        assert found["Tc"][0] == pytest.approx(Tc, abs=0.02)
        assert found["Pc"][0] / 1e6 == pytest.approx(Pc, abs=0.003)
        if rhoc is not None:
            assert found["rhoc"][0] == pytest.approx(rhoc, rel=0.01)
    if fluid in PRINTED[variant]:
        Tc, Pc = PRINTED[variant][fluid]
        assert found["Tc"][0] == pytest.approx(Tc, abs=0.5)
        assert found["Pc"][0] / 1e6 == pytest.approx(Pc, abs=0.03)


@pytest.mark.parametrize(
    ("fluid", "T", "P", "liquid", "vapor"),
    [
        ("CO2", 220, 0.65665, 1133.90, 17.354),
        ("CO2", 250, 1.85609, 1023.35, 48.310),
        ("CO2", 280, 4.20397, 865.48, 121.65),
        ("CO2", 300, 6.71052, 660.64, 264.40),
        ("methane", 150, 1.05004, 361.10, 16.341),
        ("methane", 185, 3.85434, 242.45, 77.208),
        ("decane", 310, 3.9947e-4, 711.49, 0.022066),
        ("decane", 600, 1.74635, 384.00, 94.858),
    ],
)
def test_saturation_against_a_grid_eight_times_finer(fluid, T, P, liquid, vapor):
    found = solved_pure(pure(fluid), "saturation by mass", T=[T])
    assert found["P"][0] / 1e6 == pytest.approx(P, rel=7e-4)
    assert found["rho_liquid"][0] == pytest.approx(liquid, rel=2e-4)
    assert found["rho_vapor"][0] == pytest.approx(vapor, rel=2e-3)


@settings(max_examples=20)
@given(st.sampled_from(["CO2", "methane", "decane", "H2S"]), st.lists(st.floats(0.85, 1.2), min_size=3, max_size=3))
def test_the_dome_is_found_and_orderly_up_to_the_critical_point(fluid, factors):
    """Around Tang's values. With a far smaller product of phi and xi, the model's dome breaks into several."""
    names = [f"{symbol}[{fluid}]" for symbol in ("L", "phi", "xi")]
    tang = pure(fluid)._inner
    model = pure(fluid, {name: tang.parameter(name).value * f for name, f in zip(names, factors, strict=True)})
    critical = solved_pure(model, "critical-point")
    found = solved_pure(model, "saturation", T=critical["Tc"] * (1 - np.geomspace(0.6, 2e-4, 40)))
    assert not found["status"].any()
    assert (np.diff(np.r_[found["P"], critical["Pc"]]) > 0).all()
    assert (np.diff(np.r_[found["rho_vapor"], critical["rhoc"], found["rho_liquid"][::-1]]) > 0).all()


def test_above_the_critical_point_a_row_is_compared_with_it():
    model = pure("CO2")
    critical = solved_pure(model, "critical-point")
    found = solved_pure(model, "saturation", T=critical["Tc"] * [1 - 1e-9, 1.01])
    assert (found["status"] == Status.SUPERCRITICAL).all()
    assert found["P"] == pytest.approx(critical["Pc"][0])
    assert found["shortfall"] == pytest.approx([0, np.log(1.01)], abs=1e-7)


def test_density_jumps_at_the_vapour_pressure_and_never_lands_on_a_ripple():
    model = pure("CO2")
    T = np.array([220, 280, 304.0])
    boiling = solved_pure(model, "saturation", T=T)
    for factor, phase in ((1 + 1e-10, "rho_liquid"), (1 - 1e-10, "rho_vapor")):
        assert solved_pure(model, "density", T=T, P=factor * boiling["P"])["rho"] == pytest.approx(
            boiling[phase], rel=1e-5
        )
    for temperature in (220, 304.2, 304.25, 320):
        rho = solved_pure(model, "density", T=np.full(300, temperature), P=np.geomspace(1, 1e9, 300))["rho"]
        assert (np.diff(rho) > 0).all()
        assert rho[0] == pytest.approx(1 / (8.314462618 * temperature), rel=1e-6)


def test_a_liquid_that_the_model_boils_is_unsolved_and_stays_liquid():
    model = pure("CO2")
    boiling = solved_pure(model, "saturation", T=[280])
    found = solved_pure(model, "density", {"rho": [20e3]}, T=[280], P=0.99 * boiling["P"])
    assert found["status"][0] == Status.OUTSIDE_TWO_PHASE_REGION
    assert [found["rho"][0], found["shortfall"][0]] == pytest.approx([boiling["rho_liquid"][0], -np.log(0.99)])


def test_the_boiling_temperature_inverts_the_vapour_pressure():
    model = pure("H2S")
    P = solved_pure(model, "saturation", T=[200, 300, 373])["P"]
    assert solved(model, "bubble-temperature", P=P, x=np.ones((1, 3)))["T"] == pytest.approx([200, 300, 373])


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("saturation", {"T": [220, 280, 304, 310]}),
        ("density", {"T": [250, 250, 306, 340], "P": [1e6, 5e6, 7.7e6, 2e7]}),
        ("critical-point", {}),
    ],
)
def test_gradients_equal_differences(name, given):
    model = pure("CO2")
    solver = solver_for(model, name, FITTED, x=np.ones((1, 4)), **given)
    theta = np.array([[model._inner.parameter(each).value] for each in FITTED])
    solution = solver.solve(theta)
    for i, step in enumerate(1e-5 * np.diag(theta[:, 0])):
        change = solver.solve(theta + step[:, None]).values - solver.solve(theta - step[:, None]).values
        error = abs(change / 2e-5 - solution.gradients[:, i] * theta[i])
        assert (error <= 1e-3 * abs(change / 2e-5) + 1e-5 * (1 + abs(solution.values))).all()


@pytest.mark.parametrize(
    ("base", "fluid"),
    [("pc-saft", "water"), ("pcp-saft", "CO2"), ("cpa", "water"), ("peng-robinson", "CO2"), ("srk", "propane")],
)
def test_any_base_is_recovered_in_large_cells_and_has_a_lower_critical_point_in_small_ones(base, fluid):
    classical = regress.model(base, [fluid])
    Tc = classical.calc("critical-point")["T"]
    large, small = (
        pure(fluid, {f"L[{fluid}]": L, f"phi[{fluid}]": 8, f"xi[{fluid}]": 0.5}, base=base) for L in (1e3, 2)
    )
    assert large.calc("saturation", T=0.8 * Tc)["P"] == pytest.approx(
        classical.calc("saturation", T=0.8 * Tc)["P"], rel=1e-5
    )
    assert 0.85 * Tc < small.calc("critical-point")["T"] < 0.995 * Tc


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: pure("isobutane"), r"no value for L\[isobutane\]"),
        (lambda: pure("CO2", base="pcp-saft"), r"no value for L\[carbon dioxide\]"),
        (lambda: pure("CO2", {"L[CO2]": 2}, variant="one-parameter"), "no parameter 'L'"),
        (lambda: pure("CO2", solid="CO2"), "cannot have a solid"),
        (lambda: pure("CO2").calc("envelope"), "cannot calculate envelope"),
        (lambda: regress.model("pc-saft-rg", ["CH4", "CO2", "H2S"], mixture="phase-space-cell"), "two components"),
    ],
)
def test_what_cannot_be_done_is_said(action, message):
    with pytest.raises(regress.InputError, match=message):
        action()


@pytest.mark.parametrize("values", [{"L[CO2]": 0}, {"sigma[CO2]": 0}, {"epsilon_k[CO2]": 0}])
def test_senseless_values_give_no_solution(values):
    with pytest.raises(regress.SolveError):
        pure("CO2", values).calc("saturation", T=250)
