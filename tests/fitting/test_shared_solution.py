"""The solution at an optimum is searched for once, and all that starts from it gives what a search of its own would."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import DEMO

import regress
from regress.confidence.linearised_samples import with_linearised_samples
from regress.confidence.monte_carlo import monte_carlo
from regress.equilibrium.boundary.coexistence import Coexistence
from regress.fitting.assessment import assess
from regress.fitting.loss import Loss
from regress.fitting.optimise import optimise
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection
from regress.observables.plan import UncertaintyFactor

pytestmark = pytest.mark.usefixtures("workspace")


@pytest.fixture
def problem():
    return regress.load(DEMO)._inner


@pytest.fixture
def searches(monkeypatch):
    """The number of points in each search for a phase boundary."""
    sizes = []
    search = Coexistence._search
    monkeypatch.setattr(
        Coexistence, "_search", lambda self, points: (sizes.append(len(points)), search(self, points))[1]
    )
    return sizes


def test_what_follows_a_fit_makes_no_search_of_its_own(problem, searches):
    values = optimise(problem).values
    assert searches
    searches.clear()
    assessment = assess(problem, values, free=1)
    refits = Refits(problem, values)
    refits.run(refits.from_optimum(2) + 1e-4)
    assert not searches
    fresh = problem.objective().evaluate(values[None])
    assert np.array_equal(assessment.fitted.residual, fresh.residuals[0])
    assert np.array_equal(Refits(problem, values).reference.jacobian, fresh.jacobian)


def test_other_values_and_other_weights_are_solved_anew(problem):
    values = np.array([0.09])
    first = problem.solved_at(values).evaluation
    label = problem.objective().entries.label[0]
    reweighted = problem.with_factors([UncertaintyFactor(0, label, 2.0)])
    assert reweighted.solved_at(values).evaluation.residuals[0, 0] == pytest.approx(first.residuals[0, 0] / 2)
    assert not np.allclose(problem.solved_at(values + 0.01).evaluation.residuals, first.residuals)


def test_a_problem_travels_without_its_solvers(problem):
    before = len(pickle.dumps(problem._last_solved))
    problem.solved_at(problem.start)
    assert len(pickle.dumps(problem._last_solved)) == before


@pytest.mark.parametrize(("kij", "all_solved"), [(0.097, True), (0.2, False)])
def test_further_parameters_start_from_the_known_solution(problem, searches, kij, all_solved):
    values = np.array([kij])
    further = ["kij_T[methane,carbon dioxide]"]
    fresh = problem.objective(further).evaluate(np.array([[kij, 0.0]]))
    assert (not fresh.status.any()) == all_solved
    problem.solved_at(values)
    searches.clear()
    continued = problem.evaluate_further(values, further, np.zeros(1))
    assert not searches
    assert np.array_equal(continued.status, fresh.status)
    assert continued.residuals == pytest.approx(fresh.residuals, rel=1e-5, abs=1e-6)
    assert continued.jacobian == pytest.approx(fresh.jacobian, rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("loss", ["squares", "huber"])
def test_monte_carlo_linearises_its_samples_as_a_new_evaluation_would(loss):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    data = regress.Database().select(dataset="methane-co2_souza2020", T=(230, 280))
    names = ["kij[methane,CO2]", "omega[CO2]"]
    problem = regress.fit(model, data, names, quantities=["P"], uncertainty={"P": "1%"})._run.assessment.problem
    # Conditions that are uncertain would be perturbed, and the refits could not serve.
    for task in (task for group in problem.groups for task in group.tasks):
        task.spreads.clear()
    problem = problem.with_factors([UncertaintyFactor(0, "P", 1.0)]).with_loss(Loss.tuned(loss, 1.0))
    assessment = assess(problem, optimise(problem).values, free=2)
    found = monte_carlo(assessment, ConfidenceSection(method="monte-carlo", samples=40), Runner())
    anew = with_linearised_samples(assessment, replace(found, straight=None), Runner())
    assert abs(found.straight - found.samples).max() > 1e-6
    assert found.straight == pytest.approx(anew.straight, abs=1e-9)
