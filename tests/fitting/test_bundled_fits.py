"""The molecular fits of fits/, against the limits on their AAD in per cent."""

import runpy

import pytest
from support import ROOT

import regress

pytestmark = pytest.mark.usefixtures("workspace")
X_CO2 = "x[carbon dioxide]"
LIMITS = {
    "co2-water-hv": (133, {X_CO2: 4.2, "y[water]": 8}),
    "methane-water-hv": (49, {"x[methane]": 3}),
    "nitrogen-water-hv": (15, {"x[nitrogen]": 3}),
    "mdea-water-hv": (59, {"P": 0.5}),
    "water-scrk": (30, {"P": 0.3}),
    "co2-scrk": (30, {"P": 0.3}),
    "water-cpa": (50, {"P": 0.9, "rho_liquid": 1.2}),
    "h2s-pcp-saft": (60, {"P": 0.15, "rho_liquid": 0.8}),
    "methane-h2s-pc-saft": (56, {"P": 4}),
    "methane-h2s-pcp-saft": (56, {"P": 4.5}),
    "co2-water-cpa": (128, {X_CO2: 6.5}),
    "co2-water-pcp-saft": (128, {X_CO2: 6.5}),
    "co2-water-wong-sandler": (133, {X_CO2: 7.5}),
    "h2s-water-wong-sandler": (15, {"x[hydrogen sulfide]": 11.65}),
    "ethanol-water-nrtl": (21, {"T": 0.05}),
    "solid-co2-in-methane": (67, {"P": 2, X_CO2: 6}),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_fit_reaches_its_limits_with_every_row_solved(name):
    result, (rows, limits) = regress.load(f"fits/{name}.toml").fit(confidence="covariance"), LIMITS[name]
    assert (result.converged, result.statistics["n"], result.statistics["failed"]) == (True, rows, 0)
    for quantity, limit in limits.items():
        assert result.statistics["aad"][quantity] <= limit
    assert result.plot().axes


def test_the_natural_gas_set_holds_the_values_of_its_fit():
    fitted = regress.load("fits/natural-gas-kij.toml").fit().parameters["value"].to_dict()
    stored = regress.model(file="models/pr-natural-gas.toml")
    assert {name: stored[name] for name in fitted} == pytest.approx(fitted, abs=5e-5)


def test_the_ppr78_script_prints_the_chapters_measures(capsys):
    runpy.run_path(str(ROOT / "fits" / "methane-co2-ppr78.py"))
    printed = capsys.readouterr().out
    assert "dx% = 2.77" in printed
    assert "dx% = 2.67" in printed


def test_solbraas_printed_parameters_give_the_independently_computed_deviations():
    model, database = regress.model(file="models/scrk-solbraa2002.toml"), regress.Database()
    for dataset, quantity, aad in [
        ("co2-water_wiebe1939", X_CO2, 4.9),
        ("co2-water_wiebe1940", X_CO2, 5.8),
        ("methane-water_culberson1951", "x[methane]", 2.5),
    ]:
        assert regress.evaluate(model, database.select(dataset=dataset)).statistics["aad"][quantity] == pytest.approx(
            aad, abs=0.06
        )
