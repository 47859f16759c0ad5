"""The enthalpy of vaporisation, heat capacities and speed of sound, against other programs and differences."""

import numpy as np
import pytest
from support import binary, solved, solver_for

import regress
from regress.models.ideal_gas import published_correlation


def test_peng_robinson_equals_thermo():
    thermo = pytest.importorskip("thermo")
    model = regress.model("peng-robinson", ["propane"])
    constants = {symbol: model[f"{symbol}[propane]"] for symbol in ("Tc", "Pc", "omega")}
    cp_ideal = published_correlation("propane").function(300.0)
    for P, phase in ((2e6, "l"), (2e5, "g")):
        other = thermo.PR(**constants, T=300.0, P=P)
        cp = cp_ideal + getattr(other, f"Cp_dep_{phase}")
        cv = cp_ideal - regress.R + getattr(other, f"Cv_dep_{phase}")
        speed = np.sqrt(cp / cv * getattr(other, f"dP_drho_{phase}") / 0.04409562)
        found = model.calc("speed-of-sound", T=300, P=P)
        assert [found["cp"], found["cv"], found["sound_speed"]] == pytest.approx([cp, cv, speed], rel=1e-8)
    assert model.calc("enthalpy-of-vaporization", T=300)["h_vap"] == pytest.approx(other.Hvap(300.0), rel=1e-8)
    assert found["ideal_gas"]["propane"].endswith(", TRC")


def test_associating_pc_saft_equals_feos():
    feos = pytest.importorskip("feos")
    import si_units as si

    model = regress.model("pc-saft", ["methanol"], {"sites[methanol]": "3B"})
    pure = {symbol: model[f"{symbol}[methanol]"] for symbol in ("m", "sigma", "epsilon_k")}
    site = {symbol: model[f"{symbol}[methanol]"] for symbol in ("kappa_ab", "epsilon_k_ab")} | {"na": 2, "nb": 1}
    record = feos.PureRecord(feos.Identifier(name="methanol"), 32.04186, association_sites=[site], **pure)
    eos = feos.EquationOfState.pcsaft(feos.Parameters.new_pure(record))
    residual = feos.Contributions.Residual
    state = feos.State(eos, temperature=320 * si.KELVIN, pressure=5e5 * si.PASCAL)
    cp_residual = state.molar_isobaric_heat_capacity(residual) / (si.JOULE / si.MOL / si.KELVIN)
    cp = published_correlation("methanol").function(320.0) + cp_residual
    assert model.calc("heat-capacity", T=320, P=5e5)["cp"] == pytest.approx(cp, rel=1e-7)
    phases = feos.PhaseEquilibrium.pure(eos, 320 * si.KELVIN)
    h_vap = (phases.vapor.molar_enthalpy(residual) - phases.liquid.molar_enthalpy(residual)) / (si.JOULE / si.MOL)
    assert model.calc("enthalpy-of-vaporization", T=320)["h_vap"] == pytest.approx(h_vap, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["methane", "carbon dioxide", "water", "R134a", "hydrogen", "argon"])
def test_ideal_gas_is_near_that_of_the_reference_equation(name):
    coolprop = pytest.importorskip("CoolProp.CoolProp")
    tolerance = 0.025 if name == "R134a" else 0.015  # For R134a the two sources differ by 2 %.
    for T in (200.0, 300.0, 450.0):
        expected = coolprop.PropsSI("Cp0molar", "T", T, "Dmolar", 1e-6, name.replace(" ", ""))
        assert published_correlation(name).function(T) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("speed-of-sound", {"T": [320, 500], "P": [5e6, 1e5], "x": binary([0.9, 0.5])}),
        ("enthalpy-of-vaporization", {"T": [320, 800], "x": binary([1, 1])}),  # The second is supercritical.
    ],
)
def test_gradients_equal_central_differences(name, given):
    values = {"epsilon_ab[water]": 16201.0, "b[water]": 1.44e-5, "M[C7]": 0.1, "cp_ig0[C7]": 150.0}
    model = regress.model("cpa", ["water", "C7"], values | {"sites[water]": "3B"}, ideal_gas="polynomial")
    solver = solver_for(model, name, list(values), **given)
    theta = np.array(list(values.values()))
    solution = solver.solve(theta[:, None])
    size = abs(solution.values) + 1
    gradients = solution.gradients.copy()
    assert np.isfinite(solution.values).all()
    for i, step in enumerate(np.diag(1e-5 * theta)):
        above, below = (solver.solve((theta + sign * step)[:, None]).values.copy() for sign in (1, -1))
        change = (above - below) / 2 / size
        np.testing.assert_allclose((gradients[:, i] * step[i] / size)[:, 0], change[:, 0], rtol=1e-5, atol=1e-11)
        if name == "speed-of-sound":
            np.testing.assert_allclose((gradients[:, i] * step[i] / size)[:, 1], change[:, 1], rtol=1e-5, atol=1e-11)


def test_a_measured_value_picks_the_phase_close_to_saturation():
    model = regress.model("peng-robinson", ["propane"])
    P = model.calc("saturation", T=300)["P"]
    state = {"T": [300] * 4, "P": np.array([0.99, 0.99, 1.01, 1.01]) * P, "x": [[1] * 4]}
    found = solved(model, "speed-of-sound", near={"sound_speed": [700, np.nan, 210, np.nan]}, **state)
    assert (found["rho"] > 5000).tolist() == [True, False, False, True]


def test_an_unknown_or_extrapolated_ideal_gas_is_named():
    with pytest.raises(regress.InputError, match=r"heat capacity of C7 is unknown.*cp_ig0\[C7\]"):
        regress.model("peng-robinson", ["C7"], {"M[C7]": 0.1}).calc("heat-capacity", T=300, P=1e5)
    (warning,) = regress.model("peng-robinson", ["hydrogen"]).calc("heat-capacity", T=100, P=1e5)["warnings"]
    assert "holds from 200 to 5000 K" in warning


def test_the_default_polynomial_follows_the_published_correlation():
    state = {"T": 350, "P": 1e5}
    published = regress.model("peng-robinson", ["propane"]).calc("heat-capacity", **state)
    polynomial = regress.model("peng-robinson", ["propane"], ideal_gas="polynomial").calc("heat-capacity", **state)
    assert polynomial["cp"] == pytest.approx(published["cp"], rel=0.01)


def test_mixtures_that_have_no_single_value_are_refused_or_warned_of():
    model = regress.model("peng-robinson", ["methane", "CO2"])
    with pytest.raises(regress.InputError, match="of one component"):
        model.calc("enthalpy-of-vaporization", T=250, x=[0.1, 0.9])
    assert "splits into two" in model.calc("heat-capacity", T=250, P=4e6, x=[0.3, 0.7])["warnings"][0]
