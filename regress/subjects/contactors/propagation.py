"""The uncertainty that a run's inputs give its calculated rate: Solbraa 2002, appendix H.7.

Every input is drawn from a normal distribution at once, which gives the total. Each is then drawn alone, with the same
numbers, and its share is the variance that it gives, over the sum of them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from regress.equilibrium.solution import Conditions, Status
from regress.errors import InputError, SolveError, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.query import parse_uncertainty
from regress.subjects.contactors import properties as transfer
from regress.subjects.contactors.properties import INPUTS
from regress.subjects.contactors.streams import Roles


@dataclass(frozen=True)
class Propagated:
    """`samples` are the rates that could be calculated. `alone` is the standard deviation that each input gives."""

    rate: float
    samples: np.ndarray
    failed: int
    alone: dict[str, float]

    @property
    def shares(self) -> dict[str, float]:
        total = sum(spread**2 for spread in self.alone.values())
        return {name: spread**2 / total if total else 0.0 for name, spread in self.alone.items()}


def propagate(
    model: ParameterisedModel, conditions: Conditions, uncertainty: Mapping[str, float | str], samples: int, seed: int
) -> Propagated:
    """`y`, `p` and `loading` are the solute's. With `y`, partial pressures follow the total; otherwise they stay."""
    _check(uncertainty, samples)
    normal = np.random.default_rng(seed).standard_normal((len(uncertainty), samples))
    solver, nothing = transfer.solver_for(model, conditions, ()), np.zeros((0, 1))
    rate = float(solver.solve(nothing).values[0, 0])
    if np.isnan(rate):
        raise SolveError(f"no solution for {transfer.ABSORPTION.name}: {Status.NOT_CONVERGED.label}")

    def rates(shifts: np.ndarray) -> np.ndarray:
        moved = _moved(model, conditions, uncertainty, shifts)
        possible = np.flatnonzero(~transfer.refused(model, moved))
        found = solver.select(0 * possible, moved.select(possible)).solve(nothing).values[0]
        if np.isfinite(found).sum() < 2:
            raise SolveError("hardly any of the drawn conditions can be run; are the uncertainties right?")
        return found[np.isfinite(found)]

    together = rates(normal)
    alone = {
        name: float(rates(normal * only[:, None]).std(ddof=1))
        for name, only in zip(uncertainty, np.eye(len(normal)), strict=True)
    }
    return Propagated(rate, together, samples - len(together), alone)


def _check(uncertainty: Mapping[str, float | str], samples: int) -> None:
    if not uncertainty:
        raise InputError('name the uncertain inputs, as in {"P": "1%", "T": "0.1 K"}')
    for name in uncertainty:
        if name not in INPUTS:
            raise InputError(f"'{name}' is no input{suggestion(name, INPUTS) or '; choose from ' + ', '.join(INPUTS)}")
    if {"y", "p"} <= uncertainty.keys():
        raise InputError("y and p are the same input; give the one that was measured")
    if not (isinstance(samples, int | np.integer) and 2 <= samples <= 10**6):
        raise InputError(f"samples must be a whole number from 2 to a million, not {samples!r}")


def _moved(
    model: ParameterisedModel, one: Conditions, uncertainty: Mapping[str, float | str], shifts: np.ndarray
) -> Conditions:
    moved, solute = one.select(np.zeros(shifts.shape[1], int)), Roles.of(model).solute
    given = dict(moved.given, y=moved.given["p"] / moved.given["P"])
    for (name, size), shift in zip(uncertainty.items(), shifts, strict=True):
        of_solute = name in ("y", "p", "loading")
        values = given[name][solute] if of_solute else given[name]
        label = f"{name}[{model.components[solute]}]" if given[name].ndim > 1 else name
        values += (values > 0) * parse_uncertainty(size, label).of(values) * shift
    if "y" in uncertainty:
        given["p"][:] = given["y"] * given["P"]
    return moved
