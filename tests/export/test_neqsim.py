"""NeqSim loads its export, and calculates with its own solvers."""

import csv
import json
import runpy
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import regress

if shutil.which("java") is None:
    pytest.skip("NeqSim needs Java", allow_module_level=True)
neqsim = pytest.importorskip("neqsim")
java = neqsim.jneqsim

LIQUID = {"carbon dioxide": 0.15, "methane": 0.1, "butane": 0.45, "ethane": 0.3}
HURON_VIDAL = {"A[CO2,ethane]": 300.0, "A[ethane,CO2]": -100.0, "B[CO2,ethane]": -0.5, "B[ethane,CO2]": 0.4}
HURON_VIDAL |= {"alpha[CO2,ethane]": 0.3, "A[butane,methane]": 80.0}


def load(folder, moles):
    return runpy.run_path(str(folder / "load_neqsim.py"))["load"](moles)


def bubble_pressure(fluid, T, guess):
    fluid.setTemperature(T)
    fluid.setPressure(guess / 1e5)
    java.thermodynamicoperations.ThermodynamicOperations(fluid).bubblePointPressureFlash(False)
    return fluid.getPressure() * 1e5


@pytest.mark.parametrize("order", [list(LIQUID), ["ethane", "carbon dioxide", "butane", "methane"]])
@pytest.mark.parametrize(
    ("type", "values", "options", "tolerance"),
    [
        ("peng-robinson", {"omega[butane]": 0.6}, {}, 3e-4),
        ("peng-robinson", {"omega[butane]": 0.6}, {"alpha": "1978"}, 3e-4),
        ("srk", {"kij_T[CO2,butane]": 4e-4, "kij_T[methane,ethane]": -3e-4}, {}, 1e-6),
        ("scrk", HURON_VIDAL, {"mixing": "huron-vidal"}, 1e-6),
    ],
)
def test_bubble_pressure_of_four_components(export, four, order, type, values, options, tolerance):
    model = four(type, values, **options)
    folder = export(model, "neqsim")
    fluid = load(folder, {name: LIQUID[name] for name in order})
    for T in (250.0, 280.0):
        ours = model.calc("bubble-pressure", T=T, x=list(LIQUID.values()))["P"]
        assert bubble_pressure(fluid, T, 0.9 * ours) == pytest.approx(ours, rel=tolerance)


def test_the_table_has_its_header_and_its_own_values_come_back(export, four):
    def own_kij():
        fluid = java.thermo.system.SystemSrkEos(250.0, 10.0)
        for name in ("CO2", "methane"):
            fluid.addComponent(name, 1.0)
        fluid.setMixingRule(2)
        return fluid.getPhase(0).getMixingRule().getBinaryInteractionParameter(0, 1)

    before = own_kij()
    folder = export(four("srk"), "neqsim")
    load(folder, LIQUID)
    assert own_kij() == before != 0.1
    with zipfile.ZipFile(next(Path(neqsim.__file__).parent.rglob("neqsim*.jar"))) as jar:
        header = jar.read("data/INTER.csv").decode().splitlines()[0]
    rows = list(csv.reader((folder / "INTER.csv").read_text().splitlines()))
    assert rows[0] == header.split(",") and all(all(row) for row in rows)


def test_it_reproduces_a_huron_vidal_fit(command):
    assert command("fit", "fits/co2-water-hv.toml", "--confidence", "covariance", "--starts", 1, "--json").code == 0
    check = command("export", "last", "--to", "neqsim", "-o", "out", "--verify", "--json").json["verification"]
    assert check["agrees"] and check["compared"] > 150 and not check["unsolved"] and check["largest"] < 1e-8


def osmotic_coefficient(build, moles):
    """Of water, in 1 kg of which these amounts are dissolved."""
    logs = []
    for share in (1, 1e-12):
        fluid = build({name: amount if name == "water" else share * amount for name, amount in moles.items()})
        fluid.init(0)
        fluid.init(1, 1)
        water = fluid.getPhase(1).getComponent("water")
        logs.append(np.log(water.getFugacityCoefficient() * water.getx()))
    return (logs[1] - logs[0]) * moles["water"] / (sum(moles.values()) - moles["water"])


