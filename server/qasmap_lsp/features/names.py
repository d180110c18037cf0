"""What a name in the text stands for, and what is known of its declaration."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.base.source import LINE_BREAK, Source
from qasmap.circuit import Gate
from qasmap.semantics import Symbol, SymbolKind
from qasmap.semantics.library import FUNCTIONS
from qasmap.syntax import Tree
from qasmap.syntax.splitter import after_trivia
from qasmap.syntax.tokens import Token, TokenKind, tokenize
from qasmap_lsp.features.scopes import LONGEST_STATEMENT, Local, Role, bound_names
from qasmap_lsp.inputs import real_path
from qasmap_lsp.snapshot import Snapshot

_ROLES = {
    SymbolKind.GATE: Role.GATE,
    SymbolKind.SUBROUTINE: Role.SUBROUTINE,
    SymbolKind.EXTERN: Role.SUBROUTINE,
    SymbolKind.QUBITS: Role.QUBITS,
    SymbolKind.BITS: Role.BITS,
    SymbolKind.CONSTANT: Role.CONSTANT,
}
_TRAILING_COMMENT = re.compile(r"[ \t]*//+ ?([^\r\n]*)")
_LONGEST_COMMENT = 4000


class Mention(NamedTuple):
    """A name in the text, with either its local or its global symbol."""

    span: Span
    statement: Span
    """The top-level statement around it, from whose start a local's token counts."""
    meaning: Local | Symbol


class Declaration(NamedTuple):
    source: Source
    name_span: Span
    span: Span

    @property
    def text(self) -> str:
        return self.span.of(self.source.text)


def own_source(snapshot: Snapshot) -> Source:
    """The file under the name that it has when another includes it."""
    return Source(real_path(snapshot.path) if snapshot.path else snapshot.uri, snapshot.text)


def _statements_at(tree: Tree, offset: int) -> list[Span]:
    touched = tree.pieces_in(Span(offset, offset))
    return [span for span, _ in touched if span.end - span.start <= LONGEST_STATEMENT]


def token_at(tree: Tree, offset: int) -> tuple[Token, Span] | None:
    """The token at `offset`, or else a word that ends there, with its top-level statement."""
    found = None
    for statement in _statements_at(tree, offset):
        for token in tokenize(statement.of(tree.text), tree.dialect):
            token = Token(token.kind, token.text, token.start + statement.start)
            if token.start > offset:
                break
            if offset <= token.end and not (found and found[0].kind is TokenKind.NAME):
                found = token, statement
    return found


def mention_at(snapshot: Snapshot, offset: int) -> Mention | None:
    """The declared name at `offset`, even in a statement that has an error."""
    tree = snapshot.analysis.tree
    for statement in _statements_at(tree, offset):
        for token, local in bound_names(statement.of(tree.text), tree.dialect):
            if token.start <= offset - statement.start <= token.end:
                meaning = local or snapshot.analysis.symbols.get(token.text)
                span = token.span.shifted(statement.start)
                if meaning is None or calls_built_in(tree, span, meaning):
                    return None
                return Mention(span, statement, meaning)
    return None


def calls_built_in(tree: Tree, name: Span, namesake: Local | Symbol) -> bool:
    """Whether this is a built-in function: `log(2)` is, even if a variable is called `log`."""
    role = namesake.role if isinstance(namesake, Local) else role_of(namesake)
    return (
        role is not Role.SUBROUTINE
        and name.of(tree.text) in FUNCTIONS[tree.dialect]
        and tree.text.startswith("(", after_trivia(tree.text, name.end))
        and not (role is Role.GATE and _has_operands(tree, name))
    )


def _has_operands(tree: Tree, name: Span) -> bool:
    """Whether qubits, or a duration, follow the arguments in brackets after this name."""
    *_, (statement, _) = tree.pieces_in(name)
    depth = 0
    for token in tokenize(tree.text[name.end : statement.end], tree.dialect):
        if not depth and token.kind is not TokenKind.COMMENT and token.text != "(":
            return token.kind in (TokenKind.NAME, TokenKind.PHYSICAL) or token.text == "["
        depth += (token.text == "(") - (token.text == ")")
    return False


def declaration_of(snapshot: Snapshot, symbol: Symbol) -> Declaration | None:
    """Where a symbol is declared. None for a standard gate."""
    if isinstance(symbol.home, str):
        return None
    source = symbol.home if isinstance(symbol.home, Source) else own_source(snapshot)
    offset = snapshot.analysis.offset_of(symbol) or 0
    span = symbol.name_span if symbol.kind is SymbolKind.BROKEN else symbol.span
    return Declaration(source, symbol.name_span.shifted(offset), span.shifted(offset))


def symbols_before(snapshot: Snapshot, offset: int) -> Iterator[Symbol]:
    for symbol in snapshot.analysis.symbols.values():
        start = snapshot.analysis.offset_of(symbol)
        # A subroutine may call itself.
        known_from = symbol.name_span if role_of(symbol) is Role.SUBROUTINE else symbol.span
        is_earlier = start is None or start + known_from.end <= offset
        if is_earlier and symbol.kind is not SymbolKind.BROKEN:
            yield symbol


def role_of(symbol: Symbol) -> Role:
    return _ROLES.get(symbol.kind, Role.VARIABLE)


def gate_signature(name: str, gate: Gate) -> str:
    """`crz(theta) a, b`"""
    parameters = f"({', '.join(gate.parameters)})" if gate.parameters else ""
    return f"{name}{parameters} {', '.join(gate.operands)}".rstrip()


def heading(symbol: Symbol) -> str:
    """The declaration on one line, without a body."""
    if symbol.gate:
        return f"gate {gate_signature(symbol.name, symbol.gate)}"
    assert not isinstance(symbol.home, str)
    text = symbol.span.of(symbol.home.text)
    if role_of(symbol) is Role.SUBROUTINE:
        text = text.partition("{")[0]
    line = " ".join(text[:200].split()).rstrip(";")
    return line if len(line) <= 100 else line[:99] + "…"


def documentation(snapshot: Snapshot, symbol: Symbol) -> str:
    """Plain text: a standard gate's summary, or the comment above or beside a declaration."""
    declaration = declaration_of(snapshot, symbol)
    if declaration is None:
        return symbol.gate.summary if symbol.gate else ""
    text, (start, end) = declaration.source.text, declaration.span
    beside = _TRAILING_COMMENT.match(text, end)
    above = _comment_ending(text[max(start - _LONGEST_COMMENT, 0) : start])
    return (above or (beside[1][:_LONGEST_COMMENT] if beside else "")).strip()


def _comment_ending(text: str) -> str:
    """The comment on the lines just above the one where `text` ends."""
    *lines, indentation = LINE_BREAK.split(text.lstrip("\ufeff"))
    lines = [line.strip() for line in lines]
    while lines and lines[-1].startswith("@"):
        lines.pop()
    if indentation.strip() or not lines:
        return ""
    if lines[-1].endswith("*/"):
        before, opening, comment = "\n".join(lines).rpartition("/*")
        stands_alone = opening and before[-1:] in ("", "\n")
        return re.sub(r"(?m)^\*+ ?", "", comment[:-2]) if stands_alone else ""
    comments = takewhile(lambda line: line.startswith("//"), reversed(lines))
    said = [line.lstrip("/").strip() for line in comments]
    return "\n".join(line for line in reversed(said) if not line.startswith("qasmap:"))
