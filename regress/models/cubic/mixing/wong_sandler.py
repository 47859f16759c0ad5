"""The Wong-Sandler mixing rule: any excess Gibbs energy at infinite pressure, with a correct low-density limit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.activity.molecular_liquid import MolecularLiquid
from regress.models.activity.nrtl import Nrtl
from regress.models.activity.uniquac import Uniquac
from regress.models.activity.wilson import Wilson
from regress.models.cubic.families import Family
from regress.models.cubic.mixing.classical import Classical
from regress.models.cubic.mixing.huron_vidal import PRINTED_INFINITE_PRESSURE
from regress.models.definition import Choices, Table
from regress.models.interaction import KIJ, PRINTED_KIJ
from regress.models.parameters import ParameterValues
from regress.models.printed_equations import PrintedEquations

# The words of the option `activity`, the default first.
ACTIVITY_MODELS: dict[str, type[MolecularLiquid]] = {"nrtl": Nrtl, "uniquac": Uniquac, "wilson": Wilson}


class WongSandler(Classical):
    """The Wong-Sandler rule, ``mixing = "wong-sandler"``.

    Its parameters are ``kij``, with its temperature coefficients, and those of the model that the option ``activity``
    names. The option ``cross_virial`` chooses the form of Q_ij.

    Notes
    -----
    The second virial coefficient b - a/RT is quadratic in the mole fractions::

        D = a/(bRT) = Σ x_i a_i/(b_i RT) - gE/(Λ RT)        b = Σ x_i x_j Q_ij / (1 - D)

        original:       Q_ij = (1 - k_ij) [(b_i - a_i/RT) + (b_j - a_j/RT)]/2
        orbey-sandler:  Q_ij = (b_i + b_j)/2 - (1 - k_ij) sqrt(a_i a_j)/RT

    References
    ----------
    Wong and Sandler, AIChE J. 38 (1992) 671.
    Orbey and Sandler, AIChE J. 41 (1995) 683.
    """

    choices: ClassVar[Choices] = {"activity": tuple(ACTIVITY_MODELS), "cross_virial": ("original", "orbey-sandler")}

    def __init__(self, family: Family, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(family, components, options)
        self.activity = ACTIVITY_MODELS[options["activity"]](components, options)
        self.parameters = (*KIJ, *self.activity.gibbs_parameters)

    def mix(self, T: Traced, rho: Traced, root_a: Traced, b: Traced, p: ParameterValues) -> tuple[Traced, Traced]:
        """Return b and a/(bRT) of the mixture, each multiplied by the total density."""
        attractions = self.attractions(T, root_a, b, p)
        if self.options["cross_virial"] == "original":
            pure_virial = b - attractions.diagonal()
            Q = np.add.outer(pure_virial, pure_virial) / 2 * (1 - self.kij(T, root_a, b, p))
        else:
            Q = np.add.outer(b, b) / 2 - attractions
        Lambda = self.family.attraction(1.0)
        energy = rho @ (attractions.diagonal() / b) - self.activity.excess_gibbs(T, rho, p) / Lambda
        return rho @ Q @ rho / (rho.sum() - energy), energy

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the pure-component values of the activity model, such as UNIQUAC's r and q."""
        return self.activity.gibbs_tables(component)

    def printed_equations(self) -> list[PrintedEquations]:
        """Return the rule and its activity model, as a report prints them."""
        if self.options["cross_virial"] == "original":
            cross_virial = "Q_ij = (1 − k_ij) [(b_i − a_i/RT) + (b_j − a_j/RT)]/2"
        else:
            cross_virial = "Q_ij = (b_i + b_j)/2 − (1 − k_ij) √(a_i a_j)/RT"
        lines = (PRINTED_INFINITE_PRESSURE, "b − a/RT = Σ_i Σ_j x_i x_j Q_ij", PRINTED_KIJ, cross_virial)
        return [PrintedEquations("Wong-Sandler mixing", lines), self.activity.printed_gibbs]
