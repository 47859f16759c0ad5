"""Fit thermodynamic model parameters to measurements, with uncertainties you can defend.

Start with `load` to read a fit's spec, or with `model`, `Database` and `fit` to put a fit together in Python. Both give
a `Result`. All numbers are in SI units, and most arguments also take text with a unit, such as "20 bar".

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

# Every reader of tables needs the kinds of measurement, which are defined in packages above `data`.
built_in_kinds.supply(Deferred("regress.runs.kinds", "built_in_kinds"))


def __getattr__(name: str) -> Any:
    """Import a public name when it is first used."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("regress-workbench")
    if name not in __all__:
        raise AttributeError(f"module 'regress' has no attribute '{name}'")
    return getattr(importlib.import_module("regress.api.public"), name)


def __dir__() -> list[str]:
    """List the public names, for completion in an editor or a notebook."""
    return list(__all__)
