"""Logarithmic residuals and balanced weights, against fits of a straight line that are made without regress."""

from types import SimpleNamespace

import numpy as np
import pytest
from confidence.line import fit_line, least_squares, rows
from scipy import optimize
from support import KIJ

import regress
from regress.fitting.weighting import _about_its_quantity


def widely_scattered(sigma=0.35, count=200):
    """Return t and P of synthetic rows whose logarithms scatter round P = 10 + 3 t."""
    t = np.linspace(0, 30, count)
    return t, (10 + 3 * t) * np.exp(sigma * np.random.default_rng(5).standard_normal(count))


def two_laboratories():
    """Return t, P and the laboratory of synthetic rows, of which those of the second scatter twenty times as much."""
    t = np.linspace(0, 10, 60)
    laboratory = np.arange(60) % 2
    return t, 10 + 0.5 * t + np.where(laboratory, 1, 0.05) * np.random.default_rng(2).standard_normal(60), laboratory


def geometric_mean_ratio(result):
    return np.exp(np.log(result.points["calculated"] / result.points["measured"]).mean())


@pytest.mark.slow
def test_logarithmic_residuals_equal_a_fit_of_the_logarithms(workspace):
    t, P = widely_scattered()
    reference = optimize.least_squares(lambda v: np.log((v[0] + v[1] * t) / P) / 0.35, [10, 3], jac="3-point")
    stderr = np.linalg.inv(reference.jac.T @ reference.jac).diagonal() ** 0.5
    result = fit_line(rows(t, P, 0.35 * P), deviation="log", scale="none")
    np.testing.assert_allclose(result.parameters[["value", "stderr"]].T, [reference.x, stderr], rtol=1e-3)
    assert result.statistics["chi2"] == pytest.approx(2 * reference.cost, rel=1e-6)
    assert "in ln(calculated/measured)" in repr(result)
    assert result.warnings == []
    fitted = result._run.assessment.fitted
    np.testing.assert_allclose(fitted.jacobian * 0.35 * fitted.calculated, [np.ones_like(t), t], atol=1e-9)

    for found in (result.monte_carlo(400), result.bootstrap(400), result.mcmc(1000)):
        np.testing.assert_allclose(found.summary["stderr"], stderr, rtol=0.25)
    ends = result.profile().summary
    np.testing.assert_allclose(ends["high"] - ends["low"], 2 * 1.96 * stderr, rtol=0.05)


def test_a_fit_that_relative_residuals_pull_down_points_to_logarithms(workspace):
    t, P = widely_scattered()
    biased = fit_line(rows(t, P, 0.35 * P))
    assert geometric_mean_ratio(biased) == pytest.approx(np.exp(-1.5 * 0.35**2), abs=0.03)
    (warning,) = biased.warnings
    assert f"P is {100 * (1 - geometric_mean_ratio(biased)):.0f} % too low" in warning
    assert 'deviation = "log"' in warning

    t, P = widely_scattered(sigma=0.05)
    assert fit_line(rows(t, P, 0.05 * P)).warnings == []


def test_low_values_that_other_data_force_do_not_point_to_logarithms(workspace):
    t, P = widely_scattered()
    precise = rows(t, 0.7 * P.mean() * np.ones_like(t), 1e-4, source=np.ones(len(t), int))
    result = fit_line([regress.Query(rows(t, P, 0.35 * P)), regress.Query(precise, deviation="log")])
    assert not any("geometric mean" in warning for warning in result.warnings)


def test_a_scale_error_of_logarithmic_residuals_is_the_ratio_of_the_sources(workspace):
    t = np.linspace(0, 10, 12)
    trusted = regress.Query(rows(t, 10 + 3 * t, 0.1), deviation="log")
    high = rows(t, 1.5 * (10 + 3 * t), 0.1, source=np.ones(12, int))
    result = fit_line([trusted, regress.Query(high, deviation="log", systematic="scale")])
    assert result.offsets["value"].tolist() == pytest.approx([0.5])
    assert result.model["b"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("first", "settings", "cause"),
    [
        (-1, {"deviation": "log"}, "lab0, row 1: P is -1, which has no logarithm"),
        (1, {"deviation": "log", "residual": "orthogonal"}, "cannot be used with orthogonal"),
        (1, {"deviation": "log", "systematic": "offset"}, 'must be "scale" or in %'),
        (1, {"deviation": "ln"}, "log"),
        (1, {"balance": True, "loss": "huber"}, "cannot be used with a robust loss"),
        (1, {"balance": True, "residual": "orthogonal"}, "cannot be used with orthogonal"),
    ],
)
def test_what_cannot_be_combined_is_refused(first, settings, cause, workspace):
    with pytest.raises(regress.InputError, match=cause):
        fit_line(rows([0, 1, 2, 3], [first, 2, 3, 4], 0.1), **settings)


