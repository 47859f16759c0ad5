"""The adapters for the cubic equations of the package thermo. They use its fugacity coefficients, not its flashers."""

from functools import partial
from typing import Any, ClassVar

import numpy as np

from regress.adapters.package import Package
from regress.models.cubic.equations import PengRobinson, RedlichKwong, SoaveRedlichKwong, StryjekVera
from regress.models.parameters import ParameterValues

THERMO_NAMES = {"Tc": "Tcs", "Pc": "Pcs", "omega": "omegas", "kappa1": "kappa1s"}  # by our symbol


class Thermo(Package):
    """A cubic equation of thermo. `equation` is the name of its class in ``thermo.eos_mix``."""

    package = "thermo"
    equation: ClassVar[str]

    def description(self, p: ParameterValues) -> tuple[str, dict[str, list[float]]]:
        """Return the name of thermo's class for this model, and the pure constants by its keywords."""
        equation = "PR78MIX" if self.options.get("alpha") == "1978" else self.equation
        pure = {theirs: getattr(p, ours).tolist() for ours, theirs in THERMO_NAMES.items() if hasattr(p, ours)}
        return equation, pure

    def build(self, p: ParameterValues, kij: np.ndarray) -> Any:
        """Return thermo's class with the parameters filled in. An instance of it is one state."""
        from thermo import eos_mix  # The package is optional.

        equation, pure = self.description(p)
        return partial(getattr(eos_mix, equation), kijs=kij.tolist(), **pure)

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """Take the one of thermo's liquid and gas roots that is nearer to `rho`. See `Package.phase`."""
        state = eos(T=float(T), P=float(P), zs=x.tolist(), fugacities=False)
        roots = [side for side in ("l", "g") if hasattr(state, f"V_{side}")]
        nearest = min(roots, key=lambda side: abs(np.log(getattr(state, f"V_{side}") * rho)))
        ln_phi = state.fugacity_coefficients(getattr(state, f"Z_{nearest}"))  # Despite its name, it gives logarithms.
        return 1 / getattr(state, f"V_{nearest}"), np.array(ln_phi)


class ThermoPengRobinson(Thermo):
    """The type ``thermo:peng-robinson``."""

    native = PengRobinson
    equation = "PRMIX"


class ThermoSrk(Thermo):
    """The type ``thermo:srk``."""

    native = SoaveRedlichKwong
    equation = "SRKMIX"


class ThermoRk(Thermo):
    """The type ``thermo:rk``."""

    native = RedlichKwong
    equation = "RKMIX"


class ThermoPrsv(Thermo):
    """The type ``thermo:prsv``."""

    native = StryjekVera
    equation = "PRSVMIX"
