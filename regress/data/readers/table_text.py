"""The text in and around a table: its titles, sub-headings, comments and footnotes, and the rows that they cover.

Every line is used, or reported as unused. A condition holds from its line down to the next one that states the same
quantity. It also ends at a line that names another system, or that looks like a condition and cannot be read, so that
no row ever has the value of the block above it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regress.data.readers.data_rows import DataRows
from regress.data.readers.named_systems import NamedSystem, named_system
from regress.data.readers.statements import Statements, read_statements
from regress.data.readers.written_table import Table
from regress.data.report import ImportReport

_LONGEST_QUOTED_LINE = 70  # characters of a line that a message repeats
_MOST_LINES_LISTED = 50  # as unused; any further ones are only counted
AFTER_THE_LAST_LINE = 2**31 - 1


@dataclass(frozen=True)
class TextLine:
    """A line of a table's file that is not a measurement.

    Attributes
    ----------
    place : str
        The words by which a message names it, such as "line 7".
    text : str
        Its text.
    statements : Statements
        The conditions and the uncertainties in it.
    system : NamedSystem or None
        The components that it names.
    next_row : int
        The line in the file of the next measurement, or `AFTER_THE_LAST_LINE` for a footnote.
    is_title : bool
        Whether it stands above the headings.
    is_at_top : bool
        Whether it stands above the first measurement.
    is_general : bool
        Whether it is a title of the whole table, and not the sub-heading of the first block.
    """

    place: str
    text: str
    statements: Statements
    system: NamedSystem | None
    next_row: int
    is_title: bool
    is_at_top: bool
    is_general: bool = False

    @property
    def is_footnote(self) -> bool:
        """Whether it stands below the last measurement."""
        return self.next_row == AFTER_THE_LAST_LINE

    @property
    def has_unread_condition(self) -> bool:
        """Whether some of it looks like a condition, and was not read."""
        is_about_uncertainties = bool(self.statements.uncertainties) and not self.statements.conditions
        return self.statements.has_unread_condition and not is_about_uncertainties

    @property
    def opens_a_block(self) -> bool:
        """Whether it sets the rows below it apart from those above."""
        return bool(self.statements.conditions or self.system or self.has_unread_condition)

    @property
    def quotation(self) -> str:
        """Its text, shortened for a message."""
        return self.text[:_LONGEST_QUOTED_LINE]


def read_text_lines(table: Table, rows: DataRows, declared: Sequence[str], report: ImportReport) -> list[TextLine]:
    """Read the lines that are not measurements, and report those that state nothing.

    Parameters
    ----------
    table : Table
        The table, with its titles and its comments.
    rows : DataRows
        Its measurements, and the text between them.
    declared : sequence of str
        Names of components to accept although no table of substances knows them.
    report : ImportReport
        Gains a remark for each title, comment or footnote that is not used, and a warning for each such sub-heading.

    Returns
    -------
    list of TextLine
        The lines that state something or seem to, from the top down.
    """
    texts = table.remark_texts() | rows.texts
    if not texts:
        return []
    measured_lines = rows.lines(table)
    names = tuple(declared)
    lines = []
    n_unused = 0
    for number, text in sorted(texts.items()):
        position = int(np.searchsorted(measured_lines, number))
        is_footnote = position == len(measured_lines)
        statements = read_statements(text, names)
        line = TextLine(
            place=table.place_of_line(number),
            text=text,
            statements=statements,
            system=None if is_footnote else named_system(statements.rest, names),
            next_row=AFTER_THE_LAST_LINE if is_footnote else int(measured_lines[position]),
            is_title=position == 0 and number <= (table.heading_line or measured_lines[0]),
            is_at_top=position == 0,
        )
        is_used = bool(statements.conditions or statements.uncertainties or statements.coverage_factor or line.system)
        if is_used or line.has_unread_condition:
            lines.append(line)
        if number < 0:  # the name of a sheet need not say anything
            continue
        if line.next_row == number:
            if not is_used:
                report.warnings.append(f"{line.place}: '{line.quotation}' is no known system or condition")
        elif line.is_title or is_footnote or (text.startswith("#") and not line.has_unread_condition):
            if not is_used:
                n_unused += 1
                if n_unused <= _MOST_LINES_LISTED:
                    report.reading.append(f"{line.place} is not data, and is skipped: {line.quotation}")
        elif line.has_unread_condition:
            report.warnings.append(
                f"{line.place}: '{statements.rest[:_LONGEST_QUOTED_LINE]}' is not understood, and is not used;"
                " the conditions of the block above end here"
            )
        elif not is_used:
            report.warnings.append(f"{line.place} is not data, and is skipped: {line.quotation}")
        elif not line.system and not statements.uncertainties and not statements.is_only_conditions:
            report.reading.append(f"{line.place}: '{statements.rest[:_LONGEST_QUOTED_LINE]}' is not used")
    if n_unused > _MOST_LINES_LISTED:
        report.reading.append(f"{n_unused - _MOST_LINES_LISTED} more lines of text are skipped")
    return _with_general_titles(lines)


def _with_general_titles(lines: list[TextLine]) -> list[TextLine]:
    """Mark the titles that are of the whole table, which they are if the first block has a sub-heading besides."""
    openers = [index for index, line in enumerate(lines) if line.is_at_top and line.opens_a_block]
    for index in openers[:-1]:
        line = lines[index]
        is_prose = not line.statements.is_only_conditions
        if line.is_title and (is_prose or not lines[openers[-1]].is_title):
            lines[index] = replace(line, is_general=True)
    return lines
