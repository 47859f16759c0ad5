"""Loads the parameters beside this file in thermo.

equation, keywords = load()
equation(T=250.0, P=2e6, zs=[0.2, 0.8], **keywords)        # or CEOSLiquid(equation, keywords, ...)
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from thermo import eos_mix
from thermo.interaction_parameters import InteractionParameterDB


def load(components: Sequence[str] | None = None) -> tuple[type, dict[str, Any]]:
    """The class of the equation of state and its keywords, for any of the exported components in any order."""
    pure = json.loads(Path(__file__).with_name("thermo_pure.json").read_bytes())
    kept = [pure["names"].index(name) for name in components or pure["names"]]
    table = InteractionParameterDB()
    table.load_json(str(Path(__file__).with_name("thermo_kij.json")), "regress")
    keywords = {key: [values[i] for i in kept] for key, values in pure["constants"].items()}
    keywords["kijs"] = table.get_ip_symmetric_matrix("regress", [pure["CASs"][i] for i in kept], "kij")
    return getattr(eos_mix, pure["equation"]), keywords
