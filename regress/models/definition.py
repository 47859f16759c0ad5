"""The definition of a model: its parameters, its equations, and the properties that it can calculate.

A definition holds no parameter values. `regress.models.model.ParameterisedModel` joins it with those.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from regress.data.components import Component, critical_constants, resolve
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.parameters import Choice, ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.models.ranges import FittedRange

if TYPE_CHECKING:
    from regress.equilibrium.property import Property
    from regress.equilibrium.solution import Conditions, Solver
    from regress.models.model import ParameterisedModel

Choices = Mapping[str, Sequence[str]]
"""The allowed words of each option, the default first."""

Table = Mapping[str, tuple[float | str, str]]
"""Values for one component that belong together, by symbol. Each comes with its origin."""

InteractingPair = tuple[tuple[str, str], tuple[str, ...]]
"""Two species, and the components that must all be present for them to meet."""

HelmholtzDerivatives = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""A function that evaluates ψ = A_res / (V R T) with its first and second derivatives, at many points.

Its first argument holds T and then each fitted parameter, and its second the density of each component. Both have the
point as their last axis. The result has the shape (1 + components, 2 + components + fitted, points). Its rows are ψ and
each ∂ψ/∂ρ_i. Its columns are the value, and then the derivatives by each ρ_i, by T and by each fitted parameter.
"""


class CriticalConstants(NamedTuple):
    """The critical temperature in K, the critical pressure in Pa and the acentric factor of a substance."""

    Tc: float
    Pc: float
    omega: float


