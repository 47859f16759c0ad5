"""Shows each bundled spec and model file as a page, so that a link to one opens it, as on a code host.

It also lets a page have blocks of CSV, a language that Pygments does not know.
"""

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx


def wrap_in_page(app: Sphinx, page: str, source: list[str]) -> None:
    """Turn the text of a TOML file into a page that lists it, and that is in no menu."""
    if app.env.doc2path(page).suffix == ".toml":
        source[0] = f"# {page}.toml\n\n```toml\n{source[0]}\n```\n"
        app.env.metadata[page]["orphan"] = True


def setup(app: Sphinx) -> None:
    """Register this extension with Sphinx."""
    app.connect("source-read", wrap_in_page)
    app.add_lexer("csv", TextLexer)
