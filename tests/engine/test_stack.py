"""Programs of any size compile and run in a thread with a small stack, by being cut into segments."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from regress.engine import machine, segments
from regress.engine.graph import Graph
from regress.engine.machine import Kernel
from regress.engine.program import Carried, Program

# Each formula works on numbers too, which gives the expected result. An overflow kills the process that runs this.
IN_A_SMALL_THREAD = """
import sys, threading
import numpy as np
from regress.engine.formula import Formula

def all_terms_live(x, shared, count):
    terms = [x * (2 + n) for n in range(count)]
    total = sum(terms)
    return sum(abs(term - total) for term in terms)

def shared_terms_live(x, shared, count):
    for n in range(count):
        x = abs(x - shared * (2 + n))
    return x

def one_long_chain(x, shared, count):
    for _ in range(count):
        x = 0.999 * x + shared
    return x

def work():
    compiled = Formula(lambda s: [formula(s.inputs[0], s.uniforms[0], count)], inputs=1, variables=0, uniforms=1)
    found.append(compiled(np.array([0.3]), x[None])[0])

formula = globals()[sys.argv[1]]
count = int(sys.argv[2])
x = np.linspace(1, 2, 11)
found = []
threading.stack_size(256 * 1024)
thread = threading.Thread(target=work)
thread.start()
thread.join()
np.testing.assert_allclose(found[0], formula(x, 0.3, count), rtol=1e-9)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "count"),
    [("all_terms_live", 20_000), ("shared_terms_live", 7_000), ("one_long_chain", 14_000)],
    ids=["unoptimised", "optimised", "deep"],
)
def test_a_large_formula_runs_on_half_the_stack_of_a_macos_thread(formula, count):
    command = [sys.executable, "-c", IN_A_SMALL_THREAD, formula, str(count)]
    done = subprocess.run(command, input="", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def tiny_segments(monkeypatch):
    """Cut every program, after each few instructions."""
    monkeypatch.setattr(machine, "STACK_VECTORS", 0)
    monkeypatch.setattr(segments, "STACK_VECTORS", 5)


def fibonacci_kernel():
    """Steps (a, b) to (b, a + shared b) while b < 100. The rows get b, the first a, ln a, and 7."""
    graph = Graph()
    first_a, first_b, a, b, shared = graph.symbols(5)
    carried = [Carried(b, first_b, a + shared * b), Carried(a, first_a, b)]
    stores = {0: b, 1: first_a, 2: np.log(a), 3: graph.lift(7)}
    return Kernel(Program([shared], {0: first_a, 1: first_b}, stores, carried, 100 - b))


@pytest.mark.parametrize(("passes", "a", "b"), [(1, 2, 3), (4, 8, 13), (50, 89, 144)])
def test_segments_carry_variables_from_pass_to_pass(tiny_segments, passes, a, b):
    table = np.tile([[2.0], [3.0], [0.0], [0.0]], 16)
    fibonacci_kernel().bind(table, np.ones(1))(passes)
    np.testing.assert_allclose(table, np.tile([[b], [2], [np.log(a)], [7]], 16))


def test_threads_that_share_a_kernel_do_not_share_its_scratch_memory(tiny_segments):
    kernel = fibonacci_kernel()

    def last_terms(scale):
        table = np.tile([[2.0 * scale], [3.0 * scale], [0.0], [0.0]], 400_000)
        kernel.bind(table, np.ones(1))(4)
        return set(table[0])

    assert last_terms(1) == {13}
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(last_terms, [1, 2, 3, 4])) == [{13}, {26}, {39}, {52}]
