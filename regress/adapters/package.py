"""The base of the adapters for other packages, such as FeOs and teqp.

Each adapter stands for one native type of model, and has that type's parameters and default values. A fit through it
shows that the parameters mean the same in the package as they do here.
"""

import contextlib
import importlib.util
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from regress.adapters import equilibrium_from_fugacities as equilibrium
from regress.adapters.adapter import Adapter
from regress.adapters.answers import Layout
from regress.adapters.guided_solver import FUGACITIES, Guided
from regress.adapters.row import Answer, Row
from regress.data.components import Component
from regress.engine.graph import Traced
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.definition import Choices, CriticalConstants, Helmholtz, Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues
from regress.models.printed_equations import PrintedEquations

# For each bubble or dew point: the phase whose composition is given, and the one of T and P that is solved for.
BOUNDARIES = {
    "bubble-pressure": ("x", "P"),
    "dew-pressure": ("y", "P"),
    "bubble-temperature": ("x", "T"),
    "dew-temperature": ("y", "T"),
    "saturation": ("x", "P"),
}
COEFFICIENTS = ("fugacity-coefficients", "liquid-fugacity-coefficients")
SPLITS = ("tie-line", "liquid-liquid", "flash")

# The package's model that this thread built last, and the values that it was built from.
_last_built = threading.local()


