"""Warnings and remarks about collinear parameters: which move together, by how much, and what to fix.

A parameter is collinear with the others if they can imitate nearly all of its effect on the residuals. The measure is
its variance inflation factor, 1 / (1 - R²), where R is its correlation with the best imitation.

The rest is our own. The most collinear parameters, the leaders, are set aside one by one. Each remaining parameter that
moves with them is a follower. Such groups are normal, as with the two energies of an activity model, and do no harm
within the range of the data. So a group earns a warning only if the data leave one of its values open.

References
----------
Belsley, Kuh and Welsch, Regression Diagnostics (Wiley, 1980).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regress.fitting.concerns import Concern, Severity

LEAST_SINGULAR_VALUE = 1e-6  # gradients are not much more accurate than this
# These limits are our own choice.
STRONG_CORRELATION = 0.99  # of R
LARGE_RELATIVE_ERROR = 0.05  # above which a value says little on its own
OPEN_VALUE = 2.0  # the standard error, over the value, above which not even its sign or size is known
SINGULAR_INFLATION = 1e-2 / LEAST_SINGULAR_VALUE**2
FOLLOWER_VARIANCE = 3.0  # a parameter follows another if that adds this many times its own variance
LEAST_ERROR_FACTOR = 1e-12  # for data without scatter


@dataclass(frozen=True)
class _LinearisedFit:
    """The parameters of a fit, and their effects on the residuals.

    Attributes
    ----------
    columns
        The Jacobian, with columns of unit length.
    lone_errors
        The standard error that each parameter would have if it were fitted alone.
    scales
        The size of a typical change of each parameter.
    positive
        Whether each is positive and must be.
    """

    columns: np.ndarray
    lone_errors: np.ndarray
    names: Sequence[str]
    values: np.ndarray
    scales: np.ndarray
    positive: np.ndarray

    def inflation(self, free: Sequence[int]) -> np.ndarray:
        """Return the variance inflation factor of each parameter in `free`, with all others fixed."""
        triangle = np.linalg.qr(self.columns[:, free], mode="r")
        square = np.pad(triangle, ((0, len(free) - len(triangle)), (0, 0)))
        _, singular_values, directions = np.linalg.svd(square)
        return ((directions / np.maximum(singular_values, LEAST_SINGULAR_VALUE)[:, None]) ** 2).sum(0)


@dataclass(frozen=True)
class _Group:
    """Parameters that move together, by index. `slopes[follower][leader]` is d(follower)/d(leader)."""

    leaders: list[int]
    slopes: dict[int, dict[int, float]]

    @property
    def members(self) -> list[int]:
        """The leaders and the followers, in the order of the fit."""
        return sorted([*self.leaders, *self.slopes])


def collinearity(
    jacobian: np.ndarray,
    names: Sequence[str],
    values: np.ndarray,
    scales: np.ndarray,
    positive: np.ndarray,
    factor: float,
) -> list[Concern]:
    """Return a warning or a remark for each group of collinear parameters.

    Parameters
    ----------
    jacobian
        The derivatives of the residuals, in units of their uncertainties, shape (residuals, parameters).
    names, values
        The parameters and their fitted values.
    scales
        The size of a typical change of each, by which a value that happens to be near zero is judged.
    positive
        Which parameters must be positive. Their changes are given in per cent.
    factor
        The factor by which the errors are scaled.
    """
    lengths = np.linalg.norm(jacobian, axis=0)
    free = np.flatnonzero(lengths > 0).tolist()
    lengths = np.where(lengths > 0, lengths, 1)
    lone_errors = max(factor, LEAST_ERROR_FACTOR) / lengths
    fit = _LinearisedFit(jacobian / lengths, lone_errors, names, values, scales, positive & (values > 0))

    concerns = []
    reported: set[int] = set()
    # First come the groups whose values are poorly determined, and then those that are merely correlated.
    for poorly_determined in (True, False):
        leaders = _choose_leaders(fit, free, poorly_determined)
        free = [i for i in free if i not in leaders]
        for group in _groups(fit, free, leaders):
            if not reported.issuperset(group.members):
                concerns.append(_concern(fit, free, group))
                reported.update(group.members)
    return concerns


def _choose_leaders(fit: _LinearisedFit, free: Sequence[int], poorly_determined: bool) -> list[int]:
    """Set aside the most collinear parameter until none is left. Fixing that one leaves the others best determined."""
    remaining = list(free)
    while len(remaining) > 1:
        inflation = fit.inflation(remaining)
        collinear = inflation > 1 / (1 - STRONG_CORRELATION**2)
        if poorly_determined:
            errors = np.sqrt(inflation) * fit.lone_errors[remaining]
            collinear &= (errors > LARGE_RELATIVE_ERROR * abs(fit.values[remaining])) | (inflation > SINGULAR_INFLATION)
        if not collinear.any():
            break
        # Of equals, as the two of a pair are, the last named goes.
        worst = np.flatnonzero(collinear & (inflation > 0.999 * inflation[collinear].max()))[-1]
        del remaining[worst]
    return [i for i in free if i not in remaining]


def _groups(fit: _LinearisedFit, free: Sequence[int], leaders: Sequence[int]) -> list[_Group]:
    """Find the followers of each leader among the `free` parameters, and join leaders that share a follower."""
    groups: list[_Group] = []
    for leader in leaders:
        members = [leader]
        slopes = {follower: {leader: slope} for follower, slope in _followers(fit, free, leader).items()}
        overlapping = [group for group in groups if group.slopes.keys() & slopes.keys()]
        for group in overlapping:
            groups.remove(group)
            members += group.leaders
            for follower, by_leader in group.slopes.items():
                slopes[follower] = by_leader | slopes.get(follower, {})
        groups.append(_Group(sorted(members), dict(sorted(slopes.items()))))
    return groups


def _followers(fit: _LinearisedFit, free: Sequence[int], leader: int) -> dict[int, float]:
    """Return the slope of each parameter that follows a leader. There is always at least one."""
    slopes = -np.linalg.lstsq(fit.columns[:, free], fit.columns[:, leader])[0]
    leader_inflation = fit.inflation([*free, leader])[-1]
    added_variances = slopes**2 * leader_inflation / fit.inflation(free)
    least = min(FOLLOWER_VARIANCE, added_variances.max())
    followers = {}
    for i, slope, added in zip(free, slopes, added_variances, strict=True):
        if added >= least:
            followers[i] = slope * fit.lone_errors[i] / fit.lone_errors[leader]
    return followers


def _concern(fit: _LinearisedFit, free: list[int], group: _Group) -> Concern:
    """Describe one group. It earns a warning only if the data leave one of its values open."""
    varied = [*free, *group.leaders]
    inflation = dict(zip(varied, fit.inflation(varied), strict=True))
    errors = {i: np.sqrt(inflation[i]) * fit.lone_errors[i] for i in group.members}
    limits = OPEN_VALUE * np.maximum(abs(fit.values), fit.scales)
    is_open = any(errors[i] > limits[i] or inflation[i] > SINGULAR_INFLATION for i in errors)
    members = _listed([fit.names[i] for i in group.members])
    trade = f": {_trade_off(fit, group)}" if len(group.leaders) == 1 else ""
    if not is_open:
        return Concern(Severity.REMARK, f"{members} are strongly correlated, so use them only together{trade}")
    to_fix = _listed([fit.names[i] for i in group.leaders])
    if len(group.leaders) == 1:
        to_fix += " (or another of them)"
    return Concern(
        Severity.INTERVALS,
        f"the data cannot tell {members} apart, as they are strongly correlated{trade}. The values mean nothing "
        f"singly, and may extrapolate badly. Fix {to_fix} at a known or typical value, or add data of another kind",
    )


def _trade_off(fit: _LinearisedFit, group: _Group) -> str:
    """Say how the followers make up for a change of the one leader: in per cent if all are positive."""
    [leader] = group.leaders
    slopes = {follower: by_leader[leader] for follower, by_leader in group.slopes.items()}
    if fit.positive[group.members].all():
        step = "1 %"
        changes = {i: f"{slope * fit.values[leader] / fit.values[i]:+.3g} %" for i, slope in slopes.items()}
    else:
        # A round step, of about a tenth of the leader's size.
        size = 10.0 ** (np.round(np.log10(max(abs(fit.values[leader]), fit.scales[leader]))) - 1)
        step = f"{size:g}"
        changes = {i: f"{slope * size:+.3g}" for i, slope in slopes.items()}
    moves = _listed([f"{fit.names[i]} by {change}" for i, change in changes.items()])
    return f"raising {fit.names[leader]} by {step} is made up for by changing {moves}"


def _listed(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
