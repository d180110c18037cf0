"""docs/reference.md lists the public surface, no more and no less. A name there stays for ever."""

import json
import re
import tomllib
from dataclasses import fields, is_dataclass
from inspect import Signature, isclass, isfunction, signature
from pathlib import Path

import pytest
from typer.testing import CliRunner

import qasmap
import qasmap_devices
from qasmap.base.options import PassName, Placement
from qasmap.base.problems import Code, Severity
from qasmap.circuit.resources import Resources
from qasmap.cli import app
from qasmap.driver import settings
from qasmap.simulate.forecast import Schedule, StageForecast
from qasmap_devices.families import FAMILIES
from qasmap_lsp.app import create_server
from qasmap_lsp.protocol import STATUS, ActionKind
from qasmap_lsp.settings import NAMES

ROOT = Path(__file__).parent.parent


def read(path):
    return (ROOT / path).read_text("utf-8")


def listed(section):
    """The entries in a section's block. An indented line continues one."""
    text = read("docs/reference.md").split(f"\n## {section}\n")[1]
    block = re.search(r"(?s)```text\n(.*?)```", text)[1]
    return sorted(" ".join(entry.split()) for entry in re.split(r"\n+(?=\S)", block))


def entry(label, names):
    return f"{label}: {' '.join(names)}"


def call(function):
    kept = (each for each in signature(function).parameters.values() if each.name != "self")
    return f"{function.__name__}{Signature([p.replace(annotation=p.empty) for p in kept])}"


def members(kind):
    names = [each.name for each in fields(kind)] if is_dataclass(kind) else [*vars(kind(""))]
    ours = [base for base in kind.__mro__ if base.__module__.startswith("qasmap")]
    names += [name for base in ours for name in vars(base)]
    for name in dict.fromkeys(name for name in names if not name.startswith("_")):
        yield call(member) if isfunction(member := getattr(kind, name, None)) else name


def python_names(package, *reached):
    for thing in (*(getattr(package, name) for name in package.__all__), *reached):
        if not isclass(thing):
            yield call(thing)
        elif issubclass(thing, Exception):
            yield entry(f"{thing.__name__}({thing.__base__.__name__})", members(thing)).rstrip(": ")
        else:
            yield entry(thing.__name__, members(thing))


def commands(*words):
    """As `--help` gives them."""
    text = CliRunner().invoke(app, [*words, "--help"], prog_name="qasmap").output
    usage = text.splitlines()[0].partition("[OPTIONS]")[2]
    arguments = re.sub(r"COMMAND \[ARGS\]\.\.\.|\{|\}(?:\.\.\.)?", "", usage).split()
    options = re.findall(r"(?m)^  (?!-h)(-[\w-]+(?:, --\w+)?)(?: [<[](\S+\|\S+)[]>])?", text)
    flags = (flag.replace(", ", "/") + f"={choices}" * bool(choices) for flag, choices in options)
    yield " ".join(["qasmap", *words, *arguments, *flags])
    for name in re.findall(r"(?m)^  (\w+)", text.partition("Commands:")[2]):
        yield from commands(*words, name)


def names():
    project = tomllib.loads(read("pyproject.toml"))["project"]
    yield entry("layouts", ["auto", *Placement])
    yield entry("passes", PassName)
    yield entry("codes", Code)
    yield entry("severities", Severity)
    yield entry("qasmap.toml", ["format", "device", *settings.PROJECT_OPTIONS])
    yield entry("families", FAMILIES)
    yield entry("catalogue", qasmap_devices.catalogue_names())
    yield entry("programs", project["scripts"])
    yield entry("extras", project["optional-dependencies"])
    yield entry("pre-commit hooks", re.findall(r"id: (\S+)", read(".pre-commit-hooks.yaml")))
    for group, plugins in project["entry-points"].items():
        yield entry(group, plugins)


def editors():
    server = create_server(worker=None).protocol.fm
    yield entry("settings", NAMES)
    yield entry("commands", sorted(server.commands))
    yield entry("code actions", ActionKind)
    yield entry("requests", sorted(name for name in server.features if "qasmap" in name))
    yield entry("notifications", [STATUS])

    extension = json.loads(read("vscode-extension/package.json"))["contributes"]
    own = [each["command"] for each in extension["commands"]]
    yield entry("VS Code's own commands", (each for each in own if each not in server.commands))
    own = [each.removeprefix("qasmap.") for each in extension["configuration"]["properties"]]
    yield entry("VS Code's own settings", (each for each in own if each not in NAMES))
    plugin = read("neovim/plugin/qasmap.lua")
    yield entry("Neovim's commands", sorted(re.findall(r"user_command\('(\w+)'", plugin)))


SURFACE = {
    "The library": lambda: python_names(qasmap, Resources, Schedule, StageForecast),
    "Devices": lambda: python_names(qasmap_devices),
    "The command": commands,
    "Names": names,
    "Editors": editors,
}


@pytest.mark.parametrize("section", SURFACE)
def test_the_page_lists_exactly_what_there_is(section):
    assert listed(section) == sorted(SURFACE[section]())
