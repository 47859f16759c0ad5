"""Checks what an adapter returns, and lays it out under the same labels as the native solver's outputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from regress.adapters.row import Answer
from regress.equilibrium.property import Property
from regress.equilibrium.solution import indexed
from regress.errors import InputError, suggestion

SUM_TOLERANCE = 1e-3  # of mole fractions

# Two phases that are closer than this are the trivial solution. A solver that drifts towards it stops short of it:
# CoolProp's does with phases 2 % apart.
SAME_PHASE = 0.05  # in the logarithms of the components' densities
SAME_COMPOSITION = 1e-5  # in ln(y/x). Without densities, a wider margin would take in azeotropes.


@dataclass(frozen=True)
class Layout:
    """The results of a property, in the order of its solution's outputs.

    Attributes
    ----------
    keys
        The symbol of each result, such as ``("T", "P", "x")``.
    main
        The one that a bare number stands for.
    components
        The names of the components.
    vectors
        The results that have a value for each component.
    """

    keys: Sequence[str]
    main: str
    components: Sequence[str]
    vectors: Sequence[str] = ("x", "y")

    @classmethod
    def of(cls, prop: Property, components: Sequence[str]) -> Self:
        """Return the layout of a property that adapters can offer."""
        assert prop.main_output is not None
        vectors = [output.symbol for output in prop.outputs if output.per_component]
        return cls([output.symbol for output in prop.outputs], prop.main_output, components, vectors)

    @property
    def labels(self) -> list[str]:
        """The label of every output, with each vector taken apart."""
        return [label for key in self.keys for label in self.labels_of(key)]

    def labels_of(self, key: str) -> list[str]:
        """Return the labels of one result: its symbol, or one label for each component."""
        return indexed(key, self.components) if key in self.vectors else [key]

    def checked(self, returned: Any) -> Answer:
        """Turn what an author's code returned into floats and vectors by name.

        Raises
        ------
        InputError
            If it is empty, names something that is no result of this property, or has the wrong shape.
        """
        results = returned if isinstance(returned, Mapping) else {self.main: returned}
        if not results:
            raise InputError(f"it returns nothing; return {self.main}, or None where there is no solution")
        return {key: self._checked_result(key, value) for key, value in results.items()}

    def column(self, state: Answer) -> np.ndarray:
        """Return an answer as one number for each label, with NaN for a result that it lacks."""
        numbers: list[float] = []
        for key in self.keys:
            if key in self.vectors:
                numbers.extend(state.get(key, [np.nan] * len(self.components)))
            else:
                numbers.append(state.get(key, np.nan))
        return np.array(numbers)

    def answer(self, column: np.ndarray) -> Answer:
        """Return one number for each label as an answer. This is the inverse of `column`."""
        answer: Answer = {}
        start = 0
        for key in self.keys:
            if key in self.vectors:
                answer[key] = column[start : start + len(self.components)].copy()
                start += len(self.components)
            else:
                answer[key] = column[start].item()
                start += 1
        return answer

    def _checked_result(self, key: str, value: Any) -> float | np.ndarray:
        if key not in self.keys:
            raise InputError(f"'{key}' is not among its results{suggestion(str(key), self.keys)}")
        is_vector = key in self.vectors
        if isinstance(value, float) and not is_vector:
            return float(value)
        size = len(self.components) if is_vector else 1
        try:
            array = np.asarray(value)
        except (TypeError, ValueError):  # It is ragged, or of a package's own type.
            array = np.array(None)
        if array.dtype.kind not in "fiuc" or array.size != size:
            wanted = f"{size} numbers, one for each component" if is_vector else "one number"
            raise InputError(f"{key} must be {wanted}, not {' '.join(repr(value).split()):.60}")
        if array.dtype.kind == "c":  # Python's power of a negative number is complex, where NumPy's is NaN.
            array = np.where(array.imag == 0, array.real, np.nan)
        numbers = array.astype(float).reshape(size)
        return numbers if is_vector else float(numbers[0])


def is_physical(state: Answer) -> bool:
    """Say whether an answer can be true: it is finite, its fractions are fractions, and its two phases differ."""
    # This runs for every call of the author's code, and for so few numbers lists are much faster than arrays.
    numbers = {key: value.tolist() if isinstance(value, np.ndarray) else [value] for key, value in state.items()}
    if not all(math.isfinite(number) for key in numbers if key != "f" for number in numbers[key]):
        return False
    if "f" in state:  # The fugacity ratio of an absent component is NaN.
        return bool(np.isfinite(state["f"]).any())
    if any(state[key] <= 0 for key in ("T", "P", "rho_liquid", "rho_vapor") if key in state):
        return False
    for phase in ("x", "y"):
        if phase in state and (min(numbers[phase]) < 0 or abs(sum(numbers[phase]) - 1) > SUM_TOLERANCE):
            return False
    if not 0 <= state.get("vapor_fraction", 0) <= 1:
        return False
    return is_one_phase(state) or not _is_trivial(state)


def is_one_phase(state: Answer) -> bool:
    """Say whether the answer of a flash is all liquid or all vapour."""
    return state.get("vapor_fraction") in (0, 1)


def _is_trivial(state: Answer) -> bool:
    """Say whether the two phases are the same. They then satisfy the equations of equilibrium at any T and P."""
    ln_ratios = np.zeros(1)
    if "x" in state and "y" in state:
        ln_ratios = np.log(state["y"] / state["x"])[state["x"] + state["y"] > 0]
    if "rho_liquid" not in state or "rho_vapor" not in state:
        return len(ln_ratios) > 1 and math.hypot(*ln_ratios.tolist()) < SAME_COMPOSITION
    phases = [state[phase] for phase in ("x", "y") if phase in state]
    compositions_known = len(phases) == 2 or any(np.count_nonzero(phase) == 1 for phase in phases)
    ln_density_ratios = ln_ratios + np.log(state["rho_vapor"] / state["rho_liquid"])
    return bool(np.linalg.norm(ln_density_ratios) < (SAME_PHASE if compositions_known else SAME_COMPOSITION))
