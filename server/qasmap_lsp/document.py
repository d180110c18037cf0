"""An open file, from one revision to the next."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from qasmap.errors import printable
from qasmap.problems import Span
from qasmap.semantics import Analysis
from qasmap_lsp.client import Client
from qasmap_lsp.inputs import path_of
from qasmap_lsp.positions import Lines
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
        self.analysis: Analysis | None = None
        """The latest, from which the next one starts."""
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

    def edit(self, span: Span, inserted: str) -> None:
        self.lines = self.lines.replaced(span, inserted)
        growth = len(inserted) - (span.end - span.start)
        self.shown = replace(self.shown, hints=self.shown.hints.moved(span, growth))
