"""Sphinx's settings for the manual. `make docs` builds it.

The source folder is the root of the repository, so that a relative link leads to the same page on a code host and in
the site. The pages are plain Markdown, and the modules in extensions/ add what only the site has.
"""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path[:0] = [str(DOCS / "extensions"), str(DOCS.parent), str(DOCS.parent / "tests")]

import regress  # noqa: E402

project = "regress"
release = regress.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "api_reference",
    "command_reference",
    "listings",
    "navigation",
    "offline",
]

root_doc = "docs/index"
source_suffix = {".md": "myst-nb", ".ipynb": "myst-nb", ".toml": "myst-nb"}
include_patterns = [
    "README.md",
    "datasets/README.md",
    "docs/**.md",
    "fits/*.toml",
    "models/*.toml",
    "notebooks/*.ipynb",
]
exclude_patterns = [".*", "build"]  # so that Sphinx does not walk through .venv

myst_heading_anchors = 4
nb_execution_mode = "off"  # The tests run the notebooks. The site shows their saved outputs.
nb_merge_streams = True
smartquotes = False  # It would turn the -- of a flag into a dash.
highlight_language = "none"

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_google_docstring = False
napoleon_use_param = False  # so that arguments which share a description stay together
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"regress {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
templates_path = ["templates"]
html_additional_pages = {"index": "to_front_page.html"}
