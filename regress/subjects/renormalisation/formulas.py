"""The parts of a renormalised model that are plain formulas, traced and compiled with their derivatives.

These are what the recursion needs at each node of a grid, and the chemical potentials and pressure of a phase. The
correction to the Helmholtz energy is a table, so it enters a phase as a Taylor polynomial about that phase.

Throughout this package, `T_and_theta` has a column for each point: T in K, and then the fitted parameters. The *reduced
density* u is the density over the highest one. The coordinates of a line are u and all mole fractions but the last.
Those of a plane are the reduced densities of the two components.
"""

from collections.abc import Callable, Sequence

import numpy as np

from regress.engine.derivatives import gradient, jacobian, with_slopes
from regress.engine.functions import if_less
from regress.engine.graph import Graph, Traced
from regress.engine.kept_kernels import kernel_for
from regress.engine.machine import COLUMN_MULTIPLE, Kernel
from regress.engine.program import Program
from regress.equilibrium.parameter_inputs import ParameterInputs
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues
from regress.subjects.renormalisation.fluctuations import Fluctuations
from regress.subjects.renormalisation.layout import CLASSICAL, Layout

LINE_INTERVALS = 400  # Tang uses 200 or 400
PLANE_INTERVALS = 200
UNDEFINED_ENERGY = 1e30  # stands for f where the base model is undefined

# The rows of `Formulas.phase`.
POTENTIALS = slice(0, -1)
PRESSURE = -1

TracedFormula = Callable[[Traced, Traced, ParameterValues], Traced]
"""A function of one column of `T_and_theta`, further inputs, and the model's parameters."""


