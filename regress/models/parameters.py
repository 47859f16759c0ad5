"""How a model declares its parameters, and how each single number is named.

A declaration, such as ``Pure("Tc", unit="K")``, stands for one number for each component. A `Parameter` is one of those
numbers. Its name is the declared symbol with its components in brackets: ``Tc[methane]``, ``kij[methane,ethane]``.
"""

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from types import SimpleNamespace
from typing import Any, ClassVar

from regress.data.components import resolve

POSITIVE = (0.0, math.inf)

# A locant starts a name, or follows a word or a bracket: 1,3-butadiene, 2-methyl-1,3-butadiene, N,N-dimethylformamide.
_ENDS_IN_LOCANT = re.compile(r"(^|[a-z)]-|[(\[])(\d+[a-zRSEZ]?|[NOSPn]|cis|trans|alpha)['′]*$")

ParameterValues = SimpleNamespace
"""The `p` that a model's equations receive, with one attribute for each declared parameter.

The attribute is a number for a `Scalar`, a vector for a `Pure` and a matrix for a `Pair`. Its elements are plain
numbers, or traced ones while the equations are compiled.
"""


def component_spelling(text: str) -> str:
    """Return regress's own spelling of a component's name."""
    return resolve(text).name


@dataclass(frozen=True)
class Axis:
    """What the indices of a parameter count, if not the components: the petroleum cuts, say, or the ions.

    Neither function may be a lambda, or the model could not be pickled.

    Attributes
    ----------
    names
        Gives the names that are counted, for a model of given components.
    spelling
        Gives the spelling that `names` has, for a name that a user wrote.
    always_known
        Names for which a model file may hold values, whichever components it lists.
    """

    names: Callable[[Sequence[str]], Sequence[str]]
    spelling: Callable[[str], str]
    always_known: Sequence[str] = ()


