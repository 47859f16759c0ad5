"""Full and read-only places, exhausted memory, and narrow encodings."""

import sqlite3
import sys
from pathlib import Path

import pytest
from support import DEMO, KIJ, write_table

import regress

NAME = "methane-co2_souza2020"
FIT = ("fit", DEMO, "--confidence", "covariance")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and /proc")


@pytest.fixture
def make_read_only(workspace, monkeypatch):
    """From its call on, SQLite opens the workspace's database only to read. Unlike permissions, this binds root too."""
    connect, database = sqlite3.connect, workspace / "regress.db"

    def read_only(path, **options):
        return (
            connect(f"{path.as_uri()}?mode=ro", uri=True, **options) if path == database else connect(path, **options)
        )

    return lambda: monkeypatch.setattr(sqlite3, "connect", read_only)


def test_a_fit_is_shown_although_the_database_is_read_only(command, make_read_only):
    stored = command(*FIT, "--json").json
    make_read_only()
    done = command(*FIT)
    assert done.code == 0 and "Run (not stored): converged" in done.out and "0.097" in done.out
    assert done.err.count("warning: the run was not stored") == 1 and "read-only" in done.err

    unstored = command("fit", DEMO, "--samples", 20, "--json").json
    assert unstored["run"] is None and unstored["confidence"]["method"] == "monte-carlo"
    assert unstored["parameters"][KIJ]["value"] == stored["parameters"][KIJ]["value"]
    assert [fit["converged"] for fit in command(*FIT[:2], *FIT[1:], "--json").json["fits"]] == [True, True]
    assert "(not stored)" in command("runs", "rerun", "last").out


def test_a_fit_is_shown_although_the_disk_is_full(process, workspace):
    done = process(*FIT, largest_file=1024)
    assert done.code == 0 and "0.097" in done.out
    assert "the run was not stored" in done.err and "the figure was not written" in done.err
    assert [path.name for path in workspace.iterdir()] == ["regress.db"]


@linux
def test_a_fit_is_shown_where_no_database_can_be_made(command, monkeypatch):
    monkeypatch.chdir("/proc/self")
    done = command(*FIT)
    assert done.code == 0 and "0.097" in done.out and "the run was not stored" in done.err


def test_a_result_that_was_not_stored_is_of_full_use(make_read_only):
    earlier = regress.load(DEMO).fit(confidence="covariance")
    make_read_only()
    earlier.profile()
    assert earlier.to_dict()["confidence"]["method"] == "profile"
    assert "latest results were not stored" in earlier.warnings[-1]

    first, second = (regress.load(DEMO).fit(confidence="covariance") for _ in range(2))
    assert first.run is None and "not stored" in first.warnings[-1]
    assert list(regress.compare(first, second).index) == ["unstored-1", "unstored-2"]
    assert "This fit was not stored" in first.report("r.html").read_text(encoding="utf-8")
    assert repr(first.model[KIJ]) in first.export("toml", "out").files[0].read_text(encoding="utf-8")


def test_a_chained_spec_with_a_file_of_its_own_needs_no_writable_database(command, make_read_only):
    write_table("lab.csv", "vle", ["CO2", "CH4"], {"T [K]": [250, 250], "P [bar]": [30, 41], "x[CH4]": [0.05, 0.1]})
    model = "[model]\ntype = 'srk'\ncomponents = ['CO2', 'CH4']\n[parameters]\n"
    Path("pure.toml").write_text(model + "'omega[CH4]' = {}\n[[data]]\ndataset = 'methane_reference-vapor-pressure'\n")
    Path("s.toml").write_text(
        model + "'kij[CH4,CO2]' = {}\n[[data]]\nfile = 'lab.csv'\n[[chain]]\nspec = 'pure.toml'\n"
    )
    Path("writable.db").write_bytes(Path("regress.db").read_bytes())
    make_read_only()
    done = command("fit", "s.toml", "--json")
    assert done.code == 0 and "lab.csv was read, but not stored" in done.err
    assert done.json["parameters"] == command("fit", "s.toml", "--json", "--db", "writable.db").json["parameters"]


@linux
def test_a_read_only_folder_costs_only_the_figure(command, workspace, monkeypatch):
    monkeypatch.chdir("/proc/self")  # where not even root can make a file
    done = command(*FIT, "--db", workspace / "regress.db")
    assert done.code == 0 and "0.097" in done.out
    assert "warning: the figure was not written" in done.err and "not stored" not in done.err
    asked = command(*FIT, "--db", workspace / "regress.db", "--plot", "fit.png")
    assert asked.code == 2 and "0.097" in asked.out


@linux
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("arguments", [["data", "show", NAME], ["data", "export", NAME], ["data", "list", "--json"]])
def test_a_full_device_gives_one_line(process, arguments, unbuffered):
    with Path("/dev/full").open("w") as full:
        done = process(*arguments, stdout=full, env={"PYTHONUNBUFFERED": unbuffered})
    assert (done.code, done.err.count("\n")) == (2, 1) and "No space left on device" in done.err


@linux
def test_a_full_log_costs_only_the_warnings(process):
    done = process(*FIT[:2], *FIT[1:], "--no-plot", first="sys.stderr = open('/dev/full', 'w')")
    assert done.code == 0 and done.out.count("converged after") == 2


def test_exhausted_memory_gives_one_line(command, monkeypatch):
    monkeypatch.setattr("regress.data.store.Store.import_file", lambda *_, **__: bytearray(sys.maxsize // 2))
    done = command("data", "import", "big.csv")
    assert (done.code, done.err.count("\n")) == (2, 1) and "not enough memory" in done.err


def test_a_pipe_gets_utf_8_whatever_the_system_would_choose(process):
    done = process(*FIT, "--no-plot", first="sys.stdout.reconfigure(encoding='cp1252')")  # as Windows does
    assert "χ²" in done.out and "────" in done.out


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_narrow_encoding_gets_plain_letters(process, encoding):
    done = process(*FIT, "--no-plot", env={"PYTHONIOENCODING": encoding}, encoding=encoding)
    assert "chi2" in done.out and "----" in done.out and "\\" not in done.out + done.err


@pytest.mark.parametrize("action", ["export", "cite"])
def test_exported_data_stay_utf_8(command, process, action):
    write_table("lab.csv", "vle", ["CO2", "CH4"], {"T [K]": [250], "P [bar]": [30], "x[CH4]": [0.05]})
    command("data", "import", "lab.csv", "--source", "王, synthetic")
    done = process("data", action, "lab", env={"PYTHONIOENCODING": "cp1252"})
    assert done.out == command("data", action, "lab").out
    assert "王" in done.out
