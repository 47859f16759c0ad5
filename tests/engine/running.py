"""Runs a formula, which takes scalars and returns a list, on an array for each argument. A row holds each result."""

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.formula import Formula
from regress.engine.graph import Graph
from regress.engine.program import Program

NO_UNIFORMS = np.zeros(0)


def compiled(formula, *arguments):
    """The results from machine code."""
    function = Formula(lambda symbols: formula(*symbols.inputs), inputs=len(arguments), variables=0, uniforms=0)
    return function(NO_UNIFORMS, np.array(arguments, dtype=float))


def interpreted(formula, *arguments):
    """The results from the same graph, evaluated by NumPy."""
    graph = Graph()
    symbols = graph.symbols(len(arguments))
    outputs = [graph.lift(output) for output in formula(*symbols)]
    stores = dict(enumerate(outputs, start=len(arguments)))
    program = Program([], dict(enumerate(symbols)), stores, [], graph.lift(0))
    table = np.vstack([*arguments, np.zeros((len(outputs), len(arguments[0])))])
    program.interpret(table, NO_UNIFORMS, 1)
    return table[len(arguments) :]


def derivatives(value, variable, order):
    """A traced value, and its derivatives up to this order."""
    found = [value]
    for _ in range(order):
        found.append(gradient(found[-1], [variable])[0])
    return found
