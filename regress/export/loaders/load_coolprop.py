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
    """An AbstractState of any of the exported components, in any order."""
    mixture = json.loads(Path(__file__).with_name("coolprop_kij.json").read_bytes())
    CoolProp.add_fluids_as_JSON(mixture["backend"], Path(__file__).with_name("coolprop_fluids.json").read_text())
    kept = [mixture["components"].index(name) for name in components or mixture["components"]]
    state = CoolProp.AbstractState(mixture["backend"], "&".join(mixture["fluids"][i] for i in kept))
    for a, b in itertools.combinations(range(len(kept)), 2):
        state.set_binary_interaction_double(a, b, "kij", mixture["kij"][kept[a]][kept[b]])
    return state
