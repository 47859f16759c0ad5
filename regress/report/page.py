"""Writes the report of a fit: one HTML page that needs no other file.

The layout and most of the wording are in the Jinja template ``page.html``. This module prepares the values for it.
"""

import base64
import itertools
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jinja2
import numpy as np
from markupsafe import Markup, escape

from regress.data.citations import sources_of_rows
from regress.data.dataset import Dataset
from regress.data.runs import RunSummary, StoredRun
from regress.fitting.assessment import Assessment
from regress.report import Document
from regress.report.axis_units import AxisUnits
from regress.report.confidence_text import confidence_line, confidence_parts, data_parts
from regress.report.deviation_text import deviation_table, points_tables
from regress.report.earlier_fits import EARLIER_HEADINGS, earlier_rows, fitted_datasets
from regress.report.equations import equations, source_code, typeset
from regress.report.gallery import Picture
from regress.report.labels import symbol_of, without_folder
from regress.report.model_error_text import model_error_lines
from regress.report.omitted_rows import omitted_rows
from regress.report.prediction_text import prediction_parts
from regress.report.text import assignment, is_zero_by_default, origins, parameter_headings, parameter_rows

MARK = '<meta name="generator" content="regress">'
"""The line of the template by which an earlier report is recognised, so that it may be replaced."""

IMPROBABLE = 1e-3  # A χ² is called too large, or too small, if chance gives it less often than this.
MOST_SEPARATE_RANGES = 3  # The fractions of more components than this are given one range together.


@dataclass(frozen=True)
class ReportedRun:
    """The fit or evaluation that a report is about.

    Attributes
    ----------
    assessment
        The comparison of the model with the data.
    document
        The result, as ``--json`` prints it.
    record
        The stored run. It is None for an evaluation, and for a fit that was not stored.
    flagged
        By the name of a dataset, its rows that were kept out of the fit, if the database still has them.
    points
        The lines of `regress.Result.points`.
    earlier
        The stored runs that the model has values from, by id, as far as the database has them.
    """

    assessment: Assessment
    document: Document
    record: RunSummary | None
    flagged: Mapping[str, Dataset]
    points: Sequence[Document]
    earlier: Mapping[str, StoredRun]


class _EmbeddedFigure(NamedTuple):
    """A figure as the template takes it. `width` is in inches, and `svg` is the image in Base64."""

    number: int
    caption: str
    width: float
    svg: str


def page(reported: ReportedRun, pictures: Sequence[Picture], units: AxisUnits) -> str:
    """Return the HTML of a report.

    Parameters
    ----------
    reported
        The fit or evaluation.
    pictures
        Its figures, from `regress.report.gallery.pictures`.
    units
        The units in which measured values are shown.
    """
    result = reported.document
    problem = reported.assessment.problem
    model = problem.model_at(reported.assessment.values, "")
    model_equations = equations(model)
    datasets = []
    for entry, group in zip(result["datasets"], problem.groups, strict=True):
        datasets.append({**entry, "rows": _row_ranges(group.dataset.rows)})
    earlier = earlier_rows(result, model, reported.earlier)

    return _template().render(
        result=result,
        record=reported.record,
        model_name=without_folder(model.type),
        options={key: without_folder(value) for key, value in model.options.items()},
        equations=model_equations,
        code="" if model_equations else source_code(model),
        parameter_headings=parameter_headings(result),
        parameters=parameter_rows(result),
        model_error=model_error_lines(result) if "confidence" in result else [],
        intervals=confidence_line(result["confidence"]) if "confidence" in result else "",
        interpretation=_interpretation(result["statistics"], reported.assessment.fitted.residual),
        earlier_headings=EARLIER_HEADINGS,
        earlier=list(earlier.values()),
        earlier_sources={run.id: _sources(fitted_datasets(run)) for run in reported.earlier.values()},
        fixed=_fixed_values(result["model"], earlier),
        ranges=list(_data_ranges(result.get("ranges", {}), units)),
        datasets=datasets,
        deviations=deviation_table(result, units),
        points=points_tables(reported.points, units),
        figures=_figures_by_section(pictures),
        confidence_tables=list(confidence_parts(result)),
        data_tables=list(data_parts(result)),
        predictions=list(prediction_parts(result)),
        omitted=omitted_rows(reported.assessment, reported.flagged, units),
        sources=_sources(group.dataset for group in problem.groups),
    )


