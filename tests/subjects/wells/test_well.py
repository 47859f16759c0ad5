"""The steady radial well: an independent solution, closed forms, gradients, and impossible wells."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

import regress
from regress.equilibrium.phase_viscosity import phase_viscosity
from regress.equilibrium.solution import NOTHING_FITTED, Status
from regress.report.boundary_figure import boundary_figure
from regress.report.equations import equations, typeset
from tests.support import is_drawn, solved, solver_for

ALKANES = ["methane", "butane", "heptane", "decane"]
GAS = [0.8, 0.15, 0.038, 0.012]
OIL = [0.4, 0.1, 0.1, 0.4]
PSI = 6894.757293168
STATE = {"T": (145 + 459.67) / 1.8, "P": 1200 * PSI, "z": GAS}
LAYER = {"permeability": "10 mD", "thickness": 30, "r_well": 0.1, "r_outer": 300, "P_reservoir": 3000 * PSI}
CONDUCTANCE = 2 * np.pi * 9.869233e-15 * 30
RESISTANCE = np.log(3000)
PARACHORS = {f"parachor[{name}]": value for name, value in zip(ALKANES, [77.3, 191.7, 312.5, 433.5], strict=True)}
STRAIGHT_RING = {"kr0_treated": 1, "kr_n_treated": 1}


def well(values=None, components=ALKANES, type="peng-robinson"):
    """Make the model of the check well, with the options that these values need."""
    values = LAYER | {"kr_n": 2.3} | (values or {})
    options = {"treated": "r_treated" in values}
    if "Nc0" in values:
        options |= {"capillary_number": True, "interface": "parachor"}
        values = PARACHORS | values
    return regress.model(type, components, values, viscosity_model="lbc", rock="corey", well="radial", **options)


def rate(values=None, **state):
    return well(values).calc("well-rate", **STATE | state)["well_rate"]


def by_flashes(model, T, P, z, count=400):
    """Integrate the mobility over plain flashes, which are closest together at the saturation pressure."""
    top = model["P_reservoir"]
    corner = model.calc("saturation-pressure", T=T, z=z)["P"]
    u = np.linspace(1e-3, 1, count) ** 3
    total = 0.0
    for pressures in (corner - (corner - P) * u[::-1], corner + (top - corner) * u):
        flash = model.calc("flash", T=T, P=pressures, z=z)
        resistances = []
        for phase in ("phase 1", "phase 2"):
            x = flash[[f"{phase} x[{name}]" for name in ALKANES]].to_numpy().T
            v = 1 / flash[f"{phase} rho"].to_numpy()
            mu = phase_viscosity(model._inner, (), NOTHING_FITTED, np.full(count, T), x, v).value
            resistances.append(np.nan_to_num(flash[f"{phase} fraction"].to_numpy() * v * mu))
        n = model["kr_n"]
        total += trapezoid((resistances[0] ** (1 / n) + resistances[1] ** (1 / n)) ** -n, pressures)
    return CONDUCTANCE * total / RESISTANCE


# The expected values come from a separate program, which integrated the differential equation.
@pytest.mark.parametrize(
    ("values", "expected", "bank"),
    [
        ({"kr_n": 1}, 773.790, 104.6),
        ({"kr_n": 2}, 447.845, 48.6),
        ({"kr_n": 3}, 277.073, 15.8),
        ({}, 384.222, 35.9),
        ({"Nc0": 1e-3}, 397.48, 38.6),
        ({"Nc0": 1e-4}, 435.60, 46.1),
        ({"Nc0": 1e-5}, 535.68, 65.5),
        (STRAIGHT_RING | {"r_treated": 1}, 462.60, 51.5),
        (STRAIGHT_RING | {"r_treated": 3}, 512.66, 61.1),
    ],
)
def test_the_check_well(values, expected, bank):
    found = well(values).calc("well-rate", **STATE)
    assert found["well_rate"] == pytest.approx(expected, rel=1.2e-5)
    assert found["r_bank"] == pytest.approx(bank, abs=0.05)
    assert found["skin_bank"] == pytest.approx(RESISTANCE * (773.790 / expected - 1), abs=3e-4)


@pytest.mark.filterwarnings("ignore:no value was given")
@pytest.mark.parametrize(
    ("T", "P", "z"),
    [(350.0, 2e6, OIL), (400.0, 2e5, GAS), (312.0, 8e6, GAS), (309.5, 8e6, GAS)],
    ids=["oil", "below the lower dew point", "3 K from critical", "0.4 K from critical"],
)
def test_the_rate_agrees_with_a_sum_over_flashes(T, P, z):
    model = well({"P_reservoir": 2.5e7})
    assert model.calc("well-rate", T=T, P=P, z=z)["well_rate"] == pytest.approx(by_flashes(model, T, P, z), rel=1e-4)


def test_an_ideal_gas_of_constant_viscosity_follows_the_squares_of_the_pressures():
    dilute = {f"lbc_a{power}": 0 for power in range(1, 5)} | {"P_reservoir": 2e5, "Pc[nitrogen]": 3e9}
    model = well(dilute, ["nitrogen"])
    mu = model.calc("viscosity", T=320, P=1e5)["mu"]
    expected = CONDUCTANCE / 2 * (2e5**2 - 1e5**2) / (mu * regress.R * 320 * RESISTANCE)
    assert model.calc("well-rate", T=320, P=1e5)["well_rate"] == pytest.approx(expected, rel=1e-6)


def test_a_constant_mobility_gives_a_rate_in_proportion_to_the_drawdown():
    model = well({"P_reservoir": 2.001e7})
    middle = {"T": 350, "P": 2e7, "x": OIL}
    mobility = model.calc("density", **middle)["rho"] / model.calc("viscosity", **middle)["mu"]
    found = model.calc("well-rate", T=350, P=1.999e7, z=OIL)
    assert found["well_rate"] == pytest.approx(CONDUCTANCE * mobility * 2e4 / RESISTANCE, rel=1e-6)
    assert (found["r_bank"], found["skin_bank"]) == pytest.approx((0.1, 0))


def test_a_vanishing_threshold_gives_straight_lines():
    assert rate({"Nc0": 1e-12, "Nc_exponent": 1}) == pytest.approx(rate({"kr_n": 1}), rel=1e-5)


@pytest.mark.parametrize("skin", [-2.0, 5.0])
def test_a_skin_adds_to_the_logarithm_of_the_radii(skin):
    assert rate({"skin": skin}) == pytest.approx(rate() * RESISTANCE / (RESISTANCE + skin), rel=1e-10)


def test_a_ring_of_proportional_mobility_is_a_skin():
    all_split = {"P_reservoir": 1.5e7, "kr0": 0.3}
    ring = {"kr0_treated": 0.9, "kr_n_treated": 2.3, "r_treated": 2}
    assert rate(all_split | ring) == pytest.approx(rate(all_split | {"skin": (1 / 3 - 1) * np.log(20)}), rel=1e-9)
    assert "two phases at P_reservoir" in " ".join(well(all_split).calc("well-rate", **STATE)["warnings"])


def test_gradients_agree_with_differences():
    values = {"Nc0": 1e-4, "kr0": 0.9, "kr0_treated": 0.95, "kr_n_treated": 1.5, "r_treated": 2, "skin": 1.5}
    model = well(values | {"kij[methane,decane]": 0.03, "P_reservoir": 2.3e7})
    fitted = [*values, *LAYER, "kr_n", "Nc_exponent", "kij[methane,decane]", "Vc[heptane]", "parachor[butane]"]
    theta = np.array([[model[name]] for name in fitted])
    # A condensate, the same below its lower dew point, and an oil.
    state = {"T": [STATE["T"], 400.0, 350.0], "P": [8e6, 3e5, 5e6], "z": np.transpose([GAS, GAS, OIL])}
    solver = solver_for(model, "well-rate", fitted, **state)
    found = solver.solve(theta)
    # All parameters move at once, each by its own amount, so an error in any one gradient shows.
    step = 2e-5 * np.random.default_rng(0).uniform(0.5, 1.5, theta.shape) * theta
    difference = (solver.solve(theta + step).values - solver.solve(theta - step).values) / 2
    expected = (found.gradients * step).sum(1)
    assert difference[0] == pytest.approx(expected[0], rel=1e-6)
    assert difference == pytest.approx(expected, rel=3e-5)


def test_gradients_pass_through_the_characterisation_of_a_plus_fraction():
    values = LAYER | {"kr_n": 2.3, "M[C7+]": 0.2, "rho[C7+]": 840}
    options = {"characterisation": "twu", "split": "gamma", "pseudo_components": 2, "viscosity_model": "lbc"}
    model = regress.model("peng-robinson", ["methane", "C7+"], values, rock="corey", well="radial", **options)
    fitted = ["Tc_multiplier", "Vc_multiplier"]
    solver = solver_for(model, "well-rate", fitted, T=[370.0], P=[5e6], z=[[0.4], [0.4], [0.2]])
    found = solver.solve(np.ones((2, 1)))
    assert found["r_bank"] > 0.2
    for gradient, step in zip(found.gradient("well_rate"), 1e-5 * np.eye(2)[..., None], strict=True):
        difference = (solver.solve(1 + step)["well_rate"] - solver.solve(1 - step)["well_rate"]) / 2e-5
        assert gradient == pytest.approx(difference, rel=1e-6)


def test_an_impossible_sample_costs_no_other():
    solver = solver_for(
        well(), "well-rate", ["P_reservoir"], T=[STATE["T"]] * 2, P=[8e6] * 2, z=np.transpose([GAS] * 2)
    )
    found = solver.solve(np.array([[7e6, 3000 * PSI]]))
    assert found.status.tolist() == [Status.NO_SOLUTION, Status.SOLVED]
    assert found["well_rate"][1] == pytest.approx(rate(P=8e6))


def test_the_profile_runs_from_the_well_to_the_boundary_and_is_drawn():
    result = well({"Nc0": 1e-4}).calc("well-profile", **STATE)
    r, P, k_rg, k_ro, Nc = (np.array(result["profile"][key]) for key in ("r", "P", "k_rg", "k_ro", "Nc"))
    assert [r[0], r[-1], P[0], P[-1]] == pytest.approx([0.1, 300, 1200 * PSI, 3000 * PSI], rel=1e-5)
    assert (np.diff(r) > 0).all() and (k_rg[r > result["r_bank"]] == 1).all()
    # At 1200 psia the gas has β = 0.838494, v = 278.15 cm³/mol and μ = 0.01382 cP, and σ is 4.381 mN/m.
    velocity = 435.60 * 0.838494 * 278.15e-6 / (2 * np.pi * 0.1 * 30)
    assert [k_rg[0] / k_ro[0], Nc[0]] == pytest.approx([1.6375, velocity * 0.01382e-3 / 4.381e-3], rel=5e-4)
    figure = boundary_figure(result, "well-profile", {"r": "m"})
    assert figure.axes[0].get_xlabel() == "r / m"
    assert is_drawn(figure, P / 1e6) and is_drawn(figure, k_rg)


def test_a_fluid_that_boils_between_the_pressures_has_no_rate():
    model = well({"P_reservoir": 3e6}, ["propane"])
    with pytest.raises(regress.SolveError, match="its density jumps"):
        model.calc("well-rate", T=300, P=1e5)
    assert solved(model, "well-rate", T=[300.0], P=[2e6], z=[[1.0]])["well_rate"] > 0


def test_the_equations_are_printed():
    parts = equations(well({"Nc0": 1e-4})._inner)[-3:]
    assert [part.title for part in parts] == [
        "Relative permeabilities (Corey)",
        "Capillary number",
        "Steady radial well",
    ]
    assert not any("{" in typeset(line) for part in parts for line in part.lines)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"r_outer": 0.05}, "r_outer = 0.05 m must be larger than r_well = 0.1 m"),
        ({"skin": -9}, "skin = -9 makes the well's effective radius"),
        (STRAIGHT_RING | {"r_treated": 400}, "r_treated = 400 m must lie between"),
        (STRAIGHT_RING | {"r_treated": 1, "skin": -3}, "no fluid would pass the treated rock"),
        ({"P_reservoir": "1200 psia"}, "must be below P_reservoir"),
        ({"P_reservoir": 3000}, "P_reservoir"),
        ({"permeability": 10}, "permeability"),
        ({"thickness": -1}, "thickness"),
        ({"kr_n": 0.5}, "kr_n"),
        ({"r_treated": 1}, "no value for kr0_treated"),
        ({"kr0_treated": 1}, "treated = true"),
    ],
)
def test_an_impossible_well_is_refused(values, message):
    with pytest.raises(regress.InputError, match=message):
        rate(values, P="1200 psia")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, 'no well: add well = "radial"'),
        ({"well": "radial"}, 'add rock = "corey"'),
        ({"rock": "corey"}, 'add viscosity_model = "lbc"'),
        ({"rock": "corey", "viscosity_model": "lbc", "capillary_number": True}, 'add interface = "parachor"'),
        ({"rock": "corey", "treated": "perhaps"}, "true or false"),
        ({"rock": "granite"}, "unknown"),
    ],
)
def test_a_missing_part_of_the_model_is_named(options, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("srk", ["methane"], **options).calc("well-rate", T=300, P=1e6)


def test_the_reservoir_may_have_a_gauge_pressure():
    assert well({"P_reservoir": "3000 psig"})["P_reservoir"] == pytest.approx(3000 * PSI + 101325)


def test_water_is_refused():
    with pytest.raises(regress.InputError, match="without its water"):
        well(components=["methane", "water"]).calc("well-rate", T=300, P=1e6, z=[0.99, 0.01])
