"""A model file's values hold only for the equation that they were fitted with."""

import pytest

import regress
from regress.models.characterisation.attachment import GIVEN_CONSTANTS
from regress.models.given_values import checked_number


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


def test_inherited_binary_values_of_another_mixing_rule_are_warned_of(tmp_path, caplog):
    header = '[model]\ntype = "srk"\ncomponents = ["CO2", "water"]\n'
    value = '[parameters]\n"A[CO2,water]" = 300\n'
    (tmp_path / "base.toml").write_text(header + 'mixing = "huron-vidal"\n' + value)
    file = tmp_path / "own.toml"
    file.write_text(header + 'mixing = "wong-sandler"\nfile = "base.toml"\n')
    regress.model(file=file)
    assert "mean something else in wong-sandler" in caplog.text
    caplog.clear()
    regress.model(components=["water"], file=file)
    file.write_text(file.read_text() + value)
    regress.model(file=file)
    assert not caplog.text


def test_the_critical_temperature_of_a_cut_may_be_in_celsius():
    assert checked_number("Tc_base[C7]", "270 C", GIVEN_CONSTANTS["Tc"]) == pytest.approx(543.15)
