"""Choosing a file's device, and comparing the catalogue's."""

from dataclasses import replace
from typing import Any

from qasmap.base.problems import ProblemError
from qasmap.driver.comparison import Comparison, comparison_of, options_for_comparison, rank
from qasmap.driver.settings import device_comment_edit
from qasmap.target.width import width_problem
from qasmap_devices import Device, catalogue_names, load_device
from qasmap_lsp.features.lens import figures
from qasmap_lsp.progress import Progress
from qasmap_lsp.protocol import Command, FileArguments
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.rpc import Json
from qasmap_lsp.server import Server
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs

_NOT_COMPARED = "nothing was compared"


def register(server: Server) -> None:
    @server.own_command(Command.CHOOSE_DEVICE, "the device was not changed")
    async def choose(arguments: FileArguments) -> None:
        if name := arguments.device or await _ask_for_device(server, arguments.uri):
            revision = server.revision(arguments.uri)
            load_device(name, revision.folder)
            edit = revision.lines.edit(*device_comment_edit(revision.lines.text, name))
            await server.client.apply(
                "Choose a device", server.workspace_edit({arguments.uri: [edit]})
            )

    @server.own_command(Command.COMPARE_DEVICES, _NOT_COMPARED)
    async def show_comparison(arguments: FileArguments) -> None:
        name, rows = (
            server.revision(arguments.uri).document.name,
            await _comparison(server, arguments),
        )
        summary = ";\n".join(f"{row.device}: {_outcome(row)}" for row in rows)
        server.client.tell(f"{name}, best first:\n{summary}")

    @server.feature("qasmap/devices")
    def devices(_params: Any) -> Json:
        chips = _catalogue().items()
        return Json([{"name": name, "description": _description(chip)} for name, chip in chips])

    @server.own_request("qasmap/compare", _NOT_COMPARED)
    async def compare(arguments: FileArguments) -> object:
        rows = await _comparison(server, arguments)
        return [{"name": row.device, "description": _outcome(row)} for row in rows]


async def _ask_for_device(server: Server, uri: str) -> str | None:
    snapshot = await server.revision(uri).checked_snapshot()
    line = f"line:{max(snapshot.analysis.circuit.qubit_count, 2)}"
    return await server.client.choice("Map to which device?", [*_large_enough(snapshot), line])


async def _comparison(server: Server, arguments: FileArguments) -> list[Comparison]:
    revision = server.revision(arguments.uri)
    snapshot = await revision.valid_snapshot()
    if not (chips := _large_enough(snapshot)):
        raise RefusalError("no chip in the catalogue has enough qubits")
    title = f"Comparing devices for {revision.document.name}"
    progress = Progress(server.client, title, arguments.work_done_token)

    async def compare() -> list[Comparison]:
        rows: list[Comparison] = []
        # One at a time, which leaves a thread for the files being edited.
        for name, chip in chips.items():
            job = revision.job(snapshot, chip)
            job = replace(job, options=options_for_comparison(job.options, chip))
            try:
                rows.append(comparison_of(name, await server.worker.run(jobs.report_on, job)))
            except ProblemError as error:
                rows.append(Comparison(name, error=error.problem.message))
            progress.reach(len(rows) / len(chips))
        return sorted(rows, key=rank)

    return await progress.run(compare())


def _catalogue() -> dict[str, Device]:
    return {name: load_device(name) for name in catalogue_names()}


def _description(device: Device) -> str:
    couplers = f"{len(device.live_edges)} {'directed ' if device.directed else ''}couplers"
    return f"{device.qubits} qubits, {couplers}{', calibrated' if device.is_calibrated else ''}"


def _large_enough(snapshot: Snapshot) -> dict[str, Device]:
    circuit = snapshot.analysis.circuit
    return {name: chip for name, chip in _catalogue().items() if not width_problem(circuit, chip)}


def _outcome(row: Comparison) -> str:
    return row.error or figures(row)
