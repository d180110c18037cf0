"""Finding where a top-level statement ends, without parsing it."""

import re
from typing import NamedTuple

from qasmap.base.limits import MAX_NESTING
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.tokens import ANNOTATION, COMMENT, PRAGMA, SPACE, STRING, UNCLOSED_COMMENT

TRIVIA = re.compile(rf"(?:{SPACE}++|{COMMENT})*+")
VERBATIM = re.compile(r"#?pragma\s+braket\s+verbatim\b")
"""This pragma belongs with the box after it."""

_TEXT = rf"{COMMENT}|{UNCLOSED_COMMENT}|{STRING}"
_LINE = {Dialect.QASM2: "(?!)", Dialect.QASM3: rf"(?<!\w){PRAGMA}|{ANNOTATION}"}
_OUTSIDE = {
    dialect: re.compile(
        rf"{_TEXT}|{line}|(?P<values>(?:[=\[(]|\bin\b){TRIVIA.pattern}\{{)|(?P<mark>[;{{}}])"
    )
    for dialect, line in _LINE.items()
}
_INSIDE = {
    dialect: re.compile(rf"{_TEXT}|{line}|(?P<mark>[{{}}])") for dialect, line in _LINE.items()
}
_PRAGMA = re.compile(PRAGMA)
_ELSE = re.compile(rf"{TRIVIA.pattern}else\b")
_UNINDENTED = re.compile(r"[\r\n]\w")


class End(NamedTuple):
    position: int
    is_guess: bool = False
    """A block is never closed, so any later edit could change where it ends."""


def after_trivia(text: str, position: int) -> int:
    """Where the next token starts, past white space and comments."""
    trivia = TRIVIA.match(text, position)
    return trivia.end() if trivia else position


def statement_end(text: str, start: int, dialect: Dialect) -> End:
    pragma = _PRAGMA.match(text, start) if dialect is Dialect.QASM3 else None
    if pragma and not VERBATIM.match(pragma[0]):
        return End(pragma.end())
    position = start
    while found := _OUTSIDE[dialect].search(text, position):
        position = found.end()
        if found.lastgroup and found[0].endswith("{"):
            closed = _block_end(text, position, dialect)
            if closed is None:
                next_line = _UNINDENTED.search(text, position)
                return End(next_line.start() if next_line else len(text), is_guess=True)
            position = closed
        if found.lastgroup == "mark" and not (
            dialect is Dialect.QASM3 and _ELSE.match(text, position)
        ):
            return End(position)
    return End(len(text))


def _block_end(text: str, position: int, dialect: Dialect) -> int | None:
    depth = 1
    for found in _INSIDE[dialect].finditer(text, position):
        if found.lastgroup:
            depth += 1 if found[0] == "{" else -1
            if depth == 0:
                return found.end()
            if depth > MAX_NESTING:
                break
    return None
