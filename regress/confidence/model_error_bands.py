"""Widens the bands of calculated values by the error of the model, as `discrepancy.py` estimates it.

The added variance is of first order in the parameters. It is combined in quadrature with each side of the plain band,
so a band is never narrower than the plain one. A positive quantity with a relative uncertainty errs by a factor, so its
band is laid out in the logarithm. That matters for the pressure over an amine, which can be off by a factor of two.

The error goes on the quantities and components that were fitted, and `identities.py` passes it on to those that follow
from them. A quantity for which the fitted relation is solved the other way round has the drift of the parameters here,
and `inversion.py` replaces its band where it can. Any other band has no error of its own quantity, but only the error's
effect on the parameters.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from regress.confidence.coordinates import AMOUNTS, State
from regress.confidence.discrepancy import Discrepancy, Reach
from regress.confidence.estimate import student
from regress.confidence.identities import LIQUID_AMOUNTS, followed, sources_of, split, within_total_pressure
from regress.confidence.linear_outputs import linear_sets, slopes
from regress.confidence.model_error import widened
from regress.confidence.own_scales import LARGEST_LOGARITHM, OwnScale, including
from regress.confidence.typical_errors import error_of
from regress.equilibrium.aqueous_amounts import BASES, is_gas
from regress.equilibrium.properties import BUBBLE_PRESSURE
from regress.equilibrium.property import Property
from regress.equilibrium.solution import indexed
from regress.models.constants import WATER
from regress.observables.inputs import FRACTIONS

OF_TRANSFER = ("rate", "flux", "capture", "length")
"""What an apparatus absorbs, and the length that it needs for that. A fit of one of these tests them all."""


@dataclass(frozen=True)
class FitError:
    """The model error of one fit, in a model that has taken some of that fit's parameters.

    Attributes
    ----------
    positions
        Where each of those stands among the fit's own and then its carried parameters, by the model's name for it.
    """

    discrepancy: Discrepancy
    positions: Mapping[str, int]


@dataclass(frozen=True)
class ModelErrorBands:
    """The errors of the `fits` that a model has its values from. Without any, the plain bands stay as they are."""

    fits: Sequence[FitError] = ()

    def noise(self, label: str, values: np.ndarray) -> np.ndarray:
        """Return the standard deviation of a new measurement about the true value, or NaN if no fit had one like it."""
        largest = np.full(values.shape, np.nan)
        for fit in self.fits:
            largest = np.fmax(largest, np.sqrt(fit.discrepancy.noise) * error_of(fit.discrepancy.sizes, label, values))
        return largest


@dataclass(frozen=True)
class CalculationError:
    """The model's error in the results of one calculation.

    Attributes
    ----------
    fits
        The errors of the fits that the model has its values from. There may be none.
    prop, components
        What is calculated, and for which components.
    given
        The conditions by label.
    labels
        The calculated quantities.
    is_molecular
        Whether any partial pressures are just y P of a fluid without ions, so that they share the error of P.
    """

    fits: Sequence[FitError]
    prop: Property
    components: Sequence[str]
    given: State
    labels: Sequence[str]
    is_molecular: bool = False

    @cached_property
    def fitted(self) -> list[str]:
        """The quantities whose own error is known, since a fit had measurements of them."""
        return [label for label in self.labels if any(label in reach.fitted for reach in self._reaches)]

    @cached_property
    def sources(self) -> dict[str, list[str]]:
        """For each other quantity that follows from `fitted` ones by an identity, their labels."""
        others = [label for label in self.labels if label not in self.fitted and self._may_follow(label)]
        found = {
            label: sources_of(label, self.fitted, self.components, self.stated, self.prop.aqueous) for label in others
        }
        for symbol, component in map(split, others) if self.is_molecular else ():
            if symbol == "p":
                found[f"p[{component}]"] = [factor for factor in ("P", f"y[{component}]") if factor in self.fitted]
        return {label: sources for label, sources in found.items() if sources}

    @cached_property
    def indirect(self) -> list[str]:
        """The other quantities that the fitted relation gives, such as T at a given P, or the height for a capture."""
        found: set[str] = set()
        for fit, reach in zip(self.fits, self._reaches, strict=True):
            if self.prop.error_coordinates is None:
                found.update(reach.drifting)
            elif any(fit.discrepancy.has_fitted(self.prop, label, self.components) for label in OF_TRANSFER):
                found.update(OF_TRANSFER)
        return [label for label in self.labels if label in found and label not in (*self.fitted, *self.sources)]

    def has_fitted(self, prop: Property, label: str) -> bool:
        """Say whether any of the fits had measurements of this quantity of a property."""
        return any(fit.discrepancy.has_fitted(prop, label, self.components) for fit in self.fits)

    def is_set(self, label: str) -> bool:
        """Say whether a result only restates the amount of a solute that was given, so that nobody would measure it."""
        symbol, component = split(label)
        if symbol not in LIQUID_AMOUNTS or component not in self.components or label in self.fitted:
            return False
        is_in_solvent = self.prop.aqueous and component != WATER and not is_gas(component)
        return is_in_solvent or self._is_fixed(label)

    def describe(self, shown: Collection[str], inverted: Collection[str]) -> dict[str, Any]:
        """Return the fields of a document that say which of the `shown` quantities have the model's error.

        `derived` has their `sources`, and `not_fitted` lists those without any. A symbol in that list stands for all
        its components. Without any fit there is no model error in any band, and both are empty. `indirect` is there
        only if some quantity is of that sort, and so is `inverted`, for those of them that have a fitted band inverted.
        """
        indirect = [label for label in shown if label in self.indirect]
        inverted = [label for label in indirect if label in inverted]
        with_error = [label for label in shown if label in (*self.fitted, *self.sources, *indirect)]
        symbols_with_error = {split(label)[0] for label in with_error}
        lacking = [label for label in shown if label not in with_error] if self.fits else []
        names = (label if split(label)[0] in symbols_with_error else split(label)[0] for label in lacking)
        return {
            "model_error": bool(self.fits),
            "not_fitted": list(dict.fromkeys(names)),
            "derived": {label: self.sources[label] for label in shown if label in self.sources},
            **({"indirect": indirect} if indirect else {}),
            **({"inverted": inverted} if inverted else {}),
        }

    def variances(
        self, state: State, values: np.ndarray, gradients: Mapping[str, np.ndarray], is_drawn: bool = False
    ) -> np.ndarray:
        """Return the added variance of `values`. The arguments are those of `Discrepancy.variances`.

        `gradients` has those by each parameter, with the shape of `values`. Of several fits, only those count at a
        state whose parameters matter there.
        """
        total = np.zeros(values.shape)
        for fit, reach in zip(self.fits, self._reaches, strict=True):
            own = np.zeros((len(self.labels), len(fit.discrepancy.carried), values.shape[1]))
            for name, position in fit.positions.items():
                own[:, position] = gradients[name]
            variances = fit.discrepancy.variances(state, self.components, self.labels, values, own, reach, is_drawn)
            total += variances if len(self.fits) == 1 else np.where(own.any(axis=(0, 1)), variances, 0)
        return total

    def confidence_limits(
        self,
        scales: Sequence[OwnScale],
        state: State,
        values: np.ndarray,
        start: np.ndarray,
        variances: np.ndarray,
        is_first_order: bool,
    ) -> np.ndarray:
        """Return the 95 % limits of the change in all the quantities, shape (2, quantities, points).

        `state` has all that is known of the points. The other arguments are those of `limits`, for every quantity.
        """
        plain = {}
        full = {}
        for i, (label, scale) in enumerate(zip(self.labels, scales, strict=True)):
            plain[label] = scale.limits(values[i], start[:, i], is_first_order)
            full[label] = self.limits(label, scale, values[i], start[:, i], variances[i], plain[label], is_first_order)
        limits = np.zeros(start.shape)
        for i, (label, scale) in enumerate(zip(self.labels, scales, strict=True)):
            limits[:, i] = full[label]
            if label in self.sources:
                passed_on = followed(label, self.sources[label], state, plain, full)
                limits[:, i] = scale.cut_off(values[i], passed_on)
        for labels in linear_sets(self.prop, self.labels):
            # The interval is found for a capture, which cannot pass 1, or else for the quantity that was fitted.
            rows = [self.labels.index(label) for label in labels]
            measured = [i for i in rows if self.labels[i] in self.fitted] or rows[:1]
            i = rows[0] if scales[rows[0]].is_declared else measured[0]
            variance = (variances[measured] / slopes(values, start, measured, i) ** 2).max(0)
            label = self.labels[i]
            shared = self.limits(label, scales[i], values[i], start[:, i], variance, plain[label], is_first_order)
            converted = shared[:, None] * slopes(values, start, rows, i)
            limits[:, rows] = np.where(np.isnan(values[i]), limits[:, rows], converted)
        if "P" in self.labels:
            total = self.labels.index("P")
            if partial := [self.given[label] for label in self.stated if label.startswith("p[")]:
                limits[0, total] = np.maximum(limits[0, total], np.minimum(sum(partial) - values[total], 0))
            within_total_pressure(self.labels, values, limits, values[total] + limits[1, total])
        elif "P" in self.stated:
            within_total_pressure(self.labels, values, limits, self.given["P"])
        return limits

    def limits(
        self,
        label: str,
        scale: OwnScale,
        values: np.ndarray,
        start: np.ndarray,
        variances: np.ndarray,
        plain: np.ndarray,
        is_first_order: bool,
    ) -> np.ndarray:
        """Return the 95 % limits of the change in one quantity, with its `variances` added, shape (2, points).

        Parameters
        ----------
        label, scale, values
            The quantity, its scale and its calculated values.
        start, variances
            The limits to widen, and the variance to widen them by.
        plain
            The limits without model error, already on that scale. The result always includes them.
        is_first_order
            Whether `start` comes from gradients, and not from samples.
        """
        if not self.fits:
            return plain
        limits = widened(start, np.zeros(values.shape), variances)
        symbol, _ = split(label)
        sizes = [fit.discrepancy.sizes.get(symbol) for fit in self.fits]
        if label in self.fitted and any(size and size.relative for size in sizes) and not scale.is_declared:
            is_major = (values > 0.5) & (symbol in FRACTIONS)
            of_complement = -_in_logarithms(-limits[::-1], 1 - values)[::-1]
            limits = scale.cut_off(values, np.where(is_major, of_complement, _in_logarithms(limits, values)))
        else:
            limits = scale.limits(values, limits, is_first_order)
        return including(limits, plain)

    @cached_property
    def stated(self) -> set[str]:
        """The labels of the conditions. A solver is given zero for a pressure or an amount that it is to find."""
        return {label for label, values in self.given.items() if np.any(values != 0)}

    @cached_property
    def _is_in_water(self) -> bool:
        """Whether the liquid is given by the amounts that are dissolved in water."""
        return any(split(label)[0] in BASES for label in self.stated)

    @cached_property
    def _reaches(self) -> list[Reach]:
        """The quantities to which the error of each fit applies."""
        return [self._reach(fit.discrepancy) for fit in self.fits]

    def _reach(self, discrepancy: Discrepancy) -> Reach:
        """Find the quantities to which one fit's error applies.

        The drift also reaches a quantity for which the fitted relation is solved the other way round, such as T at a
        given P after a fit of P at given T, and all the results of an apparatus, which its balances tie together. A
        state that needs no composition, as an azeotrope does, has its x from that relation too.
        """
        free = [label for label in self.labels if not self._is_fixed(label)]
        fitted = [label for label in free if discrepancy.has_fitted(self.prop, label, self.components)]
        if self.prop.error_coordinates is not None:
            return Reach(fitted, self.labels)
        # Over a solution in water, the total pressure and that of a gas are two ways to state the same relation.
        gases = [name for name in self.components if is_gas(name)]
        has_molalities = any(split(label)[0] == "m" for label in discrepancy.axes.labels)
        is_in_water = self.prop.aqueous or self._is_in_water or has_molalities
        pressures = {"P", *indexed("p", gases)} if is_in_water else set()
        in_relation = self.stated | pressures if self.stated & pressures else set(self.stated)
        for gas in gases if is_in_water else ():
            amounts = {f"{basis}[{gas}]" for basis in LIQUID_AMOUNTS}  # So are these.
            if amounts & self.stated:
                in_relation |= amounts
        if not any(split(label)[0] in AMOUNTS for label in self.given):
            in_relation.update(free, indexed("y", self.components))
        conditions_of_rows = set()
        if any(discrepancy.has_fitted(self.prop, label, self.components) for label in in_relation):
            conditions_of_rows = {split(label)[0] for label in discrepancy.axes.labels}
        if "m" in conditions_of_rows:
            conditions_of_rows.update(LIQUID_AMOUNTS)
        solved_for = [label for label in free if split(label)[0] in conditions_of_rows - {"p"}]
        if not conditions_of_rows.isdisjoint(["P", "p"]):
            solved_for += [label for label in free if label in pressures]
        return Reach(fitted, [*fitted, *solved_for])

    def _may_follow(self, label: str) -> bool:
        """Say whether a quantity can change with a fitted one. A gas dilutes even a salt of given molality."""
        symbol, component = split(label)
        if symbol == "x" and not is_gas(component):
            return True
        return symbol == "P" or not self._is_fixed(label)

    def _is_fixed(self, label: str) -> bool:
        """Say whether the conditions all but fix a quantity, so that the model's error cannot show in it.

        They fix a molality whose loading is given, the partial pressure of a gas that makes up a given total, and the
        total pressure over gases whose partial pressures are given.
        """
        symbol, component = split(label)
        if any(output.symbol == label and output.linear_in in self.given for output in self.prop.outputs):
            return True  # as the rate is, where a length is found for a capture
        if label == "P":
            in_liquid = [name for basis, name in map(split, self.stated) if basis in LIQUID_AMOUNTS and is_gas(name)]
            return self.prop.aqueous and any(each.startswith("p[") for each in self.stated) and not in_liquid
        if component not in self.components or label in self.stated:
            return False
        has_partial_pressure = any(each.startswith("p[") for each in self.stated)
        if symbol == "x" and self._is_in_water and self.prop == BUBBLE_PRESSURE and not has_partial_pressure:
            return True  # The amounts of all that is dissolved were given.
        if symbol in LIQUID_AMOUNTS:
            return any(f"{basis}[{component}]" in self.stated for basis in LIQUID_AMOUNTS)
        return symbol == "p" and "P" in self.stated and is_gas(component)


def with_measurement(confidence: np.ndarray, errors: np.ndarray, dof: float) -> np.ndarray:
    """Return the limits for a new measurement with these standard `errors`, from those of the model's value."""
    limits = np.hypot(confidence, student(dof) * errors)
    limits[0] *= -1
    return limits


def _in_logarithms(limits: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Take limits of the change in positive values as those of its first-order change in the logarithm."""
    with np.errstate(all="ignore"):
        by_factor = values * np.expm1(np.minimum(limits / values, LARGEST_LOGARITHM))
    return np.where(values > 0, np.maximum(by_factor, limits), limits)
