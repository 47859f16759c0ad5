"""A pure solid in equilibrium with a fluid: its solubility, the freezing point, and the solid-liquid-vapour line.

The solid's fugacity is that of its own subcooled liquid times the factor of `models.fusion`.
"""

from typing import Any, Literal

import numpy as np

from regress.engine.graph import Traced
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium import density
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.equations import LN_P, SMALLEST_GAP
from regress.equilibrium.fluid import Fluid, Phase, PhaseFunction
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.warm_start import WarmStartedSolver
from regress.errors import InputError
from regress.models import fusion
from regress.models.constants import R

ITERATIONS = 30
MIXES = np.concatenate([np.linspace(-40, -7, 12), np.linspace(-6, 6, 49), np.linspace(7, 16, 4)])  # ln(x / (1 - x))
WARMINGS = np.geomspace(0.25, 1.3, 120)  # of the melting temperature


def _pressure_balance(state: Phase, T: Traced, P: Traced) -> Traced:
    return (state.pressure - P / (R * T)) / state.rho.sum()


def _with_solid(
    phase: PhaseFunction, ln_rho: Traced, T: Traced, P: Traced, pure: np.ndarray, state: Phase
) -> list[Traced]:
    """The pressure of the subcooled liquid, whose density is an unknown, and the solid's fugacity in `state`."""
    liquid, solid = phase(T, pure * np.exp(ln_rho)), int(pure.argmax())
    ln_solid = ln_rho + liquid.mu[solid] + fusion.ln_fugacity_ratio(T, P, phase.parameters)
    return [_pressure_balance(liquid, T, P), np.log(state.rho[solid]) + state.mu[solid] - ln_solid]


def _two_phases(phase: PhaseFunction, symbols: Symbols, solid: int, freezing: bool) -> Equations:
    """The unknowns are ln rho of the fluid and of the subcooled liquid, then ln T or the mix of solid and solvent."""
    (ln_rho, ln_liquid, last), (T, P), x = symbols.unknowns, symbols.inputs[:2], symbols.inputs[2:]
    pure = np.eye(len(x))[solid]
    if freezing:
        T = np.exp(last)
    else:
        x = (x + np.exp(last) * pure) / (1 + np.exp(last))
    state = phase(T, x * np.exp(ln_rho))
    residuals = [_pressure_balance(state, T, P), *_with_solid(phase, ln_liquid, T, P, pure, state)]
    return Equations(residuals, [T, P, *x, 0.0], [0.2, 0.1, 0.05 if freezing else 1.0], [state.stiffness()])


def _three_phases(phase: PhaseFunction, symbols: Symbols, solid: int) -> Equations:
    """The unknowns are ln rho_i of the liquid and of the vapour, ln rho of the subcooled liquid, and ln P."""
    ln_rho, (ln_liquid, ln_P), T = symbols.unknowns[:4].reshape(2, 2), symbols.unknowns[4:], symbols.inputs[0]
    (liquid, vapor), P, gap = (phase(T, np.exp(row)) for row in ln_rho), np.exp(ln_P), ln_rho[1] - ln_rho[0]
    residuals = [*(gap + vapor.mu - liquid.mu), _pressure_balance(liquid, T, P), _pressure_balance(vapor, T, P)]
    return Equations(
        residuals + _with_solid(phase, ln_liquid, T, P, np.eye(2)[solid], liquid),
        [T, P, *(liquid.rho / liquid.rho.sum()), *(vapor.rho / vapor.rho.sum()), 0.0],
        [0.3, 0.3, 1.0, 1.0, 0.1, 1.0],
        [gap @ gap - SMALLEST_GAP**2, *liquid.stability(), *vapor.stability()],
    )


