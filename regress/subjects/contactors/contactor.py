"""What the flux models and the solver need to know about an apparatus in which a gas meets a liquid.

To add a contactor, write a subclass of `Contactor` in a file of its own, and list an instance in `CONTACTORS` in this
package's `__init__.py`, where `absorption_kind` also makes the kind of measurement for its runs.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Generic, TypeVar

import numpy as np

from regress.data import units
from regress.data.dataset import Dataset
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors.correlation import CorrelationChoices
from regress.subjects.contactors.local_state import LocalState

CO_CURRENT = "co-current"
COUNTER_CURRENT = "counter-current"

Given = Mapping[str, np.ndarray]
"""The conditions of some runs by symbol, in SI units, with the run as the last axis."""

Findings = Iterator[tuple[np.ndarray, str]]
"""Pairs of a mask of runs and a sentence that says what is wrong or doubtful about those runs."""

State = TypeVar("State", bound=LocalState)


class Contactor(Generic[State]):
    """An apparatus in which a gas and a liquid pass each other in plug flow, co-current or counter-current.

    A subclass sets `kind`, `geometry` and `correlations`, and writes `area` and `hydrodynamics`. All else has a
    default. A contactor holds no state: its geometry comes with the data, and its parameters with the model.

    Attributes
    ----------
    kind
        The name of the kind of measurement that its runs are.
    geometry
        The symbols of its dimensions. Each is a column or a header line of a dataset, and must be positive.
    header_keys
        Further header lines that `read_geometry` reads.
    default_flow
        The direction of the gas, for a dataset that states none.
    correlations
        The choices for ``"liquid_film"``, which give kL in m/s, and for ``"gas_film"``, which give the Sherwood number
        on `LocalState.d_gas`, or None for no resistance.
    parameters
        Its own parameters, such as a factor on the wetted area.
    state_type
        The subclass of `LocalState` that declares its geometry and whatever else its hydrodynamics sets.
    profile, sheared_profile
        The attributes of the state that a profile shows: with any flux model, and also with `sheared_hydrodynamics`.
        The `ranges` of correlations are checked against these.
    meanings
        What warnings call those attributes.
    outputs
        The unit of each quantity that can be measured in a run, by its symbol. If a row has several, the first counts.
    printed_equations
        What a report says of it.
    """

    kind: ClassVar[str]
    geometry: ClassVar[tuple[str, ...]]
    header_keys: ClassVar[tuple[str, ...]] = ()
    default_flow: ClassVar[str] = CO_CURRENT
    correlations: ClassVar[CorrelationChoices]
    parameters: Sequence[Scalar] = ()
    state_type: ClassVar[type[LocalState]] = LocalState
    profile: ClassVar[tuple[str, ...]] = ()
    sheared_profile: ClassVar[tuple[str, ...]] = ()
    meanings: ClassVar[Mapping[str, str]] = {}
    outputs: ClassVar[Mapping[str, str]] = {"rate": "mol/s", "flux": "mol/m2/s"}
    printed_equations: Sequence[PrintedEquations] = ()

    # Its geometry

    def read_geometry(self, dataset: Dataset) -> dict[str, np.ndarray]:
        """Return the geometry of each row in SI units. Every entry becomes a condition, and an attribute of the state.

        Raises
        ------
        InputError
            If a dimension is neither a column nor a header line.
        """
        found = {}
        for symbol in self.geometry:
            if symbol in dataset.values:
                found[symbol] = dataset.values[symbol]
            elif symbol in dataset.attributes:
                found[symbol] = np.full(len(dataset), units.to_si(dataset.attributes[symbol], symbol))
            else:
                raise InputError(f"the column's {symbol} is missing; add a header line such as '# {symbol}: 25 mm'")
        return found

    def area(self, given: Given) -> np.ndarray:
        """Return the area in m² that fluxes refer to, such as that of the wall or of the dry packing.

        It follows from the geometry alone. What depends on the flow or on parameters belongs in `LocalState.surface`.
        """
        raise NotImplementedError

    def path_length(self, given: Given) -> np.ndarray:
        """Return the distance in m from the liquid's inlet to its outlet, along which the area is spread evenly."""
        return given["length"]

    def output_factors(self, given: Given) -> dict[str, np.ndarray | float]:
        """Return, for each of the `outputs`, the factor that makes it of the mean flux in mol/(m² s)."""
        return {"rate": self.area(given), "flux": 1.0}

    # The flow at one place

    def hydrodynamics(self, s: State, inlet: State, p: ParameterValues) -> None:
        """Add the flow to a state: `surface`, `d_gas`, and whatever the correlations of the films read.

        Parameters
        ----------
        s
            The state at one place, filled as far as the physical properties.
        inlet
            The same for the liquid as it enters.
        p
            The parameter values.
        """
        raise NotImplementedError

    def sheared_hydrodynamics(self, s: State, inlet: State, p: ParameterValues, unknown: Traced) -> Traced:
        """Add the flow to a state as `hydrodynamics` does, but with the drag of the gas on the liquid.

        The two-fluid model calls this, and finds the value of `unknown` at which the result is zero. That value should
        be near zero, as is the logarithm of a correction to the holdup. By default the gas has no effect.

        Returns
        -------
        Traced
            The imbalance of the liquid's momentum, as a pure number.
        """
        self.hydrodynamics(s, inlet, p)
        return unknown

    def transfer_coefficients(
        self, s: State, kL: Traced, sherwood: Traced | None, p: ParameterValues
    ) -> tuple[Traced, Traced | None]:
        """Return `LocalState.kL` and `LocalState.ky`, from the results of the two films' correlations.

        A contactor with a further resistance in series, such as a membrane, adds it here.
        """
        if sherwood is None:
            return kL, None
        return kL, sherwood * s.cD_gas / s.d_gas

    # Its limits

    def impossible_geometry(self, given: Given) -> Findings:
        """Yield the runs whose dimensions, though all positive, do not fit together."""
        return iter(())

    def impossible_flow(self, inlet: State) -> Findings:
        """Yield the runs in which the entering liquid cannot flow as this contactor assumes."""
        return iter(())
