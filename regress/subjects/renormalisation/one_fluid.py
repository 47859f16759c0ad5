"""Saturation and the critical point of a pure fluid, or of a mixture that is held at one composition.

Inside the two-phase dome, the renormalised energy f(ρ) is nearly straight, and rippled. It has no usable spinodals or
metastable states. So saturation starts from the common tangent of the whole grid, and Newton's method then makes the
chemical potentials and pressures equal. The critical temperature is where the least curvature of f is zero. These
procedures are our own.

The results are dual numbers, and are NaN where there is no solution.
"""

import numpy as np

from regress.models.constants import R
from regress.subjects.renormalisation.dual_numbers import BY_T, BY_THETA, DERIVATIVES, VALUE
from regress.subjects.renormalisation.formulas import LINE_INTERVALS, Formulas
from regress.subjects.renormalisation.isotherms import BY_LN_RHO, NODES, ROUNDING, Isotherms

# The two phases, as an axis of an array.
LIQUID = 0
VAPOR = 1

ITERATIONS = 60
TOLERANCE = 1e-9  # on the last step in ln ρ
POTENTIAL_ROUNDING = 1e-13  # a smaller mismatch of μ/RT is only rounding
LONGEST_LN_RHO_STEP = 5.0  # of a very thin vapour; any other phase moves by at most half a node
LEAST_LN_DENSITY_RATIO = 1e-3  # phases that are more alike count as one
CRITICAL_NODES = slice(int(0.03 * LINE_INTERVALS), int(0.45 * LINE_INTERVALS))  # where a critical density may lie
IDEAL_NODES = 3  # a vapour this near to zero density is better guessed as an ideal gas
WIDER_THAN_RIPPLES = 30  # nodes

FIRST_TC = 1000.0  # K; the start of a search without an earlier result
LONGEST_LN_T_STEP = 0.15
LN_T_TOLERANCE = 1e-8
DIAMETER_AT = 0.9997
"""The critical density is the mean coexisting density at this share of Tc.

The curvature is so flat at its minimum that the place of that minimum does not move smoothly with the parameters.
"""


def saturation(isotherms: Isotherms) -> np.ndarray:
    """Find the coexisting phases of each isotherm.

    Returns
    -------
    numpy.ndarray
        P in Pa, and the densities of the liquid and the vapour in mol/m³, with derivatives by `T_and_theta`.
    """
    T = isotherms.T_and_theta[0]
    ln_rho = np.log(_widest_common_tangent(isotherms) * isotherms.highest_density)
    found = np.full((3, 1 + len(isotherms.T_and_theta), len(T)), np.nan)
    active = np.flatnonzero(np.isfinite(ln_rho[LIQUID]))
    for _ in range(ITERATIONS):
        if not len(active):
            break
        rho = np.exp(ln_rho[:, active])
        both = isotherms.at_fixed_composition(rho.ravel(), np.tile(active, 2))
        mu, pressure = (quantity.reshape(-1, 2, len(active)) for quantity in both)  # by column, phase and point

        # The change of μ that each phase needs, for the present mismatch and for a change of T or a parameter.
        mu_mismatch = mu[:, LIQUID] - mu[:, VAPOR]
        pressure_mismatch = pressure[:, LIQUID] - pressure[:, VAPOR]
        mu_changes = (rho[::-1] * mu_mismatch[:, None] - pressure_mismatch[:, None]) / (rho[LIQUID] - rho[VAPOR])
        ln_rho_changes = mu_changes / abs(mu[BY_LN_RHO])
        step = ln_rho_changes[VALUE]
        half_node = isotherms.highest_density[active] / LINE_INTERVALS / rho / 2
        longest = np.minimum(half_node, LONGEST_LN_RHO_STEP)
        ln_rho[:, active] += step.clip(-longest, longest)

        done = (abs(step).max(0) < TOLERANCE) | (abs(mu_changes[VALUE]).max(0) < POTENTIAL_ROUNDING)
        if done.any():
            # The pressure of a liquid is a small difference of large terms, so the vapour's is used.
            P_over_RT = pressure[:, VAPOR] + pressure[BY_LN_RHO, VAPOR] * ln_rho_changes[:, VAPOR]
            valid = done & (mu[BY_LN_RHO] > 0).all(0) & (np.log(rho[LIQUID] / rho[VAPOR]) > LEAST_LN_DENSITY_RATIO)
            valid &= isotherms.depth_below_tangent(mu[VALUE, VAPOR], P_over_RT[VALUE], active) < ROUNDING
            relative = np.concatenate([np.ones_like(step)[None], ln_rho_changes[BY_LN_RHO + 1 :]])
            liquid, vapor = (np.exp(ln_rho[:, active]) * relative).swapaxes(0, 1)
            results = np.array([_in_pascal(P_over_RT, T[active]), liquid, vapor])
            found[..., active[valid]] = results[..., valid]
        active = active[~done & np.isfinite(step).all(0)]
    return found


