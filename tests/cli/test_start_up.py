"""Each command imports only what it needs, so that it starts quickly. test_surface.py checks `--help`."""

import json
import subprocess
import sys

import pytest
from support import write_table

SOLVERS = {"regress.engine", "regress.equilibrium", "regress.fitting", "regress.confidence", "llvmlite"}
# Each of these takes 30 ms or more to import, as does a subject's code or ours for exports.
HEAVY = {
    *("alembic", "chemicals", "emcee", "jinja2", "llvmlite", "lmfit", "matplotlib", "pandas", "pint", "pydantic"),
    *("rich", "sqlalchemy", "numpy.f2py.crackfortran"),
    *("scipy.special", "scipy.optimize", "scipy.stats", "scipy.interpolate", "scipy.spatial.distance"),
    *("regress.data.readers", "regress.export.target", "regress.confidence.estimate", "regress.report.text"),
    *("regress.subjects.electrolytes.chemistry", "regress.subjects.renormalisation.model"),
    *("regress.subjects.interface.tension", "regress.subjects.contactors.absorption"),
}
NOTE_THE_IMPORTS = """
import atexit, json, pathlib
atexit.register(lambda: pathlib.Path("imports.json").write_text(json.dumps(sorted(sys.modules))))
"""
DEMO = "fits/methane-co2-kij.toml"


@pytest.fixture
def imported(process, workspace):
    """Runs a command in a new process, and returns the names of the modules that it imported."""

    def run(*arguments):
        done = process(*arguments, first=NOTE_THE_IMPORTS)
        assert done.code == 0, done.err
        return set(json.loads((workspace / "imports.json").read_text()))

    return run


def test_importing_data_loads_no_solver(imported):
    write_table("lab.csv", "vle", ["CO2", "CH4"], {"T [K]": [250, 250], "P [bar]": [30, 41], "x[CH4]": [0.05, 0.1]})
    assert not imported("data", "import", "lab.csv") & SOLVERS


def test_listing_runs_loads_no_solver(imported):
    assert not imported("runs", "list") & SOLVERS


def test_a_bubble_point_needs_neither_the_database_nor_scipy(imported):
    modules = imported("calc", DEMO, "bubble-pressure", "--T", "250", "--x", "0.02,0.98", "--json")
    assert modules & HEAVY == {"llvmlite", "pydantic"}


def test_a_plain_fit_loads_only_the_optimiser_and_the_database_beside_that(imported):
    needed = {"llvmlite", "pydantic", "sqlalchemy", "scipy.special", "scipy.optimize", "regress.confidence.estimate"}
    assert imported("fit", DEMO, "--confidence", "covariance", "--json") & HEAVY == needed


def test_a_postponed_module_works_when_it_is_wanted():
    script = (
        "from regress.cli.process import postpone_unused_modules; postpone_unused_modules()\n"
        "import numpy as np, scipy.optimize\n"
        "from scipy.spatial import KDTree\n"
        "np.testing.assert_equal(KDTree([[0.0], [1.0]]).query([0.9])[1], 1)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
