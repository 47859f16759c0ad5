"""The wetted wall, the hollow-fibre module, the stirred cell and the pipe, as properties of `calc` and `predict`.

A user's state is first turned into the conditions that a row of measurements would have. The solver, the checks and the
cautions are then those of a fit. At a single state, each property also gives a `profile`, which ``--plot`` draws.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from regress.data.dataset import Dataset
from regress.data.kinds import QUANTITIES
from regress.equilibrium.property import Output, Property, StateResult, StateTable
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Status
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError, SolveError
from regress.models.model import ParameterisedModel
from regress.observables.kind import Cautions
from regress.observables.rows import Rows
from regress.subjects.contactors import cell_rows, pulse_rows, stream_rows
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.cautions import cautions
from regress.subjects.contactors.cell_solver import TIME
from regress.subjects.contactors.contactor import Findings
from regress.subjects.contactors.given_streams import (
    STREAMS,
    composition_columns,
    inputs_among,
    liquid_columns,
    with_its_water,
)
from regress.subjects.contactors.grid import Grid
from regress.subjects.contactors.options import (
    CONTACTOR_KEY,
    contactor_named,
    contactor_of,
    flux_model_of,
    require_contactor,
)
from regress.subjects.contactors.outlets import RICH_LOADING, loading_per_rate
from regress.subjects.contactors.pipe_pulse import DURATION
from regress.subjects.contactors.properties import absorption_in
from regress.subjects.contactors.rows import read_runs
from regress.subjects.contactors.streams import STATED_ZERO, Roles
from regress.subjects.contactors.wetted_wall import SHELL_KEY

PROFILE_POINTS = 21
LARGEST_WARMING_STEP = 4.0  # K, of the liquid from one row of a profile to the next; our own choice
MOST_HALVINGS = 10  # of a step of a profile, to keep to that
EDGE_WIDTH = 4  # standard deviations on either side of a pulse's edge, over which it is shown
ALONG_A_CONTACTOR = {
    "p[gas]": "f_gas",
    "p[interface]": "f_interface",
    "p[liquid]": "f_liquid",
    "flux": "flux",
    "T": "T",
}
"""The quantity of the flux model behind each column of a profile. A pressure p there is the solute's fugacity."""

OF_TWO_STREAMS = (
    Output("capture", spread="logistic"),
    Output("rate", "mol/s", linear_in="capture"),
    Output("T_liquid_out", "K"),
    Output("T_gas_out", "K"),
    Output("evaporation", "mol/s"),
    RICH_LOADING,
)
OF_A_WALL = (Output("rate", "mol/s"), Output("flux", "mol/m2/s", linear_in="rate"))
OF_PROFILES = (Output("distance", "m"), Output("p", "Pa"), Output("flux", "mol/m2/s"))

Curves = dict[str, np.ndarray]


