"""What a kind of measurement makes of a dataset: properties to calculate, and values to compare them with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions


@dataclass(frozen=True)
class Uncertainty:
    amount: float
    relative: bool = False

    def of(self, measured: np.ndarray) -> np.ndarray:
        return self.amount * (abs(measured) if self.relative else np.ones_like(measured))

    def __str__(self) -> str:
        return f"{100 * self.amount:g} %" if self.relative else f"{self.amount:g}"


def percent(amount: float) -> Uncertainty:
    return Uncertainty(amount / 100, relative=True)


@dataclass(frozen=True)
class Response:
    """A measured quantity, under the solver's label for it. The arrays span the dataset, with NaN for no value.

    An `optional` one enters only if the query's `quantities` name it. `aliases` are other columns that mean the same.
    """

    label: str
    measured: np.ndarray
    stated: np.ndarray
    default: Uncertainty
    optional: bool = False
    aliases: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """What a query may call it, the most specific first."""
        return self.label, *self.aliases, self.label.partition("[")[0]


@dataclass(frozen=True)
class Request:
    """For the rows where `rows` is true, calculate `property`. `conditions` span the dataset."""

    residual: str
    property: Property
    rows: np.ndarray
    conditions: Conditions
    responses: Sequence[Response]


def column(values: Mapping[str, np.ndarray], name: str, size: int) -> np.ndarray:
    return values[name] if name in values else np.full(size, np.nan)
