"""Runs of the thesis's column, and a SciPy integration of it that shares no code with the package."""

import numpy as np
from scipy.integrate import solve_ivp
from support import ROOT

import regress
from regress.equilibrium.solution import Conditions
from regress.subjects.contactors.properties import solver_for

NORMAL_LITRES = 22.414 * 60  # a minute, in a mole a second
COMPONENTS = ["carbon dioxide", "nitrogen", "water", "MDEA"]
DIAMETER, LENGTH, GAS_FLOW = 0.0252, 1.5, 200 / NORMAL_LITRES
AREA = np.pi * DIAMETER * LENGTH
NOTHING = np.zeros((0, 1))


def model(values=None, amine=True, **options):
    file, components = ROOT / "models" / "co2-mdea-solbraa2002.toml", COMPONENTS[: 3 + amine]
    return regress.model(file=file, components=components, parameters=values, contactor="wetted-wall", **options)


def column(T=298.15, P=5e6, litres=0.5, w=0.0, values=None, fitted=(), options=None, **changes):
    """The solver of one run, with MDEA if it has a mass fraction `w`."""
    inner = model(values, w > 0, **options or {})._inner
    run = {"T": T, "P": P, "liquid_flow": litres / 6e4, "gas_flow": GAS_FLOW, "diameter": DIAMETER, "length": LENGTH}
    run |= {"shell": 0.0, "p": 1e6, "loading": 0.0, "w": w, "counter": 0.0} | changes
    given, unit = {key: np.array([float(value)]) for key, value in run.items()}, np.eye(4)[: 3 + (w > 0), :, None]
    given |= {key: unit[:, i] * given[key] for key, i in (("p", 0), ("loading", 0), ("w", 3))}
    near = {"counter": given.pop("counter")}
    return solver_for(inner, Conditions(given, near), [inner.parameter(name).name for name in fitted])


def rate(**run):
    return column(**run).solve(NOTHING).values[0, 0]


def profile(**run):
    return {name: values[0] for name, values in column(**run).profiles(NOTHING).items()}


def scipy_rate(K, a, T, P, flow, rho, saturated, Re_ref=1000):
    """Water with Henry's law through `saturated`, in mol/m³ at the inlet; gas depletion, and a smooth gas film."""
    nu = 1e-3 * np.exp(-19.52 + 3912 / T + 0.02112 * T) / rho
    D, y0, cD, mu_gas = 2.397e-6 * np.exp(-2122.2 / T), 1e6 / P, 6.64e-4 * (T / 298.15) ** 0.75, 1.8e-5
    kL = K * (4 * flow / (np.pi * DIAMETER * nu) / Re_ref) ** a * np.sqrt(nu * D) * (9.80665 / nu**2) ** (1 / 3)
    M, h = 0.04401 * y0 + 0.02801 * (1 - y0), saturated / y0
    ky = (
        0.023 * (4 * GAS_FLOW * M / (np.pi * DIAMETER * mu_gas)) ** 0.8 * (mu_gas / (M * cD)) ** (1 / 3) * cD / DIAMETER
    )

    def flux(_, n):
        y = (GAS_FLOW * y0 - n) / (GAS_FLOW - n)
        return (h * y - n / flow) / (1 / kL + h * (1 - y) / ky)

    return solve_ivp(flux, (0, AREA), [0.0], rtol=1e-6, atol=1e-10).y[0, -1]
