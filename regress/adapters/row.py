"""One point that an adapter is asked to calculate, and the form of its answer."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.equilibrium.aqueous_amounts import molalities
from regress.models.constants import WATER

Answer = dict[str, Any]
"""Results by name, such as P, y and rho_liquid. They are in SI, densities are molar, and a composition is a vector."""


class Row:
    """One point to calculate. Its conditions are attributes: ``row.T`` and ``row.P``, and the vectors x, y or z.

    For a liquid x with water in it, ``row.m`` has the molality of each other component by name, as ``calc`` takes it.

    Attributes
    ----------
    property
        The name of the property that is asked for.
    components
        The names of the components, in the order of every vector.
    given
        The conditions by symbol, in SI.
    near
        The row's other measured values, for choosing among several solutions.
    start
        The last answer for this point, or None if there is none yet.
    point_index
        Which of the solver's points this is.
    """

    def __init__(
        self,
        property: str,
        components: Sequence[str],
        given: Answer,
        near: Answer,
        start: Answer | None,
        point_index: int = 0,
    ) -> None:
        self.property = property
        self.components = components
        self.given = given
        self.near = near
        self.start = start
        self.point_index = point_index

    def __getattr__(self, key: str) -> Any:
        # Copying and unpickling look attributes up before `given` exists.
        if key.startswith("__") or "given" not in vars(self):
            raise AttributeError(key)
        if key == "m" and key not in self.given and "x" in self.given and WATER in self.components:
            m = molalities({"x": np.asarray(self.given["x"])}, self.components)
            return {name: amount for name, amount in zip(self.components, m.tolist(), strict=True) if name != WATER}
        if key not in self.given:
            raise AttributeError(f"a row for {self.property} has {', '.join(self.given)}, but no {key}")
        return self.given[key]
