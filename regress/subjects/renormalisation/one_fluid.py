"""Coexistence and the critical point at fixed composition, as of a pure fluid.

Inside the dome the renormalised energy is nearly straight, and rippled. It has no usable spinodals or metastable
states, so everything starts from the common tangent of the whole grid.

Results have the value first on their second axis, and then its slopes by the setting. They are NaN where there is none.
"""

import numpy as np

from regress.models.constants import R
from regress.subjects.renormalisation.formulas import LINE_INTERVALS, Formulas
from regress.subjects.renormalisation.isotherms import NODES, ROUNDING, Isotherms

ITERATIONS, TOLERANCE = 60, 1e-9
CRITICAL_NODES = slice(int(0.03 * LINE_INTERVALS), int(0.45 * LINE_INTERVALS))
IDEAL_NODES = 3  # a vapour this near to the origin is better guessed as an ideal gas
WIDER_THAN_RIPPLES = 30  # nodes
NARROWEST = 1e-3  # in ln ρ, between two phases
HOT, LONGEST_STEP = 1000.0, 0.15  # the start for Tc in K, and its longest step in ln T
DIAMETER_AT = 0.9997  # of Tc; the curvature is so flat at its minimum that the place of that is no smooth ρc


def saturation(isotherms: Isotherms) -> np.ndarray:
    """P, ρ_liquid and ρ_vapor."""
    T, ln_rho = isotherms.setting[0], np.log(_widest_tangent(isotherms) * isotherms.densest)
    found, live = np.full((3, 1 + len(isotherms.setting), len(T)), np.nan), np.flatnonzero(np.isfinite(ln_rho[0]))
    for _ in range(ITERATIONS):
        if not len(live):
            break
        rho = np.exp(ln_rho[:, live])
        mu, pressure = isotherms.one_fluid(rho.ravel(), np.tile(live, 2)).reshape(2, -1, 2, len(live))
        # The change of ∂f/∂ρ that each phase needs, for the present mismatch and for a change of the setting.
        unequal_mu, unequal_pressure = mu[:, 0] - mu[:, 1], pressure[:, 0] - pressure[:, 1]
        needed = (rho[::-1] * unequal_mu[:, None] - unequal_pressure[:, None]) / (rho[0] - rho[1])
        moves = needed / abs(mu[1])
        longest = np.minimum(isotherms.densest[live] / LINE_INTERVALS / rho / 2, 5)  # half a node
        ln_rho[:, live] += moves[0].clip(-longest, longest)

        done = (abs(moves[0]).max(0) < TOLERANCE) | (abs(needed[0]).max(0) < 1e-13)
        if done.any():
            # The pressure of a liquid is a small difference of large terms, so the vapour's is used.
            P = pressure[:, 1] + pressure[1, 1] * moves[:, 1]
            valid = done & (mu[1] > 0).all(0) & (np.log(rho[0] / rho[1]) > NARROWEST)
            valid &= isotherms.depth_below(mu[0, 1], P[0], live) < ROUNDING
            densities = np.exp(ln_rho[:, live]) * np.concatenate([np.ones_like(moves[:1]), moves[2:]])
            results = np.concatenate([in_pascal(np.delete(P, 1, 0), T[live])[None], densities.swapaxes(0, 1)])
            found[..., live[valid]] = results[..., valid]
        live = live[~done & np.isfinite(moves[0]).all(0)]
    return found


def in_pascal(pressure: np.ndarray, T: np.ndarray) -> np.ndarray:
    """From P/RT and its slopes by the setting."""
    result = R * T * pressure
    result[1] += R * pressure[0]
    return result


def _widest_tangent(isotherms: Isotherms) -> np.ndarray:
    """u of the liquid and the vapour, to about a node: the bridge across the most concave node of f_0, or else of f."""
    f = isotherms.energy
    ends, slope = np.zeros((2, len(f)), int), np.zeros(len(f))
    for bends in map(_bends, (isotherms.classical_energy(), f)):
        rows = np.flatnonzero((bends.min(1) < 0) & (ends[0] - ends[1] < WIDER_THAN_RIPPLES))
        new_ends, new_slope = _bridge(f[rows], CRITICAL_NODES.start + bends[rows].argmin(1))
        wider = new_ends[0] - new_ends[1] > (ends[0] - ends[1])[rows]
        ends[:, rows[wider]], slope[rows[wider]] = new_ends[:, wider], new_slope[wider]
    ideal = np.minimum(np.exp(slope / isotherms.densest - 1), NODES[IDEAL_NODES])
    u = [NODES[ends[0]], np.where(ends[1] < IDEAL_NODES, ideal, NODES[ends[1]])]
    return np.where(ends[0] > ends[1], u, np.nan)


