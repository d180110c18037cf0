"""What the server lives through."""

import asyncio
import os
import random
from pathlib import Path

import psutil
import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcRequestCancelled

import qasmap
from tests.server.editor import HEAD, ON_A_LINE, total, with_editor


@with_editor
async def test_a_worker_that_is_killed_in_the_middle_of_a_job_is_replaced(editor):
    with editor.stalled():
        await editor.status(uri := editor.open(ON_A_LINE), state="mapping")
        editor.worker.kill()
    await editor.status(uri, state="ready")
    assert total(await editor.hints(uri)) == 1
    assert editor.worker.nice() > psutil.Process().nice() or psutil.Process().nice() == 19


@with_editor
async def test_long_work_shows_progress_and_can_be_cancelled(editor):
    progress = editor.heard[lsp.PROGRESS]
    with editor.stalled():
        uri = editor.open(ON_A_LINE)
        (begin,) = await editor.until(lambda: progress)
        assert begin.value["cancellable"]
        editor.client.window_work_done_progress_cancel(
            lsp.WorkDoneProgressCancelParams(begin.token)
        )
        await editor.until(lambda: progress[-1].value["kind"] == "end")
        assert (await editor.lenses(uri))[0].title == "Not mapped to line:3"
        await editor.status(uri, state="cancelled")
    await editor.command("qasmap.map", uri)
    assert "qasmap mapping" in editor.texts[uri]


@with_editor
async def test_cancelling_a_request_leaves_the_mapping_running(editor):
    with editor.stalled():
        uri = editor.open(ON_A_LINE)
        asking = editor.client.protocol.send_request("qasmap/mapped", {"uri": uri}, msg_id="slow")
        await editor.hover(uri, "h q")
        editor.client.cancel_request(lsp.CancelParams("slow"))
        with pytest.raises(JsonRpcRequestCancelled):
            await asyncio.wrap_future(asking)
    await editor.status(uri, state="ready")


@with_editor
async def test_a_storm_of_edits_over_fifty_files(editor):
    rng = random.Random(0)
    uris = [editor.open(ON_A_LINE, f"{number}.qasm") for number in range(50)]
    for _ in range(300):
        a, b = rng.sample(range(3), 2)
        editor.type(rng.choice(uris), rng.choice(["", "\n"]), f"\ncx q[{a}], q[{b}];\n")
    for uri in uris:
        status = await editor.status(uri, state="ready")
        assert total(await editor.hints(uri)) == status.swaps + status.bridges
    for uri in uris[::10]:
        mapped = await editor.request("qasmap/mapped", uri=uri)
        assert mapped.text == qasmap.map_circuit(editor.texts[uri], "line:3").qasm


@with_editor
async def test_a_cancelled_command_changes_nothing(editor):
    with editor.stalled():
        uri = editor.open(ON_A_LINE)
        params = lsp.ExecuteCommandParams("qasmap.map", [{"uri": uri}])
        asking = editor.client.protocol.send_request(
            lsp.WORKSPACE_EXECUTE_COMMAND, params, msg_id="map"
        )
        await editor.hover(uri, "h q")
        editor.client.cancel_request(lsp.CancelParams("map"))
        with pytest.raises(JsonRpcRequestCancelled):
            await asyncio.wrap_future(asking)
    await editor.request("qasmap/mapped", uri=uri)
    await editor.hover(uri, "h q")
    assert not editor.heard[lsp.WORKSPACE_APPLY_EDIT]


@with_editor
async def test_an_include_that_is_no_library_neither_hangs_nor_leaks(editor):
    os.mkfifo(editor.folder / "pipe")
    (editor.folder / "notes").write_text("password = swordfish\n")
    (editor.folder / "huge").touch()
    os.truncate(editor.folder / "huge", 2**36)
    names = ["pipe", "/dev/zero", "huge", "notes", ".", "a" * 5000, "circuit.qasm"]
    uri = editor.open(HEAD + "".join(f'include "{name}";\n' for name in names))
    diagnostics = await editor.diagnostics(uri)
    assert {each.range.start.line - 2 for each in diagnostics} == set(range(len(names)))
    assert "larger than 256 MiB" in diagnostics[2].message
    assert not any(word in str(diagnostics) for word in ("password", "swordfish"))


@pytest.mark.parametrize("name", ["notes.json", "notes.csv", "notes.txt", "pipe"])
@with_editor
async def test_a_device_file_that_is_none_neither_hangs_nor_leaks(editor, name):
    if name == "pipe":
        os.mkfifo(editor.folder / name)
    else:
        (editor.folder / name).write_text("password, swordfish\npassword swordfish\n")
    (diagnostic,) = await editor.diagnostics(editor.open(f"// qasmap: device={name}\n{HEAD}"))
    assert name in diagnostic.message
    assert not any(word in diagnostic.message for word in ("password", "swordfish"))


def _nothing(path):
    pass


def _loop(path):
    path.symlink_to(path)


def _binary(path):
    path.write_bytes(bytes(range(256)))


def _forbidden(path):
    if os.getuid() == 0:
        pytest.skip("nothing is forbidden to root")
    path.touch(mode=0)


@pytest.mark.parametrize("replace", [_nothing, Path.mkdir, _loop, _binary, _forbidden])
@with_editor
async def test_an_include_that_goes_or_becomes_unreadable_and_comes_back(editor, replace):
    async def diagnostics():
        editor.heard["qasmap/status"].clear()
        editor.client.workspace_did_change_watched_files(lsp.DidChangeWatchedFilesParams([]))
        return await editor.diagnostics(uri)

    (library := editor.folder / "own.inc").write_text("gate own a { U(1, 0, 0) a; }")
    uri = editor.open(f'{HEAD}include "own.inc";\nqreg q[1];\nown q;\n')
    assert await editor.diagnostics(uri) == []
    library.rename(away := editor.folder / "away")
    replace(library)
    assert "own.inc" in (await diagnostics())[0].message
    library.rmdir() if replace is Path.mkdir else library.unlink(missing_ok=True)
    away.rename(library)
    assert await diagnostics() == []
