"""The formatter's result as the smallest edits, so that cursors and marks stay where they are.

cx a,b;     →  insert " " after the comma
"""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from operator import eq

from qasmap.base.problems import Span
from qasmap.emit.formatter import format_tree
from qasmap.syntax.tokens import SPACE
from qasmap_lsp.features.edits import Edit
from qasmap_lsp.snapshot import Snapshot

# An editor applies one large edit sooner than this many small ones.
_MOST_EDITS = 10_000
_STRIDE = 256
_SPACE = re.compile(f"{SPACE}*")


def formatting_edits(snapshot: Snapshot, within: Span | None = None) -> list[Edit]:
    old, new = snapshot.text, format_tree(snapshot.analysis.tree)
    edits = _differences(old, new)
    if within:
        return [each for each in edits if within.holds(each.span)]
    first = list(islice(edits, _MOST_EDITS + 1))
    return first if len(first) <= _MOST_EDITS else [Edit(Span(0, len(old)), new)]


def _differences(old: str, new: str) -> Iterator[Edit]:
    """The edits between two texts that differ only in white space."""
    at_old = at_new = 0
    while at_old < len(old) or at_new < len(new):
        ahead = old[at_old : at_old + _STRIDE], new[at_new : at_new + _STRIDE]
        same = _STRIDE if ahead[0] == ahead[1] else sum(takewhile(bool, map(eq, *ahead)))
        at_old, at_new = at_old + same, at_new + same
        if same == _STRIDE:
            continue
        # No position lies between a CR and its LF.
        if old[at_old - 1 : at_old] == new[at_new - 1 : at_new] == "\r":
            at_old, at_new = at_old - 1, at_new - 1
        old_end, new_end = _space_end(old, at_old), _space_end(new, at_new)
        assert (old_end, new_end) != (at_old, at_new)
        yield Edit(Span(at_old, old_end), new[at_new:new_end])
        at_old, at_new = old_end, new_end


def _space_end(text: str, start: int) -> int:
    space = _SPACE.match(text, start)
    return space.end() if space else start
