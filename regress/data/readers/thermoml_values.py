"""The numbers of one property of a ThermoML block, and of the state at which each was measured, as they are written.

A block describes its state by constraints, which hold for every row, and by variables, which each row gives.
"""

import math
from array import array
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from regress.data.readers import coverage
from regress.data.readers.thermoml_phases import UnsupportedBlockError
from regress.data.readers.thermoml_xml import Block, WrittenValue, text_of, uncertainty_texts

_LONGEST_QUOTED_VALUE = 40  # characters


@dataclass(eq=False)
class WrittenColumn:
    """A constraint, a variable or a property of a block, with its numbers in the file's unit.

    Attributes
    ----------
    meaning, unit : str
        ThermoML's name of the quantity, and the unit that follows its comma.
    phase : str
        The phase that it is of, or "".
    declaration : Element
        Its `Constraint`, `Variable` or `Property` element.
    owner : Element or None
        The element that names its component, if it has one.
    values, uncertainties : array of float
        The values and their standard uncertainties, with NaN where there is none.
    factors : dict of (bool, str) to float
        The coverage factors that were used, by whether the uncertainty is combined and by its assessment.
    """

    meaning: str
    unit: str
    phase: str
    declaration: Element
    owner: Element | None
    values: "array[float]" = field(default_factory=lambda: array("d"))
    uncertainties: "array[float]" = field(default_factory=lambda: array("d"))
    factors: dict[tuple[bool, str], float] = field(default_factory=dict)

    def read(self, written: WrittenValue) -> tuple[float, float]:
        """Give a value and its standard uncertainty. Real files give a negative value a negative uncertainty."""
        uncertainty = math.nan
        if written.standard_uncertainty:
            uncertainty = self._number(written.standard_uncertainty)
        elif written.expanded_uncertainty:
            key = (written.is_combined, written.assessment)
            if key not in self.factors:
                self.factors[key] = self._coverage_factor(*key)
            uncertainty = self._number(written.expanded_uncertainty) / self.factors[key]
        return self._number(written.value), abs(uncertainty)

    def _coverage_factor(self, is_combined: bool, assessment: str) -> float:
        """Give the ratio of an expanded uncertainty to the standard one, as its assessment declares it."""
        prefix = "nComb" if is_combined else "n"
        declared = [each for each in self.declaration if each.tag.endswith("Uncertainty")]
        of_its_sort = [each for each in declared if each.tag.startswith("Combined") == is_combined]
        numbered = [each for each in of_its_sort if text_of(each, f"{prefix}UncertAssessNum") == assessment]
        for element in (numbered or of_its_sort)[:1]:
            if factor := self._number(text_of(element, f"{prefix}CoverageFactor") or "0"):
                return abs(factor)
            if level := text_of(element, f"{prefix}UncertLevOfConfid"):
                factor_of_level = coverage.factor_of_level(self._number(level))
                if factor_of_level is None:
                    raise UnsupportedBlockError(f"'{level[:_LONGEST_QUOTED_VALUE]}' is no level of confidence")
                return factor_of_level
        return coverage.USUAL_FACTOR

    def _number(self, text: str) -> float:
        """Read a number, or give the block up."""
        try:
            return float(text)
        except ValueError:
            raise UnsupportedBlockError(f"{self.meaning}: '{text[:_LONGEST_QUOTED_VALUE]}' is not a number") from None


def read_columns(block: Block, measured: Element) -> list[WrittenColumn]:
    """Read one property of a block, with its state.

    Parameters
    ----------
    block : Block
        The block.
    measured : Element
        One of its `Property` elements.

    Returns
    -------
    list of WrittenColumn
        The constraints, the variables, and lastly the property. Each has an entry for every value of the property.

    Raises
    ------
    UnsupportedBlockError
        If a value is not a number, or a row does not match the block's description.
    """
    constraints = {}
    for element in block.element.findall("Constraint"):
        column = _state_column(element, "eConstraintPhase")
        written = WrittenValue(False, "", text_of(element, "nConstraintValue"), *uncertainty_texts(element))
        constraints[column] = column.read(written)
    variables = {
        text_of(each, "nVarNumber"): _state_column(each, "eVarPhase") for each in block.element.findall("Variable")
    }
    meaning, _, unit = text_of(measured, ".//ePropName").partition(", ")
    phase = text_of(measured, "PropPhaseID/ePropPhase")
    property_column = WrittenColumn(meaning, unit, phase, measured, measured.find("Property-MethodID"))

    all_columns = [*constraints, *variables.values(), property_column]
    property_number = text_of(measured, "nPropNumber")
    for row in block.rows:
        point = dict(constraints)
        for written in row:
            if not written.is_property:
                if written.number not in variables:
                    raise UnsupportedBlockError("a row has a variable that the block does not declare")
                column = variables[written.number]
                point[column] = column.read(written)
            elif written.number == property_number:
                point[property_column] = property_column.read(written)
                for column in all_columns:
                    value, uncertainty = point.get(column, (math.nan, math.nan))
                    column.values.append(value)
                    column.uncertainties.append(uncertainty)
    return all_columns


def _state_column(element: Element, phase_tag: str) -> WrittenColumn:
    """Describe a `Constraint` or a `Variable`."""
    identity = f"{element.tag}ID"
    meaning, _, unit = text_of(element, f"{identity}/{element.tag}Type/*").partition(", ")
    return WrittenColumn(meaning, unit, text_of(element, f".//{phase_tag}"), element, element.find(identity))
