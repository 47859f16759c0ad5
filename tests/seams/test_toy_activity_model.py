"""An activity model that is added as one file, touching no file of the core, works wherever a built-in one does."""

from pathlib import Path

import numpy as np
import pytest
from seams import toy_activity_model
from support import select_table

import regress
from regress.subjects import SUBJECTS

PAIR = ["ethanol", "water"]
W = "W[ethanol,water]"
# Synthetic vapour pressures, ln(P/Pa) = psat1 + psat2/T, so that the closed form needs nothing from regress.
ANTOINE = {"psat1[ethanol]": 25.5, "psat2[ethanol]": -4900.0, "psat1[water]": 24.9, "psat2[water]": -5000.0}


@pytest.fixture(autouse=True)
def margules_is_listed():
    SUBJECTS.append(toy_activity_model.SUBJECT)
    yield
    SUBJECTS.remove(toy_activity_model.SUBJECT)


def bubble_point(T, x, energy):
    """Return P and y of ethanol by the modified Raoult's law, with ln γ_1 = x_2² W/T."""
    ethanol = x * np.exp((1 - x) ** 2 * energy / T) * np.exp(25.5 - 4900 / T)
    water = (1 - x) * np.exp(x**2 * energy / T) * np.exp(24.9 - 5000 / T)
    return ethanol + water, ethanol / (ethanol + water)


@pytest.mark.parametrize("x", [0.05, 0.5, 0.9])
def test_its_bubble_point_is_the_closed_form(x):
    model = regress.model("margules", PAIR, ANTOINE | {W: 450.0})
    found = model.calc("bubble-pressure", T=340, x=[x, 1 - x])
    assert (found["P"], found["y"][0]) == pytest.approx(bubble_point(340, x, 450), rel=1e-7)


def test_it_is_fitted_and_its_report_prints_its_equation(workspace):
    x = np.linspace(0.1, 0.9, 5)
    T = np.linspace(320, 360, 5)
    P, y = bubble_point(T, x, 450)
    data = select_table("synthetic", "vle", PAIR, {"T [K]": T, "P [Pa]": P, "x[ethanol]": x, "y[ethanol]": y})

    result = regress.fit(regress.model("margules", PAIR, ANTOINE), data, [W])
    assert result.model[W] == pytest.approx(450, rel=1e-6)

    result.report("report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert "Two-suffix Margules" in page
    assert "W<sub>ij</sub>/T" in page
    assert "Ideal vapour" in page


def test_the_command_lists_it_with_its_parameters(command):
    assert "margules" in command("models").out
    described = command("models", "margules").out
    assert "W[a,b]" in described
    assert "psat1[a]" in described
