"""What the database needs to know about a kind of measurement: its columns, and how a table of it is recognised."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Column:
    """A quantity that regress does not know, for a kind of measurement of your own.

    Parameters
    ----------
    meaning
        What the quantity is, in a few words. Messages use it.
    unit
        The unit in which values are stored, which should be SI. A file may use any other unit of the same dimension.
    positive
        Whether a value of zero or less is refused.

    Examples
    --------
    >>> import regress
    >>> regress.Column("speed of sound", "m/s").unit
    'm/s'
    """

    meaning: str
    unit: str = ""
    _: KW_ONLY
    positive: bool = True


@dataclass(frozen=True)
class Sign:
    """Columns that tell the kind of a table, when neither the file nor the user names it.

    Attributes
    ----------
    symbols
        The table must have all of these columns.
    rank
        If a table shows the signs of several kinds, the lowest rank decides. A quantity that only one kind measures
        has rank 1, and columns that many kinds share have higher ranks.
    pure_only
        Whether the sign counts only in a table of one component.
    without
        The sign does not count in a table that has any of these columns.
    """

    symbols: tuple[str, ...]
    rank: int = 1
    pure_only: bool = False
    without: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableKind:
    """The columns of a kind of measurement. `regress.observables.kind.Kind` adds how it is fitted and drawn.

    Attributes
    ----------
    name
        Its name, in lower case with underscores.
    required
        Groups of symbols. A dataset needs a column from each group.
    columns
        The quantities that it brings, by symbol, beyond those in `regress.data.quantities`.
    recognised_by
        The signs by which a table is taken to be of this kind.
    other_names
        Further names that a file may use for it.
    in_stages
        Whether each row is a stage of one experiment, so that it depends on the rows before it.
    of_feed
        Whether its rows are of a feed, which a fit may take from a fluid analysis. Such a table need not list its
        components.
    curve_axes
        ``curve_axes(dataset)`` lists the `regress.data.curves.CurveAxes` along which its rows are plotted and compared
        with other sources. By default, each property goes against the condition that takes the most values.
    consistency_tests
        ``consistency_tests(dataset)`` gives a `regress.data.checks.finding.Finding` for each test that only this kind
        has, such as a mass balance. ``regress data check`` runs them after its own.
    """

    name: str
    _: KW_ONLY
    required: tuple[tuple[str, ...], ...]
    columns: Mapping[str, Column] = field(default_factory=dict)
    recognised_by: Sequence[Sign] = ()
    other_names: Sequence[str] = ()
    in_stages: bool = False
    of_feed: bool = False
    curve_axes: Callable[[Any], Sequence[Any]] | None = None
    consistency_tests: Callable[[Any], Sequence[Any]] | None = None


@dataclass(frozen=True)
class Measurement:
    """A kind of measurement of your own: at the conditions `given`, the `responses` were measured.

    Pass it to `regress.add_kind`, or define it in the file of your model or in a file that ``REGRESS_KINDS`` names.

    Parameters
    ----------
    name
        A new name, in lower case with underscores.
    given
        The symbols of the columns that fix the state, among them T, P or x. Either x or m stands for the composition of
        the liquid, which a table may give on any basis.
    responses
        The symbol of each measured column, with the uncertainty of a row that states none: a number in SI, a per cent
        such as ``"2%"``, or a number with its unit.
    columns
        The quantities that regress does not know, by symbol.
    calculate
        A function ``calculate(row, model)`` that derives the responses from the properties of any model. Without it,
        only an adapter that lists `name` among its properties can be fitted to such rows.

    Examples
    --------
    >>> import regress
    >>> def relative_volatility(row, model):
    ...     y = model.calc("bubble-pressure", T=row.T, x=row.x)["y"]
    ...     return (y[0] / row.x[0]) / (y[1] / row.x[1])
    >>> kind = regress.Measurement(
    ...     "relative_volatility",
    ...     given=["T", "x"],
    ...     responses={"alpha12": "2%"},
    ...     columns={"alpha12": regress.Column("relative volatility")},
    ...     calculate=relative_volatility,
    ... )
    >>> list(kind.responses)
    ['alpha12']
    """

    name: str
    _: KW_ONLY
    given: Sequence[str]
    responses: Mapping[str, float | str]
    columns: Mapping[str, Column] = field(default_factory=dict)
    calculate: Callable[[Any, Any], Any] | None = None


def conditions_of_kind(measurement: Measurement) -> tuple[str, ...]:
    """Return the symbols that fix the state of a user's kind. Molalities are calculated as mole fractions."""
    return tuple(dict.fromkeys("x" if symbol == "m" else symbol for symbol in measurement.given))


def table_kind_of(measurement: Measurement) -> TableKind:
    """Return the columns of a user's kind. A composition is not required, because a pure fluid has none."""
    conditions = [(symbol,) for symbol in conditions_of_kind(measurement) if symbol not in ("x", "y")]
    own_responses = [symbol for symbol in measurement.columns if symbol in measurement.responses]
    return TableKind(
        measurement.name,
        required=(*conditions, tuple(measurement.responses)),
        columns=measurement.columns,
        recognised_by=[Sign((symbol,), rank=0) for symbol in own_responses],
    )
