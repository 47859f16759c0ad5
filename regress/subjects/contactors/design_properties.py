"""The design of a packed column, as properties of `calc` and `predict`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from regress.data.kinds import QUANTITIES
from regress.equilibrium.property import Output, Property, StateResult, StateTable
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Status
from regress.errors import SolveError
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.cautions import cautions_of_profiles
from regress.subjects.contactors.contactor import Findings
from regress.subjects.contactors.design import TALLEST, CaptureSolver, HeightSolver, StagesSolver, runs_to_design
from regress.subjects.contactors.given_streams import GAS_FLOWS, LIQUID_FLOWS, STREAMS, inputs_among, with_its_water
from regress.subjects.contactors.length_search import why_out_of_reach
from regress.subjects.contactors.options import CONTACTOR_KEY
from regress.subjects.contactors.outlets import RICH_LOADING, loading_per_rate
from regress.subjects.contactors.packed import PACKED
from regress.subjects.contactors.packings import Packing

OPTIONAL = ("T_gas", "humidity", "P_drop", "beds", "intercoolers", "T_intercooler", *Packing._fields)
UNITS = {
    "length": "m",
    "HETP": "m",
    "depth": "m",
    "evaporation": "mol/s",
    "T_liquid_out": "K",
    "T_gas_out": "K",
}
SPREADS: dict[str, Literal["linear", "logarithmic", "logistic"]] = {
    "capture": "logistic",
    "length": "logarithmic",
    "ideal_stages": "logarithmic",
    "HETP": "logarithmic",
}
PROFILE_LABELS = {
    "T[liquid]": "T",
    "T[gas]": "T_gas",
    "p[gas]": "f_gas",
    "p[interface]": "f_interface",
    "p[liquid]": "f_liquid",
    "loading": "loading",
    "y[water]": "y_water",
    "E": "E",
    "flooding": "flooding",
}
"""The quantity of the flux model behind each column of a profile. A pressure p there is the solute's fugacity."""


def _solved(model: ParameterisedModel, prop: Property, conditions: Conditions) -> tuple[CaptureSolver, Solution]:
    """Solve some designs at the model's own parameter values."""
    assert prop.derived_solver is not None
    solver = prop.derived_solver(model, prop, conditions, ())
    assert isinstance(solver, CaptureSolver)
    return solver, solver.solve(NOTHING_FITTED)


def _profiles(solver: CaptureSolver, solution: Solution) -> dict[str, np.ndarray]:
    """Return the profiles of the columns that a solver has found."""
    if isinstance(solver, HeightSolver):
        return solver.columns.profiles(solver.theta_at(NOTHING_FITTED, np.nan_to_num(solution["length"], nan=1.0)))
    return solver.columns.profiles(NOTHING_FITTED)


