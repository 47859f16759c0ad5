"""Multistart, cross-validation and information criteria."""

import numpy as np
import pytest
from confidence.line import LineSolver, fit_line, least_squares, noisy, rows
from scipy import stats
from support import DEMO

import regress
from regress.fitting.multistart import starting_values

pytestmark = pytest.mark.usefixtures("workspace")


def test_multistart_reports_both_of_two_equal_optima(monkeypatch):
    monkeypatch.setattr(LineSolver, "shape", staticmethod(lambda a, b, t: (a + b**2 * t, 1, 2 * b * t)))
    data = noisy()
    result = fit_line(rows(*data), {"a": {}, "b": {"value": 0.1}}, starts=12)
    root = least_squares(*data)[0][1] ** 0.5
    assert sorted(result.optima.query("equal")["b"]) == pytest.approx([-root, root], abs=1e-4)
    assert result.optima["starts"].sum() + result.to_dict()["fit"]["failed_starts"] == 12
    assert any("2 distinct optima" in warning for warning in result.warnings)
    assert "as good" in repr(result)


def test_multistart_leaves_a_local_optimum_and_one_valley_is_one_optimum(monkeypatch):
    flat = fit_line(rows([2, 2, 2], [11, 11.1, 10.9], 0.1), starts=8)
    assert flat.optima["starts"].tolist() == [8]

    monkeypatch.setattr(LineSolver, "shape", staticmethod(lambda a, b, t: (a + np.sin(b * t), 1, t * np.cos(b * t))))
    t = np.linspace(0, 6, 30)
    data = rows(t, 10 + np.sin(2.2 * t), 0.05)
    bounded = {"b": {"value": 0.2, "min": 0.0, "max": 3.0}}
    assert fit_line(data, bounded).statistics["chi2"] > 1000
    result = fit_line(data, bounded, starts=16)
    assert result.model["b"] == pytest.approx(2.2)
    assert result.optima["equal"].tolist()[:2] == [True, False]


def test_starts_are_seeded_and_fill_the_bounds_evenly():
    problem = regress.load(DEMO)._inner
    starts = starting_values(problem, 17, seed=5)[:, 0]
    assert starts[0] == 0
    assert np.histogram(starts[1:], 16, (-0.5, 0.5))[0].tolist() == [1] * 16
    np.testing.assert_array_equal(starting_values(problem, 9, seed=5)[:, 0], starts[:9])
    assert not np.isin(starting_values(problem, 9, seed=6)[1:], starts).any()


@pytest.mark.slow
def test_huron_vidal_gets_several_starts_unasked_and_kij_one(command, bundled_fit):
    assert command("fit", DEMO, "--confidence", "covariance", "--json").json["fit"]["starts"] == 1
    found = bundled_fit("nitrogen-water-hv").to_dict()
    assert (found["converged"], found["fit"]["starts"]) == (True, 16)
    assert found["statistics"]["aad"]["x[nitrogen]"] == pytest.approx(1.3, abs=0.05)


def test_leaving_one_row_out_gives_the_press_statistic():
    """For a linear model, a residual left out is the fitted one over 1 - leverage."""
    t, P, u = noisy()
    values, C, _ = least_squares(t, P, u)
    X = np.column_stack([t**0, t]) / u[:, None]
    leverage = np.einsum("ni,ij,nj->n", X, C, X)
    press = (((X @ values - P / u) / (1 - leverage)) ** 2).mean()
    assert fit_line(rows(t, P, u)).cross_validate(12)["mean_square"]["total"] == pytest.approx(press, rel=2e-3)


def test_leaving_a_source_out_equals_a_fit_without_it():
    t, P, u = noisy(18)
    source = np.arange(18) // 6
    result = fit_line(rows(t, P, u, source=source))
    folds = result.cross_validate()
    for i in range(3):
        a, b = least_squares(*(each[source != i] for each in (t, P, u)))[0]
        own = source == i
        assert folds["parameters b"][f"lab{i}"] == pytest.approx(b, abs=1e-4)
        assert folds["aad P"][f"lab{i}"] == pytest.approx(100 * abs((a + b * t[own]) / P[own] - 1).mean(), rel=2e-3)
    with pytest.raises(regress.InputError, match="19 folds need as many rows"):
        result.cross_validate(19)


def test_a_fold_that_leaves_a_parameter_open_is_shown_as_failed():
    result = fit_line(rows([1, 1, 1, 1, 5, 6], [10.4, 10.5, 10.6, 10.5, 12.5, 13.1], 0.1, source=[0, 0, 1, 1, 2, 2]))
    folds = result.cross_validate()
    assert folds["converged"].tolist()[:3] == [True, True, False]
    assert folds["n"]["total"] == 4
    assert any("without lab2" in warning for warning in result.warnings)


@pytest.mark.parametrize("scale", ["always", "none"])
def test_aic_and_bic_differ_as_the_normal_likelihoods_do(scale):
    t, P, u = noisy()
    fits = [fit_line(rows(t, P, u), names, scale=scale) for names in (["a", "b"], ["b"])]
    table = regress.compare(*fits)
    deviance = []
    for fit in fits:
        misses = fit.model["a"] + fit.model["b"] * t - P
        factor = np.sqrt(np.mean((misses / u) ** 2)) if scale == "always" else 1
        deviance.append(-2 * stats.norm.logpdf(misses, scale=factor * u).sum())
    assert np.diff(table["aic"]) == pytest.approx(np.diff(deviance) - 2)
    assert np.diff(table["bic"]) == pytest.approx(np.diff(deviance) - np.log(12))


@pytest.mark.slow
def test_the_command_compares_fits_to_the_same_rows_only(command, workspace):
    def run(old="", new="", *flags):
        (workspace / "s.toml").write_text(DEMO.read_text().replace(old, new, 1))
        return command("fit", "s.toml", "--confidence", "covariance", "--json", *flags).json["run"]

    first = run()
    second = run("[parameters]", '[parameters]\n"kij_T[CH4,CO2]" = {}', "--validate", 4)
    assert [entry["k"] for entry in command("runs", "compare", first, second, "--json").json["runs"]] == [2, 3]
    assert "ΔAIC" in command("runs", "compare", first, "last").out
    assert "fold 4" in command("runs", "show", second).out
    for other, cause in [
        (run('kind = "vle"', "T = [200, 280]"), "different rows"),
        (run('"1%"', '"0.1 bar"'), "weigh their rows differently"),
        (run("", "", "--loss", "huber"), "robust loss"),
        (first, "two or more different runs"),
    ]:
        refused = command("runs", "compare", first, other)
        assert (refused.code, refused.out) == (2, "")
        assert cause in refused.err
