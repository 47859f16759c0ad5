"""Other people's files, which are not in the repository. The expected figures are from their indexes."""

import re

import pytest

from regress.data.kinds import KINDS
from regress.errors import InputError

AS_SAVED = {
    "binary_vle.csv": (51, {"components": "2-propanol; isooctane", "unit": {"p": "bar", "t": "K"}}),
    "bubble_point.csv": (12, {"components": "ethanol; water", "unit": {"P": "Pa", "T": "K"}}),
    "VLE_data_propane_dodecane.csv": (20, {"components": "propane; dodecane"}),
    "methanol_water_at_97.99kPa.txt": (8, {"components": "methanol; water", "set": {"P": "97.99 kPa"}}),
    "VLE.xlsx": (11, {
        "components": "acetone; benzene", "range": "F39:K50", "map": {"T (K)": "ignore"}, "set": {"P": "101.325 kPa"},
    }),
    "Hexcesso 323,15K 0,04MPa.txt": (30, {
        "components": "ethanol; water", "map": {"1": "x1", "2": "hE [J/mol]"}, "set": {"T": "323.15 K", "P": "40 kPa"},
    }),
    "VLE.csv": (27, {"components": "methanol; water"}),
}  # fmt: skip
THERMOML = {
    "j.fluid.2006.10.021": ([3, 18, 22], 0),
    "s10765-010-0718-8": ([20], 0),
    "j.tca.2012.09.009": ([14, 15, 14, 14, 14, 14, 14, 14], 0),
    "j.tca.2006.08.010": ([12, 9], 0),
    "s10765-006-0056-z": ([255, 2, 31], 2),
}


@pytest.mark.parametrize("name", AS_SAVED)
def test_files_as_saved(db, shared, name):
    size, options = AS_SAVED[name]
    folder = shared / "validation" / "as-saved"
    with pytest.raises(InputError, match="--"):
        db.import_file(folder / name)
    [dataset] = db.import_file(folder / name, **options).datasets
    assert len(dataset) == size
    [entry] = [line for line in (folder / "INDEX.md").read_text().splitlines() if line.startswith(f"| {name} ")]
    for column in dataset.values.keys() - {"x[dodecane]", "y[dodecane]"}:
        assert f" {dataset.values[column][0]:g}" in entry.split("|")[-2]


@pytest.mark.parametrize("name", THERMOML)
def test_thermoml(db, shared, name):
    report = db.import_file(shared / "validation" / "thermoml" / f"{name}.xml")
    assert (list(map(len, report.datasets)), len(report.unsupported)) == THERMOML[name]


def test_the_pressure_over_a_solid_is_not_a_vapour_pressure(db, shared):
    with pytest.raises(InputError, match=r"18 rows\): unsupported kind"):
        db.import_file(shared / "validation" / "thermoml" / "j.tca.2015.10.014.xml")


def stated_kind(path):
    return re.search(r"^# kind: (.*)$", path.read_text(encoding="utf-8"), re.MULTILINE)[1].strip()


def count_rows(path):
    """The lines that are neither comments nor the headings."""
    return sum(not line.startswith("#") for line in path.read_text(encoding="utf-8").splitlines()) - 1


def test_every_clean_file_of_a_known_kind_imports_whole(db, shared):
    paths = sorted([*shared.glob("measurements/*/*.csv"), *shared.glob("validation/*/*.csv")])
    paths = [path for path in paths if path.parent.name != "as-saved" and stated_kind(path) in KINDS]
    assert len(paths) > 100
    assert [len(dataset) for dataset in db.import_file(paths).datasets] == [count_rows(path) for path in paths]
