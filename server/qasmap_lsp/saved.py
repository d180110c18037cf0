"""A source as it was last saved, which is what its sidecar stands for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qasmap.base.files import FileError, read_regular_file
from qasmap.semantics import Analysis, analyze
from qasmap_lsp.fingerprint import digest, program_fingerprint, setup_fingerprint
from qasmap_lsp.inputs import Inputs, is_on_disk, real_path, stamp_of
from qasmap_lsp.positions import Lines
from qasmap_lsp.settings import Settings
from qasmap_lsp.setup import find_setup
from qasmap_lsp.sidecar import (
    Provenance,
    Sidecar,
    hand_over,
    mark_out_of_date,
    read_sidecar,
    sidecar_of,
    source_of,
    write_sidecar,
)
from qasmap_lsp.snapshot import Snapshot


class SavedTexts:
    """What the editor said that it saved, for as long as the disk shows no later change."""

    def __init__(self) -> None:
        self._saves: dict[str, tuple[object, str]] = {}

    def note(self, path: Path, text: str) -> None:
        self._saves[real_path(path)] = stamp_of(path), text

    def forget(self, path: Path) -> None:
        self._saves.pop(real_path(path), None)

    def current(self) -> dict[str, str]:
        """The texts that still hold, by real path."""
        saves = self._saves.items()
        return {name: text for name, (stamp, text) in saves if stamp == stamp_of(Path(name))}


@dataclass(frozen=True)
class SavedSource:
    """All that is needed to read one and to write its sidecar, away from the event loop."""

    path: Path
    root: Path | None
    settings: Settings
    texts: dict[str, str]
    """The files that the editor has saved, by real path. Others are read from the disk."""
    previous: Analysis | None

    def snapshot(self, inputs: Inputs) -> Snapshot:
        """Reads and analyses it. Raises `FileError`."""
        path = self.path
        text = self.texts.get(real_path(path))
        text = read_regular_file(path) if text is None else text
        setup = find_setup(text, path.parent, self.root or path.parent, self.settings, inputs)
        analysis = analyze(text, inputs.read, self.previous)
        return Snapshot(path.as_uri(), 0, path, Lines.of(text), analysis, inputs.read, setup)

    def sidecar(self) -> tuple[Path, Sidecar | None]:
        """Its sidecar's path, and what is there unless that is another source's."""
        path = sidecar_of(self.path, self._exists)
        return path, None if self._rival(path) else read_sidecar(path)

    def mark_sidecar(self, buffers: Mapping[str, str]) -> None:
        path, sidecar = self.sidecar()
        if sidecar:
            mark_out_of_date(path, buffers.get(real_path(path)))

    def write_sidecar(
        self, mapped: str, provenance: Provenance, buffers: Mapping[str, str]
    ) -> tuple[Path, Path | None]:
        """Writes it. Returns its path, and where another's went to make room, if one did."""
        path = sidecar_of(self.path, self._exists)
        rival = self._rival(path)
        moved = hand_over(path, rival) if rival and read_sidecar(path) else None
        write_sidecar(path, mapped, buffers.get(real_path(path)), provenance)
        return path, moved

    def _rival(self, sidecar: Path) -> Path | None:
        """The other source that has this sidecar, if one does."""
        owner = source_of(sidecar, self._exists)
        return owner if owner != self.path and self._exists(owner) else None

    def _exists(self, path: Path) -> bool:
        return real_path(path) in self.texts or is_on_disk(path)


def provenance_of(snapshot: Snapshot) -> Provenance:
    assert snapshot.path
    device = snapshot.device
    setup = setup_fingerprint(device, snapshot.setup.options) if device else ""
    return Provenance(snapshot.path.name, program_fingerprint(snapshot.analysis), setup)


def is_saved(snapshot: Snapshot) -> bool:
    """Whether its file has this text, as when it was just opened or has been reloaded."""
    with suppress(FileError):
        if snapshot.path:
            return digest(read_regular_file(snapshot.path)) == digest(snapshot.text)
    return False


def current_sidecar(snapshot: Snapshot) -> str | None:
    """The mapped text in its sidecar, if qasmap wrote that for this text, device and options."""
    if snapshot.path is None:
        return None
    sidecar = read_sidecar(sidecar_of(snapshot.path, is_on_disk))
    if sidecar and sidecar.is_intact and sidecar.provenance == provenance_of(snapshot):
        return sidecar.body
    return None
