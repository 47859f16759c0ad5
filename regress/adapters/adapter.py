"""What the author of an adapter writes."""

from collections.abc import Mapping, Sequence
from typing import Any

from regress.models.definition import Definition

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


class Adapter(Definition):
    """A model that calculates properties itself, one row at a time. Its gradients are central differences.

    A subclass lists its `parameters` and `properties`, and writes `calculate`.
    """

    properties: Sequence[str] = ()
    step = 1e-3  # of the differences, as a share of each parameter's scale
    lacks = ("stability", "three-phase", "envelope")

    def offers(self, name: str) -> bool:
        return name in self.properties

    def prepare(self, p: Any) -> Any:
        """Runs once for each set of values. What it returns, such as a package's model, is the `p` of `calculate`."""
        return p

    def calculate(self, row: Row, p: Any) -> Mapping[str, Any] | float | None:
        """`row.property` at the conditions of the row, or None where there is no solution."""
        raise NotImplementedError("an adapter needs a method calculate(self, row, p)")
