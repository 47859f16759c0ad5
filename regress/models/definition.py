"""What the author of a model writes."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from regress.engine.graph import Traced
from regress.models.parameters import Scalar


class Helmholtz:
    """A model given by its residual Helmholtz energy. Every property and gradient is derived from that.

    A subclass lists its `parameters` and writes `helmholtz`. `choices` maps each further key that `[model]` may have
    to its allowed values, the default first; the chosen ones are in `self.options`.
    """

    parameters: Sequence[Scalar] = ()
    choices: ClassVar[Mapping[str, Sequence[str]]] = {}

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        self.components = tuple(components)
        self.options = dict(options)

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        """A_res / (V R T) in mol/m³, at T in K and the molar density of each component, `rho`, in mol/m³.

        `p` has one attribute for each declared parameter.
        """
        raise NotImplementedError("a model needs a method helmholtz(self, T, rho, p)")
