"""Steady stratified flow in a horizontal pipe, as in Solbraa, thesis, NTNU (2002), eq. 5.2 and 5.5 to 5.12.

Both phases have the same gradient of pressure. With the stresses τ, the cross-sections A and the perimeters S of the
liquid (L), the gas (G) and the interface (i), that gives the liquid's share α of the cross-section:

    τ_L S_L/A_L = τ_G S_G/A_G + τ_i S_i (1/A_L + 1/A_G)        τ = f ρ u²/2        f_i = f_G (1 + 75 α)

The wall's friction factor f is Haaland's, and that of the interface is Wallis's. The thesis prints S_L for S_i once in
eq. 5.2. All values may be traced.
"""

import math
from typing import NamedTuple

import numpy as np

from regress.engine.functions import if_less, maximum, minimum
from regress.engine.graph import Traced
from regress.subjects.contactors.films import GRAVITY
from regress.subjects.contactors.friction import interface_friction, wall_friction

# The search for ln(α/(1 - α)) has a fixed number of steps, so that it can be compiled. All are chosen by trial.
LOGIT_RANGE = 16.0  # on either side of zero
BISECTIONS = 22
DIFFERENCE = 1e-6

ROUGHEST = 0.5  # of a hydraulic diameter
SERIES_TERMS = 9  # These give a sine or cosine to 1e-12.


class Phase(NamedTuple):
    """What flows of one phase: its volume in m³/s, its density in kg/m³ and its viscosity in Pa s."""

    flow: Traced
    rho: Traced
    mu: Traced


class Layer(NamedTuple):
    """The layer of one phase.

    Attributes
    ----------
    section, hydraulic_diameter
        In m² and m.
    u, Re
        Its mean velocity in m/s, and its Reynolds number.
    friction
        Fanning's friction factor of the wall.
    wall_force
        The wall's drag on it, in N per m of pipe.
    """

    section: Traced
    hydraulic_diameter: Traced
    u: Traced
    Re: Traced
    friction: Traced
    wall_force: Traced


class StratifiedFlow(NamedTuple):
    """The two layers at one holdup.

    Attributes
    ----------
    holdup
        The liquid's share of the cross-section.
    liquid, gas
        The layers.
    width, depth
        The width of the interface and the greatest depth of the liquid, in m.
    friction
        Fanning's friction factor of the interface.
    imbalance
        The logarithm of what holds the liquid back over what drives it, which is zero in steady flow.
    """

    holdup: Traced
    liquid: Layer
    gas: Layer
    width: Traced
    depth: Traced
    friction: Traced
    imbalance: Traced

    @property
    def pressure_gradient(self) -> Traced:
        """The fall of the pressure in Pa/m."""
        return (self.liquid.wall_force + self.gas.wall_force) / (self.liquid.section + self.gas.section)


def steady_flow(liquid: Phase, gas: Phase, diameter: Traced, roughness: Traced) -> StratifiedFlow:
    """Return the flow whose forces balance, in a pipe of this diameter and roughness in m."""

    def at(logit: Traced) -> StratifiedFlow:
        return flow_at(1 / (1 + np.exp(-logit)), liquid, gas, diameter, roughness)

    logit = 0.0
    for halvings in range(1, BISECTIONS + 1):
        step = LOGIT_RANGE / 2**halvings
        logit = logit + if_less(0, at(logit).imbalance, step, -step)
    # Bisection has no derivatives, and one step of Newton's method gives them.
    imbalance = at(logit).imbalance
    slope = (at(logit + DIFFERENCE).imbalance - imbalance) / DIFFERENCE
    return at(logit - imbalance / slope)


def flow_at(holdup: Traced, liquid: Phase, gas: Phase, diameter: Traced, roughness: Traced) -> StratifiedFlow:
    """Return the flow at a holdup, whether or not its forces balance."""
    void = 1 - holdup
    half_angle = np.pi * holdup + (1.5 * np.pi) ** (1 / 3) * (void - holdup + holdup ** (1 / 3) - void ** (1 / 3))
    sine, cosine = _sine_and_cosine(half_angle)
    section = np.pi / 4 * diameter**2
    width = diameter * sine
    lower = _layer(liquid, holdup * section, half_angle * diameter, 0.0, roughness)
    upper = _layer(gas, void * section, (np.pi - half_angle) * diameter, width, roughness)

    friction = interface_friction(upper.friction, holdup)
    slip = upper.u - lower.u
    per_slip_squared = friction * gas.rho / 2 * width * (1 / lower.section + 1 / upper.section)
    holding_back = lower.wall_force / lower.section + per_slip_squared * minimum(slip, 0) ** 2
    driving = upper.wall_force / upper.section + per_slip_squared * maximum(slip, 0) ** 2
    depth = diameter * (1 - cosine) / 2
    return StratifiedFlow(holdup, lower, upper, width, depth, friction, np.log(holding_back / driving))


def wave_growth(flow: StratifiedFlow, liquid: Phase, gas: Phase, diameter: Traced) -> Traced:
    """Return the gas's velocity over that at which waves grow into slugs or a film, by Taitel and Dukler (1976)."""
    buoyancy = abs(liquid.rho - gas.rho) * GRAVITY
    return flow.gas.u / ((1 - flow.depth / diameter) * np.sqrt(buoyancy * flow.gas.section / (gas.rho * flow.width)))


def _layer(phase: Phase, section: Traced, wall: Traced, interface: Traced, roughness: Traced) -> Layer:
    """Return a layer of this cross-section, which touches so much `wall`, and an `interface` that it takes as one."""
    hydraulic_diameter = 4 * section / (wall + interface)
    u = phase.flow / section
    Re = phase.rho * u * hydraulic_diameter / phase.mu
    # Haaland's equation has a pole where the roughness is several times the layer's depth.
    friction = wall_friction(Re, minimum(roughness / hydraulic_diameter, ROUGHEST))
    return Layer(section, hydraulic_diameter, u, Re, friction, friction * phase.rho * u**2 / 2 * wall)


def _sine_and_cosine(angle: Traced) -> tuple[Traced, Traced]:
    """Return both for an angle from 0 to π, by Taylor's series about π/2. Traced values have neither function."""
    x = angle - np.pi / 2
    even = 0.0
    odd = 0.0
    for n in reversed(range(SERIES_TERMS)):
        even = 1 / math.factorial(2 * n) - x**2 * even
        odd = 1 / math.factorial(2 * n + 1) - x**2 * odd
    return even, -x * odd
