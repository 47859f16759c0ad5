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
                f"{other.name}: mean deviation of {name} in % over {len(values)} points, bias {np.mean(values):+.2g} %"
            )
            limit = _LIMITS.get("p" if dataset.kind == "loading" else columns.split(name)[0], _DEFAULT_LIMIT)
            shared = f"; {copies} rows are in both" if copies else ""
            findings.append(judged(_TEST, float(np.mean(np.abs(values))), limit, detail + shared))
    yield from findings or [not_applicable(_TEST, "no other dataset covers this system at the same conditions")]


def _same_conditions(a: Curve, b: Curve) -> bool:
    if (a.abscissa, a.ordinate, a.held.keys()) != (b.abscissa, b.ordinate, b.held.keys()):
        return False
    ternary = len(a.dataset.components) > 2 and a.abscissa.startswith("x[")  # one fraction does not fix the state
    return not ternary and a.dataset.kind != "wetted_wall" and all(same(k, v, b.held[k]) for k, v in a.held.items())


def _deviations(ours: Curve, theirs: Curve) -> list[float]:
    known = ~np.isnan(theirs.x)
    x, first = np.unique(theirs.x[known], return_index=True)
    y = theirs.y[known][first]
    if len(x) < 3:
        return []
    if y.min() > 0 and (ours.abscissa == "T" or ours.dataset.kind == "loading"):  # these rise exponentially
        expected = np.exp(PchipInterpolator(x, np.log(y), extrapolate=False)(ours.x))
    else:
        expected = PchipInterpolator(x, y, extrapolate=False)(ours.x)
    scale = np.abs(y).max() if ours.ordinate == "hE" else expected  # hE crosses zero
    deviation = 100 * (ours.y - expected) / scale
    return list(deviation[np.isfinite(deviation)])
