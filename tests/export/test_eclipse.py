"""The export to Eclipse 300, in a complete deck of OPM."""

import numpy as np
import pandas as pd
import pytest
from support import select_table

import regress

GRID = "".join(f"{keyword}\n 2*{value} /\n" for keyword, value in {"DX": 50, "DY": 50, "DZ": 5, "TOPS": 2000}.items())
ROCK = "".join(f"{keyword}\n 2*0.2 /\n" for keyword in ("PORO", "PERMX", "PERMY", "PERMZ"))
DECK = f"""RUNSPEC
INCLUDE
 'runspec.inc' /
DIMENS
 2 1 1 /
TABDIMS
/
OIL
GAS
GRID
{GRID}{ROCK}PROPS
INCLUDE
 'props.inc' /
RTEMP
 90 /
SOLUTION
SCHEDULE
"""


@pytest.mark.parametrize(("target", "type"), [("eclipse", "peng-robinson"), ("eclipse-field", "srk")])
def test_opm_builds_a_state_from_the_two_files_in_a_complete_deck(workspace, target, type):
    parser = pytest.importorskip("opm.io.parser")
    from opm.io.ecl_state import EclipseState

    model = regress.model(type, ["methane", "C7+"], {"M[C7+]": 0.12, "rho[C7+]": 780})
    rows = {"T [K]": [350], "P [bar]": [100], "z[methane]": [0.35]}
    data = select_table("oil", "saturation_pressure", model.components, rows)
    assert regress.evaluate(model, data).export(target, "deck").files
    (workspace / "deck" / "CASE.DATA").write_text(DECK)
    deck = parser.Parser().parse(str(workspace / "deck" / "CASE.DATA"))
    assert EclipseState(deck).grid().nactive == 2
    assert deck["TCRIT"][0][0].get_SI_data_list() == pytest.approx([model["Tc[methane]"], model["Tc[C7+]"]])
    # Methane's is published. That of the cut is Lohrenz, Bray and Clark's, in ft³/lbmol.
    of_cut = 21.573 + 0.015122 * 120 + (0.070615 * 120 - 27.656) * 780 / 999
    assert np.array(deck["VCRIT"][0][0].get_SI_data_list()) == pytest.approx([98.6e-6, of_cut * 62.428e-6], rel=1e-3)


def test_the_warnings_are_short_and_the_check_points_are_those_of_the_files(workspace):
    names = ["CO2", "methane", "ethane", "propane", "butane", "pentane", "hexane", "C7+"]
    values = {"M[C7+]": 0.3, "rho[C7+]": 880}
    model = regress.model("peng-robinson", names, values, alpha="1978", groups={"heavy": "kij[methane,C7+]"})
    rows = {"T [K]": [350], "P [bar]": [80], "source": ["Synthetic table A"]}
    rows |= {f"z[{name}]": [z] for name, z in zip(names, [0.02, 0.3, 0.05, 0.05, 0.03, 0.03, 0.02, 0.5], strict=True)}
    database = regress.Database()
    database.import_frame(pd.DataFrame(rows), "oil", kind="saturation_pressure", components=names)
    result = regress.fit(model, database.select(dataset="oil"), ["heavy"], starts=1)
    export = result.export("eclipse", "deck")
    assert "no binary value is known for carbon dioxide with 7 other components: zero is exported" in export.warnings
    assert any("props.inc has the keyword PRCORR" in text for text in export.warnings)
    assert "1 rows of oil: Synthetic table A" in (workspace / "deck" / "props.inc").read_text()
    [point] = export.check_points
    read_back = regress.model(file="deck/fluid.e300").calc("saturation-pressure", T=350)
    assert point["values"]["P"] == pytest.approx(read_back["P"], rel=1e-7)
