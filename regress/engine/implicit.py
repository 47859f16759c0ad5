"""Unknowns inside a formula, such as the unbonded fractions of an association term."""

from collections.abc import Callable

import numpy as np

from regress.engine.derivatives import independent, jacobian
from regress.engine.functions import eliminate, if_less, maximum
from regress.engine.graph import Node, Traced

Equations = Callable[[Traced, Traced], Traced]

TOLERANCE = 1e-6  # on the last relative step; the root is then good to about its square
MOST_SHRINKAGE = 0.1  # of an unknown in one step, which keeps it positive


def implicit(equations: Equations, guess: Traced, coefficients: Traced, steps: int = 8) -> Traced:
    """The positive root z of `equations(z, coefficients) = 0`, with exact derivatives of every order.

    Whatever varies must reach the equations through the array `coefficients`. Rows are never exchanged, so equation i
    should chiefly determine z[i]. The root is NaN unless `steps` of Newton's method from `guess` find it.
    """
    z: Traced = np.asarray(guess)
    coefficients = np.asarray(coefficients)
    graph = next((x.graph for x in (*z, *coefficients.flat) if isinstance(x, Node)), None)
    if graph:
        z, coefficients = (np.frompyfunc(graph.lift, 1, 1)(array) for array in (z, coefficients))
    for _ in range(steps):
        step = eliminate(*_linearised(equations, z, coefficients), exchange=False)[0]
        z = maximum(z - step, MOST_SHRINKAGE * z)
    z = if_less(abs(step / z).sum(), TOLERANCE, z, np.nan)
    if not graph:
        return z

    # Derivatives bypass the iteration. They follow dz/dc = -G_z⁻¹ G_c, a formula in the root that can itself be
    # differentiated.
    varying = np.array([c.value is None for c in coefficients.flat]).reshape(coefficients.shape)
    root = np.array([graph.fresh("implicit", value, *coefficients[varying]) for value in z], dtype=object)
    at_root, free = independent(root), coefficients.copy()
    free[varying] = independent(coefficients[varying])
    by_root, by_coefficient = np.split(jacobian(equations(at_root, free), [*at_root, *free[varying]]), [len(z)], axis=1)
    for node, slopes in zip(root, eliminate(by_root, -by_coefficient, exchange=False)[0], strict=True):
        graph.slopes[node.index] = slopes
    return root


def _linearised(equations: Equations, z: Traced, coefficients: Traced) -> tuple[Traced, Traced]:
    if isinstance(z[0], Node):
        z = independent(z)
        residuals = equations(z, coefficients)
        return jacobian(residuals, z), residuals
    # On plain numbers a tiny imaginary step gives the derivative without rounding error.
    columns = [np.imag(equations(z + 1e-100j * unit, coefficients)) * 1e100 for unit in np.eye(len(z))]
    return np.transpose(columns), equations(z, coefficients)
