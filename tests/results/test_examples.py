"""The README's examples and the fitting scripts run as they are written."""

import re
import runpy
import shlex

import pytest
from support import ROOT


def readme_examples():
    """In order: Python blocks whole, and the `regress` lines of the other blocks, fenced or indented."""
    text = (ROOT / "README.md").read_text().replace("\\\n", " ")
    for block in re.finditer(r"^```(\w*)\n(.*?)^```|^ {4}(regress [^\n]*)", text, re.MULTILINE | re.DOTALL):
        if block[1] == "python":
            yield "python", block[2]
        else:
            lines = (line.removeprefix("$ ") for line in (block[2] or block[3]).splitlines())
            yield from (("command", line) for line in lines if line.startswith("regress "))


def test_the_readme(command):
    examples, names = list(readme_examples()), {}
    assert {kind for kind, _ in examples} == {"python", "command"}
    for kind, text in examples:
        if kind == "python":
            exec(compile(text, "README.md", "exec"), names)
        else:
            done = command(*shlex.split(text, comments=True)[1:])
            assert done.code == 0, f"{text}\n{done.err}"


@pytest.mark.parametrize("script", ["kij-matrix.py", "own-optimiser.py", "compare-equations.py"])
def test_a_fitting_script(workspace, capsys, script):
    runpy.run_path(str(ROOT / "fits" / script), run_name="__main__")
    assert "nan" not in (printed := capsys.readouterr().out) and len(printed.splitlines()) > 2