def _template() -> jinja2.Template:
    """Load the template. It escapes every value, since names and notes come from users' files."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = typeset
    environment.filters["with_code"] = _with_code
    return environment.get_template("page.html")


def _with_code(text: object) -> Markup:
    """Escape a message, and set what it has between backticks, such as a command, as code."""
    return Markup(re.sub(r"`+([^`]+)`+", r"<code>\1</code>", str(escape(text))))


def _figures_by_section(pictures: Sequence[Picture]) -> dict[str, list[_EmbeddedFigure]]:
    """Number the figures, and sort them into the sections of the page."""
    figures: dict[str, list[_EmbeddedFigure]] = {"model": [], "deviations": [], "uncertainty": []}
    for number, picture in enumerate(pictures, start=1):
        svg = base64.b64encode(picture.content("svg")).decode()
        figures[picture.section].append(_EmbeddedFigure(number, picture.caption, picture.figure.get_figwidth(), svg))
    return figures


def _interpretation(statistics: Document, residuals: np.ndarray) -> str:
    """Say in words what χ² and its probability Q mean, for someone who did not make the fit."""
    if statistics["dof"] < 1:
        return "There are no more measurements than parameters, so the fit cannot test the model."
    if not statistics["Q_informative"]:
        verdict = "Some of those uncertainties are defaults, so this says little about whether the model is right."
    elif statistics["Q"] < IMPROBABLE:
        verdict = "That is too much for chance: the model is imperfect, or the uncertainties are too small."
    elif statistics["Q"] > 1 - IMPROBABLE:
        verdict = "That is less than chance would give: the uncertainties are generous, or the data were smoothed."
    else:
        verdict = "Chance alone explains that."
    # The root mean square alone would let one wild row pass for the typical one.
    return (
        f"The model misses a typical measurement by {np.median(abs(residuals)):.2g} times its uncertainty (the "
        f"median), and the worst by {abs(residuals).max():.2g} times. χ² corresponds to a miss of "
        f"{math.sqrt(statistics['chi2'] / statistics['dof']):.2g} times throughout. {verdict}"
    )


def _data_ranges(ranges: Mapping[str, Sequence[float]], units: AxisUnits) -> Iterator[str]:
    """Yield the range of each quantity in the fitted data, unless it is zero throughout."""
    labels = sorted(label for label, ends in ranges.items() if any(ends))
    for symbol, same_symbol in itertools.groupby(labels, symbol_of):
        component_labels = list(same_symbol)
        if len(component_labels) > MOST_SEPARATE_RANGES:
            all_ends = [end for label in component_labels for end in ranges[label]]
            yield _range_text(symbol, all_ends, units)
        else:
            for label in component_labels:
                yield _range_text(label, ranges[label], units)


def _range_text(name: str, values: Sequence[float], units: AxisUnits) -> str:
    """Write the range of some SI values, as in ``T from 250 to 300 K``, or the one value if they are all alike."""
    scale = units.of(name)
    low = f"{scale.shown(min(values)):.5g}"
    high = f"{scale.shown(max(values)):.5g}"
    text = f"{name} = {high}" if low == high else f"{name} from {low} to {high}"
    return f"{text} {scale.unit}".strip()


def _fixed_values(model: Document, listed_elsewhere: Collection[str]) -> dict[str, list[str]]:
    """Write the values that were not fitted, by their origin."""
    by_origin: dict[str, list[str]] = {}
    origin_of = origins(model)
    for name, parameter in model["parameters"].items():
        if not parameter["fitted"] and not is_zero_by_default(parameter) and name not in listed_elsewhere:
            by_origin.setdefault(origin_of[name], []).append(assignment(name, parameter))
    return by_origin


def _row_ranges(rows: Iterable[int]) -> str:
    """Write row numbers with consecutive ones joined, as in ``1–12, 15``."""
    stretches: list[list[int]] = []
    for row in rows:
        if stretches and row == stretches[-1][-1] + 1:
            stretches[-1].append(row)
        else:
            stretches.append([row])
    return ", ".join(f"{stretch[0]}–{stretch[-1]}" if len(stretch) > 1 else str(stretch[0]) for stretch in stretches)


def _sources(datasets: Iterable[Dataset]) -> dict[tuple[str, str], list[str]]:
    """Return the names of the datasets that come from each source, by its citation and DOI."""
    names_by_source: dict[tuple[str, str], list[str]] = {}
    for dataset in datasets:
        for source in _citations(dataset):
            names = names_by_source.setdefault(source, [])
            if dataset.name not in names:
                names.append(dataset.name)
    return names_by_source


def _citations(dataset: Dataset) -> list[tuple[str, str]]:
    """Return the citation and DOI of a dataset. A compilation without one may cite a source for each row instead."""
    if dataset.source or dataset.doi:
        return [(dataset.source, dataset.doi or "")]
    of_rows = [(citation, "") for citation in sources_of_rows(dataset)]
    return of_rows or [("No source is stated", "")]
