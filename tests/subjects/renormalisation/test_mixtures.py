"""Mixtures. Tang shows hers only in figures, so the values are from a separate implementation of her equations."""

import numpy as np
import pytest
from support import KIJ, binary, solved, solver_for

import regress
from regress.equilibrium.solution import Conditions, Status

CELL = "phase-space-cell"
SOLVED = Status.SOLVED
BEYOND = Status.BEYOND_CRITICAL_POINT
OUTSIDE = Status.OUTSIDE_TWO_PHASE_REGION


def mixture(first="methane", second="CO2", kij=0.045, **options):
    """Make a renormalised binary with Tang's parameters for the components."""
    return regress.model("pc-saft-rg", [first, second], {f"kij[{first},{second}]": kij}, **options)


@pytest.mark.parametrize(
    ("pair", "form", "kij", "T", "x", "P", "y"),
    [
        (("methane", "CO2"), "isomorphic", 0.045, 288.5, [0.05, 0.1], [6.316, 7.328], [0.1212, 0.1864]),
        (("methane", "CO2"), CELL, 0.043, 288.5, [0.05, 0.1], [6.323, 7.349], [0.1203, 0.1787]),
        (("ethane", "pentane"), "isomorphic", 0.0073, 410.93, [0.4], [5.270], [0.6351]),
        (("ethane", "pentane"), CELL, 0.0073, 410.93, [0.4], [5.405], [0.6330]),
    ],
)
def test_bubble_points(pair, form, kij, T, x, P, y):
    found = solved(mixture(*pair, kij, mixture=form), "bubble-pressure", T=[T] * len(x), x=binary(x))
    assert found["P"] / 1e6 == pytest.approx(P, abs=1e-3)
    assert found[f"y[{pair[0]}]"] == pytest.approx(y, abs=1e-4)


def test_an_isotherm_ends_on_the_critical_locus():
    model = mixture()
    end = solved(model, "bubble-pressure", T=[288.5], x=binary(0.3))
    assert end["status"][0] == Status.BEYOND_CRITICAL_POINT
    assert end["P"][0] == pytest.approx(8.56e6, abs=5e3)
    critical = solved(model, "critical-point", x=binary(end["x[methane]"]))
    assert [critical["Tc"][0], critical["Pc"][0]] == pytest.approx([288.5, end["P"][0]], rel=1e-5)
    close = solved(model, "bubble-pressure", T=[288.5], x=binary(0.995 * end["x[methane]"]))
    assert close["status"][0] == Status.SOLVED


def test_the_locus_joins_the_pure_critical_points_through_an_azeotrope():
    locus = solved(mixture("CO2", "ethane", 0.1), "critical-point", x=binary([0, 1e-4, 0.5, 0.75, 1 - 1e-4, 1]))
    assert not locus["status"].any()
    assert locus["Tc"][[1, 4]] == pytest.approx(locus["Tc"][[0, 5]], abs=0.02)
    assert locus["Tc"][2] < locus["Tc"][3] < 300


@pytest.mark.parametrize(
    ("pair", "T"), [(("methane", "CO2"), 260), (("hydrogen sulfide", "methanol"), 400), (("methane", "decane"), 450)]
)
def test_every_way_of_asking_gives_the_same_tie_line(pair, T):
    model = mixture(*pair, 0.02)
    x = np.array([0.03, 0.3])
    T = [T, T]
    bubble = solved(model, "bubble-pressure", T=T, x=binary(x))
    P = bubble["P"]
    y = bubble[f"y[{pair[0]}]"]
    for name, near, given in (
        ("dew-pressure", {"P": P}, {"T": T, "y": binary(y)}),
        ("tie-line", None, {"T": T, "P": P}),
        ("bubble-temperature", {"T": T}, {"P": P, "x": binary(x)}),
        ("dew-temperature", {"T": T}, {"P": P, "y": binary(y)}),
    ):
        found = solved(model, name, near, **given)
        for label, values in bubble.items():
            assert found[label] == pytest.approx(values, rel=1e-6), (name, label)
    assert solved(model, "density", T=T, P=P, x=binary(x))["rho"] == pytest.approx(bubble["rho_liquid"])
    z = 0.25 * x[1] + 0.75 * y[1]
    phases = model.calc("flash", T=T[0], P=P[1], z=[z, 1 - z])["phases"]
    assert [phase["fraction"] for phase in phases] == pytest.approx([0.25, 0.75])
    assert len(model.calc("flash", T=T[0], P=P[1], z=[0.01, 0.99])["phases"]) == 1
    feeds = binary([x[1] / 2, z, (1 + y[1]) / 2])
    states = {"T": np.full(3, T[0]), "P": np.full(3, P[1])}
    assert solved(model, "flash", **states, z=feeds)["vapor_fraction"] == pytest.approx([0, 0.75, 1])
    table = model.calc("flash", **states, z=feeds.T)
    assert table["phases"].tolist() == [1, 2, 1]
    assert table["phase 1 fraction"].tolist() == pytest.approx([1, 0.25, 1])
    assert table["phase 2 rho"].isna().tolist() == [True, False, True]


