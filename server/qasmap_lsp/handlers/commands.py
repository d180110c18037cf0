"""The commands that map, preview, export and verify. They need only the standard protocol."""

import os
from pathlib import Path

from qasmap.emit.targets import TARGETS
from qasmap_lsp.handlers.actions import rewrite
from qasmap_lsp.inputs import real_path
from qasmap_lsp.protocol import Command, Target
from qasmap_lsp.server import Server
from qasmap_lsp.sidecar import sidecar_of, source_of
from qasmap_lsp.worker import jobs

_UNTITLED = Path("untitled")


def register(server: Server) -> None:
    client = server.client

    @server.own_command(Command.MAP, "nothing was changed")
    async def map_file(target: Target) -> None:
        revision = server.revision(target.uri)
        if edits := await rewrite(revision):
            await client.apply("Map to the device", server.workspace_edit({target.uri: edits}))
        else:
            client.tell(f"{revision.document.name} already fits the device")

    @server.own_command(Command.PREVIEW, "there is no preview")
    async def preview(target: Target) -> None:
        revision, mapped = await server.latest_mapping(target.uri)
        await client.show(sidecar_of(revision.document.path or _UNTITLED).name, mapped.text)

    @server.own_command(Command.EXPORT, "nothing was exported")
    async def export(target: Target) -> None:
        languages = {each.title: language for language, each in TARGETS.items()}
        language = target.to or languages.get(await client.choice("Export to?", languages) or "")
        if language is None:
            return
        revision = server.revision(target.uri)
        file = revision.file(await revision.without_errors())
        with revision.naming_lines():
            text = await server.worker.run(jobs.exported, file, language)
        stem = (revision.document.path or _UNTITLED).stem
        await client.show(f"{stem}_{language}{TARGETS[language].suffix}", text)

    @server.own_command(Command.VERIFY, "nothing was verified")
    async def verify(target: Target) -> None:
        path = server.revision(target.uri).document.path
        original = path and (source_of(path) or path)
        mapped = path and (path if source_of(path) else sidecar_of(path))
        if original and mapped and all(map(os.path.isfile, (original, mapped))):
            await _verify_sidecar(server, original, mapped)
        else:
            await _verify_mapping(server, target.uri)


async def _verify_mapping(server: Server, uri: str) -> None:
    """The worker hands over no mapping that it has not verified."""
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
