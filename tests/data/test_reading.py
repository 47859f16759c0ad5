"""Particular habits of tables, and the doubts that must not be guessed away."""

from pathlib import Path

import chemicals
import numpy as np
import pytest

from regress.errors import InputError

FIXTURES = Path(__file__).with_name("fixtures")
ETHANE = "74-84-0"
HEAD = "T/K,P/bar,x1\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("T,P/bar,x1\n250,20,0.1", {}, "column 'T': the file gives no unit.*--unit"),
        (HEAD + "250,20,0.1", {"components": None}, "--components"),
        ("T/K,P/bar,x3\n250,20,0.1", {}, "which component is 3"),
        ("T/K,P/bar,x\n250,20,0.1", {"components": "C1; C2; C3"}, "which component x is of.*--map"),
        ("T/K,P/bar,x[CO2]\n250,20,0.1", {}, "carbon dioxide is not among the components"),
        ("T/K,P/bar,x[methne]\n250,20,0.1", {}, "did you mean 'methane'"),
        ("T/K,P/kg,x1\n250,20,0.1", {}, "'kg' is not a unit of pressure"),
        ("T/K,P/bar,x1×10^-3\n250,20,1", {}, "multiplied by 10\\^-3, or"),
        (HEAD + "250,20,0.1\n250,30,1.2", {}, "line 3, column 'x1'.*above 1"),
        (HEAD + "250,20,0.1\n\n-5,30,0.2", {}, "line 4, column 'T/K'.*impossible"),
        (HEAD + "250,20,0.1\n25O,30,0.2\n250,40,0.3", {}, "line 3, column 'T/K': '25O' is not a number"),
        (HEAD + "250,20,0.1\n250,#DIV/0!,0.2", {}, "line 3, column 'P/bar'"),
        ("salt,T/K,m/molal,phi\nKCl,298,1,0.9\nKCl,298,2,0.9x", {}, "line 3, column 'phi'"),
        (HEAD + "250,20,0.1\n250,inf,0.2", {}, "line 3, column 'P/bar'"),
        (HEAD + "250,20,0.1\n250,<5,0.2", {}, "line 3, column 'P/bar'"),
        (HEAD + "250,20,0.1\n250,20,5,0,2", {}, "line 3 has more cells than there are headings"),
        (HEAD + '250,20,0.1\n250,"30,0.2\n250,40,0.3', {}, "line 3: a quotation mark"),
        (HEAD + "250,20,0.1\nT/K,P/MPa,x1\n260,3,0.2", {}, "line 3: another table.*--range"),
        (HEAD + "250,20,0.1\nT/K,P/MPa,x1\n260,3,0.2\nend", {}, "line 3: another table.*--range"),
        (HEAD + "250,20 bar,0.1\n250,3 MPa,0.2", {}, "units are mixed"),
        (HEAD + "250,20,0.1", {"set": {"P": "1 bar"}}, "--set P: the file has its own"),
        (HEAD + "250,20,0.1", {"map": {"x9": "x2"}}, "no column 'x9'"),
        (HEAD + "250,20,0.1", {"kind": "osmotic"}, "osmotic data need m"),
        ("T/K,x1,x2,rho [mol/L]\n200,0,0,17", {}, "needs the molar mass, which is unknown"),
        (HEAD, {}, "no rows of numbers"),
        ("", {}, "no table of numbers"),
        ("T/K,x1\n250,0.1", {"set": {"P": "20"}}, "give its unit"),
        ("T/K;P/kPa;x1\n250;1,234;1", {}, "line 2, column 'P/kPa'.*--decimal"),
        ("T/K,T/°C,P/bar,x1\n273.16,0,20,0.1", {}, "both T, and differ"),
        ("T/K,P/bar,x1,x2\n250,20,0.6,0.6", {}, "add up to 1.2"),
        ("T/K,P/bar,x1,u(P)/bar\n250,20,0.1,-1", {}, "uncertainty of -100000 Pa"),
        ("T/K P/bar x1 y1\n250 20 0.1 0.5\n250.25 30.5 0.25", {}, "line 3: a cell is missing"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", {}, "not text"),
    ],
)
def test_a_doubt_refuses_the_file_in_one_line(load, db_path, text, options, message):
    before = db_path.read_bytes()
    with pytest.raises(InputError, match=f"table.csv: .*{message}") as caught:
        load(text, **options)
    assert "\n" not in str(caught.value)
    assert db_path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("250,20,0.1\n260,30,0.2", {"map": {"1": "T [K]", "B": "P [bar]", "3": "x[methane]"}}),
        ("T,p,x\n250,20,0.1\n260,30,0.2", {"unit": {"t": "K", "P": "bar"}}),
        ("Tsat (K),Pb (bar),liq\n250,20,0.1\n260,30,0.2", {"map": {"Tsat (K)": "T", "Pb (bar)": "P", "liq": "x1"}}),
        ("T/K\t\tP/bar\tx1\n250.0000\t20\t0.1\n260\t\t30\t0.2", {}),
        ("# components: methane; ethane\n" + HEAD + "250,20,0.1\n260,30,0.2", {"components": "ethane; methane"}),
        ("P/bar,x1\nT = 250 K\n20,0.1\nT/K = 260\n30,0.2", {}),
        ("T = 250 K\nP/bar,x1\n20,0.1\n\nT = -13.15 °C\nP/bar,x1\n30,0.2", {}),
        ("# T/K P/bar x1\n2.5e2 20 .1\n2.6D+02 3×10¹ 0.2", {}),
        ("sep=;\nT/K;P/Pa;x1\n250;2 000 000;0,1\n260;3.000.000,0;0,2", {}),
        ('T/K,P/Pa,x1\n250,"2,000,000",10%\n260,"3,000,000",20%', {}),
        ("T/K;P/kPa;x1\n250;2,000;0.1\n260;3,000;0.2", {"decimal": "."}),
        ("T/K,P/bar,x[0]\n250,20*,0.1\n260,30ᵃ,0.2\nMean,25,0.15", {}),
        ("junk,1,2,3\n,T/K,P/bar,x1,9\n,250,20,0.1,9\n,260,30,0.2,9\n,1,1,1", {"range": "B2:D4"}),
        ("| T/K | P/bar | x1 |\n|---|---|---|\n| 250 | 20 | 0.1 |\n| 260 | 30 | 0.2 |", {}),
        ("T/K,P/bar,x[CH4],x[C2H6]\n250,20,0.1,0.9\n260,30,0.2,0.8", {"components": None}),
        ('# kind: vle,,\n"# components: methane; ethane",,\n' + HEAD + "250,20,0.1\n260,30,0.2", {"components": None}),
        ('T/K,P/bar,x1,note\n250,20,0.1,"two\nlines"\n260,30,0.2,', {}),
        ("T/K  P/bar  x1  flag\n250  20  0.1\n260  30  0.2  too high", {}),
        ("Т/K,P/bar,x1\n250,20,0.1\n260,30,0.2".encode("cp1251"), {"encoding": "cp1251", "map": {"Т/K": "T"}}),
    ],
)
def test_habits_that_give_the_same_rows(load, text, options):
    values = load(text, **options).datasets[0].values
    assert [values[name].tolist() for name in ("T", "P", "x[methane]")] == [[250, 260], [2e6, 3e6], [0.1, 0.2]]


