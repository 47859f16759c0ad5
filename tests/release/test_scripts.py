"""The fitting scripts run as they are written."""

import runpy

import pytest
from support import ROOT


@pytest.mark.parametrize("script", ["kij-matrix.py", "own-optimiser.py", "compare-equations.py"])
def test_a_fitting_script(workspace, capsys, script):
    runpy.run_path(str(ROOT / "fits" / script), run_name="__main__")
    assert "nan" not in (printed := capsys.readouterr().out) and len(printed.splitlines()) > 2
