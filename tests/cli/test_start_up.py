"""Each command imports only what it needs, so that it starts quickly. test_surface.py checks `--help`."""

import json

import pytest
from support import write_table

SOLVERS = ("regress.engine", "regress.equilibrium", "regress.fitting", "regress.confidence", "llvmlite", "lmfit")
NOTE_THE_IMPORTS = """
import atexit, json, pathlib
atexit.register(lambda: pathlib.Path("imports.json").write_text(json.dumps(sorted(sys.modules))))
"""


@pytest.fixture
def solvers_imported(process, workspace):
    """Runs a command in a new process, and returns those of `SOLVERS` that it imported."""

    def run(*arguments):
        done = process(*arguments, first=NOTE_THE_IMPORTS)
        assert done.code == 0, done.err
        imported = json.loads((workspace / "imports.json").read_text())
        return [name for name in SOLVERS if name in imported]

    return run


def test_importing_data_loads_no_solver(solvers_imported):
    write_table("lab.csv", "vle", ["CO2", "CH4"], {"T [K]": [250, 250], "P [bar]": [30, 41], "x[CH4]": [0.05, 0.1]})
    assert solvers_imported("data", "import", "lab.csv") == []


def test_listing_runs_loads_no_solver(solvers_imported):
    assert solvers_imported("runs", "list") == []


def test_a_command_that_needs_solvers_is_seen_to_load_them(solvers_imported):
    assert "regress.equilibrium" in solvers_imported("models", "srk")
