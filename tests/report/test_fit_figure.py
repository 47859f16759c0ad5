"""What `Result.plot` draws: the measured points, the model's curves near them, the deviations, and the labels."""

import numpy as np
import pytest
from support import KIJ

import regress

MPA = 1e6
METHANE_CO2 = ["methane", "carbon dioxide"]


def evaluated(model, dataset, settings=None, **ranges):
    """Evaluate a model on some rows. Return the result, and the measured columns of those rows in SI."""
    result = regress.evaluate(model, regress.Database().select(dataset=dataset, **ranges), **(settings or {}))
    [group] = result._run.assessment.problem.groups
    return result, group.dataset


def in_order(points):
    points = np.asarray(points, float)
    points = points[np.isfinite(points).all(axis=1)]
    return points[np.lexsort(points.T)]


def markers(axes):
    """Return the points that are drawn without a line, with shape (points, 2)."""
    return in_order(np.vstack([line.get_xydata() for line in axes.lines if line.get_linestyle() == "None"]))


def curves(axes):
    return [line.get_xydata() for line in axes.lines if line.get_linestyle() == "-" and len(line.get_xdata()) > 2]


def in_view(axes, points):
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    x, y = points.T
    return ((left <= x) & (x <= right) & (bottom <= y) & (y <= top)).all()


def farthest_from_curves(axes, points):
    """Return the largest distance of a point from its nearest curve, as a share of the panel's size."""
    to_panel = (axes.transScale + axes.transLimits).transform
    lines = [to_panel(curve) for curve in curves(axes)]
    shares = np.linspace(0, 1, 20)[:, None, None]
    dense = np.vstack([(line[:-1] + shares * np.diff(line, axis=0)).reshape(-1, 2) for line in lines])
    distances = np.linalg.norm(to_panel(points)[:, None] - dense, axis=2)
    return np.nanmin(distances, axis=1).max()


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_an_isotherm_passes_near_its_points_only_with_a_good_kij(workspace):
    distances = {}
    for kij in (0.1, 0.0):
        model = regress.model("peng-robinson", METHANE_CO2, {KIJ: kij})
        result, rows = evaluated(model, "methane-co2_souza2020", T=(240, 245))
        diagram = result.plot().axes[0]
        fractions = np.concatenate([rows.fraction("x", "methane"), rows.fraction("y", "methane")])
        measured = in_order(np.column_stack([fractions, np.tile(rows.values["P"], 2) / MPA]))
        assert len(measured) > 5
        assert markers(diagram) == pytest.approx(measured)
        assert in_view(diagram, measured)
        assert (diagram.get_xlabel(), diagram.get_ylabel()) == ("x, y (methane)", "P / MPa")
        assert diagram.get_title(loc="left") == "methane + carbon dioxide"
        assert legend(diagram)[0] == f"{np.median(rows.values['T']):.4g} K"
        assert not diagram.patches  # An evaluation has no band.
        distances[kij] = farthest_from_curves(diagram, measured)
    assert distances[0.1] < 0.04 < 0.1 < distances[0.0]


def test_the_drawn_curve_and_deviations_are_those_of_the_model(workspace):
    model = regress.model("peng-robinson", METHANE_CO2, {KIJ: 0.1})
    settings = {"residual": "bubble-pressure", "quantities": ["P"]}
    result, rows = evaluated(model, "methane-co2_souza2020", settings, T=(240, 245), P=("2 MPa", "6 MPa"))
    diagram, deviations = result.plot().axes

    def bubble_pressure(T, x):
        return model.calc("bubble-pressure", T=T, x=[x, 1 - x])["P"]

    bubble_curve, _dew_curve = curves(diagram)
    x, P = bubble_curve[30]
    assert bubble_pressure(np.median(rows.values["T"]), x) == pytest.approx(P * MPA, rel=1e-7)

    measured = rows.values["P"]
    calculated = np.array(list(map(bubble_pressure, rows.values["T"], rows.fraction("x", "methane"))))
    expected = np.column_stack([measured / MPA, 100 * (calculated / measured - 1)])
    assert in_order(deviations.collections[0].get_offsets()) == pytest.approx(in_order(expected), abs=1e-5)
    assert (deviations.get_xlabel(), deviations.get_ylabel()) == ("P / MPa", "deviation in P / %")
    assert legend(deviations) == ["methane-co2_souza2020"]


def test_isobaric_rows_make_a_temperature_diagram(workspace):
    values = {"A[ethanol,water]": -30.0, "A[water,ethanol]": 650.0}
    result, rows = evaluated(regress.model("nrtl", ["ethanol", "water"], values), "ethanol-water_kamihama2012")
    diagram = result.plot().axes[0]
    assert diagram.get_ylabel() == "T / K"
    assert legend(diagram) == ["0.1013 MPa", "liquid", "vapour"]
    assert set(markers(diagram)[:, 1]) == set(rows.values["T"])
    assert farthest_from_curves(diagram, markers(diagram)) < 0.04


def test_a_solubility_is_drawn_as_the_fraction_of_the_gas(workspace):
    """Water is the first component, so the abscissa must switch to the second."""
    model = regress.model("peng-robinson", ["water", "carbon dioxide"], {"kij[water,CO2]": -0.095})
    result, rows = evaluated(model, "co2-water_wiebe1939", T=(320, 325), P=(0, "21 MPa"))
    diagram = result.plot().axes[0]
    measured = in_order(np.column_stack([rows.fraction("x", "carbon dioxide"), rows.values["P"] / MPA]))
    assert (diagram.get_xlabel(), diagram.get_ylabel()) == ("x (carbon dioxide)", "P / MPa")
    assert len(measured) > 4
    assert markers(diagram) == pytest.approx(measured)
    assert in_view(diagram, measured)
    assert farthest_from_curves(diagram, measured) < 0.1


def test_rows_that_make_no_diagram_show_measured_and_calculated_values(workspace):
    result, rows = evaluated(regress.model("peng-robinson", ["methane"]), "methane_reference-vapor-pressure")
    panel, _deviations = result.plot().axes
    measured, calculated = (np.asarray(points.get_offsets()) for points in panel.collections)
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("T / K", "P / MPa")
    assert measured == pytest.approx(np.column_stack([rows.values["T"], rows.values["P"] / MPA]))
    assert calculated == pytest.approx(measured, rel=0.04)
    assert calculated != pytest.approx(measured, rel=1e-3)


def test_the_band_of_a_fit_is_bounded_by_the_curves_at_the_ends_of_the_interval(workspace):
    data = regress.Database().select(dataset="methane-co2_souza2020", T=(240, 245), P=("2 MPa", "6 MPa"))
    model = regress.model("peng-robinson", METHANE_CO2)
    result = regress.fit(model, data, [KIJ], residual="bubble-pressure", quantities=["P"])
    diagram = result.plot().axes[0]
    assert legend(diagram)[-1] == "95 % band"

    # The outline goes out along one side of the bubble curve, and back along the other.
    outline = diagram.patches[0].get_xy()[:-1]
    T = np.median(result._run.assessment.problem.groups[0].dataset.values["T"])
    ends = result.to_dict()["parameters"][KIJ]["interval"]
    places_in_interval = []
    for x, P in (outline[25], outline[-26]):
        low, high = (model.with_values({KIJ: kij}).calc("bubble-pressure", T=T, x=[x, 1 - x])["P"] for kij in ends)
        places_in_interval.append((P * MPA - low) / (high - low))
    assert sorted(places_in_interval) == pytest.approx([0, 1], abs=0.03)
