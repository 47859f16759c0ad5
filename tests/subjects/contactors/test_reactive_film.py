"""The general film against a grid solution, its rate laws, and the measured film coefficients of MEA."""

from types import SimpleNamespace

import numpy as np
import pytest
from subjects.contactors import mea_reference
from subjects.contactors.mea_columns import bundled, model, solver, table
from support import ROOT

import regress
from regress.data.dataset import Dataset
from regress.equilibrium.solution import NOTHING_FITTED
from regress.models.parameters import ParameterValues
from regress.subjects.contactors import water
from regress.subjects.contactors.film_coefficient import FilmSolver, check_films, film_cautions, plan_films
from regress.subjects.contactors.kinetics import RATE_LAWS
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.rows import plan_absorption

pytestmark = pytest.mark.usefixtures("workspace")
WALL = {"contactor": "wetted-wall", "transfer": "reactive-film"}
DUGAS = "co2-mea_dugas2011.film_coefficient"
SHORT_WALL = {
    "T": 313.15,
    "P": 2e5,
    "w[MEA]": 0.3,
    "y[oxygen]": 0.01,
    "liquid_flow": 1e-5,
    "gas_flow": 1.0,
    "diameter": 0.02,
    "length": 1e-5,
}


def film_solver(dataset, of_model, fitted=()):
    inner = of_model._inner.restricted(dataset.components)
    (request,) = plan_films(dataset, inner.components)
    check_films(inner, request.conditions)
    return FilmSolver(inner, request.conditions, fitted)


def liquids(**columns):
    values = {"T": [313.15], "w[MEA]": [0.3], "kL": [1e-4], "kg_prime": [1e-6]} | columns
    values = dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
    return Dataset("own", "film_coefficient", ("carbon dioxide", "water", "MEA"), values)


def test_the_closure_is_within_two_per_cent_of_the_grid_up_to_ten_kilopascals():
    loadings = [0.25, 0.25, 0.25, 0.4, 0.45, 0.45]
    pressures = [100.0, 1e3, 1e4, 1e4, 1e4, 100.0]  # the last desorbs
    runs = table(SHORT_WALL, {}, **{"loading[carbon dioxide]": loadings, "p[carbon dioxide]": pressures})
    along = solver(runs, model(**WALL, gas_film="none")).profiles(NOTHING_FITTED)
    at = {name: values[:, 0] for name, values in along.items()}
    for i, loading in enumerate(loadings):
        on_grid = mea_reference.film_on_a_grid(0.3, loading, 313.15, at["kL"][i], at["f_interface"][i])
        assert at["flux"][i] == pytest.approx(on_grid, rel=0.02)
    assert at["flux"][-1] < 0
    assert at["amine_at_interface"][2] < 0.7  # so a reaction of pseudo-first order would be far off
    assert at["H"] == pytest.approx(4377, abs=1)


def test_kg_prime_is_the_slope_of_the_grids_flux_at_equilibrium():
    loadings = np.array([0.25, 0.4, 0.48])
    found = film_solver(liquids(**{"loading[carbon dioxide]": loadings}), model(**WALL)).solve(NOTHING_FITTED)
    f_bulk = mea_reference.solvent(0.3).f(loadings, 313.15)
    for loading, f, kg_prime in zip(loadings, f_bulk, found["kg_prime"], strict=True):
        slope = mea_reference.film_on_a_grid(0.3, loading, 313.15, 1e-4, 1.01 * f) / (0.01 * f)
        assert kg_prime == pytest.approx(slope, rel=0.02)


def test_dugas_is_within_twenty_per_cent_with_luos_constants():
    dataset = bundled(DUGAS)
    found = film_solver(dataset, model(**WALL)).solve(NOTHING_FITTED)
    assert len(dataset) == 49
    assert abs(found["kg_prime"] / dataset.values["kg_prime"] - 1).mean() < 0.2


