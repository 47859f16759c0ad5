"""Checks of a model that a user wrote, which turn a mistake in it into a message that says how to mend it."""

import contextlib
import traceback
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from regress.engine.graph import Graph, Node, TraceError
from regress.errors import InputError
from regress.models.definition import Helmholtz
from regress.models.model import ParameterisedModel

# The folders of regress and NumPy. A line of a traceback that lies in these is not the user's.
_LIBRARY_FOLDERS = (str(Path(__file__).parent.parent), str(Path(np.__file__).parent))

# Advice, by a phrase in the message of the exception that the mistake causes.
_HINTS = {
    "which has no callable": "the array mixes plain numbers with traced ones, or the function is not supported; "
    "add `0 * T` to the array, and keep to exp, log, log10, sqrt, cbrt, sinh, cosh, tanh and abs",
    "'Node' object has no attribute": "keep to arithmetic and exp, log, log10, sqrt, cbrt, sinh, cosh, tanh and abs",
    "from dtype('O')": "use regress.solve(matrix, right) in place of np.linalg, and `a = a + b` in place of `a += b`",
    "SimpleNamespace": "`p` has one attribute for each entry of the model's `parameters`, such as p.Tc",
    "has no attribute 'axis'": "each entry of `parameters` must be a regress.Scalar, Pure, Pair or DirectedPair",
}

# A state at which any fluid is a dilute gas.
TRIAL_TEMPERATURE = 400.0  # K
TRIAL_DENSITY = 1e-3  # mol/m³ of each component
# Doubling the density multiplies a residual energy per volume by 4, but a molar or an ideal-gas one by about 2.
LEAST_GROWTH = 2.5


@contextlib.contextmanager
def explained(model_name: str) -> Iterator[None]:
    """Turn an exception in the user's code, within the block, into an InputError that names the user's line.

    Parameters
    ----------
    model_name
        What the message names if no line of the user's is in the traceback.
    """
    try:
        yield
    except Exception as error:
        place = _place_in_users_code(error)
        if place is None and isinstance(error, InputError):
            raise
        raise InputError(f"{place or model_name}: {_explanation(error)}") from None


def _place_in_users_code(error: Exception) -> str | None:
    """Return the last file and line of the user's that the exception passed, or None if it passed none."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(_LIBRARY_FOLDERS) and "contextlib" not in frame.filename
    ]
    if not frames:
        return None
    # The user's own line is more use than one deep inside an installed package that it calls.
    outside_packages = [frame for frame in frames if "-packages" not in frame.filename]
    last = (outside_packages or frames)[-1]
    return f"{last.filename}, line {last.lineno}"


def _explanation(error: Exception) -> str:
    """Return what went wrong, with advice if the mistake is a common one."""
    for candidate in (error, error.__cause__):
        if isinstance(candidate, TraceError):
            return str(candidate)
    message = f"{type(error).__name__}: {error}"
    for symptom, hint in _HINTS.items():
        if symptom in str(error):
            return f"{message}; {hint}"
    return message


def check_definition(model: ParameterisedModel, definition: Helmholtz) -> None:
    """Raise an InputError unless a user's Helmholtz function can be compiled and is a residual energy per volume."""
    _check_tracing(model, definition)
    _check_dilute_gas(model, definition)


def _check_tracing(model: ParameterisedModel, definition: Helmholtz) -> None:
    """Run the function on symbols, as compiling it will, and see that it gives one number."""
    graph = Graph()
    symbols = dict(zip(model.parameters, graph.symbols(len(model.parameters)), strict=True))
    T = graph.fresh("symbol")
    rho = graph.symbols(len(model.components))
    with explained(model.type):
        result = definition.helmholtz(T, rho, model.arrays(symbols, graph.lift(0)))
    if not isinstance(result, Node):
        found = "an array: sum over the components" if isinstance(result, np.ndarray) else repr(result)
        raise InputError(f"{model.type}: helmholtz must return one number that depends on rho, but returns {found}")


def _check_dilute_gas(model: ParameterisedModel, definition: Helmholtz) -> None:
    """See that the function is finite in a dilute gas, and vanishes there as the square of the density."""
    p = model.numbers()
    count = len(model.components)
    with explained(model.type), np.errstate(all="ignore"):
        dilute = definition.helmholtz(TRIAL_TEMPERATURE, np.full(count, TRIAL_DENSITY), p)
        doubled = definition.helmholtz(TRIAL_TEMPERATURE, np.full(count, 2 * TRIAL_DENSITY), p)
    if not np.isfinite([dilute, doubled]).all():
        raise InputError(
            f"{model.type}: helmholtz gives {dilute} for a dilute gas at {TRIAL_TEMPERATURE:g} K; check its logs and "
            "roots"
        )
    if abs(doubled) < LEAST_GROWTH * abs(dilute):
        raise InputError(
            f"{model.type}: helmholtz must vanish as rho² in a dilute gas; return A_res/(V R T), which is the molar "
            "a_res/(R T) times rho.sum(), and leave out the ideal-gas part"
        )
