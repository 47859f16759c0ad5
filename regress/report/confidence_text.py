"""Writes the tables that say how far a fit can be trusted.

They cover the confidence methods, the optima of a multistart search, the offsets of sources, outliers,
cross-validation, and the comparison of models. The numbers come from `regress.confidence`, which describes the methods.
"""

import textwrap
from collections.abc import Iterator, Sequence

from regress.fitting.run_record import LISTED
from regress.report import Document
from regress.report.labels import symbol_of
from regress.report.numbers import digits, span, standard_error
from regress.report.tables import format_table

MOST_LISTED = 10  # optima or outliers in one table
FEWEST_OPTIMA = 3  # Worse optima are shown too, to make up this number.
LONGEST_NAME = 48  # characters of a source's citation
ELLIPSIS = " …"


def confidence_line(confidence: Document) -> str:
    """Say by which method the intervals were found, and how they were scaled."""
    method = confidence["method"]
    if "resample" in confidence:
        method += f" of all {confidence['resample']}"
    if "samples" in confidence:
        method += f", {confidence['samples']} samples ({confidence['failed']} failed), seed {confidence['seed']}"
    if confidence.get("inputs_perturbed"):
        method += ", conditions perturbed too"

    if "resample" in confidence:
        scaling = f"stretched by {confidence['stretch']:.3g}, as each parameter rests on {confidence['units']} or more"
    elif confidence.get("noise"):
        scaling = "uncertainties times the noise factors"
    elif confidence["scaled"]:
        scaling = f"uncertainties scaled by sqrt(χ²/dof) = {confidence['scale_factor']:.3g}, with Student's t"
    else:
        scaling = "uncertainties not scaled"
    if "gave_way_to" in confidence:
        return (
            f"Standard errors: {method}; {scaling}.\n"
            f"Intervals: {confidence['gave_way_to']}, to which {confidence['method']} gives way, as the model is not "
            f"linear enough in {', '.join(confidence['misleading'])}"
        )
    return f"Intervals: {method}; {scaling}"


def confidence_parts(result: Document) -> Iterator[str]:
    """Yield the lines and tables about the parameters' uncertainty that this result has."""
    confidence = result.get("confidence", {})
    if confidence.get("chain"):
        yield _carried_variance_line(confidence["chain"])
    if "walkers" in confidence:
        yield _mcmc_tables(confidence)
    for contour in confidence.get("contours", ()):
        yield _joint_region_line(contour)
    # The covariance is always among the methods, and the reported one is in the table of the parameters.
    if len(result.get("methods", ())) > 2:
        yield _method_table(result)
    if result.get("fit", {}).get("starts", 1) > 1:
        yield _optima_table(result["fit"])


def data_parts(result: Document) -> Iterator[str]:
    """Yield the tables about the measurements that this result has: offsets, outliers and cross-validation.

    For a refit, they begin with its values and deviations beside those that the model had before.
    """
    if "_before" in result.get("fit", {}):
        yield _refit_table(result)
    if result.get("offsets"):
        yield _offset_table(result["offsets"])
    if result.get("outliers"):
        yield _outlier_table(result["outliers"])
    if "validation" in result:
        yield _validation_table(result["validation"], result["statistics"].get(LISTED, {}))


def comparison_text(comparison: Document) -> str:
    """Tabulate fits of the same rows by Akaike's (AIC) and the Bayesian (BIC) information criterion."""
    rows = []
    for run in comparison["runs"]:
        row = [run["run"], run["title"] or run["model"], str(run["k"]), f"{run['chi2']:.6g}"]
        for key in ("aic", "delta_aic", "weight_aic", "bic", "delta_bic", "weight_bic"):
            row.append(f"{run[key]:.2f}")
        rows.append(row)
    table = format_table(["run", "title", "k", "χ²", "AIC", "ΔAIC", "weight", "BIC", "ΔBIC", "weight"], rows)
    scatter = (
        "estimated, and counted in k as one more parameter" if comparison["scaled"] else "as the uncertainties state"
    )
    return f"{table}\n{comparison['residuals']} residuals; their scatter is {scatter}. Lower is better."