@pytest.mark.slow
def test_electrolyte_nrtl_serves_a_film_without_a_density_of_its_own():
    """At a lean loading and a large kL, kg′ is that of pseudo-first order, at the free amine of the speciation."""
    state = {"T": 313.15, "P": 101325, "w": {"piperazine": 0.1}, "loading": {"CO2": 0.1}}
    given = {"w[piperazine]": 0.1, "loading[carbon dioxide]": 0.1, "kL": 1e-3}
    values = {name: [value] for name, value in (given | {"T": 313.15, "kg_prime": 1e-6}).items()}
    dataset = Dataset("own", "film_coefficient", ("carbon dioxide", "water", "piperazine"), values)
    of_model = regress.model(file=ROOT / "models" / "co2-pz.toml", **WALL)
    film = film_solver(dataset, of_model)
    species = of_model.calc("speciation", **state)
    forms = ["piperazine", "PZH+", "PZCOO-", "PZ(COO)2--", "H+PZCOO-"]
    free_share = species["species[piperazine]"] / sum(species[f"species[{name}]"] for name in forms)
    liquid = film.entering_liquid()
    k1 = 70 * np.exp(4100 * (1 / 298.15 - 1 / 313.15)) * free_share * 0.1 / 0.086136 * liquid.rho
    *_, H = mea_reference.Solvent.properties(SimpleNamespace(w=0.1, amine=1.0), 0.1, 313.15, 1e3)
    assert film.solve(NOTHING_FITTED)["kg_prime"] == pytest.approx(np.sqrt(k1 * liquid.D + 1e-6) / H, rel=5e-3)
    warnings = [cause for applies, cause in film_cautions(of_model._inner, film.conditions) if applies.any()]
    assert any("carbamate of piperazine" in cause for cause in warnings)
    assert not any("erratically" in cause for cause in warnings)


def test_the_rate_laws_follow_their_equations_for_a_blend():
    s = LocalState(T=320.0, c_amines=np.array([1000.0, 300.0]), c_water=4e4, c_hydroxide=0.5)
    energies = np.array([4e4, 3e4])
    values = {"k2": np.array([10.0, 80.0]), "k_amine": np.array([4e-3, 2e-2]), "k_water": np.array([2e-4, 5e-4])}
    values |= {"k_blend": np.array([[0, 1e-3], [6e-3, 0]]), "Ea": energies, "Ea_amine": energies, "Ea_water": energies}
    p = ParameterValues(**values, k2_T=300.0, kOH_factor=1.0)
    warmer = np.exp(energies / regress.R * (1 / 300 - 1 / 320))
    bases = np.array([4 + 0.3 + 8, 6 + 6 + 20])
    hydroxide = 0.5 * 10 ** (10.635 - 2895 / 320)
    per_amine = {"second-order": p.k2, "termolecular": bases, "zwitterion": 1 / (1 / p.k2 + 1 / bases)}
    for name, constants in per_amine.items():
        assert RATE_LAWS[name](s, p) == pytest.approx(s.c_amines @ (warmer * constants) + hydroxide, rel=1e-12)


def test_published_constants_follow_the_reference_temperature_and_others_must_be_given():
    for T in (313.15, 333.15):
        second_order = model({"k2_T": T}, **WALL, rate_law="second-order")
        assert second_order["k2[MEA]"] == pytest.approx(4.4e8 * np.exp(-5400 / T))
    assert model({"k2[MEA]": 7.0}, **WALL, rate_law="second-order")["k2[MEA]"] == 7
    with pytest.raises(regress.InputError, match=r"no value for k2\[MEA\]"):
        model(**WALL, rate_law="zwitterion")


BLEND = ("carbon dioxide", "water", "MEA", "MDEA")


def blend(folder, ln_K, with_interactions):
    """A synthetic blend of MEA with an amine that forms no carbamate, and whose cation may have MEA's W."""
    text = mea_reference.MODEL_FILE.read_text(encoding="utf-8")
    text = text.replace('"MEA", "water"]\n', '"MEA", "MDEA", "water"]\n', 1)
    text = text.replace("[model.reactions]", '[model.reactions]\nMDEA = "MDEAH+ + H2O = H3O+ + MDEA"')
    lines = ["[parameters]", f'"C1[MDEA]" = {ln_K}', '"reference[MDEA]" = "dilute"']
    if with_interactions:
        lines += [line.replace("MEAH+", "MDEAH+") for line in text.splitlines() if line.startswith('"W[MEAH+')]
    text = text.replace("[parameters]", "\n".join(lines)).replace(
        'file = "', f'file = "{(ROOT / "models").as_posix()}/'
    )
    (folder / f"blend{ln_K}.toml").write_text(text, "utf-8")
    return regress.model(file=folder / f"blend{ln_K}.toml", components=BLEND, **WALL)


