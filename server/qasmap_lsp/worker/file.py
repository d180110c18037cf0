"""A file as the worker gets it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from qasmap.semantics import IncludeReader
from qasmap_lsp.inputs import Inputs


@dataclass(frozen=True)
class File:
    uri: str
    text: str
    folder: Path | None
    included: Mapping[str, str]
    """As the server read them, by real path."""

    def reader(self) -> IncludeReader:
        return Inputs(self.folder, self.included).read
