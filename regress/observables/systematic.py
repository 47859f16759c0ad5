"""An offset or a scale error that all of a source's values of one quantity share.

Each enters the residuals linearly, so its best value is known at any parameters and is taken out here, never seen by
the optimiser. One of stated size τ adds (offset / τ)² to χ²; one of unknown size is free, and uses up a degree of
freedom.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from regress.errors import InputError
from regress.observables.block import Evaluation
from regress.observables.query import parse_uncertainty
from regress.observables.request import Response, Uncertainty

FREE = {"offset": Uncertainty(np.inf), "scale": Uncertainty(np.inf, relative=True)}


def systematic_error(asked: str | Mapping[str, float | str], response: Response) -> Uncertainty | None:
    """`asked` is one setting for every quantity, or one for each name."""
    setting = asked if isinstance(asked, str) else next((asked[name] for name in response.names if name in asked), None)
    if setting is None or setting in FREE:
        return FREE.get(str(setting))
    if isinstance(setting, str) and not any(character.isdigit() for character in setting):
        raise InputError(f'systematic: \'{setting}\' is not "offset", "scale" or a size such as "0.5%"')
    return parse_uncertainty(setting, response.label)


def describe(error: Uncertainty, symbol: str) -> str:
    size = "free" if np.isinf(error.amount) else f"± {error}"
    return f"{'a scale error' if error.relative else 'an offset'} in {symbol} for each source ({size})"


@dataclass(frozen=True)
class Offset:
    """By how much a source reads high; `slopes` are by parameter, and `noise` is its error were those exact."""

    source: str
    label: str
    relative: bool
    free: bool
    value: float
    noise: float
    slopes: np.ndarray


class Offsets:
    def __init__(
        self,
        source: np.ndarray,
        label: np.ndarray,
        errors: np.ndarray,
        measured: np.ndarray,
        uncertainty: np.ndarray,
    ) -> None:
        """The arrays are by residual; `errors` holds an Uncertainty or None."""
        keys = list(zip(source, label, errors, strict=True))
        self._keys = [key for key in dict.fromkeys(keys) if key[2] is not None]
        number = {key: i for i, key in enumerate(self._keys)}
        self._members = (np.array([number.get(key, -1) for key in keys]) == np.arange(len(number))[:, None]) * 1.0
        self._prior = np.array([error.amount for *_, error in self._keys]) ** -2.0
        self._relative = np.array([error.relative for *_, error in self._keys]) @ self._members
        self._base = np.where(self._relative, measured, 1) / uncertainty

    def remove(self, evaluation: Evaluation) -> None:
        """What is left is uncorrelated again, and its sum of squares is χ² at the best offsets."""
        residuals, jacobian, members = evaluation.residuals, evaluation.jacobian, self._members
        effects, squared, pull, squared_slopes, pull_slopes = self._sums(residuals, jacobian)
        precision = squared + self._prior
        kept = np.sqrt(self._prior / precision)
        share = (1 - kept) / squared
        share_slope = (kept / precision / 2 - share) / squared
        taken = share * pull @ members
        taken_slopes = members.T @ (share[..., None] * pull_slopes + (share_slope * pull)[..., None] * squared_slopes)
        evaluation.jacobian = jacobian * (1 - self._relative * taken)[..., None] - effects[..., None] * taken_slopes
        evaluation.residuals = residuals - effects * taken

    def estimate(self, residuals: np.ndarray, jacobian: np.ndarray) -> list[Offset]:
        """From one replica's residuals, with the offsets still in them."""
        _, squared, pull, squared_slopes, pull_slopes = self._sums(residuals, jacobian)
        precision = squared + self._prior
        values = -pull / precision
        slopes = -(pull_slopes + values[:, None] * squared_slopes) / precision[:, None]
        return [
            Offset(source, label, error.relative, bool(np.isinf(error.amount)), float(value), float(noise), own)
            for (source, label, error), value, noise, own in zip(
                self._keys, values, precision**-0.5, slopes, strict=True
            )
        ]

    def _sums(self, residuals: np.ndarray, jacobian: np.ndarray) -> tuple[np.ndarray, ...]:
        """The effect a of a unit error on each residual r; for each error, Σ a² and Σ a r, and their slopes.

        A scale error multiplies the calculated value. On the measured one it could shrink the noise, and bias the fit.
        """
        members, effects = self._members, self._base + self._relative * residuals
        squared_slopes = members @ ((2 * self._relative * effects)[..., None] * jacobian)
        pull_slopes = members @ ((effects + self._relative * residuals)[..., None] * jacobian)
        return effects, effects**2 @ members.T, (effects * residuals) @ members.T, squared_slopes, pull_slopes
