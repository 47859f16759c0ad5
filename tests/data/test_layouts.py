"""Other spellings of the layouts: sub-headings, blocks, footnotes and exports. All the numbers are made up."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from regress.data.readers import read
from regress.data.readers.options import Options
from regress.data.report import ImportReport
from regress.errors import InputError

NAN = np.nan
CO2 = "x[carbon dioxide]"
ROWS = "T/K\tp/MPa\tx1\ty1\n273.15\t1\t0.1\t0.5\n273.15\t2\t0.2\t0.6\n"


@pytest.fixture
def parse(tmp_path):
    """Reads text, or the rows of a workbook's sheets, as CO2 + propane, and returns the datasets and the report."""

    def parse(content, **options):
        path = tmp_path / "table"
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        report = ImportReport()
        found = read(path, Options(**{"components": "CO2; propane"} | options), (), report)
        return [dataset for dataset, _ in found], report

    return parse


def assert_columns(datasets, expected):
    [dataset] = datasets
    for name, values in expected.items():
        np.testing.assert_allclose(dataset.table()[name], values, err_msg=name)


def two_blocks(sub_heading, separator="\t"):
    return f"p/MPa\tx1\ty1\nT = 273.15 K\n1\t0.1\t0.5\n{sub_heading}\n2\t0.2\t0.6\n".replace("\t", separator)


@pytest.mark.parametrize("separator", ["\t", ";", "      "])
@pytest.mark.parametrize(
    "sub_heading",
    [
        "T=293.15K", "t = 20 °C", "t = 20 ° C", "T = 20 deg C", "t/°C = 20", "T / K = 293.15", "T (K): 293.15",
        "293.15 K",
        "20 °C", "20℃", "# T: 293.15 K", "# 293.15 K", "# isotherm: 293.15 K", "Temperature: 68 °F",
        "Isotherm 2: 293.15 K",
        "at 293.15 K", "(293.15 K)", "T = 293,15 K", "T = 293.15 ± 0.02 K", "T = (293.15 ± 0.02) K", "T = 293.15(2) K",
        "T = 293.15 K ± 0.02 K", "T = 293.15 K (20 °C)", "Teq = 293.15 K", "ϑ = 20 °C", "T ≈ 293.15 K", "T\t293.15\tK",
        "T/K =\t293.15", "\tT = 293.15 K", "Series B, T = 293.15 K", "T = 293.15 K, Tc = 304 K", "T = 293.15 kelvin",
        "TEMPERATURE 293.15 K", "T = 293.15 K (psat = 5.7 MPa)", "--- 293.15 K ---", "T2 = 293.15 K", "T = 293.15 Kᵃ",
        "T = 293.150 K", "temp. 20 C", "293.15 K isotherm", "T = 2.9315e2 K", "T = 293.150 0 K",
        "# bath: 293.15 K",
    ],
)  # fmt: skip
def test_a_sub_heading_in_any_spelling(parse, sub_heading, separator):
    assert_columns(parse(two_blocks(sub_heading, separator))[0], {"T": [273.15, 293.15], "P": [1e6, 2e6]})


@pytest.mark.parametrize("separator", ["\t", ";", "      "])
@pytest.mark.parametrize(
    "sub_heading",
    [
        "T = 293.15", "T = 29B.15 K", "T = ambient", "Т = 293.15 К", "T = 293 to 298 K", "293.15", "T = 293,150 K",
        "Isotherm B", "at room temperature", "T > 293 K", "# T = ?", "T = 293.15 grd", "293 K and 303 K",
        "Temperatur 20 Grad",
        "T = 293.15 MPa", "# 20 degrees",
        "# bath: 20",
    ],
)  # fmt: skip
def test_a_sub_heading_that_cannot_be_read_ends_the_value_above(parse, sub_heading, separator):
    datasets, report = parse(two_blocks(sub_heading, separator))
    assert_columns(datasets, {"T": [273.15, NAN], "P": [1e6, 2e6]})
    assert any("line 4" in warning for warning in report.warnings)


