"""What holds for every model, at seeded random states of three components."""

import itertools

import numpy as np
import pytest
from support import TYPES

import regress
from regress.engine.derivatives import gradient
from regress.engine.graph import Graph
from regress.engine.program import Program
from regress.models.activity.activity_model import Activity

WET = ["carbon dioxide", "water", "methane"]
SOUR = ["carbon dioxide", "water", "hydrogen sulfide"]
ALCOHOLS = ["ethanol", "water", "methanol"]

# Invented values, so that no term drops out.
KIJ = {"kij[CO2,water]": 0.08, "kij_T[CO2,water]": 2e-4, "kij_T2[CO2,water]": -1e-6}
SHIFT = {"c[water]": 4e-6, "c[CO2]": -1e-6}


def energies(a, b):
    """Return invented NRTL or UNIQUAC energies for both orders of a pair."""
    return {f"A[{a},{b}]": 500.0, f"A[{b},{a}]": -120.0, f"B[{a},{b}]": -0.4, f"B[{b},{a}]": 0.7}


GAS_ENERGIES = energies("CO2", "water") | {"kij[methane,water]": 0.3}
CASES = {
    "rk": ("rk", WET, KIJ, {}),
    "srk shifted": ("srk", WET, KIJ | SHIFT, {}),
    "pr 1978": ("peng-robinson", ["carbon dioxide", "water", "dodecane"], KIJ, {"alpha": "1978"}),
    "ppr78": ("peng-robinson", ["carbon dioxide", "toluene", "isopentane"], {}, {"mixing": "ppr78"}),
    "scrk hv": ("scrk", WET, GAS_ENERGIES | SHIFT, {"mixing": "huron-vidal"}),
    "pr ws nrtl": ("peng-robinson", WET, GAS_ENERGIES, {"mixing": "wong-sandler"}),
    "prsv ws uniquac": (
        "prsv",
        SOUR,
        energies("CO2", "water") | KIJ,
        {"mixing": "wong-sandler", "activity": "uniquac", "cross_virial": "orbey-sandler"},
    ),
    "cpa": ("cpa", WET, KIJ, {}),
    "cpa hv 3B": ("cpa", WET, GAS_ENERGIES | {"sites[water]": "3B"}, {"mixing": "huron-vidal"}),
    "cpa pr": (
        "cpa",
        WET,
        {"a0[water]": 0.15, "b[water]": 1.45e-5, "c1[water]": 0.7, "epsilon_ab[water]": 16e3, "beta_ab[water]": 0.06},
        {"cubic": "peng-robinson", "radial_distribution": "simplified"},
    ),
    "pc-saft": ("pc-saft", ALCOHOLS, {"lij[water,ethanol]": 0.03, "lij[methanol,water]": 0.01}, {}),
    "pcp-saft": ("pcp-saft", SOUR, KIJ | {"sites[water]": "4C"}, {}),
    "saft": ("saft", ALCOHOLS, {"kij[water,ethanol]": -0.05, "aij[water,ethanol]": 0.2}, {}),
    "nrtl": ("nrtl", ALCOHOLS, energies("ethanol", "water") | energies("methanol", "ethanol"), {}),
    "wilson": ("wilson", ALCOHOLS, energies("ethanol", "water") | energies("methanol", "ethanol"), {}),
    "uniquac": ("uniquac", ALCOHOLS, energies("ethanol", "water") | energies("methanol", "ethanol"), {}),
}
LIQUIDS = [name for name, case in CASES.items() if issubclass(TYPES[case[0]], Activity)]
FLUIDS = [name for name in CASES if name not in LIQUIDS]


def build(case, order=(0, 1, 2)):
    """Make the model of a case, with its components in this order."""
    kind, components, values, options = CASES[case]
    return regress.model(kind, [components[i] for i in order], values, **options)


def states(model, size=12):
    """Return T and the densities of random states, from dilute gas to as dense as the molecules allow."""
    random = np.random.default_rng(3)
    densest = 3000 if "dodecane" in model.components else 8000 if "toluene" in model.components else 15000
    return random.uniform(280, 420, size), random.dirichlet([1, 1, 1], size).T * np.geomspace(10, densest, size)


def energy(inner, T, amounts):
    """Return the Helmholtz energy of each state, or an activity model's excess Gibbs energy, without compiling."""
    definition = inner.definition
    function = definition.excess_gibbs if isinstance(definition, Activity) else definition.helmholtz
    return np.array([function(t, n, inner.numbers()) for t, n in zip(T, amounts.T, strict=True)])


def nonzero(model):
    """Return the names of the parameters that are not zero."""
    return [name for name, parameter in model._inner.parameters.items() if parameter.value]


def moved(model, name, factor):
    """Return the model with one parameter multiplied by a factor."""
    return model.with_values({name: model[name] * factor})


def test_every_type_has_a_case():
    molecular = {name for name, found in TYPES.items() if found.__module__.startswith("regress.models.")}
    assert {case[0] for case in CASES.values()} == molecular


@pytest.mark.parametrize("case", CASES)
def test_the_order_of_components_changes_nothing(case):
    model = build(case)
    T, rho = states(model)
    for order in itertools.permutations(range(3)):
        shuffled = energy(build(case, order)._inner, T, rho[list(order)])
        assert shuffled == pytest.approx(energy(model._inner, T, rho), rel=1e-10)


