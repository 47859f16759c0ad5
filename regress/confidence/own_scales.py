"""Lays out the interval of a calculated quantity on its own scale, so that it holds no impossible values.

A first-order interval is symmetric, so a wide one reaches below zero for a pressure, or above one for a fraction. An
output can name the scale that suits it, in `Output.spread`. For any other, the scale follows from the values that its
quantity can take. These rules are our own.

- A positive quantity errs by a factor. Its interval is the usual one up to `LINEAR_REACH` of the value, and goes on
  from there in the logarithm, with the same slope. So does the lesser of a mole fraction and its complement.
- A quantity that can reach its limit, as a liquid dropout reaches zero, has its interval cut off there.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, logit

from regress.data.kinds import QUANTITIES
from regress.equilibrium.property import Property

LINEAR_REACH = 0.1  # of the value; up to here, the linear and the logarithmic limit differ by under 0.6 % of it
LARGEST_LOGARITHM = 3.0  # Beyond a factor of 20, a first-order error says no more than that the value is unknown.


@dataclass(frozen=True)
class OwnScale:
    """The values that a quantity can take, and the scale on which its errors are laid out.

    Attributes
    ----------
    spread
        As in `Output`, or ``"factor"`` for a quantity whose interval is logarithmic only where it is wide.
    lowest, highest
        Its possible range, in SI.
    """

    spread: Literal["linear", "logarithmic", "logistic", "factor"] = "linear"
    lowest: float = -np.inf
    highest: float = np.inf

    @property
    def is_declared(self) -> bool:
        """Whether the property itself names this scale."""
        return self.spread in ("logarithmic", "logistic")

    def limits(self, values: np.ndarray, limits: np.ndarray, is_first_order: bool = True) -> np.ndarray:
        """Return the lower and upper `limits` of the change in some `values`, laid out on this scale.

        Limits that are not of first order, such as those of samples, are only cut off where they become impossible.
        """
        own = limits
        if is_first_order:
            with np.errstate(all="ignore"):
                own = np.where((values > self.lowest) & (values < self.highest), self._bent(values, limits), limits)
        return self.cut_off(values, own)

    def cut_off(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """Cut off limits of the change at the possible range, except for a value that is itself outside it."""
        is_possible = (values >= self.lowest) & (values <= self.highest)
        return np.where(is_possible, np.clip(limits, self.lowest - values, self.highest - values), limits)

    def _bent(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """Take first-order limits of the change as those of the change on this scale."""
        if self.spread == "logarithmic":
            return values * np.expm1(limits / values)
        if self.spread == "logistic":
            return expit(logit(values) + limits / (values * (1 - values))) - values
        if self.spread == "linear":
            return limits
        to_highest = self.highest - values
        return np.where(values > to_highest, -_by_factor(to_highest, -limits), _by_factor(values, limits))


POSITIVE = OwnScale("factor", 0.0)
MOLE_FRACTION = OwnScale("factor", 0.0, 1.0)
SHARE = OwnScale("linear", 0.0, 1.0)
DECLARED = {"logarithmic": OwnScale("logarithmic", 0.0), "logistic": OwnScale("logistic", 0.0, 1.0)}
NOT_IN_TABLES = {
    **dict.fromkeys(["f", "c", "a_water", "k_rg", "k_ro", "well_rate"], POSITIVE),
    **dict.fromkeys(["vapor_fraction", "fraction"], SHARE),
    "y_dry": MOLE_FRACTION,
}
"""The scales of calculated quantities that no table of measurements has, by symbol."""


def own_scale(prop: Property, label: str) -> OwnScale:
    """Return the scale of the output of a property that has this label, such as ``"p[carbon dioxide]"``."""
    symbol = label.partition("[")[0]
    for output in prop.outputs:
        if output.symbol == symbol and output.spread in DECLARED:
            return DECLARED[output.spread]
    if symbol not in QUANTITIES:
        return NOT_IN_TABLES.get(symbol, OwnScale())
    quantity = QUANTITIES[symbol]
    lowest, highest = quantity.possible
    # The amount of a component may be zero in a table, but a model takes it there only if the component is absent.
    if lowest > 0 or (lowest == 0 and quantity.component == "always"):
        return OwnScale("factor", 0.0, highest)
    return OwnScale("linear", lowest, highest)


def including(limits: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """Widen lower and upper limits, which lie along the first axis, until they include the `inner` ones."""
    return np.array([np.minimum(limits[0], inner[0]), np.maximum(limits[1], inner[1])])


def _by_factor(values: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Continue first-order changes of positive values in the logarithm, from `LINEAR_REACH` of each value on."""
    linear = np.clip(changes, -LINEAR_REACH * values, LINEAR_REACH * values)
    reached = values + linear
    logarithm = np.minimum((changes - linear) / reached, LARGEST_LOGARITHM)
    return np.maximum(linear + reached * np.expm1(logarithm), changes)
