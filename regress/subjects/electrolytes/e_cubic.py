"""e-ScRK and e-CPA: Solbraa, thesis, NTNU (2002), chapters 3 and 8.

A = A_cubic (+ A_association) + A_short-range + A_long-range + A_Born
b_ion = λ1 d³ + λ2        W(cation, water) = λ3 d + λ4        W(cation, anion) = λ5 (d + d')⁴ + λ6
"""

from collections.abc import Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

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
from regress.models.parameters import POSITIVE, Pair, Pure, Scalar, join_name
from regress.models.printed_equations import PrintedEquations
from regress.subjects.electrolytes import e_cubic_terms as terms
from regress.subjects.electrolytes import printed
from regress.subjects.electrolytes.ionic_model import IonicModel
from regress.subjects.electrolytes.ionic_solution import OF_REACTIONS, REFERENCE
from regress.subjects.electrolytes.limits import require_permittivity

ANGSTROM = 1e-10

LAMBDAS = tuple(
    Scalar(f"lambda{i + 1}", unit=f"m3/mol{per}", scale=scale)
    for i, (per, scale) in enumerate([("/Å3", 1e-8), ("", 1e-6), ("/Å", 1e-5), ("", 2e-5), ("/Å4", 5e-9), ("", 1e-5)])
)
OF_IONS = (Pure("d", unit="Å", bounds=POSITIVE),)
OF_MOLECULES = (
    Pure("sigma", unit="Å", bounds=POSITIVE),
    Pure("D0", scale=10.0),
    Pure("D1", unit="K", default=0.0, scale=5e3),
    *(Pure(name, unit=unit, default=0.0) for name, unit in {"D2": "1/K", "D3": "1/K2", "D4": "1/K3"}.items()),
)
OF_SPECIES = (
    SHIFT,
    Pair("W", unit="m3/mol", default=0.0, scale=2e-5),
    Pair("W_T", unit="m3/mol/K", default=0.0, scale=2e-7),
    Pair("W_T2", unit="m3/mol/K2", default=0.0, scale=2e-9),
)


class Electrolyte(IonicModel):
    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.component_choices = self.over("molecules", [*self.molecular.component_choices, REFERENCE])
        self.parameters = (
            *self.parameters,
            *self.over("molecules", OF_MOLECULES),
            *LAMBDAS,
            *self.over("ions", OF_IONS),
            *self.over("species", OF_SPECIES),
            *self.over("reactions", OF_REACTIONS),
        )

    def check_conditions(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        require_permittivity(model, conditions, fitted, self.mixture, self.permittivities)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        parts = self.solvent.printed_equations(model)
        if self.mixture.ions:
            parts.append(printed.IONS)
        if self.mixture.reactions:
            parts.append(printed.REACTIONS)
        return parts

    def tables(self, component: Component) -> Iterator[Table]:
        yield from self.solvent.tables(component)
        Tc = critical_constants(component).get("Tc", (np.inf, ""))[0]
        if Tc < GAS_BELOW or atoms(component.name).keys() == {"C", "H"}:
            yield {"D0": (2.0, "as for every gas in Solbraa, thesis, NTNU (2002)")}
        from chemicals import __version__, molecular_diameter

        if component.cas and (sigma := molecular_diameter(component.cas)):
            yield {"sigma": (sigma, f"chemicals {__version__}, Lennard-Jones diameter")}

    def known_values(self) -> Table:
        return {join_name("d", [ion]): self.chemistry.diameters[ion] for ion in self.mixture.ions}

    def correlations(self, p: Any) -> dict[str, Traced]:
        W, ions = {}, list(zip(self.mixture.ions, p.d, strict=True))
        for cation, d in ions:
            if charge(cation) > 0:
                if WATER in self.components:
                    W[cation, WATER] = p.lambda3 * d + p.lambda4
                W |= {(cation, ion): p.lambda5 * (d + other) ** 4 + p.lambda6 for ion, other in ions if charge(ion) < 0}
        return {join_name("W", pair): value for pair, value in W.items()}

    def permittivities(self, T: Traced, p: Any) -> Traced:
        """Of the molecules. A solvent's is their mean by mole fraction."""
        return p.D0 + p.D1 / T + (p.D2 + (p.D3 + p.D4 * T) * T) * T

    def covolumes(self, T: Traced, p: Any) -> Traced:
        return np.concatenate([p.d**3 * p.lambda1 + p.lambda2, self.solvent.pure(T, p)[1]])

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        """Of the components as they are added: salts dissociate, and nothing reacts."""
        species = rho @ self.mixture.feed
        return translated(lambda unshifted: sum(self.terms(T, unshifted, p).values()), species, p.c)

    def terms(self, T: Traced, rho: Traced, p: Any, screened: bool = True) -> dict[str, Traced]:
        """The long-range term and its gradient vanish at infinite dilution, where `screened` leaves it out."""
        count, b = len(self.charges), self.covolumes(T, p)
        ions, molecules = rho[:count], rho[count:]
        sigma = np.concatenate([(b[:count] / terms.SPHERE) ** (1 / 3), p.sigma * ANGSTROM])
        volumes = np.concatenate([b[:count], sigma[count:] ** 3 * terms.SPHERE])
        rise = T - REFERENCE_TEMPERATURE
        found = self._molecular_terms(T, rho, b, p)
        found["short-range"] = terms.short_range(rho, p.W + (p.W_T + p.W_T2 * rise) * rise, rho @ volumes)
        if present := [i for i in range(count) if not is_zero(ions[i])]:
            pure = self.permittivities(T, p)
            solvent, strengths = molecules @ pure / molecules.sum(), (ions * self.charges**2)[present]
            found["born"] = terms.born(T, strengths, sigma[present], solvent)
            if screened:
                D = terms.permittivity(solvent, ions @ b[:count])
                found["long-range"] = terms.long_range(T, strengths, sigma[present], D)
        return found

    def _molecular_terms(self, T: Traced, rho: Traced, b: Traced, p: Any) -> dict[str, Traced]:
        """Ions take up room, but have no attraction and no binary parameters."""
        count, zero = len(self.charges), 0 * T
        pairs = {}
        for declaration in self.solvent.mixing.parameters:
            pairs[declaration.name] = np.full((len(b), len(b)), zero)
            pairs[declaration.name][count:, count:] = getattr(p, declaration.name)
        root_a = np.concatenate([np.full(count, zero), self.solvent.pure(T, p)[0]])
        return {"cubic": self.solvent.cubic(T, rho, root_a, b, SimpleNamespace(**pairs))}


class ElectrolyteScrk(Electrolyte):
    molecular = SchwartzentruberRenon
    default_sets = (*molecular.default_sets, "e-scrk-solbraa2002.toml")
    choices: ClassVar[Choices] = {"mixing": ("huron-vidal", "classical")}


class ElectrolyteCpa(Electrolyte):
    molecular = CubicPlusAssociation
    solvent: CubicPlusAssociation
    # The diameters and permittivities of molecules are those of e-ScRK, and come last.
    default_sets = (*molecular.default_sets, "e-cpa-solbraa2002.toml", "e-scrk-solbraa2002.toml")
    choices: ClassVar[Choices] = molecular.choices

    def _molecular_terms(self, T: Traced, rho: Traced, b: Traced, p: Any) -> dict[str, Traced]:
        bonding = self.solvent.bonding(T, rho[len(self.charges) :], rho @ b, p)
        return super()._molecular_terms(T, rho, b, p) | {"association": bonding}
