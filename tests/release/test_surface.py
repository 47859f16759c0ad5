"""What programs rely on: names, arguments, flags, keys and JSON fields."""

import subprocess
import sys

import pytest
from release import surface

import regress


def test_the_public_surface_is_the_pinned_one(monkeypatch):
    monkeypatch.delenv("REGRESS_DB", raising=False)
    pinned, present = set(surface.PINNED.read_text().splitlines()), set(surface.lines())
    assert sorted(pinned - present) == [], "these were released, and must keep working"
    assert sorted(present - pinned) == [], "make these private, or keep them for good: run tests/release/surface.py"


def test_help_imports_only_the_standard_library():
    code = """
import contextlib, sys
before = set(sys.modules)
from regress.cli.main import main
for arguments in (["--help"], ["fit", "--help"], ["data", "import", "--help"]):
    with contextlib.suppress(SystemExit):
        main(arguments)
print({name.partition(".")[0] for name in sys.modules.keys() - before} - sys.stdlib_module_names)
"""
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines()[-1] == "{'regress'}"


def test_the_version_is_shown_and_a_flag_cannot_be_abbreviated(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        command("--version")
    assert capsys.readouterr().out == f"regress {regress.__version__}\n"
    with pytest.raises(SystemExit, match="2"):
        command("fit", "fits/methane-co2-kij.toml", "--conf", "profile")
