"""Recognising ions, salts and amines from their names and formulas."""

import pytest

from regress.models.ions import KNOWN_IONS, atoms, dissociation, find_ion, is_amine, is_salt
from regress.subjects.electrolytes.ion_diameters import DIAMETERS


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("CO3--", {"C": 1, "O": 3}),
        ("MEAH+", {"C": 2, "H": 8, "N": 1, "O": 1}),
        ("MEACOO-", {"C": 3, "H": 6, "N": 1, "O": 3}),
    ],
)
def test_the_atoms_of_an_ion(name, expected):
    assert atoms(name) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [("NaCl", {"Na+": 1, "Cl-": 1}), ("Ca(NO3)2", {"Ca++": 1, "NO3-": 2}), ("hydrogen sulfide", {}), ("water", {})],
)
def test_only_salts_dissociate(name, expected):
    assert dissociation(name, KNOWN_IONS) == expected
    assert is_salt(name) == bool(expected)


def test_amines_are_told_from_other_molecules():
    assert [is_amine(name) for name in ("MDEA", "ammonia", "ethanol", "nitrogen")] == [True, True, False, False]


@pytest.mark.parametrize("text", ["Ca++", "ca2+", "Ca+2", "Ca^2+"])
def test_a_charge_may_be_written_in_any_usual_way(text):
    assert find_ion(text, KNOWN_IONS) == "Ca++"


def test_an_answer_depends_on_neither_earlier_questions_nor_what_was_done_with_their_answers():
    atoms("water").clear()
    dissociation("NaCl", KNOWN_IONS).clear()
    assert atoms("water") == {"H": 2, "O": 1}
    assert dissociation("NaCl", KNOWN_IONS) == {"Na+": 1, "Cl-": 1}
    assert dissociation("NaCl", ["K+", "Cl-"]) == {}


def test_every_known_ion_has_a_diameter():
    assert tuple(DIAMETERS) == KNOWN_IONS
