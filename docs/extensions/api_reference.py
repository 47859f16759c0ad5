"""Replaces each name that reference/api.md lists by its docstring, and by those of its public members.

What is public is what tests/release/surface.txt pins. The build warns if the page has more or less than that.
"""

import inspect
import re
from typing import Any

from docutils import nodes
from release import surface
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

PAGE = "docs/reference/api"
LISTED_NAME = re.compile(r"^- `([\w.]+)`$", re.MULTILINE)
PUBLIC = surface.public_objects()
MEMBERS = surface.pinned_members()

# A user writes these declarations, so their arguments are shown, although surface.txt pins them as attributes.
DECLARATIONS = ("regress.Scalar", "regress.Pure", "regress.Pair", "regress.DirectedPair")
INTERNAL_ARGUMENT = "over"


def import_path(name: str) -> str:
    """Return where autodoc finds a public object. A class that is only returned is not in ``regress`` itself."""
    return name if name.startswith("regress.") else f"{PUBLIC[name].__module__}.{name}"


def directive(match: re.Match[str]) -> str:
    """Return the directive that documents a listed name."""
    name = match[1]
    item = PUBLIC[name]
    if not callable(item):
        lines = [f".. py:data:: {name}", f"   :value: {item!r}"]
    elif not isinstance(item, type):
        lines = [f".. autofunction:: {import_path(name)}"]
    elif issubclass(item, Exception):
        lines = [f".. autoexception:: {import_path(name)}"]
    else:
        # Plain attributes have no docstrings. The section "Attributes" of their class describes them.
        with_docstring = [
            member
            for member in sorted(MEMBERS.get(name, ()))
            if inspect.isfunction(getattr(item, member, None)) or isinstance(getattr(item, member, None), property)
        ]
        lines = [f".. autoclass:: {import_path(name)}"]
        if with_docstring:
            lines.append(f"   :members: {', '.join(with_docstring)}")
    return "\n".join(["```{eval-rst}", *lines, "```"])


def add_docstrings(app: Sphinx, page: str, source: list[str]) -> None:
    """Expand the names on the page."""
    if page == PAGE:
        source[0] = LISTED_NAME.sub(directive, source[0])


def public_name(item: Any) -> str:
    """Return the name under which surface.txt pins an object."""
    return next(name for name, each in PUBLIC.items() if each is item)


def is_made_by_users(kind: type) -> bool:
    """Say whether users call a class, rather than receive its instances or subclass it."""
    return kind in surface.CONSTRUCTED or public_name(kind) in DECLARATIONS


def hide_constructor(app: Sphinx, what: str, name: str, item: Any, *_: Any) -> tuple[str, None] | None:
    """Show no arguments for a class that only regress calls, and not the internal one of a declaration."""
    if what != "class":
        return None
    if not is_made_by_users(item):
        return "", None
    arguments = inspect.signature(item).parameters.values()
    shown = [each.replace(annotation=each.empty) for each in arguments if each.name != INTERNAL_ARGUMENT]
    # Each default that a dataclass makes anew is an empty dictionary.
    return str(inspect.Signature(shown)).replace("<factory>", "{}"), None


def hide_internal_entries(app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """Drop from the docstring of a class what is not public: attributes, and all about a constructor of our own."""
    if what != "class":
        return
    attributes = MEMBERS.get(public_name(item), set())
    kept = []
    heading = ""
    is_public = True
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if following.startswith("---"):
            heading = line
            is_public = heading not in ("Parameters", "Raises") or is_made_by_users(item)
        elif re.match(r"\w", line):
            entry = line.partition(" :")[0]
            if heading == "Attributes":
                is_public = entry in attributes
            elif heading == "Parameters":
                is_public = is_made_by_users(item) and entry != INTERNAL_ARGUMENT
        if is_public or not line:
            kept.append(line)
    lines[:] = kept


def hide_internal_modules(app: Sphinx, domain: str, what: str, content: nodes.Element) -> None:
    """Show a returned class by its name alone, since the module in which it is defined may change."""
    for prefix in list(content.parent[0].findall(addnodes.desc_addname)):
        if prefix.astext() != "regress.":
            prefix.parent.remove(prefix)


def use_dashes(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Put a dash between an argument and its description, where Sphinx writes two hyphens."""
    if page == PAGE:
        for text in list(tree.findall(nodes.Text)):
            if " -- " in text:
                text.parent.replace(text, nodes.Text(text.replace(" -- ", " – ")))


def compare_with_surface(app: Sphinx, environment: BuildEnvironment) -> None:
    """Warn of each public name that is not documented, and of each documented one that is not public."""
    public = set()
    for name, item in PUBLIC.items():
        members = MEMBERS.get(name, set())
        if isinstance(item, type) and is_made_by_users(item):
            members = members - inspect.signature(item).parameters.keys()  # These are described as its arguments.
        public |= {import_path(name), *(f"{import_path(name)}.{member}" for member in members)}
    documented = {name for name, entry in environment.domains.python_domain.objects.items() if not entry.aliased}
    for name in sorted(public ^ documented):
        fault = "is public, but not documented" if name in public else "is documented, but not public"
        logging.getLogger(__name__).warning(f"{name} {fault}", location=PAGE)


def setup(app: Sphinx) -> None:
    """Register this extension with Sphinx."""
    app.connect("source-read", add_docstrings)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("autodoc-process-docstring", hide_internal_entries, priority=400)  # before Napoleon converts it
    app.connect("object-description-transform", hide_internal_modules)
    app.connect("doctree-resolved", use_dashes)
    app.connect("env-check-consistency", compare_with_surface)
