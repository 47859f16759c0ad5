"""Weighted residuals and their Jacobian, for one set of parameter values or for many at once.

A residual is (calculated - measured) / uncertainty. A row that the model cannot solve is compared with the nearest
state that it can, and the distance to that state is added in quadrature, a shortfall of 0.01 counting as a deviation
of 1 %. So χ² is continuous where a row is lost, and rises as the phase boundary moves away from it.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from regress.models.model import Model
from regress.observables.plan import Entries, Task
from regress.properties.catalogue import create_solver
from regress.properties.solution import Conditions, Solver


@dataclass(slots=True)
class Evaluation:
    """Arrays by replica and residual, and the Jacobian by parameter too.

    `calculated` is NaN for a row without even a nearest state; its residual is that of a deviation of 100 %.
    """

    residuals: np.ndarray
    jacobian: np.ndarray
    calculated: np.ndarray
    status: np.ndarray


@dataclass
class _Block:
    """The entries that one solver serves. `columns` are the fitted parameters that its components have."""

    solver: Solver
    size: int
    positions: np.ndarray
    columns: np.ndarray
    quantity: np.ndarray
    point: np.ndarray  # by replica and entry


class Residuals:
    """Entries are in the order of their datasets, then rows, then quantities."""

    def __init__(self, model: Model, tasks: Sequence[Task], fitted: Sequence[str]) -> None:
        entries = Entries.join([task.entries for task in tasks])
        order = np.lexsort((entries.row, entries.group))
        self.entries, self.parameter_count = entries[order], len(fitted)
        owner = np.repeat(np.arange(len(tasks)), [len(task.entries) for task in tasks])[order]
        self._weights = 1 / self.entries.uncertainty
        self._blocks = []
        for name, components in dict.fromkeys((task.property, task.components) for task in tasks):
            members = [i for i, task in enumerate(tasks) if (task.property, task.components) == (name, components)]
            part = model.restricted(components)
            columns = np.array([i for i, parameter in enumerate(fitted) if parameter in part.parameters], int)
            conditions = Conditions.join([tasks[i].conditions for i in members])
            solver = create_solver(part, name, conditions, [fitted[i] for i in columns])
            offsets = np.zeros(len(tasks), int)
            offsets[members] = np.cumsum([0, *(len(tasks[i].conditions) for i in members[:-1])])
            positions = np.flatnonzero(np.isin(owner, members))
            quantity = np.array([solver.labels.index(label) for label in self.entries.label[positions]])
            point = self.entries.point[positions] + offsets[owner[positions]]
            self._blocks.append(_Block(solver, len(conditions), positions, columns, quantity, point[None]))

    def __len__(self) -> int:
        return len(self._weights)

    def replicas(self, which: np.ndarray) -> Self:
        """Copies of these replicas, each starting from its solution. At first there is only replica 0."""
        other = copy.copy(self)
        other._blocks = [
            replace(
                block,
                solver=block.solver.take((which[:, None] * block.size + np.arange(block.size)).ravel()),
                point=np.arange(len(which))[:, None] * block.size + block.point[0],
            )
            for block in self._blocks
        ]
        return other

    def evaluate(self, values: np.ndarray) -> Evaluation:
        """`values` has a row of parameter values for each replica."""
        if len(self._blocks) == 1 and len(self._blocks[0].columns) == self.parameter_count:
            return self._evaluate(self._blocks[0], values, self.entries.measured, self._weights)
        shape = len(values), len(self)
        whole = Evaluation(
            np.empty(shape), np.zeros((*shape, self.parameter_count)), np.empty(shape), np.empty(shape, int)
        )
        for block in self._blocks:
            at = block.positions
            part = self._evaluate(block, values[:, block.columns], self.entries.measured[at], self._weights[at])
            whole.residuals[:, at], whole.calculated[:, at], whole.status[:, at] = (
                part.residuals,
                part.calculated,
                part.status,
            )
            whole.jacobian[:, at[:, None], block.columns] = part.jacobian
        return whole

    def unstable(self) -> np.ndarray:
        """Which entries of the last evaluation belong to a state that would split off a further phase."""
        unstable = np.zeros(len(self), bool)
        for block in self._blocks:
            unstable[block.positions] = block.solver.unstable()[block.point[0]]
        return unstable

    @staticmethod
    def _evaluate(block: _Block, values: np.ndarray, measured: np.ndarray, weights: np.ndarray) -> Evaluation:
        solution = block.solver.solve(values.T if len(values) == 1 else values.T.repeat(block.size, axis=1))
        calculated = solution.values[block.quantity, block.point]
        slopes = solution.gradients[block.quantity, :, block.point]
        deviation, status = calculated - measured, solution.status[block.point]
        if np.count_nonzero(status):
            lost = np.nonzero(status)
            size, point, miss = abs(measured[lost[1]]), block.point[lost], deviation[lost]
            shortfall = size * solution.values[-1, point]
            distance = np.copysign(np.maximum(np.hypot(miss, shortfall), 1e-300), miss)
            slope = miss[:, None] * slopes[lost] + (size * shortfall)[:, None] * solution.gradients[-1, :, point]
            deviation[lost] = np.where(np.isnan(distance), size, distance)
            slopes[lost] = np.nan_to_num(slope / distance[:, None])
        return Evaluation(deviation * weights, slopes * weights[:, None], calculated, status)
