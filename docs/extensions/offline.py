"""Warns of a page that would load anything from the network, as a formula in LaTeX would load MathJax."""

import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

REMOTE_RESOURCE = re.compile(r"""<(?:script|link|img|iframe)\b[^>]*?\b(?:src|href)=["']((?:https?:)?//[^"']+)""")


def check_pages(app: Sphinx, error: Exception | None) -> None:
    """Search the pages that were written for scripts, styles, fonts and images that have a remote address."""
    for path in Path(app.outdir).rglob("*.html"):
        for address in REMOTE_RESOURCE.findall(path.read_text(encoding="utf-8")):
            logging.getLogger(__name__).warning(f"{path} needs the network to load {address}")


def setup(app: Sphinx) -> None:
    """Register this extension with Sphinx."""
    app.connect("build-finished", check_pages)