@pytest.mark.parametrize(
    "remark", ["continued", "Table 2 (continued)", "Run 3, 2019-03-12", "# 1.5\t0.15\t0.55", "# leak"]
)
def test_a_remark_is_reported_and_ends_nothing(parse, remark):
    datasets, report = parse(two_blocks(remark))
    assert_columns(datasets, {"T": [273.15, 273.15]})
    assert any("line 4 is not data" in line for line in report.warnings + report.reading)


def test_the_advice_on_a_sub_heading_without_a_unit_mends_it(parse):
    text = "p/MPa,x1\nT = 0\n1,0.1\nT = 20\n2,0.2"
    assert 'give it with --unit, as in "T=K"' in parse(text)[1].warnings[0]
    assert_columns(parse(text, unit={"T": "°C"})[0], {"T": [273.15, 293.15]})


@pytest.mark.parametrize(
    ("strength", "column", "value"),
    [
        ("w(MDEA) = 0.5", "w[MDEA]", 0.5), ("w_MDEA=50%", "w[MDEA]", 0.5), ("50 wt% MDEA", "w[MDEA]", 0.5),
        ("50 mass % aqueous MDEA", "w[MDEA]", 0.5), ("MDEA: 50 wt.%", "w[MDEA]", 0.5), ("100 w2 = 50", "w[MDEA]", 0.5),
        ("w = 0.5 MDEA", "w[MDEA]", 0.5), ("m(MDEA) = 2 mol·kg⁻¹", "m[MDEA]", 2), ("2 m MDEA", "m[MDEA]", 2),
        ("x2 = 0.1", "x[MDEA]", 0.1), ("MDEA mass fraction 0.5", "w[MDEA]", 0.5), ("mMDEA/(mol/kg) = 2", "m[MDEA]", 2),
    ],
)  # fmt: skip
def test_a_composition_holds_through_the_isotherms_below_it(parse, strength, column, value):
    text = f"pCO2/kPa\tαCO2\n{strength}; 40 °C\n5\t0.2\n60 °C\n9\t0.2\n"
    assert_columns(parse(text, components="CO2; MDEA; water")[0], {column: [value] * 2, "T": [313.15, 333.15]})


@pytest.mark.parametrize("unread", ["50 % MDEA", "2 M MDEA", "w = 0.5", "c(MDEA) = 2 mol/L", "w(DEA) = 0.5"])
def test_a_composition_that_cannot_be_read_ends_the_one_above(parse, unread):
    text = f"pCO2/kPa\tαCO2\nT = 313 K, w(MDEA) = 0.3\n5\t0.2\nT = 313 K, {unread}\n9\t0.2\n"
    assert_columns(parse(text, components="CO2; MDEA; water")[0], {"w[MDEA]": [0.3, NAN], "T": [313, 313]})


@pytest.mark.parametrize(
    ("title", "T"),
    [
        ("Table 3. Isothermal VLE data at 313.15 K", 313.15), ("Bubble points at T = 313.15 K up to 5 MPa", 313.15),
        ("Bubble pressures of CO2 + propane at 40 °C", 313.15), ("Bath temperature: 40 °C", 313.15),
        ("Temperature\t313.15\tK", 313.15), ("Constant composition expansion at 104 °F", 313.15),
        ("Room temperature: 22 C", None), ("Gauge calibrated at 25 °C", None), ("From 273.15 K to 313.15 K", None),
        ("VLE at 273.15 and 313.15 K", None), ("Critical temperature 304.1 K", None), ("Tc = 304.1 K", None),
        ("T = (273 to 313) K", None), ("Bath temperature: 40 °C\nOven temperature: 60 °C", None),
        ("Uncertainty of temperature: 0.05 K", None), ("Temperature stable within 0.05 K", None),
    ],
)  # fmt: skip
def test_a_title_gives_only_the_temperature_of_the_measurements(parse, title, T):
    [dataset], _ = parse(f"{title}\np/MPa\tx1\ty1\n1\t0.1\t0.5\n")
    assert dataset.values.get("T", [None])[0] == T