@pytest.mark.parametrize("file", ["synthetic.xls", "synthetic.ods"])
def test_older_workbooks(db, file):
    [dataset] = db.import_file(FIXTURES / file).datasets
    assert dataset.components == ("methane", "ethane")
    assert dataset.values["P"].tolist() == [2e6, 3e6]
    with pytest.raises(InputError, match="no sheet 'dta'; did you mean 'data'"):
        db.import_file(FIXTURES / file, sheet="dta")


def test_an_uncertainty_is_a_difference(load):
    text = "t/°C,u(T),P/barg,u_P [%],x1\n-23.15,0.05,19,1,0.100(5)"
    errors = load(text).datasets[0].uncertainties
    assert {name: column[0] for name, column in errors.items()} == {"T": 0.05, "P": 20013.25, "x[methane]": 0.005}


def test_a_column_headed_plus_minus_belongs_to_the_one_before(load):
    assert load("T/K,P/bar,±,x1\n250,20,0.1,0.1").datasets[0].uncertainties["P"] == 1e4


def test_mass_per_cent_is_not_taken_for_mole_fraction(load):
    values = load("T/K,P/bar,x1 (wt%)\n250,20,50").datasets[0].values
    assert values["w[methane]"] == 0.5
    assert values["x[methane]"] == pytest.approx(30.069 / (30.069 + 16.0425), rel=1e-5)


def test_a_molar_density_is_stored_by_mass(load):
    [dataset] = load("T/K,rho_liquid [mol/L]\n300,55.3", components="water").datasets
    assert dataset.kind == "saturated_density"
    assert dataset.values["rho_liquid"] == pytest.approx(55.3 * 18.01528)


def test_a_stray_blank_is_not_filled(load):
    report = load(HEAD + "250,20,0.1\n251,21,0.1\n,22,0.1\n253,23,0.1")
    assert np.isnan(report.datasets[0].values["T"][2])
    assert report.warnings == ["table: T is missing in row 3"]


def test_a_short_row_warns(load):
    assert "line 3 has too few cells" in load(HEAD + "250,20,0.1\n250,30").warnings[0]


def test_filling_blocks_is_reported(load):
    report = load(HEAD + '250,20,0.1\n",30,0.2\n260,30,0.1\n,40,0.2')
    assert report.datasets[0].values["T"].tolist() == [250, 250, 260, 260]
    assert "filled from above" in report.warnings[0]


