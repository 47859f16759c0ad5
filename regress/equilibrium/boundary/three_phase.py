"""Where a binary has two liquids and a vapour at a given temperature."""

import numpy as np

from regress.engine.newton import Equations, Symbols
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.continuation import solve_across
from regress.equilibrium.boundary.equations import GAP, LN_P, SMALLEST_GAP
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance
from regress.models.constants import R


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """The unknowns are ln rho_i of each phase, and ln P."""
    (T,), ln_rho, P = symbols.inputs, symbols.unknowns[:-1].reshape(3, 2), np.exp(symbols.unknowns[-1])
    phases = [phase(T, np.exp(densities)) for densities in ln_rho]
    ln_fugacity = ln_rho + np.array([state.mu for state in phases])
    gaps = ln_rho - np.roll(ln_rho, 1, axis=0)
    return Equations(
        [*(ln_fugacity[1:] - ln_fugacity[0]).flat, *((s.pressure - P / (R * T)) / s.rho.sum() for s in phases)],
        [P, *np.exp(ln_rho).flat],
        [0.3] * 7,
        [*(gap @ gap - SMALLEST_GAP**2 for gap in gaps), *(pivot for s in phases for pivot in s.stability())],
    )


def three_phases(fluid: Fluid, T: float) -> tuple[float, np.ndarray] | None:
    """The pressure, and the densities by phase and component. It is where the isotherm first becomes unstable."""
    _, tracer, (starts, ends) = cold_start.binary_isotherms(fluid, np.zeros((0, 1)), np.array([T]))
    each = np.repeat(np.arange(len(starts)), 4)
    nodes = tracer.between(starts[each], ends[each], np.tile([0.25, 0.5, 0.75, 0.99], len(starts)))
    nodes = nodes[nodes.stable[1] & nodes.converged]
    curves = tracer.curves[nodes.curve]
    states = solve_across(fluid, curves, nodes.state, nodes.tangent, 5)
    (temperature, P), z = states.outputs[6:8], states.outputs[10:12]
    distance, trial = tangent_plane_distance(fluid, curves.theta, temperature, P, z, states.indicators[2:])
    feed = np.log(z) + nodes.state[0]
    start = np.vstack([feed, feed + nodes.state[GAP], np.log(z) + trial, nodes.state[LN_P]])

    unstable = np.flatnonzero(distance < COEXISTING_THRESHOLD)
    batch = fluid.batch(_equations, size=len(unstable), unknowns=7, inputs=1)
    batch.unknowns[:], batch.inputs[0] = start[:, unstable[np.argsort(-distance[unstable])]], T
    solved = np.flatnonzero(batch.solve(60))
    return (float(batch.outputs[0, solved[0]]), batch.outputs[1:, solved[0]].reshape(3, 2)) if len(solved) else None
