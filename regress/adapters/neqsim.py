"""The adapters for NeqSim, a Java library: Peng-Robinson, SRK and ScRK, with classical or Huron-Vidal mixing."""

import functools
import itertools
import threading
from typing import Any, ClassVar, NamedTuple

import numpy as np

from regress.adapters.package import Package
from regress.adapters.row import Answer
from regress.errors import InputError
from regress.models.constants import R
from regress.models.cubic.equations import PengRobinson, SchwartzentruberRenon, SoaveRedlichKwong
from regress.models.definition import Choices
from regress.models.parameters import ParameterValues

BAR = 1e5  # Pa. NeqSim's pressures are in bar.
MOST_COMPONENTS = 20  # The alkanes nC10 to nC29 lend their names.
ABSENT = 1e-50  # NeqSim takes the logarithm of every mole fraction, so this stands for zero.
LIQUID_PACKING = 0.26  # b/v at a cubic's critical point. Any liquid root lies above it, and any vapour root below.

# NeqSim's numbers for its mixing rules.
CLASSICAL = 2
HURON_VIDAL = 4


@functools.cache
def _java() -> Any:
    """Start Java, and return the root of NeqSim's packages."""
    try:
        from neqsim import jneqsim
    except Exception as error:  # It raises a class of its own, which cannot be imported without Java either.
        cause = str(error).partition("\n")[0]
        raise InputError(f"NeqSim needs Java 17 or later; install it, or set JAVA_HOME ({cause})") from None
    return jneqsim


class _Phase(NamedTuple):
    """One phase of NeqSim's result: its mole fractions, molar density, and share of the moles."""

    fractions: np.ndarray
    density: float
    share: float


class Fluid:
    """A NeqSim system whose constants are all set by us.

    Its components are alkanes in name only. So any substance works, and none gets one of NeqSim's special cases.

    Parameters
    ----------
    system
        The name of NeqSim's class for the equation of state.
    count
        The number of components.
    rule
        NeqSim's number for the mixing rule.

    Attributes
    ----------
    system, operations
        NeqSim's system and its flashes.
    phases, components
        NeqSim's phases, and the components of each. Every phase has its own copy of the constants.
    types
        NeqSim's types of phase for a gas and for a liquid.
    covolumes
        The b of each component, in m³/mol.
    """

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
        self.types = (java.thermo.phase.PhaseType.GAS, java.thermo.phase.PhaseType.LIQUID)
        self.covolumes = np.zeros(count)

    def move_to(self, T: float, P: float, z: np.ndarray) -> None:
        """Set the temperature in K, the pressure in Pa and the overall mole fractions."""
        self.system.setTemperature(T)
        self.system.setPressure(P / BAR)
        self.system.setMolarComposition(np.maximum(z, ABSENT))

    def answer(self, start: Answer) -> Answer | None:
        """Return the two phases of the last flash, or None if it did not give two.

        NeqSim orders phases by its own rule, so the one that is nearer to the liquid of `start` is called x.
        """
        if self.system.getNumberOfPhases() != 2:
            return None
        T = self.system.getTemperature()
        P = self.system.getPressure() * BAR
        phases = [
            _Phase(np.array(phase.getMolarComposition()), P / (phase.getZ() * R * T), phase.getBeta())
            for phase in (self.system.getPhase(0), self.system.getPhase(1))
        ]
        expected = start["x"] * start["rho_liquid"]
        liquid, vapor = sorted(phases, key=lambda phase: abs(phase.fractions * phase.density - expected).sum())
        answer = {
            "T": T,
            "P": P,
            "x": liquid.fractions / liquid.fractions.sum(),
            "y": vapor.fractions / vapor.fractions.sum(),
            "rho_liquid": liquid.density,
            "rho_vapor": vapor.density,
        }
        if "vapor_fraction" in start:
            answer["vapor_fraction"] = vapor.share
        return answer


@functools.lru_cache(maxsize=32)
def _fluid(system: str, count: int, rule: int, thread: int) -> Fluid:
    """Return this thread's system of that form. Making one queries NeqSim's database, so it is kept and reused."""
    return Fluid(system, count, rule)