def _outputs(solver: CaptureSolver, solution: Solution, profiles: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the solver's outputs, the rich loading from the solute's balance, and the highest share of flooding."""
    outputs = dict(zip(solution.labels, solution.values, strict=True))
    inlet = solver.columns.entering_liquid()
    if inlet.reacts:
        absorbed = solution["capture"] * inlet.y * inlet.gas_flow
        outputs[RICH_LOADING.symbol] = inlet.loading + absorbed * loading_per_rate(inlet)
    outputs["flooding"] = profiles["flooding"].max(1)
    return outputs


def _cautions(model: ParameterisedModel, prop: Property, conditions: Conditions) -> Findings:
    """Yield masks of designs, each with a sentence on what is doubtful about them or why they have no solution."""
    solver, solution = _solved(model, prop, conditions)
    for point in np.flatnonzero(solution.status != Status.SOLVED).tolist():
        yield np.arange(len(conditions)) == point, _cause(solution, conditions, point)
    for applies, cause in cautions_of_profiles(model, solver.columns, _profiles(solver, solution)):
        yield applies & (solution.status == Status.SOLVED), cause


def _cause(solution: Solution, conditions: Conditions, point: int) -> str:
    """Say why a design has no solution."""
    if solution.status[point] == Status.NO_SOLUTION:
        return why_out_of_reach(solution, point, conditions.given["capture"][point], TALLEST, "packing")
    if solution.status[point] == Status.IMPOSSIBLE:
        return "the operating line touches the equilibrium line inside this column, so its stages cannot be counted"
    return "the profiles along the packing were not found"


def _solved_alone(
    model: ParameterisedModel, prop: Property, conditions: Conditions
) -> tuple[AbsorptionSolver, StateResult]:
    """Solve one design, and return the solver of its column and its outputs. Raise a SolveError if it has none."""
    solver, solution = _solved(model, prop, conditions)
    if solution.status[0] != Status.SOLVED:
        raise SolveError(f"no solution for {prop.name}: {_cause(solution, conditions, 0)}")
    profiles = _profiles(solver, solution)
    result: StateResult = {label: values.item() for label, values in _outputs(solver, solution, profiles).items()}
    findings = cautions_of_profiles(model, solver.columns, profiles)
    result["warnings"] = [cause for applies, cause in findings if applies.any()]
    return solver.columns, result


def _at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the outputs of one design."""
    _, result = _solved_alone(model, prop, conditions)
    return result


def _at_states(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the results of `_at_state` for many designs."""
    solver, solution = _solved(model, prop, conditions)
    profiles = _profiles(solver, solution)
    warnings = {cause: applies for applies, cause in cautions_of_profiles(model, solver.columns, profiles)}
    return StateTable(_outputs(solver, solution, profiles), solution.status, warnings)


def _profile_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the outputs of one column, and its streams against the depth below the top of the packing."""
    columns, result = _solved_alone(model, prop, conditions)
    (along,) = columns.solutions(NOTHING_FITTED, skipped_grids=1)
    positions = np.array([0, *along.places.positions, 1])
    curves = along.profile[:, 0] @ along.places.interpolation(positions).T
    profile = {"depth": (positions * conditions.given["length"]).tolist()}
    for label, name in PROFILE_LABELS.items():
        profile[label] = curves[columns.profile_names.index(name)].tolist()
    return result | {"profile": profile}


def _made(
    solver: type[CaptureSolver],
    model: ParameterisedModel,
    prop: Property,
    conditions: Conditions,
    fitted: Sequence[str],
) -> CaptureSolver:
    """Make a solver of this class."""
    return solver(model, conditions, fitted)


def _has_column(model: ParameterisedModel) -> bool:
    """Say whether a model has a packed column."""
    return model.options.get(CONTACTOR_KEY) == "packed"


def _error_coordinates(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the coordinates of the runs that some designs are. A height that is sought is a result, and left out."""
    coordinates = PACKED.error_coordinates(runs_to_design(model, conditions).given)
    if "length" not in conditions.given:
        del coordinates["length"]
    return Conditions(coordinates)


def _entering_gas(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the gas that enters some designs, with the water that its humidity gives it."""
    return with_its_water(model, conditions.given["y"], runs_to_design(model, conditions))


def _design(name: str, solver: type[CaptureSolver], given: str) -> Property:
    """Return the property that a solver gives, at the streams and one further condition."""
    inputs = (*STREAMS, "diameter", given)
    results = [Output(symbol, UNITS.get(symbol, ""), spread=SPREADS.get(symbol, "linear")) for symbol in solver.labels]
    # The inputs stand among the outputs too, for the sake of their units.
    of_inputs = [Output(symbol, QUANTITIES[symbol].unit) for symbol in (*LIQUID_FLOWS, *GAS_FLOWS, "diameter", given)]
    return Property(
        name,
        inputs=inputs,
        inputs_among=partial(inputs_among, inputs),
        solver_takes_any_inputs=True,
        optional_inputs=OPTIONAL,
        outputs=(*results, RICH_LOADING, *(each for each in of_inputs if each.symbol not in solver.labels)),
        error_coordinates=_error_coordinates,
        range_ratios=PACKED.range_ratios,
        completed_conditions=_entering_gas,
        derived_solver=partial(_made, solver),
        derivable_for=_has_column,
        at_state=_at_state,
        at_states=_at_states,
        cautions=_cautions,
        has_bands=True,
    )


CAPTURE = _design("capture", CaptureSolver, "length")
PACKED_HEIGHT = _design("packed-height", HeightSolver, "capture")
IDEAL_STAGES = _design("ideal-stages", StagesSolver, "capture")
PACKED_PROFILE = replace(
    CAPTURE,
    name="packed-profile",
    outputs=(*CAPTURE.outputs, Output("depth", "m")),
    at_state=_profile_at_state,
    at_states=None,
    has_bands=False,
)
