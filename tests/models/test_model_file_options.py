"""A model file's values hold only for the equation that they were fitted with."""

import pytest

import regress


@pytest.mark.parametrize(("key", "word"), [("radial_distribution", "simplified"), ("cubic", "peng-robinson")])
def test_another_form_than_the_file_has_is_warned_of(key, word, caplog):
    regress.model(components=["water"], file="models/cpa-solbraa2002.toml", cubic="srk")
    assert not caplog.text
    regress.model(components=["water"], file="models/cpa-solbraa2002.toml", **{key: word})
    assert f"holds parameters for {key}" in caplog.text


def test_a_file_that_names_no_form_is_for_the_default(tmp_path, caplog):
    file = tmp_path / "own.toml"
    file.write_text('[model]\ntype = "cpa"\ncomponents = ["methane"]\n')
    regress.model(file=file, cubic="peng-robinson")
    assert 'cubic = "srk"' in caplog.text
