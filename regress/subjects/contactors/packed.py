"""The packed column: equally tall beds of one packing, between which the liquid may be cooled.

Both streams are in plug flow, and the column loses no heat. Fluxes are per area of the dry packing, and the parameter
`area_factor` multiplies the wetted area once the films are known. So it acts just as the height does.
"""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from regress.data.dataset import Dataset
from regress.engine.graph import Traced
from regress.equilibrium.property import RangeRatios
from regress.equilibrium.solution import Conditions
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import films, packed_rows, packing_correlations, reactive_film
from regress.subjects.contactors.contactor import (
    COUNTER_CURRENT,
    WETTED_AREA_KEY,
    Contactor,
    Findings,
    Fineness,
    Given,
    Reading,
)
from regress.subjects.contactors.grid import section_of
from regress.subjects.contactors.outlets import outlet_readings
from regress.subjects.contactors.packed_rows import PACKING_KEY
from regress.subjects.contactors.packing_correlations import BedState
from regress.subjects.contactors.packings import Packing, packing_name
from regress.subjects.contactors.streams import MASS_FLOW

AREA_FACTOR = Scalar("area_factor", default=1.0, bounds=POSITIVE)
MOST_BEDS = 8
# These two are our own judgement, and catch a wrong unit.
MOST_PACKING = 200.0  # m
LEAST_LIQUID_LOAD = 0.1 / 3600  # m³/(m² s)
USUAL_FLOODING = 0.8  # the share of the flooding velocity that IDAES expects a column to stay below
ROUGH_DENSITY = 1050.0  # kg/m³; that of a lean amine, where a few per cent do not matter
PINCH = 0.9  # our own choice of the liquid's fugacity over the gas's, from which a column counts as pinched
ONDA = "onda"
FOR_STRUCTURED = ("tsai", "billet-schultes")
CORRELATION_KEYS = (WETTED_AREA_KEY, "liquid_film", "gas_film")

PRINTED = PrintedEquations(
    "Absorption in a packed bed of specific area a and cross-section S, integrated along its height z",
    (
        "absorbed per height: dn/dz = N S a (a_e/a) area_ factor",
        "The options above name the correlations for the wetted share a_e/a, and for k_L and k_y.",
    ),
)


