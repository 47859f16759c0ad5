"""Turns a plain function of a row and some parameters into an adapter."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from regress.adapters.adapter import Adapter
from regress.adapters.row import Row
from regress.errors import InputError
from regress.models.parameters import ParameterValues, Scalar

PASSED_BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


class Function(Adapter):
    """An adapter whose work is done by a user's function. `as_adapter` makes a subclass for each function."""

    function: Callable[..., Any]

    def offers(self, name: str) -> bool:
        """Say yes, because a function lists no properties: it is asked for whichever one the rows need."""
        return True

    def calculate(self, row: Row, p: ParameterValues) -> Any:
        """Call the function with the row, and with each parameter by name."""
        values = {declaration.name: getattr(p, declaration.name) for declaration in self.parameters}
        return self.function(row, **values)

    def __reduce__(self) -> tuple[Any, ...]:
        # The class is made at run time, so pickle cannot find it by name. It is made again from the function.
        return _unpickled, (self.function, self.components, self.options), vars(self)


def as_adapter(name: str, function: Callable[..., Any]) -> type[Function]:
    """Make the definition of a model from a function.

    Parameters
    ----------
    name
        What messages call the function.
    function
        It takes the row and then each parameter, as in ``f(row, A, B=0.0)``. The default of an argument is a number, or
        a declaration such as a `Pure`. An attribute `step` on the function sets `Adapter.step`.

    Raises
    ------
    InputError
        If its arguments are not of that form.
    """
    arguments = list(inspect.signature(function).parameters.values())
    parameters = arguments[1:]
    if not arguments or any(argument.kind not in PASSED_BY_NAME for argument in parameters):
        raise InputError(f"{name} must take the row and then each parameter by name, as in f(row, A, B=0.0)")
    members = {
        "function": staticmethod(function),
        "parameters": tuple(_declaration(name, argument) for argument in parameters),
        "step": getattr(function, "step", Function.step),
    }
    return type("Function", (Function,), members)


def _declaration(name: str, argument: inspect.Parameter) -> Scalar:
    """Declare the parameter that one argument of the function stands for."""
    default = argument.default
    if isinstance(default, Scalar):
        return replace(default, name=argument.name)
    if default is argument.empty:
        return Scalar(argument.name)
    if isinstance(default, Real) and not isinstance(default, bool):
        return Scalar(argument.name, default=float(default))
    raise InputError(
        f"{name}: the default of '{argument.name}' must be a number, or a regress.Scalar, Pure, Pair or DirectedPair"
    )


def _unpickled(function: Callable[..., Any], components: Sequence[str], options: Mapping[str, str]) -> Function:
    """Make the definition of a pickled function again."""
    return as_adapter(repr(function), function)(components, options)
