"""Weighted residuals and their Jacobian, for one set of parameter values or for many at once."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import create_solver
from regress.models.model import ParameterisedModel
from regress.observables.block import Block, Evaluation
from regress.observables.inputs import Inputs
from regress.observables.orthogonal import OrthogonalBlock
from regress.observables.plan import Entries, Task
from regress.observables.systematic import Offset, Offsets


class Residuals:
    """Entries are in the order of their datasets, then rows, then quantities."""

    def __init__(self, model: ParameterisedModel, tasks: Sequence[Task], fitted: Sequence[str]) -> None:
        entries = Entries.join([task.entries for task in tasks])
        order = np.lexsort((entries.row, entries.group))
        self.entries, self.parameter_count = entries[order], len(fitted)
        owner = np.repeat(np.arange(len(tasks)), [len(task.entries) for task in tasks])[order]
        keys = [(task.property, task.components, task.orthogonal) for task in tasks]
        self._blocks = [
            self._block(model, fitted, {i: task for i, task in enumerate(tasks) if keys[i] == key}, owner)
            for key in dict.fromkeys(keys)
        ]
        self._offsets, own = None, self.entries
        if own.systematic.any():
            self._offsets = Offsets(own.source, own.label, own.systematic, own.measured, own.uncertainty)

    def __len__(self) -> int:
        return len(self.entries.row)

    @property
    def shift_count(self) -> int:
        """How many conditions have an uncertainty that the residuals take no account of."""
        return sum(block.shift_count for block in self._blocks)

    def replicas(self, which: np.ndarray, shifts: np.ndarray | None = None) -> Self:
        """Copies of these replicas, each starting from its solution. At first there is only replica 0.

        `shifts` has a row of `shift_count` numbers for each copy, and moves its conditions by so many uncertainties.
        """
        other, ends = copy.copy(self), np.cumsum([block.shift_count for block in self._blocks])
        other._blocks = [
            block.replicas(which, None if shifts is None else shifts[:, end - block.shift_count : end])
            for block, end in zip(self._blocks, ends, strict=True)
        ]
        return other

    def unit_shifts(self) -> np.ndarray:
        """Rows of shifts that move every point along one of its conditions, so that together they move it along all."""
        axes = np.concatenate([np.arange(block.shift_count) // block.size for block in self._blocks])
        return (axes == np.arange(axes.max(initial=-1) + 1)[:, None]).astype(float)

    def evaluate(self, values: np.ndarray, slopes_wanted: bool = True) -> Evaluation:
        """`values` has a row of parameter values for each replica. Without slopes, the Jacobian has no columns."""
        evaluation = self._with_offsets_in(values, slopes_wanted)
        if self._offsets is not None:
            self._offsets.remove(evaluation)
        return evaluation

    def offsets(self, values: np.ndarray) -> list[Offset]:
        """The best offsets of the sources at one set of values."""
        if self._offsets is None:
            return []
        now = self._with_offsets_in(values[None], True)
        return self._offsets.estimate(now.residuals[0], now.jacobian[0])

    def unstable(self) -> np.ndarray:
        """Which entries of the last evaluation belong to a state that would split off a further phase."""
        unstable = np.zeros(len(self), bool)
        for block in self._blocks:
            unstable[block.positions] = block.unstable()
        return unstable

    def _block(
        self, model: ParameterisedModel, fitted: Sequence[str], tasks: dict[int, Task], owner: np.ndarray
    ) -> Block:
        """For tasks that one solver can serve, keyed by their number; `owner` is that number for each entry."""
        members, first = list(tasks.values()), next(iter(tasks.values()))
        part = model.restricted(first.components)
        columns = np.array([i for i, parameter in enumerate(fitted) if parameter in part.parameters], int)
        conditions = Conditions.join([task.conditions for task in members])
        spreads = {key: np.concatenate([task.spreads[key] for task in members], axis=-1) for key in first.spreads}
        solver = create_solver(part, first.property, conditions, [fitted[i] for i in columns])
        starts = np.zeros(max(tasks) + 1, int)
        starts[list(tasks)] = np.cumsum([0, *(len(task.conditions) for task in members[:-1])])
        positions = np.flatnonzero(np.isin(owner, list(tasks)))
        entries = self.entries[positions]
        block = Block(
            solver,
            Inputs(conditions, spreads, first.components),
            len(conditions),
            positions,
            columns,
            entries.measured,
            1 / entries.uncertainty,
            np.array([solver.labels.index(label) for label in entries.label]),
            (entries.point + starts[owner[positions]])[None],
        )
        return OrthogonalBlock(block) if first.orthogonal and len(block.inputs) else block

    def _with_offsets_in(self, values: np.ndarray, slopes_wanted: bool) -> Evaluation:
        if len(self._blocks) == 1 and len(self._blocks[0].columns) == self.parameter_count:
            return self._blocks[0].evaluate(values, slopes_wanted)
        shape = len(values), len(self)
        jacobian = np.zeros((*shape, self.parameter_count * slopes_wanted))
        whole = Evaluation(np.empty(shape), jacobian, np.empty(shape), np.empty(shape, int))
        for block in self._blocks:
            at, part = block.positions, block.evaluate(values[:, block.columns], slopes_wanted)
            whole.residuals[:, at], whole.calculated[:, at], whole.status[:, at] = (
                part.residuals,
                part.calculated,
                part.status,
            )
            if slopes_wanted:
                whole.jacobian[:, at[:, None], block.columns] = part.jacobian
        return whole
