"""Tracing: the record of scalar operations that a NumPy formula leaves when it is run on `Node`s in place of numbers.

NumPy applies its operators and functions to an array of objects one element at a time, by calling the method of the
same name. A formula therefore needs no change to be traced. Equal expressions share one node, and operations on
constants are carried out at once.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np

Traced = Any
"""A number, a Node, or an array of either. Formulas run on all of these, which NumPy's types cannot express."""


def _select(a: np.ndarray, b: np.ndarray, then: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """Return `then` where a < b, and `otherwise` elsewhere, for plain numbers."""
    return np.where(a < b, then, otherwise)


# The elementary operations, each with the NumPy function that gives its value. All other functions are built of these.
OPERATIONS: dict[str, Callable[..., np.ndarray]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "neg": np.negative,
    "inv": np.reciprocal,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "if_less": _select,
}

# A marker is a node that has the value of its first argument, but its own rule for derivatives. The arguments are:
#   independent  (value)                         a new variable to differentiate by
#   linear       (value, *variables, *slopes)    a value whose derivatives are given
#   implicit     (root, *coefficients)           the root of equations; its derivatives are in Graph.slopes
#   power        (value, base, exponent)         a power, which is differentiated so that its base may be zero
MARKERS = ("independent", "linear", "implicit", "power")

LEAST_POSITIVE = math.ulp(0.0)  # only zero is smaller in magnitude

# Below this magnitude of x, e^x - 1 would lose more than one digit, so its series is summed. The first term left out is
# below the rounding error.
EXPM1_SERIES_LIMIT = 0.1
EXPM1_SERIES_TERMS = 10


class TraceError(TypeError):
    """A formula did something that cannot be recorded."""


class Graph:
    """Makes the nodes of one formula, and sees that equal expressions get the same node.

    Attributes
    ----------
    slopes : dict of int to sequence of Node
        By the index of an implicit node, its derivatives by its coefficients. They are formulas in that node, and so
        cannot be among its arguments.
    """

    def __init__(self) -> None:
        self._nodes: dict[Hashable, Node] = {}
        self._counter = itertools.count()
        self.slopes: dict[int, Sequence[Node]] = {}

    def fresh(self, op: str, *args: Node, value: float | None = None) -> Node:
        """Make a node that is shared with no other expression, such as an input."""
        return Node(self, next(self._counter), op, args, value)

    def symbols(self, count: int) -> np.ndarray:
        """Make an array of `count` new inputs."""
        return np.array([self.fresh("symbol") for _ in range(count)], dtype=object)

    def lift(self, value: Node | float) -> Node:
        """Return a number as a constant node, and a node as it is."""
        if isinstance(value, Node):
            return value
        number = float(value)
        key = "nan" if math.isnan(number) else number  # NaN is not equal to itself, so it is no use as a key
        if key not in self._nodes:
            self._nodes[key] = self.fresh("constant", value=number)
        return self._nodes[key]

    def apply(self, op: str, *args: Node) -> Node:
        """Return the node for one of OPERATIONS or MARKERS on these arguments. On constants it is a constant."""
        key = (op, *[argument.index for argument in args])
        if key not in self._nodes:
            if any(argument.value is None for argument in args):
                self._nodes[key] = self.fresh(op, *args)
            elif op in MARKERS:
                self._nodes[key] = args[0]
            else:
                with np.errstate(all="ignore"):
                    self._nodes[key] = self.lift(float(OPERATIONS[op](*[argument.value for argument in args])))
        return self._nodes[key]

    def if_less(self, a: Node | float, b: Node | float, then: Node | float, otherwise: Node | float) -> Node:
        """Return the node that is `then` where a < b, and `otherwise` elsewhere."""
        a = self.lift(a)
        b = self.lift(b)
        then = self.lift(then)
        otherwise = self.lift(otherwise)
        if a.value is not None and b.value is not None:
            return then if a.value < b.value else otherwise
        if then is otherwise:
            return then
        return self.apply("if_less", a, b, then, otherwise)


def _operator(build: Callable[[Node, Node], Node], reflected: bool = False) -> Callable[[Node, Traced], Node]:
    """Make a method such as `__add__` from a function of two nodes. If `reflected`, the node is on the right."""

    def method(self: Node, other: Traced) -> Node:
        """Apply the operator to this node and a number or another node."""
        if isinstance(other, np.ndarray):
            return NotImplemented  # NumPy then broadcasts, and calls again for each element
        other = self.graph.lift(other)
        return build(other, self) if reflected else build(self, other)

    return method


def _commutative(op: str, a: Node, b: Node) -> Node:
    """Apply an operation with its arguments in a fixed order, so that a + b and b + a are one node."""
    if a.index < b.index:
        return a.graph.apply(op, a, b)
    return a.graph.apply(op, b, a)


def _add(a: Node, b: Node) -> Node:
    """Return a + b. Signs are moved outwards, so that an expression and its negative share their work."""
    if a.value == 0:
        return b
    if b.value == 0:
        return a
    if a.op == "neg" and b.op == "neg":
        return -(a.args[0] + b.args[0])
    if a.op == "neg":
        return a.graph.apply("sub", b, a.args[0])
    if b.op == "neg":
        return a.graph.apply("sub", a, b.args[0])
    return _commutative("add", a, b)


def _subtract(a: Node, b: Node) -> Node:
    """Return a - b."""
    if a is b:
        return a.graph.lift(0)
    return _add(a, -b)


def _multiply(a: Node, b: Node) -> Node:
    """Return a b. A constant 0 removes the other factor altogether, which is how unused terms drop out of a model."""
    for factor, other in ((a, b), (b, a)):
        if factor.value == 0:
            return factor
        if factor.value == 1:
            return other
        if factor.value == -1:
            return -other
        if factor.op == "neg":
            return -(factor.args[0] * other)
    return _commutative("mul", a, b)


def _divide(a: Node, b: Node) -> Node:
    """Return a/b as a times 1/b, since division is slow and one reciprocal often serves many quotients."""
    return a * a.graph.apply("inv", b)


def _power(base: Node, exponent: Node) -> Node:
    """Return base**exponent. A negative base gives NaN unless the exponent is a constant whole number."""
    if exponent.value is not None and exponent.value.is_integer():
        return _power_by_squaring(base, exponent.value)
    return _flat_where_clipped(lambda x: _fractional_power(x, exponent), base)


def _fractional_power(base: Node, exponent: Node) -> Node:
    """Return base**exponent for an exponent that is traced, or is not a whole number."""
    n = exponent.value
    if n is not None and (2 * n).is_integer():
        value = _power_by_squaring(base, n)
        if n < 1:
            return value
        # The product rule would make the slope of x √x at zero 0/0.
        return base.graph.apply("power", value, base, exponent)
    value = (base.log() * exponent).exp()
    if base.value is not None and base.value > 0:
        return value
    return marked_power(value, base, exponent)


def _power_by_squaring(base: Node, n: float) -> Node:
    """Return base**n for a multiple n of ½, by multiplications and at most one square root."""
    if n < 0:
        return _power_by_squaring(1 / base, -n)
    if n == 0:
        return base.graph.lift(1)
    if n == 0.5:
        return base.graph.apply("sqrt", base)
    half_power = _power_by_squaring(base, n // 2)
    result = half_power * half_power
    if n % 2 >= 1:
        result = result * base
    return result * _power_by_squaring(base, n % 1)


def marked_power(value: Node, base: Node, exponent: Node) -> Node:
    """Return the node for base**exponent, given a formula `value` for it that need not hold where the base is zero."""
    graph = base.graph
    at_zero = graph.if_less(abs(exponent), LEAST_POSITIVE, 1, math.nan)  # for an exponent that is 0, or NaN
    at_zero = graph.if_less(exponent, 0, math.inf, at_zero)
    at_zero = graph.if_less(0, exponent, 0, at_zero)
    everywhere = graph.if_less(abs(base), LEAST_POSITIVE, at_zero, value)
    return graph.apply("power", everywhere, base, exponent)


def _flat_where_clipped(root: Callable[[Node], Node], x: Node) -> Node:
    """Apply a function whose slope may be infinite at zero, to an x that may be clipped at zero.

    Above Tc, maximum(0, 1 - T/Tc)**0.38 is constant, but the chain rule would give its slope as ∞ times 0. So wherever
    a factor of x is clipped, the function is applied to 1 instead, and the result is replaced by its value at zero.
    """
    graph = x.graph
    factors = reachable([x], lambda node: node.args if node.op in ("mul", "neg", "abs") else ())
    clips = [node for node in factors if node.op == "if_less" and any(branch.value == 0 for branch in node.args[2:])]
    if not clips:
        return root(x)

    def replace_where_clipped(value: Node, replacement: Node) -> Node:
        """Return `replacement` where any of the clips takes its zero branch, and `value` elsewhere."""
        for clip in clips:
            a, b, then, _ = clip.args
            if then.value == 0:
                value = graph.if_less(a, b, replacement, value)
            else:
                value = graph.if_less(a, b, value, replacement)
        return value

    unclipped = root(replace_where_clipped(x, graph.lift(1)))
    return replace_where_clipped(unclipped, root(graph.lift(0)))


class Node:
    """A traced number: one operation in a graph, and the value that it will have.

    It supports arithmetic, and the NumPy functions that it has methods for. Comparisons raise a TraceError, since the
    value is not known yet.

    Attributes
    ----------
    graph : Graph
        The graph that it belongs to.
    index : int
        Its number in that graph. Its arguments always have lower numbers.
    op : str
        "symbol", "constant", or one of OPERATIONS or MARKERS.
    args : tuple of Node
        The arguments of the operation.
    value : float or None
        The number, if this is a constant.
    """

    __slots__ = ("args", "graph", "index", "op", "value")

    def __init__(self, graph: Graph, index: int, op: str, args: tuple[Node, ...], value: float | None) -> None:
        self.graph = graph
        self.index = index
        self.op = op
        self.args = args
        self.value = value

    __add__ = _operator(_add)
    __radd__ = _operator(_add)
    __mul__ = _operator(_multiply)
    __rmul__ = _operator(_multiply)
    __sub__ = _operator(_subtract)
    __rsub__ = _operator(_subtract, reflected=True)
    __truediv__ = _operator(_divide)
    __rtruediv__ = _operator(_divide, reflected=True)
    __pow__ = _operator(_power)
    __rpow__ = _operator(_power, reflected=True)

    def __neg__(self) -> Node:
        """Return -x."""
        if self.op == "neg":
            return self.args[0]
        return self.graph.apply("neg", self)

    def __pos__(self) -> Node:
        """Return x."""
        return self

    def __abs__(self) -> Node:
        """Return |x|."""
        return self.graph.apply("abs", self)

    def exp(self) -> Node:
        """Return e^x."""
        return self.graph.apply("exp", self)

    def log(self) -> Node:
        """Return ln x."""
        return self.graph.apply("log", self)

    def sqrt(self) -> Node:
        """Return the square root."""
        return _flat_where_clipped(lambda x: x.graph.apply("sqrt", x), self)

    def log10(self) -> Node:
        """Return the logarithm to base 10."""
        return self.log() / math.log(10)

    def log1p(self) -> Node:
        """Return ln(1 + x), accurately for small x too: what is lost in rounding 1 + x is put back to first order."""
        rounded = 1 + self
        lost = self - (rounded - 1)
        value = rounded.log() + lost / rounded
        return self.graph.apply("linear", value, self, 1 / rounded)

    def expm1(self) -> Node:
        """Return e^x - 1, accurately for small x too."""
        series = self.graph.lift(0)
        for n in range(EXPM1_SERIES_TERMS, 0, -1):
            series = (series + 1 / math.factorial(n)) * self
        value = self.graph.if_less(abs(self), EXPM1_SERIES_LIMIT, series, self.exp() - 1)
        return self.graph.apply("linear", value, self, self.exp())

    def cbrt(self) -> Node:
        """Return the cube root, which has the sign of x."""
        magnitude = abs(self) ** (1 / 3)
        return self.graph.if_less(self, 0, -magnitude, magnitude)

    def sinh(self) -> Node:
        """Return the hyperbolic sine."""
        return (self.expm1() - (-self).expm1()) / 2

    def cosh(self) -> Node:
        """Return the hyperbolic cosine."""
        return (self.exp() + (-self).exp()) / 2

    def tanh(self) -> Node:
        """Return the hyperbolic tangent. It is written in e^(-2|x|), which cannot overflow."""
        decay = (-2 * abs(self)).expm1()
        magnitude = -decay / (2 + decay)
        return self.graph.if_less(self, 0, -magnitude, magnitude)

    def conjugate(self) -> Node:
        """Return x, which is real. Some of NumPy's products and norms ask for this."""
        return self

    def _refuse_branch(self, *_: object) -> NoReturn:
        """Raise a TraceError that says what to use in place of a comparison."""
        raise TraceError(
            "a formula is recorded once for all states, so it cannot compare or branch on a value (if, max, "
            "np.maximum, np.where, np.clip); use regress.if_less(a, b, then, otherwise), regress.maximum or "
            "regress.minimum"
        )

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_branch
    __hash__ = object.__hash__

    def __float__(self) -> NoReturn:
        """Raise a TraceError that says how to avoid the conversion to a plain number."""
        raise TraceError(
            "a traced value cannot become a float; use np.exp, np.log and np.sqrt instead of the math module, and "
            "build arrays with np.array([...]) or np.zeros_like(rho) instead of writing into np.zeros(n)"
        )


def graph_of(values: Iterable[Traced]) -> Graph | None:
    """Return the graph of the first node among these scalars, or None if all are plain numbers."""
    for value in values:
        if isinstance(value, Node):
            return value.graph
    return None


def reachable(roots: Iterable[Node], arguments: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """List some nodes and all that they depend on.

    Parameters
    ----------
    roots : iterable of Node
        Where to start.
    arguments : callable
        Gives those arguments of a node that are to be followed.

    Returns
    -------
    list of Node
        In order of index, so that each comes after its own arguments.
    """
    found: dict[int, Node] = {}
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node.index not in found:
            found[node.index] = node
            pending.extend(arguments(node))
    return [found[index] for index in sorted(found)]
