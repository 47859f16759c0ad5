"""Heats of absorption, measured species, physical solubilities, and neutral species that are no component."""

from pathlib import Path

import numpy as np
import pytest
from support import is_drawn, select_table, solved, solver_for

import regress
from regress.models import ions
from regress.subjects.electrolytes.measured_species import names_in

pytestmark = pytest.mark.usefixtures("workspace")

CO2 = "carbon dioxide"
MEA = regress.model(file="models/co2-mea.toml")
HEATS = "T [K],w[MEA],loading[CO2],heat [kJ/mol]\n313.15,0.3,0.2,84\n313.15,0.3,0.6,60\n"  # synthetic


def table(text, components="CO2; MEA; water", name="rows"):
    Path(f"{name}.csv").write_text(f"# components: {components}\n# source: synthetic, made by a test\n{text}")
    database = regress.Database()
    database.import_file(f"{name}.csv")
    return database.select(dataset=name)


def loaded(loadings, T=313.15, w=0.3):
    """Conditions of a model of a gas, an absorbent and water."""
    none = np.zeros(len(loadings))
    return {"T": none + T, "P": none + 1e3, "w": [none, none + w, none], "loading": [loadings, none, none]}


def test_the_differential_heat_is_the_slope_of_the_fugacity():
    loadings = [0, 1e-4, 0.25, 0.5, 0.9]
    traces = np.maximum(loadings, 1e-12)  # Without any gas, its fugacity is zero.
    hot, cold = (solved(MEA, "speciation", **loaded(traces, 330 + step))[f"f[{CO2}]"] for step in (0.01, -0.01))
    expected = regress.R * 330**2 * np.log(hot / cold) / 0.02
    assert solved(MEA, "heat-of-absorption", **loaded(loadings, 330))["heat"] == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("file", "w"), [("co2-mea", 0.3), ("co2-k2co3", 0.2)])
def test_the_integral_heat_is_the_mean_of_the_differential_one(file, w):
    model = regress.model(file=f"models/{file}.toml")
    # The heat changes fastest in the first trace of gas, so the points lie at the cube of Gauss's.
    nodes, weights = np.polynomial.legendre.leggauss(80)
    root = (nodes + 1) / 2
    differential = solved(model, "heat-of-absorption", **loaded([0, *(0.6 * root**3)], w=w))["heat"]
    integral = solved(model, "integral-heat-of-absorption", **loaded([0, 0.6], w=w))["heat"]
    assert integral == pytest.approx([differential[0], 1.5 * weights * root**2 @ differential[1:]], rel=1e-6)


@pytest.mark.parametrize("kind", ["e-uniquac", "pitzer", "e-nrtl"])
def test_a_gas_in_water_has_the_heat_and_the_constant_of_its_parameters(kind):
    values = {"henry[CO2]": 1.6e8, "h_sol[CO2]": -19000, "cp_sol[CO2]": 140, "v_sol[CO2]": 0}
    model = regress.model(kind, ["CO2", "water"], values)
    assert model.calc("heat-of-absorption", T=318.15, P=1, x=[0, 1])["heat"] == pytest.approx(19000 - 20 * 140)
    assert model.calc("physical-solubility", T=298.15, x=[0, 1])[f"henry[{CO2}]"] == pytest.approx(1.6e8)


def test_a_liquefied_gas_releases_less_by_its_heat_of_vaporisation():
    """Clapeyron's equation gives that heat, from the same equation of state."""
    gas = regress.model("prsv", ["CO2"])
    cold, here, hot = (gas.calc("saturation", T=T) for T in (284.99, 285, 285.01))
    expected = 285 * (hot["P"] - cold["P"]) / 0.02 * (1 / here["rho_vapor"] - 1 / here["rho_liquid"])
    P = here["P"] * np.array([1 - 1e-6, 1 + 1e-6])
    model = regress.model("e-uniquac", ["CO2", "water"])
    vapor, liquid = solved(model, "heat-of-absorption", T=[285, 285], P=P, x=[[0, 0], [1, 1]])["heat"]
    assert vapor - liquid == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["heat-of-absorption", "integral-heat-of-absorption", "physical-solubility"])
def test_gradients(name):
    names = ["W[MEAH+,MEACOO-]", "kij[CO2,MEA]", "dCp[carbamate]", "Tc[CO2]", "c[water]"]
    solver = solver_for(MEA, name, names, **loaded([0.0, 0.45], T=350) | {"P": [1e6, 1e6]})
    theta = np.array([[MEA[each]] for each in names])
    solution = solver.solve(theta)
    exact = solution.gradients * theta / solution.values[:, None]
    for i, step in enumerate(1e-5 * np.diag(theta[:, 0])):
        up, down = (np.log(solver.solve(theta + sign * step[:, None]).values) for sign in (1, -1))
        assert exact[:, i] == pytest.approx((up - down) / 2e-5, rel=1e-5, abs=1e-8)


