"""FeOs: Peng-Robinson, PC-SAFT and PCP-SAFT."""

import contextlib
import itertools
from typing import Any, ClassVar

import numpy as np

from regress.adapters.package import Package
from regress.adapters.row import Answer, Row
from regress.models.association import bonding_sites
from regress.models.cubic.equations import PengRobinson
from regress.models.definition import Choices
from regress.models.saft.pc_saft import PcSaft, PolarPcSaft

TOLERANCE = 1e-11
GRID, BOXES = 512, (100.0, 200.0, 400.0, 800.0, 1600.0)  # for a density profile; lengths in Å
THICKNESSES = 5  # that a box must hold


class Feos(Package):
    package = "feos"
    equation: ClassVar[str]
    properties = (*Package.properties, "critical-point")

    def pure(self, p: Any, i: int) -> dict[str, Any]:
        raise NotImplementedError

    def build(self, p: Any, kij: np.ndarray) -> Any:
        import feos

        return getattr(feos.EquationOfState, self.equation)(self.records(p, kij))

    def records(self, p: Any, kij: np.ndarray) -> Any:
        import feos

        names = [feos.Identifier(name=name) for name in self.components]
        # The molar mass is required, and enters no molar property.
        pure = [feos.PureRecord(name, 1.0, **self.pure(p, i)) for i, name in enumerate(names)]
        pairs = itertools.combinations(range(len(names)), 2)
        binary = [feos.BinaryRecord(names[i], names[j], k_ij=float(kij[i, j])) for i, j in pairs]
        return feos.Parameters.from_records(pure, binary)

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        import feos

        K, Pa, molar = _units()
        state = feos.State(eos, T * K, pressure=P * Pa, composition=x, density_initialization=rho * molar)
        return state.density / molar, state.ln_phi()

    def boundary(self, eos: Any, start: Answer, feed: str, free: str) -> Answer:
        return _answer(self._equilibrium(eos, start, feed, free))

    def _equilibrium(self, eos: Any, start: Answer, feed: str = "x", free: str = "P") -> Any:
        from feos import PhaseEquilibrium

        K, Pa, _ = _units()
        held, guess = (start["T"] * K, start["P"] * Pa)[:: 1 if free == "P" else -1]
        if len(self.components) == 1:
            return PhaseEquilibrium.pure(eos, held)
        solve, second = (PhaseEquilibrium.bubble_point, "y") if feed == "x" else (PhaseEquilibrium.dew_point, "x")
        return solve(eos, held, start[feed], guess, start[second], tol_outer=TOLERANCE)

    def split(self, eos: Any, start: Answer, z: np.ndarray) -> Answer:
        from feos import PhaseEquilibrium

        K, Pa, _ = _units()
        found = PhaseEquilibrium.tp_flash(eos, start["T"] * K, start["P"] * Pa, z, tol=TOLERANCE)
        return _answer(found) | {"vapor_fraction": found.vapor_phase_fraction}

    def calculate(self, row: Row, p: Any) -> Answer | None:
        if row.property != "critical-point" or row.start is None:
            return super().calculate(row, p)
        import feos

        (K, Pa, molar), T, rho = _units(), row.start["Tc"], row.start["rhoc"]
        for _ in range(20):  # until k_ij is that of the critical temperature
            try:
                state = feos.State.critical_point(self.eos_at(T, p), row.x, T * K, rho * molar, tol=1e-10)
            except self.failures():
                break
            before, T, rho = T, state.temperature / K, state.density / molar
            if abs(self.kij(T, p) - self.kij(before, p)).max() < 1e-12:
                return {"Tc": T, "Pc": state.pressure() / Pa, "rhoc": rho}
        return None


class FeosPengRobinson(Feos):
    native, equation = PengRobinson, "peng_robinson"
    only: ClassVar[Choices] = {"mixing": ("classical",), "alpha": ("1976",)}

    def pure(self, p: Any, i: int) -> dict[str, Any]:
        return {"tc": p.Tc[i], "pc": p.Pc[i], "acentric_factor": p.omega[i]}


class FeosPcSaft(Feos):
    native, equation = PcSaft, "pcsaft"
    unsupported = ("lij",)
    has_density_functional = True

    def pure(self, p: Any, i: int) -> dict[str, Any]:
        values = {"m": p.m[i], "sigma": p.sigma[i], "epsilon_k": p.epsilon_k[i]}
        if sites := bonding_sites(self, p.kappa_ab).get(i):
            bond = {"kappa_ab": p.kappa_ab[i], "epsilon_k_ab": p.epsilon_k_ab[i]}
            values["association_sites"] = [{"na": sites[0], "nb": sites[1], **bond}]
        return values

    def tension(self, state: Answer, p: Any) -> float | None:
        """Between these two phases, by the PC-SAFT functional. The box grows until the interface fits into it."""
        import feos
        from si_units import ANGSTROM, METER, NEWTON

        T, rho = state["T"], np.array([state["x"] * state["rho_liquid"], state["y"] * state["rho_vapor"]])
        functional = feos.HelmholtzEnergyFunctional.pcsaft(self.records(p, np.array(self.kij(T, p), float)))
        try:
            phases = self._equilibrium(functional, state)
        except self.failures():
            return None
        found = _answer(phases)
        if not np.allclose([found["x"] * found["rho_liquid"], found["y"] * found["rho_vapor"]], rho, 1e-4, 0):
            return None
        liquid_share = (1 - np.tanh(np.linspace(-10, 10, GRID))) / 2
        start = rho.T @ [liquid_share, 1 - liquid_share] * _units()[2]
        for box in BOXES:
            with contextlib.suppress(*self.failures()):
                solved = feos.PlanarInterface.from_density_profile(phases, GRID, box * ANGSTROM, start).solve()
                if THICKNESSES * (solved.interfacial_thickness() / ANGSTROM) < box:
                    return float(solved.surface_tension / (NEWTON / METER))
        return None


class FeosPolarPcSaft(FeosPcSaft):
    native = PolarPcSaft

    def pure(self, p: Any, i: int) -> dict[str, Any]:
        return super().pure(p, i) | {"mu": p.mu[i], "q": p.Q[i]}


def _units() -> tuple[Any, Any, Any]:
    import si_units

    return si_units.KELVIN, si_units.PASCAL, si_units.MOL / si_units.METER**3


def _answer(found: Any) -> Answer:
    (K, Pa, molar), liquid, vapor = _units(), found.liquid, found.vapor
    phases = {"x": liquid.molefracs, "y": vapor.molefracs}
    densities = {"rho_liquid": liquid.density / molar, "rho_vapor": vapor.density / molar}
    return {"T": vapor.temperature / K, "P": vapor.pressure() / Pa, **phases, **densities}
