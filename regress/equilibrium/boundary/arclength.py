"""Pseudo-arclength continuation: the one tracer behind isotherms, envelopes and the loci of a binary.

Each step predicts a state along the tangent of a curve, and corrects it by Newton's method within the plane that is
normal to that tangent. No coordinate has to rise steadily, so a curve is followed round its turning points. The *bend*
of a step is the corrector's move as a share of the step, and sets the length of the next one. Many curves are traced at
once. What the coordinates and the equations are is known only to the `Corrector`.

References
----------
Allgower and Georg, Introduction to Numerical Continuation Methods, SIAM (2003).
"""

import abc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from regress.equilibrium.array_record import ArrayRecord

# These were chosen by trial.
MOST_STEPS = 400
MOST_REJECTIONS = 80  # of the steps of one trace; with more, rounding has spoilt its tangent and it only crawls
LEAST_SEPARATION_LEFT = 0.35  # the share of the separation that a step towards a critical point must leave


@dataclass
class OnCurves(ArrayRecord):
    """The base of records of states on curves.

    Attributes
    ----------
    state, tangent
        The coordinates and the unit tangent, with shape (coordinates, states).
    gradients
        The derivatives of the coordinates by the fitted parameters, with shape (coordinates, parameters, states).
    solved
        Whether the state is a solution.
    """

    state: np.ndarray
    tangent: np.ndarray
    gradients: np.ndarray
    solved: np.ndarray


States = TypeVar("States", bound=OnCurves)


class Corrector(abc.ABC, Generic[States]):
    """A set of equations that leaves one degree of freedom, with Newton's method for it.

    Attributes
    ----------
    first_step, shortest_step
        Lengths in the space of the coordinates. A trace ends when its step has become shorter than the last.
    aimed_bend, worst_bend
        A step with more than the worst bend is taken again.
    most_growth, shrinkage
        The factors on the step after a success and after a failure.
    most_narrowings
        How often a state between two nodes is solved for, to find a crossing or a turn. All these numbers were chosen
        by trial.
    """

    first_step = 0.5
    shortest_step = 1e-6
    aimed_bend = 0.06
    worst_bend = 0.15
    most_growth = 3.0
    shrinkage = 0.3
    most_narrowings = 8

    @abc.abstractmethod
    def correct(self, like: States, guess: np.ndarray, normal: np.ndarray) -> States:
        """Find where the curves of the states `like` cut the planes through `guess`. Tangents follow `normal`."""

    @abc.abstractmethod
    def adjusted_step(self, here: States, step: np.ndarray) -> np.ndarray:
        """Return the step to take in place of the one proposed, which may be too long or end at a critical point."""

    @abc.abstractmethod
    def next_states(self, here: States, guess: np.ndarray) -> tuple[States, np.ndarray]:
        """Solve in the planes through `guess` that are normal to the tangents `here`. Say also which are usable.

        The states must share no memory with those `here`.
        """

    def judge(self, move: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Say which steps are acceptable, given the corrector's move, and by what factor those may grow."""
        bend = move / step
        return bend < self.worst_bend, np.minimum(self.aimed_bend / (bend + 1e-9), self.most_growth)


def trace(
    corrector: Corrector[States], seeds: States, finished: Callable[[np.ndarray, States], np.ndarray]
) -> tuple[np.ndarray, States]:
    """Follow curves from their first states, the way that the tangents point.

    Parameters
    ----------
    corrector
        The equations of the curves.
    seeds
        One state on each curve. Those that are not solved are left out.
    finished
        Given the indices of some seeds and the latest states of their curves, says which of those end their trace.

    Returns
    -------
    seed, nodes
        The seeds and the states that were reached, in order along one curve after the other, with the index of the seed
        of each.
    """
    seed = np.flatnonzero(seeds.solved)
    here = seeds[seed]
    step = np.full(len(seed), corrector.first_step)
    rejections = np.zeros(len(seeds), int)
    owners = [seed]
    nodes = [here]
    reached = [np.ones(len(seed), bool)]
    for _ in range(MOST_STEPS):
        if not len(seed):
            break
        step = corrector.adjusted_step(here, step)
        guess = here.state + step * here.tangent
        there, usable = corrector.next_states(here, guess)
        acceptable, growth = corrector.judge(length_of(there.state - guess), step)
        accepted = usable & acceptable
        if np.count_nonzero(accepted) < len(seed):
            rejected = ~accepted
            there.overwrite(rejected, here)
            rejections[seed[rejected]] += 1
            shrinkage = np.where(rejections[seed] < MOST_REJECTIONS, corrector.shrinkage, 0)
            growth = np.where(accepted, growth, shrinkage)
        here = there
        owners.append(seed)
        nodes.append(here)
        reached.append(accepted)

        step = step * growth
        going = (step > corrector.shortest_step) & ~finished(seed, here)
        if np.count_nonzero(going) < len(seed):
            here = here[going]
            seed = seed[going]
            step = step[going]
    seed = np.concatenate(owners)
    order = np.argsort(seed, kind="stable")
    order = order[np.concatenate(reached)[order]]
    return seed[order], seeds.join(nodes)[order]


def closing_rate(ratios: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Return how fast the separation of two phases falls along a curve.

    `ratios` are the ln density ratios of the phases, and `slopes` their derivatives along the curve.
    """
    return -dot(ratios, slopes) / length_of(ratios)


def step_before_merging(ratios: np.ndarray, slopes: np.ndarray, least_separation: float) -> np.ndarray:
    """Return the longest step that approaches a critical point without passing over it. See `closing_rate`."""
    apart = length_of(ratios)
    room = apart - np.maximum(LEAST_SEPARATION_LEFT * apart, least_separation)
    return room / np.maximum(-dot(ratios, slopes) / apart, 1e-9)


def distance_to_path(point: np.ndarray, path: np.ndarray) -> float:
    """Return the distance from a point to the straight lines between the columns of `path`."""
    chords = np.diff(path, axis=1)
    offsets = point[:, None] - path[:, :-1]
    shares = np.nan_to_num((offsets * chords).sum(0) / (chords * chords).sum(0)).clip(0, 1)
    return float(length_of(offsets - shares * chords).min(initial=np.inf))


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the scalar product of each pair of columns."""
    return np.add.reduce(first * second)  # This spares the overhead of `sum`, which a trace calls very often.


def length_of(vectors: np.ndarray) -> np.ndarray:
    """Return the Euclidean length of each column."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scale each column to a length of one."""
    return vectors / length_of(vectors)


def unit_vectors(coordinate: int | np.ndarray, like: np.ndarray) -> np.ndarray:
    """Return unit vectors along one coordinate, or along one for each point, with the shape of the states `like`."""
    vectors = np.zeros_like(like)
    vectors[coordinate, np.arange(like.shape[1])] = 1
    return vectors
