"""Widens the bands of calculated values by the error of the model, as `discrepancy.py` estimates it.

The added variance is of first order in the parameters. It is combined in quadrature with each side of the plain band,
so a band is never narrower than the plain one. A positive quantity with a relative uncertainty errs by a factor, so its
band is laid out in the logarithm. That matters for the pressure over an amine, which can be off by a factor of two.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.confidence.coordinates import State
from regress.confidence.discrepancy import Discrepancy
from regress.confidence.estimate import student
from regress.confidence.model_error import widened
from regress.confidence.own_scales import LARGEST_LOGARITHM, OwnScale, including
from regress.confidence.typical_errors import error_of
from regress.observables.inputs import FRACTIONS


@dataclass(frozen=True)
class FitError:
    """The model error of one fit, in a model that has taken some of that fit's parameters.

    Attributes
    ----------
    positions
        Where each of those stands among the fit's own and then its carried parameters, by the model's name for it.
    """

    discrepancy: Discrepancy
    positions: Mapping[str, int]


@dataclass(frozen=True)
class ModelErrorBands:
    """The errors of the `fits` that a model has its values from. Without any, the plain bands stay as they are."""

    fits: Sequence[FitError] = ()

    def variances(
        self,
        state: State,
        components: Sequence[str],
        labels: Sequence[str],
        values: np.ndarray,
        gradients: Mapping[str, np.ndarray],
    ) -> np.ndarray:
        """Return the added variance of `values`. The arguments are those of `Discrepancy.variances`.

        `gradients` has those by each parameter, with the shape of `values`. Of several fits, only those count at a
        state whose parameters matter there.
        """
        total = np.zeros(values.shape)
        for fit in self.fits:
            own = np.zeros((len(labels), len(fit.discrepancy.carried), values.shape[1]))
            for name, position in fit.positions.items():
                own[:, position] = gradients[name]
            variances = fit.discrepancy.variances(state, components, labels, values, own)
            total += variances if len(self.fits) == 1 else np.where(own.any(axis=(0, 1)), variances, 0)
        return total

    def noise(self, label: str, values: np.ndarray) -> np.ndarray:
        """Return the standard deviation of a new measurement about the true value, or NaN if no fit had one like it."""
        largest = np.full(values.shape, np.nan)
        for fit in self.fits:
            largest = np.fmax(largest, np.sqrt(fit.discrepancy.noise) * error_of(fit.discrepancy.sizes, label, values))
        return largest

    def not_fitted(self, labels: Iterable[str]) -> list[str]:
        """Return the symbols of those quantities that no fit had measurements of, so that their own error is unknown.

        Without any fit there is no model error in any band, and the list is empty.
        """
        symbols = dict.fromkeys(label.partition("[")[0] for label in labels) if self.fits else {}
        return [symbol for symbol in symbols if not any(symbol in fit.discrepancy.sizes for fit in self.fits)]

    def limits(
        self,
        label: str,
        scale: OwnScale,
        values: np.ndarray,
        start: np.ndarray,
        variances: np.ndarray,
        plain: np.ndarray,
        is_first_order: bool,
    ) -> np.ndarray:
        """Return the 95 % limits of the change in one quantity, with model error, shape (2, points).

        Parameters
        ----------
        label, scale, values
            The quantity, its scale and its calculated values.
        start, variances
            The limits to widen, and the variance to widen them by.
        plain
            The limits without model error, already on that scale. The result always includes them.
        is_first_order
            Whether `start` comes from gradients, and not from samples.
        """
        if not self.fits:
            return plain
        limits = widened(start, np.zeros(values.shape), variances)
        symbol = label.partition("[")[0]
        sizes = [fit.discrepancy.sizes.get(symbol) for fit in self.fits]
        if any(size and size.relative for size in sizes) and not scale.is_declared:
            is_major = (values > 0.5) & (symbol in FRACTIONS)
            of_complement = -_in_logarithms(-limits[::-1], 1 - values)[::-1]
            limits = scale.cut_off(values, np.where(is_major, of_complement, _in_logarithms(limits, values)))
        else:
            limits = scale.limits(values, limits, is_first_order)
        return including(limits, plain)


def with_measurement(confidence: np.ndarray, errors: np.ndarray, dof: float) -> np.ndarray:
    """Return the limits for a new measurement with these standard `errors`, from those of the model's value."""
    limits = np.hypot(confidence, student(dof) * errors)
    limits[0] *= -1
    return limits


def _in_logarithms(limits: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Take limits of the change in positive values as those of its first-order change in the logarithm."""
    with np.errstate(all="ignore"):
        by_factor = values * np.expm1(np.minimum(limits / values, LARGEST_LOGARITHM))
    return np.where(values > 0, np.maximum(by_factor, limits), limits)
