"""What the flux models and the solver need to know about an apparatus in which a gas meets a liquid.

To add a contactor, write a subclass of `Contactor` in a file of its own, and list an instance in `CONTACTORS` in this
package's `__init__.py`, where `absorption_kind` also makes the kind of measurement for its runs.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from regress.data.dataset import Dataset
from regress.engine.graph import Traced
from regress.equilibrium.property import NO_RATIOS, RangeRatios
from regress.equilibrium.solution import Conditions
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.observables.rows import Rows
from regress.subjects.contactors import stream_rows
from regress.subjects.contactors.collocation import SOLUTE_FLUX
from regress.subjects.contactors.correlation import CorrelationChoices
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.stream_sums import Stream, StreamSum
from regress.subjects.contactors.streams import BY_MASS

FLOW_KEY = "flow"  # the header line that gives the direction of the gas
CO_CURRENT = "co-current"
COUNTER_CURRENT = "counter-current"
WETTED_AREA_KEY = "wetted_area"

Given = Mapping[str, np.ndarray]
"""The conditions of some runs by symbol, in SI units, with the run as the last axis."""

Findings = Iterator[tuple[np.ndarray, str]]
"""Pairs of a mask of runs and a sentence that says what is wrong or doubtful about those runs."""

State = TypeVar("State", bound=LocalState)


class Reading(NamedTuple):
    """An output of some runs: `offset` plus `factor` times one of the flux model's sums, taken at a position.

    Positions run from 0 at the liquid's inlet to 1 at its outlet. Each number is an array over the runs, or a float.
    """

    total: StreamSum
    position: np.ndarray | float
    factor: np.ndarray | float = 1.0
    offset: np.ndarray | float = 0.0


class Fineness(NamedTuple):
    """How fine a grid is, and when it is fine enough.

    Attributes
    ----------
    places, parts
        Each of the contactor's sections is cut into so many `parts`, and each part has so many `places`.
    tolerance
        The largest last Legendre term of the flux that the grid may leave, against the flux's mean size. The rate is
        good to the square of that term or better.
    """

    places: int
    parts: int
    tolerance: float


class Contactor(Generic[State]):
    """An apparatus in which a gas and a liquid pass each other in plug flow, co-current or counter-current.

    A subclass sets `kind`, `geometry` and `correlations`, and writes `area` and `hydrodynamics`. All else has a
    default. A contactor holds no state: its geometry comes with the data, and its parameters with the model.

    Attributes
    ----------
    kind
        The name of the kind of measurement that its runs are.
    properties
        The names of its properties of `calc`, for a message.
    geometry
        The symbols of its dimensions. Each is a column or a header line of a dataset, and must be positive.
    header_keys
        Further header lines that `read_geometry` reads.
    further_inputs
        The symbols of further columns that `read_streams` reads.
    default_flow
        The direction of the gas, for a dataset that states none.
    correlations
        The choices for ``"liquid_film"``, which give kL in m/s, and for ``"gas_film"``, which give the Sherwood number
        on `LocalState.d_gas`, or None for no resistance. Any for ``"wetted_area"`` give `LocalState.surface`.
    flux_models
        The words that ``transfer`` may have with it, the default first.
    grids
        The grids that are tried in turn.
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
    temperatures
        The symbols of those of its `readings` that are temperatures. They are compared if a query names them.
    range_ratios
        Those of its `error_coordinates` by which a run is compared with the range of the fitted ones.
    printed_equations
        What a report says of it.
    """

    kind: ClassVar[str]
    properties: ClassVar[tuple[str, ...]] = ()
    geometry: ClassVar[tuple[str, ...]]
    header_keys: ClassVar[tuple[str, ...]] = ()
    further_inputs: ClassVar[tuple[str, ...]] = ()
    default_flow: ClassVar[str] = CO_CURRENT
    correlations: ClassVar[CorrelationChoices]
    flux_models: ClassVar[tuple[str, ...]] = ("enhancement", "two-fluid", "reactive-film")
    grids: ClassVar[Sequence[Fineness]] = (Fineness(8, 1, 3e-3), Fineness(40, 1, 1e-2))  # chosen by trial
    parameters: Sequence[Scalar] = ()
    state_type: ClassVar[type[LocalState]] = LocalState
    profile: ClassVar[tuple[str, ...]] = ()
    sheared_profile: ClassVar[tuple[str, ...]] = ()
    meanings: ClassVar[Mapping[str, str]] = {}
    outputs: ClassVar[Mapping[str, str]] = {"rate": "mol/s", "flux": "mol/m2/s"}
    temperatures: ClassVar[tuple[str, ...]] = ()
    range_ratios: ClassVar[RangeRatios] = NO_RATIOS
    printed_equations: Sequence[PrintedEquations] = ()

    def read_options(self, given: Mapping[str, Any]) -> dict[str, str]:
        """Return those of a user's options of `[model]` that only this contactor has, beside its correlations."""
        return {}

    def read_streams(self, dataset: Dataset, components: Sequence[str]) -> Conditions:
        """Return the conditions of each row but its geometry, with NaN for what it lacks. Both streams enter at T."""
        rows = Rows(dataset, components, ambient=True)
        T = rows.values["T"]
        P = rows.values["P"]
        p = stream_rows.partial_pressures(rows, P)
        flows = stream_rows.flows(rows, T, P, p)
        given = {"T": T, "P": P, **flows, "p": p, **stream_rows.solvent_composition(rows)}
        return Conditions(given, {BY_MASS: np.full(len(dataset), 1.0 if stream_rows.has_gas_by_mass(dataset) else 0.0)})

    # Its geometry

    def read_geometry(self, dataset: Dataset) -> dict[str, np.ndarray]:
        """Return the geometry of each row in SI units. Every entry becomes a condition, and an attribute of the state.

        Raises
        ------
        InputError
            If a dimension is neither a column nor a header line.
        """
        return stream_rows.required(dataset, self.geometry)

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

    def readings(self, conditions: Conditions, solute: int) -> dict[str, Reading]:
        """Return how each of its results follows from the fluxes. By default, they are those of `output_factors`.

        `solute` is the position of the absorbed gas among the components.
        """
        absorbed = StreamSum(SOLUTE_FLUX, Stream.LIQUID)
        area = self.area(conditions.given)
        factors = self.output_factors(conditions.given)
        return {label: Reading(absorbed, 1.0, factors[label] / area) for label in self.outputs}

    def error_coordinates(self, given: Given) -> dict[str, np.ndarray]:
        """Return the conditions over which the model's own error is taken to change. By default they are all."""
        return dict(given)

    # What happens to the streams on their way. Only the reactive film reads the last two.

    def sections(self, given: Given) -> np.ndarray:
        """Return the number of equally long sections of each run, between which the liquid may be cooled."""
        return np.ones(len(given["T"]), int)

    def last_cooler(self, given: Given, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return where the liquid was last cooled before some positions, and to which temperature in K.

        The `positions` have the run as their last axis. Before any cooler, the results are 0 and the inlet's T.
        """
        return np.zeros(positions.shape), np.broadcast_to(given["T"], positions.shape)

    def pressure(self, conditions: Conditions, positions: np.ndarray) -> np.ndarray:
        """Return the pressure in Pa at some positions, which have the run as their last axis."""
        return np.broadcast_to(conditions.given["P"], positions.shape)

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

    def reacting_coefficient(self, s: State, k1: Traced) -> Traced:
        """Return the liquid's coefficient in m/s with a reaction of first order, whose constant k1 is in 1/s."""
        return np.sqrt(s.kL**2 + k1 * s.D)

    def bound_coefficient(self, s: State, D_bound: Traced) -> Traced:
        """Return the liquid's coefficient in m/s for the bound solute, whose diffusivity is given in m²/s."""
        return s.kL * np.sqrt(D_bound / s.D)

    # Its limits

    def impossible_geometry(self, given: Given) -> Findings:
        """Yield the runs whose dimensions, though all positive, do not fit together."""
        return iter(())

    def unsuitable_runs(self, options: Mapping[str, str], given: Given) -> Findings:
        """Yield the runs that lack something which the correlations chosen in a model's `options` need."""
        return iter(())

    def impossible_flow(self, inlet: State) -> Findings:
        """Yield the runs in which the entering liquid cannot flow as this contactor assumes."""
        return iter(())

    def doubtful_runs(self, options: Mapping[str, str], conditions: Conditions, profiles: Given) -> Findings:
        """Yield the runs that deserve a warning. Their `profiles` have the shape (runs, places)."""
        return iter(())