@dataclass(frozen=True)
class Scalar:
    """A parameter that is one number for the whole model.

    List it in the `parameters` of a `Helmholtz` model or an `Adapter`. The model receives a number.

    Parameters
    ----------
    name
        Its symbol. Users give or fit it under this name, and the model reads it as ``p.name``.
    unit
        The unit in which the model receives it, such as ``"K"``. A value written with another unit is converted.
    default
        Its value if none is given. Without a default, a value must be given.
    bounds
        Its lowest and highest value. A given value must lie between them, and they are a fit's bounds by default.
    scale
        The size of a sensible first step in a fit. Without it, a tenth of the starting value is used, so give it for a
        parameter that may start at zero.
    over
        For built-in models only: what the indices count, if not the components.

    See Also
    --------
    Pure, Pair, DirectedPair

    Examples
    --------
    >>> import regress
    >>> def vapor_pressure(row, B=regress.Scalar("B", unit="K", default=4900.0, scale=100.0)):
    ...     return 5e10 * 2.718 ** (-B / row.T)
    >>> regress.model(vapor_pressure, ["water"])["B"]
    4900.0
    """

    name: str
    _: KW_ONLY
    unit: str = ""
    default: float | None = None
    bounds: tuple[float, float] = (-math.inf, math.inf)
    scale: float | None = None
    over: Axis | None = field(default=None, compare=False, repr=False)

    rank: ClassVar[int] = 0  # the number of its indices
    is_temperature: ClassVar[bool] = False

    def describe(self) -> dict[str, Any]:
        """Return its kind and its fields as plain values, under a general name such as ``kij[a,b]``."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "over"}
        return {"kind": type(self).__name__, **values, "name": self.general_name()}

    def general_name(self) -> str:
        """Return the name of one of its numbers, with the letters a and b standing for components."""
        return join_name(self.name, ["a", "b"][: self.rank])

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        """Return the names that its indices count in a model of these components."""
        return self.over.names(components) if self.over else components

    def canonical(self, text: str) -> str:
        """Return the spelling that `axis` has for a name in its brackets."""
        return self.over.spelling(text) if self.over else component_spelling(text)

    def positions(self, count: int) -> list[tuple[int, ...]]:
        """Return the indices of each of its numbers, for an axis of `count` names."""
        return list(itertools.combinations(range(count), self.rank))

    def exists_for(self, members: Sequence[str]) -> bool:
        """Say whether it has a number for these names in its brackets. Some exist only for ions of certain signs."""
        return True

    def what_it_takes(self) -> str:
        """Say what must stand in its brackets, for a message."""
        return ("no components", "one component", "two different components")[self.rank]

    def cells(self, position: tuple[int, ...]) -> list[tuple[int, ...]]:
        """Return the places where the number at `position` stands in the array that the model receives."""
        return list(itertools.permutations(position))


class Temperature(Scalar):
    """A single parameter in K that is a temperature and not an energy, so that its value may be given in °C."""

    is_temperature = True

    def describe(self) -> dict[str, Any]:
        """Return it as plain values. To a user it is a `Scalar`."""
        return {**super().describe(), "kind": Scalar.__name__}


class Pure(Scalar):
    """A parameter that has one number for each component, named as in ``Tc[methane]``.

    The model receives a vector, in the order of its components. ``Tc``, ``Pc`` and ``omega`` need no values: those that
    are not given are looked up, in K and Pa.

    Parameters
    ----------
    name
        Its symbol, without brackets. The model reads the vector as ``p.name``.
    unit
        The unit in which the model receives it.
    default
        The value for a component that is given none. Without a default, each component needs a value.
    bounds
        The lowest and highest value of each number.
    scale
        The size of a sensible first step in a fit. Without it, a tenth of the starting value is used.
    over
        For built-in models only: what the index counts, if not the components.

    Examples
    --------
    >>> import regress
    >>> def density(row, v=regress.Pure("v", unit="m3/mol", default=2e-5)):
    ...     return 1 / (row.x @ v)
    >>> model = regress.model(density, ["water", "ethanol"], {"v[ethanol]": 6e-5})
    >>> model["v[water]"], model["v[ethanol]"]
    (2e-05, 6e-05)
    """

    rank = 1


class Pair(Scalar):
    """A parameter that has one number for each pair of components, named in either order as in ``kij[methane,ethane]``.

    The model receives a symmetric matrix with a zero diagonal.

    Parameters
    ----------
    name
        Its symbol, without brackets. The model reads the matrix as ``p.name``.
    unit
        The unit in which the model receives it.
    default
        The value for a pair that is given none. Without a default, each pair needs a value.
    bounds
        The lowest and highest value of each number.
    scale
        The size of a sensible first step in a fit. Give it if the default is zero.
    over
        For built-in models only: what the indices count, if not the components.

    Examples
    --------
    >>> import regress
    >>> def excess_enthalpy(row, w=regress.Pair("w", unit="J/mol", default=0.0, scale=100.0)):
    ...     return row.x @ w @ row.x / 2
    >>> model = regress.model(excess_enthalpy, ["water", "ethanol"], {"w[water,ethanol]": -500})
    >>> model["w[ethanol,water]"]
    -500.0
    """

    rank = 2


class DirectedPair(Pair):
    """A parameter that has one number for each order of a pair, as NRTL's ``A[a,b]`` differs from ``A[b,a]``.

    The model receives a matrix with a zero diagonal, which has ``name[a,b]`` in row a and column b.

    Parameters
    ----------
    name
        Its symbol, without brackets. The model reads the matrix as ``p.name``.
    unit
        The unit in which the model receives it.
    default
        The value for an ordered pair that is given none. Without a default, both orders of each pair need a value.
    bounds
        The lowest and highest value of each number.
    scale
        The size of a sensible first step in a fit. Give it if the default is zero.
    over
        For built-in models only: what the indices count, if not the components.

    Examples
    --------
    >>> import regress
    >>> def excess_enthalpy(row, A=regress.DirectedPair("A", unit="J/mol", default=0.0, scale=100.0)):
    ...     return row.x @ A @ row.x**2
    >>> model = regress.model(excess_enthalpy, ["water", "ethanol"], {"A[water,ethanol]": -500})
    >>> model["A[water,ethanol]"], model["A[ethanol,water]"]
    (-500.0, 0.0)
    """

    def positions(self, count: int) -> list[tuple[int, ...]]:
        """Return both orders of each pair of indices, for an axis of `count` names."""
        return list(itertools.permutations(range(count), 2))

    def cells(self, position: tuple[int, ...]) -> list[tuple[int, ...]]:
        """Return the one place where the number at `position` stands in the matrix."""
        return [position]


@dataclass(frozen=True, kw_only=True)
class Choice(Pure):
    """A word for each component, such as its association scheme. It is set like a parameter, but cannot be fitted.

    Attributes
    ----------
    allowed
        The words to choose from, the default first.
    needs
        The symbol of a pure parameter. The choice matters only for components whose value of it is not zero.
    """

    allowed: tuple[str, ...]
    needs: str

    def chosen(self, component: str, options: Mapping[str, str]) -> str:
        """Return the word that a model with these options has for a component."""
        return options.get(join_name(self.name, [component]), self.allowed[0])

    def word_for(self, text: str) -> str | None:
        """Return the allowed word that a user wrote, in any letter case, or None if it is not one."""
        return next((word for word in self.allowed if word.lower() == text.lower()), None)

    def words_on_offer(self) -> str:
        """List the allowed words for a message."""
        return ", ".join(self.allowed)

    def matters_for(self, component: str, parameters: Mapping[str, "Parameter"]) -> bool:
        """Say whether the choice has any effect on a component, in a model that has these parameters."""
        return bool(parameters[join_name(self.needs, [component])].value)


@dataclass(frozen=True)
class Parameter:
    """One number of a model, or one word of a `Choice`.

    Attributes
    ----------
    name
        Its full name, such as ``kij[methane,ethane]``.
    declaration
        The declaration that it belongs to.
    position
        Its indices on the axis of the declaration.
    value
        The number, or the word. It is NaN until the parameter has a value.
    origin
        Where the value came from, such as "given" or a citation. It is empty until the parameter has a value.
    """

    name: str
    declaration: Scalar
    position: tuple[int, ...]
    value: Any
    origin: str

    @property
    def unit(self) -> str:
        """The unit of the value."""
        return self.declaration.unit


def join_name(symbol: str, components: Sequence[str]) -> str:
    """Return the full name of a parameter. Semicolons separate the components if one has a comma in its name."""
    if not components:
        return symbol
    separator = ";" if any("," in name for name in components) else ","
    return f"{symbol}[{separator.join(components)}]"


def split_name(name: str) -> tuple[str, str]:
    """Split the full name of a parameter into its symbol and the text in its brackets."""
    symbol, _, inside = name.strip().partition("[")
    return symbol.strip(), inside.removesuffix("]")


def split_components(inside: str, count: int) -> list[str]:
    """Split the text in a parameter's brackets into names, of which `count` are expected.

    Semicolons separate the names if there are any, and otherwise commas do. If that gives too many, a comma after a
    locant is taken as part of a name, as in ``2-propanol,2,2,4-trimethylpentane``.
    """
    if not inside:
        return []
    if count == 1:
        return [inside.strip()]
    if ";" in inside:
        return [part.strip() for part in inside.split(";")]
    parts = [part.strip() for part in inside.split(",")]
    if len(parts) <= count:
        return parts
    names = parts[:1]
    for earlier, part in itertools.pairwise(parts):
        if _ENDS_IN_LOCANT.search(earlier):
            names[-1] += f",{part}"
        else:
            names.append(part)
    return names if len(names) == count else parts
