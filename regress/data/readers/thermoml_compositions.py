"""Compositions on ThermoML's other bases, such as that of a solute in a mixed solvent, converted to those of regress.

Every measure of composition in the schema that needs no density is a ratio of two sums over the components, each in
moles or in kilograms. A value v of it is therefore a linear equation in the amounts n:

    a · n = v (b · n).

With one such equation for each component but one, and Σ n = 1, the amounts follow. Uncertainties are propagated to
first order, as those of independent values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from regress.data import units
from regress.data.readers.thermoml_phases import UnsupportedBlockError

Basis = Literal["mole", "mass"]
_STEP = 1e-6  # of the finite differences, in standard uncertainties


@dataclass(frozen=True)
class Measure:
    """A measure of composition: the amount of one component, over that of some components.

    Attributes
    ----------
    numerator, denominator : {"mole", "mass"}
        Whether each is in moles or in kilograms.
    whole : {"mixture", "solvent", "rest of solvent"}
        The components in the denominator: all, those of the solvent, or those of the solvent except this one.
    """

    numerator: Basis
    denominator: Basis
    whole: Literal["mixture", "solvent", "rest of solvent"]

    @property
    def is_molality(self) -> bool:
        """Whether it is in mol/kg."""
        return (self.numerator, self.denominator) == ("mole", "mass")


# By ThermoML's name, without the unit that follows its comma.
MEASURES = {
    "Mole fraction": Measure("mole", "mole", "mixture"),
    "Mass fraction": Measure("mass", "mass", "mixture"),
    "Molality": Measure("mole", "mass", "rest of solvent"),
    "Ratio of amount of solute to mass of solution": Measure("mole", "mass", "mixture"),
    "Amount per mass of solution": Measure("mole", "mass", "mixture"),
    "Amount ratio of solute to solvent": Measure("mole", "mole", "rest of solvent"),
    "Mass ratio of solute to solvent": Measure("mass", "mass", "rest of solvent"),
    "Solvent: Mole fraction": Measure("mole", "mole", "solvent"),
    "Solvent: Mass fraction": Measure("mass", "mass", "solvent"),
    "Solvent: Molality": Measure("mole", "mass", "rest of solvent"),
    "Solvent: Ratio of amount of component to mass of solvent": Measure("mole", "mass", "solvent"),
    "Solvent: Amount ratio of component to other component of binary solvent": Measure(
        "mole", "mole", "rest of solvent"
    ),
    "Solvent: Mass ratio of component to other component of binary solvent": Measure("mass", "mass", "rest of solvent"),
}


@dataclass(frozen=True)
class Amounts:
    """The values of one measure of composition in the rows of a block.

    Attributes
    ----------
    measure : Measure
        What they are.
    component : str
        The component that they are of.
    solvent : tuple of str
        The components of the solvent.
    values, uncertainties : ndarray, shape (n,)
        The values and their standard uncertainties, which may be NaN, in SI.
    """

    measure: Measure
    component: str
    solvent: tuple[str, ...]
    values: np.ndarray
    uncertainties: np.ndarray

    def whole(self, components: Sequence[str]) -> list[str]:
        """List those of the components that are in the denominator."""
        if self.measure.whole == "mixture":
            return list(components)
        return [name for name in self.solvent if self.measure.whole == "solvent" or name != self.component]


def converted(
    given: Sequence[Amounts], molar_masses: dict[str, float | None], symbol: str
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Convert the composition of one phase.

    Parameters
    ----------
    given : sequence of Amounts
        All that the block says about it.
    molar_masses : dict of str to float or None
        The molar mass [kg/mol] of each component of the system, where it is known.
    symbol : str
        The measure that is wanted: "x" or "w" for mole or mass fractions, or "m" for moles per kilogram of water.

    Returns
    -------
    dict of str to (ndarray, ndarray)
        For each component of `given`: the values and their standard uncertainties.

    Raises
    ------
    UnsupportedBlockError
        If the measures do not fix the composition, or a molar mass is unknown.
    """
    components = list(molar_masses)
    if len({each.component for each in given}) != len(given) or len(given) != len(components) - 1:
        raise UnsupportedBlockError("its measures of composition do not fix that of the mixture")
    if None in molar_masses.values():
        raise UnsupportedBlockError("its composition needs a molar mass that is unknown")
    masses = np.array(list(molar_masses.values()), dtype=float)
    positions = [components.index(each.component) for each in given]

    def result(values: np.ndarray) -> np.ndarray:
        """Give the wanted measure of the components of `given`. Both arrays have the shape (n_given, n_rows)."""
        amounts = _amounts(given, values, components, masses)
        if symbol == "m":
            water = components.index("water")
            return np.asarray(amounts[positions] / (amounts[water] * masses[water]))
        weighted = amounts * masses[:, None] if symbol == "w" else amounts
        return np.asarray(weighted[positions] / weighted.sum(axis=0))

    values = np.array([each.values for each in given])
    central = result(values)
    variance = np.zeros_like(central)
    for index, each in enumerate(given):
        shifted = values.copy()
        shifted[index] += _STEP * np.nan_to_num(each.uncertainties)
        variance += ((result(shifted) - central) / _STEP) ** 2
    columns = {}
    for index, each in enumerate(given):
        # A column without an uncertainty of its own gets none, since the share of the others would understate it.
        uncertainties = np.where(each.uncertainties > 0, units.tidy(np.sqrt(variance[index]), digits=4), np.nan)
        columns[each.component] = (units.tidy(np.where(each.values == 0, 0, central[index]), digits=12), uncertainties)
    return columns


def _amounts(given: Sequence[Amounts], values: np.ndarray, components: list[str], masses: np.ndarray) -> np.ndarray:
    """Solve for the mole fractions, with the shape (n_components, n_rows). A row that lacks a value gets NaN."""
    weights = {"mole": np.ones(len(components)), "mass": masses}
    matrices = np.ones((values.shape[1], len(components), len(components)))  # the last equation is Σ n = 1
    for index, each in enumerate(given):
        numerator = np.where(np.isin(components, [each.component]), weights[each.measure.numerator], 0)
        denominator = np.where(np.isin(components, each.whole(components)), weights[each.measure.denominator], 0)
        matrices[:, index] = numerator - values[index][:, None] * denominator
    is_complete = np.isfinite(values).all(axis=0)
    amounts = np.full((len(components), values.shape[1]), np.nan)
    try:
        amounts[:, is_complete] = np.linalg.inv(matrices[is_complete])[:, :, -1].T
    except np.linalg.LinAlgError:
        raise UnsupportedBlockError("its measures of composition do not fix that of the mixture") from None
    return amounts
