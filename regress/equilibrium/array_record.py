"""Records whose fields are arrays with a common last axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass
class ArrayRecord:
    def __len__(self) -> int:
        return int(next(iter(vars(self).values())).shape[-1])

    def __getitem__(self, which: np.ndarray) -> Self:
        return type(self)(*[array[..., which] for array in vars(self).values()])

    def __setitem__(self, which: np.ndarray, other: Self) -> None:
        for array, new in zip(vars(self).values(), vars(other).values(), strict=True):
            array[..., which] = new

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            *[np.concatenate(arrays, axis=-1) for arrays in zip(*[vars(p).values() for p in parts], strict=True)]
        )


def best_of_each(owner: np.ndarray, score: np.ndarray) -> np.ndarray:
    """For each distinct owner, the position of its lowest score."""
    order = np.lexsort((score, owner))
    return order[np.unique(owner[order], return_index=True)[1]]
