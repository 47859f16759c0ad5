"""NeqSim: Peng-Robinson, SRK and ScRK, with classical or Huron-Vidal mixing."""

import functools
import itertools
import threading
from typing import Any, ClassVar

import numpy as np

from regress.adapters.package import Package
from regress.adapters.row import Answer
from regress.errors import InputError
from regress.models.constants import R
from regress.models.cubic.equations import PengRobinson, SchwartzentruberRenon, SoaveRedlichKwong
from regress.models.definition import Choices

BAR = 1e5
MOST_COMPONENTS = 20
CLASSICAL, HURON_VIDAL = 2, 4  # NeqSim's numbers for its mixing rules
ABSENT = 1e-50  # NeqSim takes the logarithm of every mole fraction
LIQUID_PACKING = 0.26  # b/v at a cubic's critical point: any liquid root lies above, and any vapour root below


@functools.cache
def _java() -> Any:
    try:
        from neqsim import jneqsim
    except Exception as error:  # its own class, which cannot be imported without Java either
        cause = str(error).partition("\n")[0]
        raise InputError(f"NeqSim needs Java 17 or later; install it, or set JAVA_HOME ({cause})") from None
    return jneqsim


class Fluid:
    """A NeqSim system. Its components are alkanes in name only, so any substance works, and gets no special case."""

    def __init__(self, system: str, count: int, rule: int) -> None:
        if count > MOST_COMPONENTS:
            raise InputError(f"the NeqSim adapter takes up to {MOST_COMPONENTS} components in one dataset, not {count}")
        java = _java()
        self.system = getattr(java.thermo.system, system)(300.0, 1.0)
        for i in range(count):
            self.system.addComponent(f"nC{10 + i}", 1.0)
        self.system.setMixingRule(rule)
        self.system.useVolumeCorrection(False)
        self.operations = java.thermodynamicoperations.ThermodynamicOperations(self.system)
        self.phases = [phase for phase in self.system.getPhases() if phase is not None]
        self.components = [[phase.getComponent(i) for i in range(count)] for phase in self.phases]
        self.types = java.thermo.phase.PhaseType.GAS, java.thermo.phase.PhaseType.LIQUID
        self.covolumes = np.zeros(count)

    def move_to(self, T: float, P: float, z: np.ndarray) -> None:
        self.system.setTemperature(T)
        self.system.setPressure(P / BAR)
        self.system.setMolarComposition(np.maximum(z, ABSENT))

    def answer(self, start: Answer) -> Answer | None:
        """NeqSim orders phases by its own rule, so the one nearer to the start's liquid is called x."""
        if self.system.getNumberOfPhases() != 2:
            return None
        T, P = self.system.getTemperature(), self.system.getPressure() * BAR
        found = [
            (np.array(phase.getMolarComposition()), P / (phase.getZ() * R * T), phase.getBeta())
            for phase in map(self.system.getPhase, (0, 1))
        ]
        found.sort(key=lambda phase: abs(phase[0] * phase[1] - start["x"] * start["rho_liquid"]).sum())
        (x, rho_liquid, _), (y, rho_vapor, share) = found
        phases = {"x": x / x.sum(), "y": y / y.sum(), "rho_liquid": rho_liquid, "rho_vapor": rho_vapor}
        return {"T": T, "P": P, **phases} | ({"vapor_fraction": share} if "vapor_fraction" in start else {})


@functools.lru_cache(maxsize=32)
def _fluid(system: str, count: int, rule: int, thread: int) -> Fluid:
    """Making one queries NeqSim's database, so each thread keeps its own and changes the values."""
    return Fluid(system, count, rule)


class NeqSim(Package):
    package = "neqsim"
    system: ClassVar[str]
    only: ClassVar[Choices] = {"mixing": ("classical", "huron-vidal", "ppr78")}
    step = 3e-3  # its flashes stop early

    def failures(self) -> tuple[type[BaseException], ...]:
        import jpype

        return *super().failures(), jpype.JException

    def build(self, p: Any, kij: np.ndarray) -> Fluid:
        count, rule = len(self.components), HURON_VIDAL if self.options["mixing"] == "huron-vidal" else CLASSICAL
        system = self.system + "1978" * (self.options.get("alpha") == "1978")
        fluid = _fluid(system, count, rule, threading.get_ident())
        for phase, components in zip(fluid.phases, fluid.components, strict=True):
            for i, component in enumerate(components):
                self.set_pure(component, p, i)
            mixing = phase.getMixingRule()
            for i, j in itertools.permutations(range(count), 2):
                mixing.setBinaryInteractionParameter(i, j, kij[i, j])
                if rule == HURON_VIDAL:
                    mixing.setClassicOrHV(
                        i, j, "HV" if np.any([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]]) else "Classic"
                    )
                    mixing.setHVDijParameter(i, j, p.A[i, j])
                    mixing.setHVDijTParameter(i, j, p.B[i, j])
                    mixing.setHValphaParameter(i, j, p.alpha[i, j])
        fluid.system.init(0)
        fluid.covolumes = np.array([component.getb() for component in fluid.components[0]]) / BAR
        return fluid

    def set_pure(self, component: Any, p: Any, i: int) -> None:
        component.setTC(p.Tc[i])
        component.setPC(p.Pc[i] / BAR)
        component.setAcentricFactor(p.omega[i])

    def phase(self, eos: Fluid, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        phase, components = eos.phases[0], eos.components[0]
        phase.setTemperature(T)
        phase.setPressure(P / BAR)
        for component, fraction in zip(components, np.maximum(x, ABSENT).tolist(), strict=True):
            component.setx(fraction)
        phase.init(1.0, len(x), 1, eos.types[int(rho * (eos.covolumes @ x) > LIQUID_PACKING)], 1.0)
        return P / (phase.getZ() * R * T), np.log([component.fugcoef(phase) for component in components])

    def boundary(self, eos: Fluid, start: Answer, feed: str, free: str) -> Answer | None:
        eos.move_to(start["T"], start["P"], start[feed])
        if (feed, free) == ("x", "P"):
            eos.operations.bubblePointPressureFlash(False)
        else:
            side, held = "bubble" if feed == "x" else "dew", "Pressure" if free == "P" else "Temperature"
            getattr(eos.operations, f"{side}Point{held}Flash")()
        return eos.answer(start)

    def split(self, eos: Fluid, start: Answer, z: np.ndarray) -> Answer | None:
        eos.move_to(start["T"], start["P"], z)
        eos.operations.TPflash()
        return eos.answer(start)


class NeqSimPengRobinson(NeqSim):
    native, system = PengRobinson, "SystemPrEos"


class NeqSimSrk(NeqSim):
    native, system = SoaveRedlichKwong, "SystemSrkEos"


class NeqSimScrk(NeqSim):
    native, system = SchwartzentruberRenon, "SystemSrkSchwartzentruberEos"

    def set_pure(self, component: Any, p: Any, i: int) -> None:
        super().set_pure(component, p, i)
        for number, values in enumerate((p.p1, p.p2, p.p3)):
            component.setSchwartzentruberParams(number, values[i])
            component.getAttractiveTerm().setParameters(number, values[i])
