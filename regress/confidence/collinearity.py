"""Says in plain words which parameters move together, what the data determine instead, and what to fix.

A parameter is entangled if the others can imitate nearly all of its effect on the residuals. The most entangled are set
aside one by one. Each remaining parameter, less the way that it follows those, is then a combination that the data
determine, and its error is the one that it would have were they fixed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

STRONG_CORRELATION = 0.99  # of a parameter with the best imitation of it by all the others
LOOSE = 0.05  # a relative error above which a value says little on its own
FOLLOWS = 3.0  # a parameter follows another if that adds this many times its own variance
LEAST_SINGULAR = 1e-6  # gradients are not much more accurate than this
EXACT = 1e-12  # the least factor on the errors, for data without scatter


@dataclass(frozen=True)
class _Fit:
    """`columns` is the Jacobian with columns of unit length, and `units` the error that each would have alone."""

    columns: np.ndarray
    units: np.ndarray
    names: Sequence[str]
    values: np.ndarray
    positive: np.ndarray

    def inflation(self, free: Sequence[int]) -> np.ndarray:
        """The variance of each, over the one that it would have alone."""
        square = np.linalg.qr(self.columns[:, free], mode="r")
        _, singular, directions = np.linalg.svd(np.pad(square, ((0, len(free) - len(square)), (0, 0))))
        return ((directions / np.maximum(singular, LEAST_SINGULAR)[:, None]) ** 2).sum(0)


def collinearity(
    jacobian: np.ndarray, names: Sequence[str], values: np.ndarray, positive: np.ndarray, factor: float = 1.0
) -> list[str]:
    """`jacobian` has a column for each parameter, of residuals over their uncertainties; `factor` scales the errors.

    Parameters that must be `positive` combine as a product of powers, and others as a sum.
    """
    lengths = np.linalg.norm(jacobian, axis=0)
    free = np.flatnonzero(lengths > 0).tolist()
    lengths = np.where(lengths > 0, lengths, 1)
    fit = _Fit(jacobian / lengths, max(factor, EXACT) / lengths, names, values, positive & (values > 0))
    warnings, told = [], set[int]()
    for loose in (True, False):
        aside = _set_aside(fit, free, loose)
        free = [i for i in free if i not in aside]
        for leaders, followers in _groups(fit, free, aside):
            if not told.issuperset([*leaders, *followers]):
                warnings.append(_warning(fit, free, leaders, followers, loose))
                told.update(leaders, followers)
    return warnings


def _set_aside(fit: _Fit, free: Sequence[int], loose: bool) -> list[int]:
    """Fixing the most entangled parameter leaves the others best determined."""
    rest = list(free)
    while len(rest) > 1:
        inflation = fit.inflation(rest)
        entangled = inflation > 1 / (1 - STRONG_CORRELATION**2)
        if loose:
            vague = np.sqrt(inflation) * fit.units[rest] > LOOSE * abs(fit.values[rest])
            entangled &= vague | (inflation > 1e-2 / LEAST_SINGULAR**2)
        if not entangled.any():
            break
        # Of equals, as the two of a pair are, the last named goes.
        worst = np.flatnonzero(entangled & (inflation > 0.999 * inflation[entangled].max()))[-1]
        del rest[worst]
    return [i for i in free if i not in rest]


def _groups(
    fit: _Fit, free: Sequence[int], aside: Sequence[int]
) -> list[tuple[list[int], dict[int, dict[int, float]]]]:
    """Leaders that share followers, and for each follower its slope by each leader that it follows."""
    groups: list[tuple[list[int], dict[int, dict[int, float]]]] = []
    for leader in aside:
        slopes = -np.linalg.lstsq(fit.columns[:, free], fit.columns[:, leader])[0]
        added = slopes**2 * fit.inflation([*free, leader])[-1] / fit.inflation(free)
        leaders = [leader]
        followers = {
            i: {leader: slope * fit.units[i] / fit.units[leader]}
            for i, slope, share in zip(free, slopes, added, strict=True)
            if share >= min(FOLLOWS, added.max())
        }
        for other in [group for group in groups if group[1].keys() & followers.keys()]:
            groups.remove(other)
            leaders += other[0]
            for i, more in other[1].items():
                followers[i] = more | followers.get(i, {})
        groups.append((sorted(leaders), dict(sorted(followers.items()))))
    return groups


def _warning(
    fit: _Fit, free: list[int], leaders: list[int], followers: dict[int, dict[int, float]], loose: bool
) -> str:
    errors = dict(zip(free, np.sqrt(fit.inflation(free)) * fit.units[free], strict=True))
    everyone = _listed([fit.names[i] for i in sorted([*leaders, *followers])])
    known = _listed([_combination(fit, i, slopes, errors[i]) for i, slopes in followers.items()])
    if not loose:
        return f"{everyone} are strongly correlated, so use them only together; the data determine best {known}"
    fixed = _listed([fit.names[i] for i in leaders]) + " (or another of them)" * (len(leaders) == 1)
    return (
        f"the data cannot tell {everyone} apart, as they are strongly correlated: they determine only {known}. "
        f"Fix {fixed} at a known or typical value, or add data of another kind"
    )


def _combination(fit: _Fit, follower: int, slopes: dict[int, float], error: float) -> str:
    text, value = fit.names[follower], fit.values[follower]
    if fit.positive[[follower, *slopes]].all():
        for leader, slope in slopes.items():
            power = f"{abs(slope) * fit.values[leader] / value:.3g}"
            text += f" {'/' if slope > 0 else '×'} {fit.names[leader]}" + f"^{power}" * (power != "1")
        return f"{text} (to {_rounded(100 * error / value)} %)"
    for leader, slope in slopes.items():
        size = f"{abs(slope):.4g}"
        text += f" {'−' if slope > 0 else '+'} " + f"{size} " * (size != "1") + fit.names[leader]
    return f"{text} (to ±{_rounded(error)})"


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
