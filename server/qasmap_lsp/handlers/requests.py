"""The mapping, for clients that show it themselves."""

from qasmap_lsp.protocol import FileArguments
from qasmap_lsp.refusal import REFUSALS
from qasmap_lsp.server import Server
from qasmap_lsp.worker import jobs


def register(server: Server) -> None:
    @server.own_request("qasmap/mapped", "there is no mapping")
    async def mapped(arguments: FileArguments) -> object:
        revision, result = await server.latest_mapping(arguments.uri)
        return {"version": revision.version, "text": result.text}

    @server.own_request("qasmap/profile", "there are no costs")
    async def profile(arguments: FileArguments) -> object:
        revision, _ = await server.latest_mapping(arguments.uri)
        snapshot = await revision.snapshot()
        assert snapshot.device
        job = revision.job(snapshot, snapshot.device)
        ranking = await server.worker.run(jobs.rank_costs, job, quick=True)
        return {"version": snapshot.version} | ranking

    @server.own_request("qasmap/view", "there is no view")
    async def view(arguments: FileArguments) -> object:
        try:
            revision, _ = await server.latest_mapping(arguments.uri)
            snapshot = await revision.snapshot()
            assert snapshot.device
            job = revision.job(snapshot, snapshot.device)
            model = await server.worker.run(jobs.view_route, job, quick=True)
        except REFUSALS:
            snapshot = await server.snapshot(arguments.uri)
            if snapshot.device is None:
                return None
            model = await server.worker.run(jobs.view_chip, snapshot.device, quick=True)
        return {"version": snapshot.version, "model": model}
