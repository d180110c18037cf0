"""The action and the command that unmap a file. The worker makes and verifies the edit."""

from collections.abc import Iterator

from lsprotocol import types as lsp

from qasmap.base.problems import Span
from qasmap.base.words import counted
from qasmap_lsp.protocol import ActionKind, Command, FileArguments
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs


def register(server: Server) -> None:
    @server.own_command(Command.UNMAP, "nothing was changed")
    async def unmap(arguments: FileArguments) -> None:
        edit = await unmapping_edit(server, server.revision(arguments.uri))
        await server.client.apply("Unmap", edit)


def unmapping_actions(snapshot: Snapshot) -> Iterator[lsp.CodeAction]:
    """It is offered even where it will be refused, so that the user learns why."""
    if snapshot.mapped_file and not snapshot.analysis.errors:
        data = {"uri": snapshot.uri, "version": snapshot.version, "unmap": True}
        yield lsp.CodeAction("Unmap to the source's qubits", ActionKind.UNMAP, data=data)


async def unmapping_edit(server: Server, revision: Revision) -> lsp.WorkspaceEdit:
    """One edit, and so one undo step. Raises one of `REFUSALS`."""
    snapshot = await revision.valid_snapshot()
    with revision.problems_as_refusals():
        result = await server.worker.run(jobs.unmap, revision.file(snapshot))
    server.require_current(snapshot)
    if result.kept_bridges:
        server.client.tell(f"the gates of {counted(result.kept_bridges, 'unmarked bridge')} stay")
    edit = snapshot.lines.edit(Span(0, len(snapshot.text)), result.qasm)
    return server.workspace_edit({snapshot.uri: [edit]})
