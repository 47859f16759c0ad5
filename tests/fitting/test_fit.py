"""Fits from one start: against independent optimisers, on exact synthetic data, and with bounds and unsolved rows."""

import numpy as np
import pytest
from peers import teqp_bubble, teqp_cubic, teqp_isotherm, teqp_pressure
from scipy.optimize import least_squares
from support import DEMO, KIJ, METHANE_ETHANE, binary, methane_ethane, select_table, solved, write_table

import regress

pytestmark = pytest.mark.usefixtures("workspace")
PRESSURES = {"quantities": ["P"], "uncertainty": {"P": "1%"}}
K = "kij[methane,ethane]"


def souza(type="peng-robinson", **selection):
    """Return a model of methane + carbon dioxide, and Souza's measurements of it."""
    return regress.model(type, ["methane", "CO2"]), regress.Database().select(
        dataset="methane-co2_souza2020", **selection
    )


def invented():
    """Return four synthetic bubble pressures of methane + ethane, with a stated uncertainty."""
    columns = {"T [K]": [250] * 4, "x[methane]": [0.1, 0.2, 0.3, 0.4], "P [MPa]": [2.488, 3.604, 4.710, 5.703]}
    return select_table("invented", "vle", ["methane", "ethane"], columns | {"u_P [MPa]": [0.01] * 4})


@pytest.mark.slow
def test_the_demo_equals_a_fit_scripted_with_teqp_and_scipy():
    result = regress.load(DEMO).fit(confidence="covariance")
    assert (result.statistics["n"], result.statistics["failed"]) == (83, 0)
    assert result.model[KIJ] == pytest.approx(0.097, abs=5e-4)
    assert result.statistics["aad"]["P"] == pytest.approx(1.3, abs=0.05)

    model, data = souza()
    rows = data.to_frame()[["T", "P", "x[methane]"]].to_numpy()
    starts = []
    for T, _, x in rows:
        traced_x, _, _, liquid, vapor = teqp_isotherm(teqp_cubic(model, 0.097), T)
        nearest = abs(traced_x[: traced_x.argmax()] - x).argmin() if x else 0
        starts.append((liquid[nearest], vapor[nearest]))

    def residuals(k):
        eos = teqp_cubic(model, k[0])
        calculated = []
        for (T, _, x), (liquid, vapor) in zip(rows, starts, strict=True):
            if x == 0:  # pure carbon dioxide, whose pressure does not depend on k_ij
                calculated.append(teqp_pressure(eos, T, vapor))
            else:
                calculated.append(teqp_bubble(eos, T, binary(x)[:, 0], liquid, vapor)[0])
        return 100 * (calculated / rows[:, 1] - 1)

    scripted = least_squares(residuals, [0.096], jac="3-point", diff_step=1e-5, x_scale=0.001, xtol=1e-12, ftol=1e-12)
    assert result.model[KIJ] == pytest.approx(scripted.x[0], abs=1e-7)
    assert result.statistics["chi2"] == pytest.approx(2 * scripted.cost, rel=1e-7)
    stderr = np.sqrt(2 * scripted.cost / 82 / (scripted.jac**2).sum())
    assert result.parameters["stderr"][KIJ] == pytest.approx(stderr, rel=1e-5)


@pytest.mark.parametrize("method", ["trust-region", "levenberg-marquardt"])
def test_a_start_of_zero_on_a_bound_of_zero(method):
    bounded = {K: {"value": 0.0, "min": 0.0, "max": 0.2}}
    result = regress.fit(methane_ethane(), invented(), bounded, method=method, scale="none")
    assert result.converged
    assert result.model[K] == pytest.approx(0.049926, abs=1e-6)
    assert result.statistics["chi2"] == pytest.approx(3.335, abs=1e-3)
    assert result.statistics["Q"] == pytest.approx(0.3428, abs=1e-3)  # chi-square tables, 3 degrees of freedom
    assert result.parameters.loc[K, ["stderr", "low", "high"]].tolist() == pytest.approx(
        [0.000611, 0.048726, 0.051122], abs=3e-6
    )


@pytest.mark.slow
def test_the_two_methods_agree_on_several_parameters():
    model, data = souza()
    names = [KIJ, "kij_T[CO2,methane]", "omega[CO2]"]
    bounded, classic = (
        regress.fit(model, data, names, method=m).parameters for m in ("trust-region", "levenberg-marquardt")
    )
    np.testing.assert_allclose((classic["value"] - bounded["value"]) / bounded["stderr"], 0, atol=1e-3)
    np.testing.assert_allclose(classic["stderr"], bounded["stderr"], rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["trust-region", "levenberg-marquardt"])
