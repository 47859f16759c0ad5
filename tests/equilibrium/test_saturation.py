"""Saturation pressures, expansions and envelopes."""

import numpy as np
import pytest
from peers import teqp_cubic, teqp_pressure
from subjects.reservoir.condensate import FEED, NAMES, PSI, T, cubic, feeds, thermo_flasher, thesis_model
from support import ROOT, solved, solver_for

import regress
from regress.equilibrium.solution import Status


def test_the_condensate_of_the_thesis_has_the_independently_computed_dew_point_and_dropout():
    model = thesis_model()
    dew = model.calc("saturation-pressure", T=T, z=FEED)
    assert dew["P"] / PSI == pytest.approx(2820, abs=5)
    assert dew["vapor_fraction"] == 1
    assert dew["warnings"] == []
    found = solved(model, "expansion", T=np.full(3, T), P=np.array([1200, 2000, 2500]) * PSI, z=feeds(3))
    assert found["dropout_tot"] == pytest.approx([0.0683, 0.1656, 0.2205], abs=6e-5)


def test_without_kij_it_has_a_bubble_point():
    assert regress.model("saft", NAMES).calc("saturation-pressure", T=T, z=FEED)["vapor_fraction"] == 0


@pytest.mark.parametrize(("T", "liquid_above"), [(336.0, 0), (270.0, 1)])
def test_an_expansion_has_the_volumes_of_thermo(T, liquid_above):
    saturated = cubic().calc("saturation-pressure", T=T, z=FEED)["P"]
    flasher = thermo_flasher(cubic())
    P = saturated * np.array([0.3, 0.9, 1 - 1e-7, 1.000001, 1.3])
    found = solved(cubic(), "expansion", T=np.full(5, T), P=P, z=feeds(5))
    reference = flasher.flash(T=T, P=P[3], zs=FEED.tolist())
    assert reference.phase_count == 1
    for i in (0, 1, 4):
        theirs = flasher.flash(T=T, P=P[i], zs=FEED.tolist())
        if P[i] < saturated:
            poorest_in_methane = np.argmin([phase.zs[0] for phase in theirs.phases])
            liquid = theirs.phases[poorest_in_methane].V() * theirs.betas[poorest_in_methane]
        else:
            liquid = theirs.V() if liquid_above else 0
        expected = liquid / theirs.V(), liquid / reference.V(), theirs.V() / reference.V()
        assert [found[key][i] for key in ("dropout_tot", "dropout_sat", "V_rel")] == pytest.approx(expected, rel=1e-5)
    assert found["dropout_sat"][2:4] == pytest.approx(liquid_above, abs=1e-4)


@pytest.mark.parametrize("z", [[0.3, 0.3, 0.38, 0.02], [0.09, 0.09, 0.12, 0.7]])
def test_oil_and_water_above_the_bubble_point_are_both_liquid(z):
    names = ["methane", "butane", "decane", "water"]
    model = regress.model("peng-robinson", names, {f"kij[{name},water]": 0.5 for name in names[:3]})
    state = {"T": [330, 330], "P": [2e7, 2e6], "z": feeds(2, z)}
    assert (solved(model, "flash", **state)["third_fraction"] > 0).tolist() == [False, True]
    above, below = solved(model, "dropout", **state)["dropout_tot"]
    assert above == pytest.approx(1)
    assert 0 < below < 0.5


def test_the_saturation_pressure_is_smooth_from_dew_to_bubble_point():
    """A parameter takes the critical point through the temperature, in ever finer steps."""
    solver = solver_for(cubic(), "saturation-pressure", ["kij_heavy", "kij[methane,butane]"], T=[305.0], z=feeds(1))

    def at(kij):
        """Return the pressure, its derivative by kij_heavy, and whether it is a dew point."""
        solution = solver.solve(np.array([[kij], [0.02]]))
        assert solution.status[0] == Status.SOLVED
        return solution["P"][0], solution.gradient("P")[0, 0], solution["vapor_fraction"][0] == 1

    def is_dew_point(kij):
        return at(kij)[-1]

    low = -0.05
    high = 0.15
    assert not is_dew_point(low)
    assert is_dew_point(high)
    while high - low > 1e-6:
        middle = (low + high) / 2
        if is_dew_point(middle):
            high = middle
        else:
            low = middle
    kij = low + np.array([-3e-3, -1e-3, -1e-4, 0, 1e-4, 1e-3, 3e-3])
    P, slope, _ = np.transpose([at(value) for value in kij])
    curve = np.polynomial.Polynomial.fit(kij, P, 2)
    assert pytest.approx(curve(kij), rel=2e-6) == P
    assert slope == pytest.approx(curve.deriv()(kij), rel=2e-3)


