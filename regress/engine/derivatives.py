"""Reverse-mode differentiation. Derivatives are nodes like any other, so they can be differentiated again."""

from collections.abc import Iterable, Sequence

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Node, Traced, reachable


def independent(nodes: Iterable[Node]) -> np.ndarray:
    """The same values as new variables, so that a derivative by one holds the others constant."""
    return np.array([node.graph.fresh("independent", node) for node in nodes], dtype=object)


def with_slopes(value: Node, variables: Sequence[Node], slopes: Sequence[Node]) -> Node:
    """`value`, with derivatives that are already known and need not be derived from its formula again."""
    return value.graph.fresh("linear", value, *variables, *slopes)


def gradient(output: Node, variables: Iterable[Node]) -> np.ndarray:
    variables = list(variables)
    weights, zero = adjoints(output, variables)[1], output.graph.lift(0)
    return np.array([weights.get(variable.index, zero) for variable in variables], dtype=object)


def adjoints(output: Node, variables: Sequence[Node]) -> tuple[list[Node], dict[int, Node]]:
    """The nodes between the variables and the output, in order, and by index the output's derivative by each."""
    varying = {variable.index for variable in variables}
    oldest = min(varying, default=0)
    path = []
    for node in reachable([output], lambda n: () if n.index in varying or n.index < oldest else inputs_of(n)):
        if node.index not in varying and any(a.index in varying for a in inputs_of(node)):
            varying.add(node.index)
            path.append(node)
    zero = output.graph.lift(0)
    weights = {output.index: output.graph.lift(1)}
    for node in reversed(path):
        for position, argument in enumerate(inputs_of(node)):
            if argument.index in varying:
                share = pull_back(node, position, weights[node.index])
                weights[argument.index] = weights.get(argument.index, zero) + share
    return path, weights


def jacobian(outputs: Traced, variables: Traced) -> np.ndarray:
    rows = [gradient(output, variables) for output in outputs]
    return np.array(rows, dtype=object).reshape(len(outputs), len(variables))


def inputs_of(node: Node) -> tuple[Node, ...]:
    """The arguments that a derivative flows through."""
    match node.op:
        case "if_less":
            return node.args[2:]
        case "linear":
            return node.args[1 : 1 + len(node.args) // 2]
        case "implicit":
            return node.args[1:]
    return node.args


def pull_back(node: Node, position: int, weight: Node) -> Node:
    """`weight` times the derivative of the node by one of its inputs."""
    first = node.args[0]
    match node.op:
        case "add" | "independent":
            return weight
        case "sub":
            return -weight if position else weight
        case "neg":
            return -weight
        case "mul":
            return weight * node.args[1 - position]
        case "inv":
            return -weight * (node * node)
        case "exp":
            return weight * node
        case "log":
            return weight / first
        case "sqrt":
            return weight * (0.5 / node)
        case "abs":
            return if_less(first, 0, -weight, weight)
        case "if_less":
            return if_less(first, node.args[1], *((0, weight) if position else (weight, 0)))
        case "linear":
            return weight * node.args[1 + len(node.args) // 2 + position]
        case "implicit":
            return weight * node.graph.slopes[node.index][position]
    raise AssertionError(f"no derivative for {node.op}")