@pytest.mark.parametrize("case", CASES)
def test_absent_components_leave_the_model_of_the_others(case):
    model = build(case)
    T, rho = states(model)
    for kept in ([0], [1], [2], [0, 1], [0, 2], [1, 2]):
        part = model._inner.restricted([model.components[i] for i in kept])
        whole = energy(model._inner, T, rho * np.isin(range(3), kept)[:, None])
        assert whole == pytest.approx(energy(part, T, rho[kept]), rel=1e-10, abs=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("case", FLUIDS)
def test_potentials_follow_from_the_energy_and_obey_gibbs_duhem(case, phase):
    model = build(case)
    T, rho = states(model)
    step = 1e-5 * rho * np.random.default_rng(4).uniform(0.2, 1, rho.shape)
    here, up, down = (phase(model, T, rho + sign * step) for sign in (0, 1, -1))
    change = energy(model._inner, T, rho + step) - energy(model._inner, T, rho - step)
    assert 2 * (here.mu * step).sum(0) == pytest.approx(change, rel=1e-6)
    assert (rho * (up.mu - down.mu) + 2 * step).sum(0) == pytest.approx(up.pressure - down.pressure, rel=1e-6)
    assert 2 * (here.hessian * step).sum(1) == pytest.approx(up.mu - down.mu, rel=1e-6, abs=1e-11)


@pytest.mark.parametrize("case", FLUIDS)
def test_infinite_dilution_is_the_limit_of_a_trace(case, phase):
    model = build(case)
    T, rho = states(model)
    for absent in ([0], [1], [2], [0, 1], [0, 2], [1, 2]):
        none, trace = (phase(model, T, np.where(np.isin(range(3), absent)[:, None], n, rho)) for n in (0, 1e-8))
        assert none.mu == pytest.approx(trace.mu, abs=1e-7)
        assert np.isfinite(none.hessian).all()


@pytest.mark.slow
@pytest.mark.parametrize("case", FLUIDS)
def test_parameter_gradients_match_differences(case, phase):
    model = build(case)
    T, rho = states(model)
    fitted = nonzero(model)
    here = phase(model, T, rho, fitted)
    size = np.abs(here.outputs) + np.array([rho.sum(0), *np.ones_like(rho)])
    for column, name in enumerate(fitted):
        up, down = (phase(moved(model, name, 1 + h), T, rho).outputs for h in (1e-5, -1e-5))
        assert here.gradients[:, column] * model[name] / size == pytest.approx((up - down) / 2e-5 / size, abs=2e-7), (
            name
        )


@pytest.mark.parametrize("case", ["cpa hv 3B", "pcp-saft"])
def test_third_and_fourth_derivatives_pass_through_association(case):
    """Critical points rest on the third, and their gradients on the fourth."""
    model = build(case)
    graph = Graph()
    T, rho = states(model)
    temperature, scale, *densities = symbols = graph.symbols(5)
    p = model._inner.arrays({name: graph.lift(model[name]) for name in nonzero(model)}, graph.lift(0))
    orders = [model._inner.definition.helmholtz(temperature, np.array(densities) * [scale, scale**2, 1], p)]
    for _ in range(4):
        orders.extend(gradient(orders[-1], [scale]))
    program = Program([], dict(enumerate(symbols)), dict(enumerate(orders)), [], graph.lift(0))
    here, up, down = tables = [np.vstack([T, np.full_like(T, 1 + h), rho]) for h in (0, 1e-5, -1e-5)]
    for table in tables:
        program.interpret(table, np.zeros(0), 1)
    assert here[3:] == pytest.approx((up - down)[2:4] / 2e-5, rel=1e-6)


@pytest.mark.parametrize("case", LIQUIDS)
def test_a_traced_liquid_obeys_gibbs_duhem_and_has_exact_gradients(case):
    model = build(case)
    T, x = states(model)
    x = x / x.sum(0)
    fitted = nonzero(model)
    definition = model._inner.definition
    graph = Graph()
    symbols = graph.symbols(4 + len(fitted))
    p = model._inner.arrays(dict(zip(fitted, symbols[4:], strict=True)), graph.lift(0))
    gibbs = definition.excess_gibbs(symbols[0], symbols[1:4], p)
    total = gibbs + definition.ln_vapor_pressure(symbols[0], p).sum()
    outputs = [total, *gradient(gibbs, symbols[1:4]), *gradient(total, symbols[4:])]
    program = Program([], dict(enumerate(symbols)), dict(enumerate(outputs)), [], graph.lift(0))

    def run(model, x):
        table = np.vstack([T, x, np.outer([model[name] for name in fitted], np.ones(len(T)))])
        program.interpret(table, np.zeros(0), 1)
        return table

    here = run(model, x)
    assert (x * here[1:4]).sum(0) == pytest.approx(energy(model._inner, T, x))
    step = 1e-5 * np.array([[1], [-2], [1]]) * x.min(0)
    change = (run(model, x + step) - run(model, x - step))[1:4]
    assert (np.abs((x * change).sum(0)) < 1e-4 * np.abs(change).max(0)).all()
    for name, slope in zip(fitted, here[4:], strict=True):
        up, down = (run(moved(model, name, 1 + h), x)[0] for h in (1e-6, -1e-6))
        assert slope * model[name] == pytest.approx((up - down) / 2e-6, rel=1e-6, abs=1e-7), name
