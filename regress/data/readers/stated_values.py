"""The conditions and the uncertainties that lines of text state, as columns beside those of the table.

A column of the table comes before any line. `table_text` says which rows a line covers.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from regress.data import columns, units
from regress.data.readers import column_meanings, coverage
from regress.data.readers.heading import PER_CENT_OF_VALUE, Heading
from regress.data.readers.si_columns import SIColumns
from regress.data.readers.statements import Statement
from regress.data.readers.table_text import TextLine
from regress.data.report import ImportReport
from regress.errors import InputError

_SAME_VALUE = 1e-3  # relative; two statements agree this closely if one is the other in another unit, rounded
_NOMINAL_VALUE = 0.05  # relative; a column may be this far from the round value that its sub-heading gives
_STANDARD_COVERAGE = 0.01  # relative; a level of confidence of 0.68 gives a coverage factor this near to 1
_MOST_QUOTATIONS = 3
_UNCERTAINTY_WITH_A_VALUE = re.compile(r"\bu_?[cr]?\([^()]+\) ?[=≈<≤]", re.IGNORECASE)
_FRACTIONS = ("x", "y", "z", "w", "wy")
_COMPOSITION_OF_LIQUID = ("x", "w", "m")


@dataclass(frozen=True)
class _Step:
    """A value in SI, or NaN for none, that holds from the measurement in one line of the file on."""

    first_row: int
    value: float = math.nan
    uncertainty: float = math.nan
    words: str = ""
    is_general: bool = False


class StatedValues:
    """Adds what the lines of text state to the columns of one system.

    Parameters
    ----------
    text : sequence of TextLine
        The lines of the whole table.
    row_lines : ndarray of int, shape (n,)
        The line in the file of each of the system's measurements.
    components : tuple of str
        The components of the system.
    target : SIColumns
        The columns of the table, which are added to.
    report : ImportReport
        Gains the words that each value comes from, and those that are not used.
    """

    def __init__(
        self,
        text: Sequence[TextLine],
        row_lines: np.ndarray,
        components: tuple[str, ...],
        target: SIColumns,
        report: ImportReport,
    ) -> None:
        self._text = text
        self._row_lines = row_lines
        self._components = components
        self._target = target
        self._report = report

    def add_conditions(self, default_units: dict[str, str]) -> set[str]:
        """Add T, P and compositions, or fill the gaps of their columns.

        Parameters
        ----------
        default_units : dict of str to str
            By symbol, the unit that the user gives for a value which is written without one.

        Returns
        -------
        set of str
            The names of the columns that come from the lines alone.
        """
        steps: dict[str, list[_Step]] = {}
        for next_row, run in groupby(self._text, key=lambda line: line.next_row):
            lines = list(run)
            if any(line.system or line.has_unread_condition for line in lines):
                for earlier in steps.values():
                    general = [step for step in earlier[:1] if step.is_general and len(earlier) == 1]
                    if not general and not math.isnan(earlier[-1].value):
                        earlier.append(_Step(next_row))
            for name, step in self._steps_of_run(lines, steps, default_units).items():
                steps.setdefault(name, []).append(step)
        added = set()
        for name, its_steps in steps.items():
            is_new = name not in self._target.values
            self._add_condition(name, its_steps)
            if is_new and name in self._target.values:
                added.add(name)
        return added

    def warn_of_unused_footnotes(self) -> None:
        """Warn of a condition below the table that the rows lack, since it is unknown which of them it is of."""
        for line in self._text:
            for statement in line.statements.conditions if line.is_footnote else ():
                symbol = statement.heading.symbol
                values = self._target.values.get(symbol)
                is_lacking = symbol in ("T", "P") and (values is None or np.isnan(values).any())
                remarks = self._report.warnings if is_lacking else self._report.reading
                advice = f'; if it holds for every row, give it with --set "{symbol}=…"' if is_lacking else ""
                remarks.append(f"{line.place}: '{statement.words}' stands below the table, and is not used{advice}")

    def add_uncertainties(self) -> None:
        """Add the uncertainties of the quantities that have none yet."""
        stated: dict[str, list[tuple[TextLine, Statement]]] = {}
        for line in self._text:
            is_partly_read = line.statements.has_unread_condition and not line.has_unread_condition
            if is_partly_read or _UNCERTAINTY_WITH_A_VALUE.search(line.statements.rest):
                self._report.warnings.append(
                    f"{line.place}: '{line.statements.rest}' is not understood as uncertainties"
                )
            for statement in line.statements.uncertainties:
                names = self._columns_of(statement.heading)
                if not names:
                    self._report.reading.append(f"{line.place}: '{statement.words}' is of no column, and is not used")
                for name in names:
                    stated.setdefault(name, []).append((line, statement))
        for name, found in stated.items():
            found = self._without_rivals(name, found)
            uncertainties = self._uncertainties(name, found)
            existing = self._target.uncertainties.get(name)
            if existing is not None and not np.isnan(existing).any():
                line, statement = found[0]
                self._report.reading.append(f"{line.place}: '{statement.words}' is not used, since {name} has its own")
                continue
            if existing is not None:
                uncertainties = np.where(np.isnan(existing), uncertainties, existing)
            self._target.uncertainties[name] = uncertainties
            for line, statement in found[:_MOST_QUOTATIONS]:
                self._report.reading.append(f"{line.place}: uncertainty of {name} from '{statement.words}'")

    def warn_of_unused_coverage(self) -> None:
        """Warn of a coverage factor if the lines have no expanded uncertainty. The columns must have none either."""
        if any(each.is_expanded for line in self._text for each in line.statements.uncertainties):
            return
        for line in self._text if self._target.uncertainties else ():
            if not math.isclose(line.statements.coverage_factor or 1, 1, rel_tol=_STANDARD_COVERAGE):
                self._report.warnings.append(
                    f"{line.place}: the coverage factor is not used, and the uncertainties are read as standard ones;"
                    " write expanded ones as U(P)"
                )

    def _steps_of_run(
        self, lines: Sequence[TextLine], earlier: dict[str, list[_Step]], default_units: dict[str, str]
    ) -> dict[str, _Step]:
        """Read the conditions in lines that have no measurement between them."""
        steps: dict[str, _Step] = {}
        for line in lines:
            stated_here = set()
            for statement in () if line.is_footnote else line.statements.conditions:
                heading = statement.heading
                heading = replace(heading, unit=heading.unit or default_units.get(heading.symbol))
                name = self._name(heading, line, statement, earlier)
                if name is None:
                    continue
                step = self._step(name, heading, line, statement)
                other = steps.get(name)
                # The sub-heading of the first block may follow a title that gives the whole range.
                overrides = name not in stated_here and (not line.is_title or line.statements.is_only_conditions)
                stated_here.add(name)
                if other is None or overrides or (line.is_title and not other.words):
                    steps[name] = step
                elif step.words and not math.isclose(step.value, other.value, rel_tol=_SAME_VALUE):
                    steps[name] = _Step(line.next_row, words=other.words)
                    self._tell_unused(name, line, f"'{other.words or line.quotation}' and '{statement.words}' differ")
        return steps

    def _name(
        self, heading: Heading, line: TextLine, statement: Statement, earlier: dict[str, list[_Step]]
    ) -> str | None:
        """Name the column of a condition. If its component is in doubt, every value of that quantity ends here."""
        warnings: list[str] = []
        try:
            name = column_meanings.column_name(heading, self._components, 1, warnings, f"'{statement.words}'")
        except InputError:
            for other, steps in earlier.items():
                if columns.split(other)[0] == heading.symbol:
                    steps.append(_Step(line.next_row))
            if line.next_row in self._row_lines:
                self._report.warnings.append(
                    f"{line.place}: '{statement.words}' is not used, since it does not name one of the components"
                )
            return None
        if name not in self._target.values and self._is_given_otherwise(name):
            self._report.reading.append(f"{line.place}: '{statement.words}' is not used, since columns give that")
            return None
        self._report.warnings += warnings
        return name

    def _is_given_otherwise(self, name: str) -> bool:
        """Tell whether the columns fix a composition already: in another measure, or by difference."""
        symbol, component = columns.split(name)
        measures = _COMPOSITION_OF_LIQUID if symbol in _COMPOSITION_OF_LIQUID else (symbol,)
        given = {columns.split(other)[1] for other in self._target.values if columns.split(other)[0] in measures}
        if symbol not in (*_FRACTIONS, "m") or not given:
            return False
        return component in given or len(given) >= len(self._components) - 1

    def _step(self, name: str, heading: Heading, line: TextLine, statement: Statement) -> _Step:
        """Convert a condition to SI. One that cannot be read gives a step without a value."""
        si_unit = columns.si_unit(name)
        reason = f"no single value can be read in '{statement.words}'"
        if not math.isnan(statement.value):
            reason = f"'{statement.words}' has no unit; give it with --unit, as in \"{heading.symbol}={si_unit}\""
        if not math.isnan(statement.value) and (heading.unit or not si_unit):
            numbers = np.array([statement.value, statement.uncertainty or math.nan]) * 10.0**-heading.power
            try:
                value = units.array_to_si(numbers[0], name, heading.unit or "")
                uncertainty = units.array_to_si(numbers[1], name, heading.unit or "", difference=True)
            except InputError as error:
                reason = str(error)
            else:
                return _Step(line.next_row, float(value), float(uncertainty), statement.words, line.is_general)
        self._tell_unused(name, line, reason)
        return _Step(line.next_row)

    def _tell_unused(self, name: str, line: TextLine, reason: str) -> None:
        """Report a condition that cannot be used. It matters little if a column or the sub-headings give it."""
        is_harmless = name in self._target.values or line.is_general
        remarks = self._report.reading if is_harmless else self._report.warnings
        remarks.append(f"{line.place} gives no {name}: {reason}")

    def _add_condition(self, name: str, steps: list[_Step]) -> None:
        """Spread the steps of one quantity over the rows."""
        steps = [_Step(-1), *steps]
        step_of_row = np.searchsorted([step.first_row for step in steps], self._row_lines, side="right") - 1
        values = np.array([step.value for step in steps])[step_of_row]
        is_stated = ~np.isnan(values)
        if not is_stated.any():
            return
        used = [steps[index] for index in np.unique(step_of_row[is_stated])]
        words = list(dict.fromkeys(f"'{step.words}'" for step in used))
        quoted = ", ".join(words[:_MOST_QUOTATIONS]) + (" and so on" if len(words) > _MOST_QUOTATIONS else "")
        column = self._target.values.get(name)
        if column is None:
            self._target.values[name] = values
            self._report.warnings.append(f"{name} has no column, and is taken from the lines that state it: {quoted}")
        else:
            differs = np.abs(column - values) > _NOMINAL_VALUE * np.abs(values)
            remarks = self._report.warnings if differs.any() else self._report.reading
            is_gap = np.isnan(column) & is_stated
            if is_gap.any() and not differs.any():
                self._target.values[name] = np.where(is_gap, values, column)
                self._report.warnings.append(f"the blanks of {name} are filled from {quoted}")
            else:
                remarks.append(f"{name} is taken from its column, and not from {quoted}")
        uncertainties = np.array([step.uncertainty for step in steps])[step_of_row]
        if name not in self._target.uncertainties and not np.isnan(uncertainties).all():
            self._target.uncertainties[name] = uncertainties

    def _columns_of(self, heading: Heading) -> list[str]:
        """List the columns that an uncertainty is of. u(x) covers every x, and in a binary u(x1) is also u(x2)."""
        symbols = {"rho": ("rho", "rho_liquid", "rho_vapor"), "P": ("P",) if "P" in self._target.values else ("p",)}
        wanted = symbols.get(heading.symbol, (heading.symbol,))
        names = [name for name in self._target.values if columns.split(name)[0] in wanted]
        if heading.component is None:
            return names
        try:
            name = column_meanings.column_name(heading, self._components, 1, [], "")
        except InputError:
            return []
        if name in names:
            return [name]
        return names if heading.symbol in _FRACTIONS and len(self._components) == 2 else []

    def _without_rivals(self, name: str, found: list[tuple[TextLine, Statement]]) -> list[tuple[TextLine, Statement]]:
        """Of the uncertainties that one line states for a column, keep that which names its component, or the first."""
        kept = []
        for _, of_line in groupby(found, key=lambda each: each[0]):
            rivals = list(of_line)
            exact = [each for each in rivals if self._is_of_its_component(name, each[1].heading)]
            rivals = exact or rivals
            line, used = rivals[0]
            kept.append(rivals[0])
            for _, other in rivals[1:]:
                if (other.value, other.heading.unit) != (used.value, used.heading.unit):
                    self._report.warnings.append(
                        f"{line.place}: the uncertainty of {name} is given twice, and differs; '{used.words}' is used"
                    )
        return kept

    def _is_of_its_component(self, name: str, heading: Heading) -> bool:
        """Tell whether the heading of an uncertainty names the component of this column."""
        return heading.component is not None and name == column_meanings.column_name(
            heading, self._components, 1, [], ""
        )

    def _uncertainties(self, name: str, found: Sequence[tuple[TextLine, Statement]]) -> np.ndarray:
        """Spread uncertainties over the rows: a sub-heading's covers those below it, and a footnote's those above."""
        first_rows = [line.next_row for line, _ in found]
        statement_of_row = np.searchsorted(first_rows, self._row_lines, side="right")
        first_line = found[0][0]
        if first_line.is_at_top or (first_line.statements.conditions and not first_line.is_footnote):
            statement_of_row -= 1
        elif len(found) == 1:
            statement_of_row[:] = 0
        uncertainties = np.full(len(self._row_lines), np.nan)
        for index in np.unique(statement_of_row):
            if 0 <= index < len(found):
                covered = statement_of_row == index
                line, statement = found[index]
                uncertainties[covered] = self._standard_uncertainty(name, line, statement, covered)
        return uncertainties

    def _standard_uncertainty(self, name: str, line: TextLine, statement: Statement, covered: np.ndarray) -> np.ndarray:
        """Convert a stated uncertainty to a standard one in SI, for the rows that it covers."""
        if math.isnan(statement.value):
            self._report.warnings.append(f"{line.place}: no single value can be read in '{statement.words}'")
            return np.array([np.nan])
        number = statement.value * 10.0**-statement.heading.power
        if statement.is_expanded:
            factor = line.statements.coverage_factor or coverage_factor(self._text)
            if factor is None:
                factor = coverage.USUAL_FACTOR
                self._report.warnings.append(
                    f"{line.place}: '{statement.words}' is taken as an expanded uncertainty, and divided by {factor:g}"
                )
            number /= factor
        unit = statement.heading.unit
        try:
            if unit == PER_CENT_OF_VALUE or (unit == "%" and "%" not in self._target.units.get(name, "")):
                return units.tidy(number * np.abs(self._target.values[name][covered]) / 100)
            return self._target.difference_to_si(np.array([number]), name, unit)
        except InputError as error:
            self._report.warnings.append(f"{line.place}: '{statement.words}' is not used: {error}")
            return np.array([np.nan])


def coverage_factor(text: Sequence[TextLine]) -> float | None:
    """Find the coverage factor of a table's expanded uncertainties.

    Parameters
    ----------
    text : sequence of TextLine
        The lines around the table.

    Returns
    -------
    float or None
        The factor, if the lines give just one.
    """
    factors = {line.statements.coverage_factor for line in text} - {None}
    return factors.pop() if len(factors) == 1 else None
