"""What the author of a model writes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

from regress.data.components import Component, critical_constants, resolve
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models import fusion, groups
from regress.models.activity import as_fluid
from regress.models.parameters import Choice, Scalar
from regress.subjects.contactors import options as transfer
from regress.subjects.interface import options as interface

Choices = Mapping[str, Sequence[str]]
Table = Mapping[str, tuple[float | str, str]]
"""Values for one component that belong together, each with its origin."""


class Definition:
    """`choices` maps each further key that `[model]` may have to its allowed values, the default first.

    The chosen ones are in `self.options`, as are any `component_choices`, under names such as `sites[water]`.
    """

    parameters: Sequence[Scalar] = ()
    cut_parameters: Sequence[Scalar] = ()  # of petroleum cuts, for `correlations` to work from
    choices: ClassVar[Choices] = {}
    component_choices: Sequence[Choice] = ()
    # Bundled model files that lend their pure values, the first preferred. They spell components canonically.
    default_sets: Sequence[str] = ()
    lacks: Sequence[str] = ()  # properties that have no meaning in this model

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        self.components = tuple(components)
        self.options = dict(options)

    @property
    def declarations(self) -> Sequence[Scalar]:
        """Its own `parameters`, and those of any cut, solid, contactor, interface or group."""
        added = *fusion.parameters(self.options), *transfer.parameters(self.options, self.components)
        single = (*self.parameters, *self.cut_parameters, *added, *interface.parameters(self.options))
        return (*single, *groups.parameters(self.options, single))

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        """The choices, where one of them brings in or narrows others."""
        return cls.choices

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        """The options that are no choice among fixed words, checked and as plain text; and the others."""
        return {}, dict(given)

    @classmethod
    def component_name(cls, text: str, options: Mapping[str, str]) -> str:
        return resolve(text).name

    def known_values(self) -> Table:
        """By the parameter's full name, values that nobody need give and that belong to no component."""
        return {}

    def correlations(self, p: Any) -> Mapping[str, Traced]:
        """By name, parameters that follow from others for as long as they are neither given nor fitted."""
        return {}

    def tables(self, component: Component) -> Iterator[Table]:
        """Where to look, in order, for pure values that nobody gave."""
        yield critical_constants(component)

    def kij(self, T: Traced, p: Any) -> Traced:
        raise InputError("this model does not define a k_ij(T)")


class Helmholtz(Definition):
    """A model given by its residual Helmholtz energy. Every property and gradient is derived from that.

    A subclass lists its `parameters` and writes `helmholtz`.
    """

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        """A_res / (V R T) in mol/m³, at T in K and the molar density of each component, `rho`, in mol/m³.

        `p` has one attribute for each declared parameter.
        """
        raise NotImplementedError("a model needs a method helmholtz(self, T, rho, p)")


class Activity(Helmholtz):
    """A liquid given by its excess Gibbs energy and the vapour pressures of its components."""

    lacks = ("density", "critical-point", "envelope", "dropout", "expansion")

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        return as_fluid.helmholtz(T, rho, self.excess_gibbs(T, rho, p), self.ln_vapor_pressure(T, p))

    def excess_gibbs(self, T: Traced, x: Traced, p: Any) -> Traced:
        """gE / (R T). It is of first degree in `x`, so its gradient by `x` is ln γ."""
        raise NotImplementedError

    def ln_vapor_pressure(self, T: Traced, p: Any) -> Traced:
        """ln(P / Pa) for each component."""
        raise NotImplementedError
