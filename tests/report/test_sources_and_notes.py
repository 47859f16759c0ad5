"""A figure tells the sources within one table apart, and its notes hide none of it."""

import pytest
from report.drawn import legend

import regress
from regress.report.deviation_figures import residual_figure
from regress.report.figures import NOT_FITTED, add_note, new_figure

pytestmark = pytest.mark.filterwarnings("ignore:no value was given")

# The rows are synthetic.
TABLE = """# components: methane; carbon dioxide
T [K],P [bar],x[methane],source
250,28,0.04,Ames 2001
250,38,0.08,Ames 2001
250,48,0.13,Bell 2002
250,58,0.19,Bell 2002
250,66,0.25,Bell 2002
"""


def test_each_source_of_a_compilation_has_its_own_marker_and_line_of_residuals(workspace):
    (workspace / "both.csv").write_text(TABLE)
    database = regress.Database()
    database.import_file("both.csv")
    result = regress.evaluate(regress.model("peng-robinson", ["methane", "CO2"]), database.select(dataset="both"))
    axes = result.plot().axes[0]
    assert {"both: Ames 2001", "both: Bell 2002"} <= set(legend(axes))
    drawn = {line.get_marker(): len(line.get_xdata()) for line in axes.lines if line.get_zorder() == 3}
    assert list(drawn.values()) == [2, 3]
    lines = residual_figure(result._run.assessment).axes[0].get_yticklabels()
    assert [line.get_text() for line in lines] == ["both: Ames 2001: P", "both: Bell 2002: P"]


def test_a_note_stands_outside_its_panel_and_inside_the_figure():
    figure = new_figure(4, 3)
    axes = figure.add_subplot(xlabel="T / K")
    add_note(axes, NOT_FITTED)
    figure.draw_without_rendering()
    note = axes.texts[0].get_window_extent()
    assert 0 <= note.y0 < note.y1 <= axes.xaxis.label.get_window_extent().y0


def test_mixtures_of_salts_on_too_many_curves_are_drawn_against_their_total_molality(workspace):
    lines = [f"298.15,{0.1 * 1.1**i:.4f},{KCl},0.92" for i in range(30) for KCl in (0.01 * 1.1**i, 0.2 * 1.1**i, 0.1)]
    (workspace / "mixed.csv").write_text("\n".join(["T [K],m[NaCl] [mol/kg],m[KCl] [mol/kg],phi", *lines]))
    database = regress.Database()
    database.import_file("mixed.csv", components=["water", "NaCl", "KCl"])
    model = regress.model(file="models/pitzer-halides.toml", components=["water", "NaCl", "KCl"])
    figure = regress.evaluate(model, database.select(dataset="mixed")).plot()
    assert [axes.get_xlabel() for axes in figure.axes] == ["measured osmotic coefficient", "total molality / (mol/kg)"]


@pytest.mark.parametrize(("quantities", "marked"), [(["x"], ["y(water)"]), (["x", "y"], [])])
def test_the_panel_of_a_phase_that_was_not_fitted_says_so(workspace, quantities, marked):
    data = regress.Database().select(dataset="co2-water_hou2013", T=(320, 325))
    model = regress.model("peng-robinson", ["CO2", "water"])
    figure = regress.fit(model, data, ["kij[CO2,water]"], quantities=quantities).plot()
    assert [axes.get_xlabel() for axes in figure.axes for note in axes.texts if note.get_text() == NOT_FITTED] == marked
