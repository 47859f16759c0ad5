"""k_ij(T) from groups."""

import pytest
from support import binary, select_table, solved
from thermo.group_contribution.ppr78 import PPR78_kij

import regress
from regress.data.components import resolve
from regress.models.cubic.mixing.groups import MOLECULES

# Tc, Pc and omega with which the captions of Privat and Jaubert's figures are reproduced.
CONSTANTS = {
    "CH4": (190.56, 4.599e6, 0.011),
    "C2H6": (305.32, 4.872e6, 0.099),
    "CO2": (304.12, 7.374e6, 0.225),
    "N2": (126.2, 3.398e6, 0.037),
    "H2": (32.98, 1.293e6, -0.217),
    "H2O": (647.14, 22.064e6, 0.344),
}
SYMBOLS = ("Tc", "Pc", "omega")


def ppr78(*components, values=None, kind="peng-robinson"):
    """Make a cubic equation with the PPR78 mixing rule."""
    return regress.model(kind, components, values, mixing="ppr78")


@pytest.mark.parametrize(
    ("other", "T", "printed", "computed"),
    [
        ("CH4", 191.2, 0.0931, 0.093125),
        ("CH4", 240, 0.100, 0.100224),
        ("CH4", 270, 0.106, 0.105608),
        ("CH4", 301, 0.112, 0.111832),
        ("C2H6", 250, 0.128, 0.128163),
        ("N2", 218.15, -0.00856, -0.008562),
        ("N2", 253.15, -0.0325, -0.032460),
        ("H2", 260, 0.0579, 0.057858),
        ("H2O", 298.15, -0.098, -0.102078),
        ("H2O", 473.15, 0.004, 0.001133),
    ],
)
def test_kij_with_carbon_dioxide(other, T, printed, computed):
    """`printed` is from the captions of Privat and Jaubert's figures, and `computed` from a separate program."""
    values = {f"{s}[{name}]": v for name in ("CO2", other) for s, v in zip(SYMBOLS, CONSTANTS[name], strict=True)}
    kij = ppr78("CO2", other, values=values).kij(T)
    assert kij[0, 1] == pytest.approx(computed, abs=3e-6)
    # The captions for water do not quite follow from the chapter's own table.
    assert kij[1, 0] == pytest.approx(printed, abs=0.005 if other == "H2O" else 0.0005)
    assert not kij.diagonal().any()


@pytest.mark.parametrize(
    "pair", [("H2S", "nitrogen"), ("propane", "dodecane"), ("toluene", "methylcyclohexane"), ("CO2", "isooctane")]
)
def test_kij_matches_thermo(pair):
    model = ppr78(*pair)
    groups = [MOLECULES[name] for name in model.components]
    constants = [model[f"{symbol}[{name}]"] for name in pair for symbol in SYMBOLS]
    assert model.kij(330)[0, 1] == pytest.approx(PPR78_kij(330.0, *groups, *constants), abs=1e-8)


def test_the_groups_of_each_hydrocarbon_add_up_to_its_formula():
    hydrogens = {"CH3": 3, "CH2": 2, "CH": 1, "C": 0, "CHaro": 1, "Caro": 0, "CH2cyclic": 2, "CHcyclic": 1}
    for name, groups in MOLECULES.items():
        if groups.keys() <= hydrogens.keys():
            atoms = sum(groups.values()), sum(hydrogens[group] * count for group, count in groups.items())
            assert resolve(name).formula == "C{}H{}".format(*atoms)


def test_the_equation_is_the_classical_one_with_that_kij():
    model = ppr78("methane", "dodecane")
    state = {"T": 350, "x": [0.2, 0.8]}
    same = regress.model("peng-robinson", model.components, {"kij[C1,nC12]": model.kij(350)[0, 1]}, alpha="1978")
    assert model.calc("bubble-pressure", **state)["P"] == pytest.approx(same.calc("bubble-pressure", **state)["P"])


def test_srk_keeps_the_bubble_pressure_that_the_groups_were_fitted_to():
    pr, srk = (
        ppr78("CH4", "CO2", kind=kind).calc("bubble-pressure", T=250, x=[0.1, 0.9]) for kind in ("peng-robinson", "srk")
    )
    assert srk["P"] == pytest.approx(pr["P"], rel=0.02)


