"""The hollow-fibre module: a liquid inside porous fibres, and a gas that flows along them in the shell.

This is the module of Tang, thesis, TU Delft (2011), appendix A.4, in one dimension. Fluxes are per inner area of the
fibres. With the inner and outer radii r1 and r2, the liquid fills the pores out to r_w = r1 + wetted_share (r2 - r1).
In series are

    the lumen        kL d/D = (3.67³ + 1.62³ Gz)^(1/3),    Gz = u d²/(D L)
    the wet pores    k = (porosity/tortuosity) D / (r1 ln(r_w/r1))
    the dry pores    k = (porosity/tortuosity) D_gas / (r1 ln(r2/r_w))

and the shell's film. The liquid reacts in the wet pores too, as it does in a slab of porous catalyst with the Thiele
modulus φ. If K is the lumen's coefficient with reaction, the two together have

    (K + k φ tanh φ) / (1 + (K/k) tanh(φ)/φ),        φ = r_w ln(r_w/r1) √(k1 tortuosity/D).

The factor before the root makes this exact in a cylinder for no reaction and for a fast one. That choice is our own.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.equilibrium.solution import Conditions
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import films
from regress.subjects.contactors.adiabatic import AdiabaticContactor
from regress.subjects.contactors.contactor import COUNTER_CURRENT, Findings, Fineness, Given
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.local_state import LocalState

WETTED_SHARE = Scalar("wetted_share", default=0.0, bounds=(0.0, 1.0), scale=0.05)
DENSEST_PACKING = np.pi / np.sqrt(12)  # the share of a plane that equal circles can cover
LEAST_MODULUS = 1e-4  # keeps tanh(φ)/φ from being 0/0 in dry pores
MOST_LUMEN_DROP = 2e5  # Pa; beyond this, the pressure across the membrane deserves a warning. Our own judgement.

PRINTED = PrintedEquations(
    "Absorption in hollow fibres of radii r₁ and r₂, per inner area, integrated along their length L",
    (
        "lumen: k_l d/D = kL_ factor (3.67³ + 1.62³ u d²/(D L))^{1/3}",
        "wet pores: k_w = (ε/τ) D/(r_1 ln(r_w/r_1)),  r_w = r_1 + wetted_ share (r_2 − r_1)",
        "dry pores: k_d = (ε/τ) D_G/(r_1 ln(r_2/r_w)), in series with the gas's film",
        "1/k_L = 1/k_l + 1/k_w,  k_L + g = (K + k_w φ tanh φ)/(1 + (K/k_w) tanh(φ)/φ)",
        "K = √(k_{l}² + k_1 D),  φ = r_w ln(r_w/r_1) √(k_1 τ/D), with the porosity ε and the tortuosity τ",
    ),
)


class FibreState(LocalState):
    """The state at one place along a module.

    Attributes
    ----------
    fibres
        Their number.
    fibre_diameter, fibre_outer_diameter, diameter
        The inner and outer diameters of a fibre, and the inner one of the shell, in m.
    porosity, tortuosity
        Those of a fibre's wall.
    lumen_gradient
        The fall of the liquid's pressure in Pa/m.
    pore_resistance
        The inverse of the wet pores' coefficient without reaction, in s/m.
    pore_volume
        The liquid in the pores that a reaction can use, in m³ per m² of inner area.
    """

    fibres: Traced
    fibre_diameter: Traced
    fibre_outer_diameter: Traced
    diameter: Traced
    porosity: Traced
    tortuosity: Traced
    lumen_gradient: Traced
    # A film that is measured by itself, as kg′ is, has no pores.
    pore_resistance: Traced = 0.0
    pore_volume: Traced = 0.0


class Graetz(Correlation):
    """The mean kL of laminar flow in a tube: Graetz's limit and Lévêque's, joined by their cubes."""

    parameters = (films.LIQUID_FACTOR,)
    ranges: ClassVar = {"Re": (0.0, 2300.0)}

    def __call__(self, s: FibreState, p: ParameterValues) -> Traced:  # type: ignore[override]
        graetz_number = s.u * s.fibre_diameter**2 / (s.D * s.length)
        return p.kL_factor * (3.67**3 + 1.62**3 * graetz_number) ** (1 / 3) * s.D / s.fibre_diameter


class HollowFibreModule(AdiabaticContactor[FibreState]):
    """A bundle of equal fibres in a shell. With ``gas_film = "none"``, the dry pores have no resistance either."""

    kind = "hollow_fibre"
    properties = ("fibre-capture", "fibre-length")
    geometry = ("fibres", "fibre_diameter", "fibre_outer_diameter", "length", "porosity", "tortuosity", "diameter")
    default_flow = COUNTER_CURRENT
    state_type = FibreState
    correlations: ClassVar = {
        "liquid_film": {"graetz": Graetz()},
        "gas_film": {"laminar": films.Laminar(), "none": films.NoResistance()},
    }
    grids: ClassVar = (Fineness(16, 1, 3e-3), Fineness(48, 1, 3e-3), Fineness(128, 1, 1e-2))  # chosen by trial
    parameters = (WETTED_SHARE,)
    profile = ("Re", "Re_gas", "lumen_gradient")
    meanings: ClassVar = {"Re": "the Reynolds number in the fibres", "Re_gas": "the Reynolds number in the shell"}
    printed_equations = (PRINTED,)

    def area(self, given: Given) -> np.ndarray:
        """Return the inner area of all the fibres in m²."""
        return given["fibres"] * np.pi * given["fibre_diameter"] * given["length"]

    def hydrodynamics(self, s: FibreState, inlet: FibreState, p: ParameterValues) -> None:
        """Add the flows in the fibres and in the shell."""
        s.surface = 1.0
        s.u = s.liquid_flow / (s.fibres * np.pi / 4 * s.fibre_diameter**2)
        s.Re = s.u * s.fibre_diameter / s.nu
        s.lumen_gradient = 32 * s.mu * s.u / s.fibre_diameter**2  # Hagen and Poiseuille's law
        free_section = np.pi / 4 * (s.diameter**2 - s.fibres * s.fibre_outer_diameter**2)
        s.d_gas = 4 * free_section / (np.pi * (s.fibres * s.fibre_outer_diameter + s.diameter))
        s.Re_gas = s.gas_flow * s.M_gas * s.d_gas / (free_section * s.mu_gas)

    def transfer_coefficients(
        self, s: FibreState, kL: Traced, sherwood: Traced | None, p: ParameterValues
    ) -> tuple[Traced, Traced | None]:
        """Return the coefficient of the lumen with the wet pores, and that of the shell with the dry ones."""
        inner = s.fibre_diameter / 2
        outer = s.fibre_outer_diameter / 2
        wetted = inner + p.wetted_share * (outer - inner)
        hindrance = s.tortuosity / s.porosity
        s.pore_resistance = hindrance * inner * np.log(wetted / inner) / s.D
        s.pore_volume = s.porosity * wetted**2 * np.log(wetted / inner) / inner
        of_liquid = 1 / (1 / kL + s.pore_resistance)
        if sherwood is None:
            return of_liquid, None
        shell_thickness = s.d_gas / sherwood * (inner / outer)
        return of_liquid, s.cD_gas / (shell_thickness + hindrance * inner * np.log(outer / wetted))

    def reacting_coefficient(self, s: FibreState, k1: Traced) -> Traced:
        """Return the coefficient of the wet pores and the lumen together, with a reaction in both."""
        of_lumen = np.sqrt(_lumen_coefficient(s) ** 2 + k1 * s.D)
        modulus = np.sqrt(k1 * s.pore_volume * s.pore_resistance + LEAST_MODULUS**2)
        effectiveness = np.tanh(modulus) / modulus
        return (of_lumen + k1 * s.pore_volume * effectiveness) / (1 + of_lumen * s.pore_resistance * effectiveness)

    def bound_coefficient(self, s: FibreState, D_bound: Traced) -> Traced:
        """Return the bound solute's coefficient. In the still liquid of the pores it goes as the diffusivity itself."""
        ratio = D_bound / s.D
        return 1 / (1 / (_lumen_coefficient(s) * np.sqrt(ratio)) + s.pore_resistance / ratio)

    def impossible_geometry(self, given: Given) -> Findings:
        """Yield the runs whose fibres have no wall or impossible pores, or do not fit into the shell."""
        outer = given["fibre_outer_diameter"]
        yield given["fibres"] < 1, "fibres is their number, which must be at least 1"
        yield outer <= given["fibre_diameter"], "fibre_outer_diameter must exceed fibre_diameter, the inner one"
        yield given["porosity"] >= 1, "porosity is a fraction, and must be below 1"
        yield given["tortuosity"] < 1, "tortuosity cannot be below 1, that of a straight pore"
        yield (
            given["fibres"] * outer**2 > DENSEST_PACKING * given["diameter"] ** 2,
            "so many fibres do not fit into a shell of this diameter",
        )

    def doubtful_runs(self, options: Mapping[str, str], conditions: Conditions, profiles: Given) -> Findings:
        """Yield the runs whose liquid needs so much pressure to pass the fibres that it may enter their pores."""
        yield from super().doubtful_runs(options, conditions, profiles)
        drop = profiles["lumen_gradient"].mean(1) * conditions.given["length"]
        is_large = drop > MOST_LUMEN_DROP
        if is_large.any():
            yield (
                is_large,
                f"the liquid's pressure falls by {drop[is_large].max() / 1e5:.3g} bar along the fibres, so the "
                "wetted share may not be the same all along them",
            )


def _lumen_coefficient(s: FibreState) -> Traced:
    """Return the coefficient of the lumen alone in m/s, without reaction."""
    return 1 / (1 / s.kL - s.pore_resistance)


HOLLOW_FIBRE = HollowFibreModule()
