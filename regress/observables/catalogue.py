"""The kinds of measurement that can be fitted."""

from regress.observables.phase_equilibrium import PHASE_EQUILIBRIUM
from regress.observables.request import Kind

KINDS: dict[str, Kind] = {
    "vle": PHASE_EQUILIBRIUM,
    "solubility": PHASE_EQUILIBRIUM,
}
