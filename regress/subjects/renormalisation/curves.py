"""Follows the phase boundary by arclength, and finds its critical points and turning points."""

from dataclasses import replace

import numpy as np

from regress.equilibrium.boundary.critical import GAPS, LONGEST_MOVE, WEIGHTS
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.subjects.renormalisation.boundary import States, axis, correct
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.isotherms import Isotherms
from regress.subjects.renormalisation.one_fluid import critical_point, saturation

FIRST_STEP, LONGEST_STEP, SHORTEST_STEP, MOST_STEPS = 0.1, 2.0, 1e-4, 400
BEND = 0.02  # how far a node should lie from where its tangent pointed
LAST_GAP = 0.12  # from here the critical point is interpolated
ROUGH = 1e-4  # the tolerance of nodes, which are only starting values
HIGHEST_LN_P = np.log(1e9)
SHARES = np.linspace(0, 1, 8, endpoint=False)
COLD = 0.75  # of the mean critical temperature; every feed has a bubble and a dew point there
TURN_STEP = 2e-3
WIDER = 2.5  # near a pure fluid or an azeotrope, f can be too flat for the usual gaps about a critical point


class Curve:
    """Its nodes, of which the last is `critical` or not, and a smooth `path` of states through them."""

    def __init__(self, nodes: States, critical: bool) -> None:
        self.nodes, self.critical = nodes, critical
        state, tangent, s = nodes.state[..., None], nodes.tangent[..., None], SHARES
        first, change = state[:, :-1], np.diff(state, axis=1)
        length = np.linalg.norm(change, axis=0)
        bulge = (1 - s) * (length * tangent[:, :-1] - change) - s * (length * tangent[:, 1:] - change)
        self.path = np.hstack([(first + s * change + s * (1 - s) * bulge).reshape(len(state), -1), state[:, -1]])

    def crossings(self, coordinate: int, value: float) -> States:
        """Guesses of the states that have this value."""
        excess = self.path[coordinate] - value
        excess[abs(excess) < 1e-12] = 0
        i = np.flatnonzero((excess[:-1] * excess[1:] <= 0) & (excess[:-1] != excess[1:]))
        state = self.path[:, i] + excess[i] / (excess[i] - excess[i + 1]) * (self.path[:, i + 1] - self.path[:, i])
        state[coordinate] = value
        return self.nodes[i // len(SHARES)].at(state)


def pure_ends(formulas: Formulas, theta: np.ndarray, T: np.ndarray, line: np.ndarray, liquid: bool) -> States:
    """Saturation of the pure component that starts each line, with the `liquid` or the vapour as feed."""
    isotherms, each = Isotherms(formulas, np.vstack([T, theta]), line[: formulas.count]), np.arange(len(T))
    P, *rho = saturation(isotherms)[:, 0]
    own, other = rho if liquid else rho[::-1]
    state = np.zeros((formulas.count + 4, len(T)))
    state[0], state[LN_T], state[LN_P] = np.log([own, T, P])
    state[GAP] = isotherms.phase(own, each)[:-1, 0] - isotherms.phase(other, each)[:-1, 0]
    guess = States.guessed(theta, line, LN_T, state)
    return correct(formulas, guess, axis(MIX, guess))


def follow(formulas: Formulas, starts: States, furthest: np.ndarray, lowest: np.ndarray) -> list[Curve | None]:
    """From each start along its tangent: to a critical point, an end of the line, or a little beyond the `furthest`
    place on it or the `lowest` ln P. A start that is not solved has no curve.
    """
    now, step = starts[np.arange(len(starts))], np.full(len(starts), FIRST_STEP)
    live = np.flatnonzero(starts.solved)
    owners, nodes = [live], [now[live]]
    for _ in range(MOST_STEPS):
        state, tangent = now.state[:, live], now.tangent[:, live]
        closing = -(state[GAP] * tangent[GAP]).sum(0) / now.gap[live]
        going = (state[MIX] < furthest[live]) | (now.held[live] == MIX)
        going &= (step[live] > SHORTEST_STEP) & ((now.gap[live] > LAST_GAP) | (closing < 0))
        going &= (state[LN_P] < HIGHEST_LN_P) & ((state[LN_P] > lowest[live]) | (tangent[LN_P] > 0))
        if not going.any():
            break
        live, state, tangent, closing = live[going], state[:, going], tangent[:, going], closing[going]
        length = np.minimum(step[live], 0.5 * now.gap[live] / np.maximum(closing, 0.2))
        ending = (state[MIX] + length * tangent[MIX] > 1) & (now.held[live] != MIX)
        length = np.where(ending, (1 - state[MIX]) / tangent[MIX], length)
        guess = now[live].at(state + length * tangent)
        guess.state[MIX, ending] = 1
        found = correct(formulas, guess, np.where(ending, axis(MIX, guess), tangent), ROUGH)
        bend = np.linalg.norm(found.state - guess.state, axis=0)
        good = found.solved & (bend < 0.3 * length + ROUGH) & (found.state[MIX] >= 0)
        step[live] = np.minimum(length * np.where(good, np.sqrt(BEND / bend).clip(0.5, 2), 0.35), LONGEST_STEP)
        now[live[good]] = found[good]
        owners.append(live[good])
        nodes.append(found[good])

    near = np.flatnonzero(starts.solved & (now.gap < 2 * LAST_GAP))
    last = now[near]
    slope = last.tangent * last.gap / (last.tangent[GAP] * last.state[GAP]).sum(0)
    ends = critical_limit(formulas, replace(last.at(last.state - last.gap * slope), tangent=-slope))
    critical = near[ends.solved]
    owner, every = np.concatenate([*owners, critical]), States.join([*nodes, ends[ends.solved]])
    return [Curve(every[owner == i], i in critical) if solved else None for i, solved in enumerate(starts.solved)]


def critical_limit(formulas: Formulas, guess: States) -> States:
    """Interpolated from two states on either side, as for any model. The tangent is that of the arriving curve."""
    found = _interpolated(formulas, guess, GAPS)
    if len(lost := np.flatnonzero(~found.solved & np.isfinite(guess.state[0]))):
        found[lost] = _interpolated(formulas, guess[lost], WIDER * GAPS)
    return found


def _interpolated(formulas: Formulas, guess: States, gaps: np.ndarray) -> States:
    each, gaps = np.repeat(np.arange(len(guess)), len(GAPS)), np.tile(gaps, len(guess))
    slope = (guess.tangent / np.linalg.norm(guess.tangent[GAP], axis=0))[:, each]
    normal = np.zeros_like(slope)
    normal[GAP] = slope[GAP]
    around = guess[each].at(guess.state[:, each] + gaps * slope)
    around.state[GAP] = gaps * slope[GAP]
    around = correct(formulas, around, normal)
    numbers = around.numbers.reshape(*guess.numbers.shape, len(GAPS))
    tangent = numbers[:, 0, :, 2] - numbers[:, 0, :, 1]
    found = replace(guess, numbers=numbers @ WEIGHTS, tangent=tangent / np.linalg.norm(tangent, axis=0))
    found.numbers[GAP] = 0
    near = abs(found.state - guess.state).max(0, initial=0) < LONGEST_MOVE
    return replace(found, orientation=1.0 * (near & around.solved.reshape(-1, len(GAPS)).all(1)))


def turning_point(formulas: Formulas, guess: States, coordinate: int) -> States:
    """Where this coordinate is at an extreme: the vertex of a parabola through three states along the tangent."""
    each, offsets = np.repeat(np.arange(len(guess)), 3), np.tile([-TURN_STEP, 0, TURN_STEP], len(guess))
    for _ in range(8):
        tangent = guess.tangent[:, each]
        three = correct(formulas, guess[each].at(guess.state[:, each] + offsets * tangent), tangent)
        before, at, after = three.numbers.reshape(*guess.numbers.shape, 3).transpose(3, 0, 1, 2)
        rise, bend = (after - before) / 2, before - 2 * at + after
        shift = -rise[coordinate] / bend[coordinate, 0]  # its slopes hold once its value is zero
        shift[0] = shift[0].clip(-30, 30)
        solved = three.solved.reshape(-1, 3).all(1)
        guess = replace(three[np.arange(1, len(each), 3)], numbers=at + rise[:, :1] * shift)
        if not (abs(shift[0, solved]) > 1e-3).any():
            break
    return replace(guess, orientation=1.0 * (solved & (abs(shift[0]) <= 1e-3)))


def lines_to(x: np.ndarray) -> np.ndarray:
    """From each pure component to each of these feeds, the feed changing faster."""
    return np.vstack([np.repeat(np.eye(len(x)), x.shape[1], axis=1), np.tile(x, len(x))])


def pure_critical_points(formulas: Formulas, theta: np.ndarray) -> np.ndarray:
    """Tc, Pc and ρc, with slopes, by component and point."""
    count, points = formulas.count, theta.shape[1]
    found = critical_point(formulas, np.tile(theta, count), np.repeat(np.eye(count), points, axis=1))
    return found.reshape(*found.shape[:2], count, points)


def cold_states(formulas: Formulas, theta: np.ndarray, x: np.ndarray, liquid: bool) -> States:
    """A bubble or dew point of each feed, which then has its composition held and its tangent towards high pressure."""
    points, count = x.shape[1], formulas.count
    T = COLD * (x * pure_critical_points(formulas, theta)[0, 0]).sum(0)
    starts = pure_ends(formulas, np.tile(theta, count), np.tile(T, count), lines_to(x), liquid)
    guess = States.guessed(theta, np.vstack([x, x]), MIX, np.full((count + 4, points), np.nan))
    for i, curve in enumerate(follow(formulas, starts, np.ones(len(starts)), np.full(len(starts), -np.inf))):
        if curve and curve.path[MIX, -1] == 1 and not curve.path[LN_P, -1] > guess.state[LN_P, i % points]:
            guess.state[:, i % points] = curve.path[:, -1]
    return correct(formulas, guess, axis(LN_P, guess))
