"""The two rules that group nearly equal values, and the cases that tell them apart."""

import numpy as np

from regress.report.grouping import RELATIVE_WIDTH, SAME_ISOTHERM, clusters, nearly_equal


def isotherms(T):
    return [sorted(rows.tolist()) for rows in nearly_equal(np.array(T), RELATIVE_WIDTH["T"])]


def test_only_a_gap_above_the_limit_starts_a_new_cluster():
    assert clusters(np.array([305.0, 300.0, 302.4]), SAME_ISOTHERM).tolist() == [1, 0, 0]


def test_a_group_has_a_limited_width_and_no_missing_values():
    assert isotherms([300.61, np.nan, 300.0, 300.59]) == [[2, 3], [0]]


def test_a_scattered_isotherm_is_one_cluster():
    T = [312.2, 313.1, 314.0]
    assert clusters(np.array(T), SAME_ISOTHERM).tolist() == [0, 0, 0]
    assert len(isotherms(T)) == 3


def test_the_temperatures_of_an_isobar_are_not_nearly_equal():
    T = np.arange(351.0, 373.0)
    assert len(isotherms(T)) == len(T)
    assert set(clusters(T, SAME_ISOTHERM)) == {0}
