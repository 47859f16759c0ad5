"""The point test and the area test: Gibbs-Duhem tests of binary T, P, x, y data at low pressure.

Both take the vapour as ideal, so that y_i P = x_i γ_i Psat_i. Where a curve has its own pure end points, the vapour
pressures are scaled to meet them. Those points have a test to themselves in `end_points`.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from scipy.optimize import least_squares

from regress.data.checks.finding import Finding, not_applicable, pass_or_fail
from regress.data.curves import Curve, curves
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import vapor_pressure

_POINT_TEST = "Van Ness point test"
_AREA_TEST = "area test"

# When the tests apply. These are our own choices.
_HIGHEST_PRESSURE = 3e5  # Pa; above it the vapour is too far from ideal
_FEWEST_POINTS = 5
_NEEDED_RANGE_OF_X = (0.2, 0.8)  # the area test extrapolates from its points to the pure components
_SMALLEST_LN_GAMMA = 0.1  # in a mixture that is more nearly ideal, the areas are noise

# The point test, with its customary limit.
_MOST_LEGENDRE_TERMS = 5
_LIMIT_OF_MEAN_ERROR_IN_Y = 0.01

# The area test. The constant and the limit are Herington's.
_HERINGTON_CONSTANT = 150
_LIMIT_OF_D_MINUS_J = 10  # per cent
_DEGREE_OF_POLYNOMIAL = 3
_POINTS_OF_INTEGRATION = 1001


def point_test(dataset: Dataset) -> list[Finding]:
    """Apply the point test of Van Ness to each isotherm or isobar.

    The excess Gibbs energy is fitted to the pressures alone, as a series of Legendre polynomials L_k:

        gE / RT = x_1 x_2 Σ_k a_k L_k(x_1 - x_2).

    Activity coefficients from it obey the Gibbs-Duhem equation. So the data are consistent if it also predicts y, to
    0.01 on average.

    Parameters
    ----------
    dataset : Dataset
        The rows to test.

    Returns
    -------
    list of Finding
        The mean |Δy| of each curve, and the reasons why the test does not apply to the others.

    References
    ----------
    H. C. Van Ness, S. M. Byer and R. E. Gibbs, "Vapor-liquid equilibrium: Part I. An appraisal of data reduction
    methods", AIChE J. (1973), doi:10.1002/aic.690190206.
    """
    return _test_each_curve(_POINT_TEST, dataset, _point_test_of_curve)


def area_test(dataset: Dataset) -> list[Finding]:
    """Apply the area test to each isotherm or isobar.

    On an isotherm, the Gibbs-Duhem equation makes ∫ ln(γ_1 / γ_2) dx_1 from 0 to 1 vanish. D is that integral, in per
    cent of the integral of the absolute value. On an isobar, Herington's J = 150 (Tmax - Tmin) / Tmin allows for the
    heat of mixing. The data are consistent if D - J is at most 10.

    Parameters
    ----------
    dataset : Dataset
        The rows to test.

    Returns
    -------
    list of Finding
        D - J of each curve, and the reasons why the test does not apply to the others.

    References
    ----------
    E. F. G. Herington, "Tests for the consistency of experimental isobaric vapour-liquid equilibrium data",
    J. Inst. Petrol. 37 (1951) 457.
    """
    return _test_each_curve(_AREA_TEST, dataset, _area_test_of_curve)


@dataclass(frozen=True)
class _TieLines:
    """The points of one curve at which both components are in both phases, and have a known vapour pressure."""

    label: str
    T: np.ndarray  # K, shape (n,)
    P: np.ndarray  # Pa, shape (n,)
    x: np.ndarray  # shape (2, n)
    y: np.ndarray  # shape (2, n)
    vapor_pressures: np.ndarray  # Pa, shape (2, n)


class _NotApplicableError(Exception):
    """The reason why the tests cannot be applied to a curve."""


def _test_each_curve(test: str, dataset: Dataset, test_curve: Callable[[_TieLines], Finding]) -> list[Finding]:
    """Apply a test to the curves that allow it, and give each reason why others do not."""
    if dataset.kind != "vle" or len(dataset.components) != 2 or not {"T", "P"} <= dataset.values.keys():
        return [not_applicable(test, "it is for binary vle with T, P, x and y")]
    findings = []
    reasons: Counter[str] = Counter()
    for curve in curves(dataset):
        if curve.ordinate == "y[water]":  # its rows are also on the curve of the solubility
            continue
        try:
            findings.append(test_curve(_tie_lines(curve)))
        except _NotApplicableError as reason:
            reasons[str(reason)] += 1
    if findings:
        return findings + [not_applicable(test, f"on {count} of the curves, {why}") for why, count in reasons.items()]
    if reasons:
        return [not_applicable(test, why) for why in reasons]
    return [not_applicable(test, "no row is complete")]


def _tie_lines(curve: Curve) -> _TieLines:
    """Collect the tie lines of a curve, or raise a _NotApplicableError."""
    dataset = curve.dataset
    T = dataset.values["T"]
    P = dataset.values["P"]
    x = np.array([dataset.fraction("x", name) for name in dataset.components])
    y = np.array([dataset.fraction("y", name) for name in dataset.components])
    if np.any(P > _HIGHEST_PRESSURE):
        raise _NotApplicableError(f"the vapour is not ideal above {_HIGHEST_PRESSURE / 1e3:g} kPa")
    if any(name.endswith(" acid") for name in dataset.components):
        raise _NotApplicableError("an acid associates in the vapour")

    has_T_and_P = ~np.isnan(T) & ~np.isnan(P)
    is_mixed = np.all((x > 0) & (y > 0), axis=0) & has_T_and_P
    if len(np.unique(x[0, is_mixed])) < _FEWEST_POINTS:
        raise _NotApplicableError(f"fewer than {_FEWEST_POINTS} points on an isotherm or isobar have both x and y")

    vapor_pressures = np.array([vapor_pressure(name, T) for name in dataset.components])
    for i, name in enumerate(dataset.components):
        is_known = ~np.isnan(vapor_pressures[i])
        is_mixed &= is_known
        if len(np.unique(x[0, is_mixed])) < _FEWEST_POINTS:
            raise _NotApplicableError(f"no vapour pressure of {name} is known at these temperatures")
        is_pure = (x[i] == 1) & has_T_and_P & is_known
        if is_pure.any():
            vapor_pressures[i] *= np.mean(P[is_pure] / vapor_pressures[i, is_pure])
    return _TieLines(
        label=curve.label,
        T=T[is_mixed],
        P=P[is_mixed],
        x=x[:, is_mixed],
        y=y[:, is_mixed],
        vapor_pressures=vapor_pressures[:, is_mixed],
    )


def _point_test_of_curve(lines: _TieLines) -> Finding:
    """Fit gE to the pressures of one curve, and compare the y that it predicts with the measured one."""

    def residuals(coefficients: np.ndarray) -> np.ndarray:
        """Give ln(P_calculated / P_measured) of each point."""
        return np.asarray(np.log(_partial_pressures(lines, coefficients).sum(axis=0) / lines.P))

    n_points = len(lines.P)
    coefficients = np.zeros(0)
    # Adding one term at a time keeps the fit away from false minima.
    for _ in range(min(_MOST_LEGENDRE_TERMS, n_points // 2)):
        coefficients = least_squares(residuals, np.append(coefficients, 0.0)).x
    partial_pressures = _partial_pressures(lines, coefficients)
    predicted_y1 = partial_pressures[0] / partial_pressures.sum(axis=0)
    mean_error = np.mean(np.abs(predicted_y1 - lines.y[0]))
    detail = f"{lines.label}: mean |Δy| of {n_points} points"
    return pass_or_fail(_POINT_TEST, mean_error, _LIMIT_OF_MEAN_ERROR_IN_Y, detail)


def _partial_pressures(lines: _TieLines, coefficients: np.ndarray) -> np.ndarray:
    """Calculate x_i γ_i Psat_i [Pa], with the shape (2, n), from the Legendre coefficients of g = gE / RT."""
    x1, x2 = lines.x
    series = Legendre(coefficients)
    g = x1 * x2 * series(x1 - x2)
    dg_dx1 = (x2 - x1) * series(x1 - x2) + 2 * x1 * x2 * series.deriv()(x1 - x2)
    ln_gamma = np.array([g + x2 * dg_dx1, g - x1 * dg_dx1])
    return np.asarray(lines.x * lines.vapor_pressures * np.exp(ln_gamma))


def _area_test_of_curve(lines: _TieLines) -> Finding:
    """Integrate a cubic through ln(γ_1 / γ_2) of one curve."""
    x1 = lines.x[0]
    ln_gamma = np.log(lines.y * lines.P / (lines.x * lines.vapor_pressures))
    low, high = _NEEDED_RANGE_OF_X
    if x1.min() > low or x1.max() < high:
        return not_applicable(_AREA_TEST, f"{lines.label}: the points do not span x from {low} to {high}")
    if np.abs(ln_gamma).max() < _SMALLEST_LN_GAMMA:
        return not_applicable(_AREA_TEST, f"{lines.label}: the mixture is so nearly ideal that the areas are noise")
    polynomial = Polynomial.fit(x1, ln_gamma[0] - ln_gamma[1], _DEGREE_OF_POLYNOMIAL)
    ln_ratio = polynomial(np.linspace(0, 1, _POINTS_OF_INTEGRATION))
    D = 100 * abs(ln_ratio.sum()) / np.abs(ln_ratio).sum()
    J = _HERINGTON_CONSTANT * np.ptp(lines.T) / lines.T.min()
    detail = f"{lines.label}: D − J, with D = {D:.1f} % and J = {J:.1f} %"
    return pass_or_fail(_AREA_TEST, D - J, _LIMIT_OF_D_MINUS_J, detail)
