"""Loads the parameters beside this file in CoolProp's cubic backend.

    state = load()
    state.set_mole_fractions([0.2, 0.8])

k_ij lives on the state that is returned: one made in any other way starts from zero.
"""

import itertools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from CoolProp import CoolProp


def load(components: Sequence[str] | None = None) -> Any:
    """Return an AbstractState of any of the exported components, in any order. By default it has them all."""
    folder = Path(__file__).parent
    mixture = json.loads((folder / "coolprop_kij.json").read_bytes())
    CoolProp.add_fluids_as_JSON(mixture["backend"], (folder / "coolprop_fluids.json").read_text())

    kept = [mixture["components"].index(name) for name in components or mixture["components"]]
    fluid_names = "&".join(mixture["fluids"][i] for i in kept)
    state = CoolProp.AbstractState(mixture["backend"], fluid_names)
    for first, second in itertools.combinations(range(len(kept)), 2):
        kij = mixture["kij"][kept[first]][kept[second]]
        state.set_binary_interaction_double(first, second, "kij", kij)
    return state
