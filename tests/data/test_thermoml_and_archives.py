"""ThermoML files, folders and archives, and the limits on their size."""

import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import openpyxl
import pytest

from regress.data.readers import files
from regress.errors import InputError

XML = (Path(__file__).with_name("fixtures") / "synthetic-thermoml.xml").read_bytes()


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return stream.getvalue()


def tarred(content):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        member = tarfile.TarInfo("../record.xml")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [XML, gzip.compress(XML), tarred(XML), zipped(a_zip=zipped(record_xml=XML))],
    ids=["plain", "gzip", "tar", "nested"],
)
def test_blocks_are_joined_on_their_state_and_the_rest_are_listed(load, content):
    report = load(content, components=None)
    [dataset] = report.datasets
    assert {name: column.tolist() for name, column in dataset.table().items()} == {
        "T": [250, 250], "x[methane]": [0.1, 0.2], "P": [2.4e6, 3.4e6], "y[methane]": [0.4, 0.55], "u_P": [1e4, 1e4],
    }  # fmt: skip
    assert dataset.source == "Synthetic, No Journal 1 (2000) 2-3"
    assert "block 3 (Viscosity, Pa*s; 1 rows): unsupported" in report.unsupported[0]


def test_a_folder_or_an_archive_gives_what_can_be_read_and_lists_the_rest(db, tmp_path):
    members = {"record_xml": XML, "cut_xml": XML[:900], "table_csv": b"T/K,P/bar,x1\n250,20,0.1"}
    (tmp_path / "in").mkdir()
    for name, content in (members | {"damaged_zip": zipped(a_xml=XML)[:300]}).items():
        (tmp_path / "in" / name.replace("_", ".")).write_bytes(content)
    (tmp_path / "in.zip").write_bytes(zipped(**members))
    for path in ("in", "in.zip"):
        report = db.import_file(tmp_path / path)
        assert [dataset.name for dataset in report.datasets] == ["record"]
        listed = " ".join(report.unsupported)
        assert "cut.xml: this is not well-formed" in listed
        assert "table.csv: the file does not list its components" in listed
        assert ("damaged.zip: this archive is damaged" in listed) == (path == "in")


def test_files_that_are_named_are_imported_all_or_none(db, tmp_path):
    (tmp_path / "record.xml").write_bytes(XML)
    (tmp_path / "cut.xml").write_bytes(XML[:900])
    with pytest.raises(InputError, match=r"cut\.xml: this is not well-formed"):
        db.import_file([tmp_path / "record.xml", tmp_path / "cut.xml"])
    assert "record" not in set(db.datasets()["name"])


def test_files_of_one_name_are_told_apart_by_their_folders(db, tmp_path):
    for name in ("a", "b"):
        (tmp_path / "in" / name).mkdir(parents=True)
    (tmp_path / "in/a/record.xml").write_bytes(XML)
    (tmp_path / "in/a/photo.jpg").write_bytes(b"")
    (tmp_path / "in/b/record.xml").write_bytes(XML.replace(b">.55<", b">.56<"))
    report = db.import_file(tmp_path / "in")
    assert [dataset.name for dataset in report.datasets] == ["record", "b-record"]
    assert "photo.jpg" in report.unsupported[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "text">]><DataReport>&b;</DataReport>', "entities"),
        (b"<DataReport>" + b"<a>" * 1000, "nested deeper than the limit of 40"),
        (b"<html></html>", "not ThermoML"),
        (XML[:900], "not well-formed"),
        (zipped(a_zip=zipped(b_zip=zipped(c_xml=XML))), "nested deeper than the limit of 2"),
        (zipped(a_xml=XML)[:300], "damaged"),
        (b"1," * 20_000, "larger than the limit"),
        (gzip.compress(b"0" * 10**6), "larger than the limit"),
        (zipped(**{f"{n}_csv": b"0" * 25_000 for n in range(9)}), "unpacks to more than the limit"),
    ],
    ids=range(9),
)
def test_limits_and_damage(load, monkeypatch, content, message):
    monkeypatch.setattr(files, "MAX_FILE", 30_000)
    monkeypatch.setattr(files, "MAX_UNPACKED", 100_000)
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_file_may_be_as_large_as_the_limit(load, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE", len(XML))
    for pack in (bytes, gzip.compress):
        assert len(load(pack(XML)).datasets[0]) == 2
        with pytest.raises(InputError, match="larger than the limit"):
            load(pack(XML + b"\n"))


def test_one_far_cell_does_not_fill_the_memory(db, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="more than the limit of 2 GB"):
        db.import_file(tmp_path / "far.xlsx")
