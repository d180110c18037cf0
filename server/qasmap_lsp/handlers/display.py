"""What the editor shows by itself: diagnostics, hints, the lens, hovers and the status."""

import asyncio
from contextlib import suppress
from typing import Any

import numpy as np
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.problems import NOWHERE, Code, Severity
from qasmap.settings import Origin
from qasmap_lsp.client import REFRESHES
from qasmap_lsp.document import Revision
from qasmap_lsp.features.cost_hover import FINDING_HOVERS
from qasmap_lsp.features.lens import lenses
from qasmap_lsp.features.resources import definition_lenses
from qasmap_lsp.protocol import Json
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot

_SEVERITIES = {Severity.ERROR: 1, Severity.WARNING: 2, Severity.INFORMATION: 3, Severity.HINT: 4}
_UNNECESSARY = 1
_PATIENCE_SECONDS = 1.0
"""How long a request that could do without the mapping waits for it."""


def register(server: Server) -> None:
    server.listeners.append(lambda revision, snapshot: _announce(server, revision, snapshot))

    options = lsp.DiagnosticOptions(inter_file_dependencies=True, workspace_diagnostics=False)

    @server.feature(lsp.TEXT_DOCUMENT_DIAGNOSTIC, options)
    async def pull_diagnostics(params: lsp.DocumentDiagnosticParams) -> Json:
        revision = server.revision(params.text_document.uri)
        document = revision.document
        if server.client.has("text_document.diagnostic") and not document.is_pulled:
            document.is_pulled = True
            _publish(server, revision, [])
        snapshot = await revision.checked()
        can_ease = any(problem.code is Code.NON_ADJACENT for problem in snapshot.misfits)
        if can_ease and not server.client.can_refresh("diagnostics"):
            await _wait_briefly(revision)
        if revision.lines is not document.lines:
            raise JsonRpcContentModified
        return Json({"kind": "full", "items": _diagnostics(revision, snapshot)})

    @server.feature(lsp.TEXT_DOCUMENT_INLAY_HINT)
    async def inlay_hints(params: lsp.InlayHintParams) -> Json:
        revision = await _settled(server, params.text_document.uri, "inlay_hint")
        hints, lines = revision.document.shown.hints, revision.lines
        rows = hints.ending_in(lines.span(params.range))
        texts = (hints.texts[number] for number in rows[:, 2].tolist())
        return Json(
            [
                {"position": position, "label": label, "tooltip": tooltip, "paddingLeft": True}
                for position, (label, tooltip) in zip(
                    lines.positions(rows[:, 1]), texts, strict=True
                )
            ]
        )

    @server.feature(lsp.TEXT_DOCUMENT_CODE_LENS)
    async def code_lenses(params: lsp.CodeLensParams) -> list[lsp.CodeLens]:
        revision = await _settled(server, params.text_document.uri, "code_lens")
        snapshot = await revision.checked()
        arguments = [{"uri": snapshot.uri}]
        row = lenses(snapshot, revision.document.shown.report, revision.is_mapping)
        # Neovim sorts a line's lenses by column, and shuffles those that tie.
        places = (lsp.Position(0, column) for column in range(len(row)))
        return [
            lsp.CodeLens(
                lsp.Range(place, place),
                lsp.Command(title=title, command=command, arguments=arguments),
            )
            for place, (title, command) in zip(places, row, strict=True)
        ] + [
            lsp.CodeLens(snapshot.lines.range(span), lsp.Command(title=title, command=""))
            for span, title in await asyncio.to_thread(definition_lenses, snapshot)
        ]

    @server.feature(lsp.TEXT_DOCUMENT_HOVER)
    async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
        revision = server.revision(params.text_document.uri)
        snapshot = await revision.snapshot()
        offset = snapshot.lines.offset(params.position)
        parts = [feature(snapshot, offset) for feature in server.hovers]
        if findings := revision.findings:
            parts += (feature(snapshot, findings, offset) for feature in FINDING_HOVERS)
        if not (found := [part for part in parts if part]):
            return None
        text = "\n\n---\n\n".join(markdown for _, markdown in found)
        kinds = server.client.has("text_document.hover.content_format") or ["markdown"]
        kind = lsp.MarkupKind.Markdown if "markdown" in kinds else lsp.MarkupKind.PlainText
        content = lsp.MarkupContent(kind, text)
        return lsp.Hover(content, snapshot.lines.range(found[0][0]))


