"""thermo: its cubic equations. Their fugacity coefficients are used, and not its flashers."""

from functools import partial
from typing import Any, ClassVar

import numpy as np

from regress.adapters.package import Package
from regress.models.cubic.equations import PengRobinson, RedlichKwong, SoaveRedlichKwong, StryjekVera


class Thermo(Package):
    package = "thermo"
    equation: ClassVar[str]

    def build(self, p: Any, kij: np.ndarray) -> Any:
        from thermo import eos_mix

        names = {"Tc": "Tcs", "Pc": "Pcs", "omega": "omegas", "kappa1": "kappa1s"}
        pure = {key: getattr(p, symbol).tolist() for symbol, key in names.items() if hasattr(p, symbol)}
        equation = "PR78MIX" if self.options.get("alpha") == "1978" else self.equation
        return partial(getattr(eos_mix, equation), kijs=kij.tolist(), **pure)

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        state = eos(T=float(T), P=float(P), zs=x.tolist(), fugacities=False)
        roots = [(getattr(state, f"V_{s}"), getattr(state, f"Z_{s}")) for s in "lg" if hasattr(state, f"V_{s}")]
        volume, Z = min(roots, key=lambda root: abs(np.log(root[0] * rho)))
        return 1 / volume, np.array(state.fugacity_coefficients(Z))


class ThermoPengRobinson(Thermo):
    native, equation = PengRobinson, "PRMIX"


class ThermoSrk(Thermo):
    native, equation = SoaveRedlichKwong, "SRKMIX"


class ThermoRk(Thermo):
    native, equation = RedlichKwong, "RKMIX"


class ThermoPrsv(Thermo):
    native, equation = StryjekVera, "PRSVMIX"
