"""Exports to the cubic backend of CoolProp.

The pure constants are written as new fluids, in the JSON that ``add_fluids_as_JSON`` reads. CoolProp takes no k_ij
from a file, so these stand in a second file, and the script ``load_coolprop.py`` sets them.
"""

import hashlib
import re
from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters.package import Package
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, exported_loader, json_text, loader_file
from regress.models.cubic.equations import PengRobinson, SoaveRedlichKwong
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import ParameterValues

DIGEST_LENGTH = 6  # hexadecimal digits


class _Adapter(Package):
    """Calculates with a CoolProp ``AbstractState``. It serves only to verify an export."""

    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        """Return the molar density and the ln φ of the root, liquid or vapour, that is nearest to the density `rho`."""
        import CoolProp  # which is optional

        eos.set_mole_fractions(x.tolist())
        ln_phi_by_density = {}
        for phase in (CoolProp.iphase_liquid, CoolProp.iphase_gas):
            eos.specify_phase(phase)
            eos.update(CoolProp.PT_INPUTS, P, T)
            ln_phi_by_density[eos.rhomolar()] = np.log([eos.fugacity_coefficient(i) for i in range(len(x))])
        nearest = min(ln_phi_by_density, key=lambda density: abs(density - rho))
        return nearest, ln_phi_by_density[nearest]


class _PengRobinsonAdapter(_Adapter):
    """CoolProp's Peng-Robinson."""

    native = PengRobinson


class _SrkAdapter(_Adapter):
    """CoolProp's Soave-Redlich-Kwong."""

    native = SoaveRedlichKwong


BACKENDS = {"peng-robinson": "PR", "srk": "SRK"}
ADAPTERS: dict[str, type[Package]] = {"peng-robinson": _PengRobinsonAdapter, "srk": _SrkAdapter}


class CoolProp(Program):
    """The target ``coolprop``."""

    package = "CoolProp"
    reader = "CoolProp {version}"
    types = tuple(BACKENDS)

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Adapt the model as for any program. CoolProp's Peng-Robinson has only the alpha function of 1976."""
        return forms.with_alpha_of_1976(super().adapted(model, T))

    def write(self, contents: Contents) -> Files:
        """Return the fluids, the k_ij, and the script that loads both."""
        model = contents.model
        p = model.numbers()
        fluids = [_fluid(model, p, i) for i in range(len(model.components))]
        mixture = {
            "backend": BACKENDS[model.type],
            "components": model.components,
            "fluids": [fluid["name"] for fluid in fluids],
            "kij": p.kij.tolist(),
        }
        return {
            "coolprop_fluids.json": json_text(fluids),
            "coolprop_kij.json": json_text(mixture),
            **loader_file("coolprop"),
        }

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Load the files in CoolProp, with the exported script."""
        return built_by(model, ADAPTERS[model.type], exported_loader(folder, "coolprop"))


def _fluid(model: ParameterisedModel, p: ParameterValues, i: int) -> dict[str, Any]:
    """Return CoolProp's record of component i.

    CoolProp ignores a fluid whose name it has already, so the name ends in a digest of the constants.
    """
    component = model.components[i]
    constants = {
        "Tc": p.Tc[i],
        "Tc_units": "K",
        "pc": p.Pc[i],
        "pc_units": "Pa",
        "acentric": p.omega[i],
        "molemass": round(forms.molar_mass(model, component) / 1000, 12),
        "molemass_units": "kg/mol",
    }
    digest = hashlib.sha256(json_text([component, constants]).encode()).hexdigest()[:DIGEST_LENGTH]
    name = f"{re.sub('[^A-Za-z0-9]+', '_', component)}_{digest}".upper()
    return {"name": name, "CAS": substance(component).cas or name, "aliases": [], **constants}
