"""Solvers for a pure solid beside a fluid: its solubility, the freezing point, and the solid-liquid-vapour line.

`solid_equations` has the equations. For a cold start, each solver scans a grid of compositions or temperatures for the
place where the fluid becomes saturated with the solid, and starts Newton's method there. The scans are our own.
"""

import abc
from typing import NamedTuple

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium import density
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.equations import LN_P
from regress.equilibrium.density import LN_FUGACITY, LN_RHO, Side
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solid_equations import (
    binary_fractions,
    freezing_equations,
    solubility_equations,
    three_phase_equations,
)
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.warm_start import WarmStartedSolver
from regress.errors import InputError
from regress.models import fusion
from regress.models.parameters import ParameterValues

ITERATIONS = 30
LOGIT_GRID = np.concatenate([np.linspace(-40, -7, 12), np.linspace(-6, 6, 49), np.linspace(7, 16, 4)])
"""The values of ln(x / (1 − x)) that are scanned, where x is the mole fraction of the component that freezes."""
TEMPERATURE_GRID = np.geomspace(0.25, 1.3, 120)
"""The temperatures that are scanned, over the melting temperature."""


class _Scan(NamedTuple):
    """Fluid states on a grid. The supersaturation is ln(f in the fluid / f of the solid)."""

    supersaturation: np.ndarray
    ln_rho: np.ndarray
    ln_rho_subcooled: np.ndarray