class Package(Adapter):
    """A native type of model, calculated by another package.

    A subclass writes `build` and `phase`. If the package has equilibrium solvers, it calls them in `boundary` and
    `split`. Where those are missing or fail, the equilibrium is solved from the package's fugacity coefficients. Every
    row comes with the native model's solution as its start.

    Attributes
    ----------
    package
        The name under which the package is imported.
    native
        The native type that it stands for.
    only
        For options in which the package offers less than the native type: the words that it does offer.
    twin
        The native definition with the same components and options.
    """

    package: ClassVar[str]
    native: ClassVar[type[Helmholtz]]
    only: ClassVar[Choices] = {"mixing": ("classical", "ppr78")}
    unsupported: Sequence[str] = ("c",)
    properties: Sequence[str] = (*BOUNDARIES, *SPLITS, *FUGACITIES, *COEFFICIENTS, "density")

    def __init_subclass__(cls) -> None:
        if "native" in vars(cls):
            cls.choices = cls.native.choices
            cls.component_choices = cls.native.component_choices
            cls.default_sets = cls.native.default_sets
            cls.reserve_sets = cls.native.reserve_sets

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.twin = self.native(components, options)
        self.parameters = self.twin.parameters
        self.cut_parameters = self.twin.cut_parameters

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the options that the native model takes out."""
        return cls.native.own_options(given)

    # What a subclass writes

    def build(self, p: ParameterValues, kij: np.ndarray) -> Any:
        """Build the package's model, with every value set from `p` and the matrix `kij`."""
        raise NotImplementedError

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """Return the molar density of the root near `rho`, in mol/m³, and ln φ of each component there.

        `eos` is what `build` returned, T is in K, P is in Pa, and x holds mole fractions.
        """
        raise NotImplementedError

    def boundary(self, eos: Any, start: Answer, feed: str, free: str) -> Answer | None:
        """Solve a bubble or dew point with the package's own solver, or return None if it has none.

        The arguments after `eos` are those of `regress.adapters.equilibrium_from_fugacities.boundary`.
        """
        return None

    def split(self, eos: Any, start: Answer, z: np.ndarray) -> Answer | None:
        """Flash the feed z at the T and P of `start` with the package's own solver, or return None if it has none."""
        return None

    def failures(self) -> tuple[type[BaseException], ...]:
        """Return the exceptions that the package raises when it finds no solution."""
        return ArithmeticError, RuntimeError, ValueError

    # What it takes from the native type

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        """Return the native type's choices, less the words that the package does not offer."""
        offered = {key: word for key, word in options.items() if cls._offers_word(key, word)}
        return {
            key: [word for word in allowed if cls._offers_word(key, word)]
            for key, allowed in cls.native.choices_given(offered).items()
        }

    @classmethod
    def _offers_word(cls, key: str, word: str) -> bool:
        return key not in cls.only or word in cls.only[key]

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the native type's tables of pure-component values."""
        return self.twin.tables(component)

    def estimates(self, constants: CriticalConstants, known: Mapping[str, float]) -> Mapping[str, float]:
        """Return the native type's starting values."""
        return self.twin.estimates(constants, known)

    def correlations(self, p: ParameterValues) -> Mapping[str, Traced]:
        """Return the native type's correlated parameters."""
        return self.twin.correlations(p)

    def kij(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the native type's matrix of k_ij at the temperature T, in K."""
        return self.twin.kij(T, p)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the native type's equations."""
        return self.twin.printed_equations(model)

    # Calculation

    @classmethod
    def check_class(cls, name: str) -> None:
        """Raise an InputError if the package is not installed."""
        if importlib.util.find_spec(cls.package) is None:
            raise InputError(f"{name}: this model needs {cls.package}: pip install 'regress-workbench[{cls.package}]'")

    def can_calculate(self, prop: Property) -> bool:
        """Say whether the property is among ours that it lists. A user's kind of the same name is not."""
        return not prop.user_defined and super().can_calculate(prop)

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        """Make a solver that starts the package from the native model's solution."""
        assert prop.fluid_solver is not None
        layout = Layout.of(prop, model.components)
        native = self.guiding_model(model, fitted)
        return Guided(model, prop.name, layout, conditions, fitted, native, prop.fluid_solver)

    def guiding_model(self, model: ParameterisedModel, fitted: Sequence[str]) -> ParameterisedModel:
        """Return the native model whose solutions the package starts from.

        Raises
        ------
        InputError
            If the model has a term that the package lacks, so that the two would differ.
        """
        for parameter in model.parameters.values():
            if parameter.declaration.name in self.unsupported and (parameter.value or parameter.name in fitted):
                state = "is fitted" if parameter.name in fitted else f"is {parameter.value:g} ({parameter.origin})"
                raise InputError(
                    f"{model.type} has no term for {parameter.name}, which {state}; fix it at 0, or use "
                    f"{model.type.partition(':')[2]}"
                )
        return replace(model, definition=self.twin)

    def eos_at(self, T: float, p: ParameterValues) -> Any:
        """Return the package's model for the temperature T, in K.

        The packages have constant k_ij, so a k_ij that depends on T means a new model for each temperature.
        """
        if getattr(_last_built, "p", None) is not p:
            _last_built.p = p
            _last_built.T = None
            _last_built.kij = None
        if T != _last_built.T:
            kij = np.array(self.kij(T, p), float)
            if not np.array_equal(kij, _last_built.kij):
                _last_built.eos = self.build(p, kij)
            _last_built.T = T
            _last_built.kij = kij
        return _last_built.eos

    def calculate(self, row: Row, p: ParameterValues) -> Answer | None:
        """Calculate one row with the package, or return None if it finds no solution near the row's start."""

        def phase(T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
            return self.phase(self.eos_at(T, p), T, P, x, rho)

        start = (row.start or {}) | row.given
        eos = self.eos_at(start["T"], p)
        if row.property in BOUNDARIES:
            feed, free = BOUNDARIES[row.property]
            by_package = partial(self.boundary, eos, start, feed, free)
            by_fugacities = partial(equilibrium.boundary, phase, start, feed, free)
            return self._first_confirmed([by_package, by_fugacities], phase, start)
        if row.property in SPLITS:
            # A binary's tie line has no feed, so the middle of the line is flashed.
            start.setdefault("vapor_fraction", 0.5)
            if 0 < start["vapor_fraction"] < 1:
                z = row.given.get("z", (start["x"] + start["y"]) / 2)
                by_package = partial(self.split, eos, start, z)
                by_fugacities = partial(equilibrium.split, phase, start, z)
                return self._first_confirmed([by_package, by_fugacities], phase, start)
        try:
            return _of_given_phases(phase, row.property, start)
        except self.failures():
            return None

    def _first_confirmed(
        self, solvers: Sequence[Callable[[], Answer | None]], phase: equilibrium.PhaseAt, start: Answer
    ) -> Answer | None:
        """Try the solvers in turn, and return the first answer that is a true equilibrium near the start."""
        for solver in solvers:
            with contextlib.suppress(*self.failures()):
                found = solver()
                state = equilibrium.confirmed(phase, start | found, start) if found else None
                if state:
                    return {key: value for key, value in state.items() if key != "z"}
        return None


def _of_given_phases(phase: equilibrium.PhaseAt, name: str, state: Answer) -> Answer:
    """Calculate a property that needs no equilibrium: a density, fugacities, or a feed that stays one phase."""
    if name == "density":
        rho, _ = phase(state["T"], state["P"], state["x"], state["rho"])
        return {"rho": rho}
    if name in COEFFICIENTS:
        rho, ln_phi = phase(state["T"], state["P"], state["x"], state["rho"])
        return {"phi": np.exp(ln_phi), "rho": rho}
    state, ln_K = equilibrium.with_phases(phase, state)
    if name in FUGACITIES:
        return state | {"f": state["y"] / state["x"] * np.exp(-ln_K)}
    return state
