"""The files that a snapshot depends on besides its own text, and whether they have changed."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from pygls.uris import to_fs_path

from qasmap.base.source import Source
from qasmap.driver.includes import include_reader
from qasmap.semantics import IncludeError, IncludeReader
from qasmap.semantics.includes import Request


class Inputs:
    """Notes the state of each file before it is read, missing ones too."""

    def __init__(self, folder: Path | None, buffers: Mapping[str, str]) -> None:
        self._folder = folder
        self._buffers = buffers
        """The text of each open file, by its real path."""
        self._stamps: dict[Path, object] = {}
        self._texts: dict[str, str | None] = {}
        self._sources: dict[tuple[Path | None, str, str | None], Source] = {}

    def watch(self, path: Path) -> object:
        return self._stamps.setdefault(path, stamp_of(path))

    def read(self, path: str, including: str | None) -> Source:
        """An `IncludeReader` that prefers open buffers, and repeats its answers."""
        return self.reader(self._folder)(path, including)

    def reader(self, folder: Path | None, inside: str | None = None) -> IncludeReader:
        """As `read`, for a main file in `folder`, or for the file `inside` that it includes."""

        def read(path: str, including: str | None) -> Source:
            if (key := (folder, path, including or inside)) not in self._sources:
                self._sources[key] = self._find(*key)
            return self._sources[key]

        return read

    def has_read(self, path: Path) -> bool:
        """Whether it was looked for as an include."""
        return real_path(path) in self._texts

    def has_changed_buffers(self) -> bool:
        return any(self._buffers.get(name) is not text for name, text in [*self._texts.items()])

    def has_changed(self) -> bool:
        stamps = [*self._stamps.items()]
        return self.has_changed_buffers() or any(stamp_of(path) != stamp for path, stamp in stamps)

    def _find(self, home: Path | None, path: str, including: str | None) -> Source:
        if home is None:
            raise IncludeError("save this file first, so that there is a folder to look in")
        for folder in (Path(including).parent, home) if including else (home,):
            name = real_path(folder / path)
            if (text := self._texts.setdefault(name, self._buffers.get(name))) is not None:
                return Source(name, text)
            if stamp := self.watch(folder / path):
                break
        found = _from_disk(home, Request(path, including), stamp)
        if isinstance(found, str):
            raise IncludeError(found)
        return found


@lru_cache(maxsize=32)
def _from_disk(folder: Path, request: Request, _stamp: object) -> Source | str:
    """Reads an include, once for each state of its file."""
    return request.answer(include_reader(folder))


def real_path(path: Path) -> str:
    with suppress(OSError, ValueError):
        return os.path.realpath(path)
    return str(path)


def stamp_of(path: Path) -> object:
    """A value that changes when the file does. None if there is no such file."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


def is_on_disk(path: Path) -> bool:
    """Whether the file exists. Unlike `Path.exists`, it never raises."""
    return stamp_of(path) is not None


def path_of(uri: str | None) -> Path | None:
    path = to_fs_path(uri) if uri and uri.startswith("file:") else None
    return Path(path) if path else None