def _shortened(name: str) -> str:
    """Cut a long citation short, between words. A name whose first word is too long stays whole."""
    if " " not in name[: LONGEST_NAME - len(ELLIPSIS)]:
        return name
    return textwrap.shorten(name, LONGEST_NAME, placeholder=ELLIPSIS)


def _carried_variance_line(chain: Document) -> str:
    """Say what share of each variance a chained fit takes over from earlier fits."""
    runs = dict.fromkeys(parameter["run"] for parameter in chain["parameters"].values())
    origins = " and ".join(f"run {run}" if run else "the spec" for run in runs)
    shares = ", ".join(f"{100 * share:.2g} % of that of {name}" for name, share in chain["shares"].items())
    return f"The variances include what is carried from {origins}: {shares}"


def _joint_region_line(contour: Document) -> str:
    """State the extent of the joint confidence region of two parameters."""
    extents = []
    for i, name in enumerate(contour["parameters"]):
        values = [point[i] for point in contour["points"]]
        extents.append(f"{name} {span([min(values), max(values)])}")
    line = f"The joint 95 % region spans {' and '.join(extents)}"
    return line if contour["closed"] else f"{line}, and is open"


def _mcmc_tables(confidence: Document) -> str:
    """Tabulate the convergence of Markov chains, and any noise factors that were sampled with the parameters."""
    rows = []
    for name, autocorrelation_time in confidence["autocorrelation_time"].items():
        effective_samples = confidence["effective_samples"][name]
        r_hat = confidence["r_hat"][name]
        rows.append([_shortened(name), f"{autocorrelation_time:.1f}", f"{effective_samples:.0f}", f"{r_hat:.3f}"])
    table = format_table(["chains", "autocorrelation time", "effective samples", "R-hat"], rows)
    verdict = "converged" if confidence["converged"] else "NOT CONVERGED"
    text = (
        f"{table}\n{confidence['walkers']} walkers, {confidence['steps']} steps of which {confidence['burn_in']} are "
        f"burn-in, {100 * confidence['acceptance']:.0f} % accepted: {verdict}"
    )
    if confidence["noise"]:
        rows = []
        for name, factor in confidence["noise"].items():
            rows.append([_shortened(name), f"{factor['value']:.3g}", span(factor["interval"], 3)])
        text += "\n\n" + format_table(["noise factor", "median", "95 % interval"], rows)
    return text


def _method_table(result: Document) -> str:
    """Tabulate each parameter's standard error and interval by every confidence method that was used."""
    rows = []
    for name, reported in result["parameters"].items():
        count = digits(reported["value"], reported["stderr"])
        first_cell = name
        for label, method in result["methods"].items():
            found = method["parameters"][name]
            interval = span(found["interval"], count)
            if "gave_way_to" in method:
                interval += f" (by {method['gave_way_to']})"
            rows.append([first_cell, label, standard_error(found["stderr"]), interval, str(method["failed"])])
            first_cell = ""
    return format_table(["parameter", "method", "standard error", "95 % interval", "failed"], rows)


def _optima_table(fit: Document) -> str:
    """Tabulate the best optima of a multistart search, one to a column."""
    equally_good = sum(optimum["equal"] for optimum in fit["optima"])
    optima = fit["optima"][: min(max(equally_good, FEWEST_OPTIMA), MOST_LISTED)]
    best, *others = optima

    headings = ["optima", "best"]
    headings += ["as good" if optimum["equal"] else "worse" for optimum in others]
    rows = []
    for name in best["parameters"]:
        rows.append([name, *(f"{optimum['parameters'][name]:.6g}" for optimum in optima)])
    rows.append(["χ² or loss", *(f"{optimum['cost']:.6g}" for optimum in optima)])
    rows.append(["starts", *(str(optimum["starts"]) for optimum in optima)])
    starts = f"{fit['starts']} starts ({fit['failed_starts']} failed), seed {fit['seed']}"
    return f"{format_table(headings, rows)}\n{starts}; optima: {len(fit['optima'])}"


