"""An offset or a scale error that all of a source's values of one quantity share.

Such an error s adds a·s to each weighted residual r of the source, where a is the effect of a unit error. If its size
is known to be about τ, it also adds (s/τ)² to χ². A free error has τ = ∞, and uses up a degree of freedom.

Because s enters linearly, its best value at any parameters is known in closed form,

    s = -Σ a r / (Σ a² + 1/τ²)

so it is eliminated here and the optimiser never sees it. This is the method of variable projection. The residuals are
replaced by

    r' = r - a (1 - k) Σ a r / Σ a²        k = sqrt( (1/τ²) / (Σ a² + 1/τ²) )

which are uncorrelated again, and whose sum of squares is χ² at the best s.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from regress.errors import InputError
from regress.observables.block import Evaluation
from regress.observables.query import parse_uncertainty
from regress.observables.request import Response, Uncertainty

FREE = {"offset": Uncertainty(np.inf), "scale": Uncertainty(np.inf, relative=True)}
"""The settings for an error of unknown size."""


def systematic_error(asked: str | Mapping[str, float | str], response: Response) -> Uncertainty | None:
    """Read a query's `systematic` setting for one response.

    Parameters
    ----------
    asked
        One setting for every quantity, or one for each by name. A setting is ``"offset"``, ``"scale"``, or a size such
        as ``"0.5%"``.
    response
        The measured quantity.

    Returns
    -------
    Uncertainty or None
        The size τ of the error, which is infinite if it is free. None if the response has no such error.
    """
    if isinstance(asked, str):
        setting: float | str | None = asked
    else:
        setting = next((asked[name] for name in response.names if name in asked), None)
    if setting is None:
        return None
    if isinstance(setting, str) and setting in FREE:
        return FREE[setting]
    if isinstance(setting, str) and not any(character.isdigit() for character in setting):
        raise InputError(f'systematic: \'{setting}\' is not "offset", "scale" or a size such as "0.5%"')
    return parse_uncertainty(setting, response.label)


def describe(error: Uncertainty, symbol: str) -> str:
    """Describe a systematic error of the quantity `symbol` in words, for the output."""
    form = "a scale error" if error.relative else "an offset"
    size = "free" if np.isinf(error.amount) else f"± {error}"
    return f"{form} in {symbol} for each source ({size})"


@dataclass(frozen=True)
class Offset:
    """The estimate of one systematic error.

    Attributes
    ----------
    source, label
        The source and the quantity that have it.
    relative
        Whether it is a scale error.
    free
        Whether its size was unknown beforehand.
    value
        By how much the source reads high: in SI, or as a fraction if it is `relative`.
    noise
        The standard error that `value` would have if the parameters were exact.
    slopes
        The derivatives of `value` by the fitted parameters.
    """

    source: str
    label: str
    relative: bool
    free: bool
    value: float
    noise: float
    slopes: np.ndarray


@dataclass(frozen=True)
class _Sums:
    """The effects a by residual; and by error, Σ a² and Σ a r, with their derivatives by the parameters."""

    effects: np.ndarray
    squares: np.ndarray
    products: np.ndarray
    squares_derivatives: np.ndarray
    products_derivatives: np.ndarray


class Offsets:
    """The systematic errors of a set of residuals, one for each source and quantity that is to have one.

    Every argument is an array with one element for each residual.

    Parameters
    ----------
    source, label
        The source and the quantity.
    errors
        The `Uncertainty` τ of the systematic error, or None.
    measured, uncertainty
        The measured value and its standard uncertainty, in SI.
    logarithmic
        Whether the residual is in ln(calculated/measured), to which a scale error adds the logarithm of its factor.
    """

    def __init__(
        self,
        source: np.ndarray,
        label: np.ndarray,
        errors: np.ndarray,
        measured: np.ndarray,
        uncertainty: np.ndarray,
        logarithmic: np.ndarray,
    ) -> None:
        keys = list(zip(source, label, errors, strict=True))
        self._keys = [(source, label, error) for source, label, error in dict.fromkeys(keys) if error is not None]
        number_of = {key: number for number, key in enumerate(self._keys)}
        numbers = np.array([number_of.get(key, -1) for key in keys])
        # A matrix of shape (errors, residuals), with a one where the residual has that error.
        self._members = (numbers == np.arange(len(self._keys))[:, None]).astype(float)
        self._prior_precision = np.array([error.amount for _, _, error in self._keys]) ** -2.0
        has_scale_error = np.array([error.relative for _, _, error in self._keys]) @ self._members
        self._effects_at_measured = np.where(has_scale_error, measured, 1) / uncertainty
        # For each residual: one if the effect of its error grows with the calculated value, and otherwise zero.
        self._relative = np.where(logarithmic, 0.0, has_scale_error)
        self._in_logarithms = self._members @ logarithmic == self._members.sum(axis=1)

    def remove(self, evaluation: Evaluation) -> None:
        """Replace the residuals r of an evaluation by r', and its Jacobian by theirs."""
        residuals = evaluation.residuals
        jacobian = evaluation.jacobian
        sums = self._sums(residuals, jacobian)
        precision = sums.squares + self._prior_precision
        k = np.sqrt(self._prior_precision / precision)
        factor = (1 - k) / sums.squares
        factor_by_squares = (k / precision / 2 - factor) / sums.squares

        removed = factor * sums.products @ self._members
        removed_derivatives = self._members.T @ (
            factor[..., None] * sums.products_derivatives
            + (factor_by_squares * sums.products)[..., None] * sums.squares_derivatives
        )
        evaluation.residuals = residuals - sums.effects * removed
        evaluation.jacobian = (
            jacobian * (1 - self._relative * removed)[..., None] - sums.effects[..., None] * removed_derivatives
        )

    def estimate(self, residuals: np.ndarray, jacobian: np.ndarray) -> list[Offset]:
        """Estimate each error from the residuals r of one replica and their Jacobian."""
        sums = self._sums(residuals, jacobian)
        precision = sums.squares + self._prior_precision
        values = -sums.products / precision
        derivatives = -(sums.products_derivatives + values[:, None] * sums.squares_derivatives) / precision[:, None]
        # An error s in the logarithm makes the source read high by the fraction exp(s) - 1.
        factors = np.exp(np.where(self._in_logarithms, values, 0))
        values = np.where(self._in_logarithms, factors - 1, values)
        return [
            Offset(
                source,
                label,
                relative=error.relative,
                free=bool(np.isinf(error.amount)),
                value=float(values[i]),
                noise=float(factors[i] * precision[i] ** -0.5),
                slopes=factors[i] * derivatives[i],
            )
            for i, (source, label, error) in enumerate(self._keys)
        ]

    def _sums(self, residuals: np.ndarray, jacobian: np.ndarray) -> _Sums:
        """Sum over the residuals of each error.

        A scale error multiplies the calculated value, so its effect depends on the parameters. If it multiplied the
        measured value, it could shrink the noise, and would bias the fit.
        """
        members = self._members
        effects = self._effects_at_measured + self._relative * residuals
        return _Sums(
            effects=effects,
            squares=effects**2 @ members.T,
            products=(effects * residuals) @ members.T,
            squares_derivatives=members @ ((2 * self._relative * effects)[..., None] * jacobian),
            products_derivatives=members @ ((effects + self._relative * residuals)[..., None] * jacobian),
        )
