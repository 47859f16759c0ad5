"""The base of the electrolyte models that give the liquid an excess Gibbs energy, such as Extended UNIQUAC.

This is the γ-φ method with the unsymmetric convention. The vapour and pure water follow the PRSV equation, and

    f_water = x γ f(pure liquid water)        f_solute = x (γ / γ∞) H,

where γ∞ is at infinite dilution in water. Henry's constant H follows van 't Hoff's equation in T, and Krichevsky and
Kasarnovsky's in P. With ``liquid_density = "masson"`` the liquid has a volume too, from `apparent_volumes.py`.

To add a model, write a subclass of `AqueousActivity` in a file of its own, and list it under `model_types` in this
package's `__init__.py`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component, resolve
from regress.engine.derivatives import gradient, independent
from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.constants import WATER, R
from regress.models.cubic.equations import StryjekVera
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, ParameterValues, Pure, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.models.ranges import FittedRange
from regress.subjects.electrolytes import apparent_volumes
from regress.subjects.electrolytes.ionic_model import IonicModel
from regress.subjects.electrolytes.ionic_solution import PRINTED_REACTIONS, REACTION_PARAMETERS, REFERENCE, van_t_hoff
from regress.subjects.electrolytes.phases import IonicPhase, Phases

DENSITY_KEY = "liquid_density"
MASSON = "masson"
NO_DENSITY = "none"

HENRY_PARAMETERS = (
    Pure("henry", unit="Pa", bounds=POSITIVE),  # at 298.15 K and no pressure
    Pure("h_sol", unit="J/mol", default=0.0, scale=2000.0),  # the enthalpy of solution
    Pure("cp_sol", unit="J/mol/K", default=0.0, scale=50.0),  # its change with temperature
)
SOLUTE_VOLUME = Pure("v_sol", unit="m3/mol", default=0.0, scale=5e-6)  # the partial molar volume at infinite dilution
PRINTED_FUGACITIES = (
    "Water has f = x γ f(pure liquid), and a solute f = x (γ/γ^{∞}) H.",
    "The cubic equation below is for the vapour and for pure water.",
    "ln H = ln henry + [h_ sol (1 − T/T_0) − cp_ sol (T_0 − T + T ln(T/T_0)) + v_ sol P]/RT",
)


class AqueousActivity(IonicModel):
    """An aqueous liquid given by its excess Gibbs energy and Henry's constants, under a cubic equation's vapour.

    A subclass writes `activity_parameters` and `excess_gibbs`, and sets `printed_excess_gibbs`. It then has every
    property of a liquid with ions and reactions. The density, which a contactor needs, comes with the option
    ``liquid_density``. A subclass with a volume of its own sets `has_density` and writes `liquid_volume` instead.

    Attributes
    ----------
    printed_excess_gibbs
        The model's title and its own equations, for a report. Those of the fugacities are added to them.
    """

    molecular = StryjekVera
    default_sets: Sequence[str] = molecular.default_sets
    needs_diameters = False
    liquid_follows_helmholtz = False
    printed_excess_gibbs: ClassVar[PrintedEquations]

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.component_choices = self.over("solutes", [replace(REFERENCE, needs="henry")])
        # A volume of zero is a small error in a fugacity, but a large one in a density.
        solute_volume = replace(SOLUTE_VOLUME, default=None) if self._has_apparent_volumes else SOLUTE_VOLUME
        self.parameters = (
            *self.activity_parameters(),
            *self.over("solutes", [*HENRY_PARAMETERS, solute_volume]),
            *self.over("ions", apparent_volumes.ION_PARAMETERS if self._has_apparent_volumes else ()),
            *self.cubic_parameters(),
            *self.over("reactions", REACTION_PARAMETERS),
        )

    # What a model writes

    def activity_parameters(self) -> Sequence[Scalar]:
        """Declare the parameters of `excess_gibbs` and `liquid_volume`, as in ``self.over("species", [...])``."""
        raise NotImplementedError

    def excess_gibbs(self, T: Traced, n: Traced, p: ParameterValues, has_ions: bool = True) -> Traced:
        """Return the excess Gibbs energy G / (R T) in mol, whose gradient by the amounts is ln γ.

        It is the excess over a solution that is ideal in the mole fractions of the species; a model on the scale of
        molalities adds `molal_scale_term`. It must be of first degree in the amounts, and zero in pure water. The
        solutes may have any reference state, since γ∞ is divided out.

        Parameters
        ----------
        T
            The temperature in K.
        n
            The amount of each species in mol: the ions, and then the molecules.
        p
            The parameter values.
        has_ions
            False where every ion is infinitely dilute. A long-range term must then be left out: it vanishes there with
            its gradient, but its second derivatives are infinite.
        """
        raise NotImplementedError

    def liquid_volume(self, T: Traced, P: Traced, n: Traced, p: ParameterValues) -> Traced:
        """Return the volume in m³ of the amounts `n` of the species, for a model that `has_density`.

        It must be of first degree in the amounts. It gives densities and concentrations, and changes no fugacity.
        """
        water = self.water_mass(n)
        volume = water / apparent_volumes.water_density(T, P)
        if self.mixture.ions:
            strength = self.ionic_strengths(n).sum() / (2 * water)
            volume = volume + n[: len(self.charges)] @ apparent_volumes.ion_volumes(T, strength, p)
        if self.mixture.solutes:
            volume = volume + n[[self.mixture.species.index(name) for name in self.mixture.solutes]] @ p.v_sol
        return volume

    # What it may use for that

    def water_mass(self, n: Traced) -> Traced:
        """Return the mass of the water among these amounts of the species, in kg."""
        return n[self.mixture.species.index(WATER)] * resolve(WATER).molar_mass

    def ionic_strengths(self, n: Traced) -> Traced:
        """Return n z² of each ion. Half their sum, over `water_mass`, is the ionic strength in mol/kg."""
        return n[: len(self.charges)] * self.charges**2

    def molal_scale_term(self, n: Traced) -> Traced:
        """Return G / (R T) of a solution that is ideal in molalities, less that of one that is ideal in mole fractions.

        It is -n_total ln x_water - n_solutes. Its gradient gives each solute the factor 1/x_water in γ, and gives water
        the activity exp(-M_water Σ m).
        """
        water = n[self.mixture.species.index(WATER)]
        return -n.sum() * np.log(water / n.sum()) - (n.sum() - water)

    # What all such models share

    @property
    def is_ionic(self) -> bool:
        """True even without ions, because the solvers for molecules do not know such a liquid."""
        return True

    @property
    def has_density(self) -> bool:  # type: ignore[override]
        """Whether its liquid has a volume."""
        return self._has_apparent_volumes

    @property
    def _has_apparent_volumes(self) -> bool:
        """Whether its options ask for the volume of `apparent_volumes.py`."""
        return self.options.get(DENSITY_KEY) == MASSON

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the tables of ions and reactions, and ``liquid_density``, which is stored only if it is given."""
        own, others = super().own_options(given)
        if DENSITY_KEY in others:
            own[DENSITY_KEY] = str(others.pop(DENSITY_KEY))
            if own[DENSITY_KEY] not in (MASSON, NO_DENSITY):
                raise InputError(f"{DENSITY_KEY} = '{own[DENSITY_KEY]}' is unknown; choose from {MASSON}, {NO_DENSITY}")
        return own, others

    def known_values(self) -> Table:
        """Return the bundled volumes of the ions, if it has a use for them."""
        return apparent_volumes.known_volumes(self.mixture.ions) if self._has_apparent_volumes else {}

    def own_ranges(self) -> Sequence[FittedRange]:
        """Return the ranges of the density of water and of the ions' volumes, if it has a use for them."""
        if not self._has_apparent_volumes:
            return ()
        strengths = dict(zip(self.components, self.mixture.ionic_strengths.tolist(), strict=True))
        return apparent_volumes.ranges(self.mixture.ions, strengths)

    def ln_henry(self, T: Traced, P: Traced, p: ParameterValues) -> Traced:
        """Return ln(H / Pa) of Henry's constant of each molecule but water, on the scale of mole fractions."""
        return np.log(p.henry) - van_t_hoff(T, p.h_sol, p.cp_sol) + p.v_sol * (P / (R * T))

    def covolumes(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the covolumes in the cubic equation. Ions never enter that, and have zeros."""
        _, of_molecules = self.solvent.pure(T, p)
        return np.concatenate([np.full(len(self.charges), 0 * T), of_molecules])

    def terms(self, T: Traced, rho: Traced, p: ParameterValues, has_ions: bool = True) -> dict[str, Traced]:
        """Return the one term of the vapour and of pure water."""
        return {"cubic": self.solvent.unshifted(T, rho[len(self.charges) :], p)}

    def helmholtz(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return the residual Helmholtz energy of a phase of the molecules alone, such as the vapour."""
        return self.terms(T, rho @ self.mixture.feed, p)["cubic"]

    def phases(self, T: Traced, p: ParameterValues) -> Phases:
        """Return its liquid and its gas at one traced temperature."""
        return ActivityPhases(self, T, p)

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the tables of the cubic equation's constants."""
        return self.solvent.tables(component)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of the liquid, of the vapour and of any reactions."""
        own = self.printed_excess_gibbs
        parts = [PrintedEquations(own.title, (*own.lines, *PRINTED_FUGACITIES)), *self.solvent.printed_equations(model)]
        if self._has_apparent_volumes:
            parts.append(apparent_volumes.PRINTED)
        if self.mixture.reactions:
            parts.append(PRINTED_REACTIONS)
        return parts


class ActivityPhases(Phases):
    """The phases of an activity model. The liquid's `ln_free_volume` and density are those of pure water."""

    def __init__(self, definition: AqueousActivity, T: Traced, p: ParameterValues) -> None:
        super().__init__(definition.mixture, T, p, definition.covolumes(T, p), definition.terms)
        self._definition = definition

    def liquid(self, P: Traced, ln_free_volume: Traced, amounts: np.ndarray, diluted: Sequence[int] = ()) -> IonicPhase:
        """Return the aqueous liquid. An ion has no fugacity, so its `ln_f` is ln(γ / γ∞)."""
        pure_water = self._from_helmholtz(P, ln_free_volume, self._only(self.water))
        ln_reference = -self._ln_gamma(self._only(self.water))
        solutes = [self.mixture.species.index(name) for name in self.mixture.solutes]
        ln_reference[solutes] += self._definition.ln_henry(self.T, P, self.p)
        ln_reference[self.water] = pure_water.ln_f[self.water]
        return replace(pure_water, ln_f=self._ln_gamma(amounts) + ln_reference)

    def true_volume(self, P: Traced, amounts: np.ndarray, liquid: IonicPhase) -> Traced:
        """Return the model's own volume of the liquid, in m³."""
        return self._definition.liquid_volume(self.T, P, amounts, self.p)

    def true_ln_fugacities(self, P: Traced, ln_fugacities: np.ndarray) -> np.ndarray:
        """Return the fugacities as they are, since the model has no volume shift."""
        return ln_fugacities

    def _ln_gamma(self, amounts: np.ndarray) -> np.ndarray:
        """Return ln γ of each species, as the gradient of the excess Gibbs energy."""
        has_ions = not is_zero(amounts[: len(self.mixture.ions)])
        varied = independent(amounts)
        return gradient(self._definition.excess_gibbs(self.T, varied, self.p, has_ions), varied)
