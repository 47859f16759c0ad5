"""Unknowns that are solved for inside a formula, such as the unbonded fractions of an association term.

A fixed number of Newton steps gives the root z of G(z, c) = 0. Its derivatives bypass those steps, and come from the
implicit function theorem: dz/dc = -(∂G/∂z)⁻¹ ∂G/∂c. That is a formula in the root, which can be differentiated again.
"""

from collections.abc import Callable

import numpy as np

from regress.engine.derivatives import independent, jacobian
from regress.engine.functions import eliminate, if_less, maximum
from regress.engine.graph import Graph, Node, Traced, graph_of

Equations = Callable[[Traced, Traced], Traced]
"""The function G(z, c), which returns as many residuals as there are unknowns z."""

TOLERANCE = 1e-6  # on the last relative step; the root is then good to about its square
MOST_SHRINKAGE = 0.1  # one step leaves at least this share of an unknown, which keeps it positive
COMPLEX_STEP = 1e-100  # so small that its square is lost beside any real part


def implicit(equations: Equations, guess: Traced, coefficients: Traced, steps: int = 8) -> Traced:
    """Solve equations for positive unknowns inside a formula, with exact derivatives of every order.

    Parameters
    ----------
    equations : callable
        `equations(z, coefficients)` returns an array of n residuals, which are zero at the root. The Newton steps do
        not pivot, so equation i should chiefly determine z[i].
    guess : array, shape (n,)
        Positive starting values for the unknowns z.
    coefficients : array
        Everything in the equations that varies, such as with temperature, density or a parameter. Derivatives miss
        whatever reaches the equations in another way.
    steps : int
        The number of Newton steps. All of them are always taken.

    Returns
    -------
    array, shape (n,)
        The root, or NaN if the steps did not find it.

    Examples
    --------
    The unbonded fraction X of a fluid with two sites, for ρΔ = 2:

    >>> implicit(lambda X, c: X * (1 + c * X) - 1, guess=[1.0], coefficients=[2.0])
    array([0.5])
    """
    z: Traced = np.asarray(guess)
    coefficients = np.asarray(coefficients)
    graph = graph_of([*z, *coefficients.flat])
    if graph is not None:
        lift_each = np.frompyfunc(graph.lift, 1, 1)
        z = lift_each(z)
        coefficients = lift_each(coefficients)
    for _ in range(steps):
        matrix, residuals = _linearised(equations, z, coefficients)
        step, _pivots = eliminate(matrix, residuals, exchange=False)
        z = maximum(z - step, MOST_SHRINKAGE * z)
    z = if_less(abs(step / z).sum(), TOLERANCE, z, np.nan)
    if graph is None:
        return z
    return _with_implicit_derivatives(graph, equations, z, coefficients)


def _with_implicit_derivatives(graph: Graph, equations: Equations, z: Traced, coefficients: Traced) -> np.ndarray:
    """Return nodes that have the values of the root z, and its derivatives by the coefficients that vary."""
    varying = np.array([each.value is None for each in coefficients.flat]).reshape(coefficients.shape)
    root = np.array([graph.fresh("implicit", value, *coefficients[varying]) for value in z], dtype=object)

    free_root = independent(root)
    free_coefficients = coefficients.copy()
    free_coefficients[varying] = independent(coefficients[varying])
    partials = jacobian(equations(free_root, free_coefficients), [*free_root, *free_coefficients[varying]])
    by_root = partials[:, : len(z)]
    by_coefficient = partials[:, len(z) :]
    slopes, _ = eliminate(by_root, -by_coefficient, exchange=False)
    for node, row in zip(root, slopes, strict=True):
        graph.slopes[node.index] = row
    return root


def _linearised(equations: Equations, z: Traced, coefficients: Traced) -> tuple[Traced, Traced]:
    """Return the Jacobian of the equations by z, with shape (n, n), and their residuals.

    On plain numbers, a tiny imaginary step gives the derivatives without the rounding error of a difference
    (W. Squire and G. Trapp, SIAM Review 40 (1998) 110).
    """
    if isinstance(z[0], Node):
        z = independent(z)
        residuals = equations(z, coefficients)
        return jacobian(residuals, z), residuals
    columns = []
    for direction in np.eye(len(z)):
        stepped = equations(z + 1j * COMPLEX_STEP * direction, coefficients)
        columns.append(np.imag(stepped) / COMPLEX_STEP)
    return np.transpose(columns), equations(z, coefficients)
