"""The pressures at which a binary has two liquids and a vapour, at given temperatures.

The isotherm is traced, and the tangent-plane test is applied along it. Where a tie line first becomes unstable, its two
phases and the trial phase start Newton's method on equal fugacities and equal pressures in all three.
"""

import numpy as np

from regress.engine.newton import Equations, Symbols
from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.continuation import solve_in_plane
from regress.equilibrium.boundary.equations import LN_DENSITY_RATIO, LN_P, LN_RHO, SMALLEST_SEPARATION
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance
from regress.equilibrium.two_phase_layout import TwoPhaseLayout

PHASES = 3
COMPONENTS = 2
UNKNOWNS = PHASES * COMPONENTS + 1

# These were chosen by trial.
TESTED_SHARES = (0.25, 0.5, 0.75, 0.99)  # of the way along each segment of the isotherm
TIE_LINE_ITERATIONS = 5
ITERATIONS = 60
LONGEST_STEP = 0.3  # in any logarithm


def on_isotherms(fluid: Fluid, T: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find three coexisting fluid phases of a binary, at those of some temperatures in K that have them.

    Returns
    -------
    ln_rho : numpy.ndarray
        The logarithms of the densities in mol/m³, with shape (phases, components, states). The densest phase is first.
    T, P : numpy.ndarray
        Those of each state, in K and Pa.
    """
    isotherm, starts = _starting_values(fluid, T)
    batch = fluid.batch(_equations, size=len(isotherm), unknowns=UNKNOWNS, inputs=1)
    batch.unknowns[:] = starts
    batch.inputs[:] = T[isotherm]
    solved = np.flatnonzero(batch.solve(ITERATIONS))
    first = solved[best_of_each(isotherm[solved], solved)]
    P, *densities = batch.outputs[:, first]
    rho = np.reshape(densities, (PHASES, COMPONENTS, len(first)))
    order = np.argsort(-rho.sum(1, keepdims=True), axis=0)
    return np.log(np.take_along_axis(rho, order, axis=0)), T[isotherm[first]], P


def _starting_values(fluid: Fluid, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Make unknowns from each metastable tie line and its trial phase, the least unstable first.

    The index of the temperature of each comes before them.
    """
    _, (tracer, _, (starts, ends)) = cold_start.binary_isotherms(fluid, np.zeros((0, len(T))), T)
    each = np.repeat(np.arange(len(starts)), len(TESTED_SHARES))
    nodes = tracer.between(starts[each], ends[each], np.tile(TESTED_SHARES, len(starts)))
    nodes = nodes[nodes.materially_stable & nodes.converged]
    curves = tracer.curves[nodes.curve]
    tie_lines = solve_in_plane(fluid, curves, nodes.state, nodes.tangent, TIE_LINE_ITERATIONS)

    layout = TwoPhaseLayout(COMPONENTS)
    properties = tie_lines.properties
    z = properties[layout.x_feed]
    distance, trial = tangent_plane_distance(
        fluid, curves.theta, properties[layout.T], properties[layout.P], z, tie_lines.ln_fugacity
    )
    ln_rho_feed = np.log(z) + nodes.state[LN_RHO]
    ln_rho_incipient = ln_rho_feed + nodes.state[LN_DENSITY_RATIO]
    unknowns = np.vstack([ln_rho_feed, ln_rho_incipient, np.log(z) + trial, nodes.state[LN_P]])
    metastable = np.flatnonzero(distance < COEXISTING_THRESHOLD)
    order = metastable[np.argsort(-distance[metastable])]
    return curves.point[order], unknowns[:, order]


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """Define three phases at the input T. The unknowns are each ln ρ_i of each phase, and then ln P."""
    (T,) = symbols.inputs
    *ln_densities, ln_P = symbols.unknowns
    ln_rho = np.array(ln_densities).reshape(PHASES, COMPONENTS)
    P = np.exp(ln_P)
    phases = [phase(T, np.exp(of_phase)) for of_phase in ln_rho]
    ln_fugacity = ln_rho + np.array([state.mu for state in phases])
    residuals = [*(ln_fugacity[1:] - ln_fugacity[0]).flat, *(state.pressure_residual(T, P) for state in phases)]

    ln_density_ratios = ln_rho - np.roll(ln_rho, 1, axis=0)
    requirements = [ratios @ ratios - SMALLEST_SEPARATION**2 for ratios in ln_density_ratios]
    for state in phases:
        requirements += state.material_stability()
    return Equations(residuals, [P, *np.exp(ln_rho).flat], [LONGEST_STEP] * UNKNOWNS, requirements)
