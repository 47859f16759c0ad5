"""The solver for the rate at which a contactor absorbs a gas. It works in three steps.

1. The thermodynamic model is tabulated for each run (`tabulation.py`).
2. The flux at one place follows from the contactor, the flux model and that table (`local_system.py`).
3. The fluxes along the contactor are found together by collocation (`collocation.py`): on a coarse grid, and on a fine
   one for the runs that the coarse one does not resolve.

The physics follows Solbraa, thesis, NTNU (2002), chapters 4, 5 and 9. This way of solving it is our own.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import options
from regress.subjects.contactors.collocation import Grid, Integrals, grid, solve_fluxes
from regress.subjects.contactors.equilibrium_series import HIGHEST_Y, TableLayout
from regress.subjects.contactors.flux import SOLUTE_FLUX
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.local_system import LocalSystem, compiled
from regress.subjects.contactors.phases import VALUE
from regress.subjects.contactors.streams import COMPOSITION_CONDITIONS, Roles, Streams, inlet_properties
from regress.subjects.contactors.tabulation import Tabulator

# All of these are chosen by trial.
COARSE = 8  # places along the contactor
FINE = 40
# The largest last Legendre term of the flux, against its mean size. The rate is good to about the square of this.
RESOLVED = {COARSE: 3e-3, FINE: 1e-2}
PLACES_AT_ONCE = 2048
LONGEST_SOLUTE_STEP = 0.3  # of what the streams could exchange
LONGEST_WARMING_STEP = 6.0  # K


class _AlongContactor(NamedTuple):
    """The solution of some runs on one grid.

    `flux` is the solute's, with shape (runs, places), and its `gradients` have the fitted parameter as a third axis.
    `batch` holds everything else about each place.
    """

    flux: np.ndarray
    gradients: np.ndarray
    solved: np.ndarray
    batch: Batch


class AbsorptionSolver:
    """The `regress.equilibrium.solution.Solver` for absorption in the model's contactor. A point is one run.

    Parameters
    ----------
    model
        A model with a contactor.
    conditions
        The streams and the geometry of runs that `limits.check_runs` accepts. ``near["counter"]`` is 1 where the gas
        flows against the liquid, and otherwise 0.
    fitted
        The names of the fitted parameters, of the contactor and of the thermodynamic model alike.
    """

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self._model = model
        self._roles = Roles.of(model)
        self._contactor = options.contactor_of(model.options)
        self._flux_model = options.flux_model_of(model.options)
        self._correlations = options.correlations_of(model.options)
        self._layout = TableLayout(bool(self._roles.amines), self._flux_model.temperature_levels)
        self.labels = tuple(self._contactor.outputs)

        own = [declaration.name for declaration in options.parameters_of(model.options, model.components)]
        self._fitted = tuple(fitted)
        self._fixed = tuple(name for name in own if name not in fitted)
        self._thermodynamic = [i for i, name in enumerate(fitted) if name not in own]
        self._tabulator = Tabulator(model, self._roles, self._layout, [fitted[i] for i in self._thermodynamic])

        self._set_conditions(conditions)
        # The last solution on the coarse grid, from which the next one starts.
        self._fluxes, self._unknowns = self._cold_start(len(conditions), COARSE)

    def solve(self, theta: np.ndarray) -> Solution:
        """Return the contactor's outputs for every run, with NaN for a run that is not solved."""
        theta = self._update_tables(theta)
        count = len(self.conditions)
        mean_flux = np.full(count, np.nan)
        mean_gradients = np.full((len(theta), count), np.nan)
        status = np.full(count, Status.NOT_CONVERGED)

        has_table = np.isfinite(self._tables.sum((0, 1)))
        remaining = np.flatnonzero(has_table[self._table_of_run])
        for places in (grid(COARSE), grid(FINE)):
            runs_at_once = PLACES_AT_ONCE // len(places)
            for first in range(0, len(remaining), runs_at_once):
                runs = remaining[first : first + runs_at_once]
                along = self._solve_along(runs, theta, places)
                solved = runs[along.solved]
                mean_flux[solved] = (along.flux @ places.weights)[along.solved]
                mean_gradients[:, solved] = (places.weights @ along.gradients)[along.solved].T
                status[solved] = Status.SOLVED
            remaining = remaining[status[remaining] != Status.SOLVED]

        factors = self._contactor.output_factors(self.conditions.given)
        values = np.array([mean_flux * factors[label] for label in self.labels])
        gradients = np.array([mean_gradients * factors[label] for label in self.labels])
        return Solution.without_shortfall(self.labels, values, gradients, status)

    def profiles(self, theta: np.ndarray) -> dict[str, np.ndarray]:
        """Return the quantities along the contactor by name, on the fine grid.

        Each has shape (runs, places). `z` is the distance from the liquid's inlet in m, and `absorbed` what the liquid
        has taken up since there, in mol/s. The others are the flux model's, and are NaN for a run that is not solved.
        """
        theta = self._update_tables(theta)
        runs = np.arange(len(self.conditions))
        places = grid(FINE)
        along = self._solve_along(runs, theta, places)
        shown = np.where(along.solved[:, None], along.batch.indicators.reshape(-1, len(runs), FINE), np.nan)
        z = np.outer(self._contactor.path_length(self.conditions.given), places.positions)
        taken_up, *_ = along.batch.variables
        names = self._flux_model.profile_names(self._contactor)
        return {"z": z, "absorbed": taken_up.reshape(z.shape), **dict(zip(names, shown, strict=True))}

    def entering_liquid(self) -> LocalState:
        """Return the physical properties of each run's liquid as it enters, at the model's own parameter values."""
        inlet = {**self._inlet, "reacts": self._layout.reacts}
        return LocalModel(self._contactor, self._correlations, self._model.numbers(), inlet).entering_liquid()

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the runs, which starts from their present solutions."""
        other = copy.copy(self)
        other._fluxes = self._fluxes[points]
        other._unknowns = self._unknowns[:, points]
        if conditions is not None:
            other._set_conditions(conditions)
            return other
        other.conditions = self.conditions.select(points)
        other._streams = self._streams.select(points)
        other._inlet = {name: values[points] for name, values in self._inlet.items()}
        other._area = self._area[points]
        other._table_of_run = self._table_of_run[points]
        other._tabulated_at = self._tabulated_at[:, points]
        return other

    def unstable(self) -> np.ndarray:
        """Say that no run is metastable. The streams are not at equilibrium, so there is none to test."""
        return np.zeros(len(self.conditions), bool)

    def _set_conditions(self, conditions: Conditions) -> None:
        """Work out all that follows from the conditions alone, and forget the tables."""
        given = conditions.given
        self.conditions = conditions
        self._streams = Streams.of(self._model, self._roles, conditions)
        self._inlet = {name: given[name] for name in sorted(given) if name not in COMPOSITION_CONDITIONS}
        self._inlet |= inlet_properties(self._model, self._roles, self._streams)
        self._inlet["downward"] = 1.0 - 2 * conditions.near["counter"]
        self._area = self._contactor.area(given)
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

    def _cold_start(self, runs: int, places: int) -> tuple[np.ndarray, np.ndarray]:
        """Return first values of the fluxes, by run, flux and place, and of the unknowns, by unknown, run and place."""
        starts = np.array([unknown.start for unknown in self._flux_model.unknowns])
        fluxes = np.zeros((runs, self._flux_model.flux_count, places))
        return fluxes, np.tile(starts[:, None, None], (1, runs, places))

    def _solve_along(self, runs: np.ndarray, theta: np.ndarray, places: Grid) -> _AlongContactor:
        """Solve these runs on one grid. A run counts as solved only if the grid resolves its flux."""
        is_coarse = len(places) == COARSE
        if is_coarse:
            fluxes = self._fluxes[runs]
            unknowns = self._unknowns[:, runs]
        else:
            fluxes, unknowns = self._cold_start(len(runs), len(places))
        tables = self._tables[..., self._table_of_run[runs]]
        batch = self._batch(runs, theta, tables, len(places))
        batch.unknowns[:] = unknowns.reshape(len(unknowns), -1)

        counter_current = self._inlet["downward"][runs] < 0
        longest_steps = self._longest_steps(runs, tables)
        with np.errstate(all="ignore"):
            integrals = Integrals(places, self._flux_model.sums, self._area[runs], counter_current)
            gradients, converged = solve_fluxes(batch, integrals, fluxes, longest_steps)
        if is_coarse:
            cold_fluxes, cold_unknowns = self._cold_start(len(runs), COARSE)
            found_unknowns = batch.unknowns.reshape(unknowns.shape)
            self._fluxes[runs] = np.where(converged[:, None, None], fluxes, cold_fluxes)
            self._unknowns[:, runs] = np.where(converged[:, None], found_unknowns, cold_unknowns)

        flux = fluxes[:, SOLUTE_FLUX]
        last_term = abs(flux @ places.to_series[-1])
        resolved = last_term <= RESOLVED[len(places)] * (abs(flux) @ places.weights)
        return _AlongContactor(flux, gradients[:, SOLUTE_FLUX], converged & resolved, batch)

    def _batch(self, runs: np.ndarray, theta: np.ndarray, tables: np.ndarray, places: int) -> Batch:
        """Return working memory with a column for each place of each run, with its inputs and parameters filled."""
        local = LocalSystem(
            contactor=self._contactor,
            flux_model=self._flux_model,
            correlations=tuple(self._correlations.items()),
            layout=self._layout,
            inlet_names=tuple(self._inlet),
            fitted=self._fitted,
            fixed=self._fixed,
            thermodynamic=tuple(self._thermodynamic),
        )
        fixed_values = np.array([self._model.parameters[name].value for name in self._fixed])
        batch = Batch(compiled(local), fixed_values, len(runs) * places)
        inlet = [values[runs] for values in self._inlet.values()]
        batch.inputs[:] = np.vstack([*inlet, tables.reshape(-1, len(runs))]).repeat(places, 1)
        batch.variables[len(self._flux_model.sums) :] = theta[:, runs].repeat(places, 1)
        return batch

    def _longest_steps(self, runs: np.ndarray, tables: np.ndarray) -> np.ndarray:
        """Return the most that one Newton step may change each of the flux model's sums, with shape (sums, runs)."""
        solvent_flow = (self._inlet["liquid_flow"] * self._inlet["rho_water"])[runs]
        liquid_could_take = solvent_flow * self._layout.capacity(tables[:, VALUE])
        gas_could_give = self._inlet["gas_flow"][runs] * tables[HIGHEST_Y, VALUE]
        of_solute = LONGEST_SOLUTE_STEP * np.minimum(liquid_could_take, gas_could_give)
        of_warming = np.full(len(runs), LONGEST_WARMING_STEP)
        return np.array([of_solute if each.flux == SOLUTE_FLUX else of_warming for each in self._flux_model.sums])
