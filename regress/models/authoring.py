"""Turns a mistake in a user's own model into a message that says how to mend it."""

import contextlib
import traceback
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from regress.engine.graph import Graph, Node, TraceError
from regress.errors import InputError
from regress.models.definition import Helmholtz
from regress.models.model import ParameterisedModel

_LIBRARY_FOLDERS = tuple(str(Path(file).parent) for file in (Path(__file__).parent, np.__file__))

_HINTS = {
    "which has no callable": "the array mixes plain numbers with traced ones, or the function is not supported; "
    "add `0 * T` to the array, and keep to exp, log, log10, sqrt, cbrt, sinh, cosh, tanh and abs",
    "'Node' object has no attribute": "keep to arithmetic and exp, log, log10, sqrt, cbrt, sinh, cosh, tanh and abs",
    "from dtype('O')": "use regress.solve(matrix, right) in place of np.linalg, and `a = a + b` in place of `a += b`",
    "SimpleNamespace": "`p` has one attribute for each entry of the model's `parameters`, such as p.Tc",
    "has no attribute 'axis'": "each entry of `parameters` must be a regress.Scalar, Pure, Pair or DirectedPair",
}


@contextlib.contextmanager
def explained(model_name: str) -> Iterator[None]:
    """Report an exception in the author's code at the author's line."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if not f.filename.startswith(_LIBRARY_FOLDERS) and "contextlib" not in f.filename]
        if isinstance(error, InputError) and not own:
            raise
        own = [f for f in own if "-packages" not in f.filename] or own  # rather than deep inside what it calls
        place = f"{own[-1].filename}, line {own[-1].lineno}" if own else model_name
        cause = next((e for e in (error, error.__cause__) if isinstance(e, TraceError)), None)
        if cause:
            raise InputError(f"{place}: {cause}") from None
        hint = next((f"; {hint}" for symptom, hint in _HINTS.items() if symptom in str(error)), "")
        raise InputError(f"{place}: {type(error).__name__}: {error}{hint}") from None


def check_definition(model: ParameterisedModel, definition: Helmholtz) -> None:
    """Trace the Helmholtz function once, and see that it has the form of a residual energy per volume."""
    graph, count = Graph(), len(model.components)
    symbols = dict(zip(model.parameters, graph.symbols(len(model.parameters)), strict=True))
    with explained(model.type):
        result = definition.helmholtz(graph.fresh("symbol"), graph.symbols(count), model.arrays(symbols, graph.lift(0)))
    if not isinstance(result, Node):
        found = "an array: sum over the components" if isinstance(result, np.ndarray) else repr(result)
        raise InputError(f"{model.type}: helmholtz must return one number that depends on rho, but returns {found}")

    values = model.numbers()
    with explained(model.type), np.errstate(all="ignore"):
        dilute, doubled = (definition.helmholtz(400.0, np.full(count, rho), values) for rho in (1e-3, 2e-3))
    if not np.isfinite([dilute, doubled]).all():
        raise InputError(f"{model.type}: helmholtz gives {dilute} for a dilute gas at 400 K; check its logs and roots")
    if abs(doubled) < 2.5 * abs(dilute):
        raise InputError(
            f"{model.type}: helmholtz must vanish as rho² in a dilute gas; return A_res/(V R T), which is the molar "
            "a_res/(R T) times rho.sum(), and leave out the ideal-gas part"
        )
