"""The bundled fits, as a user runs them."""

import re

import numpy as np
import pytest
from support import KIJ

import regress
from regress.report.axis_units import AxisUnits
from regress.report.figures import new_figure
from regress.report.fit_figure import draw_strip
from regress.report.model_curves import DrawnFit
from regress.subjects.renormalisation.figures import strips_with_and_without

pytestmark = pytest.mark.slow


def checked(result):
    """Check that a fit has converged with every row solved, and return its JSON."""
    assert result.converged
    assert result.statistics["failed"] == 0
    return result.to_dict()


@pytest.mark.parametrize(
    ("name", "Tc", "aad_P", "aad_rho_liquid"),
    [("co2-rg", 304.13, 0.34, 0.36), ("butane-rg", 425.13, 0.15, 0.27), ("isobutane-rg", 407.81, 0.29, 0.26)],
)
def test_one_recipe_gives_the_dome_and_its_critical_point(bundled_fit, name, Tc, aad_P, aad_rho_liquid):
    """The deviations, in per cent, are those that docs/methods/renormalisation.md gives."""
    aad = checked(bundled_fit(name))["statistics"]["aad"]
    assert [aad["P"], aad["rho_liquid"]] == pytest.approx([aad_P, aad_rho_liquid], abs=0.01)
    assert aad["Tc"] / 100 * Tc <= 0.3
    assert max(aad["Pc"], aad["rhoc"]) <= 1


def test_three_free_parameters_lie_in_a_bent_valley(bundled_fit):
    result = bundled_fit("methane-rg")
    (remark,) = [text for text in result.remarks if "correlated" in text]
    assert remark.startswith("L[methane], phi[methane] and xi[methane] are strongly correlated")
    power = float(re.search(r"raising phi\S+ by 1 % .* L\S+ by (\S+) %", remark)[1])
    L, phi, xi = result.monte_carlo(24, seed=1).samples.to_numpy().T
    scatter = 100 * np.std(np.log(L / phi**power))
    assert scatter < 100 * np.std(np.log(L)) / 5
    assert np.polynomial.Polynomial.fit(phi, xi, 2).coef[2] > 0


def test_the_mixture_is_far_better_than_without_the_correction(bundled_fit):
    found = checked(bundled_fit("methane-co2-rg"))
    rows = regress.Database().select(dataset="methane-co2_petropoulou2018")
    model = regress.model("pc-saft", ["methane", "CO2"])
    plain = regress.fit(model, rows, [KIJ], uncertainty={"P": "1%", "y": 0.005}).statistics
    assert found["statistics"]["n"] == plain["n"] == 37
    assert found["statistics"]["aad"]["P"] < min(0.6, plain["aad"]["P"] / 4)


@pytest.mark.parametrize(
    ("components", "datasets", "panels"),
    [
        (["CO2"], ["co2_tang2011"], 2),
        (["CO2"], ["carbon-dioxide_reference-saturated-density", "carbon-dioxide_reference-supercritical-density"], 3),
        (["methane", "CO2"], ["methane-co2_petropoulou2018"], 4),
    ],
)
def test_every_panel_shows_a_lower_critical_point_with_the_correction(workspace, components, datasets, panels):
    result = regress.evaluate(regress.model("pc-saft-rg", components), regress.Database().select(dataset=datasets))
    figure = new_figure(12, 4.8)
    assessment = result._run.assessment
    (strip,) = strips_with_and_without(DrawnFit(assessment), AxisUnits())
    draw_strip(figure, strip, 12)
    figure.savefig("strip.png")
    assert len(figure.axes) == panels
    for axes in figure.axes[: 2 if len(components) == 1 else 3]:
        tops = {line.get_label(): np.nanmax(line.get_ydata(), initial=0) for line in axes.lines}
        assert 0 < tops["with RG"] < tops["without RG, same parameters"]
