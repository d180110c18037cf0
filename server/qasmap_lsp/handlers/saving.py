"""Mapping on save. Whatever goes wrong, the file is saved as typed and the user is told."""

import asyncio

from lsprotocol import types as lsp

from qasmap_lsp.handlers.actions import rewrite
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.settings import MapOnSave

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
        if revision := server.revisions.get(params.text_document.uri):
            revision.did_save()
            server.sidecars.did_save(revision.document)
            server.spawn(_explain_in_place(server, revision))
        server.look_at_disk()


async def _explain_in_place(server: Server, revision: Revision) -> None:
    can_wait = server.client.has("text_document.synchronization.will_save_wait_until")
    if (await revision.settings()).map_on_save is MapOnSave.IN_PLACE and not can_wait:
        server.client.warn_once(
            "this editor cannot map in place on save; set mapOnSave to sidecar, or use the action"
        )


async def _is_circuit(revision: Revision) -> bool:
    """Whether there is anything to map: not in a library of gates, or a part of another file."""
    snapshot = await revision.checked_snapshot()
    analysis = snapshot.analysis
    return not snapshot.includer and bool(analysis.errors or analysis.circuit.qubit_count)
