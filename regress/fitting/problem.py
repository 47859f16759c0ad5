"""The definition of a fit: a model, the rows to compare it with, and the parameters to vary."""

import copy
import hashlib
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.errors import InputError
from regress.fitting.chain import Link, check_chain
from regress.fitting.loss import Loss
from regress.fitting.solved_rows import LastSolved, SolvedRows
from regress.fitting.variables import Variable
from regress.models.model import ParameterisedModel
from regress.observables.block import Evaluation
from regress.observables.plan import UncertaintyFactor
from regress.observables.planning import plan
from regress.observables.query import DataQuery
from regress.observables.residuals import Residuals

BATCH_RESIDUALS = 20_000  # enough to hide the cost of Python, and few enough to stay in the processor's cache


class FitProblem:
    """A least-squares problem. No result depends on its earlier use, so it can be shared and sent to workers.

    Attributes
    ----------
    groups
        The planned residuals of each dataset.
    loss
        The function of the residuals that is minimised.
    factors
        The factors by which balancing has multiplied the uncertainties in `groups`.
    chain
        The earlier fits whose parameters this one carries.
    size
        The number of fitted residuals.
    names, fitted
        The varied parameters as the user spelt them, and as the model does.
    start, low, high, scale
        Their starting values, bounds and typical sizes of a change, in each parameter's own unit.
    """

    def __init__(self, model: ParameterisedModel, queries: Sequence[DataQuery], variables: Sequence[Variable]) -> None:
        self.model = model
        self.queries = tuple(queries)
        self.variables = tuple(variables)
        self.groups = plan(model, queries)
        self._groups_as_planned = self.groups
        self.loss = Loss()
        self.factors: tuple[UncertaintyFactor, ...] = ()
        self.chain: tuple[Link, ...] = ()
        self.size = sum(len(task.entries) for group in self.groups if group.role == "fit" for task in group.tasks)
        self.names = [variable.name for variable in variables]
        self.fitted = [variable.parameter for variable in variables]
        self.start = np.array([variable.start for variable in variables], float)
        self.low = np.array([variable.low for variable in variables], float)
        self.high = np.array([variable.high for variable in variables], float)
        self.scale = np.array([variable.scale for variable in variables], float)
        self._last_solved = LastSolved()

    @property
    def largest_batch(self) -> int:
        """The most replicas to solve at once. A black-box model gains nothing by batches, so it checkpoints often."""
        return max(BATCH_RESIDUALS // self.size, 1) if self.model.definition.is_compiled else 1

    def residuals(self, role: str = "fit", further: Sequence[str] = ()) -> Residuals | None:
        """Return the residuals of the rows of a role ("fit" or "predict"), or None if there are no such rows.

        Their solvers are new, with no memory of earlier values. They take values for the fitted parameters, and then
        for any `further` ones.
        """
        tasks = [task for group in self.groups if group.role == role for task in group.tasks]
        return Residuals(self.model, tasks, [*self.fitted, *further]) if tasks else None

    def objective(self, further: Sequence[str] = ()) -> Residuals:
        """Return the residuals of the fitted rows, or raise an InputError if there are none."""
        residuals = self.residuals(further=further)
        if residuals is None:
            raise InputError('every query has role = "predict", which leaves nothing to fit to')
        return residuals

    def solved_at(self, values: np.ndarray) -> SolvedRows:
        """Return the fitted rows as new solvers find them at these values. Callers that ask in turn share them."""
        rows = self._last_solved.rows
        if rows is None or not np.array_equal(rows.values, values):
            rows = SolvedRows(self.objective(), values)
            self.keep(rows)
        return rows

    def keep(self, rows: SolvedRows) -> None:
        """Keep for `solved_at` a solution of the `objective` that nobody will evaluate again."""
        self._last_solved.rows = rows

    def evaluate_further(self, values: np.ndarray, further: Sequence[str], further_values: np.ndarray) -> Evaluation:
        """Evaluate the fitted rows at `values`, with derivatives by some `further` parameters too.

        The further values must be the model's own, because the solvers start from the solution that those give.
        """
        residuals = self.objective(further)
        residuals.start_from(self.solved_at(values).residuals)
        return residuals.evaluate(np.append(values, further_values)[None])

    def with_loss(self, loss: Loss) -> Self:
        """Return a copy that minimises another loss."""
        other = copy.copy(self)
        other.loss = loss
        return other

    def with_factors(self, factors: Sequence[UncertaintyFactor]) -> Self:
        """Return a copy whose uncertainties are those of the queries times these factors, in place of earlier ones."""
        other = copy.copy(self)
        other.factors = tuple(factors)
        other.groups = list(self._groups_as_planned)
        if other.factors != self.factors:
            other._last_solved = LastSolved()
        for group, quantity, factor in factors:
            other.groups[group] = other.groups[group].with_factor(quantity, factor)
        return other

    def with_start(self, values: np.ndarray) -> Self:
        """Return a copy whose searches start from other values."""
        other = copy.copy(self)
        other.start = values
        return other

    def with_chain(self, links: Sequence[Link]) -> Self:
        """Return a copy that carries earlier fits. The links must be complete, and the model must have their values."""
        check_chain(links, self.model, self.fitted)
        other = copy.copy(self)
        other.chain = tuple(links)
        return other

    def fingerprint(self) -> str:
        """Return a hash that is equal for problems with the same answer."""
        values = [(name, parameter.value) for name, parameter in self.model.parameters.items()]
        digest = hashlib.sha256(repr((self.model.type, self.model.definition.options, values)).encode())
        digest.update(repr((self.variables, self.loss, [(g.role, g.settings) for g in self.groups])).encode())
        digest.update(repr(self.factors).encode())
        for group in self.groups:
            digest.update(group.dataset.fingerprint().encode())
        return digest.hexdigest()

    def bounds_round(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the bounds, widened to hold `values`: the classic method ignores bounds and may end outside them."""
        return np.minimum(self.low, values), np.maximum(self.high, values)

    def finite_bounds(self, scales: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the bounds, with each missing one put so many `scales` from the starting value."""
        low = np.where(np.isfinite(self.low), self.low, self.start - scales * self.scale)
        high = np.where(np.isfinite(self.high), self.high, self.start + scales * self.scale)
        return low, high

    def clipped(self, interval: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Cut intervals off at the bounds. `interval` has a row of two ends for each of the fitted `values`."""
        low, high = self.bounds_round(values)
        return np.clip(interval, low[:, None], high[:, None])

    def model_at(self, values: np.ndarray, origin: str) -> ParameterisedModel:
        """Return the model with these values of the fitted parameters, marked as coming from `origin`."""
        return self.model.with_estimates(dict(zip(self.fitted, values.tolist(), strict=True)), origin)
