"""A small editor on pytest-lsp's client, which drives the real server over stdio."""

import asyncio
import random
import re
import sys
from collections import defaultdict
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import pytest_asyncio
from lsprotocol import converters
from lsprotocol import types as lsp
from pygls.protocol import default_converter
from pytest_lsp import LanguageClient

from qasmap_lsp.settings import NAMES

COMMAND = str(Path(sys.executable).with_name("qasmap-lsp"))
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
TRIANGLE = HEAD + "qreg q[3];\ncx q[0], q[1];\ncx q[1], q[2];\nh q;\ncx q[0], q[2];\n"
"""No placement on a line makes all three gates adjacent."""
ON_A_LINE = "// qasmap: device=line:3\n" + TRIANGLE
LONG_TO_SIMULATE = (
    'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[24] q;\nfor int layer in [1:100] {\n'
    "  rx(0.3) q;\n  for int i in [0:23] { cx q[i], q[(i + 1 + layer % 20) % 24]; }\n}\n"
)

PLAIN = {"experimental": {"qasmapStatus": True}}
LITERALS = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}
RICH = PLAIN | {
    "workspace": {
        "applyEdit": True,
        "configuration": True,
        "workspaceFolders": True,
        "workspaceEdit": {"documentChanges": True},
        "inlayHint": {"refreshSupport": True},
        "codeLens": {"refreshSupport": True},
        "diagnostics": {"refreshSupport": True},
    },
    "textDocument": {
        "synchronization": {"willSaveWaitUntil": True, "didSave": True},
        "codeAction": LITERALS | {"dataSupport": True, "resolveSupport": {"properties": ["edit"]}},
        "codeLens": {},
        "diagnostic": {},
    },
    "window": {"workDoneProgress": True, "showDocument": {"support": True}},
}
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_converter = converters.get_converter()


def random_circuit(qubits, gates, device):
    rng = random.Random(gates)
    pairs = (rng.sample(range(qubits), 2) for _ in range(gates))
    body = "".join(f"cx q[{a}], q[{b}];\nh q[{a}];\n" for a, b in pairs)
    return f"// qasmap: device={device}\n{HEAD}qreg q[{qubits}];\n{body}"


def total(hints, noun="(?:SWAP|bridge)"):
    return sum(int(n) for hint in hints for n in re.findall(rf"\+(\d+) {noun}", hint.label))