def test_a_dose_gives_the_mean_heat_over_its_step():
    result = regress.evaluate(MEA, table(f"# heat: differential\n# dose: 0.3\n{HEATS}"))
    lean, middle, rich = (
        MEA.calc("integral-heat-of-absorption", T=313.15, w="MEA=0.3", loading={"CO2": loading})["heat"]
        for loading in (0.2, 0.3, 0.6)
    )
    assert list(result.points.calculated) == pytest.approx([lean, 2 * rich - middle])
    assert is_drawn(result.plot(), [84e3, 60e3])


def test_selected_points_keep_their_own_doses():
    solver = solver_for(MEA, "heat-of-absorption", near={"dose": [0.0, 0.1]}, **loaded([0.2, 0.55]))
    heats = solver.solve(np.zeros((0, 1)))["heat"].copy()
    for points in ([0], [1, 1, 0]):
        assert solver.select(np.array(points)).solve(np.zeros((0, 1)))["heat"] == pytest.approx(heats[points])


@pytest.mark.parametrize(
    ("header", "residual", "message"),
    [
        ("", None, "does not say whether its heats are differential or integral"),
        ("# heat: total\n", None, "must say differential or integral"),
        ("# heat: integral\n", "differential", "says that its heats are integral"),
        ("# heat: integral\n# dose: 0.1\n", None, "cannot have a line '# dose:'"),
        ("# heat: differential\n# dose: small\n", None, "must give a step in loading"),
        ("# dose: -0.1\n", "differential", "must give a step in loading"),
    ],
)
def test_a_heat_must_be_defined(header, residual, message):
    with pytest.raises(regress.InputError, match=f"rows: .*{message}"):
        regress.evaluate(MEA, table(header + HEATS), residual=residual)


def test_a_heat_is_of_one_gas():
    model = regress.model(file="models/h2s-mdea.toml", components=["CO2", "H2S", "MDEA", "water"])
    with pytest.raises(regress.InputError, match="that of one gas"):
        model.calc("heat-of-absorption", T=313.15, w="MDEA=0.3")


def test_a_table_with_pressures_stays_a_phase_equilibrium():
    (dataset,) = table("T [K],w[MEA],loading[CO2],p[CO2] [Pa],heat [kJ/mol]\n313.15,0.3,0.2,10,84\n")
    assert dataset.kind == "loading"


@pytest.mark.parametrize(
    ("label", "names"),
    [
        ("MEA+MEAH+", ["MEA", "MEAH+"]),
        ("MEAH++MEA", ["MEAH+", "MEA"]),
        ("H+PZCOO-", ["H+PZCOO-"]),
        ("PZCOO-+H+PZCOO-", ["PZCOO-", "H+PZCOO-"]),
        ("Ca+2+H++OH-", ["Ca+2", "H+", "OH-"]),
    ],
)
def test_sums_of_species(label, names):
    assert names_in(f"species[{label}]") == names


def test_measured_species_are_added_up_in_any_spelling():
    rows = table(
        "T [K],w[MEA],loading[CO2],species[MEA + MEAH+],species[HCO3-+CO3^2-] [mol%],species[CO2]\n"
        "313.15,0.3,0.4,0.07,0.2,0\n"
    )
    state = MEA.calc("speciation", T=313.15, P=101325, w="MEA=0.3", loading="CO2=0.4")
    result = regress.evaluate(MEA, rows)
    points = result.points
    assert list(points.measured) == pytest.approx([0.07, 0.002])
    figure = result.plot()
    assert all(is_drawn(figure, [value]) for value in points.measured)
    sums = [state["species[MEA]"] + state["species[MEAH+]"], state["species[HCO3-]"] + state["species[CO3--]"]]
    assert list(points.calculated) == pytest.approx(sums)


@pytest.mark.parametrize(("label", "message"), [("PZH+", "the model forms no PZH"), ("MEA+MEA", "counts MEA twice")])
def test_a_species_must_be_one_of_the_models(label, message):
    with pytest.raises(regress.InputError, match=message):
        regress.evaluate(MEA, table(f"T [K],w[MEA],loading[CO2],species[{label}]\n313.15,0.3,0.4,0.07\n"))


def test_the_balances_of_species_find_the_faulty_rows(command):
    table(
        "T [K],m[PZ] [mol/kg],loading[CO2],species[PZ],species[PZH+],species[PZ(COO)2--],species[H+PZCOO-]\n"
        "313,2,0.5,0.03,0.02,0.01,0.02\n313,2,0.7,0.03,0.02,0.01,0.02\n313,2,0.5,0.04,0.01,0.01,0.02\n",
        "CO2; PZ; water",
    )
    lines = command("data", "check", "rows").out.splitlines()
    assert next(line for line in lines if line.startswith("carbon balance")).endswith("of 3: 2")
    assert next(line for line in lines if line.startswith("charge balance")).endswith("of 3: 3")


