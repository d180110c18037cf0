"""Completing what lies outside the file.

include "lib/|              →  lib/adders.inc
// qasmap: device=ibm_|     →  ibm_fez
"""

import os
import re
from functools import cache
from itertools import islice
from pathlib import Path

from lsprotocol.types import CompletionItemKind as Kind

from qasmap.base.problems import Span
from qasmap.circuit.gates import LIBRARIES
from qasmap.driver.settings import DEVICE_COMMENT
from qasmap.semantics.library import STANDARD_LIBRARY
from qasmap_devices import catalogue_names, load_device
from qasmap_devices.families import FAMILIES
from qasmap_lsp.device_files import description, devices_among
from qasmap_lsp.snapshot import Snapshot

Option = tuple[str, Kind, str]
"""A label, its kind and its detail."""

_INCLUDE = re.compile(r"""\binclude\s*["']([^"']*)""")
_MOST_ENTRIES = 2000


def device_choices(snapshot: Snapshot, offset: int) -> tuple[Span, list[Option]] | None:
    span = _value_at(snapshot, offset, DEVICE_COMMENT)
    if span is None:
        return None
    listing = _listing(snapshot, snapshot.text[span.start : offset].lstrip('"'))
    files = {path: label for label, path in listing.items() if not label.endswith("/")}
    options = [(label, Kind.Folder, "") for label in listing if label.endswith("/")]
    options += ((files[path], Kind.File, description(chip)) for path, chip in devices_among(files))
    quoted = ((f'"{path}"' if " " in path else path, kind, note) for path, kind, note in options)
    return span, [*_named_devices(), *quoted]


def include_choices(snapshot: Snapshot, offset: int) -> tuple[Span, list[Option]] | None:
    span = _value_at(snapshot, offset, _INCLUDE)
    if span is None:
        return None
    others = set(STANDARD_LIBRARY.values()) - {STANDARD_LIBRARY[snapshot.analysis.dialect]}
    libraries = [(name, Kind.Module, "standard gates") for name in LIBRARIES if name not in others]
    files = (
        (label, Kind.Folder if label.endswith("/") else Kind.File, "")
        for label, path in _listing(snapshot, snapshot.text[span.start : offset]).items()
        if label.lower().endswith(("/", ".inc", ".qasm")) and path != snapshot.path
    )
    return span, [*libraries, *(each for each in files if each[0] not in LIBRARIES)]


def _value_at(snapshot: Snapshot, offset: int, pattern: re.Pattern[str]) -> Span | None:
    line = snapshot.lines.line_span(snapshot.lines.line_at(offset))
    for found in pattern.finditer(snapshot.text, *line):
        if found.start(1) <= offset <= found.end(1):
            return Span(*found.span(1))
    return None


@cache
def _named_devices() -> tuple[Option, ...]:
    names = (*catalogue_names(), *(family.example for family in FAMILIES.values()))
    return tuple((name, Kind.EnumMember, f"{load_device(name).qubits} qubits") for name in names)


def _listing(snapshot: Snapshot, typed: str) -> dict[str, Path]:
    """What lies in the folder that is being typed, as it would be typed. A folder ends in `/`."""
    if snapshot.path is None:
        return {}
    folder = typed[: typed.rfind("/") + 1]
    try:
        with os.scandir(snapshot.path.parent / folder) as listing:
            entries = {
                folder + entry.name + "/" * entry.is_dir(): Path(entry)
                for entry in islice(listing, _MOST_ENTRIES)
                if entry.name[0] != "." and entry.name.isprintable() and '"' not in entry.name
            }
    except (OSError, ValueError):
        return {}
    return dict(sorted(entries.items()))
