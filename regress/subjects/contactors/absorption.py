"""The solver for the rate at which a contactor absorbs a gas. It works in three steps.

1. The thermodynamic model is tabulated for each run (`tabulation.py`).
2. The flux at one place follows from the contactor, the flux model and that table (`local_system.py`).
3. The fluxes along the contactor are found together by collocation (`collocation.py`): on a coarse grid, and on finer
   ones for the runs that it does not resolve.

The physics follows Solbraa, thesis, NTNU (2002), chapters 4, 5 and 9. This way of solving it is our own.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import collocation, options
from regress.subjects.contactors.collocation import GAS_WARMING, SOLUTE_FLUX, WATER_FLUX
from regress.subjects.contactors.contactor import Reading
from regress.subjects.contactors.equilibrium_series import HIGHEST_Y
from regress.subjects.contactors.grid import Grid, grid
from regress.subjects.contactors.phases import VALUE
from regress.subjects.contactors.starts import Starts
from regress.subjects.contactors.stream_sums import Integrals, summing_weights
from regress.subjects.contactors.streams import MASS_FLOW
from regress.subjects.contactors.tabulated_solver import TabulatedSolver

# All of these are chosen by trial.
PLACES_AT_ONCE = 2048
UNCHANGED = 1e-4  # relative; a mean flux that a finer grid moves by no more than this is resolved
# Within these two, the temperature of the gas that leaves is good to about 0.1 K.
WATER_TOLERANCE = 1.5  # as `Fineness.tolerance`
MOST_WARMING_AT_A_PLACE = 10.0  # K, of the gas
LONGEST_SOLUTE_STEP = 0.3  # of what the streams could exchange
LONGEST_WARMING_STEP = 6.0  # K
LONGEST_WATER_STEP = 0.1  # of the gas that enters

Method = Callable[[Batch, Integrals, np.ndarray, np.ndarray], collocation.Solved]
"""One of the ways in which `collocation.py` finds the fluxes."""


class Along(NamedTuple):
    """The solution of some runs on one grid.

    Attributes
    ----------
    runs
        Their indices.
    places
        The grid.
    fluxes, gradients
        Shapes (runs, fluxes, places) and (runs, fluxes, places, fitted parameters).
    profile
        The quantities of `FluxModel.profile_names`, and then the solute that the liquid has taken up. The shape is
        (quantities, runs, places).
    """

    runs: np.ndarray
    places: Grid
    fluxes: np.ndarray
    gradients: np.ndarray
    profile: np.ndarray


class AbsorptionSolver(TabulatedSolver):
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
        super().__init__(model, options.flux_model_of(model.options), conditions, fitted)
        self.labels = tuple(self._contactor.readings(conditions, self._roles.solute))
        self.profile_names = (*self._flux_model.profile_names(self._contactor), "absorbed")
        self._starts = Starts(len(conditions))

    def solve(self, theta: np.ndarray) -> Solution:
        """Return the contactor's outputs for every run, with NaN for a run that is not solved."""
        readings = self._contactor.readings(self.conditions, self._roles.solute)
        return self.read(theta, np.arange(len(self.conditions)), readings)

    def read(
        self, theta: np.ndarray, run_of_point: np.ndarray, readings: Mapping[str, Reading], skipped_grids: int = 0
    ) -> Solution:
        """Solve every run, and take readings at some points, of which several may belong to one run.

        A reading inside a section is less exact than one at its end, and may need the coarsest grids skipped.
        """
        count = len(run_of_point)
        values = np.full((len(readings), count), np.nan)
        gradients = np.full((len(readings), len(theta), count), np.nan)
        status = np.full(count, Status.NOT_CONVERGED)
        for along in self.solutions(theta, skipped_grids):
            points = np.flatnonzero(np.isin(run_of_point, along.runs))
            own = np.searchsorted(along.runs, run_of_point[points])
            conditions = self.conditions.select(run_of_point[points])
            area = self._contactor.area(conditions.given)
            counter_current = conditions.near["counter"][:, None] > 0
            status[points] = Status.SOLVED
            for i, (total, *numbers) in enumerate(readings.values()):
                position, factor, offset = (np.broadcast_to(each, count)[points] for each in numbers)
                cooled_at, _ = self._contactor.last_cooler(conditions.given, position)
                distinct, which = np.unique(position, return_inverse=True)
                forwards = along.places.integral_to(distinct)[which]
                weights = summing_weights(total, along.places, forwards, counter_current, cooled_at[:, None])
                weights = weights * (factor * area)[:, None]
                values[i, points] = offset + np.einsum("np,np->n", weights, along.fluxes[own, total.flux])
                gradients[i][:, points] = np.einsum("np,npk->kn", weights, along.gradients[own, total.flux])
        return Solution.without_shortfall(tuple(readings), values, gradients, status)

    def profiles(self, theta: np.ndarray) -> dict[str, np.ndarray]:
        """Return the quantities along the contactor by name, on a finer grid than the first.

        Each has shape (runs, places), and a run with fewer places than another repeats its last. `z` is the distance
        from the liquid's inlet in m, and `absorbed` what the liquid has taken up since there, in mol/s. The others are
        the flux model's. All are NaN for a run that is not solved.
        """
        parts = list(self.solutions(theta, skipped_grids=1))
        most = max((len(along.places) for along in parts), default=1)
        shown = np.full((1 + len(self.profile_names), len(self.conditions), most), np.nan)
        length = self._contactor.path_length(self.conditions.given)
        for along in parts:
            columns = np.minimum(np.arange(most), len(along.places) - 1)
            shown[0, along.runs] = np.outer(length[along.runs], along.places.positions[columns])
            shown[1:, along.runs] = along.profile[..., columns]
        z, *others, absorbed = shown
        return {"z": z, "absorbed": absorbed, **dict(zip(self.profile_names, others, strict=False))}

    def solutions(self, theta: np.ndarray, skipped_grids: int = 0) -> Iterator[Along]:
        """Solve the runs, and yield them in groups, each on the first of the contactor's grids that resolves it."""
        theta = self._update_tables(theta)
        if skipped_grids and self._flux_model.is_general and not self._starts.has().any():
            list(self.solutions(theta))  # A continuation costs far less on the coarsest grid.
        remaining = self._runs_with_tables()
        sections = self._contactor.sections(self.conditions.given)
        area = self._contactor.area(self.conditions.given)
        coarser_flux = np.full(len(self.conditions), np.nan)
        for count, parts, tolerance in self._contactor.grids[skipped_grids:]:
            is_resolved = np.zeros(len(self.conditions), bool)
            for number in np.unique(sections[remaining]).tolist():
                places = grid(count, number * parts)
                alike = remaining[sections[remaining] == number]
                for runs in np.array_split(
                    alike, min(math.ceil(len(alike) * len(places) / PLACES_AT_ONCE), len(alike))
                ):
                    for along in self._solve_by_any_method(runs, theta, places):
                        resolved = _resolved_part(along, tolerance, area[along.runs], coarser_flux[along.runs])
                        coarser_flux[along.runs] = along.fluxes[:, SOLUTE_FLUX] @ places.weights
                        is_resolved[resolved.runs] = True
                        if len(resolved.runs):
                            yield resolved
            remaining = remaining[~is_resolved[remaining]]

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the runs, which starts from their present solutions."""
        other = super().select(points, conditions)
        other._starts = self._starts.select(points)
        return other

    def _solve_by_any_method(self, runs: np.ndarray, theta: np.ndarray, places: Grid) -> Iterator[Along]:
        """Solve these runs by Newton's method, and those that it loses in counter-current flow by the slower ones."""
        is_counter_current = self.conditions.near["counter"][runs] > 0
        # Newton's method seldom finds a bulge of temperature from nothing.
        has_bulge = is_counter_current & self._flux_model.is_general
        is_solved = np.zeros(len(runs), bool)

        def attempt(method: Method, chosen: np.ndarray) -> Iterator[Along]:
            if chosen.any():
                along = self._solve_along(runs[chosen], theta, places, method)
                is_solved[np.searchsorted(runs, along.runs)] = True
                yield along

        yield from attempt(collocation.solve_fluxes, ~has_bulge | self._starts.has(runs))
        self._starts.forget(runs[~is_solved & ~has_bulge])
        yield from attempt(collocation.solve_by_continuation, is_counter_current & ~self._starts.has(runs))
        yield from attempt(collocation.solve_by_settling, ~is_solved & self._starts.has(runs))
        self._starts.forget(runs[~is_solved])

    def _solve_along(self, runs: np.ndarray, theta: np.ndarray, places: Grid, method: Method) -> Along:
        """Solve these runs on one grid by one method. Return those that converge."""
        conditions = self.conditions.select(runs)
        positions = np.tile(places.positions[:, None], len(runs))
        cooled_at, T_cooled = self._contactor.last_cooler(conditions.given, positions)
        by_place = {"T_cooled": T_cooled.T, "P_here": self._contactor.pressure(conditions, positions).T}
        batch = self._batch(runs, theta, len(places), by_place)
        fluxes = np.zeros((len(runs), self._flux_model.flux_count, len(places)))
        unknowns = batch.unknowns.reshape(-1, len(runs), len(places)).copy()
        self._starts.fill(runs, places, fluxes, unknowns.swapaxes(0, 1))
        batch.unknowns[:] = unknowns.reshape(len(unknowns), -1)

        area = self._contactor.area(conditions.given)
        integrals = Integrals.along(places, self._flux_model.sums, area, conditions.near["counter"] > 0, cooled_at.T)
        gradients = np.zeros((*fluxes.shape, len(theta)))
        with np.errstate(all="ignore"):
            found = method(batch, integrals, fluxes, self._longest_steps(runs))
            gradients[..., self._own] = found.gradients[..., : len(self._own)]
            if self._thermodynamic:
                direct = self._thermodynamic_derivatives(batch, runs)
                gradients[..., self._thermodynamic] += integrals.solve(found.by_sums, direct)

        unknowns = batch.unknowns.reshape(unknowns.shape)
        is_start = found.converged | ((method is collocation.solve_by_continuation) & fluxes.any((1, 2)))
        self._starts.keep(runs[is_start], places, fluxes[is_start], unknowns.swapaxes(0, 1)[is_start])
        taken_up, *_ = batch.variables
        profile = np.vstack([batch.indicators, taken_up]).reshape(-1, len(runs), len(places))
        return _part(Along(runs, places, fluxes, gradients, profile), found.converged)

    def _longest_steps(self, runs: np.ndarray) -> np.ndarray:
        """Return the most that one Newton step may change each of the flux model's sums, with shape (sums, runs)."""
        inlet = self._inlet
        table = self._tables[:, VALUE, self._table_of_run[runs]]
        solvent_flow = inlet[MASS_FLOW] if MASS_FLOW in inlet else inlet["liquid_flow"] * inlet["rho_water"]
        liquid_could_take = solvent_flow[runs] * self._layout.capacity(table)
        gas_could_give = inlet["gas_flow"][runs] * table[HIGHEST_Y]
        by_flux = {
            SOLUTE_FLUX: LONGEST_SOLUTE_STEP * np.minimum(liquid_could_take, gas_could_give),
            WATER_FLUX: LONGEST_WATER_STEP * inlet["gas_flow"][runs],
        }
        of_warming = np.full(len(runs), LONGEST_WARMING_STEP)
        return np.array([by_flux.get(each.flux, of_warming) for each in self._flux_model.sums])


