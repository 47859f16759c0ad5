"""The number of threads keeps to the user's limits."""

import pytest

from regress.engine import threads
from regress.fitting.runner import Runner


@pytest.mark.parametrize(("setting", "allowed"), [("1", 1), ("0", 1), ("3", 3), ("4,2", 4)])
def test_the_environment_sets_the_number_of_threads(setting, allowed, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert threads.allowed_threads() == allowed


def test_a_given_number_of_workers_limits_the_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    with Runner(workers=1):
        assert threads.allowed_threads() == 1
    with Runner():
        assert threads.allowed_threads() == 4
