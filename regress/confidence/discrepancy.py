"""A model's own error as a Gaussian process, and the variance that it adds to a calculated value.

The residuals r of a fit are taken to be noise plus three errors, which have the covariance

    M = k ∘ (s_drift² G Gᵀ + s_response² a aᵀ) + s_source² a aᵀ [same source].

The first lets the parameters drift with the conditions, where G is their effect on the residuals. The second is a
smooth error of the measured quantity itself, and the third an offset of each source; a is the effect of a unit error.
k is a Matérn 3/2 correlation in the coordinates of `coordinates.py`.

The fitted values stay those of least squares, which an error e of the residuals moves by w e, with w = (JᵀJ)⁻¹ Jᵀ. So
M adds w M wᵀ to their covariance. A value calculated at a new state *, with the gradient g, is off by the error there
less what the fit has absorbed of it, which has the variance

    M** - 2 g w M* + g w M wᵀ gᵀ,

where M** and M* have no offset, since the true value belongs to no source.

Beyond the data, the process alone would level off at the size that the residuals show. Real errors go on growing, so a
standard deviation is added in proportion to the distance from the nearest row. `discrepancy_sizes.py` finds the s.

The residuals say nothing of the error in a quantity that was not fitted, so that has only the last term, g w M wᵀ gᵀ.

References
----------
The idea is Kennedy and O'Hagan's model discrepancy. Bhat, Mebane, Storlie and Mahapatra, arXiv:1411.2578, put it inside
the model, as the drift does here. The form above and its constants are our own; see benchmarks/model_error.py.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np

from regress.confidence.cells import quantity_vector
from regress.confidence.coordinates import Axes, State
from regress.confidence.typical_errors import contexts_of, error_of
from regress.equilibrium.property import Property
from regress.observables.inputs import FRACTIONS
from regress.observables.request import Uncertainty

# These were chosen on half of the systems of benchmarks/model_error.py. Distances are in the coordinates.
CORRELATION_LENGTH = 0.45
AMONG_THE_ROWS = 0.1  # the distance from the nearest row up to which a state is not extrapolated
# How the variances grow with the square of the further distance, in variances of one residual.
GROWTH_OF_DRIFT = 1.6
GROWTH_OF_RESPONSE = 0.35

NEARLY_PURE = 0.005  # the mole fraction of all other components below which the error of hᴱ falls in proportion
ROUNDING_OF_UNITY = 1e-8  # in a coefficient that is one by definition; the trace that stands for no salt leaves less
ROUNDING_OF_FRACTIONS = 1e-18  # likewise, in the mole fraction of an absent component

OF_LIQUID_ALONE = frozenset({"phi", "gamma"})  # the osmotic and activity coefficients
LIQUID_PRESSURE = 1e7  # Pa; the rise in pressure that counts for these as a doubling does otherwise; our own choice
ONE_PRESSURE = 0.1  # the spread in the coordinate of P within which all rows are at one pressure

STATES_AT_ONCE = 2000  # which bounds the memory
PREFIX = "model_error."  # of the names of the arrays in a stored run


def distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the distance between each of two sets of places, whose shapes are (places, axes)."""
    squares = np.zeros((len(first), len(second)))
    for one, other in zip(first.T, second.T, strict=True):
        squares += (one[:, None] - other) ** 2
    return np.sqrt(squares)


def correlation_at(distance: np.ndarray) -> np.ndarray:
    """Return the Matérn 3/2 correlation of the model's errors at two states so far apart."""
    reduced = np.sqrt(3) * distance / CORRELATION_LENGTH
    return (1 + reduced) * np.exp(-reduced)


class Reach(NamedTuple):
    """The quantities of one calculation to which a fit's error applies, by label.

    Attributes
    ----------
    fitted
        Those that have the whole error.
    drifting
        Those that have the drift of the parameters, which include the `fitted` ones.
    """

    fitted: Collection[str]
    drifting: Collection[str]


