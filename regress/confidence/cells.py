"""The residuals of a fit as the estimate of model error sees them: with their places, and at most a few hundred.

Each quantity is first divided by its own scatter. In a large fit, neighbouring residuals are then averaged in cells,
whose centres are chosen by farthest-point sampling. With a_i the typical uncertainty of a residual's quantity over its
own, a cell has the residual Σ a_i r_i / √(Σ a_i²), whose noise is that of one row, while a smooth error grows by
√(Σ a_i²). So a cell can be treated as a single precise row, and the cost is linear in the number of rows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from regress.confidence.coordinates import Axes, states_of_entries
from regress.confidence.covariance import SINGULAR
from regress.confidence.typical_errors import error_of, fitted_contexts, typical_errors
from regress.fitting.assessment import Assessment
from regress.observables.request import Uncertainty

# These were chosen by trial.
MOST_CELLS = 300
POOLED_VALUES = 3  # The scatter of one quantity is drawn towards that of all, as if by so many further values.
OTHER_SOURCE = 1.0  # the squared distance that keeps sources apart while there are cells enough
OTHER_SERIES = 1e6  # the squared distance that always keeps quantities and mixtures apart
LEAST_AMPLITUDE = 1e-9
CLOSE = 0.5  # the relative deviation up to which a calculated value gives the size of a quantity


@dataclass(frozen=True)
class Cells:
    """The cells of a fit. In a small fit each is one residual. The first axis of every array is the cell.

    Attributes
    ----------
    axes, places
        The coordinates, and each cell's, shape (cells, axes).
    residuals
        The residuals, over the relative scatter of their quantity. Those of a robust fit are ψ(r) / mean ψ'.
    amplitudes
        The residual that an error of one of the `sizes` gives.
    sizes
        By symbol, the typical uncertainty of a quantity, times its relative scatter.
    contexts
        By symbol, the contexts of the properties in which a quantity was fitted.
    labels, quantities
        The measured quantities, and each cell's as a unit vector over them. The two fractions of a binary are opposite.
    mixtures, sources
        A number for each cell's mixture and source. A source whose offset was fitted has -1.
    drift_basis
        Columns of changes of the parameters, each of which moves the residuals by 1 / √(their number) in the root
        mean square. The shape is (parameters, directions).
    drift_effects
        What those changes do to the residuals, shape (cells, directions).
    influence
        The change of the fitted parameters by a unit of each residual, shape (cells, parameters).
    contrasts
        Orthonormal columns that span the residuals which no parameter or offset can absorb.
    trend_contrasts
        The same, with the parameters that ended on a bound taken as fixed.
    inner_squares, inner_dof
        The sum of squares within the cells, and its degrees of freedom.
    noise_covariances
        For each symbol, its relative scatter, and the covariance of the parameters if its values alone had unit noise.
    """

    axes: Axes
    places: np.ndarray
    residuals: np.ndarray
    amplitudes: np.ndarray
    sizes: dict[str, Uncertainty]
    contexts: dict[str, list[str]]
    labels: list[str]
    quantities: np.ndarray
    mixtures: np.ndarray
    sources: np.ndarray
    drift_basis: np.ndarray
    drift_effects: np.ndarray
    influence: np.ndarray
    contrasts: np.ndarray
    trend_contrasts: np.ndarray
    inner_squares: float
    inner_dof: int
    noise_covariances: dict[str, tuple[float, np.ndarray]]

    @classmethod
    def of(cls, assessment: Assessment) -> Self:
        """Make the cells of a fit at its optimum."""
        fitted = assessment.fitted
        problem = assessment.problem
        symbols = np.array([label.partition("[")[0] for label in fitted.label])
        residuals = fitted.residual * problem.loss.weights(fitted.residual) / problem.loss.curvature(fitted.residual)
        scatter = _relative_scatter(residuals, symbols)
        amplitudes, sizes = _amplitudes(assessment, symbols, scatter)
        jacobian = fitted.jacobian.T
        root = _inverse_root(jacobian)
        influence = jacobian @ root @ root.T
        drift_basis = _inverse_root(jacobian / scatter[:, None])
        drift_basis *= np.sqrt(len(fitted) / max(drift_basis.shape[1], 1))

        states, fixing = states_of_entries(problem, fitted)
        axes = Axes.of(states, fixing)
        places = axes.locate(states, len(fitted))
        mixtures = _numbered([problem.groups[group].components for group in fitted.group])
        series = _numbered(list(zip(mixtures.tolist(), fitted.label, strict=True)))
        sources = fitted.source_numbers()
        centres, cell_of_entry = _divide(places, series, sources)

        cell_amplitudes = np.sqrt(np.bincount(cell_of_entry, amplitudes**2))
        shares = amplitudes / cell_amplitudes[cell_of_entry]
        average = sparse.csr_array((shares, (cell_of_entry, np.arange(len(fitted)))))
        scaled = residuals / scatter
        cell_residuals = average @ scaled
        drift_effects = average @ (jacobian / scatter[:, None] @ drift_basis)

        has_offset = fitted.systematic[centres].astype(bool)
        offset_of_cell = _numbered(list(zip(sources[centres].tolist(), fitted.label[centres], strict=True)))
        offsets = (offset_of_cell[:, None] == np.unique(offset_of_cell[has_offset])) * cell_amplitudes[:, None]
        contrasts = _complement(np.hstack([drift_effects, offsets]))
        trend_contrasts = contrasts
        if assessment.on_bound.any():
            free_effects = average @ (jacobian / scatter[:, None])[:, ~assessment.on_bound]
            trend_contrasts = _complement(np.hstack([free_effects, offsets]))
        labels = sorted({*fitted.label, *fitted.complement} - {""})
        pairs = zip(fitted.label[centres], fitted.complement[centres], strict=True)
        return cls(
            axes=axes,
            places=places[centres],
            residuals=cell_residuals,
            amplitudes=cell_amplitudes,
            sizes=sizes,
            contexts=fitted_contexts(assessment),
            labels=labels,
            quantities=np.array([quantity_vector(labels, label, complement) for label, complement in pairs]),
            mixtures=mixtures[centres],
            sources=np.where(has_offset, -1, sources[centres]),
            drift_basis=drift_basis,
            drift_effects=drift_effects,
            influence=average @ (influence * scatter[:, None]),
            contrasts=contrasts,
            trend_contrasts=trend_contrasts,
            inner_squares=max(float(scaled @ scaled - cell_residuals @ cell_residuals), 0.0),
            inner_dof=len(fitted) - len(centres),
            noise_covariances={
                symbol: (scatter[symbols == symbol][0], influence[symbols == symbol].T @ influence[symbols == symbol])
                for symbol in sizes
            },
        )

    @property
    def dof(self) -> int:
        """The degrees of freedom between the cells."""
        return int(self.contrasts.shape[1])

    @property
    def mean_square(self) -> float:
        """The variance of one residual, were they all independent."""
        between = ((self.residuals @ self.contrasts) ** 2).sum()
        return float((between + self.inner_squares) / max(self.dof + self.inner_dof, 1))


def quantity_vector(labels: list[str], label: str, complement: str) -> np.ndarray:
    """Return a quantity as a vector over `labels`. A binary's fraction shares it with its `complement`, if not ""."""
    vector = np.array([float(each == label) - float(each == complement) for each in labels])
    return vector / np.sqrt(2) if complement else vector


