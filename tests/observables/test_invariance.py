"""A fit must not depend on how its rows are written down. The tables here are synthetic."""

import numpy as np
import pytest
from support import select_table

import regress

pytestmark = pytest.mark.filterwarnings("ignore:no value was given")

NAMES = ["methane", "ethane", "propane"]
MOLAR_MASSES = np.array([16.04246, 30.06904, 44.09562])  # g/mol
KIJ = "kij[methane,propane]"
X = np.array([[0.05, 0.3, 0.65], [0.1, 0.1, 0.8], [0.2, 0.25, 0.55], [0.3, 0.05, 0.65]])
T = {"T [K]": np.array([300.0, 290, 270, 260])}
SCATTER = np.array([1.004, 0.993, 1.002, 0.998])


def model(components=NAMES):
    return regress.model("peng-robinson", components, {KIJ: 0.03}, interface="parachor")


def columns(symbol, fractions, names=NAMES[:2]):
    return {f"{symbol}[{name}]": fractions[:, NAMES.index(name)] for name in names}


def by_mass(x):
    return x * MOLAR_MASSES / (x @ MOLAR_MASSES)[:, None]


def fitted(start, *tables):
    """Return the value of kij, its standard error and the ends of its interval."""
    return regress.fit(start, list(tables), [KIJ], starts=1).parameters.select_dtypes("number").to_numpy()


def test_order_spectators_units_and_bases_change_no_fit_of_bubble_points(workspace):
    points = model().calc("bubble-pressure", T=T["T [K]"], x=X)
    P = points["P"].to_numpy() * SCATTER
    y = points[[f"y[{name}]" for name in NAMES]].to_numpy()
    plain = T | {"P [Pa]": P} | columns("x", X) | columns("y", y)
    table = select_table("plain", "vle", NAMES, plain)
    expected = pytest.approx(fitted(model(), table), rel=1e-5)
    assert fitted(model(["propane", "butane", "methane", "ethane"]), table) == expected

    field = {"T [degF]": 1.8 * T["T [K]"] - 459.67, "P [psig]": (P - 101325) / 6894.757293}
    field |= columns("w", by_mass(X), NAMES[1:]) | columns("wy", by_mass(y), NAMES[::2])
    halves = [{name: values[rows] for name, values in field.items()} for rows in ([3, 0], [2, 1])]
    tables = [select_table(f"half{i}", "vle", NAMES[::-1], half) for i, half in enumerate(halves)]
    assert fitted(model(), *tables) == expected


@pytest.mark.parametrize(
    ("kind", "measured"),
    [
        ("density", T | {"P [MPa]": [20] * 4, "rho [kg/m3]": [500] * 4}),
        ("excess_enthalpy", T | {"P [MPa]": [20] * 4, "hE [J/mol]": [-100] * 4}),
        ("surface_tension", T | {"sigma [mN/m]": [5] * 4}),
        ("critical", {"Tc [K]": [340] * 4}),
    ],
)
def test_three_components_may_be_given_by_mass(workspace, kind, measured):
    of_moles = select_table("moles", kind, NAMES, measured | columns("x", X))
    of_mass = select_table("mass", kind, NAMES[::-1], measured | columns("w", by_mass(X)))
    expected, found = (regress.evaluate(model(), table).points["calculated"].tolist() for table in (of_moles, of_mass))
    assert len(found) == len(X)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("solvent", [{"w[ethanol]": [0.46068 / 1.46068]}, {"m[ethanol] [mol/kg]": [10]}])
def test_a_mixed_solvent_at_infinite_dilution_may_be_given_on_any_basis(workspace, solvent):
    names = ["acetone", "ethanol", "water"]
    liquid = regress.model("nrtl", names, {"A[acetone,water]": 300, "A[water,acetone]": 400})
    table = select_table("dilute", "gamma_infinity", names, {"T [K]": [300], "gamma_inf[acetone]": [5]} | solvent)
    expected = liquid.calc("activity-coefficients", T=300, x=np.array([0, 10, 55.508]) / 65.508)["gamma"][0]
    assert regress.evaluate(liquid, table).points["calculated"].tolist() == pytest.approx([expected], rel=1e-4)


@pytest.mark.parametrize("symbol", ["y", "wy"])
def test_a_binary_row_keeps_its_stated_uncertainty_in_a_table_of_three_components(workspace, symbol):
    """The stated fraction is the larger, so the residual is that of propane."""
    row = {"T [K]": [270], "P [MPa]": [4], "x[methane]": [0.25], f"{symbol}[methane]": [0.7]}
    row[f"u_{symbol}[methane]"] = [0.001]
    binary = select_table("binary", "vle", NAMES[::2], row)
    ternary = select_table("ternary", "vle", NAMES, row | {"x[ethane]": [0], f"{symbol}[ethane]": [0]})
    expected, found = (regress.evaluate(model(), table).statistics["chi2"] for table in (binary, ternary))
    assert found == pytest.approx(expected, rel=1e-6)


def test_a_liberation_in_field_units_and_another_order_gives_the_same_fit(workspace):
    names = ["methane", "propane", "decane"]
    oil = regress.model("peng-robinson", names, {KIJ: 0.03})
    P = np.array([80e5, 50e5, 20e5, 101325])
    stages = oil.calc("differential-liberation", T=350, P=P, z=[0.4, 0.2, 0.4])
    Rs, Bo, rho = (stages[name].to_numpy() * SCATTER for name in ("Rs", "Bo", "rho_liquid"))
    feed = {"z[methane]": [0.4] * 4, "z[propane]": [0.2] * 4}
    metric = {"T [K]": [350] * 4, "P [Pa]": P, "Rs [Sm3/Sm3]": Rs, "Bo": Bo, "rho_liquid [kg/m3]": rho}
    field = {"T [degF]": [170.33] * 4, "P [psig]": (P - 101325) / 6894.757293, "Rs [scf/bbl]": Rs * 5.6145833}
    field |= {"Bo [rb/stb]": Bo, "rho_liquid [lb/ft3]": rho / 16.018463}
    expected = fitted(oil, select_table("metric", "differential_liberation", names, metric | feed))
    found = fitted(oil, select_table("field", "differential_liberation", names[::-1], field | feed))
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("order", [("cp", "cv"), ("cv", "cp")])
def test_heat_capacities_may_be_split_over_tables_with_different_columns(workspace, order):
    """The state is just below the model's vapour pressure, so only the measured values make it a liquid."""
    propane = regress.model("peng-robinson", ["propane"])
    state = {"T [K]": [300], "P [bar]": [9.9]}
    measured = {symbol: {f"{symbol} [J/(mol K)]": [value]} for symbol, value in {"cp": 120, "cv": 74}.items()}
    whole = select_table("whole", "heat_capacity", ["propane"], state | measured["cp"] | measured["cv"])
    parts = [select_table(symbol, "heat_capacity", ["propane"], state | measured[symbol]) for symbol in order]
    expected, found = (regress.evaluate(propane, tables).statistics["chi2"] for tables in (whole, parts))
    assert found == pytest.approx(expected)