def test_a_title_of_the_whole_table_outlasts_a_sub_heading_that_cannot_be_read(parse):
    text = "VLE at 101.3 kPa\nT/K,x1\npH = 7\n250,0.1\npH = 8\n260,0.2"
    assert_columns(parse(text)[0], {"P": [101300] * 2})


@pytest.mark.parametrize(
    "text",
    [
        "T = 273.15 K\t\tT = 293.15 K\np/MPa\tx1\tp/MPa\tx1\n1\t0.1\t3\t0.3\n2\t0.2",
        "p/MPa,x1,,p/MPa,x1\n273.15 K,,,293.15 K,\n1,0.1,,3,0.3\n2,0.2,,,",
        "p/MPa   x1     p/MPa   x1\nT = 273.15 K   T = 293.15 K\n1       0.1    3       0.3\n2       0.2",
        "p/MPa x1 p/MPa x1\nT = 273.15 K T = 293.15 K\n1.0 0.1 3.0 0.3\n2.0 0.2",
        "p/MPa,x1,p/MPa,x1\nT = 273.15 K,,T = 293.15 K,\n1,0.1,3,0.3\n2,0.2,-,-",
        "p/MPa,x1,p/MPa,x1\nT = 273.15 K,,,\n1,0.1,2,0.2\n,,T = 293.15 K,\n,,3,0.3",
        "No.,T/K,p/MPa,x1,No.,T/K,p/MPa,x1\n1,273.15,1,0.1,3,293.15,3,0.3\n2,,2,0.2,,,,",
        "x1,p/MPa (273.15 K),p/MPa (293.15 K)\n0.1,1,\n0.2,2,\n0.3,,3",
        "x1\tP at 0 °C / MPa\tP at 20 °C / MPa\n0.1\t1\t-\n0.2\t2\t-\n0.3\t-\t3",
        "P/MPA,X1 AT 273.15 K,X1 AT 293.15 K\n1,0.1,\n2,0.2,\n3,,0.3",
        ",273.15 K,293.15 K\np/MPa,x1,x1\n1,0.1,\n2,0.2,\n3,,0.3",
        "T/K,273.15,293.15\np/MPa,x1,x1\n1,0.1,\n2,0.2,\n3,,0.3",
        ",x1,\np/MPa,T = 273.15 K,T = 293.15 K\n1,0.1,\n2,0.2,\n3,,0.3",
        "p/MPa,10^3 x1,\n,273.15 K,293.15 K\n1,100,\n2,200,\n3,,300",
        "p/MPa,t/°C,\n,0,20\n,x1,\n1,0.1,\n2,0.2,\n3,,0.3",
        "x1\np/MPa \\ T/K,273.15,293.15\n1,0.1,\n2,0.2,\n3,,0.3",
        "T/K,p/MPa,x1\n273.15,,\n,1,0.1\n,2,0.2\n293.15,,\n,3,0.3",
        ",p/MPa,x1\nT = 273.15 K,1,0.1\n,2,0.2\nT = 293.15 K,3,0.3",
        "Made up\nT/K 273.15 273.15 293.15\np/MPa 1 2 3\nx1 0.1 0.2 0.3\nNot measured",
        "T,K,273.15,273.15,293.15\nP,MPa,1,2,3\nx1,-,0.1,0.2,0.3",
        "T = 273.15 K\np/MPa,1,2\nx1,0.1,0.2\nT = 293.15 K\np/MPa,3,-\nx1,0.3,-",
        "T/K  p/MPa  x1\n273.15  1.000 0  0.100 00\n273.15  2.000 0  0.200 00\n293.15  3.000 0  0.300 00",
        "T/K p/MPa x1\n273.15 1.000 0 0.100 000\n273.15 2.000 0 0.200 00\n293.15 3.000 0 0.300 00",
        "T/K p/kPa x1\n273.15 1\u2009000 0.1\n273.15 2\u2009000 0.2\n293.15 3\u2009000 0.3",
        "T/K;p/MPa;x1\n273,15;1,000 0;0,100 00\n273,15;2,000 0;0,200 00\n293,15;3,000 0;0,300 00",
        "# p/MPa x1\n# T = 273.15 K\n1 0.1\n2 0.2\n# T = 293.15 K\n3 0.3",
        "Table 1. 273.15 K\np/MPa,x1\n1,0.1\n2,0.2\n\nTable 2. 293.15 K\np/MPa,x1\n3,0.3",
        "Run,T/K,p/MPa,x1\na,273.15,1,0.1\nb,273.15,2,0.2\nMean,273.15,1.5,0.15\nc,293.15,3,0.3\nStd. dev.,9,1,0.1",
    ],
)  # fmt: skip
def test_layouts_that_give_the_same_rows(parse, text):
    [dataset], _ = parse(text)
    rows = sorted(zip(*(dataset.values[name] for name in ("T", "P", CO2)), strict=True))
    np.testing.assert_allclose(rows, [(273.15, 1e6, 0.1), (273.15, 2e6, 0.2), (293.15, 3e6, 0.3)])
    assert not dataset.uncertainties


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T/K,x1,x2,x1,x2\n298,0.1,0.9,0.8,0.2", r'second phase, --map it to "y\[carbon dioxide\]"'),
        ("Measured,,Calculated,\nT/K,p/MPa,T/K,p/MPa\n250,1,251,2", "both T, and differ.*--range and its --name"),
        ("x1\np/MPa,273 K,293 K\n1,0.1,0.2\np/MPa,313 K,333 K\n1,0.3,0.4", "line 4: another table"),
        ("rho/(kg/m3)\np/MPa,273 K,293 K\n1,900,890\nsigma/(mN/m)\n1,30,28\n2,30,28", "line 4: another table"),
        ("T/K,p/MPa,x1\n273,1,0.1\nbutane\n273,2,0.2", "line 3: it is unclear which component butane replaces"),
        ("T/K,p/MPa,x1\n273,1,0.1\nCO2 (1) + Oil A (2)\n273,2,0.2", "line 3: unknown component 'Oil A'"),
        ("T/K p/kPa x1\n273.1 200 0.05\n270 0.07\n293.1 300 0.05\n400 0.07", "line 3: a cell is missing"),
        ("x1,273,293\n0.1,1,2\n0.2,2,3", "the headings 273, 293 seem to be those of one column for each condition"),
        ("Usage,T,P,X\n,C,bar,PROPA-01\nDATA,0,10,0.1", r"no known component; say which it is with --map .4=x\[NAME"),
        ("T/K,p/MPa,xA,nD\n273,1,0.1,1.3", "not recognised: 'xA', 'nD'"),
    ],
)
def test_a_layout_in_doubt_is_refused(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_a_column_at_its_own_temperature_is_not_given_that_of_the_row(parse):
    [dataset], _ = parse("T/K,p/MPa,x1,rho at 298.15 K\n273,1,0.1,800")
    assert list(dataset.text) == ["rho at 298.15 K"]


@pytest.mark.parametrize(
    "headings",
    [
        "T/K,x1′,x1″", "T/K,x'1,x''1", "T/K,x1^I,x1^II", "T/K,x1 (org),x1 (aq)", "T/K,x1(α),x1(β)",
        ",Organic phase,Aqueous phase\nT/K,x1,x1",
    ],
)  # fmt: skip
def test_two_liquids(parse, headings):
    datasets, _ = parse(f"{headings}\n298,0.4,0.02")
    assert_columns(datasets, {CO2: [0.4], "y[carbon dioxide]": [0.02]})
    assert datasets[0].kind == "lle"


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("10^3 u(x1)", 0.06), ("u(10^3 x1)", 0.06), ("u(x1)·10^3", 0.06), ("10⁴ u(x₁)", 0.6), ("±", 0.06),
        ("u(x1)", 0.06),
        ("u(x1)", 0.00006), ("100 ur(x1)", 2), ("u(x1)/x1", 0.02), ("u(x1) [%]", 2), ("1000u(x1)", 0.06),
    ],
)  # fmt: skip
def test_the_uncertainty_of_a_scaled_column(parse, heading, written):
    assert_columns(parse(f"T/K;p/MPa;10^3 x1;{heading}\n298;1;3;{written:.5f}")[0], {f"u_{CO2}": [6e-5]})


