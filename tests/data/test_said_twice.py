"""What is said twice, in whatever spelling, is merged, refused or warned of. Neither value is dropped in silence."""

import numpy as np
import pandas as pd
import pytest

from regress import InputError

TABLE = "T [K],P [bar],x[methane]\n250,20,0.1\n250,30,0.2\n"


def with_columns(headings, cells):
    return f"T [K],P [bar],x[methane],{headings}\n250,20,0.1,{cells}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [("x[CH4]", 0.2, {}), ("x1", 0.2, {}), ("p [MPa]", 3, {}), ("other", 3, {"map": {"other": "p [MPa]"}})],
)
def test_two_columns_of_one_quantity_must_agree(load, db, heading, cell, options):
    with pytest.raises(InputError, match=r"are both .*, and differ"):
        load(with_columns(heading, cell), **options)
    frame = pd.DataFrame({"T [K]": [250], "P [bar]": 20, "x[methane]": 0.1, heading: cell})
    with pytest.raises(InputError, match=r"are both .*, and differ"):
        db.import_frame(frame, "frame", components="methane; ethane", **options)


@pytest.mark.parametrize(
    ("text", "options", "warning", "u_P"),
    [
        (with_columns("u_P [bar],u(p) [MPa]", "1,0.2"), {}, "uncertainty of P is given twice", 2e5),
        (with_columns("u_P [bar],p [MPa]", "1,2.0(2)"), {}, "uncertainty of P is given twice", 1e5),
        (with_columns("u_P [bar],other", "1,2"), {"map": {"other": "u_p [bar]"}}, "given twice", 2e5),
        (TABLE + "u(P) = 1 bar; u(p) = 2 bar", {}, "uncertainty of P is given twice", 1e5),
        ("# u_P: 1 bar\n# u_p: 2 bar\n" + TABLE, {}, "header line u_P overrides the 2 bar", 1e5),
        ("# u_P: 1 bar\n" + TABLE, {"set": {"u_p": "2 bar"}}, "--set u_p overrides the 1 bar", 2e5),
        (with_columns("other", 1), {"map": {"other": "ignore", "4": "u_P"}}, "--map names column 'other' more", 1e5),
        (with_columns("u_P", 1), {"unit": {"u_P": "bar", "4": "kPa"}}, "--unit names column 'u_P' more", 1e3),
        (with_columns("u_P", 7), {"map": {"7": "T [K]"}}, "--map 7 is not used", 7e5),
    ],
)
def test_a_value_that_gives_way_is_warned_of(load, text, options, warning, u_P):
    report = load(text, **options)
    assert [warning in line for line in report.warnings] == [True]
    assert report.datasets[0].uncertainties["P"][0] == pytest.approx(u_P)


def test_two_columns_of_uncertainties_fill_each_others_gaps(load):
    report = load("T [K],P [bar],x1,u_P [bar],u_p [kPa]\n250,20,0.1,1,\n250,30,0.2,,5\n250,40,0.3,0.1,10")
    assert report.warnings == []
    assert report.datasets[0].uncertainties["P"].tolist() == [1e5, 5e3, 1e4]


@pytest.mark.parametrize("text", ["{}\n" + TABLE, TABLE + "{}"])
@pytest.mark.parametrize("line", ["u(x2) = 0.005, u(x1) = 0.001", "u(x1) = 0.001, u(x) = 0.005"])
def test_the_uncertainty_that_names_a_columns_component_is_its_own(load, text, line):
    assert load(text.format(line)).datasets[0].uncertainties["x[methane]"].tolist() == [0.001, 0.001]


def test_densities_by_mass_are_not_taken_for_molar_ones_in_a_later_column(load):
    with pytest.raises(InputError, match="both by moles and by mass"):
        load("T [K],P [bar],rho [kg/m3],rho [mol/L]\n250,20,16.5,\n250,30,,1.6", components="methane")


def test_set_is_not_hidden_by_a_header_line_of_the_same_spelling(load):
    text = "# P: 20 bar\nT [K],x[methane]\n250,0.1\n"
    report = load(text, set={"p": "25 bar"})
    assert report.datasets[0].values["P"].tolist() == [25e5]
    assert "--set p overrides" in report.warnings[0]
    with pytest.raises(InputError, match="--set p: it and --set P are the same quantity"):
        load(text, set={"P": "25 bar", "p": "26 bar"})


def test_the_headers_order_stands_in_any_spelling_of_its_components(load):
    text = "# components: Anisole; 1-Hexanol\nT [K],P [kPa],x1\n400,50,0.1\n"
    report = load(text, components="1-hexanol; anisole")
    assert "x[anisole]" in report.datasets[0].values
    assert "in another order" in report.warnings[0]


def test_a_correction_says_what_it_drops_or_doubts(load, db, caplog):
    load(TABLE)
    db.correct("table", 1, {"u_x[CH4]": "2%", "x[CH4]": 0.15, "x[methane]": 0.12}, "misprint")
    assert caplog.messages == ["warning: x[methane] is named more than once; only 0.12 is used"]
    [rows] = db.dataset("table")
    assert rows.uncertainties["x[methane]"] == pytest.approx([0.0024, np.nan], nan_ok=True)
    db.correct("table", 2, {"P": "30.1"}, "its unit is forgotten")
    assert "row 2: P = 30.1 Pa is outside the usual" in caplog.text


def test_a_files_own_column_does_not_displace_the_numbers_of_the_rows(load, db):
    load(with_columns("row,dataset", "17,A"))
    first = db.dataset("table").to_frame().iloc[0]
    assert first[["dataset", "row", "row in the file"]].tolist() == ["table", 1, "17"]
