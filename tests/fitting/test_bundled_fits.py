"""The figures that the manual gives for the specs in fits/ are right to their last digit.

tests/release/test_record.py ties each fit to its entry in `fits.json`, so the figures are compared with that file and
nothing is fitted again here. The figures are copied from the manual as text, which keeps their number of digits.
"""

import json
import runpy
from decimal import Decimal

import numpy as np
import pytest
from support import ROOT

import regress
from regress.fitting.assessment import assess
from regress.fitting.problem import FitProblem

pytestmark = pytest.mark.usefixtures("workspace")
RECORD = json.loads((ROOT / "tests" / "release" / "bf299a2" / "fits.json").read_text(encoding="utf-8"))
X_CO2 = "x[carbon dioxide]"
KIJ_CO2 = "kij[methane,carbon dioxide]"
KIJ_H2S = "kij[methane,hydrogen sulfide]"

# The AAD of each fit, in per cent.
FITTED_AAD = {
    # docs/methods/validation.md
    "co2-water-hv": {X_CO2: "3.9", "y[water]": "7.2"},
    "methane-water-hv": {"x[methane]": "1.8"},
    "nitrogen-water-hv": {"x[nitrogen]": "1.3"},
    "mdea-water-hv": {"P": "0.32"},
    "co2-water-cpa": {X_CO2: "6.2"},
    "co2-water-pcp-saft": {X_CO2: "6.4"},
    "co2-water-wong-sandler": {X_CO2: "7.4", "y[water]": "8.4"},
    "h2s-water-wong-sandler": {"x[hydrogen sulfide]": "9.9", "y[water]": "3.8"},
    "water-scrk": {"P": "0.19"},
    "co2-scrk": {"P": "0.04"},
    "water-cpa": {"P": "0.17", "rho_liquid": "0.90"},
    "h2s-pcp-saft": {"P": "0.11", "rho_liquid": "0.40"},
    "methane-co2-kij": {"P": "1.27"},
    "methane-h2s-pc-saft": {"P": "3.7"},
    "methane-h2s-pcp-saft": {"P": "4.3"},
    "ethanol-water-nrtl": {"T": "0.03", "y[ethanol]": "2.1", "y[water]": "1.0"},
    "solid-co2-in-methane": {"P": "1.7", X_CO2: "5.9", "y[carbon dioxide]": "9.1"},
    "methane-co2-rg": {"P": "0.50", "y[methane]": "20.7"},
    # docs/methods/electrolytes.md and amines.md. Figures that pool two quantities cannot be had from the record.
    "halides-osmotic": {"phi": "2.15"},
    "halides-osmotic-cpa": {"phi": "2.20"},
    "nacl-osmotic-w": {"phi": "0.37"},
    "nacl-osmotic-uniquac": {"phi": "0.29"},
    "co2-nacl-w": {"m[carbon dioxide]": "2.9"},
    "co2-kcl-w": {"m[carbon dioxide]": "4.0"},
    "methane-co2-mdea-w": {"loading[methane]": "9.5"},
    "h2s-mdea-w": {"p[hydrogen sulfide]": "5.1"},
    "co2-brines-uniquac": {X_CO2: "3.1", "m[carbon dioxide]": "3.0", "P": "2.1"},
    # docs/methods/renormalisation.md
    "co2-rg": {"P": "0.34", "rho_liquid": "0.36", "Pc": "0.38", "rhoc": "0.34", "rho": "2.0"},
    "butane-rg": {"P": "0.15", "rho_liquid": "0.27", "Pc": "0.27", "rhoc": "0.11"},
    "isobutane-rg": {"P": "0.29", "rho_liquid": "0.26", "Pc": "0.47", "rhoc": "0.00"},
    "methane-rg": {"P": "0.32", "rho_liquid": "0.60", "Pc": "0.89", "rhoc": "2.06"},
    # docs/methods/contactors.md
    "wetted-wall-water": {"rate": "3.9"},
    "wetted-wall-mdea-kinetics": {"rate": "23"},
    "wetted-wall-mdea": {"rate": "4.9"},
    # docs/methods/model-checks.md
    "ethanol-water-saft": {"P": "0.6"},
}

# Fitted parameters from the same pages, in the unit of the model, with the standard error where one is given.
FITTED_PARAMETERS = {
    "methane-co2-kij": {KIJ_CO2: "0.0972 ± 0.0008"},
    "methane-h2s-pc-saft": {KIJ_H2S: "0.0480 ± 0.0010"},
    "methane-h2s-pcp-saft": {KIJ_H2S: "0.0234 ± 0.0012"},
    "solid-co2-in-methane": {KIJ_CO2: "0.107"},
    "methane-co2-ppr78": {"A[CH4,CO2]": "133.2 ± 2.2", "B[CH4,CO2]": "198 ± 6"},
    "methane-co2-rg": {KIJ_CO2: "0.049"},
    "ethanol-water-saft": {"kij[ethanol,water]": "-0.103 ± 0.002", "aij[ethanol,water]": "0.037 ± 0.015"},
    "wetted-wall-water": {"kL_K": "0.154 ± 0.004", "kL_a": "-0.01 ± 0.07"},
    "wetted-wall-mdea-kinetics": {"k2": "29e-3 ± 6e-3", "Ea": "70e3 ± 2e4"},
    "wetted-wall-mdea": {"kL_factor": "31 ± 5", "kG_factor": "0.76 ± 0.04", "D_exponent": "1.7 ± 0.1"},
}

