"""Every tutorial runs from top to bottom in a new folder, and is saved with its outputs."""

import re

import pytest
from support import ROOT

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

NOTEBOOKS = pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
LARGEST_SIZE = 400_000  # bytes


def prose_of(path):
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")


@pytest.mark.slow
@NOTEBOOKS
def test_it_runs(workspace, monkeypatch, path):
    # Its own folders keep a user's kernels and start-up files out of the test.
    for variable in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(workspace / "jupyter"))
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": workspace}}).execute()
    assert "image/png" in nbformat.writes(notebook)


@NOTEBOOKS
def test_it_is_saved_with_its_outputs(path):
    text, cells = path.read_text(encoding="utf-8"), nbformat.read(path, as_version=4).cells
    assert "image/png" in text and path.stat().st_size < LARGEST_SIZE
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert '"output_type": "error"' not in text and not re.search(r'[ "(\']/(home|tmp|root|Users|work)/', text)


@NOTEBOOKS
def test_it_has_one_title_and_is_listed(path):
    assert len(re.findall(r"(?m)^# ", prose_of(path))) == 1
    assert f"(../notebooks/{path.name})" in (ROOT / "docs" / "tutorials.md").read_text(encoding="utf-8")