@pytest.mark.parametrize("step", [1, -1])
def test_w_of_five_species(workspace, step):
    values = {"W[Na+,water]": 2.3e-4, "W[Ca++,Cl-]": -5e-4, "W[Na+,methane]": 1e-4, "W_T[Na+,water]": 1e-7}
    model = regress.model("e-scrk", ["water", "NaCl", "CaCl2", "methane"], values)
    data = regress.Database().select(dataset="halides-1-1_hamer1972", components=["water", "NaCl"])
    with pytest.raises(regress.InputError, match=r"W_T\[Na\+,water\].*--T"):
        regress.evaluate(model, data).export("neqsim", "out")
    regress.evaluate(model, data).export("neqsim", "out", T=320)

    def build(moles):
        fluid = load(workspace / "out", moles)
        fluid.setTemperature(320.0)
        return fluid

    moles = dict(list({"Na+": 1.0, "water": 55.50844, "Cl-": 2.0, "methane": 0.05, "Ca++": 0.5}.items())[::step])
    ours = model.calc("activity", T=320, m={"NaCl": 1.0, "CaCl2": 0.5, "methane": 0.05})["phi"]
    assert osmotic_coefficient(build, moles) == pytest.approx(ours, rel=5e-4)


def test_w_holds_only_with_the_exported_ion_constants(command, workspace):
    assert command("fit", "fits/nacl-osmotic-w.toml", "--json").code == 0
    done = command("export", "last", "--to", "neqsim", "-o", "out", "--verify", "--json")
    assert done.json["verification"]["largest"] < 5e-4 and "ion sizes" in done.err

    moles = {"Na+": 1.0, "Cl-": 1.0, "water": 55.50844}
    exported = osmotic_coefficient(lambda moles: load(workspace / "out", moles), moles)
    file = workspace / "out" / "neqsim_pure.json"
    content = json.loads(file.read_text())
    file.write_text(json.dumps(content | {"components": {name: {"name": name} for name in moles}}))
    own = osmotic_coefficient(lambda moles: load(workspace / "out", moles), moles)
    ours = command(
        "calc", "fits/nacl-osmotic-w.toml", "activity", "--T", 298.15, "--m", "NaCl=1", "--run", "last", "--json"
    )
    assert exported == pytest.approx(ours.json["phi"], rel=5e-4)
    assert (exported, own) == pytest.approx((0.930, 0.767), abs=5e-4)  # docs/reference/export-targets.md


@pytest.mark.slow
@pytest.mark.parametrize("radial_distribution", ["simplified", "carnahan-starling"])
def test_cpa_with_cross_association_and_solvation(export, radial_distribution):
    liquid = {"methane": 2e-4, "ethane": 2e-4, "benzene": 1e-3, "ethylene glycol": 0.2986, "water": 0.7}
    values = {"kij[MEG,water]": -0.1, "kij[methane,water]": 0.05, "kij_T[methane,water]": 5e-4, "Tc[methane]": 195.0}
    values |= {"epsilon_cross[MEG,water]": 17000.0, "sites[benzene]": "1e0H", "beta_cross[benzene,water]": 0.08}
    model = regress.model("cpa", list(liquid), values | {"sites[MEG]": "2B"}, radial_distribution=radial_distribution)
    folder = export(model, "neqsim")
    ours = model.calc("liquid-fugacity-coefficients", T=330, P=2e6, x=list(liquid.values()))
    for order in (list(liquid), list(liquid)[::-1]):
        fluid = load(folder, {name: liquid[name] for name in order})
        fluid.setTemperature(330.0)
        fluid.setPressure(20.0)
        fluid.init(0)
        fluid.init(1, 1)
        phi = {name: fluid.getPhase(1).getComponent(i).getFugacityCoefficient() for i, name in enumerate(order)}
        assert [phi[name] for name in liquid] == pytest.approx(ours["phi"], rel=1e-5)

    own = java.thermo.system.SystemSrkCPA(300.0, 1.0)
    own.addComponent("MEG", 1.0)
    assert own.getPhase(0).getComponent(0).getAssociationScheme() == "4C"


@pytest.mark.slow
def test_verify_takes_cpa_with_huron_vidal(workspace):
    values = {"A[CO2,water]": 400.0, "A[water,CO2]": -100.0, "B[water,CO2]": 0.3}
    model = regress.model("cpa", ["CO2", "water"], values, mixing="huron-vidal")
    data = regress.Database().select(components=["CO2", "water"], kind="vle", T=(323, 324), P=(0, 5e6))
    check = regress.evaluate(model, data).export("neqsim", "out", verify=True).verification
    assert check["agrees"] and check["compared"] >= 3
