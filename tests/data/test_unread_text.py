"""Text that changes what a table means is read rightly, refused or warned of. Harmless text gives no warning."""

import re
from typing import NamedTuple

import pytest

from regress import InputError
from regress.data.readers import read
from regress.data.readers.options import Options
from regress.data.report import ImportReport

ROWS = "250;20;0.25\n260;30;0.35\n"
TABLE = f"T/K;P/bar;x1\n{ROWS}"
ISOBAR = "T/K;x1\n250;.25\n260;.35\n"
AMINE = {"components": "CO2; MEA; water"}
CCE = {"kind": "cce", "set": {"T": "220 degF"}, "components": None}


class Refusal(NamedTuple):
    words: str


# A table, its options, and the outcome: the first row in SI (None where it has no value), a warning, or a refusal.
CASES = [
    ("T;P;x1\nK;bar;10^3\n250;20;0.0005\n", {}, "in units of 10^3"),
    (f"T/K;P/bar;x1\nK;gauge;-\n{ROWS}", {}, "without the 'gauge' below it"),
    (f"T/K;P/bar;x1 (-)\nK;bar;%\n{ROWS}", {}, "without the '%' below it"),
    (f"T/K;P/bar;x1 (%)\nK;bar;wt%\n{ROWS}", {}, "without the 'wt%' below it"),
    (f"T/K;P/bar;methane (mol%)\nK;bar;vapour\n{ROWS}", {}, "without the 'vapour' below it"),
    (f"T;P;x1\nK;bar;m3/m3\n{ROWS}", {}, Refusal("is not a unit of")),
    (f"T/K;P/bar;x1 (m3/m3)\n{ROWS}", {}, Refusal("is not a unit of")),
    (f"T/K;P/bar;x1 (API)\n{ROWS}", {}, Refusal("is not a unit of")),
    ("T/K;w MEA;loading (m3/m3);pCO2/kPa\n313;.3;.4;1\n", AMINE, Refusal("is not a unit of")),
    ("T/K;w MEA;loading (mol H2S/mol MEA);pCO2/kPa\n313;.3;.4;1\n", AMINE, Refusal("is not among the components")),
    (f"t (Grad C);P/bar;x1\n{ROWS}", {}, {"T": 523.15}),
    (f"T/K;P/bar;x1''\n{ROWS}", {}, "without the '''' in it"),
    (f";Überdruck;\n{TABLE}", {}, "without the 'Überdruck' above it"),
    (f";Gauge pressure;\n{TABLE}", {}, "without the 'Gauge' above it"),
    (f";(gauge);\n{TABLE}", {}, "without the 'gauge' above it"),
    (f";Differential;\n{TABLE}", {}, "without the 'Differential' above it"),
    (f";;Dampfphase\n{TABLE}", {}, "without the 'Dampfphase' above it"),
    (f";;Phase vapeur\n{TABLE}", {}, "without the 'Phase vapeur' above it"),
    (f";;Vapour mole fraction\n{TABLE}", {}, "without the 'Vapour mole fraction' above it"),
    (f";;Mass fraction\n{TABLE}", {}, "without the 'Mass fraction' above it"),
    (f";;wt%\n{TABLE}", {}, "without the 'wt%' above it"),
    (f";;mol %\n{TABLE}", {}, "without the 'mol %' above it"),
    (f";;Composition (mol%)\n{TABLE}", {}, "without the 'mol%' above it"),
    (f";;ppm\n{TABLE}", {}, "without the 'ppm' above it"),
    (f";;PR EoS\n{TABLE}", {}, "without the 'PR EoS' above it"),
    (f";;Calculated values\n{TABLE}", {}, "without the 'Calculated values' above it"),
    (f";;berechnet\n{TABLE}", {}, "without the 'berechnet' above it"),
    (f";;Uncertainty\n{TABLE}", {}, "without the 'Uncertainty' above it"),
    (f"All pressures are gauge\n{TABLE}", {}, "without the 'gauge' in it"),
    (f"{TABLE}All pressures are gauge\n", {}, "without the 'gauge' in it"),
    (f"Pressures in barg\n{TABLE}", {}, "without the 'barg' in it"),
    (f"Drücke als Überdruck\n{TABLE}", {}, "without the 'Überdruck' in it"),
    (f"Compositions in mol%\n{TABLE}", {}, "without the 'mol%' in it"),
    (f"Compositions are mass fractions\n{TABLE}", {}, "without the 'mass fractions' in it"),
    (f"x1 is multiplied by 1000\n{TABLE}", {}, "without the 'multiplied by 1000' in it"),
    (f"Mole fractions × 10^4\n{TABLE}", {}, "without the '× 10^4' in it"),
    (f"Solubility in ppm\n{TABLE}", {}, "without the 'ppm' in it"),
    (f"Values calculated with PR\n{TABLE}", {}, "says 'calculated'"),
    (f"# pressure: gauge\n{TABLE}", {}, "without the 'gauge' in it"),
    (f"{TABLE}# pressure: gauge\n", {}, "without the 'gauge' in it"),
    (f"# units: barg, mol%\n{TABLE}", {}, "without the 'barg' in it"),
    (f"{TABLE}# units: barg, mol%\n", {}, "without the 'barg' in it"),
    (f"{TABLE}ethane (1) + methane (2)\n", {}, "numbers the components otherwise"),
    (f"x1 is the mole fraction of ethane\n{TABLE}", {}, "numbers the components otherwise"),
    (f"{TABLE}1 = ethane, 2 = methane\n", {}, "numbers the components otherwise"),
    ("T/K;P/bar;x1\n250;20;0.205 ± 0.002e-3\n260;30;0.35\n", {}, Refusal("for both numbers")),
    ("T/K;P/bar;x1\n250;20;2.05e-3 ± 0.02\n260;30;0.35\n", {}, "that of one number"),
    ("T/K;P/bar;x1\n250;20;0.25(2) ± 0.1\n260;30;0.35\n", {}, "is given twice"),
    ("T/K;P/bar;x1\n250;20;0.25*\n260;30;.35\n* calculated, not measured\n", {}, "without its footnote"),
    ("T/K;P/bar;x1\n250;20;0.25a\n260;30;.35\na Vapour phase\n", {}, "without its footnote"),
    ("T/K;P/bar;x1;unit\n250;20;.25;barg\n", {}, "says 'barg' of some rows"),
    ("T/K;P/bar;x1;Einheit\n250;20;.25;kPa\n", {}, "says 'kPa' of some rows"),
    ("T/K;P/bar;x1;phase\n250;20;.25;V\n250;20;.05;L\n", {}, "says 'V' of some rows"),
    ("T/K;P/bar;x1;type\n250;20;.25;dew\n250;30;.25;bubble\n", {}, "says 'dew' of some rows"),
    ("T/K;P/bar;x1;valid\n250;20;.25;no\n250;30;.25;yes\n", {}, "says 'no' of some rows"),
    (f"T/K;Dew point pressure (bar);x1\n{ROWS}", {}, "without the 'Dew' in it"),
    (f"T/K;Pdew/bar;methane (mol%)\n{ROWS}", {}, "without the 'dew' in it"),
    (f"Dew points\n{TABLE}", {}, "without the 'Dew' in it"),
    ("heated by 50 K\nP/bar;x1\n20;.25\n30;.35\n", {}, "no single value can be read"),
    (f"P = 20 bar Überdruck\n{ISOBAR}", {}, "no single value can be read"),
    (f"P = 20 bar rel.\n{ISOBAR}", {}, "no single value can be read"),
    (f"P = 20 bar above atmospheric\n{ISOBAR}", {}, "no single value can be read"),
    (f"at 1 013 hPa\n{ISOBAR}", {}, "no single value can be read"),
    (f"P = 200 mmHg vacuum\n{ISOBAR}", {}, "no single value can be read"),
    (f"P = 1.013 × 105 Pa\n{ISOBAR}", {}, {"P": 101300}),
    (f"{TABLE}u(P) = 5 mb\n", {}, "no single value can be read"),
    (f"{TABLE}u(P) = 2 ‰\n", {}, "no single value can be read"),
    (f"{TABLE}u(P) = 0.1 % of reading + 2 kPa\n", {}, "not understood as uncertainties"),
    (f"{TABLE}u(P) = 0.1 bar (k = 2)\n", {}, "coverage factor is not used"),
    (f"{TABLE}Expanded uncertainties (k = 2) are u(P) = 0.1 bar\n", {}, "coverage factor is not used"),
    (f"{TABLE}Uncertainty in pressure is 0.1 bar (95 % confidence)\n", {}, "coverage factor is not used"),
    (f"{TABLE}U(P) = 0.1 bar (k = 2,5)\n", {}, {"u_P": 4000.0}),
    (f"{TABLE}u(x1) = 0.02 (relative)\n", {}, {"u_x[methane]": 0.005}),
    (f"{TABLE}u(P) = 0.02 rel.\n", {}, {"u_P": 40000.0}),
    (f"{TABLE}u(x1) = 5 × 10-4\n", {}, {"u_x[methane]": 0.0005}),
    (f"{TABLE}u(x1) = 5·10−4\n", {}, {"u_x[methane]": 0.0005}),
    (f"{TABLE}u(T) < 0.1 K\n", {}, "not understood as uncertainties"),
    ("P = 20 bar\nT/K;x1;u(P)/bar\n250;.25;.1\n", {}, {"u_P": 10000.0}),
    ("P = 20 bar\nT/K;x1;u(P)\n250;.25;.1\n", {}, Refusal("gives no unit")),
    ("T/K;x1;u(P)/bar\n250;.25;.1\n", {"set": {"P": "20 bar"}}, {"u_P": 10000.0}),
    ("T/K;P/bar;x1;U_P/bar\n250;20;.25;.1\nk = 2\n", {}, "coverage factor is not used"),
    ("T/K;P/bar;x1;u(P)/bar\n250;20;.25;.1\nUncertainties are expanded (k = 2)\n", {}, "coverage factor is not used"),
    ("T/K;P/bar;±;x1\n250;20;.1;.25\n± is the 95 % confidence interval\n", {}, "coverage factor is not used"),
    ("T/K;P/bar;x1\n250;20 ± 0.1;.25\nExpanded uncertainties, k = 2\n", {}, "coverage factor is not used"),
    ("T/K;P/bar;η (10^3 Pa s)\n120;20;.1\n", {"components": "methane"}, "in units of 10^3"),
    ("P (psig);Relative volume × 100\n5000;96\n", CCE, "without the '100' in it"),
    ("P (psig);Rel. vol. × 10\n5000;9.6\n", CCE, "without the '10' in it"),
    (f"T/K;Druck (barü);x1\n{ROWS}", {"map": {"2": "P [bar]"}}, "without the 'barü' in it"),
    (f"T/K;Überdruck (bar);x1\n{ROWS}", {"map": {"2": "P"}}, "without the 'Überdruck' in it"),
    (f"T/K;Pression relative (bar);x1\n{ROWS}", {"map": {"2": "P"}}, "without the 'Pression relative' in it"),
    (f"T/K;P/bar;Massenanteil Methan\n{ROWS}", {"map": {"3": "x1"}}, "without the 'Massenanteil' in it"),
    ("T = 250.00 ± 0.02 K\nT/K;u(T)/K;P/bar;x1\n250;.05;20;.25\n", {}, {"u_T": 0.05}),
    ("T = 250 K\nP/bar;x1;u(P)/bar;u(T)/K\n20;.25;.1;.05\n", {}, {"u_T": 0.05, "u_P": 10000.0}),
    ("x1 = 0.25\nT/K;P/bar;u(x1)\n250;20;.001\n", {}, {"u_x[methane]": 0.001}),
    ("P = 20 bar\nT/K;x1;u(P)\n250;.25;.1\n", {"unit": {"u_P": "bar"}}, {"u_P": 10000.0}),
    ("P = 20 bar\nT/K;x1;u_r(P)\n250;.25;.01\n", {}, {"u_P": 20000.0}),
    ("P = 20 bar\nT/K;x1;u(P)/bar\n250;.25;.1\n", {"set": {"u_P": "1 bar"}}, Refusal("has its own")),
    ("component,mol%\nmethane,85,3\nethane,14,7\n", {"components": None}, "beyond the last heading"),
    ("T/K;P/bar;x1\n250;20;.25\n# from here on P in kPa\n260;3000;.35\n", {}, "without the 'kPa' in it"),
    ("T/K;P/bar;x1\n250;20;.25\n# vapour phase\n260;30;.35\n", {}, "without the '# vapour phase' in it"),
    (f"Pressures in kPa\n{TABLE}", {}, "without the 'kPa' in it"),
    (f"{TABLE}Temperatures in °C\n", {}, "without the '°C' in it"),
    (f"Vapour phase\n{TABLE}", {}, "without the 'Vapour phase' in it"),
    (f"Vapour-phase compositions\n{TABLE}", {}, "without the 'Vapour-phase' in it"),
    (f"Water content of the gas phase\n{TABLE}", {}, "without the 'content of the gas phase' in it"),
    (f"Vapour pressure 5 bar subtracted\n{TABLE}", {}, "without the 'subtracted' in it"),
    (f"P is the partial pressure of methane\n{TABLE}", {}, "without the 'partial pressure' in it"),
    ("T/K;P/bar;x1;;T/K;P/bar;x1\n250;20;.25;;260;30;.35\nPressures are gauge\n", {}, "without the 'gauge' in it"),
    ("T/K;250;260\nP/bar;20;30\nx1;.25;.35\nPressures are gauge\n", {}, "without the 'gauge' in it"),
    ("T/K;P/barᵃ;x1\n250;20;.25\nᵃ gauge\n", {}, "without the 'gauge' in it"),
    ("T/K;P/bar;x1\n250;20;.25\na Gauge.\n", {}, "without the 'Gauge' in it"),
    ("T/K;P/bar;x1;note\n250;20;.25;dew point\n250;30;.25;bubble point\n", {}, "says 'dew point' of some rows"),
    ("T/K;P/bar;x1\n250;20 (dew);.25\n260;30 (bubble);.35\n", {}, "says '20 (dew)' of some rows"),
]

