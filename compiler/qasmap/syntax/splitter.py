"""Finding where a top-level statement ends, without parsing it."""

import re
from typing import Any

import cython

from qasmap.base.limits import MAX_NESTING
from qasmap.base.problems import Span
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.tokens import ANNOTATION, COMMENT, PRAGMA, SPACE, STRING, UNCLOSED_COMMENT

TRIVIA = re.compile(rf"(?:{SPACE}++|{COMMENT})*+")
VERBATIM = re.compile(r"#?pragma\s+braket\s+verbatim\b")
"""This pragma belongs with the box after it."""

_TEXT = rf"{COMMENT}|{UNCLOSED_COMMENT}|{STRING}"
_SKIPPED = {
    Dialect.QASM2: re.compile(_TEXT),
    Dialect.QASM3: re.compile(rf"{_TEXT}|(?<!\w){PRAGMA}|{ANNOTATION}"),
}
"""The tokens that may hold any character."""
_PRAGMA = re.compile(PRAGMA)
_ELSE = re.compile(r"else\b")
_UNINDENTED = re.compile(r"[\r\n]\w")


def after_trivia(text: str, position: cython.Py_ssize_t) -> int:
    """Where the next token starts, past white space and comments."""
    while position < len(text) and text[position].isspace():
        position += 1
    if position < len(text) and text[position] in "/\ufeff":
        trivia = TRIVIA.match(text, position)
        return trivia.end() if trivia else position
    return position


def statement_end(text: str, start: cython.Py_ssize_t, dialect: Dialect) -> tuple[int, bool]:
    """Where the statement at `start` ends, and whether that is a guess.

    It is if a block is never closed, and then any later edit could change it.
    """
    is_qasm3: cython.bint = dialect == 3
    pragma = _PRAGMA.match(text, start) if is_qasm3 and text[start] in "#p" else None
    if pragma and not VERBATIM.match(pragma[0]):
        return pragma.end(), False
    skipped = _SKIPPED[dialect].match
    position: cython.Py_ssize_t = start
    opens_values: cython.bint = False
    while position < len(text):
        after: cython.Py_ssize_t = _skip(text, position, skipped)
        character: cython.Py_UCS4 = text[position]
        if character == "{":
            after = _block_end(text, after, skipped)
            if after < 0:
                next_line = _UNINDENTED.search(text, position)
                return next_line.start() if next_line else len(text), True
        is_end: cython.bint = character in ";}" or (character == "{" and not opens_values)
        if is_end and not (is_qasm3 and _is_before_else(text, after)):
            return after, False
        is_comment: cython.bint = character == "/" and after > position + 1
        if not (character.isspace() or character == "\ufeff" or is_comment):
            opens_values = character in "=[(" or (character == "n" and _ends_in(text, position))
        position = after
    return len(text), False


def outer_braces(text: str, dialect: Dialect) -> list[Span]:
    """The pairs of braces that no other pair holds, up to one that is never closed."""
    skipped = _SKIPPED[dialect].match
    position: cython.Py_ssize_t = 0
    found = []
    while 0 <= position < len(text):
        start: cython.Py_ssize_t = position
        position = _skip(text, start, skipped)
        if text[start] == "{" and (position := _block_end(text, position, skipped)) >= 0:
            found.append(Span(start, position))
    return found


@cython.cfunc
def _is_before_else(text: str, position: cython.Py_ssize_t) -> cython.bint:
    position = after_trivia(text, position)
    return position < len(text) and text[position] == "e" and bool(_ELSE.match(text, position))


@cython.cfunc
def _ends_in(text: str, last: cython.Py_ssize_t) -> cython.bint:
    """Whether the word `in` ends with the `n` at `last`."""
    if last < 1 or text[last - 1] != "i":
        return False
    return last < 2 or not (text[last - 2].isalnum() or text[last - 2] == "_")


@cython.cfunc
@cython.inline
def _skip(text: str, position: cython.Py_ssize_t, skipped: Any) -> cython.Py_ssize_t:
    """The end of the comment, string, pragma or annotation at `position`, or of its character."""
    character: cython.Py_UCS4 = text[position]
    if character not in "/\"'#@p" or position + 1 == len(text):
        return position + 1
    following: cython.Py_UCS4 = text[position + 1]
    is_comment: cython.bint = character == "/" and following in "/*"
    if is_comment or character in "\"'#@" or (character == "p" and following == "r"):
        found = skipped(text, position)
        return found.end() if found else position + 1
    return position + 1


@cython.cfunc
def _next_mark(text: str, position: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """The next character that is a brace, or that may start a token which holds one."""
    character: cython.Py_UCS4
    while position < len(text):
        # Going through a slice is many times quicker than indexing.
        part: str = text[position : position + 256]
        for character in part:
            if character in "{}/\"'#@p":
                return position
            position += 1
    return position


@cython.cfunc
def _block_end(text: str, position: cython.Py_ssize_t, skipped: Any) -> cython.Py_ssize_t:
    """Past the brace that closes the one before `position`; -1 if none does."""
    depth: cython.int = 1
    deepest: cython.int = MAX_NESTING
    while 0 < depth <= deepest and (position := _next_mark(text, position)) < len(text):
        character: cython.Py_UCS4 = text[position]
        if character == "{":
            depth += 1
        elif character == "}":
            depth -= 1
        position = _skip(text, position, skipped)
    return -1 if depth else position
