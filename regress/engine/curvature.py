"""Second derivatives by many variables, in a number of operations that grows as their square.

A mixture's energy depends on its densities through a few sums. Differentiating the gradient again would go back through
each sum once for each component. Here a sum becomes a coordinate of its own, the quadratic form is collected in those
coordinates, and each is then replaced once by its own gradient.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from regress.engine.derivatives import adjoints, inputs_of, pull_back
from regress.engine.graph import Node, reachable

Slopes = dict[int, Node]  # by coordinate
LINEAR = ("add", "sub", "neg", "independent", "abs", "if_less")


def hessian(output: Node, variables: Sequence[Node], count: int) -> np.ndarray:
    """The rows of the first `count` variables, and the columns of all."""
    form, (path, weights) = _Form(variables, count), adjoints(output, variables)
    one, zero = output.graph.lift(1), output.graph.lift(0)
    for node in path:
        if node.op in LINEAR:
            continue
        form.gather(node)
        if node.op == "mul":
            form.add(2 * weights[node.index], *map(form.slopes, node.args))
            continue
        for position, argument in enumerate(inputs_of(node)):
            form.add(weights[node.index], form.slopes(argument), form.slopes(pull_back(node, position, one)))
    terms = form.in_variables()
    rows = [
        [terms[max(i, j)].get(min(i, j), zero) * (1 if i == j else 0.5) for j in range(len(variables))]
        for i in range(count)
    ]
    return np.array(rows, dtype=object)


class _Form:
    """Σ terms[i][j] dx_i dx_j over j <= i. The coordinates are the variables, and then the sums."""

    def __init__(self, variables: Sequence[Node], count: int) -> None:
        self._one, self._count, self._size = variables[0].graph.lift(1), count, len(variables)
        self._oldest = min(variable.index for variable in variables)
        self._known: dict[int, Slopes] = {variable.index: {i: self._one} for i, variable in enumerate(variables)}
        self._sums: list[Slopes] = []
        self._terms: dict[int, Slopes] = defaultdict(dict)

    def slopes(self, node: Node) -> Slopes:
        if node.index < self._oldest:
            return {}
        for each in reachable([node], lambda n: inputs_of(n) if self._is_new(n) else ()):
            if not self._is_new(each):
                continue
            if each.op not in LINEAR:
                self.gather(each)
            total: Slopes = {}
            for position, argument in enumerate(inputs_of(each)):
                if inner := self._known.get(argument.index):
                    _add_multiple(total, pull_back(each, position, self._one), inner)
            self._known[each.index] = total
        return self._known[node.index]

    def gather(self, node: Node) -> None:
        """Make coordinates of the arguments that are sums, but not of the rows of a quadratic form."""
        arguments = [(argument, slopes) for argument in inputs_of(node) if (slopes := self.slopes(argument))]
        if node.op == "mul" and len(arguments) < 2:
            return
        spans = [sum(key < self._count for key in slopes) for _, slopes in arguments]
        for (argument, slopes), span in zip(arguments, spans, strict=True):
            of_sums = span == 0 and len(slopes) > 1 and max(slopes) >= self._size
            if (of_sums or (span > 1 and 1 not in spans)) and self._known[argument.index] is slopes:
                self._known[argument.index] = {self._size + len(self._sums): self._one}
                self._sums.append(slopes)

    def add(self, weight: Node, first: Slopes, second: Slopes) -> None:
        first, second = sorted((first, second), key=len)
        for i, left in first.items():
            factor, column_only = weight * left, self._count <= i < self._size
            for j, right in second.items():
                if not (column_only and self._count <= j < self._size):
                    row, key = self._terms[max(i, j)], min(i, j)
                    row[key] = row[key] + factor * right if key in row else factor * right

    def in_variables(self) -> dict[int, Slopes]:
        while self._sums:
            slopes = self._sums.pop()
            row = self._terms.pop(key := self._size + len(self._sums), {})
            if key in row:
                _add_multiple(row, row.pop(key), slopes)
            self.add(self._one, slopes, row)
        return self._terms

    def _is_new(self, node: Node) -> bool:
        return node.index >= self._oldest and node.index not in self._known


def _add_multiple(total: Slopes, factor: Node, slopes: Slopes) -> None:
    for key, slope in slopes.items():
        term = slope if factor.value == 1 else factor * slope
        total[key] = total[key] + term if key in total else term
