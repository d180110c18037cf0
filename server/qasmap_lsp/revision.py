"""One version of an open file, and the background work on it."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort
from qasmap.base.problems import NOWHERE, Problem, ProblemError
from qasmap.driver.report import Report
from qasmap_devices import Device
from qasmap_lsp.client import Client
from qasmap_lsp.display import Display
from qasmap_lsp.document import Document
from qasmap_lsp.features.histogram import Histogram
from qasmap_lsp.features.optimizing import MOST_OPERATIONS_TO_FADE, Redundancy
from qasmap_lsp.features.suggestions import MOST_OPERATIONS_TO_RESYNTHESIZE, Suggestion
from qasmap_lsp.inputs import Inputs, path_of
from qasmap_lsp.mapped import Findings, SavedMapping, VerifiedMapping
from qasmap_lsp.progress import Progress
from qasmap_lsp.refusal import NO_MEMORY, RefusalError, SupersededError, result_or
from qasmap_lsp.saved import current_sidecar, is_saved
from qasmap_lsp.settings import Configuration, Settings
from qasmap_lsp.setup import Setup, find_setup
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker.connection import Worker
from qasmap_lsp.worker.file import File
from qasmap_lsp.worker.jobs import MappingJob, draft, map_file, review, suggest

T = TypeVar("T")

_PAUSE_PER_CHARACTER = 1e-7
_LONGEST_PAUSE = 0.3
"""A long file waits for a gap in the typing, since its jobs are slow to start and to stop."""
_PAUSE_BEFORE_REVIEW = 0.5
_PATIENCE_SECONDS = 1.0
"""How long a request that could do without the mapping waits for it."""


@dataclass(frozen=True)
class Services:
    client: Client
    worker: Worker
    buffers: Mapping[str, str]
    configuration: Configuration
    workspace_folder: Callable[[Path | None], str | None]
    announce: Callable[["Revision", Snapshot], None]
    """Called when more is known of the latest revision."""
    lose: Callable[[str, str], None]
    """Gives up a file, by its URI and with the cause."""


class Revision:
    """One text under one set of inputs. It owns its work, so a stale result has nowhere to go."""

    def __init__(
        self, document: Document, services: Services, version: int, is_typed: bool
    ) -> None:
        self.document, self.version, self.lines = document, version, document.lines
        self.has_news = not is_typed
        """The client cannot know that it should ask again, as it does after its own edit."""
        self._display = document.display
        """The last that it showed, or else the last before it."""
        self._root = services.workspace_folder(document.path)
        self.folder = document.path.parent if document.path else path_of(self._root)
        """Where relative paths start."""
        self.inputs = Inputs(self.folder, services.buffers)
        self.findings: Findings | None = None
        """Of the best mapping so far."""
        self.report: Report | None = None
        """Until there are findings, only its swaps and bridges are of this text."""
        self.repaired = asyncio.Event()
        """Set once the hints have followed the edit, or it is known that they cannot at once."""
        self.failure: Problem | None = None
        self.redundant: list[Redundancy] = []
        self.suggested: list[Suggestion] = []
        self.histogram: Histogram | None = None
        self.diagnosis: object = None
        """What the client was last told is wrong, so that it is not told twice."""
        self.failed_assertions: list[Problem] = []
        self.is_superseded = False
        self.settled = asyncio.Event()
        """Set while no more is to come."""
        self._services = services
        self._cancellation = Cancellation()
        self._snapshot: Snapshot | None = None
        self._search: asyncio.Task[VerifiedMapping | None] | None = None
        self._sidecar: str | None = None
        self._is_checked = False
        self._is_announced = False
        self._waiters = 0
        """How many callers wait for the search even if the text changes."""
        self._work = asyncio.create_task(self._follow_up())
        self._owned: set[asyncio.Task[Any]] = {self._work, asyncio.create_task(self._review())}

    @property
    def is_mapping(self) -> bool:
        return not self.settled.is_set()

    def supersede(self) -> None:
        self.is_superseded = True
        self._cancellation.cancel()
        self.repaired.set()
        self.settled.set()
        for task in self._owned:
            task.cancel()
        if self._search and not self._waiters:
            self._search.cancel()

    def show_sidecar_warning(self, warning: str | None) -> None:
        if warning == self.document.sidecar_warning:
            return
        self.document.sidecar_warning, self.has_news = warning, True
        if self._snapshot and self._is_announced and not self.is_superseded:
            self._services.announce(self, self._snapshot)

    def did_save(self) -> None:
        """Counts the cost of later edits from this text."""
        self.document.saved_lines, self.document.saved = self.lines, None
        if self._snapshot and self._is_announced:
            self._publish(self._snapshot)

    def show_simulation(
        self, snapshot: Snapshot, histogram: Histogram, failures: list[Problem]
    ) -> None:
        self.histogram = histogram
        if failures != self.failed_assertions and not self.is_superseded:
            self.failed_assertions, self.has_news = failures, True
            self._services.announce(self, snapshot)

    async def while_current(self, work: Coroutine[Any, Any, T]) -> T:
        """Runs `work`, which an edit stops with `SupersededError`."""
        self._owned.add(task := asyncio.create_task(work))
        task.add_done_callback(self._owned.discard)
        if self.is_superseded:
            task.cancel()
        return await result_or(SupersededError(), task)

    async def wait_briefly(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await self.settled.wait()

    async def settings(self) -> Settings:
        return await self._services.configuration.of(self._root)

    async def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            settings = await self.settings()
            return await self.in_analyzer(lambda: self._take_snapshot(settings))
        return self._snapshot

    async def checked_snapshot(self) -> Snapshot:
        """The snapshot, with all that takes time worked out."""
        snapshot = await self.snapshot()
        if not self._is_checked:
            await self.in_analyzer(
                lambda: (
                    snapshot.analysis.circuit,
                    snapshot.violations,
                    snapshot.unused_qubits,
                    snapshot.fingerprint,
                    snapshot.includes,
                )
            )
            self._is_checked = True
        return snapshot

    async def valid_snapshot(self) -> Snapshot:
        """The snapshot, for work that needs no device. Raises `RefusalError` if it has errors."""
        snapshot = await self.checked_snapshot()
        if snapshot.needs_includer:
            snapshot.require_whole()
        snapshot.require_no(next(iter(snapshot.analysis.errors), None))
        return snapshot

    async def final_mapping(self, despite_edits: bool = False) -> VerifiedMapping:
        """The mapping at the configured effort. Raises `RefusalError`."""
        self._waiters += despite_edits
        try:
            snapshot = await self.checked_snapshot()
            snapshot.require_whole()
            snapshot.require_no(snapshot.first_error)
            if snapshot.device is None:
                raise RefusalError("no device is chosen")
            if despite_edits or not self.is_superseded:
                await asyncio.wait([self._start_search(snapshot)])
        finally:
            self._waiters -= despite_edits
            if self.is_superseded:
                self.supersede()
        if self.is_superseded and not despite_edits:
            raise SupersededError
        if self._search is None or self._search.cancelled():
            raise RefusalError("mapping was cancelled")
        if mapped := self._search.result():
            return mapped
        raise RefusalError(self.failure.message if self.failure else "")

    def file(self, snapshot: Snapshot) -> File:
        included = {source.name: source.text for source in snapshot.analysis.included}
        return File(snapshot.uri, snapshot.text, self.folder, included)

    def job(self, snapshot: Snapshot, device: Device) -> MappingJob:
        options = snapshot.setup.options
        return MappingJob(
            **vars(self.file(snapshot)),
            device=device,
            options=options,
            kept=self._display.kept_mapping(device, options),
            sidecar=self._sidecar if device == snapshot.device else None,
        )

    @contextmanager
    def problems_as_refusals(self) -> Iterator[None]:
        """Turns a problem at a place in the text into a `RefusalError` that says where."""
        try:
            yield
        except ProblemError as error:
            if error.problem.span == NOWHERE:
                raise
            line = self.lines.line_at(error.problem.span.start) + 1
            raise RefusalError(f"of line {line}: {error.problem.message}") from None

    def in_analyzer(self, function: Callable[[], T]) -> Awaitable[T]:
        return asyncio.get_running_loop().run_in_executor(self.document.analyzer, function)

    def _take_snapshot(self, settings: Settings) -> Snapshot:
        if self._snapshot is None:
            document, lines, root = self.document, self.lines, path_of(self._root)
            setup = find_setup(lines.text, self.folder, root or self.folder, settings, self.inputs)
            reading = document.reader.reading(lines.text, root, self.inputs)
            shown = self._display if self._display.device == setup.device else Display()
            self._snapshot = Snapshot(
                *(document.uri, self.version, document.path, lines),
                setup=Setup() if reading.includer else setup,
                weights=shown.weights,
                **reading._asdict(),
            )
        return self._snapshot

    async def _follow_up(self) -> None:
        try:
            snapshot = await self.checked_snapshot()
        except MemoryError:
            self._services.lose(self.document.uri, NO_MEMORY)
            return
        if snapshot.device != self.document.display.device:
            self._display = self.document.display = Display()
        if not snapshot.is_mappable:
            self.repaired.set()
            self.settled.set()
        self._is_announced, self.document.is_part = True, snapshot.includer is not None
        self._services.announce(self, snapshot)
        if snapshot.device is None or not self.is_mapping:
            return
        shown, saved = self._display, self.document.saved.kept if self.document.saved else None
        if shown.report is None:
            self._sidecar = await self.in_analyzer(lambda: current_sidecar(snapshot))
        elif display := await self.in_analyzer(
            lambda: shown.repair(snapshot, saved, self._cancellation)
        ):
            self.report = display.report
            self._show(snapshot, display)
        self.repaired.set()
        await asyncio.sleep(min(_LONGEST_PAUSE, len(snapshot.text) * _PAUSE_PER_CHARACTER))
        job = self.job(snapshot, snapshot.device)
        if self._search is None and self._needs_draft(snapshot, job):
            with suppress(ProblemError), self._progress(snapshot):
                self._learn(snapshot, await self._services.worker.run(draft, job, quick=True))
        self._start_search(snapshot)

    async def _review(self) -> None:
        """Looks for gates to save, once the mapping is done and the typing has stopped."""
        await self.settled.wait()
        await asyncio.sleep(_PAUSE_BEFORE_REVIEW)
        snapshot = await self.checked_snapshot()
        analysis = snapshot.analysis
        if (
            analysis.errors
            or snapshot.needs_includer
            or len(analysis.circuit) > MOST_OPERATIONS_TO_FADE
        ):
            return
        with suppress(ProblemError):
            self.redundant = await self._services.worker.run(review, self.file(snapshot))
        if self.redundant:
            self.has_news = True
            self._services.announce(self, snapshot)
        if len(analysis.circuit) > MOST_OPERATIONS_TO_RESYNTHESIZE:
            return
        with suppress(ProblemError):
            file, device = self.file(snapshot), snapshot.device
            self.suggested = await self._services.worker.run(suggest, file, device)
        if self.suggested:
            self.has_news = True
            self._services.announce(self, snapshot)

    def _needs_draft(self, snapshot: Snapshot, job: MappingJob) -> bool:
        """Whether to get findings before the search ends. Not if no gate's qubits have changed."""
        is_shown = np.array_equal(self._display.operands, snapshot.analysis.circuit.qubits)
        return not is_shown and bool(job.kept or job.options.effort is not Effort.FAST)

    def _start_search(self, snapshot: Snapshot) -> asyncio.Task[VerifiedMapping | None]:
        if self._search is None or self._search.cancelled():
            self.settled.clear()
            self._search = asyncio.create_task(self._run_search(snapshot))
        return self._search

    async def _run_search(self, snapshot: Snapshot) -> VerifiedMapping | None:
        assert snapshot.device
        await self.repaired.wait()
        job, mapped = self.job(snapshot, snapshot.device), None
        try:
            with self._progress(snapshot):
                is_quick = job.options.effort is Effort.FAST
                mapped = await self._services.worker.run(map_file, job, quick=is_quick)
        except ProblemError as error:
            self.failure = error.problem
        if await self.in_analyzer(lambda: is_saved(snapshot)) and not self.is_superseded:
            self.document.saved_lines = self.lines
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

        return Progress(self._services.client, f"Mapping {self.document.name}").show(give_up)

    def _learn(self, snapshot: Snapshot, findings: Findings | None) -> None:
        self.findings, self.report = findings, findings.report if findings else None
        self._sidecar = None
        history = self._display.history
        self._show(snapshot, Display.of(findings, snapshot, history) if findings else Display())

    def _show(self, snapshot: Snapshot, display: Display) -> None:
        self._display = display
        if not self.is_superseded:
            self.document.display = display
        self._publish(snapshot)

    def _publish(self, snapshot: Snapshot) -> None:
        if self.report and self.lines is self.document.saved_lines:
            kept = next(reversed(self._display.history), None)
            self.document.saved = SavedMapping(snapshot.setup, self.report, kept)
        self.has_news = True
        if not self.is_superseded:
            self._services.announce(self, snapshot)
