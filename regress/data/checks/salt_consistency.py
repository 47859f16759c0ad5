"""The Gibbs-Duhem test of the osmotic coefficient φ and the mean ionic activity coefficient γ of one salt.

At constant T, the Gibbs-Duhem equation of a single salt of molality m is d ln γ = dφ + (φ - 1) d ln m. Integrated,

    ln γ = (φ - 1) + ∫ (φ - 1) d ln m + constant.

The data do not reach infinite dilution, so the constant is taken as the one that fits best.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from regress.data import columns
from regress.data.checks.finding import Finding, not_applicable, pass_or_fail
from regress.data.curves import Curve, curves, is_same_condition
from regress.data.dataset import Dataset

_TEST = "Gibbs-Duhem"
_LIMIT = 0.02  # in ln γ, so about 2 % in γ; our own choice
_FEWEST_OSMOTIC_POINTS = 4  # as a cubic needs
_FEWEST_ACTIVITY_POINTS = 3  # the constant takes up one


def gibbs_duhem_test(dataset: Dataset, related: Sequence[Dataset]) -> list[Finding]:
    """Compare each curve of φ or γ with those of the other coefficient, for the same salt, solvent and T.

    Parameters
    ----------
    dataset : Dataset
        The rows to test.
    related : sequence of Dataset
        Other datasets, which may have the other coefficient. The dataset may also have both itself.

    Returns
    -------
    list of Finding
        The largest error in ln γ for each pair of curves, or why there is no such pair.
    """
    if dataset.kind not in ("osmotic", "mean_activity"):
        return [not_applicable(_TEST, "it is for osmotic and activity coefficients")]
    findings = _compare_datasets(dataset, dataset, dataset.name)
    for other in related:
        findings += _compare_datasets(dataset, other, other.name)
        findings += _compare_datasets(other, dataset, other.name)
    reason = "no dataset has the other coefficient of the same salt, at the same T and over the same molalities"
    return findings or [not_applicable(_TEST, reason)]


def _compare_datasets(with_phi: Dataset, with_gamma: Dataset, other_name: str) -> list[Finding]:
    """Compare the osmotic coefficients of one dataset with the activity coefficients of another."""
    findings = []
    for osmotic in _single_salt_curves(with_phi, "phi"):
        for activity in _single_salt_curves(with_gamma, "gamma"):
            if _is_same_solution(osmotic, activity) and (finding := _compare_curves(osmotic, activity, other_name)):
                findings.append(finding)
    return findings


def _single_salt_curves(dataset: Dataset, coefficient: str) -> list[Curve]:
    """List the isotherms of one coefficient, unless the solutions have several salts at once."""
    has_one_salt_at_a_time = len(dataset.components) == 2 or "salt" in dataset.text
    if not has_one_salt_at_a_time or coefficient not in dataset.values:
        return []
    return [curve for curve in curves(dataset) if curve.ordinate == coefficient]


def _is_same_solution(first: Curve, second: Curve) -> bool:
    """Tell whether two curves have the same salt, solvent and temperature."""
    if first.abscissa != second.abscissa or _solvent(first) != _solvent(second):
        return False
    return bool(is_same_condition("T", first.held.get("T", np.nan), second.held.get("T", np.nan)))


def _solvent(curve: Curve) -> list[str]:
    """List the components that have no molality."""
    return [name for name in curve.dataset.components if f"m[{name}]" not in curve.dataset.values]


def _compare_curves(osmotic: Curve, activity: Curve, other_name: str) -> Finding | None:
    """Integrate φ, and compare with ln γ where the molalities overlap. None means that there are too few points."""
    has_salt = osmotic.x > 0
    molality, first_positions = np.unique(osmotic.x[has_salt], return_index=True)
    phi = osmotic.y[has_salt][first_positions]
    if len(molality) < _FEWEST_OSMOTIC_POINTS:
        return None
    is_inside = (activity.x >= molality[0]) & (activity.x <= molality[-1])
    if is_inside.sum() < _FEWEST_ACTIVITY_POINTS:
        return None

    phi_minus_one = PchipInterpolator(np.log(molality), phi - 1)
    ln_m = np.log(activity.x[is_inside])
    errors = np.log(activity.y[is_inside]) - phi_minus_one(ln_m) - phi_minus_one.antiderivative()(ln_m)
    errors -= np.median(errors)  # the constant of integration
    _, salt = columns.split(osmotic.abscissa)
    detail = f"{salt}, {osmotic.label}, with {other_name}: largest error in ln γ over {len(errors)} points"
    return pass_or_fail(_TEST, np.abs(errors).max(), _LIMIT, detail)
