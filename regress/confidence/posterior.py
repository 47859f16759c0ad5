"""The Bayesian posterior density of the parameters, for many walkers at once.

Errors are taken as normal and independent. With Δ the rise of χ² above the optimum, over the squared scale factor,

    -2 ln p = Δ                          if the uncertainties are taken as stated,
    -2 ln p = (ν + k) ln(1 + Δ / ν)      if they are scaled, with ν degrees of freedom and k parameters,
    -2 ln p = Σ (r / s)² + 2 Σ n ln s    if each group of n residuals r has a noise factor s that is sampled too.

The second line is the third with one factor integrated out, which gives Student's t. A robust loss takes the place of
the squares. Priors are flat within the bounds, times any normal prior of a parameter, and flat in ln s.
"""

from typing import Any

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import Scaling
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.loss import Loss
from regress.fitting.refit import Refits
from regress.observables.residuals import Residuals

# These were chosen by trial.
LN_NOISE_RANGE = np.log(1e4)  # a noise factor lies within this of the scatter of the fit, either way
FIRST_SPREAD = 0.3  # of the linear one; a walker that starts off a curved valley is slow to find it

ALL_ROWS = "all rows"


class Posterior:
    """The log posterior density, as a function of coordinates: the parameters, then the logs of any noise factors.

    Parameters
    ----------
    assessment
        The fit at its optimum.
    scaling
        The scale factor of the uncertainties.
    noise
        Which noise factors are sampled: "none", one "common" factor, or one for each of the "sources".

    Attributes
    ----------
    noise_groups
        The name of each group of residuals that has a noise factor.
    centre, low, high
        The coordinates of the optimum, and their bounds.

    Raises
    ------
    InputError
        If the posterior is improper, because neither data, bounds nor a prior limit a parameter.
    """

    def __init__(self, assessment: Assessment, scaling: Scaling, noise: str) -> None:
        problem = assessment.problem
        fitted = assessment.fitted
        self.refits = Refits(problem, assessment.values)
        self._scaling = scaling
        self._least_cost = assessment.cost
        priors = [variable.prior for variable in problem.variables]
        self._prior_mean = np.array([prior.mean if prior else 0 for prior in priors])
        self._prior_precision = np.array([prior.sd**-2 if prior else 0 for prior in priors])
        self._replicas_by_size: dict[int, Residuals] = {}

        self.noise_groups, self._membership, self._group_dof = _noise_groups(assessment, noise)
        variances = self._membership @ fitted.residual**2 / np.maximum(self._group_dof, 1)
        ln_scatter = np.log(np.maximum(variances, 1e-12)) / 2
        self.centre = np.append(assessment.values, ln_scatter)
        self.low = np.append(self.refits.low, ln_scatter - LN_NOISE_RANGE)
        self.high = np.append(self.refits.high, ln_scatter + LN_NOISE_RANGE)

        # A uniform distribution of width w has the variance w² / 12.
        prior_information = self._prior_precision + 12 / (self.refits.high - self.refits.low) ** 2
        unlimited = np.isinf(covariance(assessment, scaling).stderr) & (prior_information == 0)
        if unlimited.any():
            name = problem.names[unlimited.argmax()]
            raise InputError(f"the data do not determine {name}, so MCMC needs a prior for it, or both min and max")
        self._information = fitted.jacobian @ fitted.jacobian.T / scaling.unit + np.diag(prior_information)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the solvers out of a pickle."""
        return vars(self) | {"_replicas_by_size": {}}

    def __call__(self, coordinates: np.ndarray) -> np.ndarray:
        """Return the log density, up to a constant, for each row of coordinates."""
        size = self.refits.largest_batch
        return np.concatenate([self._log_density(coordinates[i : i + size]) for i in range(0, len(coordinates), size)])

    def first_walkers(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Draw `count` starting points from a narrowed normal approximation, and mirror them into the bounds."""
        lengths = np.sqrt(self._information.diagonal())
        precisions, axes = np.linalg.eigh(self._information / np.outer(lengths, lengths))
        along_axes = random.standard_normal((count, len(precisions))) / np.sqrt(np.maximum(precisions, 1e-14))
        parameter_moves = along_axes @ axes.T / lengths
        noise_precisions = 2 * np.maximum(self._group_dof, 1)
        noise_moves = random.standard_normal((count, len(self.noise_groups))) / np.sqrt(noise_precisions)
        walkers = self.centre + FIRST_SPREAD * np.hstack([parameter_moves, noise_moves])
        walkers = np.where(walkers < self.low, 2 * self.low - walkers, walkers)
        walkers = np.where(walkers > self.high, 2 * self.high - walkers, walkers)
        return np.clip(walkers, self.low, self.high)

    def _log_density(self, coordinates: np.ndarray) -> np.ndarray:
        """Evaluate one batch. A point outside the bounds is solved at the optimum instead, and gets a density of 0."""
        inside = np.asarray(((coordinates >= self.low) & (coordinates <= self.high)).all(1))
        coordinates = np.where(inside[:, None], coordinates, self.centre)
        parameters = len(self._prior_mean)
        values = coordinates[:, :parameters]
        ln_noise = coordinates[:, parameters:]

        if len(values) not in self._replicas_by_size:
            self._replicas_by_size[len(values)] = self.refits.copies(len(values))
        evaluation = self._replicas_by_size[len(values)].evaluate(values, slopes_wanted=False)
        self.refits.refuse_lost(evaluation)

        loss = self.refits.problem.loss
        if self.noise_groups:
            standardised = evaluation.residuals * (np.exp(-ln_noise) @ self._membership)
            deviance = Loss.tuned(loss.name, 1.0).each(standardised).sum(1) + 2 * ln_noise @ self._group_dof
        else:
            deviance = (loss.each(evaluation.residuals).sum(1) - self._least_cost) / self._scaling.unit
            if self._scaling.applied:
                dof = self._scaling.dof
                deviance = (dof + parameters) * np.log1p(np.maximum(deviance / dof, -0.999))
        deviance += (values - self._prior_mean) ** 2 @ self._prior_precision
        return np.where(inside & np.isfinite(deviance), -deviance / 2, -np.inf)


def _noise_groups(assessment: Assessment, noise: str) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Group the residuals by noise factor.

    Returns the names, a matrix (groups, residuals) with 1 for a member, and each group's size less its free offsets.
    """
    fitted = assessment.fitted
    group_of_entry = fitted.source if noise == "sources" else np.full(len(fitted), ALL_ROWS)
    names = [] if noise == "none" else list(dict.fromkeys(group_of_entry.tolist()))
    membership = np.array([group_of_entry == name for name in names], float).reshape(-1, len(fitted))
    group_of_offset = [
        offset.source if noise == "sources" else ALL_ROWS for offset in assessment.offsets if offset.free
    ]
    return names, membership, membership.sum(1) - [group_of_offset.count(name) for name in names]
