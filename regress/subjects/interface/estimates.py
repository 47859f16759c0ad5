"""Influence parameters and parachors that nobody gave: a bundled fitted value, or else an estimate to start a fit from.

The estimate is by corresponding states where Tc, Pc and ω are known, and otherwise that for the n-alkane of the same
molar mass. The constants are our own regressions at 0.7 Tc on CoolProp's tensions: of 18 non-polar fluids for
corresponding states, and of propane to dodecane for the n-alkanes. The influence parameters suit PC-SAFT.
"""

from collections.abc import Iterator
from typing import NamedTuple

from regress.data.components import critical_constants
from regress.errors import InputError
from regress.models.constants import N_A, R
from regress.models.model import DEFAULT, ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameter_sets import bundled_set
from regress.models.parameters import join_name, split_name
from regress.subjects.interface.options import INFLUENCE, PARACHORS

FITTED_SETS = {"saft": "saft-influence.toml", "pc-saft": "pc-saft-influence.toml"}  # by the type of model
ESTIMATE = "estimate"  # the first word of the origin of an estimate
ESTIMATES_NAMED = 3  # in a warning
HIGHEST_OMEGA = 0.7  # The correlations are straight lines in ω, and are not used beyond this.
REFERENCE_MOLAR_MASS = 0.1  # kg/mol


class _Source(NamedTuple):
    """Values for one component, by symbol, and where they come from."""

    values: dict[str, float]
    origin: str


def with_interface_values(model: ParameterisedModel) -> ParameterisedModel:
    """Return the model with a value for each influence parameter or parachor that has none.

    A temperature coefficient comes only together with the influence parameter that it was fitted with.
    """
    for parameter in model.parameters.values():
        if parameter.declaration not in (INFLUENCE, PARACHORS) or parameter.origin:
            continue
        component = model.components[parameter.position[0]]
        source = next(each for each in _sources(model, component) if parameter.declaration.name in each.values)
        unset = {}
        for symbol, value in source.values.items():
            name = join_name(symbol, [component])
            if symbol in model.declared and model.parameters[name].origin in ("", DEFAULT):
                unset[name] = value
        model = model.with_estimates(unset, source.origin)
    return model


def estimate_warnings(model: ParameterisedModel) -> list[str]:
    """Return a warning if the tension rests on estimated parameters."""
    guesses = [name for name, parameter in model.parameters.items() if parameter.origin.startswith(ESTIMATE)]
    if not guesses:
        return []
    names = ", ".join(guesses[:ESTIMATES_NAMED])
    if len(guesses) > ESTIMATES_NAMED:
        names += f" and {len(guesses) - ESTIMATES_NAMED} more"
    return [f"this rests on estimates of {names}, which were neither given nor fitted"]


def _sources(model: ParameterisedModel, component: str) -> Iterator[_Source]:
    """Yield the values that there are for a component, the best first."""
    if model.type in FITTED_SETS:
        fitted = bundled_set(FITTED_SETS[model.type])
        values = {}
        for name, value in fitted.values.items():
            symbol, inside = split_name(name)
            if inside == component:
                values[symbol] = float(value)
        yield _Source(values, fitted.origin)
    try:
        constants = {symbol: value for symbol, (value, _) in critical_constants(substance(component)).items()}
        if constants.keys() == {"Tc", "Pc", "omega"} and constants["omega"] < HIGHEST_OMEGA:
            yield _Source(_by_corresponding_states(**constants), f"{ESTIMATE} from Tc, Pc and omega")
        yield _Source(_of_n_alkane(model.molar_mass(component)), f"{ESTIMATE} for an n-alkane of this molar mass")
    except InputError:  # a substance that only the user's own model knows
        yield _Source(_of_n_alkane(REFERENCE_MOLAR_MASS), f"{ESTIMATE} for an n-alkane of 100 g/mol")


def _by_corresponding_states(Tc: float, Pc: float, omega: float) -> dict[str, float]:
    """Estimate both parameters from Tc in K, Pc in Pa and the acentric factor."""
    volume_scale = R * Tc / Pc  # m³/mol
    tension_scale = 1e3 * Pc * (volume_scale / N_A) ** (1 / 3)  # mN/m
    return {
        INFLUENCE.name: (7.157e-18 - 6.519e-18 * omega) * R * Tc * volume_scale ** (5 / 3),
        PARACHORS.name: (0.1508 - 0.0441 * omega) * tension_scale**0.25 * 1e6 * volume_scale,
    }


def _of_n_alkane(molar_mass: float) -> dict[str, float]:
    """Estimate both parameters for the n-alkane of this molar mass, in kg/mol."""
    size = molar_mass / REFERENCE_MOLAR_MASS
    return {INFLUENCE.name: 4.85e-19 * size**1.855, PARACHORS.name: 311.4 * size**0.898}
