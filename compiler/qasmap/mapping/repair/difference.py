"""Where two circuits differ in a way that matters to mapping. Angles do not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.mapping.repair.outline import Mark, Outline


class Difference(NamedTuple):
    """The operations `old` became the operations `new`. Both ranges have the same start."""

    old: range
    new: range

    @property
    def growth(self) -> int:
        return len(self.new) - len(self.old)

    @property
    def size(self) -> int:
        return len(self.old) + len(self.new)

    def widened(self, before: int, after: int) -> "Difference":
        return Difference(*(range(each.start - before, each.stop + after) for each in self))


def find_difference(old: Outline, new: Outline) -> Difference:
    """The smallest difference: what lies between the common start and the common end."""
    first, last = _common_ends(old.keys, new.keys)
    first_operands, last_operands = _common_ends(old.qubits, new.qubits)
    # A number of the column's own type spares a copy of the column.
    start = min(first, int(new.starts.searchsorted(np.int32(first_operands), "right")) - 1)
    stop = int(new.starts.searchsorted(np.int32(len(new.qubits) - last_operands)))
    end = min(last, len(new) - stop, len(old) - start, len(new) - start)
    return Difference(range(start, len(old) - end), range(start, len(new) - end))


def with_whole_blocks(old: Outline, new: Outline, difference: Difference) -> Difference:
    """Widen `difference` until it cuts through no block, and holds the loop of each jump in it."""
    outermost = len(new)
    for outline, changed in zip((old, new), difference, strict=True):
        here = slice(changed.start, changed.stop)
        if outline.has(Mark.JUMP)[here].any():
            outermost = 0
        # A block's own markers are outside it.
        depths = _open_blocks(outline)[1:] - outline.has(Mark.OPENER | Mark.ELSE)
        outermost = min(outermost, depths[here].min(initial=outermost))
    gaps = np.flatnonzero(_open_blocks(new) <= outermost)
    start, stop = difference.new.start, difference.new.stop
    return difference.widened(
        int(start - gaps[gaps <= start][-1]), int(gaps[gaps >= stop][0] - stop)
    )


def _open_blocks(outline: Outline) -> NDArray[np.int64]:
    """How many blocks are open at each place between operations."""
    changes = outline.has(Mark.OPENER).astype(np.int32) - outline.has(Mark.CLOSE)
    return np.concatenate([[0], changes.cumsum()])


def _common_ends(old: NDArray[np.integer], new: NDArray[np.integer]) -> tuple[int, int]:
    """How many items are equal at the start, and how many at the end."""
    length = min(len(old), len(new))
    first = (old[:length] != new[:length]).tobytes().find(True)
    last = (old[len(old) - length :] != new[len(new) - length :]).tobytes().rfind(True)
    return length if first < 0 else first, length - 1 - last
