"""The kinds of measurement that can be fitted."""

from regress.data.extensions import Extended
from regress.observables.critical import CRITICAL
from regress.observables.density import DENSITY
from regress.observables.excess_enthalpy import EXCESS_ENTHALPY
from regress.observables.phase_equilibrium import LIQUID_LIQUID, VAPOR_LIQUID
from regress.observables.request import Kind
from regress.observables.saturation import SATURATION
from regress.observables.solids import FREEZING_POINT, SOLID_SOLUBILITY
from regress.observables.user_kinds import as_kind
from regress.subjects.contactors.wetted_wall_rows import WETTED_WALL
from regress.subjects.electrolytes.activity_rows import MEAN_ACTIVITY, OSMOTIC
from regress.subjects.electrolytes.dissolved_gas_rows import LOADING, SOLUBILITY
from regress.subjects.interface.rows import SURFACE_TENSION
from regress.subjects.reservoir.rows import EXPANSION, SATURATION_PRESSURE

_OURS: dict[str, Kind] = {
    "vle": VAPOR_LIQUID,
    "solubility": SOLUBILITY,
    "lle": LIQUID_LIQUID,
    "vapor_pressure": SATURATION,
    "saturated_density": SATURATION,
    "density": DENSITY,
    "critical": CRITICAL,
    "excess_enthalpy": EXCESS_ENTHALPY,
    "surface_tension": SURFACE_TENSION,
    "solid_solubility": SOLID_SOLUBILITY,
    "freezing_point": FREEZING_POINT,
    "wetted_wall": WETTED_WALL,
    "osmotic": OSMOTIC,
    "mean_activity": MEAN_ACTIVITY,
    "loading": LOADING,
    "expansion": EXPANSION,
    "saturation_pressure": SATURATION_PRESSURE,
}
KINDS = Extended(_OURS, as_kind)