# The column "Rows" of docs/methods/validation.md.
ROWS = {
    "co2-water-hv": 133,
    "methane-water-hv": 49,
    "nitrogen-water-hv": 15,
    "mdea-water-hv": 59,
    "co2-water-cpa": 128,
    "co2-water-pcp-saft": 128,
    "co2-water-wong-sandler": 133,
    "h2s-water-wong-sandler": 15,
    "methane-co2-kij": 83,
    "methane-h2s-pc-saft": 56,
    "methane-h2s-pcp-saft": 56,
    "ethanol-water-nrtl": 21,
    "solid-co2-in-methane": 67,
}

# Its column "Printed values": the file of published parameters, and their AAD on the rows of the spec.
PUBLISHED_AAD = {
    "co2-water-hv": ("scrk-solbraa2002", {X_CO2: "5.8", "y[water]": "11.8"}),
    "methane-water-hv": ("scrk-solbraa2002", {"x[methane]": "2.5"}),
    "mdea-water-hv": ("scrk-solbraa2002", {"P": "1.0"}),
    "co2-water-pcp-saft": ("pcp-saft-tang2011", {X_CO2: "6.8"}),
    "co2-water-wong-sandler": ("prsv-tang2011", {X_CO2: "8.2", "y[water]": "68"}),
    "water-scrk": ("scrk-solbraa2002", {"P": "0.21"}),
    "co2-scrk": ("scrk-solbraa2002", {"P": "0.21"}),
    "water-cpa": ("cpa-solbraa2002", {"P": "1.0", "rho_liquid": "1.2"}),
    "h2s-pcp-saft": ("pcp-saft-tang2011", {"P": "0.12", "rho_liquid": "0.39"}),
    "methane-h2s-pc-saft": ("pc-saft-tang2011", {"P": "4.3"}),
    "methane-h2s-pcp-saft": ("pcp-saft-tang2011", {"P": "5.2"}),
}


def rounds_to(figure):
    """Match any number within half a unit of the figure's last digit."""
    last_digit = 10.0 ** Decimal(figure).as_tuple().exponent
    return pytest.approx(float(figure), abs=last_digit / 2)


@pytest.mark.parametrize("name", FITTED_AAD)
def test_a_fit_has_its_documented_deviations_with_every_row_solved(name):
    recorded = RECORD[name]
    assert recorded["converged"]
    assert recorded["unsolved"] == []
    for quantity, figure in FITTED_AAD[name].items():
        assert recorded["aad"][quantity] == rounds_to(figure), quantity


@pytest.mark.parametrize("name", FITTED_PARAMETERS)
def test_a_fit_has_its_documented_parameters(name):
    for parameter, figures in FITTED_PARAMETERS[name].items():
        recorded = RECORD[name]["parameters"][parameter]
        value, _, stderr = figures.partition(" ± ")
        assert recorded["value"] == rounds_to(value), parameter
        if stderr:
            assert recorded["stderr"] == rounds_to(stderr), parameter


@pytest.mark.parametrize("name", ROWS)
def test_a_spec_selects_its_documented_number_of_rows(name):
    rows = set()
    for group in regress.load(f"fits/{name}.toml")._inner.groups:
        for task in group.tasks:
            rows.update((group.dataset.name, row) for row in task.entries.row)
    assert len(rows) == ROWS[name]


@pytest.mark.parametrize("name", PUBLISHED_AAD)
def test_published_parameters_have_their_documented_deviations(name):
    file, figures = PUBLISHED_AAD[name]
    published = regress.model(file=f"models/{file}.toml")._inner
    queries = regress.load(f"fits/{name}.toml")._inner.queries
    found = assess(FitProblem(published, queries, []), np.zeros(0), free=0).fitted.deviations()
    assert found["failed"] == 0
    for quantity, figure in figures.items():
        assert found["aad"][quantity] == rounds_to(figure), quantity


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dataset", "quantity", "aad"),
    [
        ("co2-water_wiebe1939", X_CO2, 4.9),
        ("co2-water_wiebe1940", X_CO2, 5.8),
        ("methane-water_culberson1951", "x[methane]", 2.5),
    ],
)
def test_solbraas_printed_parameters_give_the_independently_computed_deviations(dataset, quantity, aad):
    model = regress.model(file="models/scrk-solbraa2002.toml")
    result = regress.evaluate(model, regress.Database().select(dataset=dataset))
    assert result.statistics["aad"][quantity] == pytest.approx(aad, abs=0.06)


@pytest.mark.slow
def test_the_natural_gas_set_holds_the_values_of_its_fit():
    stored = regress.model(file="models/pr-natural-gas.toml")
    for name, recorded in RECORD["natural-gas-kij"]["parameters"].items():
        assert stored[name] == pytest.approx(recorded["value"], abs=5e-5), name


def test_the_ppr78_script_prints_the_documented_measures(capsys):
    """This is the one fit that is made here, because the record does not hold the measures of the PPR78 chapter."""
    runpy.run_path(str(ROOT / "fits" / "methane-co2-ppr78.py"))
    assert capsys.readouterr().out.splitlines() == [
        "published A and B, 0 rows unsolved",
        "    dx = 0.0086, dx% = 2.77 (76 points)",
        "    dy = 0.0049, dy% = 1.79 (76 points)",
        "refitted, 0 rows unsolved",
        "    dx = 0.0073, dx% = 2.67 (76 points)",
        "    dy = 0.0052, dy% = 1.81 (76 points)",
    ]
