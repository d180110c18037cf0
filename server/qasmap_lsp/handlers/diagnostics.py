"""Telling the editor what is known of a file: its diagnostics, its status, and to ask again."""

from typing import Any

import numpy as np
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.base.problems import NOWHERE, Code, Problem, Severity
from qasmap.driver.settings import DeviceOrigin
from qasmap_lsp.client import REFRESHES
from qasmap_lsp.protocol import STALE_SIDECAR, STATUS
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import Json
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot

_SEVERITIES = {Severity.ERROR: 1, Severity.WARNING: 2, Severity.INFORMATION: 3, Severity.HINT: 4}
_UNNECESSARY = 1


def register(server: Server) -> None:
    server.listeners.append(lambda revision, snapshot: _announce(server, revision, snapshot))

    options = lsp.DiagnosticOptions(inter_file_dependencies=True, workspace_diagnostics=False)

    @server.feature(lsp.TEXT_DOCUMENT_DIAGNOSTIC, options)
    async def pull_diagnostics(params: lsp.DocumentDiagnosticParams) -> Json:
        revision = server.revision(params.text_document.uri)
        document = revision.document
        if server.client.has("text_document.diagnostic") and not document.is_pulled:
            document.is_pulled = True
            server.client.publish(document.uri, [], revision.version)
        snapshot = await revision.checked_snapshot()
        can_ease = any(problem.code is Code.NON_ADJACENT for problem in snapshot.violations)
        if can_ease and not server.client.can_refresh("diagnostics"):
            await revision.wait_briefly()
        if revision.lines is not document.lines:
            raise JsonRpcContentModified
        return Json({"kind": "full", "items": _diagnostics(revision, snapshot)})


def _announce(server: Server, revision: Revision, snapshot: Snapshot) -> None:
    is_pulled = revision.document.is_pulled
    diagnosis = _problems(revision, snapshot), revision.document.sidecar_warning
    has_new_diagnostics, revision.diagnosis = diagnosis != revision.diagnosis, diagnosis
    if has_new_diagnostics and not is_pulled:
        server.client.publish(snapshot.uri, _diagnostics(revision, snapshot), revision.version)
    if snapshot.setup.problem and snapshot.setup.origin is DeviceOrigin.SETTING:
        server.client.warn_once(snapshot.setup.problem.message)
    if server.client.has("experimental.qasmapStatus"):
        server.protocol.notify(STATUS, _status(revision, snapshot))
    if revision.has_news:
        for feature in REFRESHES:
            is_due = feature != "diagnostics" or (is_pulled and has_new_diagnostics)
            if is_due and server.client.can_refresh(feature):
                server.client.refresh(feature)


def _problems(revision: Revision, snapshot: Snapshot) -> list[Problem]:
    return [
        *filter(None, (snapshot.setup.problem, revision.failure)),
        *snapshot.analysis.problems,
        *(revision.findings or snapshot).violations,
        *snapshot.noisy_gates,
        *snapshot.unused_qubits,
        *revision.failed_assertions,
        *(problem for row in revision.redundant for problem in row.problems),
        *(each.problem for each in revision.suggested),
    ]


def _diagnostics(revision: Revision, snapshot: Snapshot) -> list[dict[str, Any]]:
    problems = _problems(revision, snapshot)
    first_line = snapshot.lines.line_span(0)
    spans = [first_line if problem.span == NOWHERE else problem.span for problem in problems]
    positions = snapshot.lines.positions(np.array(spans, np.int64).ravel())
    found: list[dict[str, Any]] = [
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
    if warning := revision.document.sidecar_warning:
        start, end = snapshot.lines.positions(np.array(first_line, np.int64))
        place = {"range": {"start": start, "end": end}, "severity": _SEVERITIES[Severity.WARNING]}
        found.insert(0, place | {"code": STALE_SIDECAR, "source": "qasmap", "message": warning})
    return found


def _status(revision: Revision, snapshot: Snapshot) -> dict[str, Any]:
    if snapshot.device is None and snapshot.setup.problem is None:
        state = "no-device"
    elif revision.failure or not snapshot.is_mappable:
        state = "errors"
    elif revision.is_mapping:
        state = "mapping"
    else:
        state = "ready" if revision.findings else "cancelled"
    status: dict[str, Any] = {
        "uri": snapshot.uri,
        "version": snapshot.version,
        "device": snapshot.device and snapshot.device.name,
        "deviceOrigin": snapshot.setup.origin,
        "state": state,
        "fingerprint": snapshot.fingerprint,
        "includes": [path.as_uri() for path in snapshot.includes],
        "includer": snapshot.includer and snapshot.includer.as_uri(),
    }
    if report := revision.report:
        status |= {"swaps": report.swaps, "bridges": report.bridges}
        status["resynthesizedGates"] = report.two_qubit_gates if report.resynthesized else 0
        if revision.findings:
            status |= {"depth": report.depth, "optimal": report.optimal}
            status["estimatedSuccess"] = report.estimated_success
    return status
