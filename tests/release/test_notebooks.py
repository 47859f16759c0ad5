"""Every notebook runs from top to bottom, and is saved with its plots."""

import re
import shutil

import pytest
from support import ROOT

pytestmark = pytest.mark.slow

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

NOTEBOOKS = pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)


@NOTEBOOKS
def test_it_runs(workspace, monkeypatch, path):
    shutil.copy(path.with_name("co2-propane.xlsx"), workspace)
    # Its own folders keep a user's kernels and start-up files out of the test.
    for variable in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(workspace / "jupyter"))
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": workspace}}).execute()
    assert "image/png" in nbformat.writes(notebook)


@NOTEBOOKS
def test_it_is_saved_with_its_outputs(path):
    text, cells = path.read_text(), nbformat.read(path, as_version=4).cells
    assert "image/png" in text and len(text) < 400_000
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert '"output_type": "error"' not in text and not re.search(r'[ "(\']/(home|tmp|root|Users|work)/', text)