def critical_point(formulas: Formulas, theta: np.ndarray, x: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
    """Find the critical point at each composition x, taken as one fluid.

    Parameters
    ----------
    formulas, theta
        The model, and the values of its fitted parameters for each point.
    x
        Mole fractions, with shape (components, points).
    start
        Guesses of Tc in K, with NaN where there is none.

    Returns
    -------
    numpy.ndarray
        Tc in K, Pc in Pa and ρc in mol/m³, with derivatives by the fitted parameters.
    """
    guess = np.full(x.shape[1], FIRST_TC) if start is None else np.where(start > 0, start, FIRST_TC)
    Tc, Pc = _critical_temperature_and_pressure(formulas, theta, x, np.log(guess))
    known = np.flatnonzero(np.isfinite(Tc[VALUE]))
    T = DIAMETER_AT * Tc[:, known]
    _, liquid, vapor = saturation(Isotherms(formulas, np.vstack([T[VALUE], theta[:, known]]), x[:, known]))
    mean = (liquid + vapor) / 2
    rhoc = np.full(Tc.shape, np.nan)
    rhoc[:, known] = np.vstack([mean[VALUE], mean[BY_THETA] + mean[BY_T] * T[DERIVATIVES]])
    return np.where(np.isfinite(rhoc[VALUE]), [Tc, Pc, rhoc], np.nan)


def _critical_temperature_and_pressure(
    formulas: Formulas, theta: np.ndarray, x: np.ndarray, ln_T: np.ndarray
) -> np.ndarray:
    """Find where the least curvature is zero, by Newton's method from `ln_T`, safeguarded by bisection."""
    size = len(ln_T)
    low = np.full(size, -np.inf)
    high = np.full(size, np.inf)
    found = np.full((2, 1 + len(theta), size), np.nan)
    active = np.arange(size)
    for _ in range(ITERATIONS):
        if not len(active):
            break
        T = np.exp(ln_T[active])
        isotherms = Isotherms(formulas, np.vstack([T, theta[:, active]]), x[:, active])
        u, curvature = _least_curvature(isotherms)
        too_cold = curvature[VALUE] < 0
        low[active] = np.where(too_cold, ln_T[active], low[active])
        high[active] = np.where(too_cold, high[active], ln_T[active])
        step = -curvature[VALUE] / (T * curvature[BY_T])
        rises_with_T = curvature[BY_T] > 0

        done = (abs(step) < LN_T_TOLERANCE) & rises_with_T
        if done.any():
            Tc = np.vstack([T * (1 + step), -curvature[BY_THETA] / curvature[BY_T]])
            _, P_over_RT = isotherms.at_fixed_composition(u * isotherms.highest_density)
            P = _in_pascal(P_over_RT, T)
            Pc = np.vstack([P[VALUE] + P[BY_T] * T * step, P[BY_THETA] + P[BY_T] * Tc[DERIVATIVES]])
            found[..., active[done]] = np.array([Tc, Pc])[..., done]

        # Below Tc the curvature is that of a ripple, whose derivative may point anywhere.
        step = np.where(rises_with_T, step, -np.sign(curvature[VALUE]))
        trial = ln_T[active] + np.clip(step, -LONGEST_LN_T_STEP, LONGEST_LN_T_STEP)
        in_bracket = (low[active] < trial) & (trial < high[active])
        ln_T[active] = np.where(in_bracket, trial, (low[active] + high[active]) / 2)
        active = active[~done & np.isfinite(ln_T[active])]
    return found


def _in_pascal(P_over_RT: np.ndarray, T: np.ndarray) -> np.ndarray:
    """Turn the pressure of `Isotherms.at_fixed_composition` into P in Pa, with derivatives by `T_and_theta` alone."""
    P = R * T * np.delete(P_over_RT, BY_LN_RHO, axis=0)
    P[BY_T] += R * P_over_RT[VALUE]
    return P


def _widest_common_tangent(isotherms: Isotherms) -> np.ndarray:
    """Estimate the reduced densities of the liquid and the vapour, to about a node.

    The tangent is sought across the most concave node of the classical energy. If that gives only a ripple, it is also
    sought across the most concave node of the renormalised energy.
    """
    f = isotherms.energy
    ends = np.zeros((2, len(f)), int)
    slope = np.zeros(len(f))
    for energy in (isotherms.classical_energy(), f):
        curvature = _second_differences(energy)
        width = ends[LIQUID] - ends[VAPOR]
        points = np.flatnonzero((curvature.min(1) < 0) & (width < WIDER_THAN_RIPPLES))
        new_ends, new_slope = _common_tangent(f[points], CRITICAL_NODES.start + curvature[points].argmin(1))
        wider = new_ends[LIQUID] - new_ends[VAPOR] > width[points]
        ends[:, points[wider]] = new_ends[:, wider]
        slope[points[wider]] = new_slope[wider]
    ideal_gas = np.minimum(np.exp(slope / isotherms.highest_density - 1), NODES[IDEAL_NODES])
    vapor = np.where(ends[VAPOR] < IDEAL_NODES, ideal_gas, NODES[ends[VAPOR]])
    return np.where(ends[LIQUID] > ends[VAPOR], [NODES[ends[LIQUID]], vapor], np.nan)


def _common_tangent(f: np.ndarray, inner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the piece of the convex hull of each row of f that passes below its node `inner`.

    The results are the nodes at the liquid and the vapour end, and the slope by the reduced density. Both ends are 0
    if the inner node is on the hull itself.
    """
    each = np.arange(len(f))
    from_inner = np.arange(len(NODES)) - inner[:, None]
    sides = np.where([from_inner > 0, from_inner < 0], f, np.inf)
    ends = np.array([inner + 1, inner - 1])
    for _ in range(ITERATIONS):
        liquid, vapor = ends
        slope = (f[each, liquid] - f[each, vapor]) / (NODES[liquid] - NODES[vapor])
        touching = (sides - slope[:, None] * NODES).argmin(-1)
        if (touching == ends).all():
            break
        ends = touching
    tangent_at_inner = f[each, ends[VAPOR]] + slope * (NODES[inner] - NODES[ends[VAPOR]])
    return np.where(f[each, inner] > tangent_at_inner, ends, 0), slope


def _second_differences(f: np.ndarray) -> np.ndarray:
    """Return the second differences of each row of f at the `CRITICAL_NODES`."""
    return np.diff(f[:, CRITICAL_NODES.start - 1 : CRITICAL_NODES.stop + 1], 2)


def _least_curvature(isotherms: Isotherms) -> tuple[np.ndarray, np.ndarray]:
    """Find the least second difference of f, from a parabola through the lowest node and its two neighbours.

    The results are its reduced density, and its value with derivatives by `T_and_theta`.
    """
    differences = _second_differences(isotherms.energy)
    lowest = 1 + differences[:, 1:-1].argmin(1)
    three = differences[np.arange(len(lowest)), lowest + np.arange(-1, 2)[:, None]]
    before, at, after = three
    shift = np.clip(np.nan_to_num((before - after) / (2 * (before - 2 * at + after))), -0.5, 0.5)
    weights = np.array([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])
    node = lowest + CRITICAL_NODES.start
    derivatives = np.diff(isotherms.energy_derivatives(node + np.arange(-2, 3)[:, None]), 2, axis=1)
    return (node + shift) / LINE_INTERVALS, np.vstack([(weights * three).sum(0), (weights * derivatives).sum(1)])
