"""AIC and BIC of fits to the same rows, for normal errors."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.errors import InputError
from regress.fitting.assessment import Assessment

REASONS = {
    "rows": "were fitted to different rows or quantities",
    "weights": "weigh their rows differently (uncertainty, weight, residual or the size of a systematic error)",
}


def comparability(assessment: Assessment) -> dict[str, str]:
    """Digests that are equal for fits whose χ² can be compared, whatever the order of their rows."""
    fitted, groups = assessment.fitted, assessment.problem.groups
    rows, weights, datasets = [], [], [group.dataset for group in groups]
    orthogonal = [any(task.orthogonal for task in group.tasks) for group in groups]
    for group, row, label, measured, uncertainty, shared in zip(
        fitted.group, fitted.row, fitted.label, fitted.measured, fitted.uncertainty, fitted.systematic, strict=True
    ):
        rows.append(
            f"{datasets[group].name} {datasets[group].version} {datasets[group].rows[row]} {label} {measured:.9g}"
        )
        size = shared if shared and math.isfinite(shared.amount) else ""
        weights.append(f"{rows[-1]} {uncertainty:.9g} {size} {orthogonal[group] and groups[group].settings}")
    digests = (hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:16] for lines in (rows, weights))
    return dict(zip(REASONS, digests, strict=True))


def compare(results: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Of stored results. If any scaled its errors, the variance counts as one more parameter of each."""
    if len({result["run"] for result in results}) < max(len(results), 2):
        raise InputError("a comparison needs two or more different runs")
    first = results[0]
    for result in results:
        if not result["converged"]:
            raise InputError(f"run {result['run']} did not converge, so its χ² is not the least")
        if result["fit"].get("loss", "squares") != "squares":
            raise InputError(f"run {result['run']} used a robust loss, which has no likelihood for AIC and BIC")
        if "_comparable" not in result:
            raise InputError(f"run {result['run']} does not record its rows for comparison; fit it again")
        for key, reason in REASONS.items():
            if result["_comparable"][key] != first["_comparable"][key]:
                raise InputError(
                    f"runs {first['run']} and {result['run']} {reason}, so AIC and BIC cannot compare them"
                )
    scaled = any(result["statistics"]["scatter_estimated"] for result in results)
    runs = []
    for result in results:
        statistics = result["statistics"]
        n, chi2 = statistics["residuals"], statistics["chi2"]
        k = n - statistics["dof"] + scaled
        misfit = n * math.log(max(chi2, 1e-300) / n) if scaled else chi2
        runs.append(
            {"run": result["run"], "title": result["title"], "model": result["model"]["type"], "k": k, "chi2": chi2}
            | {"aad": statistics["aad"], "aic": misfit + 2 * k, "bic": misfit + k * math.log(n)}
        )
    for key in ("aic", "bic"):
        excess = np.array([run[key] for run in runs]) - min(run[key] for run in runs)
        for run, delta, weight in zip(runs, excess, np.exp(-excess / 2) / np.exp(-excess / 2).sum(), strict=True):
            run |= {f"delta_{key}": float(delta), f"weight_{key}": float(weight)}
    return {"runs": runs, "scaled": scaled, "residuals": first["statistics"]["residuals"], "warnings": []}
