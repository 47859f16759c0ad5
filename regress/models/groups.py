"""One number that drives several parameters, such as the k_ij of methane with every heavy cut.

[model.groups]
kij_heavy = "kij[methane,C7..C20+]"
"""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from regress.errors import InputError, located
from regress.models.parameters import Parameter, Scalar, join_name, split_components, split_name

KEY = "groups"
PREFIX, AND, THROUGH = f"{KEY}.", " & ", ".."


def split_options(given: Mapping[str, Any]) -> tuple[dict[str, list[str]], dict[str, str], dict[str, Any]]:
    """What each group lists, as a user wrote it; the groups that `as_options` wrote; and the other options."""
    table = given.get(KEY, {})
    if not isinstance(table, Mapping):
        raise InputError(f'{KEY} must be a table, as in {KEY} = {{ kij_heavy = "kij[methane,C7..C20+]" }}')
    stored, groups = {key: str(value) for key, value in given.items() if key.startswith(PREFIX)}, {}
    for name, listed in table.items():
        groups[name] = [listed] if isinstance(listed, str) else listed
        if not (isinstance(groups[name], list | tuple) and listed and all(isinstance(x, str) for x in groups[name])):
            raise InputError(f'the group {name} must list parameters, as in "kij[methane,C7..C20+]", not {listed!r}')
    return groups, stored, {key: value for key, value in given.items() if key != KEY and key not in stored}


def as_options(
    groups: Mapping[str, Sequence[str]],
    components: Sequence[str],
    declared: Mapping[str, Scalar],
    find: Callable[[str], Parameter],
) -> dict[str, str]:
    """Checked, with ranges written out and members under the model's own names."""
    options, taken = {}, dict[str, str]()
    for name, listed in groups.items():
        with located(f"the group {name}"):
            if not name.isidentifier() or name.lower() in map(str.lower, declared):
                raise InputError("it needs a name of letters, digits and underscores that no parameter has")
            members = {p.name: p for text in listed for p in map(find, _written_out(text, components, declared))}
            if len({p.unit for p in members.values()}) > 1 or any(isinstance(p.value, str) for p in members.values()):
                raise InputError("its members must be numbers of one unit")
            for member in members:
                if taken.setdefault(member, name) != name:
                    raise InputError(f"{member} is already in the group {taken[member]}")
        options[PREFIX + name] = AND.join(members)
    return options


def owners(options: Mapping[str, str], present: Collection[str]) -> dict[str, str]:
    """The group of each of these parameters that has one. A model may have lost components, or changed their order."""
    found = {}
    for group, names in _members(options).items():
        for name in names if group in present else ():
            symbol, inside = split_name(name)
            spellings = name, join_name(symbol, split_components(inside, 2)[::-1])
            if own := next((spelling for spelling in spellings if spelling in present), None):
                found[own] = group
    return found


def _members(options: Mapping[str, str]) -> dict[str, list[str]]:
    return {key.removeprefix(PREFIX): text.split(AND) for key, text in options.items() if key.startswith(PREFIX)}


def parameters(options: Mapping[str, str], declarations: Sequence[Scalar]) -> Iterator[Scalar]:
    """Each takes its unit, bounds and scale from its first member."""
    declared = {declaration.name: declaration for declaration in declarations}
    for name, (first, *_) in _members(options).items():
        if like := declared.get(split_name(first)[0]):
            yield Scalar(name, unit=like.unit, bounds=like.bounds, scale=like.scale)


def _written_out(text: str, components: Sequence[str], declared: Mapping[str, Scalar]) -> list[str]:
    """`a..b` is every component from a to b, in the model's order."""
    symbol, inside = split_name(text)
    if "[" not in text and symbol not in declared:
        raise InputError(f"'{text}' is no parameter; list parameters, as in \"kij[methane,C7..C20+]\"")
    if THROUGH not in inside or symbol not in declared:
        return [text]
    declaration = declared[symbol]
    axis, choices = list(declaration.axis(components)), []
    for part in split_components(inside, declaration.rank):
        ends = [declaration.canonical(end.strip()) for end in part.split(THROUGH, 1)]
        if stray := [end for end in ends if end not in axis]:
            raise InputError(f"'{text}': {stray[0]} is not in the model")
        first, last = sorted(axis.index(end) for end in (ends[0], ends[-1]))
        choices.append(axis[first : last + 1])
    return [join_name(symbol, names) for names in itertools.product(*choices) if len(set(names)) == len(names)] or [
        text
    ]
