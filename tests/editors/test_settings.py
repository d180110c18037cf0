"""The editors offer the choices that the server takes."""

import json
from pathlib import Path

import pytest

from qasmap.base.options import Effort, Method, Objective
from qasmap_lsp.settings import MapOnSave, Settings

ROOT = Path(__file__).parents[2]
MANIFEST = json.loads((ROOT / "vscode-extension/package.json").read_text(encoding="utf-8"))
OFFERED = MANIFEST["contributes"]["configuration"]["properties"]
CHOICES = {"method": Method, "effort": Effort, "objective": Objective, "mapOnSave": MapOnSave}


@pytest.mark.parametrize("name", CHOICES)
def test_vscode_offers_every_choice(name):
    setting = OFFERED[f"qasmap.{name}"]
    assert set(setting["enum"]) == set(CHOICES[name])
    assert len(setting["markdownEnumDescriptions"]) == len(setting["enum"])


@pytest.mark.parametrize("name", CHOICES)
def test_neovim_help_names_every_choice(name):
    help_text = (ROOT / "neovim/doc/qasmap.txt").read_text(encoding="utf-8")
    assert [choice for choice in CHOICES[name] if f"`{choice}`" not in help_text] == []


@pytest.mark.parametrize("key", OFFERED)
def test_vscode_has_the_servers_defaults(key):
    assert (
        Settings().with_setting(key.removeprefix("qasmap."), OFFERED[key]["default"]) == Settings()
    )


def test_an_untrusted_workspace_sets_nothing():
    restricted = MANIFEST["capabilities"]["untrustedWorkspaces"]["restrictedConfigurations"]
    assert set(restricted) == set(OFFERED)
