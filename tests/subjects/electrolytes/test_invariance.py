"""One solution has the same properties, however it is stated."""

import numpy as np
import pytest

import regress
from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import WATER_PER_KG
from regress.equilibrium.by_mass import molar_masses
from regress.observables.aqueous import Aqueous

COMPONENTS = ("water", "NaCl", "KCl", "MEA", "carbon dioxide")


def on_every_basis(m):
    """Return m, w and x of the components with these molalities, by label."""
    moles = np.array([WATER_PER_KG, *m])
    masses = (moles * molar_masses(list(COMPONENTS)))[:-1]
    bases = {"m": moles, "w": masses / masses.sum(), "x": moles / moles.sum()}
    return {
        f"{basis}[{name}]": each[i] for basis, each in bases.items() for i, name in enumerate(COMPONENTS[: len(each)])
    }


@pytest.mark.parametrize("bases", ["wwwm", "wmwm", "mmwx", "xmwm", "wxwx", "xxxx"])
def test_a_table_may_give_each_solute_on_a_basis_of_its_own(bases):
    m = np.random.default_rng(1).uniform(0.2, 3, 4)
    amounts = on_every_basis(m)
    labels = [f"{basis}[{name}]" for basis, name in zip(bases, COMPONENTS[1:], strict=True)]
    dataset = Dataset("own", "loading", COMPONENTS, {label: np.array([amounts[label]]) for label in labels})
    assert Aqueous(dataset, COMPONENTS).molalities[1:, 0] == pytest.approx(m, rel=1e-12)


@pytest.mark.parametrize("file", ["pitzer-halides", "e-nrtl-halides", "e-uniquac-thomsen1997", "e-cpa-solbraa2002"])
def test_a_brine_in_another_order_on_other_bases_and_with_a_salt_at_zero(file):
    amounts = on_every_basis([2.0, 0.7, 0, 0])
    plain = regress.model(file=f"models/{file}.toml", components=["water", "NaCl", "KCl"])
    expected = plain.calc("activity", T=310, m={"NaCl": 2.0, "KCl": 0.7})
    other = regress.model(file=f"models/{file}.toml", components=["KCl", "NH4Cl", "water", "NaCl"])
    for liquid in (
        {"m": {"NaCl": 2.0, "KCl": 0.7, "NH4Cl": 0}},
        {"w": {"NaCl": amounts["w[NaCl]"]}, "m": {"KCl": 0.7}},
        {"x": {name: amounts[f"x[{name}]"] for name in COMPONENTS[:3]}},
    ):
        found = other.calc("activity", T=310, **liquid)
        for label in ("phi", "gamma", "a_water", "gamma[NaCl]", "gamma[KCl]"):
            assert found[label] == pytest.approx(expected[label], rel=1e-9)
