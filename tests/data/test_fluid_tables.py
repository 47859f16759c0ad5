"""The tables of a PVT report: fluid analyses, and conditions in the header. The numbers are synthetic."""

import pytest

from regress.errors import InputError

ANALYSIS = "# kind: composition\n"
SEPARATOR = "T [degF],P [psia],GOR [scf/bbl]\n75,65,780\n75,115,770\n"


@pytest.mark.parametrize(
    "table",
    [
        "component,mol%,M [g/mol],rho [g/cm3]\nCO2,5,,\nC1,60,,\nC7+,35,218,0.85\nTotal,100,,\n",
        "Component;Weight %;Mole fraction;MW;Density (kg/m3)\nCO2;2,5;0,05;44,01;\nC1;10,9;0,6;16,04;\n"
        "C7+;86,6;0,35;218;850\n",
        "mol%,,Component,M,Density\n,,,g/mol,(g/cc)\n5,,Carbon Dioxide\n60,,Methane\n35,,Heptanes plus,218,0.85\n",
        "# components: CO2; C1; C7+\nx[CO2] [%],5\nx[C1] [%],60\nx[C7+] [%],35\nM[C7+] [g/mol],218\n"
        "rho[C7+] [g/cm3],0.85\n",
    ],
)
def test_an_analysis_may_run_down_the_page(db, load, table):
    assert not load(ANALYSIS + table, components=None).warnings
    [dataset] = db.select(dataset="table").datasets
    assert dataset.components == ("carbon dioxide", "methane", "C7+")
    expected = {"x[carbon dioxide]": 0.05, "x[methane]": 0.6, "x[C7+]": 0.35, "M[C7+]": 0.218, "rho[C7+]": 850}
    assert {name: dataset.values[name].item() for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("component,amount\nC1,60\nC2,40\n", "no column of amounts"),
        ("component,mol%,mol%\nC1,60,90\nC2,40,10\n", "two columns of one quantity"),
        ("component,mol%\nC1,60\nC2,\nC3,40\n", "line 4: a component and its amount"),
    ],
)
def test_a_doubtful_list_of_components_is_refused(load, table, message):
    with pytest.raises(InputError, match=message):
        load(ANALYSIS + table, components=None)


@pytest.mark.parametrize("layout", ["{header}{table}", "{table}{header}"])
def test_header_lines_that_are_kept_are_not_called_skipped(db, load, layout):
    header = "# T_reservoir: 220 degF\n# P_standard: 14.65 psia\n"
    report = load(layout.format(header=header, table=SEPARATOR), kind="separator")
    assert not [line for line in [*report.reading, *report.warnings] if "skipped" in line or "not used" in line]
    [dataset] = db.select(dataset="table").datasets
    assert dataset.attributes == {"t_reservoir": "220 degF", "p_standard": "14.65 psia"}


def test_an_analysis_is_recognised_as_a_report_prints_it(load):
    table = "Component,Mol %\nHydrogen Sulfide,Nil\nMethane,60\niso-Butane,3\nn-Butane,2\nHexanes,5\nHeptanes+,30\n"
    [dataset] = load(table, components=None).datasets
    assert dataset.kind == "composition"
    assert dataset.components == ("hydrogen sulfide", "methane", "isobutane", "butane", "C6", "C7+")
    assert dataset.values["x[hydrogen sulfide]"] == 0
