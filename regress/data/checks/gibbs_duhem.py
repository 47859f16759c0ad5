"""Osmotic and activity coefficients of one salt must satisfy d ln γ = dφ + (φ − 1) d ln m."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from regress.data import columns
from regress.data.checks.finding import Finding, judged, not_applicable
from regress.data.curves import Curve, curves, same
from regress.data.dataset import Dataset

_TEST = "Gibbs-Duhem"
_LIMIT = 0.02  # in ln γ


def gibbs_duhem(dataset: Dataset, related: Sequence[Dataset]) -> Iterator[Finding]:
    if dataset.kind not in ("osmotic", "mean_activity"):
        yield not_applicable(_TEST, "it is for osmotic and activity coefficients")
        return
    findings = [
        _compare(osmotic, activity, other)
        for other in [dataset, *related]
        for first, second in dict.fromkeys([(dataset, other), (other, dataset)])
        for osmotic in _single_salt_curves(first, "phi")
        for activity in _single_salt_curves(second, "gamma")
        if osmotic.abscissa == activity.abscissa
        and _solvent(osmotic) == _solvent(activity)
        and same("T", osmotic.held.get("T", np.nan), activity.held.get("T", np.nan))
    ]
    why = "no dataset has the other coefficient of the same salt, at the same T and over the same molalities"
    yield from list(filter(None, findings)) or [not_applicable(_TEST, why)]


def _single_salt_curves(dataset: Dataset, coefficient: str) -> list[Curve]:
    single = len(dataset.components) == 2 or "salt" in dataset.text
    return (
        [curve for curve in curves(dataset) if curve.ordinate == coefficient]
        if single and coefficient in dataset.values
        else []
    )


def _solvent(curve: Curve) -> list[str]:
    return [name for name in curve.dataset.components if f"m[{name}]" not in curve.dataset.values]


def _compare(osmotic: Curve, activity: Curve, other: Dataset) -> Finding | None:
    positive = osmotic.x > 0
    molality, first = np.unique(osmotic.x[positive], return_index=True)
    if len(molality) < 4:
        return None
    inside = (activity.x >= molality[0]) & (activity.x <= molality[-1])
    if inside.sum() < 3:
        return None
    excess = PchipInterpolator(np.log(molality), osmotic.y[positive][first] - 1)
    ln_m = np.log(activity.x[inside])
    gap = np.log(activity.y[inside]) - excess(ln_m) - excess.antiderivative()(ln_m)
    gap -= np.median(gap)  # the constant of integration
    salt = columns.split(osmotic.abscissa)[1]
    detail = f"{salt}, {osmotic.label}, with {other.name}: largest error in ln γ over {len(gap)} points"
    return judged(_TEST, np.abs(gap).max(), _LIMIT, detail)
