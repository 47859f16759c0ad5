"""Warnings about weights that distort a fit: data that dominate χ², and relative residuals that favour low values.

If ln(calculated/measured) scatters with a standard deviation σ, minimising Σ (calculated/measured - 1)² puts the
geometric mean of that ratio at exp(-1.5 σ²). A value that is too low costs at most 100 %, and one that is too high
has no such limit.
"""

from collections.abc import Iterator

import numpy as np

from regress.fitting.assessment import Assessment, Comparison
from regress.fitting.balance import SINGULAR

# These limits are our own choice.
DOMINANT_SHARE = 0.6  # of χ²
OVERWHELMING_SHARE = 0.8
EXCESS_SHARE = 0.25  # the least by which the share of χ² exceeds that of the values
DOMINANT_SCATTER = 2.0  # a ratio of root mean square residuals
FEWEST_VALUES = 8  # from which a scatter or a bias is judged
NOTABLE_BIAS = 0.05  # in the mean of ln(calculated/measured)
NOTABLE_RISE = 0.02  # in that mean, which logarithmic residuals must promise
PROPORTIONAL_SPREAD = 0.5  # the standard deviation of ln(uncertainty/measured), up to which weights count as relative


def dominant_data(assessment: Assessment) -> Iterator[str]:
    """Yield a warning if one dataset, kind or quantity takes most of χ², and so outweighs the rest."""
    fitted = assessment.fitted
    if assessment.problem.factors or assessment.problem.loss.robust:
        return
    datasets = [assessment.problem.groups[number].dataset for number in fitted.group]
    divisions = (
        [f"{dataset.name} takes" for dataset in datasets],
        [f"the {dataset.kind} data take" for dataset in datasets],
        [f"{quantity} takes" for quantity in fitted.series()],
    )
    for subjects in divisions:
        for subject in dict.fromkeys(subjects):
            inside = np.array(subjects) == subject
            share = (fitted.residual[inside] ** 2).sum() / max(assessment.chi2, 1e-300)
            harm = (
                _harm_to_others(fitted, inside, share)
                if share > max(DOMINANT_SHARE, inside.mean() + EXCESS_SHARE)
                else None
            )
            if harm:
                yield (
                    f"{subject} {100 * share:.0f} % of χ² with {inside.sum()} of the {len(fitted)} values, {harm}. "
                    f"{_about_its_quantity(fitted[inside])}"
                    "Check those values against their source. If they are sound, set balance = true in [fit] "
                    "(or --balance) to weigh all by their own scatter"
                )
                return


def _about_its_quantity(dominant: Comparison) -> str:
    """Return a sentence and a space if some entries owe their χ² to one of several quantities, or else nothing."""
    quantities = np.array(dominant.series())
    squares = dominant.residual**2
    for quantity in dict.fromkeys(quantities.tolist()):
        own = quantities == quantity
        if squares[own].sum() > max(OVERWHELMING_SHARE, own.mean() + EXCESS_SHARE) * squares.sum():
            return (
                f"Most of that is in {quantity}, which you can give a larger uncertainty, or leave out with "
                "quantities in [[data]]. "
            )
    return ""


def _harm_to_others(fitted: Comparison, inside: np.ndarray, share: float) -> str | None:
    """Say what the entries `inside`, which have this `share` of χ², do to the others. None means nothing notable.

    It is notable if they double the deviations that the others would have alone, or if their share is overwhelming and
    their residuals are twice as large as those of the others.
    """
    # Data pull only against others that depend on some of the same parameters.
    has_effect = fitted.jacobian != 0
    shared_parameters = has_effect[:, inside].any(axis=1)
    others = fitted[~inside & has_effect[shared_parameters].any(axis=0)]
    if len(others) < FEWEST_VALUES:
        return None
    own_square = (fitted.residual[inside] ** 2).mean()
    others_square = (others.residual**2).mean()

    # The others are refitted alone, in the linearised model.
    lengths = np.maximum(np.linalg.norm(others.jacobian, axis=1), 1e-300)
    design = others.jacobian.T / lengths
    step, _, rank, _ = np.linalg.lstsq(design, others.residual, rcond=SINGULAR)
    square_alone = ((others.residual - design @ step) ** 2).sum() / max(len(others) - rank, 1)
    if len(others) > 2 * rank and own_square > others_square > max(DOMINANT_SCATTER**2 * square_alone, 1):
        return "and the other data fit much worse than they would alone"
    if share > OVERWHELMING_SHARE and own_square > DOMINANT_SCATTER**2 * max(others_square, 1):
        return "and so the other data have too little say"
    return None


def biased_low(assessment: Assessment) -> Iterator[str]:
    """Yield a warning for each quantity that scatters so widely that its relative residuals have pulled it down."""
    fitted = assessment.fitted
    is_usable = fitted.solved & ~fitted.logarithmic & (fitted.calculated > 0)
    usable = fitted[is_usable]
    for label in dict.fromkeys(usable.label):
        own = usable[usable.label == label]
        if len(own) < FEWEST_VALUES or (own.measured <= 0).any():
            continue
        ln_ratio = np.log(own.calculated / own.measured)
        relative_uncertainty = np.log(own.uncertainty / own.measured)
        spreads = [relative_uncertainty[own.group == group].std() for group in np.unique(own.group)]
        expected_bias = 1.5 * ln_ratio.var()
        is_low = max(spreads) < PROPORTIONAL_SPREAD and min(-ln_ratio.mean(), expected_bias) > NOTABLE_BIAS
        if is_low and _rise_with_logarithms(fitted, is_usable & (fitted.label == label)) > NOTABLE_RISE:
            yield (
                f"the calculated {label} is {-100 * np.expm1(ln_ratio.mean()):.0f} % too low in the geometric mean, as "
                "relative residuals favour low values where the scatter is wide; "
                'set deviation = "log" in [[data]] to fit ln(calculated/measured)'
            )


def _rise_with_logarithms(fitted: Comparison, members: np.ndarray) -> float:
    """Estimate how far logarithmic residuals would raise the mean of ln(calculated) of some entries.

    It is found by one Gauss-Newton step. It is near zero if other data fix the parameters, so that low values are the
    fault of the model and not of the weights.
    """
    own = fitted[members]
    ratio = own.calculated / own.measured
    residuals = fitted.residual.copy()
    residuals[members] += own.measured / own.uncertainty * (np.log(ratio) - (ratio - 1))
    jacobian = fitted.jacobian.copy()
    jacobian[:, members] /= ratio
    lengths = np.maximum(np.linalg.norm(jacobian, axis=1), 1e-300)
    step = -np.linalg.lstsq(jacobian.T / lengths, residuals, rcond=SINGULAR)[0] / lengths
    return float((step @ own.jacobian * own.uncertainty / own.calculated).mean())