HARMLESS = [
    "Table 2. Experimental and calculated VLE data for methane (1) + ethane (2)",
    "Pressure was measured with a Heise gauge",
    "Pressures from a dead-weight gauge, calibrated in May",
    "Methane had a mass fraction purity of 0.9995",
    "Purity 99.99 mol%, water below 5 ppm",
    "Ethane, mass fraction > 0.999",
    "Bubble and dew points",
    "Bubble- and dew-point pressures",
    "Mixtures were prepared by mass",
    "Samples were prepared by weight",
    "Standard uncertainties u are u(T) = 0.01 K, u(p) = 0.002 MPa, and u(x1) = 0.001.",
    "u(x1) = 0.001 and u(T) = 0.1 K",
    "u(x1) = 0.001 mole fraction",
    "u(x1) = 0.001 u(T) = 0.1 K",
    "u(x1) = 0.001 over the whole range",
    "u(x1) = 0.001 by GC",
    "u(x1) = 0.002 but u(T) = 0.1 K",
    "Expanded uncertainties (k = 2): U(T) = 0.02 K, U(p) = 4 kPa",
    "Standard uncertainty u(T) = 0.1 K (k = 1)",
    "u(T) = 0.1 K (0.68 level of confidence)",
    "x1 was calculated from the masses charged",
    "Pressures are absolute, not gauge",
    "Absolute pressure (gauge + 1.013 bar)",
    "Run 3: methane",
    "Bottle 1: ethane",
    "Cell volume 2 × 100 mL",
    "Messreihe 4, Labor 2, 12.03.2019",
    "Saturation pressure 2620 psig",
    "Measured by Dew et al.",
    "Deviations in % are in Table 3",
    "Ref. 2: ethane from Linde",
    "Compositions in mole fraction",
]


