"""What the phases, solvents, bases and uncertainties of a ThermoML block mean. The blocks are made up."""

import numpy as np
import pytest

from regress.errors import InputError

FORMULAE = {"water": "H2O", "ethanol": "C2H6O", "NaCl": "ClNa", "KCl": "ClK", "benzene": "C6H6", "naphthalene": "C10H8"}
KEYS = {name: number for number, name in enumerate(FORMULAE, 1)}
M = {"water": 0.01801528, "ethanol": 0.04606844, "NaCl": 0.05844277, "KCl": 0.0745513}  # kg/mol
FLUID = "Fluid (supercritical or subcritical phases)"
T = ("Temperature, K", 300)
P = ("Pressure, kPa", 100)


def refer(*names):
    return "".join(f"<RegNum><nOrgNum>{KEYS[name]}</nOrgNum></RegNum>" for name in names if name)


def block(components, phases, measured, *state, declared="", uncertainty=""):
    """A block of one row. A quantity is its label and value, and optionally its component, phase and solvent."""

    def parts(label, value, component=None, phase="", solvent=()):
        return label, value, refer(component), phase, f"<Solvent>{refer(*solvent)}</Solvent>" if solvent else ""

    xml = "".join(f"<Component>{refer(name)}</Component>" for name in components)
    label, value, owner, phase, solvent = parts(*measured)
    xml += (
        f"<Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><ePropName>{label}</ePropName>"
        f"</PropertyGroup>{owner}</Property-MethodID><PropPhaseID><ePropPhase>{phase}</ePropPhase></PropPhaseID>"
        f"{solvent}{declared}</Property>"
    )
    row = f"<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{value}</nPropValue>{uncertainty}</PropertyValue>"
    for phase in phases:
        name, _, compound = phase.partition(":")
        xml += f"<PhaseID><ePhase>{name}</ePhase>{refer(compound)}</PhaseID>"
    for number, quantity in enumerate(state):
        label, value, owner, phase, solvent = parts(*quantity)
        xml += (
            f"<Variable><nVarNumber>{number}</nVarNumber><VariableID><VariableType><e>{label}</e></VariableType>{owner}"
            f"</VariableID><VarPhaseID><eVarPhase>{phase}</eVarPhase></VarPhaseID>{solvent}</Variable>"
        )
        row += f"<VariableValue><nVarNumber>{number}</nVarNumber><nVarValue>{value}</nVarValue></VariableValue>"
    return f"<PureOrMixtureData>{xml}<NumValues>{row}</NumValues></PureOrMixtureData>"


def record(*blocks):
    compounds = "".join(
        f"<Compound>{refer(name)}<sCommonName>{name}</sCommonName><sFormulaMolec>{formula}</sFormulaMolec></Compound>"
        for name, formula in FORMULAE.items()
    )
    return f"<DataReport>{compounds}{''.join(blocks)}</DataReport>"


def first_row(dataset):
    return {name: column[0] for name, column in dataset.table().items() if not np.isnan(column[0])}


def x(component, value, phase="Liquid"):
    return ("Mole fraction", value, component, phase)


BINARY = ["ethanol", "water"]
DENSITY = block(["water"], ["Liquid"], ("Mass density, kg/m3", 997, None, "Liquid"), T, P)
TWO_LIQUIDS = ["Liquid mixture 1", "Liquid mixture 2"]


