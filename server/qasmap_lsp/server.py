"""The server's state: the open files, and what they share."""

import asyncio
import logging
import os
from collections.abc import Awaitable, Callable, Coroutine, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified, JsonRpcException
from pygls.lsp.server import LanguageServer

from qasmap.base.problems import Code
from qasmap_lsp.client import Client
from qasmap_lsp.document import Document
from qasmap_lsp.inputs import path_of, real_path
from qasmap_lsp.mapped import VerifiedMapping
from qasmap_lsp.positions import Lines
from qasmap_lsp.protocol import Command, FileArguments
from qasmap_lsp.refusal import REFUSALS, SupersededError, cause_of
from qasmap_lsp.revision import Revision, Services
from qasmap_lsp.rpc import Json, RequestFailedError, Rpc
from qasmap_lsp.settings import Configuration
from qasmap_lsp.sidecar_keeper import SidecarKeeper
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs
from qasmap_lsp.worker.connection import Worker

Handler = Callable[[FileArguments], Awaitable[object]]

_LAST_SECONDS = 5.0


class Server(LanguageServer):
    protocol: Rpc

    def __init__(self, worker: Worker) -> None:
        super().__init__("qasmap", version("qasmap"), protocol_cls=Rpc)
        self.listeners: list[Callable[[Revision, Snapshot], None]] = []
        """Each is told when more is known of a file."""
        self.revisions: dict[str, Revision] = {}
        """The latest of each open file, by URI."""
        self._lost: dict[str, str] = {}
        """The open files whose text we do not have, each with the reason."""
        self.client = Client(self)
        self.worker = worker
        self.configuration = Configuration(self.client, self.revise_all)
        self.buffers: dict[str, str] = {}
        """The text of each open file, by its real path."""
        self._tasks: set[asyncio.Task[object]] = set()
        self._services = Services(
            self.client,
            self.worker,
            self.buffers,
            self.configuration,
            self.workspace_folder,
            self._announce,
            self.lose,
        )
        self.sidecars = SidecarKeeper(self._services, self.revisions)

    def own_command(self, name: Command, failure: str) -> Callable[[Handler], None]:
        """Registers a command. If it is refused, the user reads "`failure`, because …"."""

        def register(handler: Handler) -> None:
            @self.command(name.value)
            async def run(argument: Any) -> None:
                try:
                    await handler(FileArguments.of(argument))
                except REFUSALS as error:
                    self.client.warn(f"{failure}, because {cause_of(error)}")

        return register

    def own_request(self, method: str, failure: str) -> Callable[[Handler], None]:
        """Registers a request about a file, whose handler returns plain data."""

        def register(handler: Handler) -> None:
            @self.feature(method)
            async def answer(params: Any) -> Json:
                try:
                    return Json(await handler(FileArguments.of(params)))
                except REFUSALS as error:
                    raise RequestFailedError(f"{failure}, because {cause_of(error)}") from None

        return register

    def revision(self, uri: str) -> Revision:
        """A file's latest revision, with the disk as it is now."""
        if (revision := self.revisions.get(uri)) is None:
            raise RequestFailedError(self._lost.get(uri, f"{uri} is not open"))
        if revision.inputs.has_changed():
            self.revise(uri)
        return self.revisions[uri]

    def revise(self, uri: str, version: int | None = None) -> None:
        """Starts a new revision, because the text has a new `version` or an input has changed."""
        (old := self.revisions[uri]).supersede()
        number = old.version if version is None else version
        self.revisions[uri] = Revision(old.document, self._services, number, version is not None)

    async def snapshot(self, uri: str) -> Snapshot:
        return await self.revision(uri).snapshot()

    async def snapshot_at(self, uri: str, position: lsp.Position) -> tuple[Snapshot, int]:
        snapshot = await self.snapshot(uri)
        return snapshot, snapshot.lines.offset(position)

    async def latest_mapping(self, uri: str) -> tuple[Revision, VerifiedMapping]:
        """Follows edits until one version has been mapped. Raises `RefusalError`."""
        while True:
            revision = self.revision(uri)
            with suppress(SupersededError):
                return revision, await revision.final_mapping()

    def require_current(self, *snapshots: Snapshot) -> None:
        """Fails the request if a text has changed, so that no edit is made for older text."""
        if any(self.revision(each.uri).lines is not each.lines for each in snapshots):
            raise JsonRpcContentModified

    async def open_snapshots(self) -> list[Snapshot]:
        revisions = [self.revision(uri) for uri in self.revisions]
        return [await revision.snapshot() for revision in revisions]

    def workspace_edit(self, edits: Mapping[str, Sequence[lsp.TextEdit]]) -> lsp.WorkspaceEdit:
        """Edits to the latest text of each file, which a capable client refuses for any other."""
        # Neovim announces only the operations, which can come in no other form.
        features = self.client.has("workspace.workspace_edit")
        if not (features and (features.document_changes or features.resource_operations)):
            return lsp.WorkspaceEdit(changes=dict(edits))
        versions = {uri: revision.version for uri, revision in self.revisions.items()}
        changes = [
            lsp.TextDocumentEdit(
                lsp.OptionalVersionedTextDocumentIdentifier(uri, versions.get(uri)), each
            )
            for uri, each in edits.items()
        ]
        return lsp.WorkspaceEdit(document_changes=changes)

    def open(self, item: lsp.TextDocumentItem) -> None:
        self.close(item.uri)
        lines = Lines.of(item.text, lsp.PositionEncodingKind(self.workspace.position_encoding))
        document = Document(item.uri, lines, self.buffers)
        self.revisions[item.uri] = Revision(document, self._services, item.version, is_typed=True)
        self.share_text(document)
        self.sidecars.did_open(document)

    def close(self, uri: str) -> None:
        self._lost.pop(uri, None)
        if revision := self.revisions.pop(uri, None):
            revision.supersede()
            document = revision.document
            self.spawn(self.worker.run(jobs.forget, uri, quick=True))
            self.sidecars.did_close(document)
            if document.path:
                self.buffers.pop(real_path(document.path), None)
                self._revise_includers()

    def lose(self, uri: str, cause: str) -> None:
        """Gives up a file whose text we no longer know, since an edit for it would do harm."""
        self.close(uri)
        message = self._lost[uri] = f"qasmap has left this file until it is opened again: {cause}"
        start = {"line": 0, "character": 0}
        diagnostic: dict[str, Any] = {"range": {"start": start, "end": start}, "message": message}
        diagnostic |= {"severity": 1, "code": Code.UNSUPPORTED.value, "source": "qasmap"}
        self.client.publish(uri, [diagnostic])

    def share_text(self, document: Document) -> None:
        """Makes its text known to the files that include it, and those that it includes."""
        if document.path:
            self.buffers[real_path(document.path)] = document.lines.text
            self._revise_includers()
            if document.has_new_includes():
                self._seek_includers(document)

    def revise_all(self) -> None:
        for uri in self.revisions:
            self.revise(uri)
        self.sidecars.look_at_disk(has_new_settings=True)

    def look_at_disk(self) -> None:
        for uri in self.revisions:
            self.revision(uri)
        self.sidecars.look_at_disk()

    def spawn(self, work: Coroutine[Any, Any, object]) -> asyncio.Task[object]:
        """Runs `work` in the background. pygls would leak a notification's coroutine."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def report_server_error(self, error: Exception, source: object) -> None:
        """Logs the error, where pygls would show a pop-up."""
        if not isinstance(error, JsonRpcException) or error.data:
            logging.getLogger(__name__).error("%s", getattr(error, "data", error))

    def stop_work(self) -> None:
        while self.revisions:
            self.revisions.popitem()[1].supersede()

    async def exit(self) -> NoReturn:
        """Ends the process, once sidecars are written: people save and quit in one move."""
        self.stop_work()
        with suppress(TimeoutError):
            await asyncio.wait_for(self.sidecars.finish(), _LAST_SECONDS)
        self.worker.stop()
        # An ordinary exit would wait for the thread that reads the client's messages.
        os._exit(0 if self.protocol.is_shut_down else 1)

    def _revise_includers(self) -> None:
        for uri, revision in self.revisions.items():
            if revision.inputs.has_changed_buffers():
                self.revise(uri)

    def _seek_includers(self, changed: Document) -> None:
        """Lets every other open file look again for its includer, which `changed` may now be."""
        for uri, revision in self.revisions.items():
            if (document := revision.document) is not changed:
                document.reader.forget_includers()
                if document.reader.seeks_includer:
                    self.revise(uri)

    def _announce(self, revision: Revision, snapshot: Snapshot) -> None:
        for listener in self.listeners:
            listener(revision, snapshot)

    def workspace_folder(self, path: Path | None) -> str | None:
        """The innermost folder that holds `path`, or the first for a buffer with no path."""
        uris = [*self.workspace.folders] or [*filter(None, [self.workspace.root_uri])]
        if path is None:
            return next(iter(uris), None)
        holders = (uri for uri in uris if (root := path_of(uri)) and path.is_relative_to(root))
        return max(holders, key=len, default=None)