@pytest.mark.parametrize("type", ["peng-robinson", "pc-saft"])
def test_any_start_leads_to_the_same_optimum_though_rows_are_lost_on_the_way(type, method):
    model, data = souza(type)
    results = [
        regress.fit(model, data, {KIJ: {"value": k}}, method=method, **PRESSURES) for k in (0.0, 0.15, 0.3, -0.3)
    ]
    assert all(result.converged and not result.statistics["failed"] for result in results)
    np.testing.assert_allclose([result.model[KIJ] for result in results], results[0].model[KIJ], atol=1e-6)


@pytest.mark.slow
def test_losing_rows_never_lowers_chi2():
    """Otherwise an optimiser could improve a fit by pushing awkward rows beyond the critical point."""
    model, data = souza()
    at_014 = regress.evaluate(model.with_values({KIJ: 0.14}), data, **PRESSURES)
    lost = at_014.points.query("status != 'solved'")
    assert lost["T"].round().tolist() == [218] * 6
    assert (at_014.statistics["n"], at_014.statistics["failed"], at_014.statistics["dof"]) == (83, 6, 83)

    problem = regress.load(DEMO)
    assert (np.diff([(problem.residuals([k]) ** 2).sum() for k in np.arange(0.1, 0.16, 1e-3)]) > 0).all()


@pytest.mark.slow
def test_chi2_is_smooth_where_a_row_passes_the_critical_point(workspace):
    """Across the loss of the row, each change of its residual equals the trapezoidal integral of its derivative."""
    write_table("near.csv", "vle", ["methane", "ethane"], {"T [K]": [280], "P [MPa]": [6.2], "x[methane]": [0.34]})
    (workspace / "near.toml").write_text(
        f"[model]\ntype = 'peng-robinson'\ncomponents = ['methane', 'ethane']\n[parameters]\n'{K}' = {{}}\n"
        "[[data]]\nfile = 'near.csv'\n"
    )
    problem = regress.load("near.toml")
    grid = np.linspace(0, 0.08, 81)
    residuals, slopes = np.array([[problem.residuals([k])[0], problem.jacobian([k])[0, 0]] for k in grid]).T
    row = regress.Database().select(dataset="near")
    assert regress.evaluate(methane_ethane(0), row).statistics["failed"] == 0
    assert regress.evaluate(methane_ethane(0.08), row).statistics["failed"] == 1
    np.testing.assert_allclose(np.diff(residuals), (slopes[1:] + slopes[:-1]) / 2 * 1e-3, atol=3e-3)


@pytest.mark.slow
def test_a_row_that_stays_unsolved_is_counted_and_its_pull_is_stated():
    x = np.array([0.1, 0.2, 0.3, 0.36])
    P = solved(methane_ethane(0.02), "bubble-pressure", T=[280] * 4, x=binary(x))["P"]
    data = select_table("beyond", "vle", ["methane", "ethane"], {"T [K]": [280] * 4, "P [Pa]": P, "x[methane]": x})
    result = regress.fit(methane_ethane(), data, [K])
    assert result.converged
    assert (result.statistics["n"], result.statistics["failed"], result.statistics["dof"]) == (4, 1, 3)
    assert result.statistics["aad"]["P"] == pytest.approx(abs(result.points["residual"][:3]).mean())
    text = "\n".join(result.warnings)
    assert "1 row unsolved, beyond-critical-point (beyond row 4)" in text
    assert any("it is 0.02 without them" in remark for remark in result.remarks), "the move is within its error"
    assert result.model[K] == pytest.approx(0.02, abs=0.005)
    draws = result.monte_carlo(300)
    assert draws.failed == 0
    assert draws.samples[K].median() == pytest.approx(result.model[K], abs=0.3 * draws.summary["stderr"][K])


@pytest.mark.parametrize("residual", ["bubble-pressure", "dew-pressure", "bubble-temperature", "flash", "fugacity"])
def test_exact_synthetic_data_give_back_their_parameters_with_any_residual_and_order(residual):
    T = np.repeat([220.0, 260.0], 3)
    x = np.tile([0.05, 0.15, 0.3], 2)
    truth = solved(
        methane_ethane(0.03).with_values({"kij_T[methane,ethane]": 2e-4}), "bubble-pressure", T=T, x=binary(x)
    )
    columns = {"T [K]": T, "P [Pa]": truth["P"], "x[ethane]": 1 - x, "y[methane]": truth["y[methane]"]}
    data = select_table("exact", "vle", ["methane", "ethane"], columns)
    model = regress.model("peng-robinson", ["ethane", "methane"], METHANE_ETHANE)
    result = regress.fit(model, data, [K, "kij_T[C2H6,CH4]"], residual=residual)
    assert result.converged
    assert result.parameters["value"].tolist() == pytest.approx([0.03, 2e-4], rel=1e-6)
    assert np.isfinite(result.parameters["stderr"]).all()


