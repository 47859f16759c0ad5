"""Selected rows with the settings by which they are compared with a model: one `[[data]]` of a spec."""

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
    """Some datasets, and how to compare them with a model.

    Attributes
    ----------
    datasets
        The selected rows.
    kinds
        The kinds of measurement by name. Those of the datasets must be among them.
    residual
        The way of comparing, from the kind's `residuals`, or ``"orthogonal"``. None takes the kind's default.
    quantities
        The measured quantities that give residuals. None takes all but the optional ones.
    uncertainty
        Standard uncertainties by quantity, which take the place of the stated ones. See `parse_uncertainty`.
    role
        ``"fit"``, or ``"predict"`` for rows that are only compared with the result.
    weight
        A factor on these rows' share of χ². Their uncertainties are divided by its square root.
    systematic
        An error that all of a source's values share: one setting for every quantity, or one for each by name.
    deviation
        ``"linear"`` for residuals in calculated - measured, or ``"log"`` for those in ln(calculated/measured).
    passed_over
        The names of bundled datasets that match the query too, but are only selected by name.
    """

    datasets: Sequence[Dataset]
    kinds: Mapping[str, Kind]
    residual: str | None = None
    quantities: Sequence[str] | None = None
    uncertainty: Mapping[str, float | str] = field(default_factory=dict)
    role: str = "fit"
    weight: float = 1.0
    systematic: str | Mapping[str, float | str] = field(default_factory=dict)
    deviation: str = "linear"
    passed_over: Sequence[str] = ()


def quantity_name(text: str) -> str:
    """Return regress's own spelling of a quantity that a query names.

    A bare symbol such as ``y`` stands for that quantity of every component. The fugacity ratio ``f[CO2]`` and the
    coefficients ``gamma[CO2]`` and ``phi[CO2]`` are no columns of any dataset.
    """
    symbol, bracket, rest = text.strip().partition("[")
    if not bracket:
        return symbol
    if symbol in ("f", "gamma", "phi"):
        # Borrow the spelling of the component from a column that does exist.
        return symbol + columns.canonical(f"x[{rest}").removeprefix("x")
    return columns.canonical(text)


def parse_uncertainty(value: float | str, label: str) -> Uncertainty:
    """Read a standard uncertainty as a user writes it.

    Parameters
    ----------
    value
        A per cent such as ``"1%"``, a number in SI, or a number with its unit such as ``"0.05 bar"``.
    label
        The quantity that it is the uncertainty of.

    Raises
    ------
    InputError
        If it cannot be read, or is not positive.
    """
    try:
        if not isinstance(value, str):
            uncertainty = Uncertainty(value)
        elif value.strip().endswith("%"):
            uncertainty = percent(float(value.strip().removesuffix("%")))
        else:
            uncertainty = Uncertainty(units.to_si(value, label, difference=True))
    except InputError as error:
        raise InputError(f"the uncertainty of {label}: {error}") from None
    except ValueError:
        raise InputError(f"the uncertainty of {label}: '{value}' is not a per cent") from None
    if not 0 < uncertainty.amount < math.inf:
        raise InputError(f"the uncertainty of {label} must be positive, not {value}")
    return uncertainty
