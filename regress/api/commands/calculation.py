"""The work of ``regress calc``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from regress.api.commands import DatabasePath
from regress.equilibrium.single_state import with_further_conditions
from regress.errors import InputError
from regress.runs.calculation import calculable, calculated_from_spec


def calculate(
    spec: str,
    db: DatabasePath,
    runs: Sequence[str] | None,
    prefer: str | None,
    name: str,
    state: Mapping[str, Any],
    further: Mapping[str, Any],
    model_error: bool = True,
) -> tuple[dict[str, Any], dict[str, str]]:
    """Calculate one property, and return its document and the units of its outputs.

    With runs the result has intervals, and only then is the database opened.
    """
    prop = calculable(name)
    state = with_further_conditions(state, further)
    if runs:
        from regress.api.commands.stored_fits import calculate_with_runs  # it imports the database and SciPy

        return calculate_with_runs(spec, db, runs, prefer, prop, state, model_error), prop.units
    if not model_error:
        raise InputError("--no-model-error is for the intervals that --run gives, but no run is given")
    if prefer is not None:
        raise InputError("prefer chooses between runs, but none is given")
    return calculated_from_spec(Path(spec), prop, state), prop.units
