"""What one part of a calculation knows must reach the next."""

import numpy as np

import regress
from regress.equilibrium import state_results
from regress.equilibrium.by_mass import MolarMasses
from regress.equilibrium.solution import Status
from regress.report.omitted_rows import REASONS


def test_a_flash_by_the_models_own_solver_keeps_its_warnings(monkeypatch):
    found = {"vapor_fraction": 0.5, "x": [1], "y": [1], "rho_liquid": 2, "rho_vapor": 1, "warnings": ["metastable"]}
    monkeypatch.setattr(state_results, "solver_outputs", lambda *_: found)
    assert state_results._vapor_liquid_flash(None, None, None)["warnings"] == ["metastable"]


def test_a_molar_mass_follows_its_group_only_while_it_has_no_value_of_its_own():
    values = {"mass": 0.2, "rho[C7+]": 800}
    model = regress.model("peng-robinson", ["methane", "C7+"], values, groups={"mass": "M[C7+]"})._inner
    theta = np.array([[0.25]])
    assert MolarMasses.of(model, ["mass"]).of_components(theta)[0][1] == 0.25
    assert MolarMasses.of(model.with_estimates({"M[C7+]": 0.3}, "a run"), ["mass"]).of_components(theta)[0][1] == 0.3


def test_the_report_has_words_for_every_status():
    assert set(REASONS) == set(Status) - {Status.SOLVED}
