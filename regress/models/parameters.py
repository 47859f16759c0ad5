"""How a model declares its parameters, and how each single number is named: `Tc[methane]`, `kij[methane,ethane]`."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from types import SimpleNamespace
from typing import Any, ClassVar

from regress.data.components import resolve

POSITIVE = (0.0, math.inf)

ParameterValues = SimpleNamespace
"""The `p` that a model's equations receive, with one attribute for each declared parameter.

The attribute is a number for a `Scalar`, a vector for a `Pure` and a matrix for a `Pair`. Its elements are plain
numbers, or traced ones while the equations are compiled.
"""


def component_spelling(text: str) -> str:
    """Return regress's own spelling of a component's name."""
    return resolve(text).name


@dataclass(frozen=True)
class Axis:
    """What indices count, if not the components: the `names` for given components, and the `spelling` of one."""

    names: Callable[[Sequence[str]], Sequence[str]]
    spelling: Callable[[str], str]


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
    over: Axis | None = field(default=None, compare=False, repr=False)

    rank: ClassVar[int] = 0

    def describe(self) -> dict[str, Any]:
        fields = {key: value for key, value in asdict(replace(self, over=None)).items() if key != "over"}
        return {"kind": type(self).__name__, **fields, "name": join_name(self.name, "ab"[: self.rank])}

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        """What its indices count."""
        return self.over.names(components) if self.over else components

    def canonical(self, text: str) -> str:
        """The spelling that `axis` has for a name in its brackets."""
        return self.over.spelling(text) if self.over else resolve(text).name

    def positions(self, count: int) -> list[tuple[int, ...]]:
        """The indices of each of its numbers."""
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


class DirectedPair(Pair):
    """One number for each order of a pair; the model receives a matrix with `name[a,b]` in row a and column b."""

    def positions(self, count: int) -> list[tuple[int, ...]]:
        return list(itertools.permutations(range(count), 2))

    def cells(self, position: tuple[int, ...]) -> list[tuple[int, ...]]:
        return [position]


@dataclass(frozen=True, kw_only=True)
class Choice(Pure):
    """One of the `allowed` words for each component, the first by default. It matters where `needs` is not zero."""

    allowed: tuple[str, ...]
    needs: str

    def chosen(self, component: str, options: Mapping[str, str]) -> str:
        return options.get(join_name(self.name, [component]), self.allowed[0])


@dataclass(frozen=True)
class Parameter:
    """One number of a model, or the word of a Choice, and where it came from."""

    name: str
    declaration: Scalar
    position: tuple[int, ...]
    value: Any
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
