"""A fit comes back whole from a batch."""

from dataclasses import replace

import numpy as np
import pytest
from confidence.line import fit_line, rows

from regress.fitting import batch
from regress.fitting.runner import Runner
from regress.fitting.solve import solve
from regress.fitting.spec import FitSection


@pytest.mark.parametrize("before", [None, np.array([1.0, np.nan, 3.0])])
def test_the_values_before_a_refit_are_kept(workspace, monkeypatch, before):
    t = np.arange(3.0)
    problem = fit_line(rows(t, 10 + t**2, np.ones(3)))._run.assessment.problem
    monkeypatch.setattr(batch, "solve", lambda *arguments: replace(solve(*arguments), before=before))
    (fit,) = batch.solve_all([(problem, FitSection())], Runner())
    assert type(fit.before) is type(before)
    np.testing.assert_equal(fit.before, before)
