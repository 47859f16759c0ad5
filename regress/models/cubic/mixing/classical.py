"""The van der Waals one-fluid rule: a = Σ x_i x_j sqrt(a_i a_j)(1 - k_ij) and b = Σ x_i b_i."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.cubic.families import Family
from regress.models.definition import Choices, Table
from regress.models.interaction import KIJ, kij
from regress.models.parameters import Scalar


class Classical:
    """The other rules replace parts of this one. `root_a` and `b` are sqrt(a) and b of each component."""

    parameters: Sequence[Scalar] = KIJ
    choices: ClassVar[Choices] = {}

    def __init__(self, family: Family, components: Sequence[str], options: Mapping[str, str]) -> None:
        self.family, self.components, self.options = family, components, options

    def tables(self, component: Component) -> Iterator[Table]:
        yield from ()

    def kij(self, T: Traced, root_a: Traced, b: Traced, p: Any) -> Traced:
        return kij(T, p)

    def attractions(self, T: Traced, root_a: Traced, b: Traced, p: Any) -> Traced:
        """The matrix a_ij / RT."""
        return np.outer(root_a, root_a) * (1 - self.kij(T, root_a, b, p)) / (R * T)

    def mix(self, T: Traced, rho: Traced, root_a: Traced, b: Traced, p: Any) -> tuple[Traced, Traced]:
        """b and a/(bRT) of the mixture, each times its density."""
        packing = rho @ b
        return packing, rho @ self.attractions(T, root_a, b, p) @ rho / packing
