"""The state at the cursor. The worker finds it, and an edit cancels that."""

import asyncio
from typing import Any
from weakref import WeakKeyDictionary

from pygls.exceptions import JsonRpcContentModified, JsonRpcInvalidParams

from qasmap.base.problems import Span
from qasmap_lsp.features.state import qubit_operand_at
from qasmap_lsp.markdown import escape
from qasmap_lsp.protocol import FileArguments
from qasmap_lsp.refusal import REFUSALS, SupersededError, cause_of
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import Json, RequestFailedError
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import states

_HOVER_SECONDS = 0.5
"""A hover waits no longer. The work goes on, so that the next one has the answer."""
_FAILURE = "no state is shown, because"

_hovered: WeakKeyDictionary[Snapshot, tuple[Span, asyncio.Task[str]]] = WeakKeyDictionary()


def register(server: Server) -> None:
    @server.feature("qasmap/state")
    async def state(params: Any) -> Json:
        revision = server.revision(FileArguments.of(params).uri)
        if not isinstance(line := params.get("line"), int) or line < 0:
            raise JsonRpcInvalidParams("`line` must be the number of a line, from 0")
        try:
            snapshot = await revision.valid_snapshot()
            span = snapshot.lines.line_span(min(line, snapshot.lines.line_at(len(snapshot.text))))
            with revision.problems_as_refusals():
                job = server.worker.run(states.state_at, revision.file(snapshot), span)
                return Json({"version": snapshot.version} | await revision.while_current(job))
        except SupersededError:
            raise JsonRpcContentModified from None
        except REFUSALS as error:
            raise RequestFailedError(f"{_FAILURE} {cause_of(error)}") from None


async def state_hover(
    server: Server, revision: Revision, snapshot: Snapshot, offset: int
) -> tuple[Span, str] | None:
    operand = qubit_operand_at(snapshot, offset)
    if operand is None or snapshot.analysis.errors or snapshot.needs_includer:
        return None
    known, task = _hovered.get(snapshot, (None, None))
    if task is None or known != operand:
        if task:
            task.cancel()
        task = asyncio.create_task(_describe(server, revision, snapshot, operand))
        _hovered[snapshot] = operand, task
    await asyncio.wait([task], timeout=_HOVER_SECONDS)
    return (
        (operand, task.result()) if task.done() and not task.cancelled() and task.result() else None
    )


async def _describe(server: Server, revision: Revision, snapshot: Snapshot, operand: Span) -> str:
    lines = snapshot.lines
    line, typed = lines.line_span(lines.line_at(operand.start)), operand.of(snapshot.text)
    try:
        job = server.worker.run(states.operand_at, revision.file(snapshot), line, typed)
        return await revision.while_current(job)
    except SupersededError:
        return ""
    except REFUSALS as error:
        return escape(f"{_FAILURE.capitalize()} {cause_of(error)}.")
