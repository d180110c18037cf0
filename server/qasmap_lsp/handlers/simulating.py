"""Simulating a file, in a process of its own that ends with the run."""

from dataclasses import asdict

from qasmap_lsp.features.histogram import Histogram
from qasmap_lsp.progress import Progress
from qasmap_lsp.protocol import Command, FileArguments
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker.simulating import NoisyFile, simulate_file

_FAILURE = "nothing was simulated"


def register(server: Server) -> None:
    running: set[Progress] = set()

    async def simulate(arguments: FileArguments) -> tuple[Snapshot, Histogram]:
        revision = server.revision(arguments.uri)
        title = f"Simulating {revision.document.name}"
        progress = Progress(server.client, title, arguments.work_done_token)
        # One at a time, since each may take most of the memory.
        for earlier in running:
            earlier.cancel()
        running.add(progress)
        try:
            return await progress.run(
                revision.while_current(_run(server, revision, progress, arguments.has_noise))
            )
        finally:
            running.remove(progress)

    @server.own_command(Command.SIMULATE, _FAILURE)
    async def show(arguments: FileArguments) -> None:
        server.client.tell((await simulate(arguments))[1].text)

    @server.own_request("qasmap/simulate", _FAILURE)
    async def answer(arguments: FileArguments) -> object:
        snapshot, histogram = await simulate(arguments)
        return asdict(histogram) | {"fingerprint": snapshot.fingerprint}


async def _run(
    server: Server, revision: Revision, progress: Progress, has_noise: bool
) -> tuple[Snapshot, Histogram]:
    file = revision.file(snapshot := await revision.valid_snapshot())
    if has_noise:
        if (device := snapshot.device) and not device.is_calibrated:
            raise RefusalError(f"{device.name} has no calibration, so its noise is not known")
        mapped = await revision.final_mapping()
        assert device
        file = NoisyFile(**vars(file), device=device, mapped=mapped.text)
    with revision.problems_as_refusals():
        histogram, failures = await server.worker.run_isolated(simulate_file, file, progress.reach)
    revision.show_simulation(snapshot, histogram, failures)
    return snapshot, histogram
