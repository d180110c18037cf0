"""What a name or a keyword means, and what a gate's argument comes to.

c|rz(pi/4) a, b;    →  gate crz(theta) a, b · Controlled turn about Z. · its definition
crz(pi|/4) a, b;    →  pi/4 = 0.7853981634 (45°)
"""

import math
from collections.abc import Iterator
from pathlib import PurePath

from qasmap.base.problems import Span
from qasmap.base.source import LINE_BREAK, Source
from qasmap.circuit.classical import Constant
from qasmap.emit.formatter import format_tree
from qasmap.emit.statements import Style, definition
from qasmap.semantics import Symbol, SymbolKind, analyze
from qasmap.semantics.library import BUILT_IN, UNDECLARED
from qasmap.syntax import Dialect, Parsed, nodes, parse, parse_piece
from qasmap.syntax.tokens import TokenKind
from qasmap_lsp.features.glossary import BUILT_IN_FUNCTIONS, WORDS
from qasmap_lsp.features.loop_values import values_in_loops
from qasmap_lsp.features.names import (
    declaration_of,
    documentation,
    heading,
    mention_at,
    role_of,
    token_at,
)
from qasmap_lsp.features.scopes import Local, Role, bound_names
from qasmap_lsp.markdown import code_block, escape
from qasmap_lsp.snapshot import Snapshot

_NUMBERS = ("int", "uint", "float", "angle")
_MOST_LINES = 20
_MOST_CHARACTERS = 2000


def meaning_at(snapshot: Snapshot, offset: int) -> tuple[Span, str] | None:
    """The span that the Markdown is about, and the Markdown."""
    found = token_at(snapshot.analysis.tree, offset)
    if found is None or found[0].kind is TokenKind.COMMENT:
        return None
    token, statement = found
    dialect = snapshot.analysis.dialect
    parts: list[str] = []
    span, value = _argument_value(snapshot, statement, offset) or (token.span, "")
    if mention := mention_at(snapshot, offset):
        span, meaning = mention.span, mention.meaning
        parts += (
            [code_block(meaning.detail)]
            if isinstance(meaning, Local)
            else _symbol(snapshot, meaning)
        )
    elif word := WORDS[dialect].get(token.text) or BUILT_IN_FUNCTIONS[dialect].get(token.text):
        span = token.span
        parts += code_block(word.form), escape(word.meaning)
    markdown = "\n\n".join(filter(None, [*parts, value]))
    return (span, markdown) if markdown else None


def _symbol(snapshot: Snapshot, symbol: Symbol) -> Iterator[str]:
    if symbol.kind is SymbolKind.BROKEN:
        return
    said, body = documentation(snapshot, symbol), _own_definition(snapshot, symbol)
    if said or not body:
        yield from (code_block(heading(symbol)), escape(said))
    if body:
        yield code_block(_shorten(body))
    if (register := symbol.register) and register.size:
        noun = "qubit" if symbol.kind is SymbolKind.QUBITS else "bit"
        first, last = register.members[0], register.members[-1]
        members = f"{noun}s {first} to {last}" if last > first else f"{noun} {first}"
        yield f"The circuit's {members}."
    if isinstance(symbol.value, Constant) and symbol.value.type.kind in _NUMBERS:
        value = symbol.value.value
        shown = f"{value:.10g}" if isinstance(value, float) else str(value)
        if not symbol.value.type.shape and not heading(symbol).endswith(f"= {shown}"):
            yield f"Its value is {shown}."
    if isinstance(symbol.home, Source):
        yield f"From {escape(PurePath(symbol.home.name).name)}."
    elif isinstance(symbol.home, str):
        yield from _standard_gate(symbol, symbol.home, snapshot.analysis.dialect)


def _own_definition(snapshot: Snapshot, symbol: Symbol) -> str:
    declaration = declaration_of(snapshot, symbol)
    return declaration.text if declaration and declaration.text.endswith("}") else ""


def _standard_gate(symbol: Symbol, library: str, dialect: Dialect) -> Iterator[str]:
    if library == BUILT_IN:
        yield "Built in."
    elif library == UNDECLARED:
        yield "The file does not define it, so other tools may not know it."
    elif symbol.is_extension:
        tool = "Qiskit" if dialect is Dialect.QASM2 else "Cirq"
        yield f"{tool} adds it to {escape(library)}; other tools may not know it."
    else:
        yield f"From {escape(library)}."
    # A vendor's gate is defined here by gates that its files do not have.
    gate = None if symbol.is_vendors else symbol.gate
    # OpenQASM 3's `u3` differs from version 2's only in phase, and is defined by it.
    if gate and gate.body and gate.body[0].gate.name != gate.name:
        text = definition(gate, lambda each: each.name, Style())
        yield "Up to a global phase:"
        yield code_block(_shorten(format_tree(parse(text, dialect=dialect))))


def _shorten(code: str) -> str:
    lines = LINE_BREAK.split(code[:_MOST_CHARACTERS].rstrip())
    is_cut = len(lines) > _MOST_LINES or len(code) > _MOST_CHARACTERS
    return "\n".join([*lines[:_MOST_LINES], "  // …"] if is_cut else lines)


def _argument_value(snapshot: Snapshot, statement: Span, offset: int) -> tuple[Span, str] | None:
    dialect, text = snapshot.analysis.dialect, statement.of(snapshot.text)
    _, piece = next(snapshot.analysis.tree.pieces_in(Span(statement.start + 1, statement.end)))
    parsed = piece if isinstance(piece, Parsed) else parse_piece(text, dialect)
    found = (_path_to_argument(each, offset - statement.start) for each in parsed.statements)
    if not (path := next(filter(None, found), None)):
        return None
    start, end = (argument := path[-1]).span
    if any(local and start <= name.start < end for name, local in bound_names(text, dialect)):
        values = values_in_loops(snapshot, path, text)
        return (argument.span.shifted(statement.start), values) if values else None
    value = _value(snapshot, argument.span.of(text))
    if value is None:
        return None
    shown = " ".join(argument.span.of(text)[:_MOST_CHARACTERS].split())
    markdown = code_block(f"{shown} = {value:.10g}  // {math.degrees(value):.6g}°")
    return argument.span.shifted(statement.start), markdown


def _path_to_argument(node: nodes.Node, offset: int) -> list[nodes.Node]:
    """The nodes from `node` down to the gate's argument at `offset`, if there is one."""
    for child in node.children():
        if child.span.start <= offset < child.span.end:
            if isinstance(node, nodes.GateCall) and child in node.arguments:
                return [node, child]
            below = _path_to_argument(child, offset)
            return below and [node, *below]
    return []


def _value(snapshot: Snapshot, expression: str) -> float | None:
    """An expression's value, found by compiling the file's constants and one gate."""
    symbols = snapshot.analysis.symbols.values()
    constants = (
        declaration_of(snapshot, each) for each in symbols if role_of(each) is Role.CONSTANT
    )
    program = (
        f"OPENQASM {snapshot.analysis.dialect}.0;",
        *(constant.text for constant in constants if constant),
        f"qreg _qubit[1]; U({expression}, 0, 0) _qubit;",
    )
    for instruction in analyze("\n".join(program)).circuit.instructions:
        value = instruction.parameters[0].value
        return value if isinstance(value, float) else None
    return None
