"""How an adapter's answer becomes a column of a solution, under the labels of the native solver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from regress.adapters.row import Answer
from regress.equilibrium.property import Property
from regress.equilibrium.solution import indexed
from regress.errors import InputError, suggestion

VECTORS = ("x", "y", "f")
# Solvers that drift towards the trivial solution stop short of it: CoolProp's with phases 2 % apart.
SAME_PHASE = 0.05  # in the logarithms of the components' densities
SAME_COMPOSITION = 1e-5  # in ln(y/x); without densities, a wider margin would take in azeotropes


@dataclass(frozen=True)
class Layout:
    keys: Sequence[str]
    main: str
    components: Sequence[str]

    @classmethod
    def of(cls, prop: Property, components: Sequence[str]) -> Self:
        """Return the layout of a property that adapters can offer."""
        assert prop.main_output is not None
        return cls([output.symbol for output in prop.outputs], prop.main_output, components)

    def labels_of(self, key: str) -> list[str]:
        return indexed(key, self.components) if key in VECTORS else [key]

    @property
    def labels(self) -> list[str]:
        return [label for key in self.keys for label in self.labels_of(key)]

    def checked(self, returned: Any) -> Answer:
        """What an author's code returned, as floats and vectors by name."""
        answer = {}
        for key, value in (returned if isinstance(returned, Mapping) else {self.main: returned}).items():
            if key not in self.keys:
                raise InputError(f"'{key}' is not among its results{suggestion(str(key), self.keys)}")
            shape = (len(self.components),) if key in VECTORS else ()
            try:
                array = np.asarray(value)
            except (TypeError, ValueError):  # ragged, or a package's own type
                array = np.array(None)
            if array.dtype.kind not in "fiuc" or array.size != np.prod(shape):
                wanted = f"{shape[0]} numbers, one for each component" if shape else "one number"
                raise InputError(f"{key} must be {wanted}, not {' '.join(repr(value).split()):.60}")
            # Python's power of a negative number is complex, where NumPy's is NaN.
            array = np.where(array.imag == 0, array.real, np.nan).reshape(shape)
            answer[key] = array if shape else float(array)
        if not answer:
            raise InputError(f"it returns nothing; return {self.main}, or None where there is no solution")
        return answer

    def column(self, state: Answer) -> np.ndarray:
        cells: list[float] = []
        for key in self.keys:
            if key in VECTORS:
                cells.extend(state.get(key, [np.nan] * len(self.components)))
            else:
                cells.append(state.get(key, np.nan))
        return np.array(cells)

    def answer(self, column: np.ndarray) -> Answer:
        answer, start = {}, 0
        for key in self.keys:
            end = start + (len(self.components) if key in VECTORS else 1)
            answer[key], start = column[start:end].copy() if key in VECTORS else column[start].item(), end
        return answer


def is_physical(state: Answer) -> bool:
    """Finite, with fractions that are fractions, and with two phases that differ."""
    if not np.isfinite(np.hstack([value for key, value in state.items() if key != "f"] or [0])).all():
        return False
    if "f" in state:  # NaN for a component that is absent
        return bool(np.isfinite(state["f"]).any())
    if any(state.get(key, 1) <= 0 for key in ("T", "P", "rho_liquid", "rho_vapor")):
        return False
    if any(state[key].min() < 0 or abs(state[key].sum() - 1) > 1e-3 for key in "xy" if key in state):
        return False
    return 0 <= state.get("vapor_fraction", 0) <= 1 and (is_one_phase(state) or not _is_trivial(state))


def is_one_phase(state: Answer) -> bool:
    return state.get("vapor_fraction") in (0, 1)


def _is_trivial(state: Answer) -> bool:
    """Two equal phases satisfy the equations of equilibrium at any T and P."""
    gap = np.zeros(1)
    if "x" in state and "y" in state:
        gap = np.log(state["y"] / state["x"])[state["x"] + state["y"] > 0]
    if "rho_liquid" in state and "rho_vapor" in state:
        phases = [state[key] for key in "xy" if key in state]
        compositions_known = len(phases) == 2 or any(np.count_nonzero(phase) == 1 for phase in phases)
        gap = gap + np.log(state["rho_vapor"] / state["rho_liquid"])
        return bool(np.linalg.norm(gap) < (SAME_PHASE if compositions_known else SAME_COMPOSITION))
    return len(gap) > 1 and bool(np.linalg.norm(gap) < SAME_COMPOSITION)
