"""The reference names every key of a spec, and quotes only messages that the code has."""

import ast
import functools
import re

import pytest
from support import ROOT

from regress.fitting import spec
from regress.fitting.chain import Link
from regress.fitting.variables import Setting

REFERENCE = ROOT / "docs" / "reference"
TABLES_BY_HEADING = {
    "`[model]`": [spec.ModelSection],
    "`[parameters]`": [Setting],
    "`[[data]]`": [spec.DataSection],
    "`[[chain]]`": [Link],
    "`[fit]`": [spec.FitSection],
    "`[confidence]`": [spec.ConfidenceSection],
    "`[validation]`": [spec.ValidationSection],
    "`[[predict]]` and `[suggest]`": [spec.PredictSection, spec.SuggestSection],
}


def quoted_in_first_column(text):
    """Return what stands between backticks in the first column of a page's tables."""
    first_cells = re.findall(r"(?m)^\|([^|]*)\|", text)
    return [quoted for cell in first_cells for quoted in re.findall(r"`([^`]+)`", cell)]


@functools.cache
def strings_of_the_code():
    """Return all the string constants of the package, as one text."""
    trees = [ast.parse(path.read_text()) for path in (ROOT / "regress").rglob("*.py")]
    constants = [node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    return "\n".join(value for value in constants if isinstance(value, str))


def test_the_page_of_the_spec_lists_its_parts():
    introduction = (REFERENCE / "spec.md").read_text().split("\n## ")[0]
    assert {name.strip("[]") for name in quoted_in_first_column(introduction)} == set(spec.Spec.model_fields)


@pytest.mark.parametrize("heading", TABLES_BY_HEADING)
def test_the_page_of_the_spec_lists_the_keys_of_a_table(heading):
    section = (REFERENCE / "spec.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    keys = {key for table in TABLES_BY_HEADING[heading] for key in table.model_fields}
    assert set(quoted_in_first_column(section)) == keys


@pytest.mark.parametrize("page", ["warnings.md", "import-warnings.md"])
def test_the_code_has_the_messages_that_a_page_quotes(page):
    messages = quoted_in_first_column((REFERENCE / page).read_text())
    parts = [part.strip() for message in messages for part in message.split("…")]
    assert parts
    assert [part for part in parts if part not in strings_of_the_code()] == []
