"""The base of the replaceable correlations for physical properties and mass-transfer coefficients."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from regress.engine.graph import Traced
from regress.models.parameters import ParameterValues, Scalar
from regress.subjects.contactors.local_state import LocalState

ROOM_TEMPERATURE = 298.15  # K


class Correlation:
    """A formula for one quantity, in the local state and the model's parameters.

    A user's own class need not derive from this one. It needs `__call__`, and may have the two attributes.

    Attributes
    ----------
    parameters
        The parameters that it adds to the model.
    ranges
        The lowest and highest value for which it is known to hold, by the name of an attribute of the state.
    """

    parameters: Sequence[Scalar] = ()
    ranges: ClassVar[Mapping[str, tuple[float, float]]] = {}

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        """Return the quantity in SI units, at the state `s` and the parameter values `p`."""
        raise NotImplementedError


CorrelationChoices = Mapping[str, Mapping[str, Correlation]]
"""For each key of `[model]`, such as ``"viscosity"``, the correlations by the word that chooses them, default first."""
