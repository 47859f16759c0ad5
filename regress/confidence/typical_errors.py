"""The typical uncertainty of one measurement of each quantity, for states at which nobody has measured.

The rule is our own.
"""

from collections.abc import Mapping

import numpy as np

from regress.equilibrium.property import Property
from regress.fitting.assessment import Assessment
from regress.fitting.run_record import TypicalError
from regress.observables.inputs import FRACTIONS
from regress.observables.request import Uncertainty

TIE = 1e-9  # an uncertainty counts as relative if that describes it equally well, within rounding


def contexts_of(prop: Property) -> set[str]:
    """Return a property's name and its context. Two properties that share either mean the same by a symbol."""
    return {f"own {prop.name}"} if prop.user_defined else {prop.name, prop.context}


def fitted_contexts(assessment: Assessment) -> dict[str, list[str]]:
    """Return, by symbol, all the `contexts_of` the properties in which a quantity was fitted."""
    contexts: dict[str, set[str]] = {}
    for group in assessment.problem.groups:
        for task in group.tasks if group.role == "fit" else ():
            for label in set(task.entries.label):
                contexts.setdefault(label.partition("[")[0], set()).update(contexts_of(task.property))
    return {symbol: sorted(of_symbol) for symbol, of_symbol in contexts.items()}


def typical_errors(assessment: Assessment, factor: float) -> dict[str, TypicalError]:
    """Return the uncertainty of one measurement of each quantity: the median over the fitted rows, times `factor`.

    It is relative or absolute, whichever varies less from row to row.
    """
    fitted = assessment.fitted
    symbols = np.array([label.partition("[")[0] for label in fitted.label])
    contexts = fitted_contexts(assessment)
    errors = {}
    for symbol in dict.fromkeys(symbols.tolist()):
        absolute = fitted.uncertainty[symbols == symbol]
        size = abs(fitted.measured[symbols == symbol])
        if symbol.startswith("rho"):
            relative = True  # a density is measured by mass, but predicted by moles
        else:
            relative = bool(size.all() and np.log(absolute / size).std() <= np.log(absolute).std() + TIE)
        median = float(np.median(absolute / size if relative else absolute))
        errors[symbol] = TypicalError(amount=factor * median, relative=relative, contexts=contexts[symbol])
    return errors


def error_of(errors: Mapping[str, Uncertainty], label: str, values: np.ndarray) -> np.ndarray:
    """Return the standard uncertainty of some values of one quantity, or NaN if `errors` lacks its symbol."""
    symbol = label.partition("[")[0]
    if symbol not in errors:
        return np.full(values.shape, np.nan)
    if symbol in FRACTIONS:
        values = np.minimum(values, 1 - values)  # a relative error is that of the minor component
    return errors[symbol].of(values)
