"""The manual and the editors keep up with what the server offers beyond standard LSP."""

import json
import re
from pathlib import Path

import pytest

from qasmap.emit.export import EXPORTERS
from qasmap_lsp.app import create_server
from qasmap_lsp.protocol import STATUS, ActionKind, Command
from qasmap_lsp.settings import NAMES
from tests.server.editor import ON_A_LINE, with_editor

ROOT = Path(__file__).parents[2]


def described(section):
    page = (ROOT / "docs/protocol.md").read_text(encoding="utf-8")
    text = page.split(f"\n## {section}\n")[1].split("\n## ")[0]
    first_column = " ".join(re.findall(r"(?m)^\| (`.*?) \|", text))
    return set(re.findall("`(.*?)`", first_column))


def test_the_protocol_page_describes_all_that_is_offered():
    registered = create_server(worker=None).protocol.fm
    assert set(registered.commands) == described("Commands")
    assert {name for name in registered.features if "qasmap" in name} == described("Requests")
    assert set(ActionKind) == described("Code actions")
    assert set(NAMES) == described("Settings")


@with_editor
async def test_it_describes_every_field_of_the_status(editor):
    await editor.mapped(ON_A_LINE)
    assert set(editor.heard[STATUS][-1]._fields) == described("The status")


def test_vscode_has_every_command_and_setting():
    manifest = json.loads((ROOT / "vscode-extension/package.json").read_text(encoding="utf-8"))
    assert {each["command"] for each in manifest["contributes"]["commands"]} >= set(Command)
    settings = manifest["contributes"]["configuration"]["properties"]
    assert set(settings) >= {f"qasmap.{name}" for name in NAMES}


def test_neovim_has_help_for_each_command():
    plugin = (ROOT / "neovim/plugin/qasmap.lua").read_text(encoding="utf-8")
    tags = (ROOT / "neovim/doc/tags").read_text(encoding="utf-8")
    commands = set(re.findall(r"user_command\('Qasmap(\w+)'", plugin))
    assert commands and set(re.findall(r"(?m)^:Qasmap(\w+)", tags)) == commands


@pytest.mark.parametrize(
    "path", ["vscode-extension/src/exporting.ts", "neovim/lua/qasmap/export.lua"]
)
def test_the_editors_offer_every_language(path):
    strings = re.findall(r"""["'](\w+)["']""", (ROOT / path).read_text(encoding="utf-8"))
    assert set(EXPORTERS) <= set(strings)
