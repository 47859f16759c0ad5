"""Tables for a paper: fitted values, the constants that they belong to, and deviations. They need booktabs."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from regress.data.citations import bibtex
from regress.export.contents import Contents
from regress.export.target import Files, Target
from regress.models.defaults import DEFAULT

ESCAPES = {each: "\\" + each for each in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "Å": r"\AA{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}",
}  # fmt: skip


class Latex(Target):
    def write(self, contents: Contents) -> Files:
        document = contents.document()
        options = "".join(f", {key} = {value}" for key, value in document["options"].items())
        model, entries = _text(document["type"].rpartition(":")[2] + options), document["parameters"].items()
        methods = _text(", ".join(dict.fromkeys(fit["method"] for fit in document["fits"])))
        fitted = [[_text(name), _unit(own["unit"]), *_estimate(own)] for name, own in entries if own["fitted"]]
        fixed = [
            [_text(name), _unit(own["unit"]), _number(own["value"], 8)]
            for name, own in entries
            if not own["fitted"] and (own["value"] or own["origin"] != DEFAULT)
        ]
        deviations = [
            [_text(dataset["name"]), str(dataset["n"]), str(dataset["failed"]), _text(label)]
            + [f"${dataset[key][label]:.2f}$" for key in ("aad", "bias")]
            for run in contents.runs
            for dataset in run.document["datasets"]
            for label in dataset["aad"]
            if dataset["role"] == "fit"
        ]
        headings = ["Parameter", "Unit", "Value", "Standard error", r"95\,\% interval"]
        counts = ["Dataset", "Rows", "Unsolved", "Quantity", r"AAD / \%", r"Bias / \%"]
        tables = [
            _table(f"Fitted parameters of {model}. Intervals by {methods}.", "llrrr", headings, fitted),
            _table("Fixed values. All others are zero.", "llr", headings[:3], fixed),
            _table("Deviations from the fitted measurements.", "lrrlrr", counts, deviations),
        ]
        head = f"% From {contents.provenance}. Needs \\usepackage{{booktabs}}.\n"
        sources = bibtex(dataset for run in contents.runs for dataset in run.datasets)
        return {"parameters.tex": "\n".join([head, *filter(None, tables)]), "sources.bib": sources}


def _text(text: str) -> str:
    return "".join(ESCAPES.get(character, character) for character in text)


def _unit(unit: str) -> str:
    return re.sub(r"(?<=[A-Za-z}])(\d)", r"$^\1$", _text(unit))


def _number(value: float | None, digits: int, keep_zeros: bool = False) -> str:
    if value is None:
        return "undetermined"
    mantissa, _, power = f"{value:{'#' * keep_zeros}.{digits}g}".partition("e")
    return f"${mantissa.rstrip('.')}" + (rf" \times 10^{{{int(power)}}}$" if power else "$")


def _estimate(entry: Mapping[str, Any]) -> list[str]:
    """Each number to the second digit of the standard error."""
    error = entry["stderr"]

    def rounded(value: float | None) -> str:
        digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2 if value and error else 6
        return _number(value, min(max(digits, 2), 12), keep_zeros=True)

    return [rounded(entry["value"]), rounded(error), " to ".join(map(rounded, entry["interval"]))]


def _table(caption: str, columns: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    if not (body := [" & ".join(row) + r" \\" for row in rows]):
        return ""
    top = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    bottom = [r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join([*top, " & ".join(headings) + r" \\", r"\midrule", *body, *bottom])
