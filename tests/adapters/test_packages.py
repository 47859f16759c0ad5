"""The adapters of FeOs, teqp, thermo and NeqSim, against the native models that they stand for."""

import importlib.util
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import KIJ, METHANE_ETHANE, binary, methane_ethane, solved, solver_for

import regress
from regress.adapters import neqsim
from regress.adapters.package_types import PACKAGE_TYPES
from regress.adapters.teqp import Teqp
from regress.equilibrium.solution import Status

ROUNDED_CONSTANTS = ("feos:peng-robinson", "neqsim:peng-robinson")
T, X = [250.0] * 4, binary([0, 0.05, 0.2, 0.3])
STATES = {
    "bubble-pressure": {"T": T, "x": X},
    "dew-pressure": {"T": T, "y": X},
    "bubble-temperature": {"P": [2e6] * 4, "x": X},
    "dew-temperature": {"P": [2e6] * 4, "y": X},
    "tie-line": {"T": T, "P": [2e6, 3e6, 4e6, 9e6]},
    "flash": {"T": T, "P": [2e6, 2e6, 2e6, 3e6], "z": X, "near": {"x": X}},
    "density": {"T": T, "P": [1e5, 1e6, 5e6, 1e7], "x": X},
    "fugacity": {"T": T, "P": [2e6] * 4, "x": X, "y": binary([0, 0.3, 0.4, 0.5])},
    "critical-point": {"x": X},
}
HURON_VIDAL = {"A[CO2,water]": 3626, "A[water,CO2]": -2241, "B[CO2,water]": -3.9, "B[water,CO2]": 3.1}


def pair(kind, components, values=None, **options):
    """The adapter's model and the native one."""
    if kind.startswith("neqsim"):
        try:
            neqsim._java()
        except regress.InputError as error:
            pytest.skip(str(error))
    return [regress.model(each, components, values, **options) for each in (kind, kind.partition(":")[2])]


def assert_alike(models, name, fitted, tolerance=1e-6, **state):
    solvers = [solver_for(model, name, fitted, **state) for model in models]
    theirs, ours = (solver.solve(np.array([[models[0][each]] for each in fitted])) for solver in solvers)
    assert list(solvers[0].labels) == list(solvers[1].labels)
    assert theirs.status.tolist() == ours.status.tolist()
    assert (ours.status == Status.SOLVED).any()
    np.testing.assert_allclose(theirs.values, ours.values, rtol=tolerance, atol=1e-30)
    size = np.nanmax(abs(ours.gradients), axis=-1, keepdims=True) + 1e-3 * np.nanmax(abs(ours.values), 1)[:, None, None]
    assert np.nanmax(abs(theirs.gradients - ours.gradients) / (size + 1e-12)) < max(1e-3, 5 * tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["feos:peng-robinson", "teqp:peng-robinson", "thermo:peng-robinson", "neqsim:srk"])
def test_every_property_and_its_gradient_match_the_native_model(kind):
    values = {"kij[methane,ethane]": 0.03, "kij_T[methane,ethane]": 2e-4, "Tc[ethane]": 310.0, "omega[methane]": 0.03}
    models = pair(kind, ["methane", "ethane"], values)
    for name, state in STATES.items():
        if name in PACKAGE_TYPES[kind].load().properties:
            tolerance = 1e-3 if kind in ROUNDED_CONSTANTS else 1e-6
            assert_alike(models, name, ["kij[methane,ethane]", "Tc[ethane]"], tolerance, **state)


