"""The universal quasi-chemical model (UNIQUAC), and the sizes r and q of molecules from ChemSep's table."""

from collections.abc import Iterator

import numpy as np
from defusedxml import ElementTree

from regress.data import handbook
from regress.data.components import Component
from regress.data.remembered import folder_of, remembered
from regress.engine.graph import Traced
from regress.models.activity import energies
from regress.models.activity.molecular_liquid import MolecularLiquid
from regress.models.definition import Table
from regress.models.parameters import ParameterValues, Pure
from regress.models.printed_equations import PrintedEquations

# Zero has no logarithm, and a fit of sizes readily runs to its bound. This is the q that Thomsen gives to H+.
SMALLEST_SIZE = 1e-15
SIZES = (Pure("r", bounds=(SMALLEST_SIZE, np.inf)), Pure("q", bounds=(SMALLEST_SIZE, np.inf)))
HALF_COORDINATION_NUMBER = 5  # z/2, with z = 10 as in Abrams and Prausnitz
# This keeps the logarithm finite for an absent species that has a huge energy with all others, as H+ is given.
FEWEST_CONTACTS = 1e-60

PRINTED_EXCESS_GIBBS = "g^E/RT = Σ_i x_i [ln(Φ_i/x_i) + 5 q_i ln(θ_i/Φ_i) − q_i ln Σ_j θ_j exp(−τ_ji)]"


class Uniquac(MolecularLiquid):
    """The universal quasi-chemical model, type ``uniquac``.

    Its pure parameters are the dimensionless volume ``r`` and surface ``q``. Its binary parameters are those of
    `regress.models.activity.energies`, which are zero by default.

    Notes
    -----
    With Φ and θ the fractions of volume and of surface::

        gE/RT = Σ_i x_i [ln(Φ_i/x_i) + 5 q_i ln(θ_i/Φ_i) - q_i ln Σ_j θ_j exp(-τ_ji)]

    References
    ----------
    Abrams and Prausnitz, AIChE J. 21 (1975) 116.
    """

    gibbs_parameters = (*SIZES, *energies.PARAMETERS)
    printed_gibbs = PrintedEquations(
        "UNIQUAC, with Φ and θ the fractions of r and q", (PRINTED_EXCESS_GIBBS, energies.PRINTED)
    )

    def excess_gibbs(self, T: Traced, x: Traced, p: ParameterValues) -> Traced:
        """Return GE / (R T) of the amounts `x`, in their unit."""
        return of_contacts(x, p.r, p.q, energies.reduced_energies(T, p))

    def gibbs_tables(self, component: Component) -> Iterator[Table]:
        """Yield r and q from ChemSep's table."""
        yield sizes(component)


def of_contacts(x: Traced, r: Traced, q: Traced, tau: Traced) -> Traced:
    """Return UNIQUAC's GE / (R T) for given energies of contact, in the unit of `x`.

    Parameters
    ----------
    x, r, q
        The amount, the volume and the surface of each species.
    tau
        The matrix whose element [j, i] is (u_ji - u_ii)/T.
    """
    # These are Φ_i/x_i and θ_i/x_i, which stay finite for an absent component.
    volume_ratio = r * x.sum() / (x @ r)
    surface_ratio = q * x.sum() / (x @ q)
    contacts = (x * q) @ np.exp(-tau) / (x @ q) + FEWEST_CONTACTS
    per_surface = HALF_COORDINATION_NUMBER * np.log(surface_ratio / volume_ratio) - np.log(contacts)
    return x @ (np.log(volume_ratio) + q * per_surface)


def sizes(component: Component) -> Table:
    """Return r and q of a molecule, or an empty table if ChemSep's pure-component table lacks them."""
    return _chemsep_sizes().get(component.cas, {})


@remembered("chemicals")
def _chemsep_sizes() -> dict[str | None, Table]:
    """Read r and q, by CAS number, from the copy of ChemSep's table in the package chemicals."""
    by_cas: dict[str | None, Table] = {}
    for path in sorted((folder_of("chemicals") / "Misc").glob("ChemSep*.xml")):
        origin = f"{handbook.cited_package()}, {path.stem} (Kooijman, Taylor)"
        for compound in ElementTree.parse(path).getroot():
            entries = {entry.tag: entry.get("value") for entry in compound}
            if all(entries.get(tag) for tag in ("CAS", "UniquacR", "UniquacQ")):
                r = float(entries["UniquacR"])
                q = float(entries["UniquacQ"])
                by_cas[entries["CAS"]] = {"r": (r, origin), "q": (q, origin)}
    return by_cas
