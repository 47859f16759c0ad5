"""What every model with ions shares: its species, its reactions, and the cubic equation of its molecules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.cubic.cubic import SHIFT, Cubic
from regress.models.definition import Helmholtz
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.ions import charge
from regress.models.parameters import Axis, Choice, Pure
from regress.subjects.electrolytes.chemistry import Chemistry, chemistry_of
from regress.subjects.electrolytes.options import split_options

OF_REACTIONS = (
    Pure("C1", scale=0.5),
    Pure("C2", unit="K", default=0.0, scale=150.0),
    Pure("C3", default=0.0, scale=0.1),
    Pure("C4", unit="1/K", default=0.0, scale=1e-3),
    Pure("dlnK", default=0.0, scale=0.3),
    Pure("dH", unit="J/mol", default=0.0, scale=2000.0),
    Pure("dCp", unit="J/mol/K", default=0.0, scale=50.0),
)
# The state in which a reacting molecule has an activity coefficient of one: infinitely dilute in water, or pure.
REFERENCE = Choice("reference", allowed=("dilute", "pure"), needs="sigma")


def van_t_hoff(T: Traced, enthalpy: Traced, heat_capacity: Traced) -> Traced:
    """ln K(T) - ln K(298.15 K), from the change of enthalpy at 298.15 K and a constant change of heat capacity."""
    ratio = REFERENCE_TEMPERATURE / T
    return enthalpy * ((1 - ratio) / (R * REFERENCE_TEMPERATURE)) + heat_capacity * ((ratio - 1 - np.log(ratio)) / R)


def _part_of_mixture(chemistry: Chemistry, part: str, components: Sequence[str]) -> Sequence[str]:
    """Return the names in one part of a mixture, such as its molecules. Unlike a lambda, this can be pickled."""
    return getattr(chemistry.mixture(components), part)


class IonicSolution(Helmholtz):
    """The components are molecules and salts. Energies are functions of the species: ions first, then molecules."""

    molecular: ClassVar[type[Cubic]]
    needs_diameters: ClassVar[bool] = True

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.chemistry = chemistry_of(options)
        self.mixture = self.chemistry.mixture(components)
        self.solvent = self.molecular(self.mixture.molecules, {"mixing": "classical", **options})
        self.charges = np.array([charge(ion) for ion in self.mixture.ions])
        self.parameters = self.over("molecules", [each for each in self.solvent.parameters if each is not SHIFT])

    def over(self, part: str, declarations: Sequence[Any]) -> list[Any]:
        """The declarations, with indices that count this part of the mixture."""
        spelling = str.strip if part == "reactions" else self.chemistry.species_name
        axis = Axis(partial(_part_of_mixture, self.chemistry, part), spelling)
        return [replace(declaration, over=axis) for declaration in declarations]

    @property
    def is_ionic(self) -> bool:
        """Whether ions matter to its phases. In water with one other molecule, dissociation is too slight to."""
        return bool(self.mixture.salts or (self.mixture.reactions and len(self.components) > 2))

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        return split_options(given, cls.needs_diameters)

    @classmethod
    def component_name(cls, text: str, options: Mapping[str, str]) -> str:
        return chemistry_of(options).component_name(text)

    def kij(self, T: Traced, p: Any) -> Traced:
        molecules = self.mixture.feed[:, len(self.charges) :]
        return molecules @ self.solvent.kij(T, p) @ molecules.T

    def ln_constants(self, T: Traced, p: Any) -> Traced:
        """ln K of each reaction, on the scale of mole fractions. dlnK, dH and dCp correct it about 298.15 K."""
        return p.C1 + p.C2 / T + p.C3 * np.log(T) + p.C4 * T + p.dlnK + van_t_hoff(T, p.dH, p.dCp)

    def covolumes(self, T: Traced, p: Any) -> Traced:
        raise NotImplementedError

    def terms(self, T: Traced, rho: Traced, p: Any, screened: bool = True) -> dict[str, Traced]:
        """A / (V R T) term by term, at the densities of the species before any volume shift."""
        raise NotImplementedError