@pytest.mark.parametrize(
    ("blocks", "kind", "row"),
    [
        (
            [block(BINARY, ["Liquid", FLUID], x("ethanol", 0.9, FLUID), T, P)],
            "vle", {"T": 300, "P": 1e5, "y[ethanol]": 0.9},
        ),
        (
            [block(BINARY, ["Solution 1", "Solution 2"], x("ethanol", 0.9, "Solution 2"), T,
              x("ethanol", 0.1, "Solution 1"))],
            "lle", {"T": 300, "x[ethanol]": 0.1, "y[ethanol]": 0.9},
        ),
        (
            [block(BINARY, ["Liquid", "Gas"], ("Phase boundary pressure, kPa", 5), T, x("water", 0.5))],
            "vle", {"T": 300, "P": 5e3, "x[water]": 0.5},
        ),
        (
            [
                block(BINARY, ["Liquid", "Gas"], ("Vapor or sublimation pressure, kPa", 5), T, x("ethanol", 0.3)),
                block(BINARY, ["Liquid", "Gas"], x("ethanol", 0.6, "Gas"), T, x("water", 0.7)),
            ],
            "vle", {"T": 300, "P": 5e3, "x[ethanol]": 0.3, "y[ethanol]": 0.6},
        ),
        (
            [
                block(BINARY, ["Liquid", "Gas"], ("Azeotropic temperature, K", 351), P),
                block(BINARY, ["Liquid", "Gas"], ("Azeotropic composition: mole fraction", 0.9, "ethanol", "Gas"), P),
            ],
            "azeotrope", {"T": 351, "P": 1e5, "x[ethanol]": 0.9},
        ),
        (
            [block(BINARY, ["Liquid"], ("Activity coefficient", 4, "ethanol", "Liquid"), T, x("ethanol", 0))],
            "gamma_infinity", {"T": 300, "gamma_inf[ethanol]": 4},
        ),
        (
            [block(["water"], ["Liquid", "Gas"], ("Molar enthalpy of vaporization or sublimation, kJ/mol", 44), T)],
            "enthalpy_of_vaporization", {"T": 300, "h_vap": 44e3},
        ),
        (
            [block(["water"], ["Liquid"], ("Specific heat capacity at constant pressure, J/K/kg", 4000), T, P)],
            "heat_capacity", {"T": 300, "P": 1e5, "cp": 4000 * M["water"]},
        ),
        (
            [block(BINARY, ["Gas"], ("Speed of sound, m/s", 300, None, "Gas"), T, P, x("water", 0.5, "Gas"))],
            "speed_of_sound", {"T": 300, "P": 1e5, "x[water]": 0.5, "sound_speed": 300},
        ),
        (
            [block(BINARY, ["Liquid"], ("Viscosity, Pa*s", 0.002), T, P, x("water", 0.5))],
            "viscosity", {"T": 300, "P": 1e5, "x[water]": 0.5, "mu": 0.002},
        ),
    ],
)  # fmt: skip
def test_the_kind_and_the_columns_follow_from_the_phases(load, blocks, kind, row):
    [dataset] = load(record(*blocks)).datasets
    assert (dataset.kind, len(dataset)) == (kind, 1)
    assert first_row(dataset) == pytest.approx(row)


@pytest.mark.parametrize(
    ("faulty", "reason"),
    [
        (block(BINARY, [*TWO_LIQUIDS, "Gas"], x("ethanol", 0.6, "Gas"), T), "composition of the phase 'Gas'"),
        (
            block(BINARY, ["Liquid", "Crystal of intercomponent compound 1"],
             ("Solid-liquid equilibrium temperature, K", 250), x("water", 0.5)),
            "unsupported phase 'Crystal of intercomponent",
        ),
        (block(["water"], ["Glass"], ("Mass density, kg/m3", 940), T), "unsupported phase 'Glass'"),
        (block(["water"], ["Liquid crystal of unknown type"], ("Mass density, kg/m3", 940), T), "unsupported phase"),
        (block(BINARY, ["Liquid", "Crystal"], ("Boiling temperature at pressure P, K", 150), x("water", 0.5)),
         "crystal + liquid"),
        (block(["water"], ["Crystal", "Gas"], ("Molar enthalpy of vaporization or sublimation, kJ/mol", 51), T),
         "crystal + gas"),
        (block(BINARY, ["Liquid"], ("Activity coefficient", 2, "ethanol"), T, x("ethanol", 0.2)),
         "not at infinite dilution"),
        (block(["water"], ["Liquid", "Gas"], ("Speed of sound, m/s", 1500), T), "at saturation"),
        (block(["water"], ["Liquid"], ("Mass density, kg/m3", -1), T, P), "row 1: rho = -1 kg/m3 is impossible"),
        (block(["water"], ["Liquid"], ("Mass density, kg/m3", "9x7"), T, P), "'9x7' is not a number"),
        (block(BINARY, ["Liquid"], ("Excess molar enthalpy (molar enthalpy of mixing), kJ/mol", 1), x("water", 0.5)),
         "need T"),
    ],
    ids=range(11),
)  # fmt: skip
def test_a_block_that_cannot_be_read_is_listed_and_costs_nothing_else(load, faulty, reason):
    report = load(record(DENSITY, faulty))
    assert [dataset.values["rho"].tolist() for dataset in report.datasets] == [[997]]
    [listed] = report.unsupported
    assert "block 2 (" in listed
    assert reason in listed
    with pytest.raises(InputError, match="nothing to import"):
        load(record(faulty))


def test_each_solid_has_its_own_dataset(load):
    def branch(solid, fraction):
        melting = ("Solid-liquid equilibrium temperature, K", 275)
        return block(["benzene", "naphthalene"], ["Liquid", f"Crystal:{solid}"], melting, x("benzene", fraction))

    datasets = load(record(branch("benzene", 0.95), branch("naphthalene", 0.8)), file="a.xml").datasets
    assert [(dataset.name, dataset.notes, dataset.values["x[benzene]"].tolist()) for dataset in datasets] == [
        ("a_benzene+naphthalene_freezing_point_benzene", ("the solid is benzene",), [0.95]),
        ("a_benzene+naphthalene_freezing_point_naphthalene", ("the solid is naphthalene",), [0.8]),
    ]