def test_a_group_pair_goes_by_any_spelling_and_follows_its_components():
    model = ppr78("CO2", "propane", "methane", values={"a[carbon dioxide,ch4]": 140.0})
    assert model["A[CH4,CO2]"] == 140.0
    assert "10.5772/57058" in model.parameters.origin["B[CH4,CO2]"]
    part = model._inner.restricted(["methane", "carbon dioxide"])
    assert [name for name in part.parameters if name[0] in "AB"] == ["A[CH4,CO2]", "B[CH4,CO2]"]
    assert part.kij(250)[0, 1] == pytest.approx(model.kij(250)[0, 2])


@pytest.mark.slow
def test_one_group_pair_is_fitted_across_two_binaries(workspace):
    truth = {"A[CH2,CO2]": 150.0, "B[CH2,CO2]": 200.0}
    data = []
    for alkane, T in (("butane", 280.0), ("decane", 350.0)):
        x = [0.1, 0.3, 0.5]
        P = solved(ppr78("CO2", alkane, values=truth), "bubble-pressure", T=[T] * 3, x=binary(x))["P"]
        data.append(select_table(alkane, "vle", ["CO2", alkane], {"T [K]": [T] * 3, "P [Pa]": P, "x[CO2]": x}))
    result = regress.fit(ppr78("butane", "CO2", "decane"), data, list(truth))
    assert {name: result.model[name] for name in truth} == pytest.approx(truth, rel=1e-5)


def constants_of(model):
    return [model[f"{symbol}[{name}]"] for name in model.components for symbol in SYMBOLS]


@pytest.mark.parametrize(
    ("table", "pair", "groups"),
    [
        ("original", ("CO2", "naphthalene"), ({"CO2": 1}, {"CHaro": 8, "Cfused_aromatic": 2})),
        ("original", ("butane", "ethanethiol"), ({"CH3": 2, "CH2": 2}, {"CH3": 1, "CH2": 1, "SH": 1})),
        ("enhanced", ("CO2", "oxygen"), ({"CO2": 1}, {"O2": 1})),
        ("enhanced", ("water", "toluene"), ({"H2O": 1}, {"CH3": 1, "CHaro": 5, "Caro": 1})),
        ("enhanced", ("hydrogen", "1-hexene"), ({"H2": 1}, {"CH3": 1, "CH2": 3, "CH2CHalkenic": 2})),
    ],
)
def test_both_tables_match_thermo(table, pair, groups):
    model = regress.model("peng-robinson", pair, mixing="ppr78", group_table=table)
    version = {"original": "original", "enhanced": "extended"}[table]
    expected = PPR78_kij(330.0, *groups, *constants_of(model), version=version)
    assert model.kij(330)[0, 1] == pytest.approx(expected, abs=1e-8)


def test_the_two_transcriptions_agree_on_water_with_alkanes():
    """E-PPR78 kept these pairs, so the two tables differ only by their rounding."""
    original, enhanced = (
        regress.model("peng-robinson", ["water", "isopentane"], mixing="ppr78", group_table=table)
        for table in ("original", "enhanced")
    )
    for name in (f"{symbol}[{group},H2O]" for symbol in "AB" for group in ("CH3", "CH2", "CH")):
        assert original[name] == pytest.approx(enhanced[name], abs=0.5)


