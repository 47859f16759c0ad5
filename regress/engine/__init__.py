"""Turns formulas written with NumPy into fast machine code with exact derivatives. It knows no thermodynamics.

A formula is *traced*: it is run once on symbols in place of numbers, which records its operations as a graph. The graph
is differentiated, arranged as a program, and compiled to run for many points at once. In the order of that work:

graph        symbols, and the record of operations on them
functions    branches and linear systems, which NumPy cannot trace
derivatives  gradients and Jacobians
curvature    second derivatives by many variables
implicit     unknowns that are solved for inside a formula
program      a graph as a loop over points, and its evaluation by NumPy
codegen      a program as LLVM assembly
segments     the same for a program that is too large for one function
machine      compiles the assembly, and calls it
threads      runs long calls side by side, within the user's limits

Three modules spare a later process that work:

kept_kernels   finds the kernel of equations that were traced before
equation_keys  names equations without tracing them
code_cache     the folder in which assembly and machine code are kept

Solvers mostly use three modules that are built on these:

formula      explicit formulas, compiled
newton       systems of equations, compiled together with Newton's method
linear       elimination of linear systems that are too large to trace
"""

import time

IMPORT_TIME = time.time()
"""When the engine was imported. Every model imports it, so no running equation was read from its file before this."""
