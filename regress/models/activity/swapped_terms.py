"""A warning for energies of NRTL, UNIQUAC or Wilson that look as if they were typed in Aspen's order.

Aspen writes a + b/T where regress writes A/T + B. A value of b, in K, is hundreds, and as our B it is absurd.
"""

from regress.models.activity import energies
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import SET_BY_USER, ParameterisedModel
from regress.models.parameters import join_name

# Our own choice. A τ of this size alone gives activity coefficients of millions.
IMPLAUSIBLE_CONSTANT = 15.0


def swapped_terms_warnings(model: ParameterisedModel) -> list[str]:
    """Return one warning if any given B is implausibly large, and larger than the A in K that goes with it.

    A large B is sound where a still larger A, or a term in ln T or T, offsets it.
    """
    suspects = []
    for name, constant in model.parameters.items():
        if constant.declaration != energies.CONSTANT or constant.origin != SET_BY_USER:
            continue
        energy = model.parameters[join_name(energies.ENERGY.name, model.members(name))]
        is_large = abs(constant.value) > max(IMPLAUSIBLE_CONSTANT, abs(energy.value))
        if is_large and not _is_offset(model, constant.position):
            suspects.append(f"{name} = {constant.value:g}")
    if not suspects:
        return []
    return [
        f"{' and '.join(suspects)} cannot be right, as B is a pure number of order 1 in τ = A/T + B, so the results "
        "mean nothing. Aspen writes a + b/T: give its a as B, and its b as A"
    ]


def _is_offset(model: ParameterisedModel, position: tuple[int, ...]) -> bool:
    """Say whether the terms in ln T and T bring an ordered pair's τ back to a plausible size at room temperature."""
    if not model.uses("B_lnT", "B_T"):
        return False
    tau = energies.reduced_energies(REFERENCE_TEMPERATURE, model.numbers())
    return bool(abs(tau[position]) < IMPLAUSIBLE_CONSTANT)
