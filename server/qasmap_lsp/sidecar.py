"""`NAME.mapped.qasm`. Its last line is a checksum, by which we know that nobody has edited it."""

import hashlib
import os
import re
from pathlib import Path

from qasmap.files import FileError, read_regular_file, write_atomically
from qasmap.source import LINE_BREAK

SUFFIX = ".mapped.qasm"
_SEAL = "// qasmap sidecar, format 1: rewritten on each save unless you edit it. Checksum "
_SEALED = re.compile(rf"{_SEAL}([0-9a-f]+)\s*")


def sidecar_of(source: Path) -> Path:
    return source.with_name(source.stem + SUFFIX)


def source_of(path: Path) -> Path | None:
    """None if `path` is not named like a sidecar."""
    is_sidecar = path.name.endswith(SUFFIX)
    return path.with_name(path.name.removesuffix(SUFFIX) + ".qasm") if is_sidecar else None


def write_sidecar(path: Path, mapped: str, buffer: str | None) -> None:
    """`buffer` is its text in the editor, if it is open. Raises `FileError`."""
    old = read_regular_file(path) if os.path.lexists(path) else None
    if old is not None and not all(map(_is_intact, (old, old if buffer is None else buffer))):
        raise FileError(
            path, "it was edited, or qasmap did not write it; delete it to get a new one"
        )
    if (new := _sealed(mapped)) != old:
        write_atomically({path: new})


def _sealed(text: str) -> str:
    line_break = found[0] if (found := LINE_BREAK.search(text)) else "\n"
    body = text if text.endswith(("\n", "\r")) else text + line_break
    return f"{body}{_SEAL}{_checksum(body)}{line_break}"


def _is_intact(text: str) -> bool:
    start = text.rfind(_SEAL)
    seal = _SEALED.fullmatch(text, start) if start >= 0 else None
    return seal is not None and seal[1] == _checksum(text[:start])


def _checksum(text: str) -> str:
    """Blind to line endings and a byte order mark, which Git and editors change by themselves."""
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n")
    return hashlib.sha256(plain.encode(errors="replace")).hexdigest()[:16]
