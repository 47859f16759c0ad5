"""The viscosity of one phase at given temperature, pressure and composition, as a property."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from regress.equilibrium import state_results
from regress.equilibrium.phase_viscosity import phase_viscosity
from regress.equilibrium.properties import DENSITY, FLASH
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Solver, Status
from regress.equilibrium.solvers import create_solver
from regress.equilibrium.split_cautions import split_cautions
from regress.models.model import ParameterisedModel
from regress.models.viscosity.correlation import KEY, correlation_of

# Densities in mol/m³ that are nearer to any liquid root than to a vapour's, and the reverse.
LIQUID_LIKE = 1e6
VAPOR_LIKE = 1e-30
# A row is of the vapour only if its viscosity is less than this many times the vapour's. Otherwise a liquid whose
# viscosity the model overestimates a hundredfold would be taken for one. It is our own choice.
THICKEST_VAPOR = 3.0


class Viscosity:
    """A `Solver` for the dynamic viscosity ``mu`` in Pa s.

    The density is the root with the lower Gibbs energy. Where a viscosity was measured, it is instead the root whose
    viscosity is nearer to the measured one, so that a row close to saturation keeps its phase throughout a fit.
    """

    labels = ("mu",)

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self.conditions = conditions
        self._model = model
        self._fitted = tuple(fitted)
        self._measured = conditions.near.get("mu", np.full(len(conditions), np.nan))
        self._roots: list[Solver] = []
        if correlation_of(model).needs_volume:
            self._roots.append(create_solver(model, DENSITY, Conditions(conditions.given), fitted))
        if self._roots and np.isfinite(self._measured).any():
            for density in (LIQUID_LIKE, VAPOR_LIKE):
                near = {"rho": np.full(len(conditions), density)}
                self._roots.append(create_solver(model, DENSITY, Conditions(conditions.given, near), fitted))

    def solve(self, theta: np.ndarray) -> Solution:
        """Calculate every point at these values of the fitted parameters."""
        solution, _ = self.with_volumes(theta)
        return solution

    def with_volumes(self, theta: np.ndarray) -> tuple[Solution, np.ndarray]:
        """Return the solution, and the molar volumes in m³/mol, which are NaN if the correlation needs none."""
        given = self.conditions.given
        count = len(self.conditions)
        with np.errstate(all="ignore"):
            if self._roots:
                volume, volume_gradient = self._volume(theta)
            else:
                volume, volume_gradient = np.full(count, np.nan), np.zeros((len(theta), count))
            found = phase_viscosity(self._model, self._fitted, theta, given["T"], given["x"], volume)
            gradients = found.gradient(volume_gradient)
        status = np.where(found.value > 0, Status.SOLVED, Status.IMPOSSIBLE)
        solution = Solution.without_shortfall(self.labels, found.value[None], gradients[None], status)
        solution.mark_not_converged(~np.isfinite(found.value))
        return solution, volume

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points."""
        return type(self)(self._model, conditions or self.conditions.select(points), self._fitted)

    def unstable(self) -> np.ndarray:
        """Report no point as metastable. `cautions` says which mixtures would split."""
        return np.zeros(len(self.conditions), bool)

    def _volume(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the molar volume of each point's phase, and its gradient."""
        roots = [solver.solve(theta) for solver in self._roots]
        volumes = np.array([np.where(root.status == Status.SOLVED, 1 / root["rho"], np.nan) for root in roots])
        gradients = -np.array([root.gradient("rho") for root in roots]) * volumes[:, None] ** 2
        if len(roots) == 1:
            return volumes[0], gradients[0]
        given = self.conditions.given
        liquid, vapor = (
            phase_viscosity(self._model, self._fitted, theta, given["T"], given["x"], volume).value
            for volume in volumes[1:]
        )
        is_vapor = self._measured < np.minimum(np.sqrt(liquid * vapor), THICKEST_VAPOR * vapor)
        chosen = np.where(np.isnan(self._measured), 0, np.where(is_vapor, 2, 1))
        each = np.arange(len(chosen))
        return volumes[chosen, each], gradients[chosen, :, each].T


def cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the states whose viscosity is doubtful, as `Kind.cautions` does."""
    if KEY not in model.options:  # An adapter has a viscosity of its own.
        return
    correlation = correlation_of(model)
    x = conditions.given["x"]
    _, volume = Viscosity(model, conditions, ()).with_volumes(NOTHING_FITTED)
    yield from correlation.cautions(model, conditions.given["T"], x, volume)
    if correlation.needs_volume:
        yield from split_cautions(model, VISCOSITY, conditions)


def feed_cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield any doubt about the viscosity of the most liquid phase of each feed z at T and P."""
    if KEY not in model.options:
        return
    T, P, z = (conditions.given[key] for key in ("T", "P", "z"))
    x = z.copy()
    rho = create_solver(model, DENSITY, Conditions({"T": T, "P": P, "x": z})).solve(NOTHING_FITTED)["rho"]
    if (np.count_nonzero(z, axis=0) > 1).any():
        flash = create_solver(model, FLASH, Conditions({"T": T, "P": P, "z": z})).solve(NOTHING_FITTED)
        is_split = flash.status == Status.SOLVED
        x = np.where(is_split, flash.values[flash.rows_of("x", model.components)], z)
        rho = np.where(is_split, flash["rho_liquid"], rho)
    yield from correlation_of(model).cautions(model, T, x, 1 / rho)


def _offers_its_own(model: ParameterisedModel) -> bool:
    """Say whether a model's own code gives the viscosity, as a user's function may."""
    return KEY not in model.options and model.definition.can_calculate(VISCOSITY)


def _has_viscosity(model: ParameterisedModel) -> bool:
    """Say whether a model can calculate the viscosity."""
    return KEY in model.options or _offers_its_own(model)


def _solver(model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]) -> Solver:
    """Make the solver, or raise an InputError if the model has no viscosity."""
    if _offers_its_own(model):
        return model.definition.solver_for(model, prop, conditions, fitted)
    return Viscosity(model, conditions, fitted)


VISCOSITY = Property(
    "viscosity",
    inputs=("T", "P", "x"),
    outputs=(Output("mu", "Pa s"),),
    main_output="mu",
    derived_solver=_solver,
    derivable_for=_has_viscosity,
    at_state=state_results.solver_outputs,
    cautions=lambda model, _, conditions: cautions(model, conditions),
    has_bands=True,
)