class _SolidSolver(WarmStartedSolver):
    """The base of the solvers here. A subclass gives `new_batch`, `_inputs` and `_starting_values`."""

    phases: tuple[str, ...] = ("x",)  # the symbols of the fluid phases' compositions
    warm_iterations = ITERATIONS

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        components = fluid.model.components
        name = fluid.model.options.get(fusion.KEY)
        if name not in components:
            raise InputError(
                f'name the component that freezes, one of {", ".join(components)}, as solid = "…" in [model]'
            )
        self.solid = components.index(name)
        self.pure_solid = np.eye(fluid.count)[:, [self.solid]]
        self.labels = ["T", "P"]
        for phase in self.phases:
            self.labels += indexed(phase, components)
        super().__init__(fluid, conditions, self._inputs(conditions))

    @abc.abstractmethod
    def _inputs(self, conditions: Conditions) -> np.ndarray:
        """Return the conditions as the equations read them."""

    @abc.abstractmethod
    def _starting_values(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        """Scan for the unknowns of each point. They are NaN where the fluid never becomes saturated."""

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        """Solve these points from a scan, and return their status."""
        batch.unknowns[:] = self._starting_values(batch.variables, conditions)
        never_saturated = np.isnan(batch.unknowns).any(0)
        solved = batch.solve(ITERATIONS)
        return np.select([solved, never_saturated], [Status.SOLVED, Status.NO_SOLID], Status.NOT_CONVERGED)

    def _scan(self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray, side: Side = "liquid") -> _Scan:
        """Find how far the fluid is from saturation with the solid at each of these states."""
        state = density.root(self.fluid, theta, T, P, x, side).outputs
        subcooled = density.root(self.fluid, theta, T, P, self.pure_solid, "liquid").outputs
        ln_activity = np.log(x[self.solid]) + (state - subcooled)[LN_FUGACITY][self.solid]
        supersaturation = ln_activity - fusion.ln_fugacity_ratio(T, P, self._melting_properties(theta))
        return _Scan(supersaturation, state[LN_RHO], subcooled[LN_RHO])

    def _melting_properties(self, theta: np.ndarray) -> ParameterValues:
        """Return the model's parameters as numbers, with a value for each point where a melting property is fitted."""
        p = self.fluid.model.numbers()
        for name, values in zip(self.fluid.fitted, theta, strict=True):
            declaration = self.fluid.model.parameters[name].declaration
            if isinstance(declaration, fusion.OfSolid):
                setattr(p, declaration.name, [values])
        return p


class SolidSolubility(_SolidSolver):
    """The liquid of a binary that is saturated with the solid, at given T and P."""

    side: Side = "liquid"

    def new_batch(self, size: int) -> Batch:
        """Make working memory for `solubility_equations`."""
        _require_binary(self.fluid)
        return self.fluid.batch(solubility_equations, self.solid, size=size, unknowns=3, inputs=self.input_count)

    def _inputs(self, conditions: Conditions) -> np.ndarray:
        """Return T and P."""
        return np.vstack([conditions.given["T"], conditions.given["P"]])

    def _starting_values(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        """Scan the composition. Across a miscibility gap there are two saturated liquids, and the measured one wins."""
        size = len(conditions)
        each = np.repeat(np.arange(size), len(LOGIT_GRID))
        logit = np.tile(LOGIT_GRID, size)
        T = conditions.given["T"][each]
        P = conditions.given["P"][each]
        scan = self._scan(theta[:, each], T, P, binary_fractions(self.pure_solid, logit), self.side)
        (phase,) = self.phases
        measured = conditions.near.get(phase, np.full((2, size), np.nan))
        measured_logit = np.log(measured[self.solid] / measured[1 - self.solid])
        unknowns = np.vstack([scan.ln_rho, scan.ln_rho_subcooled, logit])
        return _at_sign_change(scan.supersaturation, unknowns, size, near=measured_logit)


class SolidInVapor(SolidSolubility):
    """The vapour of a binary that is saturated with the solid, at given T and P."""

    phases = ("y",)
    side = "vapor"


class FreezingPoint(_SolidSolver):
    """The temperature at which the solid first forms from a liquid of given P and x."""

    def new_batch(self, size: int) -> Batch:
        """Make working memory for `freezing_equations`."""
        return self.fluid.batch(freezing_equations, self.solid, size=size, unknowns=3, inputs=self.input_count)

    def _inputs(self, conditions: Conditions) -> np.ndarray:
        """Return P and x."""
        return np.vstack([conditions.given["P"], conditions.given["x"]])

    def _starting_values(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        """Scan the temperature from the cold side, because the fluid may also form frost after it has boiled."""
        size = len(conditions)
        each = np.repeat(np.arange(size), len(TEMPERATURE_GRID))
        (melting_temperature,) = self._melting_properties(theta[:, each]).Tm
        T = np.tile(TEMPERATURE_GRID, size) * melting_temperature
        scan = self._scan(theta[:, each], T, conditions.given["P"][each], conditions.given["x"][:, each])
        unknowns = np.vstack([scan.ln_rho, scan.ln_rho_subcooled, np.log(T)])
        return _at_sign_change(-scan.supersaturation, unknowns, size)


class SolidLiquidVapor(_SolidSolver):
    """The pressure and compositions at which a binary has a solid, a liquid and a vapour, at given T."""

    phases = ("x", "y")

    def new_batch(self, size: int) -> Batch:
        """Make working memory for `three_phase_equations`."""
        _require_binary(self.fluid)
        return self.fluid.batch(three_phase_equations, self.solid, size=size, unknowns=6, inputs=self.input_count)

    def _inputs(self, conditions: Conditions) -> np.ndarray:
        """Return T."""
        return conditions.given["T"][None]

    def _starting_values(self, theta: np.ndarray, conditions: Conditions) -> np.ndarray:
        """Scan the liquids along the bubble curve of the isotherm."""
        size = len(conditions)
        each = np.repeat(np.arange(size), len(LOGIT_GRID))
        T = conditions.given["T"][each]
        liquids = Conditions({"T": T, "x": binary_fractions(self.pure_solid, np.tile(LOGIT_GRID, size))})
        bubble = Coexistence(Specification(LN_P), self.fluid, liquids).solve(theta[:, each])
        components = self.fluid.model.components
        x = bubble.values[bubble.rows_of("x", components)]
        y = bubble.values[bubble.rows_of("y", components)]
        scan = self._scan(theta[:, each], T, bubble["P"], x)
        ln_rho_liquid = np.log(bubble["rho_liquid"] * x)
        ln_rho_vapor = np.log(bubble["rho_vapor"] * y)
        unknowns = np.vstack([ln_rho_liquid, ln_rho_vapor, scan.ln_rho_subcooled, np.log(bubble["P"])])
        return _at_sign_change(scan.supersaturation, unknowns, size)


def _require_binary(fluid: Fluid) -> None:
    """Raise an InputError unless the model has two components."""
    if fluid.count != 2:
        raise InputError("the solubility of a solid needs two components; for more, give the liquid's freezing point")


def _at_sign_change(
    function: np.ndarray, unknowns: np.ndarray, points: int, near: np.ndarray | float = np.nan
) -> np.ndarray:
    """Interpolate the unknowns to where a scanned function turns from negative to positive.

    Parameters
    ----------
    function, unknowns
        Their last axis runs through the whole grid for one point after the other.
    points
        The number of points.
    near
        Of several sign changes, the one where the last unknown is nearest to this is taken. If it is NaN, the first is.

    Returns
    -------
    numpy.ndarray
        Shape (unknowns, points), with NaN where the sign never changes.
    """
    function = function.reshape(points, -1)
    unknowns = unknowns.reshape(len(unknowns), points, -1)
    changes = (function[:, :-1] < 0) & (function[:, 1:] >= 0)
    distance = np.nan_to_num(abs(unknowns[-1, :, :-1] - np.reshape(near, (-1, 1))), posinf=0)
    left = np.where(changes, distance, np.inf).argmin(1)
    each = np.arange(points)
    share = function[each, left] / (function[each, left] - function[each, left + 1])
    share = np.where(changes.any(1), share, np.nan)
    before = unknowns[:, each, left]
    after = unknowns[:, each, left + 1]
    return before + share * (after - before)
