"""Gibbs-Duhem tests of binary T, P, x, y data at low pressure, with an ideal vapour: y_i P = x_i γ_i Psat_i."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from scipy.optimize import least_squares

from regress.data.checks.finding import Finding, judged, not_applicable
from regress.data.curves import Curve, curves
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import vapor_pressure

_HIGHEST_PRESSURE = 3e5  # Pa
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class _TieLines:
    label: str
    T: np.ndarray
    P: np.ndarray
    x: np.ndarray  # each of these three has a row for each component
    y: np.ndarray
    saturation: np.ndarray


def point_test(dataset: Dataset) -> Iterator[Finding]:
    """Van Ness: fit gE to the pressures alone, and see whether it predicts y to 0.01 on average."""
    return _each_curve("Van Ness point test", dataset, _point_test)


def area_test(dataset: Dataset) -> Iterator[Finding]:
    """∫ ln(γ1/γ2) dx = 0 on an isotherm. On an isobar, Herington's J = 150 ΔT/Tmin allows for the heat of mixing."""
    return _each_curve("area test", dataset, _area_test)


def _each_curve(test: str, dataset: Dataset, run: Callable[[str, _TieLines], Finding]) -> Iterator[Finding]:
    if dataset.kind != "vle" or len(dataset.components) != 2 or not {"T", "P"} <= dataset.values.keys():
        yield not_applicable(test, "it is for binary vle with T, P, x and y")
        return
    outcomes = [_tie_lines(curve) for curve in curves(dataset) if curve.ordinate != "y[water]"]
    usable = [each for each in outcomes if isinstance(each, _TieLines)]
    yield from (run(test, each) for each in usable)
    reasons = [each for each in outcomes if isinstance(each, str)] if outcomes else ["no row is complete"]
    for why in dict.fromkeys(reasons):
        yield not_applicable(test, f"on {reasons.count(why)} of the curves, {why}" if usable else why)


def _tie_lines(curve: Curve) -> _TieLines | str:
    """Or why the tests do not apply."""
    data = curve.dataset
    T, P = data.values["T"], data.values["P"]
    x, y = (np.array([data.fraction(symbol, name) for name in data.components]) for symbol in "xy")
    if np.any(P > _HIGHEST_PRESSURE):
        return f"the vapour is not ideal above {_HIGHEST_PRESSURE / 1e3:g} kPa"
    if any(name.endswith(" acid") for name in data.components):
        return "an acid associates in the vapour"
    saturation = np.array([vapor_pressure(name, T) for name in data.components])
    for name, row, fraction in zip(data.components, saturation, x, strict=True):
        if np.isnan(row[~np.isnan(T)]).any():
            return f"no vapour pressure of {name} is known at these temperatures"
        if (pure := (fraction == 1) & ~np.isnan(P + T)).any():  # the authors' own, which has a test to itself
            row *= np.mean(P[pure] / row[pure])
    mixed = np.all((x > 0) & (y > 0), axis=0) & ~np.isnan(T + P)
    if len(np.unique(x[0, mixed])) < _FEWEST_POINTS:
        return f"fewer than {_FEWEST_POINTS} points on an isotherm or isobar have both x and y"
    return _TieLines(curve.label, T[mixed], P[mixed], x[:, mixed], y[:, mixed], saturation[:, mixed])


def _point_test(test: str, lines: _TieLines) -> Finding:
    x1, x2 = lines.x

    def partial_pressures(coefficients: np.ndarray) -> np.ndarray:
        series = Legendre(coefficients)  # gE/RT = x1 x2 Σ a_k L_k(x1 − x2)
        g = x1 * x2 * series(x1 - x2)
        slope = (x2 - x1) * series(x1 - x2) + 2 * x1 * x2 * series.deriv()(x1 - x2)
        return np.asarray(lines.x * lines.saturation * np.exp([g + x2 * slope, g - x1 * slope]))

    coefficients = np.zeros(0)
    for _ in range(min(5, len(x1) // 2)):  # one more term at a time keeps the fit away from false minima
        start = np.append(coefficients, 0.0)
        coefficients = least_squares(lambda a: np.log(partial_pressures(a).sum(axis=0) / lines.P), start).x
    pressures = partial_pressures(coefficients)
    deviation = np.mean(np.abs(pressures[0] / pressures.sum(axis=0) - lines.y[0]))
    return judged(test, deviation, 0.01, f"{lines.label}: mean |Δy| of {len(x1)} points")


def _area_test(test: str, lines: _TieLines) -> Finding:
    x1 = lines.x[0]
    ln_gamma = np.log(lines.y * lines.P / (lines.x * lines.saturation))
    if x1.min() > 0.2 or x1.max() < 0.8:
        return not_applicable(test, f"{lines.label}: the points do not span x from 0.2 to 0.8")
    if np.abs(ln_gamma).max() < 0.1:
        return not_applicable(test, f"{lines.label}: the mixture is so nearly ideal that the areas are noise")
    ratio = Polynomial.fit(x1, ln_gamma[0] - ln_gamma[1], 3)(np.linspace(0, 1, 1001))
    D = 100 * abs(ratio.sum()) / np.abs(ratio).sum()
    J = 150 * np.ptp(lines.T) / lines.T.min()
    return judged(test, D - J, 10, f"{lines.label}: D − J, with D = {D:.1f} % and J = {J:.1f} %")
