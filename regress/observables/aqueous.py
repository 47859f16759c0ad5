"""The composition of an aqueous liquid, from whichever of m, w, loading and x a table has for each solute."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import BASES, absorbents, molalities, require_absorbent
from regress.equilibrium.solution import indexed
from regress.errors import InputError, located
from regress.models.constants import WATER
from regress.observables.request import column


class Aqueous:
    """`given` has each of the BASES, with zero where another one counts. `known` marks the amounts that a row has."""

    def __init__(self, dataset: Dataset, components: Sequence[str]) -> None:
        if WATER not in components:
            raise InputError(f"{dataset.name}: rows of kind {dataset.kind} need water among their components")
        self.dataset, self.components = dataset, components
        self.known = np.zeros((len(components), len(dataset)), bool)
        self.known[components.index(WATER)] = True
        found = {}
        for basis in (*BASES, "x"):
            values = self.measured(basis)
            self._refuse((values < 0).any(0), f"{basis} is negative")
            found[basis] = np.where(np.isfinite(values) & ~self.known, values, 0)
            self.known |= np.isfinite(values)
        if "salt" in dataset.text:
            self.known[np.isin(components, dataset.text["salt"])] = True  # the others are absent from a row
        self._refuse(found["w"].sum(0) >= 1, "the mass fractions leave no water")
        self._refuse(found["x"].sum(0) >= 1, "the mole fractions leave no water")
        x, self.given = found.pop("x"), found
        if np.isfinite(loading := self.measured("loading")).any():
            with located(dataset.name):
                require_absorbent(components)
            absorbent = absorbents(components)
            bare = (self.molalities + x)[absorbent].sum(0) == 0
            self._refuse((loading > 0).any(0) & bare, "there is a loading but no amine or carbonate; give its w or m")
        self.given["m"] += x * self.molalities.sum(0) / (1 - x.sum(0))

    @property
    def molalities(self) -> np.ndarray:
        return molalities(self.given, self.components)

    def measured(self, symbol: str) -> np.ndarray:
        labels = indexed(symbol, self.components)
        return np.array([column(self.dataset.values, label, len(self.dataset)) for label in labels])

    def _refuse(self, wrong: np.ndarray | np.bool_, cause: str) -> None:
        if wrong.any():
            raise InputError(f"{self.dataset.name}, row {self.dataset.rows[wrong.argmax()]}: {cause}")
