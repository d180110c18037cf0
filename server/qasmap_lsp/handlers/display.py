"""What the editor shows of the mapping: hints, lenses and hovers."""

import asyncio

import numpy as np
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.base.problems import Span
from qasmap_lsp.features.cost_hover import FINDING_HOVERS
from qasmap_lsp.features.hover import meaning_at
from qasmap_lsp.features.lens import lenses, timing_lenses
from qasmap_lsp.features.mapped_file import operand_hints
from qasmap_lsp.features.resources import definition_lenses
from qasmap_lsp.handlers.state import state_hover
from qasmap_lsp.mapped import Hints
from qasmap_lsp.markdown import code_block, plain
from qasmap_lsp.positions import Lines
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import Json
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_INLAY_HINT)
    async def inlay_hints(params: lsp.InlayHintParams) -> Json:
        revision = await _revision_to_show(server, params.text_document.uri, "inlay_hint")
        hints, lines = revision.document.display.hints, revision.lines
        # Some clients ask for those of a whole file, which must not hold up the others.
        costs = await asyncio.to_thread(_hints_in, hints, lines, lines.span(params.range))
        snapshot = await revision.checked_snapshot()
        return Json(costs + await asyncio.to_thread(_operand_hints, snapshot, params.range))

    @server.feature(lsp.TEXT_DOCUMENT_CODE_LENS)
    async def code_lenses(params: lsp.CodeLensParams) -> list[lsp.CodeLens]:
        revision = await _revision_to_show(server, params.text_document.uri, "code_lens")
        snapshot = await revision.checked_snapshot()
        arguments = [{"uri": snapshot.uri}]
        document = revision.document
        row = lenses(snapshot, document.display.report, revision.is_mapping, document.saved)
        # Neovim sorts a line's lenses by column, and shuffles those that tie.
        places = (lsp.Position(0, column) for column in range(len(row)))
        labels = timing_lenses(snapshot, document.display.report)
        labels += await asyncio.to_thread(definition_lenses, snapshot)
        return [
            lsp.CodeLens(
                lsp.Range(place, place),
                lsp.Command(title=title, command=command, arguments=arguments),
            )
            for place, (title, command) in zip(places, row, strict=True)
        ] + [
            lsp.CodeLens(snapshot.lines.range(span), lsp.Command(title=title, command=""))
            for span, title in labels
        ]

    @server.feature(lsp.TEXT_DOCUMENT_HOVER)
    async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
        revision = server.revision(params.text_document.uri)
        snapshot = await revision.snapshot()
        offset = snapshot.lines.offset(params.position)
        parts = [meaning_at(snapshot, offset)]
        if findings := revision.findings:
            parts += (feature(snapshot, findings, offset) for feature in FINDING_HOVERS)
        parts.append(await state_hover(server, revision, snapshot, offset))
        if revision.histogram and params.position.line == 0:
            # Some editors show only one line of a message.
            parts.append((snapshot.lines.line_span(0), code_block(revision.histogram.text, "text")))
        if not (found := [part for part in parts if part]):
            return None
        text = "\n\n---\n\n".join(markdown for _, markdown in found)
        kinds = server.client.has("text_document.hover.content_format") or ["markdown"]
        if "markdown" in kinds:
            content = lsp.MarkupContent(lsp.MarkupKind.Markdown, text)
        else:
            content = lsp.MarkupContent(lsp.MarkupKind.PlainText, plain(text))
        return lsp.Hover(content, snapshot.lines.range(found[0][0]))


def _hints_in(hints: Hints, lines: Lines, span: Span) -> list[dict[str, object]]:
    rows = hints.ending_in(span)
    texts = map(hints.text, rows[:, 2].tolist())
    return [
        {"position": position, "label": label, "tooltip": tooltip, "paddingLeft": True}
        for position, (label, tooltip) in zip(lines.positions(rows[:, 1]), texts, strict=True)
    ]


def _operand_hints(snapshot: Snapshot, shown: lsp.Range) -> list[dict[str, object]]:
    if snapshot.mapped_file is None:
        return []
    hints = list(operand_hints(snapshot.mapped_file, snapshot.lines.span(shown)))
    positions = snapshot.lines.positions(np.array([hint.offset for hint in hints], np.int64))
    return [
        {"position": position, "label": label, "tooltip": tooltip, "kind": lsp.InlayHintKind.Type}
        for position, (_, label, tooltip) in zip(positions, hints, strict=True)
    ]


async def _revision_to_show(server: Server, uri: str, feature: str) -> Revision:
    """The revision to answer from. A client that we cannot tell to ask again waits for mapping."""
    asked = server.revision(uri)
    while (revision := server.revision(uri)).lines is asked.lines:
        snapshot, shown = await revision.checked_snapshot(), revision.document.display
        if not server.client.can_refresh(feature):
            await revision.settled.wait()
        elif shown.report is None or shown.device != snapshot.device:
            await revision.wait_briefly()
        else:
            await revision.repaired.wait()
        if not revision.is_superseded:
            return revision
    raise JsonRpcContentModified
