"""The table of the export targets of the core. A target's module is imported only when it is used."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from regress.deferred import Deferred

if TYPE_CHECKING:
    from regress.export.target import Target

Targets = Mapping[str, type["Target"]]
"""The class of each target, by the name that follows ``--to``."""

CORE_TARGETS = {
    "aspen": Deferred("regress.export.targets.aspen", "Aspen"),
    "chemsep": Deferred("regress.export.targets.chemsep", "ChemSep"),
    "dwsim": Deferred("regress.export.targets.dwsim", "Dwsim"),
    "thermopack": Deferred("regress.export.targets.thermopack", "Thermopack"),
    "feos": Deferred("regress.export.targets.feos", "Feos"),
    "teqp": Deferred("regress.export.targets.teqp", "Teqp"),
    "clapeyron": Deferred("regress.export.targets.clapeyron", "Clapeyron"),
    "neqsim": Deferred("regress.export.targets.neqsim", "NeqSim"),
    "thermo": Deferred("regress.export.targets.thermo", "Thermo"),
    "coolprop": Deferred("regress.export.targets.coolprop", "CoolProp"),
    "eclipse": Deferred("regress.export.targets.eclipse", "Eclipse"),
    "eclipse-field": Deferred("regress.export.targets.eclipse", "EclipseField"),
    "toml": Deferred("regress.export.targets.model_file", "ModelFile"),
    "json": Deferred("regress.export.targets.tables", "Json"),
    "csv": Deferred("regress.export.targets.tables", "Csv"),
    "xlsx": Deferred("regress.export.targets.tables", "Workbook"),
    "latex": Deferred("regress.export.targets.latex", "Latex"),
}
