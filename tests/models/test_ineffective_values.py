"""A value that the other values leave without effect is warned of, and no value that has an effect is."""

import numpy as np
import pytest

import regress
from regress.models.ineffective_values import ineffective_values

WET = ["carbon dioxide", "water"]
HURON_VIDAL = {"mixing": "huron-vidal"}
SEGMENTS = {"m[water]": 1.0656, "sigma[water]": 3.0007, "epsilon_k[water]": 366.51}
CUT = {"M[C7]": 0.096}


def helmholtz(model):
    inner = model._inner
    densities = np.linspace(300, 600, len(model.components)) * (1 if inner.definition.has_density else 2e8)
    return inner.definition.helmholtz(300.0, densities, inner.numbers())


# The type, components and options; the value in question; the values beside which it is idle, and then not idle.
CASES = [
    ("srk", WET, HURON_VIDAL, {"kij[CO2,water]": 0.1}, {"A[water,CO2]": 300}, {}),
    ("cpa", WET, HURON_VIDAL, {"kij_T[CO2,water]": 1e-3}, {"B[CO2,water]": 1}, {}),
    ("srk", WET, HURON_VIDAL, {"alpha[CO2,water]": 0.2}, {}, {"A[water,CO2]": 300}),
    ("nrtl", ["ethanol", "water"], {}, {"alpha[water,ethanol]": 0.4}, {}, {"B_T[water,ethanol]": 1e-3}),
    ("scrk", ["hexane"], {}, {"p2[hexane]": 0.5}, {}, {"p1[hexane]": 0.02}),
    ("nrtl", ["water"], {}, {"psat6[water]": 1.5}, {"psat5[water]": 0}, {}),
    ("srk", ["methane", "CO2"], {"mixing": "ppr78"}, {"B[CH4,CO2]": 100}, {"A[CH4,CO2]": 0}, {}),
    ("pc-saft", ["water"], {}, {"epsilon_k_ab[water]": 2000}, SEGMENTS, {}),
    ("pc-saft", ["water"], {}, {"kappa_ab[water]": 0.02}, SEGMENTS, {}),
    ("pc-saft", ["water"], {}, {"kappa_ab[water]": 0.02}, {"sites[water]": "2e0H"}, {}),
    ("pc-saft", ["water"], {}, {"sites[water]": "4C"}, SEGMENTS, {}),
    ("pc-saft", WET, {}, {"kappa_ab[CO2]": 0.02}, SEGMENTS, {}),
    ("saft", ["ethanol", "water"], {}, {"aij[ethanol,water]": 0.1}, {"kappa_ab[ethanol]": 0}, {}),
    ("srk", ["C7"], {"characterisation": "twu"}, {"Tc_multiplier": 1.1}, CUT | {"Tc[C7]": 540}, CUT),
]


@pytest.mark.parametrize(("type", "components", "options", "value", "idle", "active"), CASES)
def test_the_warning_agrees_with_the_equations(type, components, options, value, idle, active):
    (name,) = value
    for others, is_idle in ((idle, True), (active, False)):
        model = regress.model(type, components, others | value, **options)
        unchanged = regress.model(type, components, others, **options)
        assert (helmholtz(model) == helmholtz(unchanged)) == is_idle
        warnings = ineffective_values(model._inner)
        assert len(warnings) == is_idle
        assert all(warning.startswith(f"{model._inner.parameter(name).name} has no effect") for warning in warnings)


def test_a_parameter_that_is_fitted_from_zero_counts_as_present():
    values = {"kij[CO2,water]": 0.1, "alpha[CO2,water]": 0.2}
    model = regress.model("srk", WET, values, groups={"both": ["B[CO2,water]", "B[water,CO2]"]}, **HURON_VIDAL)
    assert "alpha[" in str(model.calc("density", T=300, P=1e7, x=[0.01, 0.99])["warnings"])
    for fitted in ("A[carbon dioxide,water]", "both"):
        (warning,) = ineffective_values(model._inner, [fitted])
        assert warning.startswith("kij[")


def test_nrtl_values_may_replace_the_kij_of_a_file():
    file = "models/pr-natural-gas.toml"
    model = regress.model(None, ["methane", "CO2"], {"A[methane,CO2]": 100}, file=file, **HURON_VIDAL)
    assert model["kij[methane,CO2]"] and not ineffective_values(model._inner)
