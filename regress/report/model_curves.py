"""Calculates smooth curves of a fitted model for its figures, by the same solvers that the fit uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from regress.confidence.bands import band
from regress.confidence.coordinates import state_of
from regress.confidence.discrepancy import Discrepancy
from regress.confidence.estimate import Estimate
from regress.confidence.model_error import widened
from regress.confidence.model_error_bands import CalculationError, FitError
from regress.confidence.own_scales import own_scale
from regress.confidence.typical_errors import contexts_of, fitted_contexts
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status, by_label
from regress.equilibrium.solvers import create_solver
from regress.errors import RegressError
from regress.fitting.assessment import Assessment
from regress.models.model import ParameterisedModel
from regress.report.labels import symbol_of

# A curve changes branch where one step is far longer than its neighbours. These were chosen by trial.
SMALLEST_JUMP = 0.1  # in the logarithm of the quantity
JUMP_RATIO = 3  # A jump is more than this times as long as the steps on either side.


@dataclass(frozen=True)
class ModelCurve:
    """The outputs of a property along one curve. ``curve["P"]`` gives one, which is all NaN if there is no such output.

    Attributes
    ----------
    size
        The number of points.
    values
        Each quantity in SI, by a label such as ``P`` or ``x[methane]``, with shape (points,). NaN marks a gap.
    gradients
        Their derivatives by the fitted parameters, with shape (parameters, points). If the band has the model's error,
        a further row follows for each quantity: the standard deviation of its own such error, and zero for the others.
    """

    size: int
    values: Mapping[str, np.ndarray] = field(default_factory=dict)
    gradients: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __getitem__(self, label: str) -> np.ndarray:
        return self.values[label] if label in self.values else np.full(self.size, np.nan)

    def split(self, count: int) -> list["ModelCurve"]:
        """Divide the points into so many consecutive curves of equal length."""
        size = self.size // count
        curves = []
        for start in range(0, self.size, size):
            values = {label: each[start : start + size] for label, each in self.values.items()}
            gradients = {label: each[:, start : start + size] for label, each in self.gradients.items()}
            curves.append(ModelCurve(size, values, gradients))
        return curves

    def broken_at_jumps(self, along: str) -> "ModelCurve":
        """Return the curve with a gap wherever the quantity `along` changes branch, so that no line is drawn across."""
        return self.broken_at(jumps(self[along]))

    def broken_at(self, gaps: np.ndarray) -> "ModelCurve":
        """Return the curve with a gap before each of the points with these indices."""
        return ModelCurve(
            self.size + len(gaps),
            {label: np.insert(values, gaps, np.nan, axis=-1) for label, values in self.values.items()},
            {label: np.insert(gradients, gaps, np.nan, axis=-1) for label, gradients in self.gradients.items()},
        )


def jumps(values: np.ndarray) -> np.ndarray:
    """Return the index of the point after each jump of a positive quantity, as of a density on condensing."""
    if (values <= 0).any():
        return np.zeros(0, int)
    steps = np.nan_to_num(abs(np.diff(np.log(values))))
    next_steps = np.append(steps[1:], np.inf)
    previous_steps = np.append(np.inf, steps[:-1])
    is_jump = (steps > SMALLEST_JUMP) & (steps > JUMP_RATIO * np.maximum(next_steps, previous_steps))
    return np.flatnonzero(is_jump) + 1


def dense_at_ends(count: int) -> np.ndarray:
    """Return numbers from 0 to 1 that lie closer together at both ends, where curves bend most (cosine spacing)."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


