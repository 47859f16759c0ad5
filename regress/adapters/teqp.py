"""The adapters for the package teqp: Peng-Robinson, SRK, and PC-SAFT without association."""

from typing import Any

import numpy as np

from regress.adapters.package import Package
from regress.adapters.row import Answer
from regress.models.cubic.alpha import peng_robinson_slope
from regress.models.cubic.equations import PengRobinson, SoaveRedlichKwong
from regress.models.parameters import ParameterValues
from regress.models.saft.pc_saft import PcSaft

TOLERANCE = 1e-12  # of teqp's own equilibrium solver
DENSITY_TOLERANCE = 1e-10  # relative
LONGEST_DENSITY_STEP = 0.2  # relative
ITERATIONS = 30
HEAVY = 0.49  # Above about this acentric factor, teqp's Peng-Robinson changes to the slope of 1978.


class Teqp(Package):
    """A model of teqp. A subclass writes `description`."""

    package = "teqp"

    def description(self, p: ParameterValues) -> tuple[str, dict[str, Any]]:
        """Return teqp's name for this kind of model, and its pure-component values in teqp's JSON form."""
        raise NotImplementedError

    def build(self, p: ParameterValues, kij: np.ndarray) -> Any:
        """Build teqp's model. See `Package.build`."""
        import teqp  # The package is optional.

        kind, pure = self.description(p)
        return teqp.make_model({"kind": kind, "model": pure | {"kmat": kij.tolist()}}, False)

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """Find the density by Newton's method, since teqp has no solver for it. See `Package.phase`."""
        ideal_density = P / (eos.get_R(x) * T)
        for _ in range(ITERATIONS):
            # These are ρ^n times the n-th derivative of a_res/RT by ρ, so that Z = 1 + first.
            _, first, second = eos.get_Ar02n(T, rho, x)
            step = (ideal_density / rho - 1 - first) / (1 + 2 * first + second)
            rho *= 1 + min(max(step, -LONGEST_DENSITY_STEP), LONGEST_DENSITY_STEP)
            if abs(step) < DENSITY_TOLERANCE:
                # Z comes from the given P, because a liquid's own pressure is a small difference of large terms.
                Z = ideal_density / rho
                residual_potentials = eos.build_Psir_gradient_autodiff(T, rho * x) * ideal_density / P
                return rho, residual_potentials - np.log(Z)
        raise ArithmeticError("no density")

    def boundary(self, eos: Any, start: Answer, feed: str, free: str) -> Answer | None:
        """Use teqp's solvers, which are for binaries that contain both components. See `Package.boundary`."""
        if len(self.components) != 2 or not start[feed].all():
            return None
        # To teqp, a dew point is a bubble point with the phases exchanged.
        liquid, vapor = _component_densities(start)
        given, incipient = (liquid, vapor) if feed == "x" else (vapor, liquid)
        T = start["T"]
        if free == "T":
            _, T, given, incipient = eos.mixture_VLE_px(start["P"], start[feed], T, given, incipient)
        else:
            _, given, incipient = eos.mix_VLE_Tx(T, given, incipient, start[feed], *[TOLERANCE] * 4, ITERATIONS)
        liquid, vapor = (given, incipient) if feed == "x" else (incipient, given)
        P = vapor.sum() * eos.get_R(start["y"]) * T + eos.get_pr(T, vapor)
        return {"T": T, "P": P, **_phases(liquid, vapor)}

    def split(self, eos: Any, start: Answer, z: np.ndarray) -> Answer | None:
        """Use teqp's solver for a binary's tie line, and the lever rule. See `Package.split`."""
        if len(z) != 2:
            return None
        found = eos.mix_VLE_Tp(start["T"], start["P"], *_component_densities(start))
        answer = _phases(found.rhovecL, found.rhovecV)
        return answer | {"vapor_fraction": (z - answer["x"])[0] / (answer["y"] - answer["x"])[0]}


class TeqpSrk(Teqp):
    """The type ``teqp:srk``."""

    native = SoaveRedlichKwong

    def description(self, p: ParameterValues) -> tuple[str, dict[str, Any]]:
        """Describe SRK by its critical constants."""
        return "SRK", _critical_constants(p)


class TeqpPengRobinson(Teqp):
    """The type ``teqp:peng-robinson``."""

    native = PengRobinson

    def description(self, p: ParameterValues) -> tuple[str, dict[str, Any]]:
        """Describe Peng-Robinson. With a heavy component, the slopes of 1976 have to be written out."""
        if self.options["alpha"] == "1978" or p.omega.max() < HEAVY:
            return "PR", _critical_constants(p)
        slopes = [{"type": "Mathias-Copeman", "c": [m, 0, 0]} for m in peng_robinson_slope(p.omega).tolist()]
        return "cubic", _critical_constants(p) | {"type": "PR", "alpha": slopes}


class TeqpPcSaft(Teqp):
    """The type ``teqp:pc-saft``."""

    native = PcSaft
    unsupported = ("lij", "kappa_ab", "epsilon_k_ab", "kappa_cross", "epsilon_k_cross")

    def description(self, p: ParameterValues) -> tuple[str, dict[str, Any]]:
        """Describe PC-SAFT by the three parameters of each component."""
        records = [
            {"name": name, "m": m, "sigma_Angstrom": sigma, "epsilon_over_k": epsilon_k, "BibTeXKey": ""}
            for name, m, sigma, epsilon_k in zip(
                self.components, p.m.tolist(), p.sigma.tolist(), p.epsilon_k.tolist(), strict=True
            )
        ]
        return "PCSAFT", {"coeffs": records}


def _critical_constants(p: ParameterValues) -> dict[str, Any]:
    return {"Tcrit / K": p.Tc.tolist(), "pcrit / Pa": p.Pc.tolist(), "acentric": p.omega.tolist()}


def _component_densities(state: Answer) -> tuple[np.ndarray, np.ndarray]:
    """Return the molar density of each component in the liquid and in the vapour, which is how teqp holds a phase."""
    return state["x"] * state["rho_liquid"], state["y"] * state["rho_vapor"]


def _phases(liquid: np.ndarray, vapor: np.ndarray) -> Answer:
    """Return the compositions and densities of two phases, from their component densities."""
    return {"x": liquid / liquid.sum(), "y": vapor / vapor.sum(), "rho_liquid": liquid.sum(), "rho_vapor": vapor.sum()}
