"""Something that is added to a model of any type: a pure solid, a viscosity, an interface or a contactor, say."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.definition import Table
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations

if TYPE_CHECKING:
    from regress.models.model import ParameterisedModel

Correlations = Callable[[ParameterValues], Mapping[str, Traced]]
"""Gives, by name, the values of some parameters that follow from others."""


class Attachment:
    """An addition to a model, which brings its own options and parameters.

    A model has an attachment when its `[model]` section has the attachment's `key`, as in ``solid = "CO2"``. The
    attachment holds no state: all that the user chose is in the options of the model.

    Attributes
    ----------
    key
        The option that brings it in.
    apparatus_options
        The options that describe one apparatus. Fits of a chain that differ in `key` are expected to differ in these.
    header_keys
        What only the header of a table can state, so that neither an option nor a condition of `calc` sets it.
    equation_symbols
        For each of its equations, a regular expression for the symbols of the parameters that only hold together. The
        default takes all its parameters as those of one equation.
    stated_at
        For each symbol that is a value at some reference, the parameter that gives the reference.
    """

    key: ClassVar[str]
    apparatus_options: ClassVar[Sequence[str]] = ()
    header_keys: ClassVar[Sequence[str]] = ()
    equation_symbols: ClassVar[Sequence[str]] = (".*",)
    stated_at: ClassVar[Mapping[str, str]] = {}

    def words_for(self, model: "ParameterisedModel") -> Sequence[str]:
        """Return the values of `key` that suit a type of model, for ``regress models``. `model` has no components."""
        return ()

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take this attachment's options out of those that a user gave.

        Parameters
        ----------
        given
            Options of the `[model]` section, among them `key`.
        folder
            Where the files that an option names are looked for.

        Returns
        -------
        own : dict
            Its own options, checked, as plain text, and with every default written out.
        others : dict
            The options that are not its own.
        """
        raise NotImplementedError

    def components(self, named: Sequence[str], options: Mapping[str, str]) -> list[str]:
        """Return the components of a model for which these were named. They differ if a plus fraction is split."""
        return list(named)

    def check_model(self, model: "ParameterisedModel") -> None:
        """Raise an InputError if it cannot be attached to this model, whose parameters have no values yet."""

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the parameters that it adds to a model of these components and options."""
        return ()

    def tables(self, component: Component, options: Mapping[str, str]) -> Iterator[Table]:
        """Yield tables of values for one component, for its parameters that nobody gave."""
        return iter(())

    def with_defaults(self, model: "ParameterisedModel") -> "ParameterisedModel":
        """Return the model with estimates for those of its parameters that still have no value."""
        return model

    def correlations(self, model: "ParameterisedModel", p: ParameterValues) -> Mapping[str, Traced]:
        """Return, by name, those of its parameters that follow from others, as `Definition.correlations` does."""
        return {}

    def earlier_correlations(self, model: "ParameterisedModel") -> Sequence[Correlations]:
        """Return correlations that come before all others and prevail over them. Each sees the results of the last."""
        return ()

    def option_for(self, symbol: str) -> str | None:
        """Say which option would give a model the parameter `symbol`, for the message when a model lacks it."""
        return None

    def printed_equations(self, model: "ParameterisedModel") -> list[PrintedEquations]:
        """Return the equations that it adds to a report of this model."""
        return []
