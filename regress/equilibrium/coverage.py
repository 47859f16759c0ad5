"""Whether a model's parameters cover the states of a calculation.

They do not where two components meet whose binary parameters nobody gave or fitted, or where a state lies outside the
range of the data behind the values. Each condition is compared with its range alone. The rules are our own.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regress.data.kinds import QUANTITIES
from regress.equilibrium.aqueous_amounts import BASES, is_dissolved_salt, molalities
from regress.equilibrium.property import NO_RATIOS, RangeRatios
from regress.equilibrium.solution import Conditions, indexed
from regress.models.constants import WATER
from regress.models.model import DEFAULT, ParameterisedModel
from regress.models.parameters import Parameter, split_name
from regress.models.ranges import ANY_SALT, IONIC_STRENGTH, FittedRange

# A state that lies less than the largest of these beyond a range gets no warning. All are our own choice.
MARGIN = 0.01  # of the width of the range
# An isotherm or isobar has no width, so these are shares of the limit itself. That of P spans 1 bar and 1 atm.
MARGINS_OF_T_AND_P = {"T": 1e-3, "P": 0.02}
LEAST_MARGIN = 1e-12

ABSENT_BELOW = 1e-12  # Solvers keep a trace, far below this, of a component that is not there.
LARGE_FOR_A_TRACE = ("p", "f", "y_dry")  # results that do not show whether a component is there
PURE = (1.0, 1.0)  # the limits of a mole fraction whose rows were all of that one component
PAIRS_NAMED = 4  # in a warning


@dataclass(frozen=True)
class Extrapolation:
    """The states that lie outside one range.

    Attributes
    ----------
    range
        The range.
    units
        The SI unit of each limit that they pass, by its label.
    points
        A mask of the states.
    """

    range: FittedRange
    units: Mapping[str, str]
    points: np.ndarray

    def warning(self, subject: str) -> str:
        """Return the warning, which begins with a `subject` such as "this is" or "3 rows are"."""
        spans = []
        for label, unit in self.units.items():
            low, high = self.range.limits[label]
            span = f"= {low:.6g}" if low == high else f"from {low:.6g} to {high:.6g}"
            spans.append(f"{label} {span} {unit}".rstrip())
        return (
            f"{subject} outside the fitted range ({', '.join(spans)}) of {self.range.source}; the model is untested "
            "there, so check it against measurements"
        )


class Coverage:
    """The gaps in a model's parameters, and the limits of their ranges, that some states run into.

    Parameters
    ----------
    model
        The model, with the ranges of its values.
    given
        The conditions of the states by label, such as ``"T"`` or ``"x[methane]"``, each with shape (points,).
    results
        What was calculated, likewise. It supplies a T or P that was not given, and shows which components take part.
        None means that all of them do, apart from salts without an amount.
    ratios
        The ratios among `given` that the property of the states is judged by.
    """

    def __init__(
        self,
        model: ParameterisedModel,
        given: Mapping[str, np.ndarray],
        results: Mapping[str, np.ndarray] | None,
        ratios: RangeRatios = NO_RATIOS,
    ) -> None:
        self._ratios = ratios
        self._model = model
        self._results = results
        self._conditions = {key: values for key, values in (results or {}).items() if key in ("T", "P")} | dict(given)
        self._size = max(map(len, self._conditions.values()), default=1)

    def warnings(self) -> list[str]:
        """Return one warning for all the pairs without a value, and one for each range that a state lies outside."""
        warnings = pair_warnings(self.pairs_without_values(), self._model)
        for found in self.extrapolations:
            subject = "this is" if self._size == 1 else f"{np.count_nonzero(found.points)} of {self._size} states are"
            warnings.append(found.warning(subject))
        return warnings

    @property
    def outside(self) -> np.ndarray:
        """Whether each state lies outside any range."""
        outside = np.zeros(self._size, bool)
        for found in self.extrapolations:
            outside |= found.points
        return outside

    def impossible(self) -> np.ndarray:
        """Say which states lie so far outside a range that the model's description of their liquid is impossible."""
        outside = self.outside
        if not outside.any() or not self._molalities or "T" not in self._conditions:
            return np.zeros(self._size, bool)
        given = {key: values for key, values in self._conditions.items() if key in ("T", "P")}
        given["m"] = np.array(list(self._molalities.values()))
        return outside & self._model.definition.impossible_liquids(self._model, Conditions(given))

    def pairs_without_values(self) -> list[str]:
        """Name the first parameter of each pair that meets in some state, and has only its defaults.

        A pair counts as having a value if a model file was fitted to a mixture that contains it.
        """
        model = self._model
        of_attachments: set[str] = set()
        for attachment in model.attachments:
            of_attachments.update(each.name for each in attachment.parameters(model.components, model.options))
        by_pair: dict[frozenset[str], list[Parameter]] = {}
        for name, parameter in model.parameters.items():
            declaration = parameter.declaration
            if declaration.rank == 2 and not declaration.default and declaration.name not in of_attachments:
                by_pair.setdefault(frozenset(model.members(name)), []).append(parameter)

        fitted_mixtures = [each.mixture for each in self._ranges if not each.of_run]
        names = []
        for pair, components in model.definition.interacting_pairs():
            parameters = by_pair.get(frozenset(pair), [])
            if not parameters or not all(map(_is_by_default, parameters)):
                continue
            was_fitted = any(mixture.issuperset(components) for mixture in fitted_mixtures)
            if self._all_present(components).any() and not was_fitted:
                names.append(parameters[0].name)
        return list(dict.fromkeys(names))

    @cached_property
    def extrapolations(self) -> list[Extrapolation]:
        """The ranges that some state lies outside."""
        holds = [self._where_it_holds(each) for each in self._ranges]
        found = []
        for i, fitted in enumerate(self._ranges):
            points = holds[i].copy()
            for later, later_holds in zip(self._ranges[i + 1 :], holds[i + 1 :], strict=True):
                if _replaces(later, fitted):
                    points &= ~later_holds
            if not points.any():
                continue
            beyond = {label: points & self._beyond(fitted, label) for label in fitted.limits}
            for label in beyond:
                if _is_of_pure_rows(fitted, label):
                    # A later fit to mixtures has tested the pure fluid's values there, and has its own range.
                    for later, later_holds in zip(self._ranges[i + 1 :], holds[i + 1 :], strict=True):
                        if later.of_run and not _is_of_pure_rows(later, label):
                            beyond[label] &= ~later_holds
            units = {label: self._unit(label) for label, mask in beyond.items() if mask.any()}
            if units:
                found.append(Extrapolation(fitted, units, np.any(list(beyond.values()), axis=0)))
        return found

    def _unit(self, label: str) -> str:
        """Return the SI unit of a condition, which is "" for a pure number."""
        symbol = "m" if label == IONIC_STRENGTH else split_name(label)[0]
        if symbol in QUANTITIES:
            return QUANTITIES[symbol].unit
        return self._ratios.units.get(symbol, "")

    @cached_property
    def _ranges(self) -> list[FittedRange]:
        """The model's ranges, without those whose values have all been replaced."""
        return [each for each in self._model.ranges if each.always_holds or self._values_in_use(each)]

    def _values_in_use(self, fitted: FittedRange) -> list[str]:
        """Name the parameters of a range that still have the values that were fitted in it."""
        parameters = self._model.parameters
        return [name for name, value in fitted.values.items() if name in parameters and parameters[name].value == value]

    def _where_it_holds(self, fitted: FittedRange) -> np.ndarray:
        """Say which states depend on the values of a range."""
        holds = np.full(self._size, fitted.always_holds)
        for name in self._values_in_use(fitted):
            holds |= self._all_present(each for each in self._model.members(name) if each in self._present)
        return holds if fitted.of_run else holds & self._all_present(fitted.mixture)

    def _beyond(self, fitted: FittedRange, label: str) -> np.ndarray:
        """Say which states pass one limit of a range. A bare ``m`` limits the molality of every salt."""
        low, high = fitted.limits[label]
        beyond = np.zeros(self._size, bool)
        symbol, name = split_name(label)
        if symbol in (*BASES, "p") and high == 0:
            return beyond  # The rows of the run gave this amount on another basis.
        if label in self._ratios.replaced and all(ratio in fitted.limits for ratio in self._ratios.labels):
            return beyond
        known = self._conditions
        if symbol == "x" and label in known and self._results:
            # For the solubility of a gas, the given x is that of the solvent, before the gas dissolves.
            dissolved = self._results.get(f"x_saturated[{name}]", self._results.get(label, 0.0))
            known = {label: np.where((known[label] == 0) & (dissolved > 0), dissolved, known[label])}
        if symbol == "loading" and self._results and label in self._results:
            given = known.get(label, 0.0)  # The loading at a given pressure is a result.
            known = {label: np.where(given == 0, self._results[label], given)}
        if symbol == "m" and not fitted.of_run:
            known = self._molalities
        if label == IONIC_STRENGTH:
            strength = np.zeros(self._size)
            for salt, per_molality in fitted.ionic_strengths.items():
                strength += per_molality * self._molalities.get(f"m[{salt}]", 0)
            known = {label: strength}
        compared = [label]
        if label == "m":
            compared = indexed("m", [name for name in self._model.components if is_dissolved_salt(name)])
        least = max(MARGIN * (high - low), LEAST_MARGIN)
        below, above = (max(least, MARGINS_OF_T_AND_P.get(label, 0) * limit) for limit in (low, high))
        for values in (known[each] for each in compared if each in known):
            outside = (values < low - below) | (values > high + above)
            if symbol in (*BASES, "p", "P"):
                outside &= values > 0  # A zero marks one that is not given.
            beyond |= outside
        return beyond

    @cached_property
    def _molalities(self) -> dict[str, np.ndarray]:
        """The molality of each component by label, on whichever basis the liquid was given."""
        components = self._model.components
        given = {}
        for basis in ("x", *BASES):
            labels = indexed(basis, components)
            if any(label in self._conditions for label in labels):
                given[basis] = np.array([self._conditions.get(label, np.zeros(self._size)) for label in labels])
        if not given or WATER not in components:
            return {}
        with np.errstate(all="ignore"):
            return dict(zip(indexed("m", components), molalities(given, components), strict=True))

    @cached_property
    def _present(self) -> dict[str, np.ndarray]:
        """For each component, the states in which it takes part: it has an amount, or a result of its own."""
        amounts: dict[str, list[np.ndarray]] = {name: [] for name in self._model.components}
        for label, values in [*self._conditions.items(), *(self._results or {}).items()]:
            symbol, name = split_name(label)
            if name in amounts and (symbol not in LARGE_FOR_A_TRACE or label in self._conditions):
                amounts[name].append(abs(values) > ABSENT_BELOW)
        in_water = any(split_name(label)[0] in BASES for label in self._conditions)
        present = {}
        for name, masks in amounts.items():
            is_assumed = self._results is None and not (in_water and is_dissolved_salt(name))
            if is_assumed or not masks or (in_water and name == WATER):
                present[name] = np.ones(self._size, bool)
            else:
                present[name] = np.any(masks, axis=0)
        return present

    def _all_present(self, components: Iterable[str]) -> np.ndarray:
        """Say in which states all of these components take part."""
        everywhere = np.ones(self._size, bool)
        for name in components:
            if name == ANY_SALT:
                everywhere &= np.any([mask for each, mask in self._present.items() if is_dissolved_salt(each)], axis=0)
            else:
                everywhere &= self._present.get(name, False)
        return everywhere