@dataclass(frozen=True)
class Apparatus:
    """How one property of `calc` follows from the property that measurements are compared with.

    Attributes
    ----------
    contactor
        The word that ``contactor`` must have in `[model]`.
    measured
        The property of the measurements.
    outputs
        The outputs of its solver that are given, and perhaps the rich loading, which only a liquid that reacts has.
    as_rows
        Turns a user's conditions into those of `measured`.
    cautions
        Those of the kind of measurement.
    profile
        Gives the curves of one solved point, the abscissa first.
    """

    contactor: str
    measured: Property
    outputs: tuple[Output, ...]
    as_rows: Callable[[ParameterisedModel, Conditions], Conditions]
    cautions: Cautions
    profile: Callable[[ParameterisedModel, Conditions, Solution], Curves]

    def serves(self, model: ParameterisedModel) -> bool:
        """Say whether a model has this contactor."""
        return model.options.get(CONTACTOR_KEY) == self.contactor

    def as_property(self, name: str, inputs: tuple[str, ...], optional_inputs: tuple[str, ...] = ()) -> Property:
        """Return the property that users name. Its inputs stand among its outputs too, for the sake of their units."""
        of_inputs = [Output(symbol, QUANTITIES[symbol].unit) for symbol in inputs]
        of_profiles = [each for each in OF_PROFILES if all(each.symbol != own.symbol for own in self.outputs)]
        return Property(
            name,
            inputs=inputs,
            inputs_among=partial(inputs_among, inputs),
            solver_takes_any_inputs=True,
            optional_inputs=optional_inputs,
            outputs=(*self.outputs, *of_inputs, *of_profiles),
            context=self.measured.context,
            derived_solver=partial(StateSolver, self),
            derivable_for=self.serves,
            at_state=self._at_state,
            at_states=self._at_states,
            cautions=self._cautions,
            error_coordinates=self.as_rows,
            has_bands=True,
        )

    def _cautions(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> Findings:
        """Yield masks of states, each with a sentence on what is doubtful about them."""
        yield from self.cautions(model, self.as_rows(model, conditions))

    def _at_states(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
        """Give the outputs at many states."""
        solution = StateSolver(self, model, prop, conditions, ()).solve(NOTHING_FITTED)
        warnings = {cause: applies for applies, cause in self._cautions(model, prop, conditions)}
        return StateTable(dict(zip(solution.labels, solution.values, strict=True)), solution.status, warnings)

    def _at_state(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
        """Give the outputs at one state, with its profile. Raise a SolveError if it has no solution."""
        solution = StateSolver(self, model, prop, conditions, ()).solve(NOTHING_FITTED)
        warnings = [cause for applies, cause in self._cautions(model, prop, conditions) if applies.any()]
        status = Status(solution.status[0])
        if status != Status.SOLVED:
            raise SolveError("; ".join([f"no solution for {prop.name}: {status.label}", *warnings]))
        curves = self.profile(model, self.as_rows(model, conditions), solution)
        result: StateResult = dict(zip(solution.labels, solution.values[:, 0].tolist(), strict=True))
        return result | {"warnings": warnings, "profile": {label: each.tolist() for label, each in curves.items()}}


class StateSolver:
    """The `Solver` of an `Apparatus`, at conditions as a user gives them."""

    def __init__(
        self,
        apparatus: Apparatus,
        model: ParameterisedModel,
        prop: Property,
        conditions: Conditions,
        fitted: Sequence[str],
    ) -> None:
        require_contactor(model, apparatus.contactor)
        self.conditions = conditions
        has_loading = bool(Roles.of(model).amines) if RICH_LOADING in apparatus.outputs else False
        self.labels = [output.symbol for output in apparatus.outputs if has_loading or output != RICH_LOADING]
        self._as_rows = partial(apparatus.as_rows, model)
        self._rows = create_solver(model, apparatus.measured, self._as_rows(conditions), fitted)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every state."""
        found = self._rows.solve(theta)
        kept = [found.labels.index("rate" if label == RICH_LOADING.symbol else label) for label in self.labels]
        values = found.values[kept]
        gradients = found.gradients[kept]
        if RICH_LOADING.symbol in self.labels:
            assert isinstance(self._rows, AbsorptionSolver)
            inlet = self._rows.entering_liquid()
            row = self.labels.index(RICH_LOADING.symbol)
            values[row] = inlet.loading + values[row] * loading_per_rate(inlet)
            gradients[row] *= loading_per_rate(inlet)
        return Solution.without_shortfall(self.labels, values, gradients, found.status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the states, which starts from their present solutions."""
        other = copy.copy(self)
        other.conditions = self.conditions.select(points) if conditions is None else conditions
        other._rows = self._rows.select(points, None if conditions is None else self._as_rows(conditions))
        return other

    def unstable(self) -> np.ndarray:
        """Say that no state is metastable."""
        return self._rows.unstable()


def _as_table(model: ParameterisedModel, values: Mapping[str, np.ndarray]) -> Dataset:
    """Return some columns as a table of the model's contactor. A loading of zero needs no amine, and is left out."""
    columns = {label: each for label, each in values.items() if each.any() or not label.startswith("loading")}
    return Dataset("the state", contactor_of(model.options).kind, model.components, columns)


def _single_numbers(conditions: Conditions) -> dict[str, np.ndarray]:
    """Return the conditions that are no compositions."""
    return {key: values for key, values in {**conditions.near, **conditions.given}.items() if values.ndim == 1}


def _as_runs(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the runs of a contactor with two steady streams."""
    table = _as_table(model, _single_numbers(conditions) | composition_columns(model, conditions))
    return read_runs(contactor_of(model.options), table, model.components).conditions


def _entering_gas(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the gas that enters a contactor with two steady streams. Only the reactive film gives it water."""
    y = conditions.given["y"]
    if not flux_model_of(model.options).is_general:
        return Conditions({"y": y})
    return with_its_water(model, y, _as_runs(model, conditions))


def _as_cells(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the points of a cell."""
    if "P" in conditions.near:
        raise InputError("P is what a cell gives; state the pressure at the start with --set P_initial=…")
    liquid = Rows(_as_table(model, liquid_columns(model, conditions)), model.components)
    p = conditions.given["y"] * conditions.given["P_initial"]
    carriers = list(Roles.of(model).carriers)
    p[carriers] = np.where(p[carriers] == 0, STATED_ZERO, p[carriers])
    return Conditions({**_single_numbers(conditions), "p": p, **stream_rows.solvent_composition(liquid)})


def _as_pulses(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the conditions of a pulse, with the gas's flow in mol/s."""
    return pulse_rows.with_molar_flow(model.components, conditions.given)


def _shown_positions(places: Grid, T: np.ndarray) -> np.ndarray:
    """Return evenly spaced positions, with more between them where the liquid's T at the `places` changes steeply."""
    positions = np.linspace(0, 1, PROFILE_POINTS)
    for _ in range(MOST_HALVINGS):
        is_steep = abs(np.diff(places.interpolation(positions) @ T)) > LARGEST_WARMING_STEP
        middles = (positions[:-1] + positions[1:]) / 2
        positions = np.union1d(positions, middles[is_steep])
    return positions


def _along_contactor(model: ParameterisedModel, run: Conditions, solution: Solution) -> Curves:
    """Return the fugacities, the flux and the liquid's temperature against the distance from the liquid's inlet."""
    solver = AbsorptionSolver(model, run, ())
    (along,) = solver.solutions(NOTHING_FITTED, skipped_grids=1)  # The first grid is not exact at the ends.
    positions = _shown_positions(along.places, along.profile[solver.profile_names.index("T"), 0])
    quantities = dict(
        zip(solver.profile_names, along.profile[:, 0] @ along.places.interpolation(positions).T, strict=True)
    )
    curves = {"distance": positions * run.given["length"]}
    curves |= {label: quantities[name] for label, name in ALONG_A_CONTACTOR.items()}
    if solver.entering_liquid().reacts:
        curves["E"] = quantities["E"]
    if "holdup" in quantities:
        curves["holdup"] = quantities["holdup"]
    return curves


def _in_time(model: ParameterisedModel, prop: Property, point: Conditions, times: np.ndarray, label: str) -> Curves:
    """Return one output of a point at other times."""
    repeated = point.select(np.zeros(len(times), int))
    solver = create_solver(model, prop, Conditions({**repeated.given, TIME: times}))
    return {TIME: times, label: solver.solve(NOTHING_FITTED)[label]}


def _cell_history(model: ParameterisedModel, point: Conditions, solution: Solution) -> Curves:
    """Return the pressure from the start until the point's time."""
    return _in_time(
        model, cell_rows.MEASURED_PRESSURE, point, np.linspace(0, point.given[TIME][0], PROFILE_POINTS), "P"
    )


def _whole_pulse(model: ParameterisedModel, point: Conditions, solution: Solution) -> Curves:
    """Return the tracer at the outlet, at times that resolve the pulse's front and its back."""
    offsets = np.linspace(-EDGE_WIDTH, EDGE_WIDTH, PROFILE_POINTS)
    front = solution["residence_time"] + solution["residence_spread"] * offsets
    times = np.unique(np.maximum([front, front + point.given[DURATION]], 0))
    return _in_time(model, pulse_rows.MEASURED_PULSE, point, times, "tracer")


def _steady(contactor: str, name: str, outputs: tuple[Output, ...], optional_inputs: tuple[str, ...] = ()) -> Property:
    """Return the property for what a contactor with two steady streams absorbs."""
    apparatus = Apparatus(contactor, absorption_in(contactor), outputs, _as_runs, cautions, _along_contactor)
    prop = apparatus.as_property(name, (*STREAMS, *contactor_named(contactor).geometry), optional_inputs)
    return replace(prop, completed_conditions=_entering_gas)


WALL_RATE = _steady("wetted-wall", "wall-rate", OF_A_WALL, (SHELL_KEY, "kg_gas"))
FIBRE_CAPTURE = _steady("hollow-fibre", "fibre-capture", OF_TWO_STREAMS)
PIPE_CAPTURE = _steady("pipe", "pipe-capture", OF_TWO_STREAMS)
CELL_PRESSURE = Apparatus(
    cell_rows.NAME,
    cell_rows.MEASURED_PRESSURE,
    cell_rows.MEASURED_PRESSURE.outputs,
    _as_cells,
    cell_rows.cell_cautions,
    _cell_history,
).as_property("cell-pressure", (*cell_rows.SETTINGS, TIME, "y", "x"))
PIPE_PULSE = Apparatus(
    "pipe",
    pulse_rows.MEASURED_PULSE,
    pulse_rows.MEASURED_PULSE.outputs,
    _as_pulses,
    pulse_rows.pulse_cautions,
    _whole_pulse,
).as_property("pipe-pulse", (*pulse_rows.MEASURED_PULSE.inputs, pulse_rows.MASS_OF_GAS))