@pytest.mark.parametrize(
    ("footnote", "expected"),
    [
        (
            "a Standard uncertainties u are u(T) = 0.05 K, u(p) = 2 kPa, and u(x1) = u(y1) = 0.001.",
            {"T": 0.05, "P": 2e3, CO2: 1e-3, "y[carbon dioxide]": 1e-3},
        ),
        ("ᵃ u(T)=0.05 K; ur(p)=0.01; u(x)=0.002", {"T": 0.05, "P": [1e4, 2e4], CO2: 2e-3}),
        ("* u(p) = 0.01·p, u(x2) = 0.002", {"P": [1e4, 2e4], CO2: 2e-3}),
        ("u_r(p) = 1 %, u(T)/K = 0.05", {"P": [1e4, 2e4], "T": 0.05}),
        ("u(T) = 0.05 K; the expanded uncertainty is U(p) = 0.006 MPa (k = 3)", {"T": 0.05, "P": 2e3}),
        ("Expanded uncertainties (0.95 level of confidence): U(T) = 0.1 K, Uc(x1) = 0.002", {"T": 0.05, CO2: 1e-3}),
        ("U(T) = 0.1645 K at 90 % confidence", {"T": 0.10001}),
        ("Uncertainties: T, ±0.05 K; p, ±0.002 MPa", {"T": 0.05, "P": 2e3}),
        ("The uncertainty is 0.05 °C in temperature and 1 % in pressure.", {"T": 0.05, "P": [1e4, 2e4]}),
        ("u(p)/MPa = 0.002, 100 ur(x) = 2", {"P": 2e3, CO2: [2e-3, 4e-3]}),
        ("±0.05\t±1%\t±0.001", {"T": 0.05, "P": [1e4, 2e4], CO2: 1e-3}),
        ("# ΔT = ±0.05 K", {"T": 0.05}),
        ("u(T) = 0.05 K, u(p) = 0.01 MPa for p < 1.5 MPa and 0.05 MPa above", {"T": 0.05}),
        ("Uncertainty\t0.002\t0.001\t", {"P": 2e3, CO2: 1e-3}),
    ],
)
def test_a_footnote_gives_the_uncertainties(parse, footnote, expected):
    [dataset], _ = parse(ROWS + footnote)
    assert dataset.uncertainties.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_allclose(dataset.uncertainties[name], np.broadcast_to(values, 2), rtol=1e-4)


