import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import constants
from scipy.integrate import simpson
from support import ROOT, select_table, solved, solver_for

import regress

VALIDATION = ROOT.parent / "shared" / "validation"
T0, WATER = 298.15, 1 / 0.01801528
CARBONATE = "models/co2-k2co3.toml"
SALTS = ["water", "KCl", "Na2SO4"]


def activity(m, T=T0):
    m = np.asarray(m, float)
    return solved(regress.model("e-uniquac", SALTS), "activity", T=np.full(m.shape[1], T), m=np.vstack([0 * m[0], m]))


def independent_ln_gamma(model, names, charges, m, T):
    """thermo's UNIQUAC and the textbook Debye-Hückel derivatives. Water comes first; the rest are γ/γ∞."""
    uniquac = pytest.importorskip("thermo").UNIQUAC
    u = np.array([[model[f"u[{a},{b}]"] + model[f"u_T[{a},{b}]"] * (T - T0) for b in names] for a in names])
    r, q = ([model[f"{size}[{name}]"] for name in names] for size in "rq")
    actual, dilute = (
        np.log(uniquac(T=T, xs=(n / n.sum()).tolist(), rs=r, qs=q, tau_bs=(np.diag(u) - u).tolist()).gammas())
        for n in (m, np.eye(len(m))[0] + 1e-15)
    )
    A, root = 1.131 + 1.335e-3 * (T - 273.15) + 1.164e-5 * (T - 273.15) ** 2, np.sqrt(m @ np.square(charges) / 2)
    s = 1 + 1.5 * root
    long_range = -A * np.square(charges) * root / s
    long_range[0] = 2 * A / (WATER * 1.5**3) * (s - 1 / s - 2 * np.log(s))
    return actual - dilute + long_range


@pytest.mark.parametrize(("T", "first", "second"), [(T0, 1, 0.5), (275, 4, 0), (383, 0.2, 2), (T0, 1e-4, 1e-5)])
def test_activities_against_thermo(T, first, second):
    m = np.array([WATER, first, first, 2 * second + 1e-14, second + 1e-14])
    names, charges = ["water", "K+", "Cl-", "Na+", "SO4--"], [0, 1, -1, 1, -2]
    ln_gamma = independent_ln_gamma(regress.model("e-uniquac", SALTS), names, charges, m, T) + np.log(WATER / m.sum())
    found = activity([[first], [second]], T)
    assert np.log(found["gamma"][0]) == pytest.approx(m[1:] @ ln_gamma[1:] / m[1:].sum(), abs=1e-9)
    assert found["phi"][0] == pytest.approx(-ln_gamma[0] * WATER / m[1:].sum(), rel=1e-7)


def test_the_debye_hueckel_limit_with_real_water_and_infinite_dilution():
    chemicals = pytest.importorskip("chemicals")
    m = np.array([0, 1e-12, 1e-7, 1e-5])
    for T in (T0, 373.15):
        density = chemicals.iapws92_rhol_sat(T)
        permittivity = constants.epsilon_0 * chemicals.permittivity_IAPWS(T, density)
        bjerrum = constants.e**2 / (4 * np.pi * permittivity * constants.k * T)
        limit = np.sqrt(2 * np.pi * constants.N_A * density) * bjerrum**1.5 * 2 * np.sqrt(3 * m)
        found = activity([0 * m, m], T)
        assert -np.log(found["gamma"]) == pytest.approx(limit, rel=0.015, abs=1e-12)
        assert 1 - found["phi"] == pytest.approx(limit / 3, rel=0.02, abs=1e-12)


@settings(max_examples=15)
@given(st.floats(275, 420), st.floats(0, 1), st.floats(0.1, 4))
def test_gibbs_duhem_in_a_mixture_of_salts(T, share, total):
    root = np.linspace(0, 1, 201)[1:]
    found = activity(np.outer([share, 1 - share], total * root**2), T)
    integrand = 2 * (found["phi"] - 1) / root
    integral = simpson(np.append(2 * integrand[0] - integrand[1], integrand), dx=root[0])
    assert np.log(found["gamma"][-1]) == pytest.approx(found["phi"][-1] - 1 + integral, abs=1e-4)


def test_without_solutes_there_is_prsv_water_and_henrys_law():
    model, T = regress.model("e-uniquac", ["CO2", "water"]), 350.0
    found = model.calc("bubble-pressure", T=T, x=[1e-12, 1 - 1e-12])
    assert found["P"] == pytest.approx(regress.model("prsv", ["water"]).calc("saturation", T=T)["P"], rel=1e-7)
    enthalpy = model["h_sol[CO2]"] + model["cp_sol[CO2]"] * (np.linspace(T0, T, 101) - T0)
    rise = -simpson(enthalpy / np.linspace(T0, T, 101) ** 2, dx=(T - T0) / 100) + model["v_sol[CO2]"] * found["P"] / T
    assert found["f[carbon dioxide]"] / 1e-12 == pytest.approx(model["henry[CO2]"] * np.exp(rise / regress.R), rel=1e-7)


