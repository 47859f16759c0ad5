"""A model file's values hold only for the equation that they were fitted with."""

import re

import pytest

import regress
from regress.export.contents import Contents
from regress.export.targets.model_file import ModelFile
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
    file.write_text('[model]\ntype = "cpa"\ncomponents = ["methane"]\n[parameters]\n"c1[methane]" = 0.45\n')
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


def model_file(path, header, values=""):
    path.write_text(f"[model]\n{header}\n[parameters]\n{values}\n")
    return path


@pytest.mark.parametrize(
    ("header", "option", "value"),
    [
        ('type = "cpa"\ncomponents = ["methane"]', 'cubic = "peng-robinson"', '"c1[methane]" = 0.45'),
        ('type = "nrtl"\ncomponents = ["ethanol", "water"]', 'vapor = "virial"', '"A[ethanol,water]" = 30'),
        ('type = "peng-robinson"\ncomponents = ["CO2", "eicosane"]', 'alpha = "1978"', '"kij[CO2,eicosane]" = 0.1'),
    ],
)
def test_a_base_of_another_form_is_warned_of_until_its_values_are_replaced(tmp_path, caplog, header, option, value):
    model_file(tmp_path / "base.toml", header, value)
    header += f'\nfile = "base.toml"\n{option}'
    regress.model(file=model_file(tmp_path / "own.toml", header))
    assert f"base.toml holds parameters for {option.split()[0]}" in caplog.text
    caplog.clear()
    regress.model(file=model_file(tmp_path / "own.toml", header, value))
    assert not caplog.text


def test_the_alpha_of_1978_changes_nothing_for_light_components(caplog):
    regress.model(file="models/pr-natural-gas.toml", components=["methane", "ethane"], alpha="1978")
    assert not caplog.text


def test_a_classical_file_serves_huron_vidal(caplog):
    state = {"T": 250, "x": [0.2, 0.8]}
    pressures = [
        regress.model(file="models/pr-natural-gas.toml", components=["methane", "CO2"], mixing=mixing).calc(
            "bubble-pressure", **state
        )["P"]
        for mixing in ("classical", "huron-vidal")
    ]
    assert pressures[1] == pytest.approx(pressures[0], rel=1e-9)
    assert not caplog.text


def test_an_analysis_in_a_model_file_is_refused_plainly(tmp_path):
    file = model_file(tmp_path / "own.toml", 'type = "srk"\ncomponents = ["methane"]\nanalysis = "gas.csv"')
    with pytest.raises(regress.InputError, match="cannot have the key analysis"):
        regress.model(file=file)


def exported(model, folder):
    file = folder / "model.toml"
    file.write_text(ModelFile().write(Contents(model._inner, []))["model.toml"], encoding="utf-8")
    return file


@pytest.mark.parametrize("change", [{"Tc_multiplier": 1.05}, {"M[C7+]": 0.25}, {"split_shape": 2.0}])
def test_the_cuts_of_an_exported_file_follow_new_values(tmp_path, change):
    def oil(values):
        values = {"M[C7+]": 0.2, "rho[C7+]": 850, "Pc[C7+_2]": 2e6} | values
        return regress.model("srk", ["methane", "C7+"], values, characterisation="twu", split="gamma")

    changed = regress.model(None, None, change, file=exported(oil({}), tmp_path))
    assert changed._inner.values == pytest.approx(oil(change)._inner.values, rel=1e-12)


def test_an_exported_file_takes_a_further_cut_and_keeps_an_edited_constant(tmp_path):
    file = exported(regress.model("srk", ["C7"], {"M[C7]": 0.096}, characterisation="twu"), tmp_path)
    file.write_text(re.sub(r'"Tc\[C7\]" = [\d.]+', '"Tc[C7]" = 550.0', file.read_text("utf-8")), encoding="utf-8")
    model = regress.model(None, ["methane", "C7", "C8"], {"M[C8]": 0.107}, file=file)
    alone = regress.model("srk", ["C8"], {"M[C8]": 0.107}, characterisation="twu")
    assert (model["Tc[C7]"], model["c[C8]"]) == (550, pytest.approx(alone["c[C8]"]))


def test_another_characterisation_of_an_exported_file_is_warned_of(tmp_path, caplog):
    file = exported(regress.model("srk", ["C7"], {"M[C7]": 0.096}), tmp_path)
    regress.model(file=file)
    assert not caplog.text
    regress.model(file=file, characterisation="twu")
    assert 'characterisation = "twu" does not change Tc[C7]' in caplog.text


def test_what_nobody_gave_is_still_known_after_an_export(tmp_path):
    model = regress.model(file=exported(regress.model("srk", ["methane", "decane"], viscosity_model="lbc"), tmp_path))
    assert Contents(model._inner, []).missing_pairs() == [["methane", "decane"]]
    assert "has not been tuned" in str(model.calc("viscosity", T=300, P=1e6, x=[0, 1])["warnings"])


def test_the_critical_temperature_of_a_cut_may_be_in_celsius():
    assert checked_number("Tc_base[C7]", "270 C", GIVEN_CONSTANTS["Tc"]) == pytest.approx(543.15)
