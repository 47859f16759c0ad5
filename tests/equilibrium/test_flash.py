"""The flash against thermo, against identities, and against differences."""

import numpy as np
import pytest
from peers import pure_values, teqp_cubic
from subjects.reservoir.condensate import NAMES, TRUTH, cubic, feeds, thermo_flasher
from support import ROOT, binary, solved, solver_for

import regress
from regress.equilibrium.flash.multiphase import MultiphaseFlash
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import NOTHING_FITTED, Status

WET = ["methane", "butane", "decane", "water"]
WET_KIJ = {f"kij[{name},water]": 0.5 for name in WET[:3]}


def phases_of(model, T, P, z):
    """Give, for each feed, a row of the amount, density and mole fractions of each phase, the densest first."""
    flash = MultiphaseFlash(Fluid(model._inner, ()), T, P, z)
    splits = flash.solve(NOTHING_FITTED)
    assert splits.solved.all()
    assert flash.stable.all()
    for i, count in enumerate(splits.count):
        moles = splits.shares[:count, :, i] * z[:, i]
        rows = np.column_stack([moles.sum(1), moles.sum(1) / splits.volumes[:count, i], moles / moles.sum(1)[:, None]])
        yield rows[np.argsort(-rows[:, 1])]


def assert_stable(model, T, P, phase, rng):
    """Check, by teqp's energies and none of our solvers, that no random state lies below the tangent plane."""
    _amount, density, *fractions = phase
    eos = teqp_cubic(model)
    rho = density * np.array(fractions)
    RT = eos.get_R(np.array(fractions)) * T
    b = 0.0778 * 8.314 * np.divide(pure_values(model, "Tc"), pure_values(model, "Pc"))
    potentials = np.log(rho) + eos.build_Psir_gradient_autodiff(T, rho) / RT
    for x, packing in zip(rng.dirichlet(np.full(len(b), 0.3), 150), rng.uniform(0.01, 0.95, 150), strict=True):
        total = packing / (x @ b)
        assert x @ (np.log(total * x + 1e-300) - potentials) - 1 + eos.get_Ar00(T, total, x) + P / (RT * total) > -1e-9


@pytest.mark.parametrize(("names", "values", "counts"), [(NAMES, {}, {1, 2}), (WET, WET_KIJ, {1, 2, 3})])
def test_random_feeds_split_as_in_thermo_and_are_stable(names, values, counts):
    model = regress.model("peng-robinson", names, values)
    rng = np.random.default_rng(1)
    size = 40
    T = rng.uniform(290, 520, size)
    P = 10 ** rng.uniform(5.5, 7.4, size)
    z = rng.dirichlet([4, 1, 1, 1], size).T
    flasher = thermo_flasher(model, liquids=2)
    seen = set()
    for i, ours in enumerate(phases_of(model, T, P, z)):
        found = flasher.flash(T=T[i], P=P[i], zs=z[:, i].tolist())
        theirs = np.array([[beta, each.rho(), *each.zs] for beta, each in zip(found.betas, found.phases, strict=True)])
        np.testing.assert_allclose(ours, theirs[np.argsort(-theirs[:, 1])], rtol=1e-5, atol=1e-7)
        assert_stable(model, T[i], P[i], ours[0], rng)
        seen.add(len(ours))
    assert seen == counts


def test_the_check_on_stability_catches_an_unstable_feed():
    with pytest.raises(AssertionError):
        assert_stable(cubic(), 300.0, 5e6, np.array([1, 4000, 0.6, 0.2, 0.1, 0.1]), np.random.default_rng(1))


def test_near_the_critical_point_the_halves_part_as_the_root_of_the_distance():
    critical = cubic().calc("envelope", z=feeds(1)[:, 0])["critical"]
    distance = np.array([1e-2, 1e-3, 1e-4, 2.5e-5])
    found = solved(cubic(), "flash", T=np.full(4, critical["T"]), P=critical["P"] * (1 - distance), z=feeds(4))
    assert not found["status"].any()
    gap = found["y[methane]"] - found["x[methane]"]
    assert gap[-1] < 0.003
    assert gap / np.sqrt(distance) == pytest.approx(gap[-1] / np.sqrt(distance[-1]), rel=0.01)
    assert found["vapor_fraction"][2:] == pytest.approx(0.5, abs=0.01)


def test_an_almost_pure_feed_and_an_almost_azeotropic_one_obey_the_lever_rule():
    model = regress.model("peng-robinson", ["CO2", "ethane"], {"kij[CO2,ethane]": 0.13})
    x = np.array([1e-6, 1e-4, 0.67])
    ends = solved(model, "bubble-pressure", T=np.full(3, 260), x=binary(x))
    found = solved(model, "flash", T=ends["T"], P=ends["P"], z=binary(0.7 * x + 0.3 * ends["y[carbon dioxide]"]))
    assert found["vapor_fraction"] == pytest.approx(0.3, abs=1e-4)


