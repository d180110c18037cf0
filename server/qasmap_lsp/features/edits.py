"""Changes to the text that several features offer."""

from itertools import takewhile
from typing import NamedTuple

from qasmap.problems import Span
from qasmap.semantics.library import STANDARD_LIBRARY
from qasmap.source import LINE_BREAK
from qasmap.syntax import Parsed, Tree, nodes
from qasmap.syntax.splitter import TRIVIA


class Edit(NamedTuple):
    span: Span
    text: str


def difference(old: str, new: str) -> Edit:
    """One edit, from the first line that changes to the last."""
    before, after = old.splitlines(keepends=True), new.splitlines(keepends=True)
    start = _shared_length(before, after)
    tail = min(_shared_length(before[::-1], after[::-1]), len(old) - start, len(new) - start)
    return Edit(Span(start, len(old) - tail), new[start : len(new) - tail])


def _shared_length(first: list[str], second: list[str]) -> int:
    pairs = takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False))
    return sum(len(line) for line, _ in pairs)


def include_standard_library(tree: Tree) -> Edit:
    """On the line after the version, or else on the first."""
    line_break = LINE_BREAK.search(tree.text)
    newline = line_break[0] if line_break else "\n"
    statement = f'include "{STANDARD_LIBRARY[tree.dialect]}";'
    span, piece = next(tree.pieces_in(Span(0, len(tree.text))), (Span(0, 0), None))
    if isinstance(piece, Parsed) and piece.statements:
        version = piece.statements[0]
        if isinstance(version, nodes.Version):
            end = span.start + version.span.end
            line_end = LINE_BREAK.search(tree.text, end)
            if line_end and TRIVIA.fullmatch(tree.text, end, line_end.start()):
                end = line_end.start()
            return Edit(Span(end, end), newline + statement)
    start = int(tree.text.startswith("\ufeff"))
    return Edit(Span(start, start), statement + newline)
