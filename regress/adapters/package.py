"""What the adapters of other packages share: each stands for a native type, and has its parameters and defaults."""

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
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.definition import Choices, Helmholtz, Table
from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations

# The phase whose composition is given, and what is solved for.
BOUNDARIES = {
    "bubble-pressure": ("x", "P"),
    "dew-pressure": ("y", "P"),
    "bubble-temperature": ("x", "T"),
    "dew-temperature": ("y", "T"),
    "saturation": ("x", "P"),
}
SPLITS = ("tie-line", "liquid-liquid", "flash")

_last = threading.local()  # the package's model that was built last, and what from


class Package(Adapter):
    """A subclass writes `build` and `phase`, and calls the package's own solvers in `boundary` and `split`.

    Every row comes with the native model's solution as its start.
    """

    package: ClassVar[str]
    native: ClassVar[type[Helmholtz]]
    only: ClassVar[Choices] = {"mixing": ("classical", "ppr78")}  # narrows the native choices
    unsupported: Sequence[str] = ("c",)  # native parameters that must stay at zero
    properties: Sequence[str] = (*BOUNDARIES, *SPLITS, *FUGACITIES, "density")

    def __init_subclass__(cls) -> None:
        if "native" in vars(cls):
            cls.choices, cls.component_choices = cls.native.choices, cls.native.component_choices
            cls.default_sets = cls.native.default_sets

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.twin = self.native(components, options)
        self.parameters, self.cut_parameters = self.twin.parameters, self.twin.cut_parameters

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        narrowed = {key: value for key, value in options.items() if value in cls.only.get(key, [value])}
        return {
            key: [value for value in allowed if value in cls.only.get(key, allowed)]
            for key, allowed in cls.native.choices_given(narrowed).items()
        }

    @classmethod
    def check_class(cls, name: str) -> None:
        if importlib.util.find_spec(cls.package) is None:
            raise InputError(f"{name}: this model needs {cls.package}: pip install 'regress-workbench[{cls.package}]'")

    def can_calculate(self, prop: Property) -> bool:
        return not prop.user_defined and super().can_calculate(prop)

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        assert prop.fluid_solver is not None
        layout = Layout.of(prop, model.components)
        return Guided(
            model, prop.name, layout, conditions, fitted, self.guiding_model(model, fitted), prop.fluid_solver
        )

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

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        return self.twin.printed_equations(model)

    def tables(self, component: Component) -> Iterator[Table]:
        return self.twin.tables(component)

    def correlations(self, p: Any) -> Mapping[str, Any]:
        return self.twin.correlations(p)

    def kij(self, T: Any, p: Any) -> Any:
        return self.twin.kij(T, p)

    def build(self, p: Any, kij: np.ndarray) -> Any:
        """The package's model, with every value set by us."""
        raise NotImplementedError

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """The molar density of the root near `rho`, and ln φ."""
        raise NotImplementedError

    def boundary(self, eos: Any, start: Answer, feed: str, free: str) -> Answer | None:
        """None if the package has no solver for it."""
        return None

    def split(self, eos: Any, start: Answer, z: np.ndarray) -> Answer | None:
        return None

    def failures(self) -> tuple[type[BaseException], ...]:
        """What the package raises when it finds no solution."""
        return ArithmeticError, RuntimeError, ValueError

    def eos_at(self, T: float, p: Any) -> Any:
        """The packages have constant k_ij, so one that depends on T means a new model for each T."""
        if getattr(_last, "p", None) is not p:
            _last.p, _last.T, _last.kij = p, None, None
        if T != _last.T:
            kij = np.array(self.kij(T, p), float)
            if not np.array_equal(kij, _last.kij):
                _last.eos = self.build(p, kij)
            _last.T, _last.kij = T, kij
        return _last.eos

    def calculate(self, row: Row, p: Any) -> Answer | None:
        def phase(T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
            return self.phase(self.eos_at(T, p), T, P, x, rho)

        start = (row.start or {}) | row.given
        eos = self.eos_at(start["T"], p)
        if row.property in BOUNDARIES:
            where = start, *BOUNDARIES[row.property]
            solvers = partial(self.boundary, eos, *where), partial(equilibrium.boundary, phase, *where)
        elif row.property in SPLITS and 0 < (start := {"vapor_fraction": 0.5} | start)["vapor_fraction"] < 1:
            z = row.given.get("z", (start["x"] + start["y"]) / 2)
            solvers = partial(self.split, eos, start, z), partial(equilibrium.split, phase, start, z)
        else:
            with contextlib.suppress(*self.failures()):
                return _given_phases(phase, row.property, start)
            return None
        return self._first_confirmed(solvers, phase, start)

    def _first_confirmed(
        self, solvers: Sequence[Callable[[], Answer | None]], phase: equilibrium.PhaseAt, start: Answer
    ) -> Answer | None:
        for solver in solvers:
            with contextlib.suppress(*self.failures()):
                if (found := solver()) and (state := equilibrium.confirmed(phase, start | found, start)):
                    return {key: value for key, value in state.items() if key != "z"}
        return None


def _given_phases(phase: equilibrium.PhaseAt, name: str, state: Answer) -> Answer:
    if name == "density":
        return {"rho": phase(state["T"], state["P"], state["x"], state["rho"])[0]}
    state, ln_ratio = equilibrium.with_phases(phase, state)
    if name in FUGACITIES:
        return state | {"f": state["y"] / state["x"] * np.exp(-ln_ratio)}
    return state  # a feed that stays one phase
