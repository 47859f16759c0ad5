"""A later process does not trace regress's own equations again, and never takes the code of other equations."""

import functools
import os
import pickle
import sys

import numpy as np
import pytest

import regress
from regress import engine
from regress.engine import equation_keys, kept_kernels
from regress.engine.formula import Formula
from regress.engine.graph import Graph
from regress.models.cubic.cubic import Cubic

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the tests move the cache by XDG_CACHE_HOME")

X = np.array([[0.5, 1.0, 2.0]])


@pytest.fixture
def new_process(tmp_path, monkeypatch):
    """Starts with an empty cache. A call forgets what is in memory, and gives a list of the graphs traced next."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("REGRESS_CACHE", raising=False)
    monkeypatch.setattr(equation_keys, "_version_at_first_use", equation_keys.code_version)
    graphs = []
    start_graph = Graph.__init__
    monkeypatch.setattr(Graph, "__init__", lambda self: graphs.append(self) or start_graph(self))

    def forget():
        monkeypatch.setattr(kept_kernels, "_kernels", {})
        equation_keys._is_unchanged_with.cache_clear()
        graphs.clear()
        return graphs

    forget()
    yield forget
    equation_keys._is_unchanged_with.cache_clear()


@pytest.fixture
def source_file(tmp_path, monkeypatch):
    """Stands for all of regress's own files."""
    path = tmp_path / "model.py"
    path.write_text("factor = 2")
    os.utime(path, (1000, 1000))
    monkeypatch.setattr(equation_keys, "_files_that_decide_equations", lambda: [path])
    return path


def multiple(factor, key):
    return Formula(lambda symbols: factor * symbols.inputs, inputs=1, variables=0, uniforms=0, key=key)


def bubble_pressure(type="peng-robinson", **values):
    model = regress.model(type, ["methane", "ethane"], parameters=values)
    return model.calc("bubble-pressure", T=220, x=[0.2, 0.8])["P"]


def test_a_second_process_traces_nothing_and_gives_the_same_result(new_process):
    graphs = new_process()
    first = bubble_pressure()
    assert graphs
    graphs = new_process()
    assert bubble_pressure() == first
    assert not graphs


def test_other_values_share_the_code_and_other_equations_do_not(new_process, monkeypatch):
    cases = [
        {"kij[methane,ethane]": 0.01},
        {"kij[methane,ethane]": 0.05, "Tc[ethane]": 310.0},
        {"kij[methane,ethane]": 0.05, "type": "srk"},
    ]
    with_cache = []
    was_traced = []
    for case in cases:
        graphs = new_process()
        with_cache.append(bubble_pressure(**case))
        was_traced.append(bool(graphs))
    assert was_traced == [True, False, True]
    monkeypatch.setenv("REGRESS_CACHE", "off")
    for case, expected in zip(cases, with_cache, strict=True):
        new_process()
        assert bubble_pressure(**case) == expected


def test_a_kernel_from_the_cache_can_be_sent_to_a_worker(new_process):
    multiple(2, "twice")
    graphs = new_process()
    formula = multiple(2, "twice")
    assert not graphs
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(formula))(np.empty(0), X), 2 * X)


def test_a_damaged_entry_is_traced_again(new_process, tmp_path):
    multiple(2, "twice")
    [entry] = (tmp_path / "cache/regress/compiled").iterdir()
    entry.write_bytes(entry.read_bytes()[:-5])
    graphs = new_process()
    np.testing.assert_array_equal(multiple(2, "twice")(np.empty(0), X), 2 * X)
    assert len(graphs) == 1


def test_an_edited_source_file_makes_earlier_entries_void(new_process, source_file):
    multiple(2, "factor")
    source_file.write_text("factor = 3")
    os.utime(source_file, (2000, 2000))
    new_process()
    np.testing.assert_array_equal(multiple(3, "factor")(np.empty(0), X), 3 * X)


def test_a_process_that_runs_older_code_than_is_on_disk_stores_nothing(new_process, source_file, monkeypatch):
    monkeypatch.setattr(engine, "IMPORT_TIME", 500)
    multiple(2, "factor")
    monkeypatch.setattr(engine, "IMPORT_TIME", 1500)
    new_process()
    np.testing.assert_array_equal(multiple(3, "factor")(np.empty(0), X), 3 * X)


def test_nothing_is_stored_after_an_import_of_code_that_was_edited_meanwhile(new_process, source_file, monkeypatch):
    monkeypatch.setattr(equation_keys, "_version_at_first_use", functools.cache(equation_keys.code_version))
    multiple(2, "earlier")
    source_file.write_text("factor = 3")
    monkeypatch.setitem(sys.modules, "edited_module", sys)
    multiple(3, "factor")
    new_process()
    np.testing.assert_array_equal(multiple(2, "factor")(np.empty(0), X), 2 * X)


class UsersModel(Cubic):
    pass


@pytest.mark.parametrize(
    "part",
    [
        UsersModel,
        multiple,
        type("Cubic", (Cubic,), {"__module__": Cubic.__module__}),
        object(),
        frozenset("ab"),
    ],
    ids=["a user's class", "a user's function", "a class made at run time", "another object", "a set"],
)
def test_only_our_own_code_has_a_lasting_name(part):
    assert equation_keys.lasting_name((Cubic, ("methane", 1, None))) is not None
    assert equation_keys.lasting_name((Cubic, ("methane", 1, part))) is None


def test_keys_that_differ_have_different_names():
    keys = [(1,), ("1",), ((1,),), ("a", "b"), ("a, b",), ("a', 'b",), (None,), (Cubic,), (Formula,)]
    assert len({equation_keys.lasting_name(key) for key in keys}) == len(keys)
