"""Mapping on save. Whatever goes wrong, the file is saved as typed and the user is told."""

import asyncio

from lsprotocol import types as lsp

from qasmap.files import FileError
from qasmap_lsp.handlers.actions import rewrite
from qasmap_lsp.inputs import real_path
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.settings import MapOnSave
from qasmap_lsp.sidecar import sidecar_of, source_of, write_sidecar

_SAVE_SECONDS = 0.8
"""Neovim waits for a second, and VS Code for one and a half."""


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_WILL_SAVE_WAIT_UNTIL)
    async def will_save(params: lsp.WillSaveTextDocumentParams) -> list[lsp.TextEdit]:
        if params.reason != lsp.TextDocumentSaveReason.Manual:
            return []
        revision = server.revision(params.text_document.uri)
        mode, reason = None, "its mapping is not ready yet; save again in a moment"
        try:
            async with asyncio.timeout(_SAVE_SECONDS):
                mode = (await revision.settings()).map_on_save
                if mode is MapOnSave.IN_PLACE and await _is_circuit(revision):
                    return await rewrite(revision)
                return []
        except RefusalError as error:
            reason = str(error)
        except TimeoutError:
            pass
        if mode:
            server.client.warn(f"{revision.document.name} is saved as typed, because {reason}")
        return []

    @server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
    def did_save(params: lsp.DidSaveTextDocumentParams) -> None:
        server.look_at_disk()
        if (uri := params.text_document.uri) not in server.documents:
            return
        if earlier := server.sidecars.get(uri):
            earlier.cancel()
        server.sidecars[uri] = server.spawn(_after_save(server, server.revision(uri)))


async def _after_save(server: Server, revision: Revision) -> None:
    document = revision.document
    mode = (await revision.settings()).map_on_save
    can_wait = server.client.has("text_document.synchronization.will_save_wait_until")
    if mode is MapOnSave.IN_PLACE and not can_wait:
        server.client.warn_once(
            "this editor cannot map in place on save; set mapOnSave to sidecar, or use the action"
        )
    if mode is not MapOnSave.SIDECAR or document.path is None or source_of(document.path):
        return
    path = sidecar_of(document.path)
    try:
        if await _is_circuit(revision):
            mapped = await revision.final(despite_edits=True)
            # One thread writes, so a later save's sidecar cannot be overtaken.
            buffer = server.buffers.get(real_path(path))
            await revision.in_analyser(lambda: write_sidecar(path, mapped.text, buffer))
    except RefusalError as error:
        server.client.warn(f"{path.name} was not written, because {error}")
    except FileError as error:
        server.client.warn(f"{path.name} was not written: {error.cause}")


async def _is_circuit(revision: Revision) -> bool:
    """A library of gates has nothing to map."""
    analysis = (await revision.checked()).analysis
    return bool(analysis.errors or analysis.circuit.qubit_count)
