"""The theory of the interface, named by `interface` in `[model]`, and the parameters that it brings."""

from collections.abc import Mapping, Sequence
from typing import Any

from regress.errors import InputError
from regress.models.parameters import Pair, Pure, Scalar

KEY = "interface"
GRADIENT_THEORY, PARACHOR, DFT = "gradient-theory", "parachor", "dft"

# The bounds catch a value given without its power of ten, and a parachor given in SI.
INFLUENCE = Pure("influence", unit="J m5/mol2", bounds=(1e-23, 1e-15))
# c = influence exp(influence_T (T - 298.15 K)), which stays positive.
INFLUENCE_SLOPE = Pure("influence_T", unit="1/K", default=0.0, bounds=(-0.1, 0.1), scale=5e-4)
# Below zero, some gradients would lower the energy without limit.
CROSS_INFLUENCE = Pair("mij", default=0.0, bounds=(0.0, 1.0), scale=0.05)
PARACHORS = Pure("parachor", unit="(mN/m)^0.25 cm3/mol", bounds=(1.0, 1e4))

THEORIES: dict[str, Sequence[Scalar]] = {
    GRADIENT_THEORY: (INFLUENCE, INFLUENCE_SLOPE, CROSS_INFLUENCE),
    PARACHOR: (PARACHORS,),
    DFT: (),
}


def split_options(given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
    """That of the interface, checked; and the others."""
    own = {KEY: str(given[KEY])} if KEY in given else {}
    if own and own[KEY] not in THEORIES:
        raise InputError(f"{KEY} = '{own[KEY]}' is unknown; choose from {', '.join(THEORIES)}")
    return own, {key: value for key, value in given.items() if key != KEY}


def parameters(options: Mapping[str, str]) -> Sequence[Scalar]:
    return THEORIES[options[KEY]] if KEY in options else ()


def advice(symbol: str) -> str:
    """For a parameter that a model lacks, the option that would bring it; or nothing."""
    theories = [name for name, own in THEORIES.items() if symbol.lower() in [each.name for each in own]]
    return "".join(f'; it comes with {KEY} = "{name}" under [model]' for name in theories)
