"""Choosing a file's device, and comparing devices."""

import asyncio
from contextlib import suppress
from typing import Any

from qasmap.base.problems import ProblemError
from qasmap.circuit import Circuit
from qasmap.driver.comparison import Comparison, comparison_of, rank
from qasmap.driver.report import Report
from qasmap.driver.settings import device_comment_edit
from qasmap.target.width import width_problem
from qasmap_devices import Device, catalogue_names, load_device
from qasmap_lsp.device_files import description, devices_near
from qasmap_lsp.features.lens import figures
from qasmap_lsp.inputs import path_of
from qasmap_lsp.progress import Progress
from qasmap_lsp.protocol import Command, FileArguments
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.revision import Revision
from qasmap_lsp.rpc import Json
from qasmap_lsp.server import Server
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
        summary = ";\n".join(f"{row.device}: {_outcome(row)}" for row, _ in rows)
        server.client.tell(f"{name}, best first:\n{summary}")

    @server.feature("qasmap/devices")
    async def devices(params: Any) -> Json:
        current, chips = None, _catalogue()
        if isinstance(params, dict) and "uri" in params:
            revision = server.revision(FileArguments.of(params).uri)
            current, chips = (await revision.snapshot()).device, await _choices(server, revision)
        return Json(
            [_row(name, description(chip), chip == current) for name, chip in chips.items()]
        )

    @server.own_request("qasmap/compare", _NOT_COMPARED)
    async def compare(arguments: FileArguments) -> object:
        rows = await _comparison(server, arguments)
        return [_row(row.device, _outcome(row), is_current) for row, is_current in rows]


async def _ask_for_device(server: Server, uri: str) -> str | None:
    revision = server.revision(uri)
    snapshot = await revision.checked_snapshot()
    chips = _large_enough(await _choices(server, revision), snapshot.analysis.circuit)
    others = (name for name, chip in chips.items() if chip != snapshot.device)
    line = f"line:{max(snapshot.analysis.circuit.qubit_count, 2)}"
    return await server.client.choice("Map to which device?", [*others, line])


async def _comparison(server: Server, arguments: FileArguments) -> list[tuple[Comparison, bool]]:
    """The rows, best first, each with whether it is of the file's own device.

    They are mapped with the file's options, so each says what the lens will say once it is picked.
    """
    revision = server.revision(arguments.uri)
    snapshot = await revision.valid_snapshot()
    if not (chips := _large_enough(await _choices(server, revision), snapshot.analysis.circuit)):
        raise RefusalError("no chip in the catalogue has enough qubits")
    title = f"Comparing devices for {revision.document.name}"
    progress = Progress(server.client, title, arguments.work_done_token)

    async def report_on(chip: Device) -> Report:
        if chip == snapshot.device:
            with suppress(RefusalError):
                return (await revision.final_mapping(despite_edits=True)).report
        return await server.worker.run(jobs.report_on, revision.job(snapshot, chip))

    async def compare() -> list[Comparison]:
        rows: list[Comparison] = []
        # One at a time, which leaves a thread for the files being edited.
        for name, chip in chips.items():
            try:
                rows.append(comparison_of(name, await report_on(chip)))
            except ProblemError as error:
                rows.append(Comparison(name, error=error.problem.message))
            progress.reach(len(rows) / len(chips))
        return sorted(rows, key=rank)

    return [(row, chips[row.device] == snapshot.device) for row in await progress.run(compare())]


async def _choices(server: Server, revision: Revision) -> dict[str, Device]:
    """The file's own device, the device files near it and the catalogue, by what chooses each."""
    chips, own = _catalogue(), (await revision.snapshot()).device
    if revision.folder:
        root = path_of(server.workspace_folder(revision.document.path))
        chips = await asyncio.to_thread(devices_near, revision.folder, root) | chips
    if own is None or own in chips.values():
        return chips
    return {f"{own.name} (this file's)" if own.name in chips else own.name: own} | chips


def _catalogue() -> dict[str, Device]:
    return {name: load_device(name) for name in catalogue_names()}


def _large_enough(chips: dict[str, Device], circuit: Circuit) -> dict[str, Device]:
    return {name: chip for name, chip in chips.items() if not width_problem(circuit, chip)}


def _row(name: str, text: str, is_current: bool) -> dict[str, object]:
    return {"name": name, "description": text, "isCurrent": is_current}


def _outcome(row: Comparison) -> str:
    return row.error or figures(row)
