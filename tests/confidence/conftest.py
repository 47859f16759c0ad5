import pytest
from confidence.line import LineSolver

from regress.equilibrium.solvers import SOLVERS


@pytest.fixture
def line(workspace, monkeypatch):
    monkeypatch.setitem(SOLVERS, "saturation", LineSolver)