def _part(along: Along, kept: np.ndarray) -> Along:
    """Return the solution of the runs that a mask keeps."""
    if kept.all():
        return along
    return Along(along.runs[kept], along.places, along.fluxes[kept], along.gradients[kept], along.profile[:, kept])


def _resolved_part(along: Along, tolerance: float, area: np.ndarray, coarser_flux: np.ndarray) -> Along:
    """Return the runs whose fluxes the grid resolves, or whose mean flux of solute it has not changed."""
    flux = along.fluxes[:, SOLUTE_FLUX]
    size = abs(flux) @ along.places.weights
    is_unchanged = abs(flux @ along.places.weights - coarser_flux) <= UNCHANGED * size
    is_resolved = along.places.last_term(flux) <= tolerance * size
    if along.fluxes.shape[1] > WATER_FLUX:
        # Water condenses in a thin layer where a warm gas meets the cold liquid that enters.
        water = along.fluxes[:, WATER_FLUX]
        is_resolved &= along.places.last_term(water) <= WATER_TOLERANCE * (abs(water) @ along.places.weights)
        warming = abs(along.fluxes[:, GAS_WARMING]) * along.places.weights * area[:, None]
        is_resolved &= warming.max(1) <= MOST_WARMING_AT_A_PLACE
    return _part(along, is_resolved | is_unchanged)