class Definition:
    """The base of every type of model.

    The rest of regress never asks which family a model belongs to. It asks the definition what it can do.

    Parameters
    ----------
    components
        The names of the components, as regress spells them.
    options
        The chosen word of every option.

    Attributes
    ----------
    parameters
        The declarations of its parameters.
    cut_parameters
        Those that describe a petroleum cut, from which `correlations` works out the cut's other parameters.
    choices
        The further keys that `[model]` may have, with their allowed words.
    component_choices
        Options that have a word for each component. They stand in `options` under names such as ``sites[water]``.
    default_sets
        Bundled model files that lend their pure-component values, the preferred one first.
    reserve_sets
        Further bundled files. They serve only a component for which all other sources leave a value missing, so that
        adding one changes no model that was complete without it.
    unsupported
        The symbols of parameters that it declares but has no term for, so that they must stay at zero.
    needs_pair_values
        Whether a pair at its defaults is so far from the truth that a fit of other parameters warns of it too, as a
        calculation always does.
    model_form
        ``"native"`` if regress evaluates the equations, or ``"adapter"`` if other code does.
    is_compiled
        Whether its solvers are compiled from a Helmholtz energy. They are then fast enough for thousands of refits.
    has_density
        Whether its liquid has a true density. That of an activity model does not.
    liquid_depends_on_pressure
        Whether the activity coefficients and the excess enthalpy of its liquid do. Those of an activity model do not.
    has_density_functional
        Whether it can solve for an inhomogeneous fluid by classical density functional theory. It is then a
        `regress.adapters.package.Package` with a method ``tension(state, p)``.
    comparison_figures
        For a model that adds figures of its own to those of a fit: a function from the `DrawnFit` and the `AxisUnits`
        to a list of `regress.report.strip.Strip`.
    """

    parameters: Sequence[Scalar] = ()
    cut_parameters: Sequence[Scalar] = ()
    choices: ClassVar[Choices] = {}
    component_choices: Sequence[Choice] = ()
    default_sets: Sequence[str] = ()
    reserve_sets: Sequence[str] = ()
    unsupported: Sequence[str] = ()
    needs_pair_values: ClassVar[bool] = False
    model_form: ClassVar[str] = "native"
    is_compiled: ClassVar[bool] = False
    has_density: ClassVar[bool] = True
    liquid_depends_on_pressure: ClassVar[bool] = True
    has_density_functional: ClassVar[bool] = False
    comparison_figures: ClassVar[Callable[..., Any] | None] = None

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        self.components = tuple(components)
        self.options = dict(options)

    # What it can calculate

    @property
    def is_ionic(self) -> bool:
        """Whether its liquid is a solution of ions in water, which the solvers for molecules cannot treat."""
        return False

    @property
    def has_helmholtz_energy(self) -> bool:
        """Whether regress can evaluate its Helmholtz energy at any densities, also between those of two phases."""
        return self.is_compiled

    @property
    def classical(self) -> "Definition":
        """The definition without any correction for the density fluctuations near a critical point."""
        return self

    def helmholtz_derivatives(self, model: "ParameterisedModel", fitted: Sequence[str]) -> HelmholtzDerivatives:
        """Return the function that evaluates a Helmholtz energy which is not compiled, with its derivatives.

        Only a definition that `has_helmholtz_energy` without being compiled needs to write this.
        """
        raise NotImplementedError

    def can_calculate(self, prop: "Property") -> bool:
        """Say whether it offers a property. This is the only list of what a model can do."""
        return False

    def refusal_of(self, model: "ParameterisedModel", prop: "Property") -> str | None:
        """Return the message that says why it cannot calculate a property, or None if it can."""
        if self.can_calculate(prop):
            return None
        return f"{model.type} cannot calculate {prop.name}{prop.refusal_hint}"

    def solver_for(
        self, model: "ParameterisedModel", prop: "Property", conditions: "Conditions", fitted: Sequence[str]
    ) -> "Solver":
        """Make the solver for a property that it offers.

        The arguments are those of `regress.equilibrium.solvers.create_solver`, which is the function to call.
        """
        raise NotImplementedError

    def interacting_pairs(self) -> Iterator[InteractingPair]:
        """Yield each pair of species that needs binary parameters, with the components that bring them together."""
        for pair in itertools.combinations(self.components, 2):
            yield pair, pair

    def states_beyond(
        self, model: "ParameterisedModel", conditions: "Conditions", fitted: Sequence[str]
    ) -> list[tuple[np.ndarray, str]]:
        """Find the states of which its equations say nothing meaningful: a mask of points for each cause, in words."""
        return []

    def impossible_liquids(self, model: "ParameterisedModel", conditions: "Conditions") -> np.ndarray:
        """Say which liquids, given by T, the molalities m and perhaps P, it describes in a way that is impossible.

        This may be slow, so it is asked only about states outside the range of its parameters.
        """
        return np.zeros(len(conditions), bool)

    def printed_equations(self, model: "ParameterisedModel") -> list[PrintedEquations]:
        """Return its equations as a report states them. If there are none, the report shows its code instead."""
        return []

    def kij(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the matrix of binary interaction parameters k_ij at the temperature T, in K."""
        raise InputError("this model does not define a k_ij(T)")

    def omitted_volumes(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the molar volume of each component, in m³/mol, that its Helmholtz energy leaves out of every phase.

        Such a volume changes no phase equilibrium, but multiplies a fugacity coefficient by exp(v P/RT).
        """
        return 0.0

    # Its options

    @classmethod
    def check_class(cls, name: str) -> None:
        """Raise an InputError if the class cannot be used, as when a package that it needs is missing."""

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        """Return the choices that apply under these options, where one option brings in or narrows others."""
        return cls.choices

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the options that are not a choice among fixed words, such as a table of reactions.

        Returns
        -------
        own : dict
            Those options, checked and as plain text.
        others : dict
            The remaining options.
        """
        return {}, dict(given)

    @classmethod
    def component_name(cls, text: str, options: Mapping[str, str]) -> str:
        """Return regress's own spelling of a component that a user named."""
        return resolve(text).name

    # Values that the user need not give

    def known_values(self) -> Table:
        """Return default values that belong to no single component, by the parameter's full name."""
        return {}

    def own_ranges(self) -> Sequence[FittedRange]:
        """Return the ranges of its `known_values`, and of any correlations that are built into its equations."""
        return ()

    def correlations(self, p: ParameterValues) -> Mapping[str, Traced]:
        """Return, by name, the parameters that follow from others for as long as they are neither given nor fitted."""
        return {}

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the tables to look in, in order, for pure-component values that nobody gave."""
        yield critical_constants(component)

    def estimates(self, constants: CriticalConstants, known: Mapping[str, float]) -> Mapping[str, float]:
        """Estimate the pure parameters of a substance, by symbol, well enough for a fit to start from them.

        `known` has those of its values that need no estimate, by symbol.
        """
        return {}


class Helmholtz(Definition):
    """A model given by its residual Helmholtz energy, from which every property and gradient is derived.

    A subclass lists its `parameters` and writes `helmholtz`. Pass the subclass itself to `regress.model`, or name it in
    a spec as ``type = "FILE.py:Name"``.

    Parameters
    ----------
    components
        The names of the components. regress supplies them when it makes the model.
    options
        The chosen word of every option. regress supplies these too.

    Attributes
    ----------
    parameters
        The declarations of its parameters, each a `Scalar`, `Pure`, `Pair` or `DirectedPair`.

    Notes
    -----
    `helmholtz` is run once on symbols, and then differentiated and compiled. It must keep to arithmetic and NumPy's
    elementary functions, and cannot branch on T or rho with ``if``. docs/reference/extending.md lists what it can use.

    Examples
    --------
    A gas with a second virial coefficient has A_res / (V R T) = B ρ², and so P = ρ R T (1 + B ρ).

    >>> import regress
    >>> class Virial(regress.Helmholtz):
    ...     parameters = (regress.Scalar("B", unit="m3/mol", default=2.5e-5),)
    ...
    ...     def helmholtz(self, T, rho, p):
    ...         return p.B * rho.sum() ** 2
    >>> model = regress.model(Virial, ["helium"])
    >>> round(model.calc("density", T=300, P=400 * regress.R * 300 * 1.01)["rho"], 3)
    400.0
    """

    is_compiled = True

    def helmholtz(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return the residual Helmholtz energy per volume, A_res / (V R T), in mol/m³.

        Parameters
        ----------
        T
            The temperature in K.
        rho
            The molar density of each component in mol/m³, with shape (components,).
        p
            The parameter values, with one attribute for each declared parameter.

        Returns
        -------
        Traced
            One number. It leaves out the ideal gas, so it vanishes as the square of the density in a dilute gas.
        """
        raise NotImplementedError("a model needs a method helmholtz(self, T, rho, p)")

    def can_calculate(self, prop: "Property") -> bool:
        """Say whether the property follows from a Helmholtz energy alone."""
        return prop.from_helmholtz and (self.has_density or not prop.needs_density)

    def solver_for(
        self, model: "ParameterisedModel", prop: "Property", conditions: "Conditions", fitted: Sequence[str]
    ) -> "Solver":
        """Make the property's own solver, which compiles this model's Helmholtz energy into its equations."""
        return prop.compiled_solver(model, conditions, fitted)
