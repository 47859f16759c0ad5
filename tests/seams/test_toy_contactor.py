"""A contactor is added by one file and one line, and gives the closed form of the method of transfer units."""

import numpy as np
import pytest
from chemicals.iapws import iapws97_rho
from seams import toy_contactor

import regress
from regress.runs.kinds import built_in_kinds
from regress.subjects import SUBJECTS
from regress.subjects.contactors import CONTACTORS

T = 298.15
P = 1e5
Y = 1e-5  # so dilute that the flows and Henry's constant do not change along the bed
DIAMETER = 0.1
GAS_FLOW = 2e-3
HEIGHTS = np.array([0.2, 0.5, 1.0, 2.0])
LIQUID_FLOWS = np.array([4e-5, 1e-4, 6e-5, 8e-5])


@pytest.fixture(autouse=True)
def toy_bed(workspace, monkeypatch):
    monkeypatch.setitem(CONTACTORS, "toy-bed", toy_contactor.ToyBed())
    SUBJECTS.append(toy_contactor.SUBJECT)
    built_in_kinds.cache_clear()
    yield
    SUBJECTS.remove(toy_contactor.SUBJECT)
    built_in_kinds.cache_clear()


def model(values=None, contactor="toy-bed", **options):
    thermodynamics = {"kij[CO2,water]": -0.12}
    return regress.model("srk", ["CO2", "N2", "water"], thermodynamics | (values or {}), contactor=contactor, **options)


def fugacity_coefficient():
    """That of a trace of carbon dioxide in nitrogen, from the second virial coefficients of the SRK equation."""
    values = model()
    Tc, Pc, omega = (np.array([values[f"{name}[CO2]"], values[f"{name}[N2]"]]) for name in ("Tc", "Pc", "omega"))
    alpha = (1 + (0.48 + 1.574 * omega - 0.176 * omega**2) * (1 - np.sqrt(T / Tc))) ** 2
    A_solute, A_carrier = 0.42748 * alpha * (P / Pc) * (Tc / T) ** 2
    B_solute, _ = 0.08664 * (P / Pc) * (Tc / T)
    return np.exp(B_solute - 2 * np.sqrt(A_solute * A_carrier) + A_carrier)


def saturation_per_y():
    """Return the solute in mol/m³ of a liquid in equilibrium with the gas, over the gas's mole fraction."""
    x = 1e-9
    liquid = regress.model("srk", ["CO2", "water"], {"kij[CO2,water]": -0.12})
    bubble = liquid.calc("bubble-pressure", T=T, x=[x, 1 - x])
    pure, dilute = (1 / liquid.calc("density", T=T, P=P, x=[share, 1 - share])["rho"] for share in (0, 1e-6))
    partial_volume = pure + (dilute - pure) / 1e-6
    henry = bubble["y"][0] * bubble["P"] / x * np.exp(partial_volume * (P - bubble["P"]) / (regress.R * T))
    return fugacity_coefficient() * P / henry * iapws97_rho(T, P) / 0.018015


def captured_by_transfer_units(wet_share, kL=1e-4, ky=1e-2):
    """Colburn's equation for a dilute counter-current absorber that is fed with clean solvent."""
    slope = saturation_per_y()
    overall = 1 / (1 / ky + 1 / (kL * slope))
    transfer_units = overall * wet_share * toy_contactor.PACKING_AREA * np.pi / 4 * DIAMETER**2 * HEIGHTS / GAS_FLOW
    stripping_factor = GAS_FLOW / (LIQUID_FLOWS * slope)
    return 1 - (1 - stripping_factor) / (np.exp(transfer_units * (1 - stripping_factor)) - stripping_factor)


def runs(folder, captured, diameter=DIAMETER):
    """Import synthetic runs from a file that does not name its kind, and select them."""
    lines = ["# components: CO2; N2; water", "# source: synthetic", f"# diameter: {diameter} m"]
    lines.append("T [K],P [Pa],y[CO2],liquid_flow [m3/s],gas_flow [mol/s],bed_height [cm],captured")
    for flow, height, share in zip(LIQUID_FLOWS, HEIGHTS, captured, strict=True):
        lines.append(f"{T},{P},{Y},{flow},{GAS_FLOW},{100 * height},{share}")
    (folder / "bed.csv").write_text("\n".join(lines) + "\n")
    database = regress.Database()
    database.import_file(folder / "bed.csv")
    return database.select(dataset="bed")


@pytest.mark.parametrize("transfer", ["enhancement", "two-fluid"])
def test_the_bed_captures_what_the_transfer_units_give(workspace, transfer):
    expected = captured_by_transfer_units(wet_share=0.8)
    assert expected.min() < 0.2 < 0.6 < expected.max()
    points = regress.evaluate(model(transfer=transfer), runs(workspace, expected)).points
    assert points["calculated"].to_numpy() == pytest.approx(expected, rel=5e-4)


def test_its_own_parameter_is_fitted_and_its_own_quantity_drawn(workspace):
    captured = captured_by_transfer_units(wet_share=0.55)
    result = regress.fit(model(), runs(workspace, captured), ["wet_share"], starts=1)
    assert result.model["wet_share"] == pytest.approx(0.55, rel=2e-3)
    (panel,) = (axes for axes in result.plot().axes if axes.get_ylabel() == "calculated captured")
    assert sorted(panel.lines[0].get_xdata()) == pytest.approx(sorted(captured))


def test_its_own_limit_names_the_row(workspace):
    with pytest.raises(regress.InputError, match="bed, row 1: the packing does not fit"):
        regress.evaluate(model(), runs(workspace, [0.5] * 4, diameter=0.01))


def test_runs_of_one_contactor_are_refused_by_another(workspace):
    with pytest.raises(regress.InputError, match='need contactor = "toy-bed"'):
        regress.evaluate(model(contactor="wetted-wall"), runs(workspace, [0.5] * 4))
    with pytest.raises(regress.InputError, match='need contactor = "wetted-wall"'):
        regress.evaluate(model(), regress.Database().select(kind="wetted_wall", dataset="co2-water_solbraa2002"))
