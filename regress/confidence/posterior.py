"""The posterior density of the parameters, for many walkers at once."""

from typing import Any

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import Scaling
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.loss import Loss
from regress.fitting.refit import Refits
from regress.observables.residuals import Residuals

NOISE_RANGE = np.log(1e4)  # a noise factor lies within this of the scatter of the fit, either way
FIRST_SPREAD = 0.3  # of the linear one; a walker that starts off a curved valley is slow to find it


class Posterior:
    """Priors are flat within the bounds, times any normal prior of a parameter, and flat in the log of a noise factor.

    Without noise parameters, a scaled fit has one such factor integrated out, which gives Student's t.
    """

    def __init__(self, assessment: Assessment, scaling: Scaling, noise: str) -> None:
        problem, fitted = assessment.problem, assessment.fitted
        self.refits, self._scaling, self._cost = Refits(problem, assessment.values), scaling, assessment.cost
        self._mean = np.array([v.prior.mean if v.prior else 0 for v in problem.variables])
        self._precision = np.array([v.prior.sd**-2 if v.prior else 0 for v in problem.variables])
        self._copies: dict[int, Residuals] = {}

        owner = fitted.source if noise == "sources" else np.full(len(fitted), "all rows")
        self.noises = [] if noise == "none" else list(dict.fromkeys(owner.tolist()))
        self._members = np.array([owner == name for name in self.noises], float).reshape(-1, len(fitted))
        absorbed = [o.source if noise == "sources" else "all rows" for o in assessment.offsets if o.free]
        self._counts = self._members.sum(1) - [absorbed.count(name) for name in self.noises]
        squares = self._members @ fitted.residual**2
        ln_scatter = np.log(np.maximum(squares / np.maximum(self._counts, 1), 1e-12)) / 2
        self.centre = np.append(assessment.values, ln_scatter)
        self.low = np.append(self.refits.low, ln_scatter - NOISE_RANGE)
        self.high = np.append(self.refits.high, ln_scatter + NOISE_RANGE)

        known = self._precision + 12 / (self.refits.high - self.refits.low) ** 2
        open_ended = np.isinf(covariance(assessment, scaling).stderr) & (known == 0)
        if open_ended.any():
            name = problem.names[open_ended.argmax()]
            raise InputError(f"the data do not determine {name}, so MCMC needs a prior for it, or both min and max")
        self._information = fitted.jacobian @ fitted.jacobian.T / scaling.unit + np.diag(known)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_copies": {}}

    def __call__(self, coordinates: np.ndarray) -> np.ndarray:
        """The logarithm, up to a constant, for each row of parameters followed by logs of noise factors."""
        size = self.refits.largest_batch
        return np.concatenate([self._of_batch(coordinates[i : i + size]) for i in range(0, len(coordinates), size)])

    def first_walkers(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Near the optimum, and mirrored into the bounds."""
        lengths = np.sqrt(self._information.diagonal())
        sizes, axes = np.linalg.eigh(self._information / np.outer(lengths, lengths))
        moves = random.standard_normal((count, len(sizes))) / np.sqrt(np.maximum(sizes, 1e-14)) @ axes.T / lengths
        noises = random.standard_normal((count, len(self.noises))) / np.sqrt(2 * np.maximum(self._counts, 1))
        walkers = self.centre + FIRST_SPREAD * np.hstack([moves, noises])
        walkers = np.where(walkers < self.low, 2 * self.low - walkers, walkers)
        return np.clip(np.where(walkers > self.high, 2 * self.high - walkers, walkers), self.low, self.high)

    def _of_batch(self, coordinates: np.ndarray) -> np.ndarray:
        refits, count, scaling = self.refits, len(self._mean), self._scaling
        inside = np.asarray(((coordinates >= self.low) & (coordinates <= self.high)).all(1))
        coordinates = np.where(inside[:, None], coordinates, self.centre)
        values, ln_noise = coordinates[:, :count], coordinates[:, count:]
        if len(values) not in self._copies:
            self._copies[len(values)] = refits.copies(len(values))
        now = self._copies[len(values)].evaluate(values, slopes_wanted=False)
        refits.refuse_lost(now)
        if self.noises:
            loss = Loss.tuned(refits.problem.loss.name, 1.0)
            misfit = loss.each(now.residuals * (np.exp(-ln_noise) @ self._members)).sum(1) + 2 * ln_noise @ self._counts
        else:
            misfit = (refits.problem.loss.each(now.residuals).sum(1) - self._cost) / scaling.unit
            if scaling.applied:
                misfit = (scaling.dof + count) * np.log1p(np.maximum(misfit / scaling.dof, -0.999))
        misfit += (values - self._mean) ** 2 @ self._precision
        return np.where(inside & np.isfinite(misfit), -misfit / 2, -np.inf)
