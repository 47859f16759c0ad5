"""Several independent fits at once, each on one worker."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from regress.errors import RegressError, SolveError
from regress.fitting.local_minimum import Optimum
from regress.fitting.loss import Loss
from regress.fitting.multistart import Basin, Search
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.fitting.solve import Fit, solve
from regress.fitting.spec import FitSection
from regress.observables.plan import UncertaintyFactor


def solve_all(tasks: Sequence[tuple[FitProblem, FitSection]], runner: Runner) -> list[Fit | RegressError]:
    """Fit each problem with its settings. A fit that fails gives its error, and the others go on."""
    identity = [(problem.fingerprint(), settings.model_dump()) for problem, settings in tasks]
    pieces = runner.pieces("fits", _FitJob(tasks), len(tasks), 1, identity)
    return [_decode(str(piece)) for piece in pieces]


@dataclass
class _FitJob:
    """The fits as a job for a `Runner`."""

    tasks: Sequence[tuple[FitProblem, FitSection]]

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """Make one fit, and return it as JSON text in an array, since a checkpoint holds only arrays."""
        problem, settings = self.tasks[int(numbers[0])]
        try:
            outcome = asdict(solve(problem, settings, Runner()))
        except RegressError as error:
            outcome = {"error": str(error)}
        return np.array(json.dumps(outcome, default=lambda item: item.tolist()))


def _decode(text: str) -> Fit | RegressError:
    """Rebuild a fit, or its error, from the JSON text of `_FitJob`."""

    def with_arrays(entry: dict) -> dict:
        return entry | {key: np.array(entry[key]) for key in ("values", "without_unsolved") if entry.get(key)}

    outcome = json.loads(text, object_hook=with_arrays)
    if "error" in outcome:
        return SolveError(outcome["error"])
    basins = [Basin(**basin) for basin in outcome["search"]["basins"]]
    search = Search(**outcome["search"] | {"basins": basins})
    factors = tuple(UncertaintyFactor(*each) for each in outcome["factors"])
    before = None if outcome.get("before") is None else np.array(outcome["before"])
    return Fit(Optimum(**outcome["optimum"]), Loss(**outcome["loss"]), search, factors, before)