def _relative_scatter(residuals: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """Return for each residual the root mean square of those of its quantity, over that of all."""
    mean_square = (residuals**2).mean()
    scatter = np.ones(len(residuals))
    for symbol in np.unique(symbols) if mean_square > 0 else ():
        own = symbols == symbol
        scatter[own] = np.sqrt(
            ((residuals[own] ** 2).sum() / mean_square + POOLED_VALUES) / (own.sum() + POOLED_VALUES)
        )
    return scatter


def _amplitudes(
    assessment: Assessment, symbols: np.ndarray, scatter: np.ndarray
) -> tuple[np.ndarray, dict[str, Uncertainty]]:
    """Return `Cells.amplitudes` for each residual, with a mean square of one for each quantity, and `Cells.sizes`.

    A model's error does not shrink where a row happens to be precise, so it shows more in that row's residual.
    """
    fitted = assessment.fitted
    # A relative error acts on the calculated value. The noise of the measured one would explain the residuals away.
    is_close = abs(fitted.calculated - fitted.measured) < CLOSE * abs(fitted.measured)
    values = np.where(is_close & ~fitted.logarithmic, fitted.calculated, fitted.measured)
    amplitudes = np.empty(len(fitted))
    sizes = {}
    for symbol, typical in typical_errors(assessment, 1.0).items():
        own = symbols == symbol
        errors = {symbol: Uncertainty(typical.amount, typical.relative)}
        ratios = np.maximum(error_of(errors, symbol, values[own]) / fitted.uncertainty[own], LEAST_AMPLITUDE)
        size = np.sqrt((ratios**2).mean())
        amplitudes[own] = ratios / size
        sizes[symbol] = Uncertainty(float(typical.amount * scatter[own][0] / size), typical.relative)
    return amplitudes, sizes


def _inverse_root(jacobian: np.ndarray) -> np.ndarray:
    """Return R such that R Rᵀ = (JᵀJ)⁻¹, with a column for each direction that the data determine."""
    lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-150)
    _, singular_values, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    regular = singular_values > SINGULAR * singular_values[0]
    root = directions[regular].T / singular_values[regular] / lengths[:, None]
    root[~jacobian.any(axis=0)] = 0
    return root


def _complement(columns: np.ndarray) -> np.ndarray:
    """Return orthonormal columns that are orthogonal to the given ones."""
    if not columns.shape[1]:
        return np.eye(len(columns))
    basis, singular_values, _ = np.linalg.svd(columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-150))
    return basis[:, (singular_values > SINGULAR * singular_values[0]).sum() :]


def _numbered(keys: list) -> np.ndarray:
    """Give each key a number, in order of appearance."""
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys])


def _divide(places: np.ndarray, series: np.ndarray, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the residual at the centre of each cell, and the cell of each residual."""
    count = len(places)
    if count <= MOST_CELLS:
        return np.arange(count), np.arange(count)
    centres: list[int] = []
    cell_of_entry = np.zeros(count, int)
    nearest = np.full(count, np.inf)  # the squared distance to a centre
    by_axis = np.ascontiguousarray(places.T)
    while True:
        farthest = int(nearest.argmax())
        if nearest[farthest] == 0 or (len(centres) >= MOST_CELLS and nearest[farthest] < OTHER_SERIES):
            return np.array(centres), cell_of_entry
        squares = ((by_axis - by_axis[:, farthest, None]) ** 2).sum(axis=0)
        squares[sources != sources[farthest]] += OTHER_SOURCE
        squares[series != series[farthest]] += OTHER_SERIES
        cell_of_entry[squares < nearest] = len(centres)
        nearest = np.minimum(nearest, squares)
        centres.append(farthest)