@pytest.mark.slow
def test_hot_carbonate_obeys_mass_action_with_independent_activities():
    model, T = regress.model(file=CARBONATE), 383.15
    found = model.calc("bubble-pressure", T=T, m="K2CO3=3", loading="CO2=0.6")
    names, charges = ["water", "carbon dioxide", "K+", "HCO3-", "CO3--", "OH-"], [0, 0, 1, -1, -2, -1]
    x = np.array([found[f"species[{name}]"] for name in names])
    assert [x @ charges, x[[1, 3, 4]].sum() / x[2]] == pytest.approx([0, 1.6 / 2], abs=1e-9)
    ln_a = np.log(x) + independent_ln_gamma(model, names, charges, x * WATER / x[0], T)
    first, second = (
        model[f"C1[{name}]"] + model[f"C2[{name}]"] / T + model[f"C3[{name}]"] * np.log(T)
        for name in ("bicarbonate", "carbonate")
    )
    assert ln_a @ [-1, -1, 0, 2, -1, 0] == pytest.approx(first - second, abs=1e-7)
    assert not found["warnings"] and "rho" not in found

    back = model.calc("gas-solubility", T=T, m="K2CO3=3", p={"CO2": found["p[carbon dioxide]"]})
    assert back["loading[carbon dioxide]"] == pytest.approx(0.6)


@pytest.mark.slow
def test_bicarbonate_is_carbonate_that_has_taken_up_gas():
    state = {"T": 363.15, "P": 1e5}
    loaded = regress.model(file=CARBONATE).calc("speciation", m="K2CO3=2,CO2=0.5", **state)
    mixed = regress.model(file=CARBONATE, components=["CO2", "K2CO3", "KHCO3", "water"])
    water = WATER - 0.5  # each CO2 binds one
    found = mixed.calc("speciation", x=np.array([0, 1.5, 1, water]) / (2.5 + water), **state)
    for label in ("pH", "f[carbon dioxide]", "f[water]"):
        assert found[label] == pytest.approx(loaded[label], rel=1e-7)


def test_tangs_formation_energies_give_her_pk_and_the_bundled_constants_agree():
    gibbs = {
        "CO2": -385.98,
        "H2O": -237.13,
        "HCO3-": -586.77,
        "CO3--": -527.81,
        "OH-": -157.24,
    }  # kJ/mol, her table 5.1
    changes = {
        "water": (gibbs["OH-"] - gibbs["H2O"], 2),  # and the solutes gained, which change the scale of K
        "bicarbonate": (gibbs["HCO3-"] - gibbs["CO2"] - gibbs["H2O"], 1),
        "carbonate": (gibbs["CO3--"] - gibbs["HCO3-"], 1),
    }
    ours = regress.model(file=CARBONATE)
    values = {f"C1[{n}]": -1e3 * g / (regress.R * T0) - gained * np.log(WATER) for n, (g, gained) in changes.items()}
    hers = ours.with_values(values | {f"{c}[{name}]": 1e-30 for c in ("C2", "C3") for name in changes})
    for model, tolerance in ((hers, 1e-3), (ours, 0.02)):
        found = model.calc("speciation", T=T0, P=1e5, m="K2CO3=1e-9,CO2=1e-9")
        log_m = {s: np.log10(found[f"species[{s}]"] * WATER) for s in ("OH-", "HCO3-", "CO3--", "carbon dioxide")}
        ratios = [log_m["OH-"], log_m["HCO3-"] - log_m["carbon dioxide"], log_m["CO3--"] - log_m["HCO3-"]]
        assert found["pH"] - np.array(ratios) == pytest.approx([13.996, 6.366, 10.329], abs=tolerance)


