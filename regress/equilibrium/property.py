"""The record that describes a property: something that a model can calculate at given conditions.

Everything that the rest of regress knows about a property is in its `Property`. The core's own are in
`regress.equilibrium.properties`, and a subject keeps its own beside their solvers.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.model import ParameterisedModel

StateResult = dict[str, Any]
"""The result at one state as plain numbers and lists, under the keys that `regress calc --json` prints."""


class StateTable(NamedTuple):
    """The results at many states. Every array has the shape (states,).

    Attributes
    ----------
    columns
        The values in SI by label, such as ``"P"`` or ``"y[methane]"``.
    status
        The `Status` of each state. The values of an unsolved state mean nothing.
    warnings
        For each sentence, a mask of the states that it concerns.
    """

    columns: dict[str, np.ndarray]
    status: np.ndarray
    warnings: dict[str, np.ndarray]


FluidSolverFactory = Callable[[Fluid, Conditions], Solver]
SolverFactory = Callable[[ParameterisedModel, "Property", Conditions, Sequence[str]], Solver]
"""Makes a solver from a model, the property, the conditions and the names of the fitted parameters."""

StateCalculation = Callable[[ParameterisedModel, "Property", Conditions], StateResult]
TableCalculation = Callable[[ParameterisedModel, "Property", Conditions], StateTable]
StateCautions = Callable[[ParameterisedModel, "Property", Conditions], Iterable[tuple[np.ndarray, str]]]
AbsentOutputs = Callable[[dict[str, np.ndarray]], dict[str, np.ndarray]]
ConditionsMap = Callable[[ParameterisedModel, Conditions], Conditions]

MOLAR_DENSITY_UNIT = "mol/m3"


@dataclass(frozen=True)
class Output:
    """A quantity that a property gives.

    Attributes
    ----------
    symbol
        Its name in results, such as ``"P"`` or ``"y"``.
    unit
        Its SI unit, or an empty string for a pure number.
    per_component
        Whether it has a value for each component, labelled as in ``y[methane]``.
    spread
        The scale on which its first-order errors are laid out, so that a wide interval holds no impossible values:
        ``"logarithmic"`` for a positive quantity, or ``"logistic"`` for one between 0 and 1.
    linear_in
        The symbol of another output or of a condition, if this one rises linearly with it whatever the parameters are,
        as an absorber's rate does with its capture. The ends of their intervals then correspond.
    """

    symbol: str
    unit: str = ""
    per_component: bool = False
    spread: Literal["linear", "logarithmic", "logistic"] = "linear"
    linear_in: str = ""


class RangeRatios(NamedTuple):
    """Ratios of conditions by which the fitted range of a property is judged, as flows per cross-section are.

    Attributes
    ----------
    labels
        The ratios, which the property's `error_coordinates` calculates.
    replaced
        The conditions that matter only through these ratios, and so may lie outside their own range.
    units
        The SI unit of each ratio, and of any other condition that is no column of a table.
    """

    labels: tuple[str, ...]
    replaced: tuple[str, ...]
    units: Mapping[str, str]


NO_RATIOS = RangeRatios((), (), {})


@dataclass(frozen=True)
class Property:
    """Something that a model can calculate at given conditions, such as a bubble pressure.

    Two records are the same property if they agree in `name`, `mass_densities` and `user_defined`.

    A property gets its solver in one of three ways:

    - It follows from the Helmholtz energy of any molecular model. It then has `from_helmholtz` and a `fluid_solver`.
    - It is built on other properties, whichever model gives those. It then has a `derived_solver`.
    - Only some models know it. It then has neither, and those models offer it in `Definition.solver_for`.

    Attributes
    ----------
    name
        The name that users write, such as ``"bubble-pressure"``.
    inputs
        The symbols of the conditions that fix a state, such as ``("T", "x")``.
    optional_inputs
        The symbols of further conditions that have a default. The solver finds those that were given in `near`.
    pressure_lists
        Those of `optional_inputs` that are each a list of pressures which all states share.
    guesses
        Those of T and P that it solves for, and whose given value chooses among several solutions. `calc` warns of any
        other T or P that is not among its inputs.
    outputs
        What it gives, in the order of the solver's labels. A model may add more, such as the amounts of its species.
    context
        What its outputs belong to, if other properties use the same symbols for other quantities: the Bo of a separator
        test is not that of a liberation. The errors that a fit finds apply only to properties of the same context. It
        is empty for the phases of a fluid, and for their equilibrium between vapour and liquid.
    absent_outputs
        Given the outputs by label, returns for some labels a mask of the points that lack the phase which they
        describe. The solver's value there keeps a fit continuous, but is no result.
    main_output
        The symbol that a bare number stands for when an adapter returns one. None if no adapter can offer the property.
    from_helmholtz
        Whether every molecular model with a Helmholtz energy offers it.
    fluid_solver
        Makes the solver for such a model. None for a property that is calculated at one state at a time only.
    derived_solver
        Makes the solver from the solvers of other properties, or raises an InputError that says why it cannot.
    derivable_for
        Says whether `derived_solver` can serve a model. None if it can serve all of them.
    at_state
        Calculates one state for `calc`. None if `calc` does not offer the property.
    at_states
        Calculates many states at once for `calc`. Without it, a property whose `at_state` is just its solver's outputs
        is solved at once too, and any other state by state.
    cautions
        For `calc` and `predict`: yields masks of states, each with a sentence on what is doubtful about them.
    error_coordinates
        Turns its conditions into those over which the model's error is taken to change, where the two differ: as when
        a user's state has another form than the rows of a table, or only a ratio of two conditions matters.
    range_ratios
        Those of its `error_coordinates` by which a state is compared with the range of the fitted rows.
    completed_conditions
        For a property that adds to what it is given, as a contactor adds water to its gas: returns the conditions that
        it has changed, as they are then. `calc` shows these in place of the given ones.
    inputs_among
        For a property whose state can be fixed in several ways: picks the inputs from the symbols that a user gave.
    solver_takes_any_inputs
        Whether its one solver serves all the ways of `inputs_among`, and not only `inputs`.
    has_bands
        Whether `predict` and `suggest` offer it.
    needs_density
        Whether it needs the true density of the liquid, which an activity model does not have.
    binary_only
        Whether it is defined for two components only.
    aqueous
        Whether it is a property of solutions in water, whatever the model.
    on_phase_diagram
        Whether measurements of it are points of a binary's phase diagram.
    refusal_hint
        Completes the message for a model that does not offer it, as in ``", which needs ions"``.
    composition_hint
        Completes the message for a state whose composition is missing.
    mass_densities
        Whether its densities are in kg/m³, as they are measured, and not in mol/m³. See `by_mass`.
    user_defined
        Whether it belongs to a user's own kind of measurement. Such a property never equals one of ours, even if it has
        the same name.
    """

    name: str
    _: KW_ONLY
    inputs: tuple[str, ...] = field(compare=False)
    optional_inputs: tuple[str, ...] = field(default=(), compare=False)
    pressure_lists: tuple[str, ...] = field(default=(), compare=False)
    guesses: tuple[str, ...] = field(default=(), compare=False)
    outputs: tuple[Output, ...] = field(default=(), compare=False)
    context: str = field(default="", compare=False)
    absent_outputs: AbsentOutputs | None = field(default=None, compare=False)
    main_output: str | None = field(default=None, compare=False)
    from_helmholtz: bool = field(default=False, compare=False)
    fluid_solver: FluidSolverFactory | None = field(default=None, compare=False)
    derived_solver: SolverFactory | None = field(default=None, compare=False)
    derivable_for: Callable[[ParameterisedModel], bool] | None = field(default=None, compare=False)
    at_state: StateCalculation | None = field(default=None, compare=False)
    at_states: TableCalculation | None = field(default=None, compare=False)
    cautions: StateCautions | None = field(default=None, compare=False)
    error_coordinates: ConditionsMap | None = field(default=None, compare=False)
    range_ratios: RangeRatios = field(default=NO_RATIOS, compare=False)
    completed_conditions: ConditionsMap | None = field(default=None, compare=False)
    inputs_among: Callable[[ParameterisedModel, Collection[str]], tuple[str, ...]] | None = field(
        default=None, compare=False
    )
    solver_takes_any_inputs: bool = field(default=False, compare=False)
    has_bands: bool = field(default=False, compare=False)
    needs_density: bool = field(default=False, compare=False)
    binary_only: bool = field(default=False, compare=False)
    aqueous: bool = field(default=False, compare=False)
    on_phase_diagram: bool = field(default=False, compare=False)
    refusal_hint: str = field(default="", compare=False)
    composition_hint: str = field(default="", compare=False)
    mass_densities: bool = False
    user_defined: bool = False

    def by_mass(self) -> "Property":
        """Return the same property with its densities in kg/m³."""
        return replace(self, mass_densities=True)

    def by_moles(self) -> "Property":
        """Return the same property with its densities in mol/m³, as models calculate them."""
        return replace(self, mass_densities=False)

    def compiled_solver(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> Solver:
        """Make the `fluid_solver` for a model with a Helmholtz energy."""
        if self.fluid_solver is None:
            raise InputError(f"{self.name} is calculated one state at a time, so it cannot be fitted or given bands")
        return self.fluid_solver(Fluid(model, fitted), conditions)

    @property
    def units(self) -> dict[str, str]:
        """The SI unit of each output, by its symbol."""
        return {output.symbol: output.unit for output in self.outputs}

    def without_absent(self, labels: Sequence[str], values: np.ndarray) -> np.ndarray:
        """Return a copy of a solver's values, of shape (labels, points), with NaN for the `absent_outputs`."""
        values = values.copy()
        if self.absent_outputs is not None:
            for label, points in self.absent_outputs(dict(zip(labels, values, strict=True))).items():
                values[labels.index(label), points] = np.nan
        return values

    def placed(self, model: ParameterisedModel, conditions: Conditions) -> Conditions:
        """Return the conditions by which some points are placed in the estimate of the model's error."""
        return conditions if self.error_coordinates is None else self.error_coordinates(model, conditions)

    def as_calculated(self, model: ParameterisedModel, conditions: Conditions) -> dict[str, np.ndarray]:
        """Return the given conditions by symbol, with any `completed_conditions` in their place."""
        completed = {} if self.completed_conditions is None else self.completed_conditions(model, conditions).given
        return {**conditions.given, **completed}

    def ratios_at(self, model: ParameterisedModel, conditions: Conditions) -> dict[str, np.ndarray]:
        """Return the value of each of the `range_ratios` at some points. Most properties have none."""
        return {label: self.placed(model, conditions).given[label] for label in self.range_ratios.labels}

    def inputs_for(self, model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
        """Return the symbols that fix the state, for a user who gave the conditions named in `given`."""
        if self.inputs_among is None:
            return self.inputs
        return self.inputs_among(model, given)
