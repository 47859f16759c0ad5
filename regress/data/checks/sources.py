"""Disagreement with other datasets, by interpolating along their curves to our points."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from regress.data import columns, overlap
from regress.data.checks.finding import Finding, judged, not_applicable
from regress.data.curves import Curve, curves, same
from regress.data.dataset import Dataset

_TEST = "other sources"
# Mean deviations, in per cent, beyond which two sources disagree.
_LIMITS = {"T": 0.3, "rho": 1, "rho_liquid": 1, "phi": 1, "gamma": 2, "Tc": 1, "y": 15, "p": 25}
_DEFAULT_LIMIT = 5


def other_sources(dataset: Dataset, related: Sequence[Dataset]) -> Iterator[Finding]:
    ours = curves(dataset)
    findings = []
    for other in (each for each in related if len(each) and overlap.comparable(dataset, each)):
        deviations: dict[str, list[float]] = {}
        for theirs in curves(other):
            for curve in (curve for curve in ours if _same_conditions(curve, theirs)):
                deviations.setdefault(curve.ordinate, []).extend(_deviations(curve, theirs))
        copies = len(overlap.common_rows(dataset, other))
        for name, values in ((name, values) for name, values in deviations.items() if values):
            detail = (
                f"{other.name}: mean deviation of {name} in % over {len(values)} points, bias {np.mean(values):+.1f} %"
            )

            shared = f"; {copies} rows are in both" if copies else ""
            findings.append(judged(_TEST, float(np.mean(np.abs(values))), _limit(dataset, name), detail + shared))
    yield from findings or [not_applicable(_TEST, "no other dataset covers this system at the same conditions")]


def _limit(dataset: Dataset, name: str) -> float:
    return _LIMITS.get("p" if dataset.kind == "loading" else columns.split(name)[0], _DEFAULT_LIMIT)


def _same_conditions(a: Curve, b: Curve) -> bool:
    if (a.abscissa, a.ordinate, a.held.keys()) != (b.abscissa, b.ordinate, b.held.keys()):
        return False
    return _fixes_state(a) and all(same(name, value, b.held[name]) for name, value in a.held.items())


def _fixes_state(curve: Curve) -> bool:
    """Whether the abscissa and what is held determine the ordinate."""
    ternary = len(curve.dataset.components) > 2 and curve.abscissa.startswith("x[")
    frost_point = curve.dataset.kind == "solid_solubility" and curve.ordinate.startswith("y[")  # depends on P too
    return not (ternary or frost_point or curve.dataset.kind == "wetted_wall")


def _deviations(ours: Curve, theirs: Curve) -> list[float]:
    """In per cent, where their points are close enough for a cubic and a straight line between them to agree."""
    known = ~np.isnan(theirs.x)
    x, first = np.unique(theirs.x[known], return_index=True)
    y = theirs.y[known][first]
    if len(x) < 3:
        return []
    exponential = y.min() > 0 and (ours.abscissa == "T" or ours.dataset.kind == "loading")
    levels = np.log(y) if exponential else y
    estimates = np.array([PchipInterpolator(x, levels, extrapolate=False)(ours.x), np.interp(ours.x, x, levels)])
    cubic, straight = np.exp(estimates) if exponential else estimates
    scale = (np.abs(y).max() if ours.ordinate == "hE" else cubic) / 100  # hE crosses zero
    reliable = np.abs(cubic - straight) < scale * _limit(ours.dataset, ours.ordinate) / 3
    return list(((ours.y - cubic) / scale)[reliable])