class Formulas:
    """The compiled formulas of one renormalised model.

    Parameters
    ----------
    model, fitted
        The model, and the names of the parameters that may vary from point to point.
    constrained
        Whether its lines use the constrained recursion of `Layout`.

    Attributes
    ----------
    count
        The number of components.
    identity
        Equal for formulas that give equal results, so that their tables can be shared.
    line, plane
        The layouts of the two kinds of grid.
    by_density, by_T, by_theta
        The columns of `phase` that hold these derivatives.
    """

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str], constrained: bool = False) -> None:
        assert isinstance(model.definition, Fluctuations)
        self.model = model
        self.definition = model.definition
        self.fitted = tuple(fitted)
        self.count = len(model.components)
        self._parameters = ParameterInputs(model, fitted)
        self.identity = (self._parameters.structure, self._parameters.fixed_values.tobytes(), constrained)
        # A line has derivatives by all mole fractions but the last, by T and by the fitted parameters.
        self.line = Layout(LINE_INTERVALS, planar=False, directions=self.count + len(fitted), constrained=constrained)
        self.plane = Layout(PLANE_INTERVALS, planar=True, directions=1 + len(fitted))
        self.by_density = slice(1, 1 + self.count)
        self.by_T = 1 + self.count
        self.by_theta = slice(2 + self.count, None)

    def volumes(self, T_and_theta: np.ndarray) -> np.ndarray:
        """Return each component's molar volume at its highest density, in m³/mol, with shape (components, points)."""
        return self._evaluate(self._volumes, T_and_theta)

    def phase(self, T_and_theta: np.ndarray, rho: np.ndarray, taylor: np.ndarray, planar: bool) -> np.ndarray:
        """Calculate the chemical potentials and the pressure of phases, with their derivatives.

        Parameters
        ----------
        T_and_theta, rho
            The conditions, and the density of each component in mol/m³.
        taylor
            The correction about each point. Its rows are the correction and its derivative by each coordinate of the
            grid. Its columns are these themselves, and their derivatives by each coordinate and by `T_and_theta`.
        planar
            Whether the coordinates are those of a plane.

        Returns
        -------
        numpy.ndarray
            The rows are `POTENTIALS`, each residual μ_i / RT, and `PRESSURE`, P / RT in mol/m³. The columns are the
            value, `by_density`, `by_T` and `by_theta`. The last axis is the point.
        """
        inputs = np.vstack([T_and_theta, rho, taylor.reshape(-1, taylor.shape[-1])])
        return self._evaluate(self._phase_in_plane if planar else self._phase_on_line, inputs)

    def grid_writer(self, layout: Layout) -> Callable[[np.ndarray], None]:
        """Return a function that fills the blocks up to `CLASSICAL` of a table, flattened to rows and columns.

        It reads `T_and_theta` and the coordinates of each node from the rows that follow those blocks.
        """
        inputs = 1 + len(self.fitted) + self.count
        kernel = self._kernel(self._plane_node if layout.planar else self._line_node, inputs)
        return lambda table: kernel.bind(table, self._parameters.fixed_values)(1)

    def _evaluate(self, formula: TracedFormula, inputs: np.ndarray) -> np.ndarray:
        """Run a formula for each column of inputs, of which the first rows are `T_and_theta`."""
        kernel = self._kernel(formula, len(inputs))
        shape = kernel.sizes.results
        outputs = int(np.prod(shape))
        size = inputs.shape[1]
        table = np.ones((outputs + len(inputs), size + -size % COLUMN_MULTIPLE))
        table[outputs:, :size] = inputs
        kernel.bind(table, self._parameters.fixed_values)(1)
        return table[:outputs, :size].reshape(*shape, size)

    def _kernel(self, formula: TracedFormula, inputs: int) -> Kernel:
        """Return the compiled formula. Its `sizes.results` is the shape of its result."""
        key = (Formulas, self._parameters.structure, formula.__name__, inputs)
        return kernel_for(lambda: self._trace(formula, inputs), key)

    def _trace(self, formula: TracedFormula, inputs: int) -> Program:
        """Trace a formula into a program whose table has the outputs in its first rows, and then the inputs."""
        graph = Graph()
        symbols = graph.symbols(inputs)
        uniforms = graph.symbols(len(self._parameters.fixed_values))
        zero = graph.lift(0)
        T_and_theta, others = np.split(symbols, [1 + len(self.fitted)])
        outputs = formula(T_and_theta, others, self._parameters.traced(T_and_theta[1:], uniforms, zero))
        loads = dict(enumerate(symbols, start=outputs.size))
        stores = dict(enumerate(map(graph.lift, outputs.flat)))
        return Program(list(uniforms), loads, stores, [], zero, outputs.shape)

    def _volumes(self, T_and_theta: Traced, _: Traced, p: ParameterValues) -> Traced:
        """Trace `volumes`."""
        return self.definition.volumes(T_and_theta[0], p)

    def _line_node(self, T_and_theta: Traced, coordinates: Traced, p: ParameterValues) -> Traced:
        """Trace the blocks at one node of a line. Terms that are linear in ρ change no step, and are left out of f."""
        T = T_and_theta[0]
        u = coordinates[0]
        fractions = coordinates[1:]
        x = np.append(fractions, 1 - fractions.sum())
        highest_density = 1 / (x @ self.definition.volumes(T, p))
        f = u * highest_density * np.log(u) + self.definition.base.helmholtz(T, x * (u * highest_density), p)
        interval = highest_density / LINE_INTERVALS
        return self._blocks(T, x, p, f, interval, aspect=0, directions=[*fractions, *T_and_theta])

    def _plane_node(self, T_and_theta: Traced, u: Traced, p: ParameterValues) -> Traced:
        """Trace the blocks at one node of a plane, whose lines run along the second component's density."""
        T = T_and_theta[0]
        volumes = self.definition.volumes(T, p)
        rho = u / volumes
        f = rho @ np.log(u) + self.definition.base.helmholtz(T, rho, p)
        interval = 1 / (volumes[1] * PLANE_INTERVALS)
        return self._blocks(T, rho / rho.sum(), p, f, interval, aspect=volumes[1] / volumes[0], directions=T_and_theta)

    def _blocks(
        self, T: Traced, x: Traced, p: ParameterValues, f: Traced, interval: Traced, aspect: Traced, directions: Traced
    ) -> Traced:
        """Trace the blocks from `CELL` to `CLASSICAL`, each as a value and its derivatives in all directions."""
        K_1, a, b_1 = self.definition.fluctuations(T, x, p)
        values = [T.graph.lift(value) for value in (K_1, a * interval**2, b_1 * interval**2, aspect, f)]
        blocks = np.column_stack([values, jacobian(values, directions)])
        undefined = np.append(UNDEFINED_ENERGY, np.zeros(len(directions)))
        blocks[CLASSICAL] = if_less(abs(blocks[CLASSICAL]).sum(), UNDEFINED_ENERGY, blocks[CLASSICAL], undefined)
        return blocks

    def _phase_on_line(self, T_and_theta: Traced, inputs: Traced, p: ParameterValues) -> Traced:
        """Trace `phase` for the coordinates of a line."""
        rho, taylor = np.split(inputs, [self.count])
        u = rho @ self.definition.volumes(T_and_theta[0], p)
        return self._phase(T_and_theta, rho, taylor, p, coordinates=np.append(u, rho[:-1] / rho.sum()))

    def _phase_in_plane(self, T_and_theta: Traced, inputs: Traced, p: ParameterValues) -> Traced:
        """Trace `phase` for the coordinates of a plane."""
        rho, taylor = np.split(inputs, [self.count])
        return self._phase(T_and_theta, rho, taylor, p, coordinates=rho * self.definition.volumes(T_and_theta[0], p))

    def _phase(
        self, T_and_theta: Traced, rho: Traced, taylor: Traced, p: ParameterValues, coordinates: Traced
    ) -> Traced:
        """Add the Taylor polynomial of the correction to the base model, and differentiate the sum."""
        count = self.count
        taylor = taylor.reshape(1 + count, -1)
        # These are zero in value, but have the derivatives of what they are displacements of.
        displacements = np.array([value - with_slopes(value, [], []) for value in (*coordinates, *T_and_theta)])
        of_coordinates, of_T_and_theta = np.split(displacements, [count])
        first_order = taylor[0, 1:] @ displacements
        second_order = of_coordinates @ taylor[1:, 1:] @ np.append(of_coordinates / 2, of_T_and_theta)
        psi = self.definition.base.helmholtz(T_and_theta[0], rho, p) + taylor[0, 0] + first_order + second_order
        mu = gradient(psi, rho)
        values = [*mu, rho @ (1 + mu) - psi]
        return np.column_stack([values, jacobian(values, [*rho, *T_and_theta])])
