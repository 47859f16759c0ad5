"""Independent checks by FeOs and teqp that several tests of equilibria share."""

import feos
import numpy as np
import si_units as si
from peers import feos_parameters, teqp_cubic, teqp_pressure

import regress

MOLAR = si.MOL / si.METER**3


def pc_saft(names, values=None):
    """Return our PC-SAFT model, and that of FeOs with the same parameters."""
    model = regress.model("pc-saft", names, values)
    return model, feos.EquationOfState.pcsaft(feos_parameters(model))


def feos_state(eos, T, P, x):
    """Make a state of FeOs from numbers in SI."""
    return feos.State(eos, temperature=T * si.KELVIN, pressure=P * si.PASCAL, composition=np.array(x))


def residual_enthalpy(state):
    """Return the residual enthalpy of a state of FeOs, in J/mol."""
    return state.molar_enthalpy(feos.Contributions.Residual) / (si.JOULE / si.MOL)


def densities(result):
    """Return the density of each component in each phase of a result."""
    return [phase["rho"] * np.array(phase["x"]) for phase in result["phases"]]


def assert_coexist(model, result):
    """Check with teqp that the phases of a result have equal fugacities, and its pressure."""
    eos = teqp_cubic(model)
    T = result["T"]
    phases = densities(result)
    fugacities = [eos.get_fugacity_coefficients(T, phase) * phase / phase.sum() for phase in phases]
    np.testing.assert_allclose(fugacities[1:], [fugacities[0]] * (len(phases) - 1), rtol=1e-7)
    np.testing.assert_allclose([teqp_pressure(eos, T, phase) for phase in phases], result["P"], rtol=1e-7)