def _bridge(f: np.ndarray, split: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends and slope of the piece of the convex hull below these nodes; both ends are 0 if there is none."""
    each, ends, beyond = np.arange(len(f)), np.array([split + 1, split - 1]), np.arange(len(NODES)) - split[:, None]
    sides = np.where([beyond > 0, beyond < 0], f, np.inf)
    for _ in range(ITERATIONS):
        slope = (f[each, ends[0]] - f[each, ends[1]]) / (NODES[ends[0]] - NODES[ends[1]])
        ends, before = (sides - slope[:, None] * NODES).argmin(-1), ends
        if (ends == before).all():
            break
    return ends * (f[each, split] > f[each, ends[1]] + slope * (NODES[split] - NODES[ends[1]])), slope


def _bends(f: np.ndarray) -> np.ndarray:
    return np.diff(f[:, CRITICAL_NODES.start - 1 : CRITICAL_NODES.stop + 1], 2)


def critical_point(formulas: Formulas, theta: np.ndarray, x: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
    """Tc, Pc and ρc, with slopes by the fitted parameters alone. At Tc the least curvature of f is zero."""
    count = x.shape[1]
    ln_T = np.log(np.full(count, HOT) if start is None else np.where(start > 0, start, HOT))
    low, high, live = np.full(count, -np.inf), np.full(count, np.inf), np.arange(count)
    found = np.full((3, 1 + len(theta), count), np.nan)
    for _ in range(ITERATIONS):
        if not len(live):
            break
        T = np.exp(ln_T[live])
        isotherms = Isotherms(formulas, np.vstack([T, theta[:, live]]), x[:, live])
        u, least, slopes = _least_curvature(isotherms)
        low[live], high[live] = np.where(least < 0, [ln_T[live], high[live]], [low[live], ln_T[live]])
        step = -least / (T * slopes[0])
        done = (abs(step) < 1e-8) & (slopes[0] > 0)
        if done.any():
            Tc = np.vstack([T * (1 + step), -slopes[1:] / slopes[0]])
            P = in_pascal(np.delete(isotherms.one_fluid(u * isotherms.densest)[1], 1, 0), T)
            Pc = np.vstack([P[0] + P[1] * T * step, P[2:] + P[1] * Tc[1:]])
            found[:2, :, live[done]] = np.array([Tc, Pc])[..., done]
        # Below Tc the curvature is that of a ripple, whose slope may point anywhere.
        trial = ln_T[live] + np.clip(np.where(slopes[0] > 0, step, -np.sign(least)), -LONGEST_STEP, LONGEST_STEP)
        ln_T[live] = np.where((low[live] < trial) & (trial < high[live]), trial, (low[live] + high[live]) / 2)
        live = live[~done & np.isfinite(ln_T[live])]
    known = np.flatnonzero(np.isfinite(found[0, 0]))
    T = DIAMETER_AT * found[0][:, known]
    mean = saturation(Isotherms(formulas, np.vstack([T[0], theta[:, known]]), x[:, known]))[1:].mean(0)
    found[2][:, known] = np.vstack([mean[0], mean[2:] + mean[1] * T[1:]])
    return np.where(np.isfinite(found[2, 0]), found, np.nan)


def _least_curvature(isotherms: Isotherms) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Its u, value and slopes by the setting, from a parabola through the three least second differences."""
    bends = _bends(isotherms.energy)
    node = 1 + bends[:, 1:-1].argmin(1)
    before, at, after = three = bends[np.arange(len(node)), node + np.arange(-1, 2)[:, None]]
    shift = np.clip(np.nan_to_num((before - after) / (2 * (before - 2 * at + after))), -0.5, 0.5)
    weights = np.array([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])
    node = node + CRITICAL_NODES.start
    slopes = np.diff(isotherms.energy_slopes(node + np.arange(-2, 3)[:, None]), 2, axis=1)
    return (node + shift) / LINE_INTERVALS, (weights * three).sum(0), (weights * slopes).sum(1)
