"""To and from lmfit's Parameters, whose names must be identifiers: kij[methane,CO2] is kij_methane_CO2."""

import itertools
import math
import re
import sys
from typing import TYPE_CHECKING, Any

from regress.api.run import Run
from regress.data.components import find_common
from regress.errors import InputError, suggestion
from regress.export.contents import members
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name

if TYPE_CHECKING:
    import lmfit


def identifier(name: str) -> str:
    """The charge of an ion is spelt p or m."""
    charged = re.sub(r"[+-]+(?=[,;\]])", lambda signs: signs[0].replace("+", "p").replace("-", "m"), name)
    return re.sub(r"\W+", "_", charged).strip("_")


def to_lmfit(run: Run) -> "lmfit.Parameters":
    import lmfit

    variables, found = run.assessment.problem.variables, lmfit.Parameters()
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
    """lmfit's Parameters as the settings that `regress.fit` takes. Anything else passes through."""
    if "lmfit" not in sys.modules or not isinstance(parameters, sys.modules["lmfit"].Parameters):
        return parameters
    known, settings = _spellings(model), {}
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
        settings[name] = {key: float(n) for key, n in numbers.items() if math.isfinite(n)} | {"fit": bool(own.vary)}
    return settings


def _spellings(model: ParameterisedModel) -> dict[str, str]:
    """Components go by name or formula. A formula that isomers share stands for neither."""
    found: dict[str, set[str]] = {}
    for name, parameter in model.parameters.items():
        parts = members(model, name)
        symmetric = len(parameter.declaration.cells(parameter.position)) > 1
        for order in (parts, parts[::-1])[: 1 + symmetric]:
            forms = [{part, getattr(find_common(part), "formula", None) or part} for part in order]
            for spelling in itertools.product(*forms):
                found.setdefault(identifier(join_name(parameter.declaration.name, spelling)), set()).add(name)
    return {key: min(names) for key, names in found.items() if len(names) == 1}
