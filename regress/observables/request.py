"""What a kind of measurement makes of a dataset: properties to calculate, and measured values to compare them with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions


@dataclass(frozen=True)
class Uncertainty:
    """A standard uncertainty that applies to many rows.

    Attributes
    ----------
    amount
        Its size: in the SI unit of the quantity, or as a fraction of the measured value if it is `relative`.
    relative
        Whether it is proportional to the measured value.
    """

    amount: float
    relative: bool = False

    def of(self, measured: np.ndarray) -> np.ndarray:
        """Return the uncertainty of each measured value, in its SI unit."""
        if self.relative:
            return self.amount * abs(measured)
        return self.amount * np.ones_like(measured)

    def __str__(self) -> str:
        return f"{100 * self.amount:g} %" if self.relative else f"{self.amount:g}"


def percent(amount: float) -> Uncertainty:
    """Return a relative uncertainty of so many per cent."""
    return Uncertainty(amount / 100, relative=True)


@dataclass(frozen=True)
class Response:
    """A measured quantity that can be compared with the model.

    Attributes
    ----------
    label
        The solver's label for it, such as ``"P"`` or ``"y[methane]"``.
    measured
        Its value in each row of the dataset, in SI, with NaN where the row has none.
    stated
        The standard uncertainty that the source states for each row, with NaN where it states none.
    default
        The uncertainty of a row for which neither the source nor the query gives one.
    optional
        If true, it is compared only when the query's `quantities` name it.
    by_label_only
        If true, they must name it in full. Its bare symbol then stands only for other components.
    aliases
        Other labels that mean the same measurement, such as the other mole fraction of a binary.
    complement
        For a fraction of a binary, the label of the other one, which is one minus this.
    needs
        The option of an attachment without which a model cannot calculate it, and it is not compared.
    derived
        Whether it follows from the other responses, so that leaving it out calls for no warning.
    calculated_by
        A property that has this output beside those of the request's own, and takes its place if this is compared.
    """

    label: str
    measured: np.ndarray
    stated: np.ndarray
    default: Uncertainty
    optional: bool = False
    aliases: tuple[str, ...] = ()
    complement: str = ""
    by_label_only: bool = False
    needs: str | None = None
    derived: bool = False
    calculated_by: Property | None = None

    @property
    def symbol(self) -> str:
        """The label without its component: ``"y"`` for ``"y[methane]"``."""
        return self.label.partition("[")[0]

    @property
    def names(self) -> tuple[str, ...]:
        """Everything that a query may call it, the most specific name first."""
        return self.label, *self.aliases, self.symbol


@dataclass(frozen=True)
class Request:
    """A property to calculate for some rows of a dataset, and the measured values to compare it with.

    Attributes
    ----------
    residual
        The name of this way of comparing, as the output states it.
    property
        What to calculate.
    rows
        For each row of the dataset, whether the request covers it.
    conditions
        The conditions of every row of the dataset, covered or not.
    responses
        The measured quantities.
    """

    residual: str
    property: Property
    rows: np.ndarray
    conditions: Conditions
    responses: Sequence[Response]


def column(values: Mapping[str, np.ndarray], name: str, size: int) -> np.ndarray:
    """Return a column of a dataset, or `size` NaNs if the dataset lacks it."""
    return values[name] if name in values else np.full(size, np.nan)
