"""Analysing an open file: by itself if it is a whole circuit, or else as its includer reads it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from qasmap.base.source import Source
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.semantics.analysis import Preamble, preamble_at
from qasmap.semantics.includes import Request
from qasmap_lsp.includers import Chain, included_by, includers_of
from qasmap_lsp.inputs import Inputs, real_path


class Reading(NamedTuple):
    analysis: Analysis
    read: IncludeReader
    includer: Path | None = None
    """The main file that it is read as a part of."""
    needs_includer: bool = False
    """By itself, it would have errors or be of another version."""
    project: Sequence[Source] = ()
    """The includer, and the other files that it includes."""


class Reader:
    """Keeps what the next analysis of the same file can start from."""

    def __init__(self, path: Path | None, buffers: Mapping[str, str]) -> None:
        self._path, self._buffers = path, buffers
        self.alone: Analysis | None = None
        """The latest analysis of the file by itself."""
        self.seeks_includer = False
        """The latest text is no whole circuit, so an includer would change how it is read."""
        self._includers: dict[Path | None, list[Path]] = {}
        """By the folder that was searched."""
        self._included: Analysis | None = None
        self._preamble: tuple[object, Preamble | None] = None, None
        """The latest, after all that it depends on."""

    def forget_includers(self) -> None:
        # A search that is under way in the other thread fills the old table.
        self._includers = {}

    def reading(self, text: str, root: Path | None, inputs: Inputs) -> Reading:
        alone = self.alone = analyze(text, inputs.read, self.alone)
        self.seeks_includer = bool(alone.errors) or not alone.circuit.qubit_count
        if self._path is None or not self.seeks_includer:
            return Reading(alone, inputs.read)
        if root not in (includers := self._includers):
            includers[root] = includers_of(self._path, root, dict(self._buffers))
        name = real_path(self._path)
        for includer in includers[root]:
            read = inputs.reader(includer.parent)
            main = Request(str(includer), None).answer(read)
            if isinstance(main, Source) and name in (chains := included_by(main, read)):
                project = [main, *(read(each, None) for each in chains if each != name)]
                preamble = self._preamble_of(chains[name], project, inputs)
                read = inputs.reader(includer.parent, name)
                analysis = self._included = analyze(text, read, self._included, preamble=preamble)
                needs_includer = bool(alone.errors) or alone.dialect is not analysis.dialect
                return Reading(analysis, read, includer, needs_includer, project)
        return Reading(alone, inputs.read)

    def _preamble_of(self, chain: Chain, project: list[Source], inputs: Inputs) -> Preamble | None:
        main = chain[0].source
        folder = Path(main.name).parent
        if self._preamble[0] != (chain, project):
            preamble = None
            for source, offset in chain:
                read = inputs.reader(folder, None if source is main else source.name)
                preamble = preamble_at(source, offset, read, preamble)
            self._preamble = (chain, project), preamble
        return self._preamble[1]
