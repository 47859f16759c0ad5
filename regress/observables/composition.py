"""The mole fractions of one phase in each row, from whichever columns a table happens to have."""

from collections.abc import Sequence

import numpy as np

from regress.data.bases import mole_fractions
from regress.data.components import find
from regress.data.dataset import Dataset
from regress.equilibrium.solution import indexed
from regress.errors import InputError
from regress.models.constants import WATER
from regress.observables.aqueous import Aqueous
from regress.observables.request import Response, Uncertainty, column

SUM_TOLERANCE = 0.02  # Rounding in a printed table stays well within this.
MASS_FRACTION = {"x": "w", "y": "wy"}


class Composition:
    """The mole fractions of one phase. A single missing fraction is found from the others.

    A liquid or a vapour may also be given by mass fractions, and a liquid by molalities. These are converted.

    Parameters
    ----------
    dataset
        The rows.
    components
        The dataset's components, in the order of the model.
    phase
        ``"x"``, ``"y"`` or ``"z"``.

    Attributes
    ----------
    labels
        The label of each component's fraction, such as ``"x[methane]"``.
    fractions
        Shape (components, rows), with NaN where a fraction cannot be known.
    stated
        The stated standard uncertainty of each fraction, or NaN. The two fractions of a binary row share theirs.
    complete
        For each row, whether all its fractions are known.

    Raises
    ------
    InputError
        If the fractions of a row cannot sum to one.
    """

    def __init__(self, dataset: Dataset, components: Sequence[str], phase: str) -> None:
        self.labels = indexed(phase, components)
        self.fractions = np.array([column(dataset.values, label, len(dataset)) for label in self.labels])
        self.stated = np.array([column(dataset.uncertainties, label, len(dataset)) for label in self.labels])
        if phase == "x" and len(components) == 2:
            self._convert_binary(dataset, components)
        elif phase == "x" and len(components) > 2 and _has_column(dataset, "m", "loading"):
            self._convert_aqueous(dataset, components)
        elif phase in MASS_FRACTION and _has_column(dataset, MASS_FRACTION[phase]):
            self._convert_mass_fractions(dataset, components, MASS_FRACTION[phase])
        self._complete_by_difference(dataset, phase)
        self.complete = np.isfinite(self.fractions).all(axis=0)
        if len(components) == 2:
            self.stated = np.where(np.isnan(self.stated), self.stated[::-1], self.stated)
        else:
            self._share_uncertainty_in_binary_rows()

    @property
    def normalised(self) -> np.ndarray:
        """The fractions, scaled to sum to exactly one. A row that lacks any fraction is all NaN."""
        return self.fractions / self.fractions.sum(axis=0)

    def responses(self, default: Uncertainty, optional: bool = False) -> list[Response]:
        """Return each component's fraction as a response.

        The largest fraction of a row follows from the others, so it gives no residual. Nor does a fraction of exactly
        0 or 1. `default` and `optional` are those of `Response`.
        """
        alphabetical = np.argsort(self.labels)  # A tie must not depend on the order of the components.
        largest = alphabetical[np.nan_to_num(self.fractions[alphabetical]).argmax(axis=0)]
        responses = []
        for i, label in enumerate(self.labels):
            fraction = self.fractions[i]
            follows_from_others = self.complete & (largest == i)
            counts = (fraction > 0) & (fraction < 1) & ~follows_from_others
            complement = self.labels[1 - i] if len(self.labels) == 2 else ""
            aliases = (complement,) if complement else ()
            measured = np.where(counts, fraction, np.nan)
            responses.append(Response(label, measured, self.stated[i], default, optional, aliases, complement))
        return responses

    def _complete_by_difference(self, dataset: Dataset, phase: str) -> None:
        """Check the sum of each row, and fill in the fraction of a row that lacks just one."""
        unknown = np.isnan(self.fractions)
        total = np.nansum(self.fractions, axis=0)
        too_large = total > 1 + SUM_TOLERANCE
        too_small = ~unknown.any(axis=0) & (total < 1 - SUM_TOLERANCE)
        if (too_large | too_small).any():
            row = (too_large | too_small).argmax()
            raise InputError(f"{dataset.name}, row {dataset.rows[row]}: the fractions {phase} sum to {total[row]:.4g}")
        only_unknown = unknown & (unknown.sum(axis=0) == 1)
        self.fractions = np.where(only_unknown, np.maximum(1 - total, 0), self.fractions)

    def _share_uncertainty_in_binary_rows(self) -> None:
        """Give both fractions the uncertainty that one states, in the rows that have only two of the components."""
        is_present = self.fractions > 0
        is_binary = self.complete & (is_present.sum(axis=0) == 2)
        of_either = np.fmax.reduce(np.where(is_present, self.stated, np.nan))
        self.stated = np.where(is_binary & is_present & np.isnan(self.stated), of_either, self.stated)

    def _convert_aqueous(self, dataset: Dataset, components: Sequence[str]) -> None:
        """Fill in the rows of a larger mixture that are given by what is dissolved in their water."""
        if WATER not in components:
            return
        liquid = Aqueous(dataset, components)
        rows = liquid.known.all(axis=0) & np.isnan(self.fractions).all(axis=0)
        molalities = liquid.molalities
        with np.errstate(invalid="ignore"):  # A row without water has no molalities.
            self.fractions[:, rows] = (molalities / molalities.sum(axis=0))[:, rows]

    def _convert_mass_fractions(self, dataset: Dataset, components: Sequence[str], symbol: str) -> None:
        """Fill in the rows that are given by the mass fractions with this symbol, of which one may be missing.

        An uncertainty is converted with the other components held in proportion: dx/dw = x (1 - x) / (w (1 - w)).
        """
        by_name = dict(zip(dataset.components, mole_fractions(dataset, symbol), strict=True))
        x = np.array([by_name[name] for name in components]).clip(0, 1)
        rows = np.isnan(self.fractions).all(axis=0)
        self.fractions[:, rows] = x[:, rows]

        labels = indexed(symbol, components)
        w = np.array([dataset.values_or_nan(label) for label in labels])
        u_w = np.array([column(dataset.uncertainties, label, len(dataset)) for label in labels])
        # The import may have converted the fractions already, but not their uncertainties.
        lacking = np.isnan(self.stated) & np.isclose(self.fractions, x) & (w > 0) & (w < 1)
        self.stated[lacking] = (u_w * x * (1 - x))[lacking] / (w * (1 - w))[lacking]

    def _convert_binary(self, dataset: Dataset, components: Sequence[str]) -> None:
        """Fill in the rows of a binary that are given by a molality in the other component, or by a mass fraction."""
        for i, name in enumerate(components):
            for basis in ("m", "w"):
                label = f"{basis}[{name}]"
                if label not in dataset.values:
                    continue
                fraction, derivative = _mole_fraction(basis, dataset.values[label], name, components[1 - i])
                empty = np.isnan(self.fractions).all(axis=0)
                self.fractions[i, empty] = fraction[empty]
                self.stated[i, empty] = (column(dataset.uncertainties, label, len(dataset)) * derivative)[empty]


def _has_column(dataset: Dataset, *symbols: str) -> bool:
    """Say whether a table has any of these quantities, for any component."""
    return any(label.partition("[")[0] in symbols for label in dataset.values)


def _mole_fraction(basis: str, amount: np.ndarray, solute: str, solvent: str) -> tuple[np.ndarray, np.ndarray]:
    """Convert the molality (m) or mass fraction (w) of a binary's solute to x, and give dx/d(amount) too."""
    solvent_mass = _molar_mass(solvent)
    if basis == "w":
        solute_mass = _molar_mass(solute)
        solute_moles = amount / solute_mass
        total_moles = solute_moles + (1 - amount) / solvent_mass
        return solute_moles / total_moles, 1 / (solute_mass * solvent_mass) / total_moles**2
    total_moles = amount + 1 / solvent_mass
    return amount / total_moles, 1 / solvent_mass / total_moles**2


def _molar_mass(name: str) -> float:
    """Return a component's molar mass in kg/mol, or NaN if it is unknown."""
    component = find(name)
    if component is None or not component.molar_mass:
        return np.nan
    return component.molar_mass
