"""Influence parameters and parachors that nobody gave: a fitted one, or else an estimate that a fit can start from.

The constants are our own regressions at 0.7 Tc on CoolProp's tensions: of 18 non-polar fluids for corresponding states,
and of propane to dodecane for the series. Influence parameters are those that suit PC-SAFT.
"""

from collections.abc import Iterator

from regress.data.components import critical_constants, resolve
from regress.errors import InputError
from regress.models.constants import N_A, R
from regress.models.model import ParameterisedModel
from regress.models.parameter_sets import bundled_set
from regress.models.parameters import join_name, split_name
from regress.subjects.interface.options import INFLUENCE, PARACHORS

FITTED_SETS = {"saft": "saft-influence.toml", "pc-saft": "pc-saft-influence.toml"}
ESTIMATE = "estimate"  # how the origin of one begins
HIGHEST_OMEGA = 0.7  # the straight lines in it end here


def with_interface_values(model: ParameterisedModel) -> ParameterisedModel:
    """A slope comes only with the influence parameter that it was fitted with."""
    for parameter in model.parameters.values():
        if parameter.declaration in (INFLUENCE, PARACHORS) and not parameter.origin:
            symbol, component = parameter.declaration.name, model.components[parameter.position[0]]
            values, origin = next(table for table in _tables(model, component) if symbol in table[0])
            named = {join_name(key, [component]): value for key, value in values.items() if key in model.declared}
            unset = {name: value for name, value in named.items() if model.parameters[name].origin in ("", "default")}
            model = model.with_estimates(unset, origin)
    return model


def estimated(model: ParameterisedModel) -> list[str]:
    return [name for name, parameter in model.parameters.items() if parameter.origin.startswith(ESTIMATE)]


def _tables(model: ParameterisedModel, component: str) -> Iterator[tuple[dict[str, float], str]]:
    if model.type in FITTED_SETS:
        fitted = bundled_set(FITTED_SETS[model.type])
        own = {split_name(name)[0]: float(v) for name, v in fitted.values.items() if split_name(name)[1] == component}
        yield own, fitted.origin
    try:
        known = {key: value for key, (value, _) in critical_constants(resolve(component)).items()}
        if len(known) == 3 and known["omega"] < HIGHEST_OMEGA:
            yield _corresponding_states(**known), f"{ESTIMATE} from Tc, Pc and omega"
        yield _alkane(model.molar_mass(component)), f"{ESTIMATE} for an n-alkane of this molar mass"
    except InputError:  # a substance that only the user's own model knows
        yield _alkane(0.1), f"{ESTIMATE} for an n-alkane of 100 g/mol"


def _corresponding_states(Tc: float, Pc: float, omega: float) -> dict[str, float]:
    volume = R * Tc / Pc
    tension = 1e3 * Pc * (volume / N_A) ** (1 / 3)  # mN/m
    return {
        INFLUENCE.name: (7.157e-18 - 6.519e-18 * omega) * R * Tc * volume ** (5 / 3),
        PARACHORS.name: (0.1508 - 0.0441 * omega) * tension**0.25 * 1e6 * volume,
    }


def _alkane(molar_mass: float) -> dict[str, float]:
    size = molar_mass / 0.1
    return {INFLUENCE.name: 4.85e-19 * size**1.855, PARACHORS.name: 311.4 * size**0.898}
