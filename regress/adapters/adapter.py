"""The base class of a model that calculates property values itself, one row at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

from regress.adapters.answers import Layout
from regress.adapters.finite_differences import DEFAULT_STEP, Differences
from regress.adapters.row import Row
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.definition import Definition
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues


class Adapter(Definition):
    """A model whose own code calculates properties, such as a wrapper around another library.

    A subclass lists its `parameters` and `properties`, and writes `calculate`. Its gradients are central differences,
    so each evaluation of a fit with n parameters calls `calculate` 2n + 1 times for each row.

    Attributes
    ----------
    parameters
        The declarations of its parameters: `regress.Scalar`, `regress.Pure`, `regress.Pair` or `regress.DirectedPair`.
    properties
        The names of the properties that it calculates, such as ``"bubble-pressure"``, or of kinds of your own.
    step
        The step of the differences, as a share of each parameter's scale. Raise it if your own solver is not precise.

    Examples
    --------
    Raoult's law for one isotherm:

    >>> import regress
    >>> class Raoult(regress.Adapter):
    ...     parameters = [regress.Pure("psat", unit="Pa")]
    ...     properties = ["bubble-pressure"]
    ...
    ...     def calculate(self, row, p):
    ...         partial = row.x * p.psat
    ...         return {"P": partial.sum(), "y": partial / partial.sum()}
    >>> model = regress.model(Raoult, ["benzene", "toluene"], {"psat[benzene]": 3e4, "psat[toluene]": 1e4})
    >>> model.calc("bubble-pressure", T=320, x=[0.5, 0.5])["P"]
    20000.0
    """

    properties: Sequence[str] = ()
    step = DEFAULT_STEP
    model_form = "adapter"

    def prepare(self, p: ParameterValues) -> Any:
        """Do the work that is the same for all rows, such as building a library's model. By default there is none.

        It runs once for each set of parameter values.

        Parameters
        ----------
        p
            The parameter values, with one attribute for each declared parameter.

        Returns
        -------
        object
            What `calculate` receives as its `p`.
        """
        return p

    def calculate(self, row: Row, p: Any) -> Mapping[str, Any] | float | None:
        """Calculate the property ``row.property`` at the conditions of one row.

        Parameters
        ----------
        row
            The conditions as attributes, in SI: ``row.T``, ``row.P``, and the vectors x, y or z.
        p
            What `prepare` returned: by default the parameter values, with one attribute for each declared parameter.

        Returns
        -------
        dict, float or None
            The results by name, in SI and with molar densities, or just the main result. None if there is no solution.
        """
        raise NotImplementedError("an adapter needs a method calculate(self, row, p)")

    def offers(self, name: str) -> bool:
        """Say whether it calculates the property, or the user's kind of measurement, of this name."""
        return name in self.properties

    @classmethod
    def check_class(cls, name: str) -> None:
        """Raise an InputError if the author left out `calculate` or `properties`, or gave an impossible `step`."""
        if cls.calculate is Adapter.calculate:
            raise InputError(f"{name}: an adapter needs a method calculate(self, row, p)")
        says_what_it_offers = bool(cls.properties) or cls.offers is not Adapter.offers
        if isinstance(cls.properties, str) or not says_what_it_offers:
            raise InputError(f'{name}: list what it calculates, as in properties = ["bubble-pressure"]')
        if not (isinstance(cls.step, int | float) and 0 < cls.step <= 1):
            raise InputError(
                f"{name}: step is a share of each parameter's scale, above 0 and up to 1, not {cls.step!r}"
            )

    def can_calculate(self, prop: Property) -> bool:
        """Say whether the property is one that adapters can be asked for, and this one offers."""
        return prop.main_output is not None and self.offers(prop.name)

    def refusal_of(self, model: ParameterisedModel, prop: Property) -> str | None:
        """Return the usual refusal, with a list of what this adapter does offer."""
        refusal = super().refusal_of(model, prop)
        if refusal and self.properties and not prop.refusal_hint:
            return f"{refusal}; it offers {', '.join(self.properties)}"
        return refusal

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        """Make a solver that calls `calculate` for each point, and takes gradients by differences."""
        return Differences(model, prop.name, Layout.of(prop, model.components), conditions, fitted)
