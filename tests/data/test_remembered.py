"""Answers of other libraries are kept on disk, and are asked for again whenever they could have changed."""

import runpy
import sys

import pytest

from regress.data import remembered

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the tests move the cache by XDG_CACHE_HOME")

SOURCE = """
from regress.data.remembered import remembered
asked = []

@remembered("pint")
def square(number):
    asked.append(number)
    return {answer}
"""


@pytest.fixture
def new_process(tmp_path, monkeypatch):
    """Gives a remembered function as a new process would have it, and the list of what that function is asked."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("REGRESS_CACHE", raising=False)
    monkeypatch.setattr(remembered, "_origin", remembered._origin.__wrapped__)

    def start(answer="number**2"):
        path = tmp_path / "look_up.py"
        path.write_text(SOURCE.format(answer=answer))
        names = runpy.run_path(str(path))
        return names["square"], names["asked"]

    return start


def test_a_later_process_asks_only_what_is_new(new_process):
    square, asked = new_process("number**2 or None")
    assert [square(3), square(0), square(3)] == [9, None, 9]
    assert asked == [3, 0]
    square, asked = new_process("number**2 or None")
    assert [square(3), square(0), square(4)] == [9, None, 16]
    assert asked == [4]


def test_another_version_of_the_library_is_asked_again(new_process, monkeypatch):
    square, _ = new_process()
    square(3)
    monkeypatch.setattr(remembered, "version_of", lambda library: "99")
    square, asked = new_process()
    assert (square(3), asked) == (9, [3])


def test_a_change_of_our_own_code_takes_effect(new_process):
    square, _ = new_process()
    square(3)
    square, _ = new_process("-number")
    assert square(3) == -3


def test_a_damaged_answer_is_looked_up_again(new_process, tmp_path):
    square, _ = new_process()
    square(3)
    [entry] = (tmp_path / "regress" / "answers").iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"K\x09.", b"K\x08."))  # the pickle of 9 becomes that of 8
    square, asked = new_process()
    assert (square(3), asked) == (9, [3])


def test_nothing_is_kept_when_the_cache_is_off(new_process, tmp_path, monkeypatch):
    monkeypatch.setenv("REGRESS_CACHE", "off")
    square, _ = new_process()
    assert square(3) == 9
    assert not (tmp_path / "regress").exists()