def test_the_only_table_of_densities_keeps_the_files_name_beside_a_speed_of_sound(load):
    report = load(record(DENSITY, block(["water"], ["Liquid"], ("Speed of sound, m/s", 1500), T, P)), file="a.xml")
    assert [dataset.name for dataset in report.datasets] == ["a", "a_water_speed_of_sound"]


def test_a_molality_in_brine_is_converted_to_one_in_water(load):
    brine = ["water", "NaCl"]
    state = [("Molality, mol/kg", 1, "KCl", "Liquid", brine), ("Solvent: Molality, mol/kg", 2, "NaCl", "Liquid", brine)]
    [dataset] = load(record(block([*brine, "KCl"], ["Liquid"], ("Osmotic coefficient", 0.9), T, *state))).datasets
    # One kilogram of water makes 1 + 2 M(NaCl) kilograms of brine.
    assert first_row(dataset) == pytest.approx({"T": 300, "phi": 0.9, "m[NaCl]": 2, "m[KCl]": 1 + 2 * M["NaCl"]})


def test_a_solubility_in_a_mixed_solvent_is_converted_with_its_uncertainty(load):
    solvent = ("Solvent: Mass fraction", 0.4, "ethanol", "Liquid", BINARY)
    measured = ("Mass ratio of solute to solvent", 0.25, "NaCl", "Liquid", BINARY)
    uncertainty = "<PropUncertainty><nStdUncertValue>0.01</nStdUncertValue></PropUncertainty>"
    text = record(block([*BINARY, "NaCl"], ["Liquid", "Crystal:NaCl"], measured, T, solvent, uncertainty=uncertainty))
    row = first_row(load(text).datasets[0])
    # 250 g of salt, 400 g of ethanol and 600 g of water; w = r / (1 + r), so dw/dr = 1 / (1 + r)².
    assert (row["w[NaCl]"], row["w[ethanol]"], row["u_w[NaCl]"]) == pytest.approx((0.2, 0.32, 0.01 / 1.25**2))
    moles = {"NaCl": 0.25 / M["NaCl"], "ethanol": 0.4 / M["ethanol"], "water": 0.6 / M["water"]}
    assert row["x[NaCl]"] == pytest.approx(moles["NaCl"] / sum(moles.values()), rel=1e-6)


@pytest.mark.parametrize(
    ("declared", "factor"),
    [
        ("", 2), ("<nUncertLevOfConfid>95</nUncertLevOfConfid>", 2),
        ("<nUncertLevOfConfid>68</nUncertLevOfConfid>", 0.9945),
        ("<nUncertLevOfConfid>90</nUncertLevOfConfid>", 1.645), ("<nUncertLevOfConfid>99</nUncertLevOfConfid>", 2.576),
        ("<nCoverageFactor>3</nCoverageFactor><nUncertLevOfConfid>95</nUncertLevOfConfid>", 3),
    ],
)  # fmt: skip
def test_an_expanded_uncertainty_is_divided_by_the_factor_of_its_own_assessment(load, declared, factor):
    declarations = (
        "<CombinedUncertainty><nCombUncertLevOfConfid>50</nCombUncertLevOfConfid></CombinedUncertainty>"
        "<PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nCoverageFactor>9</nCoverageFactor></PropUncertainty>"
        f"<PropUncertainty><nUncertAssessNum>2</nUncertAssessNum>{declared}</PropUncertainty>"
    )
    value = "<nUncertAssessNum>2</nUncertAssessNum><nExpandUncertValue>-0.01</nExpandUncertValue>"
    value = f"<PropUncertainty>{value}</PropUncertainty>"
    measured = ("Excess molar enthalpy (molar enthalpy of mixing), kJ/mol", -0.5)
    text = record(block(BINARY, ["Liquid"], measured, T, x("water", 0.5), declared=declarations, uncertainty=value))
    assert first_row(load(text).datasets[0])["u_hE"] == pytest.approx(10 / factor, rel=2e-4)


def test_a_compound_is_found_by_its_inchi_key(load):
    key = "<sStandardInChIKey>XLYOFNOQVPJJNP-UHFFFAOYSA-N</sStandardInChIKey><sCommonName>sample A"
    assert load(record(DENSITY).replace("<sCommonName>water", key)).datasets[0].components == ("water",)


def test_values_that_are_only_limits_are_listed_as_not_imported(db, tmp_path):
    row = DENSITY[DENSITY.index("<NumValues>") : DENSITY.index("</PureOrMixtureData>")]
    limit = "<PropLimit><nPropUpperLimitValue>999</nPropUpperLimitValue></PropLimit>"
    with_limit = DENSITY.replace(row, row + row.replace("<nPropValue>997</nPropValue>", limit))
    (tmp_path / "limit.xml").write_text(record(with_limit))
    report = db.import_file(tmp_path / "limit.xml")
    assert len(report.datasets[0]) == 1
    assert report.unsupported[0].endswith("block 1: 1 of its values are only upper or lower limits")
