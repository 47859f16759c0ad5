"""The HTML report: what it holds, what it refuses, and that a browser needs nothing else to show it."""

import html
import json
import re
import shutil
from pathlib import Path

import pytest
from support import DEMO, ROOT

import regress


def text_of(path):
    """Return the words of a page, without its tags."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", Path(path).read_text())).split())


@pytest.mark.slow
def test_the_page_has_every_part(command):
    regress.Database().exclude("methane-ethane_may2015", 3, "<script>a leak</script>")
    fit = command("fit", "fits/methane-ethane-own-model.toml", "--json").json
    done = command("report", "last", "--figures", "figures", "--json").json
    text = text_of(done["file"])
    [entry] = fit["parameters"].values()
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


@pytest.mark.skipif(shutil.which("chromium") is None, reason="needs Chromium on PATH")
@pytest.mark.slow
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
