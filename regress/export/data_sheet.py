"""The data sheet that every export carries: its check points, its valid range, its sources and its warnings.

`regress.export.job` makes one for each export, and `regress.export.target.Target.files` puts it among the files.
"""

import textwrap
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from regress.data.citations import citation_of
from regress.export.check_points import CheckPoint, unit_of
from regress.export.contents import Contents
from regress.models.model import DEFAULT
from regress.models.parameters import split_name

LINE_WIDTH = 76  # With the mark of a comment, a line has fewer than the 80 columns of the oldest formats.
INDENT = "  "
MOST_NAMED = 6  # parameters of one origin


class ValidRange(NamedTuple):
    """The least and the greatest value of each quantity, in SI units and by label, in the data behind `source`."""

    source: str
    limits: Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class DataSheet:
    """What a user of an export must know beside its numbers.

    Attributes
    ----------
    contents
        What is exported.
    check_points
        The states by which the export can be confirmed.
    warnings
        Those of the export, since whoever loads the files has not seen them.
    """

    contents: Contents
    check_points: Sequence[CheckPoint]
    warnings: Sequence[str]

    def fitted_ranges(self) -> list[ValidRange]:
        """Return the range of the rows of each exported fit."""
        return [ValidRange(run.name, run.record.ranges) for run in self.contents.fits]

    def inherited_ranges(self) -> list[ValidRange]:
        """Return the ranges that a model file or an earlier run states for the fixed values that came from it."""
        found = []
        for run in self.contents.runs:
            values = run.model.values
            for fitted in run.model.ranges:
                in_use = {name for name, value in fitted.values.items() if values.get(name) == value}
                valid = ValidRange(fitted.source, fitted.limits)
                if in_use - run.parameters.keys() and valid not in found:
                    found.append(valid)
        return found

    def to_json(self) -> dict[str, Any]:
        """Return, as plain data, those parts that `Contents.document` lacks."""
        return {
            "check_points": [point.to_json() for point in self.check_points],
            "inherited_ranges": [
                {"source": source, "limits": dict(limits)} for source, limits in self.inherited_ranges()
            ],
            "warnings": list(self.warnings),
        }

    def text(self, only_ascii: bool = False) -> str:
        """Write the sheet for people, with other characters spelt out if it may have `only_ascii`."""
        model = self.contents.model
        options = "".join(f", {key} = {value}" for key, value in model.options.items())
        heading = f"From {self.contents.provenance}: {model.type}{options}, for {'; '.join(model.components)}."
        sections = {
            "Check points": self._check_point_lines(),
            "Valid range": self._range_lines(),
            "Sources": self._source_lines(),
            "Warnings": (f"{warning}." for warning in self.warnings),
        }
        lines = _wrapped(heading, "", only_ascii)
        for title, paragraphs in sections.items():
            body = [line for paragraph in paragraphs for line in _wrapped(paragraph, INDENT, only_ascii)]
            if body:
                lines += ["", title, *body]
        return "\n".join(lines) + "\n"

    def comment(self, mark: str) -> str:
        """Write the sheet as lines that start with the mark of a comment, in ASCII, which every program reads."""
        return "".join(f"{mark} {line}".rstrip() + "\n" for line in self.text(only_ascii=True).splitlines())

    def _check_point_lines(self) -> Iterator[str]:
        """Yield the check points, with one quantity to a line."""
        if not self.check_points:
            yield "There are none, as the exported model cannot calculate any of the fitted rows."
            return
        yield "Calculate these states in the other program. regress gives these values with the exported parameters."
        for number, point in enumerate(self.check_points, start=1):
            yield f"{number}. {point.property} of {' + '.join(point.components)}"
            for word, quantities in (("at", point.state), ("gives", point.values)):
                for label, value in quantities.items():
                    yield f"{INDENT} {word} {label} = {value:.10g} {point.units[label]}"

    def _range_lines(self) -> Iterator[str]:
        """Yield the ranges of the data behind the values."""
        ranges = [*self.fitted_ranges(), *self.inherited_ranges()]
        if not ranges:
            yield "None is known, as nothing was fitted and the sources of the values state none."
        for source, limits in ranges:
            yield f"The data of {source} cover:"
            for label, (low, high) in limits.items():
                if low or high:
                    yield f"{INDENT} {label} from {low:.6g} to {high:.6g} {unit_of(label)}"

    def _source_lines(self) -> Iterator[str]:
        """Yield the datasets of each run, and then the origins of the values."""
        for run in self.contents.runs:
            verb = "Fitted to" if run.parameters else "Compared with"
            for dataset in run.datasets:
                doi = f", doi:{dataset.doi}" if dataset.doi else ""
                citation = citation_of(dataset) or "no source is named"
                yield f"{verb} {len(dataset)} rows of {dataset.name}: {citation}{doi}"

        by_origin: dict[str, list[str]] = {}
        for name, parameter in self.contents.model.parameters.items():
            if parameter.value or parameter.origin != DEFAULT:
                by_origin.setdefault(parameter.origin, []).append(name)
        for origin, names in by_origin.items():
            yield f"{_listed(names)}: {origin}"


def _listed(names: Sequence[str]) -> str:
    """List some parameters by name, or many by their symbols."""
    if len(names) <= MOST_NAMED:
        return ", ".join(names)
    symbols = dict.fromkeys(split_name(name)[0] for name in names)
    return f"{len(names)} values of {', '.join(symbols)}"


def _wrapped(paragraph: str, indent: str, only_ascii: bool) -> list[str]:
    """Break a paragraph into lines. Control characters, which could end a comment, become spaces."""
    printable = "".join(character if character.isprintable() else " " for character in paragraph)
    if only_ascii:
        printable = in_ascii(printable)  # before the lines are broken, since "beta" is longer than "β"
    return textwrap.wrap(
        printable, LINE_WIDTH, initial_indent=indent, subsequent_indent=indent * 3, break_on_hyphens=False
    )


def in_ascii(text: str) -> str:
    """Drop accents, spell out Greek letters, and put a question mark for any other character beyond ASCII."""
    spelt = []
    for character in unicodedata.normalize("NFKD", text):
        name = unicodedata.name(character, "")
        if character.isascii():
            spelt.append(character)
        elif name.startswith("GREEK"):
            spelt.append(name.split()[-1].lower())
        elif unicodedata.category(character) == "Pd" or name == "MINUS SIGN":
            spelt.append("-")
        elif not unicodedata.combining(character):
            spelt.append("?")
    return "".join(spelt)