class PackedColumn(Contactor[BedState]):
    """A column of packed beds. Its `length` is the height of all the packing together."""

    kind = "packed_column"
    properties = ("capture", "packed-height", "ideal-stages", "packed-profile")
    geometry = ("diameter", "length")
    header_keys = (PACKING_KEY,)
    range_ratios = RangeRatios(
        labels=("liquid_load", "gas_load"),
        replaced=("diameter", "liquid_flow", MASS_FLOW, "gas_flow"),
        units={"liquid_load": "m³/(m² s)", "gas_load": "mol/(m² s)", "P_drop": "Pa"},
    )
    further_inputs = ("T_liquid", "T_gas", "humidity", "beds", "intercoolers", "T_intercooler", *Packing._fields)
    default_flow = COUNTER_CURRENT
    state_type = BedState
    correlations: ClassVar = {
        WETTED_AREA_KEY: {
            "tsai": packing_correlations.TsaiArea(),
            ONDA: packing_correlations.OndaArea(),
            "whole": packing_correlations.WholeArea(),
        },
        "liquid_film": {
            "billet-schultes": packing_correlations.BilletSchultesLiquid(),
            ONDA: packing_correlations.OndaLiquid(),
        },
        "gas_film": {
            "billet-schultes": packing_correlations.BilletSchultesGas(),
            ONDA: packing_correlations.OndaGas(),
            "none": films.NoResistance(),
        },
    }
    flux_models = ("reactive-film",)
    grids: ClassVar = (Fineness(24, 1, 0.1), *(Fineness(32, parts, 0.1) for parts in (2, 4, 8)))  # chosen by trial
    parameters = (AREA_FACTOR,)
    profile = ("surface", "holdup", "flooding")
    outputs: ClassVar = {"capture": "", **Contactor.outputs}
    temperatures = ("T_liquid_out", "T_gas_out")
    printed_equations = (PRINTED,)

    def read_options(self, given: Mapping[str, Any]) -> dict[str, str]:
        """Return the packing that `calc` and `predict` take, if one is named. A table of runs names its own."""
        return {PACKING_KEY: packing_name(str(given[PACKING_KEY]))} if PACKING_KEY in given else {}

    def read_streams(self, dataset: Dataset, components: Sequence[str]) -> Conditions:
        """Return the streams of each row, with its packing, beds and intercoolers."""
        return packed_rows.read_runs(dataset, components)

    def area(self, given: Given) -> np.ndarray:
        """Return the area of the dry packing in m²."""
        return given["specific_area"] * np.pi / 4 * given["diameter"] ** 2 * given["length"]

    def readings(self, conditions: Conditions, solute: int) -> dict[str, Reading]:
        """Return the capture, rate and mean flux, the temperatures of the outlets, and the water lost in mol/s."""
        given = conditions.given
        leaving = self.liquid_temperature(given, np.ones(len(conditions)))
        return outlet_readings(
            conditions, solute, area=self.area(given), T_gas=given["T_gas"], liquid_temperature=leaving
        )

    def error_coordinates(self, given: Given) -> dict[str, np.ndarray]:
        """Return the conditions with the flows per cross-section, on which alone a bed in plug flow depends."""
        cross_section = np.pi / 4 * given["diameter"] ** 2
        liquid_flow = given[MASS_FLOW] / ROUGH_DENSITY if MASS_FLOW in given else given["liquid_flow"]
        loads = {"liquid_load": liquid_flow / cross_section, "gas_load": given["gas_flow"] / cross_section}
        left_out = (*self.range_ratios.replaced, "beds", "P_drop")
        return {key: values for key, values in given.items() if key not in left_out} | loads

    def liquid_temperature(self, given: Given, positions: np.ndarray) -> Reading:
        """Return the reading of the liquid's temperature at one position in each run."""
        _, T_cooled = self.last_cooler(given, positions)
        return Reading(reactive_film.LIQUID_WARMED, positions, offset=T_cooled)

    def sections(self, given: Given) -> np.ndarray:
        """Return the number of beds."""
        return given["beds"].astype(int)

    def last_cooler(self, given: Given, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the top of the bed and the intercoolers' temperature, for positions below an intercooler.

        If there are fewer intercoolers than gaps between the beds, they are in the lowest gaps.
        """
        bed = section_of(positions, given["beds"])
        is_cooled = bed >= given["beds"] - given["intercoolers"]
        return np.where(is_cooled, bed / given["beds"], 0), np.where(is_cooled, given["T_intercooler"], given["T"])

    def pressure(self, conditions: Conditions, positions: np.ndarray) -> np.ndarray:
        """Return a pressure that falls evenly along the gas's way."""
        from_gas_inlet = np.where(conditions.near["counter"] > 0, 1 - positions, positions)
        return conditions.given["P"] - conditions.given["P_drop"] * from_gas_inlet

    def hydrodynamics(self, s: BedState, inlet: BedState, p: ParameterValues) -> None:
        """Add the superficial velocities, the Reynolds numbers u/(a ν), the holdup, and the approach to flooding."""
        cross_section = np.pi / 4 * s.diameter**2
        s.u_liquid = s.liquid_flow / cross_section
        s.u_gas = s.gas_flow / (s.c_gas * cross_section)
        s.Re = s.u_liquid / (s.specific_area * s.nu)
        s.Re_gas = s.gas_flow * s.M_gas / (cross_section * s.specific_area * s.mu_gas)
        s.d_gas = 4 * s.voidage / s.specific_area
        s.holdup = packing_correlations.holdup(s.u_liquid, s.nu)
        s.flooding = s.u_gas / packing_correlations.flooding_velocity(s)

    def transfer_coefficients(
        self, s: BedState, kL: Traced, sherwood: Traced | None, p: ParameterValues
    ) -> tuple[Traced, Traced | None]:
        """Return the two films' coefficients, and apply `area_factor`, which they must not see."""
        s.surface = p.area_factor * s.surface
        return super().transfer_coefficients(s, kL, sherwood, p)

    def impossible_geometry(self, given: Given) -> Findings:
        """Yield the runs with an impossible packing, number of beds or intercoolers, or fall in pressure."""
        beds = given["beds"]
        intercoolers = given["intercoolers"]
        yield given["length"] > MOST_PACKING, f"length is more than {MOST_PACKING:g} m of packing; check its unit"
        yield ~(given["specific_area"] > 0), "specific_area must be positive"
        yield ~((given["voidage"] > 0) & (given["voidage"] < 1)), "voidage must lie between 0 and 1"
        channel = np.maximum(4 * given["voidage"] / given["specific_area"], given["packing_size"])
        yield given["diameter"] < 2 * channel, "the packing is too coarse to fit into a column of this diameter"
        yield ~np.isin(beds, range(1, MOST_BEDS + 1)), f"beds must be a whole number from 1 to {MOST_BEDS}"
        yield (intercoolers < 0) | (intercoolers % 1 != 0), "intercoolers must be a whole number, or 0"
        yield intercoolers >= beds, "an intercooler lies between two beds, so there must be more beds than intercoolers"
        yield given["P_drop"] < 0, "the pressure rises along the gas's way; check P_top and P_bottom"
        yield given["P_drop"] >= given["P"], "the pressure falls by more than all of it"

    def unsuitable_runs(self, options: Mapping[str, str], given: Given) -> Findings:
        """Yield the runs whose packing has no nominal size, if a film is Onda's."""
        for key in ("liquid_film", "gas_film"):
            if options[key] == ONDA:
                yield given["packing_size"] <= 0, f"{key} = {ONDA} is for random packings, and needs a packing_size"

    def impossible_flow(self, inlet: BedState) -> Findings:
        """Yield the runs whose liquid leaves no room for the gas, or is too little to wet the packing."""
        u_liquid = inlet.liquid_flow / (np.pi / 4 * inlet.diameter**2)
        yield (
            packing_correlations.holdup(u_liquid, inlet.nu) > inlet.voidage / 2,
            "the liquid would fill the packing instead of trickling through it; check liquid_flow and the diameter",
        )
        yield (
            np.asarray(u_liquid < LEAST_LIQUID_LOAD),
            f"less than {3600 * LEAST_LIQUID_LOAD:g} m³/(m² h) of liquid cannot wet the packing; check liquid_flow "
            "and the diameter",
        )

    def doubtful_runs(self, options: Mapping[str, str], conditions: Conditions, profiles: Given) -> Findings:
        """Yield the runs that flood or nearly do, are pinched, have assumed conditions, or have another packing."""
        given = conditions.given
        flooding = np.where(conditions.near["counter"] > 0, profiles["flooding"].max(1), 0)
        floods = flooding >= 1
        is_near = (flooding > USUAL_FLOODING) & ~floods
        # At given flows, the share of the flooding velocity goes inversely as the cross-section.
        needed = given["diameter"] * np.sqrt(flooding / USUAL_FLOODING)
        for runs, verdict in ((floods, ", so the column floods"), (is_near, "")):
            if runs.any():
                yield (
                    runs,
                    f"the gas reaches {100 * flooding[runs].max():.0f} % of the flooding velocity{verdict}; a design "
                    f"should stay below {100 * USUAL_FLOODING:g} %, for which the diameter must be about "
                    f"{needed[runs].max():.3g} m",
                )

        absorbs = (profiles["f_liquid"] < profiles["f_gas"]).any(1)
        yield (
            np.asarray(absorbs & (profiles["f_liquid"] > PINCH * profiles["f_gas"]).any(1)),
            f"the column is pinched: somewhere the liquid is within {100 * (1 - PINCH):.0f} % of equilibrium with the "
            "gas. The capture then depends on the lean loading, the liquid's flow and the equilibrium more than on the "
            "height, and its interval may be far too narrow; see how it changes with a lean loading 0.02 higher",
        )

        for mark, sentence in packed_rows.ASSUMPTIONS.items():
            yield conditions.near[mark] > 0, sentence
        has_open_gaps = (given["intercoolers"] > 0) & (given["intercoolers"] < given["beds"] - 1)
        yield has_open_gaps, "there are fewer intercoolers than gaps between beds, so they are put in the lowest gaps"
        for key in CORRELATION_KEYS:
            if options[key] in FOR_STRUCTURED:
                is_other = (given["packing_size"] > 0) | (given["specific_area"] != 250)
                yield is_other, f"the constants of {key} = {options[key]} are for a structured packing of 250 m²/m³"
            elif options[key] == ONDA:
                yield given["packing_size"] <= 0, f"{key} = {ONDA} is for random packings"


PACKED = PackedColumn()
