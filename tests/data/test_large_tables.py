"""A large table is read in blocks. That must save memory, and must not change what is read."""

import gzip
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from regress.api.database import Database
from regress.data import large_tables, overlap
from regress.data.readers import encodings, files, grid
from regress.errors import InputError

XML = (Path(__file__).with_name("fixtures") / "synthetic-thermoml.xml").read_text()


@pytest.fixture
def db(bundle, tmp_path):
    """An empty database, so that comparing an import with the bundled datasets does not set the peak of memory."""
    return Database(tmp_path / "empty.db")


def use_blocks_of(monkeypatch, rows):
    """Makes blocks of about so many rows, and has every table count as a large one."""
    monkeypatch.setattr(large_tables, "ROWS_PER_BLOCK", rows)
    monkeypatch.setattr(large_tables, "_MOST_CELLS_AS_OBJECTS", 0)
    monkeypatch.setattr(large_tables, "_MOST_SHARED_TEXTS", rows)
    monkeypatch.setattr(overlap, "_MOST_NUMBERS_IN_TREE", 4 * rows)
    monkeypatch.setattr(grid, "CELLS_PER_BLOCK", 4 * rows)
    monkeypatch.setattr(encodings, "BYTES_PER_BLOCK", 11 * rows)
    monkeypatch.setattr(files, "_BYTES_PER_READ", 11 * rows)


def text_table(size, separator=",", headings="T/K,P/bar,x1", more=""):
    rows = [f"{250 + row % 10},{20 + row % 13},0.{1 + row % 7}{more.format(row)}" for row in range(size)]
    return "\n".join([headings, *rows]).replace(",", separator)


def thermoml(size):
    start = XML.index("<NumValues>")
    end = XML.index("</NumValues>") + len("</NumValues>")
    return XML[:start] + XML[start:end] * size + XML[end:]


# For each form: its text, and the bytes that a row may take. Three numbers and a row number need 32 of them.
FORMS = {
    "commas": (text_table, 70),
    "decimal commas": (lambda size: text_table(size, ";").replace(".", ","), 70),
    "spaces": (lambda size: text_table(size, "  "), 70),
    "compressed": (lambda size: gzip.compress(text_table(size).encode()), 70),
    "quoted text": (lambda size: text_table(size, headings="T/K,P/bar,x1,note", more=',"run {}"'), 100),
    "ThermoML": (thermoml, 700),
}


@pytest.mark.parametrize("form", FORMS)
def test_memory_per_row(load, monkeypatch, form):
    write, bytes_per_row = FORMS[form]
    use_blocks_of(monkeypatch, rows=100)
    load(write(10), dry_run=True)  # loads the libraries and their tables

    def peak_memory(size):
        content = write(size)
        content = content if isinstance(content, bytes) else content.encode()
        tracemalloc.start()
        try:
            [dataset] = load(content, dry_run=True).datasets
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
        assert len(dataset) >= size
        return peak

    size = 1000 if form == "ThermoML" else 3000
    smaller_peak = peak_memory(size)
    growth = peak_memory(2 * size) - smaller_peak
    assert 0 < growth / size < bytes_per_row


AWKWARD_TABLE = """# source: Synthetic
Tie lines at several temperatures
component 1;component 2;t/°C;P/bar;w1;note;excluded
C1;C2;-23,15;20,5 ± 0,1;0,1;"two
lines"
C1;C2;;21;0,2;é;leak
CO2;C2;0;30;0,3
CO2;C2;;31;0,4;third

C1;C2;-13,15;22;0,3;fourth;;stray
C1;C2;;23;–;fifth
* a footnote
;;;;;;;;;

"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("rows", [1, 2, 3])
def test_the_size_of_blocks_changes_nothing(load, db, monkeypatch, rows, encoding):
    content = AWKWARD_TABLE.replace("\n", "\r\n").encode(encoding)
    expected = load(content, components=None, dry_run=True)
    use_blocks_of(monkeypatch, rows)
    report = load(content, components=None)
    assert repr(report) == repr(expected)
    stored = db.dataset("table_methane+ethane")
    assert stored.datasets[0].fingerprint() == expected.datasets[0].fingerprint()
    frame = stored.to_frame()
    assert frame["T"].tolist() == [250, 250, 260, 260]
    assert frame["note"].tolist() == ["two lines", "é", "fourth", "fifth"]
    assert frame["flag"].tolist() == ["", "leak", "", ""]


@pytest.mark.parametrize(
    ("last_row", "message"),
    [
        ("250,2O,0.1", "line 52, column 'P/bar': '2O' is not a number"),
        ("250,20,1.1", "line 52, column 'x1': .* above 1"),
        ("250,20\0,0.1", "line 52 has a NUL byte"),
        ("250,20,0.1,7", "line 52 has more cells than there are headings"),
        ("1," * 1000, "more than the limit of 1000 columns"),
        ("1" * 100_001, "longer than the limit"),
    ],
    ids=range(6),
)
def test_a_fault_in_a_late_block_is_found_and_placed(load, monkeypatch, last_row, message):
    use_blocks_of(monkeypatch, rows=7)
    with pytest.raises(InputError, match=message):
        load(f"{text_table(50)}\n{last_row}")


def test_workbooks_and_frames_keep_their_rows_in_order_across_blocks(db, tmp_path, monkeypatch):
    use_blocks_of(monkeypatch, rows=3)
    frame = pd.DataFrame({"T/K": np.arange(250.0, 270.0), "P/bar": 20.0, "x1": 0.1})
    workbook = openpyxl.Workbook()
    for row in [list(frame.columns), *frame.to_numpy().tolist()]:
        workbook.active.append(row)
    workbook.save(tmp_path / "sheet.xlsx")
    [from_sheet] = db.import_file(tmp_path / "sheet.xlsx", components="C1; C2").datasets
    report = db.import_frame(frame.iloc[5:], "frame", components="C1; C2")
    assert from_sheet.values["T"].tolist() == list(range(250, 270))
    assert report.datasets[0].values["T"].tolist() == list(range(255, 270))
    assert "15 of the 15 rows of 'frame' are also in 'sheet'" in report.warnings[0]
    assert db.duplicates("frame")["other_row"].tolist() == list(range(6, 21))
