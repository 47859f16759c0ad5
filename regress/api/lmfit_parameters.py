"""Converts parameters to and from lmfit's, whose names must be identifiers: kij[methane,CO2] is kij_methane_CO2."""

import itertools
import math
import re
import sys
from typing import TYPE_CHECKING, Any

from regress.data.components import find_common
from regress.errors import InputError, suggestion
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name
from regress.runs.run import Run

if TYPE_CHECKING:
    import lmfit


def identifier(name: str) -> str:
    """Spell a parameter's name as an identifier. The charge of an ion becomes p or m."""
    charged = re.sub(r"[+-]+(?=[,;\]])", lambda signs: signs[0].replace("+", "p").replace("-", "m"), name)
    return re.sub(r"\W+", "_", charged).strip("_")


def to_lmfit(run: Run) -> "lmfit.Parameters":
    """Return the parameters of a run as lmfit's. Each keeps its own name in ``user_data``."""
    import lmfit  # it is slow to import

    variables = run.assessment.problem.variables
    found = lmfit.Parameters()
    keys = [identifier(variable.name) for variable in variables]
    if len(set(keys)) < len(keys):
        raise InputError(f"lmfit cannot tell these names apart: {', '.join(v.name for v in variables)}")
    for i, (key, variable) in enumerate(zip(keys, variables, strict=True)):
        value = float(run.assessment.values[i])
        own = lmfit.Parameter(key, value, min=variable.low, max=variable.high, user_data=variable.name)
        own.init_value = variable.start
        if run.estimate and math.isfinite(run.estimate.stderr[i]):
            own.stderr = float(run.estimate.stderr[i])
            own.correl = {other: float(run.estimate.correlation[i, j]) for j, other in enumerate(keys) if j != i}
        found.add(own)
    return found


def from_lmfit(parameters: Any, model: ParameterisedModel) -> Any:
    """Turn lmfit's Parameters into the settings that `regress.fit` takes. Anything else passes through."""
    if "lmfit" not in sys.modules or not isinstance(parameters, sys.modules["lmfit"].Parameters):
        return parameters
    known = _spellings(model)
    settings = {}
    for key, own in parameters.items():
        name = own.user_data if isinstance(own.user_data, str) else known.get(key)
        if name is None:
            raise InputError(f"the lmfit parameter '{key}' is not in the model{suggestion(key, known)}")
        if own.expr:
            raise InputError(f"the lmfit parameter '{key}' has an expr, and regress does not tie parameters")
        if name in settings:
            raise InputError(f"the lmfit parameter '{key}' sets {name} a second time")
        # lmfit writes "not given" as an infinity, which leaves the model's own value or bound.
        numbers = {"value": own.value, "min": own.min, "max": own.max}
        given = {field: float(number) for field, number in numbers.items() if math.isfinite(number)}
        settings[name] = given | {"fit": bool(own.vary)}
    return settings


def _spellings(model: ParameterisedModel) -> dict[str, str]:
    """Return the model's name for each identifier that can stand for one of its parameters.

    Components go by name or formula. A formula that isomers share stands for neither.
    """
    found: dict[str, set[str]] = {}
    for name, parameter in model.parameters.items():
        parts = model.members(name)
        symmetric = len(parameter.declaration.cells(parameter.position)) > 1
        orders = [parts, parts[::-1]] if symmetric else [parts]
        for order in orders:
            forms = [{part, getattr(find_common(part), "formula", None) or part} for part in order]
            for spelling in itertools.product(*forms):
                found.setdefault(identifier(join_name(parameter.declaration.name, spelling)), set()).add(name)
    return {key: min(names) for key, names in found.items() if len(names) == 1}
