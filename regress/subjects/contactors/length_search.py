"""Finds the length of a contactor that gives a capture.

This is Newton's method in -ln(1 - capture), which is nearly proportional to the length, inside a bracket.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Status
from regress.errors import InputError

# All of these are chosen by trial.
FIRST_LENGTH = 3.0  # m
LARGEST_RATIO = 2.0  # of the lengths after and before a step
TOLERANCE = 1e-7  # relative
MOST_STEPS = 50
PINCHED_WITHIN = 1e-3  # of capture; a contactor that could gain no more than this at its longest is pinched


class AtLength(NamedTuple):
    """What some contactors of given lengths do.

    Attributes
    ----------
    solution
        Their outputs, among them ``capture``, with the gradients at constant length.
    by_length : ndarray, shape (outputs, points)
        The derivatives of those outputs by the length, per m.
    """

    solution: Solution
    by_length: np.ndarray


def check_captures(conditions: Conditions) -> None:
    """Raise an InputError if a capture that is asked for is no share."""
    if "capture" in conditions.given:
        wanted = conditions.given["capture"]
        if not ((wanted > 0) & (wanted < 1)).all():
            raise InputError("capture must lie between 0 and 1, as 0.9 or 90% does")


def find_lengths(
    at: Callable[[np.ndarray], AtLength], wanted: np.ndarray, first: np.ndarray, longest: float
) -> Solution:
    """Find the `length` for each capture, and the other outputs there, with their gradients at constant capture.

    Parameters
    ----------
    at
        Solves the contactors at some lengths.
    wanted
        The captures.
    first, longest
        The lengths in m to start from, and the longest to try. A capture that no length up to that one reaches has the
        status `NO_SOLUTION`, and the values of the last length that was tried.
    """
    lengths = first
    too_short = np.zeros(len(wanted))
    too_long = np.full(len(wanted), np.inf)
    for _ in range(MOST_STEPS):
        found, by_length = at(lengths)
        row = found.labels.index("capture")
        capture = found.values[row]
        slope = by_length[row] * lengths  # by ln(length)
        with np.errstate(all="ignore"):
            ratio = 1 + np.log((1 - capture) / (1 - wanted)) * (1 - capture) / slope
        is_short = capture < wanted
        is_met = abs(ratio - 1) < TOLERANCE
        could_gain = slope * np.log(longest / lengths)
        levels_off = (slope < capture / 2) | (capture <= 0) | (lengths >= longest)
        is_pinched = is_short & ~is_met & levels_off & (could_gain < np.minimum(wanted - capture, PINCHED_WITHIN))
        # A contactor that is not solved counts as too long.
        too_short = np.where(is_short, lengths, too_short)
        too_long = np.where(is_short, too_long, lengths)
        is_lost = np.isnan(capture) & (too_short > 0.9 * too_long)
        is_done = is_met | is_pinched | is_lost
        if is_done.all():
            break
        ratio = np.where(slope > 0, np.nan_to_num(ratio), np.where(is_short, np.inf, 0))
        aim = np.minimum(lengths * np.clip(ratio, LARGEST_RATIO**-3, LARGEST_RATIO), longest)
        aim = np.where((too_short < aim) & (aim < too_long), aim, (too_short + too_long) / 2)
        lengths = np.where(is_done, lengths, np.minimum(aim, longest))

    status = np.select([is_met, is_pinched], [Status.SOLVED, Status.NO_SOLUTION], Status.NOT_CONVERGED)
    values = np.vstack([lengths * np.where(is_met, ratio, 1), found.values])
    values[:, status == Status.NOT_CONVERGED] = np.nan
    with np.errstate(all="ignore"):
        of_length = -found.gradients[row] / by_length[row]
        gradients = np.concatenate([of_length[None], found.gradients + by_length[:, None] * of_length])
    return Solution.without_shortfall(("length", *found.labels), values, np.where(is_met, gradients, 0), status)


def next_first_lengths(solution: Solution) -> np.ndarray:
    """Return the lengths from which to start the next search of the same contactors."""
    return np.where(solution.status == Status.SOLVED, solution["length"], FIRST_LENGTH)


def why_out_of_reach(solution: Solution, point: int, wanted: float, longest: float, material: str) -> str:
    """Say why a point has the status `NO_SOLUTION`. `material` is what the length is of, such as "packing"."""
    reached = 100 * solution["capture"][point]
    if reached <= 0:
        return "the liquid is too rich for this gas, and gives off what it should absorb"
    # Enough digits to tell the two captures apart.
    decimals = next((count for count in range(1, 6) if round(reached, count) < 100 * wanted), 6)
    asked = f"a capture of {100 * wanted:g} %"
    if solution["length"][point] >= longest:
        return f"{asked} is out of reach: even {longest:g} m of {material} capture only {reached:.{decimals}f} %"
    return (
        f"{asked} is beyond the pinch, as more {material} takes it no further than {reached:.{decimals}f} %; "
        "use more liquid, or a leaner or colder one"
    )
