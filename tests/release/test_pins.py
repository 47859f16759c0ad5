"""pins.txt agrees with pyproject.toml on every Python and platform that we support. `make pins` mends a failure."""

import itertools
import re
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

PYTHONS = ["3.11", "3.12", "3.13", "3.14", "3.15"]
PLATFORMS = [
    ("linux", "x86_64"),
    ("linux", "aarch64"),
    ("darwin", "x86_64"),
    ("darwin", "arm64"),
    ("win32", "AMD64"),
]
PIN_LINES = (ROOT / "pins.txt").read_text().splitlines()
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())


def applicable(lines, environment):
    """The requirements among these lines whose markers hold in the environment."""
    requirements = map(Requirement, lines)
    return [each for each in requirements if each.marker is None or each.marker.evaluate(environment)]


def pinned_versions(environment):
    pins = applicable(PIN_LINES, environment)
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins), "a package has two pins"
    return versions


def declared(environment):
    """All that pyproject.toml asks for in order to build, test, document and keep the project."""
    project = SETTINGS["project"]
    lines = itertools.chain(
        SETTINGS["build-system"]["requires"],
        project["dependencies"],
        *SETTINGS["dependency-groups"].values(),
        project["optional-dependencies"]["test"],
        project["optional-dependencies"]["docs"],
    )
    found = []
    for requirement in applicable(lines, environment):
        if requirement.name == project["name"]:
            for extra in requirement.extras:
                found += applicable(project["optional-dependencies"][extra], environment)
        else:
            found.append(requirement)
    return found


def test_a_pin_is_a_name_a_version_and_at_most_a_marker():
    assert [line for line in PIN_LINES if not re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; [\w .'<>=!()*]+)?", line)] == []


@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize(("system", "machine"), PLATFORMS)
def test_each_requirement_has_a_pin_within_its_range(python, system, machine):
    environment = {
        "python_version": python,
        "python_full_version": f"{python}.0",
        "sys_platform": system,
        "platform_machine": machine,
    }
    versions = pinned_versions(environment)
    for requirement in declared(environment):
        name = canonicalize_name(requirement.name)
        assert name in versions, f"{name} has no pin"
        assert versions[name] in requirement.specifier, f"{name} is pinned at {versions[name]}, outside its range"


def test_the_pins_are_what_the_requirements_need_and_no_more():
    """Only installed packages can say what they depend on, so this is for the present machine."""
    versions = pinned_versions({})
    installed = {canonicalize_name(each.name): each for each in metadata.distributions()}
    needed = set()
    pending = declared({})
    while pending:
        requirement = pending.pop()
        name = canonicalize_name(requirement.name)
        if name in installed and name in versions and installed[name].version != versions[name]:
            pytest.skip(f"{name} is not installed at its pinned version")
        for extra in {"", *requirement.extras}:
            if (name, extra) not in needed:
                needed.add((name, extra))
                if name in installed:
                    pending += applicable(installed[name].requires or [], {"extra": extra})
    names = {name for name, _ in needed}
    assert names - versions.keys() == set()
    if names - installed.keys() <= set(itertools.chain(*SETTINGS["dependency-groups"].values())):
        assert versions.keys() - names == set()
