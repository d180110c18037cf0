"""Starting and stopping, and keeping up with texts, settings and the disk."""

import asyncio
import os

from lsprotocol import types as lsp

from qasmap.base.installation import SLOW, is_compiled
from qasmap_lsp.features.edits import difference
from qasmap_lsp.refusal import NO_MEMORY
from qasmap_lsp.server import Server
from qasmap_lsp.settings import SECTION

_WATCH_SECONDS = 1.0


def register(server: Server) -> None:
    @server.feature(lsp.INITIALIZE)
    def initialize(params: lsp.InitializeParams) -> None:
        server.protocol.is_initialized = True
        server.configuration.start_with(params.initialization_options)
        offered = server.protocol.fm.feature_options
        if not server.client.has("text_document.diagnostic"):
            # Neovim pulls whenever it is offered, and would then show each diagnostic twice.
            offered[lsp.TEXT_DOCUMENT_DIAGNOSTIC] = None
        if not server.client.takes_action_literals:
            offered[lsp.TEXT_DOCUMENT_CODE_ACTION] = True
        server.spawn(_watch(server, params.process_id))

    @server.feature(lsp.INITIALIZED)
    def initialized(_params: lsp.InitializedParams) -> None:
        if not is_compiled():
            server.client.warn(SLOW)
        if server.client.has("workspace.did_change_configuration.dynamic_registration"):
            method = lsp.WORKSPACE_DID_CHANGE_CONFIGURATION
            registration = lsp.Registration("settings", method, {"section": SECTION})
            server.client.ask(
                lsp.CLIENT_REGISTER_CAPABILITY, lsp.RegistrationParams([registration])
            )

    @server.feature(lsp.SHUTDOWN)
    def shutdown(_params: None) -> None:
        server.protocol.is_shut_down = True
        server.stop_work()

    @server.feature(lsp.EXIT)
    async def leave(_params: None) -> None:
        await server.exit()

    @server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: lsp.DidOpenTextDocumentParams) -> None:
        try:
            server.open(params.text_document)
        except MemoryError:
            server.lose(params.text_document.uri, NO_MEMORY)

    @server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def did_change(params: lsp.DidChangeTextDocumentParams) -> None:
        if (revision := server.revisions.get(params.text_document.uri)) is None:
            return
        document = revision.document
        try:
            for change in params.content_changes:
                if isinstance(change, lsp.TextDocumentContentChangePartial):
                    document.edit(document.lines.span(change.range), change.text)
                else:
                    document.edit(*difference(document.lines.text, change.text))
        except MemoryError:
            server.lose(document.uri, NO_MEMORY)
            return
        server.revise(document.uri, params.text_document.version)
        server.share_text(document)

    @server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
    def did_close(params: lsp.DidCloseTextDocumentParams) -> None:
        server.close(params.text_document.uri)
        server.client.publish(params.text_document.uri, [])

    @server.feature(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION)
    def did_change_configuration(params: lsp.DidChangeConfigurationParams) -> None:
        server.configuration.change(params.settings)

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def did_change_folders(_params: lsp.DidChangeWorkspaceFoldersParams) -> None:
        server.configuration.change()

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def did_change_files(_params: lsp.DidChangeWatchedFilesParams) -> None:
        server.look_at_disk()


async def _watch(server: Server, client: int | None) -> None:
    """Polls the disk, which many clients cannot watch, and exits when the client has."""
    # A client in another container has a number that means nothing here.
    is_visible = _is_running(client)
    while not is_visible or _is_running(client):
        await asyncio.sleep(_WATCH_SECONDS)
        server.look_at_disk()
    await server.exit()


def _is_running(process: int | None) -> bool:
    if os.name != "posix" or not process or process < 0:
        return False
    try:
        os.kill(process, 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, PermissionError)
    return True
