"""The checks that the author of a model or an adapter can run on it."""

from typing import Any

from regress.api.model import Model, inner_model
from regress.runs.conformance import Conformance, check_conformance


def check_model(model: Model, **state: Any) -> Conformance:
    """Check that a model behaves as a fit needs it to, at one state.

    Each property must have a solution there, and its gradients must be right. Its value must not depend on earlier
    calculations or on the order of the components, and must be the same after the model is copied for a worker
    process. Different properties must agree on the bubble point.

    Parameters
    ----------
    model
        What `regress.model` returns.
    **state
        ``T`` and a liquid's ``x``. Add any condition that a property needs, unless the bubble point supplies it.

    Returns
    -------
    Conformance
        The table of checks. It is true if something was checked and nothing failed.
    """
    return check_conformance(inner_model(model), state)
