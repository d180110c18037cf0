"""Reading text as people save it, and writing it so that nothing is ever half written."""

import os
import re
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import filterfalse
from pathlib import Path
from typing import BinaryIO

from qasmap.base.errors import InputError, printable
from qasmap.base.limits import MAX_FILE_BYTES
from qasmap.base.source import Source
from qasmap_devices.decoding import decoded

_DESCRIPTOR = re.compile(r"/dev/std(in|out|err)|/(dev|proc/self)/fd/\d+")


class FileError(InputError):
    def __init__(self, place: object, cause: str) -> None:
        super().__init__(printable(f"{place}: error: {cause}"))
        self.cause = cause


def read_text(path: Path) -> str:
    """Line endings stay as they are; a byte order mark goes."""
    with _naming(path), path.open("rb") as file:
        _refuse_huge(path, os.fstat(file.fileno()).st_size)
        return read_stream(file, str(path))


def read_regular_file(path: Path) -> str:
    """For a path that the user did not give directly: reading a pipe or a device might not end."""
    with _naming(path):
        # Merely opening a device can disturb it.
        _regular_size(path, path.stat())
        with open(path, "rb", opener=_open_without_waiting) as file:
            # The path may have been given to something else since. Reading no more than the size
            # also keeps out what only poses as a file, as in /proc.
            data = file.read(_regular_size(path, os.fstat(file.fileno())))
    return _text_of(data or b"", str(path))


def _open_without_waiting(path: str, flags: int) -> int:
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOCTTY", 0))


def _regular_size(path: Path, status: os.stat_result) -> int:
    if not stat.S_ISREG(status.st_mode):
        raise FileError(path, "this is not a regular file")
    _refuse_huge(path, status.st_size)
    return status.st_size


def _refuse_huge(name: object, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise FileError(name, f"the file is larger than {MAX_FILE_BYTES // 2**20} MiB")


def read_stream(stream: BinaryIO, name: str) -> str:
    data = bytearray()
    while block := stream.read(2**20):
        data += block
        _refuse_huge(name, len(data))
    return _text_of(data, name)


def _text_of(data: bytes | bytearray, name: str) -> str:
    text = decoded(data)
    if (zero := text.find("\0")) >= 0:
        raise FileError(Source(name, text[:zero]).place(zero), "this is a binary file, not text")
    return text


def write_atomically(texts: Mapping[Path, str]) -> None:
    """Each file ends up either as it was or complete, and none changes until all are ready."""
    with ExitStack() as stack:
        # The stack unwinds backwards. A stream cannot be taken back, so those are last.
        for path in *filterfalse(is_stream, reversed(list(texts))), *filter(is_stream, texts):
            file = stack.enter_context(replacing(path))
            with _naming(path):
                file.write(texts[path].encode())
                _settle(file)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete."""
    if is_stream(path):
        with _naming(path), path.open("ab") as stream:
            yield stream
        return
    with _naming(path), _beside(path) as (temporary, target):
        with temporary.open("xb") as file:
            if target.exists():
                old = target.stat()
                if hasattr(os, "fchown"):
                    with suppress(OSError):
                        os.fchown(file.fileno(), old.st_uid, old.st_gid)
                temporary.chmod(stat.S_IMODE(old.st_mode))
            yield file
            _settle(file)
        temporary.replace(target)


def check_writable(path: Path) -> None:
    """So that long work is not done in vain."""
    if not is_stream(path):
        with _naming(path), _beside(path) as (temporary, _):
            temporary.touch()


def make_folder(path: Path) -> None:
    with _naming(path):
        path.mkdir(parents=True, exist_ok=True)


def is_stream(path: Path) -> bool:
    """Such as a pipe, or /dev/stdout wherever it leads. It is written to, and not replaced."""
    with suppress(OSError, ValueError):
        return bool(_DESCRIPTOR.fullmatch(str(path))) or path.is_char_device() or path.is_fifo()
    return False


def _refuse_irreplaceable(path: Path) -> None:
    with suppress(FileNotFoundError):
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "not a regular file"
            raise FileError(path, f"this is {kind}")
        if not os.access(path, os.W_OK):
            raise FileError(path, "this file is read-only")


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """A name for a temporary file, and the file that it is to replace."""
    # Writing through a link keeps the link.
    target = Path(os.path.realpath(path))
    _refuse_irreplaceable(path)
    temporary = target.with_name(f".qasmap-{os.urandom(6).hex()}.tmp")
    try:
        yield temporary, target
    finally:
        with suppress(OSError):
            temporary.unlink()


def _settle(file: BinaryIO) -> None:
    file.flush()
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        os.fsync(file.fileno())


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise FileError(path, cause[:1].lower() + cause[1:]) from None