def test_the_user_and_a_column_come_before_a_footnote(parse):
    text = "T/K,p/MPa,u(p),x1\n273,1,0.01,0.1\nu(T) = 0.05 K; u(p) = 0.5 MPa"
    assert_columns(parse(text, set={"u_T": "0.2 K"})[0], {"u_T": [0.2], "u_P": [1e4]})


def test_a_footnote_gives_the_coverage_factor_of_a_column(parse):
    assert_columns(parse("T/K,p/MPa,U(p),x1\n273,1,0.01,0.1\nU is expanded with k = 2")[0], {"u_P": [5e3]})


def test_the_uncertainty_of_a_sub_heading_is_that_of_its_block(parse):
    assert_columns(parse(two_blocks("T = 20.00 ± 0.02 °C"))[0], {"u_T": [NAN, 0.02]})


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("CO2 + propane", "CO2 + butane"), ("propane + CO2", "butane + CO2"), ("propane (2)", "n-butane (2)"),
        ("Table 1. VLE of {carbon dioxide (1) + propane (2)}", "Table 2. The system CO2(1)–butane(2) at 273 K"),
        ("CO2 in propane", "CO2 in butane"),
        ("Solvent: propane", "Solubility in butane"),
        ("# system: CO2/propane", "# system: CO2/butane"), ("Carbon dioxide-propane", "Carbon dioxide-butane"),
    ],
)  # fmt: skip
def test_sub_headings_that_name_systems(parse, first, second):
    datasets, _ = parse(f"{first}\nT/K\tp/MPa\tx1\n273\t1\t0.1\n{second}\n273\t2\t0.2\n")
    assert [(dataset.components[1], dataset.values[CO2].tolist()) for dataset in datasets] == [
        ("propane", [0.1]), ("butane", [0.2]),
    ]  # fmt: skip


