"""The actions that optimise and inline. The worker makes and verifies their edits on demand."""

from collections.abc import Iterator
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified, JsonRpcInvalidParams

from qasmap.base.problems import Span
from qasmap_lsp.features.optimizing import Goal, offers
from qasmap_lsp.protocol import Command, FileArguments
from qasmap_lsp.refusal import REFUSALS, cause_of
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs

NO_CHANGE = "there is nothing here that can be changed"


def register(server: Server) -> None:
    @server.command(Command.OPTIMIZE.value)
    async def optimize(argument: Any) -> None:
        try:
            if edit := await optimizing_edit(server, argument):
                await server.client.apply("Optimise", edit)
            else:
                server.client.tell(NO_CHANGE)
        except REFUSALS as error:
            server.client.warn(f"nothing was changed, because {cause_of(error)}")


def optimizing_actions(
    revision: Revision, snapshot: Snapshot, span: Span, context: lsp.CodeActionContext
) -> Iterator[lsp.CodeAction]:
    found = offers(snapshot, revision.redundant, revision.suggested, span)
    for title, kind, goal, (start, end) in found:
        if context.only or not kind.startswith("source"):
            data = {"uri": snapshot.uri, "version": snapshot.version}
            data |= {"goal": goal.value, "start": start, "end": end}
            yield lsp.CodeAction(title, kind, data=data)


async def optimizing_edit(server: Server, data: Any) -> lsp.WorkspaceEdit | None:
    """The edit for an action's `data`, or for a whole file's `uri`. Raises one of `REFUSALS`."""
    revision = server.revision(FileArguments.of(data).uri)
    if data.get("version", revision.version) != revision.version:
        raise JsonRpcContentModified
    try:
        goal = Goal(data.get("goal", Goal.OPTIMIZE))
        span = Span(int(data.get("start", 0)), int(data.get("end", len(revision.lines.text))))
    except (TypeError, ValueError, OverflowError):
        raise JsonRpcInvalidParams("this is not the data of one of our actions") from None
    snapshot = await revision.valid_snapshot()
    result = await server.worker.run(jobs.optimize, revision.file(snapshot), goal, span)
    server.require_current(snapshot)
    return result and server.workspace_edit({snapshot.uri: [snapshot.lines.edit(*result)]})
