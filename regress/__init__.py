"""Fit thermodynamic model parameters to measurements, with uncertainties you can defend.

Names are imported on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from regress.data import built_in_kinds
from regress.deferred import Deferred

if TYPE_CHECKING:
    from regress.api.public import *  # noqa: F403

__all__ = [  # noqa: F405
    "Adapter",
    "Column",
    "Database",
    "DirectedPair",
    "Helmholtz",
    "InputError",
    "Measurement",
    "Model",
    "Pair",
    "Problem",
    "Pure",
    "Query",
    "R",
    "RegressError",
    "Result",
    "Scalar",
    "Selection",
    "SolveError",
    "add_kind",
    "check_model",
    "compare",
    "evaluate",
    "fit",
    "fit_all",
    "if_less",
    "implicit",
    "load",
    "load_run",
    "maximum",
    "minimum",
    "model",
    "solve",
]

built_in_kinds.supply(Deferred("regress.runs.kinds", "built_in_kinds"))


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("regress-workbench")
    if name not in __all__:
        raise AttributeError(f"module 'regress' has no attribute '{name}'")
    return getattr(importlib.import_module("regress.api.public"), name)


def __dir__() -> list[str]:
    return list(__all__)
