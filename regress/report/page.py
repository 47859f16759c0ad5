"""The report: one HTML page that needs no other file."""

import base64
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from regress.data.dataset import Dataset
from regress.data.runs import RunSummary
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.report.axis_units import AxisUnits
from regress.report.confidence_text import confidence_line, confidence_parts, data_parts
from regress.report.equations import equations, source_code, typeset
from regress.report.gallery import Picture
from regress.report.numbers import digits, span
from regress.report.prediction_text import prediction_text, suggestions_text

Document = Mapping[str, Any]
MARK = '<meta name="generator" content="regress">'
UNSOLVED = {
    Status.BEYOND_CRITICAL_POINT: "beyond the model's critical point",
    Status.SUPERCRITICAL: "above the critical temperature of every component",
    Status.OUTSIDE_TWO_PHASE_REGION: "outside the model's two-phase region",
    Status.ONE_LIQUID: "the model mixes the two liquids",
    Status.NO_SOLID: "the model forms no solid",
}


@dataclass(frozen=True)
class Subject:
    """`record` is None for an evaluation. `flagged` has, by dataset, the rows that were kept out, if still known."""

    assessment: Assessment
    document: Document
    record: RunSummary | None
    flagged: Mapping[str, Dataset]


def page(subject: Subject, pictures: Sequence[Picture], units: AxisUnits) -> str:
    document, problem = subject.document, subject.assessment.problem
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = typeset
    model = problem.model_at(subject.assessment.values, "")
    parts = equations(model)
    figures: dict[str, list[dict[str, Any]]] = {"model": [], "deviations": [], "uncertainty": []}
    for number, picture in enumerate(pictures, start=1):
        shown = {"number": number, "caption": picture.caption, "width": picture.figure.get_figwidth()}
        figures[picture.section].append(shown | {"svg": base64.b64encode(picture.content("svg")).decode()})
    predictions = [*map(prediction_text, document.get("predictions", ()))]
    return environment.get_template("page.html").render(
        result=document,
        record=subject.record,
        model_name=_without_folder(model.type),
        options={key: _without_folder(value) for key, value in model.options.items()},
        equations=parts,
        code="" if parts else source_code(model),
        parameters=list(_parameters(document)),
        intervals=confidence_line(document["confidence"]) if "confidence" in document else "",
        reading=list(_reading(document)),
        fixed=_fixed(document["model"]["parameters"]),
        ranges=list(_ranges(document.get("ranges", {}), units)),
        datasets=[
            entry | {"rows": _spans(group.dataset.rows)}
            for entry, group in zip(document["datasets"], problem.groups, strict=True)
        ],
        figures=figures,
        confidence_tables=list(confidence_parts(document)),
        data_tables=list(data_parts(document)),
        predictions=predictions + ([suggestions_text(document["suggestions"])] if "suggestions" in document else []),
        omitted=[*_unsolved(subject.assessment, units), *_left_out(subject, units)],
        sources=_sources(group.dataset for group in problem.groups),
    )


def _without_folder(text: str) -> str:
    """The reader has no use for the folder of a user's own code."""
    return re.sub(r".*[/\\](?=.*\.py:)", "", text)


def _parameters(document: Document) -> Iterator[list[str]]:
    for name, entry in document["parameters"].items():
        error, count = entry["stderr"], digits(entry["value"], entry["stderr"])
        shown = "undetermined" if error is None else f"{error:.3g}"
        errors = [shown, span(entry["interval"], count)] if entry["interval"] else ["", ""]
        yield [name, f"{entry['value']:.{count}g}", entry["unit"], *errors]


def _reading(document: Document) -> Iterator[str]:
    """What the statistics mean, for someone who did not make the fit."""
    statistics = document["statistics"]
    if statistics["dof"] < 1:
        yield "There are no more measurements than parameters, so the fit cannot test the model."
        return
    ratio = np.sqrt(statistics["chi2"] / statistics["dof"])
    yield f"The model misses a typical measurement by {ratio:.2g} times its uncertainty."
    if not statistics["Q_informative"]:
        yield "Some of those uncertainties are defaults, so this says little about whether the model is right."
    elif statistics["Q"] < 1e-3:
        yield "That is too much for chance: the model is imperfect, or the uncertainties are too small."
    elif statistics["Q"] > 1 - 1e-3:
        yield "That is less than chance would give: the uncertainties are generous, or the data were smoothed."
    else:
        yield "Chance alone explains that."


