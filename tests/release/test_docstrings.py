"""Every public name is documented, and every example in a docstring runs."""

import doctest
import importlib
import inspect
import re

import pytest
from release import surface
from support import ROOT

import regress

WITH_EXAMPLES = (
    "model fit evaluate load load_run Database Model.calc Result Result.profile Result.monte_carlo Result.bootstrap "
    "Result.mcmc Result.predict Result.export"
)


def modules_with_examples():
    """Name the modules whose text has a prompt. The others need not be imported."""
    names = []
    for path in sorted((ROOT / "regress").rglob("*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            names.append(".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
    return names


def unmentioned(words, docstring):
    return [word for word in words if not re.search(rf"\b{word}\b", docstring or "")]


def arguments_of(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def written_docstring(item):
    """Return a docstring that somebody wrote. A dataclass without one is given its signature."""
    text = item.__doc__ or ""
    return "" if text.startswith(f"{getattr(item, '__name__', '')}(") else text


@pytest.mark.parametrize("name", modules_with_examples())
def test_the_examples_of_a_module(workspace, name):
    outcome = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.parametrize("name", WITH_EXAMPLES.split())
def test_a_main_name_has_an_example(name):
    item = regress
    for part in name.split("."):
        item = getattr(item, part)
    assert "Examples\n" in item.__doc__ and ">>> " in item.__doc__


@pytest.mark.parametrize("name", [name for name, item in surface.public_objects().items() if callable(item)])
def test_a_public_name_has_a_docstring_that_mentions_its_arguments(name):
    item = surface.public_objects()[name]
    docstring = written_docstring(item)
    assert docstring, f"{name} has no docstring"
    if not isinstance(item, type) or item in surface.CONSTRUCTED:
        assert unmentioned(arguments_of(item), docstring) == []

    faults = []
    for member_name in sorted(surface.pinned_members().get(name, ())):
        member = getattr(item, member_name, None)
        if inspect.isfunction(member) or isinstance(member, property):
            own = inspect.getdoc(member)
            arguments = arguments_of(member) if inspect.isfunction(member) else []
            if not own:
                faults.append(f"{member_name} has no docstring")
            faults += [f"{member_name} does not mention {word}" for word in unmentioned(arguments, own)]
        elif unmentioned([member_name], " ".join(base.__doc__ or "" for base in item.__mro__)):
            faults.append(f"the class does not mention its attribute {member_name}")
    assert faults == []
