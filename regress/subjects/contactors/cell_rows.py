"""The pressure of a stirred cell against time, as a kind of measurement.

Its columns are described in docs/reference/other-contactors.md.
"""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.errors import InputError, located
from regress.models.model import ParameterisedModel
from regress.observables.request import Request, Uncertainty
from regress.observables.rows import Rows
from regress.subjects.contactors import cautions, limits, stream_rows
from regress.subjects.contactors.cell_solver import TIME, CellSolver
from regress.subjects.contactors.contactor import Findings
from regress.subjects.contactors.options import CONTACTOR_KEY
from regress.subjects.contactors.phases import require_phases
from regress.subjects.contactors.stirred_cell import STIRRED_CELL
from regress.subjects.contactors.streams import STATED_ZERO, Roles

NAME = "stirred-cell"
SETTINGS = ("T", "P_initial", *STIRRED_CELL.geometry)
# All of these are our own judgement.
DEFAULT_UNCERTAINTY = 0.002  # of the highest initial pressure in a table, as a gauge's error is of its range
MOST_NONIDEALITY = 0.1  # in Z
MOST_FALL = 1e6  # Pa; by this much, the pressure changes a dissolved gas's fugacity by about 1 %


def plan_cell(dataset: Dataset, components: Sequence[str], residual: str | None = None) -> list[Request]:
    """Compare each pressure with the model's at the same time. The arguments are those of `Kind.plan`."""
    rows = Rows(dataset, components)
    with located(dataset.name):
        given = stream_rows.required(dataset, (*SETTINGS, TIME))
        p = stream_rows.by_component(rows, "p")
        p = np.where(np.isnan(p), stream_rows.by_component(rows, "y") * given["P_initial"], p)
        p = stream_rows.with_stated_zeros(rows, p)
        if np.isnan(p).all():
            raise InputError("the gas at the start is missing; add a column such as p[CO2], or import with --set")
        given["p"], has_gas = stream_rows.completed_gas(rows, p, given["P_initial"])
        given |= stream_rows.solvent_composition(rows)
    usable = has_gas & np.isfinite(np.vstack(list(given.values()))).all(0)
    highest = np.max(given["P_initial"], where=usable, initial=0)
    response = rows.response("P", Uncertainty(float(DEFAULT_UNCERTAINTY * highest)))
    return [Request("pressure in a cell", MEASURED_PRESSURE, usable, Conditions(given), [response])]


def check_cells(model: ParameterisedModel, conditions: Conditions, places: Sequence[str] = ()) -> None:
    """Raise an InputError unless the model can calculate all these points. `places` names each for the message."""
    if model.options.get(CONTACTOR_KEY) != NAME:
        raise InputError(f'the pressure of a cell needs {CONTACTOR_KEY} = "{NAME}" in [model]')
    require_phases(model)
    limits.refuse_first(_impossible_cells(model, conditions), places)


def _impossible_cells(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield the points that are impossible whatever the parameters, and why."""
    given = conditions.given
    roles = Roles.of(model)
    p = given["p"]
    for name in SETTINGS:
        yield ~((given[name] > 0) & np.isfinite(given[name])), f"{name} must be positive"
    yield given[TIME] < 0, f"{TIME} counts from the first contact of gas and liquid, so it cannot be negative"
    yield p[roles.solute] <= STATED_ZERO, f"the gas must start with some {model.components[roles.solute]}"
    yield p.sum(0) > given["P_initial"] * (1 + limits.ROUNDING), "the partial pressures exceed P_initial"
    yield (p[list(roles.carriers)] == 0).sum(0) > 1, "give p or y of all the gases but one"
    yield from limits.impossible_solvent(model, given)


def cell_cautions(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield masks of points, each with a sentence on what is doubtful about them."""
    given = conditions.given
    roles = Roles.of(model)
    solver = CellSolver(model, conditions, ())
    solution, (loading, Z_initial) = solver.states(NOTHING_FITTED)
    states = {"T": given["T"], "w": solver.entering_liquid().w, "loading": loading}
    yield from cautions.unused_gas_in_liquid(model, conditions)
    yield from cautions.outside_ranges(model, {name: values[:, None] for name, values in states.items()})

    yield (
        (abs(Z_initial - 1) > MOST_NONIDEALITY) | (given["P_initial"] - solution["P"] > MOST_FALL),
        "the pressure is high for this model of a cell, whose gas has only a second virial coefficient and whose "
        "liquid keeps the equilibrium of the initial pressure",
    )
    every_point = np.ones(len(conditions), bool)
    if roles.carriers and roles.amines and model.options["gas_film"] == "none":
        yield every_point, "the solute diffuses through another gas, but gas_film = none gives that no resistance"
    for sentence in cautions.constants_of_other_liquids(model):
        yield every_point, sentence


def _solver(model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]) -> CellSolver:
    """Make the solver, or raise an InputError for a model or a point that it cannot serve."""
    check_cells(model, conditions)
    return CellSolver(model, conditions, fitted)


MEASURED_PRESSURE = Property(
    "pressure in a cell",
    inputs=(*SETTINGS, TIME, "p", "w", "loading"),
    outputs=(Output("P", "Pa"), Output("absorbed", "mol")),
    context="stirred cell",
    derived_solver=_solver,
)
