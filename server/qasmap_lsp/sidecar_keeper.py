"""Keeps each sidecar up to date with its saved source, or else says that it is not."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import TypeVar

from qasmap.base.errors import printable
from qasmap.base.files import FileError
from qasmap.base.problems import ProblemError
from qasmap.emit.header import read_header
from qasmap_lsp.document import Document
from qasmap_lsp.includers import includers_of
from qasmap_lsp.inputs import Inputs, is_on_disk, path_of, real_path
from qasmap_lsp.refusal import REFUSALS, RefusalError, cause_of
from qasmap_lsp.revision import Revision, Services
from qasmap_lsp.saved import SavedSource, SavedTexts, provenance_of
from qasmap_lsp.settings import MapOnSave
from qasmap_lsp.sidecar import (
    Provenance,
    Sidecar,
    is_sidecar_name,
    sidecar_names,
    source_of,
)
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker import jobs

T = TypeVar("T")

_QUIET_SECONDS = 0.5
"""A sidecar that takes longer is marked meanwhile, since the server may not live to write it."""


class Cause(IntEnum):
    """Why a sidecar is looked at. Each allows more than the one before."""

    OPENED = 0
    """Nothing is written."""
    CHANGED = 1
    """A sidecar that exists is rewritten."""
    SAVED = 2
    """One is written in any case, and a failure gets a message."""


@dataclass(eq=False)
class _Check:
    """One look at a source and its sidecar."""

    cause: Cause
    inputs: Inputs
    sidecar: Path | None = None
    warning: str | None = None
    provenance: Provenance | None = None
    """Of the source, when a check last ran to its end."""
    failure: str | None = None
    """Why the sidecar was not written then."""
    task: asyncio.Task[None] = field(init=False)


class SidecarKeeper:
    def __init__(self, services: Services, revisions: dict[str, Revision]) -> None:
        self._services, self._revisions = services, revisions
        self._saved = SavedTexts()
        self._thread = ThreadPoolExecutor(1)
        self._checks: dict[Path, _Check] = {}
        """The latest, by source. It lasts while it is at work or either file is open."""
        self._searches: set[asyncio.Task[None]] = set()

    def did_open(self, document: Document) -> None:
        if path := document.path:
            is_sidecar = is_sidecar_name(path)
            source = source_of(path, is_on_disk) if is_sidecar else path
            if source not in self._checks:
                self._start(source, Cause.OPENED)
            document.sidecar_warning = self._warning_for(path)

    def did_close(self, document: Document) -> None:
        if document.path:
            self._saved.forget(document.path)

    def did_save(self, document: Document) -> None:
        if document.path and not is_sidecar_name(document.path):
            self._saved.note(document.path, document.lines.text)
            self._start(document.path, Cause.SAVED)
            self._searches.add(task := asyncio.create_task(self._check_includers(document.path)))
            task.add_done_callback(self._searches.discard)

    def look_at_disk(self, has_new_settings: bool = False) -> None:
        opened = {revision.document.path for revision in self._revisions.values()}
        for source, check in [*self._checks.items()]:
            is_done = check.task.done()
            if is_done and opened.isdisjoint([source, *sidecar_names(source)]):
                del self._checks[source]
            elif has_new_settings or (is_done and check.inputs.has_changed()):
                # Settings that arrive while a file is being opened are no change to it.
                is_change = is_done and source in opened
                self._start(source, Cause.CHANGED if is_change else Cause.OPENED)

    async def finish(self) -> None:
        """Waits for all that is under way."""
        while busy := [
            task
            for task in (*self._searches, *(check.task for check in self._checks.values()))
            if not task.done()
        ]:
            await asyncio.wait(busy)

    def _start(self, source: Path, cause: Cause) -> None:
        earlier = self._checks.get(source)
        if earlier and earlier.task.cancel():
            cause = max(cause, earlier.cause)
        texts = self._saved.current()
        check = self._checks[source] = _Check(cause, Inputs(source.parent, texts))
        for name in texts:
            check.inputs.watch(Path(name))
        if earlier:
            check.sidecar, check.warning = earlier.sidecar, earlier.warning
            check.provenance, check.failure = earlier.provenance, earlier.failure
        check.task = asyncio.create_task(self._run(source, texts, check))

    async def _check_includers(self, path: Path) -> None:
        """Checks the sidecars of the files that include `path`, closed ones too."""
        root = self._services.workspace_folder(path)
        for source, check in [*self._checks.items()]:
            if source != path and check.inputs.has_read(path):
                self._start(source, Cause.CHANGED)
        if (await self._services.configuration.of(root)).map_on_save is MapOnSave.SIDECAR:
            texts, known = self._saved.current(), set(map(real_path, self._checks))
            for source in await asyncio.to_thread(includers_of, path, path_of(root), texts):
                if not is_sidecar_name(source) and str(source) not in known:
                    self._start(source, Cause.CHANGED)

    async def _run(self, path: Path, texts: dict[str, str], check: _Check) -> None:
        root = self._services.workspace_folder(path)
        settings = await self._services.configuration.of(root)
        revision = self._revision_at(path)
        previous = revision.document.reader.alone if revision else None
        source = SavedSource(path, path_of(root), settings, texts, previous)
        may_write = settings.map_on_save is MapOnSave.SIDECAR and check.cause > Cause.OPENED
        must_write = may_write and check.cause is Cause.SAVED

        for each in (path, *sidecar_names(path)):
            check.inputs.watch(each)
        target, old = await self._in_thread(source.sidecar)
        check.sidecar = target if old else None
        if not must_write and old is None:
            return self._warn(check, None)
        try:
            snapshot, new = await self._in_thread(lambda: _read(source, check.inputs))
        except FileError as error:
            return self._warn(
                check, f"may be out of date: {path.name} cannot be read ({error.cause})"
            )
        reason = await self._why_out_of_date(old, target, snapshot, new) if old else None
        # If only the sidecar has changed, it stays: two editors would undo each other for ever.
        is_new = new != check.provenance
        is_library = not (snapshot.analysis.errors or snapshot.analysis.circuit.qubit_count)
        if (must_write and (old or not is_library)) or (may_write and reason and is_new):
            check.failure = await self._rewrite(check, source, snapshot, new, target, reason)
            reason = reason if check.failure else None
        elif is_new:
            check.failure = None
        check.provenance = new
        remedy = f"; save {path.name} with mapOnSave set to sidecar, or delete it"
        if check.failure:
            remedy = f". It was not rewritten, because {check.failure}"
        return self._warn(check, reason and f"is out of date: {reason}{remedy}")

    async def _rewrite(
        self,
        check: _Check,
        source: SavedSource,
        snapshot: Snapshot,
        new: Provenance,
        target: Path,
        reason: str | None,
    ) -> str | None:
        """Writes the sidecar, or returns why not. `reason` is why the old one is out of date."""
        client = self._services.client

        async def mark() -> None:
            if reason:
                await self._in_thread(partial(source.mark_sidecar, {**self._services.buffers}))

        mapping = asyncio.create_task(self._mapped_text(snapshot, new))
        try:
            if not (await asyncio.wait([mapping], timeout=_QUIET_SECONDS))[0] and reason:
                await mark()
                self._warn(check, f"is out of date: {reason}. Its new mapping is under way")
            # One thread writes, so a later save's sidecar cannot be overtaken.
            write = partial(source.write_sidecar, await mapping, new, {**self._services.buffers})
            check.sidecar, moved = await self._in_thread(write)
            if moved:
                client.tell(f"the sidecar that was {check.sidecar.name} is now {moved.name}")
        except REFUSALS as error:
            cause = error.cause if isinstance(error, FileError) else cause_of(error)
            await mark()
            revision = self._revision_at(snapshot.path)
            is_expected = reason or not (revision and revision.document.is_part)
            if is_expected and (check.cause is Cause.SAVED or revision is None):
                client.warn(f"{target.name} was not written, because {cause}")
            return cause
        finally:
            mapping.cancel()
        return None

    async def _mapped_text(self, saved: Snapshot, provenance: Provenance) -> str:
        """The mapping of the saved text. Raises one of `REFUSALS`."""
        saved.require_no(saved.first_error)
        if not saved.analysis.circuit.qubit_count:
            raise RefusalError(f"{provenance.name} has no qubits")
        if saved.device is None:
            raise RefusalError("no device is chosen")
        kept = None
        if revision := self._revision_at(saved.path):
            shown = await revision.checked_snapshot()
            is_same = shown.text == saved.text and shown.setup == saved.setup
            if is_same and shown.analysis.included == saved.analysis.included:
                return (await revision.final_mapping(despite_edits=True)).text
            kept = revision.document.display.kept_mapping(saved.device, saved.setup.options)
        included = {source.name: source.text for source in saved.analysis.included}
        folder = saved.path and saved.path.parent
        job = jobs.MappingJob(
            saved.uri, saved.text, folder, included, saved.device, saved.setup.options, kept
        )
        return await self._services.worker.run(jobs.mapped_text, job)

    async def _why_out_of_date(
        self, sidecar: Sidecar, path: Path, source: Snapshot, new: Provenance
    ) -> str | None:
        changed = f"{new.name} or a file that it includes has changed"
        set_up_anew = "the device or a setting has changed"
        if old := sidecar.provenance:
            if old.program != new.program:
                return changed
            # Whoever has chosen no device has no quarrel with the sidecar's.
            if (new.setup or source.setup.problem) and old.setup != new.setup:
                return set_up_anew
        else:
            # Format 1 does not say what it was made from.
            with suppress(ProblemError):
                header = read_header(sidecar.body)
                if header and source.device and header.device.name != source.device.name:
                    return set_up_anew
            texts = {source.path: source.text, path: sidecar.body}
            try:
                verdict = await self._services.worker.run(
                    jobs.verify_pair, source.path, path, texts
                )
            except ProblemError:
                return changed
            if verdict[0] != "same":
                return changed
        return "its last rewriting did not succeed" if sidecar.is_marked else None

    def _warn(self, check: _Check, warning: str | None) -> None:
        """Shows the warning on the source and on the sidecar, or takes it back."""
        name = check.sidecar.name if check.sidecar else "the sidecar"
        check.warning = warning and printable(f"{name} {warning}")
        for revision in self._revisions.values():
            if path := revision.document.path:
                revision.show_sidecar_warning(self._warning_for(path))

    def _warning_for(self, path: Path) -> str | None:
        checks = self._checks.items()
        return next(
            (check.warning for each, check in checks if path in (each, check.sidecar)), None
        )

    def _revision_at(self, path: Path | None) -> Revision | None:
        return next((each for each in self._revisions.values() if each.document.path == path), None)

    def _in_thread(self, function: Callable[[], T]) -> Awaitable[T]:
        return asyncio.get_running_loop().run_in_executor(self._thread, function)


def _read(source: SavedSource, inputs: Inputs) -> tuple[Snapshot, Provenance]:
    snapshot = source.snapshot(inputs)
    _ = snapshot.first_error, snapshot.analysis.circuit
    return snapshot, provenance_of(snapshot)
