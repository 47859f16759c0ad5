"""Fits to γ∞, azeotropes and heats of mixing, and the warning about a lost azeotrope."""

import numpy as np
import pytest
import thermo

import regress

MODEL = '[model]\ntype = "nrtl"\ncomponents = ["ethanol", "water"]\n'
PAIR = '[parameters]\n"A[ethanol,water]" = -30\n"A[water,ethanol]" = 640\n'
TABLE = '[[data]]\nfile = "synthetic.csv"\n'


@pytest.fixture
def problem(workspace):
    """Loads a spec, with a made-up table beside it if one is given."""

    def load(spec, table=""):
        (workspace / "synthetic.csv").write_text(table)
        (workspace / "spec.toml").write_text(spec)
        return regress.load("spec.toml")

    return load


def thermo_nrtl(T, x):
    """Return thermo's liquid for `PAIR`. A third component is ideal with both."""
    energies = np.zeros((len(x), len(x)))
    energies[:2, :2] = [[0, -30], [640, 0]]
    return thermo.NRTL(T=T, xs=x, tau_bs=energies.tolist(), alpha_cs=np.full_like(energies, 0.3).tolist())


def warnings_with(result, words):
    return [warning for warning in result.warnings if words in warning]


@pytest.mark.slow
def test_the_joint_fit_has_the_measured_azeotrope_and_isobars(command):
    result = regress.load("fits/ethanol-water-joint.toml").fit()
    points = result.points
    azeotrope = result.model.calc("azeotrope", P=101300)
    misses = abs(points["calculated"] - points["measured"]).groupby([points["dataset"], points["quantity"]]).mean()

    assert result.converged
    assert set(points["status"]) == {"solved"}
    assert azeotrope["x"][0] - 0.891 == pytest.approx(0.003, abs=0.001)
    assert 351.32 - azeotrope["T"] == pytest.approx(0.05, abs=0.01)
    for source, mean in (("kamihama2012", 0.105), ("lai2014", 0.099), ("voutsas2011", 0.179)):
        assert misses[f"ethanol-water_{source}", "T"] == pytest.approx(mean, abs=0.002)
    for source, mean in (("brandt2014", 43), ("nagamachi2006", 93)):
        assert misses[f"ethanol-water_{source}", "hE"] == pytest.approx(mean, abs=1)
    assert result.warnings == []

    # The interval of one calculation and the band of a prediction are found in different ways.
    band = result.predict("azeotrope", P=101300, quantities=["x[ethanol]"]).table.iloc[0]
    single = command("calc", "fits/ethanol-water-joint.toml", "azeotrope", "--P", 101300, "--run", "last", "--json")
    assert single.json["intervals"]["x"][0] == pytest.approx([band["low"], band["high"]], abs=1e-4)


def test_gamma_infinity_of_either_solute_is_that_of_thermo(problem):
    table = "# components: water; ethanol\nT [K],γ∞(ethanol),gamma_inf[water]\n300,4,\n330,5,2.5\n420,,2\n"
    points = problem(MODEL + PAIR + TABLE, table).evaluate().points
    expected = [
        thermo_nrtl(300, [0, 1]).gammas()[0],
        thermo_nrtl(330, [0, 1]).gammas()[0],
        thermo_nrtl(330, [1, 0]).gammas()[1],
        thermo_nrtl(420, [1, 0]).gammas()[1],
    ]
    assert points["calculated"].tolist() == pytest.approx(expected, rel=1e-10)


def test_gamma_infinity_in_a_mixed_solvent(problem):
    table = "# components: ethanol; water; methanol\nT [K],x[water],gamma_inf[ethanol]\n330,0.8,3\n"
    points = problem(MODEL.replace('"water"', '"water", "methanol"') + PAIR + TABLE, table).evaluate().points
    assert points["calculated"].tolist() == pytest.approx(thermo_nrtl(330, [0, 0.8, 0.2]).gammas()[:1], rel=1e-10)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("# components: ethanol; water\nT [K],x[ethanol],gamma_inf[ethanol]\n330,0.2,3\n", "row 1: gamma_inf"),
        ("# components: ethanol\nT [K],gamma_inf[ethanol]\n330,3\n", "names no solvent"),
    ],
)
def test_gamma_infinity_without_a_clear_solvent_is_refused(problem, table, message):
    with pytest.raises(regress.InputError, match=message):
        problem(MODEL + TABLE, table).evaluate()


