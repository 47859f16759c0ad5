"""A replaceable correlation."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from regress.engine.graph import Traced
from regress.models.parameters import Scalar

GRAVITY = 9.80665  # m/s²
ROOM = 298.15  # K


class Part:
    """A formula in the local state `s` and the parameters `p`. A user's own class needs only these three members.

    `ranges` holds, by the name in `s`, where the correlation is known to hold.
    """

    parameters: Sequence[Scalar] = ()
    ranges: ClassVar[Mapping[str, tuple[float, float]]] = {}

    def __call__(self, s: Any, p: Any) -> Traced:
        raise NotImplementedError
