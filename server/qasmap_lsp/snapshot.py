"""One version of a file with all that is known of it at once. Features are functions of this."""

from dataclasses import dataclass
from pathlib import Path

from qasmap.semantics import Analysis, IncludeReader
from qasmap_devices import Device
from qasmap_lsp.positions import Lines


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
    device: Device | None

    @property
    def text(self) -> str:
        return self.lines.text
