"""The plan of a fit: which rows give which residuals, and with what uncertainty.

A `Group` holds the rows that one query takes from one dataset. It has a `Task` for each property to calculate, and a
task has its residuals in `Entries`. `planning.py` makes them.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.observables.kind import Kind
from regress.observables.query import DataQuery


@dataclass
class Entries(ArrayRecord):
    """The measured side of some residuals. Every attribute is an array with one element for each residual.

    Attributes
    ----------
    group
        The number of its group in the problem.
    row
        The position of its row in that group's dataset.
    point
        The position of its conditions in its task.
    label
        The measured quantity, such as ``"y[methane]"``.
    measured, uncertainty
        The value and its standard uncertainty, in SI.
    defaulted
        Whether the uncertainty is a default, because neither the source nor the query gave one.
    source
        The publication that the row comes from.
    systematic
        The `Uncertainty` of an error that the whole source shares, or None.
    logarithmic
        Whether the residual is in ln(calculated/measured).
    complement
        For a fraction of a binary, the label of the other one, and otherwise "".
    """

    group: np.ndarray
    row: np.ndarray
    point: np.ndarray
    label: np.ndarray
    measured: np.ndarray
    uncertainty: np.ndarray
    defaulted: np.ndarray
    source: np.ndarray
    systematic: np.ndarray
    logarithmic: np.ndarray
    complement: np.ndarray

    def series(self) -> np.ndarray:
        """Return each entry's quantity, with one name, such as ``"y"``, for both fractions of a binary's phase."""
        symbols = np.array([label.partition("[")[0] for label in self.label], dtype=object)
        return np.where(self.complement == "", self.label, symbols)


class UncertaintyFactor(NamedTuple):
    """A factor on the uncertainties of one quantity, as `Entries.series` names it, in the group with this number."""

    group: int
    quantity: str
    factor: float


@dataclass(frozen=True)
class Task:
    """One property to calculate for some rows of one dataset, with the residuals that it gives.

    Attributes
    ----------
    property
        What to calculate.
    components
        The dataset's components, in the order of the model.
    conditions
        The conditions of the rows, each of which is one point.
    entries
        The residuals.
    spreads
        The standard uncertainties of the given conditions, with their keys and shapes.
    orthogonal
        Whether the conditions are adjusted within those uncertainties.
    """

    property: Property
    components: tuple[str, ...]
    conditions: Conditions
    entries: Entries
    spreads: dict[str, np.ndarray]
    orthogonal: bool

    def rows(self) -> np.ndarray:
        """Return the position in the dataset of each point."""
        return np.unique(self.entries.row)


@dataclass
class Group:
    """The rows that one query takes from one dataset.

    Attributes
    ----------
    dataset
        Those rows.
    kind
        Their kind of measurement.
    query
        The query that takes them.
    tasks
        What is calculated for them. It is empty if no row has the columns that the query needs.
    settings
        For each task, how its rows are compared, in words.
    lacking
        For each quantity that the query wants and the model cannot calculate, the option that the model lacks.
    passed_on
        The positions of the rows that give no residual here, and that a later query of the same role uses.
    """

    dataset: Dataset
    kind: Kind
    query: DataQuery
    tasks: list[Task] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)
    lacking: dict[str, str] = field(default_factory=dict)
    passed_on: np.ndarray = field(default_factory=lambda: np.zeros(0, int))

    @property
    def role(self) -> str:
        """Whether the rows are fitted (``"fit"``) or only compared (``"predict"``)."""
        return self.query.role

    @property
    def components(self) -> tuple[str, ...]:
        """The components of the dataset, in the order of the model if it has any task."""
        return self.tasks[0].components if self.tasks else self.dataset.components

    @property
    def unused(self) -> np.ndarray:
        """The positions of the rows that give no residual."""
        used = [row for task in self.tasks for row in task.entries.row]
        return np.setdiff1d(np.arange(len(self.dataset)), used)

    @property
    def lost(self) -> np.ndarray:
        """The positions of the rows that give no residual here, and are not passed on."""
        return np.setdiff1d(self.unused, self.passed_on)

    def with_factor(self, quantity: str, factor: float) -> "Group":
        """Return a copy in which the uncertainties of one series are multiplied, and count as stated by nobody."""
        tasks = []
        for task in self.tasks:
            entries = task.entries.copy()
            members = entries.series() == quantity
            entries.uncertainty[members] *= factor
            entries.defaulted[members] = True
            tasks.append(replace(task, entries=entries))
        return replace(self, tasks=tasks)
