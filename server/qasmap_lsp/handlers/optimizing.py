"""The actions that optimise and inline. The worker makes and verifies their edits on demand."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified, JsonRpcInvalidParams

from qasmap.problems import Span
from qasmap_lsp.features.optimizing import Goal, offers
from qasmap_lsp.protocol import Command, Target
from qasmap_lsp.refusal import REFUSALS, RefusalError, cause_of
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import RequestFailedError
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs

_NO_CHANGE = "there is nothing here that can be changed"


def register(server: Server) -> None:
    @server.command(Command.OPTIMIZE.value)
    async def optimize(argument: Any) -> None:
        if edit := await _edit(server, argument):
            try:
                await server.client.apply("Optimise", edit)
            except RefusalError as error:
                server.client.warn(f"nothing was changed, because {error}")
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
            action.command = lsp.Command(
                title=action.title, command=Command.OPTIMIZE, arguments=[data]
            )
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
    try:
        goal = Goal(data.get("goal", Goal.OPTIMIZE))
        span = Span(int(data.get("start", 0)), int(data.get("end", len(revision.lines.text))))
    except (TypeError, ValueError, OverflowError):
        raise JsonRpcInvalidParams("this is not the data of one of our actions") from None
    try:
        snapshot = await revision.without_errors()
        result = await server.worker.run(jobs.optimized, revision.file(snapshot), goal, span)
    except REFUSALS as error:
        raise RequestFailedError(f"nothing was changed, because {cause_of(error)}") from None
    server.require_current(snapshot)
    return result and server.workspace_edit({snapshot.uri: [snapshot.lines.edit(*result)]})
