"""Carries the uncertainty of a state's conditions to a calculated property, by Monte Carlo sampling.

Every uncertain input is drawn from a normal distribution at once, which gives the total. Each is then drawn alone, with
the same random numbers, and its share is the variance that it gives over the sum of them all. The method is that of
Solbraa, thesis, NTNU (2002), appendix H.7. The model's parameters are taken as exact.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status, indexed
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError, SolveError, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.query import parse_uncertainty

MOST_SAMPLES = 10**6
MOLE_FRACTIONS = ("x", "y", "z")

Uncertainties = Mapping[str, float | str]
"""Standard uncertainties by the name of an input: a number in SI, a per cent, or a number with its unit."""


@dataclass(frozen=True)
class Propagated:
    """The distribution of one output, in its SI unit.

    Attributes
    ----------
    value
        The output at the conditions as given.
    samples
        The output at each draw that could be calculated.
    failed
        The number of the other draws.
    alone
        The standard deviation that each input gives when only it is uncertain.
    """

    value: float
    samples: np.ndarray
    failed: int
    alone: dict[str, float]

    @property
    def shares(self) -> dict[str, float]:
        """Each input's share of the variance. They sum to 1, unless no input has any effect."""
        total = sum(spread**2 for spread in self.alone.values())
        return {name: spread**2 / total if total else 0.0 for name, spread in self.alone.items()}


class UncertainInputs:
    """One state of a property, and the way in which its conditions are moved.

    Each number among the conditions is an input, such as ``"T"`` or ``"x[methane]"``. When a mole fraction moves, the
    others keep their ratios and make up the rest. A property whose inputs are measured otherwise has a subclass.

    Parameters
    ----------
    model
        The model, with a value for every parameter.
    prop
        Any property that has a solver.
    conditions
        One point.

    Attributes
    ----------
    names
        The inputs that can be uncertain.
    """

    def __init__(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> None:
        self.model = model
        self.prop = prop
        self.conditions = conditions
        self._places: dict[str, tuple[str, int]] = {}
        for symbol, values in conditions.given.items():
            labels = indexed(symbol, model.components) if values.ndim > 1 else [symbol]
            self._places |= {label: (symbol, row) for row, label in enumerate(labels)}
        self.names: Sequence[str] = tuple(self._places)

    def check(self, names: Collection[str]) -> None:
        """Raise an InputError unless these inputs can be uncertain together."""
        for name in names:
            if name not in self.names:
                hint = suggestion(name, self.names) or f"; choose from {', '.join(self.names)}"
                raise InputError(f"'{name}' is no input{hint}")

    def moved(self, uncertainty: Uncertainties, shifts: np.ndarray) -> Conditions:
        """Return a point for each draw. `shifts` are in standard uncertainties, with shape (inputs, draws)."""
        moved = self.conditions.select(np.zeros(shifts.shape[1], int))
        for (name, size), shift in zip(uncertainty.items(), shifts, strict=True):
            symbol, row = self._places[name]
            values = np.atleast_2d(moved.given[symbol])
            shifted = values[row] + parse_uncertainty(size, name).of(values[row]) * shift
            if symbol in MOLE_FRACTIONS:
                if (values[row] == 1).any():
                    raise InputError(f"{name} is 1, so no other component can make up for a change in it")
                values *= (1 - shifted) / (1 - values[row])
            values[row] = shifted
        return moved

    def impossible(self, conditions: Conditions) -> np.ndarray:
        """Say which of the moved points cannot be calculated. By default, no condition may be negative."""
        return np.asarray((np.vstack(list(conditions.given.values())) < 0).any(axis=0))


def propagate(inputs: UncertainInputs, output: str, uncertainty: Uncertainties, samples: int, seed: int) -> Propagated:
    """Find the distribution that uncertain conditions give one output of a property.

    Parameters
    ----------
    inputs
        The model, the property and the state.
    output
        The label of the output, such as ``"P"``.
    uncertainty
        The standard uncertainty of each uncertain input. They are taken to be independent.
    samples
        The number of draws.
    seed
        The seed of the random numbers.

    Raises
    ------
    InputError
        If no input is named, a name is no input, or the number of samples is unusable.
    SolveError
        If the state itself, or nearly every draw, has no solution.
    """
    if not uncertainty:
        raise InputError('name the uncertain inputs, as in {"P": "1%", "T": "0.1 K"}')
    inputs.check(uncertainty)
    if not (isinstance(samples, int | np.integer) and 2 <= samples <= MOST_SAMPLES):
        raise InputError(f"samples must be a whole number from 2 to a million, not {samples!r}")

    solver = create_solver(inputs.model, inputs.prop, inputs.conditions)
    as_given = solver.solve(NOTHING_FITTED)
    status = Status(as_given.status[0])
    if status != Status.SOLVED:
        raise SolveError(f"no solution for {inputs.prop.name}: {status.label}")
    value = float(as_given[output][0])

    def outputs_at(shifts: np.ndarray) -> np.ndarray:
        """Return the output at those of the draws that have a solution. Each starts from the state as given."""
        moved = inputs.moved(uncertainty, shifts)
        possible = np.flatnonzero(~inputs.impossible(moved))
        if len(possible) >= 2:
            solution = solver.select(np.zeros_like(possible), moved.select(possible)).solve(NOTHING_FITTED)
            found = solution[output][solution.status == Status.SOLVED]
            if len(found) >= 2:
                return found
        raise SolveError("hardly any of the drawn conditions can be run; are the uncertainties right?")

    normal = np.random.default_rng(seed).standard_normal((len(uncertainty), samples))
    together = outputs_at(normal)
    alone = {}
    for row, name in enumerate(uncertainty):
        shifts = np.zeros(normal.shape)
        shifts[row] = normal[row]
        alone[name] = float(outputs_at(shifts).std(ddof=1))
    return Propagated(value, together, samples - len(together), alone)
