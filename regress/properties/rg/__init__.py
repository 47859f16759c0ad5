"""Solvers for renormalised models."""

from collections.abc import Sequence

from regress.models.model import Model
from regress.properties.solution import Conditions, Solver


def solver_for(model: Model, name: str, conditions: Conditions, fitted: Sequence[str]) -> Solver | None:
    """None for a model of another family."""
    return None