def test_one_azeotrope_gives_both_energies_from_an_ideal_start_that_has_none(problem):
    free = '[parameters]\n"A[ethanol,water]" = {}\n"A[water,ethanol]" = {}\n[fit]\nstarts = 1\n'
    table = "# kind: azeotrope\n# components: ethanol; water\nT [K],P [kPa],y[ethanol]\n351.32,101.3,0.891\n"
    found = problem(MODEL + free + TABLE, table).fit().model.calc("azeotrope", P=101300)
    assert [found["T"], found["x"][0]] == pytest.approx([351.32, 0.891], abs=1e-4)


def test_azeotropes_are_compared_at_their_pressure_or_else_at_their_temperature(problem):
    table = "# kind: azeotrope\n# components: ethanol; water\nT [K],P [kPa],x[ethanol]\n400,,0.88\n351.3,101.3,0.89\n"
    result = problem(MODEL + PAIR + TABLE, table).evaluate()
    first = result.model.calc("azeotrope", P=101300)
    second = result.model.calc("azeotrope", T=400)
    at_temperature, temperature, at_pressure = result.points["calculated"]
    assert temperature == pytest.approx(first["T"])
    assert [max(x, 1 - x) for x in (at_pressure, at_temperature)] == pytest.approx([first["x"][0], second["x"][0]])


@pytest.mark.parametrize(
    ("dataset", "measured"),
    [
        ("ethanol-water_lai2014.azeotrope", "at 101.3 kPa and x[ethanol] = 0.891"),
        ("ethanol-water_lai2014", "at 101.3 kPa and x[ethanol] = 0.919"),
    ],
)
@pytest.mark.parametrize(("energy", "verdict"), [(300, "has none there"), (1100, "has it at 0.7"), (640, None)])
def test_a_lost_or_misplaced_azeotrope_is_warned_of(problem, dataset, measured, energy, verdict):
    spec = MODEL + PAIR.replace("640", str(energy)) + f'[[data]]\ndataset = "{dataset}"\n'
    found = warnings_with(problem(spec).evaluate(), "has an azeotrope")
    if verdict is None:
        assert found == []
    else:
        assert f"{dataset} has an azeotrope {measured}, but the model {verdict}" in found[0]


def test_rounding_in_a_zeotropic_table_is_no_azeotrope(problem):
    table = "# components: ethanol; water\nT [K],P [kPa],x[ethanol],y[ethanol]\n"
    table += "330,17,0.01,0\n330,35,0.5,0.65\n330,40,0.9,0.92\n330,41,0.995,0.994\n"
    assert not warnings_with(problem(MODEL + TABLE, table).evaluate(), "has an azeotrope")


HEATS = "# components: ethanol; water\nT [K],x[ethanol],hE [J/mol]\n298.15,0.5,-391\n363.15,0.5,359\n383.15,0.5,600\n"


@pytest.mark.parametrize("vapor", ["ideal", "virial"])
def test_an_activity_model_gives_the_liquids_heat_of_mixing_where_no_pressure_is_stated(problem, vapor):
    result = problem(f'{MODEL}vapor = "{vapor}"\n{PAIR}{TABLE}', HEATS).evaluate()
    expected = [thermo_nrtl(T, [0.5, 0.5]).HE() for T in (298.15, 363.15, 383.15)]
    assert result.points["calculated"].tolist() == pytest.approx(expected, rel=1e-6)
    assert not warnings_with(result, "vaporises")


def test_heats_of_mixing_that_the_model_vaporises_are_warned_of(problem):
    by_equation_of_state = problem(MODEL.replace("nrtl", "srk") + TABLE, HEATS).evaluate()
    (warning,) = warnings_with(by_equation_of_state, "vaporises")
    assert "rows 2, 3" in warning
    assert "the assumed 1 atm" in warning

    with_pressure = HEATS.replace("T [K],", "T [K],P [bar],").replace(".15,", ".15,2,")
    (warning,) = warnings_with(problem(MODEL + PAIR + TABLE, with_pressure).evaluate(), "vaporises")
    assert "row 3" in warning
