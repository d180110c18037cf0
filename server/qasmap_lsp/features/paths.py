"""Completing what lies outside the file.

include "lib/|              →  lib/adders.inc
// qasmap: device=ibm_|     →  ibm_fez
"""

import os
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice

from lsprotocol.types import CompletionItemKind as Kind

from qasmap.base.problems import Span
from qasmap.circuit.gates import LIBRARIES
from qasmap.driver.settings import DEVICE_COMMENT
from qasmap.semantics.library import STANDARD_LIBRARY
from qasmap_devices import catalogue_names, load_device
from qasmap_devices.families import FAMILIES
from qasmap_lsp.snapshot import Snapshot

Option = tuple[str, Kind, str]
"""A label, its kind and its detail."""

_INCLUDE = re.compile(r"""\binclude\s*["']([^"']*)""")
_MOST_ENTRIES = 2000


def device_choices(snapshot: Snapshot, offset: int) -> tuple[Span, list[Option]] | None:
    span = _value_at(snapshot, offset, DEVICE_COMMENT)
    if span is None:
        return None
    typed = snapshot.text[span.start : offset]
    files = [each for each in _files(snapshot, typed, (".json",)) if " " not in each[0]]
    return span, [*_named_devices(), *files]


def include_choices(snapshot: Snapshot, offset: int) -> tuple[Span, list[Option]] | None:
    span = _value_at(snapshot, offset, _INCLUDE)
    if span is None:
        return None
    others = set(STANDARD_LIBRARY.values()) - {STANDARD_LIBRARY[snapshot.analysis.dialect]}
    libraries = [(name, Kind.Module, "standard gates") for name in LIBRARIES if name not in others]
    files = _files(snapshot, snapshot.text[span.start : offset], (".inc", ".qasm"))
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


def _files(snapshot: Snapshot, typed: str, suffixes: tuple[str, ...]) -> Iterator[Option]:
    if snapshot.path is None:
        return
    folder = typed[: typed.rfind("/") + 1]
    try:
        with os.scandir(snapshot.path.parent / folder) as listing:
            entries = {entry.name: entry.is_dir() for entry in islice(listing, _MOST_ENTRIES)}
    except (OSError, ValueError):
        return
    for name, is_folder in sorted(entries.items()):
        if name.startswith(".") or not name.isprintable() or '"' in name:
            continue
        if is_folder:
            yield f"{folder}{name}/", Kind.Folder, ""
        elif name.lower().endswith(suffixes) and folder + name != snapshot.path.name:
            yield folder + name, Kind.File, ""