@pytest.mark.slow
def test_a_ternary_is_flashed_at_the_middle_of_its_tie_line():
    names = ["methane", "ethane", "propane"]
    x = np.array([[0.1, 0.3, 0.6], [0.2, 0.5, 0.3]]).T
    truth = solved(regress.model("srk", names, {"kij[methane,propane]": 0.04}), "bubble-pressure", T=[250, 260], x=x)
    columns = {"T [K]": truth["T"], "P [Pa]": truth["P"]} | {
        f"{p}[{n}]": truth[f"{p}[{n}]"] for p in "xy" for n in names[:2]
    }
    result = regress.fit(
        regress.model("srk", names), select_table("three", "vle", names, columns), ["kij[C1,C3]"], residual="flash"
    )
    assert result.model["kij[methane,propane]"] == pytest.approx(0.04, rel=1e-6)
    assert result.statistics["dof"] == 7

    # The rows are exact, so the figure shows each of them as a deviation of zero.
    deviations = []
    for axes in result.plot().axes:
        if axes.get_ylabel().startswith("deviation"):
            deviations += [y for line in axes.lines if line.get_linestyle() == "None" for y in line.get_ydata()]
    assert len(deviations) == len(result.points)
    np.testing.assert_allclose(deviations, 0, atol=1e-3)


@pytest.mark.slow
def test_a_joint_fit_of_several_binaries_equals_their_separate_fits():
    database = regress.Database()
    names = ["methane", "ethane", "propane"]
    data = database.select(kind="vle", components=names)
    pairs = [K, "kij[methane,propane]"]
    joint = regress.fit(regress.model("srk", names), data, pairs)
    for pair, other in zip(pairs, names[1:], strict=True):
        alone = regress.fit(
            regress.model("srk", ["methane", other]), database.select("vle", ["methane", other]), [pair]
        )
        assert joint.model[pair] == pytest.approx(alone.model[pair], abs=1e-7)
    assert joint.correlation.iloc[0, 1] == pytest.approx(0, abs=1e-12)


def test_an_optimum_on_a_bound_is_exactly_there_and_said_to_be():
    result = regress.fit(methane_ethane(), invented(), {K: {"max": 0.03}})
    assert result.converged
    assert result.model[K] == result.parameters["high"][K] == 0.03
    assert any("on its bound" in warning for warning in result.warnings)


def test_parameters_that_the_data_do_not_determine_get_no_error_bar():
    result = regress.fit(methane_ethane(), invented(), [K, "kij_T[methane,ethane]"])
    assert np.isinf(result.parameters["stderr"]).all()
    assert any("apart" in warning for warning in result.warnings)
    assert np.isinf(result.monte_carlo(50).summary["stderr"]).all()

    absent = regress.fit(regress.model("srk", ["methane", "ethane", "N2"]), invented(), [K, "kij[N2,ethane]"])
    assert np.isinf(absent.parameters["stderr"]).tolist() == [False, True]
    assert any("no effect" in warning for warning in absent.warnings)


@pytest.mark.slow
def test_monte_carlo_is_seeded_and_agrees_with_the_covariance_of_a_nearly_linear_fit():
    result = regress.fit(*souza(), [KIJ], **PRESSURES)
    linear = result.parameters.loc[KIJ]
    draws = result.monte_carlo(4000, seed=5)
    sampled = draws.summary.loc[KIJ]
    assert sampled["stderr"] == pytest.approx(linear["stderr"], rel=0.04)
    assert [sampled["low"], sampled["high"]] == pytest.approx(
        [linear["low"], linear["high"]], abs=0.15 * linear["stderr"]
    )
    np.testing.assert_allclose(result.monte_carlo(300, seed=5).samples, draws.samples[:300], atol=1e-9)
    assert not np.allclose(result.monte_carlo(300, seed=6).samples, draws.samples[:300], atol=1e-5)


def test_the_problem_serves_another_optimiser():
    problem = regress.load(DEMO)
    found = least_squares(problem.residuals, [0.15], problem.jacobian, problem.bounds, x_scale=0.05)
    assert found.x[0] == pytest.approx(problem.fit(confidence="covariance").model[KIJ], abs=1e-6)
    with pytest.raises(regress.InputError, match="expected 1 values"):
        problem.residuals([0.1, 0.2])
