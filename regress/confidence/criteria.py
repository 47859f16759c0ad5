"""The information criteria of Akaike (AIC) and Schwarz (BIC), which rank fits to the same rows.

For n residuals with normal errors and k parameters, and leaving out constants that all the fits share,

    AIC = D + 2 k        BIC = D + k ln n

The misfit D is χ² if the uncertainties are known. If their scale is estimated from the scatter, D is n ln(χ²/n), and
the variance counts as one more parameter. The weight of a fit is exp(−Δ/2), normalised to a sum of one, where Δ is
the excess of its criterion over the least.
"""

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.loss import SQUARES
from regress.fitting.run_record import Comparability, RunRecord

DIGEST_LENGTH = 16  # hexadecimal digits; stored runs have this many
LEAST_CHI2 = 1e-300  # keeps the logarithm of a perfect fit finite


def comparability(assessment: Assessment) -> Comparability:
    """Return digests that are equal for fits whose χ² can be compared, whatever the order of their rows."""
    fitted = assessment.fitted
    groups = assessment.problem.groups
    # An orthogonal distance depends on the uncertainties of the conditions too, which only the settings show.
    settings = [group.settings if any(task.orthogonal for task in group.tasks) else False for group in groups]
    rows = []
    weights = []
    for group, row, label, measured, uncertainty, systematic, logarithmic in zip(
        fitted.group,
        fitted.row,
        fitted.label,
        fitted.measured,
        fitted.uncertainty,
        fitted.systematic,
        fitted.logarithmic,
        strict=True,
    ):
        dataset = groups[group].dataset
        identity = f"{dataset.name} {dataset.version} {dataset.rows[row]} {label} {measured:.9g}"
        size = systematic if systematic and math.isfinite(systematic.amount) else ""
        rows.append(identity)
        form = " log" if logarithmic else ""
        weights.append(f"{identity} {uncertainty:.9g} {size} {settings[group]}{form}")
    return Comparability(rows=_digest(rows), weights=_digest(weights))


def compare(records: Sequence[RunRecord]) -> dict[str, Any]:
    """Rank fits by AIC and BIC. If any of them scaled its errors by the scatter, all are treated so.

    Returns
    -------
    dict
        The document of ``regress runs compare --json``.

    Raises
    ------
    InputError
        Unless there are two or more converged least-squares fits, to the same rows with the same weights.
    """
    if len({record.run for record in records}) < max(len(records), 2):
        raise InputError("a comparison needs two or more different runs")
    for record in records:
        _check_comparable(record, records[0])
    scaled = any(record.statistics.scatter_estimated for record in records)
    runs = [_criteria(record, scaled) for record in records]
    for criterion in ("aic", "bic"):
        values = np.array([run[criterion] for run in runs])
        excesses = values - values.min()
        likelihoods = np.exp(-excesses / 2)
        for run, excess, weight in zip(runs, excesses, likelihoods / likelihoods.sum(), strict=True):
            run[f"delta_{criterion}"] = float(excess)
            run[f"weight_{criterion}"] = float(weight)
    best = records[int(np.argmin([run["aic"] for run in runs]))]
    warnings = [
        f"AIC prefers run {best.run}, but its interval of {name} with model error includes the value at which another "
        "run holds it. AIC and BIC take the rows as independent and so overrate a further parameter: believe that "
        "interval, or cross-validate"
        for name in unproven_parameters(best, records)
    ]
    return {"runs": runs, "scaled": scaled, "residuals": records[0].statistics.residuals, "warnings": warnings}


def unproven_parameters(record: RunRecord, records: Sequence[RunRecord]) -> list[str]:
    """Name the fitted parameters whose interval with model error includes a value at which another fit holds them."""
    others = [other.model for other in records if other.model.type == record.model.type]
    name_of_value = {each.value: name for name, each in record.model.parameters.items() if each.fitted}
    names = []
    for name, entry in record.parameters.items():
        if entry.interval_with_model_error is None:
            continue
        low, high = entry.interval_with_model_error
        # The spec may spell a name otherwise than the model does, but the value is the same.
        own_name = name if name in record.model.parameters else name_of_value.get(entry.value, "")
        held = [model.parameters[own_name] for model in others if own_name in model.parameters]
        values = [each.value for each in held if not each.fitted]
        if any((low is None or low <= value) and (high is None or value <= high) for value in values):
            names.append(name)
    return names


def _criteria(record: RunRecord, scaled: bool) -> dict[str, Any]:
    """Return one fit's line of the comparison."""
    statistics = record.statistics
    n = statistics.residuals
    k = n - statistics.dof
    misfit = statistics.chi2
    if scaled:
        k += 1
        misfit = n * math.log(max(statistics.chi2, LEAST_CHI2) / n)
    return {
        "run": record.run,
        "title": record.title,
        "model": record.model.type,
        "k": k,
        "chi2": statistics.chi2,
        "aad": dict(statistics.aad),
        "aic": misfit + 2 * k,
        "bic": misfit + k * math.log(n),
    }


def _check_comparable(record: RunRecord, first: RunRecord) -> None:
    """Raise an InputError unless a fit has a likelihood that can be compared with that of the `first`."""
    if record.fit is None:
        raise InputError("only fits can be compared, not evaluations")
    if not record.converged:
        raise InputError(f"run {record.run} did not converge, so its χ² is not the least")
    if record.fit.loss != SQUARES:
        raise InputError(f"run {record.run} used a robust loss, which has no likelihood for AIC and BIC")
    if record.comparability is None or first.comparability is None:
        raise InputError(f"run {record.run} does not record its rows for comparison; fit it again")
    if record.comparability.rows != first.comparability.rows:
        reason = "were fitted to different rows or quantities"
    elif record.comparability.weights != first.comparability.weights:
        reason = "weigh their rows differently (uncertainty, weight, balance, residual, deviation or systematic)"
    else:
        return
    raise InputError(f"runs {first.run} and {record.run} {reason}, so AIC and BIC cannot compare them")


def _digest(lines: list[str]) -> str:
    """Return a hash of some lines that does not depend on their order."""
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:DIGEST_LENGTH]
