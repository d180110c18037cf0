"""An open file, and the background work on each version of it."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import TypeVar
from urllib.parse import unquote

import numpy as np
from pygls.uris import to_fs_path

from qasmap.arrays import Ints
from qasmap.options import Effort
from qasmap.problems import Problem, ProblemError, Span
from qasmap.report import Report
from qasmap.semantics import Analysis, analyse
from qasmap_devices import Device
from qasmap_lsp.client import Client
from qasmap_lsp.features.hints import NO_HINTS, Hints
from qasmap_lsp.features.optimizing import MOST_OPERATIONS_TO_FADE, Redundancy
from qasmap_lsp.inputs import Inputs
from qasmap_lsp.mapped import Findings, Mapped
from qasmap_lsp.positions import Lines
from qasmap_lsp.settings import Configuration, Settings
from qasmap_lsp.setup import find_setup
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker.connection import Worker
from qasmap_lsp.worker.jobs import File, Job, draft, map_file, review

T = TypeVar("T")

_PAUSE_PER_CHARACTER = 1e-7
_LONGEST_PAUSE = 0.3
"""A long file waits for a gap in the typing, since its jobs are slow to start and to stop."""
_PAUSE_BEFORE_REVIEW = 0.5


class NotMappedError(Exception):
    """The message says why, in words that can follow "because"."""


class SupersededError(NotMappedError):
    pass


@dataclass(frozen=True)
class Services:
    client: Client
    worker: Worker
    analyser: Executor
    """One thread, so that each analysis can start from the one before."""
    buffers: Mapping[str, str]
    configuration: Configuration
    workspace_folder: Callable[[Path | None], str | None]
    announce: Callable[["Revision", Snapshot], None]
    """Called when more is known of the latest revision."""


@dataclass(frozen=True)
class Shown:
    """What stays on screen from the last mapping, moving with the text, until the next one."""

    hints: Hints = NO_HINTS
    report: Report | None = None
    device: Device | None = None
    operands: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """Of the circuit that was mapped."""

    @staticmethod
    def of(findings: Findings, snapshot: Snapshot) -> "Shown":
        return Shown(
            findings.hints, findings.report, snapshot.device, snapshot.analysis.circuit.qubits
        )


class Document:
    def __init__(self, uri: str, version: int, lines: Lines, services: Services) -> None:
        self.uri, self.path, self.lines, self.services = uri, path_of(uri), lines, services
        self.shown = Shown()
        self.analysis: Analysis | None = None
        """The latest, from which the next one starts."""
        self.is_pulled = False
        """The client fetches its diagnostics, and would show pushed ones twice."""
        self.revision = Revision(self, version, is_typed=True)

    @property
    def name(self) -> str:
        return PurePosixPath(unquote(self.uri)).name

    def revise(self, version: int | None = None) -> None:
        """Start afresh, because the text has a new `version` or something else has changed."""
        self.revision.supersede()
        number = self.revision.version if version is None else version
        self.revision = Revision(self, number, is_typed=version is not None)

    def edit(self, span: Span, inserted: str) -> None:
        self.lines = self.lines.replaced(span, inserted)
        growth = len(inserted) - (span.end - span.start)
        self.shown = replace(self.shown, hints=self.shown.hints.moved(span, growth))


class Revision:
    """One text under one set of inputs. It owns its work, so a stale result has nowhere to go."""

    def __init__(self, document: Document, version: int, is_typed: bool) -> None:
        self.document, self.version, self.lines = document, version, document.lines
        self.has_news = not is_typed
        """The client cannot know that it should ask again, as it does after its own edit."""
        self._root = document.services.workspace_folder(document.path)
        self.folder = document.path.parent if document.path else path_of(self._root)
        """Where relative paths start."""
        self.inputs = Inputs(self.folder, document.services.buffers)
        self.findings: Findings | None = None
        """The best so far."""
        self.failure: Problem | None = None
        self.redundant: list[Redundancy] = []
        self.is_superseded = False
        self.settled = asyncio.Event()
        """Set while no more is to come."""
        self._services = document.services
        self._snapshot: Snapshot | None = None
        self._search: asyncio.Task[Mapped | None] | None = None
        self._is_checked = False
        self._keepers = 0
        """How many wait for the search even if the text changes."""
        self._work = asyncio.create_task(self._follow_up())
        self._review = asyncio.create_task(self._find_redundant())

    @property
    def is_mapping(self) -> bool:
        return not self.settled.is_set()

    def supersede(self) -> None:
        self.is_superseded = True
        self.settled.set()
        self._work.cancel()
        self._review.cancel()
        if self._search and not self._keepers:
            self._search.cancel()

    async def settings(self) -> Settings:
        return await self._services.configuration.of(self._root)

    async def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            settings = await self.settings()
            return await self.in_analyser(lambda: self._take_snapshot(settings))
        return self._snapshot

    async def checked(self) -> Snapshot:
        """The snapshot, with its misfits worked out."""
        snapshot = await self.snapshot()
        if not self._is_checked:
            await self.in_analyser(lambda: snapshot.misfits)
            self._is_checked = True
        return snapshot

    async def final(self, despite_edits: bool = False) -> Mapped:
        """The mapping at the configured effort. Raises `NotMappedError`."""
        self._keepers += despite_edits
        try:
            snapshot = await self.checked()
            self.check_for(snapshot.first_error)
            if snapshot.device is None:
                raise NotMappedError("no device is chosen")
            if despite_edits or not self.is_superseded:
                await asyncio.wait([self._searching(snapshot)])
        finally:
            self._keepers -= despite_edits
            if self.is_superseded:
                self.supersede()
        if self.is_superseded and not despite_edits:
            raise SupersededError("the file changed in the meantime")
        if self._search is None or self._search.cancelled():
            raise NotMappedError("mapping was cancelled")
        if mapped := self._search.result():
            return mapped
        raise NotMappedError(self.failure.message if self.failure else "")

    def file(self, snapshot: Snapshot) -> File:
        included = {source.name: source.text for source in snapshot.analysis.included}
        return File(snapshot.uri, snapshot.text, self.folder, included)

    def job(self, snapshot: Snapshot, device: Device) -> Job:
        return Job(**vars(self.file(snapshot)), device=device, options=snapshot.setup.options)

    def check_for(self, error: Problem | None) -> None:
        if error:
            line = self.lines.line_at(error.span.start) + 1
            raise NotMappedError(f"line {line} has an error: {error.message}")

    def in_analyser(self, function: Callable[[], T]) -> Awaitable[T]:
        return asyncio.get_running_loop().run_in_executor(self._services.analyser, function)

    def _take_snapshot(self, settings: Settings) -> Snapshot:
        if self._snapshot is None:
            document, lines, read = self.document, self.lines, self.inputs.read
            root = path_of(self._root) or self.folder
            setup = find_setup(lines.text, self.folder, root, settings, self.inputs)
            analysis = document.analysis = analyse(lines.text, read, document.analysis)
            self._snapshot = Snapshot(
                document.uri, self.version, document.path, lines, analysis, read, setup
            )
        return self._snapshot

    async def _follow_up(self) -> None:
        snapshot = await self.checked()
        if snapshot.device != self.document.shown.device:
            self.document.shown = Shown()
        if not snapshot.is_mappable:
            self.settled.set()
        self._services.announce(self, snapshot)
        if snapshot.device is None or not self.is_mapping:
            return
        await asyncio.sleep(min(_LONGEST_PAUSE, len(snapshot.text) * _PAUSE_PER_CHARACTER))
        if self._search is None and self._needs_draft(snapshot):
            await self._draft(snapshot, self.job(snapshot, snapshot.device))
        self._searching(snapshot)

    async def _find_redundant(self) -> None:
        """Last of all, and only once the typing has stopped."""
        await self.settled.wait()
        await asyncio.sleep(_PAUSE_BEFORE_REVIEW)
        snapshot = await self.checked()
        analysis = snapshot.analysis
        size = await self.in_analyser(lambda: len(analysis.circuit))
        if analysis.errors or size > MOST_OPERATIONS_TO_FADE:
            return
        with suppress(ProblemError):
            self.redundant = await self._services.worker.run(review, self.file(snapshot))
        if self.redundant:
            self.has_news = True
            self._services.announce(self, snapshot)

    def _needs_draft(self, snapshot: Snapshot) -> bool:
        """After a change to a comment or an angle, the hints on show beat any draft."""
        is_shown = np.array_equal(self.document.shown.operands, snapshot.analysis.circuit.qubits)
        return snapshot.setup.options.effort is not Effort.FAST and not is_shown

    async def _draft(self, snapshot: Snapshot, job: Job) -> None:
        job = replace(job, options=replace(job.options, effort=Effort.FAST))
        with suppress(ProblemError), self._progress(snapshot):
            self._learn(snapshot, await self._services.worker.run(draft, job, quick=True))

    def _searching(self, snapshot: Snapshot) -> asyncio.Task[Mapped | None]:
        if self._search is None or self._search.cancelled():
            self.settled.clear()
            self._search = asyncio.create_task(self._run_search(snapshot))
        return self._search

    async def _run_search(self, snapshot: Snapshot) -> Mapped | None:
        assert snapshot.device
        job, mapped = self.job(snapshot, snapshot.device), None
        try:
            with self._progress(snapshot):
                is_quick = job.options.effort is Effort.FAST
                mapped = await self._services.worker.run(map_file, job, quick=is_quick)
        except ProblemError as error:
            self.failure = error.problem
        # A draft may still be running, if somebody asked for this result early.
        self._work.cancel()
        self.settled.set()
        self._learn(snapshot, mapped)
        return mapped

    def _progress(self, snapshot: Snapshot) -> AbstractContextManager[None]:
        def give_up() -> None:
            self._work.cancel()
            if self._search:
                self._search.cancel()
            self.settled.set()
            # A draft's hints would not add up to what the action inserts.
            self._learn(snapshot, None)

        return self._services.client.progress(f"Mapping {self.document.name}", give_up)

    def _learn(self, snapshot: Snapshot, findings: Findings | None) -> None:
        self.findings, self.has_news = findings, True
        if not self.is_superseded:
            self.document.shown = Shown.of(findings, snapshot) if findings else Shown()
            self._services.announce(self, snapshot)


def path_of(uri: str | None) -> Path | None:
    path = to_fs_path(uri) if uri and uri.startswith("file:") else None
    return Path(path) if path else None