class _WithSolid(WarmStartedSolver):
    """A subclass makes the batch, and scans for starting values where the warm ones fail."""

    phases, warm_iterations = "x", ITERATIONS

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        components = fluid.model.components
        if (name := fluid.model.options.get(fusion.KEY)) not in components:
            raise InputError(
                f'name the component that freezes, one of {", ".join(components)}, as solid = "…" in [model]'
            )
        self.solid = components.index(name)
        self.pure = np.eye(fluid.count)[:, [self.solid]]
        self.labels = ["T", "P", *(label for phase in self.phases for label in indexed(phase, components))]
        super().__init__(fluid, conditions, self._inputs(fluid, conditions))

    def _inputs(self, fluid: Fluid, conditions: Conditions) -> np.ndarray:
        raise NotImplementedError

    def _scan(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        raise NotImplementedError

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        batch.unknowns[:] = self._scan(batch.variables, conditions)
        solved = batch.solve(ITERATIONS)
        reason = np.where(np.isnan(batch.unknowns).any(0), Status.NO_SOLID, Status.NOT_CONVERGED)
        return np.where(solved, Status.SOLVED, reason)

    def _supersaturation(
        self,
        theta: np.ndarray,
        T: np.ndarray,
        P: np.ndarray,
        x: np.ndarray,
        side: Literal["liquid", "vapor"] = "liquid",
    ) -> np.ndarray:
        """ln(f / f of the solid), and ln rho of the fluid and of the subcooled liquid."""
        state = density.root(self.fluid, theta, T, P, x, side).outputs
        liquid = density.root(self.fluid, theta, T, P, self.pure, "liquid").outputs
        ratio = fusion.ln_fugacity_ratio(T, P, self._fusion(theta))
        return np.array([np.log(x[self.solid]) + (state - liquid)[1 + self.solid] - ratio, state[0], liquid[0]])

    def _fusion(self, theta: np.ndarray) -> Any:
        p = self.fluid.model.numbers()
        for name, values in zip(self.fluid.fitted, theta, strict=True):
            if isinstance(declaration := self.fluid.model.parameters[name].declaration, fusion.OfSolid):
                setattr(p, declaration.name, [values])
        return p


class SolidSolubility(_WithSolid):
    """In the liquid of a binary, at given T and P."""

    side: Literal["liquid", "vapor"] = "liquid"

    def new_batch(self, size: int) -> Batch:
        return self.fluid.batch(_two_phases, self.solid, False, size=size, unknowns=3, inputs=4)

    def _inputs(self, fluid: Fluid, conditions: Conditions) -> np.ndarray:
        _require_binary(fluid)
        return np.vstack([conditions.given["T"], conditions.given["P"], np.tile(1 - self.pure, len(conditions))])

    def _scan(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        rows = np.arange(len(conditions))
        each, mix = np.repeat(rows, len(MIXES)), np.tile(MIXES, len(rows))
        T, P = (conditions.given[key][each] for key in "TP")
        scans = np.vstack([self._supersaturation(theta[:, each], T, P, _mixed(self.pure, mix), self.side), mix])
        # Across a miscibility gap there are two saturated liquids.
        near = conditions.near.get(self.phases, np.full((2, len(conditions)), np.nan))[:, rows]
        return _crossing(scans, len(rows), np.log(near[self.solid] / near[1 - self.solid]))


class SolidInVapor(SolidSolubility):
    phases, side = "y", "vapor"


class FreezingPoint(_WithSolid):
    """Of a liquid at given P and x. It is sought from the cold side, as the fluid may also form frost after boiling."""

    def new_batch(self, size: int) -> Batch:
        return self.fluid.batch(_two_phases, self.solid, True, size=size, unknowns=3, inputs=self.input_count)

    def _inputs(self, fluid: Fluid, conditions: Conditions) -> np.ndarray:
        return np.vstack([np.zeros(len(conditions)), conditions.given["P"], conditions.given["x"]])

    def _scan(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        rows = np.arange(len(conditions))
        each = np.repeat(rows, len(WARMINGS))
        T = np.tile(WARMINGS, len(rows)) * self._fusion(theta[:, each]).Tm[0]
        P, x = (conditions.given[key][..., each] for key in "Px")
        excess, *densities = self._supersaturation(theta[:, each], T, P, x)
        return _crossing(np.vstack([-excess, *densities, np.log(T)]), len(rows))


class SolidLiquidVapor(_WithSolid):
    """Of a binary at given T."""

    phases = "xy"

    def new_batch(self, size: int) -> Batch:
        return self.fluid.batch(_three_phases, self.solid, size=size, unknowns=6, inputs=1)

    def _inputs(self, fluid: Fluid, conditions: Conditions) -> np.ndarray:
        _require_binary(fluid)
        return conditions.given["T"][None]

    def _scan(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        rows = np.arange(len(conditions))
        each, x = np.repeat(rows, len(MIXES)), _mixed(self.pure, np.tile(MIXES, len(rows)))
        T = conditions.given["T"][each]
        boiling = Coexistence(Specification(LN_P), self.fluid, Conditions({"T": T, "x": x}))
        bubble = boiling.solve(theta[:, each])
        P, liquid, vapor = (
            bubble.values[1],
            bubble.values[2] * bubble.values[4:6],
            bubble.values[3] * bubble.values[6:8],
        )
        excess, _, ln_liquid = self._supersaturation(theta[:, each], T, P, bubble.values[4:6])
        return _crossing(np.vstack([excess, np.log(liquid), np.log(vapor), ln_liquid, np.log(P)]), len(rows))


def _require_binary(fluid: Fluid) -> None:
    if fluid.count != 2:
        raise InputError("the solubility of a solid needs two components; for more, give the liquid's freezing point")


def _mixed(pure: np.ndarray, mix: np.ndarray) -> np.ndarray:
    return (1 - pure + np.exp(mix) * pure) / (1 + np.exp(mix))


def _crossing(scans: np.ndarray, points: int, near: np.ndarray | float = np.nan) -> np.ndarray:
    """The other rows, interpolated to where the first turns positive in each point's scan; NaN if it never does.

    Of several such places, the one whose last row is nearest to `near` is taken, or else the first.
    """
    scans = scans.reshape(len(scans), points, -1)
    crossed = (scans[0, :, :-1] < 0) & (scans[0, :, 1:] >= 0)
    distance = np.nan_to_num(abs(scans[-1, :, :-1] - np.reshape(near, (-1, 1))), posinf=0)
    chosen = np.where(crossed, distance, np.inf).argmin(1)
    before, after = (scans[:, np.arange(points), chosen + step] for step in (0, 1))
    share = np.where(crossed.any(1), before[0] / (before[0] - after[0]), np.nan)
    return (before + share * (after - before))[1:]
