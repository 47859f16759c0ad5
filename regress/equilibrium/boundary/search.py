"""Chooses and combines the cold starts that suit a bubble point, a dew point or a tie line."""

import numpy as np

from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.branch_choice import Specification
from regress.equilibrium.boundary.detached_branches import detached_branch
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_P
from regress.equilibrium.boundary.findings import Candidates, Findings
from regress.equilibrium.flash.multiphase import MultiphaseFlash
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions

FLASHED_FEEDS = (0.02, 0.15, 0.5, 0.85, 0.98)  # mole fractions of the first component; chosen by trial


def search_boundary(specification: Specification, fluid: Fluid, theta: np.ndarray, conditions: Conditions) -> Findings:
    """Find all states that may solve each point, and its nearest states. `theta` has a column for each point."""
    given = conditions.given
    liquid_feed = specification.feed == "x"
    if specification.free == FEED_LOGIT:
        found = cold_start.at_temperature_and_pressure(fluid, theta, given["T"], given["P"])
    elif specification.free == LN_P:
        z = given[specification.feed]
        found = cold_start.at_temperature_and_composition(fluid, theta, given["T"], z, liquid_feed)
        if fluid.count > 2:
            found.candidates.append(cold_start.round_the_envelope(fluid, theta, given["T"], z, liquid_feed))
    else:
        z = given[specification.feed]
        T_guess = conditions.near.get("T")
        found = cold_start.at_pressure_and_composition(fluid, theta, given["P"], z, liquid_feed, T_guess)
    if found.incomplete and fluid.count == 2:
        found.extend(detached_branch(fluid, theta, found.incomplete, conditions))
    return found


def tie_lines_by_flash(fluid: Fluid, theta: np.ndarray, conditions: Conditions, known: np.ndarray) -> Candidates:
    """Find tie lines of a binary by flashing feeds across the whole range, and the middle of any measured tie line.

    This finds those between two liquids, which need not connect to any pure end. `known` has the first mole fraction at
    both ends of a stable tie line of each point, or NaN. A feed on that line would only give it again, and is left out.
    """
    size = len(conditions)
    near = conditions.near
    unmeasured = np.full((2, size), np.nan)
    middle, _ = (near.get("x", unmeasured) + near.get("y", unmeasured)) / 2
    first_fraction = np.concatenate([middle, np.repeat(FLASHED_FEEDS, size)])
    point = np.arange(len(first_fraction)) % size
    on_known = (known[:, point] - first_fraction).prod(0) < 0
    wanted = np.isfinite(first_fraction) & ~on_known
    first_fraction = first_fraction[wanted]
    point = point[wanted]
    T = conditions.given["T"][point]
    P = conditions.given["P"][point]
    z = np.vstack([first_fraction, 1 - first_fraction])

    splits = MultiphaseFlash(fluid, T, P, z, with_gradients=False).solve(theta[:, point])
    liquid_slot, vapor_slot, *_ = splits.most_liquid_first()
    ln_rho = np.log(z) + np.array([splits.ln_rho_over_z(liquid_slot), splits.ln_rho_over_z(vapor_slot)])
    two_phases = splits.solved & (splits.count == 2) & np.isfinite(ln_rho).all((0, 1))
    return Candidates.of_binary(point, ln_rho, T, P)[two_phases]