def first_dataset(folder, text, options):
    path = folder / "table.csv"
    path.write_text(text, encoding="utf-8")
    report = ImportReport()
    [(dataset, _)] = read(path, Options(**{"components": "methane; ethane"} | options), (), report)
    return dataset, [warning for warning in report.warnings if "has no column" not in warning]


@pytest.mark.parametrize(("text", "options", "outcome"), CASES)
def test_no_table_is_misread_in_silence(tmp_path, text, options, outcome):
    if isinstance(outcome, Refusal):
        with pytest.raises(InputError, match=re.escape(outcome.words)):
            first_dataset(tmp_path, text, options)
        return
    dataset, warnings = first_dataset(tmp_path, text, options)
    if isinstance(outcome, str):
        assert any(outcome in warning for warning in warnings)
        return
    first_row = {name: column[0] for name, column in dataset.values.items()}
    first_row |= {f"u_{name}": column[0] for name, column in dataset.uncertainties.items()}
    assert {name: first_row.get(name) for name in outcome} == pytest.approx(outcome)
    assert warnings == []


@pytest.mark.parametrize("footnote", HARMLESS)
def test_harmless_text_gives_no_warning(tmp_path, footnote):
    dataset, warnings = first_dataset(tmp_path, TABLE + footnote, {})
    assert dataset.values["P"].tolist() == [20e5, 30e5]
    assert warnings == []