async def _settled(server: Server, uri: str, feature: str) -> Revision:
    """The revision to answer from. A client that we cannot tell to ask again waits for mapping."""
    asked = server.revision(uri)
    while (revision := server.revision(uri)).lines is asked.lines:
        snapshot, shown = await revision.checked(), revision.document.shown
        if not server.client.can_refresh(feature):
            await revision.settled.wait()
        elif shown.report is None or shown.device != snapshot.device:
            await _wait_briefly(revision)
        if not revision.is_superseded:
            return revision
    raise JsonRpcContentModified


async def _wait_briefly(revision: Revision) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_PATIENCE_SECONDS):
            await revision.settled.wait()


def _announce(server: Server, revision: Revision, snapshot: Snapshot) -> None:
    is_pulled = revision.document.is_pulled
    if not is_pulled:
        _publish(server, revision, _diagnostics(revision, snapshot))
    if snapshot.setup.problem and snapshot.setup.origin is Origin.SETTING:
        server.client.warn_once(snapshot.setup.problem.message)
    if server.client.has("experimental.qasmapStatus"):
        server.protocol.notify("qasmap/status", _status(revision, snapshot))
    if revision.has_news:
        for feature in REFRESHES:
            if server.client.can_refresh(feature) and (is_pulled or feature != "diagnostics"):
                server.client.refresh(feature)


def _publish(server: Server, revision: Revision, diagnostics: list[dict[str, Any]]) -> None:
    params = {"uri": revision.document.uri, "version": revision.version, "diagnostics": diagnostics}
    server.protocol.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, Json(params))


def _diagnostics(revision: Revision, snapshot: Snapshot) -> list[dict[str, Any]]:
    problems = [
        *filter(None, (snapshot.setup.problem, revision.failure)),
        *snapshot.analysis.problems,
        *(revision.findings or snapshot).misfits,
        *snapshot.noisy_gates,
        *(problem for row in revision.redundant for problem in row.problems),
    ]
    first_line = snapshot.lines.line_span(0)
    spans = [first_line if problem.span == NOWHERE else problem.span for problem in problems]
    positions = snapshot.lines.positions(np.array(spans, np.int64).ravel())
    return [
        {
            "range": {"start": start, "end": end},
            "severity": _SEVERITIES[problem.severity],
            "code": problem.code.value,
            "source": "qasmap",
            "message": problem.message,
            **({"tags": [_UNNECESSARY]} if problem.code is Code.REDUNDANT else {}),
        }
        for problem, start, end in zip(problems, positions[::2], positions[1::2], strict=True)
    ]


def _status(revision: Revision, snapshot: Snapshot) -> dict[str, Any]:
    if snapshot.device is None and snapshot.setup.problem is None:
        state = "no-device"
    elif revision.failure or not snapshot.is_mappable:
        state = "errors"
    else:
        state = "mapping" if revision.is_mapping else "ready"
    status: dict[str, Any] = {
        "uri": snapshot.uri,
        "version": snapshot.version,
        "device": snapshot.device and snapshot.device.name,
        "deviceOrigin": snapshot.setup.origin,
        "state": state,
    }
    if revision.findings:
        report = revision.findings.report
        status |= {key: getattr(report, key) for key in ("swaps", "bridges", "depth", "optimal")}
        status["estimatedSuccess"] = report.estimated_success
    return status