def _ranges(ranges: Mapping[str, Sequence[float]], units: AxisUnits) -> Iterator[str]:
    """A quantity of many components is given for all together."""
    present = {label: ends for label, ends in ranges.items() if any(ends)}
    for symbol, alike in itertools.groupby(sorted(present), lambda label: label.partition("[")[0]):
        labels = list(alike)
        for name, own in [(label, [label]) for label in labels] if len(labels) < 4 else [(symbol, labels)]:
            scale, ends = units.of(name), np.array([present[label] for label in own])
            low, high = f"{scale.shown(ends.min()):.5g}", scale.text(ends.max(), 5)
            yield f"{name} = {high}" if low == high.split()[0] else f"{name} from {low} to {high}"


def _fixed(parameters: Document) -> dict[str, list[str]]:
    by_origin: dict[str, list[str]] = {}
    for name, entry in parameters.items():
        if not entry["fitted"] and (entry["value"] or entry["origin"] != "default"):
            by_origin.setdefault(entry["origin"], []).append(f"{name} = {entry['value']:.8g} {entry['unit']}".strip())
    return by_origin


def _spans(rows: Iterable[int]) -> str:
    """As in 1–12, 15."""
    runs = [[row for _, row in run] for _, run in itertools.groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _row(dataset: Dataset, index: int, units: AxisUnits, treatment: str, reason: str) -> list[str]:
    cells = [(name, column[index]) for name, column in dataset.values.items() if np.isfinite(column[index])]
    state = ", ".join(f"{name} = {units.of(name).text(value, 6)}" for name, value in cells[:4])
    return [dataset.name, str(dataset.rows[index]), state, treatment, reason]


def _unsolved(assessment: Assessment, units: AxisUnits) -> Iterator[list[str]]:
    lost = assessment.comparison[~assessment.comparison.solved]
    for (number, index), status in dict(zip(zip(lost.group, lost.row, strict=True), lost.status, strict=True)).items():
        group = assessment.problem.groups[number]
        treatment = "unsolved; counts in χ²" if group.role == "fit" else "unsolved"
        yield _row(group.dataset, index, units, treatment, UNSOLVED.get(Status(status), "no solution was found"))


def _left_out(subject: Subject, units: AxisUnits) -> Iterator[list[str]]:
    groups = subject.assessment.problem.groups
    for dataset in {group.dataset.name: group.dataset for group in groups if group.dataset.left_out}.values():
        if flagged := subject.flagged.get(dataset.name):
            yield from (_row(flagged, i, units, "excluded", reason) for i, reason in enumerate(flagged.flags))
        else:
            yield [dataset.name, "", f"{dataset.left_out} rows that this database does not hold", "excluded", ""]
    used = {(g.dataset.name, row) for g in groups for row in np.delete(g.dataset.rows, g.unused)}
    for group in groups:
        for i in (i for i in group.unused if (group.dataset.name, group.dataset.rows[i]) not in used):
            yield _row(group.dataset, i, units, "no residual", "a pure component, or no value of what was compared")


def _sources(datasets: Iterable[Dataset]) -> dict[tuple[str, str], list[str]]:
    """The datasets of each citation and DOI. A compilation may cite a source for each row."""
    found: dict[tuple[str, str], list[str]] = {}
    for dataset in datasets:
        by_row = [(text, "") for text in dict.fromkeys(dataset.text.get("source", ())) if text]
        own = [(dataset.source, dataset.doi or "")] * bool(dataset.source or dataset.doi)
        for citation in own or by_row or [("No source is stated", "")]:
            found[citation] = list(dict.fromkeys([*found.get(citation, []), dataset.name]))
    return found
