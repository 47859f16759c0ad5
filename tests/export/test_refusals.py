"""A refused export says where the model can go, and an export leaves out nothing that the user gave."""

import json

import pytest

import regress

GAS = ["methane", "ethane"]
OIL = {"Tc[oil]": 600.0, "Pc[oil]": 2e6, "omega[oil]": 0.4, "molar_mass[oil]": 0.15}


@pytest.mark.parametrize(
    ("components", "values", "options", "ending"),
    [
        # NeqSim has the Huron-Vidal rule too, but not this substance.
        ([*GAS, "oil"], OIL | {"A[methane,oil]": 50.0}, {"mixing": "huron-vidal"}, "have this model: thermopack$"),
        (GAS, {"c[ethane]": 1e-6, "kij_T[methane,ethane]": 1e-4}, {}, "--T: thermopack, eclipse, eclipse-field"),
        (GAS, {}, {"mixing": "wong-sandler"}, "for no other program, but --to toml"),
        (GAS, {"kij_T2[methane,ethane]": 1e-6}, {}, "name a temperature with --T[^.]*$"),
    ],
)
def test_a_refusal_names_only_programs_that_take_the_model(export, components, values, options, ending):
    with pytest.raises(regress.InputError, match=ending):
        export(regress.model("srk", components, values, **options), "aspen")


def test_plain_data_have_the_molar_mass_of_an_own_substance_and_the_warnings(export):
    model = regress.model("srk", [*GAS, "oil"], OIL)
    assert json.loads((export(model, "json") / "parameters.json").read_bytes())["molar_mass"][2] == 0.15
    assert "no binary value is known" in (export(model, "csv") / "warnings.csv").read_text(encoding="utf-8")


def test_a_model_file_keeps_the_ranges_of_the_file_that_it_came_from(export):
    model = regress.model(components=GAS, file="models/pr-natural-gas.toml")
    exported = regress.model(file=export(model, "toml") / "model.toml")
    (stated,) = model._inner.ranges
    (kept,) = exported._inner.ranges
    assert (kept.limits, kept.values, kept.mixture) == (stated.limits, stated.values, stated.mixture)


def test_a_model_file_keeps_the_range_of_an_earlier_fit(export, workspace):
    fits = '[[fits]]\nrun = "a1"\nparameters = ["kij[methane,ethane]"]\nranges = { T = [200, 250] }\n'
    header = f'[model]\ntype = "srk"\ncomponents = {GAS}\n[parameters]\n"kij[methane,ethane]" = 0.01\n'
    (workspace / "first.toml").write_text(header + fits)
    model = regress.model(file=export(regress.model(file="first.toml"), "toml") / "model.toml")
    assert "200 to 250 K" in str(model.calc("bubble-pressure", T=280, x=[0.05, 0.95])["warnings"])
