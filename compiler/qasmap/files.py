"""Reading text as people save it, and writing it so that nothing is ever half written."""

import codecs
import os
import secrets
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from qasmap.errors import InputError
from qasmap.limits import MAX_FILE_BYTES
from qasmap.semantics import IncludeError, IncludeReader
from qasmap.source import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class FileError(InputError):
    def __init__(self, place: object, cause: str) -> None:
        super().__init__(f"{place}: error: {cause}")
        self.cause = cause


def read_text(path: Path) -> str:
    """Line endings stay as they are; a byte order mark goes."""
    with _naming(path), path.open("rb") as file:
        return read_stream(file, str(path))


def read_regular_file(path: Path) -> str:
    """For a path that the user did not give directly: reading a pipe or a device might not end."""
    with _naming(path):
        if not stat.S_ISREG(path.stat().st_mode):
            raise FileError(path, "this is not a regular file")
    return read_text(path)


def read_stream(stream: BinaryIO, name: str) -> str:
    data = bytearray()
    while block := stream.read(2**20):
        data += block
        if len(data) > MAX_FILE_BYTES:
            raise FileError(name, f"the file is larger than {MAX_FILE_BYTES // 2**20} MiB")
    encoding = next((code for mark, code in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Older Windows editors save comments this way.
        text = data.decode("cp1252", errors="replace")
    if (zero := text.find("\0")) >= 0:
        raise FileError(Source(name, text[:zero]).place(zero), "this is a binary file, not text")
    return text


def include_reader(*folders: Path) -> IncludeReader:
    """Looks beside the including file, and then in each of `folders`."""

    def read(path: str, including: str | None) -> Source:
        beside = [Path(including).parent] if including else []
        candidates = [folder / path for folder in (*beside, *folders)]
        found = next((each for each in candidates if os.path.lexists(each)), candidates[0])
        try:
            text = read_regular_file(found)
        except FileError as error:
            raise IncludeError(error.cause) from None
        return Source(os.path.realpath(found), text)

    return read


def write_atomically(texts: Mapping[Path, str]) -> None:
    """Each file ends up either as it was or complete, and none changes until all are ready."""
    staged: dict[Path, Path] = {}
    streams = [path for path in texts if _is_stream(path)]
    try:
        for path in (each for each in texts if each not in streams):
            with _naming(path):
                # Writing through a link keeps the link.
                target = path.resolve()
                if target.is_dir():
                    raise FileError(path, "this is a folder")
                staged[target] = target.with_name(f".qasmap-{secrets.token_hex(6)}.tmp")
                _write_like(target, staged[target], texts[path])
        for target, temporary in staged.items():
            with _naming(target):
                temporary.replace(target)
        for path in streams:
            with _naming(path):
                path.write_text(texts[path], encoding="utf-8", newline="")
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _is_stream(path: Path) -> bool:
    """Such as /dev/stdout, which must be written to and not replaced."""
    with _naming(path):
        return path.is_char_device() or path.is_fifo()


def _write_like(target: Path, temporary: Path, text: str) -> None:
    with temporary.open("x", encoding="utf-8", newline="") as file:
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        file.write(text)
        file.flush()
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
