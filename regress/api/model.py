"""Models, as users hold them. Pandas and Matplotlib are imported only when they are needed."""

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
from regress.errors import InputError
from regress.models.building import create_model
from regress.models.model import ParameterisedModel
from regress.report.document import describe_model
from regress.report.text import model_text
from regress.runs import catalogue
from regress.runs.prediction import calculated

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FIGURE_SIZE = (7, 4.8)  # inches

Fractions = Sequence[float] | str | None
Named = Mapping[str, float | str] | str | None


class Model:
    """A thermodynamic model with a value for every parameter. `regress.model` makes one.

    ``model[name]`` is the value of a parameter, in SI units. A model never changes; `with_values` makes another.
    """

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
        """The name of the type of model, such as "peng-robinson"."""
        return self._inner.type

    @property
    def components(self) -> list[str]:
        """The names of the components. Every composition follows this order."""
        return list(self._inner.components)

    @property
    def parameters(self) -> "DataFrame":
        """The ``value``, ``unit`` and ``origin`` of each parameter."""
        import pandas as pd

        return pd.DataFrame.from_dict(describe_model(self._inner)["parameters"], orient="index").drop(columns="fitted")

    def with_values(self, values: Mapping[str, float | str]) -> "Model":
        """Return a model with other values for some parameters.

        Parameters
        ----------
        values
            The values by name, in SI or with a unit, as in ``{"kij[methane,CO2]": 0.1, "Pc[CO2]": "73.8 bar"}``.
        """
        return Model(self._inner.with_values(values))

    def kij(self, T: float | str) -> np.ndarray:
        """Return the matrix of binary interaction parameters k_ij, in the order of the components.

        Parameters
        ----------
        T
            The temperature, in K or with a unit.
        """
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
        """Calculate one property at one state. Give the conditions that the property needs, and no others.

        Parameters
        ----------
        property
            Such as "bubble-pressure", "dew-temperature", "flash", "density" or "saturation". ``regress models TYPE``
            lists those of a model.
        T, P
            The temperature in K and the pressure in Pa, or either with a unit, as in "25 degC" or "20 bar".
        x, y, z
            The mole fractions of the liquid, the vapour or the feed, in the order of `components`.
        m, w, loading
            In place of x, for a solution in water, each by name: molalities in mol/kg, mass fractions in the gas-free
            solvent, and moles of gas per mole of amine or carbonate.
        p
            Partial pressures by name, in Pa or with a unit.

        Returns
        -------
        dict
            The state and the results in SI units, with the keys of ``regress calc --json``.

        Raises
        ------
        SolveError
            If there is no such state, as for a bubble point beyond the critical point.

        Examples
        --------
        >>> import regress
        >>> model = regress.model("peng-robinson", ["methane", "CO2"], {"kij[methane,CO2]": 0.1})
        >>> bubble = model.calc("bubble-pressure", T=250, x=[0.1, 0.9])
        >>> print(f"{bubble['P'] / 1e5:.0f} bar, y = {bubble['y'][0]:.2f}")
        41 bar, y = 0.48
        """
        state = {"T": T, "P": P, "x": x, "y": y, "z": z, "m": m, "w": w, "loading": loading, "p": p}
        return calculated(self._inner, property, state)

    def plot_speciation(self, T: float | str, *, m: Named = None, w: Named = None, gas: str | None = None) -> "Figure":
        """Draw the species of an amine solution against its loading, and return the Matplotlib figure.

        Parameters
        ----------
        T
            The temperature, in K or with a unit.
        m, w
            The gas-free solvent, as molalities in mol/kg or as mass fractions, by name.
        gas
            The gas that is absorbed. The default is the model's first acid gas.
        """
        from regress.report.figures import new_figure
        from regress.subjects.electrolytes.speciation_figure import acid_gas, draw_speciation

        inner = self._inner
        figure = new_figure(*FIGURE_SIZE)
        given = {basis: amounts for basis, amounts in (("m", m), ("w", w)) if amounts is not None}
        solvent = molalities({"x": mole_fractions(inner, given or {"m": {}})}, inner.components)[:, 0]
        name = inner.definition.component_name(gas, inner.options) if gas else acid_gas(inner)
        draw_speciation(figure.add_subplot(), inner, _kelvin(T), solvent, name)
        return figure

    def plot_density_profile(
        self, T: float | str, *, P: float | str | None = None, x: Fractions = None, z: Fractions = None
    ) -> "Figure":
        """Draw the densities across a vapour-liquid interface, and return the Matplotlib figure.

        Parameters
        ----------
        T, P, x, z
            The state, as for ``calc("density-profile", …)``.
        """
        from regress.report.figures import new_figure
        from regress.subjects.interface.figures import draw_profile

        figure = new_figure(*FIGURE_SIZE)
        draw_profile(figure.add_subplot(), self.calc("density-profile", T=T, P=P, x=x, z=z))
        return figure


def _kelvin(T: float | str) -> float:
    """Return a temperature in K, and check that it is positive."""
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
    """Make a thermodynamic model. Parameters that are not given are looked up, or take their defaults.

    Parameters
    ----------
    type
        A name such as "peng-robinson" or "pc-saft" (``regress models`` lists them), a subclass of `Helmholtz` or
        `Adapter`, or a function.
    components
        Their names, formulae or CAS numbers.
    parameters
        Values by name, in SI or with a unit, as in ``{"kij[methane,CO2]": 0.1}``.
    file
        A model file, which supplies the type, the components, the options and the values.
    **options
        The options of the type, as in ``mixing="huron-vidal"``.

    Returns
    -------
    Model

    Examples
    --------
    >>> import regress
    >>> model = regress.model("srk", ["CH4", "CO2"], {"kij[CH4,CO2]": 0.1})
    >>> model.components
    ['methane', 'carbon dioxide']
    >>> model["kij[CO2,methane]"]
    0.1
    """
    path = workspace.find(Path(file)) if file else None
    return Model(create_model(catalogue.model_library(), type, components, parameters, options, file=path))
