"""The tangent-plane test of phase stability, with the densities of the components as variables.

A phase at T and P with the fugacities f_i° is unstable if some trial phase lies below the plane that touches the
Helmholtz energy at that phase. The height of a trial phase above the plane, per volume and over RT, is

    D(ρ) = Σ ρ_i ln(f_i(ρ) / f_i°) − (P(ρ) − P) / RT

At a minimum of D the fugacities are equal, so D is negative if the trial phase has the higher pressure. Minima are
sought by Newton's method, from a dilute gas and from each nearly pure liquid.

References
----------
Michelsen, Fluid Phase Equilib. 9 (1982) 1, for the test.
Nagarajan, Cullick and Griewank, Fluid Phase Equilib. 62 (1991) 191, for its form in densities.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.functions import if_less, maximum, minimum
from regress.engine.newton import Equations, Symbols
from regress.equilibrium.density import DILUTE, LN_FUGACITY, LN_RHO, compressed
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.models.constants import R

FEED_THRESHOLD = -1e-11
"""A single phase is unstable if its tangent-plane distance is below this."""
COEXISTING_THRESHOLD = -1e-7
"""The same for a phase that coexists with others. It is wider, so that those others do not count."""

ITERATIONS = 100
DENSE = 1e5  # mol/m³; brings an energy per volume down to order one
TRACE = 0.01  # of the density of a component's own liquid; see `_equations`
MOST_FILLING = 1.12  # of the same; not far beyond it, the series of a SAFT have minima that mean nothing
MOST_IMPURITY = 0.02  # the mole fraction of all other components in a nearly pure trial liquid
LONGEST_STEP = 2.0  # past the switch to linear unknowns; chosen by trial
LONGEST_RELATIVE_STEP = 0.3  # of the density of a dense trial phase; chosen by trial
SHARES_BETWEEN_PHASES = (0.25, 0.5, 0.75)  # chosen by trial

# The rows of the indicators.
_DISTANCE = 0
_TRIAL_PHASE = slice(1, None)


def tangent_plane_distance(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray,
    z: np.ndarray,
    ln_fugacity: np.ndarray,
    more_starts: Sequence[np.ndarray] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """Find the trial phase that lies lowest relative to the tangent plane of each given phase.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters.
    T, P
        In K and Pa, with shape (points,).
    z
        The mole fractions of the phase under test, or of the feed that it came from. Shape (components, points).
    ln_fugacity
        ln(f_i / (z_i R T)) of the phase under test, with the shape of `z`.
    more_starts
        Further trial phases to start from, each as ln(ρ_i / z_i) with the shape of `z`.

    Returns
    -------
    distance : numpy.ndarray
        The lowest tangent-plane distance, per mole and over RT. It is infinite if no trial converged.
    trial : numpy.ndarray
        ln(ρ_i / z_i) of the phase that has this distance.
    """
    distances, trials = trial_phases(fluid, theta, T, P, z, ln_fugacity, more_starts)
    return distances.min(0), trials[:, distances.argmin(0), np.arange(len(T))]


def trial_phases(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray,
    z: np.ndarray,
    ln_fugacity: np.ndarray,
    more_starts: Sequence[np.ndarray] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """Find the minimum that each start leads to. This is `tangent_plane_distance` with an axis for the start.

    The distances have the shape (starts, points), and the trial phases (components, starts, points).
    """
    count, size = z.shape
    theta = np.broadcast_to(theta, (len(theta), size))
    ln_z = np.log(np.maximum(z, 1e-300))
    liquids, ln_rho_pure = _nearly_pure_liquids(fluid, theta, T, P, z, ln_fugacity)
    starts = np.hstack([_dilute_gas(z, ln_fugacity), liquids.reshape(count, count * size), *more_starts])
    trials = 1 + count + len(more_starts)
    switch = np.log(TRACE) + np.nan_to_num(ln_rho_pure, nan=np.log(DENSE)) - ln_z
    inputs = np.tile(np.vstack([T, P, z, ln_fugacity, switch]), trials)
    switch = np.tile(switch, trials)

    batch = fluid.batch(_equations, size=trials * size, unknowns=count, inputs=len(inputs), descend=True)
    batch.unknowns[:] = np.where(starts > switch, switch + np.expm1(starts - switch), starts)
    batch.inputs[:] = inputs
    batch.variables[:] = np.tile(theta, trials)
    converged = batch.solve(ITERATIONS)
    # Any phase below the plane is proof enough, whether or not it is a minimum yet.
    usable = converged | (batch.indicators[_DISTANCE] < COEXISTING_THRESHOLD)
    distances = np.where(usable, batch.indicators[_DISTANCE], np.inf).reshape(trials, size)
    return distances, batch.indicators[_TRIAL_PHASE].reshape(count, trials, size)


def starts_between(ln_rho: np.ndarray, ln_density_ratios: np.ndarray) -> list[np.ndarray]:
    """Make trial phases between a feed of this ln ρ and its incipient phase.

    A second liquid that is close to the vapour lies there, where no pure start leads.
    """
    return [ln_rho + share * ln_density_ratios for share in SHARES_BETWEEN_PHASES]


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """Define the minimum of the tangent-plane distance.

    While a component is a trace, its unknown is ln(ρ_i / z_i), which stays finite even if the component is absent.
    Above the value `switch` the unknown is linear in ρ_i, because a liquid that changed its composition by steps in
    logarithms would be packed too densely.
    """
    T, P, *by_component = symbols.inputs
    z, ln_fugacity, switch = np.split(np.array(by_component), 3)
    logarithmic_part = minimum(symbols.unknowns, switch)
    linear_part = maximum(symbols.unknowns - switch, 0)
    ln_rho_over_z = logarithmic_part + np.log(1 + linear_part)
    trial = phase(T, z * np.exp(logarithmic_part) * (1 + linear_part))
    ln_fugacity_ratios = ln_rho_over_z + trial.mu - ln_fugacity
    height = trial.rho @ ln_fugacity_ratios - trial.pressure + P / (R * T)
    height = if_less(TRACE * linear_part.sum(), MOST_FILLING, height, np.nan)
    longest_steps = switch - logarithmic_part + LONGEST_STEP + LONGEST_RELATIVE_STEP * linear_part.sum()
    indicators = [height / trial.rho.sum(), *ln_rho_over_z]
    return Equations(ln_fugacity_ratios, [], longest_steps, indicators=indicators, objective=height / DENSE)


def _dilute_gas(z: np.ndarray, ln_fugacity: np.ndarray) -> np.ndarray:
    """Return ln(ρ_i / z_i) of the ideal gas with these fugacities, thinned to the density `DILUTE` if it is denser."""
    ideal_density = (z * np.exp(ln_fugacity)).sum(0)
    return ln_fugacity - np.maximum(np.log(ideal_density / DILUTE), 0)


def _nearly_pure_liquids(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray, ln_fugacity: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Make a trial liquid of each component, with the others dissolved in it by Henry's law.

    Returns
    -------
    liquids : numpy.ndarray
        ln(ρ_i / z_i), with shape (components, solvents, points). It is NaN for a solvent that is absent.
    ln_rho : numpy.ndarray
        ln ρ of each pure, compressed solvent, with shape (solvents, points).
    """
    count, size = z.shape
    each = np.arange(count)
    ln_z = np.log(np.maximum(z, 1e-300))
    solvents = np.eye(count).repeat(size, axis=1)
    pure = compressed(fluid, np.tile(theta, count), np.tile(T, count), solvents, np.tile(P, count)).outputs
    ln_rho = pure[LN_RHO].reshape(count, size)
    ln_x_over_z = ln_fugacity[:, None] - pure[LN_FUGACITY].reshape(count, count, size)
    relative_to_solvent = ln_x_over_z - ln_x_over_z[each, each] - ln_z
    liquids = ln_rho + np.minimum(relative_to_solvent, np.log(MOST_IMPURITY / count) - ln_z[:, None])
    liquids[each, each] = np.where(z > 0, ln_rho - ln_z, np.nan)
    return liquids, ln_rho