def test_differential_and_integral_heats_are_not_compared_with_each_other(command):
    tables = (("first", "integral", 80), ("second", "integral", 82), ("third", "differential", 84))
    for name, definition, heat in tables:  # Equal heats would be taken for copies of one table.
        rows = "T [K],w[MEA],loading[CO2],heat [kJ/mol]\n" + "".join(f"300,0.1,{a},{heat}\n" for a in (0.1, 0.2, 0.3))
        table(f"# heat: {definition}\n{rows}", name=name)
    found = command("data", "check", "first").out
    assert "second: mean deviation of heat" in found
    assert "third" not in found


def test_henrys_constant_by_concentration():
    rows = table("T [K],w[MEA],henry_c [kPa m3/kmol]\n313.15,0.3,4400\n")
    trace = MEA.calc("speciation", T=313.15, P=101325, w="MEA=0.3", loading="CO2=1e-9")
    points = regress.evaluate(MEA, rows).points
    assert list(points.measured) == pytest.approx([4400])
    assert list(points.calculated) == pytest.approx([trace[f"f[{CO2}]"] / trace[f"c[{CO2}]"]])
    with pytest.raises(regress.InputError, match="e-nrtl has no density"):
        regress.evaluate(regress.model(file="models/e-nrtl-amines.toml", components=MEA.components), rows)


def test_partial_pressures_of_the_solvent_count_by_default_if_they_stand_alone():
    state = MEA.calc("bubble-pressure", T=313.15, w="MEA=0.3", loading="CO2=0.2")
    assert state[f"p[{CO2}]"] + state["p[MEA]"] + state["p[water]"] == pytest.approx(state["P"])
    columns = {"T [K]": [313.15], "w[MEA]": [0.3], "loading[CO2]": [0.2], "p[MEA] [Pa]": [5], "p[water] [Pa]": [6e3]}
    points = regress.evaluate(MEA, select_table("rows", "loading", MEA.components, columns)).points
    assert list(points.calculated) == pytest.approx([state["p[MEA]"], state["p[water]"]])


@pytest.mark.parametrize(
    ("name", "atoms", "charge"),
    [
        ("PZH+", "C4 H11 N2", 1),
        ("PZH2++", "C4 H12 N2", 2),
        ("PZCOO-", "C5 H9 N2 O2", -1),
        ("PZ(COO)2--", "C6 H8 N2 O4", -2),
        ("H+PZCOO-", "C5 H10 N2 O2", 0),
        ("HPZCOO", "C5 H10 N2 O2", 0),
        ("MEACOOH", "C3 H7 N1 O3", 0),
        ("NaCl(aq)", "Cl1 Na1", 0),
        ("H+", "H1", 1),
    ],
)
def test_the_atoms_and_charge_of_a_species(name, atoms, charge):
    assert " ".join(f"{element}{n}" for element, n in sorted(ions.atoms_of_ion(name).items())) == atoms
    assert ions.charge(name) == charge


@pytest.mark.parametrize("kind", ["e-scrk", "e-cpa", "e-uniquac", "pitzer", "e-nrtl"])
def test_a_neutral_species_follows_the_law_of_mass_action(kind):
    """A dilute ion pair, with a constant of our invention."""
    values = {"C1[pair]": np.log(1e9)} | ({"r[NaCl(aq)]": 3, "q[NaCl(aq)]": 3} if kind == "e-uniquac" else {})
    if kind == "e-scrk":
        values |= regress.model(file="models/e-scrk-solbraa2002.toml", components=["water"]).parameters.value.to_dict()
    model = regress.model(
        kind,
        ["NaCl", "water"],
        values,
        ions={"NaCl(aq)": {"charge": 0, "diameter": 4}},
        reactions={"pair": "Na+ + Cl- = NaCl(aq)"},
    )
    found = model.calc("speciation", T=298.15, P=1e5, x=[2e-9, 1 - 2e-9])
    assert [found["species[NaCl(aq)]"], found["species[Na+]"]] == pytest.approx([1e-9, 1e-9], rel=1e-3)


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"Zn": 6.0}, "needs a charge"),
        ({"Zn": {"diameter": 6.0}}, "needs a charge"),
        ({"PZCOO-": {"charge": 0}}, "cannot have the charge 0"),
        ({"CO2": {"charge": 0}}, r"call this one CO2\(aq\)"),
        ({"pair 1": {"charge": 0}}, "name it by its formula"),
    ],
)
def test_a_neutral_species_must_be_declared_as_one(declared, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("e-uniquac", ["CO2", "water"], ions=declared)
