"""Makes the site's menu from the links on the index pages, so that these stay plain Markdown.

A page that no index links to is in no menu, and Sphinx warns of it.
"""

import posixpath
import re
from fnmatch import fnmatch

from sphinx.application import Sphinx

BELOW = {
    "docs/index": ("docs/tutorials", "docs/*/index", "docs/gallery", "docs/contributing", "docs/architecture"),
    "docs/tutorials": ("docs/first-fit", "notebooks/*"),
    "docs/how-to/index": ("docs/how-to/*",),
    "docs/reference/index": ("docs/reference/*", "datasets/README"),
    "docs/methods/index": ("docs/methods/*",),
}
"""For each index, the pages that stand below it in the menu. Its links to any other pages are just links."""

LINK_TO_PAGE = re.compile(r"\]\(([^)#]+)\.(?:md|ipynb)\)")


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """Append to an index a hidden table of contents, with its pages in the order of their first links."""
    if page not in BELOW:
        return
    folder = posixpath.dirname(page)
    linked = [posixpath.normpath(f"{folder}/{target}") for target in LINK_TO_PAGE.findall(source[0])]
    below = [name for name in dict.fromkeys(linked) if any(fnmatch(name, pattern) for pattern in BELOW[page])]
    source[0] += "\n".join(["", "```{toctree}", ":hidden:", *(f"/{name}" for name in below), "```", ""])


def leave_out_the_readme(app: Sphinx, page: str, source: list[str]) -> None:
    """Mark the README as a page that is rightly in no menu."""
    if page == "README":
        app.env.metadata[page]["orphan"] = True


def setup(app: Sphinx) -> None:
    """Register this extension with Sphinx."""
    app.connect("source-read", add_menu)
    app.connect("source-read", leave_out_the_readme)
