"""The choice among the roots that a point has, which is the same for every kind of boundary and set of equations.

1. A root that is not of the kind asked for is struck out. A saturation pressure must be met from the side on which the
   feed is one phase. A liquid that does not boil at all has no bubble point, even if it splits under compression.
2. Of the others, the one nearest to the measurement is taken. A metastable root counts as farther away than it is.
3. Without a measurement, that leaves the stable root of lowest T or P. For a saturation pressure or a critical point it
   is the highest, and for a tie line the widest.
4. That root is given up for a turning or critical point if it lies far above it, `on_another_branch`.

These rules are our own. `regress.equilibrium.shortfall` has the rule for points that are left without a root.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_P, LN_T
from regress.equilibrium.solution import Conditions
from regress.equilibrium.two_phase_layout import TwoPhaseLayout, other_phase

ANOTHER_BRANCH = 3.0
"""A solution is on another branch if it lies above a turning or critical point by this many measured pressures."""
NEAR_MEASURED_PRESSURE = 2.0  # such a turning or critical point counts only below this many measured pressures
METASTABLE_PENALTY = 0.1
"""What is added to the relative distance of a metastable root. For a dew point it is `ANOTHER_BRANCH`, because a
vapour drops the first liquid that can form."""
TIE_BREAK = 1e-9  # the weight of what decides between roots where nothing was measured
WEIGHT_OF_SQUARES = 1e-3
"""If both liquids of a model lie to one side of both measured ones, the two ways of pairing them have the same sum of
misses. A little of their squares then keeps the liquids in the measured order."""
SAME_ROOT = 1e-6  # the relative difference in T, P and each mole fraction


@dataclass(frozen=True)
class Specification:
    """The kind of boundary state that is asked for.

    Attributes
    ----------
    free
        The coordinate that is solved for: `LN_P` or `LN_T`, or `FEED_LOGIT` for the tie line of a binary.
    feed
        The symbol of the feed's composition: x for a liquid, y for a vapour, and z for a feed that may be either.
    highest
        Whether the root of highest T or P is wanted where nothing was measured, rather than that of lowest.
    """

    free: int
    feed: str = "x"
    highest: bool = False

    @property
    def held(self) -> int:
        """The coordinate that is constant along the curves on which the state is looked for."""
        return FEED_LOGIT if self.free == LN_T else LN_T

    @property
    def target(self) -> int:
        """The coordinate whose given value picks the state on such a curve."""
        return FEED_LOGIT if self.free == LN_P else LN_P

    def by_symbol(self, outputs: np.ndarray, count: int) -> dict[str, np.ndarray]:
        """Pick T, P, x and y out of the outputs of `TwoPhaseLayout`, for `count` components."""
        layout = TwoPhaseLayout(count)
        compositions = {self.feed: outputs[layout.x_feed], other_phase(self.feed): outputs[layout.x_incipient]}
        return {"T": outputs[layout.T], "P": outputs[layout.P], **compositions}


BUBBLE_PRESSURE = Specification(LN_P, "x")
DEW_PRESSURE = Specification(LN_P, "y")
SATURATION_PRESSURE = Specification(LN_P, "z", highest=True)
CRITICAL_POINT = Specification(LN_T, highest=True)


def choose_branch(
    specification: Specification,
    point: np.ndarray,
    roots: Mapping[str, np.ndarray],
    conditions: Conditions | None = None,
    one_phase_above: np.ndarray | None = None,
    metastable: Callable[[np.ndarray], np.ndarray] | None = None,
    penalty: np.ndarray | float = 0.0,
) -> np.ndarray:
    """Choose one root for each point that has a root of the right kind.

    Parameters
    ----------
    specification
        What is asked for.
    point
        For each root, the index of its point.
    roots
        T in K and P in Pa of each root and, if they are known, the mole fractions x and y of its phases.
    conditions
        Those of all points, with the measurements in `near`. None stands for no measurements.
    one_phase_above
        For each root, whether its feed is one phase above its pressure. Bubble and saturation pressures need it.
    metastable
        Says which of the roots with some indices are metastable. The test is costly, so it is made only for points
        whose roots differ.
    penalty
        What else to add to the distance of each root.

    Returns
    -------
    numpy.ndarray
        The indices of the chosen roots, in ascending order of their points.
    """
    near = conditions.select(point).near if conditions else {}
    of_right_kind: np.ndarray = np.ones(len(point), bool)
    if specification == BUBBLE_PRESSURE:
        of_right_kind = np.isin(point, point[one_phase_above])
    elif specification == SATURATION_PRESSURE:
        of_right_kind = (near.get("P", np.inf) > roots["P"]) == np.asarray(one_phase_above)

    if specification.free == FEED_LOGIT:
        tie_break = -abs(roots["x"][0] - roots["y"][0])
    else:
        tie_break = np.log(roots["T"] * roots["P"]) * (-1 if specification.highest else 1)
    score = _distance_from_measurement(roots, near) + penalty + TIE_BREAK * tie_break

    rivals = np.flatnonzero(of_right_kind)
    if metastable is not None:
        values = np.vstack(list(roots.values()))[:, rivals]
        _, first, own = np.unique(point[rivals], return_index=True, return_inverse=True)
        differs = (abs(values - values[:, first[own]]) > SAME_ROOT * values).any(0)
        tested = rivals[np.isin(own, own[differs])]
        if len(tested):
            score[tested[metastable(tested)]] += ANOTHER_BRANCH if specification.feed == "y" else METASTABLE_PENALTY
    return rivals[best_of_each(point[rivals], score[rivals])]


def on_another_branch(P: np.ndarray, P_of_turn: np.ndarray, measured_P: np.ndarray) -> np.ndarray:
    """Say which states lie far above a turning or critical point that is itself near the measured pressure.

    A vapour just past the turn of its dew curve may meet a second liquid at 1 GPa, but that is not its dew point.
    """
    return (P - P_of_turn > ANOTHER_BRANCH * measured_P) & (P_of_turn < NEAR_MEASURED_PRESSURE * measured_P)


def _distance_from_measurement(roots: Mapping[str, np.ndarray], near: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return how far roots are from the measured T or P or, where neither is known, from the compositions.

    T and P count as relative deviations, as in a residual, so that χ² does not jump where another branch becomes the
    nearer one. Mole fractions count by their logarithms.
    """
    in_T_or_P = np.zeros(len(roots["T"]))
    in_composition = np.zeros(len(roots["T"]))
    for symbol in sorted(near.keys() & roots.keys()):
        ratio = np.where(near[symbol] > 0, roots[symbol] / near[symbol], np.nan)
        if symbol in ("T", "P"):
            in_T_or_P += np.nansum([abs(ratio - 1)], axis=0)
        else:
            misses = abs(np.log(ratio))
            in_composition += np.nansum(misses + WEIGHT_OF_SQUARES * misses**2, axis=0)
    return np.where(in_T_or_P > 0, in_T_or_P, in_composition)
