"""All that the server offers beyond standard LSP, which must be kept for ever."""

import json
import re
from pathlib import Path

import pytest

from qasmap.emit.targets import TARGETS
from qasmap_lsp.app import assembled
from qasmap_lsp.protocol import STATUS, ActionKind
from qasmap_lsp.settings import NAMES
from tests.server.editor import ON_A_LINE, with_editor

ROOT = Path(__file__).parents[2]

SURFACE = {
    "Settings": "device method effort objective basis mapOnSave",
    "Commands": """qasmap.map qasmap.preview qasmap.chooseDevice qasmap.compareDevices
        qasmap.simulate qasmap.optimize qasmap.export qasmap.verify""",
    "Code actions": """quickfix refactor.rewrite.qasmap source.qasmap.map refactor.inline.qasmap
        refactor.rewrite.optimize source.optimize.qasmap source.export.qasmap
        source.simulate.qasmap""",
    "Requests": "qasmap/mapped qasmap/devices qasmap/compare qasmap/simulate qasmap/view",
    "The status": """uri version device deviceOrigin state swaps bridges depth optimal
        estimatedSuccess""",
}


def surface(section):
    return set(SURFACE[section].split())


@pytest.mark.parametrize("section", SURFACE)
def test_the_reference_lists_it(section):
    page = (ROOT / "docs/protocol.md").read_text(encoding="utf-8")
    text = page.split(f"\n## {section}\n")[1].split("\n## ")[0]
    first_column = " ".join(re.findall(r"(?m)^\| (`.*?) \|", text))
    assert set(re.findall("`(.*?)`", first_column)) == surface(section)


def test_the_server_has_no_more():
    registered = assembled(worker=None).protocol.fm
    assert set(registered.commands) == surface("Commands")
    assert {name for name in registered.features if "qasmap" in name} == surface("Requests")
    assert set(ActionKind) == surface("Code actions")
    assert set(NAMES) == surface("Settings")


@with_editor
async def test_the_status_has_no_more(editor):
    await editor.mapped(ON_A_LINE)
    assert set(editor.heard[STATUS][-1]._fields) == surface("The status")


def test_vscode_has_every_command_and_setting():
    manifest = json.loads((ROOT / "vscode-extension/package.json").read_text(encoding="utf-8"))
    commands = {each["command"] for each in manifest["contributes"]["commands"]}
    its_own = {"qasmap.showDevice", "qasmap.newExample", "qasmap.restart"}
    assert commands == surface("Commands") | its_own
    settings = manifest["contributes"]["configuration"]["properties"]
    assert set(settings) == {f"qasmap.{name}" for name in (*surface("Settings"), "serverPath")}


def test_neovim_has_its_commands_and_their_help():
    plugin = (ROOT / "neovim/plugin/qasmap.lua").read_text(encoding="utf-8")
    tags = (ROOT / "neovim/doc/tags").read_text(encoding="utf-8")
    expected = {"Device", "Map", "Preview", "Simulate", "Export", "Verify"}
    assert set(re.findall(r"user_command\('Qasmap(\w+)'", plugin)) == expected
    assert set(re.findall(r"(?m)^:Qasmap(\w+)", tags)) == expected


@pytest.mark.parametrize("path", ["vscode-extension/src/exporting.ts", "neovim/plugin/qasmap.lua"])
def test_the_editors_offer_every_language(path):
    strings = re.findall(r"""["'](\w+)["']""", (ROOT / path).read_text(encoding="utf-8"))
    assert set(TARGETS) <= set(strings)
