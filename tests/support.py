"""Small builders that many tests share."""

from pathlib import Path

import numpy as np

import regress
from regress.equilibrium.properties import PARTIAL_PRESSURE
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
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
    """Make a cubic model of methane and ethane whose constants do not depend on any table."""
    return regress.model(type, ["methane", "ethane"], METHANE_ETHANE | {"kij[methane,ethane]": kij})


def binary(first):
    """Return both mole fractions of a binary, with shape (2, points), from those of the first component."""
    first = np.atleast_1d(np.asarray(first, float))
    return np.array([first, 1 - first])


def property_named(name):
    """Look up a property, including those that only residuals use. "by mass" after the name gives mass densities."""
    unlisted = {prop.name: prop for prop in (PARTIAL_PRESSURE, REACTIVE_BUBBLE_PRESSURE)}
    prop = {**catalogue.properties(), **unlisted}[name.removesuffix(" by mass")]
    return prop.by_mass() if name.endswith(" by mass") else prop


def as_arrays(conditions):
    """Turn each list of numbers in a mapping into an array."""
    return {key: np.asarray(value, float) for key, value in conditions.items()}


def solver_for(model, name, fitted=(), near=None, **given):
    """Make the solver for a named property. `given` and `near` are the conditions, in SI."""
    conditions = Conditions(as_arrays(given), as_arrays(near or {}))
    full_names = [model._inner.parameter(short_name).name for short_name in fitted]
    return create_solver(model._inner, property_named(name), conditions, full_names)


def solved(model, name, near=None, **given):
    """Solve a named property, and return each output by its label, with `status` and `shortfall`."""
    solver = solver_for(model, name, near=near, **given)
    solution = solver.solve(NOTHING_FITTED)
    return dict(zip(solver.labels, solution.values, strict=True), status=solution.status, shortfall=solution.shortfall)


def write_table(path, kind, components, columns):
    """Write a measurement file of synthetic values, with an empty cell for NaN, and return its path."""
    lines = []
    for row in zip(*columns.values(), strict=True):
        cells = ["" if np.isnan(value) else repr(float(value)) for value in row]
        lines.append(",".join(cells))
    header = [f"# kind: {kind}", f"# components: {'; '.join(components)}", "# source: synthetic, made by a test"]
    Path(path).write_text("\n".join([*header, ",".join(columns), *lines]) + "\n")
    return path


def select_table(name, kind, components, columns):
    """Import synthetic rows into the working folder's database, and select them."""
    database = regress.Database()
    database.import_file(write_table(f"{name}.csv", kind, components, columns))
    return database.select(dataset=name)


def is_drawn(figure, values):
    """Say whether one panel of a figure has a point at each of these values, along either of its axes."""
    for axes in figure.axes:
        points = [line.get_xydata() for line in axes.lines] + [each.get_offsets() for each in axes.collections]
        for coordinates in np.vstack([np.zeros((0, 2)), *points]).T:
            if all(np.isclose(coordinates, value, rtol=1e-6, atol=0).any() for value in values):
                return True
    return False
