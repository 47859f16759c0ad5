"""The conditions to which some of a model's values were fitted.

A model file states them in ``[[ranges]]``, and a run records those of its rows. `regress.equilibrium.coverage`
compares the states of a calculation with them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

ANY_SALT = "any salt"
"""Among the components of a range, this stands for whichever salt is dissolved."""

IONIC_STRENGTH = "I"
"""The label of a limit on the ionic strength of the salts, in mol/kg."""


@dataclass(frozen=True)
class FittedRange:
    """The range of the data behind some parameter values.

    Attributes
    ----------
    source
        The file or run that the values come from, as a message names it.
    limits
        The least and the greatest value of each condition in SI units, by a label such as ``"T"`` or ``"m[NaCl]"``.
    values
        The parameters that were fitted there. The range holds for as long as the model has one of these values.
        A range without any, that is not of a run, is of the model's equations and always holds.
    mixture
        The components that the data had. For them, this range replaces any earlier one of a model file.
    of_run
        Whether it is the record of a run. A range that a file states holds only where all of `mixture` is present.
    ionic_strengths
        For a limit on `IONIC_STRENGTH`, that of 1 mol/kg of each salt.
    """

    source: str
    limits: Mapping[str, tuple[float, float]]
    values: Mapping[str, float]
    mixture: frozenset[str] = frozenset()
    of_run: bool = False
    ionic_strengths: Mapping[str, float] = field(default_factory=dict)

    @property
    def always_holds(self) -> bool:
        """Whether it is the range of an equation, and not of some values."""
        return not self.values and not self.of_run
