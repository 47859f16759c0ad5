"""Exact derivatives of a traced formula, by the reverse mode of automatic differentiation.

The chain rule is applied from the output back to the inputs, so one sweep gives the derivatives by all variables. The
derivative of the output by a node is called that node's *adjoint*. Derivatives are nodes like any other, so they can be
differentiated again.

Source: A. Griewank and A. Walther, Evaluating Derivatives, 2nd ed., SIAM (2008).
"""

from collections.abc import Iterable, Sequence

import numpy as np

from regress.engine.graph import LEAST_POSITIVE, Node, Traced, marked_power, reachable


def independent(nodes: Iterable[Node]) -> np.ndarray:
    """Make new variables with the values of these nodes.

    A derivative by one of them is a partial derivative at constant values of the others, even if the original nodes
    depend on each other.
    """
    return np.array([node.graph.fresh("independent", node) for node in nodes], dtype=object)


def with_slopes(value: Node, variables: Sequence[Node], slopes: Sequence[Node]) -> Node:
    """Attach known derivatives to a value, so that they are not derived from its formula again.

    Parameters
    ----------
    value : Node
        The value.
    variables : sequence of Node
        All that the value is taken to depend on. With none, it counts as a constant.
    slopes : sequence of Node
        Its derivative by each of the variables.
    """
    return value.graph.fresh("linear", value, *variables, *slopes)


def gradient(output: Node, variables: Iterable[Node]) -> np.ndarray:
    """Return the derivatives of one output by each of the variables, as an array of nodes."""
    variables = list(variables)
    _, weights = adjoints(output, variables)
    zero = output.graph.lift(0)
    return np.array([weights.get(variable.index, zero) for variable in variables], dtype=object)


def jacobian(outputs: Traced, variables: Traced) -> np.ndarray:
    """Return the derivatives of several nodes by several others, with shape (len(outputs), len(variables))."""
    rows = [gradient(output, variables) for output in outputs]
    return np.array(rows, dtype=object).reshape(len(outputs), len(variables))


def adjoints(output: Node, variables: Sequence[Node]) -> tuple[list[Node], dict[int, Node]]:
    """Sweep back from an output to its variables.

    Returns
    -------
    path : list of Node
        The nodes that depend on a variable and that the output depends on, each after its own arguments.
    weights : dict of int to Node
        By index, the derivative of the output by each of those nodes, and by each variable that it depends on.
    """
    path = _path(output, variables)
    varying = {node.index for node in [*variables, *path]}
    zero = output.graph.lift(0)
    weights = {output.index: output.graph.lift(1)}
    for node in reversed(path):
        for position, argument in enumerate(inputs_of(node)):
            if argument.index in varying:
                share = pull_back(node, position, weights[node.index])
                weights[argument.index] = weights.get(argument.index, zero) + share
    return path, weights


def _path(output: Node, variables: Sequence[Node]) -> list[Node]:
    """List the nodes that lie between the variables and the output, in order."""
    varying = {variable.index for variable in variables}
    oldest = min(varying, default=0)

    def inputs_to_follow(node: Node) -> tuple[Node, ...]:
        """Stop at a variable, and at a node that is older than all of them and so cannot depend on one."""
        if node.index in varying or node.index < oldest:
            return ()
        return inputs_of(node)

    path = []
    for node in reachable([output], inputs_to_follow):
        if node.index not in varying and any(argument.index in varying for argument in inputs_of(node)):
            varying.add(node.index)
            path.append(node)
    return path


def inputs_of(node: Node) -> tuple[Node, ...]:
    """Return the arguments of a node that it has derivatives by. `graph.MARKERS` gives the arguments of markers."""
    match node.op:
        case "if_less":
            return node.args[2:]
        case "linear":
            variable_count = len(node.args) // 2
            return node.args[1 : 1 + variable_count]
        case "implicit":
            return node.args[1:]
        case "power":
            _, base, exponent = node.args
            return (base, exponent) if exponent.value is None else (base,)
    return node.args


def pull_back(node: Node, position: int, weight: Node) -> Node:
    """Apply the chain rule to one node: return `weight` times its derivative by `inputs_of(node)[position]`."""
    graph = node.graph
    first = node.args[0]
    match node.op:
        case "add" | "independent":
            return weight
        case "sub":
            return weight if position == 0 else -weight
        case "neg":
            return -weight
        case "mul":
            other_factor = node.args[1 - position]
            return weight * other_factor
        case "inv":
            return -weight * (node * node)
        case "exp":
            return weight * node
        case "log":
            return weight / first
        case "sqrt":
            return weight * (0.5 / node)
        case "abs":
            return graph.if_less(first, 0, -weight, weight)
        case "if_less":
            if position == 0:
                return graph.if_less(first, node.args[1], weight, 0)
            return graph.if_less(first, node.args[1], 0, weight)
        case "linear":
            variable_count = len(node.args) // 2
            return weight * node.args[1 + variable_count + position]
        case "implicit":
            return weight * graph.slopes[node.index][position]
        case "power":
            return weight * _slope_of_power(node, position)
    raise AssertionError(f"no derivative for {node.op}")


def _slope_of_power(power: Node, position: int) -> Node:
    """Return the derivative of x^n by x (position 0) or by n (position 1), with its limit where x is zero."""
    _, base, exponent = power.args
    if position == 0:
        return exponent * marked_power(power / base, base, exponent - 1)
    nonzero_base = power.graph.if_less(abs(base), LEAST_POSITIVE, 1, base)
    return power * nonzero_base.log()
