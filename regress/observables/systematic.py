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
        members = np.array([number.get(key, -1) for key in keys]) == np.arange(len(number))[:, None]
        relative = np.array([error.relative for *_, error in self._keys])
        self._effects = members * np.where(relative[:, None], measured, 1) / uncertainty
        squared = (self._effects**2).sum(1)
        prior = np.array([error.amount for *_, error in self._keys]) ** -2.0
        self._precision = squared + prior
        self._shares = (1 - np.sqrt(prior / self._precision)) / squared

    def remove(self, evaluation: Evaluation) -> None:
        """What is left is uncorrelated again, and its sum of squares is χ² at the best offsets."""
        evaluation.residuals -= (evaluation.residuals @ self._effects.T * self._shares) @ self._effects
        evaluation.jacobian -= (self._effects.T * self._shares) @ (self._effects @ evaluation.jacobian)

    def estimate(self, residuals: np.ndarray, jacobian: np.ndarray) -> list[Offset]:
        """From one replica's residuals, with the offsets still in them."""
        solver = -self._effects / self._precision[:, None]
        found = zip(self._keys, solver @ residuals, self._precision**-0.5, solver @ jacobian, strict=True)
        return [
            Offset(source, label, error.relative, bool(np.isinf(error.amount)), float(value), float(noise), slopes)
            for (source, label, error), value, noise, slopes in found
        ]
