"""Edits to the author's text that keep its comments and its lines whole."""

import re
from collections.abc import Container, Iterable
from itertools import chain, count
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.syntax.tokens import COMMENT

REST_OF_LINE = re.compile(rf"[ \t]*+(?:(?:{COMMENT})[ \t]*+)*+(\r\n?|\n|\Z)|[ \t]*")
_COMMENT = re.compile(COMMENT)


class Edit(NamedTuple):
    span: Span
    text: str


def edited(text: str, edits: Iterable[Edit]) -> str:
    pieces, position = list[str](), 0
    for span, replacement in sorted(edits):
        pieces += text[position : span.start], replacement
        position = max(position, span.end)
    return "".join(pieces) + text[position:]


def unused_name(wish: str, taken: Container[str]) -> str:
    """`wish`, or else the first of `wish_1`, `wish_2` and so on that is not taken."""
    names = chain([wish], (f"{wish}_{number}" for number in count(1)))
    return next(name for name in names if name not in taken)


def comments_in(text: str, start: int, end: int) -> list[str]:
    return _COMMENT.findall(text, start, end) if text.find("/", start, end) >= 0 else []


def after_line(text: str, position: int, lines: Iterable[str], line_break: str) -> Edit:
    """Insert `lines` below the statement that ends at `position`, and below its comment."""
    block = "".join(line + line_break for line in lines)
    if position == 0:
        return Edit(Span(0, 0), block)
    rest = REST_OF_LINE.match(text, position)
    assert rest is not None
    return Edit(Span(rest.end(), rest.end()), block if rest[1] else line_break + block)


def removal(text: str, span: Span) -> Edit:
    """Remove a statement, and its line if nothing else is on it."""
    rest = REST_OF_LINE.match(text, span.end)
    assert rest is not None
    indent, starts_line = indentation(text, span.start)
    if rest[0].strip() or not rest[1] or not starts_line:
        return Edit(Span(span.start, rest.end() - len(rest[0].lstrip(" \t"))), "")
    return Edit(Span(span.start - len(indent), rest.end()), "")


def indentation(text: str, position: int) -> tuple[str, bool]:
    """The blanks before `position`, and whether they start their line."""
    start = position
    while start and text[start - 1] in " \t":
        start -= 1
    return text[start:position], text[start - 1 : start] in ("", "\n", "\r")
