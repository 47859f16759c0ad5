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
    """Return the class of the equation of state, and its keywords for any of the exported components in any order."""
    folder = Path(__file__).parent
    pure = json.loads((folder / "thermo_pure.json").read_bytes())
    kept = [pure["names"].index(name) for name in components or pure["names"]]
    keywords = {}
    for keyword, values in pure["constants"].items():
        keywords[keyword] = [values[i] for i in kept]

    table = InteractionParameterDB()
    table.load_json(str(folder / "thermo_kij.json"), "regress")
    cas_numbers = [pure["CASs"][i] for i in kept]
    keywords["kijs"] = table.get_ip_symmetric_matrix("regress", cas_numbers, "kij")
    return getattr(eos_mix, pure["equation"]), keywords
