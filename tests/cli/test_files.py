"""Files are written whole or not at all, under portable names, and never over something else of the user's."""

import os
import shutil
import stat
import sys
import threading
import zipfile
from pathlib import Path

import pytest
from support import DEMO

import regress
from regress import files

NAME = "methane-co2_souza2020"
OTHER = "methane-ethane_may2015"
# Synthetic rows, in just the form that an export has.
TIDY = (
    "# kind: vle\n# components: methane; carbon dioxide\n# source: synthetic\n"
    "T [K],P [bar],x[methane]\n250,30,0.05\n250,41,0.1\n"
)
WRITERS = {
    "out.csv": ["data", "export", NAME, "-o"],
    "data.png": ["data", "plot", NAME, "-o"],
    "fit.pdf": ["fit", DEMO, "--samples", 20, "--json", "--plot"],
    "spread.png": ["fit", DEMO, "--samples", 20, "--json", "--plot-confidence"],
    "start.svg": ["evaluate", DEMO, "--plot"],
    "bands.png": ["predict", DEMO, "bubble-pressure", "--T", "240:250:3", "--x", "0.1,0.9", "--plot"],
    "report.html": ["report", "last", "-o"],
    "samples.csv": ["runs", "samples", "last", "-o"],
    "samples.nc": ["runs", "samples", "last", "-o"],
}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs the links, modes and devices of POSIX")


@pytest.fixture
def fitted(workspace):
    return regress.load(DEMO).fit(samples=20)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_one_line(done, cause):
    assert (done.code, done.err.count("\n")) == (2, 1), done.err
    assert cause in done.err


@pytest.mark.parametrize("name", WRITERS)
def test_a_command_replaces_its_own_output_and_nothing_else(command, fitted, name):
    if name.endswith(".nc"):
        pytest.importorskip("h5netcdf")
    path, arguments = Path(name), [*WRITERS[name], name]
    path.write_bytes(b"PK\3\4 a workbook")
    refused = command(*arguments)
    assert refused.code == 2 and "--force" in refused.err
    assert path.read_bytes() == b"PK\3\4 a workbook"

    assert command(*arguments, "--force").code == 0
    assert b"a workbook" not in path.read_bytes()
    assert command(*arguments).code == 0

    shutil.copy("regress.db", path)
    before = path.read_bytes()
    refused = command(*arguments, "--force")
    assert refused.code == 2 and "is a regress database" in refused.err
    assert path.read_bytes() == before


@pytest.mark.parametrize("force", [[], ["--force"]])
@pytest.mark.parametrize("target", ["regress.db", "regress.db-journal", "regress.db-wal", "new/../regress.db-shm"])
def test_the_database_is_never_a_target(command, workspace, fitted, target, force):
    before = contents(workspace)
    assert_one_line(command("data", "export", NAME, "-o", target, *force), "regress database")
    assert_one_line(command("runs", "bundle", "last", "-o", target, *force), "regress database")
    with pytest.raises(regress.InputError, match="regress database"):
        fitted.export(lambda document: {Path(target).name: "text"}, ".", force=True)
    assert contents(workspace) == before


def test_python_needs_force_too(fitted):
    draws = fitted.monte_carlo(20)
    for write in (lambda path, **how: regress.Database().export(NAME, path, **how), draws.save, fitted.report):
        Path("mine.csv").write_bytes(b"T,P\r\n250.0,30.5\r\n251.0,31.5\r\n")
        with pytest.raises(regress.InputError, match="force=True"):
            write("mine.csv")
        assert Path("mine.csv").read_text().startswith("T,P")
        write("mine.csv", force=True)
        assert not Path("mine.csv").read_text().startswith("T,P")


@pytest.mark.parametrize("text", [TIDY, TIDY.replace("carbon dioxide", "CO2"), TIDY.replace(",30,", ",30.00,")])
def test_an_export_spares_the_table_that_the_data_came_from(command, text):
    Path("lab.csv").write_text(text)
    assert command("data", "import", "lab.csv").code == 0
    regress.Database().correct("lab", 1, {"P": "31 bar"}, "a test")
    for name in ("lab", NAME):
        assert_one_line(command("data", "export", name, "-o", "lab.csv"), "--force")
    assert Path("lab.csv").read_text() == text


def test_a_script_reuses_one_file_for_its_exports(command):
    Path("out.csv").touch()
    assert command("data", "export", NAME, "-o", "out.csv").code == 0
    assert command("data", "import", "out.csv", "--name", "copy").code == 0
    Path("out.csv").write_bytes(Path("out.csv").read_bytes().replace(b"\n", b"\r\n"))
    assert command("data", "export", OTHER, "-o", "out.csv").code == 0
    assert Path("out.csv").read_text(encoding="utf-8") == command("data", "export", OTHER).out


def test_a_figure_spares_a_paper(command):
    Path("paper.pdf").write_bytes(b"%PDF-1.5 /Producer (pdfTeX)")
    assert_one_line(command("data", "plot", NAME, "-o", "paper.pdf"), "--force")


@pytest.mark.parametrize(
    "arguments",
    [
        ["data", "export", NAME, "-o", "part.csv"],
        ["export", "last", "--to", "xlsx", "-o", "out"],
        ["export", "last", "--to", "json", "-o", "deep/out"],
        ["runs", "bundle", "last"],
        ["init", "study"],
    ],
)
def test_a_full_disk_leaves_no_file(process, workspace, fitted, arguments):
    before = contents(workspace)
    assert_one_line(process(*arguments, largest_file=1024), "File too large")
    assert contents(workspace) == before