class NeqSim(Package):
    """A cubic equation of NeqSim. `system` is the name of NeqSim's class for it."""

    package = "neqsim"
    system: ClassVar[str]
    only: ClassVar[Choices] = {"mixing": ("classical", "huron-vidal", "ppr78")}
    step = 3e-3  # Its flashes stop early, so differences need a longer step than usual.

    def failures(self) -> tuple[type[BaseException], ...]:
        """Return the usual failures, and any exception from Java."""
        import jpype  # It comes with NeqSim, which is optional.

        return *super().failures(), jpype.JException

    def build(self, p: ParameterValues, kij: np.ndarray) -> Fluid:
        """Write the values into every phase of a kept system. See `Package.build`."""
        count = len(self.components)
        rule = HURON_VIDAL if self.options["mixing"] == "huron-vidal" else CLASSICAL
        system = f"{self.system}1978" if self.options.get("alpha") == "1978" else self.system
        fluid = _fluid(system, count, rule, threading.get_ident())
        for phase, components in zip(fluid.phases, fluid.components, strict=True):
            for i, component in enumerate(components):
                self.set_pure(component, p, i)
            mixing = phase.getMixingRule()
            for i, j in itertools.permutations(range(count), 2):
                mixing.setBinaryInteractionParameter(i, j, kij[i, j])
                if rule == HURON_VIDAL:
                    _set_huron_vidal(mixing, p, i, j)
        fluid.system.init(0)
        fluid.covolumes = np.array([component.getb() for component in fluid.components[0]]) / BAR
        return fluid

    def set_pure(self, component: Any, p: ParameterValues, i: int) -> None:
        """Give one of NeqSim's components the constants of our component i."""
        component.setTC(p.Tc[i])
        component.setPC(p.Pc[i] / BAR)
        component.setAcentricFactor(p.omega[i])

    def phase(self, eos: Fluid, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """Ask NeqSim for its liquid or its gas root, whichever `rho` is. See `Package.phase`."""
        phase = eos.phases[0]
        components = eos.components[0]
        phase.setTemperature(T)
        phase.setPressure(P / BAR)
        for component, fraction in zip(components, np.maximum(x, ABSENT).tolist(), strict=True):
            component.setx(fraction)
        gas, liquid = eos.types
        is_liquid = rho * (eos.covolumes @ x) > LIQUID_PACKING
        phase.init(1.0, len(x), 1, liquid if is_liquid else gas, 1.0)
        return P / (phase.getZ() * R * T), np.log([component.fugcoef(phase) for component in components])

    def boundary(self, eos: Fluid, start: Answer, feed: str, free: str) -> Answer | None:
        """Use NeqSim's bubble and dew point flashes. See `Package.boundary`."""
        eos.move_to(start["T"], start["P"], start[feed])
        if feed == "x" and free == "P":
            eos.operations.bubblePointPressureFlash(False)
        elif feed == "x":
            eos.operations.bubblePointTemperatureFlash()
        elif free == "P":
            eos.operations.dewPointPressureFlash()
        else:
            eos.operations.dewPointTemperatureFlash()
        return eos.answer(start)

    def split(self, eos: Fluid, start: Answer, z: np.ndarray) -> Answer | None:
        """Use NeqSim's flash. See `Package.split`."""
        eos.move_to(start["T"], start["P"], z)
        eos.operations.TPflash()
        return eos.answer(start)


class NeqSimPengRobinson(NeqSim):
    """The type ``neqsim:peng-robinson``."""

    native = PengRobinson
    system = "SystemPrEos"


class NeqSimSrk(NeqSim):
    """The type ``neqsim:srk``."""

    native = SoaveRedlichKwong
    system = "SystemSrkEos"


class NeqSimScrk(NeqSim):
    """The type ``neqsim:scrk``."""

    native = SchwartzentruberRenon
    system = "SystemSrkSchwartzentruberEos"

    def set_pure(self, component: Any, p: ParameterValues, i: int) -> None:
        """Set the critical constants, and the three polar parameters in both places where NeqSim keeps them."""
        super().set_pure(component, p, i)
        for number, values in enumerate((p.p1, p.p2, p.p3)):
            component.setSchwartzentruberParams(number, values[i])
            component.getAttractiveTerm().setParameters(number, values[i])


def _set_huron_vidal(mixing: Any, p: ParameterValues, i: int, j: int) -> None:
    """Set the NRTL values of one ordered pair. A pair that has none follows the classical rule."""
    has_nrtl_values = np.any([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]])
    mixing.setClassicOrHV(i, j, "HV" if has_nrtl_values else "Classic")
    mixing.setHVDijParameter(i, j, p.A[i, j])
    mixing.setHVDijTParameter(i, j, p.B[i, j])
    mixing.setHValphaParameter(i, j, p.alpha[i, j])
