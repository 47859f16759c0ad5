"""Small builders that many tests share."""

from pathlib import Path

import numpy as np

import regress
from regress.equilibrium.properties import PARTIAL_PRESSURE
from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import create_solver
from regress.runs import catalogue
from regress.subjects.electrolytes.properties import REACTIVE_BUBBLE_PRESSURE

ROOT = Path(__file__).parent.parent
DEMO = ROOT / "fits" / "methane-co2-kij.toml"
KIJ = "kij[methane,carbon dioxide]"
TYPES = {name: found for name, found in catalogue.model_library().types.items() if found.model_form == "native"}

METHANE_ETHANE = {
    "Tc[methane]": 190.564,
    "Pc[methane]": 4.599e6,
    "omega[methane]": 0.011,
    "Tc[ethane]": 305.32,
    "Pc[ethane]": 4.872e6,
    "omega[ethane]": 0.099,
}


def methane_ethane(kij=0.0, type="peng-robinson"):
    return regress.model(type, ["methane", "ethane"], METHANE_ETHANE | {"kij[methane,ethane]": kij})


def binary(first):
    first = np.atleast_1d(np.asarray(first, float))
    return np.array([first, 1 - first])


def property_named(name):
    """Look up a property, including those that only residuals use. "by mass" after the name gives mass densities."""
    unlisted = {prop.name: prop for prop in (PARTIAL_PRESSURE, REACTIVE_BUBBLE_PRESSURE)}
    prop = {**catalogue.properties(), **unlisted}[name.removesuffix(" by mass")]
    return prop.by_mass() if name.endswith(" by mass") else prop


def solver_for(model, name, fitted=(), near=None, **given):
    arrays = [{key: np.asarray(value, float) for key, value in part.items()} for part in (given, near or {})]
    return create_solver(
        model._inner, property_named(name), Conditions(*arrays), [model._inner.parameter(n).name for n in fitted]
    )


def solved(model, name, near=None, **given):
    """Each quantity by label, with `status` and `shortfall`."""
    solver = solver_for(model, name, near=near, **given)
    solution = solver.solve(np.zeros((0, 1)))
    return dict(zip(solver.labels, solution.values, strict=True), status=solution.status, shortfall=solution.shortfall)


def write_table(path, kind, components, columns):
    """A measurement file of synthetic values."""
    rows = zip(*columns.values(), strict=True)
    lines = [",".join("" if np.isnan(value) else repr(float(value)) for value in row) for row in rows]
    header = [f"# kind: {kind}", f"# components: {'; '.join(components)}", "# source: synthetic, made by a test"]
    Path(path).write_text("\n".join([*header, ",".join(columns), *lines]) + "\n")
    return path


def select_table(name, kind, components, columns):
    """Import synthetic rows into the working folder's database, and select them."""
    database = regress.Database()
    database.import_file(write_table(f"{name}.csv", kind, components, columns))
    return database.select(dataset=name)
