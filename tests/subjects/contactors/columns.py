"""Runs of the thesis's column, and a SciPy integration of it that shares no code with the package."""

import numpy as np
from scipy.integrate import solve_ivp
from support import ROOT

import regress
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.solvers import create_solver
from regress.subjects.contactors.properties import absorption_in

NORMAL_LITRES = 22.414 * 60  # a minute, in a mole a second
COMPONENTS = ["carbon dioxide", "nitrogen", "water", "MDEA"]
DIAMETER = 0.0252
LENGTH = 1.5
GAS_FLOW = 200 / NORMAL_LITRES
AREA = np.pi * DIAMETER * LENGTH


def model(values=None, amine=True, **options):
    """Solbraa's thermodynamic model under a wetted wall, with or without MDEA."""
    file = ROOT / "models" / "co2-mdea-solbraa2002.toml"
    components = COMPONENTS if amine else COMPONENTS[:-1]
    return regress.model(file=file, components=components, parameters=values, contactor="wetted-wall", **options)


def column(T=298.15, P=5e6, litres=0.5, w=0.0, values=None, fitted=(), options=None, **changes):
    """The solver of one run, with MDEA if it has a mass fraction `w`. The liquid's flow is in `litres` a minute."""
    inner = model(values, w > 0, **options or {})._inner
    run = {"T": T, "P": P, "liquid_flow": litres / 6e4, "gas_flow": GAS_FLOW, "diameter": DIAMETER, "length": LENGTH}
    run |= {"shell": 0.0, "p": 1e6, "loading": 0.0, "w": w, "counter": 0.0} | changes
    given = {key: np.array([float(value)]) for key, value in run.items()}
    for key, owner in (("p", "carbon dioxide"), ("loading", "carbon dioxide"), ("w", "MDEA")):
        given[key] = np.array([[run[key] if name == owner else 0.0] for name in inner.components], float)
    near = {"counter": given.pop("counter")}
    names = [inner.parameter(name).name for name in fitted]
    return create_solver(inner, absorption_in("wetted-wall"), Conditions(given, near), names)


def rate(**run):
    return column(**run).solve(NOTHING_FITTED)["rate"][0]


def profile(**run):
    return {name: values[0] for name, values in column(**run).profiles(NOTHING_FITTED).items()}


def scipy_rate(K, a, T, P, flow, rho, saturated, Re_ref=1000):
    """The rate into water, with gas depletion and a smooth gas film.

    The liquid film is the power law in K and a. Henry's law passes through `saturated`, in mol/m³ at the inlet.
    """
    nu = 1e-3 * np.exp(-19.52 + 3912 / T + 0.02112 * T) / rho
    D = 2.397e-6 * np.exp(-2122.2 / T)
    Re = 4 * flow / (np.pi * DIAMETER * nu)
    kL = K * (Re / Re_ref) ** a * np.sqrt(nu * D) * (9.80665 / nu**2) ** (1 / 3)

    y_inlet = 1e6 / P
    cD_gas = 6.64e-4 * (T / 298.15) ** 0.75
    mu_gas = 1.8e-5
    M_gas = 0.04401 * y_inlet + 0.02801 * (1 - y_inlet)
    Re_gas = 4 * GAS_FLOW * M_gas / (np.pi * DIAMETER * mu_gas)
    ky = 0.023 * Re_gas**0.8 * (mu_gas / (M_gas * cD_gas)) ** (1 / 3) * cD_gas / DIAMETER
    solubility = saturated / y_inlet

    def flux(_, absorbed):
        y = (GAS_FLOW * y_inlet - absorbed) / (GAS_FLOW - absorbed)
        return (solubility * y - absorbed / flow) / (1 / kL + solubility * (1 - y) / ky)

    return solve_ivp(flux, (0, AREA), [0.0], rtol=1e-6, atol=1e-10).y[0, -1]
