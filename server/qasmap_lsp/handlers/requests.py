"""Requests for clients that draw the results themselves. `docs/protocol.md` describes them."""

import asyncio
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from qasmap.comparison import Comparison, at_its_best, comparison_of
from qasmap.fit import width_problem
from qasmap.problems import ProblemError
from qasmap_devices import Device, DeviceError, catalogue_names, load_device
from qasmap_lsp.document import NotMappedError, Revision, SupersededError
from qasmap_lsp.mapped import Mapped
from qasmap_lsp.protocol import Json, RequestFailedError, Target
from qasmap_lsp.server import Server
from qasmap_lsp.worker import jobs


def register(server: Server) -> None:
    @server.feature("qasmap/mapped")
    async def mapped(params: Any) -> Json:
        try:
            revision, result = await latest_mapping(server, Target.of(params).uri)
        except NotMappedError as error:
            raise RequestFailedError(f"there is no mapping, because {error}") from None
        report = asdict(result.report)
        return Json({"version": revision.version, "text": result.text, "report": report})

    @server.feature("qasmap/devices")
    def devices(_params: Any) -> Json:
        return Json(
            [
                {"name": name, "qubits": device.qubits, "description": _described(device)}
                for name, device in catalogue().items()
            ]
        )

    @server.feature("qasmap/compare")
    async def compare(params: Any) -> Json:
        target = Target.of(params)
        try:
            rows = await comparison(server, server.revision(target.uri), target.devices)
        except NotMappedError as error:
            raise RequestFailedError(f"nothing was compared, because {error}") from None
        return Json([_as_json(row) for row in rows])

    @server.feature("qasmap/view")
    async def view(params: Any) -> Json:
        uri = Target.of(params).uri
        try:
            revision, _ = await latest_mapping(server, uri)
            snapshot = await revision.snapshot()
            assert snapshot.device
            job = revision.job(snapshot, snapshot.device)
            model = await server.worker.run(jobs.view_route, job, quick=True)
        except (NotMappedError, ProblemError):
            snapshot = await server.snapshot(uri)
            if snapshot.device is None:
                return Json(None)
            model = await server.worker.run(jobs.view_chip, snapshot.device, quick=True)
        return Json({"version": snapshot.version, "model": model})


async def latest_mapping(server: Server, uri: str) -> tuple[Revision, Mapped]:
    """Follows edits until one version has been mapped. Raises `NotMappedError`."""
    while True:
        revision = server.revision(uri)
        try:
            return revision, await revision.final()
        except SupersededError:
            continue


def catalogue() -> dict[str, Device]:
    return {name: load_device(name) for name in catalogue_names()}


async def comparison(
    server: Server, revision: Revision, names: Sequence[str] | None
) -> list[Comparison]:
    """A row per device: by default, each catalogue chip that fits. Raises `NotMappedError`."""
    snapshot = await revision.checked()
    revision.check_for(next(iter(snapshot.analysis.errors), None))
    circuit = snapshot.analysis.circuit
    names = names or [n for n, chip in catalogue().items() if not width_problem(circuit, chip)]

    async def row(name: str) -> Comparison:
        try:
            job = revision.job(snapshot, load_device(name, revision.folder))
            job = replace(job, options=at_its_best(job.options, job.device))
            return comparison_of(name, await server.worker.run(jobs.report_on, job))
        except DeviceError as error:
            return Comparison(name, error=error.message)
        except ProblemError as error:
            return Comparison(name, error=error.problem.message)

    async def rows() -> list[Comparison]:
        # One at a time, which leaves a thread for the files being edited.
        return [await row(name) for name in names]

    work = asyncio.create_task(rows())
    try:
        with server.client.progress(f"Comparing devices for {revision.document.name}", work.cancel):
            await asyncio.wait([work])
    finally:
        work.cancel()
    if work.cancelled():
        raise NotMappedError("it was cancelled")
    return work.result()


def _as_json(row: Comparison) -> dict[str, Any]:
    figures = {key: getattr(row, key) for key in ("device", "swaps", "bridges", "depth")}
    figures["estimatedSuccess"] = row.estimated_success
    return figures | ({"error": row.error} if row.error else {})


def _described(device: Device) -> str:
    couplers = f"{len(device.live_edges)} {'directed ' if device.directed else ''}couplers"
    return f"{device.qubits} qubits, {couplers}{', calibrated' if device.is_calibrated else ''}"
