"""The parts of a renormalised model that are plain formulas, traced and compiled with their derivatives."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from regress.engine.derivatives import gradient, jacobian, with_slopes
from regress.engine.functions import if_less
from regress.engine.graph import Graph, Traced
from regress.engine.machine import COLUMN_MULTIPLE, Kernel
from regress.engine.program import Program
from regress.models.model import ParameterisedModel
from regress.subjects.renormalisation.fluctuations import Fluctuations
from regress.subjects.renormalisation.layout import Layout

LINE_INTERVALS, PLANE_INTERVALS = 400, 200
WALL = 1e30  # stands for f where the base model is undefined
KEPT = 64
_kernels: dict[Hashable, tuple[Kernel, tuple[int, ...]]] = {}


class Formulas:
    """A point's `setting` is a column of T and the fitted parameters. Derivatives are by these too."""

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str], constrained: bool = False) -> None:
        assert isinstance(model.definition, Fluctuations)
        self.model, self.definition, self.fitted = model, model.definition, tuple(fitted)
        self.count = len(model.components)
        self._following = tuple(name for name in model.correlated if name not in fitted)
        varying = {*fitted, *self._following}
        self._fixed = tuple(name for name, p in model.parameters.items() if name not in varying and p.value != 0)
        self._uniforms = np.array([model.parameters[name].value for name in self._fixed], float)
        self._structure = (model.components, *model.options.items(), self.fitted, self._fixed, self._following)
        self.identity = self._structure, self._uniforms.tobytes(), constrained
        self.line = Layout(LINE_INTERVALS, False, self.count + len(fitted), constrained)
        self.plane = Layout(PLANE_INTERVALS, True, 1 + len(fitted))

    def volumes(self, setting: np.ndarray) -> np.ndarray:
        return self._evaluate(self._volumes, setting)

    def phase(self, setting: np.ndarray, rho: np.ndarray, jet: np.ndarray, planar: bool) -> np.ndarray:
        """Rows of each residual μ_i/RT and of P/RT; columns of the value, and its slopes by each ρ_i and the setting.

        `jet` describes the correction around the point. Its rows are the value and the slope by each coordinate of the
        grid; its columns are these themselves, and their slopes by each coordinate and by the setting.
        """
        inputs = np.vstack([setting, rho, jet.reshape(-1, jet.shape[-1])])
        return self._evaluate(self._phase_in_plane if planar else self._phase_on_line, inputs)

    def grid_writer(self, layout: Layout) -> Callable[[np.ndarray], None]:
        """Fills the first blocks of a Layout from its last rows: the setting, and then the coordinates of the grid."""
        inputs = 1 + len(self.fitted) + self.count
        kernel, _ = self._kernel(self._plane_node if layout.planar else self._line_node, inputs)
        return lambda table: kernel.bind(table, self._uniforms)(1)

    def _evaluate(self, formula: Callable[..., Traced], inputs: np.ndarray) -> np.ndarray:
        (kernel, shape), size = self._kernel(formula, len(inputs)), inputs.shape[1]
        outputs = int(np.prod(shape))
        table = np.ones((outputs + len(inputs), size + -size % COLUMN_MULTIPLE))
        table[outputs:, :size] = inputs
        kernel.bind(table, self._uniforms)(1)
        return table[:outputs, :size].reshape(*shape, size)

    def _kernel(self, formula: Callable[..., Traced], inputs: int) -> tuple[Kernel, tuple[int, ...]]:
        """Its table has the outputs first, and then the inputs."""
        key = self._structure, formula.__name__
        if key not in _kernels:
            if len(_kernels) >= KEPT:
                del _kernels[next(iter(_kernels))]
            graph, split = Graph(), 1 + len(self.fitted)
            symbols, uniforms, zero = graph.symbols(inputs), graph.symbols(len(self._fixed)), graph.lift(0)
            values = dict(zip([*self.fitted, *self._fixed], [*symbols[1:split], *uniforms], strict=True))
            correlations = self.model.correlations(values, zero)
            values |= {name: correlations[name] for name in self._following}
            outputs = formula(symbols[:split], symbols[split:], self.model.arrays(values, zero))
            loads, stores = dict(enumerate(symbols, outputs.size)), dict(enumerate(map(graph.lift, outputs.flat)))
            _kernels[key] = Kernel(Program(list(uniforms), loads, stores, [], zero)), outputs.shape
        return _kernels[key]

    def _volumes(self, setting: Traced, _: Traced, p: Any) -> Traced:
        return self.definition.volumes(setting[0], p)

    def _line_node(self, setting: Traced, coordinates: Traced, p: Any) -> Traced:
        """The coordinates are u = ρ/ρ_max and all mole fractions but the last. Terms linear in ρ are left out of f."""
        T, u, x = setting[0], coordinates[0], np.append(coordinates[1:], 1 - coordinates[1:].sum())
        densest = 1 / (x @ self.definition.volumes(T, p))
        f = u * densest * np.log(u) + self.definition.base.helmholtz(T, x * (u * densest), p)
        return self._node(T, x, p, densest / LINE_INTERVALS, 0, f, [*coordinates[1:], *setting])

    def _plane_node(self, setting: Traced, u: Traced, p: Any) -> Traced:
        """The coordinates are each ρ_i/ρ_i,max."""
        T, volumes = setting[0], self.definition.volumes(setting[0], p)
        rho = u / volumes
        f = rho @ np.log(u) + self.definition.base.helmholtz(T, rho, p)
        return self._node(
            T, rho / rho.sum(), p, 1 / (volumes[1] * PLANE_INTERVALS), volumes[1] / volumes[0], f, setting
        )

    def _node(self, T: Traced, x: Traced, p: Any, step: Traced, aspect: Traced, f: Traced, by: Traced) -> Traced:
        cell, attraction, gradient_term = self.definition.fluctuations(T, x, p)
        values = [T.graph.lift(value) for value in (cell, attraction * step**2, gradient_term * step**2, aspect, f)]
        rows = np.column_stack([values, jacobian(values, by)])
        rows[-1] = if_less(abs(rows[-1]).sum(), WALL, rows[-1], np.append(WALL, np.zeros(len(by))))
        return rows

    def _phase_on_line(self, setting: Traced, inputs: Traced, p: Any) -> Traced:
        rho = inputs[: self.count]
        coordinates = np.append(rho @ self.definition.volumes(setting[0], p), rho[:-1] / rho.sum())
        return self._phase(setting, inputs, p, coordinates)

    def _phase_in_plane(self, setting: Traced, inputs: Traced, p: Any) -> Traced:
        return self._phase(setting, inputs, p, inputs[:2] * self.definition.volumes(setting[0], p))

    def _phase(self, setting: Traced, inputs: Traced, p: Any, coordinates: Traced) -> Traced:
        count = self.count
        rho, jet = inputs[:count], inputs[count:].reshape(1 + count, -1)
        # Moves that are zero, but have the slopes of what they are moves of.
        moves = np.array([value - with_slopes(value, [], []) for value in (*coordinates, *setting)])
        halved = np.append(moves[:count] / 2, moves[count:])
        psi = self.definition.base.helmholtz(setting[0], rho, p)
        psi = psi + jet[0, 0] + jet[0, 1:] @ moves + moves[:count] @ jet[1:, 1:] @ halved
        mu = gradient(psi, rho)
        values = [*mu, rho @ (1 + mu) - psi]
        return np.column_stack([values, jacobian(values, [*rho, *setting])])
