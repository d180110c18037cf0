"""The author's text around the operations: comments, blank lines and declarations."""

import re
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.syntax.splitter import TRIVIA
from qasmap.syntax.tokens import COMMENT

_REST_OF_LINE = re.compile(rf"[ \t]*+(?:(?:{COMMENT})[ \t]*+)*+(\r\n?|\n|\Z)|[ \t]*")
_COMMENT = re.compile(COMMENT)
_KEPT_WHOLE = re.compile(r"#?pragma\s|cal\s*\{")


class Edit(NamedTuple):
    span: Span
    text: str


class Frame:
    """Statement k is a hole in the text. What lies before it and beside it travels with it."""

    def __init__(
        self, text: str, holes: Iterable[list[int]], edits: Iterable[Edit], line_break: str
    ) -> None:
        self._text = text
        self._edits = deque(sorted(edits, key=lambda edit: edit.span))
        self._line_break = line_break
        self.leads: list[str] = []
        """The whole lines between each statement and the one before."""
        self.indents: list[str] = []
        self.remarks: list[str] = []
        """The comment at the end of each statement's line."""
        position = 0
        for start, end in holes:
            lead = indent = ""
            if start > position or self._edits:
                lead, indent = self._lead(position, start)
            if (inside := comments_in(text, start, end)) and not _KEPT_WHOLE.match(text, start):
                lead += "".join(indent + comment + line_break for comment in inside)
            rest = _REST_OF_LINE.match(text, end)
            assert rest is not None
            position = rest.end()
            self.leads.append(lead)
            self.indents.append(indent)
            self.remarks.append(rest[0].rstrip())
        self.ending = self._edited(position, len(text))

    def _lead(self, start: int, end: int) -> tuple[str, str]:
        text = self._edited(start, end)
        lines = text.rstrip(" \t")
        if lines and not lines.endswith(("\n", "\r")):
            return lines + self._line_break, ""
        return lines, text[len(lines) :]

    def _edited(self, start: int, end: int) -> str:
        pieces = []
        while self._edits and self._edits[0].span.start <= end:
            span, replacement = self._edits.popleft()
            pieces += [self._text[start : span.start], replacement]
            start = max(start, span.end)
        return "".join(pieces) + self._text[start:end]


def comments_in(text: str, start: int, end: int) -> list[str]:
    return _COMMENT.findall(text, start, end) if text.find("/", start, end) >= 0 else []


def declares_something(lead: str) -> bool:
    return TRIVIA.fullmatch(lead) is None


def after_line(text: str, position: int, lines: Iterable[str], line_break: str) -> Edit:
    """Insert `lines` below the statement that ends at `position`, and below its comment."""
    block = "".join(line + line_break for line in lines)
    if position == 0:
        return Edit(Span(0, 0), block)
    rest = _REST_OF_LINE.match(text, position)
    assert rest is not None
    return Edit(Span(rest.end(), rest.end()), block if rest[1] else line_break + block)


def removal(text: str, span: Span) -> Edit:
    """Remove a statement, and its line if nothing else is on it."""
    rest = _REST_OF_LINE.match(text, span.end)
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
