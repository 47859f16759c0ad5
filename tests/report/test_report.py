"""The report, its figures and their units."""

import html
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import DEMO, ROOT, TYPES

import regress
from regress.report import gallery
from regress.report.axis_units import AxisUnits
from regress.report.equations import equations, typeset


def text_of(path):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", Path(path).read_text())).split())


def test_the_page_has_every_part(command):
    regress.Database().exclude("methane-ethane_may2015", 3, "<script>a leak</script>")
    fit = command("fit", "fits/methane-ethane-own-model.toml", "--json").json
    done = command("report", "last", "--figures", "figures", "--json").json
    text, [entry] = text_of(done["file"]), fit["parameters"].values()
    expected = [f"{entry['stderr']:.3g}", "class VanDerWaals", "beyond the model's critical point", "doi:10."]
    expected += ["excluded <script>a leak</script>", f"regress runs rerun {fit['run']}", "1–2, 4–"]
    assert [part for part in [*expected, *fit["warnings"]] if part not in text] == []
    assert "<script" not in Path(done["file"]).read_text() and str(ROOT) not in text

    starts = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF"}
    assert all(path.read_bytes().startswith(starts[path.suffix]) for path in map(Path, done["figures"]))
    names = {Path(name).stem.partition("-")[2] for name in done["figures"]}
    assert names >= {"phase-diagram-1", "parity-1-P", "residuals", "corner"} and len(done["figures"]) == 3 * len(names)


def test_bad_requests_write_nothing(command):
    command("fit", "fits/nacl-osmotic-w.toml", "--json")
    Path("mine.html").write_text("mine")
    for options in (["-o", "mine.html"], ["--unit", "P=kg"], ["--unit", "bar"], ["--formats", "bmp"], ["-o", "."]):
        assert command("report", "last", *options).code == 2
    assert [path.read_text() for path in Path().glob("*.html")] == ["mine"]


def test_figures_are_in_the_units_of_the_files_or_those_asked_for(workspace):
    run = regress.load(DEMO).fit(confidence="covariance")._run
    [dataset] = run.assessment.problem.queries[0].datasets
    assert AxisUnits.of_files([dataset], {}).of("P").unit == dataset.units["P"]
    units = AxisUnits.of_files([dataset], {"P": "psia", "T": "degC"})
    diagram, parity, *_ = (picture.figure for picture in gallery.pictures(run.assessment, [run.estimate], units))
    assert diagram.axes[0].get_ylabel() == "P / psia" and parity.axes[1].get_xlabel() == "T / °C"
    assert parity.axes[0].lines[0].get_xdata() == pytest.approx(dataset.values["P"] / 6894.757293)
    assert parity.axes[1].lines[0].get_xdata() == pytest.approx(dataset.values["T"] - 273.15)
    isotherms = [line for line in diagram.axes[0].lines if line.get_label().endswith("°C")]
    assert len({line.get_marker() for line in isotherms}) == len(isotherms) > 3  # so that grey tells them apart
    assert len(diagram.axes[0].patches) > len(isotherms)  # the bands


@pytest.mark.parametrize(
    "name", ["co2-rg", "solid-co2-in-methane", "wetted-wall-water", "nacl-osmotic-w", "co2-mdea-solbraa"]
)
def test_curves_show_the_values_that_were_compared(workspace, name):
    assessment = regress.load(f"fits/{name}.toml").evaluate()._run.assessment
    pictures = [picture for picture in gallery.pictures(assessment, [], AxisUnits({})) if picture.section == "model"]
    drawn = np.concatenate([line.get_ydata() for p in pictures for axes in p.figure.axes for line in axes.lines])
    solved = assessment.comparison[assessment.comparison.solved]
    assert np.isin(solved.measured, drawn).mean() > 0.9 and np.isin(solved.calculated, drawn).mean() > 0.9


@pytest.mark.parametrize("type", TYPES)
def test_every_type_states_its_equations(type):
    model = regress.model(type, ["methanol", "water"] if type in ("nrtl", "uniquac") else ["carbon dioxide"])
    lines = [typeset(line) for part in equations(model._inner) for line in part.lines]
    assert len(lines) >= 3 and not any("{" in line or "^" in line for line in lines)


@pytest.mark.skipif(shutil.which("chromium") is None, reason="needs Chromium on PATH")
def test_chromium_shows_it_without_any_request(workspace, browse):
    result = regress.load(DEMO).fit(samples=100)
    count = "JSON.stringify([...document.images].map(image => image.naturalWidth > 0))"
    page = result.report("report.html").resolve()
    requests, complaints, shown = browse(page, count)
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()] and not complaints
    assert json.loads(shown) == [True] * 4

    # The watch would have seen a request.
    page.write_text(re.sub("<meta http-equiv.*", '<link rel="stylesheet" href="absent.css">', page.read_text()))
    assert page.with_name("absent.css").as_uri() in browse(page, count)[0]


def test_selections_models_and_results_draw_themselves(workspace):
    data = regress.Database().select(dataset="methane-ethane_may2015")
    result = regress.fit(regress.model("srk", ["methane", "ethane"]), data, ["kij[methane,ethane]"])
    assert "<table" in data._repr_html_() and all("<img" in each._repr_html_() for each in (data, result))
    assert "<th>kij[methane,ethane]</th>" in result.model._repr_html_()
