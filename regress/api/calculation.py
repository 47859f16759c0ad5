"""What `Model.calc` returns: a dictionary for one state, and a pandas frame for many."""

import contextlib
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from regress.api.display import with_warnings
from regress.errors import InputError
from regress.models.parameters import component_spelling, join_name, split_name
from regress.report.calculation_tables import calculation_tables

if TYPE_CHECKING:
    from pandas import DataFrame

CALLER_OF_CALC = 3  # the stack level of the user's own line


class Calculation(dict[str, Any]):
    """The result of one state: a dictionary with the keys of ``regress calc --json``, which prints as a table."""

    def __init__(self, document: Mapping[str, Any] | None = None, units: Mapping[str, str] | None = None) -> None:
        super().__init__(document or {})
        self._units = dict(units or {})

    def __missing__(self, key: object) -> Any:
        """Find a result such as ``"p[CO2]"`` under any name of its component."""
        symbol, component = split_name(str(key))
        with contextlib.suppress(InputError):
            label = join_name(symbol, [component_spelling(component)]) if component else symbol
            if label in self:
                return self[label]
        raise KeyError(key)

    def __repr__(self) -> str:
        if "model" not in self:  # The user has taken it apart.
            return super().__repr__()
        return with_warnings("\n\n".join(calculation_tables(self, self._units)), self.get("warnings", ()))


def frame_of(columns: Mapping[str, Any], messages: Sequence[str]) -> "DataFrame":
    """Return the results of many states as a frame. A frame cannot show warnings, so Python is given them too."""
    import pandas as pd

    frame = pd.DataFrame(columns)
    frame.attrs["warnings"] = list(messages)
    for message in messages:
        warnings.warn(message, stacklevel=CALLER_OF_CALC)
    return frame
