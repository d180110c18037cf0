"""Colours for names, by what they stand for. The editor's own grammar colours the rest.

gate g(t) a { t a; rz(t) a; }   →  the first and last `t` are a parameter, the other a gate
"""

import re
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from qasmap.base.problems import Span
from qasmap.semantics import Analysis, SymbolKind
from qasmap.semantics.library import CONSTANTS
from qasmap.syntax import Dialect, Section
from qasmap_lsp.features.glossary import BUILT_IN_FUNCTIONS
from qasmap_lsp.features.names import role_of
from qasmap_lsp.features.scopes import LONGEST_STATEMENT, Local, Role, bound_names
from qasmap_lsp.positions import Lines
from qasmap_lsp.snapshot import Snapshot

TYPES = ("function", "method", "variable", "property", "parameter")
MODIFIERS = ("declaration", "readonly", "defaultLibrary", "quantum")

_DECLARATION, _READONLY, _LIBRARY, _QUANTUM = (1 << number for number in range(len(MODIFIERS)))

_Color = tuple[int, int]
"""A number in `TYPES`, and a bit for each of `MODIFIERS`."""

_NO_COLOR = (-1, 0)
_COLORS = {
    Role.GATE: (TYPES.index("function"), 0),
    Role.SUBROUTINE: (TYPES.index("method"), 0),
    Role.QUBITS: (TYPES.index("variable"), _QUANTUM),
    Role.BITS: (TYPES.index("property"), 0),
    Role.ALIAS: (TYPES.index("variable"), 0),
    Role.CONSTANT: (TYPES.index("variable"), _READONLY),
    Role.VARIABLE: (TYPES.index("variable"), 0),
}
_NAME_IN_PLAIN_CALL = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


class _Names(NamedTuple):
    """A section's names. No edit elsewhere changes these, though it may change their colours."""

    meanings: list[str | _Color]
    """Each global name once, and each colour that a local has."""
    rows: NDArray[np.int64]
    """A start, a length and a number in `meanings`."""


_NAMES: WeakKeyDictionary[Section, _Names] = WeakKeyDictionary()


def semantic_tokens(snapshot: Snapshot, span: Span) -> list[int]:
    """The names that `span` touches, as five numbers each in the protocol's encoding."""
    analysis, tree = snapshot.analysis, snapshot.analysis.tree
    known: dict[str | _Color, _Color] = {}
    tables = [np.empty((0, 4), np.int64)]
    for number in tree.sections_in(span):
        section = tree.sections[number]
        if section not in _NAMES:
            _NAMES[section] = _names(section, tree.dialect)
        meanings, rows = _NAMES[section]
        for each in set(meanings) - known.keys():
            known[each] = _global_color(analysis, each) if isinstance(each, str) else each
        colors = np.array([known[each] for each in meanings], np.int64).reshape(-1, 2)
        starts = rows[:, 0] + tree.offsets[number]
        tables.append(np.column_stack([starts, rows[:, 1], colors[rows[:, 2]]]))
    table = np.concatenate(tables)
    starts, ends = table[:, 0], table[:, 0] + table[:, 1]
    table = table[(table[:, 2] >= 0) & (starts < span.end) & (ends > span.start)]
    table[np.isin(table[:, 0], _declaration_starts(analysis)), 3] |= _DECLARATION
    return _encode(table, snapshot.lines)


def _names(section: Section, dialect: Dialect) -> _Names:
    numbers: dict[str | _Color, int] = {}
    rows: list[int] = []
    for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
        if isinstance(piece, tuple):
            for found in _NAME_IN_PLAIN_CALL.finditer(section.text, start, end):
                name = found[0]
                rows += found.start(), len(name), numbers.setdefault(name, len(numbers))
            continue
        if end - start > LONGEST_STATEMENT:
            continue
        for token, local in bound_names(section.text[start:end], dialect):
            meaning = _local_color(local, token == local.token) if local else token.text
            rows += start + token.start, len(token.text), numbers.setdefault(meaning, len(numbers))
    return _Names(list(numbers), np.array(rows, np.int64).reshape(-1, 3))


def _local_color(local: Local, is_declaration: bool) -> _Color:
    number, modifiers = _COLORS[local.role]
    if local.is_parameter:
        number, modifiers = TYPES.index("parameter"), modifiers & _QUANTUM
    return number, modifiers | _DECLARATION * is_declaration


def _global_color(analysis: Analysis, name: str) -> _Color:
    if symbol := analysis.symbols.get(name):
        if symbol.kind is SymbolKind.BROKEN:
            return _NO_COLOR
        role, is_standard = role_of(symbol), isinstance(symbol.home, str)
    elif name in CONSTANTS[analysis.dialect]:
        role, is_standard = Role.CONSTANT, True
    elif name in BUILT_IN_FUNCTIONS[analysis.dialect]:
        role, is_standard = Role.SUBROUTINE, True
    else:
        return _NO_COLOR
    number, modifiers = _COLORS[role]
    return number, modifiers | _LIBRARY * is_standard


def _declaration_starts(analysis: Analysis) -> list[int]:
    return [
        offset + symbol.name_span.start
        for symbol in analysis.symbols.values()
        if (offset := analysis.offset_of(symbol)) is not None
    ]


def _encode(table: NDArray[np.int64], lines: Lines) -> list[int]:
    starts, lengths, text = table[:, 0], table[:, 1].copy(), lines.text
    numbers = lines.starts.searchsorted(starts, "right") - 1
    steps = np.diff(numbers, prepend=0)
    # A name's place counts from the name before it on its line, or else from the line's start.
    origins = np.maximum(lines.starts[numbers], np.concatenate([[0], starts])[:-1])
    distances = starts - origins
    if not text.isascii():
        for row, (origin, start, length) in enumerate(np.c_[origins, starts, lengths].tolist()):
            if not text[origin : start + length].isascii():
                distances[row] = lines.width(text[origin:start])
                lengths[row] = lines.width(text[start : start + length])
    encoded: list[int] = np.column_stack([steps, distances, lengths, table[:, 2:]]).ravel().tolist()
    return encoded
