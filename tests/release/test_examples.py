"""Every example of the README and the manual runs as it is written, page by page, in a new workspace."""

import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from support import DEMO, ROOT

import regress
from regress import workspace as bundled
from regress.data import user_kinds
from regress.export import catalogue
from regress.models import discovery
from regress.runs.loading import model_in

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"`([\w/-]+\.(?:csv|toml|py|xml))`:\n\n\Z")  # ends the sentence before a block that is a file
DASK_PORT = "8786"


class Reader:
    """Has a method for each language of block."""

    def __init__(self, command, stop):
        self._command, self._stop, self._names = command, stop, {"__name__": "example"}
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self._port = str(free.getsockname()[1])

    def python(self, text, file):
        exec(compile(text, file or "example", "exec"), self._names)
        for name in [name for name in self._names if name.startswith("test_")]:
            self._names.pop(name)()

    def sh(self, text, file=None):
        printed = ""
        for line in text.replace("\\\n", " ").replace(DASK_PORT, self._port).splitlines():
            program, *arguments = shlex.split(line, comments=True)
            printed += getattr(self, f"_{program}")(arguments) or ""
        return printed

    def console(self, text, file):
        commands = "\n".join(line[2:] for line in text.splitlines() if line.startswith("$ "))
        assert self.sh(commands).split() == re.sub(r"(?m)^\$ .*", "", text).split()

    def csv(self, text, file):
        """One that is named is for the commands that follow it."""
        if not file:
            Path("example.csv").write_text(text)
            warnings = regress.Database().import_file("example.csv", dry_run=True).warnings
            # An example may quote the rows of a bundled table.
            assert [warning for warning in warnings if "a fit to both counts them twice" not in warning] == []

    def xml(self, text, file):
        assert file, "a ThermoML record is for the commands that follow it"

    def toml(self, text, file):
        """A part of a spec, without [model], is added to the demo's."""
        content, path = tomllib.loads(text), Path(file or "fits/example.toml")
        if "project" in content:
            known = {module.ENTRY_POINTS for module in (user_kinds, catalogue, discovery)}
            assert content["project"]["entry-points"].keys() <= known
            return
        path.write_text(text if "model" in content else DEMO.read_text() + text)
        if "model" in content and "data" not in content:
            assert model_in(path)[0].parameters
        else:
            result = regress.load(path).fit()
            assert result.converged
            if "model" in content:
                assert result.warnings == [], "a recipe of the manual should give no warning"

    def _regress(self, arguments):
        done = self._command(*arguments)
        assert done.code == 0, f"regress {shlex.join(arguments)}\n{done.err}"
        return done.out

    def _pip(self, arguments):
        """test_wheel.py builds and runs what would be installed."""
        extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
        [wanted] = re.fullmatch(r"install (?:\.|regress-workbench)(?:\[(.*)\])?", " ".join(arguments)).groups("")
        assert set(filter(None, wanted.split(","))) <= extras.keys()

    def _make(self, arguments):
        subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, check=True, capture_output=True)

    def _dask(self, arguments):
        assert arguments.pop() == "&"
        process = subprocess.Popen([sys.executable, "-m", "dask", *arguments], stderr=subprocess.DEVNULL)
        self._stop(lambda: (process.terminate(), process.wait()))


def page_name(page):
    return page.relative_to(ROOT).with_suffix("").as_posix()


@pytest.fixture(scope="module")
def bundled_files(tmp_path_factory):
    """A new workspace. Copying it is several times quicker than making another, which flushes each file to the disk."""
    folder = tmp_path_factory.mktemp("workspace")
    bundled.create(folder)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=page_name)
def test_the_examples_of_a_page(page, bundled_files, command, workspace, request, monkeypatch):
    shutil.copytree(bundled_files, workspace, copy_function=shutil.copyfile, dirs_exist_ok=True)
    monkeypatch.setattr(user_kinds, "_added", {})
    text, reader = page.read_text("utf-8"), Reader(command, request.addfinalizer)
    for block in BLOCK.finditer(text):
        file = (named := FILE_NAME.search(text[: block.start()])) and named[1]
        if file:
            Path(file).write_text(block[2])
        getattr(reader, block[1])(block[2], file)


def test_commands_are_fenced_so_that_they_are_run():
    indented = re.compile(r"(?m)^ {4}(regress|make|pip) ")
    assert [page_name(page) for page in PAGES if indented.search(BLOCK.sub("", page.read_text("utf-8")))] == []