def test_a_column_of_systems_and_blocks_of_pure_fluids(parse):
    datasets, _ = parse("System,T/K,p/MPa,x1\nCO2 + propane,273,1,0.1\n,273,2,0.2\nCO2 + butane,273,2,0.2")
    assert [(dataset.components[1], len(dataset)) for dataset in datasets] == [("propane", 2), ("butane", 1)]
    datasets, _ = parse("T/K,p/MPa\nPropane\n273,0.47\nButane\n273,0.1", components=None)
    assert [dataset.components for dataset in datasets] == [("propane",), ("butane",)]


def test_sub_headings_reach_the_rows_that_name_their_components(parse):
    text = "component 1,component 2,p/MPa,x1\nT = 273 K\nCO2,C3,1,0.1\nCO2,C2,2,0.1\nT = 293 K\nCO2,C3,2,0.1"
    assert [dataset.values["T"].tolist() for dataset in parse(text)[0]] == [[273, 293], [273]]


def test_the_names_of_sheets_are_their_sub_headings(parse):
    rows = [["p/MPa", "x1"], [1, 0.1]]
    datasets, report = parse({"273 K": rows, "CO2+butane 20 C": rows, "Budget": [["May", "June"], [1, 2]]})
    assert [(dataset.components[1], dataset.values["T"][0]) for dataset in datasets] == [
        ("propane", 273),
        ("butane", 293.15),
    ]
    assert "sheet 'Budget': no column is recognised" in report.unsupported[0]


@pytest.mark.parametrize(
    ("cell", "message"), [("#REF!", "'#REF!' is not a number"), ("=A2+20", "its formula has no stored")]
)
def test_an_error_cell_is_no_blank(parse, cell, message):
    rows = [["T/K", "p/MPa", "x1"], [273, 1, 0.1], [None, 2, 0.2], [cell, 1, 0.1], [None, 2, 0.2]]
    with pytest.raises(InputError, match=f"row 4, column 'T/K': {message}"):
        parse({"data": rows})


def test_an_error_cell_of_libreoffice_is_no_blank(parse):
    error = b'<table:table-cell office:value-type="string" office:string-value="" xmlns:c="urn:c" c:value-type="error">'
    row = b"<table:table-row>" + error + b"<text:p>#REF!</text:p></table:table-cell></table:table-row>"
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(Path(__file__).with_name("fixtures") / "synthetic.ods") as source,
        zipfile.ZipFile(stream, "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</table:table>", row + b"</table:table>"))
    with pytest.raises(InputError, match="'#REF!' is not a number"):
        parse(stream.getvalue(), components=None)


def test_a_blank_is_not_filled_across_a_sub_heading(parse):
    text = "T/K,p/MPa,x1\n273,1,0.1\n,2,0.2\nIsotherm B\n,1,0.1\n,2,0.2"
    assert_columns(parse(text)[0], {"T": [273, 273, NAN, NAN]})


