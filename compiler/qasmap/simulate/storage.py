"""One stage's slices on disk.

A slice is a few *pieces*, each a file of single-precision amplitudes that exactly one slice of the
next stage reads. Its *record* is written last, and lists each page's checksum and probabilities:
a slice without a record does not count, and no page is used unless it matches.
"""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64_digest, xxh3_64_intdigest

from qasmap.base.arrays import FloatTable
from qasmap.base.cancellation import Cancellation
from qasmap.simulate.engine import aligned_empty
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.stages import Shape

STORED = np.dtype("<c8")
Record = NDArray[Any]

_PAGE = np.dtype([("checksum", "<u8"), ("figures", "<f8", 2)])
_SEAL_BYTES = 8
_TRANSFER_BYTES = 8 << 20
# Smaller files are left to the system's cache: such a run is quicker to repeat than to sync.
_LEAST_UNBUFFERED_BYTES = 1 << 20


class DamageError(Exception):
    """A file, named here, is missing or is not what was written."""


@dataclass(frozen=True)
class Slices:
    """The files of one stage. Pieces and pages are numbered through the whole state."""

    folder: Path
    shape: Shape

    def has(self, number: int) -> bool:
        return self._record_path(number).exists()

    def record(self, number: int) -> Record:
        return np.frombuffer(read_sealed(self._record_path(number)), _PAGE)

    def pages_of(self, piece: int) -> Record:
        """The piece's part of its slice's record."""
        number, place = divmod(piece, 1 << self.shape.exchanged)
        return self.record(number).reshape(1 << self.shape.exchanged, -1)[place]

    def write(
        self, number: int, state: Amplitudes, figures: FloatTable, cancellation: Cancellation
    ) -> None:
        """Write a slice's pieces and then its record. A piece that is all zeros gets no file."""
        record, count = np.zeros(len(figures), _PAGE), 1 << self.shape.exchanged
        record["figures"] = figures
        pieces = zip(state.reshape(count, -1), record.reshape(count, -1), strict=True)
        for piece, (amplitudes, pages) in enumerate(pieces, number * count):
            if not is_zero(pages):
                self._write_piece(piece, amplitudes, pages, cancellation)
        write_sealed(self._record_path(number), record.tobytes(), self._is_large)

    def read(self, piece: int, pages: Record, into: Amplitudes, cancellation: Cancellation) -> None:
        if is_zero(pages):
            into[:] = 0
            return
        with self._open(piece, "r") as file:
            for part, stored, entries in self._transfers(into, pages):
                cancellation.check()
                self._read_checked(file, stored, entries)
                if stored is not part:
                    part[:] = stored

    def page(self, number: int) -> Amplitudes:
        piece, place = divmod(
            number, 1 << self.shape.local - self.shape.exchanged - self.shape.page
        )
        entries, stored = self.pages_of(piece)[place : place + 1], self._staging(1)
        if is_zero(entries):
            return np.zeros_like(stored)
        with self._open(piece, "r") as file:
            file.seek(place * stored.nbytes)
            self._read_checked(file, stored, entries)
        return stored

    def remove(self, piece: int) -> None:
        self._piece_path(piece).unlink(missing_ok=True)

    def _write_piece(
        self, piece: int, amplitudes: Amplitudes, pages: Record, cancellation: Cancellation
    ) -> None:
        with self._open(piece, "w") as file:
            for part, stored, entries in self._transfers(amplitudes, pages):
                cancellation.check()
                if stored is not part:
                    stored[:] = part
                entries["checksum"] = self._checksums(stored)
                unwritten = stored.view(np.uint8)
                while len(unwritten):
                    unwritten = unwritten[file.write(unwritten.data) :]
            if self._is_large:
                os.fsync(file.fileno())

    def _read_checked(self, file: FileIO, stored: Amplitudes, entries: Record) -> None:
        unread = stored.view(np.uint8)
        while len(unread) and (count := file.readinto(unread.data)):
            unread = unread[count:]
        if len(unread) or self._checksums(stored) != entries["checksum"].tolist():
            raise DamageError(file.name)

    def _transfers(
        self, amplitudes: Amplitudes, pages: Record
    ) -> Iterator[tuple[Amplitudes, Amplitudes, Record]]:
        """A few pages at a time: as they are in memory, as they are stored, and their entries."""
        count = min(len(pages), max(1, _TRANSFER_BYTES // STORED.itemsize >> self.shape.page))
        staging = None if amplitudes.dtype == STORED else self._staging(count)
        parts = amplitudes.reshape(len(pages) // count, -1)
        for part, entries in zip(parts, pages.reshape(-1, count), strict=True):
            yield part, part if staging is None else staging, entries

    def _staging(self, pages: int) -> Amplitudes:
        return aligned_empty(pages << self.shape.page, STORED)

    def _checksums(self, stored: Amplitudes) -> list[int]:
        return [xxh3_64_intdigest(page.data) for page in stored.reshape(-1, 1 << self.shape.page)]

    @contextmanager
    def _open(self, piece: int, mode: str) -> Iterator[FileIO]:
        path = self._piece_path(piece)
        try:
            with open_piece(path, mode, self._is_large) as file:
                yield file
        except OSError as error:
            if mode == "r" and error.errno in (errno.ENOENT, errno.EIO, errno.EINVAL):
                raise DamageError(path) from None
            raise

    @property
    def _is_large(self) -> bool:
        return STORED.itemsize << self.shape.local - self.shape.exchanged >= _LEAST_UNBUFFERED_BYTES

    def _record_path(self, number: int) -> Path:
        return self.folder / f"{number}.record"

    def _piece_path(self, piece: int) -> Path:
        return self.folder / f"{piece}.piece"


def is_zero(pages: Record) -> bool:
    return not pages["figures"].any()


def open_piece(path: Path, mode: str, is_unbuffered: bool) -> FileIO:
    """Open a piece's file. Unbuffered, it saves a copy and the memory of the system's cache."""

    def opener(name: str, flags: int) -> int:
        # A worker that was given up for dead may still write the same bytes again.
        flags &= ~os.O_TRUNC
        if is_unbuffered:
            with suppress(OSError):
                return os.open(name, flags | getattr(os, "O_DIRECT", 0), 0o666)
        return os.open(name, flags, 0o666)

    return FileIO(str(path), mode, opener=opener)


def write_sealed(path: Path, data: bytes, is_durable: bool) -> None:
    """Write a file atomically, with a checksum of its data and its name."""
    temporary = path.with_name(f"{path.name}.{secrets.token_hex(4)}.tmp")
    with temporary.open("wb") as file:
        file.write(_seal(path, data) + data)
        if is_durable:
            file.flush()
            os.fsync(file.fileno())
    temporary.replace(path)


def read_sealed(path: Path) -> bytes:
    with suppress(FileNotFoundError):
        sealed = path.read_bytes()
        if sealed[:_SEAL_BYTES] == _seal(path, data := sealed[_SEAL_BYTES:]):
            return data
    raise DamageError(path)


def _seal(path: Path, data: bytes) -> bytes:
    return xxh3_64_digest(f"{path.parent.name}/{path.name}".encode() + data)