def test_balanced_weights_are_those_of_restricted_maximum_likelihood(workspace):
    t, P, laboratory = two_laboratories()

    def restricted_deviance(ln_sigma):
        sigma = np.exp(ln_sigma)[laboratory]
        _, covariance, chi2 = least_squares(t, P, sigma)
        return chi2 + 2 * np.log(sigma).sum() - np.log(np.linalg.det(covariance))

    sigma = np.exp(optimize.minimize(restricted_deviance, [-2, 0]).x)
    values, covariance, _ = least_squares(t, P, sigma[laboratory])
    stderr = covariance.diagonal() ** 0.5
    result = fit_line(rows(t, P, 0.1, source=laboratory), balance=True)
    assert [each["factor"] for each in result.to_dict()["fit"]["balance"]] == pytest.approx(sigma / 0.1, rel=3e-3)
    np.testing.assert_allclose(result.parameters[["value", "stderr"]].T, [values, stderr], rtol=3e-3)
    assert result.datasets["chi2_share"].tolist() == pytest.approx([28 / 58, 30 / 58], abs=0.003)
    assert result.warnings == []
    assert not result.statistics["Q_informative"]
    for found in (result.monte_carlo(400), result.bootstrap(400), result.mcmc(1000)):
        np.testing.assert_allclose(found.summary["stderr"], stderr, rtol=0.3)


def test_a_dataset_that_dominates_is_named_with_its_share(workspace):
    t, P, laboratory = two_laboratories()
    result = fit_line(rows(t, P, 0.1, source=laboratory))
    values, _, chi2 = least_squares(t, P, np.full(60, 0.1))
    share = (((P - values[0] - values[1] * t) / 0.1)[laboratory == 1] ** 2).sum() / chi2
    assert result.datasets["chi2_share"].tolist() == pytest.approx([1 - share, share])
    assert result.warnings[0].startswith(f"lab1 takes {100 * share:.0f} % of χ² with 30 of the 60 values")
    assert "balance = true" in result.warnings[0]
    assert fit_line(rows(t, P, np.where(laboratory, 1, 0.05), source=laboratory)).warnings == []


def test_a_weight_counts_on_top_of_balancing_and_a_short_dataset_keeps_its_own(workspace):
    t, P, _ = two_laboratories()
    first = rows(t[::2], P[::2], 0.1)
    second = rows(t[1::2], P[1::2], 0.1, source=np.ones(30, int))
    short = rows([4, 5], [12, 12.5], 0.1, source=[2, 2])
    result = fit_line([first, regress.Query(second, weight=4), short], balance=True)
    mean_square = (result.points["residual"] ** 2).groupby(result.points["dataset"]).mean()
    assert mean_square["lab1"] / mean_square["lab0"] == pytest.approx(4, rel=0.1)
    assert result.points["uncertainty"].tolist()[-2:] == [0.1, 0.1]
    assert "P of lab2 has too few values to balance, and keeps its weight" in result.remarks


def test_both_options_survive_storing_a_rerun_a_batch_and_a_chain(command, workspace):
    model = '[model]\ntype = "peng-robinson"\ncomponents = ["methane", "carbon dioxide"]\n'
    data = '[[data]]\nkind = "vle"\nT = [240, 275]\nP = [0, "60 bar"]\ndeviation = "log"\n'
    (workspace / "first.toml").write_text(f'{model}[parameters]\n"{KIJ}" = {{}}\n{data}[fit]\nbalance = true\n')
    chained = f'{model}[[chain]]\nspec = "first.toml"\n[parameters]\n"kij_T[methane,CO2]" = {{}}\n{data}'
    (workspace / "second.toml").write_text(chained)

    first = command("fit", "first.toml", "--json").json
    assert len(first["fit"]["balance"]) >= 2
    restored = regress.load_run(first["run"])
    assert restored.to_dict() == first
    assert (restored.points["residual"] ** 2).sum() == pytest.approx(first["statistics"]["chi2"])
    again, second = command("fit", "first.toml", "second.toml", "--balance", "--starts", 2, "--json").json["fits"]
    assert again["statistics"]["chi2"] == pytest.approx(first["statistics"]["chi2"], rel=1e-3)
    assert second["confidence"]["chain"]["parameters"][KIJ]["run"] == first["run"]
    assert command("runs", "rerun", first["run"], "--json").json["agrees"]
    assert "only a fit balances" in command("evaluate", "first.toml").out


def test_logarithmic_and_linear_fits_are_not_compared_by_their_chi2(workspace):
    t, P = widely_scattered(sigma=0.05)
    data = rows(t, P, 0.05 * P)
    with pytest.raises(regress.InputError, match="weigh their rows differently"):
        regress.compare(fit_line(data), fit_line(data, deviation="log"))


@pytest.mark.parametrize(
    ("quantities", "residuals", "is_named"),
    [("pPpP", [1, 9, 1, 9], True), ("pPpP", [8, 9, 8, 9], False), ("PP", [1, 9], False)],
)
def test_a_table_that_dominates_by_one_of_its_quantities_names_it(quantities, residuals, is_named):
    entries = SimpleNamespace(series=lambda: list(quantities), residual=np.array(residuals))
    assert _about_its_quantity(entries).startswith("Most of that is in P,") == is_named
