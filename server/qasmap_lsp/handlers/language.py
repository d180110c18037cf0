"""Help with writing: completion, signatures, formatting, colours and folds."""

import asyncio

from lsprotocol import types as lsp

from qasmap.base.problems import Span
from qasmap_lsp.features import semantic_tokens as colors
from qasmap_lsp.features.completion import completions
from qasmap_lsp.features.folding import folds
from qasmap_lsp.features.formatting import formatting_edits
from qasmap_lsp.features.signature import signature_at
from qasmap_lsp.rpc import Json
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot

_LAST_BASIC_KIND = lsp.CompletionItemKind.Reference
"""A client that lists no kinds knows no later one."""
_MOST_FOLDS = 5000
_LONGEST_COLORED_WHOLE = 2**20
"""Past this many characters, sending every name's colour after each edit would hold up typing."""


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(['"', "/", "="]))
    async def complete(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        replaced, items, is_path = await asyncio.to_thread(completions, snapshot, offset)
        if params.context and params.context.trigger_character:
            # In code these characters are operators, and a list would only be in the way.
            items = items if is_path else []
        has_snippets = server.client.has("text_document.completion.completion_item.snippet_support")
        has_kinds = server.client.has("text_document.completion.completion_item_kind.value_set")
        lines = snapshot.lines
        return [
            lsp.CompletionItem(
                item.label,
                kind=item.kind if has_kinds or item.kind <= _LAST_BASIC_KIND else None,
                detail=item.detail or None,
                documentation=item.documentation or None,
                sort_text=f"{number:05}",
                text_edit=lines.edit(replaced, (has_snippets and item.snippet) or item.label),
                insert_text_format=lsp.InsertTextFormat(2 if has_snippets and item.snippet else 1),
                additional_text_edits=item.also and [lines.edit(*item.also)],
            )
            for number, item in enumerate(items)
        ]

    @server.feature(
        lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpOptions(["(", ","], [")", " "])
    )
    async def signature_help(params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
        snapshot, offset = await server.snapshot_at(params.text_document.uri, params.position)
        if (found := signature_at(snapshot, offset)) is None:
            return None
        label, width = found.label, snapshot.lines.width
        has_offsets = server.client.has(
            "text_document.signature_help.signature_information"
            ".parameter_information.label_offset_support"
        )
        parameters = [
            lsp.ParameterInformation(
                (width(label[:start]), width(label[:end])) if has_offsets else label[start:end]
            )
            for start, end in found.parameters
        ]
        active = len(parameters) if found.active is None else found.active
        signature = lsp.SignatureInformation(label, found.documentation or None, parameters, active)
        return lsp.SignatureHelp([signature], 0, active)

    @server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
    async def format_file(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
        return await _format(server, params.text_document.uri, None)

    @server.feature(lsp.TEXT_DOCUMENT_RANGE_FORMATTING)
    async def format_range(params: lsp.DocumentRangeFormattingParams) -> list[lsp.TextEdit]:
        return await _format(server, params.text_document.uri, params.range)

    @server.feature(lsp.TEXT_DOCUMENT_FOLDING_RANGE)
    async def folding_ranges(params: lsp.FoldingRangeParams) -> list[lsp.FoldingRange]:
        found = await asyncio.to_thread(folds, await server.snapshot(params.text_document.uri))
        most = server.client.has("text_document.folding_range.range_limit") or _MOST_FOLDS
        return [lsp.FoldingRange(first, last, kind=kind) for first, last, kind in found[:most]]

    legend = lsp.SemanticTokensLegend(colors.TYPES, colors.MODIFIERS)

    @server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, legend)
    async def all_tokens(params: lsp.SemanticTokensParams) -> Json | None:
        snapshot = await server.snapshot(params.text_document.uri)
        if len(snapshot.text) > _LONGEST_COLORED_WHOLE:
            return None
        return await _tokens(snapshot, Span(0, len(snapshot.text)))

    @server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, legend)
    async def some_tokens(params: lsp.SemanticTokensRangeParams) -> Json:
        snapshot = await server.snapshot(params.text_document.uri)
        return await _tokens(snapshot, snapshot.lines.span(params.range))


async def _tokens(snapshot: Snapshot, span: Span) -> Json:
    return Json({"data": await asyncio.to_thread(colors.semantic_tokens, snapshot, span)})


async def _format(server: Server, uri: str, where: lsp.Range | None) -> list[lsp.TextEdit]:
    snapshot = await server.snapshot(uri)
    within = snapshot.lines.span(where) if where else None
    edits = await asyncio.to_thread(formatting_edits, snapshot, within)
    server.require_current(snapshot)
    return [snapshot.lines.edit(*edit) for edit in edits]
