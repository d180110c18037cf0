"""The actions that optimise and inline. The worker makes and verifies their edits on demand."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified

from qasmap.problems import ProblemError, Span
from qasmap_lsp.document import NotMappedError, Revision
from qasmap_lsp.features.optimizing import Goal, offers
from qasmap_lsp.protocol import RequestFailedError, Target
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs

OPTIMIZE = "qasmap.optimize"
KINDS = ["refactor.inline.qasmap", "refactor.rewrite.optimize", "source.optimize.qasmap"]
_NO_CHANGE = "there is nothing here that can be changed"


def register(server: Server) -> None:
    @server.command(OPTIMIZE)
    async def optimize(*arguments: Any) -> None:
        if edit := await _edit(server, arguments[0] if arguments else None):
            await server.workspace_apply_edit_async(lsp.ApplyWorkspaceEditParams(edit, "Optimise"))
        else:
            server.client.tell(_NO_CHANGE)


def optimizing_actions(
    revision: Revision, snapshot: Snapshot, span: Span, context: lsp.CodeActionContext
) -> Iterator[lsp.CodeAction]:
    for title, kind, goal, (start, end) in offers(snapshot, revision.redundant, span):
        if context.only or not kind.startswith("source"):
            data = {"uri": snapshot.uri, "version": snapshot.version}
            data |= {"goal": goal.value, "start": start, "end": end}
            yield lsp.CodeAction(title, kind, data=data)


async def complete_optimizing(
    server: Server, actions: list[lsp.CodeAction], context: lsp.CodeActionContext
) -> list[lsp.CodeAction]:
    """For a client that cannot ask for edits later. A light bulb must not wait for them."""
    for action in actions:
        data, action.data = action.data, None
        if context.trigger_kind == lsp.CodeActionTriggerKind.Automatic:
            action.command = lsp.Command(title=action.title, command=OPTIMIZE, arguments=[data])
        else:
            with suppress(RequestFailedError):
                action.edit = await _edit(server, data)
    return [action for action in actions if action.command or action.edit]


async def resolve_optimizing(server: Server, action: lsp.CodeAction) -> lsp.CodeAction:
    action.edit = await _edit(server, action.data)
    if action.edit is None:
        server.client.tell(_NO_CHANGE)
    return action


async def _edit(server: Server, data: Any) -> lsp.WorkspaceEdit | None:
    """`data` is an action's, or just a `uri` for the whole file as it is now."""
    revision = server.revision(Target.of(data).uri)
    if data.get("version", revision.version) != revision.version:
        raise JsonRpcContentModified
    snapshot = await revision.snapshot()
    text = snapshot.text
    try:
        goal = Goal(data.get("goal", Goal.OPTIMIZE))
        span = Span(int(data.get("start", 0)), int(data.get("end", len(text))))
        revision.check_for(next(iter(snapshot.analysis.errors), None))
        result = await server.worker.run(jobs.optimized, revision.file(snapshot), goal, span)
    except (NotMappedError, ProblemError, TypeError, ValueError) as error:
        cause = error.problem.message if isinstance(error, ProblemError) else error
        raise RequestFailedError(f"nothing was changed, because {cause}") from None
    server.require_current(snapshot)
    return result and server.workspace_edit({snapshot.uri: [snapshot.lines.edit(*result)]})
