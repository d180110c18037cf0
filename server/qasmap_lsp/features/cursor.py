"""What has been typed before the cursor, in a statement that is probably not finished."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from qasmap.base.problems import Span
from qasmap.base.source import LINE_BREAK
from qasmap.syntax import Dialect, Parsed, Tree
from qasmap.syntax.tokens import Token, TokenKind, tokenize
from qasmap_lsp.features.scopes import (
    LONGEST_STATEMENT,
    Local,
    Scopes,
    past_controls,
    past_modifiers,
    type_start,
)

_WORD_END = re.compile(r"\w*")
_TO_LINE_END = (TokenKind.PRAGMA, TokenKind.ANNOTATION)
_OPERAND_TAKERS = ("barrier", "delay", "gphase", "reset", "measure")
_BEFORE_TYPES = ("const", "input", "output", "for", "readonly", "mutable")
_VALUE_ENDS = (")", "]", "}", "true", "false")


class Wanted(Enum):
    NOTHING = auto()
    """Or nothing that we could know, such as a new name."""
    STATEMENT = auto()
    CASE = auto()
    GATE = auto()
    QUBITS = auto()
    BITS = auto()
    REGISTER = auto()
    VALUE = auto()
    ARGUMENT = auto()
    """A value or, for a subroutine, qubits."""
    TYPE = auto()


@dataclass(frozen=True)
class Cursor:
    word: Span
    """The name that the cursor touches; empty if there is none."""
    tokens: list[Token]
    """The innermost statement up to `word`, with its modifiers. Offsets are not the file's."""
    brackets: list[int]
    """Where in `tokens` each open bracket is."""
    locals: dict[str, Local]
    owners: list[str]
    """The first words of the statements whose blocks are around it."""
    wanted: Wanted


def cursor_at(tree: Tree, offset: int) -> Cursor | None:
    """What stands before `offset`. None in a comment, a string and other text that is not code."""
    start = _statement_start(tree, offset)
    if offset - start > LONGEST_STATEMENT:
        return None
    typed = tree.text[start:offset]
    tokens = list(tokenize(typed, tree.dialect))
    if _is_in_text(typed, tokens):
        return None
    word = Span(offset, offset)
    if tokens and tokens[-1].end == len(typed) and tokens[-1].text.isidentifier():
        word = Span(start + tokens.pop().start, offset)
    if rest := _WORD_END.match(tree.text, offset):
        word = Span(word.start, rest.end())

    scopes = Scopes(typed)
    for token in tokens:
        if _lacks_semicolon(scopes, typed, token.start) and token.text.isidentifier():
            scopes.end_statement()
        scopes.feed(token)
    if _lacks_semicolon(scopes, typed, word.start - start):
        scopes.end_statement()
    statement = list(past_controls(scopes.statement))
    skipped = len(scopes.statement) - len(statement)
    brackets = [index - skipped for index in scopes.brackets if index >= skipped]
    controls = [each.text for each in scopes.statement[:skipped] if each.kind is TokenKind.KEYWORD]
    owners = scopes.owners + controls
    wanted = _wanted(statement, brackets, owners, tree.dialect)
    return Cursor(word, statement, brackets, scopes.visible(), owners, wanted)


def _statement_start(tree: Tree, offset: int) -> int:
    """Where the top-level statement at `offset` starts, or the comments before the next one."""
    start = 0
    numbers = tree.sections_in(Span(offset, offset))
    look_from = tree.offsets[max(numbers.start - 1, 0)] if tree.sections else 0
    for span, piece in tree.pieces_in(Span(look_from, offset)):
        is_open = isinstance(piece, Parsed) and tree.text[span.end - 1] not in ";}"
        start = span.start if offset < span.end or is_open else span.end
    return start


def _is_in_text(typed: str, tokens: list[Token]) -> bool:
    if not tokens:
        return False
    last = tokens[-1]
    if last.end == len(typed) and (
        last.kind in _TO_LINE_END
        or last.text.startswith("//")
        or (last.kind is TokenKind.STRAY and last.text.startswith(("/*", "{")))
    ):
        return True
    line_start = max(typed.rfind("\n"), typed.rfind("\r"))
    return any(token.text in "\"'" for token in tokens if token.start > line_start)


def _lacks_semicolon(scopes: Scopes, typed: str, position: int) -> bool:
    """Whether a line starts at `position`, after one that reads as a whole statement."""
    if not scopes.statement or scopes.brackets:
        return False
    if not LINE_BREAK.search(typed, scopes.statement[-1].end, position):
        return False
    statement = past_controls(scopes.statement)
    return bool(statement) and _ends_value(statement[-1]) and statement[-1].text != ")"


def _ends_value(token: Token) -> bool:
    return token.text in _VALUE_ENDS or token.kind not in (TokenKind.SYMBOL, TokenKind.KEYWORD)


def _wanted(
    tokens: list[Token], brackets: list[int], owners: list[str], dialect: Dialect
) -> Wanted:
    if not tokens:
        return Wanted.CASE if owners[-1:] == ["switch"] else Wanted.STATEMENT
    first, last = tokens[0].text, tokens[-1].text
    if first in ("gate", "opaque", "include", "OPENQASM") or type_start(tokens) is not None:
        return Wanted.NOTHING
    if brackets:
        return _wanted_in_brackets(tokens, brackets, dialect)
    if last in ("@", "defcal"):
        return Wanted.GATE
    if last == "->":
        return Wanted.BITS if first == "measure" else Wanted.TYPE
    if last in ("measure", "reset", "barrier"):
        return Wanted.QUBITS
    if dialect is Dialect.QASM3 and last in _BEFORE_TYPES:
        return Wanted.TYPE
    if _takes_operand(list(past_modifiers(tokens))):
        return Wanted.QUBITS
    if _ends_value(tokens[-1]) or last in ("def", "extern", "box"):
        return Wanted.NOTHING
    return Wanted.REGISTER if first == "let" else Wanted.VALUE


def _wanted_in_brackets(tokens: list[Token], brackets: list[int], dialect: Dialect) -> Wanted:
    opening, last = brackets[-1], tokens[-1]
    before = tokens[opening - 1] if opening else last
    if _ends_value(last):
        return Wanted.NOTHING
    if tokens[opening].text == "[":
        if dialect is Dialect.QASM2:
            return Wanted.NOTHING
        is_part_next = last is tokens[opening] and before.text in ("array", "complex")
        return Wanted.TYPE if is_part_next else Wanted.VALUE
    if tokens[0].text in ("def", "extern", "defcal") and len(brackets) == 1:
        return Wanted.TYPE
    if dialect is Dialect.QASM2 and tokens[0].text == "if":
        return Wanted.BITS if last is tokens[opening] else Wanted.NOTHING
    return Wanted.ARGUMENT if before.kind is TokenKind.NAME else Wanted.VALUE


def outside_brackets(tokens: list[Token]) -> list[Token]:
    """The tokens without the brackets and all that is in them."""
    kept, depth = [], 0
    for token in tokens:
        depth += token.text in ("(", "[", "{")
        if depth <= 0:
            kept.append(token)
        depth -= token.text in (")", "]", "}")
    return kept


def _takes_operand(call: list[Token]) -> bool:
    outline = outside_brackets(call)
    if not outline or not (outline[0].kind is TokenKind.NAME or outline[0].text in _OPERAND_TAKERS):
        return False
    return len(outline) == 1 or outline[-1].text == ","
