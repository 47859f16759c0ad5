"""Selected rows, and how to compare them with a model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from regress.data import columns, units
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.observables.kind import Kind
from regress.observables.request import Uncertainty, percent

ROLES = ("fit", "predict")


@dataclass(frozen=True)
class DataQuery:
    datasets: Sequence[Dataset]
    kinds: Mapping[str, Kind]  # by name; it must have those of the datasets
    residual: str | None = None
    quantities: Sequence[str] | None = None
    uncertainty: Mapping[str, float | str] = field(default_factory=dict)
    role: str = "fit"
    weight: float = 1.0  # multiplies the rows' share of χ², which is to divide their uncertainties by its root
    systematic: str | Mapping[str, float | str] = field(default_factory=dict)


def quantity_name(text: str) -> str:
    """`y` stands for all of y[…], and `f` for the fugacity ratios."""
    symbol, bracket, rest = text.strip().partition("[")
    if not bracket:
        return symbol
    return "f" + columns.canonical(f"x[{rest}")[1:] if symbol == "f" else columns.canonical(text)


def parse_uncertainty(value: float | str, label: str) -> Uncertainty:
    """A per cent ("1%"), a number in SI, or a number with its unit ("0.05 bar")."""
    try:
        if isinstance(value, str) and value.strip().endswith("%"):
            uncertainty = percent(float(value.strip()[:-1]))
        else:
            uncertainty = Uncertainty(units.to_si(value, label, difference=True) if isinstance(value, str) else value)
    except ValueError as error:
        cause = error if isinstance(error, InputError) else f"'{value}' is not a per cent"
        raise InputError(f"the uncertainty of {label}: {cause}") from None
    if not 0 < uncertainty.amount < math.inf:
        raise InputError(f"the uncertainty of {label} must be positive, not {value}")
    return uncertainty
