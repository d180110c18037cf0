"""`NAME.mapped.qasm`. Its last line, the seal, says what it was made from, and has a checksum."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from qasmap.base.files import FileError, read_regular_file, write_atomically
from qasmap.base.source import LINE_BREAK
from qasmap_lsp.fingerprint import digest

FORMAT = 2
SUFFIXES = (".qasm", ".qasm2", ".qasm3")
"""Of circuits, in the order of their claims to `NAME.mapped.qasm`."""
OUT_OF_DATE = "// OUT OF DATE: this is not the mapping of its source as last saved."

_NAME = re.compile(r"(.+)\.mapped(\.[^.]+|)", re.DOTALL)
_TITLE = "// qasmap sidecar, format "
_PROMISE = "rewritten on each save unless you edit it. Checksum "
_SEAL = re.compile(
    rf"{_TITLE}(?:1: |2: from (\S+) \((\w+)-(\w+)\), ){_PROMISE}([0-9a-f]+)(?P<rest>\s*\Z)?"
)
_ANY_FORMAT = re.compile(rf"{_TITLE}([0-9]{{1,9}}):")


class Provenance(NamedTuple):
    """The source's file name, and the fingerprints of its program and its setup."""

    name: str
    program: str
    setup: str


class Sidecar(NamedTuple):
    body: str
    provenance: Provenance | None
    """Format 1 has none."""
    is_intact: bool

    @property
    def is_marked(self) -> bool:
        return self.body.startswith(OUT_OF_DATE)


def parse_sidecar(text: str) -> Sidecar | None:
    """Splits a text at its seal. None if it has none."""
    start = text.rfind(_TITLE)
    if not (seal := _SEAL.match(text, start) if start >= 0 else None):
        return None
    provenance = Provenance(unquote(seal[1]), seal[2], seal[3]) if seal[1] else None
    body = text[:start]
    return Sidecar(body, provenance, seal["rest"] is not None and seal[4] == digest(body))


def read_sidecar(path: Path) -> Sidecar | None:
    with suppress(FileError):
        return parse_sidecar(read_regular_file(path))
    return None


def is_sidecar_name(path: Path) -> bool:
    return _NAME.fullmatch(path.name) is not None


def sidecar_names(source: Path) -> tuple[Path, Path]:
    """The name that sources with one stem compete for, and the one that is this source's alone."""
    stem = f"{source.stem}.mapped"
    return source.with_name(f"{stem}.qasm"), source.with_name(stem + source.suffix)


def sidecar_of(source: Path, exists: Callable[[Path], bool]) -> Path:
    """A source's sidecar: `x.mapped.qasm`, or `x.mapped.qasm2` if another source has that."""
    shared, own = sidecar_names(source)
    if shared == own or os.path.lexists(own):
        return own
    owner = source_of(shared, exists)
    return shared if owner == source or not exists(owner) else own


def source_of(sidecar: Path, exists: Callable[[Path], bool]) -> Path:
    """The source of a file with a sidecar's name, or the likeliest if none exists."""
    name = _NAME.fullmatch(sidecar.name)
    assert name
    stem, suffix = name.groups()
    suffixes = [*SUFFIXES] if suffix == ".qasm" else [suffix]
    # Only the recorded suffix counts, so that a source and its sidecar can be renamed together.
    if suffix == ".qasm" and (sealed := read_sidecar(sidecar)) and sealed.provenance:
        suffixes.insert(0, Path(sealed.provenance.name).suffix)
    candidates = [sidecar.with_name(stem + each) for each in suffixes]
    return next(filter(exists, candidates), candidates[0])


def write_sidecar(
    path: Path, mapped: str, buffer: str | None, provenance: Provenance | None = None
) -> None:
    """Writes it, unless it was edited on disk or in its open `buffer`. Raises `FileError`."""
    old = read_regular_file(path) if os.path.lexists(path) else None
    if old is not None:
        for text in (old, old if buffer is None else buffer):
            _refuse_foreign(path, text)
    if (new := _add_seal(mapped, provenance)) != old:
        write_atomically({path: new})


def mark_out_of_date(path: Path, buffer: str | None) -> None:
    """Adds a warning as the sidecar's first line, unless it was edited or cannot be written."""
    if (sidecar := read_sidecar(path)) and not sidecar.is_marked:
        marked = OUT_OF_DATE + _line_break(sidecar.body) + sidecar.body
        with suppress(FileError):
            write_sidecar(path, marked, buffer, sidecar.provenance)


def hand_over(path: Path, owner: Path) -> Path:
    """Frees the shared name, by giving the sidecar of `owner` its own. Raises `FileError`."""
    own = sidecar_names(owner)[1]
    try:
        return own if os.path.lexists(own) else path.rename(own)
    except OSError as error:
        raise FileError(path, f"it belongs to {owner.name} ({error.strerror})") from None


def _refuse_foreign(path: Path, text: str) -> None:
    if (sidecar := parse_sidecar(text)) and sidecar.is_intact:
        return
    seal = _ANY_FORMAT.match(text, max(0, text.rfind(_TITLE)))
    if seal and int(seal[1]) > FORMAT:
        raise FileError(path, f"it has format {seal[1]}; upgrade qasmap to rewrite it")
    raise FileError(path, "it was edited, or qasmap did not write it; delete it to get a new one")


def _add_seal(text: str, provenance: Provenance | None) -> str:
    """The text with its seal, which is of format 1 if there is no provenance."""
    line_break = _line_break(text)
    body = text if text.endswith(("\n", "\r")) else text + line_break
    origin = "1: "
    if provenance:
        name = quote(provenance.name, errors="replace")
        origin = f"{FORMAT}: from {name} ({provenance.program}-{provenance.setup}), "
    return f"{body}{_TITLE}{origin}{_PROMISE}{digest(body)}{line_break}"


def _line_break(text: str) -> str:
    return found[0] if (found := LINE_BREAK.search(text)) else "\n"