@pytest.mark.slow
@pytest.mark.parametrize("kind", PACKAGE_TYPES)
def test_a_spec_changes_only_its_type(kind, workspace):
    data = regress.Database().select(dataset="methane-co2_souza2020", T=(250, 275))
    models = pair(kind, ["methane", "CO2"])
    assert models[0].parameters.equals(models[1].parameters)
    results = [regress.fit(model, data, [KIJ], quantities=["P"], uncertainty={"P": "1%"}) for model in models]
    theirs, ours = (result.parameters.iloc[0] for result in results)
    assert abs(theirs["value"] - ours["value"]) < (0.05 if kind in ROUNDED_CONSTANTS else 0.01) * ours["stderr"]
    assert theirs["stderr"] == pytest.approx(ours["stderr"], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "components", "values", "options", "T"),
    [
        ("feos:pc-saft", ["ethanol", "water"], {"sites[water]": "3B"}, {}, 350),
        ("feos:pcp-saft", ["CO2", "acetone"], {}, {}, 300),
        ("teqp:peng-robinson", ["methane", "dodecane"], {}, {}, 400),
        ("teqp:peng-robinson", ["methane", "dodecane"], {}, {"alpha": "1978"}, 400),
        ("teqp:srk", ["methane", "CO2", "butane"], {}, {"mixing": "ppr78"}, 300),
        ("thermo:peng-robinson", ["methane", "dodecane"], {}, {"alpha": "1978"}, 400),
        ("thermo:prsv", ["H2S", "water"], {}, {}, 480),
        ("neqsim:peng-robinson", ["methane", "dodecane"], {}, {}, 400),
        ("neqsim:peng-robinson", ["methane", "dodecane"], {}, {"alpha": "1978"}, 400),
        ("neqsim:scrk", ["CO2", "water"], HURON_VIDAL | {"alpha[CO2,water]": 0.03}, {"mixing": "huron-vidal"}, 350),
        # NeqSim's tables have Huron-Vidal values and a k_ij for this pair.
        ("neqsim:scrk", ["CO2", "water"], {}, {"mixing": "huron-vidal"}, 450),
        ("neqsim:srk", ["methane", "CO2", "butane"], {"A[CO2,butane]": 300}, {"mixing": "huron-vidal"}, 300),
    ],
)
def test_options_and_default_values_reach_the_package(kind, components, values, options, T):
    x = [0.002] * (len(components) - 1)
    state = {"T": [T], "x": np.array([[*x, 1 - sum(x)]]).T}
    theirs, ours = (solved(m, "bubble-pressure", **state) for m in pair(kind, components, values, **options))
    assert theirs["status"] == ours["status"] == Status.SOLVED
    for label in ("P", "rho_liquid"):
        assert theirs[label] == pytest.approx(ours[label], rel=2e-3 if kind in ROUNDED_CONSTANTS else 1e-7)


@pytest.mark.slow
def test_a_huron_vidal_pair_that_is_fitted_from_zero_is_an_nrtl_pair():
    models = pair("neqsim:srk", ["methane", "ethane"], {"kij[methane,ethane]": 0.1}, mixing="huron-vidal")
    assert_alike(models, "bubble-pressure", ["A[methane,ethane]"], T=[250.0], x=binary(0.2))


@pytest.mark.parametrize(("kind", "P"), [("feos:peng-robinson", 3615994.83), ("neqsim:peng-robinson", 3616087.57)])
def test_the_answer_is_the_packages_own(kind, P):
    """Each has its own rounding of the constants; the exact ones give 3615893.84 Pa."""
    model = pair(kind, ["methane", "ethane"], METHANE_ETHANE | {"kij[methane,ethane]": 0.05})[0]
    assert model.calc("bubble-pressure", T=250, x=[0.2, 0.8])["P"] == pytest.approx(P, rel=1e-7)


@pytest.mark.parametrize(
    "kind", ["feos:peng-robinson", "teqp:peng-robinson", "thermo:peng-robinson", "neqsim:peng-robinson"]
)
def test_near_and_beyond_the_critical_point(kind):
    model = pair(kind, ["methane", "ethane"], METHANE_ETHANE)[0]
    found = solved(model, "bubble-pressure", T=[280.0] * 3, x=binary([0.2668, 0.3109, 0.4]))
    assert found["P"][:2] == pytest.approx([5.820907e6, 6.184230e6], rel=2e-4)
    assert found["status"].tolist() == [Status.SOLVED, Status.SOLVED, Status.BEYOND_CRITICAL_POINT]


