"""The mole fractions of one phase, whichever components a file happens to list."""

from collections.abc import Sequence

import numpy as np

from regress.data.components import find
from regress.data.dataset import Dataset
from regress.equilibrium.solution import indexed
from regress.errors import InputError
from regress.observables.aqueous import Aqueous
from regress.observables.request import Response, Uncertainty, column

SUM_TOLERANCE = 0.02  # rounding in a printed table stays well within this


class Composition:
    """`fractions` has a row for each component, with NaN where one cannot be known."""

    def __init__(self, dataset: Dataset, components: Sequence[str], phase: str) -> None:
        self.labels, size = indexed(phase, components), len(dataset)
        fractions = np.array([column(dataset.values, label, size) for label in self.labels])
        self.stated = np.array([column(dataset.uncertainties, label, size) for label in self.labels])
        if phase == "x":
            self._fill_from_other_bases(fractions, dataset, components)
            self._fill_aqueous(fractions, dataset, components)
        unknown, total = np.isnan(fractions), np.nansum(fractions, axis=0)
        wrong = (total > 1 + SUM_TOLERANCE) | (~unknown.any(0) & (total < 1 - SUM_TOLERANCE))
        if wrong.any():
            row = wrong.argmax()
            raise InputError(f"{dataset.name}, row {dataset.rows[row]}: the fractions {phase} sum to {total[row]:.4g}")
        self.fractions = np.where(unknown & (unknown.sum(0) == 1), np.maximum(1 - total, 0), fractions)
        self.complete = np.isfinite(self.fractions).all(0)
        if len(components) == 2:
            self.stated = np.where(np.isnan(self.stated), self.stated[::-1], self.stated)

    @property
    def normalised(self) -> np.ndarray:
        return self.fractions / self.fractions.sum(0)

    def responses(self, default: Uncertainty, optional: bool = False) -> list[Response]:
        """The major fraction follows from the others and gives no residual; nor does one of exactly 0 or 1."""
        alphabetical = np.argsort(self.labels)  # so that a tie does not depend on the order of the components
        major = alphabetical[np.nan_to_num(self.fractions[alphabetical]).argmax(0)]
        responses = []
        for i, (label, fraction) in enumerate(zip(self.labels, self.fractions, strict=True)):
            counts = (fraction > 0) & (fraction < 1) & ~(self.complete & (major == i))
            aliases = (self.labels[1 - i],) if len(self.labels) == 2 else ()
            responses.append(
                Response(label, np.where(counts, fraction, np.nan), self.stated[i], default, optional, aliases)
            )
        return responses

    def _fill_aqueous(self, fractions: np.ndarray, dataset: Dataset, components: Sequence[str]) -> None:
        """A larger mixture may be given by what is dissolved in its water."""
        if (
            len(components) > 2
            and "water" in components
            and any(name.startswith(("m[", "loading[")) for name in dataset.values)
        ):
            liquid = Aqueous(dataset, components)
            rows, m = liquid.known.all(0) & np.isnan(fractions).all(0), liquid.molalities
            fractions[:, rows] = (m / m.sum(0))[:, rows]

    def _fill_from_other_bases(self, fractions: np.ndarray, dataset: Dataset, components: Sequence[str]) -> None:
        """A binary liquid may be given by a mass fraction, or by a molality in the other component."""
        if len(components) != 2:
            return
        for i, name in enumerate(components):
            for basis in {f"m[{name}]", f"w[{name}]"} & set(dataset.values):
                own, other = (getattr(find(components[j]), "molar_mass", None) or np.nan for j in (i, 1 - i))
                value = dataset.values[basis]
                if basis.startswith("w"):
                    solute, solvent, slope = value / own, (1 - value) / other, 1 / (own * other)
                else:
                    solute, solvent, slope = value, np.full(len(value), 1 / other), 1 / other
                empty = np.isnan(fractions).all(0)
                fractions[i, empty] = (solute / (solute + solvent))[empty]
                stated = column(dataset.uncertainties, basis, len(dataset)) * slope / (solute + solvent) ** 2
                self.stated[i, empty] = stated[empty]
