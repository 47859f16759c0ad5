"""The equations of a phase boundary: a feed phase, and the first trace of a second phase in equilibrium with it.

A state is the vector (s, k_1 … k_n, mix, ln T, ln P). The feed has the densities z_i exp(s) and the second phase
z_i exp(s + k_i), so no volume root is ever solved for, and a component that is absent is no special case. The gap k
vanishes at a critical point. The feed lies on a line of compositions, z = (base + exp(mix) added) / (1 + exp(mix)).

Equal fugacities and the two pressures leave two coordinates free.
"""

import numpy as np

from regress.engine.functions import if_less, minimum
from regress.engine.graph import Traced
from regress.engine.newton import Equations, Symbols
from regress.equilibrium.fluid import Phase, PhaseFunction
from regress.models.constants import R

GAP, MIX, LN_T, LN_P = slice(1, -3), -3, -2, -1

# Two identical phases satisfy the equations at any pressure. Phases closer than this count as one, which gives up the
# last 0.1 % or so of an isotherm.
SMALLEST_GAP = 2e-3


def rounding_noise(gap: Traced) -> Traced:
    """Towards a critical point the equations amplify rounding as the inverse cube of the gap."""
    size = np.sqrt(gap @ gap)
    return minimum(1e-10 / size**3, 0.05 * size)  # steps towards the trivial solution are a third of the gap or more


def _balance(phase: PhaseFunction, state: np.ndarray, line: np.ndarray) -> tuple[list[Traced], Phase, Phase]:
    (base, added), share, T = np.split(line, 2), np.exp(state[MIX]), np.exp(state[LN_T])
    densities = (base + share * added) / (1 + share) * np.exp(state[0])
    feed, second = phase(T, densities), phase(T, densities * np.exp(state[GAP]))
    pressure = np.exp(state[LN_P]) / (R * T)
    residuals = [*(state[GAP] + second.mu - feed.mu), *((p.pressure - pressure) / p.rho.sum() for p in (feed, second))]
    return residuals, feed, second


def _properties(state: np.ndarray, feed: Phase, second: Phase) -> list[Traced]:
    """T, P, the two densities, and the two compositions."""
    densities = [feed.rho.sum(), second.rho.sum()]
    return [*np.exp(state[[LN_T, LN_P]]), *densities, *(feed.rho / densities[0]), *(second.rho / densities[1])]


def _local_stability(feed: Phase, second: Phase, stable_feed: bool) -> list[Traced]:
    """A feed of given composition need not be stable against unmixing: users expect its bubble point, and a warning."""
    return [*(feed.stability() if stable_feed else [feed.stiffness()]), *second.stability()]


def _longest_steps(count: int) -> np.ndarray:
    return np.array([0.2, *[2.0] * count, 2.0, 0.05, 2.0])


def fixed_equations(phase: PhaseFunction, symbols: Symbols, free: int) -> Equations:
    """One of MIX, LN_T and LN_P is the last unknown. The inputs are the other two, and the line of compositions.

    The outputs are `_properties` and a zero; the indicators are ln(f_i / (z_i R T)).
    """
    count = len(symbols.unknowns) - 2
    coordinates = np.insert(symbols.inputs[:2], free + 3, symbols.unknowns[-1])
    state = np.append(symbols.unknowns[:-1], coordinates)
    residuals, feed, second = _balance(phase, state, symbols.inputs[2:])
    gap = state[GAP]
    # A gap that has turned round has passed through the critical point, from the bubble to the dew side.
    distinct = [gap @ gap - SMALLEST_GAP**2, gap @ symbols.start[1:-1]]
    return Equations(
        residuals,
        [*_properties(state, feed, second), 0.0],
        _longest_steps(count)[[*range(count + 1), free]].tolist(),
        [*distinct, *_local_stability(feed, second, stable_feed=free == MIX)],
        list(state[0] + feed.mu),
        rounding_noise(gap),
    )


def curve_equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """The whole state is unknown, with held @ state = level and direction @ state = position.

    The inputs are held, direction, level and the line of compositions; position is the last variable, so that the
    derivative by it is the tangent of the curve. The outputs are the state and `_properties`. The indicators say
    whether the state is locally stable, without and with unmixing of the feed, and then give ln(f_i / (z_i R T)).
    """
    state, size = symbols.unknowns, len(symbols.unknowns)
    held, direction, (level,), line = np.split(symbols.inputs, [size, 2 * size, 2 * size + 1])
    residuals, feed, second = _balance(phase, state, line)
    stable = [np.prod(if_less(0, np.array(_local_stability(feed, second, strict)), 1, 0)) for strict in (False, True)]
    return Equations(
        [*residuals, held @ state - level, direction @ state - symbols.variables[-1]],
        [*state, *_properties(state, feed, second)],
        _longest_steps(size - 4).tolist(),
        indicators=[*stable, *(state[0] + feed.mu)],
        noise=rounding_noise(state[GAP]),
    )


def cohesion(properties: np.ndarray, z: np.ndarray, ln_fugacity: np.ndarray) -> np.ndarray:
    """By how much the first phase has the lower molar A_res/RT; positive if it is the one to call liquid.

    Density cannot tell: compressed methane has more moles per volume than the oil beneath it.
    """
    (T, P), count, energies = properties[:2], len(z), []
    for rho, x in zip(properties[2:4], np.split(properties[4 : 4 + 2 * count], 2), strict=True):
        mu = ln_fugacity - np.log(rho * x / z)
        energies.append(np.where(x > 0, x * mu, 0).sum(0) - P / (rho * R * T))
    return energies[1] - energies[0]
