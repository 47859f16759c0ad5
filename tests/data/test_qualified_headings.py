"""A unit, a factor or a word that stands apart from its heading or its number is read, or else warned of."""

import pytest

X = "x[methane]"
ROW = "250,20,0.5\n"


@pytest.mark.parametrize(
    ("text", "options", "name", "expected"),
    [
        ("T,P,±,x1\nK,MPa,kPa,-\n250,2,5,0.1\n", {}, "P", 5e3),
        ("T,P,±,x1\nK,MPa,%,-\n250,2,5,0.1\n", {}, "P", 1e5),
        ("T,P,u_r(P),x1\nK,MPa,%,-\n250,2,0.5,0.1\n", {}, "P", 1e4),
        ("T/K,P/MPa,u_r(P),x1\n250,2,0.5%,0.1\n", {}, "P", 1e4),
        ("T/K,P/MPa,u_r(P),x1\n250,2,0.5,0.1\n", {"unit": {"u_r(P)": "%"}}, "P", 1e4),
        ("T/K,P/MPa,u_r(P)/%,x1\n250,2,0.005,0.1\n", {"unit": {"3": "fraction"}}, "P", 1e4),
        ("T/K,P/bar,x1\n" + ROW, {"set": {"u_r(P)": "0.5%"}}, "P", 1e4),
        ("T/K,P/bar,x1\n" + ROW, {"set": {"u_r(P)": 0.005}}, "P", 1e4),
        ("T/K,P/bar,x1/%\n" + ROW, {"set": {"u_x1": 0.001}}, X, 0.001),
        ("P = 20 bar\nT/K,x1\n250,0.1\n", {"set": {"u_P": "1%"}}, "P", 2e4),
        ("x1 = 0.1\nT/K,P/bar\n250,20\n", {"set": {"u_x1": "0.001"}}, X, 0.001),
        (f"T/K,P/bar,x1\n{ROW}The relative uncertainty of the mole fraction is 0.02\n", {}, X, 0.01),
        (f"T/K,P/bar,x1\n{ROW}The relative uncertainty in pressure is 0.01\n", {}, "P", 2e4),
        (f"T/K,P/bar,x1\n{ROW}The relative uncertainty in pressure is 1 %\n", {}, "P", 2e4),
        ("T/K;P/bar;x1;U_c,r(P)\n250;20;0.5;0.02\nk = 2\n", {}, "P", 2e4),
        ("T/K;P/bar;x1;U (P)/bar\n250;20;0.5;0.4\nk = 2\n", {}, "P", 2e4),
        ("T/K,P/bar,x1 (mol%)\n250,20,30 ± 1 %\n", {}, X, 0.01),
        ("T/K,P/bar,x1\n250,20,0.3 ± 1 %\n", {}, X, 0.003),
    ],
)
def test_the_unit_of_an_uncertainty(load, text, options, name, expected):
    assert load(text, **options).datasets[0].uncertainties[name][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "name", "expected"),
    [
        ("T/K,P/bar,10^3 x\n" + ROW, {"map": {"3": X}}, X, 5e-4),
        ("T/K,P/bar,x × 10^3\n" + ROW, {"map": {"3": X}}, X, 5e-4),
        ("T/K,P/bar,10^3 x\n" + ROW, {"map": {"3": X}, "unit": {"3": "1e-3"}}, X, 5e-4),
        ("T/K,P/bar,10^3 x\n" + ROW, {"map": {"3": "10^3 x1"}}, X, 5e-4),
        ("P/bar,x1\n20,0.1\n", {"set": {"T [degC]": -20}}, "T", 253.15),
        ("T = − 20 °C\nP/bar,x1\n20,0.1\n", {}, "T", 253.15),
        ("Isotherm at minus 20 °C\nP/bar,x1\n20,0.1\n", {}, "T", 253.15),
        ("Gauge pressure = 20 bar\nT/K,x1\n250,0.1\n", {}, "P", 2101325),
        ("Gauge pressure = 20 barg\nT/K,x1\n250,0.1\n", {}, "P", 2101325),
        (",,Liquid,,,Vapour\nT/K,P/bar,x1,x2,rho (kg/m3),x1\n250,20,0.1,0.9,450,0.4\n", {}, "rho_liquid", 450),
    ],
)
def test_the_meaning_of_a_value(load, text, options, name, expected):
    assert load(text, **options).datasets[0].values[name][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (",Methane partial,\nTemperature,pressure,x1\nK,bar,-\n", {}, "'Methane partial' above it"),
        (",Gauge,\nTemperature,pressure,x1\nK,bar,-\n", {}, "'Gauge' above it"),
        (",,Vapour phase\nT/K,P/bar,methane (mol%)\n", {}, "'Vapour phase' above it"),
        (",,Calculated\nT/K,P/bar,x1\n", {}, "'Calculated' above it"),
        ("T/K,P/bar,x1\nK,MPa,-\n", {}, "'MPa' below it"),
        ("T/K,Gauge pressure (bar),x1\n", {"map": {"2": "P"}}, "'Gauge' in it"),
        ("T/K,P/bar,methane % in liquid\n", {"map": {"3": X}}, "'%' in it"),
        ("T/K,P/bar,methane % in liquid\n", {"map": {"3": X}, "unit": {"3": "%"}}, None),
        ("T/K,P/bar,share (%)\n", {"map": {"3": X}}, None),
        (",Total,Liquid\nT/K,P/bar,x1\nK,bara,-\n", {}, None),
        ("Model\nT/K,P/bar,x1\n", {}, None),
    ],
)
def test_words_that_are_not_read_are_warned_of(load, text, options, words):
    warnings = [line for line in load(text + ROW, **options).warnings if "is read without" in line]
    assert [words in line for line in warnings] == ([True] if words else [])


@pytest.mark.parametrize("share", ["% of full scale", "%FS"])
def test_a_share_of_full_scale_is_no_uncertainty(load, share):
    report = load(f"T/K,P/bar,x1\n{ROW}u(P) = 0.05 {share}\n")
    assert not report.datasets[0].uncertainties
    assert any("no single value can be read" in line for line in report.warnings)


@pytest.mark.parametrize("heading", ["mol CO2/mol MEA", "CO2 (mol CO2/mol MEA)", "loading (mol/mol amine)"])
def test_moles_per_mole_of_amine_are_a_loading(load, heading):
    report = load(f"T/K,w MEA,{heading},pCO2/kPa\n313,0.3,0.4,1\n", components="CO2; MEA; water")
    assert report.datasets[0].values["loading[carbon dioxide]"][0] == 0.4


def test_rows_of_statistics_are_skipped_or_warned_of(load):
    report = load(f"No,T/K,P/bar,x1\n1,{ROW}2,260,22,0.4\nMax,260,22,0.5\nMedian,255,21,0.45\nSD,7,1.4,0.07\n")
    assert list(report.datasets[0].values["T"]) == [250, 260, 260]
    assert sum("is labelled 'Max'" in line for line in report.warnings) == 1