def pair_warnings(names: Sequence[str], model: ParameterisedModel) -> list[str]:
    """Return the warning about these binary parameters without a value, or no warning if there are none."""
    if not names:
        return []
    listed = ", ".join(names[:PAIRS_NAMED])
    if len(names) > PAIRS_NAMED:
        listed += f" and {len(names) - PAIRS_NAMED} more"
    used = "zero"
    meant = "0"
    if any(model.parameters[name].value for name in names):
        used = "the model's default"
        meant = "the default"
    return [
        f"no value was given or fitted for {listed}, so {used} is used, and the error of that is in no interval; fit "
        f"each pair or give it a value, which may be {meant} if you mean that"
    ]


def _is_by_default(parameter: Parameter) -> bool:
    """Say whether nobody gave a parameter. An exported model file lists such values too, under its own name."""
    default = parameter.declaration.default
    # A default that depends on the members, as for the τ of an ion pair, is not in the declaration.
    is_unchanged = default is None or parameter.value == default
    return bool(is_unchanged) and parameter.origin.rpartition(": ")[2] == DEFAULT


def _is_of_pure_rows(fitted: FittedRange, label: str) -> bool:
    """Say whether a label is that of a mole fraction which was 1 in all the rows of a range."""
    return split_name(label)[0] in ("x", "y", "z") and tuple(fitted.limits.get(label, ())) == PURE


def _replaces(later: FittedRange, earlier: FittedRange) -> bool:
    """Say whether a later fit had all the components of a file's range, and so tested those values in its own."""
    if earlier.of_run:
        return False
    had = set(later.mixture)
    if any(name != ANY_SALT and is_dissolved_salt(name) for name in had):
        had.add(ANY_SALT)
    return had.issuperset(earlier.mixture) and bool(earlier.mixture)
