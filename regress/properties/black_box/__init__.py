"""Solvers for models that give properties only."""

from collections.abc import Sequence

from regress.models.model import Model
from regress.properties.solution import Conditions, Solver


def solver_for(model: Model, name: str, conditions: Conditions, fitted: Sequence[str]) -> Solver | None:
    """None for a model of another family."""
    return None
