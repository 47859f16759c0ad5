"""Models, as users hold them."""

import html
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from regress import workspace
from regress.data import units
from regress.equilibrium.aqueous_amounts import molalities
from regress.equilibrium.aqueous_state import mole_fractions
from regress.equilibrium.single_state import calculate, find_calculable
from regress.errors import InputError
from regress.models.building import create_model
from regress.models.model import ParameterisedModel
from regress.report.document import describe_model
from regress.report.text import model_text
from regress.runs import catalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Fractions = Sequence[float] | str | None
Named = Mapping[str, float | str] | str | None


class Model:
    """A model with a value for every parameter. It never changes; `with_values` makes another."""

    def __init__(self, inner: ParameterisedModel) -> None:
        self._inner = inner

    def __repr__(self) -> str:
        return model_text(describe_model(self._inner))

    def _repr_html_(self) -> str:
        shown = self.parameters.query("value != 0 or origin != 'default'").to_html(float_format="{:.8g}".format)
        return f"<p>{html.escape(repr(self).splitlines()[0])}</p>{shown}<p>All other parameters are zero.</p>"

    def __getitem__(self, name: str) -> float:
        return self._inner.parameter(name).value

    @property
    def type(self) -> str:
        return self._inner.type

    @property
    def components(self) -> list[str]:
        return list(self._inner.components)

    @property
    def parameters(self) -> "DataFrame":
        """The value, unit and origin of each."""
        import pandas as pd

        return pd.DataFrame.from_dict(describe_model(self._inner)["parameters"], orient="index").drop(columns="fitted")

    def with_values(self, values: Mapping[str, float | str]) -> "Model":
        return Model(self._inner.with_values(values))

    def kij(self, T: float | str) -> np.ndarray:
        """The matrix of k_ij at a temperature, in the order of the components."""
        return self._inner.kij(_kelvin(T))

    def calc(
        self,
        property: str,
        *,
        T: float | str | None = None,
        P: float | str | None = None,
        x: Fractions = None,
        y: Fractions = None,
        z: Fractions = None,
        m: Named = None,
        w: Named = None,
        loading: Named = None,
        p: Named = None,
    ) -> dict[str, Any]:
        """One property at one state, with the keys of `regress calc --json`. Raises SolveError if there is none.

        In place of x, a solution in water may be given by molalities `m`, mass fractions `w` of the gas-free solvent
        and `loading`, each by name. `p` holds partial pressures.
        """
        state = {"T": T, "P": P, "x": x, "y": y, "z": z, "m": m, "w": w, "loading": loading, "p": p}
        return calculate(self._inner, find_calculable(catalogue.properties(), property), state) | {
            "model": describe_model(self._inner)
        }

    def plot_speciation(self, T: float | str, *, m: Named = None, w: Named = None, gas: str | None = None) -> "Figure":
        """The species of an amine solution against its loading with `gas`, by default the model's first acid gas."""
        from regress.report.figures import new_figure
        from regress.subjects.electrolytes.speciation_figure import acid_gas, draw_speciation

        inner, figure = self._inner, new_figure(7, 4.8)
        given = {basis: amounts for basis, amounts in (("m", m), ("w", w)) if amounts is not None}
        solvent = molalities({"x": mole_fractions(inner, given or {"m": {}})}, inner.components)[:, 0]
        name = inner.definition.component_name(gas, inner.options) if gas else acid_gas(inner)
        draw_speciation(figure.add_subplot(), inner, _kelvin(T), solvent, name)
        return figure

    def plot_density_profile(
        self, T: float | str, *, P: float | str | None = None, x: Fractions = None, z: Fractions = None
    ) -> "Figure":
        """The densities across the interface, at a state as for `calc("density-profile", …)`."""
        from regress.report.figures import new_figure
        from regress.subjects.interface.figures import draw_profile

        figure = new_figure(7, 4.8)
        draw_profile(figure.add_subplot(), self.calc("density-profile", T=T, P=P, x=x, z=z))
        return figure


def _kelvin(T: float | str) -> float:
    kelvin = units.to_si(T, "T")
    if not kelvin > 0:
        raise InputError(f"T must be positive, not {kelvin:g}")
    return kelvin


def model(
    type: str | Callable[..., Any] | None = None,
    components: Sequence[str] | None = None,
    parameters: Mapping[str, float | str] | None = None,
    *,
    file: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Model:
    """A type by name, a subclass of `Helmholtz` or `Adapter`, a function, or the contents of a model `file`."""
    return Model(
        create_model(
            catalogue.model_library(),
            type,
            components,
            parameters,
            options,
            file=workspace.find(Path(file)) if file else None,
        )
    )