@pytest.mark.parametrize(("pressure", "doubt"), [("2000", None), ("2", "far too low"), ("2000000", "far too high")])
def test_a_pressure_a_thousand_times_off_warns(load, pressure, doubt):
    warnings = load(f"T/K,P/kPa,x1\n250,{pressure},0.05").warnings
    if doubt is None:
        assert warnings == []
    else:
        assert f"is {doubt} for these substances at its T" in warnings[-1]


@pytest.mark.parametrize(("factor", "n_warnings"), [(1 / 31, 1), (1 / 29, 0), (99, 0), (101, 1)])
def test_a_pressure_warns_30_times_below_and_100_times_above_raoults_law(load, factor, n_warnings):
    # At the critical temperature of ethane, Wilson's estimate of its vapour pressure is its critical pressure.
    text = f"T/K,P/Pa,x1\n{chemicals.Tc(ETHANE)},{factor * chemicals.Pc(ETHANE)},0"
    assert len(load(text).warnings) == n_warnings


def test_fractions_may_add_up_to_1_02(load):
    assert load("T/K,P/bar,x1,x2\n250,20,0.1,0.919").datasets[0].values["x[ethane]"] == 0.919
    with pytest.raises(InputError, match=r"add up to 1\.021"):
        load("T/K,P/bar,x1,x2\n250,20,0.1,0.921")


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (["250", "", "260", "", "270"], [250, 250, 260, 260, 270]),
        (["250", "", "260", "", "270", "", "280", "290"], [250, np.nan, 260, np.nan, 270, np.nan, 280, 290]),
    ],
    ids=["two of three", "three of five"],
)
def test_blanks_are_filled_only_if_they_follow_two_thirds_of_the_values(load, written, read):
    [dataset] = load(HEAD + "".join(f"{T},20,0.1\n" for T in written)).datasets
    np.testing.assert_array_equal(dataset.values["T"], read)


def test_the_limits_of_columns_and_of_a_line(load):
    row = "250,20,0.1"
    assert len(load(HEAD + row + "," * 997).datasets[0]) == 1
    with pytest.raises(InputError, match="limit of 1000 columns"):
        load(HEAD + row + "," * 998)
    assert len(load(HEAD + row.ljust(100_000)).datasets[0]) == 1
    with pytest.raises(InputError, match="limit of 100000 characters"):
        load(HEAD + row.ljust(100_001))


def test_rows_that_name_their_components_make_a_dataset_for_each_system(load):
    text = "component 1,component 2,T/K,P/bar,x1\nC1,C2,250,20,0.1\nCO2,C2,250,20,0.3\nC1,ethane,250,30,0.2"
    first, second = load(text, components=None).datasets
    assert first.values["x[methane]"].tolist() == [0.1, 0.2]
    assert second.components == ("carbon dioxide", "ethane")


def test_a_substance_of_the_users_own(load, db):
    load(HEAD + "250,20,0.1", components="methane; Oil A", new_components="Oil A")
    assert db.select("vle", components=["C1", "oil a"]).datasets[0].components == ("methane", "Oil A")


@pytest.mark.parametrize(
    ("note", "read", "warns"),
    [(b"25 \xb0C", "25 °C", False), (b"caf\xe9", "café", True), ("éé".encode() + b"\xff", "éé\ufffd", True)],
)
def test_a_doubtful_encoding_warns(load, note, read, warns):
    report = load(b"T/K,P/bar,x1,note\n250,20,0.1," + note)
    assert (report.datasets[0].text["note"][0], bool(report.warnings)) == (read, warns)


@pytest.mark.parametrize(
    "headings",
    [
        "Temp. (K),P (bar abs),x_{CH4},u_r(P),t/s",
        "T_K,p/bar(a),x1 (liquid),ur(p) [%],alpha",
        "K,bar,liquid x1,u_r(P),y calc",
    ],
)
def test_more_headings(load, headings):
    [dataset] = load(f"{headings}\n250,20,0.1,{1 if '%' in headings else 0.01},7").datasets
    numbers = {name: column[0] for name, column in dataset.table().items() if name not in dataset.text}
    assert numbers == {"T": 250, "P": 2e6, "x[methane]": 0.1, "u_P": 2e4}


def test_a_heading_merged_over_two_rows_keeps_its_column(load):
    [dataset] = load("Conditions,,Liquid,Remarks\nT/K,P/bar,x1,\n250,20,0.1,retyped\n").datasets
    assert dataset.text["note"].tolist() == ["retyped"]


@pytest.mark.parametrize("column", ["dropout_sat", "dropout_tot"])
def test_a_dropout_may_have_its_unit_in_the_heading_and_below_it(load, column):
    [dataset] = load(f"T [K],P [bar],{column} [%]\n-,-,%\n336,100,12\n").datasets
    assert dataset.values[column].tolist() == [0.12]
