"""The grouping of nearly equal conditions, and the round labels of the groups."""

import numpy as np
import pytest

from regress.report.axis_units import AxisUnits
from regress.report.grouping import even_parts, levels


def test_a_scattered_isotherm_is_one_group_and_a_missing_value_is_in_none():
    assert levels("T", np.array([333.1, 312.6, np.nan, 313.1, 313.7])).tolist() == [1, 0, -1, 0, 0]


def test_the_closely_spaced_temperatures_of_an_isobar_are_many_groups():
    assert len(set(levels("T", np.arange(351.0, 373.0, 0.5)))) == 22


def test_zero_traces_and_nearly_pure_fractions_are_told_apart():
    assert levels("x[water]", np.array([0, 1e-6, 2e-6, 0.5, 0.501, 0.998, 0.999])).tolist() == [0, 1, 2, 3, 3, 4, 5]


def test_too_many_curves_are_divided_evenly():
    assert [len(part) for part in even_parts(list(range(9)), 8)] == [5, 4]


@pytest.mark.parametrize(
    ("quantity", "values", "asked", "label"),
    [
        ("T", [273.1915], {"T": "degC"}, "0.04 °C"),
        ("T", [273.1501], {"T": "degC"}, "0 °C"),
        ("T", [319.11, 319.11], {}, "319.11 K"),
        ("T", [273.13, 273.16, 273.17], {}, "273.15 K"),
        ("T", [318.1, 318.1], {}, "318.1 K"),
        ("T", [318.1, 318.1, 318.2], {}, "318.15 K"),
        ("T", [269.98], {}, "269.98 K"),
        ("T", [269.98, 270.03], {}, "270 K"),
        ("T", [344.26], {}, "344.26 K"),
        ("P", [13150.0], {}, "13.15 kPa"),
        ("P", [101325.0], {}, "101.3 kPa"),
        ("P", [4.98e6, 5.01e6, 5.03e6], {"P": "bar"}, "50 bar"),
        ("w[MEA]", [0.2995, 0.3012, 0.3020], {}, "0.3"),
    ],
)
def test_a_curve_is_labelled_by_its_nominal_condition(quantity, values, asked, label):
    values = np.array(values)
    assert AxisUnits.of_files([], asked).of(quantity, values).level_text(values) == label
