"""A temperature or a pressure that a contactor's table states once, in its header."""

import numpy as np
import pytest

from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.subjects.contactors.stream_rows import required


def runs(header: dict[str, str]) -> Dataset:
    return Dataset("runs", "packed_column", ("water",), {"T_gas": np.array([300.0, np.nan])}, attributes=header)


def test_a_header_line_with_a_capital_letter_fills_the_rows_without_a_value():
    found = required(runs({"t_gas": "50 degC", "p_drop": "20 mbar"}), ["T_gas", "P_drop"])
    assert found["T_gas"] == pytest.approx([300, 323.15])
    assert found["P_drop"] == pytest.approx([2000, 2000])


def test_a_temperature_without_a_unit_is_refused():
    with pytest.raises(InputError, match="'# T_gas: 50' needs a unit"):
        required(runs({"t_gas": "50"}), ["T_gas"])
