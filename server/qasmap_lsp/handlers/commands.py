"""The commands behind the lens. They use only the standard protocol, so any client can run them."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Iterable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from lsprotocol import types as lsp

from qasmap.comparison import rank
from qasmap.files import FileError, write_atomically
from qasmap.problems import ProblemError
from qasmap.settings import device_comment_edit
from qasmap_devices import DeviceError, load_device
from qasmap_lsp.document import NotMappedError
from qasmap_lsp.features import lens
from qasmap_lsp.features.export import EXPORT, LANGUAGES, exported
from qasmap_lsp.handlers.actions import rewrite
from qasmap_lsp.handlers.requests import catalogue, comparison, latest_mapping
from qasmap_lsp.inputs import real_path
from qasmap_lsp.protocol import Target
from qasmap_lsp.server import Server
from qasmap_lsp.sidecar import sidecar_of, source_of
from qasmap_lsp.worker import jobs


def register(server: Server) -> None:
    def add(name: str, run: Callable[[Server, Target], Awaitable[None]], outcome: str) -> None:
        @server.command(name)
        async def command(*arguments: Any) -> None:
            try:
                await run(server, Target.of(arguments[0] if arguments else None))
            except (NotMappedError, DeviceError, FileError, ProblemError) as error:
                cause = error.problem.message if isinstance(error, ProblemError) else str(error)
                server.client.warn(f"{outcome}, because {cause.replace('error: ', '', 1)}")

    add(lens.MAP, _map, "nothing was changed")
    add(lens.PREVIEW, _preview, "there is no preview")
    add(lens.CHOOSE_DEVICE, _choose_device, "the device was not changed")
    add(lens.COMPARE_DEVICES, _compare_devices, "nothing was compared")
    add(lens.VERIFY, _verify, "nothing was verified")
    add(EXPORT, _export, "nothing was exported")


async def _map(server: Server, target: Target) -> None:
    revision = server.revision(target.uri)
    if edits := await rewrite(revision):
        await _apply(server, "Map to the device", target.uri, edits)
    else:
        server.client.tell(f"{revision.document.name} already fits the device")


async def _preview(server: Server, target: Target) -> None:
    revision, mapped = await latest_mapping(server, target.uri)
    name = sidecar_of(revision.document.path or Path("untitled")).name
    _show(server, name, mapped.text)


async def _export(server: Server, target: Target) -> None:
    language = target.to or LANGUAGES.get(await _choice(server, "Export to?", LANGUAGES) or "")
    if language:
        snapshot = await server.snapshot(target.uri)
        _show(server, *await asyncio.to_thread(exported, snapshot, language))


def _show(server: Server, name: str, text: str) -> None:
    """In a temporary file, so that nothing of the user's is overwritten."""
    path = Path(mkdtemp(dir=_preview_folder(server))) / name
    write_atomically({path: text})
    if server.client.has("window.show_document.support"):
        params = lsp.ShowDocumentParams(path.as_uri(), take_focus=True)
        server.client.ask(lsp.WINDOW_SHOW_DOCUMENT, params)
    else:
        server.client.tell(f"the preview is in {path}")


@cache
def _preview_folder(server: Server) -> str:
    folder = TemporaryDirectory(prefix="qasmap-", ignore_cleanup_errors=True)
    return server.cleanup.enter_context(folder)


async def _choose_device(server: Server, target: Target) -> None:
    name = target.device or await _ask_for_device(server, target.uri)
    if name:
        revision = server.revision(target.uri)
        load_device(name, revision.folder)
        edit = revision.lines.edit(*device_comment_edit(revision.lines.text, name))
        await _apply(server, "Choose a device", target.uri, [edit])


async def _ask_for_device(server: Server, uri: str) -> str | None:
    width = (await server.snapshot(uri)).analysis.circuit.qubit_count
    names = [name for name, chip in catalogue().items() if chip.qubits >= width]
    return await _choice(server, "Map to which device?", [*names, f"line:{max(width, 2)}"])


async def _choice(server: Server, question: str, answers: Iterable[str]) -> str | None:
    choices = list(map(lsp.MessageActionItem, answers))
    params = lsp.ShowMessageRequestParams(lsp.MessageType.Info, question, choices)
    choice = await server.client.ask(lsp.WINDOW_SHOW_MESSAGE_REQUEST, params)
    return choice.title if choice else None


async def _compare_devices(server: Server, target: Target) -> None:
    revision = server.revision(target.uri)
    rows = await comparison(server, revision, target.devices)
    lines = [f"{row.device}: {row.error or lens.figures(row)}" for row in sorted(rows, key=rank)]
    summary = ";\n".join(lines) or "no chip in the catalogue has enough qubits"
    server.client.tell(f"{revision.document.name}, best first:\n{summary}")


async def _verify(server: Server, target: Target) -> None:
    """A source and its sidecar against each other, if both exist; otherwise the mapping."""
    path = server.revision(target.uri).document.path
    original = path and (source_of(path) or path)
    mapped = path and (path if source_of(path) else sidecar_of(path))
    if not (original and mapped and all(map(os.path.isfile, (original, mapped)))):
        revision, result = await latest_mapping(server, target.uri)
        name, device = revision.document.name, result.report.device
        if result.text == revision.lines.text:
            server.client.tell(f"{name} fits {device} as it is")
        else:
            server.client.tell(f"verified: mapped to {device}, {name} computes the same")
        return
    buffers = {each: server.buffers.get(real_path(each)) for each in (original, mapped)}
    outcome, reason, line = await server.worker.run(jobs.verify_pair, original, mapped, buffers)
    if outcome == "same":
        server.client.tell(f"verified: {mapped.name} computes the same as {original.name}")
    else:
        verb = "differs from" if outcome == "different" else "could not be proved the same as"
        place = f" (line {line})" if line else ""
        server.client.warn(f"{mapped.name} {verb} {original.name}: {reason}{place}")


async def _apply(server: Server, label: str, uri: str, edits: list[lsp.TextEdit]) -> None:
    params = lsp.ApplyWorkspaceEditParams(server.workspace_edit({uri: edits}), label)
    answer = await server.client.ask(lsp.WORKSPACE_APPLY_EDIT, params)
    if not answer.applied:
        raise NotMappedError(answer.failure_reason or "the editor refused the edit")
