"""The checks that the author of a model or an adapter can run on it."""

from typing import Any

from regress.api.model import Model
from regress.runs.conformance import Conformance, check_conformance


def check_model(model: Model, **state: Any) -> Conformance:
    """Check that a model behaves as a fit needs it to, at one state.

    Each property must solve, have the right gradients, forget earlier calculations, survive the trip to a worker, and
    not depend on the order of the components. Different properties must agree on the bubble point.

    Parameters
    ----------
    model
        What `regress.model` returns.
    **state
        ``T``, a liquid's ``x``, and whatever else the model's properties need and a bubble point does not give.

    Returns
    -------
    Conformance
        The table of checks. It is true if something was checked and nothing failed.
    """
    return check_conformance(model._inner, state)