def test_a_warm_flash_gains_and_loses_phases_as_a_cold_one_has_them():
    model = regress.model("peng-robinson", WET, WET_KIJ)
    T = np.array([330.0])
    P = np.array([5e6])
    z = feeds(1, [0.6, 0.2, 0.1, 0.1])
    counts = []
    solver = solver_for(model, "flash", T=T, P=P, z=z)
    solver.solve(NOTHING_FITTED)
    for state in ((330, 5e6), (470, 5e6), (620, 5e6), (330, 5e6), (330, 4e7), (330, 5e6)):
        cold = solver_for(model, "flash", T=[state[0]], P=[state[1]], z=z)
        solver = solver.select(np.array([0]), cold.conditions)
        warm = solver.solve(NOTHING_FITTED)
        expected = cold.solve(NOTHING_FITTED)
        np.testing.assert_allclose(warm.values, expected.values, rtol=1e-6)
        if warm.status[0] != Status.SOLVED:
            counts.append(1)
        else:
            counts.append(3 if warm["third_fraction"][0] > 0 else 2)
    assert counts == [3, 2, 1, 3, 2, 3]


def test_an_absent_component_changes_nothing():
    three = regress.model("peng-robinson", WET[:3]).calc("flash", T=330, P=5e6, z=[0.6, 0.3, 0.1])["phases"]
    four = regress.model("peng-robinson", WET, WET_KIJ).calc("flash", T=330, P=5e6, z=[0.6, 0.3, 0.1, 0])["phases"]
    for without, with_none in zip(three, four, strict=True):
        assert with_none["x"] == pytest.approx([*without["x"], 0])


def test_a_fourth_phase_is_reported():
    names = ["methane", "CO2", "butane", "decane", "methanol", "water"]
    model = regress.model("peng-robinson", names, {"kij[methane,water]": 0.3})
    found = model.calc("flash", T=307.7, P=3.743e5, z=[0.296, 0.139, 0.148, 0.006, 0.188, 0.223])
    assert len(found["phases"]) == 3
    assert "metastable" in found["warnings"][0]


def test_saft_splits_a_condensate_with_water_and_methanol_into_three():
    """Mixture 4 of the thesis. Each phase, flashed on its own just off saturation, gives back the others."""
    model = regress.model(
        file=ROOT / "models" / "saft-ayyalasomayajula2003.toml", components=[*NAMES, "methanol", "water"]
    )
    z = [0.416, 0.078, 0.02, 0.006, 0.173, 0.307]
    found = model.calc("flash", T=335.93, P=1e7, z=z)
    aqueous, oil, gas = (np.array(phase["x"]) for phase in found["phases"])
    assert found["warnings"] == []
    *_, methanol, water = aqueous
    assert methanol + water > 0.95
    assert gas[0] > 0.8
    assert sum(phase["fraction"] * np.array(phase["x"]) for phase in found["phases"]) == pytest.approx(z)
    again = model.calc("flash", T=335.93, P=1e7, z=0.1 * aqueous + 0.7 * oil + 0.2 * gas)["phases"]
    assert [phase["fraction"] for phase in again] == pytest.approx([0.1, 0.7, 0.2])


def test_an_activity_model_has_a_flash_and_a_nearest_state():
    model = regress.model("nrtl", ["ethanol", "water"], {"A[ethanol,water]": -50, "A[water,ethanol]": 670})
    z = binary([0.2] * 3)
    T = np.full(3, 355.0)
    bubble, dew = (
        solved(model, f"{side}-pressure", T=T, **{key: z})["P"][0] for side, key in (("bubble", "x"), ("dew", "y"))
    )
    found = solved(model, "flash", T=T, P=[1.2 * bubble, (bubble + dew) / 2, 0.8 * dew], z=z)
    assert found["status"].tolist() == [Status.OUTSIDE_TWO_PHASE_REGION, Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION]
    assert found["P"] == pytest.approx([bubble, (bubble + dew) / 2, dew])


# Two phases, one above and one below the envelope, one beyond the cricondentherm, and a liquid.
STATES = {"T": [336, 336, 336, 450, 250], "P": [1.5e7, 2.5e7, 1e3, 8e6, 2.5e7], "z": feeds(5)}


@pytest.mark.parametrize(
    ("name", "model", "given"),
    [
        *((name, cubic, STATES) for name in ("flash", "expansion", "dropout")),
        ("saturation-pressure", cubic, {"T": [250, 336, 400, 450], "z": feeds(4)}),
        (
            "flash",
            lambda: regress.model("peng-robinson", WET, WET_KIJ | {"kij[methane,butane]": 0.02}),
            {"T": [400], "P": [8e6], "z": feeds(1, [0.5, 0.2, 0.1, 0.2])},
        ),
    ],
)
def test_gradients_equal_central_differences(name, model, given):
    model = model()
    fitted = list(TRUTH) if "water" not in model.components else ["kij[methane,butane]", "kij[butane,water]"]
    solver = solver_for(model, name, fitted, **given)
    theta = np.array([model[each] for each in fitted])
    solution = solver.solve(theta[:, None])
    assert np.isfinite(solution.values).all()
    size = abs(solution.values) + 1e-6
    for i, step in enumerate(1e-4 * np.eye(2)):
        above, below = (solver.solve((theta + sign * step)[:, None]).values for sign in (1, -1))
        np.testing.assert_allclose(solution.gradients[:, i] / size, (above - below) / 2e-4 / size, rtol=1e-4, atol=1e-5)
