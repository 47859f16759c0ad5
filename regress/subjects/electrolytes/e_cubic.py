"""The electrolyte equations of state e-ScRK and e-CPA, of Solbraa, thesis, NTNU (2002), chapters 3 and 8.

Each adds the ionic terms of Fürst and Renon (`e_cubic_terms.py`) to an equation for molecules:

    A = A_cubic (+ A_association) + A_short-range + A_long-range + A_Born

An ion is described by its diameter d alone. Its covolume follows from that, and so do its short-range energies W,
unless they are given:

    b_ion = λ1 d³ + λ2        W(cation, water) = λ3 d + λ4        W(cation, anion) = λ5 (d + d')⁴ + λ6
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

import numpy as np

from regress.data import handbook
from regress.data.components import Component, critical_constants
from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.equilibrium.aqueous_amounts import GAS_BELOW
from regress.equilibrium.solution import Conditions
from regress.models.constants import WATER
from regress.models.cubic.cpa import CubicPlusAssociation
from regress.models.cubic.cubic import SHIFT, translated
from regress.models.cubic.equations import SchwartzentruberRenon
from regress.models.definition import Choices, Table
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.ions import atoms, charge
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pair, ParameterValues, Pure, Scalar, join_name
from regress.models.printed_equations import PrintedEquations
from regress.subjects.electrolytes import e_cubic_terms as ionic
from regress.subjects.electrolytes.ionic_model import IonicModel
from regress.subjects.electrolytes.ionic_solution import PRINTED_REACTIONS, REACTION_PARAMETERS, REFERENCE
from regress.subjects.electrolytes.permittivity import (
    PERMITTIVITY_PARAMETERS,
    pure_permittivities,
    without_permittivity,
)

GAS_PERMITTIVITY = 2.0

LAMBDAS = (
    Scalar("lambda1", unit="m3/mol/Å3", scale=1e-8),
    Scalar("lambda2", unit="m3/mol", scale=1e-6),
    Scalar("lambda3", unit="m3/mol/Å", scale=1e-5),
    Scalar("lambda4", unit="m3/mol", scale=2e-5),
    Scalar("lambda5", unit="m3/mol/Å4", scale=5e-9),
    Scalar("lambda6", unit="m3/mol", scale=1e-5),
)
ION_DIAMETER = Pure("d", unit="Å", bounds=POSITIVE)
MOLECULE_DIAMETER = Pure("sigma", unit="Å", bounds=POSITIVE)
SHORT_RANGE_ENERGIES = (
    Pair("W", unit="m3/mol", default=0.0, scale=2e-5),
    Pair("W_T", unit="m3/mol/K", default=0.0, scale=2e-7),
    Pair("W_T2", unit="m3/mol/K2", default=0.0, scale=2e-9),
)

PRINTED_IONS = PrintedEquations(
    "Ions (Fürst and Renon 1993; Solbraa 2002)",
    (
        "A^{res} = A^{molecular} + A^{short range} + A^{long range} + A^{Born}",
        "A^{short range}/RT = −Σ_i Σ_j n_i n_j W_ij / (V (1 − ε_3))",
        "A^{long range} is the mean spherical approximation, with the permittivity of the solution.",
        "b_ion = λ_1 d³ + λ_2; unless given, W(cation, water) = λ_3 d + λ_4 and W(cation, anion) = λ_5 (d + d′)⁴ + λ_6",
    ),
)


class ElectrolyteCubic(IonicModel):
    """A cubic equation of state with Fürst and Renon's terms for ions. A subclass chooses the `molecular` equation."""

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.component_choices = self.over("molecules", [*self.molecular.component_choices, REFERENCE])
        self.parameters = (
            *self.cubic_parameters(),
            *self.over("molecules", [MOLECULE_DIAMETER, *PERMITTIVITY_PARAMETERS]),
            *LAMBDAS,
            *self.over("ions", [ION_DIAMETER]),
            *self.over("species", [SHIFT, *SHORT_RANGE_ENERGIES]),
            *self.over("reactions", REACTION_PARAMETERS),
        )

    def helmholtz(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return A_res / (V R T) of the components as they are added: salts dissociate, and nothing reacts."""
        species = rho @ self.mixture.feed
        return translated(lambda unshifted: sum(self.terms(T, unshifted, p).values()), species, p.c)

    def terms(self, T: Traced, rho: Traced, p: ParameterValues, has_ions: bool = True) -> dict[str, Traced]:
        """Return the molecular terms, and those called "short-range", "born" and "long-range"."""
        rho_ions, rho_molecules = np.split(rho, [len(self.charges)])
        b = self.covolumes(T, p)
        b_ions = b[: len(self.charges)]
        found = self._molecular_terms(T, rho, b, p)

        hard_sphere_volumes = np.concatenate([b_ions, (p.sigma * ionic.ANGSTROM) ** 3 * ionic.SPHERE])
        warming = T - REFERENCE_TEMPERATURE
        W = p.W + (p.W_T + p.W_T2 * warming) * warming
        found["short-range"] = ionic.short_range(rho, W, rho @ hard_sphere_volumes)

        present = [i for i, density in enumerate(rho_ions) if not is_zero(density)]
        if not present:
            return found
        strengths = (rho_ions * self.charges**2)[present]
        diameters = (b_ions[present] / ionic.SPHERE) ** (1 / 3)
        of_solvent = rho_molecules @ pure_permittivities(T, p) / rho_molecules.sum()
        found["born"] = ionic.born(T, strengths, diameters, of_solvent)
        if has_ions:
            of_solution = ionic.permittivity(of_solvent, rho_ions @ b_ions)
            found["long-range"] = ionic.long_range(T, strengths, diameters, of_solution)
        return found

    def covolumes(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the covolume b of each species, in m³/mol."""
        _, of_molecules = self.solvent.pure(T, p)
        return np.concatenate([p.d**3 * p.lambda1 + p.lambda2, of_molecules])

    def correlations(self, p: ParameterValues) -> dict[str, Traced]:
        """Return the W of each cation with water and with each anion, from their diameters."""
        diameters = dict(zip(self.mixture.ions, p.d, strict=True))
        cations = [ion for ion in diameters if charge(ion) > 0]
        anions = [ion for ion in diameters if charge(ion) < 0]
        found = {}
        for cation in cations:
            if WATER in self.components:
                found[join_name("W", [cation, WATER])] = p.lambda3 * diameters[cation] + p.lambda4
            for anion in anions:
                summed = diameters[cation] + diameters[anion]
                found[join_name("W", [cation, anion])] = p.lambda5 * summed**4 + p.lambda6
        return found

    def known_values(self) -> Table:
        """Return the diameters of the ions."""
        return {join_name("d", [ion]): self.chemistry.diameters[ion] for ion in self.mixture.ions}

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the cubic equation's tables, the permittivity of a gas or hydrocarbon, and a molecule's diameter."""
        yield from self.solvent.tables(component)
        Tc, _ = critical_constants(component).get("Tc", (np.inf, ""))
        if Tc < GAS_BELOW or atoms(component.name).keys() == {"C", "H"}:
            yield {"D0": (GAS_PERMITTIVITY, "as for every gas in Solbraa, thesis, NTNU (2002)")}
        if component.cas and (sigma := handbook.constant("molecular_diameter", component.cas)):
            yield {"sigma": (sigma, f"{handbook.cited_package()}, Lennard-Jones diameter")}

    def states_beyond(
        self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]
    ) -> list[tuple[np.ndarray, str]]:
        """Find the liquids without water, and the solvents whose permittivity has no meaning."""
        found = super().states_beyond(model, conditions, fitted)
        if self.has_given_liquid(conditions):
            found += without_permittivity(model, self.mixture, conditions, fitted)
        return found

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of the molecules, and of any ions and reactions."""
        parts = self.solvent.printed_equations(model)
        if self.mixture.ions:
            parts.append(PRINTED_IONS)
        if self.mixture.reactions:
            parts.append(PRINTED_REACTIONS)
        return parts

    def _molecular_terms(self, T: Traced, rho: Traced, b: Traced, p: ParameterValues) -> dict[str, Traced]:
        """Return the cubic term over all species. Ions take up room, but have no attraction or binary parameters."""
        ion_count = len(self.charges)
        zero = 0 * T
        pairs = {}
        for declaration in self.solvent.mixing.parameters:
            pairs[declaration.name] = np.full((len(b), len(b)), zero)
            pairs[declaration.name][ion_count:, ion_count:] = getattr(p, declaration.name)
        of_molecules, _ = self.solvent.pure(T, p)
        root_a = np.concatenate([np.full(ion_count, zero), of_molecules])
        return {"cubic": self.solvent.cubic(T, rho, root_a, b, ParameterValues(**pairs))}


class ElectrolyteScrk(ElectrolyteCubic):
    """The model ``e-scrk``, whose molecules follow Schwartzentruber and Renon's form of the Redlich-Kwong equation."""

    molecular = SchwartzentruberRenon
    default_sets = (*molecular.default_sets, "e-scrk-solbraa2002.toml")
    choices: ClassVar[Choices] = {"mixing": ("huron-vidal", "classical")}


class ElectrolyteCpa(ElectrolyteCubic):
    """The model ``e-cpa``, whose molecules follow the cubic-plus-association equation."""

    molecular = CubicPlusAssociation
    solvent: CubicPlusAssociation
    # The diameters and permittivities of molecules are those of e-ScRK, and come last.
    default_sets = (*molecular.default_sets, "e-cpa-solbraa2002.toml", "e-scrk-solbraa2002.toml")
    reserve_sets = molecular.reserve_sets
    choices: ClassVar[Choices] = molecular.choices

    def _molecular_terms(self, T: Traced, rho: Traced, b: Traced, p: ParameterValues) -> dict[str, Traced]:
        """Return the cubic term and that of association. Ions have no sites, but count in the packing fraction."""
        association = self.solvent.bonding(T, rho[len(self.charges) :], rho @ b, p)
        return {**super()._molecular_terms(T, rho, b, p), "association": association}
