"""Finding and changing names: definition, references, highlights, rename and the outline."""

import asyncio
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from lsprotocol import types as lsp

from qasmap.base.problems import Span
from qasmap.base.source import Source
from qasmap_lsp.features.names import own_source
from qasmap_lsp.features.navigation import definition_at, highlights, references
from qasmap_lsp.features.outline import Entry, outline
from qasmap_lsp.features.rename import RenameError, rename, rename_target
from qasmap_lsp.positions import Lines
from qasmap_lsp.rpc import Json, RequestFailedError
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot

_HIGHLIGHT_REACH = 20_000
"""How many characters on each side of the cursor are searched, which is more than a screen."""
_MOST_ENTRIES = 5000


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
    async def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        if (place := definition_at(snapshot, offset)) is None:
            return None
        uri, lines = _location(place.source, [snapshot, *await server.open_snapshots()])
        return lsp.Location(uri, lines.range(place.span))

    @server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    async def highlight(params: lsp.DocumentHighlightParams) -> list[lsp.DocumentHighlight] | None:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        near = Span(offset - _HIGHLIGHT_REACH, offset + _HIGHLIGHT_REACH)
        if (uses := highlights(snapshot, offset, near)) is None:
            return None
        kinds = {uses.declaration: lsp.DocumentHighlightKind.Write}
        return [
            lsp.DocumentHighlight(snapshot.lines.range(span), kinds.get(span))
            for span in uses.spans
        ]

    @server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
    async def find_references(params: lsp.ReferenceParams) -> Json:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        opened = await server.open_snapshots()
        locations = []
        for uses in await asyncio.to_thread(references, snapshot, offset, opened):
            uri, lines = _location(uses.source, [snapshot, *opened])
            left_out = None if params.context.include_declaration else uses.declaration
            spans = np.array([span for span in uses.spans if span != left_out], np.int64)
            positions = lines.positions(spans.ravel())
            for start, end in zip(positions[::2], positions[1::2], strict=True):
                locations.append({"uri": uri, "range": {"start": start, "end": end}})
        return Json(locations)

    @server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
    async def prepare_rename(params: lsp.PrepareRenameParams) -> lsp.Range:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        try:
            return snapshot.lines.range(rename_target(snapshot, offset).span)
        except RenameError as error:
            raise RequestFailedError(str(error)) from None

    @server.feature(lsp.TEXT_DOCUMENT_RENAME)
    async def rename_everywhere(params: lsp.RenameParams) -> lsp.WorkspaceEdit:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        opened = [snapshot, *await server.open_snapshots()]
        try:
            found = await asyncio.to_thread(rename, snapshot, offset, params.new_name, opened)
        except RenameError as error:
            raise RequestFailedError(str(error)) from None
        server.require_current(*opened)
        edits = {}
        for uses in found:
            uri, lines = _location(uses.source, opened)
            edits[uri] = [lines.edit(span, params.new_name) for span in uses.spans]
        return server.workspace_edit(edits)

    @server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def symbols(
        params: lsp.DocumentSymbolParams,
    ) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
        snapshot = await server.snapshot(params.text_document.uri)
        entries = (await asyncio.to_thread(outline, snapshot))[:_MOST_ENTRIES]
        if server.client.has("text_document.document_symbol.hierarchical_document_symbol_support"):
            return _symbol_tree(entries, snapshot.lines)
        return list(_symbol_list(entries, snapshot, None))


def _location(source: Source, opened: Sequence[Snapshot]) -> tuple[str, Lines]:
    """A source's URI and lines. An open file goes by the client's own URI for it."""
    for snapshot in opened:
        if own_source(snapshot).name == source.name:
            return snapshot.uri, snapshot.lines
    return Path(source.name).as_uri(), Lines.of(source.text, opened[0].lines.encoding)


def _symbol_tree(entries: Sequence[Entry], lines: Lines) -> list[lsp.DocumentSymbol]:
    return [
        lsp.DocumentSymbol(
            entry.name,
            entry.kind,
            lines.range(entry.span),
            lines.range(entry.name_span),
            detail=entry.detail,
            children=_symbol_tree(entry.children, lines),
        )
        for entry in entries
    ]


def _symbol_list(
    entries: Sequence[Entry], snapshot: Snapshot, container: str | None
) -> Iterator[lsp.SymbolInformation]:
    for entry in entries:
        location = lsp.Location(snapshot.uri, snapshot.lines.range(entry.span))
        yield lsp.SymbolInformation(location, entry.name, entry.kind, container_name=container)
        yield from _symbol_list(entry.children, snapshot, entry.name)
