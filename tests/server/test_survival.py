"""What the server lives through, and that it leaves nothing behind."""

import asyncio
import json
import os
import random
import subprocess

import psutil
import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcRequestCancelled

import qasmap
from tests.server.editor import COMMAND, HEAD, ON_A_LINE, total, with_editor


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
    dice = random.Random(0)
    uris = [editor.open(ON_A_LINE, f"{number}.qasm") for number in range(50)]
    for _ in range(300):
        a, b = dice.sample(range(3), 2)
        editor.type(dice.choice(uris), dice.choice(["", "\n"]), f"\ncx q[{a}], q[{b}];\n")
    for uri in uris:
        status = await editor.status(uri, state="ready")
        assert total(await editor.hints(uri)) == status.swaps + status.bridges
    for uri in uris[::10]:
        mapped = await editor.request("qasmap/mapped", uri=uri)
        assert mapped.text == qasmap.map_circuit(editor.texts[uri], "line:3").qasm


@with_editor
async def test_an_include_that_is_no_library_neither_hangs_nor_leaks(editor):
    os.mkfifo(editor.folder / "pipe")
    (editor.folder / "notes").write_text("password = swordfish\n")
    names = ["pipe", "notes", ".", "a" * 5000, "circuit.qasm"]
    uri = editor.open(HEAD + "".join(f'include "{name}";\n' for name in names))
    diagnostics = await editor.diagnostics(uri)
    assert {each.range.start.line for each in diagnostics} == {2, 3, 4, 5, 6}
    assert not any(word in str(diagnostics) for word in ("password", "swordfish"))


class Wire:
    """The server with no client library in between, for messages that one would not send."""

    def __init__(self, folder):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen([COMMAND], cwd=folder, **pipes)

    def send(self, body=None, **message):
        body = body or json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def ask(self, method, **more):
        self.send(id=method, method=method, **more)
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            while self.process.stdout.readline().strip():
                pass
            if (message := json.loads(self.process.stdout.read(length))).get("id") == method:
                return message

    def start(self, client=None):
        """Returns the worker, once it has mapped a file."""
        self.ask("initialize", params={"capabilities": {}, "processId": client})
        item = {"uri": "untitled:a", "languageId": "qasm", "version": 1, "text": ON_A_LINE}
        self.send(method="textDocument/didOpen", params={"textDocument": item})
        assert "result" in self.ask("qasmap/mapped", params={"uri": "untitled:a"})
        return psutil.Process(self.process.pid).children()[0]


@pytest.fixture
def wire(tmp_path):
    # The server starts in the opened folder, whose code must never run.
    for module in ("numpy", "qasmap_lsp"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit")
    with (wire := Wire(tmp_path)).process:
        yield wire
        wire.process.kill()
    assert len(list(tmp_path.iterdir())) == 2


def test_messages_that_are_malformed_or_out_of_turn(wire):
    assert wire.ask("qasmap/devices")["error"]["code"] == lsp.ErrorCodes.ServerNotInitialized
    worker = wire.start()
    for body in (b"{", b"[]", b"\xff\xfe", b'{"jsonrpc": "2.0"}', b'{"jsonrpc": "2.0", "id": 9}'):
        wire.send(body)
    wire.send(method="textDocument/didChange", params={"contentChanges": 1})
    assert (
        wire.ask("textDocument/hover", params={})["error"]["code"] == lsp.ErrorCodes.InvalidParams
    )
    assert wire.ask("no/such", params={})["error"]["code"] == lsp.ErrorCodes.MethodNotFound
    assert wire.ask("qasmap/other")["error"]["code"] == lsp.ErrorCodes.MethodNotFound
    assert wire.ask("qasmap/devices")["result"]

    assert wire.ask("shutdown")["result"] is None
    assert wire.ask("qasmap/devices")["error"]["code"] == lsp.ErrorCodes.InvalidRequest
    wire.send(method="exit")
    assert wire.process.wait(30) == 0
    assert not worker.is_running()


def test_saving_and_quitting_at_once_still_writes_the_sidecar(wire, tmp_path_factory):
    wire.start()
    source = tmp_path_factory.mktemp("saved") / "a.qasm"
    item = {"uri": source.as_uri(), "languageId": "qasm", "version": 1, "text": ON_A_LINE}
    wire.send(
        method="workspace/didChangeConfiguration", params={"settings": {"mapOnSave": "sidecar"}}
    )
    for method in ("textDocument/didOpen", "textDocument/didSave"):
        wire.send(method=method, params={"textDocument": item})
    wire.process.stdin.close()
    assert wire.process.wait(30) == 1
    assert qasmap.verify_circuit(ON_A_LINE, source.with_name("a.mapped.qasm").read_text())


@pytest.mark.parametrize("end", ["server killed", "client gone"])
def test_no_process_is_left_behind(wire, end):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as client:
        worker = wire.start(client.pid)
        if end == "server killed":
            wire.process.kill()
    assert wire.process.wait(30) != 0
    for _ in range(300):
        # An orphan stays a zombie where nothing reaps it, as in some containers.
        if psutil.wait_procs([worker], 0.1)[0] or worker.status() == psutil.STATUS_ZOMBIE:
            return
    pytest.fail("the worker outlived the server")