def test_a_full_disk_leaves_the_earlier_report(process, workspace, fitted):
    fitted.report("r.html")
    before = contents(workspace)
    assert_one_line(process("report", "last", "-o", "r.html", largest_file=20_000), "r.html: cannot be written")
    assert contents(workspace) == before


@pytest.mark.parametrize("existing", [["a", "b", "c"], ["b"], []])
@pytest.mark.parametrize("fault", [PermissionError(13, "it is open in another program"), KeyboardInterrupt()])
def test_a_set_is_put_back_if_one_file_cannot_be_replaced(tmp_path, monkeypatch, existing, fault):
    for name in existing:
        (tmp_path / name).write_text("old")
    before, replace = contents(tmp_path), Path.replace

    def as_on_windows(source, target):
        if target.name == "b":
            raise fault
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(regress.InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        files.write([files.File(tmp_path / name, "new") for name in ("new/d", "a", "b", "c")], force=True)
    assert contents(tmp_path) == before


@posix
def test_permissions_and_links_are_kept(command):
    Path("ordinary").touch()
    Path("link.csv").symlink_to("real.csv")
    assert command("data", "export", NAME, "-o", "link.csv").code == 0
    assert Path("real.csv").stat().st_mode == Path("ordinary").stat().st_mode
    Path("real.csv").chmod(0o640)
    assert command("data", "export", OTHER, "-o", "link.csv").code == 0
    assert Path("link.csv").is_symlink() and "ethane\n" in Path("real.csv").read_text()
    assert stat.S_IMODE(Path("real.csv").stat().st_mode) == 0o640

    Path("database.csv").symlink_to("regress.db")
    assert_one_line(command("data", "export", NAME, "-o", "database.csv", "--force"), "regress database")


@posix
def test_pipes_and_redirected_streams_are_written_to(command, process):
    table, received = command("data", "export", NAME).out, []
    os.mkfifo("pipe")
    reader = threading.Thread(target=lambda: received.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    assert command("data", "export", NAME, "-o", "pipe").code == 0
    reader.join(10)
    assert received == [table] and Path("pipe").is_fifo()

    Path("log").write_text("earlier\n")
    with Path("log").open("a") as log:
        assert process("data", "export", NAME, "-o", "/dev/stdout", stdout=log).code == 0
    assert Path("log").read_text() == "earlier\n" + table


def test_each_spec_has_one_figure(command):
    for folder in ("a", "b", "figures"):
        Path(folder).mkdir()
    specs = [shutil.copy(DEMO, f"{folder}/spec.toml") for folder in "ab"]
    Path("figures/spec.png").write_bytes(b"\x89PNG of the user's")
    for spec in (specs[0], specs[1], specs[0], specs[0]):
        done = command("fit", spec, "--confidence", "covariance")
    assert sorted(os.listdir("figures")) == ["spec-2.png", "spec-3.png", "spec.png"]  # noqa: PTH208
    assert f"Figure: {Path('figures/spec-2.png')}" in done.out
    assert Path("figures/spec.png").read_bytes() == b"\x89PNG of the user's"


def test_names_that_regress_chooses_are_allowed_on_windows(command):
    Path("lab.csv").write_text(TIDY)
    assert command("data", "import", "lab.csv", "--name", "a:b?").code == 0
    assert command("data", "plot", "a:b?", "--json").json["file"] == "a-b-.png"
    assert Path("a-b-.png").read_bytes().startswith(b"\x89PNG")

    model = regress.model("srk", ["methane", "CO2"])
    result = regress.fit(model, regress.Database().select(dataset="a:b?"), ["kij[CH4,CO2]"])
    command("runs", "bundle", "last", "-o", "b.zip")
    with zipfile.ZipFile("b.zip") as bundle:
        assert bundle.namelist() == ["data/1-a-b-.csv", "run.json"]
    assert result.export(lambda document: {"aux.txt": "text"}, "out").files == [Path("out/_aux.txt")]
    with pytest.raises(regress.InputError, match="two of the files"):
        result.export(lambda document: {"a?": "one", "A*": "two"}, "out")


@pytest.mark.parametrize(
    ("name", "portable"),
    [
        ("CO₂ + water.png", "CO₂ + water.png"),
        ('a<b>|"c"\\d/e\n.png', "a-b---c--d-e-.png"),
        ("NUL.png", "_NUL.png"),
        ("com1", "_com1"),
        ("console.png", "console.png"),
        ("end. ", "end"),
        ("..", "_"),
        ("王" * 200 + ".png", "王" * 50 + ".png"),
    ],
)
def test_portable_names(name, portable):
    assert files.portable_name(name) == portable


def test_wildcards_are_expanded_where_the_shell_does_not(command):
    Path("lab [1]").mkdir()
    Path("lab [1]/a.csv").write_text(TIDY)
    Path("lab [1]/b.csv").write_text(TIDY.replace("250,", "260,"))
    imported = command("data", "import", "lab [1]/*.csv", "--json").json["datasets"]
    assert [dataset["name"] for dataset in imported] == ["a", "b"]
    assert_one_line(command("data", "import", "*.xlsx"), "*.xlsx: no file matches")

    specs = [shutil.copy(DEMO, name) for name in ("s1.toml", "s2.toml")]
    fits = command("fit", "s?.toml", "--confidence", "covariance", "--json").json["fits"]
    assert [fit["spec"] for fit in fits] == specs
