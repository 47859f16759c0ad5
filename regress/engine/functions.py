"""What NumPy cannot trace by itself. Each works on plain numbers too, so that a formula can be debugged on floats."""

from collections.abc import Callable

import numpy as np

from regress.engine.graph import Node, Traced


def _elementwise(function: Callable[..., Traced], *args: Traced) -> Traced:
    if any(isinstance(a, np.ndarray) for a in args):
        return np.array(np.frompyfunc(function, len(args), 1)(*args).tolist())
    return function(*args)


def if_less(a: Traced, b: Traced, then: Traced, otherwise: Traced) -> Traced:
    """`then` where a < b, else `otherwise`.

    Both are always evaluated, and a NaN in the unused one spoils the derivative: guard the argument, not the result.
    """

    def choose(*args: Traced) -> Traced:
        graph = next((x.graph for x in args if isinstance(x, Node)), None)
        if graph is None:
            return args[2] if args[0] < args[1] else args[3]
        left, right, first, second = map(graph.lift, args)
        if left.value is not None and right.value is not None:
            return first if left.value < right.value else second
        return first if first is second else graph.apply("if_less", left, right, first, second)

    return _elementwise(choose, a, b, then, otherwise)


def is_zero(a: Traced) -> bool:
    """Whether all of `a` is zero in every state, as a parameter fixed at zero is. A fitted one never is."""
    return all((x.value if isinstance(x, Node) else x) == 0 for x in np.ravel(a))


def maximum(a: Traced, b: Traced) -> Traced:
    return if_less(a, b, b, a)


def minimum(a: Traced, b: Traced) -> Traced:
    return if_less(b, a, b, a)


def solve(matrix: Traced, right: Traced) -> Traced:
    """The solution of matrix @ x = right, for a vector or a matrix on the right."""
    return eliminate(matrix, right)[0]


def eliminate(matrix: Traced, right: Traced, *, exchange: bool = True, definite: bool = False) -> tuple[Traced, Traced]:
    """Gaussian elimination without branches: the solution, and pivots whose product is the determinant.

    A symmetric matrix scaled by positive diagonals needs no `exchange` of rows, and is then positive definite if its
    pivots are positive. `definite` solves with their absolute values, which turns a Newton step into a descent.
    """
    size = len(matrix)
    rows = list(np.column_stack([matrix, right]))
    pivots = []
    for i in range(size):
        for j in range(i + 1, size if exchange else 0):
            upper, lower = rows[i][i:].copy(), rows[j][i:].copy()
            rows[i][i:] = if_less(abs(upper[0]), abs(lower[0]), lower, upper)
            rows[j][i:] = if_less(abs(upper[0]), abs(lower[0]), -upper, lower)  # the sign keeps the determinant
        pivots.append(rows[i][i])
        rows[i][i + 1 :] = rows[i][i + 1 :] / (abs(pivots[i]) if definite else pivots[i])
        for row in rows[i + 1 :]:
            row[i + 1 :] = row[i + 1 :] - row[i] * rows[i][i + 1 :]
    for i in reversed(range(size)):
        for row in rows[:i]:
            row[size:] = row[size:] - row[i] * rows[i][size:]
    return np.array(rows)[:, size:].reshape(np.shape(right)), np.array(pivots)
