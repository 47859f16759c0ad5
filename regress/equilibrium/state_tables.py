"""The result of each core property at many states, from one call of its solver.

Every public function here is the `at_states` of a `Property`, and gives the same numbers as its counterpart in
`state_results.py`.
"""

import numpy as np

from regress.equilibrium.aqueous_state import worth_showing
from regress.equilibrium.flash.multiphase import MultiphaseFlash
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Property, StateTable
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, indexed
from regress.equilibrium.solvers import create_solver, is_aqueous
from regress.equilibrium.state_results import (
    METASTABLE,
    PLAIN_SYMBOLS,
    cautions_of,
    order_of_three,
    require_one_component,
)
from regress.equilibrium.warm_start import status_of
from regress.models.model import ParameterisedModel


def solver_table(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give each output of the property's solver by its label."""
    solver = create_solver(model, prop, conditions)
    solution = solver.solve(NOTHING_FITTED)
    labels = [PLAIN_SYMBOLS.get(label, label) for label in solution.labels]
    columns = dict(zip(labels, prop.without_absent(solution.labels, solution.values), strict=True))
    if is_aqueous(model, prop):
        columns = worth_showing(model, columns)
    warnings = {METASTABLE: solver.unstable(), **cautions_of(model, prop, conditions)}
    return StateTable(columns, solution.status.copy(), warnings)


def pure_saturation(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the vapour pressure and saturated densities of one component."""
    require_one_component(conditions)
    return solver_table(model, prop, conditions)


def flash(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the number of `phases` and, for each phase, its share of the moles, its composition and its density."""
    if not model.definition.is_compiled:
        return _vapor_liquid_flash(model, prop, conditions)
    z = conditions.given["z"]
    solver = MultiphaseFlash(Fluid(model, ()), conditions.given["T"], conditions.given["P"], z)
    splits = solver.solve(NOTHING_FITTED)
    moles = splits.shares * z
    rho = np.where(splits.occupied(), moles.sum(1) / splits.volumes, np.nan)
    of_three = order_of_three(model, rho, moles[:, 0] / moles.sum(1))
    slots = np.where(splits.count > 2, of_three, splits.most_liquid_first())

    each = np.arange(len(splits))
    columns = {"phases": splits.count.astype(float)}
    for rank in range(max(2, splits.count[splits.solved].max(initial=0))):
        slot = slots[rank]
        amounts = np.where(rank < splits.count, moles[slot, :, each].T, np.nan)
        phase = f"phase {rank + 1} "
        columns[phase + "fraction"] = np.nan_to_num(amounts.sum(0))
        columns |= dict(zip(indexed(phase + "x", model.components), amounts / amounts.sum(0), strict=True))
        columns[phase + "rho"] = rho[slot, each]
    return StateTable(columns, status_of(splits.solved), {METASTABLE: solver.metastable()})


def _vapor_liquid_flash(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Flash with the model's own solver, which knows only a liquid and a vapour. The columns are those of `flash`."""
    table = solver_table(model, prop, conditions)
    found = table.columns
    vapor_fraction = found["vapor_fraction"]
    liquid = np.array([1 - vapor_fraction, *map(found.get, indexed("x", model.components)), found["rho_liquid"]])
    vapor = np.array([vapor_fraction, *map(found.get, indexed("y", model.components)), found["rho_vapor"]])
    absent = np.full((len(vapor), 1), np.nan)
    absent[0] = 0
    is_split = (vapor_fraction > 0) & (vapor_fraction < 1)
    phases = (np.where(vapor_fraction < 1, liquid, vapor), np.where(is_split, vapor, absent))
    labels = ["fraction", *indexed("x", model.components), "rho"]
    columns = {"phases": np.where(is_split, 2.0, 1.0)}
    for number, phase in enumerate(phases, start=1):
        columns |= {f"phase {number} {label}": values for label, values in zip(labels, phase, strict=True)}
    return table._replace(columns=columns)
