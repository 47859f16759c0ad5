"""The tables on how far a fit can be trusted: methods, optima, outliers, offsets, validation and comparison."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from regress.report.numbers import digits, span
from regress.report.tables import format_table

Document = Mapping[str, Any]
MOST_LISTED = 10


def confidence_line(confidence: Document) -> str:
    method = confidence["method"]
    if "resample" in confidence:
        method += f" of {confidence['units']} {confidence['resample']}"
    if "samples" in confidence:
        method += f", {confidence['samples']} samples ({confidence['failed']} failed), seed {confidence['seed']}"
    if confidence.get("inputs_perturbed"):
        method += ", conditions perturbed too"
    if "resample" in confidence:
        return (
            f"Intervals: {method}; stretched by {confidence['stretch']:.3g} for the number of {confidence['resample']}"
        )
    scaled = f"scaled by sqrt(χ²/dof) = {confidence['scale_factor']:.3g}, with Student's t"
    scaled = "times the noise factors" if confidence.get("noise") else scaled if confidence["scaled"] else "not scaled"
    return f"Intervals: {method}; uncertainties {scaled}"


def confidence_parts(result: Document) -> Iterator[str]:
    """Those that go with the parameters."""
    if chain := result.get("confidence", {}).get("chain"):
        runs = dict.fromkeys(entry["run"] for entry in chain["parameters"].values())
        origins = " and ".join(f"run {run}" if run else "the spec" for run in runs)
        shares = ", ".join(f"{100 * share:.2g} % of that of {name}" for name, share in chain["shares"].items())
        yield f"The variances include what is carried from {origins}: {shares}"
    if "walkers" in result.get("confidence", ()):
        yield _chains(result["confidence"])
    for contour in result.get("confidence", {}).get("contours", ()):
        reach = (span([min(own), max(own)]) for own in zip(*contour["points"], strict=True))
        extent = " and ".join(f"{name} {ends}" for name, ends in zip(contour["parameters"], reach, strict=True))
        yield f"The joint 95 % region spans {extent}{'' if contour['closed'] else ', and is open'}"
    if len(result.get("methods", ())) > 2:
        yield _methods(result)
    if result.get("fit", {}).get("starts", 1) > 1:
        yield _optima(result["fit"])


def data_parts(result: Document) -> Iterator[str]:
    """Those that go with the rows."""
    if result.get("offsets"):
        yield _offsets(result["offsets"])
    if result.get("outliers"):
        yield _outliers(result["outliers"])
    if "validation" in result:
        yield _validation(result["validation"])


def comparison_text(comparison: Document) -> str:
    rows = [
        [run["run"], run["title"] or run["model"], str(run["k"]), f"{run['chi2']:.6g}"]
        + [f"{run[key]:.2f}" for name in ("aic", "bic") for key in (name, f"delta_{name}", f"weight_{name}")]
        for run in comparison["runs"]
    ]
    table = format_table(["run", "title", "k", "χ²", "AIC", "ΔAIC", "weight", "BIC", "ΔBIC", "weight"], rows)
    scatter = "estimated, and counted in k" if comparison["scaled"] else "as the uncertainties state"
    return f"{table}\n{comparison['residuals']} residuals; their scatter is {scatter}. Lower is better."


def _short(source: str) -> str:
    return textwrap.shorten(source, 48, placeholder=" …") if " " in source[:46] else source


def _chains(confidence: Document) -> str:
    rows = [
        [_short(name), f"{tau:.1f}", f"{confidence['effective_samples'][name]:.0f}", f"{confidence['r_hat'][name]:.3f}"]
        for name, tau in confidence["autocorrelation_time"].items()
    ]
    verdict = "converged" if confidence["converged"] else "NOT CONVERGED"
    parts = [
        format_table(["chains", "autocorrelation time", "effective samples", "R-hat"], rows),
        f"{confidence['walkers']} walkers, {confidence['steps']} steps of which {confidence['burn_in']} are burn-in, "
        f"{100 * confidence['acceptance']:.0f} % accepted: {verdict}",
    ]
    if confidence["noise"]:
        rows = [[_short(name), f"{e['value']:.3g}", span(e["interval"], 3)] for name, e in confidence["noise"].items()]
        parts.append("\n" + format_table(["noise factor", "median", "95 % interval"], rows))
    return "\n".join(parts)


def _methods(result: Document) -> str:
    rows = []
    for name, entry in result["parameters"].items():
        count = digits(entry["value"], entry["stderr"])
        for i, (label, method) in enumerate(result["methods"].items()):
            own = method["parameters"][name]
            error = "undetermined" if own["stderr"] is None else f"{own['stderr']:.3g}"
            rows.append(["" if i else name, label, error, span(own["interval"], count), str(method["failed"])])
    return format_table(["parameter", "method", "standard error", "95 % interval", "failed"], rows)


def _optima(fit: Document) -> str:
    optima = fit["optima"][: max(sum(optimum["equal"] for optimum in fit["optima"]), 3)][:MOST_LISTED]
    rows = [[name, *(f"{optimum['parameters'][name]:.6g}" for optimum in optima)] for name in optima[0]["parameters"]]
    rows.append(["χ² or loss", *(f"{optimum['cost']:.6g}" for optimum in optima)])
    rows.append(["starts", *(str(optimum["starts"]) for optimum in optima)])
    headings = ["best", *("as good" if optimum["equal"] else "worse" for optimum in optima[1:])]
    summary = (
        f"{fit['starts']} starts ({fit['failed_starts']} failed), seed {fit['seed']}; optima: {len(fit['optima'])}"
    )
    return f"{format_table(['optima', *headings], rows)}\n{summary}"


def _offsets(offsets: list[Document]) -> str:
    def shown(offset: Document, key: str, sign: str = "") -> str:
        if offset[key] is None:
            return "undetermined"
        return f"{100 * offset[key]:{sign}.3g} %" if offset["relative"] else f"{offset[key]:{sign}.3g}"

    rows = [[_short(o["source"]), o["quantity"], shown(o, "value", "+"), shown(o, "stderr")] for o in offsets]
    return format_table(["source", "quantity", "reads high by", "standard error"], rows)


def _outliers(suspects: list[Document]) -> str:
    rows = []
    for s in suspects[:MOST_LISTED]:
        size = f"{s['studentised']:+.1f}{' outlier' * s['outlier']}"
        move = f"{s['parameter']} by {s['influence']:+.2f} standard errors"
        rows.append([s["dataset"], str(s["row"]), s["quantity"], size, move])
    table = format_table(["outlying or influential", "row", "quantity", "studentised", "leaving it out moves"], rows)
    more = f"{len(suspects) - MOST_LISTED} more are in the JSON. " * (len(suspects) > MOST_LISTED)
    return f"{table}\n{more}All are in the fit; `regress data exclude` or a robust loss would change that."


def _validation(validation: Document) -> str:
    rows = []
    for fold in [*validation["folds"], {"name": "total", "converged": True} | validation["total"]]:
        squares = [f"{fold[key]:.3g}" if fold["n"] else "" for key in ("mean_square", "fitted_mean_square")]
        aad = "\n".join(f"{label} {value:.2f}" for label, value in fold["aad"].items())
        name = _short(fold["name"]) + " (failed)" * (not fold["converged"])
        rows.append([name, str(fold["n"]), str(fold["failed"]), aad, *squares])
    return format_table(["left out", "rows", "unsolved", "AAD %", "χ²/n left out", "χ²/n in the fit"], rows)