def test_each_amine_of_a_blend_reacts_by_its_own_constant_and_an_erratic_model_is_warned_of(workspace):
    smooth = blend(workspace, -19.16, with_interactions=True)
    columns = liquids(P=[2e4, 101325], **{"w[MEA]": [0.1], "w[MDEA]": [0.2], "loading[carbon dioxide]": [0.05]}).values
    names = ["k2[MEA]", "k2[MDEA]"]
    films = film_solver(Dataset("own", "film_coefficient", BLEND, columns), smooth, names)
    by_mea, by_mdea = films.solve(np.array([[smooth[name]] for name in names])).gradient("kg_prime")[:, 0]
    species = smooth.calc("speciation", T=313.15, P=2e4, w={"MEA": 0.1, "MDEA": 0.2}, loading={"CO2": 0.05})
    assert by_mea / by_mdea == pytest.approx(species["c[MEA]"] / species["c[MDEA]"], rel=5e-3)

    # The pressure over the second does not rise steadily with the loading.
    for each, row, is_erratic in ((smooth, 0, False), (blend(workspace, -24.35, with_interactions=False), 1, True)):
        findings = film_cautions(each._inner, films.conditions)
        assert any(rows[row] and "tabulated" in cause for rows, cause in findings) == is_erratic


def test_the_properties_of_water_and_of_the_solvent_agree_with_measurements():
    T = np.linspace(298, 363, 6)
    assert water.vapor_pressure(T) == pytest.approx(np.exp(mea_reference.P_SAT(T)), rel=0.012)
    measured = bundled("co2-mea-water_amundsen2009").values
    rows = (np.nan_to_num(measured["loading[carbon dioxide]"]) == 0) & (measured["w[MEA]"] <= 0.5)
    unloaded = liquids(T=measured["T"][rows], **{"w[MEA]": measured["w[MEA]"][rows]})
    assert rows.sum() > 10
    assert film_solver(unloaded, model(**WALL)).entering_liquid().rho == pytest.approx(measured["rho"][rows], rel=6e-3)


def test_fluxes_that_straddle_equilibrium_get_an_absolute_error_for_each_liquid():
    dataset = bundled("co2-mea_dugas2009")
    requests = plan_absorption("wetted-wall", dataset, dataset.components, "absolute")
    assert [request.rows.sum() for request in requests] == [6] * 12
    for request in requests:
        (flux,) = [response for response in request.responses if response.label == "flux"]
        own = flux.measured[request.rows]
        assert own.min() < 0 < own.max()
        assert flux.default.of(own) == pytest.approx(0.05 * abs(own).max())

    # The slopes against pressure do not depend on where the model has its equilibrium.
    found = solver(dataset, model(**WALL, liquid_film="penetration", gas_film="stated")).solve(NOTHING_FITTED)
    p = dataset.values["p[carbon dioxide]"]
    slopes = [
        np.polyfit(p[r.rows], np.array([found["flux"], dataset.values["flux"]]).T[r.rows], 1)[0] for r in requests
    ]
    assert np.mean([abs(calculated / measured - 1) for calculated, measured in slopes]) < 0.15


def test_a_wetted_wall_keeps_a_column_of_another_kind_without_a_unit_as_text(workspace):
    lines = ["# kind: wetted_wall", "# components: CO2; N2; water", "T [K],flux [mol/m2/s],kg_prime", "300,1e-3,2e-6"]
    (workspace / "own.csv").write_text("\n".join(lines))
    regress.Database().import_file(workspace / "own.csv")
    assert list(bundled("own").text) == ["kg_prime"]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"kL": [np.nan]}, WALL, "add a column kL"),
        ({"w[MEA]": [0.0]}, WALL, "the liquid has no MEA"),
        ({}, {"contactor": "wetted-wall", "rate_law": None}, 'transfer = "reactive-film"'),
    ],
)
def test_a_film_coefficient_that_cannot_be_calculated_is_refused(columns, options, message):
    with pytest.raises(regress.InputError, match=message):
        film_solver(liquids(**columns), model(**options))
