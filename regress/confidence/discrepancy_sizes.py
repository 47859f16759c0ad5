"""Estimates how large a model's error is, from the residuals of its fit.

The residuals have the covariance s² ((1 - ρ) I + ρ M), where M is that of `discrepancy.py` with variances that sum to
one. For each share ρ on a grid, s² maximises the restricted likelihood, which is that of the combinations of residuals
that the parameters cannot absorb. The variances are then averaged over the grid by Bayes's rule, with half of the prior
on ρ = 0: a model that is right. There is no search and no random number.

The correlation length and the split between drift and response are fixed. One fit cannot determine them: a drift that
is nearly constant over the data leaves no trace in the residuals, and its estimate would grow without limit.

For the same reason, rows that span less than a correlation length show little of an error, however much it would move
the parameters. The prior alone would then make the interval wide, though the model were right. So the prior of ρ > 0 is
lowered wherever the effect on the parameters is more than `MOST_HIDDEN` times that on the residuals.
"""

from typing import NamedTuple

import numpy as np

from regress.confidence.cells import Cells
from regress.confidence.discrepancy import Discrepancy, correlation_at, distances

# These were chosen on half of the systems of benchmarks/model_error.py.
SHARES = np.array([0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99, 0.997])
PRIOR_OF_NO_ERROR = 0.5
MOST_HIDDEN = 0.5
USUAL_SPLIT = (0.4, 0.5, 0.1)  # of the variance, between drift, response and source
UNSEEN_SOURCE = 0.3  # the variance of a new source's offset, beyond any that the rows show, over that of a residual

SPLITS_OF_SEVERAL_SOURCES = (USUAL_SPLIT, (0.2, 0.25, 0.55), (0.02, 0.03, 0.95))
"""Where sources can be compared, the likelihood also weighs these, in which their offsets matter more."""


class Causes(NamedTuple):
    """The parts of the covariance that is added to that of the fitted parameters.

    They are from the model's smooth error, from offsets between sources, and from scatter beyond the uncertainties.
    """

    trend: np.ndarray
    sources: np.ndarray
    scatter: np.ndarray


def covariance_terms(cells: Cells) -> np.ndarray:
    """Return the covariances of the residuals for a unit drift, response and source, shape (3, cells, cells)."""
    correlation = correlation_at(distances(cells.places, cells.places))
    responses = cells.quantities * cells.amplitudes[:, None]
    same_quantity = np.where(cells.mixtures[:, None] == cells.mixtures, responses @ responses.T, 0)
    same_source = (cells.sources[:, None] == cells.sources) & (cells.sources >= 0)
    drift = correlation * (cells.drift_effects @ cells.drift_effects.T)
    return np.array([drift, correlation * same_quantity, np.where(same_source, same_quantity, 0)])


def estimate_discrepancy(cells: Cells, scale_factor: float | None) -> tuple[Discrepancy, Causes]:
    """Estimate the error of a fitted model.

    Parameters
    ----------
    cells
        The residuals of the fit.
    scale_factor
        The factor on the uncertainties that the plain interval allows for. Any scatter beyond it counts as model error.
        None stands for a method that takes all the scatter from the residuals.
    """
    terms = covariance_terms(cells)
    has_several_sources = bool(((terms[1] != 0) & (terms[2] == 0) & (cells.sources >= 0)).any())
    splits = np.array(SPLITS_OF_SEVERAL_SOURCES if has_several_sources else [USUAL_SPLIT])
    variances, noise = _posterior_variances(cells, terms, splits)

    drift, response, source = variances[:, None, None] * (cells.influence.T @ terms @ cells.influence)
    excess = np.zeros(drift.shape)
    if scale_factor is not None:
        for scatter, covariance in cells.noise_covariances.values():
            excess += max(noise * scatter**2 - scale_factor**2, 0) * covariance
    if has_several_sources:
        causes = Causes(drift + response, source, excess)
    else:
        causes = Causes(drift + response + source, np.zeros(source.shape), excess)

    discrepancy = Discrepancy(
        axes=cells.axes,
        sizes=cells.sizes,
        contexts=cells.contexts,
        labels=cells.labels,
        places=cells.places,
        responses=cells.quantities * cells.amplitudes[:, None],
        drift_basis=cells.drift_basis,
        drift_effects=cells.drift_effects,
        influence=cells.influence,
        drift=float(variances[0]),
        response=float(variances[1]),
        source=float(variances[2]),
        scatter=max(cells.mean_square, 1.0),
        noise=noise + float(variances[2]) + UNSEEN_SOURCE * max(cells.mean_square, (scale_factor or 0) ** 2),
        covariance=np.sum(causes, axis=0),
        carried=np.zeros(drift.shape),
    )
    return discrepancy, causes


def _posterior_variances(cells: Cells, terms: np.ndarray, splits: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the posterior means of the three variances of the error, and of that of the noise."""
    dof = cells.dof + cells.inner_dof
    noise_shares = 1 - SHARES
    totals = np.empty((len(splits), len(SHARES)))
    ln_posterior = np.empty(totals.shape)
    for i, split in enumerate(splits):
        # In the eigenvectors of M the residuals are independent, whatever ρ is.
        error = np.tensordot(split, terms, 1)
        eigenvalues, vectors = np.linalg.eigh(cells.contrasts.T @ error @ cells.contrasts)
        squares = (cells.residuals @ cells.contrasts @ vectors) ** 2
        relative_variances = noise_shares[:, None] + np.outer(SHARES, np.maximum(eigenvalues, 0))
        totals[i] = ((squares / relative_variances).sum(axis=1) + cells.inner_squares / noise_shares) / dof
        ln_determinant = np.log(relative_variances).sum(axis=1) + cells.inner_dof * np.log(noise_shares)
        ln_posterior[i] = (
            np.log(_prior(cells, error, eigenvalues.max()))
            - (ln_determinant + dof * np.log(np.maximum(totals[i], 1e-300))) / 2
        )
    posterior = np.exp(ln_posterior - ln_posterior.max())
    posterior /= posterior.sum()
    return (posterior * totals) @ SHARES @ splits, float(((posterior * totals) @ noise_shares).sum())


def _prior(cells: Cells, error: np.ndarray, seen: float) -> np.ndarray:
    """Return the prior weight of each of the `SHARES`, for an `error` M of which the residuals show at most `seen`.

    That is a variance over the variance of noise, and so is the effect of M on the parameters.
    """
    by_error = np.diag(cells.influence.T @ error @ cells.influence)
    by_noise = (cells.influence**2).sum(axis=0)
    hidden = (by_error / np.maximum(by_noise, 1e-300)).max()
    lowering = np.clip(MOST_HIDDEN * seen / max(hidden, 1e-300), 1e-300, 1)
    return np.where(SHARES == 0, PRIOR_OF_NO_ERROR, lowering * (1 - PRIOR_OF_NO_ERROR) / (len(SHARES) - 1))
