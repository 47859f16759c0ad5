"""teqp: Peng-Robinson, SRK, and PC-SAFT without association."""

from typing import Any

import numpy as np

from regress.adapters.package import Package
from regress.adapters.row import Answer
from regress.models.cubic.alpha import peng_robinson_slope
from regress.models.cubic.equations import PengRobinson, SoaveRedlichKwong
from regress.models.saft.pc_saft import PcSaft

TOLERANCE, ITERATIONS = 1e-12, 30


class Teqp(Package):
    package = "teqp"

    def description(self, p: Any) -> tuple[str, dict[str, Any]]:
        """teqp's kind of model, and its pure values."""
        raise NotImplementedError

    def build(self, p: Any, kij: np.ndarray) -> Any:
        import teqp

        kind, pure = self.description(p)
        return teqp.make_model({"kind": kind, "model": pure | {"kmat": kij.tolist()}}, False)

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """teqp has no solver for density, so this is Newton's method."""
        ideal = P / (eos.get_R(x) * T)
        for _ in range(ITERATIONS):
            _, first, second = eos.get_Ar02n(T, rho, x)
            step = (ideal / rho - 1 - first) / (1 + 2 * first + second)
            rho *= 1 + min(max(step, -0.2), 0.2)
            if abs(step) < 1e-10:
                # Z comes from P, as a liquid's own pressure is a small difference of large terms.
                return rho, eos.build_Psir_gradient_autodiff(T, rho * x) * ideal / P - np.log(ideal / rho)
        raise ArithmeticError("no density")

    def boundary(self, eos: Any, start: Answer, feed: str, free: str) -> Answer | None:
        if len(self.components) != 2 or not start[feed].all():
            return None
        order = 1 if feed == "x" else -1  # to teqp, a dew point is a bubble point with the phases exchanged
        T, phases = start["T"], _densities(start)[::order]
        if free == "T":
            _, T, *phases = eos.mixture_VLE_px(start["P"], start[feed], T, *phases)
        else:
            _, *phases = eos.mix_VLE_Tx(T, *phases, start[feed], *[TOLERANCE] * 4, ITERATIONS)
        liquid, vapor = phases[::order]
        P = vapor.sum() * eos.get_R(start["y"]) * T + eos.get_pr(T, vapor)
        return {"T": T, "P": P, **_answer(liquid, vapor)}

    def split(self, eos: Any, start: Answer, z: np.ndarray) -> Answer | None:
        if len(z) != 2:
            return None
        found = eos.mix_VLE_Tp(start["T"], start["P"], *_densities(start))
        answer = _answer(found.rhovecL, found.rhovecV)
        return answer | {"vapor_fraction": (z - answer["x"])[0] / (answer["y"] - answer["x"])[0]}


class TeqpSrk(Teqp):
    native = SoaveRedlichKwong

    def description(self, p: Any) -> tuple[str, dict[str, Any]]:
        return "SRK", _critical_constants(p)


class TeqpPengRobinson(Teqp):
    native = PengRobinson

    def description(self, p: Any) -> tuple[str, dict[str, Any]]:
        if self.options["alpha"] == "1978" or p.omega.max() < 0.49:
            return "PR", _critical_constants(p)
        # teqp's own PR would change to the 1978 slope.
        slopes = [{"type": "Mathias-Copeman", "c": [m, 0, 0]} for m in peng_robinson_slope(p.omega).tolist()]
        return "cubic", _critical_constants(p) | {"type": "PR", "alpha": slopes}


class TeqpPcSaft(Teqp):
    native = PcSaft
    unsupported = ("lij", "kappa_ab", "epsilon_k_ab")

    def description(self, p: Any) -> tuple[str, dict[str, Any]]:
        keys = ("name", "m", "sigma_Angstrom", "epsilon_over_k")
        records = zip(self.components, p.m.tolist(), p.sigma.tolist(), p.epsilon_k.tolist(), strict=True)
        return "PCSAFT", {"coeffs": [dict(zip(keys, record, strict=True), BibTeXKey="") for record in records]}


def _critical_constants(p: Any) -> dict[str, Any]:
    return {"Tcrit / K": p.Tc.tolist(), "pcrit / Pa": p.Pc.tolist(), "acentric": p.omega.tolist()}


def _densities(state: Answer) -> list[np.ndarray]:
    return [state["x"] * state["rho_liquid"], state["y"] * state["rho_vapor"]]


def _answer(liquid: np.ndarray, vapor: np.ndarray) -> Answer:
    return {"x": liquid / liquid.sum(), "y": vapor / vapor.sum(), "rho_liquid": liquid.sum(), "rho_vapor": vapor.sum()}
