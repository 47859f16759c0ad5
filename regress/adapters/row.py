"""One point that an adapter is asked to calculate, and the form of its answer."""

from collections.abc import Sequence
from typing import Any

Answer = dict[str, Any]
"""Results by name, such as P, y and rho_liquid: in SI, with molar densities and a vector for a composition."""


class Row:
    """One point to calculate. Its conditions are attributes: `T` and `P`, and the vectors `x`, `y` or `z`.

    `start` is the last answer for this point, if any. `near` holds what else was measured, to choose among solutions.
    """

    def __init__(
        self, property: str, components: Sequence[str], given: Answer, near: Answer, start: Answer | None
    ) -> None:
        self.property, self.components, self.given, self.near, self.start = property, components, given, near, start

    def __getattr__(self, key: str) -> Any:
        if key.startswith("__") or "given" not in vars(self):
            raise AttributeError(key)
        if key not in self.given:
            raise AttributeError(f"a row for {self.property} has {', '.join(self.given)}, but no {key}")
        return self.given[key]
