"""Branches and linear systems for traced formulas, where NumPy's own would need to know the values.

Each function works on plain numbers too, so that a formula can be debugged on floats.
"""

import numpy as np

from regress.engine.graph import Node, Traced, graph_of


def if_less(a: Traced, b: Traced, then: Traced, otherwise: Traced) -> Traced:
    """Choose between two values by a comparison, as `np.where(a < b, then, otherwise)` does for plain numbers.

    Both values are always evaluated, and a NaN in the unused one spoils the derivative. So guard the argument of a
    function, not its result: write `np.log(if_less(0, x, x, 1))`.

    Parameters
    ----------
    a, b : scalar or array
        The values to compare.
    then : scalar or array
        The result where a < b.
    otherwise : scalar or array
        The result elsewhere, and where `a` or `b` is NaN.

    Returns
    -------
    scalar or array
        With the shape to which the four arguments broadcast.
    """
    arguments = (a, b, then, otherwise)
    if any(isinstance(argument, np.ndarray) for argument in arguments):
        chosen = np.frompyfunc(_scalar_if_less, 4, 1)(*arguments)
        return np.array(chosen.tolist())  # plain numbers become an array of floats again
    return _scalar_if_less(*arguments)


def _scalar_if_less(a: Traced, b: Traced, then: Traced, otherwise: Traced) -> Traced:
    """Do the work of `if_less` for one element."""
    graph = graph_of([a, b, then, otherwise])
    if graph is None:
        return then if a < b else otherwise
    return graph.if_less(a, b, then, otherwise)


def is_zero(a: Traced) -> bool:
    """Tell whether all of a scalar or array is the constant zero. A fixed parameter can be; a fitted one never is."""
    return all((x.value if isinstance(x, Node) else x) == 0 for x in np.ravel(a))


def maximum(a: Traced, b: Traced) -> Traced:
    """Take the larger of two values, element by element, in a formula that is traced.

    Parameters
    ----------
    a, b : scalar or array
        The values to compare.

    Returns
    -------
    scalar or array
        The larger one. Where either is NaN, it is `a`.
    """
    return if_less(a, b, b, a)


def minimum(a: Traced, b: Traced) -> Traced:
    """Take the smaller of two values, element by element, in a formula that is traced.

    Parameters
    ----------
    a, b : scalar or array
        The values to compare.

    Returns
    -------
    scalar or array
        The smaller one. Where either is NaN, it is `a`.
    """
    return if_less(b, a, b, a)


def solve(matrix: Traced, right: Traced) -> Traced:
    """Solve a linear system in a formula that is traced, by Gaussian elimination with partial pivoting.

    Parameters
    ----------
    matrix : array, shape (n, n)
        The coefficients.
    right : array, shape (n,) or (n, m)
        One or several right-hand sides.

    Returns
    -------
    array
        The x for which `matrix @ x` equals `right`, with the shape of `right`. It is not finite if the matrix is
        singular.
    """
    solution, _ = eliminate(matrix, right)
    return solution


def eliminate(matrix: Traced, right: Traced, *, exchange: bool = True, definite: bool = False) -> tuple[Traced, Traced]:
    """Solve a linear system by Gaussian elimination, with the same operations whatever the values are.

    Parameters
    ----------
    matrix : array, shape (n, n)
        The coefficients.
    right : array, shape (n,) or (n, m)
        One or several right-hand sides.
    exchange : bool
        Whether to exchange rows so that each pivot is the largest of its column. A symmetric matrix that is scaled by
        positive diagonals needs no exchange, and is then positive definite if its pivots are positive.
    definite : bool
        Whether to divide by the absolute values of the pivots. That replaces a Hessian by a positive definite matrix,
        and so makes a Newton step go downhill (J. Nocedal and S. J. Wright, Numerical Optimization, 2nd ed., Springer,
        chapter 3, on Hessian modification).

    Returns
    -------
    solution : array
        With the shape of `right`.
    pivots : array, shape (n,)
        Their product is the determinant.
    """
    size = len(matrix)
    rows = list(np.column_stack([matrix, right]))
    pivots = []
    for i in range(size):
        if exchange:
            for lower_row in rows[i + 1 :]:
                _put_larger_first(rows[i][i:], lower_row[i:])
        pivot = rows[i][i]
        pivots.append(pivot)
        divisor = abs(pivot) if definite else pivot
        rows[i][i + 1 :] = rows[i][i + 1 :] / divisor
        for row in rows[i + 1 :]:
            row[i + 1 :] = row[i + 1 :] - row[i] * rows[i][i + 1 :]
    for i in reversed(range(size)):
        for row in rows[:i]:
            row[size:] = row[size:] - row[i] * rows[i][size:]
    solution = np.array(rows)[:, size:].reshape(np.shape(right))
    return solution, np.array(pivots)


def _put_larger_first(upper: np.ndarray, lower: np.ndarray) -> None:
    """Exchange two rows in place where the lower starts with the larger magnitude.

    The row that moves down changes its sign, which keeps the determinant.
    """
    upper_size = abs(upper[0])
    lower_size = abs(lower[0])
    new_upper = if_less(upper_size, lower_size, lower, upper)
    new_lower = if_less(upper_size, lower_size, -upper, lower)
    upper[:] = new_upper
    lower[:] = new_lower
