"""Changes to the text that several features offer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.problems import Span
from qasmap.base.source import LINE_BREAK
from qasmap.semantics.library import STANDARD_LIBRARY
from qasmap.syntax import Parsed, Tree, nodes
from qasmap.syntax.splitter import TRIVIA


class Edit(NamedTuple):
    span: Span
    text: str


def difference(old: str, new: str) -> Edit:
    """The one smallest replacement that turns `old` into `new`."""
    before, after = (
        np.frombuffer(t.encode("utf-32-le", "surrogatepass"), "<u4") for t in (old, new)
    )
    head = _common_length(before, after)
    tail = _common_length(before[head:][::-1], after[head:][::-1])
    # No position lies between a CR and its LF.
    head -= old.endswith("\r", 0, head)
    tail -= tail < len(old) and old.startswith("\r\n", len(old) - tail - 1)
    return Edit(Span(head, len(old) - tail), new[head : len(new) - tail])


def _common_length(a: NDArray[np.uint32], b: NDArray[np.uint32]) -> int:
    return int(np.append(a[: len(b)] != b[: len(a)], True).argmax())


def include_standard_library(tree: Tree) -> Edit:
    """Adds the include on the line after the version, or else on the first."""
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
