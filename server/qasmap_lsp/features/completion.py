"""What could come next at the cursor.

qubit[2] q;
cr|             →  crz(theta) a, b;
crz(pi) |       →  q
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol.types import CompletionItemKind as Kind

from qasmap.base.problems import Span
from qasmap.circuit import Gate
from qasmap.semantics import Symbol
from qasmap.semantics.library import CONSTANTS, STANDARD_LIBRARY, library_symbols
from qasmap.syntax import Dialect
from qasmap_lsp.features.cursor import Cursor, Wanted, cursor_at
from qasmap_lsp.features.edits import Edit, include_standard_library
from qasmap_lsp.features.glossary import BUILT_IN_FUNCTIONS, WORDS
from qasmap_lsp.features.names import documentation, heading, role_of, symbols_before
from qasmap_lsp.features.paths import device_choices, include_choices
from qasmap_lsp.features.scopes import TYPES, Role
from qasmap_lsp.snapshot import Snapshot

_VALUES = {Role.BITS, Role.ALIAS, Role.CONSTANT, Role.VARIABLE, Role.SUBROUTINE}
_FITTING = {
    Wanted.STATEMENT: {Role.GATE, Role.SUBROUTINE, Role.BITS, Role.VARIABLE},
    Wanted.GATE: {Role.GATE},
    Wanted.QUBITS: {Role.QUBITS, Role.ALIAS},
    Wanted.BITS: {Role.BITS, Role.ALIAS, Role.VARIABLE},
    Wanted.REGISTER: {Role.QUBITS, Role.BITS, Role.ALIAS, Role.VARIABLE},
    Wanted.VALUE: _VALUES,
    Wanted.ARGUMENT: _VALUES,
}
_SEEN_FROM_DEFINITIONS = {Role.GATE, Role.SUBROUTINE, Role.CONSTANT}
_KINDS = {
    Role.GATE: Kind.Function,
    Role.SUBROUTINE: Kind.Method,
    Role.CONSTANT: Kind.Constant,
    Role.BITS: Kind.Field,
}

_MODIFIERS = ("ctrl", "negctrl", "inv", "pow", "gphase")
_IN_GATES = (*_MODIFIERS, "barrier", "for")
_IN_BLOCKS = (
    *_IN_GATES,
    *("measure", "reset", "delay", "box", "if", "else", "while", "switch", "let", "const", "end"),
    *(name for name in TYPES if name != "array"),
)
_GLOBAL = (
    *_IN_BLOCKS,
    *("include", "qubit", "qreg", "creg", "array", "input", "output", "gate", "opaque", "def"),
    *("extern", "pragma", "defcalgrammar", "cal", "defcal"),
)
_NOTHING_FOLLOWS = re.compile(r"[ \t]*(?:[\r\n}]|//|\Z)")


class Completion(NamedTuple):
    label: str
    kind: Kind
    detail: str = ""
    documentation: str = ""
    """Plain text."""
    snippet: str = ""
    also: Edit | None = None


class Completions(NamedTuple):
    replaced: Span
    items: list[Completion]
    """The likeliest first."""
    is_path: bool = False
    """They name a file or a device."""


def completions(snapshot: Snapshot, offset: int) -> Completions:
    if choices := device_choices(snapshot, offset) or include_choices(snapshot, offset):
        span, options = choices
        return Completions(span, [Completion(*option) for option in options], is_path=True)
    cursor = cursor_at(snapshot.analysis.tree, offset)
    if cursor is None or cursor.wanted is Wanted.NOTHING:
        return Completions(Span(offset, offset), [])
    items: dict[str, Completion] = {}
    for item in _items(snapshot, cursor):
        items.setdefault(item.label, item)
    # A snippet would repeat what is there already, and a defcal's name is no call.
    is_defcal = any(token.text == "defcal" for token in cursor.tokens)
    is_alone = not is_defcal and _NOTHING_FOLLOWS.match(snapshot.text, cursor.word.end)
    ordered = [item if is_alone else item._replace(snippet="") for item in items.values()]
    return Completions(cursor.word, ordered)


def _items(snapshot: Snapshot, cursor: Cursor) -> Iterator[Completion]:
    dialect, roles = snapshot.analysis.dialect, _fitting_roles(snapshot, cursor)
    for name, local in reversed(cursor.locals.items()):
        if local.role in roles:
            yield Completion(name, _KINDS.get(local.role, Kind.Variable), local.detail)
    if {"gate", "def"} & set(cursor.owners):
        roles = roles & _SEEN_FROM_DEFINITIONS
    symbols = [
        each for each in symbols_before(snapshot, cursor.word.start) if role_of(each) in roles
    ]
    for symbol in sorted(symbols, key=lambda each: isinstance(each.home, str)):
        yield _symbol(snapshot, symbol)
    if Role.GATE in roles:
        yield from _gates_to_include(snapshot)
    if cursor.wanted in (Wanted.VALUE, Wanted.ARGUMENT):
        for name, value in CONSTANTS[dialect].items():
            yield Completion(name, Kind.Constant, repr(value))
        for name, (form, meaning, _) in BUILT_IN_FUNCTIONS[dialect].items():
            yield Completion(name, Kind.Method, form, meaning, f"{name}($1)")
    for name in _keywords(snapshot, cursor):
        if word := WORDS[dialect].get(name):
            snippet = word.snippet if not cursor.tokens or cursor.wanted is Wanted.GATE else ""
            yield Completion(name, Kind.Keyword, word.form, word.meaning, snippet)


def _fitting_roles(snapshot: Snapshot, cursor: Cursor) -> set[Role]:
    roles = _FITTING.get(cursor.wanted, set())
    if snapshot.analysis.dialect is Dialect.QASM2 or "gate" in cursor.owners:
        # Nothing is assigned here, and no bit is a number.
        return roles if cursor.wanted is Wanted.BITS else roles - {Role.BITS, Role.SUBROUTINE}
    if cursor.wanted is Wanted.ARGUMENT:
        callee = snapshot.analysis.symbols.get(cursor.tokens[cursor.brackets[-1] - 1].text)
        if callee and role_of(callee) is Role.SUBROUTINE:
            return roles | {Role.QUBITS}
    return roles


def _symbol(snapshot: Snapshot, symbol: Symbol) -> Completion:
    role = role_of(symbol)
    snippet = f"{symbol.name}($1)" if role is Role.SUBROUTINE else ""
    return Completion(
        symbol.name,
        _KINDS.get(role, Kind.Variable),
        heading(symbol),
        documentation(snapshot, symbol),
        _call_snippet(symbol.name, symbol.gate) if symbol.gate else snippet,
    )


def _call_snippet(name: str, gate: Gate) -> str:
    stops = [f"${{{n}:{each}}}" for n, each in enumerate((*gate.parameters, *gate.operands), 1)]
    count = len(gate.parameters)
    arguments = f"({', '.join(stops[:count])})" if count else ""
    return f"{name}{arguments} {', '.join(stops[count:])};"


def _gates_to_include(snapshot: Snapshot) -> Iterator[Completion]:
    analysis = snapshot.analysis
    library = STANDARD_LIBRARY[analysis.dialect]
    offered = library_symbols(library)
    # The includer chooses the libraries: one added here could clash with what follows there.
    if snapshot.includer:
        return
    # The include would clash with a name that the file has, or it is there already.
    if any(each.name in analysis.symbols for each in offered if not each.is_extension):
        return
    edit = include_standard_library(analysis.tree)
    for symbol in offered:
        item = _symbol(snapshot, symbol)
        yield item._replace(detail=f'{item.detail} (includes "{library}")', also=edit)


def _keywords(snapshot: Snapshot, cursor: Cursor) -> Iterator[str]:
    owners, last = cursor.owners, cursor.tokens[-1].text if cursor.tokens else ""
    is_version_2 = snapshot.analysis.dialect is Dialect.QASM2
    match cursor.wanted:
        case Wanted.STATEMENT if "gate" in owners:
            yield from _IN_GATES
        case Wanted.STATEMENT if owners and is_version_2:
            yield from ("measure", "reset")
        case Wanted.STATEMENT if owners:
            yield from _IN_BLOCKS
            yield from ("break", "continue") if {"for", "while"} & set(owners) else ()
            yield from ("return",) if "def" in owners else ()
        case Wanted.STATEMENT:
            yield from _GLOBAL
            if not any(snapshot.analysis.tree.pieces_in(Span(0, cursor.word.start - 1))):
                yield "OPENQASM"
        case Wanted.CASE:
            yield from ("case", "default")
        case Wanted.GATE:
            yield from _MODIFIERS if last == "@" else ("measure", "reset", "delay")
        case Wanted.TYPE:
            yield from TYPES
            is_parameter = cursor.brackets and cursor.tokens[0].text == "def"
            yield from ("qubit", "readonly", "mutable") if is_parameter else ()
        case Wanted.VALUE | Wanted.ARGUMENT if not is_version_2:
            yield from ("measure",) if last in ("=", "return") else ()
            yield from ("true", "false", "durationof", *TYPES)
