"""What `Result.plot` draws: the measured points, the model's curves near them, the deviations, and the labels."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from report.drawn import curves, farthest_from_curves, in_order, in_view, legend, markers
from support import KIJ, select_table

import regress
from regress.report.phase_bands import CORNERS

MPA = 1e6
METHANE_CO2 = ["methane", "carbon dioxide"]


def evaluated(model, dataset, settings=None, **ranges):
    """Evaluate a model on some rows. Return the result, and the measured columns of those rows in SI."""
    result = regress.evaluate(model, regress.Database().select(dataset=dataset, **ranges), **(settings or {}))
    [group] = result._run.assessment.problem.groups
    return result, group.dataset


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
        assert (diagram.get_xlabel(), diagram.get_ylabel()) == ("x, y(methane)", "P / MPa")
        assert diagram.figure.get_suptitle() == "methane + carbon dioxide"
        assert legend(diagram)[0] == "243.15 K"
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
    expected = np.column_stack([rows.fraction("x", "methane"), 100 * (calculated / measured - 1)])
    assert markers(deviations) == pytest.approx(in_order(expected), abs=1e-5)
    assert (deviations.get_xlabel(), deviations.get_ylabel()) == ("x(methane)", "deviation in P / %")
    assert legend(deviations)[:2] == ["243.15 K", "methane-co2_souza2020"]


def nrtl(scale=1.0):
    return regress.model("nrtl", ["ethanol", "water"], {"A[ethanol,water]": -30.0, "A[water,ethanol]": 650.0 * scale})


def test_isobaric_rows_make_a_temperature_diagram_and_an_x_y_diagram(workspace):
    result, rows = evaluated(nrtl(), "ethanol-water_kamihama2012", {"residual": "bubble-temperature"})
    diagram, x_y, in_T, in_y = result.plot().axes
    assert diagram.get_ylabel() == "T / K"
    explained = ["y = x", "liquid (filled)", "vapour (open)", "model", "standard uncertainty"]
    assert legend(diagram) == ["101.3 kPa", "ethanol-water_kamihama2012", *explained]
    assert set(markers(diagram)[:, 1]) == set(rows.values["T"])
    assert farthest_from_curves(diagram, markers(diagram)) < 0.04

    x = rows.fraction("x", "ethanol")
    y = rows.fraction("y", "ethanol")
    assert markers(x_y) == pytest.approx(in_order(np.column_stack([x, y])))
    assert farthest_from_curves(x_y, markers(x_y)) < 0.02

    # The deviations are in kelvin, and in the fraction of one component on both sides of y = 0.5.
    states = [nrtl().calc("bubble-temperature", P=101300, x=[each, 1 - each]) for each in x]
    misses_in_T = np.array([state["T"] for state in states]) - rows.values["T"]
    misses_in_y = np.array([state["y"][0] for state in states]) - y
    assert (in_T.get_ylabel(), in_y.get_ylabel()) == ("deviation in\nT / K", "deviation in\ny(ethanol)")
    assert markers(in_T) == pytest.approx(in_order(np.column_stack([x, misses_in_T])), abs=1e-5)
    assert markers(in_y) == pytest.approx(in_order(np.column_stack([x, misses_in_y])), abs=1e-6)


def test_four_isobars_and_an_isotherm_of_one_table_are_drawn_as_such(workspace):
    """The rows are synthetic."""
    x = np.linspace(0.02, 0.95, 14)
    states = [nrtl().calc("bubble-pressure", T=323.15, x=[each, 1 - each]) for each in x]
    for P in (13150, 19700, 32860, 101325):
        states += [nrtl().calc("bubble-temperature", P=P, x=[each, 1 - each]) for each in x]
    columns = {"T [K]": [each["T"] for each in states], "P [Pa]": [each["P"] for each in states]}
    rows = select_table("mixed", "vle", ["ethanol", "water"], columns | {"x[ethanol]": np.tile(x, 5)})
    isothermal, _, isobaric, _ = regress.evaluate(nrtl(), rows).plot().axes
    assert (isothermal.get_ylabel(), legend(isothermal)[:2]) == ("P / kPa", ["323.15 K", "mixed"])
    assert legend(isobaric)[:5] == ["13.15 kPa", "19.7 kPa", "32.86 kPa", "101.3 kPa", "mixed"]
    assert len(markers(isothermal)) + len(markers(isobaric)) == len(states)
    assert farthest_from_curves(isobaric, markers(isobaric)) < 0.005


def test_every_one_of_many_isotherms_has_its_curve_and_its_entry(workspace):
    """The rows are synthetic."""
    temperatures = np.arange(300.0, 360.0, 5)
    T = np.repeat(temperatures, 5)
    x = np.tile([0.1, 0.2, 0.4, 0.6, 0.8], len(temperatures))
    P = [nrtl().calc("bubble-pressure", T=each, x=[share, 1 - share])["P"] for each, share in zip(T, x, strict=True)]
    rows = select_table("many", "vle", ["ethanol", "water"], {"T [K]": T, "P [Pa]": P, "x[ethanol]": x})
    diagrams = regress.evaluate(nrtl(), rows).plot().axes[::2]
    assert [name for axes in diagrams for name in legend(axes) if " K" in name] == [f"{t:g} K" for t in temperatures]
    assert all(farthest_from_curves(axes, markers(axes)) < 0.005 for axes in diagrams)


def test_the_curves_of_two_liquids_do_not_cross_over(workspace):
    """The solver exchanges its two liquids near 350 K. The rows are synthetic."""
    model = regress.model("nrtl", ["1-butanol", "water"], {"A[1-butanol,water]": 100.0, "A[water,1-butanol]": 1300.0})
    columns = {"T [K]": [320, 340, 360], "x[1-butanol]": [0.016] * 3, "y[1-butanol]": [0.45, 0.42, 0.39]}
    diagram = regress.evaluate(model, select_table("lle", "lle", model.components, columns)).plot().axes[0]
    lean, rich = curves(diagram)
    assert np.nanmax(lean[:, 0]) < 0.1 < np.nanmin(rich[:, 0])


def test_a_solubility_is_drawn_as_the_fraction_of_the_gas(workspace):
    """Water is the first component, so the abscissa must switch to the second."""
    model = regress.model("peng-robinson", ["water", "carbon dioxide"], {"kij[water,CO2]": -0.095})
    result, rows = evaluated(model, "co2-water_wiebe1939", T=(320, 325), P=(0, "21 MPa"))
    diagram = result.plot().axes[0]
    measured = in_order(np.column_stack([rows.fraction("x", "carbon dioxide"), rows.values["P"] / MPA]))
    assert (diagram.get_xlabel(), diagram.get_ylabel()) == ("x(carbon dioxide)", "P / MPa")
    assert len(measured) > 4
    assert markers(diagram) == pytest.approx(measured)
    assert in_view(diagram, measured)
    assert farthest_from_curves(diagram, measured) < 0.1


def across_the_band(diagram):
    """Return a point on each edge of the first band: the corners of one polygon that lie straight across its chord."""
    band = next(patch for patch in diagram.patches if isinstance(patch, PathPatch))
    polygons = band.get_path().vertices.reshape(-1, CORNERS + 1, 2)
    return polygons[15, [CORNERS // 4, 3 * CORNERS // 4]]


def test_the_band_of_a_fit_is_bounded_by_the_curves_at_the_ends_of_the_interval(workspace):
    data = regress.Database().select(dataset="methane-co2_souza2020", T=(240, 245), P=("2 MPa", "6 MPa"))
    model = regress.model("peng-robinson", METHANE_CO2)
    result = regress.fit(model, data, [KIJ], residual="bubble-pressure", quantities=["P"])
    diagram = result.plot(model_error=False).axes[0]
    assert "95 % band" in legend(diagram)

    T = np.median(result._run.assessment.problem.groups[0].dataset.values["T"])
    ends = result.to_dict()["parameters"][KIJ]["interval"]
    places_in_interval = []
    for x, P in across_the_band(diagram):
        low, high = (model.with_values({KIJ: kij}).calc("bubble-pressure", T=T, x=[x, 1 - x])["P"] for kij in ends)
        places_in_interval.append((P * MPA - low) / (high - low))
    assert sorted(places_in_interval) == pytest.approx([0, 1], abs=0.03)

    for x, P in across_the_band(result.plot().axes[0]):
        band = result.predict("bubble-pressure", T=T, x=[x, 1 - x], quantities=["P"]).table.iloc[0]
        assert abs(P * MPA - band["value"]) == pytest.approx((band["high"] - band["low"]) / 2, rel=0.05)


def test_an_isobar_has_the_error_of_the_fitted_pressures_at_a_pure_component(workspace):
    data = regress.Database().select(dataset="ethanol-water_kamihama2012")
    result = regress.fit(nrtl(), data, ["A[ethanol,water]"], residual="bubble-pressure", quantities=["P"])
    [band] = [patch for patch in result.plot().axes[0].patches if isinstance(patch, PathPatch)]
    x, T = band.get_path().vertices.T
    boiling = result.model.calc("bubble-temperature", P=101300, x=[1, 0])["T"]
    P = result.predict("bubble-pressure", T=boiling, x=[1, 0], quantities=["P"]).table.iloc[0]
    low, high = (result.model.calc("bubble-temperature", P=P[end], x=[1, 0])["T"] for end in ("low", "high"))
    assert np.ptp(T[x > 0.999]) == pytest.approx(high - low, rel=0.1)


def test_plot_takes_units(workspace):
    result, rows = evaluated(nrtl(), "ethanol-water_kamihama2012", {"residual": "bubble-temperature"})
    diagram, _, in_T, _ = result.plot(unit={"T": "degC", "P": "mmHg"}).axes
    assert (diagram.get_ylabel(), legend(diagram)[0], in_T.get_ylabel()) == (
        "T / °C",
        "760 mmHg",
        "deviation in\nT / K",
    )
    assert np.unique(markers(diagram)[:, 1]) == pytest.approx(np.unique(rows.values["T"]) - 273.15)
    assert farthest_from_curves(diagram, markers(diagram)) < 0.04
    with pytest.raises(regress.InputError, match="units"):
        result.plot(unit={"P": "kg"})


def test_plot_draws_in_the_axes_that_it_is_given(workspace):
    result, _ = evaluated(nrtl(), "ethanol-water_kamihama2012")
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert result.plot(ax=left) is figure
    result.plot(ax=[None, right])
    assert figure.axes == [left, right]
    assert (left.get_ylabel(), right.get_ylabel()) == ("T / K", "y(ethanol)")
    assert "y = x" in legend(right)
    with pytest.raises(regress.InputError, match="5 entries, but the figure of this result has 4 panels"):
        result.plot(ax=[left] * 5)
    with pytest.raises(regress.InputError, match="ax takes Matplotlib axes"):
        result.plot(ax=figure)


def test_another_fit_is_overlaid_whatever_the_order_of_its_components(workspace):
    result, _ = evaluated(nrtl(), "ethanol-water_kamihama2012")
    reverse = regress.model("nrtl", ["water", "ethanol"], {"A[ethanol,water]": -30.0, "A[water,ethanol]": 500.0})
    other, _ = evaluated(reverse, "ethanol-water_kamihama2012")
    diagram = result.plot(compare={"weaker": other}).axes[0]
    assert {"nrtl", "weaker"} <= set(legend(diagram))
    x, T = curves(diagram, "--")[0][20]
    assert reverse.calc("bubble-temperature", P=101300, x=[1 - x, x])["T"] == pytest.approx(T, rel=1e-7)
    assert {"nrtl (1)", "nrtl (2)"} <= set(legend(result.plot(compare=[other]).axes[0]))

    unrelated, _ = evaluated(regress.model("peng-robinson", ["methane"]), "methane_reference-vapor-pressure")
    with pytest.raises(regress.InputError, match="'peng-robinson' can calculate none of this result's rows"):
        result.plot(compare=[unrelated])
    with pytest.raises(regress.InputError, match="compare takes a list of results"):
        result.plot(compare=other)


def test_the_curves_of_two_liquids_nearly_meet_at_the_critical_solution_point(workspace):
    """The rows are synthetic."""
    model = regress.model(
        "nrtl", ["acetonitrile", "water"], {"A[acetonitrile,water]": 300, "A[water,acetonitrile]": 560}
    )
    columns = {"T [K]": [290, 310, 330], "x[acetonitrile]": [0.15, 0.2, 0.3], "y[acetonitrile]": [0.7, 0.6, 0.5]}
    lean, rich = curves(regress.evaluate(model, select_table("lle", "lle", model.components, columns)).plot().axes[0])
    assert 0 < np.nanmin(rich[:, 0] - lean[:, 0]) < 0.04


def test_the_band_of_a_solubility_is_that_of_a_prediction_and_a_trace_is_drawn_as_itself(workspace):
    model = regress.model("cpa", ["methane", "water"])
    result = regress.fit(
        model, regress.Database().select(dataset="methane-water_culberson1951", T=(340, 345)), ["kij[methane,water]"]
    )
    panel = result.plot().axes[0]
    outline = panel.collections[0].get_paths()[0].vertices
    ends = outline[outline[:, 1] == outline[:, 1].max(), 0]
    T = np.median(result._run.assessment.problem.groups[0].dataset.values["T"])
    prediction = result.predict("tie-line", T=T, P=[5e6, outline[:, 1].max() * MPA], quantities=["x", "y"])
    band = prediction.table.query("quantity == 'x[methane]'").iloc[-1]
    assert [ends.min(), ends.max()] == pytest.approx([band.low, band.high], rel=1e-3)
    assert ends.max() < panel.get_xlim()[1]
    assert [axes.get_ylabel() for axes in prediction.plot().axes] == ["x(methane)", "y(water)"]


def test_an_isotherm_keeps_its_colour_from_one_row_of_panels_to_the_next(workspace):
    model = regress.model(file="models/pitzer-halides.toml", components=["CO2", "NaCl", "water"])
    figure = regress.evaluate(model, regress.Database().select(dataset="co2-nacl_kiepe2002")).plot()
    curves = [line for axes in figure.axes for line in axes.lines if line.get_label().endswith(" K")]
    assert len(figure.subfigs) > 1
    assert len({(line.get_label(), line.get_color()) for line in curves}) == 2
