"""What can be folded away: blocks, lists of values, runs of comments, and marked regions.

gate bell a, b {
  h a;              →  gate bell a, b { …
  cx a, b;             }
}
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol.types import FoldingRangeKind as Kind

from qasmap.base.problems import Span
from qasmap.syntax import Parsed, nodes
from qasmap.syntax.tokens import COMMENT, STRING
from qasmap_lsp.snapshot import Snapshot

_BRACED = (nodes.Block, nodes.Switch, nodes.Braces, nodes.Cal, nodes.Defcal)
_COMMENT_OR_STRING = re.compile(f"{COMMENT}|{STRING}")
_MARKER = re.compile(r"//\s*#?(end)?region\b")
_NEXT_LINE = re.compile(r"(?:\r\n?|\n)[ \t]*")


class Fold(NamedTuple):
    first_line: int
    """It stays in view."""
    last_line: int
    kind: Kind | None


def folds(snapshot: Snapshot) -> list[Fold]:
    line_at = snapshot.lines.line_at
    found = [Fold(line_at(start), line_at(end) - 1, None) for start, end in _braces(snapshot)]
    found += (Fold(line_at(start), line_at(end), kind) for (start, end), kind in _remarks(snapshot))
    foldable = (fold for fold in found if fold.last_line > fold.first_line)
    return sorted(foldable, key=lambda fold: (fold.first_line, -fold.last_line))


def _braces(snapshot: Snapshot) -> Iterator[Span]:
    tree = snapshot.analysis.tree
    for section, offset in zip(tree.sections, tree.offsets, strict=True):
        if "{" in section.text:
            for piece, start in zip(section.pieces, section.starts, strict=True):
                for statement in piece.statements if isinstance(piece, Parsed) else ():
                    yield from (span.shifted(offset + start) for span in _braces_in(statement))


def _braces_in(node: nodes.Node) -> Iterator[Span]:
    if isinstance(node, _BRACED):
        yield node.span
    for child in node.children():
        yield from _braces_in(child)


def _remarks(snapshot: Snapshot) -> Iterator[tuple[Span, Kind]]:
    text = snapshot.text
    regions: list[int] = []
    runs: list[Span] = []
    for found in _COMMENT_OR_STRING.finditer(text):
        start, end = found.span()
        if marker := _MARKER.match(found[0]):
            if not marker[1]:
                regions.append(start)
            elif regions:
                yield Span(regions.pop(), end), Kind.Region
        elif runs and found[0][0] == "/" and _NEXT_LINE.fullmatch(text, runs[-1].end, start):
            runs[-1] = Span(runs[-1].start, end)
        elif found[0].startswith("/*") or (found[0][0] == "/" and _opens_line(text, start)):
            runs.append(Span(start, end))
    yield from ((run, Kind.Comment) for run in runs)


def _opens_line(text: str, position: int) -> bool:
    while position and text[position - 1] in " \t\ufeff":
        position -= 1
    return not position or text[position - 1] in "\r\n"