def test_it_is_found_from_nothing_right_beside_the_critical_point():
    model = regress.model("saft", NAMES)
    rise = np.outer([-1, 1], np.logspace(-4, 0, 12)).ravel()
    critical = model.calc("envelope", z=FEED)["critical"]
    found = solved(model, "saturation-pressure", T=critical["T"] + rise, z=feeds(len(rise)))
    curve = np.polynomial.Polynomial.fit(rise, found["P"], 2)
    assert found["P"] == pytest.approx(curve(rise), rel=1e-5)
    assert curve(0) == pytest.approx(critical["P"], rel=1e-5)


def test_a_feed_that_is_too_hot_has_the_cricondentherm_and_no_dropout():
    warmest = cubic().calc("envelope", z=FEED)["cricondentherm"]
    T = warmest["T"] * np.array([0.99999, 1.1])
    found = solved(cubic(), "saturation-pressure", T=T, z=feeds(2))
    assert found["status"].tolist() == [Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION]
    assert (found["P"][1], found["shortfall"][1]) == pytest.approx((warmest["P"], np.log(1.1)))
    assert 1 < found["P"][0] / warmest["P"] < 1.03
    assert cubic().calc("dropout", T=T[1], P=5e6, z=FEED)["dropout_tot"] == 0
    with pytest.raises(regress.SolveError, match="outside-two-phase-region"):
        cubic().calc("expansion", T=T[1], P=5e6, z=FEED)


@pytest.mark.slow
@pytest.mark.parametrize("fluid", ["condensate", "blackoil"])
def test_a_north_sea_envelope_holds_in_thermo_and_teqp(fluid):
    model = regress.model("srk", analysis=str(ROOT / "datasets" / "composition" / f"northsea-{fluid}_pedersen1989.csv"))
    found = model.calc("envelope")
    assert not found["open"]
    assert found["bubble"]["P"][0] < 3e4
    flasher = thermo_flasher(model)
    eos = teqp_cubic(model)
    z = np.array(found["z"])
    for side in ("dew", "bubble"):
        assert [found[side][key][-1] for key in "TP"] == list(found["critical"].values())
    T = np.array([0.55, 0.85]) * found["cricondentherm"]["T"]
    upper = np.hstack([[found[side][key] for key in "TP"] for side in ("dew", "bubble")])
    upper = upper[:, (upper[1] > found["cricondentherm"]["P"])]
    P = solved(model, "saturation-pressure", T=T, z=feeds(2, z))["P"]
    assert pytest.approx(np.interp(T, *upper[:, np.argsort(upper[0])]), rel=1e-3) == P
    for state in zip(T, P, strict=True):
        counts = [
            flasher.flash(T=state[0], P=state[1] * factor, zs=z.tolist()).phase_count for factor in (0.998, 1.002)
        ]
        assert counts == [2, 1]

    # At the critical point teqp's Hessian is singular, and stays so along its null vector.
    critical = found["critical"]
    rho = z * model.calc("density", **critical, x=z)["rho"]
    assert teqp_pressure(eos, critical["T"], rho) == pytest.approx(critical["P"])

    def softest(rho):
        hessian = eos.build_Psi_Hessian_autodiff(critical["T"], rho) / (eos.get_R(z) * critical["T"])
        values, vectors = np.linalg.eigh(hessian * np.sqrt(np.outer(rho, rho)))
        return values[0], vectors[:, 0] * np.sqrt(rho * rho.sum())

    value, direction = softest(rho)
    assert abs(value) < 1e-6
    assert abs(softest(rho + 1e-4 * direction)[0] - softest(rho - 1e-4 * direction)[0]) / 2e-4 < 1e-3
