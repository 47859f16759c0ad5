"""Universal quasi-chemical theory: Abrams and Prausnitz, AIChE J. 21 (1975) 116.

    gE / RT = Σ_i x_i [ln(Φ_i/x_i) + 5 q_i ln(θ_i/Φ_i) - q_i ln Σ_j θ_j exp(-(A_ji/T + B_ji))]

Φ and θ are the fractions of volume (r) and of surface (q).
"""

import functools
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.activity.nrtl import ENERGIES, reduced_energies
from regress.models.definition import Table
from regress.models.parameters import Pure

# Zero has no logarithm, and a fit of sizes readily runs to its bound. H+ is given the least surface there is.
SIZES = tuple(Pure(name, bounds=(1e-15, np.inf)) for name in "rq")
PARAMETERS = (*SIZES, *ENERGIES)
FEWEST_CONTACTS = 1e-60  # keeps the logarithm finite for an absent species that shuns all others, as H+ is made to


def excess_gibbs(T: Traced, x: Traced, p: Any) -> Traced:
    return of_contacts(x, p.r, p.q, reduced_energies(T, p))


def of_contacts(x: Traced, r: Traced, q: Traced, tau: Traced) -> Traced:
    # Φ_i/x_i and θ_i/x_i, which stay finite for an absent component.
    volume, surface = r * x.sum() / (x @ r), q * x.sum() / (x @ q)
    contacts = (x * q) @ np.exp(-tau) / (x @ q) + FEWEST_CONTACTS
    return x @ (np.log(volume) + q * (5 * np.log(surface / volume) - np.log(contacts)))


def sizes(component: Component) -> Table:
    """r and q, if ChemSep's pure-component table has them."""
    return _chemsep_sizes().get(component.cas, {})


@functools.cache
def _chemsep_sizes() -> dict[str | None, Table]:
    import chemicals

    found: dict[str | None, Table] = {}
    for path in sorted((Path(chemicals.__file__).parent / "Misc").glob("ChemSep*.xml")):
        origin = f"chemicals {chemicals.__version__}, {path.stem} (Kooijman, Taylor)"
        for compound in ElementTree.parse(path).getroot():
            entries = {entry.tag: entry.get("value") for entry in compound}
            if all(entries.get(tag) for tag in ("CAS", "UniquacR", "UniquacQ")):
                found[entries["CAS"]] = {s: (float(entries[f"Uniquac{s.upper()}"]), origin) for s in "rq"}
    return found
