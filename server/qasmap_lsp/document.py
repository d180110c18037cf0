"""An open file, from one revision to the next."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from qasmap.base.errors import printable
from qasmap.base.problems import Span
from qasmap_lsp.client import Client
from qasmap_lsp.includers import written_includes
from qasmap_lsp.inputs import path_of
from qasmap_lsp.positions import Lines
from qasmap_lsp.reading import Reader
from qasmap_lsp.revision import Revision, Shown
from qasmap_lsp.settings import Configuration
from qasmap_lsp.snapshot import Snapshot
from qasmap_lsp.worker.connection import Worker


@dataclass(frozen=True)
class Services:
    client: Client
    worker: Worker
    analyser: Executor
    """One thread, so that each analysis can start from the one before."""
    buffers: Mapping[str, str]
    configuration: Configuration
    workspace_folder: Callable[[Path | None], str | None]
    announce: Callable[[Revision, Snapshot], None]
    """Called when more is known of the latest revision."""
    lose: Callable[[str, str], None]
    """Gives up a file, by its URI and with the cause."""


class Document:
    def __init__(self, uri: str, version: int, lines: Lines, services: Services) -> None:
        self.uri, self.path, self.lines, self.services = uri, path_of(uri), lines, services
        self.shown = Shown()
        self.reader = Reader(self.path, services.buffers)
        self.is_part = False
        """It was last read as a part of a file that includes it."""
        self.sidecar_warning: str | None = None
        """Why its sidecar is out of date, or it is if it is one."""
        self._included_paths: list[str] = []
        self.is_pulled = False
        """The client fetches its diagnostics, and would show pushed ones twice."""
        self.revision = Revision(self, version, is_typed=True)

    @property
    def name(self) -> str:
        return printable(PurePosixPath(unquote(self.uri)).name)

    def revise(self, version: int | None = None) -> None:
        """Start afresh, because the text has a new `version` or something else has changed."""
        self.revision.supersede()
        number = self.revision.version if version is None else version
        self.revision = Revision(self, number, is_typed=version is not None)

    def has_new_includes(self) -> bool:
        """Whether its includes name other paths than when this was last asked."""
        before = self._included_paths
        self._included_paths = [path for _, path in written_includes(self.lines.text)]
        return before != self._included_paths

    def show_sidecar_warning(self, warning: str | None) -> None:
        if warning != self.sidecar_warning:
            self.sidecar_warning = warning
            self.revision.announce_again()

    def edit(self, span: Span, inserted: str) -> None:
        self.lines = self.lines.replaced(span, inserted)
        growth = len(inserted) - (span.end - span.start)
        self.shown = replace(self.shown, hints=self.shown.hints.moved(span, growth))
