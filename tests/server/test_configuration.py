"""Who chooses the device, and following changes outside the file."""

import json

from lsprotocol import types as lsp

from tests.server.editor import HEAD, ON_A_LINE, RICH, TRIANGLE, running, total, with_editor

pytestmark = with_editor


async def test_a_comment_beats_the_project_which_beats_the_setting(editor):
    uri = editor.open(TRIANGLE)
    assert (await editor.status(uri)).state == "no-device"
    assert (await editor.lenses(uri))[0].command == "qasmap.chooseDevice"
    editor.configure(device="line:3")
    await editor.status(uri, device="line:3", deviceOrigin="setting", state="ready")
    assert total(await editor.hints(uri)) == 1

    # No notification comes: the server notices by itself.
    (editor.folder / "qasmap.toml").write_text('device = "ring:3"')
    await editor.status(uri, device="ring:3", deviceOrigin="toml", state="ready")
    assert total(await editor.hints(uri)) == 0
    editor.type(uri, "OPENQASM", "// qasmap: device=line:4\nOPENQASM")
    await editor.status(uri, device="line:4", deviceOrigin="comment")


async def test_bad_settings_get_a_message_and_the_rest_count(editor):
    uri = editor.open(TRIANGLE)
    editor.configure(device="line:3", effort="heroic", method=[1], mapOnSave=7, serverPath="x")
    await editor.status(uri, state="ready")
    for name in ("effort", "method", "mapOnSave"):
        await editor.message(f"qasmap.{name} is ignored")
    assert len(editor.heard[lsp.WINDOW_SHOW_MESSAGE]) == 3
    editor.configure(device="nonsense")
    await editor.message("qasmap.device: unknown device")
    assert (await editor.status(uri)).state == "errors"


async def test_a_broken_project_or_device_file_is_named_until_it_is_mended(editor):
    async def after_writing(name, text):
        (editor.folder / name).write_text(text)
        editor.heard["qasmap/status"].clear()
        editor.client.workspace_did_change_watched_files(lsp.DidChangeWatchedFilesParams([]))
        return [each.message for each in await editor.diagnostics(uri)]

    await editor.status(uri := editor.open(TRIANGLE))
    assert "qasmap.toml:1:" in (await after_writing("qasmap.toml", "device = "))[0]
    assert "chip.json" in (await after_writing("qasmap.toml", 'device = "chip.json"'))[0]
    assert "chip.json:2:" in (await after_writing("chip.json", "{\n,"))[0]
    chip = {"format": 1, "name": "own", "qubits": 3, "edges": [[0, 1], [1, 2], [0, 2]]}
    assert await after_writing("chip.json", json.dumps(chip)) == []


async def test_an_include_is_read_from_its_buffer_or_else_the_disk(editor):
    async def becomes(state):
        await editor.status(uri, state=state)
        editor.heard["qasmap/status"].clear()

    text = f'// qasmap: device=line:3\n{HEAD}include "own.inc";\nqreg q[3];\nown q[0], q[2];\n'
    uri, on_disk = editor.open(text), editor.folder / "own.inc"
    await becomes("errors")
    buffer = editor.open("gate own a, b { CX a, b; }", "own.inc")
    await becomes("ready")
    editor.type(buffer, "own", "other")
    await becomes("errors")
    on_disk.write_text("gate own a, b { CX b, a; }")
    editor.close(buffer)
    await becomes("ready")
    on_disk.unlink()
    assert "Fix the errors" in (await editor.lenses(uri))[0].title


async def test_an_untitled_buffer_can_be_mapped(editor):
    uri = await editor.mapped(ON_A_LINE, "untitled:Untitled-1")
    await editor.command("qasmap.map", uri)
    assert "qasmap mapping" in editor.texts[uri]


async def test_each_workspace_folder_has_its_own_settings(tmp_path):
    folders = [tmp_path / name for name in ("a", "a/inner", "b", "late")]
    async with running(tmp_path, RICH, {"device": "line:9"}, folders[:3]) as editor:
        devices = {0: "line:3", 1: "ring:3", 3: "line:4"}
        editor.settings = {folders[n].as_uri(): {"device": name} for n, name in devices.items()}
        uris = [editor.open(TRIANGLE, str(folder / "c.qasm")) for folder in folders]
        chosen = [(await editor.status(uri)).device for uri in uris]
        assert chosen == ["line:3", "ring:3", "line:9", "line:9"]

        added = lsp.WorkspaceFoldersChangeEvent([lsp.WorkspaceFolder(folders[3].as_uri(), "")], [])
        editor.client.workspace_did_change_workspace_folders(
            lsp.DidChangeWorkspaceFoldersParams(added)
        )
        await editor.status(uris[3], device="line:4")
        editor.settings[folders[0].as_uri()] = {"device": "ring:4"}
        editor.client.workspace_did_change_configuration(lsp.DidChangeConfigurationParams(None))
        await editor.status(uris[0], device="ring:4")
