"""The signature of the call around the cursor, with the argument that is being typed.

ctrl @ crz(pi) q[0], |      →  crz(theta) control, a, b
                                                   ^
"""

from collections.abc import Sequence
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.circuit import Gate
from qasmap.syntax import Dialect
from qasmap.syntax.tokens import Token, TokenKind, tokenize
from qasmap_lsp.features.cursor import Cursor, cursor_at, outside_brackets
from qasmap_lsp.features.glossary import BUILT_IN_FUNCTIONS
from qasmap_lsp.features.names import declaration_of, documentation, role_of
from qasmap_lsp.features.scopes import Role, past_modifiers
from qasmap_lsp.snapshot import Snapshot

_MOST_CONTROLS_SHOWN = 64


class Signature(NamedTuple):
    label: str
    parameters: list[Span]
    """Parts of `label`."""
    active: int | None
    """None if the call has too many already."""
    documentation: str


def signature_at(snapshot: Snapshot, offset: int) -> Signature | None:
    cursor = cursor_at(snapshot.analysis.tree, offset)
    if cursor is None:
        return None
    tokens = cursor.tokens
    for opening in reversed(cursor.brackets):
        if opening and tokens[opening].text == "(" and tokens[opening - 1].kind is TokenKind.NAME:
            number = _commas(tokens[opening + 1 :])
            if signature := _function(snapshot, tokens[opening - 1].text, number):
                return signature
    return _gate(snapshot, cursor)


def _function(snapshot: Snapshot, name: str, number: int) -> Signature | None:
    dialect, symbol = snapshot.analysis.dialect, snapshot.analysis.symbols.get(name)
    if symbol and role_of(symbol) is Role.SUBROUTINE:
        declaration = declaration_of(snapshot, symbol)
        assert declaration is not None
        header = Span(declaration.name_span.start, declaration.span.end)
        label = _one_line(header.of(declaration.source.text), dialect)
        meaning = documentation(snapshot, symbol)
    elif word := BUILT_IN_FUNCTIONS[dialect].get(name):
        label, meaning = word.form, word.meaning
    else:
        return None
    parameters = _parameters(label)
    return Signature(label, parameters, number if number < len(parameters) else None, meaning)


def _one_line(definition: str, dialect: Dialect) -> str:
    """What comes before the body, without comments and line breaks."""
    line, end = "", 0
    for token in tokenize(definition, dialect):
        if token.text in ("{", ";"):
            break
        if token.kind is not TokenKind.COMMENT:
            is_spaced = token.start > end and not line.endswith("(") and token.text not in ",)"
            line, end = line + " " * is_spaced + token.text, token.end
    return line


def _parameters(label: str) -> list[Span]:
    spans, depth, start = [], 0, label.index("(") + 1
    for position, character in enumerate(label[start:], start):
        if depth == 0 and character in ",)":
            if position > start:
                spans.append(Span(start + (label[start] == " "), position))
            if character == ")":
                break
            start = position + 1
        depth += (character in "([") - (character in ")]")
    return spans


def _gate(snapshot: Snapshot, cursor: Cursor) -> Signature | None:
    call = list(past_modifiers(cursor.tokens))
    symbol = snapshot.analysis.symbols.get(call[0].text) if call else None
    if symbol is None or symbol.gate is None:
        return None
    first = len(cursor.tokens) - len(call)
    label, parameters = _gate_label(symbol.name, symbol.gate, _controls(cursor.tokens[:first]))
    count = len(symbol.gate.parameters)
    if cursor.brackets[:1] == [first + 1] and call[1].text == "(":
        number, limit = _commas(call[2:]), count
    else:
        number, limit = count + _commas(call), len(parameters)
    active = number if number < limit else None
    return Signature(label, parameters, active, documentation(snapshot, symbol))


def _gate_label(name: str, gate: Gate, controls: int) -> tuple[str, list[Span]]:
    label, spans = name, []
    added = [f"control{number + 1 if controls > 1 else ''}" for number in range(controls)]
    for opening, names, closing in (
        ("(", gate.parameters, ")"),
        (" ", (*added, *gate.operands), ""),
    ):
        for number, each in enumerate(names):
            label += ", " if number else opening
            spans.append(Span(len(label), len(label) + len(each)))
            label += each
        label += closing if names else ""
    return label, spans


def _controls(modifiers: Sequence[Token]) -> int:
    count = 0
    for index, token in enumerate(modifiers):
        if token.text in ("ctrl", "negctrl"):
            given = modifiers[index + 2].text if modifiers[index + 1].text == "(" else "1"
            count += int(given[:3]) if given.isdecimal() else 1
    return min(count, _MOST_CONTROLS_SHOWN)


def _commas(tokens: list[Token]) -> int:
    return sum(token.text == "," for token in outside_brackets(tokens))