@pytest.mark.slow
def test_gradients_of_the_pressure_over_hot_carbonate():
    model = regress.model(file=CARBONATE)
    # u[CO2,water] acts through the pairs that follow it, too.
    names = ["u[K+,HCO3-]", "u_T[CO3--,CO3--]", "u[CO2,water]", "r[HCO3-]", "q[K+]", "h_sol[CO2]", "kij[CO2,water]"]
    state = {"T": [373.0], "m": [[2.9], [2.5], [0.0]]}
    solver = solver_for(model, "bubble-pressure", names, **state)
    gradients = solver.solve(np.array([[model[n]] for n in names])).gradients[solver.labels.index("P"), :, 0]
    for name, exact in zip(names, gradients, strict=True):
        step = 1e-4 * abs(model[name])
        up, down = (
            solved(model.with_values({name: model[name] + s}), "bubble-pressure", **state) for s in (step, -step)
        )
        assert exact == pytest.approx((up["P"] - down["P"])[0] / (2 * step), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("residual", ["pressure", "loading"])
def test_a_fit_to_synthetic_hot_carbonate_recovers_its_energies(workspace, residual):
    truth, start = {"u[K+,HCO3-]": 800.0, "u[K+,CO3--]": 900.0}, regress.model(file=CARBONATE)
    T, w, loading = (a.ravel() for a in np.meshgrid([343.0, 403.0], [0.2, 0.3, 0.4], [0.1, 0.4, 0.8]))
    amounts = {"w": [0 * w, w, 0 * w], "loading": [loading, 0 * w, 0 * w]}
    p = solved(start.with_values(truth), "bubble-pressure", T=T, **amounts)["p[carbon dioxide]"]
    columns = {"T [K]": T, "w[K2CO3]": w, "loading[CO2]": loading, "p[CO2] [Pa]": p}
    result = regress.fit(
        start, select_table("rows", "loading", start.components, columns), list(truth), residual=residual
    )
    assert (result.points.status == "solved").all() and not any("unstable" in text for text in result.warnings)
    assert result.parameters.value.tolist() == pytest.approx(list(truth.values()), rel=1e-5)
    if residual == "pressure":
        panels = [axes for axes in result.plot(unit={"P": "Pa"}).axes if "p(carbon dioxide) / Pa" in axes.get_ylabel()]
        limits = [axes.get_ylim() for axes in panels]
        assert np.min(limits) < p.min() and p.max() < np.max(limits)


@pytest.mark.skipif(not VALIDATION.is_dir(), reason="needs the validation data")
@pytest.mark.parametrize(
    ("file", "salt", "values", "fitted", "limit"),
    [
        ("k2co3_sarbar1982", "K2CO3", {}, ["u[K+,CO3--]", "u[CO3--,water]"], 1.5),
        ("srcl2_macaskill1978", "SrCl2", {"r[Sr++]": 5, "q[Sr++]": 5}, ["u[Sr++,water]", "u[Sr++,Cl-]"], 2),
    ],
)
def test_measured_osmotic_coefficients(workspace, file, salt, values, fitted, limit):
    database = regress.Database()
    database.import_file(VALIDATION / "osmotic" / f"{file}.csv")
    result = regress.fit(regress.model("e-uniquac", ["water", salt], values), database.select(dataset=file), fitted)
    assert result.converged and result.statistics["failed"] == 0
    assert result.statistics["aad"]["phi"] < limit


def test_a_pair_without_a_value_follows_the_energies_with_water():
    model = regress.model("e-uniquac", ["water", "LiCl"], {"r[Li+]": 5, "q[Li+]": 5, "u[Li+,water]": -200})
    assert [model["u[Li+,Cl-]"], model["u_T[Cl-,Li+]"]] == pytest.approx([1523.39 - 200, 14.631])
    assert model.parameters.origin["u[Li+,Cl-]"] == "correlation"


def test_a_run_with_an_added_ion_is_stored_and_exported(command, workspace):
    truth = regress.model("e-uniquac", ["water", "NaCl"])
    m = np.linspace(0.5, 5, 6)
    phi = solved(truth, "activity", T=np.full(6, T0), m=[0 * m, m])["phi"]
    select_table("rows", "osmotic", ["water", "TlCl"], {"T [K]": np.full(6, T0), "m[TlCl] [mol/kg]": m, "phi": phi})
    (workspace / "spec.toml").write_text(
        """
        [model]
        type = "e-uniquac"
        components = ["water", "TlCl"]
        ions = { Tl = { charge = 1 } }
        [parameters]
        "r[Tl+]" = 1.4034
        "q[Tl+]" = 1.199
        "u[Tl+,water]" = 733.286
        "u[Tl+,Cl-]" = { value = 1400 }
        [[data]]
        dataset = "rows"
        """
    )
    assert command("fit", "spec.toml").code == 0
    for target in ("toml", "csv"):
        command("export", "last", "--to", target, "-o", target)
    assert regress.model(file="toml/model.toml")["u[Tl+,Cl-]"] == pytest.approx(truth["u[Na+,Cl-]"])
    assert "u[Tl+,Cl-]" in (workspace / "csv" / "parameters.csv").read_text()
