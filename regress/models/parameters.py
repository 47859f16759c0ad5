"""How a model declares its parameters, and how each single number is named: `Tc[methane]`, `kij[methane,ethane]`."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

POSITIVE = (0.0, math.inf)


@dataclass(frozen=True)
class Scalar:
    """One number for the whole model.

    `scale` is the size of a sensible first step in a fit; without it, a tenth of the starting value is used.
    """

    name: str
    _: KW_ONLY
    unit: str = ""
    default: float | None = None
    bounds: tuple[float, float] = (-math.inf, math.inf)
    scale: float | None = None

    rank: ClassVar[int] = 0

    def positions(self, count: int) -> list[tuple[int, ...]]:
        """The component indices of each of its numbers."""
        return list(itertools.combinations(range(count), self.rank))

    def cells(self, position: tuple[int, ...]) -> list[tuple[int, ...]]:
        """Where that number stands in the array that the model receives."""
        return list(itertools.permutations(position))


class Pure(Scalar):
    """One number for each component; the model receives a vector."""

    rank = 1


class Pair(Scalar):
    """One number for each pair, in either order; the model receives a symmetric matrix with a zero diagonal."""

    rank = 2


@dataclass(frozen=True)
class Parameter:
    """One number of a model, and where it came from."""

    name: str
    declaration: Scalar
    position: tuple[int, ...]
    value: float
    origin: str

    @property
    def unit(self) -> str:
        return self.declaration.unit


def join_name(symbol: str, components: Sequence[str]) -> str:
    if not components:
        return symbol
    separator = ";" if any("," in name for name in components) else ","
    return f"{symbol}[{separator.join(components)}]"


def split_name(name: str) -> tuple[str, str]:
    """The symbol, and what stands in its brackets."""
    symbol, _, inside = name.strip().partition("[")
    return symbol.strip(), inside.removesuffix("]")


def split_components(inside: str, count: int) -> list[str]:
    if count == 1 or not inside:
        return [inside.strip()] if inside else []
    return [part.strip() for part in inside.split(";" if ";" in inside else ",")]
