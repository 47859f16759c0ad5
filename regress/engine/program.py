"""A graph arranged as a loop over the columns of a table, and its evaluation by plain NumPy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regress.engine.graph import MARKERS, OPERATIONS, Node, reachable


@dataclass(frozen=True)
class Carried:
    """A symbol that holds `first` in the first pass of the loop, and then the `following` of the pass before."""

    symbol: Node
    first: Node
    following: Node


@dataclass
class Program:
    """For each column: read `loads`, repeat the loop while `again` is positive, and write `stores`.

    `loads` and `stores` are keyed by row. `uniforms` are the same for all columns. Stores see the last pass, and
    are written after all loads, so a row can be both.
    """

    uniforms: Sequence[Node]
    loads: Mapping[int, Node]
    stores: Mapping[int, Node]
    carried: Sequence[Carried]
    again: Node
    before: list[Node] = field(init=False)
    loop: list[Node] = field(init=False)
    after: list[Node] = field(init=False)

    def __post_init__(self) -> None:
        """Keep in the loop only what changes from pass to pass and is needed for the next."""
        repeated = _needed([self.again, *(c.following for c in self.carried)])
        early = {node.index for node in [*repeated, *_needed(c.first for c in self.carried)]}
        changing = {c.symbol.index for c in self.carried}
        for node in repeated:
            if any(a.index in changing for a in _operands(node)):
                changing.add(node.index)
        self.before, self.loop, self.after = [], [], []
        for node in _needed([*repeated, *(c.first for c in self.carried), *self.stores.values()]):
            if node.op != "symbol":
                stage = self.loop if node.index in changing else self.before if node.index in early else self.after
                stage.append(node)

    def __len__(self) -> int:
        return len(self.before) + len(self.loop) + len(self.after)

    def interpret(self, table: np.ndarray, uniforms: np.ndarray, passes: int) -> None:
        """The check on the code generator, and its stand-in where machine code cannot be made."""
        values: dict[int, Any] = {node.index: table[row].copy() for row, node in self.loads.items()}
        values |= {node.index: value for node, value in zip(self.uniforms, uniforms, strict=True)}
        with np.errstate(all="ignore"):
            _evaluate(self.before, values)
            current = [values[c.first.index] for c in self.carried]
            for _ in range(passes):
                values |= {c.symbol.index: value for c, value in zip(self.carried, current, strict=True)}
                _evaluate(self.loop, values)
                if not np.any(values[self.again.index] > 0):
                    break
                current = [values[c.following.index] for c in self.carried]
            _evaluate(self.after, values)
        for row, node in self.stores.items():
            table[row] = values[node.index]


def _operands(node: Node) -> tuple[Node, ...]:
    return node.args[:1] if node.op in MARKERS else node.args


def _needed(roots: Iterable[Node]) -> list[Node]:
    return reachable(roots, _operands)


def _evaluate(nodes: Iterable[Node], values: dict[int, Any]) -> None:
    for node in nodes:
        if node.op == "constant":
            values[node.index] = node.value
        elif node.op in MARKERS:
            values[node.index] = values[node.args[0].index]
        else:
            values[node.index] = OPERATIONS[node.op](*[values[a.index] for a in node.args])
