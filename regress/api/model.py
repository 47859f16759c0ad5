"""Models, as users hold them. Pandas and Matplotlib are imported only when they are needed."""

import html
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from regress import workspace
from regress.api.calculation import Calculation, frame_of
from regress.api.database import Database, PathLike, store_of
from regress.api.prediction import Prediction
from regress.data import units
from regress.documents import validate
from regress.equilibrium.aqueous_amounts import molalities
from regress.equilibrium.aqueous_state import mole_fractions
from regress.equilibrium.many_states import tabulate
from regress.equilibrium.single_state import with_further_conditions
from regress.equilibrium.solution import Conditions
from regress.equilibrium.state import has_arrays
from regress.errors import InputError, advising_in_python
from regress.fitting.spec import PredictSection
from regress.models.building import create_model
from regress.models.model import ParameterisedModel
from regress.models.unit_checks import mix_up_warnings
from regress.report.model_document import describe_model
from regress.report.text import model_text
from regress.runs import catalogue
from regress.runs.calculation import calculable, calculated
from regress.runs.prediction import from_runs, predicted
from regress.runs.stored_values import StoredValues, with_runs

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FIGURE_SIZE = (7, 4.8)  # inches

Numbers = ArrayLike | None
Named = Mapping[str, ArrayLike] | str | None
Fractions = ArrayLike | Named


class Model:
    """A thermodynamic model with a value for every parameter. `regress.model` makes one.

    ``model[name]`` is the value of a parameter, in SI units. A model never changes; `with_values` makes another.
    """

    def __init__(self, inner: ParameterisedModel) -> None:
        self._inner = inner
        self._stored: StoredValues | None = None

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

    def with_runs(
        self, runs: str | Sequence[str], db: Database | PathLike | None = None, *, prefer: str | None = None
    ) -> "Model":
        """Return a model with the fitted values of stored runs, such as those of several binaries.

        The fixed values that define them, such as NRTL's alpha beside a fitted A, come too, unless you gave others.

        Parameters
        ----------
        runs
            One id or several, as in ``[first.run, second.run]``. "last" is the latest run.
        db
            The database. The default is $REGRESS_DB, else ./regress.db.
        prefer
            "first" or "last": whose value to take where runs conflict. By default a conflict is an error.

        Returns
        -------
        Model
            It knows the range and the uncertainty of each run, so it can `predict`. `regress.fit` carries that
            uncertainty into a further fit, as ``[[chain]]`` does in a spec.

        Examples
        --------
        >>> import regress
        >>> fitted = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> gas = regress.model("peng-robinson", ["methane", "CO2", "nitrogen"]).with_runs([fitted.run])
        >>> gas["kij[methane,CO2]"] == fitted.model["kij[methane,CO2]"]
        True
        """
        stored = with_runs(self._inner, store_of(db), runs, prefer)
        merged = Model(stored.model)
        merged._stored = stored
        return merged

    def predict(self, property: str, *, model_error: bool = True, **keywords: Any) -> Prediction:
        """Calculate a property with its 95 % bands, for a model that `with_runs` has made.

        Parameters
        ----------
        property
            Such as "bubble-pressure" or "density".
        model_error
            Whether the bands include the model's own error.
        **keywords
            The conditions, ``quantities`` and ``uncertainty``, as for `Result.predict`.

        Returns
        -------
        Prediction
        """
        if self._stored is None:
            raise InputError("this model's values have no uncertainty; use with_runs(…).predict, or result.predict")
        section = validate({"property": property, **keywords}, PredictSection)
        document = from_runs(self._stored, predicted(self._stored.predictor(model_error), section))
        if held := self._stored.held_as_exact:
            document["warnings"].append(
                f"the uncertainty of {', '.join(held)} from an earlier fit is in no band; give all the runs to one "
                "call of with_runs"
            )
        return Prediction(document)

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
        T: Numbers = None,
        P: Numbers = None,
        x: Fractions = None,
        y: Fractions = None,
        z: Fractions = None,
        m: Named = None,
        w: Named = None,
        loading: Named = None,
        p: Named = None,
        set: Mapping[str, Any] | None = None,
    ) -> Any:
        """Calculate one property at one state, or at many. Give the conditions that the property needs, and no others.

        Any number may be an array, with a value for each state. All arrays must have the same length.

        Parameters
        ----------
        property
            Such as "bubble-pressure", "dew-temperature", "flash", "density" or "saturation". ``regress models TYPE``
            lists those of a model.
        T, P
            The temperature in K and the pressure in Pa, or either with a unit, as in "25 degC" or "20 bar".
        x, y, z
            The mole fractions of the liquid, the vapour or the feed: in the order of `components`, with a row for each
            state, or by name, as in ``{"N2": 0.1}``. If just one component is not named, it makes up the rest.
        m, w, loading
            In place of x, for a solution in water, each by name: molalities in mol/kg, mass fractions in the gas-free
            solvent, and moles of gas per mole of amine or carbonate.
        p
            Partial pressures by name, in Pa or with a unit.
        set
            The further conditions that some properties take, as in ``{"T_reservoir": "220 degF"}``.

        Returns
        -------
        dict or DataFrame
            For one state, the state and the results in SI units, with the keys of ``regress calc --json``. For arrays,
            a frame with a line for each state. Where there is no solution, its results are empty and ``status`` says
            why. Its warnings are issued as Python's, and kept in ``frame.attrs["warnings"]``.

        Raises
        ------
        SolveError
            If the one state has no solution, as for a bubble point beyond the critical point, or an impossible one.

        Examples
        --------
        >>> import regress
        >>> model = regress.model("peng-robinson", ["methane", "CO2"], {"kij[methane,CO2]": 0.1})
        >>> bubble = model.calc("bubble-pressure", T=250, x=[0.1, 0.9])
        >>> print(f"{bubble['P'] / 1e5:.0f} bar, y = {bubble['y'][0]:.2f}")
        41 bar, y = 0.48
        >>> isotherm = model.calc("bubble-pressure", T=250, x={"CH4": [0.0, 0.1, 0.2]})
        >>> (isotherm["P"] / 1e5).round().tolist()[:2]
        [18.0, 41.0]
        """
        state = {"T": T, "P": P, "x": x, "y": y, "z": z, "m": m, "w": w, "loading": loading, "p": p}
        state = with_further_conditions(state, set)
        prop = calculable(property)
        if has_arrays(prop, state):
            columns, warnings = tabulate(self._inner, prop, state)
            warnings = mix_up_warnings(self._inner) + warnings
            return frame_of(columns, self._stored.warnings + warnings if self._stored else warnings)
        document = calculated(self._inner, prop, state)
        return Calculation(from_runs(self._stored, document) if self._stored else document, prop.units)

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
        liquid = Conditions({"T": np.array([_kelvin(T)]), "m": solvent[:, None]})
        beyond = inner.definition.states_beyond(inner, liquid, ())
        if beyond:
            raise InputError("; ".join(cause for _, cause in beyond))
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


def inner_model(model: object) -> ParameterisedModel:
    """Unwrap a user's model, or raise an InputError if it is something else."""
    if not isinstance(model, Model):
        raise InputError(f"the first argument must be what regress.model returns, not a {type(model).__name__}")
    return model._inner


def _kelvin(T: float | str) -> float:
    """Return a temperature in K, and check that it is positive."""
    kelvin = units.to_si(T, "T")
    if not kelvin > 0:
        raise InputError(f"T must be positive, not {kelvin:g}")
    return kelvin


@advising_in_python()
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
