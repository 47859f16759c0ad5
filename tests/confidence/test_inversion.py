"""At each end of an indirect quantity's interval, the band of the fitted quantity ends at the given condition."""

import numpy as np
import pytest

import regress
from regress.report.numbers import band_span
from tests.confidence.test_agreement import CO2, SOLVENT, agreed, amine_fit, by_both

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.filterwarnings("ignore:no value was given")]


def methane_fit(residual, quantity, **settings):
    rows = regress.Database().select(dataset="methane-co2_souza2020", P=(0, 5e6))
    model = regress.model("peng-robinson", ["methane", "CO2"])
    return regress.fit(model, rows, ["kij[methane,CO2]"], residual=residual, quantities=[quantity], **settings)


def inverted(result, label, name, **state):
    """Return the interval of a quantity, having checked that `calc` and `predict` both invert a band for it."""
    sort, interval = agreed(result, name, **state)[label]
    assert sort == "inverted"
    return interval


def assert_bands_end_at(condition, table, rises=True):
    """Check the bands of a prediction at the two ends of an interval, to 0.5 % of their half widths."""
    at_lower, at_upper = table.itertuples()
    ends = (at_lower.high, at_upper.low) if rises else (at_lower.low, at_upper.high)
    for end, value in zip(ends, table["value"], strict=True):
        assert abs(end - condition) < 0.005 * abs(value - condition)


@pytest.mark.parametrize(("point", "phase"), [("bubble", {"x": [0.05, 0.95]}), ("dew", {"y": [0.3, 0.7]})])
def test_a_temperature_after_a_fit_of_pressures(point, phase):
    result = methane_fit(f"{point}-pressure", "P")
    ends = inverted(result, "T", f"{point}-temperature", P=3e6, **phase)
    assert_bands_end_at(3e6, result.predict(f"{point}-pressure", T=ends, quantities=["P"], **phase).table)


def test_a_pressure_after_a_fit_of_temperatures():
    result = methane_fit("bubble-temperature", "T")
    ends = inverted(result, "P", "bubble-pressure", T=250, x=[0.05, 0.95])
    assert_bands_end_at(250, result.predict("bubble-temperature", P=ends, x=[0.05, 0.95], quantities=["T"]).table)


def test_a_solubility_after_a_fit_of_pressures_whose_band_is_from_samples():
    result = methane_fit("bubble-pressure", "P", confidence="monte-carlo", samples=100)
    ends = inverted(result, "x[methane]", "tie-line", T=250, P=4e6)
    liquids = [[x, 1 - x] for x in ends]
    assert_bands_end_at(4e6, result.predict("bubble-pressure", T=250, x=liquids, quantities=["P"]).table)
    assert inverted(result, f"x[{CO2}]", "tie-line", T=250, P=4e6) == pytest.approx(1 - np.flip(ends))


def test_a_pressure_and_a_temperature_after_a_fit_of_solubilities():
    result = methane_fit("flash", "x")
    ends = inverted(result, "P", "bubble-pressure", T=250, x=[0.05, 0.95])
    assert_bands_end_at(0.05, result.predict("tie-line", T=250, P=ends, quantities=["x[methane]"]).table)
    ends = inverted(result, "T", "bubble-temperature", P=3e6, x=[0.05, 0.95])
    assert_bands_end_at(0.05, result.predict("tie-line", T=ends, P=3e6, quantities=["x[methane]"]).table, rises=False)


def test_a_loading_after_a_fit_of_partial_pressures():
    result = amine_fit(deviation="log", quantities=["p"])
    ends = inverted(result, f"loading[{CO2}]", "gas-solubility", p="CO2=1e4", **SOLVENT)
    loadings = [{"CO2": end} for end in ends]
    assert_bands_end_at(
        1e4, result.predict("bubble-pressure", loading=loadings, quantities=["p[CO2]"], **SOLVENT).table
    )


def test_a_partial_pressure_after_a_fit_of_loadings():
    result = amine_fit(residual="loading")
    ends = inverted(result, f"p[{CO2}]", "bubble-pressure", loading="CO2=0.4", **SOLVENT)
    pressures = [{"CO2": end} for end in ends]
    assert_bands_end_at(0.4, result.predict("gas-solubility", p=pressures, quantities=["loading"], **SOLVENT).table)
    # The basis of the amounts does not matter, nor that a range of them starts at zero.
    m = 0.4 * 0.3 / 0.7 / 0.061083
    table = result.predict("bubble-pressure", m=f"CO2=0:CO2={m}:2", quantities=["p[CO2]"], **SOLVENT).table
    assert [table.low[1], table.high[1]] == pytest.approx(ends, rel=2e-3)
    x = result.model.calc("bubble-pressure", loading="CO2=0.4", **SOLVENT)["x"]
    assert inverted(result, f"p[{CO2}]", "bubble-pressure", T=SOLVENT["T"], x=x) == pytest.approx(ends, rel=2e-3)


def test_an_end_beyond_the_critical_point_is_no_number():
    result = methane_fit("bubble-pressure", "P")
    single, grid = by_both(result, "tie-line", T=270, P=8.8e6)
    of_grid = [grid["points"][0]["intervals"][label] for label in ("x[methane]", f"x[{CO2}]")]
    for document, ends in ((single, single["intervals"]["x"]), (grid, of_grid)):
        assert [band_span(each).partition(", ")[2] for each in ends] == ["no upper end", "no lower end"]
        assert any("x[methane] has no upper end" in warning for warning in document["warnings"])


def test_a_state_has_the_same_interval_alone_and_beside_pure_and_unsolved_ones():
    result = methane_fit("bubble-pressure", "P")
    table = result.predict("tie-line", T=250, P=[1e5, 4e6, 2e7], quantities=["x[methane]"]).table
    assert [table.low[1], table.high[1]] == pytest.approx(inverted(result, "x[methane]", "tie-line", T=250, P=4e6))
    result = methane_fit("flash", "x")
    mixed = result.predict("bubble-pressure", T=250, x=[[0, 1], [0.05, 0.95]], quantities=["P"])
    assert np.isfinite(mixed.table.high).all() and not any("band of" in warning for warning in mixed.warnings)
    assert mixed.table.high[1] == pytest.approx(inverted(result, "P", "bubble-pressure", T=250, x=[0.05, 0.95])[1])
