"""The composition of an aqueous liquid in each row, from whichever of m, w, loading and x a table has."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import BASES, absorbents, is_dissolved_salt, molalities, require_absorbent
from regress.equilibrium.solution import indexed
from regress.errors import InputError, located
from regress.models.constants import WATER
from regress.observables.request import column


class Aqueous:
    """The amounts that are dissolved in the water of each row.

    A table may give a solute's amount on several bases. It counts once, on the first of m, w, loading and x that the
    row has. Mole fractions are converted to molalities.

    Parameters
    ----------
    dataset
        The rows.
    components
        The dataset's components, in the order of the model.

    Attributes
    ----------
    given
        The amounts on each of the bases m, w and loading, with shape (components, rows). An amount is zero where it is
        unknown, or counts on another basis.
    known
        Shape (components, rows): whether the row states the amount of that component.

    Raises
    ------
    InputError
        If there is no water, or the amounts of a row are impossible.
    """

    def __init__(self, dataset: Dataset, components: Sequence[str]) -> None:
        if WATER not in components:
            raise InputError(f"{dataset.name}: rows of kind {dataset.kind} need water among their components")
        self.dataset = dataset
        self.components = components
        self.known = np.zeros((len(components), len(dataset)), bool)
        self.known[components.index(WATER)] = True
        self.given = {basis: self._take_amounts(basis) for basis in BASES}
        x = self._take_amounts("x")
        if "salt" in dataset.text:
            # Each row of such a table names its own salt, and the other salts are absent from it.
            self.known[np.isin(components, dataset.text["salt"])] = True
            is_salt = np.array([is_dissolved_salt(name) for name in components])
            self.known[is_salt & ~self.known.any(axis=1)] = True  # as the reference salt of isopiestic rows is

        # A row without any water has infinite molalities. It is the model that says whether it can describe that.
        self._refuse(self.given["w"].sum(axis=0) > 1, "the mass fractions sum to more than 1")
        self._refuse(x.sum(axis=0) > 1, "the mole fractions sum to more than 1")
        self._check_loadings(x)
        with np.errstate(all="ignore"):
            rest = 1 - x.sum(axis=0) - self._weighed_beside(x)
            self._refuse(rest < 0, "the mole fractions and the mass fractions leave no room for water")
            self.given["m"] += np.where(x > 0, x * self.molalities.sum(axis=0) / rest, 0)

    @property
    def molalities(self) -> np.ndarray:
        """The moles of each component, water too, per kg of water, with shape (components, rows)."""
        return molalities(self.given, self.components)

    def measured(self, symbol: str) -> np.ndarray:
        """Return the columns of one symbol, such as ``"p"``, with shape (components, rows) and NaN for no value."""
        labels = indexed(symbol, self.components)
        return np.array([column(self.dataset.values, label, len(self.dataset)) for label in labels])

    def _take_amounts(self, basis: str) -> np.ndarray:
        """Return the amounts on one basis that were not known from an earlier basis, and mark them as known."""
        values = self.measured(basis)
        self._refuse((values < 0).any(axis=0), f"{basis} is negative")
        new = np.isfinite(values) & ~self.known
        self.known |= new
        return np.where(new, values, 0)

    def _weighed_beside(self, added: np.ndarray) -> np.ndarray:
        """Return the moles that must come with some `added` moles, if the given mass fractions are to stay true."""
        more = molalities({**self.given, "m": self.given["m"] + added}, self.components) - self.molalities
        return np.where(self.given["w"] > 0, more, 0).sum(axis=0)

    def _check_loadings(self, x: np.ndarray) -> None:
        """Refuse a loading where there is no amine or carbonate for it to refer to."""
        loading = self.measured("loading")
        if not np.isfinite(loading).any():
            return
        with located(self.dataset.name):
            require_absorbent(self.components)
        no_absorbent = (self.molalities + x)[absorbents(self.components)].sum(axis=0) == 0
        is_loaded = (loading > 0).any(axis=0)
        self._refuse(is_loaded & no_absorbent, "there is a loading but no amine or carbonate; give its w or m")

    def _refuse(self, wrong: np.ndarray | np.bool_, cause: str) -> None:
        """Raise an InputError that names the first of the `wrong` rows, if there is any."""
        if wrong.any():
            raise InputError(f"{self.dataset.name}, row {self.dataset.rows[wrong.argmax()]}: {cause}")
