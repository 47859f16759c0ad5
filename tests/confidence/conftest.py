import pytest
from confidence.line import LineSolver

from regress.properties.catalogue import SOLVERS


@pytest.fixture
def line(workspace, monkeypatch):
    monkeypatch.setitem(SOLVERS, "saturation", LineSolver)
