"""An open file: its text, and what lasts from one revision to the next."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import PurePosixPath
from urllib.parse import unquote

from qasmap.base.errors import printable
from qasmap.base.problems import Span
from qasmap_lsp.display import Display
from qasmap_lsp.includers import written_includes
from qasmap_lsp.inputs import path_of
from qasmap_lsp.mapped import SavedMapping, weights_after_edit
from qasmap_lsp.positions import Lines
from qasmap_lsp.reading import Reader


class Document:
    def __init__(self, uri: str, lines: Lines, buffers: Mapping[str, str]) -> None:
        self.uri, self.path, self.lines = uri, path_of(uri), lines
        self.display = Display()
        self.saved_lines: Lines | None = None
        """The latest text that is known to have been on disk."""
        self.saved: SavedMapping | None = None
        self.analyzer = ThreadPoolExecutor(1)
        """One thread, so that each analysis starts from the last, and waits for no other file."""
        self.reader = Reader(self.path, buffers)
        self.is_part = False
        """It was last read as a part of a file that includes it."""
        self.sidecar_warning: str | None = None
        """Why its sidecar is out of date. The sidecar itself shows the same warning."""
        self._included_paths: list[str] = []
        self.is_pulled = False
        """The client fetches its diagnostics, and would show pushed ones twice."""

    @property
    def name(self) -> str:
        return printable(PurePosixPath(unquote(self.uri)).name)

    def has_new_includes(self) -> bool:
        """Whether its includes name other paths than when this was last asked."""
        before = self._included_paths
        self._included_paths = [path for _, path in written_includes(self.lines.text)]
        return before != self._included_paths

    def edit(self, span: Span, inserted: str) -> None:
        self.lines = self.lines.after_edit(span, inserted)
        growth = len(inserted) - (span.end - span.start)
        self.display = replace(
            self.display,
            hints=self.display.hints.after_edit(span, growth),
            weights=weights_after_edit(self.display.weights, span, growth),
        )
