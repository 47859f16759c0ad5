"""The Hessian of a traced formula, in a number of operations that grows as the square of the number of variables.

By the chain rule, the second differential of an output f is a sum over the nodes v that are not linear:

    d²f = Σ_v (∂f/∂v) Σ_a,b (∂²v/∂a∂b) da db,     where a and b are the arguments of v.

A mixture's energy depends on its densities through a few sums, such as Σ ρ_i b_i. Differentiating the gradient again
would go back through each sum once for each component, and so take n³ operations. Here each such sum becomes an
intermediate coordinate. The quadratic form d²f is collected in these coordinates, and at the end each is replaced,
once, by its own differential.

That replacement resembles the edge pushing of R. M. Gower and M. P. Mello, Optim. Methods Softw. 27 (2012) 251, which
makes a coordinate of every node.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from regress.engine.derivatives import adjoints, inputs_of, pull_back
from regress.engine.graph import Node, reachable

Differential = dict[int, Node]
"""A differential Σ c_i dx_i, as the coefficient c_i by the number i of each coordinate that occurs in it."""

LINEAR = ("add", "sub", "neg", "independent", "abs", "if_less")  # operations whose second derivatives are zero


def hessian(output: Node, variables: Sequence[Node], count: int) -> np.ndarray:
    """Return second derivatives of an output.

    Parameters
    ----------
    output : Node
        What to differentiate.
    variables : sequence of Node
        What to differentiate by, such as the densities followed by T and the fitted parameters.
    count : int
        How many of the first variables get a row. Derivatives that involve none of these are not worked out.

    Returns
    -------
    ndarray of Node, shape (count, len(variables))
        Entry (i, j) is the derivative by variables i and j.
    """
    form = _QuadraticForm(variables, count)
    path, weights = adjoints(output, variables)
    one = output.graph.lift(1)
    zero = output.graph.lift(0)
    for node in path:
        if node.op in LINEAR:
            continue
        form.make_coordinates(node)
        weight = weights[node.index]
        if node.op == "mul":
            left, right = node.args
            form.add_product(2 * weight, form.differential(left), form.differential(right))
            continue
        for position, argument in enumerate(inputs_of(node)):
            argument_change = form.differential(argument)
            slope_change = form.differential(pull_back(node, position, one))
            form.add_product(weight, argument_change, slope_change)

    terms = form.in_variables()
    result = np.empty((count, len(variables)), dtype=object)
    for i, j in np.ndindex(result.shape):
        term = terms[max(i, j)].get(min(i, j), zero)
        result[i, j] = term if i == j else term * 0.5  # a mixed term holds both (i, j) and (j, i)
    return result


class _QuadraticForm:
    """The sum of terms[i][j] dx_i dx_j over j <= i, as it is collected.

    The coordinates x are numbered: first the variables that get a row, then the other variables, and then the
    intermediate coordinates in the order in which they are made. The arguments are those of `hessian`.
    """

    def __init__(self, variables: Sequence[Node], count: int) -> None:
        self._one = variables[0].graph.lift(1)
        self._row_count = count
        self._variable_count = len(variables)
        self._oldest = min(variable.index for variable in variables)
        # By the index of a node.
        self._differentials = {variable.index: {i: self._one} for i, variable in enumerate(variables)}
        # Of each intermediate coordinate, in terms of earlier coordinates.
        self._intermediates: list[Differential] = []
        self._terms: dict[int, Differential] = defaultdict(dict)

    def differential(self, node: Node) -> Differential:
        """Return the differential of a node, by the chain rule from the nodes whose differentials are known."""
        if node.index < self._oldest:
            return {}
        for each in reachable([node], self._inputs_if_new):
            if not self._is_new(each):
                continue
            if each.op not in LINEAR:
                self.make_coordinates(each)
            total: Differential = {}
            for position, argument in enumerate(inputs_of(each)):
                inner = self._differentials.get(argument.index)
                if inner:
                    _add_multiple(total, pull_back(each, position, self._one), inner)
            self._differentials[each.index] = total
        return self._differentials[node.index]

    def make_coordinates(self, node: Node) -> None:
        """Make intermediate coordinates of those arguments of a nonlinear node that are sums of several terms.

        The sum in ρ_i Σ_j a_ij ρ_j is left as it is. There is one for each component, so nothing would be saved.
        """
        varying = []
        for argument in inputs_of(node):
            differential = self.differential(argument)
            if differential:
                varying.append((argument, differential))
        if node.op == "mul" and len(varying) < 2:
            return
        # For each argument, how many of the variables with a row occur in it.
        spans = [sum(i < self._row_count for i in differential) for _, differential in varying]
        for (argument, differential), span in zip(varying, spans, strict=True):
            sums_variables = span > 1 and 1 not in spans
            sums_intermediates = span == 0 and len(differential) > 1 and max(differential) >= self._variable_count
            is_coordinate = self._differentials[argument.index] is not differential  # as when both factors are one node
            if (sums_variables or sums_intermediates) and not is_coordinate:
                number = self._variable_count + len(self._intermediates)
                self._differentials[argument.index] = {number: self._one}
                self._intermediates.append(differential)

    def add_product(self, weight: Node, first: Differential, second: Differential) -> None:
        """Add `weight` times the product of two differentials, leaving out the terms that belong to no row."""
        shorter, longer = sorted((first, second), key=len)
        for i, left in shorter.items():
            factor = weight * left
            i_has_no_row = self._row_count <= i < self._variable_count
            for j, right in longer.items():
                if i_has_no_row and self._row_count <= j < self._variable_count:
                    continue
                _add_term(self._terms[max(i, j)], min(i, j), factor * right)

    def in_variables(self) -> dict[int, Differential]:
        """Replace each intermediate coordinate by its differential, the latest first, and return the terms."""
        while self._intermediates:
            differential = self._intermediates.pop()
            number = self._variable_count + len(self._intermediates)
            row = self._terms.pop(number, {})
            if number in row:  # in the square of this coordinate, both factors must be replaced
                _add_multiple(row, row.pop(number), differential)
            self.add_product(self._one, differential, row)
        return self._terms

    def _is_new(self, node: Node) -> bool:
        """Tell whether a node may depend on the variables, and has no differential yet."""
        return node.index >= self._oldest and node.index not in self._differentials

    def _inputs_if_new(self, node: Node) -> tuple[Node, ...]:
        """Return the inputs whose differentials are needed for that of a node, unless it is known already."""
        return inputs_of(node) if self._is_new(node) else ()


def _add_multiple(total: Differential, factor: Node, differential: Differential) -> None:
    """Add `factor` times a differential to `total`, in place."""
    for coordinate, coefficient in differential.items():
        _add_term(total, coordinate, coefficient if factor.value == 1 else factor * coefficient)


def _add_term(total: Differential, coordinate: int, term: Node) -> None:
    """Add to one coefficient of `total`, in place."""
    if coordinate in total:
        total[coordinate] = total[coordinate] + term
    else:
        total[coordinate] = term