def test_a_composition_that_the_locus_misses_is_compared_with_its_isotherm():
    model = mixture("methane", "H2S", 0.05)
    found = solved(model, "critical-point", {"T": [277.6]}, x=binary(0.55))
    end = solved(model, "bubble-pressure", T=[277.6], x=binary(0.55))
    assert found["status"][0] == Status.BEYOND_CRITICAL_POINT
    assert [found["Pc"][0], found["shortfall"][0]] == pytest.approx([end["P"][0], end["shortfall"][0]], rel=1e-3)


def test_with_large_cells_it_is_the_classical_mixture():
    """The liquid is well above the dome of its own composition, at whose edge the correction would have a kink."""
    components = ["methane", "ethane", "CO2"]
    x = [0.5, 0.2, 0.3]
    large = regress.model("pc-saft-rg", components, {f"L[{name}]": 1e3 for name in components})
    for name, state in (("bubble-pressure", {"T": 250}), ("critical-point", {})):
        found, classical = (model.calc(name, x=x, **state) for model in (large, regress.model("pc-saft", components)))
        assert [found["T"], found["P"]] == pytest.approx([classical["T"], classical["P"]], rel=1e-5)


@pytest.mark.parametrize(("form", "tolerance"), [("isomorphic", 1e-7), (CELL, 3e-4)])
def test_a_pure_end_is_the_pure_fluid(form, tolerance):
    pure = regress.model("pc-saft-rg", ["CO2"]).calc("saturation", T=288.5)["P"]
    assert mixture(mixture=form).calc("saturation", T=288.5, x=[0, 1])["P"] == pytest.approx(pure, rel=tolerance)


@pytest.mark.parametrize(
    ("form", "name", "given", "statuses"),
    [
        (
            "isomorphic",
            "bubble-pressure",
            {"T": [260, 288, 288, 310], "x": binary([0.2, 0.15, 0.4, 0.1])},
            [SOLVED, SOLVED, BEYOND, Status.SUPERCRITICAL],
        ),
        ("isomorphic", "dew-pressure", {"T": [288, 288], "y": binary([0.1, 0.3])}, [SOLVED, OUTSIDE]),
        ("isomorphic", "tie-line", {"T": [288] * 3, "P": [7e6, 9e6, 4e6]}, [SOLVED, BEYOND, OUTSIDE]),
        ("isomorphic", "bubble-temperature", {"P": [6e6], "x": binary(0.1)}, [SOLVED]),
        ("isomorphic", "critical-point", {"x": binary([0, 0.3])}, [SOLVED, SOLVED]),
        (CELL, "bubble-pressure", {"T": [280], "x": binary(0.1)}, [SOLVED]),
    ],
)
def test_gradients_equal_differences_for_unsolved_rows_too(form, name, given, statuses):
    solver = solver_for(mixture(mixture=form), name, [KIJ, "sigma[CO2]", "L[CO2]"], **given)
    theta = np.array([[0.045], [2.7852], [1.82]])
    solution = solver.solve(theta)
    assert solution.status.tolist() == statuses
    for i, step in enumerate(1e-4 * np.eye(3)[..., None]):
        above = solver.solve(theta + step)
        below = solver.solve(theta - step)
        shortfall_slope = (above.shortfall - below.shortfall) / 2e-4
        assert solution.shortfall_gradients[i] == pytest.approx(shortfall_slope, rel=5e-3, abs=1e-3)
        slope = (above.values - below.values) / 2e-4
        assert (abs(slope - solution.gradients[:, i]) <= 5e-3 * abs(slope) + 1e-3 * abs(solution.values) + 1e-6).all()


def test_a_solver_that_follows_the_parameters_agrees_with_a_fresh_one():
    given = {"T": np.full(6, 293.0), "x": binary(np.linspace(0.12, 0.17, 6))}
    following = solver_for(mixture(), "bubble-pressure", [KIJ], **given)
    seen = set()
    for kij in (0.0, 0.05, 0.2, 0.19, -0.05):
        fresh = solver_for(mixture(), "bubble-pressure", [KIJ], **given).solve(np.array([[kij]]))
        found = following.solve(np.array([[kij]]))
        assert found.status.tolist() == fresh.status.tolist()
        assert found.values == pytest.approx(fresh.values, rel=1e-4, abs=2e-5)
        seen.add(tuple(found.status))
    assert len(seen) > 1
    moved = following.select(np.array([0]), Conditions({"T": np.array([285.0]), "x": binary(0.1)}))
    fresh = solved(mixture(kij=0.03), "bubble-pressure", T=[285], x=binary(0.1))
    assert moved.solve(np.array([[0.03]]))["P"] == pytest.approx(fresh["P"])


def test_a_liquid_that_would_split_is_reported():
    model = mixture()
    assert not model.calc("bubble-pressure", T=150, x=[0.02, 0.98])["warnings"]
    assert "metastable" in model.calc("bubble-pressure", T=150, x=[0.3, 0.7])["warnings"][0]


@pytest.mark.parametrize(("name", "state"), [("critical-point", {}), ("density", {"T": 300, "P": 1e6})])
def test_the_cell_form_says_what_it_lacks(name, state):
    with pytest.raises(regress.InputError, match=f"cannot calculate {name}"):
        mixture(mixture=CELL).calc(name, x=[0.5, 0.5], **state)
