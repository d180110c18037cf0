"""Simulating a file, in a process of its own that ends with the run."""

from dataclasses import asdict

from qasmap_lsp.features.histogram import Histogram
from qasmap_lsp.progress import Progress
from qasmap_lsp.protocol import Command, Target
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker.simulating import simulated

_FAILURE = "nothing was simulated"


def register(server: Server) -> None:
    running: set[Progress] = set()

    async def simulate(target: Target) -> tuple[Snapshot, Histogram]:
        revision = server.revision(target.uri)
        title = f"Simulating {revision.document.name}"
        progress = Progress(server.client, title, target.work_done_token)
        # One at a time, since each may take most of the memory.
        for earlier in running:
            earlier.cancel()
        running.add(progress)
        try:
            return await progress.run(revision.while_current(_run(server, revision, progress)))
        finally:
            running.remove(progress)

    @server.own_command(Command.SIMULATE, _FAILURE)
    async def show(target: Target) -> None:
        server.client.tell((await simulate(target))[1].text)

    @server.own_request("qasmap/simulate", _FAILURE)
    async def answer(target: Target) -> object:
        snapshot, histogram = await simulate(target)
        return asdict(histogram) | {"fingerprint": snapshot.fingerprint}


async def _run(
    server: Server, revision: Revision, progress: Progress
) -> tuple[Snapshot, Histogram]:
    file = revision.file(snapshot := await revision.without_errors())
    with revision.naming_lines():
        revision.histogram = await server.worker.run_apart(simulated, file, progress.reach)
    return snapshot, revision.histogram
