"""The commands that map, preview, export and verify. They need only the standard protocol."""

import asyncio
from pathlib import Path

from pygls.exceptions import JsonRpcInvalidParams

from qasmap.base.options import Language
from qasmap.emit.export import EXPORTERS
from qasmap.emit.header import header_span
from qasmap_lsp.handlers.actions import rewrite
from qasmap_lsp.inputs import is_on_disk, path_of, real_path
from qasmap_lsp.protocol import Command, FileArguments
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.results import show_result
from qasmap_lsp.revision import Revision
from qasmap_lsp.server import Server
from qasmap_lsp.sidecar import is_sidecar_name, sidecar_of, source_of
from qasmap_lsp.worker import jobs

_UNTITLED = Path("untitled")
_NOT_EXPORTED = "nothing was exported"


def register(server: Server) -> None:
    client = server.client

    @server.own_command(Command.MAP, "nothing was changed")
    async def map_file(arguments: FileArguments) -> None:
        revision = server.revision(arguments.uri)
        if edits := await rewrite(revision):
            await client.apply("Map to the device", server.workspace_edit({arguments.uri: edits}))
        else:
            client.tell(f"{revision.document.name} already fits the device")

    @server.own_command(Command.PREVIEW, "there is no preview")
    async def preview(arguments: FileArguments) -> None:
        revision, mapped = await server.latest_mapping(arguments.uri)
        name = f"{(revision.document.path or _UNTITLED).stem}_preview.qasm"
        await show_result(client, _folders(server, revision), name, mapped.text)

    @server.own_command(Command.EXPORT, _NOT_EXPORTED)
    async def export(arguments: FileArguments) -> None:
        languages = {each.title: language for language, each in EXPORTERS.items()}
        language = arguments.to or languages.get(await client.choice("Export to?", languages) or "")
        if language:
            revision = server.revision(arguments.uri)
            name, text = await _export(server, revision, language)
            await show_result(client, _folders(server, revision), name, text)

    @server.own_request("qasmap/export", _NOT_EXPORTED)
    async def answer_export(arguments: FileArguments) -> object:
        if arguments.to is None:
            raise JsonRpcInvalidParams("`to` must name a language")
        name, text = await _export(server, server.revision(arguments.uri), arguments.to)
        return {"name": name, "text": text}

    @server.own_command(Command.VERIFY, "nothing was verified")
    async def verify(arguments: FileArguments) -> None:
        path = server.revision(arguments.uri).document.path
        if path and (pair := await asyncio.to_thread(_pair, path, set(server.buffers))):
            await _verify_sidecar(server, *pair)
        else:
            await _verify_mapping(server, arguments.uri)


async def _export(server: Server, revision: Revision, language: Language) -> tuple[str, str]:
    """A name for the file, and its text."""
    file = revision.file(await revision.valid_snapshot())
    with revision.problems_as_refusals():
        text = await server.worker.run(jobs.export_file, file, language)
    stem = (revision.document.path or _UNTITLED).stem
    return f"{stem}_{language}{EXPORTERS[language].suffix}", text


def _folders(server: Server, revision: Revision) -> list[Path]:
    """Where a result could go, likeliest first."""
    root = path_of(server.workspace_folder(revision.document.path))
    return [*filter(None, (revision.folder, root))] or [Path.cwd()]


def _pair(path: Path, opened: set[str]) -> tuple[Path, Path] | None:
    """The source and the sidecar, of which `path` is one. Raises `RefusalError`."""

    def exists(each: Path) -> bool:
        return real_path(each) in opened or is_on_disk(each)

    if not is_sidecar_name(path):
        mapped = sidecar_of(path, exists)
        return (path, mapped) if exists(mapped) and source_of(mapped, exists) == path else None
    if not exists(original := source_of(path, exists)):
        raise RefusalError(
            f"there is nothing to compare {path.name} with: {original.name} is missing"
        )
    return original, path


async def _verify_mapping(server: Server, uri: str) -> None:
    """Reports on the file's own mapping, which the worker has verified already."""
    revision = server.revision(uri)
    if header_span(revision.lines.text):
        raise RefusalError(
            f"there is nothing to compare {revision.document.name} with: it is mapped already, and "
            "its original is not known. Run: qasmap verify ORIGINAL MAPPED"
        )
    revision, mapped = await server.latest_mapping(uri)
    name, device = revision.document.name, mapped.report.device
    if mapped.text == revision.lines.text:
        server.client.tell(f"{name} fits {device} as it is")
    else:
        server.client.tell(f"verified: mapped to {device}, {name} computes the same")


async def _verify_sidecar(server: Server, original: Path, mapped: Path) -> None:
    buffers = {each: server.buffers.get(real_path(each)) for each in (original, mapped)}
    outcome, reason, line = await server.worker.run(jobs.verify_pair, original, mapped, buffers)
    if outcome == "same":
        server.client.tell(f"verified: {mapped.name} computes the same as {original.name}")
    else:
        verb = "differs from" if outcome == "different" else "could not be proved the same as"
        place = f" (line {line})" if line else ""
        server.client.warn(f"{mapped.name} {verb} {original.name}: {reason}{place}")
