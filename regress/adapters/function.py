"""Any function of a row and parameters, as an adapter."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from regress.adapters.adapter import Adapter
from regress.adapters.row import Row
from regress.errors import InputError
from regress.models.parameters import Scalar


class Function(Adapter):
    """It is asked for whichever property the rows need."""

    function: Callable[..., Any]

    def offers(self, name: str) -> bool:
        return True

    def calculate(self, row: Row, p: Any) -> Any:
        return self.function(row, **{declaration.name: getattr(p, declaration.name) for declaration in self.parameters})

    def __reduce__(self) -> tuple[Any, ...]:
        # The class is made at run time, so pickle cannot find it by name. It is made again from the function.
        return _unpickled, (self.function, self.components, self.options), vars(self)


def _unpickled(function: Callable[..., Any], components: Sequence[str], options: Mapping[str, str]) -> Function:
    """Make the definition of a pickled function again."""
    return as_adapter(repr(function), function)(components, options)


def as_adapter(name: str, function: Callable[..., Any]) -> type[Function]:
    """Each argument after the row is a parameter. Its default is a number or a declaration, such as a `Pure`."""
    arguments = list(inspect.signature(function).parameters.values())
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    if not arguments or any(argument.kind not in named for argument in arguments[1:]):
        raise InputError(f"{name} must take the row and then each parameter by name, as in f(row, A, B=0.0)")
    members = {
        "function": staticmethod(function),
        "parameters": tuple(_declaration(name, argument) for argument in arguments[1:]),
        "step": getattr(function, "step", Function.step),
    }
    return type("Function", (Function,), members)


def _declaration(name: str, argument: inspect.Parameter) -> Scalar:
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
