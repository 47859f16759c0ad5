"""Fits of pure fluids from estimates, fits with a substance of one's own, and the warnings about pure fluids."""

from pathlib import Path

import pytest

import regress

OWN_SUBSTANCE = """
[model]
type = "peng-robinson"
components = ["methane", "Oil A"]

[parameters]
"Tc[Oil A]" = 617.7
"Pc[Oil A]" = 2.11e6
"omega[Oil A]" = 0.49
"kij[methane,Oil A]" = {}

[[data]]
kind = "vle"
"""


def pure_spec(kind, fluid, symbols, extra=""):
    """Write a spec that fits parameters without values to a fluid's vapour pressure and saturated densities."""
    parameters = "".join(f'"{symbol}[{fluid}]" = {{}}\n' for symbol in symbols)
    Path("pure.toml").write_text(
        f'[model]\ntype = "{kind}"\ncomponents = ["{fluid}"]\n[parameters]\n{parameters}'
        f'[[data]]\nkind = ["vapor_pressure", "saturated_density"]\n{extra}\n'
    )
    return "pure.toml"


@pytest.mark.slow
def test_r134a_starts_from_estimates_and_the_vapour_density_warning_points_to_the_remedy(command):
    pytest.importorskip("CoolProp")
    command("data", "reference", "R134a")
    symbols = ("m", "sigma", "epsilon_k")
    default = command("fit", pure_spec("pc-saft", "R134a", symbols), "--json").json
    assert any("starting values were m[R134a] = 3.5" in remark for remark in default["remarks"])
    (warning,) = [text for text in default["warnings"] if "vapour density" in text]
    remedy = warning.partition("consider ")[2].partition(" or ")[0]
    mended = command("fit", pure_spec("pc-saft", "R134a", symbols, remedy), "--json").json
    assert not any("vapour density" in text for text in mended["warnings"])
    assert default["statistics"]["aad"]["P"] == pytest.approx(2.15, abs=0.05)
    assert mended["statistics"]["aad"]["P"] < 0.6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "fluid", "T", "symbols"),
    [
        ("cpa", "ethanol", (260, 460), ("a0", "b", "c1", "epsilon_ab", "beta_ab")),
        ("pc-saft", "ammonia", (200, 365), ("m", "sigma", "epsilon_k", "epsilon_k_ab", "kappa_ab")),
    ],
)
def test_an_associating_fluid_is_fitted_from_estimates(command, kind, fluid, T, symbols):
    """These fits have a second optimum without association, which ammonia reaches if the rows begin at 250 K."""
    pytest.importorskip("CoolProp")
    command("data", "reference", fluid, "--T", *T, "--points", 12)
    result = command("fit", pure_spec(kind, fluid, symbols, 'quantities = ["P", "rho_liquid"]'), "--json").json
    assert max(result["statistics"]["aad"].values()) < 0.5


def test_a_substance_of_ones_own_is_fitted_restored_and_exported(command):
    Path("own.csv").write_text("T [K],P [MPa],x1\n300,2.05,0.09\n300,4.1,0.17\n300,6,0.24\n320,8,0.28\n")
    Path("own.toml").write_text(OWN_SUBSTANCE + 'file = "own.csv"\ncomponents = ["methane", "Oil A"]\n')
    fitted = command("fit", "own.toml", "--json").json
    kij = fitted["parameters"]["kij[methane,Oil A]"]["value"]
    assert regress.load_run("last").model["kij[methane,Oil A]"] == kij
    assert command("export", "last", "--to", "toml", "-o", "exported").code == 0
    (file,) = Path("exported").glob("*.toml")
    assert regress.model(file=file)["kij[methane,Oil A]"] == kij
    assert regress.model(components=["methane"], file=file).components == ["methane"]


@pytest.mark.slow
def test_solvation_by_a_pure_parameter_is_warned_of_and_by_a_binary_one_is_not(workspace):
    model = regress.model("cpa", ["CO2", "water"], {"kij[CO2,water]": 0.15})
    data = regress.Database().select(dataset="co2-water_valtz2004")
    moved = regress.fit(model, data, {"beta_ab[CO2]": {"value": 0.01}}, quantities=["x"])
    (warning,) = [text for text in moved.warnings if "has changed pure carbon dioxide" in text]
    T = float(warning.partition(": at ")[2].split()[0])
    before, after = (each.calc("saturation", T=T, x=[1, 0])["P"] / 1e5 for each in (model, moved.model))
    assert f"from {before:.4g} to {after:.4g} bar" in warning
    assert warning.endswith("such as beta_cross[carbon dioxide,water]")

    solvated = regress.fit(model, data, ["beta_cross[CO2,water]"], quantities=["x"])
    assert not any("has changed pure" in text for text in solvated.warnings)
    assert solvated.statistics["chi2"] < 1.5 * moved.statistics["chi2"]

    # With a low k_ij the bond is not wanted. It must then stay off, and not fall back to the combining rule.
    setting = {"beta_cross[CO2,water]": {"min": 0}, "kij[CO2,water]": -0.03}
    unwanted = regress.fit(model, data, setting, quantities=["x"])
    again = regress.evaluate(unwanted.model, data, quantities=["x"])
    assert unwanted.model["beta_cross[CO2,water]"] == 1e-12
    assert again.statistics["chi2"] == pytest.approx(unwanted.statistics["chi2"])
