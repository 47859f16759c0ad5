"""A graph of operations arranged as a loop, and its evaluation by NumPy.

A program works on a *table*: a two-dimensional array with a column for each point and a row for each input or result.
It has three stages, which run before, in and after one loop. `codegen` turns the same stages into machine code.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from regress.engine.graph import MARKERS, OPERATIONS, Graph, Node, reachable

Values = dict[int, np.ndarray | float]
"""The values of nodes at all points, by the index of the node."""


@dataclass(frozen=True)
class Carried:
    """A variable of the loop, such as an unknown of Newton's method.

    Attributes
    ----------
    symbol : Node
        Stands for the variable in formulas.
    first : Node
        Its value in the first pass.
    following : Node
        Its value in the next pass, as a formula in the values of this one.
    """

    symbol: Node
    first: Node
    following: Node


class TableSizes(NamedTuple):
    """What a caller must know of a program: the rows of its table, its uniforms, and its `Program.result_sizes`."""

    rows: int
    uniforms: int
    results: tuple[int, ...]


@dataclass
class Program:
    """The work to do for each column of a table: read inputs, repeat a loop, and write results.

    Attributes
    ----------
    uniforms : sequence of Node
        Symbols whose values are the same for all columns. They are passed beside the table.
    loads : mapping of int to Node
        The symbol that takes its value from each row.
    stores : mapping of int to Node
        The result that is written to each row, as it stands in the last pass. All rows are read before any is
        written, so a row can be both an input and a result.
    carried : sequence of Carried
        The variables of the loop.
    again : Node
        The loop is repeated while this is positive. A constant 0 gives a single pass.
    result_sizes : tuple of int
        How the results are arranged, such as the shape of their array. Only the maker of the program reads this.
    before, loop, after : list of Node
        The operations of each stage, in an order in which they can be evaluated. These are worked out, not given.
    """

    uniforms: Sequence[Node]
    loads: Mapping[int, Node]
    stores: Mapping[int, Node]
    carried: Sequence[Carried]
    again: Node
    result_sizes: tuple[int, ...] = ()
    before: list[Node] = field(init=False)
    loop: list[Node] = field(init=False)
    after: list[Node] = field(init=False)

    def __post_init__(self) -> None:
        """Sort the operations into stages. The loop gets only what changes and is needed for the next pass."""
        firsts = [variable.first for variable in self.carried]
        followings = [variable.following for variable in self.carried]
        for_next_pass = _needed([self.again, *followings])
        needed_early = {node.index for node in [*for_next_pass, *_needed(firsts)]}
        changing = {variable.symbol.index for variable in self.carried}
        for node in for_next_pass:
            if any(operand.index in changing for operand in operands(node)):
                changing.add(node.index)

        self.before = []
        self.loop = []
        self.after = []
        for node in _needed([*for_next_pass, *firsts, *self.stores.values()]):
            if node.op == "symbol":
                continue
            if node.index in changing:
                self.loop.append(node)
            elif node.index in needed_early:
                self.before.append(node)
            else:
                self.after.append(node)

    def __len__(self) -> int:
        """Return the number of operations."""
        return len(self.before) + len(self.loop) + len(self.after)

    @property
    def sizes(self) -> TableSizes:
        """The sizes of the arrays that it works on."""
        return TableSizes(1 + max(*self.loads, *self.stores), len(self.uniforms), self.result_sizes)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the program as flat lists, since pickle would recurse once for each link in a chain of nodes."""
        symbols = [*self.uniforms, *self.loads.values(), *(variable.symbol for variable in self.carried)]
        nodes = _needed([*symbols, *self.before, *self.loop, *self.after, *self.stores.values()])
        flat = _FlatProgram(
            nodes=[(node.index, node.op, [each.index for each in operands(node)], node.value) for node in nodes],
            uniforms=[node.index for node in self.uniforms],
            loads={row: node.index for row, node in self.loads.items()},
            stores={row: node.index for row, node in self.stores.items()},
            carried=[(each.symbol.index, each.first.index, each.following.index) for each in self.carried],
            again=self.again.index,
            result_sizes=self.result_sizes,
        )
        return _restore, (flat,)

    def interpret(self, table: np.ndarray, uniforms: np.ndarray, passes: int) -> None:
        """Run the program with NumPy. This checks the machine code, and replaces it where none can be made.

        Parameters
        ----------
        table : ndarray, shape (rows, points)
            Holds the inputs, and receives the results.
        uniforms : ndarray, shape (len(self.uniforms),)
            The values that all points share.
        passes : int
            The most passes of the loop.
        """
        values: Values = {node.index: table[row].copy() for row, node in self.loads.items()}
        for node, value in zip(self.uniforms, uniforms, strict=True):
            values[node.index] = value
        with np.errstate(all="ignore"):
            _evaluate(self.before, values)
            current = {variable.symbol.index: values[variable.first.index] for variable in self.carried}
            for _ in range(passes):
                values.update(current)
                _evaluate(self.loop, values)
                if not np.any(values[self.again.index] > 0):
                    break
                current = {variable.symbol.index: values[variable.following.index] for variable in self.carried}
            _evaluate(self.after, values)
        for row, node in self.stores.items():
            table[row] = values[node.index]


def operands(node: Node) -> tuple[Node, ...]:
    """Return the arguments that the value of a node depends on. A marker's others serve only its derivatives."""
    return node.args[:1] if node.op in MARKERS else node.args


def _needed(roots: Iterable[Node]) -> list[Node]:
    """Return the nodes that must be evaluated to get the values of `roots`, in order."""
    return reachable(roots, operands)


def _evaluate(nodes: Iterable[Node], values: Values) -> None:
    """Evaluate the nodes in order, and add their values to `values`."""
    for node in nodes:
        if node.value is not None:
            values[node.index] = node.value
        elif node.op in MARKERS:
            values[node.index] = values[node.args[0].index]
        else:
            values[node.index] = OPERATIONS[node.op](*[values[argument.index] for argument in node.args])


@dataclass(frozen=True)
class _FlatProgram:
    """The fields of a Program with indices in place of nodes. Each of `nodes` is (index, op, operands, value)."""

    nodes: list[tuple[int, str, list[int], float | None]]
    uniforms: list[int]
    loads: dict[int, int]
    stores: dict[int, int]
    carried: list[tuple[int, int, int]]
    again: int
    result_sizes: tuple[int, ...]


def _restore(flat: _FlatProgram) -> Program:
    """Rebuild a pickled program in a new graph. Its nodes can be evaluated, but not differentiated."""
    graph = Graph()
    nodes: dict[int, Node] = {}
    for index, op, arguments, value in flat.nodes:
        nodes[index] = graph.fresh(op, *[nodes[argument] for argument in arguments], value=value)
    return Program(
        uniforms=[nodes[index] for index in flat.uniforms],
        loads={row: nodes[index] for row, index in flat.loads.items()},
        stores={row: nodes[index] for row, index in flat.stores.items()},
        carried=[Carried(nodes[symbol], nodes[first], nodes[following]) for symbol, first, following in flat.carried],
        again=nodes[flat.again],
        result_sizes=flat.result_sizes,
    )
