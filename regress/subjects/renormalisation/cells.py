"""The renormalised binary in the phase-space-cell form (Tang, thesis, TU Delft, 2011, eq. 3.10 to 3.16).

Both densities fluctuate, so the correction is tabulated over a plane. It is interpolated by a bicubic spline.
"""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from regress.subjects.renormalisation.dual_numbers import DERIVATIVES, VALUE
from regress.subjects.renormalisation.formulas import PLANE_INTERVALS, Formulas
from regress.subjects.renormalisation.grids import tabulate
from regress.subjects.renormalisation.isotherms import distinct_values

if TYPE_CHECKING:
    from scipy.interpolate import NdBSpline

SPLINES_KEPT = 32  # of about a megabyte each; the oldest goes first
ORDERS = ((0, 0), (1, 0), (0, 1))  # of differentiation: none, by the first reduced density, and by the second
_splines: dict[Hashable, "NdBSpline"] = {}


def phase_in_cells(formulas: Formulas, T_and_theta: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Calculate `Formulas.phase` at these densities in mol/m³. It is NaN beyond the highest density."""
    u = rho * formulas.volumes(T_and_theta)
    taylor = np.full((len(ORDERS), len(ORDERS) + len(T_and_theta), rho.shape[1]), np.nan)
    distinct, plane_of = distinct_values(T_and_theta)
    for plane, column in enumerate(distinct.T):
        points = np.flatnonzero((plane_of == plane) & (u.sum(0) < 1))
        if not len(points):
            continue
        spline = _spline(formulas, column)
        places = u[:, points].T
        for row, order in zip(taylor, ORDERS, strict=True):
            by_densities = [spline(places, nu=np.add(order, further))[:, VALUE] for further in ORDERS]
            by_T_and_theta = spline(places, nu=order)[:, DERIVATIVES].T
            row[:, points] = np.vstack([by_densities, by_T_and_theta])
    return formulas.phase(T_and_theta, rho, taylor, planar=True)


def _spline(formulas: Formulas, T_and_theta: np.ndarray) -> "NdBSpline":
    """Return the spline of the correction and of its derivatives by one column of T and the fitted parameters."""
    from scipy.interpolate import NdBSpline, make_interp_spline  # slow to import, and seldom needed

    key = (formulas.identity, T_and_theta.tobytes())
    if key not in _splines:
        if len(_splines) >= SPLINES_KEPT:
            del _splines[next(iter(_splines))]
        _, correction = tabulate(formulas, formulas.plane, T_and_theta[:, None])
        nodes = np.linspace(0, 1, PLANE_INTERVALS + 1)
        along_lines = make_interp_spline(nodes, correction[:, 0].T, check_finite=False)
        across_lines = make_interp_spline(nodes, along_lines.c.swapaxes(0, 1), check_finite=False)
        _splines[key] = NdBSpline((across_lines.t, along_lines.t), across_lines.c, k=3)
    return _splines[key]
