"""Windows paths in TOML files."""

import pytest

from regress.documents import read_toml
from regress.errors import InputError


@pytest.mark.parametrize(
    "path", [r"C:\Users\me\vle.csv", r"D:\data\vle.csv", r"data\UD8000000.csv", r"data\new.csv", r"..\tables\run.csv"]
)
def test_backslashes_between_double_quotes_get_advice(tmp_path, path):
    spec = tmp_path / "spec.toml"
    spec.write_text(f'[[data]]\nfile = "{path}"\n')
    with pytest.raises(InputError, match=r"spec\.toml: .*write a path with / or in single quotes"):
        read_toml(spec)


def test_the_advice_works_and_other_text_keeps_its_escapes(tmp_path):
    spec = tmp_path / "spec.toml"
    spec.write_text("title = \"two\\nlines\"\n[[data]]\nfile = 'C:\\new\\table.csv'\n")
    assert read_toml(spec) == {"title": "two\nlines", "data": [{"file": r"C:\new\table.csv"}]}
