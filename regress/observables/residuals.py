"""The weighted residuals of a problem and their Jacobian, for one set of parameter values or for many at once.

Each set of values has its own copy of all the points, called a replica. The refits of a Monte Carlo run or a bootstrap
are replicas, so that one call of each solver advances them all.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.equilibrium.solution import Conditions, pass_starting_values
from regress.equilibrium.solvers import create_solver
from regress.models.model import ParameterisedModel
from regress.observables.block import Block, Evaluation
from regress.observables.inputs import Inputs
from regress.observables.orthogonal import OrthogonalBlock
from regress.observables.plan import Entries, Task
from regress.observables.systematic import Offset, Offsets


class Residuals:
    """The residuals of some tasks. Its length is their number.

    Tasks of the same property and mixture share one solver, whichever datasets they come from.

    Parameters
    ----------
    model
        The model, with a value for every parameter.
    tasks
        What to calculate and compare.
    fitted
        The names of the parameters whose values `evaluate` receives.

    Attributes
    ----------
    entries
        The measured side of each residual, in the order of datasets, then rows, then quantities.
    parameter_count
        The number of fitted parameters.
    """

    def __init__(self, model: ParameterisedModel, tasks: Sequence[Task], fitted: Sequence[str]) -> None:
        entries = Entries.join([task.entries for task in tasks])
        order = np.lexsort((entries.row, entries.group))
        self.entries = entries[order]
        self.parameter_count = len(fitted)

        task_of_entry = np.repeat(np.arange(len(tasks)), [len(task.entries) for task in tasks])[order]
        sharing_a_solver: dict[tuple[object, ...], dict[int, Task]] = {}
        for number, task in enumerate(tasks):
            symbols = frozenset(task.conditions.given), frozenset(task.conditions.near)
            key = task.property, task.components, task.orthogonal, symbols
            sharing_a_solver.setdefault(key, {})[number] = task
        self._blocks = [self._block(model, fitted, members, task_of_entry) for members in sharing_a_solver.values()]

        self._offsets: Offsets | None = None
        ordered = self.entries
        if ordered.systematic.any():
            self._offsets = Offsets(
                ordered.source,
                ordered.label,
                ordered.systematic,
                ordered.measured,
                ordered.uncertainty,
                ordered.logarithmic,
            )

    def __len__(self) -> int:
        return len(self.entries.row)

    @property
    def shift_count(self) -> int:
        """How many conditions have an uncertainty of which the residuals take no account."""
        return sum(block.shift_count for block in self._blocks)

    def replicas(self, which: np.ndarray, shifts: np.ndarray | None = None) -> Self:
        """Make copies of some replicas, each of which starts from the present solution of its original.

        Parameters
        ----------
        which
            The numbers of the replicas to copy, which may repeat. At first there is only replica 0.
        shifts
            Shape (copies, `shift_count`). It moves the conditions of each copy by so many standard uncertainties.
        """
        other = copy.copy(self)
        other._blocks = []
        start = 0
        for block in self._blocks:
            end = start + block.shift_count
            other._blocks.append(block.replicas(which, None if shifts is None else shifts[:, start:end]))
            start = end
        return other

    def start_from(self, other: "Residuals") -> None:
        """Start from the solution of other residuals of the same tasks, whose fitted parameters may be other ones."""
        for block, source in zip(self._blocks, other._blocks, strict=True):
            # An orthogonal block's solver is at adjusted conditions, which it sets anew for every evaluation.
            pass_starting_values(block.solver, source.solver)

    def unit_shifts(self) -> np.ndarray:
        """Return rows of shifts. Row k moves every point by one uncertainty in its k-th uncertain condition."""
        condition = np.concatenate([np.arange(block.shift_count) // block.size for block in self._blocks])
        count = condition.max(initial=-1) + 1
        return (condition == np.arange(count)[:, None]).astype(float)

    def evaluate(self, values: np.ndarray, slopes_wanted: bool = True) -> Evaluation:
        """Calculate the residuals, with any systematic errors of the sources taken out.

        Parameters
        ----------
        values
            The values of the fitted parameters, with shape (replicas, parameters).
        slopes_wanted
            If false, the Jacobian has no columns.
        """
        evaluation = self._evaluate_blocks(values, slopes_wanted)
        if self._offsets is not None:
            self._offsets.remove(evaluation)
        return evaluation

    def offsets(self, values: np.ndarray) -> list[Offset]:
        """Estimate the systematic error of each source, at one set of parameter values. The solvers do not move."""
        if self._offsets is None:
            return []
        evaluation = self.replicas(np.zeros(1, int))._evaluate_blocks(values[None], slopes_wanted=True)
        return self._offsets.estimate(evaluation.residuals[0], evaluation.jacobian[0])

    def unstable(self) -> np.ndarray:
        """Say for each residual of the last evaluation whether its state is metastable."""
        unstable = np.zeros(len(self), bool)
        for block in self._blocks:
            unstable[block.positions] = block.unstable()
        return unstable

    def _block(
        self, model: ParameterisedModel, fitted: Sequence[str], tasks: dict[int, Task], task_of_entry: np.ndarray
    ) -> Block:
        """Make the block of some tasks that one solver can serve, which are given by their numbers."""
        members = list(tasks.values())
        first = members[0]
        mixture = model.restricted(first.components)
        columns = np.array([i for i, name in enumerate(fitted) if name in mixture.parameters], int)
        conditions = Conditions.join([task.conditions for task in members])
        spreads = {key: np.concatenate([task.spreads[key] for task in members], axis=-1) for key in first.spreads}
        solver = create_solver(mixture, first.property, conditions, [fitted[i] for i in columns])

        # The points of the tasks follow each other in the solver.
        first_point = np.zeros(max(tasks) + 1, int)
        first_point[list(tasks)] = np.cumsum([0, *(len(task.conditions) for task in members[:-1])])
        positions = np.flatnonzero(np.isin(task_of_entry, list(tasks)))
        entries = self.entries[positions]
        block = Block(
            solver=solver,
            inputs=Inputs(conditions, spreads, first.components),
            size=len(conditions),
            positions=positions,
            columns=columns,
            measured=entries.measured,
            weights=1 / entries.uncertainty,
            quantity=np.array([solver.labels.index(label) for label in entries.label]),
            point=(entries.point + first_point[task_of_entry[positions]])[None],
            logarithmic=np.flatnonzero(entries.logarithmic),
        )
        if first.orthogonal and len(block.inputs):
            return OrthogonalBlock(block)
        return block

    def _evaluate_blocks(self, values: np.ndarray, slopes_wanted: bool) -> Evaluation:
        """Evaluate every block and put the results together. Any systematic errors are still in them."""
        if len(self._blocks) == 1 and len(self._blocks[0].columns) == self.parameter_count:
            return self._blocks[0].evaluate(values, slopes_wanted)
        shape = (len(values), len(self))
        jacobian = np.zeros((*shape, self.parameter_count if slopes_wanted else 0))
        whole = Evaluation(np.empty(shape), jacobian, np.empty(shape), np.empty(shape, int))
        for block in self._blocks:
            part = block.evaluate(values[:, block.columns], slopes_wanted)
            whole.residuals[:, block.positions] = part.residuals
            whole.calculated[:, block.positions] = part.calculated
            whole.status[:, block.positions] = part.status
            if slopes_wanted:
                whole.jacobian[:, block.positions[:, None], block.columns] = part.jacobian
        return whole