def test_a_molecule_given_by_its_groups_survives_a_fit_and_its_exports(command, workspace):
    """The groups of propane are replaced here, so that a bundled table can serve."""
    (workspace / "fit.toml").write_text(
        '[model]\ntype = "peng-robinson"\ncomponents = ["CO2", "propane"]\nmixing = "ppr78"\n'
        'group_table = "enhanced"\n[model.molecules]\nC3H8 = { ch3 = 1.5, CH2 = 1.5 }\n'
        '[parameters]\n"A[CH2,CO2]" = {}\n[[data]]\ndataset = "co2-propane_kim2005"\n'
    )
    assert command("fit", "fit.toml", "--json").code == 0
    fitted = regress.load_run("last").model
    assert command("export", "last", "--to", "toml", "-o", "ours").code == 0
    assert regress.model(file="ours/model.toml").kij(280) == pytest.approx(fitted.kij(280))
    assert command("export", "last", "--to", "teqp", "-o", "theirs", "--T", "280", "--verify").code == 0

    options = {"mixing": "ppr78", "group_table": "enhanced", "molecules": {"propane": {"CH3": 1, "CH2": 1}}}
    model = regress.model("peng-robinson", ["CO2", "propane"], **options)
    expected = PPR78_kij(280.0, {"CO2": 1}, {"CH3": 1, "CH2": 1}, *constants_of(model), version="extended")
    assert model.kij(280)[0, 1] == pytest.approx(expected, abs=1e-8)
    same = regress.model("peng-robinson", ["CO2", "propane"], {"A[CH2,CO2]": fitted["A[CH2,CO2]"]}, **options)
    assert same.kij(280) == pytest.approx(fitted.kij(280))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"group_table": "2022"}, "choose from original, enhanced"),
        ({"molecules": ["hexane"]}, "must count the groups"),
        ({"molecules": {"hexane": {}}}, "must count the groups"),
        ({"molecules": {"hexane": {"OH": 1}}}, "hexane has the unknown group 'OH'"),
        ({"molecules": {"hexane": {"CH3": -2}}}, "must be positive"),
        ({"molecules": {"hexane": {"CH3": "2"}}}, "must be positive"),
        ({"molecules": {"hexane": {"CH3": 2, "ch3": 1}}}, "CH3 twice"),
        ({"molecules": {"hexane": {"CH3": 2}, "nC6": {"CH3": 2}}}, "hexane twice"),
        ({"molecules": {"heptane": {"CH3": 2}}}, "'heptane' is not among the components"),
        ({"molecules": {"hexan": {"CH3": 2}}}, "'hexan' is not among the components.*hexane"),
        ({"molecules": {"hexane": {"CH3": 2}}, "mixing": "classical"}, "unknown key 'molecules'"),
    ],
)
def test_wrong_groups_are_refused(options, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("peng-robinson", ["CO2", "hexane"], **{"mixing": "ppr78", **options})


HEADER = '[model]\ntype = "peng-robinson"\nmixing = "ppr78"\ncomponents = ["CO2", "methane", "C3H8"]\n'


@pytest.mark.parametrize(
    ("file", "asked"), [("ppr78-privat-jaubert.toml", "enhanced"), ("ppr78-enhanced.toml", "original")]
)
def test_a_file_of_one_table_is_refused_for_the_other(file, asked, tmp_path):
    message = f'{file} holds group parameters .* cannot be mixed with those of "{asked}"'
    with pytest.raises(regress.InputError, match=message):
        regress.model(file=f"models/{file}", components=["CO2", "methane"], group_table=asked)
    built_on_it = tmp_path / "own.toml"
    built_on_it.write_text(f'{HEADER}file = "models/{file}"\ngroup_table = "{asked}"\n')
    with pytest.raises(regress.InputError, match=message):
        regress.model(file=built_on_it)


def test_a_file_without_group_parameters_serves_either_table(tmp_path):
    file = tmp_path / "own.toml"
    file.write_text(f'{HEADER}[parameters]\n"omega[CO2]" = 0.2\n')
    model = regress.model(file=file, group_table="enhanced")
    assert model["A[CH4,CO2]"] == regress.model(file="models/ppr78-enhanced.toml")["A[CH4,CO2]"]


def test_the_molecules_of_a_file_must_be_among_its_own_components(tmp_path):
    file = tmp_path / "own.toml"
    file.write_text(f"{HEADER}[model.molecules]\npropane = {{ CH3 = 1, CH2 = 1 }}\n")
    assert regress.model(file=file, components=["CO2", "methane"]).kij(250) == pytest.approx(
        ppr78("CO2", "methane").kij(250)
    )
    file.write_text(f"{HEADER}[model.molecules]\nbutane = {{ CH3 = 1, CH2 = 1 }}\n")
    with pytest.raises(regress.InputError, match=r"own.toml: molecules: 'butane' is not among the components"):
        regress.model(file=file)


@pytest.mark.parametrize(
    ("molecule", "density", "tolerance"), [("decane", 734, 0.003), ("hexadecane", 777, 0.002), ("toluene", 872, 0.03)]
)
def test_a_cut_is_like_the_molecule_of_its_mass_and_density(molecule, density, tolerance):
    known = ppr78("CO2", molecule)
    values = {f"{symbol}[C10]": known[f"{symbol}[{molecule}]"] for symbol in SYMBOLS}
    values |= {"M[C10]": resolve(molecule).molar_mass, "rho[C10]": density}
    assert ppr78("CO2", "C10", values=values).kij(350)[0, 1] == pytest.approx(known.kij(350)[0, 1], abs=tolerance)
