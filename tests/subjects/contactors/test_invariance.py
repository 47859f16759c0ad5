"""One run enters a contactor alike, however it is stated. All runs are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from subjects.contactors.mea_columns import COMPONENTS, model, table

import regress
from regress.equilibrium.by_mass import molar_masses
from regress.errors import InputError
from regress.models.constants import R
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.cautions import unused_gas_in_liquid
from regress.subjects.contactors.limits import check_runs
from regress.subjects.contactors.options import contactor_of
from regress.subjects.contactors.rows import read_runs

Y = "y[carbon dioxide]"
STREAMS = {"T": 353.15, "P": 1.5e5, Y: 0.1, "y[oxygen]": 0.2, "w[MEA]": 0.3, "loading[carbon dioxide]": 0.2}
RUN = STREAMS | {"liquid_flow": 1e-5, "gas_flow": 0.1, "diameter": 0.05, "length": 1.0}
FIBRES = {"fibres": 100, "fibre_diameter": 2e-4, "fibre_outer_diameter": 3e-4, "porosity": 0.4, "tortuosity": 2}
WALL = {"contactor": "wetted-wall", "transfer": "reactive-film"}


def solver_of(of_model, row, **changes):
    inner = of_model._inner
    dataset = replace(table(row, {}, **changes), components=inner.components)
    conditions = read_runs(contactor_of(inner.options), dataset, inner.components).conditions
    check_runs(inner.options["contactor"], inner, conditions)
    return AbsorptionSolver(inner, conditions, ())


def assert_same_inlets(first, second):
    assert first._inlet.keys() == second._inlet.keys()
    for name, values in first._inlet.items():
        assert second._inlet[name] == pytest.approx(values, rel=1e-9), name


def molar_mass(y_water):
    """That of the gas of `RUN`, in which water has taken the place of nitrogen and oxygen alike."""
    carriers = np.array([0.7, 0.2]) * (0.9 - y_water) / 0.9
    return molar_masses(COMPONENTS[:4]) @ [0.1, *carriers, y_water]


@pytest.mark.parametrize(
    ("options", "geometry"),
    [(WALL, {}), ({"contactor": "hollow-fibre"}, FIBRES), ({"contactor": "pipe"}, {"roughness": 1e-5})],
)
def test_a_gas_by_mass_counts_the_water_that_saturates_it(options, geometry):
    apparatus = model(**options)
    by_moles = solver_of(apparatus, RUN | geometry)
    y_water = by_moles._inlet["y_water"].item()
    assert y_water == pytest.approx(0.888 * 0.474 / 1.5, rel=0.01)
    by_mass = solver_of(apparatus, RUN | geometry, gas_flow=None, gas_mass_flow=0.1 * molar_mass(y_water))
    assert_same_inlets(by_moles, by_mass)
    assert_same_inlets(by_moles, by_mass.select(np.array([0]), by_mass.conditions))

    wet_gas = {"y[water]": y_water, "y[oxygen]": 0.2 * (0.9 - y_water) / 0.9}
    stated = solver_of(apparatus, RUN | geometry | wet_gas, gas_flow=None, gas_mass_flow=0.1 * molar_mass(y_water))
    assert_same_inlets(by_moles, stated)
    by_volume = solver_of(apparatus, RUN | geometry, gas_flow=None, gas_volume_flow=0.1 * R * 353.15 / 1.5e5)
    assert_same_inlets(by_moles, by_volume)


def test_a_flux_model_without_evaporation_has_a_dry_gas():
    wall = model(contactor="wetted-wall", rate_law=None)
    by_mass = solver_of(wall, RUN, gas_flow=None, gas_mass_flow=0.1 * molar_mass(0))
    assert_same_inlets(solver_of(wall, RUN), by_mass)


def blend(*components):
    henry = {f"henry[{name}]": 8e9 for name in ("nitrogen", "oxygen", "argon") if name in components}
    return regress.model(file="models/e-nrtl-amines.toml", components=components, parameters=henry, **WALL)


def test_the_order_of_the_components_and_those_at_zero_change_nothing():
    more = blend("MDEA", "argon", "water", "oxygen", "MEA", "carbon dioxide", "nitrogen")
    assert_same_inlets(solver_of(blend(*COMPONENTS), RUN), solver_of(more, RUN, **{"w[MDEA]": 0, "y[argon]": 0}))


def test_one_amine_by_mass_and_another_by_molality():
    wall = blend(*COMPONENTS, "MDEA")
    molality = 0.1 / 0.6 / molar_masses(["MDEA"])[0]
    assert_same_inlets(solver_of(wall, RUN, **{"w[MDEA]": 0.1}), solver_of(wall, RUN, **{"m[MDEA]": molality}))


def test_a_liquid_whose_only_amine_is_at_zero_is_refused():
    with pytest.raises(InputError, match="the liquid has no MEA"):
        solver_of(model(**WALL), RUN, **{"w[MEA]": 0, "loading[carbon dioxide]": None})


@pytest.mark.parametrize(("w", "is_doubted"), [(0.02, True), (None, False)])
def test_a_mass_fraction_of_the_solute_is_said_to_be_unused(w, is_doubted):
    wall = model(**WALL)
    conditions = solver_of(wall, RUN, **{"w[carbon dioxide]": w}).conditions
    assert any(applies.any() for applies, _ in unused_gas_in_liquid(wall._inner, conditions)) == is_doubted
