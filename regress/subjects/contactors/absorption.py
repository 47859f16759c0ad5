"""The rate at which a contactor absorbs: a geometry, a flux model and the thermodynamics, put together."""

import copy
import functools
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from regress.engine.derivatives import with_slopes
from regress.engine.newton import Batch, Equations, Symbols, System
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import flux, options, wetted_wall
from regress.subjects.contactors.collocation import Grid, exchange, grid
from regress.subjects.contactors.correlation import Part
from regress.subjects.contactors.equilibrium import Equilibrium, Layout
from regress.subjects.contactors.streams import Roles, Streams, inlet_properties
from regress.subjects.contactors.tabulation import Tabulator

CONTACTORS = {"wetted-wall": wetted_wall}
COARSE, FINE = 8, 40  # places along the contactor
# The largest last Legendre term of the flux, against its mean size. The rate is good to about the square of this.
RESOLVED = {COARSE: 3e-3, FINE: 1e-2}
PLACES_AT_ONCE = 2048
LONGEST_STEP, LONGEST_WARMING = 0.3, 6.0  # of what the streams could exchange; K


class Absorption:
    """Given the streams and the geometry. near["counter"] marks the points whose gas flows against the liquid."""

    labels = ("rate", "flux")

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self._model, self._fitted, self._roles = model, tuple(fitted), Roles.of(model)
        self._contactor, self._flux = CONTACTORS[model.options[options.KEY]], flux.MODELS[model.options["transfer"]]
        self._parts, self._layout = (
            options.parts(model.options),
            Layout(bool(self._roles.amines), self._flux.temperatures),
        )
        self._own = tuple(declaration.name for declaration in options.parameters(model.options, model.components))
        self._underneath = [i for i, name in enumerate(fitted) if name not in self._own]
        self._tabulator = Tabulator(model, self._roles, self._layout, [fitted[i] for i in self._underneath])
        self._move_to(conditions)
        self._fluxes = np.zeros((len(conditions), self._flux.fluxes, COARSE))
        self._unknowns = self._cold(len(conditions), COARSE)

    def solve(self, theta: np.ndarray) -> Solution:
        theta, count = self._prepared(theta), len(self.conditions)
        mean, status = np.full((1 + len(theta), count), np.nan), np.full(count, Status.NOT_CONVERGED)
        left = np.flatnonzero(np.isfinite(self._tables.sum((0, 1)))[self._table_of])
        for places in map(grid, (COARSE, FINE)):
            for points in np.split(left, np.arange(0, len(left), PLACES_AT_ONCE // len(places))[1:]):
                if len(points):
                    _, fluxes, gradients, solved = self._exchange(points, theta, places)
                    mean[:, points[solved]] = np.vstack([fluxes @ places.weights, (places.weights @ gradients).T])[
                        :, solved
                    ]
                    status[points[solved]] = Status.SOLVED
            left = left[status[left] != Status.SOLVED]
        both = np.array([mean * self._area, mean])
        return Solution.without_shortfall(self.labels, both[:, 0], both[:, 1:], status)

    def profiles(self, theta: np.ndarray, count: int = FINE) -> dict[str, np.ndarray]:
        """By point and place, with NaN for a point that is not solved. `z` is the way from the liquid's inlet."""
        theta, points, places = self._prepared(theta), np.arange(len(self.conditions)), grid(count)
        batch, _, _, solved = self._exchange(points, theta, places)
        found = np.where(solved[:, None], batch.indicators.reshape(-1, len(points), count), np.nan)
        z = np.outer(self.conditions.given["length"], places.positions)
        absorbed = batch.variables[0].reshape(z.shape)
        return {"z": z, "absorbed": absorbed} | dict(zip(self._flux.profile, found, strict=True))

    def entering(self) -> SimpleNamespace:
        """The liquid as it enters, at the model's own values."""
        return self._place(self._model.numbers()).entering()

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = copy.copy(self)
        other._fluxes, other._unknowns = self._fluxes[points], self._unknowns[:, points]
        if conditions is not None:
            other._move_to(conditions)
            return other
        other.conditions, other._streams = self.conditions.select(points), self._streams.select(points)
        other._inlet = {key: values[points] for key, values in self._inlet.items()}
        other._area, other._table_of, other._tabulated_at = (
            values[..., points] for values in (self._area, self._table_of, self._tabulated_at)
        )
        return other

    def unstable(self) -> np.ndarray:
        """The streams are not at equilibrium, so there is none to test."""
        return np.zeros(len(self.conditions), bool)

    def _move_to(self, conditions: Conditions) -> None:
        given, count = conditions.given, len(conditions)
        self.conditions, self._streams = conditions, Streams.of(self._model, self._roles, conditions)
        self._inlet = {key: given[key] for key in ("T", "P", "liquid_flow", "gas_flow", *self._contactor.GEOMETRY)}
        self._inlet |= inlet_properties(self._model, self._roles, self._streams)
        self._inlet["downward"] = 1.0 - 2 * conditions.near["counter"]
        self._area = self._contactor.area(given)
        self._tables, self._table_of = np.zeros((0, 0, 0)), np.zeros(count, int)
        self._tabulated_at = np.zeros((len(self._underneath), count))

    def _prepared(self, theta: np.ndarray) -> np.ndarray:
        """With a column for each point. The tables last for as long as the thermodynamic parameters do."""
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        if not (self._tables.size and np.array_equal(theta[self._underneath], self._tabulated_at)):
            self._tabulated_at = theta[self._underneath]
            self._tables, self._table_of = self._tabulator(self._streams, self._tabulated_at)
        return theta

    def _place(self, p: Any) -> flux.Place:
        return flux.Place(self._inlet | {"reacts": self._layout.reacts}, self._parts, p, self._contactor)

    def _cold(self, points: int, places: int) -> np.ndarray:
        return np.tile(np.array(self._flux.starts)[:, None, None], (1, points, places))

    def _exchange(
        self, points: np.ndarray, theta: np.ndarray, places: Grid
    ) -> tuple[Batch, np.ndarray, np.ndarray, np.ndarray]:
        """The places, the solute's flux and its gradients, and which points are solved."""
        count, carried, inlet = len(places), self._flux.carried, self._inlet
        fixed = tuple(name for name in self._own if name not in self._fitted)
        keys = self._contactor, self._flux, tuple(self._parts.items()), self._layout, tuple(inlet)
        system = _system(*keys, self._fitted, fixed, tuple(self._underneath))
        batch = Batch(system, np.array([self._model.parameters[name].value for name in fixed]), len(points) * count)
        tables = self._tables[..., self._table_of[points]]
        inputs = np.vstack([*(values[points] for values in inlet.values()), tables.reshape(-1, len(points))])
        batch.inputs[:], batch.variables[len(carried) :] = inputs.repeat(count, 1), theta[:, points].repeat(count, 1)
        if count == COARSE:
            fluxes, unknowns = self._fluxes[points], self._unknowns[:, points]
        else:
            fluxes, unknowns = np.zeros((len(points), self._flux.fluxes, count)), self._cold(len(points), count)
        batch.unknowns[:] = unknowns.reshape(len(unknowns), -1)

        by_liquid = (inlet["liquid_flow"] * inlet["rho_water"])[points] * self._layout.capacity(tables[:, 0])
        amount = LONGEST_STEP * np.minimum(by_liquid, inlet["gas_flow"][points] * tables[1, 0])
        limits = np.array([np.full(len(points), LONGEST_WARMING) if kind else amount for kind, _ in carried])
        with np.errstate(all="ignore"):
            counter = inlet["downward"][points] < 0
            gradients, solved = exchange(batch, places, carried, fluxes, self._area[points], counter, limits)
        if count == COARSE:
            self._fluxes[points] = np.where(solved[:, None, None], fluxes, 0)
            found = batch.unknowns.reshape(unknowns.shape)
            self._unknowns[:, points] = np.where(solved[:, None], found, self._cold(len(points), count))
        of_solute = fluxes[:, 0]
        solved &= abs(of_solute @ places.to_series[-1]) <= RESOLVED[count] * (abs(of_solute) @ places.weights)
        return batch, of_solute, gradients[:, 0], solved


@functools.lru_cache(maxsize=32)
def _system(
    contactor: Any,
    model: flux.Enhancement | flux.TwoFluid,
    parts: tuple[tuple[str, Part], ...],
    layout: Layout,
    names: tuple[str, ...],
    fitted: tuple[str, ...],
    fixed: tuple[str, ...],
    underneath: tuple[int, ...],
) -> System:
    """The equations of one place. The parameters `underneath` act through the slopes of the tables."""

    def define(symbols: Symbols) -> Equations:
        carried, theta = np.split(symbols.variables, [len(model.carried)])
        inlet: dict[str, Any] = dict(zip(names, symbols.inputs, strict=False))
        table = symbols.inputs[len(names) :].reshape(len(layout), -1)
        numbers = np.array([with_slopes(row[0], list(theta[list(underneath)]), list(row[1:])) for row in table])
        equilibrium = Equilibrium(layout, numbers, inlet["T"], inlet["P"])
        inlet |= {"reacts": layout.reacts, "c_gas": np.exp(equilibrium.ln_gas_density)}
        p = SimpleNamespace(**dict(zip([*fitted, *fixed], [*theta, *symbols.uniforms], strict=True)))
        local = model(flux.Place(inlet, dict(parts), p, contactor), equilibrium, carried, symbols.unknowns)
        return Equations(
            local.residuals, local.fluxes, model.steps, indicators=[local.profile[n] for n in model.profile]
        )

    return System(
        define,
        unknowns=len(model.starts),
        inputs=len(names) + len(layout) * (1 + len(underneath)),
        variables=len(model.carried) + len(fitted),
        uniforms=len(fixed),
    )
