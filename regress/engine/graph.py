"""The scalar graph that a NumPy formula leaves behind when it is run on `Node`s.

NumPy applies its operators and functions to object arrays one element at a time, by calling methods of the same name,
so a formula needs no change to be traced. Equal expressions share one node, and constants are folded on the way.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np

Traced = Any
"""A number, a Node, or an array of either: formulas run on all of them."""

OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "neg": np.negative,
    "inv": np.reciprocal,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "if_less": lambda a, b, then, otherwise: np.where(a < b, then, otherwise),
}

# These have the value of their first argument and differ only in their derivatives.
MARKERS = ("independent", "linear", "implicit")


class TraceError(TypeError):
    """A formula did something that cannot be recorded."""


class Graph:
    def __init__(self) -> None:
        self._nodes: dict[Any, Node] = {}
        self._counter = itertools.count()
        # By the index of an implicit node. They depend on that node, and so cannot be among its arguments.
        self.slopes: dict[int, Sequence[Node]] = {}

    def fresh(self, op: str, *args: Node, value: float | None = None) -> Node:
        """A node that is shared with no other, such as an input."""
        return Node(self, next(self._counter), op, args, value)

    def symbols(self, count: int) -> np.ndarray:
        return np.array([self.fresh("symbol") for _ in range(count)], dtype=object)

    def lift(self, value: Node | float) -> Node:
        if isinstance(value, Node):
            return value
        number = float(value)
        key = "nan" if math.isnan(number) else number
        if key not in self._nodes:
            self._nodes[key] = self.fresh("constant", value=number)
        return self._nodes[key]

    def apply(self, op: str, *args: Node) -> Node:
        key = (op, *[a.index for a in args])
        if key not in self._nodes:
            if op in OPERATIONS and all(a.value is not None for a in args):
                with np.errstate(all="ignore"):
                    self._nodes[key] = self.lift(OPERATIONS[op](*[a.value for a in args]))
            else:
                self._nodes[key] = self.fresh(op, *args)
        return self._nodes[key]


def _binary(build: Callable[[Node, Node], Node], reflected: bool = False) -> Callable[[Node, Any], Node]:
    def method(self: Node, other: Any) -> Node:
        if isinstance(other, np.ndarray):
            return NotImplemented  # NumPy then broadcasts, and calls again for each element
        other = self.graph.lift(other)
        return build(other, self) if reflected else build(self, other)

    return method


# Signs are moved outwards, so that an expression and its negative share their work.
def _add(a: Node, b: Node) -> Node:
    if a.value == 0 or b.value == 0:
        return b if a.value == 0 else a
    if a.op == "neg":
        return -(a.args[0] + b.args[0]) if b.op == "neg" else b.graph.apply("sub", b, a.args[0])
    if b.op == "neg":
        return a.graph.apply("sub", a, b.args[0])
    return a.graph.apply("add", a, b) if a.index < b.index else a.graph.apply("add", b, a)


def _multiply(a: Node, b: Node) -> Node:
    for factor, other in ((a, b), (b, a)):
        if factor.value in (0, 1, -1):
            return factor if factor.value == 0 else other if factor.value == 1 else -other
        if factor.op == "neg":
            return -(factor.args[0] * other)
    return a.graph.apply("mul", a, b) if a.index < b.index else a.graph.apply("mul", b, a)


def _divide(a: Node, b: Node) -> Node:
    """Division is slow, and one reciprocal often serves many quotients."""
    return a * a.graph.apply("inv", b)


def _power(base: Node, exponent: Node) -> Node:
    n = exponent.value
    if n is None or not (2 * n).is_integer():
        return (base.log() * exponent).exp()
    if n < 0:
        return (1 / base) ** -n
    if n < 1:
        return base.sqrt() if n else base.graph.lift(1)
    root = base ** (n // 2)
    return root * root * (base if n % 2 >= 1 else 1) * base ** (n % 1)


class Node:
    """A traced number. `value` is None unless it is a constant; arguments always have a lower `index`."""

    __slots__ = ("args", "graph", "index", "op", "value")

    def __init__(self, graph: Graph, index: int, op: str, args: tuple[Node, ...], value: float | None) -> None:
        self.graph, self.index, self.op, self.args, self.value = graph, index, op, args, value

    __add__ = __radd__ = _binary(_add)
    __mul__ = __rmul__ = _binary(_multiply)
    __sub__ = _binary(lambda a, b: _add(a, -b))
    __rsub__ = _binary(lambda a, b: _add(a, -b), reflected=True)
    __truediv__ = _binary(_divide)
    __rtruediv__ = _binary(_divide, reflected=True)
    __pow__ = _binary(_power)
    __rpow__ = _binary(_power, reflected=True)

    def __neg__(self) -> Node:
        return self.args[0] if self.op == "neg" else self.graph.apply("neg", self)

    def __pos__(self) -> Node:
        return self

    def __abs__(self) -> Node:
        return self.graph.apply("abs", self)

    def exp(self) -> Node:
        return self.graph.apply("exp", self)

    def log(self) -> Node:
        return self.graph.apply("log", self)

    def sqrt(self) -> Node:
        return self.graph.apply("sqrt", self)

    def log10(self) -> Node:
        return self.log() / math.log(10)

    def log1p(self) -> Node:
        return (1 + self).log()

    def expm1(self) -> Node:
        return self.exp() - 1

    def cbrt(self) -> Node:
        return self * abs(self) ** (-2 / 3) if self.value != 0 else self

    def sinh(self) -> Node:
        return (self.exp() - 1 / self.exp()) / 2

    def cosh(self) -> Node:
        return (self.exp() + 1 / self.exp()) / 2

    def tanh(self) -> Node:
        return 1 - 2 / ((2 * self).exp() + 1)

    def conjugate(self) -> Node:
        return self

    def _refuse_branch(self, *_: Any) -> NoReturn:
        raise TraceError(
            "a formula is recorded once for all states, so it cannot compare or branch on a value (if, max, "
            "np.maximum, np.where, np.clip); use regress.if_less(a, b, then, otherwise), regress.maximum or "
            "regress.minimum"
        )

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_branch
    __hash__ = object.__hash__

    def __float__(self) -> NoReturn:
        raise TraceError(
            "a traced value cannot become a float; use np.exp, np.log and np.sqrt instead of the math module, and "
            "build arrays with np.array([...]) or np.zeros_like(rho) instead of writing into np.zeros(n)"
        )


def reachable(roots: Iterable[Node], arguments: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The roots and all that they depend on through `arguments`, each after its own arguments."""
    found: dict[int, Node] = {}
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node.index not in found:
            found[node.index] = node
            pending.extend(arguments(node))
    return [found[index] for index in sorted(found)]
