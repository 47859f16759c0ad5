"""Wong and Sandler, AIChE J. 38 (1992) 671: any gE at infinite pressure, and a quadratic second virial coefficient.

D = a/(bRT) = Σ x_i a_i/(b_i RT) - gE/(Λ RT)        b = Σ x_i x_j Q_ij / (1 - D)

original:       Q_ij = (1 - k_ij) [(b_i - a_i/RT) + (b_j - a_j/RT)]/2
orbey-sandler:  Q_ij = (b_i + b_j)/2 - (1 - k_ij) sqrt(a_i a_j)/RT        AIChE J. 41 (1995) 683
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.activity import nrtl, uniquac
from regress.models.cubic.families import Family
from regress.models.cubic.mixing.classical import Classical
from regress.models.definition import Choices, Table
from regress.models.interaction import KIJ

ACTIVITY = {"nrtl": nrtl, "uniquac": uniquac}


class WongSandler(Classical):
    choices: ClassVar[Choices] = {"activity": tuple(ACTIVITY), "cross_virial": ("original", "orbey-sandler")}

    def __init__(self, family: Family, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(family, components, options)
        self.activity = ACTIVITY[options["activity"]]
        self.parameters = (*KIJ, *self.activity.PARAMETERS)

    def tables(self, component: Component) -> Iterator[Table]:
        yield uniquac.sizes(component)

    def mix(self, T: Traced, rho: Traced, root_a: Traced, b: Traced, p: Any) -> tuple[Traced, Traced]:
        attractions = self.attractions(T, root_a, b, p)
        if self.options["cross_virial"] == "original":
            virial = b - attractions.diagonal()
            Q = np.add.outer(virial, virial) / 2 * (1 - self.kij(T, root_a, b, p))
        else:
            Q = np.add.outer(b, b) / 2 - attractions
        energy = rho @ (attractions.diagonal() / b) - self.activity.excess_gibbs(T, rho, p) / self.family.attraction(
            1.0
        )
        return rho @ Q @ rho / (rho.sum() - energy), energy
