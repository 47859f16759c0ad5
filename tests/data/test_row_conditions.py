"""Selecting rows by any column, in Python and in a spec."""

from pathlib import Path

import pytest

import regress

TABLE = """# kind: vle
# components: methane; ethane
# source: synthetic, made by a test
T [K],P [bar],x[methane],note
200,10,0.1,first cell
200,20,0.3,second cell
220,30,0.3,First cell
220,40,0.5,7
"""
SPEC = '[model]\ntype = "srk"\ncomponents = ["methane", "ethane"]\n[[data]]\n'


@pytest.fixture
def database(workspace):
    Path("lab.csv").write_text(TABLE)
    database = regress.Database()
    database.import_file("lab.csv")
    return database


@pytest.mark.parametrize(
    ("ranges", "rows"),
    [
        ({"x[CH4]": 0.3}, [2, 3]),
        ({"x[ethane]": "70 %"}, [2, 3]),
        ({"x[methane]": (0.2, 0.6), "P": ("25 bar", "1000 bar")}, [3, 4]),
        ({"note": "first cell"}, [1, 3]),
        ({"note": ["7", "second cell"]}, [2, 4]),
        ({"note": (5, 10)}, [4]),
        ({"row": (2, 3)}, [2, 3]),
    ],
)
def test_a_condition_takes_its_rows(ranges, rows, database):
    assert database.select(dataset="lab", ranges=ranges).to_frame()["row"].tolist() == rows


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ({"x[methane]": 0.31}, "no row has x\\[methane\\] = 0.31; the selected rows span 0.1 to 0.5"),
        ({"note": "frist cell"}, "did you mean '[Ff]irst cell'"),
        ({"notes": "7"}, "did you mean 'note'"),
        ({"T": (1, 2, 3)}, "needs a range of two values"),
        ({"T": True}, "not a finite number"),
        ({"row": "first"}, "needs a range of two values"),
        ({"hE": (0, 1)}, "none of the selected rows has hE"),
    ],
)
def test_a_condition_that_takes_nothing_says_why(ranges, cause, database):
    with pytest.raises(regress.InputError, match=cause):
        database.select(dataset="lab", ranges=ranges)


def test_a_spec_selects_by_any_column_and_names_the_datasets_that_lack_it(database, command):
    Path("spec.toml").write_text(SPEC + 'kind = "vle"\nranges = { note = "first cell", "x[methane]" = [0.2, 1] }\n')
    result = regress.load("spec.toml").evaluate()
    assert result.points[["dataset", "row"]].to_numpy().tolist() == [["lab", 3]]
    assert "the range of note leaves out methane-ethane_may2015, for lack of that column" in result.warnings

    Path("spec.toml").write_text(SPEC + "T = [200, 210]\nranges = { T = 200 }\n")
    refused = command("evaluate", "spec.toml")
    assert refused.code == 2 and "T has a range of its own and another in ranges" in refused.err
