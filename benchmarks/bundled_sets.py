"""Refit the pure-fluid sets that are our own: the glycols in CPA, and hydrogen in PC-SAFT.

The data are calculated and not measured. Those of the glycols are the saturation curves of their published sets for
simplified CPA. Those of hydrogen are from its reference equation of state, by CoolProp.
"""

import contextlib
import tempfile
from pathlib import Path

import numpy as np

import regress

GLYCOLS = ("ethylene glycol", "diethylene glycol", "triethylene glycol")
REDUCED_TEMPERATURES = np.linspace(0.38, 0.9, 27)
HYDROGEN_TEMPERATURES = np.linspace(200, 500, 7)  # K
HYDROGEN_PRESSURES = np.array([2, 5, 10, 20, 30, 50, 70]) * 1e6  # Pa


def saturation_curve(model: regress.Model, Tc: float) -> dict[str, np.ndarray]:
    """Return the columns of a pure fluid's vapour pressure and liquid density, by a model."""
    T = REDUCED_TEMPERATURES * Tc
    states = [model.calc("saturation", T=each) for each in T]
    P, rho = (np.array([state[key] for state in states]) for key in ("P", "rho_liquid"))
    return {"T [K]": T, "P [Pa]": P, "rho_liquid [mol/m3]": rho}


def hydrogen_densities() -> dict[str, np.ndarray]:
    """Return the columns of the density of compressed hydrogen, by its reference equation."""
    from CoolProp.CoolProp import PropsSI

    T, P = (grid.ravel() for grid in np.meshgrid(HYDROGEN_TEMPERATURES, HYDROGEN_PRESSURES))
    return {"T [K]": T, "P [Pa]": P, "rho [kg/m3]": PropsSI("Dmass", "T", T, "P", P, "Hydrogen")}


def selected(name: str, columns: dict[str, np.ndarray]) -> regress.Selection:
    """Store the columns of one fluid in the working folder's database, and select them."""
    header = f"# components: {name}\n# source: calculated, not measured\n{','.join(columns)}"
    path = Path(f"{name.replace(' ', '-')}.csv")
    np.savetxt(path, np.column_stack(list(columns.values())), delimiter=",", header=header, comments="")
    database = regress.Database()
    (dataset,) = database.import_file(path).datasets
    return database.select(dataset=dataset.name)


def show(result: regress.Result) -> None:
    """Print the fitted values as a model file has them, and the deviations."""
    for name, value in result.parameters["value"].items():
        print(f'"{name}" = {value:.5g}')
    deviations = abs(100 * (result.points["calculated"] / result.points["measured"] - 1))
    print(deviations.groupby(result.points["quantity"]).agg(["mean", "max"]).round(2), "(per cent)\n")


def main() -> None:
    """Print each fit."""
    for name in GLYCOLS:
        # The published values of simplified CPA are the start. Their Tc and association energy are kept, since vapour
        # pressures and densities cannot tell the energy of a bond from its volume.
        published = regress.model("cpa", [name], radial_distribution="simplified")
        symbols = ("Tc", "a0", "b", "c1", "epsilon_ab", "beta_ab", "sites")
        start = regress.model(
            "cpa", [name], {f"{symbol}[{name}]": published[f"{symbol}[{name}]"] for symbol in symbols}
        )
        fitted = [f"{symbol}[{name}]" for symbol in ("a0", "b", "c1", "beta_ab")]
        curve = saturation_curve(published, published[f"Tc[{name}]"])
        show(regress.fit(start, selected(name, curve), fitted))
    start = regress.model("pc-saft", ["H2"], {"m[H2]": 1, "sigma[H2]": "estimate", "epsilon_k[H2]": "estimate"})
    show(regress.fit(start, selected("hydrogen", hydrogen_densities()), ["sigma[H2]", "epsilon_k[H2]"]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
