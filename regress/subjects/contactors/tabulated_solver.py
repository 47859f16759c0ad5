"""What this package's solvers share: each run's inlet values and equilibrium table, and the compiled flux model."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import options
from regress.subjects.contactors.collocation import at_places
from regress.subjects.contactors.equilibrium_series import TableLayout
from regress.subjects.contactors.flux import FluxModel
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.local_system import LocalSystem, Slot, compiled
from regress.subjects.contactors.phases import VALUE
from regress.subjects.contactors.streams import (
    COMPOSITION_CONDITIONS,
    Roles,
    Streams,
    evaporation_properties,
    inlet_properties,
    with_wet_gas_flow,
)
from regress.subjects.contactors.tabulation import Tabulator

INLET_TEMPERATURES = ("T", "T_gas", "T_intercooler")


class TabulatedSolver:
    """The base of a `regress.equilibrium.solution.Solver` that works on tabulated equilibria. A point is one run.

    Parameters
    ----------
    model
        A model with a contactor.
    flux_model
        The equations of one place.
    conditions
        The runs.
    fitted
        The names of the fitted parameters, of the contactor and of the thermodynamic model alike.
    """

    def __init__(
        self, model: ParameterisedModel, flux_model: FluxModel, conditions: Conditions, fitted: Sequence[str]
    ) -> None:
        self._model = model
        self._roles = Roles.of(model)
        self._contactor = options.contactor_of(model.options)
        self._flux_model = flux_model
        self._correlations = options.correlations_of(model.options)
        amine_count = len(self._roles.amines)
        bases = 0
        if flux_model.is_general and amine_count:
            bases = 1 + amine_count if amine_count > 1 else 1
        self._layout = TableLayout(amine_count > 0, flux_model.temperature_levels, bases, self._roles.has_carbonate)

        symbols = {declaration.name for declaration in options.parameters_of(model.options, model.components)}
        own = [name for name, parameter in model.parameters.items() if parameter.declaration.name in symbols]
        self._position_of = {name: options.position_among_fitted(model, fitted, name) for name in own}
        self._fixed = [name for name in own if self._position_of[name] is None]
        # These two are positions among the fitted parameters. A group with members of both sorts is in both.
        self._own = [i for i in range(len(fitted)) if i in self._position_of.values()]
        with_other_members = {group for member, group in model.grouped.items() if member not in own}
        self._thermodynamic = [i for i, name in enumerate(fitted) if i not in self._own or name in with_other_members]
        self._tabulator = Tabulator(model, self._roles, self._layout, [fitted[i] for i in self._thermodynamic])
        self._set_conditions(conditions)

    @property
    def coldest_inlet(self) -> np.ndarray:
        """The temperature in K from which each run's equilibrium is tabulated upwards."""
        return self._streams.T

    def entering_liquid(self) -> LocalState:
        """Return the physical properties of each run's liquid as it enters, at the model's own parameter values."""
        inlet = {**self._inlet, "reacts": self._layout.reacts}
        return LocalModel(self._contactor, self._correlations, self._model.numbers(), inlet).entering_liquid()

    def roughness(self) -> np.ndarray:
        """Return the largest of the last two terms of each run's series of the liquid, or infinity if it has none.

        The series are of logarithms, so this is about their relative error. No parameter may be fitted.
        """
        self._update_tables(NOTHING_FITTED)
        coefficients = self._tables[self._layout.first_liquid_row :, VALUE].reshape(*self._layout.liquid_shape, -1)
        return np.nan_to_num(abs(coefficients[:, -2:, 0]).max((0, 1)), nan=np.inf)[self._table_of_run]

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the runs."""
        other = copy.copy(self)
        if conditions is not None:
            other._set_conditions(conditions)
            return other
        other.conditions = self.conditions.select(points)
        other._streams = self._streams.select(points)
        other._inlet = {name: values[points] for name, values in self._inlet.items()}
        other._table_of_run = self._table_of_run[points]
        other._tabulated_at = self._tabulated_at[:, points]
        return other

    def unstable(self) -> np.ndarray:
        """Say that no run is metastable. The streams are not at equilibrium, so there is none to test."""
        return np.zeros(len(self.conditions), bool)

    def _stream_conditions(self, conditions: Conditions) -> Conditions:
        """Return the conditions with all that `Streams.of` reads."""
        return conditions

    def _set_conditions(self, conditions: Conditions) -> None:
        """Work out all that follows from the conditions alone, and forget the tables."""
        if self._flux_model.is_general:
            conditions = with_wet_gas_flow(self._model, self._roles, conditions)
        self.conditions = conditions
        of_streams = self._stream_conditions(conditions)
        given = of_streams.given
        streams = Streams.of(self._model, self._roles, of_streams)
        self._inlet = {name: given[name] for name in sorted(given) if name not in COMPOSITION_CONDITIONS}
        self._inlet |= inlet_properties(self._model, self._roles, streams)
        if self._flux_model.is_general:
            self._inlet |= evaporation_properties(self._model, self._roles, streams, given)
        self._inlet["downward"] = 1.0 - 2 * of_streams.near["counter"]
        self._inlet["T_coldest"] = np.min([given[name] for name in INLET_TEMPERATURES if name in given], axis=0)
        self._streams = replace(streams, T=self._inlet["T_coldest"])
        self._tables = np.zeros((0, 0, 0))
        self._table_of_run = np.zeros(len(conditions), int)
        self._tabulated_at = np.zeros((len(self._thermodynamic), len(conditions)))

    def _update_tables(self, theta: np.ndarray) -> np.ndarray:
        """Tabulate again if the thermodynamic parameters have changed, and return theta with a column for each run."""
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        thermodynamic = theta[self._thermodynamic]
        if not (self._tables.size and np.array_equal(thermodynamic, self._tabulated_at)):
            self._tabulated_at = thermodynamic
            self._tables, self._table_of_run = self._tabulator.tabulate(self._streams, thermodynamic)
        return theta

    def _runs_with_tables(self) -> np.ndarray:
        """Return the indices of the runs for which the thermodynamic model did not fail."""
        has_table = np.isfinite(self._tables.sum((0, 1)))
        return np.flatnonzero(has_table[self._table_of_run])

    def _batch(self, runs: np.ndarray, theta: np.ndarray, places: int, by_place: Mapping[str, np.ndarray]) -> Batch:
        """Return working memory with a column for each place of each run, with its inputs and parameters filled.

        `by_place` has the inlet's values that change along the contactor, with shape (runs, places).
        """
        local = LocalSystem(
            contactor=self._contactor,
            flux_model=self._flux_model,
            correlations=tuple(self._correlations.items()),
            layout=self._layout,
            inlet_names=(*by_place, *self._inlet),
            fitted=tuple(self._slots_set_by(position) for position in self._own),
            fixed=tuple(self._slot(name) for name in self._fixed),
            has_slopes=bool(self._thermodynamic),
        )
        fixed_values = np.array([self._model.parameters[name].value for name in self._fixed])
        batch = Batch(compiled(local), fixed_values, len(runs) * places)
        for row, values in enumerate(by_place.values()):
            batch.inputs[row] = values.ravel()
        inlet = [values[runs] for values in self._inlet.values()]
        by_run = np.vstack([*inlet, self._tables[:, VALUE, self._table_of_run[runs]]])
        batch.inputs[len(by_place) : len(by_place) + len(by_run)] = by_run.repeat(places, 1)
        first = len(self._flux_model.sums)
        batch.variables[first : first + len(self._own)] = theta[self._own][:, runs].repeat(places, 1)
        batch.unknowns[:] = [[unknown.start] for unknown in self._flux_model.unknowns]
        return batch

    def _thermodynamic_derivatives(self, batch: Batch, runs: np.ndarray) -> np.ndarray:
        """Return the derivatives of a solved batch's fluxes by each thermodynamic parameter, at constant sums.

        The shape is (runs, fluxes, places, parameters).
        """
        columns = []
        for order in range(1, 1 + len(self._thermodynamic)):
            slopes = self._tables[:, order, self._table_of_run[runs]]
            batch.inputs[-len(slopes) :] = slopes.repeat(batch.inputs.shape[1] // len(runs), 1)
            _, derivatives, _ = at_places(batch, len(runs))
            columns.append(derivatives[..., -1].copy())
        return np.stack(columns, axis=-1)

    def _slots_set_by(self, position: int) -> tuple[Slot, ...]:
        """Return the slot of the fitted parameter at this position, or the slots of its members if it is a group."""
        return tuple(self._slot(name) for name, its_position in self._position_of.items() if its_position == position)

    def _slot(self, name: str) -> Slot:
        """Return where the parameter of this name stands in the values that correlations receive."""
        parameter = self._model.parameters[name]
        declaration = parameter.declaration
        shape = (len(declaration.axis(self._model.components)),) * declaration.rank
        return Slot(declaration.name, shape, tuple(declaration.cells(parameter.position)))
