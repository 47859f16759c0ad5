"""A model, the rows to compare it with, and the parameters to vary."""

import copy
import hashlib
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.errors import InputError
from regress.fitting.chain import Link, check_chain
from regress.fitting.loss import Loss
from regress.fitting.variables import Variable
from regress.models.model import ParameterisedModel
from regress.observables.plan import plan
from regress.observables.query import DataQuery
from regress.observables.residuals import Residuals


class FitProblem:
    def __init__(self, model: ParameterisedModel, queries: Sequence[DataQuery], variables: Sequence[Variable]) -> None:
        self.model, self.queries, self.variables = model, tuple(queries), tuple(variables)
        self.groups, self.loss = plan(model, queries), Loss()
        self.chain: tuple[Link, ...] = ()
        self.size = sum(len(task.entries) for group in self.groups if group.role == "fit" for task in group.tasks)
        self.names = [variable.name for variable in variables]
        self.fitted = [variable.parameter for variable in variables]
        self.start, self.low, self.high, self.scale = (
            np.array([getattr(variable, key) for variable in variables], float)
            for key in ("start", "low", "high", "scale")
        )

    def residuals(self, role: str = "fit", further: Sequence[str] = ()) -> Residuals | None:
        """Fresh solvers for the rows of a role, with no memory of earlier values; None if there are no such rows.

        They take values for the fitted parameters, and then for any `further` ones.
        """
        tasks = [task for group in self.groups if group.role == role for task in group.tasks]
        return Residuals(self.model, tasks, [*self.fitted, *further]) if tasks else None

    def objective(self, further: Sequence[str] = ()) -> Residuals:
        residuals = self.residuals(further=further)
        if residuals is None:
            raise InputError('every query has role = "predict", which leaves nothing to fit to')
        return residuals

    def with_loss(self, loss: Loss) -> Self:
        other = copy.copy(self)
        other.loss = loss
        return other

    def with_chain(self, links: Sequence[Link]) -> Self:
        """The links are complete, and the model has their values."""
        check_chain(links, self.model, self.fitted)
        other = copy.copy(self)
        other.chain = tuple(links)
        return other

    def fingerprint(self) -> str:
        """Equal for problems that have the same answer."""
        values = [(name, parameter.value) for name, parameter in self.model.parameters.items()]
        digest = hashlib.sha256(repr((self.model.type, self.model.definition.options, values)).encode())
        digest.update(repr((self.variables, self.loss, [(g.role, g.settings) for g in self.groups])).encode())
        for group in self.groups:
            digest.update(group.dataset.fingerprint().encode())
        return digest.hexdigest()

    def bounds_round(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Widened to hold these values, as the classic method ignores bounds and may have ended outside them."""
        return np.minimum(self.low, values), np.maximum(self.high, values)

    def clipped(self, interval: np.ndarray, values: np.ndarray) -> np.ndarray:
        """`interval` has a row of two ends for each of the fitted `values`."""
        low, high = self.bounds_round(values)
        return np.clip(interval, low[:, None], high[:, None])

    def model_at(self, values: np.ndarray, origin: str) -> ParameterisedModel:
        return self.model.with_estimates(dict(zip(self.fitted, values.tolist(), strict=True)), origin)
