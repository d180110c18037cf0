"""The comment of an optimized file whose proof needs the gates that were merged in it.

// qasmap witness, format 1, for `qasmap verify`: eJyrVkpPLEktVrKKjlbKTi0oUYrViVYq...
"""

import re

from qasmap.base.problems import Span

_TITLE = "// qasmap witness, format 1, for `qasmap verify`: "
_COMMENT = re.compile(rf"(?<![^\r\n])[ \t]*+{_TITLE}[A-Za-z0-9+/=]++[ \t]*+(?:\r\n?|\n|\Z)")


def witness_comment(word: str) -> str:
    return _TITLE + word


def witness_span(text: str) -> Span | None:
    """The comment's whole line."""
    found = _COMMENT.search(text) if _TITLE in text else None
    return found and Span(*found.span())


def witness_in(text: str) -> str:
    """The comment's word; empty if there is none."""
    span = witness_span(text)
    return span.of(text).strip().removeprefix(_TITLE) if span else ""