def test_a_page_of_a_data_bank(parse):
    text = (
        "No.\tFormula\tMolar Mass\tCAS Registry Number\tName\n1\tC3H8\t44.097\t74-98-6\tPropane\n"
        "2\tCO2\t44.010\t124-38-9\tCarbon dioxide\nConstant Value\nTemperature\t273.15\tK\nData Table\n"
        "P [kPa]\tx1 [mol/mol]\ty1 [mol/mol]\n1000\t0.9\t0.5\n2000\t0.6\t0.2\n(P - pressure, x - liquid mole fraction)"
    )
    assert_columns(parse(text, components=None)[0], {"T": [273.15] * 2, "x[propane]": [0.9, 0.6]})


def test_a_simulators_two_liquids_with_the_components_and_the_units_in_two_rows(parse):
    text = "Usage,TEMPERATURE,X1,X1,X2,X2\n,,WATER,PHENOL,WATER,PHENOL\n,C,,,,\n"
    text += "Std-Dev,0.1,1%,0,1%,0\nData,25,0.7,0.3,0.98,0.02"
    datasets, _ = parse(text, components="phenol; water")
    assert_columns(datasets, {"T": [298.15], "x[water]": [0.7], "y[phenol]": [0.02], "u_y[water]": [0.0098]})


def test_densities_under_the_names_of_their_phases(parse):
    datasets, _ = parse("T/K,Liquid,,Vapour,\n,x1,rho/(kg/m3),y1,rho/(kg/m3)\n273,0.1,500,0.5,20")
    assert_columns(datasets, {CO2: [0.1], "rho_liquid": [500], "rho_vapor": [20]})


@pytest.mark.parametrize(
    "text", ["p/MPa,T/K,x1\n,273,0.1\n2,273,0.2\n3,273,0.3", "p/MPa,,2,3\nT/K,273,273,273\nx1,0.1,0.2,0.3"]
)
def test_a_first_row_that_lacks_its_first_value_is_no_row_of_headings(parse, text):
    assert_columns(parse(text)[0], {"T": [273] * 3, "P": [NAN, 2e6, 3e6], CO2: [0.1, 0.2, 0.3]})


def test_an_excess_enthalpy_is_not_helium(parse):
    assert_columns(parse("298 K\nx1,0.1,0.2\nHE/(J/mol),-70,-75")[0], {"hE": [-70, -75]})


def test_the_webbooks_tables(parse):
    others = [
        "Volume ({}l/mol)",
        "Enthalpy ({}kJ/mol)",
        "Cp ({}J/mol*K)",
        "Sound Spd. ({}m/s)",
        "Joule-Thomson ({}K/bar)",
    ]
    saturated = ["Temperature (C)", "Pressure (bar)"]
    for phase in ("l, ", "v, "):
        saturated += [heading.format(phase) for heading in ["Density ({}mol/l)", *others]]
    text = (
        "\t".join([*saturated, "Surf. Tension (l, N/m)"])
        + "\n0\t4.7\t12\t1\t1\t1\t1\t1\t0.2\t1\t1\tundefined\t1\t1\t0.01"
    )
    datasets, _ = parse(text, components="propane")
    assert datasets[0].kind == "saturated_density"
    assert_columns(datasets, {"rho_liquid": [12 * 44.09562], "rho_vapor": [0.2 * 44.09562]})

    isotherm = [
        "Temperature (K)",
        "Pressure (MPa)",
        "Density (kg/m3)",
        *(heading.format("") for heading in others),
        "Phase",
    ]
    datasets, _ = parse("\t".join(isotherm) + "\n300\t2\t490\t0.09\t12\t120\t700\t98\tliquid", components="propane")
    assert (datasets[0].kind, datasets[0].values["rho"]) == ("density", 490)
