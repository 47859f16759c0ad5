"""The manual's links lead somewhere, the program names only pages that exist, and the gallery has every bundled fit.

`make docs` checks the links again as the site resolves them. Here they are followed as a code host would follow them.
"""

import json
import re
import runpy
import tomllib

import pytest
from release.test_examples import BLOCK, PAGES, page_name
from support import ROOT

FOLDERS_THAT_NAME_PAGES = ("regress", "fits", "models", "datasets", "benchmarks", "scripts", "tests", "notebooks")
TEXT_FILES = (".py", ".toml", ".csv", ".html", ".sh", ".md", ".ipynb")
RELEASED_FILES = ("bf299a2", "format-1")  # These folders hold what a release wrote, and never change.
NAMED_PAGE = re.compile(r"(?<![\w/])(?:\.\./)*(docs/[\w/-]+\.md)(?:#([\w-]+))?")
GALLERY = ROOT / "docs" / "gallery"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def leads_somewhere(path, anchor):
    return path.exists() and (not anchor or anchor in anchors(path))


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_the_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    broken = [link for link in links if not leads_somewhere(page.parent / (link[0] or page.name), link[1])]
    assert broken == []


@pytest.mark.parametrize("folder", FOLDERS_THAT_NAME_PAGES)
def test_messages_comments_and_specs_name_only_pages_that_exist(folder):
    missing = []
    for path in (ROOT / folder).rglob("*"):
        if path.suffix in TEXT_FILES and set(RELEASED_FILES).isdisjoint(path.parts):
            named = NAMED_PAGE.findall(path.read_text(encoding="utf-8", errors="replace"))
            place = path.relative_to(ROOT)
            missing += [
                f"{place}: {page} {anchor}" for page, anchor in named if not leads_somewhere(ROOT / page, anchor)
            ]
    assert missing == []


def test_the_gallery_has_a_sentence_on_every_spec():
    subjects = tomllib.loads((GALLERY / "entries.toml").read_text(encoding="utf-8"))
    del subjects["introduction"]
    listed = [name for sentences in subjects.values() for name in sentences]
    assert sorted(listed) == sorted(spec.stem for spec in (ROOT / "fits").glob("*.toml"))


def test_the_gallery_shows_the_specs_as_they_are():
    """`make gallery` mends a failure."""
    script = runpy.run_path(str(ROOT / "scripts" / "gallery.py"))
    records = json.loads((GALLERY / "fits.json").read_text(encoding="utf-8"))
    drawn = {name: record["fingerprint"] for name, record in records.items()}
    assert drawn == {name: script["fingerprint"](spec) for name, spec in script["specs_with_data"]().items()}
    assert {image.stem for image in GALLERY.glob("*.webp")} == records.keys()
    assert (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8") == script["page"](records)