@dataclass(frozen=True)
class Discrepancy:
    """The estimated error of a fitted model: all that is needed to widen its intervals and bands, without its rows.

    Attributes
    ----------
    axes, places, labels, drift_basis, drift_effects, influence, sizes, contexts
        As in `regress.confidence.cells.Cells`.
    responses
        The amplitude of each cell times its quantity, shape (cells, labels).
    drift, response, source
        The three variances, s², in squared residuals.
    scatter
        The variance of one residual, and at least one, on which the growth beyond the data is based.
    noise
        The variance of a new measurement about the true value, with its source's offset, in squared `sizes`.
    covariance
        What the error adds to the covariance of the fitted parameters.
    carried
        What the errors of earlier fits add to the covariance of the fitted and then the carried parameters.
    """

    axes: Axes
    sizes: Mapping[str, Uncertainty]
    contexts: Mapping[str, Sequence[str]]
    labels: list[str]
    places: np.ndarray
    responses: np.ndarray
    drift_basis: np.ndarray
    drift_effects: np.ndarray
    influence: np.ndarray
    drift: float
    response: float
    source: float
    scatter: float
    noise: float
    covariance: np.ndarray
    carried: np.ndarray

    @property
    def joint_covariance(self) -> np.ndarray:
        """All that model error adds to the covariance of the fitted and then the carried parameters."""
        joint = self.carried.copy()
        joint[: len(self.covariance), : len(self.covariance)] += self.covariance
        return joint

    def without_carried(self) -> Self:
        """Return the error of this fit alone, for gradients that do not cover the carried parameters."""
        return replace(self, carried=np.zeros(self.covariance.shape))

    def has_fitted(self, prop: Property, label: str, components: Sequence[str]) -> bool:
        """Say whether the fit had measurements of this quantity of a property, in a model of these `components`."""
        symbol, bracket, _ = label.partition("[")
        if contexts_of(prop).isdisjoint(self.contexts.get(symbol, ())):
            return False
        return not bracket or any(each in self.labels for each in (label, symbol, _complement_of(label, components)))

    def variances(
        self,
        state: State,
        components: Sequence[str],
        labels: Sequence[str],
        values: np.ndarray,
        gradients: np.ndarray,
        reach: Reach,
        is_drawn: bool = False,
    ) -> np.ndarray:
        """Return the variance that the model's error adds to calculated values, in their SI units squared.

        Parameters
        ----------
        state
            What is known of each point, from `regress.confidence.coordinates.state_of`.
        components
            Those of the model that calculated the values.
        labels, values
            The quantities, and their values with shape (quantities, points).
        gradients
            Their derivatives by the fitted and then the carried parameters, shape (quantities, parameters, points).
        reach
            The quantities to which the error applies. All others have only its effect on the parameters.
        is_drawn
            Whether the values are a curve through the fit's own rows. See `_remoteness_on_a_curve`.
        """
        count = values.shape[1]
        places = self.axes.locate(self._with_pressure_of_liquid(state), count)
        variances = np.empty(values.shape)
        shares = [_share_of_error(label, each, state) for label, each in zip(labels, values, strict=True)]
        for start in range(0, count, STATES_AT_ONCE):
            points = slice(start, start + STATES_AT_ONCE)
            distance = distances(places[points], self.places)
            correlation = correlation_at(distance)
            remoteness = self.scatter * np.maximum(distance.min(axis=1) - AMONG_THE_ROWS, 0) ** 2
            if is_drawn and self.scatter == 1:
                remoteness = self._remoteness_on_a_curve(distance)
            for i, label in enumerate(labels):
                slopes = gradients[i, :, points].T
                if label not in reach.drifting:
                    variances[i, points] = np.maximum(self._of_parameters(slopes), 0)
                    continue
                size = np.zeros(len(slopes))
                if label in reach.fitted:
                    size = np.nan_to_num(shares[i][points] * error_of(self.sizes, label, values[i, points]))
                quantity = quantity_vector(self.labels, label, _complement_of(label, components))
                variances[i, points] = self._variance(correlation, remoteness, size, quantity, slopes)
        return variances

    def _with_pressure_of_liquid(self, state: State) -> State:
        """Return the state with P drawn towards that of the rows, if those are of a liquid alone at one pressure.

        A liquid hardly depends on P, so 10 bar is not far from rows at 1 atm, as it would be in ln P.
        """
        if "P" not in state or "P" not in self.axes.labels or not OF_LIQUID_ALONE.issuperset(self.sizes):
            return state
        axis = self.axes.labels.index("P")
        if np.ptp(self.places[:, axis]) > ONE_PRESSURE:
            return state
        of_rows = self.axes.medians[axis]
        return state | {"P": of_rows * (state["P"] + LIQUID_PRESSURE) / (of_rows + LIQUID_PRESSURE)}

    def _remoteness_on_a_curve(self, distance: np.ndarray) -> np.ndarray:
        """Return the factor of growth for a fit that scatters less than its uncertainties, from the rows' `distance`.

        Between two rows the error then grows with that scatter, and only beyond them with the uncertainties. Otherwise
        the band of smoothed data would swell between each row and the next.
        """
        to_nearest = distance.min(axis=1, keepdims=True)
        # A chord joins the nearest row to each other row. The law of cosines gives the point's distance from it.
        chords = np.maximum(distances(self.places[distance.argmin(axis=1)], self.places), 1e-12)
        projections = (to_nearest**2 + chords**2 - distance**2) / (2 * chords)
        along = np.clip(projections, 0, chords)
        to_chord = np.sqrt(np.maximum(to_nearest**2 - 2 * along * projections + along**2, 0)).min(axis=1)
        own_scatter = min(self.noise + self.drift + self.response, 1)
        between_rows = own_scatter * np.maximum(to_nearest[:, 0] - AMONG_THE_ROWS, 0) ** 2
        return np.maximum(between_rows, np.maximum(to_chord - AMONG_THE_ROWS, 0) ** 2)

    def _of_parameters(self, gradients: np.ndarray) -> np.ndarray:
        """Return the variance that the error gives a quantity by its effect on the parameters."""
        return np.asarray((gradients @ self.joint_covariance * gradients).sum(axis=1))

    def _variance(
        self,
        correlation: np.ndarray,
        remoteness: np.ndarray,
        size: np.ndarray,
        quantity: np.ndarray,
        gradients: np.ndarray,
    ) -> np.ndarray:
        """Return the variance of one quantity, whose `size` is zero if the fit had no measurements of it."""
        own = gradients[:, : len(self.covariance)]
        drift_effects = own @ self.drift_basis
        drift_size = (drift_effects**2).sum(axis=1)
        at_state = self.drift * drift_size + self.response * size**2
        with_cells = self.drift * drift_effects @ self.drift_effects.T
        with_cells += self.response * np.outer(size, self.responses @ quantity)
        absorbed = (own @ self.influence.T * correlation * with_cells).sum(axis=1)
        growth = remoteness * (GROWTH_OF_DRIFT * drift_size + GROWTH_OF_RESPONSE * size**2)
        return np.maximum(at_state - 2 * absorbed + self._of_parameters(gradients), 0) + growth

    def arrays(self) -> dict[str, np.ndarray]:
        """Return the arrays that a stored run keeps, by name."""
        parts: dict[str, Any] = {each.name: getattr(self, each.name) for each in fields(self)}
        parts["axes"] = self.axes.labels
        parts["axis_medians"] = self.axes.medians
        parts["axis_sizes"] = self.axes.sizes
        parts["symbols"] = list(self.sizes)
        parts["sizes"] = [[size.amount, size.relative] for size in self.sizes.values()]
        parts["contexts"] = [[symbol, context] for symbol in self.sizes for context in self.contexts[symbol]]
        return {PREFIX + name: np.asarray(part) for name, part in parts.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self | None:
        """Rebuild the error from the arrays of a stored run, or return None if the run has none."""
        parts: dict[str, Any] = {
            name.removeprefix(PREFIX): array if array.ndim else float(array)
            for name, array in arrays.items()
            if name.startswith(PREFIX)
        }
        if not parts:
            return None
        parts["axes"] = Axes(parts["axes"].tolist(), parts["axis_medians"], parts["axis_sizes"])
        sizes = [Uncertainty(amount, bool(relative)) for amount, relative in parts["sizes"].tolist()]
        parts["sizes"] = dict(zip(parts["symbols"].tolist(), sizes, strict=True))
        parts["labels"] = parts["labels"].tolist()
        pairs = np.asarray(parts.get("contexts", [[symbol, ""] for symbol in parts["sizes"]])).tolist()
        parts["contexts"] = {symbol: [context for of, context in pairs if of == symbol] for symbol in parts["sizes"]}
        return cls(**{each.name: parts[each.name] for each in fields(cls)})


def _share_of_error(label: str, values: np.ndarray, state: State) -> np.ndarray:
    """Return how much of a quantity's own error applies at each point. It is none where a definition fixes the value.

    A pure liquid has no excess enthalpy, its activity and osmotic coefficients are one, and so is its mole fraction.
    """
    symbol = label.partition("[")[0]
    fractions = [each for other, each in state.items() if other.startswith("x[")]
    if symbol == "hE" and fractions:
        return np.asarray(np.clip((1 - np.max(fractions, axis=0)) / NEARLY_PURE, 0, 1))
    if symbol in ("phi", "gamma"):
        return np.where(abs(values - 1) < ROUNDING_OF_UNITY, 0.0, 1.0)
    if symbol in FRACTIONS:
        return np.where(np.minimum(values, 1 - values) < ROUNDING_OF_FRACTIONS, 0.0, 1.0)
    return np.ones(values.shape)


def _complement_of(label: str, components: Sequence[str]) -> str:
    """Return the label of the other fraction of a binary's phase, or "" if there is none."""
    symbol = label.partition("[")[0]
    pair = [f"{symbol}[{name}]" for name in components]
    if symbol in FRACTIONS and len(pair) == 2 and label in pair:
        return pair[1 - pair.index(label)]
    return ""