def _refit_table(result: Document) -> str:
    """Tabulate the parameters and the mean deviations of the fitted rows, before and after a refit."""
    before = result["fit"]["_before"]
    after = result["statistics"]
    rows = [
        [name, f"{before['parameters'][name]:.6g}", f"{entry['value']:.6g}"]
        for name, entry in result["parameters"].items()
    ]
    for label, listed in after[LISTED].items():
        key, unit = ("aad", "%") if listed["percent"] else ("mean_abs", listed["unit"])
        cells = [f"{each[key][label]:.3g} {unit}".strip() if label in each[key] else "" for each in (before, after)]
        rows.append([f"mean deviation of {label}", *cells])
    if before["failed"] or after["failed"]:
        rows.append(["unsolved rows", str(before["failed"]), str(after["failed"])])
    return format_table(["refit", "before", "after"], rows)


def _offset_table(offsets: Sequence[Document]) -> str:
    """Tabulate the systematic error that was estimated for each source."""
    rows = []
    for offset in offsets:
        value = _offset_cell(offset["value"], offset["relative"], "+.3g")
        error = _offset_cell(offset["stderr"], offset["relative"], ".3g")
        rows.append([_shortened(offset["source"]), offset["quantity"], value, error])
    return format_table(["source", "quantity", "reads high by", "standard error"], rows)


def _offset_cell(number: float | None, relative: bool, number_format: str) -> str:
    """Write an offset or its standard error, in per cent if it is relative."""
    if number is None:
        return "undetermined"
    if relative:
        return f"{100 * number:{number_format}} %"
    return f"{number:{number_format}}"


def _outlier_table(suspects: Sequence[Document]) -> str:
    """Tabulate the rows that lie far from the model, or that move a parameter much."""
    rows = []
    for suspect in suspects[:MOST_LISTED]:
        residual = f"{suspect['studentised']:+.1f}"
        if suspect["outlier"]:
            residual += " outlier"
        influence = f"{suspect['parameter']} by {suspect['influence']:+.2f} standard errors"
        rows.append([suspect["dataset"], str(suspect["row"]), suspect["quantity"], residual, influence])
    table = format_table(["outlying or influential", "row", "quantity", "studentised", "leaving it out moves"], rows)

    remark = "All are in the fit; `regress data exclude` or a robust loss would change that."
    if len(suspects) > MOST_LISTED:
        remark = f"{len(suspects) - MOST_LISTED} more are in the JSON. {remark}"
    return f"{table}\n{remark}"


def _validation_table(validation: Document, listed: Document) -> str:
    """Tabulate how well each fold of a cross-validation is predicted by a fit of the other folds."""
    total = {"name": "total", "converged": True, **validation["total"]}
    rows = []
    for fold in [*validation["folds"], total]:
        name = _shortened(fold["name"])
        if not fold["converged"]:
            name += " (failed)"
        aad = "\n".join(_fold_deviations(fold, listed))
        mean_squares = ["", ""]
        if fold["n"]:
            mean_squares = [f"{fold['mean_square']:.3g}", f"{fold['fitted_mean_square']:.3g}"]
        rows.append([name, str(fold["n"]), str(fold["failed"]), aad, *mean_squares])
    return format_table(["left out", "rows", "unsolved", "mean abs", "χ²/n left out", "χ²/n in the fit"], rows)


def _fold_deviations(fold: Document, listed: Document) -> Iterator[str]:
    """Yield the mean absolute deviation of each quantity of a fold: in per cent where the fit's own table has that."""
    for label, aad in fold["aad"].items():
        if "mean_abs" not in fold or not listed or (label in listed and listed[label]["percent"]):
            yield f"{label} {aad:.2f} %"
        elif label in listed or not any(symbol_of(other) == symbol_of(label) for other in listed.keys() & fold["aad"]):
            unit = listed[label]["unit"] if label in listed else ""
            yield f"{label} {fold['mean_abs'][label]:.3g} {unit}".strip()
