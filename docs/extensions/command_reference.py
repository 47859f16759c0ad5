"""Appends to reference/commands.md a section for each command, which is written from the command's own parser."""

import argparse
import re
from collections.abc import Iterator

from sphinx.application import Sphinx
from sphinx.util import logging

from regress.cli.main import make_parser

PAGE = "docs/reference/commands"
COMMON = ("help", "db", "json")  # Every command has these, and the page's own text explains them.


def escaped(text: str) -> str:
    """Return a help text as Markdown. Only its backticks keep their meaning."""
    return re.sub(r"([\\*_\[\]<|])", r"\\\1", text)


def subcommands(parser: argparse.ArgumentParser) -> list[argparse.ArgumentParser]:
    """Return the parsers of the commands directly below one."""
    groups = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    return [below for group in groups for below in group.choices.values()]


def spelling(action: argparse.Action, formatter: argparse.HelpFormatter) -> str:
    """Return an argument as it is typed, such as ``SPEC [SPEC ...]`` or ``-o, --output FILE``."""
    if action.nargs == 0:
        return ", ".join(action.option_strings)
    values = formatter._format_args(action, action.dest.upper())
    return f"{', '.join(action.option_strings)} {values}".strip()


def usage(parser: argparse.ArgumentParser) -> str:
    """Return the shortest form of a command: its positional arguments and the flags that it requires."""
    formatter = parser._get_formatter()
    needed = [action for action in parser._actions if action.required or not action.option_strings]
    words = [spelling(action, formatter).split(", ")[-1] for action in needed]
    return " ".join([parser.prog, *words, "[options]"])


def table(parser: argparse.ArgumentParser, actions: list[argparse.Action], heading: str) -> Iterator[str]:
    """Yield the lines of a table of arguments, and warn of any that has no help."""
    formatter = parser._get_formatter()
    yield f"| {heading} | Meaning |"
    yield "|---|---|"
    for action in actions:
        typed = spelling(action, formatter)
        if action.help:
            yield f"| `{typed}` | {escaped(formatter._expand_help(action))} |"
        else:
            logging.getLogger(__name__).warning(f"{parser.prog} {typed} has no help", location=PAGE)
    yield ""


def section(parser: argparse.ArgumentParser, level: int) -> Iterator[str]:
    """Yield the lines that describe a command and those below it, under a heading of this level."""
    summary = parser.description or ""
    yield from (f"{'#' * level} {parser.prog}", "", f"{escaped(summary[:1].upper() + summary[1:])}.", "")
    if subcommands(parser):
        for below in subcommands(parser):
            yield from section(below, level + 1)
        return

    yield from (f"    {usage(parser)}", "")
    positional, flags, *titled = parser._action_groups
    tables = {"Argument": positional._group_actions + flags._group_actions}
    tables |= {str(group.title).capitalize(): group._group_actions for group in titled}
    for heading, actions in tables.items():
        own = [action for action in actions if action.dest not in COMMON]
        if own:
            yield from table(parser, own, heading)


def add_commands(app: Sphinx, page: str, source: list[str]) -> None:
    """Append the sections of all commands to their page."""
    if page == PAGE:
        lines = [line for parser in subcommands(make_parser()) for line in section(parser, level=2)]
        source[0] += "\n" + "\n".join(lines)


def setup(app: Sphinx) -> None:
    """Register this extension with Sphinx."""
    app.connect("source-read", add_commands)