@dataclass(frozen=True)
class DrawnFit:
    """A fit or an evaluation whose model is drawn.

    Attributes
    ----------
    assessment
        The comparison of the model with its data, which has the fitted values.
    estimate
        The uncertainty of the parameters, for the 95 % band. None if no band is drawn.
    name
        What the legend calls its curves.
    line_style
        Matplotlib's style of those curves.
    discrepancy
        The error of the model, if the band is to include it.
    """

    assessment: Assessment
    estimate: Estimate | None = None
    name: str = "model"
    line_style: Any = "-"
    discrepancy: Discrepancy | None = None

    @cached_property
    def model(self) -> ParameterisedModel:
        """The model at the fitted values."""
        return self.assessment.problem.model_at(self.assessment.values, "")

    def solve(
        self, components: Sequence[str], prop: Property, conditions: Conditions, with_nearest_states: bool = False
    ) -> ModelCurve:
        """Calculate a property at the points of a curve. A model that cannot do so gives a curve without outputs.

        Parameters
        ----------
        components
            The components of the mixture, in the order of the compositions in `conditions`.
        prop, conditions
            What to calculate, and where.
        with_nearest_states
            Whether an unsolved point has the values of its nearest state. Otherwise it is NaN.
        """
        if not set(components) <= set(self.model.components):
            return ModelCurve(len(conditions))
        model = self.model.restricted(components)
        order = [components.index(name) for name in model.components]
        conditions = Conditions(_reordered(conditions.given, order), _reordered(conditions.near, order))
        fitted = self.assessment.problem.fitted
        of_mixture = [i for i, name in enumerate(fitted) if name in model.parameters]
        try:
            solver = create_solver(model, prop, conditions, [fitted[i] for i in of_mixture])
            solution = solver.solve(self.assessment.values[of_mixture, None])
        except RegressError:
            return ModelCurve(len(conditions))

        shown = solution.status == Status.SOLVED
        if with_nearest_states:
            shown = solution.status != Status.SUPERCRITICAL
        values = np.where(shown, solution.values, np.nan)
        gradients = np.zeros((len(solver.labels), len(fitted), len(conditions)))
        gradients[:, of_mixture] = solution.gradients
        if self.discrepancy is not None:
            placed = prop.placed(model, conditions)
            state = state_of(placed, model.components, dict(zip(solver.labels, values, strict=True)))
            own_error = FitError(self.discrepancy.without_carried(), {name: i for i, name in enumerate(fitted)})
            given = by_label(conditions.given, model.components)
            error = CalculationError([own_error], prop, model.components, given, solver.labels)
            by_parameter = dict(zip(fitted, gradients.swapaxes(0, 1), strict=True))
            errors = np.sqrt(error.variances(state, values, by_parameter, is_drawn=True))
            gradients = np.hstack([gradients, np.eye(len(errors))[..., None] * np.nan_to_num(errors)])
        return ModelCurve(
            len(conditions),
            dict(zip(solver.labels, values, strict=True)),
            dict(zip(solver.labels, gradients, strict=True)),
        )

    def has_fitted(self, prop: Property, label: str) -> bool:
        """Say whether a fitted row measured this quantity of a property. If not, the model's error in it is unknown."""
        if contexts_of(prop).isdisjoint(fitted_contexts(self.assessment).get(symbol_of(label), ())):
            return False
        fitted = self.assessment.fitted
        measured = {*fitted.label, *fitted.complement}
        return label in measured or label in map(symbol_of, measured)

    def band(self, prop: Property, curve: ModelCurve, label: str) -> np.ndarray:
        """Return the ends of the 95 % band of one quantity, on its own scale as in a prediction, shape (2, points)."""
        values = curve[label]
        scale = own_scale(prop, label)
        linear, variances = self._first_order(curve.gradients[label])
        fits = [] if self.discrepancy is None else [FitError(self.discrepancy, {})]
        errors = CalculationError(fits, prop, self.model.components, {}, [label])
        plain = scale.limits(values, linear)
        return values + errors.limits(label, scale, values, linear, variances, plain, is_first_order=True)

    def limits(self, gradients: np.ndarray) -> np.ndarray:
        """Return the first-order 95 % limits of the change in a quantity with these gradients, shape (2, points)."""
        linear, variances = self._first_order(gradients)
        return widened(linear, np.zeros(len(variances)), variances)

    def _first_order(self, gradients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the limits of the change that the parameters give, and the variance that the model's error adds."""
        assert self.estimate is not None
        by_parameters, model_errors = np.split(np.nan_to_num(gradients), [len(self.assessment.values)])
        return band(self.estimate, self.assessment.values, by_parameters), (model_errors**2).sum(axis=0)


def _reordered(conditions: Mapping[str, np.ndarray], order: Sequence[int]) -> dict[str, np.ndarray]:
    """Put the rows of every composition in another order of the components."""
    reordered = dict(conditions)
    for symbol, values in conditions.items():
        if values.ndim > 1 and len(values) == len(order):
            reordered[symbol] = values[list(order)]
    return reordered