def test_a_packages_false_success_is_replaced_by_the_true_solution(monkeypatch):
    for wrong in (lambda s: {"y": s["x"], "rho_vapor": s["rho_liquid"]}, lambda s: {"P": 1.001 * s["P"]}):
        monkeypatch.setattr(Teqp, "boundary", lambda self, eos, start, *_, wrong=wrong: wrong(start))
        found = methane_ethane(type="teqp:peng-robinson").calc("bubble-pressure", T=250, x=[0.2, 0.8])
        assert (found["P"], found["y"][0]) == pytest.approx((3259994.89, 0.539593), rel=1e-6)


def test_where_the_package_fails_the_native_value_is_not_passed_off_as_its_own(monkeypatch):
    monkeypatch.setattr(Teqp, "phase", lambda *_: 1 / 0)
    found = solved(methane_ethane(type="teqp:peng-robinson"), "bubble-pressure", T=[250.0], x=binary(0.2))
    assert found["status"] == Status.NOT_CONVERGED
    assert np.isnan(found["P"])


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.floats(-0.05, 0.1), min_size=4, max_size=4))
def test_each_point_may_have_its_own_parameters(values):
    solvers = (
        solver_for(methane_ethane(type=kind), "bubble-pressure", ["kij[methane,ethane]"], T=T[:2], x=X[:, 1:3])
        for kind in ("teqp:peng-robinson", "peng-robinson")
    )
    theirs, ours = (solver.select(np.array([0, 1, 1, 0])).solve(np.array([values])) for solver in solvers)
    np.testing.assert_allclose(theirs.values, ours.values, rtol=1e-8)
    np.testing.assert_allclose(theirs.gradients[1], ours.gradients[1], rtol=1e-5)


@pytest.mark.parametrize(("P", "count"), [(1e5, 1), (3e6, 2), (2e7, 1)])
def test_a_flash_may_give_one_phase(P, count):
    theirs, ours = (
        m.calc("flash", T=250, P=P, z=[0.3, 0.7])["phases"] for m in pair("teqp:srk", ["methane", "ethane"])
    )
    assert len(theirs) == len(ours) == count
    assert [phase["rho"] for phase in theirs] == pytest.approx([phase["rho"] for phase in ours])


def test_what_a_package_cannot_represent_is_refused():
    with pytest.raises(regress.InputError, match=r"no term for kappa_ab\[water\], which is 0.03.*gross2002"):
        regress.model("teqp:pc-saft", ["water"]).calc("saturation", T=350)
    with pytest.raises(regress.InputError, match=r"no term for c\[methane\], which is fitted"):
        solver_for(methane_ethane(type="thermo:srk"), "density", ["c[methane]"], **STATES["density"])
    with pytest.raises(regress.InputError, match=r"'huron-vidal' is unknown to teqp:srk; choose from classical, ppr78"):
        regress.model("teqp:srk", ["methane"], mixing="huron-vidal")
    for name in ("excess-enthalpy", "stability"):
        with pytest.raises(regress.InputError, match=f"teqp:srk cannot calculate {name}"):
            methane_ethane(type="teqp:srk").calc(name, T=250, P=1e5, x=[0.5, 0.5])


def test_a_missing_package_or_java_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "neqsim", None)
    with pytest.raises(regress.InputError, match="needs Java 17"):
        neqsim._java.__wrapped__()
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(regress.InputError, match=r"pip install 'regress-workbench\[feos\]'"):
        regress.model("feos:pc-saft", ["methane"])


@pytest.mark.slow
def test_confidence_and_figures_are_as_for_the_native_model(workspace):
    data = regress.Database().select(dataset="methane-ethane_may2015")
    results = [regress.fit(m, data, ["kij[methane,ethane]"]) for m in pair("teqp:srk", ["methane", "ethane"])]
    for method in (lambda r: r.monte_carlo(8, seed=1), lambda r: r.bootstrap(8, seed=1), lambda r: r.profile()):
        theirs, ours = (method(result).summary.to_numpy() for result in results)
        np.testing.assert_allclose(theirs, ours, atol=1e-5)
    theirs, ours = ([line.get_ydata() for line in result.plot().axes[0].lines] for result in results)
    np.testing.assert_allclose(np.hstack(theirs), np.hstack(ours), rtol=1e-5)
