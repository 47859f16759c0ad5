"""CoolProp's cubic backend: fluids under names of their own, and a script that sets k_ij."""

import hashlib
import re
from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters.package import Package
from regress.data.components import resolve
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, exported_loader, json_text, loader_file
from regress.models.cubic.equations import PengRobinson, SoaveRedlichKwong
from regress.models.model import ParameterisedModel


class _State(Package):
    def phase(self, eos: Any, T: float, P: float, x: np.ndarray, rho: float) -> tuple[float, np.ndarray]:
        import CoolProp

        eos.set_mole_fractions(x.tolist())
        roots = []
        for side in (CoolProp.iphase_liquid, CoolProp.iphase_gas):
            eos.specify_phase(side)
            eos.update(CoolProp.PT_INPUTS, P, T)
            roots.append((eos.rhomolar(), np.log([eos.fugacity_coefficient(i) for i in range(len(x))])))
        return min(roots, key=lambda root: abs(root[0] - rho))


class _PengRobinson(_State):
    native = PengRobinson


class _Srk(_State):
    native = SoaveRedlichKwong


BACKENDS = {"peng-robinson": ("PR", _PengRobinson), "srk": ("SRK", _Srk)}


class CoolProp(Program):
    package, reader = "CoolProp", "CoolProp {version}"
    types = tuple(BACKENDS)

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        return forms.with_alpha_of_1976(super().adapted(model, T))

    def write(self, contents: Contents) -> Files:
        model, p = contents.model, contents.model.numbers()
        fluids = [_fluid(model, name, p, i) for i, name in enumerate(model.components)]
        mixture = {"backend": BACKENDS[model.type][0], "components": model.components}
        mixture |= {"fluids": [fluid["name"] for fluid in fluids], "kij": p.kij.tolist()}
        files = {"coolprop_fluids.json": json_text(fluids), "coolprop_kij.json": json_text(mixture)}
        return {**files, **loader_file("coolprop")}

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        return built_by(model, BACKENDS[model.type][1], exported_loader(folder, "coolprop"))


def _fluid(model: ParameterisedModel, name: str, p: Any, i: int) -> dict[str, Any]:
    """CoolProp ignores a fluid whose name it has already, so the name ends in a digest of the constants."""
    constants = {"Tc": p.Tc[i], "Tc_units": "K", "pc": p.Pc[i], "pc_units": "Pa", "acentric": p.omega[i]}
    constants |= {"molemass": round(forms.molar_mass(model, name) / 1000, 12), "molemass_units": "kg/mol"}
    digest = hashlib.sha256(json_text([name, constants]).encode()).hexdigest()[:6]
    own = f"{re.sub('[^A-Za-z0-9]+', '_', name)}_{digest}".upper()
    return {"name": own, "CAS": resolve(name).cas or own, "aliases": [], **constants}
