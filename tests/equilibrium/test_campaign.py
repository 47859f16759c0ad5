"""A small part of the campaign of `benchmarks/boundaries.py`."""

from collections import Counter

import pytest
from equilibrium.campaign import RIGHT, UNSOLVED, WRONG, verdicts

from regress.equilibrium.boundary.bubble_dew import BubbleOrDewPoint


@pytest.mark.parametrize("mixture", ["wet CO2", "hydrogen in oil", "toluene + water", "benzene + water, NRTL"])
def test_the_judge_finds_no_answer_wrong_or_missing(mixture):
    found = list(verdicts(mixture, states=10, envelopes=1, seed=0))
    assert [description for verdict, description in found if verdict in (WRONG, UNSOLVED)] == []
    assert Counter(verdict for verdict, _ in found)[RIGHT] >= 20


def test_the_judge_notices_a_metastable_dew_point(monkeypatch):
    """This checks the check: without the scan for the first liquid, the judge must object."""
    monkeypatch.setattr(BubbleOrDewPoint, "_adopt", lambda self, _, candidates: self._adopt_best(candidates))
    assert WRONG in dict(verdicts("toluene + water", states=20, envelopes=0, seed=0))
