"""The comparison of a dataset with others of the same system, by interpolating along their curves to its points.

The interpolation is a monotone cubic. It is trusted only where the other source's points lie close enough for a
straight line between them to give nearly the same value.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from regress.data import columns, overlap
from regress.data.checks.finding import Finding, not_applicable, pass_or_fail
from regress.data.curves import Curve, curves, is_same_condition
from regress.data.dataset import Dataset

_TEST = "other sources"

# The mean deviations, in per cent, beyond which two sources disagree. They are our own judgement of how well each
# quantity is usually measured. That of `p` holds for any exponential curve, such as a pressure over an amine.
_LIMITS = {"T": 0.3, "rho": 1, "rho_liquid": 1, "phi": 1, "gamma": 2, "Tc": 1, "y": 15, "p": 25}
_LIMITS |= {"heat": 10, "henry": 10, "henry_c": 10, "species": 15}
_LIMIT_OF_OTHERS = 5

_FEWEST_POINTS = 3  # through fewer, the cubic is the straight line
_SHARE_OF_LIMIT_FOR_INTERPOLATION = 1 / 3  # how far the cubic and the straight line may differ


def compare_with_other_sources(dataset: Dataset, related: Sequence[Dataset]) -> list[Finding]:
    """Compare a dataset with each other one that has curves at the same conditions.

    Parameters
    ----------
    dataset : Dataset
        The rows to test.
    related : sequence of Dataset
        Other datasets. Those of another system or kind are passed over.

    Returns
    -------
    list of Finding
        The mean absolute deviation in per cent, for each other dataset and quantity, or that there is none.
    """
    own_curves = curves(dataset)
    findings = []
    for other in related:
        if len(other) > 0 and overlap.comparable(dataset, other):
            findings += _compare_datasets(dataset, own_curves, other)
    reason = (
        "no other dataset has a curve at the same conditions; to compare it with those at others, fit them together"
    )
    return findings or [not_applicable(_TEST, reason)]


def _compare_datasets(dataset: Dataset, own_curves: Sequence[Curve], other: Dataset) -> list[Finding]:
    """Give a finding for each quantity that can be compared with one other dataset.

    The rows that both have are left out, since the agreement of a point with its own copy shows nothing.
    """
    copies = overlap.common_rows(dataset, other)
    if copies:
        own_rows, other_rows = zip(*copies, strict=True)
        own_part = dataset.take(~np.isin(dataset.rows, own_rows))
        other = other.take(~np.isin(other.rows, other_rows))
        if not len(own_part) or not len(other):
            return [
                not_applicable(_TEST, f"{other.name} is a copy, and no other source: {len(copies)} rows are in both")
            ]
        own_curves = curves(own_part)
    deviations: dict[str, list[float]] = {}
    limits: dict[str, float] = {}
    for other_curve in curves(other):
        for curve in own_curves:
            if _are_at_same_conditions(curve, other_curve):
                deviations.setdefault(curve.ordinate, []).extend(_deviations(curve, other_curve))
                limits[curve.ordinate] = _limit(curve)
    findings = []
    for name, values in deviations.items():
        if not values:
            continue
        bias = np.mean(values)
        detail = f"{other.name}: mean deviation of {name} in % over {len(values)} points, bias {bias:+.1f} %"
        if copies:
            detail += f"; {len(copies)} rows that are in both are left out"
        findings.append(pass_or_fail(_TEST, float(np.mean(np.abs(values))), limits[name], detail))
    return findings


def _limit(curve: Curve) -> float:
    """Give the largest mean deviation that passes for the ordinate of a curve, in per cent."""
    symbol = "p" if curve.exponential else columns.split(curve.ordinate)[0]
    return _LIMITS.get(symbol, _LIMIT_OF_OTHERS)


def _are_at_same_conditions(first: Curve, second: Curve) -> bool:
    """Tell whether two curves show the same quantities at the same held values, and so should coincide."""
    if (first.abscissa, first.ordinate, first.definition) != (second.abscissa, second.ordinate, second.definition):
        return False
    if first.held.keys() != second.held.keys() or not _determines_ordinate(first):
        return False
    return all(is_same_condition(name, value, second.held[name]) for name, value in first.held.items())


def _determines_ordinate(curve: Curve) -> bool:
    """Tell whether the abscissa and the held values fix the state, so that the ordinate depends on nothing else."""
    has_other_free_fractions = len(curve.dataset.components) > 2 and curve.abscissa.startswith("x[")
    return curve.fixes_state and not has_other_free_fractions


def _deviations(curve: Curve, other: Curve) -> list[float]:
    """Give the deviations of a curve's points from another curve, in per cent, where interpolation is reliable."""
    is_known = ~np.isnan(other.x)
    x, first_positions = np.unique(other.x[is_known], return_index=True)
    y = other.y[is_known][first_positions]
    if len(x) < _FEWEST_POINTS:
        return []
    # A quantity that varies with T, or a pressure with the loading, is nearly exponential.
    if y.min() > 0 and (curve.abscissa == "T" or curve.exponential):
        cubic, linear = np.exp(_interpolations(x, np.log(y), curve.x))
    else:
        cubic, linear = _interpolations(x, y, curve.x)
    # An excess enthalpy crosses zero, so its deviations are relative to its largest magnitude.
    reference = np.abs(y).max() if curve.ordinate == "hE" else cubic
    one_per_cent = reference / 100
    allowed_error = one_per_cent * _limit(curve) * _SHARE_OF_LIMIT_FOR_INTERPOLATION
    is_reliable = np.abs(cubic - linear) < allowed_error
    deviations = (curve.y - cubic) / one_per_cent
    return list(deviations[is_reliable])


def _interpolations(x: np.ndarray, y: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Interpolate by a monotone cubic, which is NaN outside the points, and linearly. The shape is (2, len(at))."""
    cubic = PchipInterpolator(x, y, extrapolate=False)(at)
    return np.array([cubic, np.interp(at, x, y)])
