"""The renormalised binary in the phase-space-cell form: a bicubic spline of the correction over both densities."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from regress.subjects.renormalisation.formulas import PLANE_INTERVALS, Formulas
from regress.subjects.renormalisation.grids import tabulate
from regress.subjects.renormalisation.isotherms import distinct_columns

KEPT = 32  # of about a megabyte each
ORDERS = ((0, 0), (1, 0), (0, 1))
_recent: dict[Hashable, Any] = {}


def phase_in_cells(formulas: Formulas, setting: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """As Formulas.phase."""
    u, jet = rho * formulas.volumes(setting), np.full((3, 3 + len(setting), rho.shape[1]), np.nan)
    distinct, index = distinct_columns(setting)
    for number, column in enumerate(distinct.T):
        own = np.flatnonzero((index == number) & (u.sum(0) < 1))
        if not len(own):
            continue
        spline = _spline(formulas, column)
        for row, order in zip(jet, ORDERS, strict=True):
            row[3:, own] = spline(u[:, own].T, nu=order)[:, 1:].T
            row[:3, own] = [spline(u[:, own].T, nu=np.add(order, further))[:, 0] for further in ORDERS]
    return formulas.phase(setting, rho, jet, planar=True)


def _spline(formulas: Formulas, setting: np.ndarray) -> Any:
    from scipy.interpolate import NdBSpline, make_interp_spline

    key, nodes = (formulas.identity, setting.tobytes()), np.linspace(0, 1, PLANE_INTERVALS + 1)
    if key not in _recent:
        if len(_recent) >= KEPT:
            del _recent[next(iter(_recent))]
        correction = tabulate(formulas, formulas.plane, setting[:, None])[1][:, 0]
        along = make_interp_spline(nodes, correction.T, check_finite=False)
        both = make_interp_spline(nodes, along.c.swapaxes(0, 1), check_finite=False)
        _recent[key] = NdBSpline((both.t, along.t), both.c, 3)
    return _recent[key]
