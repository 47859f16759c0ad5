"""What every model with ions shares: its species, its reactions, and the cubic equation of its molecules.

The components of such a model are molecules and salts. In solution they become species: ions first, then molecules.
Energies are functions of the species. The equilibrium constant of each reaction, on the scale of mole fractions, is

    ln K = C1 + C2/T + C3 ln T + C4 T,

as in Solbraa, thesis, NTNU (2002), chapter 3. To it are added `dlnK` and van 't Hoff's terms in `dH` and `dCp`, which
correct it about 298.15 K and are easier to fit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Literal, TypeVar

import numpy as np

from regress.engine.graph import Traced
from regress.equilibrium.fluid import PhaseFunction
from regress.models.constants import R
from regress.models.cubic.cubic import SHIFT, Cubic
from regress.models.definition import Helmholtz
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.ions import charge
from regress.models.parameters import Axis, Choice, ParameterValues, Pure, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.electrolytes.chemistry import Chemistry, chemistry_of
from regress.subjects.electrolytes.options import split_options
from regress.subjects.electrolytes.phases import Phases

REACTION_PARAMETERS = (
    Pure("C1", scale=0.5),
    Pure("C2", unit="K", default=0.0, scale=150.0),
    Pure("C3", default=0.0, scale=0.1),
    Pure("C4", unit="1/K", default=0.0, scale=1e-3),
    Pure("dlnK", default=0.0, scale=0.3),
    Pure("dH", unit="J/mol", default=0.0, scale=2000.0),
    Pure("dCp", unit="J/mol/K", default=0.0, scale=50.0),
)
REFERENCE = Choice("reference", allowed=("dilute", "pure"), needs="sigma")
"""The state in which a reacting molecule has an activity coefficient of one: infinitely dilute in water, or pure."""

PRINTED_REACTIONS = PrintedEquations(
    "Chemical equilibrium",
    ("ln K = C_1 + C_2/T + C_3 ln T + C_4 T, corrected about 298.15 K by dlnK, dH and dCp",),
)

MixturePart = Literal["species", "ions", "molecules", "solutes", "reactions"]
"""An attribute of `regress.subjects.electrolytes.chemistry.Mixture` that the indices of a parameter can count."""

Declaration = TypeVar("Declaration", bound=Scalar)


def van_t_hoff(T: Traced, enthalpy: Traced, heat_capacity: Traced) -> Traced:
    """Return ln K(T) - ln K(298.15 K), by van 't Hoff's equation.

    Parameters
    ----------
    T
        The temperature in K.
    enthalpy
        The change of enthalpy at 298.15 K, in J/mol.
    heat_capacity
        The change of heat capacity in J/(mol K), which is taken as constant.
    """
    ratio = REFERENCE_TEMPERATURE / T
    return enthalpy * ((1 - ratio) / (R * REFERENCE_TEMPERATURE)) + heat_capacity * ((ratio - 1 - np.log(ratio)) / R)


class IonicSolution(Helmholtz):
    """The thermodynamics of a solution with ions, as the solvers for such liquids read it.

    Attributes
    ----------
    molecular
        The type of cubic equation that its molecules follow.
    needs_diameters
        Whether an ion that a user adds must have a diameter.
    liquid_follows_helmholtz
        Whether its Helmholtz energy describes the aqueous liquid too, and not only the phases without ions.
    chemistry
        The ions and reactions that its options define.
    mixture
        The species and reactions of its components.
    solvent
        The cubic equation of its molecules.
    charges
        The charge number of each ion.
    """

    molecular: ClassVar[type[Cubic]]
    needs_diameters: ClassVar[bool] = True
    liquid_follows_helmholtz: ClassVar[bool] = True

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.chemistry = chemistry_of(options)
        self.mixture = self.chemistry.mixture(components)
        self.solvent = self.molecular(self.mixture.molecules, {"mixing": "classical", **options})
        self.charges = np.array([charge(ion) for ion in self.mixture.ions])

    def over(self, part: MixturePart, declarations: Sequence[Declaration]) -> list[Declaration]:
        """Return the declarations with indices that count this part of the mixture, and not the components."""
        spelling = str.strip if part == "reactions" else self.chemistry.species_name
        axis = Axis(partial(_part_of_mixture, self.chemistry, part), spelling)
        return [replace(declaration, over=axis) for declaration in declarations]

    def cubic_parameters(self) -> list[Scalar]:
        """Declare the parameters of the molecules' cubic equation, all but its volume shift."""
        return self.over("molecules", [each for each in self.solvent.parameters if each is not SHIFT])

    @property
    def is_ionic(self) -> bool:
        """Whether ions matter to its phases. In water with one other molecule, dissociation is too slight to matter."""
        return bool(self.mixture.salts or (self.mixture.reactions and len(self.components) > 2))

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the tables `[model.ions]` and `[model.reactions]`."""
        return split_options(given, cls.needs_diameters)

    @classmethod
    def component_name(cls, text: str, options: Mapping[str, str]) -> str:
        """Return regress's spelling of a molecule or a salt."""
        return chemistry_of(options).component_name(text)

    def kij(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the k_ij of the components: those of the molecules, and zeros for the salts."""
        molecules = self.mixture.feed[:, len(self.charges) :]
        return molecules @ self.solvent.kij(T, p) @ molecules.T

    def ln_constants(self, T: Traced, p: ParameterValues) -> Traced:
        """Return ln K of each reaction at the temperature T, in K."""
        return p.C1 + p.C2 / T + p.C3 * np.log(T) + p.C4 * T + p.dlnK + van_t_hoff(T, p.dH, p.dCp)

    def covolumes(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the covolume b of each species, in m³/mol."""
        raise NotImplementedError

    def terms(self, T: Traced, rho: Traced, p: ParameterValues, has_ions: bool = True) -> dict[str, Traced]:
        """Return the residual Helmholtz energy A / (V R T) in mol/m³, term by term.

        Parameters
        ----------
        T
            The temperature in K.
        rho
            The density of each species in mol/m³, before any volume shift.
        p
            The parameter values.
        has_ions
            False where every ion is infinitely dilute. A long-range term must then be left out: it vanishes there with
            its gradient, but its second derivatives are infinite.
        """
        raise NotImplementedError

    def phases(self, T: Traced, p: ParameterValues) -> Phases:
        """Return its liquid and its gas at one traced temperature."""
        return Phases(self.mixture, T, p, self.covolumes(T, p), self.terms)


def ionic_definition(function: PhaseFunction) -> IonicSolution:
    """Return the definition whose equations are being traced, which must be one with ions."""
    assert isinstance(function.definition, IonicSolution)
    return function.definition


def _part_of_mixture(chemistry: Chemistry, part: MixturePart, components: Sequence[str]) -> Sequence[str]:
    """Return the names in one part of a mixture, such as its molecules. Unlike a lambda, this can be pickled."""
    return getattr(chemistry.mixture(components), part)
