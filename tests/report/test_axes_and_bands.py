"""Axes that say what they show, and bands that stay smooth between the rows."""

import numpy as np
import pytest
from confidence.line import fit_line, rows

import regress
from regress.api.database import Selection
from regress.data.dataset import Dataset
from regress.report.axis_units import calculated_scale

pytestmark = pytest.mark.usefixtures("workspace")


@pytest.mark.parametrize(
    ("label", "unit", "values", "axis"),
    [
        ("rho_liquid", "kg/m3", [700.0], "liquid density / (kg/m³)"),
        ("rho_liquid", "mol/m3", [5e4], "liquid density / (mol/m³)"),
        ("f[water]", "Pa", [7e3], "fugacity(water) / kPa"),
        ("f[water]", "", [1.0], "fugacity ratio(water)"),
        ("phi[methane]", "", [0.9], "fugacity coefficient(methane)"),
        ("phi", "", [0.9], "osmotic coefficient"),
        ("position", "m", [-2e-9, 2e-9], "position / nm"),
        ("r", "m", [0.1, 300], "r / m"),
    ],
)
def test_a_calculated_quantity_is_labelled_by_the_unit_that_its_property_declares(label, unit, values, axis):
    assert calculated_scale(label, unit, np.array(values)).label == axis


def test_the_band_of_smoothed_data_does_not_swell_between_the_rows():
    t = np.array([0.0, 1, 2, 3, 4, 100, 101, 102])
    P = 1000 + t + 0.1 * np.array([1, -1, 1, -1, 1, -1, 1, -1])
    axes = fit_line(rows(t, P, np.full(8, 10.0)), scale="always").plot(unit={"P": "Pa"}).axes[0]
    T, ends = axes.collections[0].get_paths()[0].vertices.T
    half_widths = abs(ends - (700 + T))
    assert half_widths[(T > 330) & (T < 370)].max() < half_widths[T > 400].max()


def test_deviations_by_a_large_factor_are_spaced_by_their_logarithm():
    t = np.arange(6.0)
    P = np.array([10, 11, 1.5, 13, 14, 15])
    axes = fit_line(rows(t, P, np.array([0.1, 0.1, 50, 0.1, 0.1, 0.1]))).plot().axes[1]
    half, same, double = axes.yaxis.get_transform().transform(np.array([-50.0, 0, 100]))
    assert double - same == pytest.approx(same - half)


def test_dew_points_in_a_corner_of_the_phase_diagram_fill_its_panel():
    model = regress.model("peng-robinson", ["methane", "ethane"], {"kij[methane,ethane]": 0.0})
    y = np.linspace(0.9, 0.98, 5)
    P = np.array([model.calc("dew-pressure", T=180, y=[each, 1 - each])["P"] for each in y])
    synthetic = Dataset("dew", "vle", model.components, {"T": np.full(5, 180.0), "P": P, "y[methane]": y}, {})
    diagram = regress.evaluate(model, Selection([synthetic], regress.Database())).plot().axes[0]
    left, right = diagram.get_xlim()
    assert 0.85 < left < 0.9 and 0.98 < right < 1.02
