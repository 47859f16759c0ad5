"""Machine code on disk is reused by later processes, and nothing that happens to it changes a result."""

import os
import sys

import numpy as np
import pytest

from regress.cache import Cache
from regress.engine import code_cache, machine
from regress.engine.formula import Formula

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the tests move the cache by XDG_CACHE_HOME")

X = np.array([[0.5, 1.0, 2.0]])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The folder of a cache that is still empty."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("REGRESS_CACHE", raising=False)
    return tmp_path / "regress" / "compiled"


@pytest.fixture
def compiled(monkeypatch):
    """A list that gains the name of an entry whenever LLVM has compiled something."""
    names = []
    save = Cache.save

    def count_and_save(cache, name, code):
        if cache is code_cache.COMPILED:
            names.append(name)
        save(cache, name, code)

    monkeypatch.setattr(Cache, "save", count_and_save)
    monkeypatch.setattr(machine, "machine_code", machine.machine_code.__wrapped__)  # as in a new process each time
    return names


def check_formula(factor):
    formula = Formula(lambda symbols: factor * np.exp(symbols.inputs), inputs=1, variables=0, uniforms=0)
    assert formula(np.empty(0), X) == pytest.approx(factor * np.exp(X), rel=1e-14)


def test_equal_equations_are_compiled_once_and_others_anew(folder, compiled):
    for factor in (2, 2, 3, 2, 3):
        check_formula(factor)
    assert len(compiled) == 2
    assert {path.name for path in folder.iterdir()} == set(compiled)


def test_code_for_another_processor_is_not_taken(folder, compiled, monkeypatch):
    check_formula(2)
    monkeypatch.setattr(machine.usable_llvm(), "get_host_cpu_name", lambda: "generic")
    check_formula(2)
    assert len(set(compiled)) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: content[:-9], lambda content: content[:200] + b"!" + content[201:]],
    ids=["emptied", "cut short", "changed"],
)
def test_a_damaged_entry_is_compiled_again_and_replaced(folder, compiled, damage):
    check_formula(2)
    entry = folder / compiled[0]
    entry.write_bytes(damage(entry.read_bytes()))
    check_formula(2)
    check_formula(2)
    assert len(compiled) == 2


def test_an_entry_under_the_name_of_another_is_not_taken(folder, compiled):
    check_formula(2)
    check_formula(3)
    (folder / compiled[0]).replace(folder / compiled[1])
    check_formula(3)
    assert len(compiled) == 3


def test_a_cache_that_cannot_be_made_costs_only_time(folder, compiled):
    folder.parent.write_text("a file in the place of the folder")
    check_formula(2)
    check_formula(2)
    assert len(compiled) == 2


def test_a_folder_that_others_can_write_to_is_not_read(folder, compiled):
    check_formula(2)
    folder.chmod(0o777)
    check_formula(2)
    assert len(compiled) == 2


def test_nothing_is_kept_in_the_working_folder(tmp_path, compiled, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    check_formula(2)
    assert not list((tmp_path / "work").iterdir())


def test_the_cache_can_be_switched_off(folder, compiled, monkeypatch):
    monkeypatch.setenv("REGRESS_CACHE", "off")
    check_formula(2)
    assert not folder.exists()


def test_the_entries_used_longest_ago_make_room(folder):
    cache = Cache("compiled", largest_size=4000)
    code = bytes(1000)
    for second, name in enumerate(["first", "second", "third"]):
        cache.save(name, code)
        os.utime(folder / name, (second, second))
    assert cache.load("first") == code
    cache.save("fourth", code)
    assert {path.name for path in folder.iterdir()} == {"first", "third", "fourth"}
