"""One version of a file with all that is known of it at once. Features are functions of this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Problem, Severity
from qasmap.base.source import Source
from qasmap.driver.compilation import seeks_best_region
from qasmap.driver.mapped_file.reading import MappedFile, as_mapped_file
from qasmap.driver.noisy_couplers import noisy_gates
from qasmap.driver.underlines import NO_WEIGHTS, underlines
from qasmap.driver.violations import Violations
from qasmap.semantics import Analysis, IncludeReader
from qasmap_devices import Device
from qasmap_lsp.fingerprint import program_fingerprint
from qasmap_lsp.includers import included_by
from qasmap_lsp.positions import Lines
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.setup import Setup


@dataclass(frozen=True, eq=False)
class Snapshot:
    uri: str
    version: int
    """The client's number for this text."""
    path: Path | None
    """None for a buffer that is not a file."""
    lines: Lines
    analysis: Analysis
    read: IncludeReader
    """Prefers open buffers to the disk."""
    setup: Setup = field(default_factory=Setup)
    includer: Path | None = None
    """The main file that it is read as a part of. It then has no device."""
    needs_includer: bool = False
    """By itself, it would have errors or be of another version."""
    project: Sequence[Source] = ()
    """The includer, and the other files that it includes."""
    weights: IntTable = field(default_factory=lambda: NO_WEIGHTS)
    """What its violations cost when it was last mapped, so that the underlines keep still."""

    @property
    def text(self) -> str:
        return self.lines.text

    @property
    def device(self) -> Device | None:
        return self.setup.device

    @cached_property
    def fingerprint(self) -> str:
        return program_fingerprint(self.analysis)

    @cached_property
    def includes(self) -> list[Path]:
        """The OpenQASM files that it leads to, even past an error."""
        return [*map(Path, included_by(Source(self.uri, self.text), self.read))]

    @cached_property
    def violations(self) -> list[Problem]:
        """What the device cannot run as it is written."""
        if self.device is None:
            return []
        found = Violations(self.analysis.circuit, self.device, self.setup.options.basis)
        return underlines(found, self.weights)

    @cached_property
    def noisy_gates(self) -> list[Problem]:
        return noisy_gates(self.analysis, self.device) if self.device else []

    @cached_property
    def mapped_file(self) -> MappedFile | None:
        """None unless it has a header that is meant for it."""
        return as_mapped_file(self.analysis)

    @property
    def unused_qubits(self) -> list[Problem]:
        return self.mapped_file.unused_qubits if self.mapped_file else []

    @property
    def can_be_rewritten(self) -> bool:
        """Whether mapping may change it: it does not fit, or might get better gates or qubits."""
        if self.setup.options.optimize and not self.mapped_file:
            return True
        return bool(self.violations) or (
            self.device is not None
            and seeks_best_region(self.analysis, self.device, self.setup.options)
        )

    @property
    def first_error(self) -> Problem | None:
        """The first error that rules out mapping."""
        too_wide = (each for each in self.violations if each.severity is Severity.ERROR)
        return self.setup.problem or next(chain(self.analysis.errors, too_wide), None)

    @property
    def is_mappable(self) -> bool:
        return self.device is not None and self.first_error is None

    def require_no(self, error: Problem | None) -> None:
        """Raises `RefusalError` if there is an error, naming its line."""
        if error:
            line = self.lines.line_at(error.span.start) + 1
            raise RefusalError(f"line {line} has an error: {error.message}")

    def require_whole(self) -> None:
        """Raises `RefusalError` if it is read as a part of another file."""
        if self.includer and self.path:
            raise RefusalError(f"{self.path.name} is a part of {self.includer.name}; use that file")