class Editor:
    """It keeps texts and applies edits by its own rules, which share nothing with the server's."""

    def __init__(self, folder):
        self.folder = folder
        self.texts, self.versions = {}, {}
        self.heard = defaultdict(list)
        """The parameters of every message from the server, by method."""
        self.settings = {}
        """What `workspace/configuration` answers, by folder URI."""
        self.choice = None
        self._news = asyncio.Event()
        self.client = LanguageClient(converter_factory=default_converter)
        answers = {
            lsp.WORKSPACE_APPLY_EDIT: lambda p: lsp.ApplyWorkspaceEditResult(self.apply(p.edit)),
            lsp.WORKSPACE_CONFIGURATION: lambda p: [self.settings.get(p.items[0].scope_uri)],
            lsp.WINDOW_SHOW_DOCUMENT: lambda _: lsp.ShowDocumentResult(True),
            lsp.WINDOW_SHOW_MESSAGE_REQUEST: lambda p: next(
                (each for each in p.actions if each.title == self.choice), None
            ),
        }
        for method in (
            *answers,
            "qasmap/status",
            lsp.PROGRESS,
            lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS,
            lsp.WINDOW_SHOW_MESSAGE,
            lsp.WINDOW_WORK_DONE_PROGRESS_CREATE,
            lsp.WORKSPACE_CODE_LENS_REFRESH,
            lsp.WORKSPACE_DIAGNOSTIC_REFRESH,
            lsp.WORKSPACE_INLAY_HINT_REFRESH,
        ):
            self._listen(method, answers.get(method, lambda _: None))

    def _listen(self, method, answer):
        @self.client.feature(method)
        def handle(params):
            self.heard[method].append(params)
            self._news.set()
            return answer(params)

    async def start(self, capabilities, options=None, folders=None):
        await self.client.start_io(COMMAND, "--stdio", cwd=self.folder)
        params = lsp.InitializeParams(
            capabilities=_converter.structure(capabilities, lsp.ClientCapabilities),
            initialization_options=options,
            workspace_folders=[
                lsp.WorkspaceFolder(each.as_uri(), each.name) for each in folders or [self.folder]
            ],
        )
        self.capabilities = (await self.client.initialize_session(params)).capabilities

    @property
    def worker(self):
        (worker,) = (each for each in self.children() if "isolated" not in each.cmdline())
        return worker

    def children(self):
        return psutil.Process(self.client._server.pid).children()

    @contextmanager
    def stalled(self):
        """Holds the worker still, which stands for a mapping that takes as long as we like."""
        (worker := self.worker).suspend()
        try:
            yield
        finally:
            with suppress(psutil.NoSuchProcess):
                worker.resume()

    async def until(self, find):
        """The first true value of `find`, which is tried again after each message."""
        async with asyncio.timeout(60):
            while not (found := find()):
                self._news.clear()
                await self._news.wait()
        return found

    def open(self, text, name="circuit.qasm"):
        uri = name if ":" in name else (self.folder / name).as_uri()
        self.texts[uri], self.versions[uri] = text, self.versions.get(uri, 0) + 1
        item = lsp.TextDocumentItem(uri, "qasm", self.versions[uri], text)
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        return uri

    def close(self, uri):
        del self.texts[uri]
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.id(uri)))

    async def mapped(self, text, name="circuit.qasm"):
        """Opens a file and waits for its mapping."""
        await self.status(uri := self.open(text, name), state="ready")
        return uri

    def id(self, uri):
        return lsp.TextDocumentIdentifier(uri)

    def position(self, uri, offset):
        codec, size = _CODECS[self.capabilities.position_encoding]
        *above, head = re.split(r"\r\n|\r|\n", self.texts[uri][:offset])
        return lsp.Position(len(above), len(head.encode(codec)) // size)

    def offset(self, uri, position):
        codec, size = _CODECS[self.capabilities.position_encoding]
        parts = re.split(r"(\r\n|\r|\n)", self.texts[uri])
        head = parts[2 * position.line].encode(codec)[: position.character * size]
        return sum(map(len, parts[: 2 * position.line])) + len(head.decode(codec))

    def range_of(self, uri, part):
        """Of its last occurrence."""
        start = self.texts[uri].rindex(part)
        return lsp.Range(self.position(uri, start), self.position(uri, start + len(part)))

    def text_in(self, uri, where):
        return self.texts[uri][self.offset(uri, where.start) : self.offset(uri, where.end)]

    def type(self, uri, old, new):
        """Replaces the last `old`; an empty one is found at the end."""
        self.edit(uri, [lsp.TextEdit(self.range_of(uri, old), new)])

    def edit(self, uri, edits):
        changes = []
        for edit in sorted(edits, key=lambda each: each.range.start, reverse=True):
            start, end = self.offset(uri, edit.range.start), self.offset(uri, edit.range.end)
            self.texts[uri] = self.texts[uri][:start] + edit.new_text + self.texts[uri][end:]
            changes.append(lsp.TextDocumentContentChangePartial(edit.range, edit.new_text))
        self._changed(uri, changes)

    def retype(self, uri, text):
        self.texts[uri] = text
        self._changed(uri, [lsp.TextDocumentContentChangeWholeDocument(text)])

    def _changed(self, uri, changes):
        self.versions[uri] += 1
        named = lsp.VersionedTextDocumentIdentifier(self.versions[uri], uri)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(named, changes))

    def apply(self, edit):
        for change in edit.document_changes or ():
            if change.text_document.version != self.versions[change.text_document.uri]:
                return False
            self.edit(change.text_document.uri, change.edits)
        for uri, edits in (edit.changes or {}).items():
            self.edit(uri, edits)
        return True

    def configure(self, **settings):
        self.heard["qasmap/status"].clear()
        params = lsp.DidChangeConfigurationParams({"qasmap": settings})
        self.client.workspace_did_change_configuration(params)

    def latest(self, method, uri):
        """The last message of that kind about the present text."""
        ours = (p for p in reversed(self.heard[method]) if p.uri == uri)
        return next((p for p in ours if p.version == self.versions[uri]), None)

    async def status(self, uri, **wanted):
        """Waits for the mapping to end, or else for the given values."""

        def find():
            status = self.latest("qasmap/status", uri)
            if status and wanted:
                return wanted.items() <= status._asdict().items() and status
            return status and status.state != "mapping" and status

        return await self.until(find)

    async def diagnostics(self, uri):
        """As they stand when the mapping has ended."""
        await self.status(uri)
        return list(self.latest(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, uri).diagnostics)

    async def message(self, part):
        messages = self.heard[lsp.WINDOW_SHOW_MESSAGE]
        return await self.until(lambda: next((m.message for m in messages if part in m.message), 0))

    async def hints(self, uri):
        params = lsp.InlayHintParams(self.id(uri), self.range_of(uri, self.texts[uri]))
        return list(await self.client.text_document_inlay_hint_async(params))

    async def lenses(self, uri):
        found = await self.client.text_document_code_lens_async(lsp.CodeLensParams(self.id(uri)))
        return [each.command for each in found]

    async def hover(self, uri, part):
        params = lsp.HoverParams(self.id(uri), self.range_of(uri, part).start)
        hover = await self.client.text_document_hover_async(params)
        return hover.contents.value if hover else ""

    async def actions(self, uri, part="", **context):
        context = lsp.CodeActionContext([], **context)
        params = lsp.CodeActionParams(self.id(uri), self.range_of(uri, part), context)
        return list(await self.client.text_document_code_action_async(params))

    async def command(self, name, uri, **more):
        params = lsp.ExecuteCommandParams(name, [{"uri": uri, **more}])
        return await self.client.workspace_execute_command_async(params)

    async def request(self, method, **params):
        return await self.client.protocol.send_request_async(method, params)

    async def save(self, uri, reason=lsp.TextDocumentSaveReason.Manual):
        params = lsp.WillSaveTextDocumentParams(self.id(uri), reason)
        if edits := await self.client.text_document_will_save_wait_until_async(params):
            self.edit(uri, edits)
        self.client.text_document_did_save(lsp.DidSaveTextDocumentParams(self.id(uri)))


@asynccontextmanager
async def running(folder, capabilities=RICH, options=None, folders=None):
    editor = Editor(folder)
    try:
        await editor.start(capabilities, options, folders)
        yield editor
    finally:
        if editor.client._server.returncode is None:
            async with asyncio.timeout(20):
                await editor.client.shutdown_session()
        await editor.client.stop()


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def shared_editor(tmp_path_factory):
    async with running(tmp_path_factory.mktemp("workspace")) as editor:
        await editor.status(uri := editor.open(ON_A_LINE))
        editor.close(uri)
        yield editor


@pytest_asyncio.fixture(loop_scope="session")
async def editor(shared_editor, request):
    """One server serves most tests, since starting it costs more than they do."""
    editor, workspace = shared_editor, shared_editor.folder
    editor.folder = workspace / re.sub(r"\W", "_", request.node.name)
    editor.folder.mkdir()
    yield editor
    for uri in list(editor.texts):
        editor.close(uri)
    editor.configure(**dict.fromkeys(NAMES))
    await editor.request("qasmap/devices")
    editor.heard.clear()
    editor.folder, editor.choice = workspace, None


with_editor = pytest.mark.asyncio(loop_scope="session")
"""The `pytestmark` of a module that uses the `editor` fixture."""
